"""Shaking along x and y together: its cross-spectra and its samples."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, expand
from rsa_kernels.motion.conversion import Motion, PeakModel, power_spectrum
from rsa_kernels.motion.record import EstimatedSpectrum, Record, aligned, estimate_spectrum
from rsa_kernels.motion.simulation import CrossDensity, Envelope, Sampler


@dataclass(frozen=True)
class MotionPair:
    density: CrossDensity
    knots: FloatArray
    duration: float
    time_step: float
    #: From a count, a seed and a stream, that many (2, step) accelerations.
    samples: Callable[[int, int, int], Iterator[FloatArray]]


def motion_pair(
    motion: Motion,
    records: tuple[Record, Record] | None,
    peaks: PeakModel,
    envelope: Envelope,
    along_x: float = 1.0,
    duration: float | None = None,
) -> MotionPair:
    """Two records or their estimated spectra keep their cross-spectrum; any other motion acts independently each way.

    Records are their own one sample. `along_x` is a factor on the first component.
    """
    recorded = records if isinstance(motion, Record) else None
    power = estimate_spectrum(recorded) if recorded else power_spectrum(motion, peaks)
    factors = np.array([along_x, 1.0])

    def density(frequency: FloatArray) -> ComplexArray:
        if isinstance(power, EstimatedSpectrum) and records:
            return power.cross_density(frequency) * np.outer(factors, factors)
        return expand(power.density(frequency), 2) * np.diag(factors**2)

    def samples(count: int, seed: int, stream: int) -> Iterator[FloatArray]:
        if recorded:
            return iter([aligned(recorded)[0] * expand(factors)])
        return Sampler(density, envelope, seed, stream).accelerations(count)

    if recorded and isinstance(power, EstimatedSpectrum):
        return MotionPair(density, power.knots, duration or power.duration, power.time_step, samples)
    return MotionPair(density, power.knots, peaks.duration, envelope.time_step, samples)
