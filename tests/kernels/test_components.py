"""Several directions of shaking, on two like frames at right angles."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from relations.points import settings_of, table
from support import CLOUGH_PENZIEN, computed

from rsa_kernels import InputError

RULES = ["uniform", "berrah", "msrs", "peak_msrs", "mean_motion", "random_vibration"]
LINKS = np.array([[1, 0, -1, 0], [1, 0, 0, -1], [-1, 1, 0, 0]])
STRUCTURE = {
    "type": "matrices",
    "mass": table(np.diag([100000.5, 100000.5, 0, 0] * 2)),
    "stiffness": table(np.kron(np.eye(2), LINKS.T @ np.diag([1e7, 2e7, 3e7]) / 1.1 @ LINKS)),
    "supports": [{"position": place, "x": dof, "y": dof + 4} for dof, place in ((3, 0), (4, 90))],
    "responses": [{"name": "both", "unit": "m", "dofs": [2, 6]}],
}
STUDY = {"kind": "multi_support", "structure": STRUCTURE, "motion": CLOUGH_PENZIEN, "approaches": RULES}
STUDY |= {"coherency": {"type": "loh_yeh"}, "wave_speed": 300, "directions": {"x": {}, "y": {"scale": 0.5}}}


def test_each_direction_may_have_its_own_coherency_and_wave_speed():
    own = {"coherency": {"type": "harichandran_vanmarcke"}, "wave_speed": 900}
    found = computed(STUDY, directions={"x": {}, "y": own})
    alone = computed(STUDY | own, directions={"y": {}})
    assert_allclose(found.reaction_y, alone.reaction_y, 1e-9)
    assert_allclose(found.reaction_x, computed(STUDY).reaction_x, 1e-9)
    assert np.abs(found.reaction_y_rms / found.reaction_x_rms - 1).max() > 0.1


@pytest.mark.parametrize("settings", [{}, {"uniform_correlation": "white_noise", "coherency": {"type": "independent"}}])
def test_correlated_directions_add_by_the_law_of_cosines(settings):
    rho = np.array([-1, -0.4, 0, 0.7])
    found = computed(STUDY | settings, component_correlation={}, grid={"component_correlation.xy": rho.tolist()})
    alone = computed(STUDY | settings, directions={"x": {}})
    assert_allclose(found.both, np.multiply.outer(np.sqrt(1.25 + rho), alone.both.values), 1e-7)
    assert_allclose(found.reaction_x, [alone.reaction_x] * 4, 1e-7)


def test_simulated_directions_have_their_correlation():
    soft = CLOUGH_PENZIEN | {"ground_frequency": 8}
    study = STUDY | {"directions": {"x": {}, "y": {"motion": soft}}, "component_correlation": {"xy": -0.8}}
    found = computed(study, approaches=["random_vibration", "monte_carlo"], samples=60)
    assert np.abs(found.both_error).max() < 0.08
    study["directions"] = {"x": {}, "y": {"scale": 2}}
    series = np.hstack([list(own.columns.values())[:4] for own in settings_of(study).simulated_motions(10)])
    assert_allclose(np.corrcoef(series)[[0, 1], [2, 3]], -0.8, atol=0.02)
    assert series[2].std() / series[0].std() == pytest.approx(2, rel=0.03)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"component_correlation": {"xz": 0.3}}, "xz: x and z are not both"),
        ({"directions": {"x": {}, "y": {"wave_speed": 900}}}, "travel together"),
        ({"directions": {"x": {"coherency": {"type": "independent"}}, "y": {}}, "coherency": None}, "need `coherency`"),
    ],
)
def test_directions_that_contradict_each_other_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        computed(STUDY | {"component_correlation": {"xy": 0.3}} | settings)
