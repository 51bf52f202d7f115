"""The responses for each sign of the shift, their lower bound, and ICQC in a few modes."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from relations.points import point, settings_of
from support import BUILDING, EC8, TABLE

from rsa_kernels import motion
from rsa_kernels.studies.contract import Caution

STUDY = {"kind": "icqc", "structure": BUILDING, "motion": EC8, "interval": True}


@pytest.mark.parametrize(("direction", "offset", "width"), [("y", "mass_offset_x", 12), ("x", "mass_offset_y", 9)])
def test_each_shift_is_the_building_with_its_masses_moved_that_way(direction, offset, width):
    found = point(STUDY | {"direction": direction})
    moved = [
        point(STUDY | {"structure": BUILDING | {offset: own * width}, "direction": direction}) for own in (0.05, -0.05)
    ]
    expected = [own.at("drift", approach="nominal") for own in moved]
    assert_allclose(found.at("drift_shifted", approach="exact"), expected)
    assert_allclose(found.at("drift_lower_bound", approach="exact"), np.min(expected, axis=0))
    assert np.isnan(found.at("drift_lower_bound", approach="static_torque")).all()


def test_icqcs_interval_follows_the_exact_one_under_the_spectrum_of_white_noise():
    """All that differs there is that ICQC holds C, and `exact` the damping ratios."""
    periods = np.geomspace(0.03, 1, 2000)
    spectrum = {"type": "spectrum_table", "periods": periods.tolist(), "accelerations": (periods**-0.5).tolist()}
    noise = {"motion": spectrum, "accidental_eccentricity": 0.001}
    found = point(STUDY | noise | {"structure": BUILDING | {"frequency_ratio": 1.5}})
    icqc, exact = (found.at("torque_shifted", approach=own) for own in ("icqc", "exact"))
    assert_allclose(icqc[0] - icqc[1], exact[0] - exact[1], rtol=0.01)
    bounds = found.at("torque", approach="icqc") ** 2 + found.at("torque_lower_bound", approach="icqc") ** 2
    assert_allclose(bounds, 2 * found.at("torque", approach="nominal") ** 2)


def test_the_peak_of_two_directions_is_the_largest_of_four_shifts():
    found = point(STUDY | {"structure": TABLE, "directional_rule": "srss"})
    assert found.layout.labels["shift"] == ["plus_plus", "plus_minus", "minus_plus", "minus_minus"]
    for approach in ("nominal", "icqc", "subspace", "exact"):
        assert_allclose(found.at("shear_shifted", approach=approach).max(axis=0), found.at("shear", approach=approach))


@pytest.mark.parametrize("count", [2, 5, 21])
def test_icqc_in_a_few_modes_is_equation_42_in_those_modes(count):
    study = STUDY | {"structure": TABLE, "icqc_modes": count}
    found, model = point(study), settings_of(study).model()
    squares, shapes = (own[..., :count] for own in scipy.linalg.eigh(model.stiffness, model.mass))
    coupling = np.zeros_like(model.mass)
    coupling[7:14, 14:] = np.diag(np.diag(model.mass)[:7] * model.floors.plan[:, 0])
    participation, system = shapes.T @ model.loads["y"], np.eye(2 * count, k=count)
    system[count:] = -np.c_[np.diag(squares), np.diag(0.1 * np.sqrt(squares))]
    rate = np.vstack([0 * system[count:], -shapes.T @ (coupling + coupling.T) @ shapes @ system[count:]])
    drive = np.r_[0 * squares, participation]
    nominal = scipy.linalg.solve_continuous_lyapunov(system, -np.outer(drive, drive))
    change = scipy.linalg.solve_continuous_lyapunov(system, -rate @ nominal - nominal @ rate.T)
    deviation = np.sqrt(np.diag(nominal)[:count]) * np.sign(participation)
    rho, r = (own[:count, :count] / np.outer(deviation, deviation) for own in (nominal, change))
    roof = shapes[13] * participation * motion.ec8(3, "B")(2 * np.pi / np.sqrt(squares), 0.05) / squares
    expected = np.sqrt(roof @ rho @ roof + np.array([0.05, -0.05]) * (roof @ r @ roof))
    assert_allclose(found.at("displacement_shifted", approach="icqc", storey=7, location="centre"), expected, 1e-7)
    assert (found.cautions == Caution.low_effective_mass) == (count < 21)  # Five hold the mass, but not the twist.
    if count == 21:
        assert_allclose(found["modal_correlation"], rho, atol=1e-6)
        assert_allclose(found["interval_coefficient"], r, rtol=1e-5, atol=1e-6)


def test_icqc_without_a_twisting_mode_misses_the_shift_and_warns():
    study = STUDY | {"structure": BUILDING | {"eccentricity": 0, "frequency_ratio": 1.2}, "approaches": ["icqc"]}
    swaying, twisting = (point(study | {"icqc_modes": count}) for count in (2, 3))
    assert_allclose(swaying["displacement"], point(study | {"approaches": ["nominal"]})["displacement"], 0.02)
    assert (swaying.cautions, twisting.cautions) == (1, 0)
