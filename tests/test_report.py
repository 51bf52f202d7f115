"""Findings, figures and the page."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import (
    BUILDING,
    CLOUGH_PENZIEN,
    EC8,
    KANAI_TAJIMI,
    command,
    example,
    run,
    spectrum,
    update,
    update_all,
    write,
)

import rsa_kernels
from rsa_kernels.pipeline.jobs.tables import tabulate_study
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.store.folder import Store, read_json
from rsa_kernels.pipeline.store.plan import make_plan, save_plan
from rsa_kernels.report import explorer, page
from rsa_kernels.report.reproduce import study_text
from rsa_kernels.report.study_page import plot_study
from rsa_kernels.studies.registry import KINDS

ICQC = {"kind": "icqc", "structure": BUILDING, "motion": EC8, "plot": {"dpi": 50}}
HOSTILE = "_a$b$ </script><img src=x onerror=alert(1)> %{x} &amp;"
FIVE_AXES = {
    "eccentricity": [0, 0.1, 0.3, 0.9],
    "frequency_ratio": [0.8, 1, 1.4],
    "damping": [0.05, 0.02],
    "ground": ["A", "C"],
    "storeys": [1, 3],
}


def plotted(study):
    found, plan = update(study | {"plot": {"dpi": 50} | study.get("plot", {})}, "out")
    plot_study(store := Store.of("out"), "s")
    return found, read_json(store.product("s", "figures", plan.versions["figures"]) / "summary.json")


def test_a_standard_error_is_drawn_in_its_own_unit(folder):
    sampled = {"approaches": "monte_carlo", "samples": 4, "motion": KANAI_TAJIMI}
    plotted(ICQC | sampled | {"outputs": {"variables": "shear_standard_error"}})
    drawn = Path("out/s/figures/shear_standard_error.svg").read_text()
    assert "N]" in drawn
    assert "[%]" not in drawn


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        (ICQC | {"structure": BUILDING | {"storeys": 1}, "outputs": {"variables": "shear"}}, "shear_error"),
        (ICQC | {"grid": {"ground": ["A", "B"]}, "outputs": {"variables": "torque"}}, "torque_error_map"),
        (ICQC | {"structure": BUILDING | {"eccentricity": 3}}, None),
        (spectrum(), "psa"),
        (
            ICQC
            | {
                "kind": "ordered_peaks",
                "motion": KANAI_TAJIMI,
                "outputs": {"variables": ["shear_error", "shear_lower"]},
            },
            "shear_envelope",
        ),
        (example("multi_support") | {"grid": {"wave_speed": [300]}, "outputs": {"variables": "reaction"}}, "reaction"),
        (
            example("ductility") | {"grid": {}, "samples": 8, "motion": CLOUGH_PENZIEN, "strength_reduction": 3},
            "hysteresis",
        ),
        (
            example("response_spectrum")
            | {"motion": {"type": "simulated", "target": CLOUGH_PENZIEN}, "outputs": {"variables": "sd"}},
            "sd",
        ),
    ],
)
def test_any_grid_gets_the_figures_that_it_can_have(folder, study, expected):
    names = [figure["name"] for figure in plotted(study)[1]["figures"]]
    assert {"inputs", expected} <= set(names) if expected else names == []
    assert all(
        Path(f"out/s/figures/{name}.{suffix}").stat().st_size > 1000 for name in names for suffix in ("png", "svg")
    )


@pytest.mark.parametrize("kind", [*KINDS, "groups"])
def test_the_settings_in_the_report_run_as_they_stand(folder, kind):
    groups = {"plan": [[9, 9], [12, 9]], "motion": [EC8, KANAI_TAJIMI], "structure.damping": [0.02, 0.05]}
    checked = load_study_file({"studies": {"s": example(kind) if kind in KINDS else ICQC | {"grid": groups}}})
    save_plan(plan := make_plan(checked, store := Store.of("out")), store)
    Path("again.yaml").write_text(study_text(read_json(store.task("s"))))
    assert (
        make_plan(load_study_file("again.yaml"), store).studies[0].versions["data"] == plan.studies[0].versions["data"]
    )


def test_a_large_grid_is_thinned_and_says_so(folder, monkeypatch):
    monkeypatch.setattr(explorer, "MOST_VALUES", 500)
    plotted(spectrum(period={"from": 0, "to": 4, "count": 900}, damping=[0.02, 0.05]))
    tabulate_study(store := Store.of("out"), "s")
    page.write_report(store)
    text = Path("out/report.html").read_text()
    assert "thinned" in text
    dims = json.loads(re.search('<script type="application/json">(.*)</script>', text)[1])[0]["dims"]
    assert 200 < len(dims[0]["labels"]) <= 250
    assert (dims[0]["labels"][0], dims[0]["labels"][-1]) == (0, 4)


def test_figures_give_way_to_links_when_the_page_is_full(folder, monkeypatch):
    plotted(spectrum(period=[0.1, 1]))
    tabulate_study(store := Store.of("out"), "s")
    page.write_report(store)
    monkeypatch.setattr(page, "MAX_PAGE_BYTES", limit := Path("out/report.html").stat().st_size - 1000)
    page.write_report(store)
    assert Path("out/report.html").stat().st_size <= limit
    assert "left out to keep this page small" in Path("out/report.html").read_text()


def test_the_page_works_offline_and_its_sliders_show_the_dataset(folder, need, program):
    frames = example("modal_response") | {
        "approaches": "cqc",
        "title": HOSTILE,
        "plot": {"dpi": 50},
        "outputs": {"variables": "frame_shear"},
    }
    frames["structure"]["frames"][0]["name"] = HOSTILE
    write({"map": ICQC | {"grid": FIVE_AXES, "outputs": {"variables": "shear"}}, "a#b %20": frames}, title=HOSTILE)
    run()
    again = command("run", "study.yaml").stderr
    assert "up to date" in again
    assert all(own in again for own in json.loads(Path("results/map/findings.json").read_text())["sentences"])
    found, report = rsa_kernels.open_results()["map"], folder / "results/report.html"
    assert report.stat().st_size < 5e6
    assert "a$b$" in (folder / "results/a#b %20/figures/frame_shear.svg").read_text()
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with need("playwright.sync_api").sync_playwright() as playwright:
        tab, trouble = playwright.chromium.launch(executable_path=program("chromium"), args=flags).new_page(), []
        tab.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        tab.on("pageerror", lambda error: trouble.append(error))
        tab.on("dialog", lambda dialog: trouble.append(dialog))
        tab.on(
            "request", lambda request: request.url.startswith(("data:", report.as_uri())) or trouble.append(request.url)
        )
        tab.goto(report.as_uri())
        assert tab.inner_text("h1") == HOSTILE

        first, second = tab.locator(".explorer").all()
        first.locator("summary").click()
        second.locator("summary").click()
        worst = json.loads((folder / "results/map/findings.json").read_text())["headline"]["worst"]
        first.locator(".nsewdrag").wait_for()
        shown = np.array(first.locator(".plot").evaluate("plot => plot.data[0].z"), float)
        assert np.isclose(shown, 100 * worst["error"], rtol=1e-5).any()

        first.locator("[name=variable]").select_option("shear")
        first.locator("[name=approach]").select_option("icqc")
        for name in ("damping", "ground", "storeys", "storey"):
            first.locator(f"input[name={name}]").press("End")
        expected = found.shear.sel(approach="icqc", damping=0.05, ground="C", storeys=3, storey=3).T / 1000
        np.testing.assert_allclose(
            np.array(first.locator(".plot").evaluate("plot => plot.data[0].z"), float), expected, 1e-6
        )
        area = first.locator(".nsewdrag")
        area.hover(position={"x": 10, "y": 10}, force=True)
        hovered = first.locator(".hovertext").text_content().split("]")[-1]
        assert float(hovered.replace(",", "")) == pytest.approx(expected[-1, 0].item(), rel=5e-3)

        second.locator("[name=horizontal]").select_option("frame")
        assert HOSTILE in second.locator(".xtick").all_text_contents()
        for link in tab.eval_on_selector_all(
            "a[href]:not([href^='#'])", "links => links.map(a => decodeURIComponent(a.pathname))"
        ):
            assert Path(link).is_file()
        tab.set_viewport_size({"width": 390, "height": 800})
        tab.reload()
        assert tab.evaluate("document.documentElement.scrollWidth") <= 390
        assert trouble == []


def test_six_studies_print_on_one_summary_page_and_twelve_in_all(folder, program):
    """As many as the default has, each with three long sentences, a warning and a map."""
    browser, reader = program("chromium"), program("pdftotext")
    grid = {"eccentricity": [0, 0.1, 0.3], "frequency_ratio": [0.8, 1, 2]}
    study = ICQC | {"approaches": ["icqc", "exact"], "outputs": {"variables": ["shear", "torque"]}, "grid": grid}
    names = [f"study_{at}" for at in range(1, 7)]
    update_all({"studies": dict.fromkeys(names, study)}, "out")
    for name in names:
        plot_study(store := Store.of("out"), name)
        tabulate_study(store, name)
    page.write_report(store)
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--no-pdf-header-footer"]
    flags += [f"--user-data-dir={folder / 'browser'}", f"--print-to-pdf={folder / 'report.pdf'}"]
    subprocess.run(
        [browser, *flags, (folder / "out/report.html").as_uri()], check=True, capture_output=True, timeout=120
    )
    pages = subprocess.check_output([reader, "report.pdf", "-"], text=True).split("\f")[:-1]
    assert pages[0].count("To look for it") == pages[0].count("Worst error in shear") == 6
    assert pages[1].startswith("Contents")
    assert len(pages) <= 12
    assert "To reproduce" not in "".join(pages)
