"""A user's own function as a kind of study."""

import os
from textwrap import dedent

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from support import BUILDING, KANAI_TAJIMI, command, computed, example, run, update, write

import rsa_kernels
from rsa_kernels import InputError, RunError


def own(folder, code, **more):
    (folder / "kernel.py").write_text("import numpy as np\n" + dedent(code))
    return {"kind": "custom", "script": "kernel.py", "function": "f", "plot": {"dpi": 50}} | more


def test_arrays_of_any_length_get_dimensions_units_and_errors(folder):
    code = """
    def f(n, E, label):
        exact = E * np.array([float(i + 1) for i in range(n)])
        return {"force": {"rough": 0.9 * exact, "exact": exact}, "size": len(label), "pair": [[1, 2]]}
    """
    study = own(folder, code, reference="exact", parameters={"label": "5 m"})
    study |= {"variables": {"force": {"unit": "N", "dimensions": "storey"}}}
    found = computed(study, grid={"parameters.n": {"from": 1, "to": 3, "count": 3}, "parameters.E": [2.5]})
    assert found.force.dims == ("parameters.n", "parameters.E", "approach", "storey")
    assert_allclose(found.force.sel(approach="exact")[1, 0], [2.5, 5, np.nan])
    assert_allclose(found.force_error.sel(approach="rough")[2], -0.1)
    assert (found.force.units, found.pair.dims[-1], found["size"].max()) == ("N", "pair_index_2", 3)


@pytest.mark.parametrize("arrays", [False, True])
def test_an_exception_flags_its_point_and_keeps_the_rest(folder, arrays):
    code = f"""
    def f(x):
        assert isinstance(x, np.ndarray) == {arrays}
        if np.any(x == 2):
            raise ValueError("not two")
        return {{"y": x**2, "one": 1}}
    """
    found = computed(own(folder, code, arrays=arrays), grid={"parameters.x": [1, 2, 3, 4]})
    assert_allclose(found.y, [1, np.nan, 9, 16])
    assert found.status.values.tolist() == [0, 7, 0, 0]
    assert "line 6, in f" in found.function_failure and "not two" in found.function_failure


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return 1 / 0", r'(?s)every point.*kernel.py", line 2, in f.*ZeroDivisionError'),
        ("return 1.0", "Return a mapping"),
        ("return {'y': 1j}", "'y' is complex"),
        ("return {'y': '1'}", "'y' is no number"),
        ("return {'a/b': 1}", "cannot name a result"),
        ("return {'status': 1}", "is taken"),
        ("return {'y': {'a': 1, 'b': [1, 2]}}", "differ in shape"),
        ("return {'y': 1 if x == 1 else [1, 2]}", "other dimensions at some points"),
        ("raise SystemExit(0)", "SystemExit"),
    ],
)
def test_a_function_that_is_of_no_use_says_why(folder, body, words):
    with pytest.raises(RunError, match=words):
        computed(own(folder, f"def f(x): {body}"), grid={"parameters.x": [1, 2]})


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("def f(x:", "kernel.py:2: this is not valid Python"),
        ("def ff(x): pass", "no function 'f'. Did you mean 'ff'"),
        ("def f(x, y): pass", "needs 'y'"),
        ("def f(xx=1): pass", "grid.parameters.x.*takes no 'x'. Did you mean 'xx'"),
    ],
)
def test_what_needs_no_running_is_refused_before_it(folder, code, words):
    with pytest.raises(InputError, match=words):
        computed(own(folder, code), grid={"parameters.x": [1, 2]})


def test_the_examples_rule_lies_between_the_built_in_ones_beside_the_same_time_history():
    study = example("custom") | {"grid": {"frequency_ratio": [1.1]}}
    found = computed(study, parameters={"share": 0.5}).shear
    shared = {key: study[key] for key in ("structure", "motion", "grid")}
    built_in = computed(shared, kind="modal_response").shear
    assert_allclose(found.sel(approach="blend"), built_in.sel(approach=["abs", "srss"]).mean("approach"), 0.01)
    assert_allclose(found.sel(approach="time_history"), built_in.sel(approach="time_history"), 0.01)


def test_editing_what_the_script_imports_or_reads_recomputes_and_other_studies_finish(folder):
    def edit(name, text):
        (folder / name).write_text(text)
        os.utime(folder / name, (1e9, 1e9))  # Neither its size nor its time tells.

    def to_compute():
        return run("study.yaml", "--dry-run")["s"]["computed"]

    code = """
    def f(x):
        import helper
        return {"y": helper.FACTOR * x + float(open("offset.txt").read())}
    """
    study = own(folder, code, grid={"parameters.x": [1, 2]})
    edit("helper.py", "FACTOR = 2")
    edit("offset.txt", "10")
    (folder / "crash.py").write_text("import os\ndef f(x): os._exit(3)")
    broken = {"broken": study | {"grid": {"parameters.x": ["a"]}}, "crash": study | {"script": "crash.py"}}
    write({"s": study} | broken)
    done = command("run", "study.yaml")
    assert done.returncode == 1 and "line 5, in f" in done.stderr and "TypeError" in done.stderr
    assert "'crash' failed while computing: its process ended abruptly (exit status 3)" in done.stderr
    assert rsa_kernels.open_results()["s"].y.values.tolist() == [12, 14]
    write({"s": study})
    assert to_compute() == 0
    edit("offset.txt", "20")
    assert to_compute() == 2
    edit("offset.txt", "10")
    edit("helper.py", "FACTOR = 3")
    assert run()["s"]["computed"] == 2
    assert xr.load_dataset("results/s/data.nc").y.values.tolist() == [13, 16]
    assert not (folder / "__pycache__").exists()


@pytest.mark.parametrize("simulated", [False, True])
def test_a_function_that_changes_its_arguments_spoils_no_other_point(folder, simulated):
    code = """
    def f(x, structure, motion, springs):
        stiffness, ground = structure.stiffness, motion.acceleration
        stiffness *= x
        ground *= x
        springs["k"].append(x)
        return {"k": structure.stiffness[0, 0], "pga": np.abs(motion.acceleration).max(), "sum": sum(springs["k"])}
    """
    (folder / "a.csv").write_text("time [s],acc [m/s2]\n0,0\n0.01,3\n0.02,0\n0.03,0.5\n")
    motion = {"type": "simulated", "target": KANAI_TAJIMI} if simulated else {"type": "record", "file": "a.csv"}
    study = own(folder, code, structure=BUILDING, motion=motion, parameters={"springs": {"k": [0]}})
    found = computed(study, grid={"parameters.x": [1, 2, 3]})
    for name in ("k", "pga", "sum"):
        assert_allclose(found[name] / found[name][0], [1, 2, 3])


@pytest.mark.parametrize(
    "value", ["x.sum()", "x / x.max()", "np.cumsum(x)", "np.array([7, 8])", "np.array([x, 2 * x])"]
)
def test_arrays_whose_points_are_not_independent_along_the_first_axis_are_refused(folder, value):
    with pytest.raises(RunError, match="first axis"):
        computed(own(folder, f"def f(x): return {{'y': {value}}}", arrays=True), grid={"parameters.x": [1, 2]})


@pytest.mark.parametrize("outputs", [{"variables": ["rare"]}, {"storeys": [3]}])
def test_outputs_that_only_some_points_have_flag_no_point_whether_stored_or_fresh(folder, outputs):
    code = "def f(n): return {'y': np.ones(n)} | ({'rare': 1} if n == 3 else {})"
    study = own(folder, code, variables={"y": {"dimensions": "storey"}}, grid={"parameters.n": [1, 3]})
    update(study, "out")
    found = computed(study, outputs=outputs)
    xr.testing.assert_identical(update(study | {"outputs": outputs}, "out")[0], found)
    assert not found.status.any()
    assert_allclose(found.rare, [np.nan, 1])
    with pytest.raises(RunError, match=r"outputs.*its function returned"):
        update(study | {"outputs": outputs, "grid": {"parameters.n": [1]}}, "out")


def test_draws_at_which_a_function_gives_nan_are_counted(folder):
    code = "def f(x): return {'y': x if x < 0.75 else np.nan, 'z': x if x < 0.5 else None}"
    found = computed(own(folder, code), random={"draws": 16, "settings": {"parameters.x": {"uniform": [0, 1]}}})
    assert (found.draws_failed, found.z_statistics.most_draws_left_out) == (4, 8)


def test_a_search_says_when_it_takes_an_argument_for_a_count_and_refuses_an_unknown_label(folder):
    study = own(folder, "def f(x): return {'y': {'a': (x - 0.3) ** 2}}", grid={"parameters.x": [0, 1]})
    search = {"least": "y", "evaluations": 100}
    found, plan = update(study | {"search": search}, "out")
    assert found.search_evaluations == 0 and "add `over: [parameters.x]`" in plan.study.remarks[0]
    found, plan = update(study | {"search": search | {"over": "parameters.x"}}, "out")
    assert found["search_at_parameters.x"] == pytest.approx(0.3, abs=0.01) and not plan.study.remarks
    with pytest.raises(RunError, match=r"search.at.approach: 'b' is not among"):
        update(study | {"search": search | {"at": {"approach": "b"}}}, "out")
