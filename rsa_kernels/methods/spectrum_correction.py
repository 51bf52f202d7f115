"""Berrah's correction of a response spectrum for supports that move differently."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import Batch, FloatArray, IntArray, expand, mean_and_error, root
from rsa_kernels.dynamics.peaks import mean_peak, transient_damping
from rsa_kernels.dynamics.quadrature import FrequencyRule
from rsa_kernels.dynamics.stepping import response_spectrum
from rsa_kernels.motion.coherency import Coherency
from rsa_kernels.motion.power import PowerSpectrum, gain
from rsa_kernels.motion.simulation import Envelope
from rsa_kernels.motion.wave_fields import WaveField

_WORKING_SIZE = 400_000  # entries of the largest temporary array
_PEAKS_AT_ONCE = 500  # so that their distributions stay in the processor's cache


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
        shape, (frequency, ratios, oscillator), (spacing, speed, wave) = _distinct(
            period, damping, separation, wave_speed
        )
        kept = self._kept(frequency, ratios, spacing, speed, [moment])[0][0]
        return root(kept[:, oscillator, wave]).reshape(2, *shape)

    def peak_correction(
        self, period: Batch, damping: Batch, separation: Batch, wave_speed: Batch, duration: float
    ) -> FloatArray:
        """The symmetric pattern's mean peak over that under uniform shaking, for a motion of `duration` s.

        Cancelling the resonance leaves a broader band, which peaks higher for the same root mean square. So each
        response has its own Vanmarcke peak factor, and both have the transient damping.
        """
        shape, (frequency, ratios, oscillator), (spacing, speed, wave) = _distinct(
            period, damping, separation, wave_speed
        )
        transient = transient_damping(frequency, ratios, duration)
        kept, alone = self._kept(frequency, transient, spacing, speed, [0, 1, 2], patterns=1)
        found = np.empty(len(oscillator))
        for start in range(0, len(found), _PEAKS_AT_ONCE):
            part = slice(start, start + _PEAKS_AT_ONCE)
            own = oscillator[part]
            found[part] = mean_peak(np.maximum(kept[:, 0, own, wave[part]], 0) * alone[:, own], duration)
        return (found / mean_peak(alone, duration)[oscillator]).reshape(shape)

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
        shape, (frequency, ratios, oscillator), (spacing, speed, wave) = _distinct(
            period, damping, separation, wave_speed
        )
        result, shares = np.empty((2, len(frequency), len(spacing))), self.patterns[0]
        for index in range(len(spacing)):
            field = self.field(spacing[index], speed[index])
            joint, single = np.empty((2, samples, len(frequency)))
            drawn = draw(field) if draw else field.sampler(envelope, seed).accelerations(samples)
            for sample, motions in enumerate(drawn):
                joint[sample], *each = (
                    response_spectrum(motion, envelope.time_step, 2 * np.pi / frequency, ratios)
                    for motion in (shares @ motions, *motions)
                )
                single[sample] = np.mean(each, axis=0)
            measured = joint.mean(axis=0) / single.mean(axis=0)
            result[:, :, index] = measured, mean_and_error(joint - measured * single)[1] / single.mean(axis=0)
        return result[:, oscillator, wave].reshape(2, *shape)

    def _kept(
        self,
        frequency: FloatArray,
        ratios: FloatArray,
        spacing: FloatArray,
        speed: FloatArray,
        moments: list[int],
        patterns: int = 2,
    ) -> tuple[FloatArray, FloatArray]:
        """The (moment, pattern, oscillator, wave) share of each spectral moment that is left, and the whole of each."""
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
            for gap, weights in zip(gaps, pairs.T):
                distance = gap * spacing[part]
                turning = rule.delayed_weights(distance / speed[part]).real if self.wave_passage else plain
                kept = self.coherency(rule.points, expand(distance), expand(speed[part])) * turning
                lost[:, part] += expand(weights, 2) * (plain - kept)
        return lost


Pairs = tuple[FloatArray, FloatArray, IntArray]


def distinct_pairs(first: Batch, second: Batch) -> Pairs:
    """The distinct pairs of two arrays that broadcast, and which of them each flattened entry is."""
    (firsts, i), (seconds, j) = (np.unique(v.ravel(), return_inverse=True) for v in np.broadcast_arrays(first, second))
    codes, which = np.unique(i * len(seconds) + j, return_inverse=True)
    return firsts[codes // len(seconds)], seconds[codes % len(seconds)], which


def _distinct(period: Batch, damping: Batch, separation: Batch, speed: Batch) -> tuple[tuple[int, ...], Pairs, Pairs]:
    period, damping, separation, speed = np.broadcast_arrays(period, damping, separation, speed)
    return period.shape, distinct_pairs(2 * np.pi / period, damping), distinct_pairs(separation, speed)
