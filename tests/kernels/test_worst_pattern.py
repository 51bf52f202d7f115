"""`worst_pattern` against every pattern, each assembled and solved plainly; and ICQC's interval."""

import dataclasses
import itertools

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from relations import forms
from relations.contexts import RECORD, UNIFORM
from relations.points import point, settings_of, table
from support import BUILDING, EC8, computed, remarks_on

from rsa_kernels import motion
from rsa_kernels.errors import InputError
from rsa_kernels.methods import sign_search, worst_pattern
from rsa_kernels.methods.icqc import AccidentalEccentricity
from rsa_kernels.reduction.reducing import reduced_model
from rsa_kernels.studies.contract import Caution

STUDY = {"kind": "icqc", "motion": EC8, "approaches": ["exact", "worst_pattern"]}


def untidy(storeys, seed=0, **columns):
    """Every storey has its own mass, plan and stiffnesses, and is eccentric both ways. Ω is near 1."""
    random = np.random.default_rng(seed)
    bx, by, mass, kx, ky, twist = (own * random.uniform(0.7, 1.4, storeys) for own in (20, 14, 1e5, 1e8, 1e8, 1e8))
    radius = np.hypot(bx, by) / 12**0.5
    ex, ey = radius * random.uniform(-0.1, 0.1, (2, storeys))
    own = {"storey": np.arange(storeys) + 1, "mass": mass, "inertia": mass * radius**2, "kx": kx, "ky": ky}
    own |= {"k_theta": twist * radius**2, "ex": ex, "ey": ey, "height": 3 + 0 * bx, "bx": bx, "by": by} | columns
    return {"type": "storey_table", "file": table(np.transpose(list(own.values())), ",".join(own))}


def analysis_of(structure, direction="y", change=lambda model: model, **settings):
    study = settings_of(STUDY | {"structure": structure, "direction": direction} | settings)
    model, spectrum = change(study.model()), study.ground_model(direction).spectrum
    return AccidentalEccentricity(
        model, study.structure.damping_rule(), spectrum, study.responses(model).rows, direction
    )


def plain_cqc(model, rows, axis, signs):
    """Each floor's mass stands at (x, y), where it moves by ux − y·θ and uy + x·θ."""
    count, along = len(signs), "xy".index(axis)
    places = np.zeros((2, count))
    places[1 - along] = 0.05 * np.array(signs) * model.floors.plan[:, 1 - along]
    to_mass = np.eye(3 * count)
    to_mass[: 2 * count, 2 * count :] = np.vstack([np.diag(-places[1]), np.diag(places[0])])
    mass = to_mass.T @ model.mass @ to_mass
    squares, shapes = scipy.linalg.eigh(model.stiffness, mass)
    ordinates = motion.ec8(3, "B")(2 * np.pi / np.sqrt(squares), 0.05) / squares
    peaks = rows @ shapes * (shapes.T @ mass @ np.repeat(np.eye(3)[along], count)) * ordinates
    ratio = np.sqrt(squares[:, None] / squares)
    correlation = 0.02 * (1 + ratio) * ratio**1.5 / ((1 - ratio**2) ** 2 + 0.01 * ratio * (1 + ratio) ** 2)
    return np.sqrt(np.einsum("ri,ij,rj->r", peaks, correlation, peaks))


def test_both_directions_of_an_untidy_building_match_every_pair_of_patterns():
    study = STUDY | {"structure": untidy(4), "direction": "x", "directional_rule": "100_30", "orthogonal_ratio": 0.8}
    found, settings = point(study), settings_of(study)
    model = settings.model()
    responses = settings.responses(model)
    patterns = list(itertools.product([1, -1], repeat=4))
    x, y = (np.array([plain_cqc(model, responses.rows, axis, own) for own in patterns]) for axis in "xy")
    pairs = np.maximum(x[:, None] + 0.24 * y, 0.3 * x[:, None] + 0.8 * y)
    for name, every in responses.split(pairs).items():
        worst = found.at(name, approach="worst_pattern")
        assert_allclose(worst, every.max(axis=(0, 1)), rtol=1e-9)
        for place in np.ndindex(worst.shape):
            given = (patterns.index(tuple(found[name + own][place])) for own in ("_pattern", "_cross_pattern"))
            assert every[(*given, *place)] == pytest.approx(worst[place])
    assert (found.at("drift", approach="worst_pattern") > 1.01 * found.at("drift", approach="exact")).any()
    assert np.isnan(found.at("torsion_ratio", approach="worst_pattern")).all() and not found.cautions


def as_sparse(model):
    mass, stiffness = (scipy.sparse.csr_array(own) for own in (model.mass, model.stiffness))
    return dataclasses.replace(model, mass=mass, stiffness=stiffness, max_modes=8)


@pytest.mark.parametrize(
    ("structure", "options"),
    [
        (untidy(4) | {"damping_model": "rayleigh", "mass_offset_x": 1, "mass_offset_y": -2}, {"direction": "x"}),
        (untidy(4, inertia=[0, 4e6, 0, 0]), {}),
        (UNIFORM | {"storeys": 4, "damping_model": "stiffness_proportional"}, {"motion": RECORD}),
        (BUILDING | {"eccentricity": 0, "frequency_ratio": 1, "damping_model": "dashpots"}, {}),
        (forms.as_frames(UNIFORM | {"storeys": 3}, full=True), {}),
        (untidy(4) | {"mass_offset_x": 1}, {"change": as_sparse}),
        (untidy(4), {"change": lambda model: reduced_model(as_sparse(model)).structure}),
    ],
)
def test_patterns_are_ranked_as_full_analyses_rank_them(structure, options):
    analysis = analysis_of(structure, **options)
    patterns = sign_search.every_pattern(len(analysis.distance))
    every = np.array([analysis.of_pattern(own) for own in patterns])
    ranked = worst_pattern._smallest_faithful(analysis).values(patterns)
    assert (np.abs(ranked - every) <= 1e-6 * every.max(axis=0))[:, every.any(axis=0)].all()
    assert_allclose(worst_pattern.worst_patterns(analysis).peaks, every.max(axis=0), rtol=1e-9)


def test_a_large_reduced_model_is_ranked_in_a_smaller_basis():
    def with_hanging_masses(model):
        """Five on each floor along y, with a fiftieth of its mass and frequencies from 40 to 300 rad/s."""
        links = np.zeros((30, 48))
        links[np.arange(30), 18 + np.arange(30)], links[np.arange(30), 6 + np.arange(30) % 6] = 1, -1
        springs = links.T * 2e3 * np.geomspace(40, 300, 30) ** 2 @ links
        mass = scipy.linalg.block_diag(model.mass, 2e3 * np.eye(30))
        loads = {"x": np.r_[model.loads["x"], np.zeros(30)], "y": np.r_[model.loads["y"], np.full(30, 2e3)]}
        whole = dataclasses.replace(model, mass=mass, stiffness=np.pad(model.stiffness, (0, 30)) + springs, loads=loads)
        return dataclasses.replace(reduced_model(as_sparse(whole)).structure, max_modes=9)

    analysis = analysis_of(untidy(6), change=with_hanging_masses)
    every = np.array([analysis.of_pattern(own) for own in sign_search.every_pattern(6)])
    assert worst_pattern._smallest_faithful(analysis).size < analysis.structure.size
    assert_allclose(worst_pattern.worst_patterns(analysis).peaks, every.max(axis=0), rtol=1e-3)


def test_the_slopes_that_guide_the_search_are_central_differences():
    small, signs = worst_pattern._smallest_faithful(analysis_of(untidy(5))), np.array([1.0, -1, -1, 1, -1])
    expected = (small.values(signs + 1e-5 * np.eye(5)) - small.values(signs - 1e-5 * np.eye(5))) / 2e-5
    for row in (4, 20, 47):
        assert_allclose(small.slopes(signs, row), expected[:, row], atol=1e-3 * np.abs(expected[:, row]).max())


def test_a_search_is_within_half_a_per_cent_and_says_so(monkeypatch):
    study = STUDY | {"structure": untidy(12, 3) | {"damping": 0.02}}
    every = point(study)
    monkeypatch.setattr(worst_pattern, "trial_count", lambda *sizes: 2**12 - 1)
    searched = point(study)
    assert (every.cautions, searched.cautions) == (0, Caution.patterns_searched)
    for name in ("displacement", "drift", "rotation", "cross_displacement", "shear", "torque", "overturning_moment"):
        assert_allclose(searched[name], every[name], rtol=0.005)


def test_outputs_narrow_the_results_but_not_the_floors_of_a_pattern():
    study, kept = STUDY | {"structure": untidy(3)}, {"variables": "drift", "storeys": 2, "locations": "edge_plus"}
    whole, narrow = computed(study), computed(study, outputs=kept)
    assert narrow.drift_pattern.shape == (1, 1, 3)
    for name in ("drift", "drift_pattern"):
        assert_allclose(narrow[name], whole[name].sel(storey=[2], location=["edge_plus"]))


def test_points_without_a_result_are_flagged_and_too_many_floors_are_refused():
    short = {"type": "spectrum_table", "periods": [0.3, 5], "accelerations": [8, 1]}
    found = computed(STUDY, structure=BUILDING, motion=short, grid={"frequency_ratio": [0.1, 1]})
    assert found.status.values.tolist() == [1, 3]
    with pytest.raises(InputError, match="up to 120 floors"):
        remarks_on(STUDY | {"structure": BUILDING | {"storeys": 121}})
