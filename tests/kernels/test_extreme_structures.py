"""Rigid parts, tiny masses, leftovers of constraints, and slips of units."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import BUILDING, EC8, KANAI_TAJIMI, TABLE, computed, remarks_on

from rsa_kernels import InputError

RULES = {"kind": "modal_response", "motion": EC8, "approaches": ["cqc"]}
MATRICES = {"type": "matrices", "mass": "m.npy", "stiffness": "k.npy", "influence": {"y": {"first": 1}}}
CHAIN = 1e8 * np.array([[1.0, -1, 0], [-1, 2, -1], [0, -1, 1]])
FIXED = CHAIN[1:, 1:]
WAVES = {"kind": "multi_support", "motion": EC8, "coherency": {"type": "independent"}}


def table(stiffness=(1, 1, 1), mass=(1, 1, 1), **changes):
    row = {"radius_of_gyration": 8, "ex": 1, "ey": 0.5, "height": 3, "bx": 24, "by": 16}
    rows = [
        {"storey": n, "mass": 4e5 * m, "kx": 5e8 * k, "ky": 4e8 * k, "k_theta": 4e10 * k} | row | changes
        for n, (k, m) in enumerate(zip(stiffness, mass), 1)
    ]
    Path("t.csv").write_text("\n".join(",".join(map(str, own)) for own in [rows[0], *(r.values() for r in rows)]))
    return {"type": "storey_table", "file": "t.csv"}


def matrices(mass, stiffness, **more):
    np.save("m.npy", np.diag(mass) if np.ndim(mass) == 1 else mass)
    np.save("k.npy", stiffness)
    return MATRICES | more


def frames(stiffness):
    places = [(0, [0, 4], 1), (0, [0, -3], 1), (90, [-4, 0], stiffness), (90, [6, 0], stiffness)]
    listed = [
        {"name": f"f{i}", "angle": angle, "through": point, "stiffness": [5e7, 1e7 * (i + 1) * k, 5e7]}
        for i, (angle, point, k) in enumerate(places)
    ]
    return {"type": "frame_building", "plan": [12, 9], "floors": [{"mass": 1e5, "height": 3}] * 3, "frames": listed}


@pytest.mark.parametrize("huge", [1e18])
@pytest.mark.parametrize(
    "study",
    [
        RULES | {"approaches": ["cqc", "complex_cqc", "missing_mass"]},
        {"kind": "icqc", "motion": EC8, "approaches": ["exact", "icqc", "static_torque"]},
        {"kind": "cov", "motion": KANAI_TAJIMI, "variation": {"mass": 0.1}, "eigen_derivatives": False},
    ],
)
def test_a_rigid_storey_or_a_tiny_mass_gives_the_limit(folder, study, huge):
    """A ratio of a million is within 1e-5 of the limit, and far from any trouble with rounding."""
    for build in (lambda k: table((1, k, 1)), lambda k: table(mass=(1, 1 / k, 1)), frames):
        found, limit = (computed(study, structure=build(k), grid={"stiffness_scale": [1, 3]}) for k in (huge, 1e6))
        for name in {"shear", "torque", "displacement", "frame_shear", "shear_rms", "shear_cov"} & set(found):
            assert np.isfinite(found[name]).all()
            assert_allclose(found[name], limit[name], 2e-4)


def test_a_rigid_storey_joins_its_two_floors(folder):
    frame = {"type": "shear_frame", "separation": 10}
    rigid = frame | {"storeys": 3, "floor_mass": 1e5, "storey_stiffness": [1e8, 1e25, 1e8]}
    joined = frame | {"storeys": 2, "floor_mass": [2e5, 1e5], "storey_stiffness": 1e8}
    assert_allclose(*(computed(RULES, structure=own).reaction for own in (rigid, joined)), 1e-6)
    assert "storey 2 is taken as rigid" in remarks_on(RULES | {"structure": rigid})[0]


@pytest.mark.parametrize("stiffness", [1e15, 1e18, 1e25])
def test_a_very_stiff_pier_is_a_rigid_one(stiffness):
    bridge = {"type": "bridge", "spans": [40, 50], "mass_per_length": 1e4, "flexural_rigidity": 1e11}
    found, rigid = (computed(WAVES, structure=bridge | own) for own in ({"pier_stiffness": stiffness}, {}))
    assert_allclose(found.reaction, rigid.reaction, 1e-3)


def test_mass_on_a_support_is_not_missing(folder):
    supported = matrices([1e5] * 3, CHAIN, supports=[{"position": 0, "y": 1}], influence={})
    found = computed(RULES, structure=supported)
    assert found.warning == 0 and found.mass_captured == pytest.approx(1)
    np.save("m.npy", 1e5 * np.array([[2.0, 1, 0], [1, 4, 1], [0, 1, 2]]))
    assert computed(RULES, structure=supported).warning == 0


@pytest.mark.parametrize(
    ("mass", "stiffness", "words"),
    [
        ([1e18, 1e5, 1e5], CHAIN + np.diag([1e18, 0, 0]), "m.npy.*penalty"),
        ([1e10, 1e5, 1e5], 100 * CHAIN + np.diag([1e10, 0, 0]), "m.npy.*penalty"),
        ([1e5, 1e5, 0], np.block([[FIXED, np.ones((2, 1))], [np.ones(2), 0]]), "k.npy.*Lagrange"),
        ([1e5, 1e5], np.diag([1e8, 0]) + 1e22 * np.array([[1, -1], [-1, 1]]), "k.npy.*times as stiff"),
    ],
)
def test_what_constraints_leave_is_refused(folder, mass, stiffness, words):
    with pytest.raises(InputError, match=words):
        computed(RULES, structure=matrices(mass, stiffness))


@pytest.mark.parametrize(("factor", "words"), [(0, "is zero"), (1e-6, "nearly undamped"), (1, "times critical")])
def test_dashpots_that_give_no_usual_damping_are_remarked(folder, factor, words):
    np.save("c.npy", factor * FIXED)
    structure = matrices([1e5] * 2, FIXED, damping_model="dashpots", damping_matrix="c.npy")
    (remark,) = remarks_on(RULES | {"structure": structure})
    assert "c.npy" in remark and words in remark


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mass": [1e-3] * 3}, "too stiff"),
        ({"stiffness": [1e-3] * 3}, "too soft"),
        ({"mass": [1e-3] * 3, "stiffness": [1e-3] * 3}, "kg/m²"),
        ({"height": 3000}, "3,000 m high"),
        ({"radius_of_gyration": 8000}, "radius of gyration"),
        ({"k_theta": 4e7, "ex": 0, "ey": 0}, "stiffness in twist"),
    ],
)
def test_a_slip_of_units_is_remarked(folder, changes, words):
    assert any(words in remark for remark in remarks_on(RULES | {"structure": table(**changes)}))


def test_a_stiff_link_exported_with_six_digits_is_remarked(folder):
    linked = np.diag([4.44444444444444e8, 0]) + 1e13 * np.array([[1, -1], [-1, 1]])
    assert remarks_on(RULES | {"structure": matrices([1e5] * 2, linked)}) == []
    assert "at most 6 digits" in remarks_on(RULES | {"structure": matrices([1e5] * 2, linked.round(-8))})[0]


def test_ordinary_and_textbook_structures_get_no_remark(folder):
    for structure in (BUILDING, BUILDING | {"floor_mass": 1}, TABLE, table(), frames(1), matrices([1, 1], FIXED / 1e8)):
        assert remarks_on(RULES | {"structure": structure}) == []
