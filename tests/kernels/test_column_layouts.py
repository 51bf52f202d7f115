"""Column layouts, the moments of columns, and the plain derivatives of `cov`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from relations.points import point
from support import KANAI_TAJIMI, computed, remarks_on

from rsa_kernels.errors import InputError

COLUMNS = [[-6, 4.5], [-6, -4.5], [1, 3], [2, -1], [5, -2], [6, 0]]
BUILDING = {"type": "uniform_building", "storeys": 3, "plan": [12, 9], "floor_mass": 1e5, "storey_frequency": 5}
BUILDING |= {"column_layout": COLUMNS, "stiffness_ratio": 0.7, "damping_model": "dashpots", "x_dashpot_factor": 3}
STUDY = {"kind": "cov", "structure": BUILDING, "motion": KANAI_TAJIMI, "variation": {"mass": 0.1, "stiffness": 0.2}}


def with_structure(**changes):
    return STUDY | {"structure": BUILDING | changes}


def test_a_layout_responds_as_a_building_with_two_frames_for_each_column():
    frequency = 10 * np.pi
    spring, dashpot = 1e5 * frequency**2 / 6, 2 * 0.05 * 1e5 * frequency / 6
    frames = [
        {"name": f"{angle} {at}", "angle": angle, "through": at, "stiffness": k * spring, "dashpots": c * dashpot}
        for at in COLUMNS
        for angle, k, c in ((0, 0.7, 2.1), (90, 1, 1))
    ]
    structure = {"type": "frame_building", "plan": [12, 9], "floors": [{"mass": 1e5, "height": 3}] * 3}
    structure |= {"frames": frames, "damping_model": "dashpots"}
    for direction in "xy":
        found, expected = (point(STUDY | {"structure": own, "direction": direction}) for own in (BUILDING, structure))
        for name in ("displacement_rms", "torque_rms", "shear_cov", "complex_eigenvalue"):
            assert_allclose(found[name], expected[name], rtol=1e-8, err_msg=name)
        for suffix, factor in (("_rms", 1.5), ("_rate", 1)):
            shears = expected["frame_shear" + suffix]
            moments = found["each_column_moment" + suffix].reshape(shears.shape)
            assert_allclose(moments, factor * shears, rtol=1e-8, atol=1e-9)


def test_the_moments_at_the_edges_are_those_of_the_corner_columns():
    found = point(STUDY)
    for name, along, location in (("column_moment", "y", "edge_minus"), ("cross_column_moment", "x", "edge_plus")):
        corner = found.at("each_column_moment_rms", column=1, along=along)
        assert corner.all()
        assert_allclose(found.at(f"{name}_rms", location=location), corner)


def test_columns_at_the_corners_are_layout_a():
    corners = [[x, y] for x in ("-500 cm", 5) for y in (-5, 5)]
    listed, lettered = (point(with_structure(plan=[10, 10], column_layout=own)) for own in (corners, " A"))
    assert listed["layout_stiffness_ratio"] == pytest.approx(1.5 * 1.7)
    assert listed["layout_dashpot_ratio"] == pytest.approx(1.5 * 3.1)
    assert lettered["layout_stiffness_ratio"] == pytest.approx(1.5 * 1.7, abs=0.005)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"column_layout": "k"}, "a letter from a to i"),
        ({"column_layout": [[0, 0], [12, 9]]}, "column 2 lies outside"),
        ({"column_layout": [[0, 1], [3, 2]]}, "mean y is 1.5 m"),
        ({"column_layout": [[1, 0], [1, 0]]}, "one point"),
        ({"column_layout": [1, 2]}, "column 1 is not a pair"),
        ({"frequency_ratio": 1}, "contradicts"),
        ({"torsional_dashpot_ratio": 1}, "contradicts"),
        ({"column_layout": None}, "Give `frequency_ratio` or `column_layout`"),
    ],
)
def test_a_layout_that_cannot_hold_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        remarks_on(with_structure(**changes))


def test_two_eccentricities_are_remarked_on():
    assert not remarks_on(STUDY)
    assert "e/r = 0.077" in remarks_on(with_structure(eccentricity=0.1))[0]


@pytest.mark.parametrize(
    ("per", "axis", "middle"), [("stiffness_factor", "stiffness_scale", 1), ("e_over_r", "eccentricity", 0.2)]
)
def test_slopes_are_central_differences(per, axis, middle):
    """The dashpots of a scaled building follow √K, so `damping` is set to hold them fixed."""
    steps = middle + np.array([-1e-5, 0, 1e-5])
    cases = [{axis: own, "damping": 0.05 / own**0.5 if middle == 1 else 0.05} for own in steps.tolist()]
    found = computed(with_structure(eccentricity=0.2), slopes=True, cases=cases)
    for name in ("shear", "cross_column_moment", "modal_frequency", "modal_damping", "effective_mass"):
        values = found.get(f"{name}_rms", found.get(name))
        slope, scale = found[f"{name}_slope"].sel(per=per)[1], float(values.max())
        assert_allclose(slope, (values[2] - values[0]) / 2e-5, rtol=1e-4, atol=1e-5 * scale, err_msg=name)


def test_the_slopes_by_mass_are_the_reports_equation_3_13():
    found = point(STUDY | {"slopes": True})
    for name in ("modal_frequency", "modal_damping"):
        slope = found.at(f"{name}_slope", per="mass_factor", eigenproblem="normal")
        assert_allclose(slope, -found.at(name, eigenproblem="normal") / 2)
    assert_allclose(found.at("effective_mass_slope", per="mass_factor"), found["effective_mass"], atol=1e-6)
    assert found["effective_mass"].sum() == pytest.approx(3e5)
