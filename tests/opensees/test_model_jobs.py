"""Models in a run: one job for each, what rebuilds one, and what a failing script leaves."""

import json
import os
from pathlib import Path

import pytest
from numpy.testing import assert_allclose
from support import EC8, command, write

from rsa_kernels.pipeline.jobs.build_model import build_model
from rsa_kernels.pipeline.jobs.collect import collect_study
from rsa_kernels.pipeline.jobs.compute import compute_block
from rsa_kernels.pipeline.jobs.netcdf import open_dataset
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.running.rounds import building_plan
from rsa_kernels.pipeline.running.run import clean
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.plan import make_plan, save_plan

SCRIPT = """
import openseespy.opensees as ops
from helper import mass

def build(k):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", mass)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Elastic", 1, k * float(open("factor.txt").read()))
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
"""
STRUCTURE = {"type": "opensees", "script": "model.py", "function": "build", "length_unit": "m", "force_unit": "N"}


def study(*stiffnesses, grid=None, **structure):
    return {
        "kind": "modal_response",
        "direction": "x",
        "structure": STRUCTURE | structure,
        "motion": EC8,
        "plot": {"dpi": 50},
        "grid": {"structure.parameters.k": list(stiffnesses)} | (grid or {}),
    }


@pytest.fixture
def project(need, folder):
    need("openseespy.opensees")
    for name, text in (("model.py", SCRIPT), ("helper.py", "mass = 1.0"), ("factor.txt", "1")):
        Path(name).write_text(text)
    return folder


def update(**studies):
    """Both rounds in this process. Returns the count of model jobs, of points computed, and the first dataset."""
    store, path = Store.of("results"), write(studies)
    save_plan(building := building_plan(load_study_file(path, store)), store)
    for job in building.models:
        build_model(store, job.name)
    save_plan(plan := make_plan(load_study_file(path, store), store), store)
    for own in plan.studies:
        for block in own.blocks:
            compute_block(store, block.name)
        if own.stale:
            collect_study(store, own.slug)
    found = open_dataset(Path("results", next(iter(studies)), "data.nc"))
    return len(building.models), sum(own.missing for own in plan.studies), found


def test_only_what_changes_a_model_builds_it(project):
    other = study(100, responses=[{"name": "top", "node": 2, "dof": 1}])
    jobs, points, found = update(a=study(100, 400, grid={"damping": [0.02, 0.05], "pga": [1, 2]}), b=other)
    assert (jobs, points) == (2, 9)
    assert_allclose(found.circular_frequency.sel(damping=0.05, pga=1, mode=1), [10, 20])
    assert update(a=study(100, 400, 900, grid={"damping": [0.02, 0.05], "pga": [1, 2]}))[:2] == (1, 4)
    assert update(a=study(100, grid={"stiffness_scale": [1, 4]}, timeout=50, max_modes=1))[:2] == (0, 2)
    os.utime("helper.py")
    assert update(a=study(100))[:2] == (0, 1)
    for name, text, frequency in (
        ("helper.py", "mass = 4.0", 5),
        ("factor.txt", "9", 30),
        ("model.py", SCRIPT + "mass = 25", 2),
    ):
        before = Path(name).read_text()
        Path(name).write_text(text)
        jobs, points, found = update(a=study(100))
        assert (jobs, points, found.circular_frequency.item()) == (1, 1, pytest.approx(frequency))
        Path(name).write_text(before)
        jobs, points, found = update(a=study(100))
        assert (jobs, points, found.circular_frequency.item()) == (0, 0, pytest.approx(10))
    assert {"helper.py", "factor.txt", "model.py"} == set(json.loads(found.input_hashes))
    clean("results")
    (stored,) = Path("results/.store/models").glob("*.npz")
    stored.write_bytes(stored.read_bytes()[:-1])
    assert update(a=study(100))[:2] == (1, 0)


def test_a_search_builds_the_models_between_the_points(project):
    peak = study(1, 4) | {"search": {"largest": "circular_frequency", "evaluations": 20}, "approaches": "cqc"}
    Path("model.py").write_text(SCRIPT.replace("k * float", "(100 - (k - 2) ** 2) * float"))
    peak["grid"]["structure.parameters.k"] = [1.5, 2.75]
    assert update(a=peak)[2].search_value.item() == pytest.approx(10, rel=2e-4)  # The grid has 9.987.


def test_check_runs_no_script_and_a_failing_one_stops_only_its_study(project):
    Path("bad.py").write_text(
        f"open({str(project / 'ran')!r}, 'w')\ndef build(k):\n    raise ValueError('no such section')"
    )
    wrong = study(100, responses=[{"name": "top", "node": 7, "dof": 1}])
    write({"good": study(100), "bad": study(100, script="bad.py"), "wrong": wrong})
    checked = command("check", "study.yaml")
    assert checked.returncode == 0 and "3 models to build" in checked.stdout and not Path("ran").exists()
    done = command("run", "study.yaml")
    assert done.returncode == 1
    for words in ("study 'bad' failed", 'bad.py", line 3', "ValueError: no such section", "the model has no node 7"):
        assert words in done.stderr
    assert "no such section" in Path(done.stderr.partition("Log: ")[2].splitlines()[0]).read_text()
    assert {path.parent.name for path in Path("results").glob("*/data.nc")} == {"good"}
    assert Path("results/report.html").is_file()
