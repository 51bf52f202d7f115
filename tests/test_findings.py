"""What the first page says, against the datasets themselves."""

import itertools
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BUILDING, CLOUGH_PENZIEN, EC8, KANAI_TAJIMI, example, update_all

from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.pipeline.jobs.tables import tabulate_study
from rsa_kernels.pipeline.store.folder import Store, read_json
from rsa_kernels.report.figures.gallery import draw_all
from rsa_kernels.report.page import write_report
from rsa_kernels.report.study_page import plot_study
from rsa_kernels.report.words.quantities import number, unit_for

ICQC = {"kind": "icqc", "structure": BUILDING, "motion": EC8, "outputs": {"variables": ["drift", "shear", "torque"]}}
SCRIPT = """
import numpy as np

def rough(x, y, kind, seed):
    "Errors at random, with some responses of zero and some points that fail."
    rng = np.random.default_rng([seed, round(1e6 * x), round(1e6 * y), ord(kind)])
    if rng.random() < 0.1:
        raise ValueError("no <result> here")
    true = rng.choice([0.0, 1.0, 2.0], 2, p=[0.2, 0.4, 0.4])
    return {"load": {"quick": true * (1 + rng.normal(0, 0.03, 2)), "true": true}}

def gaps(x, lacking):
    return {"load": {"quick": 1.01, "true": 1.0} | ({lacking: np.nan} if x > 0.5 else {})}

def valley(x):
    return {"load": {"quick": 1 + 0.1 * (x > 0.9) - 0.5 * np.exp(-(((x - 0.3) / 0.05) ** 2)), "true": 1.0}}

def small_part(x):
    return {"load": {"quick": [100 * (1 - x), 0.1], "true": [100, 1]}}
"""


@pytest.fixture(autouse=True)
def undrawn(monkeypatch):
    """The charts are made, and their names noted, but their files hold no picture."""
    names = []

    def save(chart, stem, dpi):
        names.append(stem.name)
        for suffix in ("png", "svg", "webp"):
            Path(f"{stem}.{suffix}").write_text(chart.fingerprint())

    monkeypatch.setattr("rsa_kernels.report.figures.painting.save", save)
    return names


class Reported:
    def __init__(self, study, out="out", **top):
        self.data, self.plan = update_all(top | {"studies": {"s": study}}, out)["s"]
        plot_study(store := Store.of(out), "s")
        self.store, self.findings = store, json.loads(Path(out, "s/findings.json").read_text())
        self.summary = read_json(store.product("s", "figures", self.plan.versions["figures"]) / "summary.json")
        self.said = " ".join([*self.findings["sentences"], *self.findings["notes"]])

    def page(self):
        tabulate_study(self.store, "s")
        write_report(self.store)
        return (self.store.out / "report.html").read_text()

    def good(self, safe):
        errors = self.data[f"{safe['response']}_error"].sel(approach=safe["approach"])
        inner = [dim for dim in errors.dims if dim not in self.data.status.dims]
        return ~(abs(errors) > safe["tolerance"]).any(inner) & (self.data.status == 0)

    def inside(self, where):
        inside = self.data.status >= 0
        for name, side in where.items():
            own = self.data[name]
            ordered = own.dtype.kind in "if" and name != "case"
            inside = inside & ((own >= side[0]) & (own <= side[1]) if ordered else own.isin(side))
        return inside

    def check_ranges(self):
        for safe in self.findings["safe"]:
            inside = self.inside(safe["where"])
            assert (self.good(safe) | ~inside).all()
            assert safe["share"] == pytest.approx(inside.mean().item())


def custom(folder, function, **more):
    Path(folder, "own.py").write_text(SCRIPT)
    return {"kind": "custom", "script": str(Path(folder, "own.py")), "function": function, "reference": "true"} | more


@settings(max_examples=12)
@given(st.integers(0, 999), st.permutations([0.1, 0.4, 0.2, 0.9]), st.sampled_from(["grid", "cases", "random"]))
def test_a_safe_range_is_true_of_every_point_and_none_is_larger(seed, xs, listing):
    points = {
        "grid": {"grid": {"parameters.kind": ["b", "a", "c"], "parameters.x": xs, "parameters.y": [3.0, 2.0, 1.0]}},
        "cases": {"cases": [{"parameters.y": y} for y in range(5)], "grid": {"parameters.x": xs}},
        "random": {
            "random": {
                "draws": 16,
                "settings": {"parameters.y": {"uniform": [0, 1.0]}, "parameters.kind": {"choice": ["a", "b"]}},
            },
            "grid": {"parameters.x": xs[:2]},
        },
    }[listing]
    with tempfile.TemporaryDirectory() as out:
        parameters = {"x": 0.5, "y": 0.5, "kind": "a", "seed": seed}
        found = Reported(custom(out, "rough", parameters=parameters, **points), Path(out, "out"))
    found.check_ranges()
    (safe,) = found.findings["safe"]
    good = found.good(safe)
    if listing == "random":
        assert set(safe["where"]) == {"parameters.x", "parameters.y", "parameters.kind"}
        return
    sides = []
    for dim in good.dims:
        if good[dim].dtype.kind == "f":
            order = good[dim].values.argsort()
            sides.append([order[a : b + 1] for a, b in itertools.combinations_with_replacement(range(len(order)), 2)])
        else:
            sides.append(
                [own for n in range(good.sizes[dim]) for own in itertools.combinations(range(good.sizes[dim]), n + 1)]
            )
    parts = (good.values[np.ix_(*own)] for own in itertools.product(*sides))
    assert found.inside(safe["where"]).sum() == max(part.size for part in parts if part.all())


def test_findings_come_from_every_point_however_it_is_read(folder, monkeypatch):
    grid = {
        "eccentricity": [0, 0.1, 0.3, 0.9],
        "frequency_ratio": [0.8, 2, 1, 1.4],
        "ground": ["A", "C"],
        "storeys": [1, 3],
    }
    whole = Reported(ICQC | {"grid": grid}, "whole")
    monkeypatch.setattr("rsa_kernels.report.findings.pieces.slabs", lambda shape, inner: slabs(shape, inner, 200))
    monkeypatch.setattr("rsa_kernels.report.results._READ_VALUES", 100)
    monkeypatch.setattr("rsa_kernels.report.results._KEPT_VALUES", 0)
    found = Reported(ICQC | {"grid": grid})
    found.check_ranges()
    assert found.findings["safe"] == whole.findings["safe"]
    assert (found.said, found.summary["tables"]) == (whole.said, whole.summary["tables"])
    headline, errors = found.findings["headline"], found.data.drift_error.sel(approach="icqc")
    worst, values = headline["worst"], found.data.drift.sel(headline["worst"]["at"])
    assert (headline["approach"], headline["response"], worst["error"]) == ("icqc", "drift", errors.min())
    assert (worst["value"], worst["reference"]) == (values.sel(approach="icqc"), values.sel(approach="exact"))
    assert f"{1000 * worst['value']:.3g} mm for {1000 * worst['reference']:.3g} mm" in found.said
    high = found.data.drift.sel(
        next(own for own in found.findings["errors"] if own["approach"] == "icqc")["largest"]["at"]
    )
    assert (
        "too high ({:.3g} mm for {:.3g} mm)".format(*1000 * high.sel(approach=["icqc", "exact"]).values) in found.said
    )
    assert found.data.torque_error.sel(approach="icqc").min() == -1  # It is in the table, and does not lead.
    assert found.findings["failed"] == {"impossible_structure": 4}
    assert "4 of 64 points have no result" in found.page().partition("<nav>")[0]


def test_an_error_in_a_negligible_response_is_noted_and_does_not_lead(folder):
    found = Reported(custom(folder, "small_part", parameters={"x": 0.0}, grid={"parameters.x": [0.01, 0.2]}))
    assert found.findings["headline"]["worst"]["error"] == pytest.approx(-0.2)
    assert found.findings["errors"][0]["negligible"]["error"] == pytest.approx(-0.9)
    assert found.findings["safe"] == []
    assert "Larger errors occur where the load is negligible" in found.said
    assert "−90% where it is negligible (0.1 for 1)" in found.page()


def test_a_bridge_leads_with_a_force(folder):
    bridge = {"type": "bridge", "spans": 2, "period": 1.0, "mass_per_length": 1e4}
    study = {"kind": "multi_support", "structure": bridge, "motion": CLOUGH_PENZIEN, "coherency": {"type": "loh_yeh"}}
    found = Reported(study | {"grid": {"separation": [50], "wave_speed": [400]}})
    headline = found.findings["headline"]
    assert found.data[headline["response"]].units in ("N", "N m")
    assert headline["worst"]["at"]["part"] == "total"
    assert found.data.displacement_error.sel(approach="berrah", part="total").min() < 2 * headline["worst"]["error"]
    found.check_ranges()


def test_a_place_along_the_deck_has_its_unit(folder):
    bridge = {"type": "bridge", "spans": 2, "period": 1.0, "mass_per_length": 1e4, "separation": 50, "along_deck": True}
    study = {"kind": "multi_support", "structure": bridge, "motion": CLOUGH_PENZIEN, "coherency": {"type": "loh_yeh"}}
    found = Reported(study | {"wave_speed": 400, "outputs": {"variables": "deck_moment"}})
    assert f"station {found.findings['headline']['worst']['at']['station']:.3g} spans" in found.said


def test_an_error_within_the_sampling_noise_is_called_so(folder):
    study = {"kind": "modal_response", "structure": BUILDING, "motion": KANAI_TAJIMI, "samples": 6}
    found = Reported(study | {"approaches": ["abs", "cqc", "time_history"], "outputs": {"variables": "drift"}})
    called = []
    for miss in (row[end] for row in found.findings["errors"] for end in ("least", "largest")):
        noise = found.data.drift_standard_error.sel(miss["at"]).item()
        called.append(miss["within_noise"])
        assert miss["within_noise"] == (abs(miss["value"] - miss["reference"]) <= 2 * noise)
    assert set(called) == {True, False}
    assert "within the sampling noise" in found.page()


def test_a_coarse_grid_gives_a_line_that_finds_a_worse_case(folder):
    study = {key: value for key, value in example("search").items() if key != "search"}
    coarse = Reported(study)
    line = yaml.safe_load(re.search("search: .*}", coarse.said)[0])
    searched = Reported(study | {"search": line["search"] | {"evaluations": 400}})
    assert searched.findings["search"]["value"] < coarse.findings["headline"]["worst"]["error"] - 0.05
    assert "worst found, not a proof" in searched.said
    assert "search:" not in searched.said
    smooth = {
        "eccentricity": {"from": 0.2, "to": 0.3, "count": 12},
        "frequency_ratio": {"from": 1.3, "to": 2, "count": 20},
    }
    assert "coarse" not in Reported(study | {"grid": smooth}).said


def test_one_building_gets_its_modes_profiles_and_governing_shift(folder):
    found = Reported(ICQC | {"interval": True})
    shifted = found.data.drift_shifted.sel(approach="exact")
    at = {dim: shifted[dim][index].item() for dim, index in shifted.argmax(...).items()}
    side, sign = at["location"].removeprefix("edge_"), {"plus": "+e", "minus": "−e"}[at["shift"]]
    assert (
        f"drift {1000 * shifted.max().item():.3g} mm (storey {at['storey']}, {side} edge, mass shifted {sign})"
        in found.said
    )
    assert {"profiles", "mode_shapes"} <= {own["name"] for own in found.summary["figures"]}
    modes = next(own for own in found.summary["open_tables"] if own["name"] == "Modes")["rows"]
    assert any(row[1] == "0.5" for row in modes)  # along x, which is not coupled
    assert (modes[-1][3], modes[-1][5]) == ("100.0", "100.0")


def test_the_worst_pattern_is_not_taken_for_a_shortcut(folder):
    found = Reported(ICQC | {"approaches": ["exact", "worst_pattern"], "structure": BUILDING | {"storeys": 6}})
    assert "larger than by the exact answer, which falls short there" in found.said
    assert "safe side" not in found.said


def test_where_the_worst_pattern_is_higher_is_marked_as_unsafe(folder, monkeypatch):
    charts = {}

    def noted(drawn, *more):
        charts.update({own.name: own for own in drawn})
        draw_all(drawn, *more)

    monkeypatch.setattr("rsa_kernels.report.study_page.draw_all", noted)
    grid = {"eccentricity": [0, 0.05], "frequency_ratio": [1.0, 1.3]}
    study = ICQC | {"approaches": ["exact", "worst_pattern"], "outputs": {"variables": "displacement"}, "grid": grid}
    (errors,) = (found := Reported(study)).summary["open_tables"]
    assert (errors["unsafe"], errors["headings"][3]) == ([True], "most above")
    assert charts["summary"].key.red_above and charts["edge_error_map"].key.red_above
    # At the top storey's edge, where this map is usually held, the worst pattern adds nothing.
    shown = charts["edge_error_map"].panels[0].marks[0].values
    assert shown.max() == pytest.approx(100 * found.data.displacement_error.max().item())


@pytest.mark.parametrize("samples", [None, 4])
def test_the_peak_spectrum_is_recommended_with_and_without_simulation(folder, samples):
    study = {"kind": "spectrum_correction", "motion": KANAI_TAJIMI, "coherency": {"type": "loh_yeh"}}
    study |= {"separation": 200, "wave_speed": 500, "samples": samples, "grid": {"period": [0.4, 0.8]}}
    assert re.search("Design with [^.]*`peak_spectrum`", Reported(study).said)


def test_cases_are_ranked_by_their_worst_error(folder):
    found = Reported(example("cases"))
    worst = found.data.drift_error.sel(approach="icqc").min(["damping", "storey", "location"]).sortby(lambda own: own)
    rows = found.summary["open_tables"][0]["rows"]
    assert [row[0] for row in rows] == worst.case.values.tolist()
    assert rows[0][1].startswith(f"−{-100 * worst[0].item():.0f}%")


def test_failed_draws_are_counted_with_their_traceback(folder):
    random = {"draws": 64, "settings": {"parameters.x": {"uniform": [0, 1.0]}}}
    found = Reported(custom(folder, "rough", parameters={"x": 0.5, "y": 0.5, "kind": "a", "seed": 1}, random=random))
    page = found.page()
    assert f"{found.data.draws_failed.item():.0f} of 64 draws have no result" in page.partition("<nav>")[0]
    assert "ValueError: no &lt;result&gt; here" in page


def test_the_setting_that_drives_the_error_is_named(folder):
    drawn = {"frequency_ratio": {"uniform": [0.8, 1.6]}, "pga": {"uniform": [2, 4]}}  # An error is the same at any PGA.
    found = Reported(
        ICQC | {"approaches": ["icqc", "exact"], "random": {"draws": 32, "sensitivity": True, "settings": drawn}}
    )
    assert "The error depends most on Ω" in found.said
    assert {"distributions", "sobol_indices", "draws"} <= {own["name"] for own in found.summary["figures"]}


def test_how_often_the_bounds_hold_is_a_finding(folder):
    study = {
        "kind": "ordered_peaks",
        "motion": KANAI_TAJIMI,
        "orders": [3, 1],
        "confidence": 0.2,
        "outputs": {"variables": "drift"},
    }
    found = Reported(ICQC | study)
    data = found.data.sel(order=1)
    true, own = data.drift.sel(approach="time_history"), data.sel(approach="agarwal_gupta")
    held = ((own.drift_lower <= true) & (true <= own.drift_upper)).mean().item()
    assert found.findings["bounds"][0]["held"] == pytest.approx(held)
    assert f"in {held:.0%} of cases, where 20% is claimed" in found.said


def test_the_dominant_source_is_named(folder):
    study = {"kind": "cov", "motion": KANAI_TAJIMI, "variation": {"mass": 0.001, "stiffness": 0.2}}
    found = Reported(ICQC | study | {"outputs": {"variables": "displacement_cov"}})
    assert "Stiffness is the largest source of variation in 100%" in found.said
    assert "add `sampled` to `approaches`" in found.said


def test_us_units_change_only_what_is_shown(folder):
    metric, customary = Reported(ICQC), Reported(ICQC, units="us")
    assert (customary.plan.missing, customary.findings) == (0, metric.findings)
    customary.page()
    (said,), shear = customary.store.said(), metric.data.shear.sel(approach="exact").max().item()
    assert f"shear {shear / 4448.222:.3g} kip" in said
    assert all(sentence in said for sentence in customary.summary["sentences"])
    assert not re.search(r"\d (mm|kN)", json.dumps(customary.summary["open_tables"]) + said)


@pytest.mark.parametrize(
    ("value", "unit", "si", "us"),
    [
        (239_600, "N", "240 kN", "53.9 kip"),
        (1e6, "N m", "1,000 kN·m", "8,850 kip·in"),
        (0.0254, "m", "25.4 mm", "1 in"),
        (-4.903325, "m s-2", "−0.5 g", "−0.5 g"),
        (0.792447, "s", "0.792 s", "0.792 s"),
        (1.5e-7, "furlong^2", "1.5×10⁻⁷ furlong²", "1.5×10⁻⁷ furlong²"),
    ],
)
def test_values_have_three_digits_and_engineers_units(value, unit, si, us):
    assert (unit_for(unit, "si")(value), unit_for(unit, "us")(value)) == (si, us)
    assert number(999.6) == "1,000"


def test_an_edit_is_reported_and_only_changed_figures_are_drawn(folder, undrawn):
    study = ICQC | {"grid": {"frequency_ratio": [0.9, 1.3]}}
    assert "Since the run before" not in Reported(study).page()
    undrawn.clear()
    assert "No setting and no finding changed" in Reported(study | {"title": "New"}).page()
    assert undrawn == []
    Path("out/s/figures/drift.png").write_text("mine")
    edited = Reported(study | {"accidental_eccentricity": 0.1})
    assert "inputs" not in undrawn
    assert {"drift", "summary"} <= set(undrawn)
    for _ in range(2):
        assert re.search(
            r"accidental_eccentricity is now 10% \(was 5%\). With that, the worst error in drift", edited.page()
        )
    undrawn.clear()
    Path("out/s/figures/inputs.png").write_text("mine")
    Reported(study | {"accidental_eccentricity": 0.1, "title": "Again"})
    assert undrawn == ["inputs"]
    assert Path("out/s/figures/inputs.kept.png").read_text() == "mine"


def test_a_structure_without_floors_leads_with_its_own_response(folder):
    np.savetxt("mass.csv", 1e5 * np.eye(2), delimiter=",")
    np.savetxt("stiffness.csv", 1e7 * np.array([[2, -1], [-1, 1]]), delimiter=",")
    structure = {"type": "matrices", "mass": "mass.csv", "stiffness": "stiffness.csv", "influence": {"y": {"first": 1}}}
    structure["responses"] = [{"name": "sway", "dofs": [2], "unit": "m"}]
    found = Reported({"kind": "modal_response", "structure": structure, "motion": EC8})
    assert "sway" in found.findings["sentences"][0]


@pytest.mark.parametrize("lacking", ["quick", "true"])
def test_a_point_whose_error_is_unknown_is_not_called_safe(folder, lacking):
    grid = {"parameters.x": [0.1, 0.2, 0.6, 0.7, 0.8]}
    found = Reported(custom(folder, "gaps", parameters={"x": 0.0, "lacking": lacking}, grid=grid))
    assert [own["where"] for own in found.findings["safe"]] == [{"parameters.x": [0.1, 0.2]}]
    assert f"“{lacking}” gives no load for 3 of 5 points" in found.said


@pytest.mark.parametrize("last", [0.8, 1.0])
def test_no_sentence_reassures_where_a_search_found_worse(folder, last):
    """On the grid the shortcut is exact, or at its last point 10% too high."""
    search = {"least": "load_error", "evaluations": 100}
    found = Reported(
        custom(folder, "valley", parameters={"x": 0.0}, grid={"parameters.x": [0.0, 0.6, last]}, search=search)
    )
    assert found.findings["search"]["value"] == pytest.approx(-0.5, abs=0.01)
    assert not re.search("safe side|At worst", found.said)
    assert found.findings["sentences"][2].endswith("use “true”.")


def test_a_search_for_something_else_leaves_the_warning_of_a_coarse_grid(folder):
    found = Reported(example("search") | {"search": {"largest": "displacement", "evaluations": 100}})
    assert "in place of the search, use search: {least: displacement_error" in found.said


def test_draws_that_lack_a_value_are_counted_beside_its_statistics(folder):
    random = {
        "draws": 16,
        "sensitivity": True,
        "settings": {"storeys": {"uniform": [1, 4]}, "pga": {"uniform": [2, 4]}},
    }
    found = Reported(ICQC | {"approaches": "exact", "outputs": {"variables": "displacement"}, "random": random})
    tallest = (found.data.storeys == 4).sum().item()
    assert f"leave out up to {16 - tallest} of 16 draws" in found.said
    assert "There are no Sobol' indices" in found.said
    assert found.summary["open_tables"][-1]["rows"][0][0].endswith(f"from {tallest} of 16 draws")


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"structure": BUILDING | {"eccentricity": -0.15}, "outputs": {"storeys": [2, 3], "locations": ["edge_plus"]}},
        {"approaches": "icqc", "grid": {"damping": [0.02]}},
    ],
)
def test_the_governing_shift_is_named_without_the_interval(folder, more):
    notes = [Reported(ICQC | more | {"interval": interval}).findings["notes"] for interval in (False, True)]
    assert notes[0] == notes[1]
    assert "".join(notes[0]).count("mass shifted") == 3


def test_agreement_with_a_noisy_simulation_is_not_trusted(folder):
    study = {"kind": "modal_response", "structure": BUILDING, "motion": KANAI_TAJIMI, "samples": 4}
    study |= {"approaches": ["cqc", "time_history"], "outputs": {"variables": "shear", "storeys": [1]}}
    data = Reported(study).data
    error, noise = (
        abs(data.shear_error.sel(approach="cqc").item()),
        2 * (data.shear_standard_error / data.shear[-1]).item(),
    )
    assert error < noise
    assert "by chance" in Reported(study | {"plot": {"tolerance": (error + noise) / 2}}).said
    assert "by chance" not in Reported(study | {"plot": {"tolerance": 1.1 * noise}}).said


def test_a_finding_that_an_edit_adds_is_reported(folder):
    study = custom(folder, "valley", parameters={"x": 0.0}, grid={"parameters.x": [0.0, 0.6]})
    Reported(study).page()
    page = Reported(study | {"search": {"least": "load_error", "evaluations": 100}}).page()
    assert "With that, what the search found is now −50%" in page
