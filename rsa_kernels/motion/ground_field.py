"""The ground at several supports: its stationary wave field, and samples checked against each support's target."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import FloatArray, expand
from rsa_kernels.motion.coherency import Coherency
from rsa_kernels.motion.ground import Ground, Resonances
from rsa_kernels.motion.matching import SMALL_SUITE, Draws, Target, scaled
from rsa_kernels.motion.power import PowerSpectrum, TabulatedSpectrum
from rsa_kernels.motion.suites import CORNERS, LARGE_SUITE, MATCHED_PERIODS, Suite, matched_periods
from rsa_kernels.motion.wave_fields import Components, Histories, RecordedField, WaveField

History = tuple[FloatArray, FloatArray]


@dataclass(frozen=True, kw_only=True)
class FieldSuite(Suite):
    """Its samples are (support, step). `history` adds the displacements, which are zero if they are unbounded."""

    history: Callable[[int], History]

    def histories(self) -> Histories:
        return map(self.history, range(self.count))


def field_suite(
    history: Callable[[int], History], count: int, step: float, misfit: float = 0.0, displacement_misfit: float = 0.0
) -> FieldSuite:
    return FieldSuite(lambda index: history(index)[0], count, step, misfit, displacement_misfit, history=history)


def recorded_suite(field: RecordedField) -> FieldSuite:
    return field_suite(lambda _: (field.accelerations, field.displacements), 1, field.time_step)


@dataclass(frozen=True, eq=False)
class GroundField:
    """A ground at each support. The modes see their spectra, and the supports move by their elastic ones."""

    grounds: Sequence[Ground]
    positions: FloatArray
    coherency: Coherency
    wave_speed: float = np.inf
    wave_passage: bool = True
    at: Resonances | None = None
    components: Components | None = None

    @property
    def unreduced(self) -> "GroundField":
        return replace(self, grounds=[ground.unreduced for ground in self.grounds])

    @property
    def bounded_displacement(self) -> bool:
        return all(ground.bounded_displacement for ground in self.grounds)

    @cached_property
    def waves(self) -> WaveField:
        """The stationary field."""
        spectra = {ground: self._spectra(ground) for ground in self._soils}
        driving, moving = zip(*(spectra[ground] for ground in self.grounds))
        return replace(self._field(driving), displacement_spectra=moving)

    @property
    def contradicts_displacement(self) -> bool:
        """Whether no one stationary motion has both the spectrum at the periods that matter and the displacement."""
        return any(self._contradicts(ground.elastic) for ground in self._soils)

    @property
    def power_misses(self) -> bool:
        """Whether a support's power spectrum misses its design spectrum at a period that matters."""
        return self.at is not None and any(ground.power_misses(self.at) for ground in self._soils)

    def displacements(self, stationary: FloatArray) -> FloatArray:
        """Each support's peak displacement: the stated one, the code's, or else its own among the `stationary` ones."""
        return np.array([ground.given_displacement or own for ground, own in zip(self.grounds, stationary)])

    def suite(self, samples: int, stream: int = 0) -> FieldSuite:
        """Samples as the ground could move: each displacement is the double integral of its acceleration."""
        return self._matched(samples, stream)[0]

    def analysis_suite(self, samples: int, stream: int = 0) -> FieldSuite:
        """Accelerations of the spectra, and displacements of the elastic ones that have the ground's peak exactly."""
        driving, factors = moving, _ = self._matched(samples, stream)
        if self.bounded_displacement and any(ground.elastic is not ground for ground in self._soils):
            moving, factors = replace(self, grounds=[own.elastic for own in self.grounds])._matched(samples, stream)

        def history(index: int) -> History:
            accelerations, displacements = driving.history(index)
            return accelerations, (displacements if moving is driving else moving.history(index)[1]) * expand(factors)

        return field_suite(history, samples, driving.time_step, driving.misfit, moving.displacement_misfit)

    def common_suite(self, samples: int) -> FieldSuite:
        """Samples for oscillators of any period: matched over all seeds as far as can be, and not mended for these."""
        widest = replace(self, at=Resonances(CORNERS[-1:], self.grounds[0].damping))
        return field_suite(widest._history(widest._start(samples, 0)), samples, self.grounds[0].envelope.time_step)

    @cached_property
    def _soils(self) -> dict[Ground, list[int]]:
        """Each distinct ground, and its supports."""
        return {soil: [i for i, own in enumerate(self.grounds) if own == soil] for soil in dict.fromkeys(self.grounds)}

    def _field(self, spectra: Sequence[PowerSpectrum]) -> WaveField:
        return WaveField(
            spectra, self.positions, self.coherency, self.wave_speed, self.wave_passage, None, self.components
        )

    def _contradicts(self, ground: Ground) -> bool:
        return self.at is not None and bool(ground.given_displacement and ground.displacement_spoils(self.at))

    def _spectra(self, ground: Ground) -> tuple[PowerSpectrum, PowerSpectrum]:
        """The power spectra of the acceleration that drives the modes, and of that which moves the support."""
        driving, moving = ground.power, ground.displacement_power
        if driving is moving or (ground.elastic is ground and not self._contradicts(ground)):
            return moving, moving
        # The displacement is found as a multiple of the driving acceleration, which must then be nowhere zero.
        # A knot just outside each end keeps the steps there, beside which a short table has much of its power.
        knots = np.unique(np.r_[driving.knots, moving.knots, driving.knots[[0, -1]] * [1 - 1e-6, 1 + 1e-6]])
        return TabulatedSpectrum(knots, np.maximum(driving.density(knots), 1e-12 * moving.density(knots))), moving

    @cached_property
    def _targets(self) -> dict[Ground, Target]:
        """Where a spectrum only implies a displacement, samples take that, so that all approaches share it."""
        found = {}
        for ground, points in self._soils.items():
            implied = ground.bounded_displacement and not ground.given_displacement and not ground.reduced
            if ground.design:
                own = replace(ground, stated_displacement=ground.displacement) if implied else ground
                found[ground] = replace(own.target(self.at), points=points)
        return found

    def _start(self, samples: int, stream: int) -> Draws:
        """Every field starts from the spectra of a large suite at one point, which all of a grid's points share."""
        first = self.grounds[0]
        spectra = {ground: ground.power for ground in self._soils}
        for ground, target in self._targets.items():
            spectra[ground] = replace(ground, seed=0).draws(target, LARGE_SUITE // 2).sampler.power()
        sampler = self._field([spectra[ground] for ground in self.grounds]).sampler(first.envelope, first.seed, stream)
        return Draws(sampler, samples)

    def _history(self, draws: Draws) -> Callable[[int], History]:
        matched = expand(np.array([ground in self._targets for ground in self.grounds]))
        bounded = self.bounded_displacement

        def history(index: int) -> History:
            found = draws.history(index) if matched.any() else (np.zeros(1), np.zeros(1))
            if not matched.all():
                plain = draws.sampler.with_displacement(index) if bounded else (draws.sampler.acceleration(index),) * 2
                found = np.where(matched, found[0], plain[0]), np.where(matched, found[1], plain[1])
            return found[0], found[1] * bounded

        return history

    def _matched(self, samples: int, stream: int) -> tuple[FieldSuite, FloatArray]:
        """The suite, and the factor on each support's displacement that would give it its peak exactly."""
        first, targets, factors = self.grounds[0], list(self._targets.values()), np.ones(len(self.grounds))
        draws, step, (period, damping) = self._start(samples, stream), first.envelope.time_step, first.judged(self.at)
        misfits = [ground.lost_between_steps(self.at) for ground in self._soils if not ground.design]
        aparts = [0.0]
        if targets:
            if samples <= SMALL_SUITE:  # So few stray from the target at all periods.
                widest = max(targets, key=lambda target: target.corner)
                every = matched_periods(widest, step, samples)
                draws = scaled(draws, targets, every, first.damping, 0.03, MATCHED_PERIODS[0])
            draws = scaled(draws, targets, period, damping, 0.02)
            spectra, moved = draws.means(period, damping)
            for ground, target in self._targets.items():
                points = list(target.points)
                misfits.append(np.abs(spectra[points] / target.ordinates(period, damping) - 1).max(initial=0))
                if target.displacement and not ground.reduced:
                    factors[points] = target.displacement / moved[points].mean()
                    aparts.append(np.abs(moved[points] / target.displacement - 1).max())
        return field_suite(self._history(draws), samples, step, float(max(misfits)), float(max(aparts))), factors
