"""Seeded samples of ground motion by spectral representation (Shinozuka; Berrah's chapter 5)."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, expand
from rsa_kernels.motion.power import PowerSpectrum, TabulatedSpectrum
from rsa_kernels.motion.sources import CrossDensity, Sources


@dataclass(frozen=True)
class Envelope:
    """A stationary `duration` between a rise and a decay of sine-squared shape, an eighth of it by default."""

    duration: float = 20.0
    time_step: float = 0.01
    rise: float | None = None
    decay: float | None = None

    @cached_property
    def _ramps(self) -> tuple[float, float]:
        return self.rise or self.duration / 8, self.decay or self.duration / 8

    @cached_property
    def times(self) -> FloatArray:
        return np.arange(round((self.duration + sum(self._ramps)) / self.time_step) + 1) * self.time_step

    @cached_property
    def shape(self) -> FloatArray:
        return self._shape(*self._ramps)

    @cached_property
    def bands(self) -> list[tuple[float, FloatArray]]:
        """Octaves of period, each by its longest, with a shape whose ramps last half that period at least.

        A slow displacement that is ramped up quickly would jolt stiff oscillators.
        """
        longest, half, found = 2 * min(self._ramps), self.times[-1] / 2, []
        while longest < 2 * half:
            found.append((longest, self._shape(*np.maximum(self._ramps, longest / 2))))
            longest *= 2
        return [*found, (np.inf, self._shape(half, half))]

    def _shape(self, rise: float, decay: float) -> FloatArray:
        share = np.clip(np.minimum(self.times / rise, self.times[::-1] / decay), 0, 1)
        return np.sin(np.pi / 2 * share) ** 2

    def differentiated(self, displacement: FloatArray) -> FloatArray:
        """The (..., step) acceleration whose double integral, from rest, is this displacement."""
        padded = np.concatenate([displacement[..., 1:2], displacement, displacement[..., -2:-1]], axis=-1)
        return np.diff(padded, 2) / self.time_step**2

    def without_drift(self, acceleration: FloatArray) -> FloatArray:
        """Subtract the slow curve that brings the final velocity and displacement to zero.

        The displacement's mean and linear trend vanish too.
        """
        curves, conditions = self._baseline
        return acceleration - np.linalg.solve(conditions @ curves.T, conditions @ acceleration.T).T @ curves

    @cached_property
    def _baseline(self) -> tuple[FloatArray, FloatArray]:
        powers = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(self.times)), 3).T
        return self.shape * powers, powers


class Sampler:
    """Stationary Gaussian motions at several points or along several axes, under an envelope.

    Sample n of a seed is the same however many are drawn, and has the same phases for every spectrum.
    With `delays` (s), `density` is that of the points' motions before each is delayed by its own.
    """

    def __init__(
        self, density: CrossDensity, envelope: Envelope, seed: int, stream: int = 0, delays: FloatArray | None = None
    ) -> None:
        self.envelope = envelope
        self._length = transform_length(envelope, 0.0 if delays is None else float(np.ptp(delays)))
        self.frequencies = 2 * np.pi * np.fft.rfftfreq(self._length, envelope.time_step)[1:-1]
        self._sources = Sources(density, self.frequencies, (seed, stream), delays)
        #: (frequency, point): the factors on the amplitudes that `density` gives.
        self.gains = np.ones((len(self.frequencies), self._sources.points))

    def acceleration(self, sample: int) -> FloatArray:
        """(point, step) accelerations that end at rest where they began."""
        return self.envelope.without_drift(self._series(self._spectrum(sample)) * self.envelope.shape)

    def with_displacement(self, sample: int) -> tuple[FloatArray, FloatArray]:
        """Accelerations and displacements, for a spectrum that bounds the displacement.

        The envelope acts on the displacement, which so keeps its stationary variance in the strong part.
        """
        spectrum, shape, step = self._spectrum(sample), self.envelope.shape, self.envelope.time_step
        acceleration, velocity, displacement = (
            self._series(spectrum / expand(1j * self.frequencies) ** power) for power in range(3)
        )
        padded = np.pad(shape, 1, mode="reflect")
        slope, curve = (padded[2:] - padded[:-2]) / (2 * step), np.diff(padded, 2) / step**2
        return shape * acceleration + 2 * slope * velocity + curve * displacement, shape * displacement

    def displacement(self, sample: int) -> FloatArray:
        """(point, step) displacements, each octave of period under its own envelope."""
        return self._integrated(self._spectrum(sample))

    def displacement_of(self, accelerations: FloatArray, longest: float) -> FloatArray:
        """The same for any (series, step) accelerations, less their periods beyond `longest`."""
        kept = 1 / (1 + (2 * np.pi / longest / self.frequencies) ** 12)
        return self._integrated((np.fft.rfft(accelerations, self._length)[:, 1:-1] * kept).T)

    def scaled(self, gains: FloatArray) -> "Sampler":
        """The same phases and coherency, with the amplitudes times (frequency, point) gains."""
        other = copy(self)
        other.gains = self.gains * gains
        return other

    def power(self, point: int = 0) -> TabulatedSpectrum:
        """The power spectrum that is sampled at one point."""
        return TabulatedSpectrum(self.frequencies, self._sources.densities[:, point] * self.gains[:, point] ** 2)

    def accelerations(self, samples: int) -> Iterator[FloatArray]:
        return map(self.acceleration, range(samples))

    def _spectrum(self, sample: int) -> ComplexArray:
        return self._sources.spectrum(sample) * (self.gains * (np.sqrt(self.frequencies[0]) * self._length))

    def _integrated(self, spectrum: ComplexArray) -> FloatArray:
        step, shortest, total = self.envelope.time_step, 0.0, np.zeros(1)
        # Dividing by the second difference's own gain, and not by ω², lets `differentiated` undo this exactly.
        spectrum = spectrum / -expand((2 * np.sin(self.frequencies * step / 2) / step) ** 2)
        periods = expand(2 * np.pi / self.frequencies)
        for longest, shape in self.envelope.bands:
            total = total + shape * self._series(spectrum * ((periods > shortest) & (periods <= longest)))
            shortest = longest
        return total

    def _series(self, spectrum: ComplexArray) -> FloatArray:
        whole = np.zeros((spectrum.shape[1], len(spectrum) + 2), dtype=complex)
        whole[:, 1:-1] = spectrum.T
        return np.fft.irfft(whole, self._length)[:, : len(self.envelope.times)]


def single_point(power: PowerSpectrum) -> CrossDensity:
    return lambda frequency: expand(power.density(frequency), 2)


def transform_length(envelope: Envelope, lag: float = 0.0) -> int:
    """Steps in a sample's period, which leaves room for the longest delay between points, in s."""
    steps = len(envelope.times)
    return int(2 ** np.ceil(np.log2(steps + max(steps / 2, 1.5 * lag / envelope.time_step))))
