"""Approaches and outputs are stored apart: less costs nothing, and more costs only itself."""

import tempfile

import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BUILDING, CLOUGH_PENZIEN, EC8, computed, update

BRIDGE = {"type": "bridge", "spans": 2, "separation": 40, "period": 0.8, "mass_per_length": 1e4}
KINDS = {
    "icqc": (
        {"structure": BUILDING, "motion": CLOUGH_PENZIEN, "samples": 2, "grid": {"eccentricity": [0.1, 2]}},
        ["nominal", "icqc", "subspace", "exact", "monte_carlo"],
    ),
    "modal_response": (
        {
            "structure": BUILDING | {"damping_model": "dashpots", "torsional_dashpot_ratio": 3},
            "motion": CLOUGH_PENZIEN,
            "samples": 2,
        },
        ["srss", "cqc", "complex_cqc", "time_history"],
    ),
    "cov": (
        {
            "structure": BUILDING
            | {"storeys": 1, "damping_model": "dashpots", "torsional_dashpot_ratio": 2, "frequency_ratio": 1},
            "motion": CLOUGH_PENZIEN,
            "variation": {"mass": 0.1},
            "samples": 16,
            "grid": {"eccentricity": [0, 0.1]},
        },
        ["normal_modes", "complex_modes", "sampled"],
    ),
    "multi_support": (
        {
            "structure": BRIDGE,
            "motion": CLOUGH_PENZIEN,
            "coherency": {"type": "loh_yeh"},
            "wave_speed": 400,
            "samples": 2,
        },
        ["uniform", "berrah", "random_vibration", "monte_carlo"],
    ),
}


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=4)
@given(data=st.data())
def test_each_approach_is_computed_once_and_the_dataset_is_a_fresh_runs(kind, data):
    (fixed, names), known = KINDS[kind], set()
    with tempfile.TemporaryDirectory() as out:
        for _ in range(3):
            approaches = data.draw(st.lists(st.sampled_from(names), min_size=1, unique=True))
            found, plan = update(study := fixed | {"kind": kind, "approaches": approaches}, out)
            assert {name for block in plan.blocks for name in block.work.scope.approaches} == set(approaches) - known
            known |= set(approaches)
    fresh = computed(study)
    assert list(found.variables) == list(fresh.variables)
    xr.testing.assert_allclose(found, fresh, 1e-10, 1e-12)


def test_narrower_outputs_compute_nothing_and_wider_ones_do(folder):
    study = {"kind": "icqc", "structure": BUILDING, "motion": EC8, "grid": {"storeys": [2, 3]}}
    for outputs, missing in (
        ({"variables": ["drift", "shear"]}, 2),
        ({"variables": ["drift_error"], "storeys": [2, 3], "locations": "edge_plus"}, 0),
        (None, 2),
        ({"storeys": 1}, 0),
    ):
        found, plan = update(study | {"outputs": outputs}, "out")
        assert plan.missing == missing
        xr.testing.assert_allclose(found, computed(study, outputs=outputs), 1e-12, 1e-12)


def test_a_flag_that_one_approach_raised_goes_with_it(folder):
    longest = 2 * 3.1416 / computed(kind="icqc", structure=BUILDING, motion=EC8).circular_frequency[0].item()
    table = {"type": "spectrum_table", "periods": [0.01, longest], "accelerations": [3, 3]}
    study = {"kind": "icqc", "structure": BUILDING, "motion": table}
    assert update(study | {"approaches": "nominal"}, "alone")[0].status == 0
    assert update(study | {"approaches": ["nominal", "exact"]}, "out")[0].status == 3
    assert update(study | {"approaches": "nominal"}, "out")[0].status == 0


YIELDING = {
    "kind": "ductility",
    "structure": BUILDING | {"storeys": 1},
    "motion": CLOUGH_PENZIEN,
    "duration": 5,
    "strength_reduction": 6,
}
COUPLED = BUILDING | {"damping_model": "dashpots", "torsional_dashpot_ratio": 3}
LONG = BUILDING | {"storeys": 1, "period": 3.95, "eccentricity": 0}  # Only a shifted mass takes it past 4 s.


@pytest.mark.parametrize(
    ("study", "sound", "other", "flags"),
    [
        (YIELDING | {"outputs": {"variables": "ductility"}}, "gaussian", "truncated_as_printed", (2, 0)),
        (YIELDING, "gaussian", "truncated_as_printed", (2, 0)),
        ({"kind": "modal_response", "structure": COUPLED, "motion": EC8}, "complex_cqc", "cqc", (0, 4)),
        ({"kind": "icqc", "structure": LONG, "motion": EC8}, "icqc", "exact", (0, 2)),
    ],
)
def test_what_befalls_one_approach_leaves_the_others_alone(folder, study, sound, other, flags):
    fresh = {names: computed(study, approaches=names) for names in [(sound,), (other,), (sound, other)]}
    assert [(own.status, own.warning) for own in fresh.values()][:2] == [(0, 0), flags]
    for out, order in (("growing", list(fresh)), ("shrinking", list(fresh)[::-1])):
        for names in order:
            xr.testing.assert_allclose(update(study | {"approaches": names}, out)[0], fresh[names])
    assert all(own.isnull().all() for own in fresh[other,].drop_vars(["status", "warning"]).values()) == bool(flags[0])


def test_an_unsorted_axis_keeps_its_order_and_makes_no_claim_to_cf():
    study = {"kind": "response_spectrum", "motion": EC8}
    assert computed(study, grid={"period": [2, 1, 0.5]}).Conventions == "CF-1.11"
    found = computed(study, grid={"period": [1, 2, 0.5]})
    assert found.period.values.tolist() == [1, 2, 0.5]
    assert "Conventions" not in found.attrs
