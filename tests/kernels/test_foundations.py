"""A simple span against the exact solution of the beam's equation: along the deck, on footings, and by mean motion."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import CLOUGH_PENZIEN, EC8, GROUND, computed

from rsa_kernels import InputError, motion

LENGTH, MASS, RIGIDITY, SPEED = 60.0, 1e4, 3e11, 300.0
SPAN = {"type": "bridge", "separation": LENGTH, "mass_per_length": MASS, "flexural_rigidity": RIGIDITY}
SPAN |= {"damping_model": "dashpots", "along_deck": True}
FOOTINGS = {"mass": [2e5, 3e5], "stiffness": [6e7, 1.5e8], "dashpot": [3e6, 1e6]}
FRAME = {"type": "shear_frame", "bays": 2, "separation": [40, 90], "floor_mass": 4e5, "storey_stiffness": 9e7}
W = np.geomspace(1e-2, 700, 10_000)


def analysed(structure, **settings):
    waves = {"motion": CLOUGH_PENZIEN, "coherency": {"type": "loh_yeh"}, "wave_speed": SPEED}
    return computed({"kind": "multi_support", "structure": structure} | waves, **settings)


def rms(gains, positions):
    """Of (frequency, response, support) gains on the supports' displacements."""
    lead = (positions - positions[:, None]) / SPEED * W[:, None, None]
    cross = np.exp(-0.125 * np.abs(lead) / (2 * np.pi) + 1j * lead)
    density = 2 * motion.clough_penzien(*GROUND, 1.5, 0.6).density(W) / W**4
    squares = np.einsum("fri,fij,frj->rf", gains, cross, gains.conj()).real
    return np.sqrt(scipy.integrate.simpson(squares * density, x=W))


def beam(first_frequency, mass, stiffness, dashpot):
    """(derivative, frequency, station, support): the dynamic part, with damping in proportion to mass."""
    inertia = W**2 - 0.1j * first_frequency * W
    roots = (MASS * inertia / RIGIDITY)[:, None] ** 0.25 * np.array([-1, 1, 1j, -1j])
    x = np.linspace(0, LENGTH, 17)
    waves = np.exp(roots[:, None] * (x[:, None] - LENGTH * (roots.real > 0)[:, None]))
    free = np.array([waves * roots[:, None] ** n for n in range(4)])
    forced = -(W**2 / inertia)[:, None, None] * np.c_[1 - x / LENGTH, x / LENGTH]
    system, load = [free[2, :, 0], free[2, :, -1]], [np.zeros((len(W), 2))] * 2
    for end, (node, sign) in enumerate([(0, 1), (-1, -1)]):
        soil = (stiffness[end] + 1j * W * dashpot[end] - inertia * mass[end])[:, None]
        system.append(sign * RIGIDITY * free[3, :, node] / soil + free[0, :, node])
        load.append(W[:, None] ** 2 * mass[end] * np.eye(2)[end] / soil - forced[:, node])
    found = free @ np.linalg.solve(np.stack(system, 1), np.stack(load, 1))
    found[0] += forced
    return found


@pytest.mark.parametrize("footings", [None, FOOTINGS])
def test_the_responses_along_a_span_are_those_of_the_continuous_beam(footings):
    found = analysed(SPAN | {"foundation": footings}, approaches="random_vibration", modes=8).sel(part="dynamic")
    rigid = {"mass": [0, 0], "stiffness": [1e20, 1e20], "dashpot": [0, 0]}
    exact, ends = beam(found.circular_frequency[0].item(), **(footings or rigid)), np.array([0, LENGTH])
    assert_allclose(found.station, np.linspace(0, 1, 17))
    assert_allclose(found.deck_displacement_rms, rms(exact[0], ends), 1e-3, 1e-9)
    assert_allclose(found.deck_moment_rms, rms(RIGIDITY * exact[2], ends), 1e-2, 1)
    assert_allclose(found.reaction_rms, rms(RIGIDITY * exact[3][:, [0, -1]], ends), 3e-2)


def test_the_mean_motion_is_the_beam_with_both_ends_driven_by_that_mean():
    approaches = ["mean_motion", "random_vibration"]
    found = analysed(SPAN | {"foundation": FOOTINGS}, approaches=approaches, peak_factor="davenport")
    gains = beam(found.circular_frequency[0].item(), **FOOTINGS)[0].mean(axis=-1, keepdims=True) * np.ones(2)
    size, rate = (rms(gains * W[:, None, None] ** n, np.array([0, LENGTH])) for n in (0, 1))
    level = np.sqrt(2 * np.log(20 * rate / size / np.pi))
    shortcut = found.deck_displacement.sel(approach="mean_motion")
    assert_allclose(shortcut.sel(part="dynamic"), size * (level + np.euler_gamma / level), 1e-3)
    assert_allclose(found.deck_displacement_error.sel(part="pseudo_static"), 0, atol=1e-9)


def test_a_frame_on_footings_follows_its_equations_in_absolute_coordinates():
    footings = {"mass": 1e5, "stiffness": [5e7, 2e8, 1e8], "dashpot": 2e6}
    structure = FRAME | {"foundation": footings, "damping": 0}
    found = analysed(structure, approaches=["random_vibration", "monte_carlo"], samples=40).sel(part="total")
    soil = (np.array(footings["stiffness"]) + 2e6j * W[:, None])[:, None] * np.eye(4, 3, -1)
    columns = np.c_[np.ones(3), -np.eye(3)]
    system = 3e7 * columns.T @ columns - W[:, None, None] ** 2 * np.diag([4e5, 1e5, 1e5, 1e5]) + soil @ np.eye(3, 4, 1)
    moved, positions = np.linalg.solve(system, soil), np.array([0, 40, 130])
    assert_allclose(found.reaction_rms, rms(3e7 * columns @ moved, positions), 1e-4)
    assert_allclose(found.footing_displacement_rms, rms(moved[:, 1:] - np.eye(3), positions), 1e-4)
    assert np.abs(found.reaction_error).max() < 0.07


def test_stiff_footings_leave_the_results_of_rigid_ground():
    bridge = {"type": "bridge", "spans": 2, "separation": 50, "period": 1.0, "mass_per_length": 1e4}
    founded = analysed(bridge | {"foundation": {"mass": 1e3, "stiffness": 1e13}}, modes=8)
    assert_allclose(founded.bending_moment, analysed(bridge).bending_moment, 1e-3)


def test_only_multi_support_takes_a_foundation():
    with pytest.raises(InputError, match=r"structure.foundation: only a `multi_support` study"):
        computed(kind="modal_response", structure=SPAN | {"foundation": FOOTINGS}, motion=EC8)
