"""Ground motion at several supports: a model of the wave field, or records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, IntArray, expand, outer, ratio
from rsa_kernels.dynamics.quadrature import FrequencyRule, rule_around
from rsa_kernels.motion.coherency import Coherency
from rsa_kernels.motion.power import PowerSpectrum
from rsa_kernels.motion.record import fourier, strong_interval
from rsa_kernels.motion.simulation import Envelope, Sampler

#: Frequencies (n,), and (n, i, j) weights that turn a sum over them into ∫ f(ω)·Sij(ω) dω over all ω.
Weights = Iterator[tuple[FloatArray, ComplexArray]]
#: (support, step) accelerations and displacements.
Histories = Iterator[tuple[FloatArray, FloatArray]]


@dataclass(frozen=True, eq=False)
class Components:
    """For a field whose points are several correlated directions at each support."""

    support: IntArray  # (point,)
    correlation: FloatArray  # (point, point): that of the two points' directions at one place


@dataclass(frozen=True, eq=False)
class WaveField:
    """Stationary motions with a power spectrum at each support. Waves travel towards increasing position.

    The supports' displacements follow `displacement_spectra` if given: those of the ground's own acceleration, where
    `spectra` are reduced for the structure.
    """

    spectra: Sequence[PowerSpectrum]
    positions: FloatArray
    coherency: Coherency
    wave_speed: float = np.inf
    wave_passage: bool = True
    displacement_spectra: Sequence[PowerSpectrum] | None = None
    components: Components | None = None

    @property
    def bounded_displacement(self) -> bool:
        return all(spectrum.bounded_displacement for spectrum in self.displacement_spectra or self.spectra)

    def displacement_gain(self, frequency: FloatArray) -> FloatArray:
        """(frequency, support): ground displacement per unit acceleration."""
        pairs, which = self._distinct
        shares = [ratio(moving.density(frequency), driving.density(frequency), 1.0) for driving, moving in pairs]
        return -np.sqrt(shares)[which].T / expand(frequency**2)

    def cross_density(self, frequency: FloatArray) -> ComplexArray:
        return self._magnitude(frequency) * np.exp(1j * expand(frequency, 2) * self._leads)

    def weights(self, poles: ComplexArray, points: int) -> Weights:
        """Weights for responses with these poles, about `points` frequencies at a time."""
        leads, which = np.unique(np.round(self._leads, 12), return_inverse=True)
        for piece in self._rule(poles).pieces(points):
            yield piece.points, 2 * self._magnitude(piece.points) * piece.delayed_weights(leads).T[:, which]

    def own_weights(self, poles: ComplexArray, points: int) -> Weights:
        """The (n, i) diagonals of `weights`."""
        for piece in self._rule(poles).pieces(points):
            yield piece.points, 2 * self._densities(piece.points) * expand(piece.weights)

    def sampler(self, envelope: Envelope, seed: int, stream: int = 0) -> Sampler:
        return Sampler(self._magnitude, envelope, seed, stream, self._leads[0])

    def _rule(self, poles: ComplexArray) -> FrequencyRule:
        if (key := poles.tobytes()) not in self._rules:
            knots = [self.coherency.knots, *(driving.knots for driving, _ in self._distinct[0])]
            self._rules[key] = rule_around(poles, np.unique(np.concatenate(knots)))
        return self._rules[key]

    @cached_property
    def _rules(self) -> dict[bytes, FrequencyRule]:
        return {}

    @cached_property
    def _distinct(self) -> tuple[list[tuple[PowerSpectrum, PowerSpectrum]], list[int]]:
        """The distinct pairs of a spectrum and its displacement spectrum, and which of them each support has."""
        pairs = list(zip(self.spectra, self.displacement_spectra or self.spectra))
        places = {pair: place for place, pair in enumerate(dict.fromkeys(pairs))}
        return list(places), [places[pair] for pair in pairs]

    @cached_property
    def _leads(self) -> FloatArray:
        """(i, j): how long support i moves before support j."""
        return (self.positions - expand(self.positions)) / (self.wave_speed if self.wave_passage else np.inf)

    @cached_property
    def _distances(self) -> tuple[FloatArray, IntArray]:
        """The distinct ones, and which of them each (i, j) is."""
        return np.unique(np.abs(self.positions - expand(self.positions)), return_inverse=True)

    def _densities(self, frequency: FloatArray) -> FloatArray:
        pairs, which = self._distinct
        return np.array([driving.density(frequency) for driving, _ in pairs])[which].T

    def _magnitude(self, frequency: FloatArray) -> FloatArray:
        (distances, which), size = self._distances, np.sqrt(self._densities(frequency))
        coherency = self.coherency(expand(frequency), distances, self.wave_speed)[:, which]
        own = self.components
        support, correlation = (own.support, own.correlation) if own else (np.arange(len(which)), 1.0)
        return np.where(support == expand(support), 1.0, coherency) * correlation * outer(size, size)


@dataclass(frozen=True, eq=False)
class RecordedField:
    """(support, step) accelerations on one clock.

    Displacements come from integrating them above `high_pass` (Hz), since records drift below it.
    """

    accelerations: FloatArray
    time_step: float
    high_pass: float = 0.1
    duration: float | None = None  # over which their energy is spread; their strong duration by default
    bounded_displacement = True

    @property
    def strong_duration(self) -> float:
        start, stop = strong_interval(self.accelerations)
        return (stop - start) * self.time_step

    def displacement_gain(self, frequency: FloatArray) -> FloatArray:
        gain = -(frequency**6) / (frequency**8 + (2 * np.pi * self.high_pass) ** 8)
        return np.tile(expand(gain), len(self.accelerations))

    @cached_property
    def displacements(self) -> FloatArray:
        frequency, transform = fourier(self.accelerations, self.time_step, self.high_pass)
        series = np.fft.irfft(transform * self.displacement_gain(frequency).T) / self.time_step
        # The filtered ground still moves after the records' end.
        return series[:, : self.accelerations.shape[1] + int(np.ceil(3 / self.high_pass / self.time_step))]

    def weights(self, poles: ComplexArray, points: int) -> Weights:
        """The records' own cross-energy spectra."""
        for frequency, piece in self._transforms(poles, points):
            yield frequency, outer(piece, piece.conj())

    def own_weights(self, poles: ComplexArray, points: int) -> Weights:
        return ((frequency, np.abs(piece) ** 2) for frequency, piece in self._transforms(poles, points))

    def _transforms(self, poles: ComplexArray, points: int) -> Weights:
        frequency, transform = fourier(self.accelerations, self.time_step, min(-poles.real.max(), self.high_pass))
        factor = np.sqrt(frequency[1] / (np.pi * (self.duration or self.strong_duration)))
        for start in range(0, len(frequency), points):
            yield frequency[start : start + points], factor * transform[:, start : start + points].T


Field = WaveField | RecordedField
