"""Berrah's correction of a response spectrum for supports that move differently."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import Batch, FloatArray, IntArray, expand, ratio, root
from rsa_kernels.dynamics.peaks import mean_peak, transient_damping
from rsa_kernels.dynamics.quadrature import FrequencyRule
from rsa_kernels.dynamics.stepping import spectrometer
from rsa_kernels.motion.coherency import Coherency
from rsa_kernels.motion.power import PowerSpectrum, gain
from rsa_kernels.motion.simulation import Envelope
from rsa_kernels.motion.wave_fields import WaveField

_WORKING_SIZE = 400_000  # entries of the largest temporary array
_PEAKS_AT_ONCE = 500  # so that their distributions stay in the processor's cache
_SCATTERED = 200  # points of no grid that are integrated together
Pairs = tuple[FloatArray, FloatArray, IntArray]


@dataclass(frozen=True)
class SimulatedSpectra:
    correction: FloatArray  # the mean spectrum of the weighted motion, over the mean of the supports'
    standard_error: FloatArray
    supports: FloatArray  # (..., support): each one's mean pseudo-acceleration


@dataclass(frozen=True, eq=False)
class SupportLine:
    """Supports at `separation` times `places`, each carrying a share of the load (equal by default).

    The antisymmetric pattern loads each in proportion to its distance from their middle.
    """

    power: PowerSpectrum
    coherency: Coherency
    places: FloatArray
    shares: FloatArray | None = None
    wave_passage: bool = True

    @property
    def patterns(self) -> FloatArray:
        """(2, support): the symmetric and the antisymmetric load pattern, each of unit absolute sum."""
        shares = np.ones(len(self.places)) if self.shares is None else self.shares
        levers = self.places if np.ptp(self.places) else np.arange(len(self.places))
        both = np.array([shares, shares * (levers - np.average(levers, weights=shares))])
        return both / np.abs(both).sum(axis=1, keepdims=True)

    def field(self, separation: float, wave_speed: float) -> WaveField:
        spectra = [self.power] * len(self.places)
        return WaveField(spectra, separation * self.places, self.coherency, wave_speed, self.wave_passage)

    def corrections(
        self, period: Batch, damping: Batch, separation: Batch, wave_speed: Batch, moment: int = 0
    ) -> FloatArray:
        """(2, ...): √(AᵀρA) for the two patterns (equations 3.2.1.61 and 3.3.2.14); arguments broadcast.

        `moment` 2 gives the same for the velocity. Each distinct oscillator and each distinct wave is
        prepared once, so that a grid costs one matrix product.
        """
        shape, oscillators, waves = _distinct(period, damping, separation, wave_speed)
        return root(self._kept(oscillators, waves, [moment])[0][0]).reshape(2, *shape)

    def peak_correction(
        self, period: Batch, damping: Batch, separation: Batch, wave_speed: Batch, duration: float
    ) -> FloatArray:
        """The symmetric pattern's mean peak over that under uniform shaking, for a motion of `duration` s.

        Cancelling the resonance leaves a broader band, which peaks higher for the same root mean square. So each
        response has its own Vanmarcke peak factor, and both have the transient damping.
        """
        shape, (frequency, ratios, oscillator), waves = _distinct(period, damping, separation, wave_speed)
        transient = frequency, transient_damping(frequency, ratios, duration), oscillator
        kept, alone = self._kept(transient, waves, [0, 1, 2], patterns=1)
        moments = np.maximum(kept[:, 0], 0) * alone[:, oscillator]
        return (_mean_peaks(moments, duration) / _mean_peaks(alone, duration)[oscillator]).reshape(shape)

    def simulated(
        self,
        period: Batch,
        damping: Batch,
        separation: Batch,
        wave_speed: Batch,
        envelope: Envelope,
        samples: int,
        seed: int = 0,
        draw: Callable[[WaveField], Iterable[FloatArray]] | None = None,
    ) -> FloatArray:
        """(2, ...): the symmetric correction measured on simulated motions, and its standard error.

        `draw` gives a field's (support, step) accelerations, in place of plain samples of the power spectrum.
        """

        def drawn(field: WaveField) -> Iterable[FloatArray]:
            return draw(field) if draw else field.sampler(envelope, seed).accelerations(samples)

        found = self.simulated_spectra(period, damping, separation, wave_speed, envelope.time_step, drawn)
        return np.array([found.correction, found.standard_error])

    def simulated_spectra(
        self,
        period: Batch,
        damping: Batch,
        separation: Batch,
        wave_speed: Batch,
        time_step: float,
        draw: Callable[[WaveField], Iterable[FloatArray]],
    ) -> SimulatedSpectra:
        """Mean spectra of the (support, step) accelerations that `draw` gives for each field, one sample at a time."""
        shape, (frequency, ratios, oscillator), (spacing, speed, wave) = _distinct(
            period, damping, separation, wave_speed
        )
        result, shares = np.empty((len(wave), 2 + len(self.places))), self.patterns[0]
        for index in range(len(spacing)):
            points = np.flatnonzero(wave == index)
            own = oscillator[points]
            spectrum = spectrometer(time_step, 2 * np.pi / frequency[own], ratios[own])
            result[points] = _measured(draw(self.field(spacing[index], speed[index])), shares, spectrum).T
        result = result.reshape(*shape, -1)
        return SimulatedSpectra(result[..., 0], result[..., 1], result[..., 2:])

    def _kept(
        self, oscillators: Pairs, waves: Pairs, moments: list[int], patterns: int = 2
    ) -> tuple[FloatArray, FloatArray]:
        """The (moment, pattern, point) share of each spectral moment that is left, and each oscillator's whole."""
        (frequency, ratios, oscillator), (spacing, speed, wave) = oscillators, waves
        kept, whole = np.empty((len(moments), patterns, len(wave))), np.empty((len(moments), len(frequency)))
        # Points that are no grid go a few at a time, since each oscillator meets each wave.
        scattered = len(frequency) * len(spacing) > 4 * len(wave) + _SCATTERED**2
        parts = np.array_split(np.argsort(oscillator), 1 + len(wave) // _SCATTERED) if scattered else [slice(None)]
        for part in parts:
            (own, i), (its, j) = (_used(indices[part]) for indices in (oscillator, wave))
            table, whole[:, own] = self._table(frequency[own], ratios[own], spacing[its], speed[its], moments, patterns)
            kept[..., part] = table[..., i, j]
        return kept, whole

    def _table(
        self,
        frequency: FloatArray,
        ratios: FloatArray,
        spacing: FloatArray,
        speed: FloatArray,
        moments: list[int],
        patterns: int,
    ) -> tuple[FloatArray, FloatArray]:
        """The same as (moment, pattern, oscillator, wave), for each oscillator under each wave."""
        kept = np.empty((len(moments), patterns, len(frequency), len(spacing)))
        whole = np.empty((len(moments), len(frequency)))
        for members, rule in self.power.oscillator_rules(frequency, ratios, self.coherency.knots):
            index, step = np.flatnonzero(members), max(1, _WORKING_SIZE // len(rule.points))
            densities = self.power.density(rule.points) * rule.points ** expand(np.array(moments))
            for waves in range(0, len(spacing), 8 * step):
                chosen = slice(waves, waves + 8 * step)
                lost = self._lost(rule, spacing[chosen], speed[chosen], step)[:patterns]
                for part in np.array_split(index, 1 + len(index) // step):
                    gains = gain(frequency[part], ratios[part], rule.points)
                    for own, total, density in zip(kept, whole, densities):
                        response = gains * density
                        total[part] = (response * rule.weights).sum(axis=1)
                        own[:, part, chosen] = -(response / expand(total[part]) @ lost.mT)
        kept[:, 0] += 1
        return kept, 2 * whole

    def _lost(self, rule: FrequencyRule, spacing: FloatArray, speed: FloatArray, step: int) -> FloatArray:
        """(2, wave, point): weights for ∫ f·Σ Ai·Aj·(1 − ρij) dω. Working with 1 − ρ keeps close supports exact."""
        first, second = np.triu_indices(len(self.places), 1)
        gaps, pair = np.unique(np.round(np.abs(self.places[first] - self.places[second]), 9), return_inverse=True)
        pairs = np.array([np.bincount(pair, 2 * pattern[first] * pattern[second]) for pattern in self.patterns])
        lost, plain = np.zeros((2, len(spacing), len(rule.points))), rule.delayed_weights(np.zeros(1)).real
        for start in range(0, len(spacing), step):
            part = slice(start, start + step)
            many = max(1, step // len(spacing[part]))
            for some in (slice(begin, begin + many) for begin in range(0, len(gaps), many)):
                distance, turning = np.outer(gaps[some], spacing[part]), plain
                if self.wave_passage:
                    turning = rule.delayed_weights((distance / speed[part]).ravel()).real.reshape(*distance.shape, -1)
                kept = self.coherency(rule.points, expand(distance), expand(speed[part])) * turning
                lost[:, part] += np.tensordot(pairs[:, some], plain - kept, 1)
        return lost


def _measured(
    samples: Iterable[FloatArray], shares: FloatArray, spectrum: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """(2 + support, oscillator): the correction, its standard error, and each support's mean spectrum."""
    each, sums, count = np.zeros(1), np.zeros(1), 0
    for motions in samples:
        own = np.array([spectrum(motion) for motion in motions])
        single = own.mean(axis=0)
        lost = single - spectrum(shares @ motions)
        each, sums, count = each + own, sums + np.array([lost, lost**2, lost * single, single**2]), count + 1
    mean = each.mean(axis=0) / count
    loss = sums[0] / count / mean
    scatter = ratio(sums[1] - 2 * loss * sums[2] + loss**2 * sums[3], count * (count - 1))
    return np.vstack([1 - loss, root(scatter) / mean, each / count])


def _mean_peaks(moments: FloatArray, duration: float) -> FloatArray:
    parts = np.array_split(moments, 1 + moments.shape[1] // _PEAKS_AT_ONCE, axis=1)
    return np.concatenate([mean_peak(part, duration) for part in parts])


def _used(indices: IntArray) -> tuple[IntArray, IntArray]:
    """The indices that occur, and the place of each entry among them."""
    present = np.bincount(indices) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[indices]


def distinct_pairs(first: Batch, second: Batch) -> Pairs:
    """The distinct pairs of two arrays that broadcast, and which of them each flattened entry is."""
    (firsts, i), (seconds, j) = (np.unique(v.ravel(), return_inverse=True) for v in np.broadcast_arrays(first, second))
    codes, which = np.unique(i * len(seconds) + j, return_inverse=True)
    return firsts[codes // len(seconds)], seconds[codes % len(seconds)], which


def _distinct(period: Batch, damping: Batch, separation: Batch, speed: Batch) -> tuple[tuple[int, ...], Pairs, Pairs]:
    period, damping, separation, speed = np.broadcast_arrays(period, damping, separation, speed)
    return period.shape, distinct_pairs(2 * np.pi / period, damping), distinct_pairs(separation, speed)
