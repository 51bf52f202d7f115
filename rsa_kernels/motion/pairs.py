"""Shaking along x and y together: its cross-spectra and its samples."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, expand
from rsa_kernels.motion.ground import Ground, Resonances
from rsa_kernels.motion.power import PowerSpectrum
from rsa_kernels.motion.record import EstimatedSpectrum, Record, aligned, estimate_spectrum
from rsa_kernels.motion.simulation import Sampler
from rsa_kernels.motion.suites import LARGE_SUITE, Suite


@dataclass(frozen=True, eq=False)
class GroundPair:
    """Two records or their estimated spectra keep their cross-spectrum; any other motion acts independently each way.

    Records are their own one sample. A design spectrum's samples are matched `at` the periods that matter, in suites of
    `size`. `along_x` is a factor on the first component.
    """

    ground: Ground
    records: tuple[Record, Record] | None
    at: Resonances
    size: int
    along_x: float = 1.0
    stated_duration: float | None = None
    _suites: dict[int, list[Suite]] = field(default_factory=dict)

    @property
    def knots(self) -> FloatArray:
        return self._power.knots

    @property
    def duration(self) -> float:
        return (self.stated_duration or self._recorded.duration) if self._recorded else self.ground.peaks.duration

    @property
    def time_step(self) -> float:
        return self._recorded.time_step if self._recorded else self.ground.envelope.time_step

    def density(self, frequency: FloatArray) -> ComplexArray:
        """(frequency, 2, 2)."""
        if isinstance(self._power, EstimatedSpectrum) and self.records:
            return self._power.cross_density(frequency) * np.outer(self._factors, self._factors)
        return expand(self._power.density(frequency), 2) * np.diag(self._factors**2)

    def samples(self, count: int, stream: int = 0) -> Iterator[FloatArray]:
        """Up to `count` (2, step) accelerations. Other streams are independent of the first, and never small."""
        if self._recorded and self.records:
            return iter([aligned(self.records)[0] * expand(self._factors)])
        if not self.ground.design:
            return Sampler(self.density, self.ground.envelope, self.ground.seed, stream).accelerations(count)
        suites = self.suites(stream)
        indices = range(count if suites[0].count >= LARGE_SUITE else min(count, self.size))
        return (np.array([suite.sample(index) for suite in suites]) * expand(self._factors) for index in indices)

    def suites(self, stream: int = 0) -> list[Suite]:
        """The suite of each component, which says how well it fits."""
        if stream not in self._suites:
            size = LARGE_SUITE if stream else self.size
            self._suites[stream] = [self.ground.suite(size, self.at, 2 * stream + axis) for axis in range(2)]
        return self._suites[stream]

    @cached_property
    def _recorded(self) -> EstimatedSpectrum | None:
        return estimate_spectrum(self.records) if self.records and isinstance(self.ground.motion, Record) else None

    @cached_property
    def _power(self) -> PowerSpectrum:
        return self._recorded or self.ground.power

    @property
    def _factors(self) -> FloatArray:
        return np.array([self.along_x, 1.0])
