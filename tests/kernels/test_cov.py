import itertools

import numpy as np
import peers
import pytest
import scipy
from numpy.testing import assert_allclose
from support import BUILDING, CLOUGH_PENZIEN, EC8, GROUND, KANAI_TAJIMI, TABLE, computed

from rsa_kernels import dynamics, methods, motion, structures
from rsa_kernels.dynamics.complex_modes import damped_modes
from rsa_kernels.motion.power import TabulatedSpectrum

SPREADS = {"mass": 0.1, "stiffness": 0.15, "eccentricity": 0.2}
DASHPOTS = BUILDING | {
    "period": None,
    "storey_frequency": 5,
    "damping_model": "dashpots",
    "torsional_dashpot_ratio": 1.6,
}


def cov(structure=DASHPOTS, **settings):
    return computed({"kind": "cov", "structure": structure, "motion": KANAI_TAJIMI, "variation": SPREADS}, **settings)


def base_shear(mass=1, stiffness=1, damping=1):
    dashpots, springs = peers.coupled_chain(3, 10 * np.pi, 0.15, 1.1, 1.6, 0.05)
    along, springs = np.repeat([1.0, 0.0], 3), stiffness * springs
    covariance = peers.lyapunov_covariance(mass * np.eye(6), damping * dashpots, springs, mass * along, GROUND)
    return 1e5 * np.sqrt(along @ springs @ covariance @ springs @ along)


@pytest.mark.parametrize(("eccentricity", "ratio"), [(0.15, 1.1), (0.01, 1.0), (0.0, 1.0), (0.4, 0.7)])
def test_rms_and_rates_match_lyapunov_solves_with_central_differences(eccentricity, ratio):
    found = cov(DASHPOTS | {"eccentricity": eccentricity, "frequency_ratio": ratio}).sel(
        approach="complex_modes", storey=1
    )
    rms, *rates = peers.shear_rates(3, 10 * np.pi, eccentricity, ratio, 1.6, 0.05, GROUND)
    assert found.shear_rms == pytest.approx(1e5 * rms, rel=1e-9)
    assert_allclose(found.shear_rate, rates, atol=1e-6)
    covs = np.abs(rates) * list(SPREADS.values())
    assert_allclose(found.shear_cov, [*covs, np.linalg.norm(covs)], atol=1e-6)


def test_the_cov_of_a_zero_response_is_nan_and_the_rest_stands():
    found = cov(DASHPOTS | {"eccentricity": 0, "frequency_ratio": 1})
    assert found.status == 0
    assert np.isnan(found.torque_cov).all()
    assert np.isfinite(found.shear_cov.sel(approach="complex_modes")).all()


def test_normal_modes_are_exact_under_proportional_damping_and_not_otherwise():
    found = cov(grid={"torsional_dashpot_ratio": [1.21, 4]})
    assert np.abs(found.torque_rms_error[0]).max() < 1e-9
    assert np.abs(found.torque_rms_error[1]).max() > 0.005


def test_normal_mode_rates_are_the_slopes_of_the_normal_mode_response():
    found = cov(grid={"eccentricity": 0.15 * np.exp([-1e-4, 0, 1e-4])}).sel(approach="normal_modes")
    slope = np.log(found.torque_rms[2] / found.torque_rms[0]) / 2e-4
    assert_allclose(found.torque_rate[1].sel(parameter="eccentricity"), slope, atol=1e-6)


@pytest.mark.parametrize("source", ["mass", "stiffness", "damping"])
def test_sampled_cov_matches_gauss_hermite_quadrature(source):
    points, weights = np.polynomial.hermite_e.hermegauss(30)
    width = np.sqrt(np.log1p(0.2**2))
    values = np.array([base_shear(**{source: factor}) for factor in np.exp(width * points - width**2 / 2)])
    mean = np.average(values, weights=weights)
    found = cov(variation={source: 0.2}, approaches=["complex_modes", "sampled"]).sel(storey=1, source=source)
    assert found.shear_cov.sel(approach="sampled") == pytest.approx(
        np.sqrt(np.average((values - mean) ** 2, weights=weights)) / mean, rel=1e-3
    )
    slope = np.log(base_shear(**{source: 1.0001}) / base_shear(**{source: 1 / 1.0001})) / (2 * np.log(1.0001))
    assert found.shear_cov.sel(approach="complex_modes") == pytest.approx(0.2 * abs(slope), rel=1e-5)


@pytest.mark.parametrize("model", ["modal", "stiffness_proportional", "rayleigh", "dashpots"])
@pytest.mark.parametrize("per_storey", [False, True])
def test_first_order_is_the_limit_of_sampling_for_small_spreads(model, per_storey):
    variation = dict.fromkeys([*SPREADS, "damping"], 0.001) | {"per_storey": per_storey}
    found = cov(
        BUILDING | {"damping_model": model}, variation=variation, approaches=["complex_modes", "sampled"], samples=128
    )
    for name in ("torque_cov_error", "drift_cov_error"):
        assert np.abs(found[name]).max() < 0.02


def test_independent_storeys_vary_the_roof_less_than_storeys_that_move_together():
    together, apart = (cov(variation=SPREADS | {"per_storey": flag}) for flag in (False, True))
    assert_allclose(apart.shear_rate, together.shear_rate, atol=1e-9)
    assert (apart.displacement_cov < together.displacement_cov).sel(storey=3, source="mass").all()


@pytest.mark.parametrize(
    "power",
    [
        motion.white_noise(0.02),
        motion.clough_penzien(*GROUND, 1.5, 0.6),
        TabulatedSpectrum(np.array([2.0, 9, 40]), np.array([1.0, 3, 0.5])),
    ],
)
def test_any_power_spectrum_gives_the_integral_of_the_transfer_function(power):
    def rms(stiffness):
        integrand = lambda w: 2 * power.density(np.array(w)) / ((stiffness - w**2) ** 2 + w**2)  # noqa: E731
        edges = [0, 2, 9, 10, 40, np.inf]
        return np.sqrt(
            sum(scipy.integrate.quad(integrand, a, b, epsrel=1e-12, epsabs=0)[0] for a, b in itertools.pairwise(edges))
        )

    found, rates = methods.rms_sensitivity(structures.uniform_building(1, (5, 5), 1.0, 10.0), dynamics.Damping(), power)
    assert found[0] == pytest.approx(rms(100), rel=1e-9)
    assert rates["stiffness"][0] == pytest.approx(np.log(rms(100.01) / rms(99.99)) / 2e-4, abs=1e-6)


def test_terms_add_their_variances():
    terms = [{"intensity": 0.01, "ground_frequency": w, "ground_damping": 0.4} for w in (10, 30)]
    each = [cov(motion={"type": "kanai_tajimi"} | term).shear_rms for term in terms]
    assert_allclose(cov(motion={"type": "kanai_tajimi", "terms": terms}).shear_rms, np.hypot(*each), 1e-10)


def test_eigen_derivatives_match_differences_and_are_nan_at_repeated_frequencies():
    found = cov(DASHPOTS | {"stiffness_ratio": 1.7}, grid={"eccentricity": 0.15 * np.exp([-1e-4, 0, 1e-4])})
    for name in ("eigenvalue", "complex_eigenvalue", "mode_shape", "complex_mode_shape"):
        slope = (found[name][2] - found[name][0]) / 2e-4
        assert_allclose(
            found[f"{name}_rate"][1].sel(parameter="eccentricity"), slope, atol=1e-6 * np.abs(slope).max().item()
        )
    assert_allclose(found.eigenvalue_rate.sel(parameter="mass"), -found.eigenvalue, 1e-9)
    assert np.isnan(cov(DASHPOTS | {"eccentricity": 0, "frequency_ratio": 1}).mode_shape_rate).all()


@pytest.mark.parametrize("given", [EC8, {"type": "simulated", "target": CLOUGH_PENZIEN, "duration": 200}])
def test_spectra_and_records_act_through_their_power_spectra(given):
    found = cov(TABLE, motion=given).shear_rms.sel(approach="complex_modes", storey=1)
    if given is EC8:
        peak = computed(kind="modal_response", structure=TABLE, motion=EC8).shear.sel(approach="cqc", storey=1)
        assert 2.6 < peak / found < 3.2
    else:
        assert found == pytest.approx(cov(TABLE, motion=CLOUGH_PENZIEN).shear_rms[1, 0].item(), rel=0.05)


def test_overdamped_and_classical_neighbours_change_no_bit_of_a_point():
    structure = {name: own for name, own in DASHPOTS.items() if name not in ("eccentricity", "damping")}
    together = cov(structure, slopes=True, grid={"eccentricity": [0, 0.2], "damping": [0.02, 0.6]})
    assert together.complex_eigenvalue.sel(damping=0.6).isnull().any()
    for eccentricity, damping in itertools.product([0, 0.2], [0.02, 0.6]):
        alone = cov(structure, slopes=True, grid={"eccentricity": [eccentricity], "damping": [damping]})
        assert alone.equals(together.sel(eccentricity=[eccentricity], damping=[damping]))


def test_damped_modes_of_one_magnitude_are_ordered_by_damping():
    poles = cov(DASHPOTS | {"eccentricity": 0, "frequency_ratio": 1}).complex_eigenvalue.values.reshape(-1, 3, 2)
    assert_allclose(poles[..., 0] / poles[:, :1, 0], np.tile([1, 1, 1.6], (len(poles), 1)))


@pytest.mark.parametrize("links", [[], [(0, 3)], [(0, 1), (2, 4)], [(0, 1), (1, 2)]])
def test_damped_modes_rebuild_the_state_matrix_however_they_are_coupled(links):
    random = np.random.default_rng(0)
    frequency = 10 + random.random((400, 5)) * 10 ** random.uniform(-9, 2, (400, 1))
    own = 2 * frequency * 10 ** random.uniform(-3, 0.5, (400, 1)) * random.uniform(0.7, 1, (400, 5))
    damping = own[..., None] * np.eye(5)
    for i, j in links:
        share = 0.7 * 10 ** random.uniform(-4, 0, 400) * (np.arange(400) % 10 > 0)
        damping[:, i, j] = damping[:, j, i] = share * np.sqrt(own[:, i] * own[:, j])
    modes, spring = damped_modes(frequency, damping), frequency[..., None] * np.eye(5)
    state = np.block([[0 * spring, spring], [-spring, -damping]])
    assert_allclose(modes.vectors @ modes.inverse - np.eye(10), 0, atol=1e-11)
    assert_allclose(modes.vectors * modes.poles[:, None] @ modes.inverse, state, rtol=0, atol=1e-10)
    for point in (0, 1, 2):
        assert np.array_equal(damped_modes(frequency[point], damping[point]).poles, modes.poles[point])
