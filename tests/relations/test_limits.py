"""Scaling, limiting cases, and a point alone against the same point in a grid."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from support import computed

from relations import drawn
from relations.points import assert_agrees, examples, point

SAME = 1e-6
OF_SUPPORTS = st.one_of(drawn.shear_frames(), drawn.bridges())


def stronger(motion, factor):
    if motion["type"] == "record":
        return motion | {"scale": factor}
    if motion["type"] == "nzs1170":  # Z·R is capped, so Z and R cannot scale it.
        return None
    powers = {"intensity": 2, "pga": 1, "sds": 1, "sd1": 1, "zone_factor": 1, "accelerations": 1}
    return motion | {n: (np.array(motion[n]) * factor**power).tolist() for n, power in powers.items() if n in motion}


def scaled(found, factor):
    """Responses and ordinates grow; ratios, frequencies, times and masses do not."""
    powers = dict.fromkeys(("1", "s", "s-1", "kg", "rad s-1"), 0) | {"m2 s-3": 2, "m-1": -1}
    grown = {n: own * factor ** powers.get(found.layout.variables[n].unit, 1) for n, own in found.values.items()}
    return grown | found.of("centre_of_rigidity")


@examples(15)
@given(drawn.any_linear_study(), drawn.among(2.5, 1e-4))
def test_linear_responses_scale_with_the_motion(study, factor):
    assume(motion := stronger(study["motion"], factor))
    assert_agrees(point(study | {"motion": motion}), scaled(point(study), factor), SAME)


@examples(4)
@given(drawn.ductility_studies(drawn.frame_buildings(most_storeys=2)), drawn.among(2.5, 1e-3))
def test_designed_strengths_scale_with_the_motion_and_leave_the_ductility(study, factor):
    assert_agrees(point(study | {"motion": stronger(study["motion"], factor)}), scaled(point(study), factor), 1e-4)


@examples(12)
@given(drawn.icqc_studies(drawn.buildings()))
def test_subspace_in_all_modes_is_exact(study):
    found = point(study | {"modes": 9, "approaches": ["subspace", "exact"]})
    assert_agrees(found, found.reordered("approach", [1, 0]), SAME)


@examples(10)
@given(drawn.icqc_studies(drawn.buildings()))
def test_without_a_shift_every_approach_is_the_nominal_cqc(study):
    found = point(study | {"modes": 9, "accidental_eccentricity": 0})
    shared = {name: study[name] for name in study.keys() - {"modes", "accidental_eccentricity"}}
    cqc = point(shared | {"kind": "modal_response", "approaches": ["cqc"], "steps_per_cycle": 10})
    expected = cqc.of("displacement", "drift", "shear", "torque")
    assert_agrees(found, {name: own.repeat(5, axis=0) for name, own in expected.items()}, SAME)


def as_one(study):
    """Supports that move alike. With no residual modes, both kinds use the same modes."""
    coherency = {"type": "fully_coherent", "wave_passage": False}
    count = 10 * len(study["structure"].get("spans", [1]))
    return study | {"coherency": coherency, "residual_modes": False, "modes": count, "parts": ["dynamic"]}


@examples(8)
@given(drawn.support_studies(OF_SUPPORTS, codes=False))
def test_equal_support_motions_give_the_answer_on_one_support(study):
    # A bridge's dashpots leave its tenth mode too little damping for a stationary response.
    assume((study["structure"]["type"], study["structure"]["damping_model"]) != ("bridge", "dashpots"))
    study = as_one(study)
    own = point(study | {"uniform_correlation": "motion"})
    names = [name for name in ("displacement", "shear", "reaction", "bending_moment") if name in own.values]
    assert_agrees(own, {name: own[name][[0, 0, 0, 3]] for name in names}, SAME)

    shared = {name: study[name] for name in ("structure", "motion", "duration", "peak_factor")}
    cqc = point(shared | {"kind": "modal_response", "approaches": ["cqc"]})
    white = point(study | {"uniform_correlation": "white_noise", "approaches": ["uniform"]})
    assert_agrees(white, {name: cqc[name][:, None] for name in names}, SAME)

    rms = point(shared | {"kind": "cov", "variation": {}, "approaches": ["complex_modes"], "eigen_derivatives": False})
    assert_agrees(own, {f"{name}_rms": rms[f"{name}_rms"] for name in names}, 1e-5)


@examples(4)
@given(drawn.shear_frames(), drawn.records(component=1))
def test_equal_records_give_the_time_history_on_one_support(frame, record):
    shared = {"structure": frame, "approaches": ["time_history"]}
    one = point(shared | {"kind": "modal_response", "motion": record, "steps_per_cycle": 40})
    each = point(shared | {"kind": "multi_support", "support_motions": [record] * (frame["bays"] + 1)})
    for name, values in one.of("drift", "shear", "reaction").items():
        expected = np.stack([values, 0 * values, values], axis=1)
        assert_agrees(each, {name: expected}, SAME)


_AXES = {
    "structure.damping": [0.01, 0.2],
    "structure.eccentricity": [0, 0.15, 2],
    "structure.frequency_ratio": [1, 0.1, 1.3],
    "structure.stiffness_ratio": [1, 2],
    "structure.mass_scale": [1, 3],
    "structure.stiffness_scale": [0.5, 1],
    "structure.torsional_dashpot_ratio": [1, 1.6],
    "accidental_eccentricity": [0, 0.05],
    "variation.mass": [0, 0.2],
    "period": [0.1, 1, 4.5],
    "damping": [0.01, 0.2],
    "wave_speed": [200, 3000],
}


def _holder(study, path):
    group, _, name = path.rpartition(".")
    return study.get(group, {}) if group else study, name


@examples(8)
@given(drawn.any_linear_study(), st.data())
def test_a_point_alone_is_the_point_in_its_grid(study, data):
    stated = [path for path in _AXES if (own := _holder(study, path))[1] in own[0]]
    paths = data.draw(st.lists(st.sampled_from(stated), min_size=min(2, len(stated)), max_size=3, unique=True))
    if study["kind"] == "modal_response":  # A time history would stop the points from being one batch.
        study = study | {"approaches": [name for name in study["approaches"] if name != "time_history"]}
    whole = computed(study, grid={path: _AXES[path] for path in paths})
    for _ in range(2):
        place = {path: data.draw(st.sampled_from(_AXES[path])) for path in paths}
        alone = {name: dict(own) if isinstance(own, dict) else own for name, own in study.items()}
        for path, value in place.items():
            group, name = _holder(alone, path)
            group[name] = value
        found, stored = point(alone), whole.sel(place)
        assert found.status == stored["status"]
        if found.status == 0:
            assert found.cautions == stored["warning"]
            assert_agrees(found, {name: stored[name].values for name in found.values}, SAME)
