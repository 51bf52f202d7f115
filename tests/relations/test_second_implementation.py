"""Each kind against `reference`, which shares no code with it."""

import ast
from pathlib import Path

import numpy as np
import reference
from hypothesis import assume, given
from hypothesis import strategies as st
from reference import eccentricity, ground, linearised, modal, ordered, supports, variability
from reference.structures import unflat

from relations import drawn
from relations.points import assert_agrees, examples, point

#: Both take a record's peaks at their own steps, and integrate power spectra on their own grids.
STEPPED, INTEGRATED, EXACT = 1e-3, 1e-5, 1e-7


def tolerance(study):
    motion = study["motion"]
    return STEPPED if motion["type"] == "record" else INTEGRATED if "intensity" in motion else EXACT


def test_the_second_implementation_imports_nothing_of_the_product():
    for path in Path(reference.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None) or node.names[0].name
                assert module.split(".")[0] in ("numpy", "scipy", "dataclasses", "reference"), path


@examples(15)
@given(drawn.spectrum_studies())
def test_response_spectra(study):
    assert_agrees(point(study), ground.response_spectrum(study), tolerance(study))


@examples(12)
@given(drawn.modal_studies(drawn.buildings()))
def test_modal_rules_and_time_histories(study):
    if (modal.Analysis(study).damped_poles()[1].imag == 0).any():  # Overdamped poles have no one way to pair up.
        study = study | {"approaches": [name for name in study["approaches"] if name != "complex_cqc"]}
    assert_agrees(point(study), modal.modal_response(study), tolerance(study))


@examples(12)
@given(drawn.icqc_studies(drawn.buildings(), drawn.spectra()))
def test_accidental_eccentricity(study):
    assert_agrees(point(study), eccentricity.icqc(study), tolerance(study))


@examples(10)
@given(drawn.cov_studies(drawn.buildings(), drawn.power_spectra()))
def test_first_order_variability(study):
    found = point(study)
    with np.errstate(all="ignore"):
        expected = variability.cov(study)
    repeated = np.diff(np.log(found["circular_frequency"])).min() < 1e-8
    for name, values in expected.items():
        rms = found[name.rpartition("_")[0] + "_rms"]
        if repeated:  # The normal modes are then not unique, and need not have a rate.
            values[0][np.isnan(found[name][0])] = np.nan
        if not name.endswith("_rms"):  # A response that is zero has no CoV.
            values[np.broadcast_to(rms[:, None] == 0, values.shape)] = np.nan
    assert_agrees(found, expected, 1e-4)


@examples(3)
@given(drawn.cov_studies(drawn.buildings(), drawn.power_spectra(), by_storey=False), drawn.among("mass", "stiffness"))
def test_variability_sampled_over_one_parameter(study, source):
    study = study | {"variation": {source: 0.1}, "approaches": ["sampled"], "samples": 16}
    varied = variability.Varied(study)
    with np.errstate(all="ignore"):
        expected = unflat(varied.responses(varied.building.stiffness, varied.storeys.sum(0)), varied.sampled(source))
    found = point(study).at("shear_cov", approach="sampled", source=source)
    np.testing.assert_allclose(found, expected["shear"], rtol=1e-3)


@examples(10)
@given(drawn.correction_studies())
def test_the_spectrum_correction(study):
    assert_agrees(point(study), supports.spectrum_correction(study), INTEGRATED)


@examples(8)
@given(drawn.support_studies(drawn.shear_frames(), codes=False), st.data())
def test_rules_for_several_supports(study, data):
    if data.draw(st.booleans(), "different soils"):
        soils = [data.draw(drawn.power_spectra(["clough_penzien"])) for _ in study["structure"]["column_shares"]]
        study = study | {"motion": None, "support_motions": soils, "approaches": ["msrs", "random_vibration"]}
    assert_agrees(point(study), supports.multi_support(study), 1e-4)


@examples(4)
@given(drawn.shear_frames(), st.data())
def test_time_histories_on_several_supports(frame, data):
    motions = [data.draw(drawn.records(component=1)) for _ in frame["column_shares"]]
    study = {"kind": "multi_support", "structure": frame, "support_motions": motions}
    study |= {"approaches": ["time_history"], "parts": ["dynamic"]}
    assert_agrees(point(study), supports.multi_support(study), 1 - np.cos(np.pi / 40))  # It takes 40 steps a cycle.


@examples(6)
@given(drawn.ordered_studies(drawn.buildings()))
def test_ordered_peaks(study):
    found, expected = point(study), ordered.ordered_peaks(study)
    for name, values in expected.items():
        if name != "strong_duration":  # A response that is zero may round to a negative sum.
            values[(found[name] == 0) & np.isnan(values)] = 0
    assert_agrees(found, expected, STEPPED)


@examples(3)
@given(drawn.ductility_studies(drawn.frame_buildings(most_storeys=2), ["equal_ductility"]))
def test_linearised_ductility(study):
    expected = linearised.ductility(study)
    assume(expected)
    assert_agrees(point(study), expected, 2e-3)
