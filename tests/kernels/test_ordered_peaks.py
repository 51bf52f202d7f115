import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import BUILDING, CLOUGH_PENZIEN, TABLE, computed

from rsa_kernels import dynamics
from rsa_kernels.methods.ordered_peaks import interaction

SIMULATED = {"type": "simulated", "target": CLOUGH_PENZIEN}


def test_order_statistics_match_sorted_random_maxima():
    random, regular = np.random.default_rng(0), 0.8  # A maximum is a normal plus a Rayleigh variable.
    maxima = np.sqrt(1 - regular**2) * random.standard_normal((40_000, 60)) + regular * random.rayleigh(
        size=(40_000, 60)
    )
    peaks = dynamics.OrderedPeaks(np.array(60.0), np.array(regular))
    for order in (1, 2, 10):
        drawn = np.sort(maxima)[:, -order]
        assert peaks.mean(order) == pytest.approx(drawn.mean(), rel=0.003)
        assert_allclose([peaks.quantile(p, order) for p in (0.05, 0.95)], np.quantile(drawn, [0.05, 0.95]), 0.005)
    levels = np.linspace(0, 8, 2001)
    assert scipy.integrate.simpson(levels * peaks.density(levels), x=levels) == pytest.approx(peaks.mean(), rel=1e-6)


def test_the_interaction_coefficients_give_cqc_under_white_noise():
    frequency, damping = np.array([8.0, 9.0, 9.0, 25.0]), np.full(4, 0.05)
    rms = 1 / np.sqrt(damping * frequency**3)
    by_paper = interaction(frequency, damping) * rms[:, None] ** 2
    assert_allclose(
        (by_paper + by_paper.T) / 2,
        dynamics.cqc_correlation(frequency, damping) * np.outer(rms, rms),
        atol=2e-3 * rms.max() ** 2,
    )


def test_one_mode_returns_its_spectral_displacement():
    single = BUILDING | {"storeys": 1, "eccentricity": 0}
    found = computed(kind="ordered_peaks", structure=single, motion=SIMULATED).sel(storey=1, location="centre")
    spectral = computed(kind="response_spectrum", motion=SIMULATED, period=0.5, steps_per_cycle=40).sd.item()
    assert_allclose(found.displacement.sel(order=1), spectral, 2e-3)
    assert (found.displacement.diff("order") < 0).all()
    assert ((found.displacement_lower < found.displacement) & (found.displacement < found.displacement_upper))[:2].all()


def test_the_band_holds_most_time_histories():
    found = computed(
        kind="ordered_peaks", structure=TABLE, motion=SIMULATED | {"samples": 12}, grid={"sample": range(1, 13)}
    )
    exact, band = found.torque.sel(approach="time_history"), found.sel(approach="record_correlation")
    assert ((band.torque_lower < exact) & (exact < band.torque_upper)).sel(order=1).mean() > 0.85
    assert_allclose(found.torque_mean, found.torque.mean("sample"), 1e-12)
    assert_allclose(found.torque_std, found.torque.std("sample", ddof=1), 1e-10)


def test_a_narrow_band_record_doubles_the_papers_torque_but_not_the_variants(records):
    sct = {"type": "record", "file": str(records / "sct190985.txt"), "component": 2, "unit": "g"}
    ratio = 1 + computed(kind="ordered_peaks", structure=TABLE, motion=sct, direction="x").torque_error.sel(
        order=1, storey=1
    )
    assert 2.0 < ratio.sel(approach="agarwal_gupta") < 2.4
    assert 0.77 < ratio.sel(approach="record_correlation") < 1.09
