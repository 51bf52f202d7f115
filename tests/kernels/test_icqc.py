import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import BUILDING, EC8, TABLE, computed, example

from rsa_kernels import motion
from rsa_kernels.methods.icqc import covariance_rate


def icqc(structure=BUILDING, **settings):
    return computed({"kind": "icqc", "structure": structure, "motion": EC8}, **settings)


@pytest.mark.parametrize("frequency", [[5, 9, 9.5, 30], [7, 7, 7, 20]])
def test_the_closed_form_is_the_derivative_of_the_lyapunov_solution(frequency):
    random, frequency, damping = np.random.default_rng(1), np.array(frequency, float), np.array([0.02, 0.05, 0.03, 0.1])
    participation, rate = random.standard_normal(4), random.standard_normal((4, 4))
    rate += rate.T

    def covariance(step):
        forces = np.linalg.solve(
            np.eye(4) + step * rate, np.c_[np.diag(frequency**2), np.diag(2 * damping * frequency)]
        )
        drive = np.r_[np.zeros(4), participation]
        return scipy.linalg.solve_continuous_lyapunov(np.vstack([np.eye(4, 8, 4), -forces]), -np.outer(drive, drive))[
            :4, :4
        ]

    expected = (covariance(1e-6) - covariance(-1e-6)) / 2e-6
    assert_allclose(
        covariance_rate(frequency, damping, participation, rate)[0], expected, atol=1e-7 * np.abs(expected).max()
    )


def test_nominal_and_exact_match_opensees(peers):
    table = peers.seven_storeys()
    found = icqc(TABLE, accidental_eccentricity=0, grid={"mass_offset_x": [0, 1.3]}).displacement.sel(location="centre")
    for shift in (0, 1.3):
        assert_allclose(
            found.sel(mass_offset_x=shift, approach="nominal"),
            peers.spectrum_analysis(table, shift, motion.ec8(3, "B")),
            1e-7,
        )
    radius, lateral = np.sqrt(225 / 12), np.full(3, 1e5 * (np.pi / (0.5 * np.sin(np.pi / 14))) ** 2)
    table = {"mass": [1e5] * 3, "inertia": [1e5 * radius**2] * 3, "kx": lateral, "ky": lateral, "ey": [0] * 3}
    table |= {"k_theta": lateral * (1.1 * radius) ** 2, "ex": [0.15 * radius] * 3}
    shifted = [peers.spectrum_analysis(table, shift, motion.ec8(3, "B")) for shift in (-0.6, 0.6)]
    assert_allclose(icqc().displacement.sel(approach="exact", location="centre"), np.max(shifted, axis=0), 1e-7)


def test_a_symmetric_plan_has_no_icqc_torque_and_no_first_order_change_at_the_centre():
    found = icqc(BUILDING | {"eccentricity": 0}, grid={"frequency_ratio": [1, 1 + 1e-7, 1.5]})
    assert_allclose(found.torque_error.sel(approach="icqc"), -1)
    centre = found.displacement.sel(location="centre")
    assert_allclose(centre.sel(approach="icqc"), centre.sel(approach="nominal"), 1e-9)
    assert_allclose(found.displacement[0], found.displacement[1], 1e-4)


def test_static_torque_adds_the_shear_times_the_shift():
    found = icqc(TABLE | {"file": example("agarwal_gupta", 1)["structure"]["file"]})
    added = found.torque.sel(approach="static_torque") - found.torque.sel(approach="nominal")
    assert_allclose(added, 0.05 * 25 * found.shear.sel(approach="nominal"), 1e-9)


@pytest.mark.parametrize("model", ["modal", "rayleigh"])
def test_subspace_is_exact_with_every_mode(model):
    found = icqc(TABLE | {"damping_model": model}, modes=21, directional_rule="srss")
    assert np.abs(found.torque_error.sel(approach="subspace")).max() < 1e-9


def test_subspace_with_a_third_of_the_modes_is_within_a_fifth_of_a_per_cent_at_the_roof():
    grid = {"eccentricity": np.linspace(0, 0.4, 21), "frequency_ratio": np.linspace(0.6, 2, 29)}
    found = icqc(BUILDING | {"storeys": 9, "period": 0.9, "plan": [20, 20]}, grid=grid, outputs={"storeys": 9})
    assert np.abs(found.displacement_error.sel(approach="subspace")).max() < 0.002


def test_shaking_along_x_is_shaking_the_turned_building_along_y():
    building = example("modal_response")["structure"]
    turned = building | {"plan": building["plan"][::-1], "frames": []}
    for frame in building["frames"]:
        x, y = (float(str(place).removesuffix(" m")) for place in frame["through"])
        turned["frames"].append(frame | {"angle": frame["angle"] - 90, "through": [y, -x]})
    first, second = icqc(building), icqc(turned, direction="x")
    for name in ("shear", "torque", "frame_shear"):
        assert_allclose(second[name], first[name], 1e-8)
    assert_allclose(second.drift.sel(location="edge_minus"), first.drift.sel(location="edge_plus"), 1e-8)


def test_monte_carlo_confirms_exact():
    found = icqc(approaches=["exact", "monte_carlo"], samples=60)
    assert np.abs(found.displacement_error).max() < 0.07
    assert (found.displacement_standard_error / found.displacement.sel(approach="exact")).max() < 0.03


def test_an_impossible_building_is_flagged_and_its_neighbours_stand():
    found = icqc(grid={"eccentricity": [0.2, 1.1, 2]})
    assert found.status.values.tolist() == [0, 1, 1]
    assert np.isnan(found.shear[1:]).all()
    assert_allclose(found.shear[0], icqc(BUILDING | {"eccentricity": 0.2}).shear, 1e-12)
