"""When the settings of a motion or of its coherency are idle or clipped."""

from typing import Any

import numpy as np

from rsa_kernels.errors import InputError
from rsa_kernels.studies.idle.point import Clipped, Idle, Point
from rsa_kernels.studies.kinds.multi_support import MultiSupportStudy
from rsa_kernels.studies.kinds.spectrum_correction import SpectrumCorrection
from rsa_kernels.studies.settings.coherency import FullyCoherent, Independent, LohYeh
from rsa_kernels.studies.settings.motions.base import AtOneDamping
from rsa_kernels.studies.settings.motions.choice import Simulated
from rsa_kernels.studies.settings.motions.codes import Asce7, Ec8
from rsa_kernels.studies.settings.motions.recorded import RecordMotion, RecordPsd
from rsa_kernels.studies.settings.motions.tabulated import SpectrumTable
from rsa_kernels.studies.structural import Shaken, TwoWay

_MATCHED_AT = 0.05
_ELASTIC = "a simulated motion matches the elastic spectrum, which does not take it"


def _at_stated_damping(point: Point, motion: AtOneDamping) -> bool:
    stated, study = motion.stated_damping() if isinstance(motion, SpectrumTable) else 0.05, point.study
    if point.is_target(motion) or study.kind in ("cov", "ductility"):
        return stated == _MATCHED_AT
    if study.kind in ("response_spectrum", "spectrum_correction"):
        return study.damping == stated and (study.kind == "response_spectrum" or stated == _MATCHED_AT)
    structure = getattr(study, "structure", None)
    return structure is not None and structure.damping_model == "modal" and structure.damping == stated


def _moves_no_structure(point: Point, motion: Any) -> bool:
    return point.is_target(motion) or point.study.kind in ("response_spectrum", "spectrum_correction", "ductility")


def _all_corners_given(point: Point, motion: Ec8) -> bool:
    return all((motion.soil_factor, motion.tb, motion.tc, motion.td))


def _read_alike_unwrapped(point: Point, motion: RecordMotion | RecordPsd) -> bool:
    if not motion.wrapped:
        return False
    try:
        plain = motion.model_copy(update={"wrapped": False}).records()
    except InputError:
        return False
    return all(np.array_equal(one.acceleration, other.acceleration) for one, other in zip(plain, motion.records()))


def _samples_stand_alone(point: Point, motion: Simulated) -> bool:
    unmatched = motion.target.type in ("kanai_tajimi", "clough_penzien", "white_noise", "record_psd")
    return unmatched and "sample" not in motion.model_fields_set


def _one_component_acts(point: Point, motion: RecordMotion | RecordPsd) -> str | None:
    study = point.study
    if not isinstance(study, Shaken) or getattr(study, "directional_rule", "none") != "none":
        return None
    cause = "there is no `directional_rule`" if isinstance(study, TwoWay) else "this kind shakes one way"
    return f"gives two components, but only the one along `direction` acts: {cause}"


def _no_wave(point: Point, study: Any) -> bool:
    own = study.coherency
    return isinstance(own, Independent) or not (own is None or own.wave_passage or isinstance(own, LohYeh))


def _no_distance(point: Point, study: Any) -> bool:
    own = study.coherency
    return isinstance(own, Independent) or (isinstance(own, FullyCoherent) and not own.wave_passage)


IDLE = [
    Idle(Ec8, "lower_bound", lambda p, s: not s.behaviour_factor, "it bounds the spectrum with a `behaviour_factor`"),
    Idle(Ec8, "lower_bound", lambda p, s: p.is_target(s) and s.behaviour_factor > 1, _ELASTIC),
    Idle(Asce7, "importance", lambda p, s: p.is_target(s) and s.response_modification > 1, _ELASTIC),
    Idle(Ec8, "ground", lambda p, s: s.vertical, "the vertical spectrum is the same on every ground"),
    Idle(Ec8, "ground", _all_corners_given, "`soil_factor`, `tb`, `tc` and `td` take its place", required=True),
    Idle(
        Ec8,
        "spectrum_type",
        lambda p, s: _all_corners_given(p, s) and not s.vertical,
        "`soil_factor`, `tb`, `tc` and `td` take its place",
    ),
    Idle(AtOneDamping, "damping_correction", _at_stated_damping, "the spectrum is read at the damping it is stated at"),
    Idle(SpectrumTable, "table_damping", lambda p, s: s.damping_correction == "none", "`damping_correction` is `none`"),
    Idle(
        Asce7 | SpectrumTable,
        "deflection_amplification displacement_factor",
        _moves_no_structure,
        "it multiplies an elastic structure's displacements under this spectrum, and the study has none",
    ),
    Idle(
        SpectrumTable,
        "abscissa column",
        lambda p, s: not s.file,
        "it describes a `file`; the listed `periods` are periods in seconds",
    ),
    Idle(RecordMotion | RecordPsd, "wrapped", _read_alike_unwrapped, "the file reads the same without it"),
    Idle(
        Simulated,
        "samples",
        _samples_stand_alone,
        "a power spectrum's samples do not depend on each other, and only the first is used. Vary `sample` for more",
    ),
    Idle(Independent, "wave_passage", lambda p, s: True, "a delay does not change independent motions"),
    Idle(
        SpectrumCorrection | MultiSupportStudy,
        "wave_speed",
        _no_wave,
        "this `coherency` has no wave passage, and no other use for it",
    ),
    Idle(
        SpectrumCorrection,
        "supports column_shares",
        lambda p, s: _no_distance(p, s) and isinstance(s.coherency, FullyCoherent) and not s.samples,
        "under this `coherency` the supports move as one",
    ),
    Idle(
        SpectrumCorrection | MultiSupportStudy,
        "equivalent_duration",
        lambda p, s: _no_distance(p, s) and len(p.motions) == 1,
        "this `coherency` is the same at every frequency, so it changes no crossing rate",
    ),
    Idle(SpectrumCorrection, "separation", _no_distance, "this `coherency` is the same at every distance"),
]

CLIPPED = [
    Clipped(RecordMotion | RecordPsd, "components", lambda p, s: s.components and _one_component_acts(p, s)),
    Clipped(RecordMotion | RecordPsd, "second_file", lambda p, s: s.second_file and _one_component_acts(p, s)),
]
