"""Peaks that come after a record's end, against SciPy's solvers on the record followed by zeros."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import BUILDING, computed

from rsa_kernels import dynamics, structures
from rsa_kernels.dynamics.hysteresis import BoucWen, YieldingBuilding
from rsa_kernels.structures.buildings import with_edge_frames

PULSE = np.r_[np.zeros(30), 3 * np.sin(np.linspace(0, 2.5, 13))]


def record(folder, series, name="r.txt"):
    np.savetxt(folder / name, series)
    return {"type": "record", "file": str(folder / name), "unit": "m/s^2", "time_step": 0.01}


@pytest.mark.parametrize("damping", [0, 0.05, 0.999, 1.0, 3.0])
def test_a_short_pulse_has_the_spectrum_of_the_same_pulse_followed_by_silence(damping):
    for period in (0.7, 2.0, 5.0):
        w, padded = 2 * np.pi / period, np.pad(PULSE, (0, 800))
        exact = scipy.signal.lsim(([w**2], [1, 2 * damping * w, w**2]), padded, 0.01 * np.arange(len(padded)))[1]
        assert dynamics.response_spectrum(PULSE, 0.01, period, damping) == pytest.approx(np.abs(exact).max(), rel=1e-6)


def test_an_undamped_oscillator_of_very_long_period_keeps_the_velocity_of_an_impulse():
    w = 2 * np.pi / 5000
    assert dynamics.response_spectrum(PULSE, 0.01, 5000, 0) == pytest.approx(w * PULSE.sum() * 0.01, rel=1e-6)


@pytest.mark.parametrize("damping", [0.002, 0.05])
def test_torque_that_beats_up_long_after_the_pulse_is_found(tmp_path, damping):
    structure = BUILDING | {"storeys": 1, "eccentricity": 0.03, "frequency_ratio": 1.0, "damping": damping}
    for kind in ({"kind": "modal_response"}, {"kind": "ordered_peaks", "orders": [1, 3, 40]}):
        short, long = (
            computed(kind, structure=structure, motion=record(tmp_path, series), approaches=["time_history"])
            for series in (PULSE, np.pad(PULSE, (0, 20_000)))
        )
        assert_allclose(short.torque, long.torque, 1e-10)
        assert np.isfinite(short.torque).all()


def test_undamped_modes_come_into_phase(tmp_path):
    structure = BUILDING | {"storeys": 1, "damping": 0}
    found = computed(kind="modal_response", structure=structure, motion=record(tmp_path, PULSE)).torque
    assert_allclose(found.sel(approach="time_history"), found.sel(approach="abs"), 2e-3)


def test_a_frame_on_several_supports_swings_on(tmp_path):
    frame = {"type": "shear_frame", "separation": 30, "floor_mass": 1e5, "period": 2.0}
    motion = record(tmp_path, PULSE)
    found = computed(kind="multi_support", structure=frame, support_motions=[motion] * 2, approaches=["time_history"])
    exact = dynamics.response_spectrum(PULSE, 0.01, 2.0) / np.pi**2
    assert found.displacement.sel(part="dynamic").item() == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("post_yield_ratio", [0.0, 0.1])
def test_a_yielding_building_slides_on_after_the_pulse(post_yield_ratio):
    frames = with_edge_frames(structures.uniform_building(1, (9, 9), 1e5, 12.0))
    building = YieldingBuilding(frames, dynamics.Damping(), BoucWen(0.5, 0.5, 2, post_yield_ratio))
    strength, times = 1e4, 0.01 * np.arange(len(PULSE) + 1)
    limit = strength / building.stiffness[0, 0]

    def rates(t, state):
        u, v, z = state
        spring = 144 * (post_yield_ratio * u + (1 - post_yield_ratio) * z * limit)
        ground = np.interp(t, times, np.r_[PULSE, 0])
        return v, -ground - 1.2 * v - spring, (v - 0.5 * abs(v) * z * abs(z) - 0.5 * v * z**2) / limit

    exact = np.abs(scipy.integrate.solve_ivp(rates, (0, 3), [0, 0, 0], max_step=0.002).y[0]).max() / limit
    found = building.peak_ductility(np.full((1, 4), strength), [np.array([0 * PULSE, PULSE])], 0.01, 16)
    assert found[0, 0, 0] == pytest.approx(exact, rel=1e-3)
