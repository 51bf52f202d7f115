"""Displacements, standard deviations and the design by the code, each against a calculation in the time domain."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from relations.points import point, settings_of, table
from support import BUILDING, CLOUGH_PENZIEN, EC8, GROUND, KANAI_TAJIMI, computed

from rsa_kernels import InputError
from rsa_kernels.methods import linearisation

SMALL = BUILDING | {"storeys": 2, "damping_model": "stiffness_proportional"}
RATIOS = {"y_minus": [0.03, 0.3], "x_plus": 0.5}
STUDY = {"kind": "ductility", "structure": SMALL, "motion": KANAI_TAJIMI, "post_yield_ratios": RATIOS}
KEPT = np.array([0.03, 0.1, 0.1, 0.5, 0.3, 0.1, 0.1, 0.5])


def covariance(system, inputs):
    """Of a state that two Kanai-Tajimi motions drive through `inputs`."""
    (intensity, w, z), size = GROUND, len(system)
    soil = np.array([[0, 1], [-(w**2), -2 * z * w]])
    whole = scipy.linalg.block_diag(system, soil, soil)
    whole[:size, size:] = np.kron(inputs, soil[1])
    return scipy.linalg.solve_continuous_lyapunov(whole, -np.diag([0] * size + [0, 2 * np.pi * intensity] * 2))


def state_matrices(building, a2, a3, kept):
    """The equivalent linear building on (u, u̇, z), with z in metres."""
    rows, springs, dofs = building.drifts, building.stiffness.ravel(), building.structure.size
    forces = np.hstack([rows.T * kept * springs @ rows, building.dashpots, rows.T * (1 - kept) * springs])
    inverse, hysteresis = np.linalg.inv(building.structure.mass), np.hstack([0 * rows, a2[:, None] * rows, np.diag(a3)])
    inputs = np.vstack([np.zeros((dofs, 2)), -inverse @ building.loads, np.zeros((len(rows), 2))])
    return np.vstack([np.eye(dofs, forces.shape[1], dofs), -inverse @ forces, hysteresis]), inputs


def test_standard_deviations_solve_the_covariance_equation_with_a_ratio_for_each_element():
    study = STUDY | {"approaches": ["truncated"], "simulation_step": 0.002}
    found, building = point(study), settings_of(study)._building()
    a2, a3, rows = found["equivalent_a2"].ravel(), found["equivalent_a3"].ravel(), building.drifts
    moments = covariance(*state_matrices(building, a2, a3, KEPT))
    velocity, yielding = np.sqrt(np.diag(rows @ moments[6:12, 6:12] @ rows.T)), found["strength"] / building.stiffness
    z, floors = np.sqrt(np.diag(moments)[12:20]), np.sqrt(np.diag(moments)[:6]).reshape(3, 2)
    assert_allclose(found["drift_rms"].ravel() ** 2, np.diag(rows @ moments[:6, :6] @ rows.T), 1e-4)
    assert_allclose(found["drift_velocity_rms"].ravel(), velocity, 1e-4)
    assert_allclose((found["hysteretic_rms"] * yielding).ravel(), z, 1e-4)
    assert_allclose(found["floor_displacement_rms"][0], floors[:2].T, 1e-4)
    assert_allclose(found["floor_rotation_rms"][0], floors[2], 1e-4)
    correlation = np.diag(rows @ moments[6:12, 12:20]) / velocity / z
    state = velocity / yielding.ravel(), z / yielding.ravel(), correlation
    assert_allclose([a2, a3], linearisation.equivalent_coefficients(building.law, "truncated", *state), 1e-4)

    system, inputs = state_matrices(building, 0 * a2, 0 * a3, 1.0)
    elastic = covariance(system[:12, :12], inputs[:12])
    whole = np.hstack([system[6:12, :12], np.kron(inputs[6:12], [-(GROUND[1] ** 2), -2 * GROUND[1] * GROUND[2]])])
    for name, own, tolerance in (
        ("drift", np.eye(6, 16), 1e-4),
        ("velocity", np.eye(6, 16, 6), 1e-4),
        ("acceleration", whole, 3e-3),
    ):
        expected = np.sqrt(np.diag(rows @ own @ elastic @ own.T @ rows.T))
        assert_allclose(found[f"elastic_{name}_rms"].ravel(), expected, tolerance)


def test_the_time_history_gives_the_movements_of_a_general_solver():
    series = 6 * np.random.default_rng(1).standard_normal((2, 60))
    series = np.pad(scipy.signal.resample(series, 150, axis=1) * np.hanning(150), ((0, 0), (0, 50)))
    record = {"type": "record", "file": table(series.T), "unit": "m/s^2", "time_step": 0.01, "components": [1, 2]}
    strengths = dict.fromkeys(["y_minus", "y_plus", "x_minus", "x_plus"], 1e5)
    study = STUDY | {"motion": record, "approaches": ["monte_carlo"], "strengths": strengths}
    found, building = point(study), settings_of(study)._building()
    rows, yielding, times = building.drifts, 1e5 / building.stiffness.ravel(), 0.01 * np.arange(300)
    system, inputs = state_matrices(building, np.ones(8), np.zeros(8), KEPT)

    def rate(time, state):
        change = system @ state + inputs @ [np.interp(time, times[:200], own) for own in series]
        v, z = change[12:], state[12:] / yielding
        return np.r_[change[:12], v - z**2 * (np.abs(v) * z + v * np.abs(z)) / 2]

    states = scipy.integrate.solve_ivp(rate, times[[0, -1]], np.zeros(20), t_eval=times, max_step=0.004).y
    energy = np.cumsum((series**2).sum(axis=0))
    start, stop = np.searchsorted(energy / energy[-1], [0.05, 0.95]) + 1
    assert found["ductility"].max() > 3
    for name, history in {
        "drift": rows @ states[:6],
        "drift_velocity": rows @ states[6:12],
        "hysteretic": states[12:] / yielding[:, None],
        "floor_displacement": states[[0, 2, 1, 3]],
        "floor_rotation": states[4:6],
    }.items():
        assert_allclose(found[f"{name}_rms"].ravel(), np.sqrt((history[:, start:stop] ** 2).mean(axis=1)), 0.01)
        if name in found.values:
            assert_allclose(found[name].ravel(), np.abs(history).max(axis=1), 0.01)


def test_the_densities_of_drift_give_its_means_and_one_storey_moves_by_its_drift():
    symmetric = SMALL | {"storeys": 1, "eccentricity": 0}
    found = point({"kind": "ductility", "structure": symmetric, "motion": CLOUGH_PENZIEN, "strength_reduction": 5})
    levels = found["drift_level"]
    for name in ("drift", "elastic_drift"):
        moment = found[f"{name}_density"] * levels
        assert_allclose(np.trapezoid(moment, np.broadcast_to(levels, moment.shape)), found[name], 0.005)
    assert_allclose(found["floor_displacement"], found["drift"][..., [2, 0]], 1e-9)
    assert not found["floor_rotation"].any()


def test_frequencies_in_pieces_and_a_lumped_input_change_nothing(monkeypatch):
    series = np.random.default_rng(0).standard_normal((2, 2)) @ np.random.default_rng(1).standard_normal((2, 900))
    record = {"type": "record_psd", "file": table(series.T), "unit": "m/s^2", "time_step": 0.02, "components": [1, 2]}
    study = STUDY | {"motion": record, "approaches": ["gaussian"], "strength_reduction": 1}
    found = point(study)
    monkeypatch.setattr(linearisation, "HELD", 8 * 300)
    monkeypatch.setattr(linearisation.Linearisation, "_lumped", property(lambda self: self._input))
    for name, values in point(study).values.items():
        assert_allclose(found[name], values, atol=2e-5 * np.abs(values).max(), err_msg=name)
    variance = 2 * np.trapezoid(
        found["ground_density"][:3], 2 * np.pi * np.array(found.layout.labels["band_frequency"])
    )
    assert_allclose(variance, np.cov(series)[[0, 1, 0], [0, 1, 1]], 0.1)


def test_on_one_symmetric_storey_two_modes_are_all_that_act():
    study = STUDY | {"structure": SMALL | {"storeys": 1, "eccentricity": 0}, "post_yield_ratios": None}
    found = point(study | {"design": "two_modes", "approaches": ["truncated"]})
    assert_allclose(found["design_shear"], found["elastic_shear"], 1e-9)
    assert not found.cautions


def test_two_modes_take_the_shape_of_a_shear_beam_along_x():
    found = point(STUDY | {"structure": SMALL | {"storeys": 3}, "post_yield_ratios": None, "design": "two_modes"})
    carried = np.cumsum(np.sin(np.pi * np.arange(3, 0, -1) / 7))[::-1]
    assert_allclose(found["design_shear"][:, 0] / carried, found["design_shear"][0, 0] / carried[0], 1e-9)
    assert found["design_shear"][0, 0] == pytest.approx(found["elastic_shear"][0, 0], rel=0.02)


def test_the_code_design_is_the_hand_calculation():
    frames = [("w", 90, [-4, 0], 3e7), ("e", 90, [4, 0], 1e7), ("s", 0, [0, -3], 2e7), ("n", 0, [0, 3], 2e7)]
    structure = {"type": "frame_building", "plan": [10, 6], "floors": [{"mass": 1e5, "height": 3}]}
    structure["frames"] = [dict(zip(("name", "angle", "through", "stiffness"), own)) for own in frames]
    design = {"design": "code_eccentricity", "design_shears": {"x": 100e3, "y": 200e3}}
    found = point(
        {"kind": "ductility", "structure": structure, "motion": CLOUGH_PENZIEN, "approaches": "truncated"} | design
    )
    assert_allclose(found["centre_of_rigidity"], [[-2, 0]], atol=1e-12)
    assert_allclose(found["design_torque"], [[[60e3, -60e3], [800e3, 200e3]]])
    share = np.array([3 * 2, 1 * 6, 2 * 3, 2 * 3]) / (3 * 2**2 + 6**2 + 2 * 2 * 3**2)
    x, y = [0, 0, 50e3, 50e3] + 60e3 * share, [150e3, 50e3, 0, 0] + 800e3 * share * [0, 1, 1, 1]
    assert_allclose(found["design_force"][0], np.maximum(x + 0.3 * y, y + 0.3 * x))
    assert_allclose(found["strength"], found["design_force"] / 2)


def with_frames(*names, **settings):
    places = (90, [-4, 0], 3e7), (90, [4, 0], 1e7), (0, [0, -3], 2e7), (0, [0, 3], 2e7)
    frames = [dict(zip(("name", "angle", "through", "stiffness"), (name, *own))) for name, own in zip(names, places)]
    floors = [{"mass": 1e5, "height": 3}]
    structure = {"type": "frame_building", "plan": [10, 6], "floors": floors, "frames": frames}
    study = {"kind": "ductility", "structure": structure, "motion": CLOUGH_PENZIEN, "approaches": "truncated"}
    return computed(study | settings, outputs={"variables": ["ductility", "strength"]})


@pytest.mark.parametrize(
    "settings",
    [
        {"post_yield_ratios": {"A": 0.6}},
        {"grid": {"post_yield_ratios.A": [0.6]}},
        {"post_yield_ratios": {"a": 0.1, "A": 0.2}, "grid": {"post_yield_ratios.A": [0.6]}},
        {"grid": {"post_yield_ratios": [{"A": 0.6}]}},
        {"cases": [{"post_yield_ratios.A": 0.6}]},
    ],
)
def test_a_post_yield_ratio_reaches_a_frame_named_in_capitals(settings):
    expected = with_frames(*"pqrs", post_yield_ratios={"q": 0.6}).ductility
    assert_allclose(with_frames(*"aAbB", **settings).ductility.squeeze(), expected.squeeze(), 1e-12)


def test_strengths_reach_their_frames_from_any_kind_of_axis():
    given = dict(zip("ABCD", [4e5, 2e5, 3e5, 1e5]))
    for settings in {"grid": {"strengths": [given]}}, {"cases": [{f"strengths.{k}": v for k, v in given.items()}]}:
        assert_allclose(with_frames(*"ABCD", **settings).strength.squeeze(), list(given.values()))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"post_yield_ratios": {"A": 0.2, "a": 0.3}}, "'A' is given twice"),
        ({"grid": {"post_yield_ratios.E": [0.2]}}, "no frame 'E'"),
        ({"grid": {"post_yield_ratios.A.1": [0.2]}}, "names nothing"),
        ({"grid": {"post_yield_ratio.a": [0.2]}}, "names nothing"),
    ],
)
def test_a_ratio_for_no_frame_or_two_for_one_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        with_frames(*"ABCD", **settings)


def test_design_shears_lie_above_a_code_spectrum_by_the_difference_in_peak_factors():
    structure = BUILDING | {"storeys": 1, "eccentricity": 0}
    study = {"kind": "ductility", "structure": structure, "motion": EC8, "design": "two_modes"}
    for factor, share in ("vanmarcke", 1.15), ("davenport", 0.98):
        found = point(study | {"approaches": "truncated", "peak_factor": factor})
        assert found["design_shear"][0, 1] == pytest.approx(share * 1e5 * 3.0 * 1.2 * 2.5, rel=0.01)
