"""Dashpots on moving supports, against the equation of motion in absolute coordinates."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import CLOUGH_PENZIEN, KANAI_TAJIMI, computed

from rsa_kernels.studies.contract import Caution


def chain(*links):
    """Support, two masses, support."""
    drifts = np.diff(np.eye(4), axis=0)
    return drifts.T @ np.diag(links) @ drifts


MASS, STIFFNESS, DASHPOTS = np.diag([0, 1e5, 2e5, 0]), chain(4e6, 9e6, 6e6), chain(6e5, 1e5, 2e4)
FREE, HELD = [1, 2], [0, 3]


def analysed(folder, dashpots=DASHPOTS, damping=None, **settings):
    np.savez(folder / "m.npz", M=MASS, K=STIFFNESS, C=dashpots)
    file = str(folder / "m.npz")
    structure = {"type": "matrices", "mass": file, "stiffness": file}
    structure |= damping or {"damping_model": "dashpots", "damping_matrix": file}
    structure["supports"] = [{"position": 0, "y": 1}, {"position": 150, "y": 4}]
    structure["responses"] = [{"name": "stroke", "unit": "m", "dofs": [2, 1], "coefficients": [1, -1]}]
    waves = {"motion": CLOUGH_PENZIEN, "coherency": {"type": "fully_coherent"}, "wave_speed": 300}
    return computed(
        {"kind": "multi_support", "structure": structure} | ({} if "support_motions" in settings else waves), **settings
    )


def stroke_per_ground_displacement(frequency):
    """(frequency, support)."""
    w = frequency[:, None, None]
    whole = STIFFNESS + 1j * w * DASHPOTS - w**2 * MASS
    return -np.linalg.solve(whole[:, FREE][:, :, FREE], whole[:, FREE][:, :, HELD])[:, 0] - [1, 0]


def test_the_rms_and_the_simulated_peaks_include_the_velocity_of_the_supports(tmp_path):
    w = np.linspace(1e-3, 150, 60_000)
    soil = (15**4 + (18 * w) ** 2) / ((15**2 - w**2) ** 2 + (18 * w) ** 2)
    displacement = 0.01 * soil / ((1.5**2 - w**2) ** 2 + (1.8 * w) ** 2)
    stroke = (stroke_per_ground_displacement(w) * np.exp(-1j * np.outer(w, [0, 0.5]))).sum(axis=1)
    found = analysed(tmp_path, approaches=["msrs", "random_vibration", "monte_carlo"], samples=60).sel(part="total")
    assert found.stroke_rms == pytest.approx(np.sqrt(2 * np.trapezoid(abs(stroke) ** 2 * displacement, w)), rel=1e-5)
    assert abs(found.stroke_error.sel(approach="monte_carlo")) < 0.06
    assert found.warning & Caution.support_dashpots_ignored


def test_the_time_history_includes_it(tmp_path):
    times = np.arange(2048) * 0.01
    moved = np.array([0.05 * np.exp(-((times - at) ** 2)) * np.sin(9 * (times - at)) for at in (8, 8.4)])
    w, spectra = 2 * np.pi * np.fft.rfftfreq(len(times), 0.01), np.fft.rfft(moved)
    motions = []
    for index, acceleration in enumerate(np.fft.irfft(-(w**2) * spectra)):
        np.savetxt(tmp_path / f"{index}.txt", acceleration)
        motions.append({"type": "record", "file": str(tmp_path / f"{index}.txt"), "unit": "m/s^2", "time_step": 0.01})
    exact = np.abs(np.fft.irfft((stroke_per_ground_displacement(w).T * spectra).sum(axis=0))).max()
    found = analysed(tmp_path, support_motions=motions, approaches=["time_history"])
    assert found.stroke.sel(part="total").item() == pytest.approx(exact, rel=3e-3)


def test_a_rayleigh_matrix_is_the_rayleigh_rule(tmp_path):
    low, high = np.sqrt(scipy.linalg.eigvalsh(STIFFNESS[1:3, 1:3], MASS[1:3, 1:3]))
    matrix = analysed(tmp_path, 0.1 / (low + high) * (low * high * MASS + STIFFNESS))
    assert_allclose(matrix.stroke, analysed(tmp_path, damping={"damping_model": "rayleigh"}).stroke, 1e-9)
    assert matrix.warning == 0


def test_supports_that_move_as_one_put_no_load_through_dashpots(tmp_path):
    same = {"motion": KANAI_TAJIMI, "coherency": {"type": "fully_coherent", "wave_passage": False}, "wave_speed": None}
    dashpots = DASHPOTS + 0.3 * MASS
    held = np.pad(dashpots[1:3, 1:3], 1)
    assert_allclose(analysed(tmp_path, dashpots, **same).stroke_rms, analysed(tmp_path, held, **same).stroke_rms, 1e-6)


def test_an_unbounded_relative_velocity_gives_no_stationary_answer(tmp_path):
    found = analysed(tmp_path, motion=KANAI_TAJIMI, coherency={"type": "independent"})
    assert found.stroke_rms.isnull().all()
    assert found.warning & Caution.approach_undefined
    assert analysed(tmp_path, motion=KANAI_TAJIMI).stroke_rms.notnull().all()


def test_rayleigh_damping_keeps_its_modes_when_fewer_are_used():
    frame = {"type": "shear_frame", "storeys": 6, "separation": 30, "floor_mass": 1e5, "period": 0.6}
    study = {"kind": "multi_support", "motion": CLOUGH_PENZIEN, "coherency": {"type": "independent"}, "modes": 2}
    periods = computed(kind="modal_response", structure=frame, motion=KANAI_TAJIMI).modal_period.values[[0, 2]]
    by_modes, by_periods = (
        computed(study, structure=frame | {"damping_model": "rayleigh"} | own)
        for own in ({}, {"rayleigh_periods": periods.tolist()})
    )
    assert_allclose(by_modes.shear, by_periods.shear, 1e-9)


def test_the_residual_vectors_of_a_lightly_damped_bridge_do_not_flag_it():
    bridge = {"type": "bridge", "spans": [60, 40], "mass_per_length": 1e4, "flexural_rigidity": 2e11}
    bridge |= {"damping_model": "dashpots", "damping": 0.02}
    found = computed(kind="multi_support", structure=bridge, motion=CLOUGH_PENZIEN, coherency={"type": "independent"})
    assert found.status == 0


def test_modes_that_miss_the_main_one_are_not_excused_by_residual_vectors():
    bridge = {"type": "bridge", "spans": 2, "separation": 50, "mass_per_length": 1e4, "period": 1}
    study = {"kind": "multi_support", "structure": bridge, "motion": CLOUGH_PENZIEN, "grid": {"modes": [1, 8]}}
    assert computed(study, coherency={"type": "independent"}).warning.values.tolist() == [Caution.low_effective_mass, 0]
