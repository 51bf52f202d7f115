"""Changing samples until their mean spectrum and their mean peak displacement are a target's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rsa_kernels._arrays import FloatArray, expand
from rsa_kernels.dynamics.stepping import spectrometer
from rsa_kernels.motion.conversion import tail
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.simulation import Envelope, Sampler

#: The mean spectrum of a larger suite is smooth enough for scaling by frequency alone.
SMALL_SUITE = 40


@dataclass(frozen=True, eq=False)
class Target:
    """What the motion at some `points` must have. Periods beyond `corner` serve the displacement, not the spectrum."""

    spectrum: DesignSpectrum
    displacement: float | None
    corner: float
    points: Sequence[int] = (0,)

    def ordinates(self, period: FloatArray, damping: FloatArray | float) -> FloatArray:
        """A table's zero cannot be matched in proportion, so ordinates have a floor."""
        values = self.spectrum(np.clip(period, *self.spectrum.periods), damping)
        return np.maximum(values, 1e-6 * values.max(initial=1e-6))


@dataclass(frozen=True, eq=False)
class Draws:
    """The first `count` samples, made one at a time so that a large suite takes no memory."""

    sampler: Sampler
    count: int
    stored: FloatArray | None = None  # (sample, step) displacements at one point, once wavelets have changed them

    def history(self, index: int) -> tuple[FloatArray, FloatArray]:
        """(point, step) accelerations and displacements."""
        moved = self.sampler.displacement(index) if self.stored is None else self.stored[index, None]
        return self.sampler.envelope.differentiated(moved), moved

    def means(self, period: FloatArray, damping: FloatArray | float) -> tuple[FloatArray, FloatArray]:
        """The mean (point, period) pseudo-acceleration, and each point's mean peak displacement."""
        spectra, moved = np.zeros(1), np.zeros(1)
        spectrum = spectrometer(self.sampler.envelope.time_step, period, damping)
        for accelerations, displacements in map(self.history, range(self.count)):
            spectra = spectra + np.array([spectrum(own) for own in accelerations])
            moved = moved + np.abs(displacements).max(axis=1)
        return spectra / self.count, moved / self.count


def scaled(
    draws: Draws,
    targets: Sequence[Target],
    period: FloatArray,
    damping: FloatArray | float,
    tolerance: float,
    judged_from: float = 0.0,
) -> Draws:
    """Scale by frequency near the ascending periods, and beyond each corner for the displacement.

    The points of one target share their gains, so that motions which were alike stay alike.
    """
    frequency, before = draws.sampler.frequencies, np.zeros(len(targets))
    own, wanted = np.log(2 * np.pi / frequency), [target.ordinates(period, damping) for target in targets]
    nearness = np.clip(2 - np.abs(expand(own) - np.log(period)).min(axis=1) / 0.3, 0, 1)
    last = np.full(len(targets), np.inf)
    for _ in range(12):
        (spectra, moved), gains, settled = (
            draws.means(period, damping),
            np.ones_like(draws.sampler.gains),
            True,
        )
        for index, target in enumerate(targets):
            points, within = list(target.points), period <= 1.001 * target.corner
            gap, reached = np.log(wanted[index] / spectra[points].mean(axis=0))[within], moved[points].mean()
            gain = np.exp(nearness * np.interp(own, np.log(period[within]), gap)) if len(gap) else np.ones_like(own)
            misfit = np.abs(gap[period[within] >= min(judged_from, period[-1])]).max(initial=0)
            settled &= misfit < tolerance or abs(misfit - last[index]) < tolerance / 20
            last[index] = misfit
            if target.displacement:
                short = target.displacement / reached
                gain *= _tilt(draws.sampler.power(points[0]).values / frequency**4, gain, frequency, target, short)
                settled &= min(abs(short - 1), 2 * abs(before[index] / reached - 1)) < 0.02
            gains[:, points], before[index] = expand(gain), reached
        if settled:
            break
        draws = replace(draws, sampler=draws.sampler.scaled(gains))
    return draws


def _tilt(density: FloatArray, gain: FloatArray, frequency: FloatArray, target: Target, short: float) -> FloatArray:
    """The gain beyond the corner that, with `gain`, multiplies the rms of a displacement of this density by `short`."""
    trials = np.exp(np.outer(np.linspace(-3, 3, 241), tail(frequency, target.corner)))
    return trials[np.abs((trials * gain) ** 2 @ density / density.sum() - short**2).argmin()]


def adjusted(
    draws: Draws, target: Target, period: FloatArray, damping: FloatArray | float, judged: tuple[float, float]
) -> Draws:
    """Add wavelets to a small suite at one point, until it is within 3% of the target between the `judged` periods."""
    sampler, wanted = draws.sampler, target.ordinates(period, damping)
    counted = (period >= judged[0]) & (period <= judged[1])
    # The displacement may stray by a tenth, or as far as scaling had to leave it.
    slack = max(0.1, abs(draws.means(period[:1], 0.05)[1][0] / target.displacement - 1)) if target.displacement else 1
    moved, best, least = np.array([draws.history(i)[1][0] for i in range(draws.count)]), draws, np.inf
    for share in 0.7 * 0.96 ** np.arange(50):  # Shorter steps stop peaks from hopping to and fro in time.
        draws = replace(draws, stored=moved)
        spectra, reached = draws.means(period, damping)
        short, apart = 1 - spectra[0] / wanted, reached[0] / (target.displacement or reached[0]) - 1
        if (misfit := np.abs(short[counted]).max(initial=0) + max(0, abs(apart) - slack)) < least:
            best, least = draws, misfit
        if least < 0.03:
            break
        motions = sampler.envelope.differentiated(moved)
        change = _wavelets(motions, sampler.envelope, period, np.asarray(damping), share * short, wanted)
        moved = moved + sampler.displacement_of(change, 1.25 * max(period[-1], target.corner))
        if abs(apart) > slack / 2:  # Wavelets move the ground too, and its slowest part makes up for that.
            slow = sampler.displacement_of(motions, np.inf) - sampler.displacement_of(motions, 1.1 * target.corner)
            moved = moved - np.clip(2 * apart, -0.3, 0.3) * slow
    return best


def _wavelets(
    motions: FloatArray,
    envelope: Envelope,
    periods: FloatArray,
    damping: FloatArray,
    short: FloatArray,
    wanted: FloatArray,
) -> FloatArray:
    """The least change, before its envelope, that makes up each oscillator's relative shortfall at its present peak."""
    frequency, times = 2 * np.pi / periods, envelope.times
    swing = expand(frequency * np.sqrt(np.maximum(1 - damping**2, 1e-4)))
    impulse = np.exp(-np.outer(damping * frequency, times)) * np.sin(swing * times) / swing
    impulse *= expand(frequency**2 / wanted) * envelope.time_step
    length = 2 ** int(np.ceil(np.log2(2 * len(times))))
    when, sign = np.empty((len(motions), len(periods)), int), np.empty((len(motions), len(periods)))
    transforms, rows = np.fft.rfft(motions, length), np.arange(len(periods))
    for part in np.array_split(rows, min(len(rows), 1 + len(rows) * length // 500_000)):
        filters = np.fft.rfft(impulse[part], length)
        for index, transform in enumerate(transforms):
            response = np.fft.irfft(filters * transform, length)[:, : len(times)]
            when[index, part] = at = np.abs(response).argmax(axis=1)
            sign[index, part] = np.sign(response[np.arange(len(part)), at])
    impulse = np.pad(impulse[:, ::-1], ((0, 0), (0, len(times))))
    windows = np.lib.stride_tricks.sliding_window_view(impulse, len(times), axis=1)
    peaks, system = list(zip(when, sign)), np.zeros((len(periods),) * 2)

    def influence(when: FloatArray, sign: FloatArray) -> FloatArray:
        lines = windows[rows, len(times) - 1 - when]
        return np.multiply(lines, expand(sign), out=lines)

    for peak in peaks:
        lines = influence(*peak)
        system += lines @ (lines * envelope.shape).T / len(motions)
    sizes = np.linalg.solve(system + 0.02 * np.diag(np.diag(system)), short)
    return np.array([sizes @ influence(*peak) for peak in peaks])
