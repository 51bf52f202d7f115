import tracemalloc

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rsa_kernels import dynamics, structures
from rsa_kernels.dynamics.stepping import Stepper, modal_oscillators

GROUND = np.r_[0, np.random.default_rng(0).standard_normal(2500)]


def by_lsim(mass, damping, stiffness, load, ground, step):
    size, inverse = len(mass), np.linalg.inv(mass)
    state = np.vstack([np.eye(size, 2 * size, size), -inverse @ np.c_[stiffness, damping]])
    system = state, np.r_[np.zeros(size), -inverse @ load][:, None], np.eye(size, 2 * size), np.zeros((size, 1))
    return scipy.signal.lsim(system, ground, np.arange(len(ground)) * step)[1].reshape(len(ground), size)


@given(st.floats(0.1, 20), st.sampled_from([0.02, 0.5, 0.999, 1.5]), st.integers(2, 300))
def test_a_spectrum_is_the_peak_of_the_exact_response(period, damping, steps):
    w, one = 2 * np.pi / period, np.ones((1, 1))
    padded = np.pad(GROUND[:steps], (0, 2 + int(100 * period)))
    exact = np.abs(by_lsim(one, 2 * damping * w * one, w**2 * one, one[0], padded, 0.01)).max() * w**2
    assert dynamics.response_spectrum(GROUND[:steps], 0.01, period, damping) == pytest.approx(exact, rel=1e-8)


def test_short_periods_divide_the_step_and_period_zero_is_the_ground():
    fine = np.interp(np.arange(2500 * 5 + 1) / 5, np.arange(2501), GROUND)
    assert dynamics.response_spectrum(GROUND, 0.01, 0.02) == pytest.approx(
        dynamics.response_spectrum(fine, 0.002, 0.02), rel=1e-10
    )
    assert_allclose(dynamics.response_spectrum(GROUND, 0.01, [0, 1e-4]), np.abs(GROUND).max(), 2e-3)


def test_an_oscillator_does_not_depend_on_its_neighbours():
    periods = np.geomspace(0.03, 8, 700)
    alone = [dynamics.response_spectrum(GROUND, 0.01, period) for period in periods[::50]]
    assert_allclose(dynamics.response_spectrum(GROUND, 0.01, periods)[::50], alone, 1e-13)


@pytest.mark.parametrize(("damping", "twist"), [(0.05, None), (0.05, 5.0), (0.9, 3.0)])
def test_time_histories_are_exact_for_coupling_and_overdamping_dashpots(damping, twist):
    building = structures.with_storey_dashpots(
        structures.uniform_building(3, (9, 9), 1e5, 30.0, 0.2, 1.1), damping, twist
    )
    modes, load = dynamics.solve_modes(building, dynamics.Damping("dashpots")), building.loads["y"]
    exact = by_lsim(building.mass, building.dashpots, building.stiffness, load, GROUND, 0.01)
    assert_allclose(dynamics.time_history(modes, np.eye(9), load, GROUND, 0.01), exact, atol=1e-9 * np.abs(exact).max())


def test_ordered_peaks_are_the_sorted_local_maxima_of_the_magnitude():
    building = structures.uniform_building(2, (9, 9), 1e5, 12.0, 0.2, 1.1)
    modes, rows, load = dynamics.solve_modes(building), np.eye(6)[3:4], building.loads["y"]
    size = np.abs(dynamics.time_history(modes, rows, load, np.pad(GROUND, (0, 1000)), 0.01))[:, 0]
    crests = np.sort(size[scipy.signal.find_peaks(np.r_[size, 0])[0]])[::-1]
    found = Stepper([modal_oscillators(modes, rows, load)], 0.01).ordered_peaks([GROUND], [1, 2, 30, 4000])[:, 0]
    assert_allclose(found, [*crests[[0, 1, 29]], np.nan], 1e-12)


def test_memory_does_not_grow_with_steps_times_modes():
    building = structures.uniform_building(20, (9, 9), 1e5, 30.0, 0.2, 1.1)
    stepper = Stepper([modal_oscillators(dynamics.solve_modes(building), np.eye(60), building.loads["y"])], 0.01)
    stepper.peaks([GROUND])
    long = np.tile(GROUND, 40)
    tracemalloc.start()
    stepper.peaks([long])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.1 * len(long) * 60 * 8
