import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import BUILDING, CLOUGH_PENZIEN, GROUND, KANAI_TAJIMI, computed, example

from rsa_kernels import InputError, dynamics, methods, motion, structures
from rsa_kernels.dynamics.hysteresis import YieldingBuilding
from rsa_kernels.dynamics.quadrature import gauss_rule
from rsa_kernels.methods.linearisation import Linearisation
from rsa_kernels.methods.transfer import storey_drifts
from rsa_kernels.structures.buildings import with_edge_frames
from rsa_kernels.studies.contract import Caution

SMALL = BUILDING | {"storeys": 2, "damping_model": "stiffness_proportional"}
FORMS = ["truncated_as_printed", "truncated", "gaussian"]
MOTION = np.array(list(motion.simulate(motion.clough_penzien(*GROUND, 1.5, 0.6), 2, 0, motion.Envelope(8, 0.02))))


def ductility(structure=SMALL, **settings):
    return computed({"kind": "ductility", "structure": structure, "motion": CLOUGH_PENZIEN}, **settings)


def yielding(storeys=2, model="stiffness_proportional", **law):
    building = with_edge_frames(structures.uniform_building(storeys, (12, 9), 1e5, 20.0, 0.2, 1.2))
    return YieldingBuilding(building, dynamics.Damping(model), methods.BoucWen(**law))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("law", [methods.BoucWen(), methods.BoucWen(0.9, -0.1, 1.0), methods.BoucWen(0.3, 0.6, 2.5)])
def test_coefficients_match_a_double_integral(form, law):
    """Gaussian: the mean slopes of ż. Truncated: the same, with the term that the cut adds on integrating by parts."""
    sv, sz, rho, m = 7.0, 0.6, 0.55, law.exponent
    bound = 9 * sz if form == "gaussian" else law.bound
    (v, dv), (z, dz) = gauss_rule(np.linspace(-9 * sv, 9 * sv, 61), 8), gauss_rule(np.linspace(-bound, bound, 201), 8)
    v, precision = v[:, None], np.linalg.inv([[sv**2, rho * sv * sz], [rho * sv * sz, sz**2]])
    weights = np.outer(dv, dz) * np.exp(
        -(precision[0, 0] * v**2 + 2 * precision[0, 1] * v * z + precision[1, 1] * z**2) / 2
    )
    rate = v - law.beta * np.abs(v) * z * np.abs(z) ** (m - 1) - law.gamma * v * np.abs(z) ** m
    a2, a3 = precision @ [(weights * rate * own).sum() / weights.sum() for own in (v, z)]
    expected = (1 - m * (1 - a2) if form == "truncated_as_printed" else a2), a3
    assert_allclose(methods.equivalent_coefficients(law, form, *map(np.array, (sv, sz, rho))), expected, 1e-5)


@pytest.mark.parametrize(("storeys", "model"), [(40, "stiffness_proportional"), (40, "rayleigh"), (4, "modal")])
def test_the_floor_by_floor_solution_matches_a_direct_solve(storeys, model):
    building, frequency = yielding(storeys, model), np.geomspace(0.05, 600, 25)
    random = np.random.default_rng(0).random((2, storeys, 4, 25))
    factor = 0.3 + 0.7 * random[0] + 0.2j * random[1]
    found = storey_drifts(building, frequency, factor)
    for index, w in enumerate(frequency):
        stiffness = building.drifts.T * (building.stiffness * factor[..., index]).ravel() @ building.drifts
        moved = np.linalg.solve(
            stiffness + 1j * w * building.dashpots - w**2 * building.structure.mass, -building.loads
        )
        drifts = np.diff(moved.reshape(3, storeys, 2), axis=1, prepend=0).swapaxes(0, 1)
        assert_allclose(found[..., index], drifts, atol=1e-9 * np.abs(drifts).max())


def test_the_nonlinear_history_is_the_linear_one_when_nothing_yields():
    building = yielding()
    strength = 1e3 * building.stiffness
    linear = sum(
        dynamics.time_history(building.modes, building.drifts, load, own, 0.02)
        for load, own in zip(building.loads.T, MOTION)
    )
    found = [building.loop(strength, MOTION, 0.02, 16, element)[0] for element in range(strength.size)]
    assert_allclose(1e3 * np.transpose(found), linear, atol=1e-6 * linear.max())


@pytest.mark.parametrize("law", [{}, {"beta": 0.8, "gamma": 0.2, "exponent": 1.5, "post_yield_ratio": 0.03}])
def test_the_nonlinear_history_is_within_two_per_cent_of_opensees(peers, law):
    building = yielding(**law)
    strength = 0.008 * building.stiffness
    ours = building.peak_ductility(strength, [MOTION], 0.02, 4)[0]
    assert ours.max() > 3
    assert_allclose(ours, peers.yielding_peaks(building, strength, MOTION, 0.02, 32), 0.02)


def test_every_linearisation_converges_from_one_to_six_and_demand_rises():
    found = ductility(grid={"strength_reduction": [1, 2, 3, 4, 5, 6]})
    assert (found.status == 0).all()
    assert (found.ductility.diff("strength_reduction") > 0).all()
    assert_allclose(found.strength * found.strength_reduction, found.elastic_force, 1e-12)


def test_a_strong_building_stays_elastic_by_every_approach():
    found = ductility(strength_reduction=0.05, approaches=[*FORMS, "monte_carlo"])
    assert_allclose(found.ductility.sel(approach=FORMS), 0.05, 2e-3)
    assert_allclose(found.ductility.sel(approach="monte_carlo"), 0.05, 0.15)
    assert found.step_change < 0.005


def test_the_density_gives_the_mean_and_the_quantiles():
    found = ductility(approaches="gaussian").isel(approach=0, storey=0, frame=1)
    levels, density = found.ductility_level.values, found.ductility_density.values
    assert scipy.integrate.simpson(levels * density, x=levels) == pytest.approx(found.ductility.item(), rel=0.005)
    below = scipy.integrate.cumulative_simpson(density, x=levels, initial=0)
    assert_allclose(np.interp(found.ductility_quantile, levels, below), [0.05, 0.5, 0.95], atol=0.005)


def test_an_iteration_that_fails_is_flagged_and_gives_no_number(monkeypatch):
    monkeypatch.setattr("rsa_kernels.methods.linearisation.fixed_point", lambda *_: None)
    found = ductility()
    assert found.status == 2
    assert np.isnan(found.ductility).all()


def test_given_strengths_reproduce_the_design_that_they_came_from():
    designed = ductility(design="code_eccentricity")
    given = ductility(
        strengths={frame: designed.strength.sel(frame=frame).values for frame in designed.frame.values.tolist()}
    )
    assert_allclose(given.ductility, designed.ductility, 1e-5)


def test_a_balanced_design_meets_its_target_on_other_samples():
    designed = ductility(design="balanced", target_ductility=2.5, approaches="monte_carlo", duration=10)
    strengths = {frame: designed.strength.sel(frame=frame).values for frame in designed.frame.values.tolist()}
    assert_allclose(
        ductility(strengths=strengths, approaches="monte_carlo", duration=10, seed=99, samples=600).ductility, 2.5, 0.1
    )


def test_linearisation_underestimates_the_papers_building(records):
    found = computed(example("barron_ayala_sct"), approaches=[*FORMS, "monte_carlo"]).ductility
    assert_allclose(found.mean(["storey", "frame"]), [2.9, 2.05, 3.2, 4.45], 0.05)
    assert found.sel(approach="monte_carlo", storey=1, frame="1") > 2.5 * found.sel(
        approach=FORMS[0], storey=1, frame="1"
    )


def test_a_real_record_pair_is_its_own_single_sample(records):
    pair = {
        "type": "record",
        "file": str(records / "elcentro_NS.dat"),
        "second_file": str(records / "elcentro_EW.dat"),
        "unit": "g",
    }
    found = ductility(motion=pair, strength_reduction=0.01, approaches="monte_carlo")
    linear = computed(
        kind="modal_response",
        structure=SMALL,
        motion=pair,
        direction="x",
        directional_rule="srss",
        approaches="time_history",
    )
    assert found.samples_used == 1
    elastic = (found.ductility * found.strength).sel(storey=1, frame=["x_minus", "x_plus"]).sum()
    assert linear.shear[0, 0] <= elastic * 1.01 < 1.3 * linear.shear[0, 0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"beta": 0.2, "gamma": -0.5}, "beta \\+ gamma"),
        ({"exponent": 0.5}, "at least 1"),
        ({"post_yield_ratio": 1.5}, "at most 1"),
        ({"strengths": {"y_minus": 1e5}}, "has none"),
        ({"post_yield_ratios": {"y_mins": 0.2}}, "no frame 'y_mins'"),
        ({"post_yield_ratios": {"y_minus": [0.2] * 3}}, "3 values for 2 storeys"),
        ({"design": "code_eccentricity", "design_shears": {"x": 1e5}}, "none along y"),
        ({"strengths": dict.fromkeys(["x_minus", "x_plus", "y_minus", "y_plus"], 0)}, "no strength"),
    ],
)
def test_impossible_settings_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        ductility(**settings)


PLASTIC = {
    "kind": "ductility",
    "structure": BUILDING | {"storeys": 1},
    "motion": KANAI_TAJIMI,
    "strength_reduction": 3,
    "exponent": 1,
    "approaches": ["gaussian", "monte_carlo"],
    "samples": 8,
}


def test_a_drift_with_no_stationary_variance_within_reach_is_nan_and_the_simulation_stands():
    found = computed(PLASTIC, grid={"post_yield_ratio": [0, 1e-6, 1e-4, 0.1]})
    assert found.ductility.sel(approach="gaussian").isnull().all(["storey", "frame"]).values.tolist() == [1, 1, 1, 0]
    assert ((found.warning & Caution.slow_drift) > 0).values.tolist() == [1, 1, 1, 0]
    assert found.ductility_density.sel(approach="monte_carlo").notnull().all()


def test_a_motion_without_low_frequencies_needs_no_stiffness_after_yield():
    found = computed(PLASTIC, motion=CLOUGH_PENZIEN, approaches=["gaussian"], grid={"post_yield_ratio": [0, 1e-5]})
    assert_allclose(found.ductility[0], found.ductility[1], 1e-3, equal_nan=False)


def test_a_form_that_does_not_converge_leaves_the_others(monkeypatch):
    solve = Linearisation.response
    monkeypatch.setattr(Linearisation, "response", lambda *given: None if given[-1] == "truncated" else solve(*given))
    found = computed(PLASTIC, approaches=["truncated", "gaussian"])
    assert found.ductility.isnull().any(["storey", "frame"]).values.tolist() == [True, False]
    assert found.warning == Caution.approach_undefined
