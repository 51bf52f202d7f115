"""When the settings of a motion or of its coherency are idle or clipped."""

from typing import Any

import numpy as np

from rsa_kernels.dynamics.modes import solve_modes
from rsa_kernels.errors import InputError
from rsa_kernels.motion.design import LEAST_ETA, NZS_NEAR_FAULT_FROM, damping_factor
from rsa_kernels.studies.idle.point import Clipped, Idle, Point
from rsa_kernels.studies.kinds.multi_support import MultiSupportStudy
from rsa_kernels.studies.kinds.response_spectrum import ResponseSpectrum
from rsa_kernels.studies.kinds.spectrum_correction import SpectrumCorrection
from rsa_kernels.studies.settings.coherency import FullyCoherent, Independent, LohYeh
from rsa_kernels.studies.settings.matrices import Support
from rsa_kernels.studies.settings.motions.base import AtOneDamping
from rsa_kernels.studies.settings.motions.choice import Simulated
from rsa_kernels.studies.settings.motions.codes import Asce7, Ec8, Nzs1170
from rsa_kernels.studies.settings.motions.recorded import RecordMotion, RecordPsd
from rsa_kernels.studies.settings.motions.tabulated import SpectrumTable
from rsa_kernels.studies.settings.on_supports import ShearFrame
from rsa_kernels.studies.settings.structure import StructureSettings
from rsa_kernels.studies.structural import Shaken, TwoWay
from rsa_kernels.studies.support_motions import Component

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


def _no_wave(point: Point, group: Any) -> bool:
    return all(
        isinstance(own, Independent) or not (own is None or own.wave_passage or isinstance(own, LohYeh))
        for giver, own in point.waves
        if giver is group
    )


def _no_distance(point: Point, study: Any) -> bool:
    return all(
        isinstance(own, Independent) or (isinstance(own, FullyCoherent) and not own.wave_passage)
        for _, own in point.waves
    )


def _same_at_any_distance(point: Point, group: Any) -> bool:
    return point.study.kind == "multi_support" and _no_distance(point, point.study)


def _ignores_damping(motion: Any) -> bool:
    return bool(getattr(motion, "behaviour_factor", None)) or getattr(motion, "damping_correction", None) == "none"


def _damping_in_ordinates(point: Point, group: Any) -> str | None:
    """`cov` and `ductility` read a design spectrum at 5%, and dashpots have other ratios than `damping`."""
    if point.study.kind in ("cov", "ductility") or getattr(group, "damping_model", None) == "dashpots":
        return None
    for motion in (motion for motion in point.motions if isinstance(motion, Ec8 | AtOneDamping)):
        if not _ignores_damping(motion):
            if damping_factor(group.damping) == LEAST_ETA:
                return f"lowers the spectrum no further beyond 28%: EN 1998-1's η is at least {LEAST_ETA}"
        elif isinstance(motion, Ec8) and group.damping != _MATCHED_AT:
            return "does not change the spectrum's ordinates: the `behaviour_factor` covers damping"
    return None


def _reads_only_short_periods(point: Point, motion: Nzs1170) -> bool:
    """Power spectra and samples are matched at all periods, and `gupta` looks for its f1 up to 2 s."""
    study = point.study
    if point.is_target(motion):
        return False
    if isinstance(study, ResponseSpectrum):
        return study.period <= NZS_NEAR_FAULT_FROM
    if study.kind != "modal_response" or point.runs("time_history", "gupta", "complex_cqc"):
        return False
    try:
        return bool(2 * np.pi / solve_modes(study.model()).frequency[0] <= NZS_NEAR_FAULT_FROM)
    except np.linalg.LinAlgError:
        return False


IDLE = [
    Idle(
        ResponseSpectrum,
        "damping",
        lambda p, s: _ignores_damping(s.motion),
        "a spectrum with a `behaviour_factor`, or with `damping_correction: none`, is the same at every damping",
    ),
    Idle(ResponseSpectrum, "damping", lambda p, s: s.period == 0, "at period 0 the oscillator moves with the ground"),
    Idle(Nzs1170, "near_fault_factor", _reads_only_short_periods, "N is 1 up to 1.5 s, and no period is longer"),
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
        MultiSupportStudy,
        "wave_speed",
        lambda p, s: all(giver is not s for giver, _ in p.waves),
        "each of the `directions` has its own",
    ),
    Idle(
        SpectrumCorrection | MultiSupportStudy | Component,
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
    Idle(
        ShearFrame | Support,
        "separation position",
        _same_at_any_distance,
        "this `coherency` is the same at every distance",
        required=True,
    ),
]

CLIPPED = [
    Clipped(ResponseSpectrum | SpectrumCorrection | StructureSettings, "damping", _damping_in_ordinates),
    Clipped(RecordMotion | RecordPsd, "components", lambda p, s: s.components and _one_component_acts(p, s)),
    Clipped(RecordMotion | RecordPsd, "second_file", lambda p, s: s.second_file and _one_component_acts(p, s)),
]
