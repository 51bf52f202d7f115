"""Suites of accelerograms for any motion, matched to the target where that is a design spectrum."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rsa_kernels._arrays import FloatArray, expand
from rsa_kernels.dynamics.stepping import response_spectrum
from rsa_kernels.motion.conversion import Motion, PeakModel, compatible_spectrum, matching_damping
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.record import Record
from rsa_kernels.motion.simulation import Envelope, Sampler, single_point

#: The periods over which a suite's misfit is judged, s.
MATCHED_PERIODS = (0.1, 3.0)
# The mean spectrum of a larger suite is smooth enough for scaling by frequency alone.
_SMALL_SUITE = 40


@dataclass(frozen=True)
class Suite:
    """Accelerograms in m/s², made one at a time so that a large suite takes no memory."""

    sample: Callable[[int], FloatArray]
    count: int
    time_step: float
    misfit: float = 0.0  # the mean spectrum's largest relative distance from the target

    @property
    def misses_target(self) -> bool:
        return self.misfit > 0.05

    def __iter__(self) -> Iterator[FloatArray]:
        return map(self.sample, range(self.count))


class SimulatedRecord(Record):
    """One sample of a suite. It is made on first use, so that checking a study file stays quick."""

    def __init__(self, suite: Callable[[], Suite], index: int, envelope: Envelope) -> None:
        self.__dict__.update(_draw=lambda: suite().sample(index), _envelope=envelope, time_step=envelope.time_step)

    @cached_property
    def acceleration(self) -> FloatArray:
        return self.__dict__["_draw"]()

    @property
    def steps(self) -> int:
        return len(self.__dict__["_envelope"].times)


@lru_cache(maxsize=8)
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
    if isinstance(motion, Record):
        return Suite(lambda _: motion.acceleration, 1, motion.time_step)
    envelope = envelope or Envelope()
    if isinstance(motion, DesignSpectrum):
        return _compatible(motion, samples, seed, envelope, matching_damping(damping), stream)
    sampler = Sampler(single_point(motion), envelope, seed, stream)
    return Suite(lambda index: sampler.acceleration(index)[0], samples, envelope.time_step)


def _compatible(
    target: DesignSpectrum, samples: int, seed: int, envelope: Envelope, damping: float, stream: int
) -> Suite:
    step = envelope.time_step
    power = compatible_spectrum(target, PeakModel(envelope.duration), damping)
    sampler = Sampler(single_point(power), envelope, seed, stream)
    shortest = max(3 * step, target.periods[0])
    periods = np.geomspace(shortest, max(min(8.0, target.periods[1]), 1.01 * shortest), 320 if samples > 2 else 700)
    wanted = target(np.clip(periods, *target.periods), damping)
    judged = (periods >= 0.95 * MATCHED_PERIODS[0]) & (periods <= 1.05 * MATCHED_PERIODS[1])

    def shortfall(sample: Callable[[int], FloatArray]) -> tuple[FloatArray, float]:
        mean = sum(response_spectrum(sample(i), step, periods, damping) for i in range(samples)) / samples
        return wanted / mean, float(np.abs(mean / wanted - 1)[judged].max(initial=0))

    def drawn(index: int) -> FloatArray:
        return sampler.acceleration(index)[0]

    gap, misfit = shortfall(drawn)
    for _ in range(12):
        if misfit < 0.015:
            break
        factor = np.interp(np.log(2 * np.pi / sampler.frequencies), np.log(periods), gap)
        sampler.amplitudes = sampler.amplitudes * expand(factor, 2)
        gap, misfit = shortfall(drawn)
    if misfit < 0.03 or samples > _SMALL_SUITE:
        return Suite(drawn, samples, step, misfit)

    motions = best = np.array([drawn(i) for i in range(samples)])
    band = (periods >= 0.7 * MATCHED_PERIODS[0]) & (periods <= 1.3 * MATCHED_PERIODS[1])
    for share in 0.7 * 0.96 ** np.arange(50):  # Shorter steps stop peaks from hopping to and fro in time.
        short = share * (1 - 1 / gap[band])
        motions = motions + _wavelets(motions, envelope, periods[band], damping, short, wanted[band])
        gap, now = shortfall(motions.__getitem__)
        if now < misfit:
            best, misfit = motions, now
        if misfit < 0.03:
            break
    return Suite(best.__getitem__, samples, step, misfit)


def _wavelets(
    motions: FloatArray, envelope: Envelope, periods: FloatArray, damping: float, short: FloatArray, wanted: FloatArray
) -> FloatArray:
    """The least change to the motions that makes up each oscillator's relative shortfall at its present peak."""
    frequency, times = 2 * np.pi / periods, envelope.times
    swing = expand(frequency * np.sqrt(1 - damping**2))
    impulse = np.exp(-damping * np.outer(frequency, times)) * np.sin(swing * times) / swing
    impulse *= expand(frequency**2 / wanted) * envelope.time_step
    length = 2 ** int(np.ceil(np.log2(2 * len(times))))
    filters, padded = np.fft.rfft(impulse, length), np.pad(impulse[:, ::-1], ((0, 0), (0, len(times))))
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(times), axis=1)
    rows, peaks, system = np.arange(len(periods)), [], np.zeros((len(periods),) * 2)

    def influence(when: FloatArray, sign: FloatArray) -> FloatArray:
        return expand(sign) * windows[rows, len(times) - 1 - when]

    for motion in motions:
        response = np.fft.irfft(filters * np.fft.rfft(motion, length), length)[:, : len(times)]
        when = np.abs(response).argmax(axis=1)
        peaks.append((when, np.sign(response[rows, when])))
        lines = influence(*peaks[-1])
        system += lines @ (lines * envelope.shape).T / len(motions)
    sizes = np.linalg.solve(system + 0.02 * np.diag(np.diag(system)), short)
    return envelope.without_drift(np.array([sizes @ influence(*peak) for peak in peaks]) * envelope.shape)
