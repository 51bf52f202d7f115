"""A user's own function as a kind of study."""

import os
from textwrap import dedent

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from support import command, computed, example, run, write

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
    write({"s": study, "broken": study | {"grid": {"parameters.x": ["a"]}}})
    done = command("run", "study.yaml")
    assert done.returncode == 1 and "line 5, in f" in done.stderr and "TypeError" in done.stderr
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
