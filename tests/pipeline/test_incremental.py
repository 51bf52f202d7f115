"""Only what changed is computed, and no stale number survives."""

import os
import shutil
import subprocess
import sys
import tempfile

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BUILDING, CLOUGH_PENZIEN, EC8, ROOT, command, computed, run, spectrum, stamps, update, write

import rsa_kernels


def counts(found, name="a"):
    return found[name]["computed"], found[name]["reused"]


def psa(name="a"):
    return rsa_kernels.open_results()[name].psa


def test_a_second_run_and_edits_that_mean_nothing_rewrite_nothing(folder):
    write({"a": spectrum(period=[0.2, 1], damping=[0.02, 0.05])})
    assert run() == {"a": {"points": 4, "computed": 4, "reused": 0, "flagged": 0}}
    before = stamps()
    assert counts(run()) == (0, 4)
    write({"a": dict(reversed(spectrum(period=[0.2, 1.0], damping=["2 %", 0.05]).items()))})
    (folder / "study.yaml").write_text("# a comment\n" + (folder / "study.yaml").read_text())
    assert counts(run()) == (0, 4)
    assert stamps() == before

    write(
        {"a": spectrum(period=[0.2, 1], damping=[0.02, 0.05]) | {"title": "New", "plot": {"dpi": 60}}}, title="Also new"
    )
    assert counts(run()) == (0, 4)
    rewritten = {name.split("/")[1] for name, _ in stamps().items() - before.items() if "/" in name}
    assert rewritten == {"figures", "findings.json"}
    assert "Also new" in (folder / "results/report.html").read_text()


def test_only_new_values_are_computed(folder):
    for periods, dampings, expected in (
        ([0.2, 1], [0.05], (2, 0)),
        ([0.2, 1, 2], [0.05, 0.1], (4, 2)),
        ([2, 0.2], [0.1], (0, 2)),
        ([1, 2, 0.2], [0.1, 0.05], (0, 6)),
    ):
        write({"a": (study := spectrum(period=periods, damping=dampings))})
        assert counts(run()) == expected
        xr.testing.assert_equal(psa(), computed(study).psa)


def test_a_changed_setting_recomputes_its_study_and_leaves_the_other_alone(folder):
    write({"a": spectrum(period=[1]), "b": spectrum(period=[2])})
    run()
    before, old = stamps(), psa()
    write({"a": spectrum(period=[1]) | {"motion": EC8 | {"pga": 6}}, "b": spectrum(period=[2])})
    found = run()
    assert (counts(found), counts(found, "b")) == ((1, 0), (0, 1))
    assert psa() == 2 * old
    assert all(stamps()[name] == then for name, then in before.items() if name.startswith("b/"))


def test_changed_numerical_code_recomputes(folder):
    for name in ("rsa_kernels", "rules", "scripts", "config", "profiles"):
        shutil.copytree(ROOT / name, folder / "copy" / name)
    shutil.copy(ROOT / "Snakefile", folder / "copy")
    copied = {"env": os.environ | {"PYTHONPATH": str(folder / "copy")}}
    write({"a": spectrum(period=[0.3])})
    run(**copied)
    with (folder / "copy/rsa_kernels/report/drawing.py").open("a") as file:
        file.write("# only shows numbers\n")
    assert counts(run("study.yaml", "--dry-run", **copied)) == (0, 1)
    design = folder / "copy/rsa_kernels/motion/design.py"
    design.write_text(design.read_text().replace('"B": (1.2,', '"B": (2.40,'))
    assert counts(run(**copied)) == (1, 0)
    assert psa() == pytest.approx(18)


def test_a_record_is_known_by_its_bytes(folder):
    def record(name, peak):
        (folder / name).write_text(f"time [s],acc [m/s2]\n0,0\n0.01,{peak}\n0.02,0\n0.03,0.5\n")

    write({"a": spectrum(file="*.csv") | {"motion": {"type": "record"}, "period": 0}})
    record("one.csv", 1)
    record("two.csv", 2)
    assert counts(run()) == (2, 0)
    os.utime("one.csv", (0, 0))
    os.rename("two.csv", "moved.csv")
    assert counts(run("study.yaml", "--dry-run")) == (0, 2)
    record("zero.csv", 3)
    assert counts(run("study.yaml", "--dry-run")) == (1, 2)
    record("one.csv", 7)
    assert counts(run()) == (2, 1)
    assert psa().to_series().to_dict() == {"moved.csv": 2, "one.csv": 7, "zero.csv": 3}


def test_plain_snakemake_runs_the_same_workflow_and_shares_its_store(folder):
    write({"a": spectrum(period=[0.2, 1])})
    snakemake = [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        ROOT / "Snakefile",
        "--cores",
        "2",
        "--configfile",
        "study.yaml",
    ]
    subprocess.run(snakemake, check=True, capture_output=True)
    before = stamps()
    assert counts(run()) == (0, 2)
    assert stamps() == before
    subprocess.run([*snakemake, "--report", "snakemake.html"], check=True, capture_output=True)
    assert all(name in (folder / "snakemake.html").read_text() for name in ("psa.png", "psa.csv"))


def test_clean_removes_only_its_own_unused_blocks(folder):
    update(spectrum(period=[5]) | {"damping": 0.2}, "results")
    write({"s": spectrum(period=[0.2, 1])})
    run()
    unused, used = sorted(folder.glob("results/.store/*/*.npz"), key=os.path.getmtime)
    others = [unused.with_name("mine.npz"), folder / "results/notes.txt", folder / "results/s/figures/mine.png"]
    for path in others:
        path.write_text("mine")
    before = stamps()
    assert "Removed 1 " in command("clean").stdout
    assert not unused.exists()
    assert all(path.exists() for path in [used, *others])
    assert counts(run(), "s") == (0, 2)
    assert stamps() == before


def subsets(*values):
    return st.lists(st.sampled_from(values), min_size=1, unique=True)


KINDS = {
    "icqc": (
        {"structure": BUILDING, "motion": EC8},
        {
            "eccentricity": subsets(0, 0.1, 1.0),
            "frequency_ratio": subsets(0.8, 1, 1.5),
            "storeys": subsets(1, 2),
            "ground": subsets("A", "D"),
        },
        {"accidental_eccentricity": st.sampled_from([0.05, 0.1])},
    ),
    "cov": (
        {
            "structure": BUILDING | {"storeys": 1, "damping_model": "dashpots"},
            "motion": CLOUGH_PENZIEN,
            "variation": {"eccentricity": 0.1},
        },
        {"eccentricity": subsets(0, 0.1, 0.3), "frequency_ratio": subsets(1, 1.5), "variation.mass": subsets(0, 0.1)},
        {"eigen_derivatives": st.booleans()},
    ),
    "modal_response": (
        {"structure": BUILDING, "motion": EC8, "approaches": ["abs", "cqc", "gupta", "complex_cqc"]},
        {"eccentricity": subsets(0, 0.1), "frequency_ratio": subsets(1, 1.5), "damping": subsets(0, 0.05)},
        {"direction": st.sampled_from(["x", "y"])},
    ),
    "spectrum_correction": (
        {"motion": CLOUGH_PENZIEN, "coherency": {"type": "loh_yeh"}, "wave_speed": 400},
        {"period": subsets(0.05, 0.6, 0.7), "damping": subsets(0, 0.01, 0.05), "separation": subsets(0, 50, 300)},
        {"supports": st.sampled_from([2, 3])},
    ),
}


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=10)
@given(data=st.data())
def test_after_any_edits_the_dataset_is_a_fresh_runs(kind, data):
    fixed, axes, changes = KINDS[kind]
    with tempfile.TemporaryDirectory() as out:
        for _ in range(data.draw(st.integers(2, 4))):
            grid = {name: data.draw(axes[name]) for name in data.draw(st.permutations(list(axes)))}
            study = {"kind": kind, "grid": grid} | fixed | data.draw(st.fixed_dictionaries(changes))
            found, _ = update(study, out, data.draw(st.sampled_from([1e-3, 20])))
    fresh = computed(study)
    assert list(found.sizes)[: len(grid)] == list(grid)
    xr.testing.assert_equal(found.coords.to_dataset(), fresh.coords.to_dataset())
    for name, values in fresh.items():
        size = 1 if values.attrs.get("units", "1") == "1" else np.abs(values).max().fillna(0).item()
        np.testing.assert_allclose(found[name], values, 1e-12, 1e-12 * size, err_msg=name)
