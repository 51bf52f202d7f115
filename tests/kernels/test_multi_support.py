import itertools

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import CLOUGH_PENZIEN, EC8, GROUND, KANAI_TAJIMI, computed

from rsa_kernels import InputError, dynamics, motion, structures
from rsa_kernels.dynamics.modes import static_solution
from rsa_kernels.motion import sources
from rsa_kernels.motion.wave_fields import WaveField

BRIDGE = {"type": "bridge", "spans": 2, "separation": 50, "period": 1.0, "mass_per_length": 1e4}
FRAME = {
    "type": "shear_frame",
    "storeys": 2,
    "bays": 2,
    "separation": [40, 90],
    "floor_mass": 1e5,
    "storey_stiffness": 3e7,
}
SAME = {"type": "fully_coherent", "wave_passage": False}
STEPPED = ["msrs", "random_vibration", "monte_carlo"]


def analysed(structure=BRIDGE, **settings):
    usual = {"motion": CLOUGH_PENZIEN, "coherency": {"type": "loh_yeh"}, "wave_speed": 300}
    return computed({"kind": "multi_support", "structure": structure} | usual, **settings)


@pytest.mark.parametrize("structure", [BRIDGE, FRAME | {"column_shares": [1, 2, 4]}])
def test_identical_support_motions_are_uniform_excitation(structure):
    found = analysed(structure, coherency=SAME)
    dynamic = found.reaction.sel(part="dynamic")
    assert_allclose(dynamic.sel(approach=["berrah", "msrs"]), [dynamic.sel(approach="uniform")] * 2, 1e-7)
    assert found.reaction_rms.sel(part="pseudo_static").max() < 1e-6 * found.reaction_rms.max()


def test_uniform_under_white_noise_correlation_is_ordinary_cqc():
    found = analysed(FRAME, motion=EC8, uniform_correlation="white_noise").shear.sel(approach="uniform", part="dynamic")
    assert_allclose(found, computed(kind="modal_response", structure=FRAME, motion=EC8).shear.sel(approach="cqc"), 1e-9)


@pytest.mark.parametrize("supports", [2, 5])
def test_independent_equal_supports_give_one_over_root_n(supports):
    found = analysed(FRAME | {"bays": supports - 1, "separation": 30}, coherency={"type": "independent"}).shear.sel(
        part="dynamic"
    )
    assert_allclose(found.sel(approach=["berrah", "msrs"]) / found.sel(approach="uniform"), supports**-0.5, 1e-9)


def test_a_simple_span_has_the_closed_forms_of_the_thesis():
    found = analysed(BRIDGE | {"spans": 1, "separation": 80}).isel(shaking=0)
    frequency = found.circular_frequency.values
    assert_allclose(frequency, 2 * np.pi * np.arange(1, 5) ** 2, 3e-4)
    settings = {"motion": CLOUGH_PENZIEN, "coherency": {"type": "loh_yeh"}, "wave_speed": 300, "separation": 80}
    single = computed(
        settings, kind="spectrum_correction", peak_factor="vanmarcke", grid={"period": 2 * np.pi / frequency}
    )
    assert_allclose(found.modal_correction, np.where([1, 0, 1, 0], single.correction, np.nan), 1e-6)
    assert_allclose(found.modified_spectrum, np.where([1, 0, 1, 0], single.modified_spectrum, np.nan), 1e-6)
    first_mode = 4 / np.pi * single.modified_spectrum[0].item() / frequency[0] ** 2
    assert found.displacement.sel(approach="berrah", part="dynamic", span=1) == pytest.approx(first_mode, rel=1e-3)


def test_a_bridge_has_the_static_forces_of_beam_theory():
    bridge = structures.bridge(np.array([30.0, 30]), 1e4, 2e10)
    static = bridge.responses.split((bridge.responses.rows @ np.linalg.solve(bridge.stiffness, bridge.loads["y"])).T)
    assert np.abs(static["reaction"]).sum() == pytest.approx(6e5, rel=1e-9)
    assert abs(static["support_moment"][1]) == pytest.approx(1e4 * 900 / 8, rel=2e-3)
    settled = bridge.responses.split(bridge.responses.pseudo_static[:, 1])
    assert_allclose(settled["reaction"], np.array([-3, 6, -3]) * 2e10 / 30**3, 1e-7)


def test_soft_piers_set_the_period_of_a_stiff_deck():
    stiff = BRIDGE | {"spans": 1, "period": None, "flexural_rigidity": 1e14, "pier_stiffness": [1e6, 1e6]}
    assert analysed(stiff).circular_frequency[0] == pytest.approx(np.sqrt(2e6 / 5e5), rel=1e-4)


def frame_by_brute_force():
    """The frame's modes, modal loads, rows and the supports' cross-spectra on a fine grid."""
    frame = structures.shear_frame(np.full(2, 1e5), np.full((2, 3), 1e7), np.array([0.0, 40, 130]))
    modes, w = dynamics.solve_modes(frame), np.geomspace(1e-7, 2e3, 60_000)
    lead = (frame.supports.positions - frame.supports.positions[:, None])[..., None] / 300
    cross = motion.clough_penzien(*GROUND, 1.5, 0.6).density(w) * np.exp(
        -0.125 * w * np.abs(lead) / (2 * np.pi) + 1j * w * lead
    )
    gains = np.vstack([-1 / (modes.frequency[:, None] ** 2 - w**2 + 0.1j * modes.frequency[:, None] * w), -1 / w**2])
    reaction = frame.responses.families[-1]
    weights = np.concatenate(
        [
            (reaction.rows @ modes.shapes)[..., None] * (modes.shapes.T @ frame.supports.loads),
            reaction.pseudo_static[:, None],
        ],
        1,
    )
    covariance = np.zeros((3, 3, 3, 3))
    for i, k, j, m in itertools.product(range(3), repeat=4):
        covariance[i, k, j, m] = 2 * scipy.integrate.simpson((gains[i] * cross[k, m] * gains[j].conj()).real, x=w)
    return modes, weights, covariance


def test_the_exact_rms_and_msrs_match_their_fourfold_sums():
    (modes, weights, covariance), found = frame_by_brute_force(), analysed(FRAME)
    parts = {"dynamic": [1, 1, 0], "pseudo_static": [0, 0, 1], "total": [1, 1, 1]}
    spectral = motion.spectral_acceleration(motion.clough_penzien(*GROUND, 1.5, 0.6), 2 * np.pi / modes.frequency, 0.05)
    peaks = np.r_[spectral / modes.frequency**2, found.ground_displacement_used[0, 0]]
    factors = peaks[:, None] / np.sqrt(np.einsum("ikik->ik", covariance))
    for part, kept in parts.items():
        own = weights * np.array(kept)[:, None]
        for ours, scaled in ((found.reaction_rms, own), (found.reaction.sel(approach="msrs"), own * factors)):
            assert_allclose(
                ours.sel(part=part), np.sqrt(np.einsum("rik,ikjm,rjm->r", scaled, covariance, scaled)), 1e-5
            )


def test_a_travelling_wave_moves_a_symmetric_bridge_unsymmetrically():
    spans = analysed(wave_speed=200).displacement_rms.sel(part="dynamic")
    assert_allclose(spans, [0.029596, 0.024715], 3e-3)


def test_msrs_is_within_a_tenth_of_monte_carlo():
    found = analysed(approaches=STEPPED, samples=200, grid={"separation": [50, 100], "wave_speed": [200, 500, 5000]})
    peaks = found.displacement
    assert np.abs(peaks.sel(approach="msrs") / peaks.sel(approach="monte_carlo") - 1).max() < 0.1
    assert (found.displacement_standard_error / peaks.sel(approach="monte_carlo")).max() < 0.02


def test_an_unbounded_ground_displacement_gives_no_pseudo_static_part():
    assert analysed(motion=KANAI_TAJIMI).part.values.tolist() == ["dynamic"]
    with pytest.raises(InputError, match=r"unbounded.*clough_penzien"):
        analysed(motion=KANAI_TAJIMI, parts=["total"])


def test_a_design_spectrum_is_matched_at_the_damping_that_dashpots_give():
    found = analysed(FRAME | {"storeys": 4, "damping_model": "dashpots"}, motion=EC8, coherency=SAME)
    assert np.abs(found.displacement_error.sel(approach="uniform", part="dynamic", storey=4)) < 0.03


def test_a_design_spectrum_brings_its_codes_ground_displacement():
    assert_allclose(analysed(motion=EC8).ground_displacement_used, 0.025 * 3 * 1.2 * 0.5 * 2)


def test_matrices_with_supports_equal_the_frame_and_directions_add_in_squares(folder):
    stretch = np.array([[1, 0, -1, 0, 0], [1, 0, 0, -1, 0], [1, 0, 0, 0, -1], [-1, 1, 0, 0, 0]])
    stiffness = stretch.T @ np.diag([1e7, 1e7, 1e7, 3e7]) @ stretch
    np.savez("model.npz", M=np.diag([1e5, 1e5, 0, 0, 0] * 2), K=np.kron(np.eye(2), stiffness))
    structure = {
        "type": "matrices",
        "mass": "model.npz",
        "stiffness": "model.npz",
        "supports": [{"position": place, "x": dof, "y": dof + 5} for dof, place in zip((3, 4, 5), (0, 40, 130))],
        "responses": [{"name": "both", "unit": "m", "dofs": [2, 7]}],
    }
    found, frame = analysed(structure, directions={"x": {}, "y": {"scale": 0.5}}), analysed(FRAME)
    assert_allclose(found.reaction_x, frame.reaction, 1e-6)
    assert_allclose(found.both, np.hypot(1, 0.5) * frame.displacement.sel(storey=2), 1e-6)


def test_recorded_supports_need_offsets_and_then_follow_a_direct_integration(records):
    files = [records / f"meloland_CHAN{number}.V2" for number in ("11", "02", "26")]
    given = {
        "motion": None,
        "coherency": None,
        "wave_speed": None,
        "support_motions": [{"type": "record", "file": str(f)} for f in files],
    }
    with pytest.raises(InputError, match="offsets"):
        analysed(FRAME, **given)
    found = analysed(FRAME | {"storeys": 1}, offsets=[0, 0, 0.5], **given)
    times, read = np.arange(0, 58, 0.01), [motion.read_record(file) for file in files]
    mean = np.mean(
        [
            np.interp(times - s, np.arange(r.steps) * r.time_step, r.acceleration, 0, 0)
            for r, s in zip(read, (0, 0, 0.5))
        ],
        axis=0,
    )
    exact = dynamics.response_spectrum(mean, 0.01, 2 * np.pi / np.sqrt(300), 0.05, 40) / 300
    assert found.displacement.sel(approach="time_history", part="dynamic", storey=1) == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize("spans", [2, 40])
def test_the_reactions_of_a_deck_that_follows_the_ground_add_up_to_its_whole_inertia(spans):
    """The longer bridge is a sparse model."""
    bridge = structures.bridge(np.full(spans, 30.0), 1e4, 2e10)
    moved = -static_solution(bridge, bridge.loads["y"][:, None])[:, 0]
    reactions = bridge.responses.split(bridge.responses.rows @ moved)["reaction"]
    assert reactions.sum() == pytest.approx(1e4 * 30 * spans, rel=1e-8)
    assert reactions[0] == pytest.approx(1e4 * 30 * (3 / 8 if spans == 2 else (3 + np.sqrt(3)) / 12), rel=1e-6)


def test_peak_msrs_gives_one_oscillator_its_ordinate_and_the_ground_its_displacement():
    found = analysed(FRAME | {"storeys": 1}, motion=EC8, coherency=SAME, approaches=["peak_msrs"]).displacement
    assert_allclose(found[0, :2, 0], [3 * 1.2 * 2.5 / 300, 0.025 * 3 * 1.2 * 0.5 * 2], 1e-9)


def test_peak_msrs_is_nearer_to_simulated_reactions_than_msrs_and_random_vibration():
    found = analysed(approaches=["peak_msrs", *STEPPED], samples=150, wave_speed=200).reaction.sel(part="total")
    errors = np.abs(found[:3] / found.sel(approach="monte_carlo") - 1).max("support")
    assert errors[0] < 0.035 < 0.06 < errors[1:].min()


def test_a_field_too_large_to_keep_gives_the_same_samples(monkeypatch):
    field = WaveField([motion.kanai_tajimi(*GROUND)] * 8, 30.0 * np.arange(8), motion.LohYeh(), 300)
    kept = field.sampler(motion.Envelope(2), 1)
    monkeypatch.setattr(sources, "KEPT_BYTES", 70_000)
    streamed = field.sampler(motion.Envelope(2), 1)
    for sample in (0, 1, 4, 2):
        assert_allclose(streamed.acceleration(sample), kept.acceleration(sample), atol=1e-12)
