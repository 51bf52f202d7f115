"""One point of a `multi_support` study: the peaks by each approach, with the directions put together."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray, ratio
from rsa_kernels.dynamics.modes import Modes, align_repeated
from rsa_kernels.methods.correlated_components import berrah_together, uniform_together
from rsa_kernels.methods.multi_support import ModifiedSpectrum, MultiSupport
from rsa_kernels.methods.support_histories import time_history_peaks
from rsa_kernels.motion.conversion import PeakModel
from rsa_kernels.motion.ground import Ground
from rsa_kernels.motion.ground_field import FieldSuite, GroundField, recorded_suite
from rsa_kernels.motion.wave_fields import RecordedField
from rsa_kernels.structures.model import Supports
from rsa_kernels.studies import structural
from rsa_kernels.studies.base import Ordinates
from rsa_kernels.studies.contract import Outcome
from rsa_kernels.studies.support_motions import Shaking


@dataclass(frozen=True, eq=False)
class Driven:
    """The structure under one field, which moves its supports in one direction or in several correlated ones."""

    shakings: list[Shaking]
    field: GroundField | RecordedField
    analysis: MultiSupport  # its loads carry each direction's scale

    @cached_property
    def axis(self) -> IntArray:
        """Which of the shakings each support movement belongs to."""
        return np.repeat(np.arange(len(self.shakings)), [len(own.columns) for own in self.shakings])

    @property
    def ordinates(self) -> FloatArray:
        """(mode, support movement) spectral displacements."""
        return self._spectra[0]

    @cached_property
    def displacements(self) -> FloatArray:
        """The ground's peak at each support movement."""
        if isinstance(self.field, GroundField):
            return self.field.displacements(self.analysis.ground_peaks)
        return np.abs(self.field.displacements).max(axis=1)

    def report(self, outcome: Outcome) -> None:
        """Flag and warn where the spectra had to give way."""
        for spectrum in self._spectra[1]:
            spectrum.report(outcome)
            structural.warn_of_simulated_record(outcome, spectrum.ground, self.analysis.modes, *self.analysis.loads.T)

    def under_mean_motion(self) -> MultiSupport:
        """The modes feel only the mean of each direction's motions, and the supports still move by their own."""
        alike = self.axis == self.axis[:, None]
        return replace(self.analysis, loads=self.analysis.loads @ (alike / alike.sum(axis=0)), dashpot_loads=None)

    @cached_property
    def _spectra(self) -> tuple[FloatArray, list[Ordinates]]:
        """The ordinates, and each distinct spectrum with its notes on them."""
        if isinstance(self.field, GroundField):
            grounds = self.field.grounds
        else:
            grounds = [Ground(motion, self.analysis.peaks) for own in self.shakings for motion in own.motions]
        frequency, damping = self.analysis.modes.frequency, self.analysis.modes.damping
        spectra = {ground: Ordinates(ground) for ground in grounds}
        values = {ground: own(2 * np.pi / frequency, damping) / frequency**2 for ground, own in spectra.items()}
        return np.column_stack([values[ground] for ground in grounds]), list(spectra.values())


@dataclass(frozen=True, eq=False)
class Subject:
    """The structure as the analyses see it. `rows` is (response, dof), and `static` (response, support movement)."""

    modes: Modes
    supports: Supports
    rows: FloatArray
    static: FloatArray
    peaks: PeakModel

    def driven(self, shakings: list[Shaking], field: GroundField | RecordedField) -> Driven:
        columns = np.concatenate([own.columns for own in shakings])
        scales = np.concatenate([np.full(len(own.columns), own.scale) for own in shakings])
        loads, drag = self.supports.loads[:, columns] * scales, self.supports.dashpot_loads
        drag = drag[:, columns] * scales if drag is not None and drag[:, columns].any() else None
        modes = align_repeated(self.modes, loads.sum(axis=1), *loads.T)
        waves, static = field.waves if isinstance(field, GroundField) else field, self.static[:, columns] * scales
        return Driven(shakings, field, MultiSupport(modes, loads, self.rows, static, waves, self.peaks, drag))


@dataclass(frozen=True, eq=False)
class SupportAnalysis:
    """`directions` are each by themselves. If they are correlated, `joint` has them all, and their `correlation`."""

    directions: list[Driven]
    joint: Driven | None = None
    correlation: FloatArray | None = None
    equivalent_duration: bool = False
    white_noise: bool = False

    @property
    def independent(self) -> list[Driven]:
        """The parts of the shaking whose variances add."""
        return [self.joint] if self.joint else self.directions

    @cached_property
    def moments(self) -> FloatArray:
        """(3, part, response): the exact spectral moments."""
        return np.sum([own.analysis.moments for own in self.independent], axis=0)

    def peaks(self, approach: str) -> FloatArray:
        """(part, response) by an approach that takes no time steps."""
        parts, peaks = self.independent, self.directions[0].analysis.peaks
        if approach == "random_vibration":
            return peaks(self.moments)
        if approach == "mean_motion":
            return peaks(np.sum([own.under_mean_motion().moments for own in parts], axis=0))
        if approach == "peak_msrs":
            moments = [own.analysis.transient_moments(own.ordinates, own.displacements) for own in parts]
            return parts[0].analysis.broad_peak(np.sum(moments, axis=0))
        if approach == "msrs":
            each = [own.analysis.msrs(own.ordinates, own.displacements) for own in parts]
        else:
            each = self._uniform() if approach == "uniform" else self._berrah()
        return np.sqrt(np.sum(np.square(each), axis=0))

    def modal_values(self) -> list[FloatArray]:
        """Berrah's (direction, mode) correction, pseudo-acceleration and its deviation, and the modes' correlation."""
        found = []
        for driven, own in zip(self.directions, self._modified):
            analysis, scale = driven.analysis, driven.shakings[0].scale
            per_unit = ratio(scale * analysis.modes.frequency**2, np.abs(analysis.uniform_participation))
            found.append((own.correction, own.peak * per_unit, own.deviation * per_unit, own.correlation))
        return [np.array(values) for values in zip(*found)]

    def ground_displacements(self, supports: int) -> FloatArray:
        """(direction, support), and NaN where a support does not move in a direction."""
        found = np.full((len(self.directions), supports), np.nan)
        for row, own in zip(found, self.directions):
            row[own.shakings[0].supports] = own.shakings[0].scale * own.displacements
        return found

    def suites(self, samples: int) -> list[FieldSuite]:
        return [
            field.analysis_suite(samples, stream) if isinstance(field, GroundField) else recorded_suite(field)
            for stream, field in enumerate(own.field for own in self.independent)
        ]

    def stepped(self, suites: list[FieldSuite]) -> FloatArray:
        """(sample, part, response) peaks, with all directions acting together."""
        analyses, samples = [own.analysis for own in self.independent], zip(*(suite.histories() for suite in suites))
        histories = ((np.vstack([a for a, _ in sample]), np.vstack([u for _, u in sample])) for sample in samples)
        loads, static = np.hstack([own.loads for own in analyses]), np.hstack([own.static for own in analyses])
        drag = np.hstack([0 * own.loads if own.dashpot_loads is None else own.dashpot_loads for own in analyses])
        first = analyses[0]
        stepping = suites[0].time_step, 40 if isinstance(first.field, RecordedField) else 10
        found = time_history_peaks(
            first.modes, loads, first.rows, static, histories, *stepping, drag if drag.any() else None
        )
        return np.where(self.moments[0] == 0, 0.0, found)

    @cached_property
    def _modified(self) -> list[ModifiedSpectrum]:
        refined = self.equivalent_duration
        return [own.analysis.modified_spectrum(own.ordinates, equivalent_duration=refined) for own in self.directions]

    def _uniform(self) -> list[FloatArray]:
        joint, white = self.joint, self.white_noise
        if joint and self.correlation is not None:
            return [uniform_together(joint.analysis, joint.axis, joint.ordinates, self.correlation, white_noise=white)]
        return [own.analysis.uniform(own.ordinates, white_noise=white) for own in self.directions]

    def _berrah(self) -> list[FloatArray]:
        if joint := self.joint:
            return [berrah_together(joint.analysis, joint.axis, np.array([own.factor for own in self._modified]))]
        return [own.analysis.berrah(modified) for own, modified in zip(self.directions, self._modified)]
