"""Models of the loss of coherence between two points. The wave-passage phase is the field's business."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import scipy

from rsa_kernels._arrays import Batch, FloatArray


class Coherency(ABC):
    @abstractmethod
    def __call__(self, frequency: FloatArray, distance: Batch, wave_speed: Batch) -> FloatArray:
        """The coherency's magnitude between two different supports; rad/s, m and m/s, all broadcast."""

    @property
    def knots(self) -> FloatArray:
        return np.empty(0)


@dataclass(frozen=True)
class LohYeh(Coherency):
    """exp(−α·ω·d/(2πV))."""

    decay: float = 0.125

    def __call__(self, frequency: FloatArray, distance: Batch, wave_speed: Batch) -> FloatArray:
        return np.exp(-self.decay / (2 * np.pi) * (distance / wave_speed) * frequency)


@dataclass(frozen=True)
class LucoWong(Coherency):
    """exp(−(α·ω·d/vs)²)."""

    decay: float
    shear_wave_speed: float

    def __call__(self, frequency: FloatArray, distance: Batch, wave_speed: Batch) -> FloatArray:
        return np.exp(-((self.decay / self.shear_wave_speed * distance * frequency) ** 2))


@dataclass(frozen=True)
class HarichandranVanmarcke(Coherency):
    """Two exponentials in distance; the defaults are the fit to event 20 of the SMART-1 array."""

    a: float = 0.736
    alpha: float = 0.147
    k: float = 5210.0
    f0: float = 1.09
    b: float = 2.78

    def __call__(self, frequency: FloatArray, distance: Batch, wave_speed: Batch) -> FloatArray:
        reach = self.k / np.sqrt(1 + (frequency / (2 * np.pi * self.f0)) ** self.b)
        exponent = -2 * (1 - self.a + self.alpha * self.a) * distance / reach
        return self.a * np.exp(exponent / self.alpha) + (1 - self.a) * np.exp(exponent)


@dataclass(frozen=True)
class ConstantCoherency(Coherency):
    """1 for fully coherent supports, 0 for independent ones."""

    value: float

    def __call__(self, frequency: FloatArray, distance: Batch, wave_speed: Batch) -> FloatArray:
        return np.full(np.broadcast(frequency, distance).shape, self.value)


@dataclass(frozen=True, eq=False)
class TabulatedCoherency(Coherency):
    """Bilinear in a (distance, frequency) table. It holds its end values in frequency, and is NaN further off."""

    distances: FloatArray
    frequencies: FloatArray  # rad/s
    values: FloatArray

    def __call__(self, frequency: FloatArray, distance: Batch, wave_speed: Batch) -> FloatArray:
        table = scipy.interpolate.RegularGridInterpolator(
            (self.distances, self.frequencies), self.values, bounds_error=False
        )
        return table(tuple(np.broadcast_arrays(np.round(distance, 9), np.clip(frequency, *self.frequencies[[0, -1]]))))

    @property
    def knots(self) -> FloatArray:
        return self.frequencies
