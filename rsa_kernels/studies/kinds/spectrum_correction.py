"""The kind `spectrum_correction`: Berrah's factor on a response spectrum."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import Batch, FloatArray, expand, ratio, stack
from rsa_kernels.dynamics.peaks import peak_statistics
from rsa_kernels.dynamics.quadrature import LEAST_STATIONARY_DAMPING
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.methods.spectrum_correction import SupportLine, distinct_pairs
from rsa_kernels.motion.coherency import ConstantCoherency
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.ground import Resonances
from rsa_kernels.motion.ground_field import GroundField
from rsa_kernels.motion.suites import Suite
from rsa_kernels.motion.wave_fields import WaveField
from rsa_kernels.structures.model import Labels
from rsa_kernels.studies.base import OneMotion, PeakFactor, Sampling, spectrum_notes
from rsa_kernels.studies.contract import Caution, Cost, Figure, Layout, Outcome, Status, Variable
from rsa_kernels.studies.exports import Export, field_exports
from rsa_kernels.studies.settings.coherency import AnyCoherency
from rsa_kernels.studies.settings.values import (
    REQUIRED,
    DampingRatio,
    Distance,
    Factor,
    Position,
    Samples,
    Seconds,
    Speed,
    Whole,
    setting,
)
from rsa_kernels.studies.support_costs import field_cost

_VARIABLES = {
    "correction": Variable((), "1", "spectrum correction"),
    "antisymmetric_correction": Variable((), "1", "antisymmetric spectrum correction"),
    "spectrum": Variable((), "m s-2", "pseudo-acceleration under uniform shaking"),
    "modified_spectrum": Variable((), "m s-2", "modified pseudo-acceleration"),
    "modified_spectrum_std": Variable((), "m s-2", "standard deviation of the modified pseudo-acceleration"),
}
_PEAK = {
    "peak_correction": Variable((), "1", "spectrum correction with each response's own peak factor"),
    "peak_spectrum": Variable((), "m s-2", "pseudo-acceleration times the peak correction"),
}
_SIMULATED = {
    "simulated_correction": Variable((), "1", "correction measured on simulated motions"),
    "simulated_correction_standard_error": Variable((), "1", "standard error of the simulated correction"),
    "correction_error": Variable((), "1", "error of spectrum correction against simulation", "correction"),
    "peak_correction_error": Variable((), "1", "error of peak correction against simulation", "peak_correction"),
}
#: Each form of a spectrum: its unit, its name, and the power of ω by which it differs from the pseudo-acceleration.
_FORMS = {
    "psa": ("m s-2", "pseudo-acceleration", 0),
    "psv": ("m s-1", "pseudo-velocity", 1),
    "sd": ("m", "displacement", 2),
}
_CURVES = ["original", "exact", "modified", "peak", "fully_coherent"]
_SPECTRA = {
    f"{start}_{form}": Variable((dim,), unit, words.format(name))
    for start, dim, words in (("support", "support", "simulated {} at each support"), ("simulated", "curve", "{}"))
    for form, (unit, name, _) in _FORMS.items()
}
_HISTORY = {"support_acceleration": Variable(("support", "time"), "m s-2", "acceleration")}
_NEED_PEAK = {*_PEAK, "peak_correction_error", *(f"simulated_{form}" for form in _FORMS)}
_WAVES = ("separation", "wave_speed")
_BY_PERIOD = ("curves", ("period",), "separation", "damping")


class SpectrumCorrection(OneMotion, Sampling):
    """The factor on a response spectrum for an oscillator on several supports."""

    kind: Literal["spectrum_correction"]
    coherency: AnyCoherency = setting(REQUIRED, "How the motion differs between supports.")
    period: Seconds = setting(REQUIRED, "The oscillator's.")
    damping: DampingRatio = setting(0.05, "The oscillator's.")
    wave_speed: Speed | None = setting(None, "Apparent; waves travel towards increasing position.")
    supports: Annotated[int, Whole(2, 500)] | None = setting(None, "How many equally spaced supports; 2 by default.")
    separation: Distance | None = setting(None, "Between neighbouring supports.")
    positions: list[Position] | None = setting(
        None, "In place of `supports` and `separation`.", min_length=2, max_length=500
    )
    column_shares: list[Factor] | None = setting(None, "The supports' relative shares of the load; equal by default.")
    equivalent_duration: bool = setting(False, "Refine the modified spectrum by the change in its peak factor.")
    peak_factor: PeakFactor = setting("davenport", "How a power spectrum's rms becomes a mean peak.")
    samples: Samples | None = setting(None, "Simulate this many wave fields, for `simulated_correction`.")
    histories: bool = setting(False, "Keep the first sample's accelerations, as `support_acceleration`.")

    METHOD: ClassVar[str] = (
        "An oscillator on several supports is driven by a weighted mean of their motions. Its spectrum is the usual "
        "one times √(AᵀρA), where A holds the weights and ρ the correlation of the oscillator's responses to each "
        "support alone. The antisymmetric correction is that of modes which uniform shaking does not excite at all. "
        "That factor is too low in its troughs. The peak correction mends it, by giving the corrected and the "
        "uncorrected response each its own peak factor. "
        "The factor covers the dynamic response only; the pseudo-static part needs a “multi_support” study."
    )
    REFERENCE: ClassVar[str] = (
        "M. K. Berrah, Modified response spectrum model for the design of structures subjected to spatially varying "
        "seismic excitations, PhD thesis, 1989."
    )
    FIGURES: ClassVar[tuple[Figure, ...]] = (
        Figure(
            "correction_by_period",
            "Spectrum correction",
            "correction",
            *_BY_PERIOD,
            overlay="simulated_correction",
        ),
        Figure(
            "peak_correction_by_period",
            "Peak correction",
            "peak_correction",
            *_BY_PERIOD,
            overlay="simulated_correction",
        ),
        Figure("antisymmetric_by_period", "Antisymmetric correction", "antisymmetric_correction", *_BY_PERIOD),
        Figure("correction_by_wave", "Spectrum correction", "correction", "map", _WAVES, None, "damping"),
        Figure("modified_spectrum", "Modified spectrum", "modified_spectrum", *_BY_PERIOD),
        Figure("peak_spectrum", "Spectrum with the peak correction", "peak_spectrum", *_BY_PERIOD),
        *(
            Figure(f"{start}_{form}", title.format(name), f"{start}_{form}", "curves", ("period",), hue)
            for start, hue, title in (
                ("support", "support", "Simulated {} at the supports"),
                ("simulated", "curve", "Original, exact and modified {}"),
            )
            for form, (_, name, _) in _FORMS.items()
        ),
        Figure("histories", "One simulated field", "support_acceleration", "curves", ("time",), None, "support"),
    )

    def layout(self) -> Layout:
        places, separation = self._places()
        with placed("coherency"):
            self.coherency.build()
        self.coherency.check(self.wave_speed, float(np.ptp(places) * np.max(separation)))
        notes = {name: note for name, note in spectrum_notes(self.ground()).items() if name == "damping_correction"}
        if not self.samples:
            if self.histories:
                raise SettingError("histories", "nothing is simulated. Set `samples`.")
            return Layout(_VARIABLES | _PEAK, {}, notes)
        variables = _VARIABLES | _PEAK | _SIMULATED | _SPECTRA
        labels: Labels = {"support": list(range(1, len(places) + 1)), "curve": _CURVES}
        if self.ground_model().design:
            notes["displacements"] = "sd is psa over ω², with no factor"
        if self.histories:
            variables, labels["time"] = variables | _HISTORY, self.ground_model().envelope.times.round(9).tolist()
        return Layout(variables, labels, notes)

    def batched(self) -> set[str]:
        return {"period", "damping", "wave_speed"} | (set() if self.coherency.type == "table" else {"separation"})

    def cost(self, layout: Layout) -> Cost:
        """The integrals are those of a grid. A field serves all its periods, which are taken to be 60."""
        (places, separation), kept = self._places(), set(layout.variables)
        seconds, batch = 2e-6 + 2e-6 * len(places) + 8e-6 * bool(kept & _NEED_PEAK), 4_000_000 // max(layout.size, 4)
        if not (self.samples and kept & {*_SIMULATED, *_SPECTRA, *_HISTORY}):
            return Cost(seconds, batch, megabytes=300)
        envelope, lag = self.ground_model().envelope, np.ptp(places) * np.max(separation) / np.min(self._speed)
        field = field_cost(envelope, len(places), float(lag), self.samples)
        seconds += field.seconds / 60 + 1e-9 * len(envelope.times) * self.samples * (len(places) + 1)
        return Cost(seconds, max(1, min(batch, 200_000 // len(places))), field.setup, 300 + field.megabytes)

    def compute(self, layout: Layout) -> Outcome:
        ground, line, (_, separation) = self.ground_model(), self._line(), self._places()
        motion, peaks, speed = ground.motion, ground.peaks, self._speed
        period, damping = np.broadcast_arrays(self.period, np.maximum(self.damping, LEAST_STATIONARY_DAMPING))
        symmetric, antisymmetric = line.corrections(period, damping, separation, speed)

        periods, ratios, which = distinct_pairs(period, damping)
        which = which.reshape(period.shape)
        moments = line.power.oscillator_moments(2 * np.pi / periods, ratios)
        spectrum = ground.spectrum(periods, ratios)[which]
        usual, deviation = (factor[which] for factor in peak_statistics(moments, peaks.duration, peaks.factor))
        mean = usual
        if self.equivalent_duration:  # Equation 3.2.1.52.
            stretch = ratio(line.corrections(period, damping, separation, speed, moment=2)[0], symmetric, 1.0)
            mean, deviation = peak_statistics(moments[:, which], peaks.duration * stretch, peaks.factor)
        rms = spectrum / usual * symmetric
        outcome = Outcome(dict(zip(_VARIABLES, (symmetric, antisymmetric, spectrum, mean * rms, deviation * rms))))
        outcome.flag(np.asarray(self.damping) < LEAST_STATIONARY_DAMPING, Status.too_little_damping)
        if isinstance(motion, DesignSpectrum):
            outcome.flag(~motion.covers(period), Status.outside_spectrum_table)
            outcome.caution(period > motion.stated_to, Caution.beyond_stated_spectrum)
        outcome.caution(ground.power_misses(Resonances(expand(period), ground.damping)), Caution.suite_misfit)
        kept, waves, peak = set(layout.variables), (separation, speed), np.array(np.nan)
        if kept & _NEED_PEAK:
            peak = line.peak_correction(period, damping, *waves, peaks.duration)
            outcome.values |= dict(zip(_PEAK, (peak, peak * spectrum)))
        if kept & {*_SIMULATED, *_SPECTRA}:
            found = line.simulated_spectra(period, damping, *waves, ground.envelope.time_step, self._drawn)
            errors = (ratio(own, found.correction) - 1 for own in (symmetric, peak))
            outcome.values |= dict(zip(_SIMULATED, (found.correction, found.standard_error, *errors)))
            coherent = replace(line, coherency=ConstantCoherency(1.0)).corrections(period, damping, *waves)[0]
            factors = stack([np.ones(()), found.correction, symmetric, peak, coherent], -1)
            both = {"support": found.supports, "simulated": factors * expand(found.supports.mean(axis=-1))}
            for form, (_, _, power) in _FORMS.items():
                outcome.values |= {
                    f"{n}_{form}": own * expand(period / (2 * np.pi)) ** power for n, own in both.items()
                }
        if kept & set(_HISTORY):
            spacing, speeds, which = distinct_pairs(*waves)
            fields = (self._ground_field(line.field(*wave)).unreduced for wave in zip(spacing, speeds))
            first = np.array([field.common_suite(self.samples or 1).sample(0) for field in fields])
            outcome.values["support_acceleration"] = first[which.reshape(np.broadcast(*waves).shape)]
        return outcome

    def simulated_motions(self, samples: int) -> Iterator[Export]:
        places, separation = self._places()
        field = self._ground_field(self._line().field(float(separation), self.wave_speed or np.inf))
        names = [f"support {number}" for number in range(1, len(places) + 1)]
        return field_exports([(field, 1.0, names)], samples)

    def support_positions(self) -> FloatArray:
        places, separation = self._places()
        return places * separation

    @property
    def _speed(self) -> Batch:
        return np.inf if self.wave_speed is None else self.wave_speed

    def _ground_field(self, waves: WaveField) -> GroundField:
        grounds = [self.ground_model()] * len(waves.positions)
        return GroundField(grounds, waves.positions, waves.coherency, waves.wave_speed, waves.wave_passage)

    def _drawn(self, waves: WaveField) -> Suite:
        """All periods share these samples. The correction is a ratio, so the level that they happen to have cancels."""
        return self._ground_field(waves).common_suite(self.samples or 1)

    def _line(self) -> SupportLine:
        shares = None if self.column_shares is None else np.array(self.column_shares)
        power = self.ground_model().power
        return SupportLine(power, self.coherency.build(), self._places()[0], shares, self.coherency.wave_passage)

    def _places(self) -> tuple[FloatArray, Batch]:
        """The supports' positions, as a pattern and the length that it is multiplied by."""
        self.one_of("separation", "positions")
        places = np.array(self.positions) if self.positions else np.arange(self.supports or 2.0)
        for name, count in (
            ("supports", self.supports),
            ("column_shares", self.column_shares and len(self.column_shares)),
        ):
            if count not in (None, len(places)):
                raise SettingError(name, f"it does not match the {len(places)} supports. Mend or remove it.")
        return places, 1.0 if self.separation is None else self.separation
