"""The ground model: the one source of a motion's spectra, its displacement and its samples."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import Batch, BoolArray, FloatArray, ratio
from rsa_kernels.dynamics.quadrature import LEAST_STATIONARY_DAMPING
from rsa_kernels.dynamics.stepping import spectrometer
from rsa_kernels.motion.conversion import Motion, PeakModel, power_spectrum, spectral_acceleration, with_displacement
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.matching import SMALL_SUITE, Draws, Target, adjusted, scaled
from rsa_kernels.motion.power import PowerSpectrum, TabulatedSpectrum
from rsa_kernels.motion.record import Record
from rsa_kernels.motion.simulation import Envelope, Sampler, single_point
from rsa_kernels.motion.suites import (
    CORNERS,
    MATCHED_PERIODS,
    SPECTRUM_TOLERANCE,
    Suite,
    matched_draws,
    usual_corner,
)


@dataclass(frozen=True, eq=False)
class Resonances:
    """The (..., mode) periods at which a motion must have its spectrum, and their damping. NaN marks the others."""

    period: FloatArray
    damping: Batch

    def listed(self) -> tuple[FloatArray, FloatArray]:
        """One structure's periods, ascending, and their damping ratios."""
        period, damping = (values.ravel() for values in np.broadcast_arrays(self.period, self.damping))
        order = np.argsort(period)[: np.isfinite(period).sum()]
        return period[order], damping[order]

    def missed(self, share: Callable[[FloatArray], FloatArray]) -> BoolArray:
        """For each structure: whether a `share` of the target, by period, is too far from 1 or unknown anywhere."""
        matters = np.isfinite(self.period)
        periods, which = np.unique(self.period[matters], return_inverse=True)
        found = np.zeros(matters.shape, dtype=bool)
        found[matters] = ~(np.abs(share(periods) - 1) <= SPECTRUM_TOLERANCE)[which]
        return np.asarray(found.any(axis=-1))


@dataclass(frozen=True)
class Ground:
    """One component of the motion at one place. Whatever stands for a design spectrum is matched at `damping`."""

    motion: Motion
    peaks: PeakModel = field(default_factory=PeakModel)
    envelope: Envelope = field(default_factory=Envelope)
    seed: int = 0
    damping: float = 0.05
    stated_displacement: float | None = None

    def matched_at(self, damping: float) -> "Ground":
        return replace(self, damping=damping)

    def spectrum(self, period: Batch, damping: Batch, steps_per_cycle: int = 10) -> FloatArray:
        """The pseudo-acceleration that the structure is analysed for, reduced if the motion is."""
        return spectral_acceleration(self.motion, period, damping, self.peaks, steps_per_cycle)

    @property
    def design(self) -> DesignSpectrum | None:
        return self.motion if isinstance(self.motion, DesignSpectrum) else None

    @property
    def elastic(self) -> "Ground":
        """The ground as it moves, without the factors that belong to the structure."""
        return replace(self, motion=self.design.elastic) if self.design and self.design.elastic else self

    @property
    def reduced(self) -> bool:
        return bool(self.design and self.design.reduced)

    @property
    def unreduced(self) -> "Ground":
        """What accelerograms stand for once they leave the analysis that knows the reduction."""
        return self.elastic if self.reduced else self

    @property
    def power(self) -> PowerSpectrum:
        """The stationary motion whose mean peaks are `spectrum`."""
        return power_spectrum(self.motion, self.peaks, self.damping)

    @property
    def given_displacement(self) -> float | None:
        """The peak displacement that goes with a design spectrum: the stated one, or else the code's."""
        return (self.stated_displacement or self.design.ground_displacement) if self.design else None

    @property
    def bounded_displacement(self) -> bool:
        return bool(self.given_displacement or getattr(self.motion, "bounded_displacement", False))

    @property
    def displacement_power(self) -> PowerSpectrum:
        """The power spectrum of the ground's own acceleration, whose long periods give `displacement`."""
        power, given = self.elastic.power, self.given_displacement
        return with_displacement(power, self.peaks, given) if given and isinstance(power, TabulatedSpectrum) else power

    @property
    def displacement(self) -> float:
        """The mean peak ground displacement, where that is bounded."""
        return self.given_displacement or float(self.peaks(self.displacement_power.displacement_moments()))

    def power_misses(self, at: Resonances) -> BoolArray:
        """For each structure: whether the power spectrum misses the design spectrum, at the matched damping."""
        if not self.design:
            return self.record_misses(at)
        return at.missed(lambda period: self._share(self.power, period))

    def displacement_spoils(self, at: Resonances) -> BoolArray:
        """For each structure: whether `displacement_power` loses the design spectrum, beyond what `power` misses."""

        def share(period: FloatArray) -> FloatArray:
            plain, moving = (self._share(power, period) for power in (self.power, self.displacement_power))
            return np.where(np.abs(plain - 1) > SPECTRUM_TOLERANCE, ratio(moving, plain), moving)

        return at.missed(share)

    def _share(self, power: PowerSpectrum, period: FloatArray) -> FloatArray:
        """A power spectrum's mean peaks over the design spectrum, at the matched damping."""
        return ratio(replace(self, motion=power).spectrum(period, self.damping), self.spectrum(period, self.damping))

    def record_misses(self, at: Resonances) -> BoolArray:
        """The same for the suite that a simulated record is one of."""
        record = self.motion
        return record.source.suite_misses(record.suite, at) if isinstance(record, SimulatedRecord) else np.array(False)

    def suite_misses(self, suite: Suite, at: Resonances) -> BoolArray:
        """The same for a suite's mean spectrum, at periods that it was not made for."""

        def share(period: FloatArray) -> FloatArray:
            total = sum(map(spectrometer(suite.time_step, period, self.damping), suite))
            return ratio(total / suite.count, self.spectrum(period, self.damping), np.inf)

        return at.missed(share) if self.design else np.array(False)

    def suite(self, samples: int, at: Resonances | None = None, stream: int = 0) -> Suite:
        """Samples, checked at the periods that matter and mended there if need be. A record is its own suite of one.

        Another `stream` gives motions independent of these.
        """
        motion, step = self.motion, self.envelope.time_step
        if isinstance(motion, Record):
            return Suite(lambda _: motion.acceleration, 1, motion.time_step)
        if isinstance(motion, PowerSpectrum):
            sampler = Sampler(single_point(motion), self.envelope, self.seed, stream)
            return Suite(lambda index: sampler.acceleration(index)[0], samples, step, self.lost_between_steps(at))
        target = self.target(at)
        draws, (period, damping) = self.draws(target, samples, stream), self.judged(at)
        reach = not motion.covers(period).all(), at is not None and bool((period > motion.stated_to).any())

        def judged(draws: Draws) -> Suite:
            spectra, moved = draws.means(period, damping)
            misfit = np.abs(spectra[0] / target.ordinates(period, damping) - 1).max(initial=0)
            apart = abs(moved[0] / target.displacement - 1) if target.displacement and not self.reduced else 0.0
            return Suite(lambda index: draws.history(index)[0][0], samples, step, float(misfit), float(apart), *reach)

        shared = judged(draws)
        if at is None or shared.misfit < 0.035:
            return shared
        if samples <= SMALL_SUITE:
            mended = adjusted(draws, target, period, damping, (0, np.inf))
        else:
            mended = scaled(draws, [target], period, damping, 0.025)
        return min(shared, judged(mended), key=lambda suite: suite.misfit)

    def target(self, at: Resonances | None = None) -> Target:
        """What samples aim for. The spectrum holds at the periods that matter, even if the displacement then cannot."""
        assert self.design is not None
        displacement = self.design.ground_displacement if self.reduced else self.given_displacement
        longest = 0.0 if at is None else at.listed()[0].max(initial=0)
        needed = CORNERS[min(np.searchsorted(CORNERS, longest), len(CORNERS) - 1)]
        usual = usual_corner(self.design, displacement, self.envelope, self.damping)
        return Target(self.design, displacement, usual if longest <= usual else float(needed))

    def draws(self, target: Target, samples: int, stream: int = 0) -> Draws:
        """The samples that all structures with this target share."""
        aim = target.spectrum, target.displacement, target.corner
        return matched_draws(*aim, self.envelope, self.damping, samples, self.seed, stream)

    def judged(self, at: Resonances | None) -> tuple[FloatArray, FloatArray]:
        """The periods and damping ratios at which samples are judged."""
        if at is not None:
            return at.listed()
        period = np.geomspace(*MATCHED_PERIODS, 160)
        period = period[self.design.covers(period)] if self.design else period
        return period, np.full(len(period), self.damping)

    def lost_between_steps(self, at: Resonances | None) -> float:
        """The largest share of an rms response that samples lack by being linear between their steps."""
        if at is None:
            return 0.0
        (period, damping), step, power = at.listed(), self.envelope.time_step, self.power
        frequency = np.geomspace(1e-3, np.pi / step, 400)
        frequency = np.union1d(frequency, power.knots[power.knots < np.pi / step])
        sampled = TabulatedSpectrum(frequency, power.density(frequency) * np.sinc(frequency * step / (2 * np.pi)) ** 4)
        where = 2 * np.pi / period, np.maximum(damping, LEAST_STATIONARY_DAMPING)
        kept = ratio(sampled.oscillator_moments(*where)[0], power.oscillator_moments(*where)[0], 1.0)
        return float((1 - np.sqrt(kept)).max(initial=0))


class SimulatedRecord(Record):
    """One sample of a suite. It is made on first use, so that checking a study file stays quick."""

    source: Ground
    samples: int
    index: int

    def __init__(self, source: Ground, samples: int, index: int) -> None:
        self.__dict__.update(source=source, samples=samples, index=index, time_step=source.envelope.time_step)

    @cached_property
    def suite(self) -> Suite:
        return self.source.suite(self.samples)

    @cached_property
    def acceleration(self) -> FloatArray:
        return self.suite.sample(self.index)

    @property
    def steps(self) -> int:
        return len(self.source.envelope.times)


def simulate(
    motion: Motion,
    samples: int,
    seed: int = 0,
    envelope: Envelope | None = None,
    damping: float = 0.05,
    stream: int = 0,
) -> Suite:
    """Samples of a power spectrum, or a suite whose mean spectrum at `damping` matches a design spectrum.

    A record is its own suite of one. Another `stream` gives motions independent of these.
    """
    envelope = envelope or Envelope()
    return Ground(motion, PeakModel(envelope.duration), envelope, seed, damping).suite(samples, stream=stream)
