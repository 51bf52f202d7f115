import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import BUILDING, CLOUGH_PENZIEN, EC8, TABLE, computed

from rsa_kernels import dynamics, motion, structures
from rsa_kernels.dynamics.modes import eigenpairs
from rsa_kernels.methods.modal_rules import ModalAnalysis, Shaking

RULES = ["abs", "srss", "cqc", "rosenblueth", "gupta", "missing_mass", "complex_cqc"]
FLAT = {"type": "spectrum_table", "periods": [0, 10], "accelerations": [4, 4]}


def rules(structure=BUILDING, motion=EC8, **settings):
    return computed(
        {"kind": "modal_response", "structure": structure, "motion": motion, "approaches": RULES}, **settings
    )


def test_cqc_takes_the_ratio_of_frequencies_not_of_their_squares():
    assert dynamics.cqc_correlation(np.array([9.0, 10.0]), np.full(2, 0.05))[0, 1] == pytest.approx(0.473028, abs=5e-7)


@given(st.lists(st.tuples(st.floats(0.5, 200), st.floats(0.002, 1.5)), min_size=2, max_size=6))
def test_cqc_is_the_correlation_under_white_noise(modes):
    frequency, damping = np.transpose(modes)
    size = len(modes)
    state = np.block(
        [[np.zeros((size, size)), np.eye(size)], [-np.diag(frequency**2), -np.diag(2 * damping * frequency)]]
    )
    drive = np.repeat([0.0, 1.0], size)
    covariance = scipy.linalg.solve_continuous_lyapunov(state, -np.outer(drive, drive))[:size, :size]
    deviation = np.sqrt(np.diag(covariance))
    assert_allclose(
        dynamics.cqc_correlation(frequency, damping), covariance / np.outer(deviation, deviation), atol=1e-7
    )


@pytest.mark.parametrize("coupled", [[], [(0, 3)], [(0, 3), (1, 3)], [(0, 1), (1, 2)]])
def test_modes_match_scipy_for_lumped_and_consistent_masses(coupled):
    mass, root = np.diag([1.0, 2, 3, 9]), np.random.default_rng(0).random((4, 4))
    for i, j in coupled:
        mass[i, j] = mass[j, i] = 0.7
    values, shapes = eigenpairs(mass, root @ root.T + np.eye(4))
    assert_allclose(values, scipy.linalg.eigvalsh(root @ root.T + np.eye(4), mass), 1e-12)
    assert_allclose(shapes.T @ mass @ shapes, np.eye(4), atol=1e-12)


def test_every_rule_gives_the_ordinate_for_one_excited_mode():
    found = rules(BUILDING | {"storeys": 1, "eccentricity": 0, "frequency_ratio": 1})
    assert_allclose(found.shear.values.ravel(), 1e5 * 3 * 1.2 * 2.5, 1e-9)
    assert found.mass_captured == pytest.approx(1)


def test_rosenblueth_meets_its_formula_and_tends_to_cqc_for_long_motions():
    frequency, damping = np.array([9.0, 10.0]), np.full(2, 0.05)
    spread = np.sqrt(1 - 0.05**2) / (0.05 * 19 + 4 / 10)
    assert dynamics.rosenblueth_correlation(frequency, damping, 10)[0, 1] == pytest.approx(1 / (1 + spread**2))
    assert dynamics.rosenblueth_correlation(frequency, damping, 1e9)[0, 1] == pytest.approx(0.473028, rel=0.005)


def test_gupta_gives_the_static_answer_for_a_rigid_building_and_cqc_for_a_soft_one():
    rigid = rules(BUILDING | {"period": 0.01}, FLAT, periodic_frequency=5)
    assert_allclose(rigid.shear.sel(approach="gupta"), [12e5, 8e5, 4e5], 1e-9)
    soft = rules(BUILDING | {"period": 3}, periodic_frequency=5)
    assert_allclose(soft.shear.sel(approach="gupta"), soft.shear.sel(approach="cqc"), 1e-9)


def test_missing_mass_adds_the_omitted_mass_at_the_zero_period_acceleration():
    found = rules(
        BUILDING | {"eccentricity": 0, "stiffness_ratio": 2, "frequency_ratio": 2, "storeys": 8}, FLAT, modes=1
    )
    share, shear = found.mass_captured.item(), found.shear.sel(storey=1) / (8e5 * 4)
    assert share < 0.9
    assert found.warning == 1
    assert_allclose(shear.sel(approach=["cqc", "missing_mass"]), [share, np.hypot(share, 1 - share)], 1e-9)


def test_complex_cqc_is_cqc_under_classical_damping():
    found = rules(TABLE | {"damping_model": "rayleigh"})
    assert_allclose(found.torque.sel(approach="complex_cqc"), found.torque.sel(approach="cqc"), 1e-7)


def test_complex_cqc_is_exact_for_the_spectrum_of_white_noise():
    building = structures.with_storey_dashpots(structures.uniform_building(3, (9, 9), 1e5, 30.0, 0.1, 1.0), 0.1, 6.0)
    inverse, size = np.linalg.inv(building.mass), building.size
    state = np.block(
        [[np.zeros((size, size)), np.eye(size)], [-inverse @ building.stiffness, -inverse @ building.dashpots]]
    )
    drive = np.r_[np.zeros(size), inverse @ building.loads["y"]]
    rms = np.sqrt(np.diag(scipy.linalg.solve_continuous_lyapunov(state, -np.outer(drive, drive)))[3:size])
    analysis = ModalAnalysis(building, dynamics.solve_modes(building, dynamics.Damping("dashpots")), np.eye(size)[3:])
    white = Shaking(lambda period, damping: np.sqrt(2 * np.pi / period / (4 * damping)))
    assert_allclose(analysis.peak("complex_cqc", "y", white), rms, 1e-7)
    assert np.abs(analysis.peak("cqc", "y", white) / rms - 1).max() > 0.02


def test_drifts_are_combined_from_their_own_modal_values():
    found = rules(BUILDING | {"storeys": 9, "period": 2}).sel(approach="cqc", location="centre")
    assert found.drift[-1] > 1.1 * (found.displacement[-1] - found.displacement[-2])


def test_two_directions_follow_their_rules():
    two = {"approaches": ["cqc"], "orthogonal_ratio": 0.7}
    along_y, along_x = (rules(TABLE, direction=axis, **two).torque for axis in "yx")
    along_x = 0.7 * along_x
    assert_allclose(rules(TABLE, directional_rule="srss", **two).torque, np.hypot(along_y, along_x), 1e-12)
    expected = np.maximum(along_y + 0.3 * along_x, 0.3 * along_y + along_x)
    assert_allclose(rules(TABLE, directional_rule="100/30", **two).torque, expected, 1e-12)
    turned = rules(TABLE, directional_rule="cqc3", grid={"angle": np.arange(0, 180, 1.0)}, **two).torque
    assert_allclose(turned.sel(angle=0), np.hypot(along_y, along_x), 1e-9)
    assert_allclose(rules(TABLE, directional_rule="cqc3", **two).torque, turned.max("angle"), 1e-4)


@pytest.mark.parametrize("model", ["modal", "stiffness_proportional", "rayleigh", "dashpots"])
def test_damping_models_give_their_ratios(model):
    found = rules(BUILDING | {"damping_model": model, "damping": 0.03})
    w = found.circular_frequency.values
    storey = np.pi / (0.5 * np.sin(np.pi / 14))
    ratios = {
        "modal": w / w,
        "stiffness_proportional": w / w[0],
        "rayleigh": (w[0] * w[2] / w + w) / (w[0] + w[2]),
        "dashpots": w / storey,
    }
    assert_allclose(found.modal_damping, 0.03 * ratios[model], 1e-9)


def test_a_behaviour_factor_returns_to_displacements_but_not_to_forces():
    elastic, reduced = (rules(BUILDING | {"storeys": 1, "period": 0.3}, EC8 | q) for q in ({}, {"behaviour_factor": 4}))
    assert_allclose(reduced.shear.sel(approach="cqc"), elastic.shear.sel(approach="cqc") / 4, 1e-9)
    assert_allclose(reduced.drift.sel(approach="cqc"), elastic.drift.sel(approach="cqc"), 1e-9)
    assert "multiplied by 4" in reduced.attrs["displacements"]


def test_cqc_is_near_the_mean_of_simulated_time_histories():
    found = rules(motion=CLOUGH_PENZIEN, approaches=["cqc", "time_history"], samples=200)
    assert np.abs(found.shear_error).max() < 0.07
    assert (found.shear_standard_error < 0.02 * found.shear.sel(approach="time_history")).all()


def test_a_table_is_never_extrapolated_silently():
    table = {"type": "spectrum_table", "periods": [0, 1], "accelerations": [2, 5]}
    found = rules(motion=table, grid={"period": [0.5, 2], "extrapolate": [False, True]})
    assert found.status.values.tolist() == [[0, 0], [3, 0]]
    assert found.warning.values.tolist() == [[0, 0], [0, 2]]
    assert np.isnan(found.shear[1, 0]).all()


@pytest.mark.parametrize(
    "frames",
    [
        [(90, [-5, 0], 1e8), (90, [5, 0], 1e8), (0, [0, -3], 1e8), (0, [0, 3], 2e8)],
        [(a + 90, [5 * np.cos(np.radians(a)), 5 * np.sin(np.radians(a))], 2e8) for a in (10, 130, 250)],
    ],
)
def test_a_response_that_symmetry_forbids_is_zero_and_has_no_error(frames):
    listed = [{"name": str(i), "angle": a, "through": at, "stiffness": k} for i, (a, at, k) in enumerate(frames)]
    building = {
        "type": "frame_building",
        "plan": [12, 12],
        "floors": [{"mass": 2e5, "height": 3}] * 3,
        "frames": listed,
    }
    found = rules(building, {"type": "simulated", "target": CLOUGH_PENZIEN}, approaches=None)
    assert (found.torque == 0).all()
    assert np.isnan(found.torque_error).all()


def test_scale_factors_act_as_mass_and_stiffness():
    found = rules(TABLE, grid={"mass_scale": [1, 4], "stiffness_scale": [1, 9]}).circular_frequency
    assert_allclose(found / found[0, 0], np.broadcast_to([[[1], [3]], [[0.5], [1.5]]], found.shape), 1e-9)


def test_the_public_kernels_serve_without_a_study():
    building = structures.uniform_building(1, (10, 10), 1e5, 4 * np.pi)
    modes, found = dynamics.solve_modes(building), structures.responses(building)
    amplitudes = (
        modes.participation(building.loads["y"])
        * motion.ec8(3.0, "B")(2 * np.pi / modes.frequency)
        / modes.frequency**2
    )
    peaks = dynamics.combine(
        found.rows @ modes.shapes * amplitudes, dynamics.cqc_correlation(modes.frequency, modes.damping)
    )
    assert_allclose(found.split(peaks)["shear"], [9e5])
