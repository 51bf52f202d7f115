import numpy as np
import pytest
import scipy
import xarray
from numpy.testing import assert_allclose
from relations.points import settings_of, table
from support import BUILDING, CLOUGH_PENZIEN, TABLE, computed

from rsa_kernels import InputError, dynamics, methods, motion
from rsa_kernels.dynamics.quadrature import transfer
from rsa_kernels.methods.ordered_peaks import ShakenOscillators, interaction, interaction_slope
from rsa_kernels.motion.bands import EDGES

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


SERIES = np.random.default_rng(3).standard_normal((2, 400)) * np.hanning(400)
SERIES = scipy.signal.filtfilt(*scipy.signal.butter(4, [0.03, 0.25], "band"), [[1, 0], [0.8, 0.6]] @ SERIES)
LOW = BUILDING | {"storeys": 2, "stiffness_ratio": 1.2}


def shaken(series=SERIES, structure=LOW, **settings):
    record = {"type": "record", "file": table(np.transpose(series)), "unit": "m/s^2", "time_step": 0.02}
    return computed(kind="ordered_peaks", structure=structure, motion=record | {"components": [1, 2]}, **settings)


def test_both_coefficients_give_the_cross_term_of_two_oscillators_at_every_frequency():
    frequency, damping, points = np.array([8.0, 11.0]), np.array([0.03, 0.1]), np.linspace(0, 40, 9)
    one, other = receptance = transfer(frequency, damping, points)
    c, d = (own(frequency, damping)[[0, 1], [1, 0], None] for own in (interaction, interaction_slope))
    by_paper = np.abs(receptance) ** 2 * (c + (1 - (points / frequency[:, None]) ** 2) * d)
    assert_allclose(by_paper.sum(axis=0), 2 * (one * other.conj()).real, 1e-9)


def test_statistics_and_spectra_are_those_of_the_history_under_both_components():
    found = shaken(
        structure={**TABLE, "stiffness_scale": 0.2},
        directional_rule="correlated",
        orthogonal_ratio=0.7,
        details="shear",
    )
    building = settings_of({"kind": "modal_response", "structure": TABLE, "motion": SIMULATED}).model()
    stiffness, size, step = 0.2 * building.stiffness, building.size, 0.002
    values, shapes = scipy.linalg.eigh(stiffness, building.mass)
    filters = [scipy.signal.cont2discrete(([1], [1, 0.1 * own**0.5, own]), step, "foh") for own in values]

    def base_shear(ground):
        forces = -shapes.T @ np.transpose([building.loads[axis] for axis in "xy"]) @ ground
        moved = [scipy.signal.lfilter(top[0], bottom, force) for (top, bottom, _), force in zip(filters, forces)]
        return stiffness[size // 3 : 2 * size // 3].sum(axis=0) @ shapes @ moved

    # A Fourier transform takes the record as smooth between its steps, and a time history as linear.
    padded = np.pad(SERIES * [[0.7], [1]], ((0, 0), (0, 1600)))
    ground = scipy.signal.resample(padded, 20_000, axis=1)
    shear = base_shear(ground)
    stepped = base_shear([np.interp(np.arange(20_000) / 10, np.arange(2000), own) for own in padded])
    duration, base = found.strong_duration.item(), found.sel(storey=1)
    m0, m2, m4 = ((np.diff(shear, n) ** 2).sum() * step ** (1 - 2 * n) / duration for n in range(3))
    assert_allclose(base.shear_rms, np.sqrt(m0), 1e-3)
    assert_allclose(base.shear_bandwidth, np.sqrt(1 - m2**2 / (m0 * m4)), 1e-3)
    assert_allclose(base.shear_peak_count, duration / np.pi * np.sqrt(m4 / m2), 1e-3)
    assert_allclose(base.shear.sel(approach="time_history", order=1), np.abs(stepped).max(), 1e-3)
    assert_allclose(base.shear_energy @ xarray.DataArray(np.diff(EDGES), dims="band_frequency"), m0, 2e-3)
    band = int(base.shear_fourier.argmax("band_frequency"))
    within = np.linspace(*EDGES[band : band + 2], 20)
    for ours, series in ((base.shear_fourier, shear), (found.ground_fourier.sel(shaking="x"), ground[0])):
        direct = np.exp(-1j * np.outer(within, step * np.arange(len(series)))) @ series * step
        assert_allclose(ours[band], np.sqrt(np.mean(np.abs(direct) ** 2)), 0.02)


def test_the_details_rebuild_the_papers_estimate():
    found = shaken(structure=LOW | {"storeys": 1}, details="rotation").isel(storey=0, shaking=0)
    paper = found.sel(approach="agarwal_gupta")
    assert_allclose(paper.rotation, paper.rotation_scaled_rms * found.rotation_peak_factor, 1e-12)
    building = settings_of({"kind": "modal_response", "structure": LOW | {"storeys": 1}, "motion": SIMULATED}).model()
    shapes = scipy.linalg.eigh(building.stiffness, building.mass)[1]
    terms = shapes[2] * (building.loads["y"] @ shapes) * found.modal_spectral_displacement / found.modal_peak_factor
    assert_allclose((terms**2 * found.rotation_interaction).sum(), paper.rotation_scaled_rms**2, 1e-9)


def test_one_record_along_both_axes_is_one_component_along_the_diagonal():
    frequency, damping, series = np.array([8.0, 9.0, 25.0]), np.full(3, 0.05), SERIES[0]
    modal = np.random.default_rng(0).standard_normal((4, 2, 3))
    both = ShakenOscillators(np.array([series, series]), 0.02, np.array([1, 0.5]), frequency, damping).estimate(modal)
    one = methods.estimate_peaks(motion.Record(series, 0.02), frequency, damping, modal[:, 0] + 0.5 * modal[:, 1])
    for name, rms in one.rms.items():
        assert_allclose(both.rms[name] * both.peaks.mean(), rms * one.peaks.mean(), 1e-9)


def test_independent_components_add_their_energies_and_a_silent_one_adds_nothing():
    found = shaken(directional_rule="srss", grid={"orthogonal_ratio": [0, 1, 2]})
    alone = shaken()
    assert_allclose(found.torque[0], alone.torque, 1e-9)
    energy = (found.torque_rms**2 * found.strong_duration).values
    assert_allclose(energy[2] - energy[0], 4 * (energy[1] - energy[0]), atol=1e-9 * energy.max())
    with pytest.raises(InputError, match="two records"):
        computed(kind="ordered_peaks", structure=LOW, motion=SIMULATED, directional_rule="correlated")


def test_how_often_the_bounds_hold_is_counted_from_them_whatever_is_kept():
    found = shaken(confidence=0.5)
    names = [name.removesuffix("_lower") for name in found.data_vars if name.endswith("_lower")]
    inside = counted = 0
    for name in names:
        true = found[name].sel(approach="time_history", drop=True)
        rest = [dim for dim in true.dims if dim != "order"]
        inside += ((found[f"{name}_lower"] <= true) & (true <= found[f"{name}_upper"]) & (true > 0)).sum(rest)
        counted += (true > 0).sum(rest)
    assert_allclose(found.bounds_held[:2], (inside / counted)[:2])
    assert 0 < found.bounds_held[:2].mean() < 1
    few = shaken(confidence=0.5, approaches="agarwal_gupta", outputs={"storeys": 2})
    assert_allclose(few.bounds_held, found.bounds_held[:1])
    assert_allclose(few.shear_beyond_bounds, found.shear_beyond_bounds[:1, :, 1:])
