import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import GROUND

from rsa_kernels import dynamics, motion
from rsa_kernels.dynamics.peaks import peak_statistics
from rsa_kernels.motion import coherency
from rsa_kernels.motion.wave_fields import WaveField

G = 9.80665
FIRM = motion.clough_penzien(*GROUND, 1.5, 0.6)


@pytest.mark.parametrize(
    ("spectrum", "damping", "periods", "expected"),
    [
        (motion.ec8(2, "C"), 0.05, [0, 0.1, 0.4, 1.2, 3], [2.3, 4.025, 5.75, 2.875, 5.75 * 1.2 / 9]),
        (motion.ec8(2, "D", 2), 0.15, [0, 0.2], [3.6, 9 * 0.5**0.5]),
        (motion.ec8(2, "A"), 0.5, [0.3], [5 * 0.55]),
        (motion.ec8(2, "B", behaviour_factor=4), 0.02, [0, 0.3, 1, 4], [1.6, 1.5, 0.75, 0.4]),
        (motion.ec8(2, "D", vertical=True), 0.05, [0, 0.1, 0.5, 2], [1.8, 5.4, 1.62, 0.2025]),
        (motion.asce7(10, 6, 8), 0.05, [0, 0.06, 0.3, 2, 16], [4, 7, 10, 3, 0.1875]),
        (motion.asce7(10, 6, 8), 0.15, [0, 0.3], [4, 10 * 0.5**0.5]),
        (
            motion.is1893(0.24, "medium", response_reduction=4),
            0.05,
            [0, 0.3, 2, 5],
            np.array([1, 2.5, 0.68, 0.34]) * 0.03 * G,
        ),
        (motion.nzs1170(0.4, "C"), 0.05, [0, 0.2, 0.5, 2, 4], np.array([1.33, 2.93, 2, 0.66, 0.2475]) * 0.4 * G),
        (motion.spectrum_table([0.1, 1], [8, 2], logarithmic=True), 0.05, [0.05, 0.1**0.5, 2], [np.nan, 4, np.nan]),
    ],
)
def test_design_spectra_give_the_codes_ordinates(spectrum, damping, periods, expected):
    assert_allclose(spectrum(periods, damping), expected, 1e-12)


@pytest.mark.parametrize(
    ("spectrum", "jump"),
    [(motion.ec8(2, ground, kind), 0.002) for ground in "ABCDE" for kind in (1, 2)]
    + [(motion.nzs1170(0.4, site), 0.006) for site in "ABCDE"]
    + [(motion.is1893(0.24, soil), 0.012) for soil in ("rock", "medium", "soft")],
)
def test_the_branches_of_each_code_meet(spectrum, jump):
    assert np.abs(np.diff(np.log(spectrum(np.geomspace(0.01, 6, 20_000))))).max() < jump


@pytest.mark.parametrize("samples", [1, 3, 7, 50])
def test_a_suite_matches_its_target_and_does_not_drift(samples):
    target, periods = motion.ec8(3, "C"), np.geomspace(0.1, 3, 157)
    suite = motion.simulate(target, samples, seed=4)
    mean = np.mean([dynamics.response_spectrum(own, suite.time_step, periods) for own in suite], axis=0)
    assert np.abs(mean / target(periods) - 1).max() < 0.05
    velocity = scipy.integrate.cumulative_trapezoid(suite.sample(0), dx=suite.time_step)
    displacement = scipy.integrate.cumulative_trapezoid(velocity, dx=suite.time_step)
    assert abs(velocity[-1]) < 1e-3 * np.abs(velocity).max()
    assert abs(displacement[-1]) < 1e-3 * np.abs(displacement).max()


def test_samples_follow_their_seed_however_many_are_drawn():
    assert (motion.simulate(FIRM, 2, 5).sample(1) == motion.simulate(FIRM, 9, 5).sample(1)).all()
    assert abs(np.corrcoef(motion.simulate(FIRM, 2, 5).sample(1), motion.simulate(FIRM, 2, 6).sample(1))[0, 1]) < 0.3


def test_a_compatible_power_spectrum_returns_its_target():
    target, periods = motion.asce7(10, 6, 8), np.geomspace(0.1, 4, 40)
    assert_allclose(motion.spectral_acceleration(motion.power_spectrum(target), periods, 0.05), target(periods), 0.015)


def test_a_records_estimated_spectrum_is_the_one_it_was_drawn_from():
    record = motion.Record(motion.simulate(FIRM, 1, 0, motion.Envelope(900, rise=1, decay=1)).sample(0), 0.01)
    band = np.linspace(5, 40, 400).reshape(4, -1)
    assert_allclose(motion.power_spectrum(record).density(band).mean(axis=1), FIRM.density(band).mean(axis=1), 0.06)


@pytest.mark.parametrize(
    "model",
    [motion.LohYeh(1.0), motion.LucoWong(0.25, 500), motion.HarichandranVanmarcke(), coherency.ConstantCoherency(1)],
)
def test_a_simulated_field_has_its_spectra_coherency_and_lag(model):
    soils = [FIRM, motion.clough_penzien(0.01, 10, 0.4, 1.0, 0.6), FIRM]
    field, envelope = WaveField(soils, np.array([0.0, 100, 300]), model, 500), motion.Envelope(200, 0.02, 1, 1)
    samples = np.array(list(field.sampler(envelope, 0).accelerations(70)))[..., 50:-50]

    def cross(i, j):
        hertz, density = scipy.signal.csd(samples[:, i], samples[:, j], 50, nperseg=1024)
        return 2 * np.pi * hertz[16:100], density.mean(axis=0)[16:100] / (4 * np.pi)

    frequency, between = cross(0, 1)
    own = [cross(i, i)[1].real for i in range(2)]
    for density, soil in zip(own, soils):
        assert np.abs(density / soil.density(frequency) - 1).mean() < 0.03
    expected = model(frequency, 100.0, 500.0) * np.exp(-1j * frequency * 0.2)
    assert np.abs(between / np.sqrt(own[0] * own[1]) - expected).mean() < 0.04


def test_coherency_models_follow_their_formulas():
    w = np.array(2 * np.pi)
    assert motion.LohYeh()(w, 400, 500) == pytest.approx(np.exp(-0.1))
    assert motion.LucoWong(0.5, 100 * np.pi)(w, 100, 1) == pytest.approx(np.exp(-1))
    reach, b = 5210 / np.sqrt(1 + (1 / 1.09) ** 2.78), 0.264 + 0.147 * 0.736
    expected = 0.736 * np.exp(-200 * b / (0.147 * reach)) + 0.264 * np.exp(-200 * b / reach)
    assert motion.HarichandranVanmarcke()(w, 100, 1) == pytest.approx(expected)


def test_peak_factors_follow_their_formulas():
    moments, count, spread = np.array([1, 9.6, 100.0]), 200 / np.pi, 0.28

    def davenport(n):
        return np.sqrt(2 * np.log(n)) + 0.5772157 / np.sqrt(2 * np.log(n))

    def above(x):
        clumps = (1 - np.exp(-np.sqrt(np.pi / 2) * spread**1.2 * x)) / np.expm1(x**2 / 2)
        return 1 - (1 - np.exp(-(x**2) / 2)) * np.exp(-count * clumps)

    expected = [
        davenport(count),
        davenport((1.63 * spread**0.45 - 0.38) * count),
        scipy.integrate.quad(above, 0, 10)[0],
    ]
    found = [peak_statistics(moments, 20, model)[0] for model in ("davenport", "der_kiureghian", "vanmarcke")]
    assert_allclose(found, expected, 1e-6)
