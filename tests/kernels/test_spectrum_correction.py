import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import GROUND, KANAI_TAJIMI, computed

from rsa_kernels import methods, motion
from rsa_kernels.dynamics import response_spectrum

LINE = methods.SupportLine(motion.kanai_tajimi(*GROUND), motion.LohYeh(), np.arange(2.0))


def correction(**changes):
    usual = {
        "motion": KANAI_TAJIMI,
        "coherency": {"type": "loh_yeh"},
        "period": 0.8,
        "separation": 200,
        "wave_speed": 500,
    }
    return computed({"kind": "spectrum_correction"} | usual, **changes)


@settings(max_examples=25)
@given(st.floats(0.03, 8), st.floats(0.002, 0.3), st.floats(0, 3))
def test_the_integration_error_is_controlled_for_sharp_peaks_and_long_delays(period, damping, delay):
    symmetric, antisymmetric = LINE.corrections(period, damping, 500 * delay, 500.0)
    own = 2 * np.pi / period
    w = np.arange(0, 40 * max(own, 15), min(damping * own / 4, 0.01))
    response = LINE.power.density(w) / ((own**2 - w**2) ** 2 + (2 * damping * own * w) ** 2)
    rho = np.trapezoid(response * np.exp(-0.125 * w * delay / (2 * np.pi)) * np.cos(w * delay)) / np.trapezoid(response)
    assert symmetric == pytest.approx(np.sqrt((1 + rho) / 2), abs=1e-6)
    assert symmetric**2 + antisymmetric**2 == pytest.approx(1)


def test_independent_supports_give_one_over_root_n_and_identical_ones_one():
    found = correction(coherency={"type": "independent"}, grid={"supports": [2, 3, 16]})
    assert_allclose(found.correction, 1 / np.sqrt([2, 3, 16]), 1e-9)
    found = correction(coherency={"type": "fully_coherent", "wave_passage": False}, supports=5)
    assert (found.correction, found.antisymmetric_correction) == (1, 0)
    assert found.modified_spectrum == pytest.approx(found.spectrum.item())


def test_many_supports_give_the_root_of_the_mean_correlation():
    rho = 2 * correction(grid={"separation": [200, 300, 500]}).correction.values ** 2 - 1
    assert correction(separation=None, positions=[0, 200, 500]).correction == pytest.approx(
        np.sqrt((3 + 2 * rho.sum()) / 9)
    )


def test_a_table_of_a_model_gives_that_models_correction(folder):
    rows = [f"{d},{f:.6g},{np.exp(-0.125 * f * d / 500):.8f}" for d in (100, 200) for f in np.geomspace(0.01, 60, 200)]
    (folder / "table.csv").write_text("\n".join(["Distance [m],Frequency [Hz],Coherency", *rows]))
    assert correction(coherency={"type": "table", "file": "table.csv"}).correction == pytest.approx(
        correction().correction.item(), rel=1e-4
    )


def test_simulation_confirms_the_correction_and_the_refinement_changes_only_the_peak_factor():
    found = correction(samples=150, damping=0.05, grid={"period": [0.2, 0.4, 3]})
    assert np.abs(found.correction_error).max() < 0.07
    assert found.simulated_correction_standard_error.max() < 0.01
    refined = correction(equivalent_duration=True, grid={"period": [0.2, 0.4, 3]})
    assert_allclose(refined.correction, found.correction, 1e-12)
    assert 1e-5 < np.abs(refined.modified_spectrum / found.modified_spectrum - 1).max() < 0.05


@pytest.mark.parametrize("period", [0.27, 0.8, 6])
def test_the_peak_correction_is_the_ratio_of_two_vanmarcke_peaks_on_a_fine_grid(period):
    own, w, level = 2 * np.pi / period, np.geomspace(1e-4, 3e3, 200_000), np.linspace(1e-6, 9, 4000)
    damping = 0.01 / (1 - np.exp(-0.02 * own * 20))
    alone = LINE.power.density(w) / ((own**2 - w**2) ** 2 + (2 * damping * own * w) ** 2)

    def peak(density):
        m0, m1, m2 = (np.trapezoid(density * w**n, w) for n in range(3))
        clumps = 1 - np.exp(-np.sqrt(np.pi / 2) * (1 - m1**2 / m0 / m2) ** 0.6 * level)
        rate = np.sqrt(m2 / m0) / np.pi * clumps / np.expm1(level**2 / 2)
        return np.sqrt(m0) * np.trapezoid(1 + np.expm1(-(level**2) / 2) * np.exp(-20 * rate), level)

    expected = peak(alone * (1 + np.exp(-0.125 * w * 0.4 / (2 * np.pi)) * np.cos(0.4 * w)) / 2) / peak(alone)
    found = correction(period=period, damping=0.01, peak_factor="der_kiureghian")
    assert found.peak_correction == pytest.approx(expected, rel=1e-5)
    assert found.peak_spectrum == pytest.approx(expected * found.spectrum.item(), rel=1e-5)


def test_the_simulated_spectra_are_those_of_the_kept_histories():
    periods = np.array([0.3, 0.8])
    found = correction(samples=1, histories=True, column_shares=[1, 3], grid={"period": periods.tolist()})
    series = found.support_acceleration[0].values
    first, second, mean = (response_spectrum(own, 0.01, periods) for own in (*series, [0.25, 0.75] @ series))
    assert_allclose(found.support_psa.T, [first, second], 1e-9)
    assert_allclose(found.simulated_psv.sel(curve="exact"), mean * periods / (2 * np.pi), 1e-9)
    coherent = correction(coherency={"type": "fully_coherent"}, column_shares=[1, 3], grid={"period": periods.tolist()})
    factors = [1 + 0 * periods, found.correction, found.peak_correction, coherent.correction]
    assert_allclose(
        found.simulated_sd.drop_sel(curve="exact").T, factors * (first + second) * periods**2 / 8 / np.pi**2
    )


def test_the_supports_move_by_the_elastic_spectrum_whatever_r_is():
    few = {"samples": 4, "histories": True, "outputs": {"variables": "support_acceleration"}}
    code = {"type": "asce7", "sds": "1 g", "sd1": "0.6 g", "tl": 8}
    factors = {"response_modification": 8, "deflection_amplification": 5}
    elastic, reduced = (correction(motion=own, **few) for own in (code, code | factors))
    assert_allclose(reduced.support_acceleration, elastic.support_acceleration, atol=1e-9)
    assert reduced.time.units == "s"


def test_scattered_points_have_the_corrections_that_they_have_alone():
    points = np.random.default_rng(0).uniform([0.2, 0.03, 10, 200], [3, 0.1, 400, 900], (450, 4))
    together = np.c_[LINE.corrections(*points.T).T, LINE.peak_correction(*points.T, 20)]
    for own, found in zip(points[::90], together[::90]):
        assert_allclose(found, [*LINE.corrections(*own), LINE.peak_correction(*own, 20)], 1e-10)
