"""Peaks of stationary Gaussian responses, from their spectral moments."""

from dataclasses import dataclass

import numpy as np
import scipy

from rsa_kernels._arrays import Batch, FloatArray, expand, ratio, root
from rsa_kernels.dynamics.quadrature import gauss_rule

_EULER = 0.5772156649
# Standard deviations over which distributions are integrated.
_LEVELS, _WEIGHTS = gauss_rule(np.linspace(0, 8, 17), 6)


def peak_statistics(moments: FloatArray, duration: Batch, model: str = "vanmarcke") -> tuple[FloatArray, FloatArray]:
    """Mean and standard deviation of the largest magnitude, in units of the root mean square.

    `moments` holds λ0, λ1 and λ2 along its first axis; `model` is `davenport`, `der_kiureghian` or `vanmarcke`.
    """
    crossings = duration * root(ratio(moments[2], moments[0], 1.0)) / np.pi
    spread = root(1 - ratio(moments[1] ** 2, moments[0] * moments[2], 0.0))
    if model == "vanmarcke":
        rare = np.exp(-(_LEVELS**2) / 2)
        unclumped = -np.expm1(-np.sqrt(np.pi / 2) * expand(spread) ** 1.2 * _LEVELS)
        above = 1 - (1 - rare) * np.exp(-expand(crossings) * unclumped * rare / (1 - rare))
        mean = (above * _WEIGHTS).sum(axis=-1)
        return mean, root((above * 2 * _LEVELS * _WEIGHTS).sum(axis=-1) - mean**2)
    if model == "der_kiureghian":
        reduced = np.where(spread <= 0.1, 2 * spread, np.where(spread < 0.69, 1.63 * spread**0.45 - 0.38, 1.0))
        crossings = np.maximum(2.1, reduced * crossings)
    # Below 1.33 crossings the asymptotic formula would rise again.
    level = np.sqrt(2 * np.log(np.maximum(crossings, 1.33)))
    return level + _EULER / level, np.pi / np.sqrt(6) / level


def mean_peak(moments: FloatArray, duration: Batch, model: str = "vanmarcke") -> FloatArray:
    """The expected largest magnitude of a response with spectral moments λ0, λ1 and λ2."""
    return root(moments[0]) * peak_statistics(moments, duration, model)[0]


def transient_damping(frequency: FloatArray, damping: FloatArray, duration: Batch) -> FloatArray:
    """The ratio whose stationary response is what an oscillator builds up to within the duration (Vanmarcke 1976)."""
    return damping / -np.expm1(-2 * damping * frequency * duration)


@dataclass(frozen=True)
class OrderedPeaks:
    """`count` independent local maxima of a unit Gaussian process (Cartwright and Longuet-Higgins 1956).

    `regularity` is λ2/√(λ0·λ4), the ratio of zero crossings to extremes: 1 for a narrow band.
    """

    count: FloatArray
    regularity: FloatArray

    def exceedance(self, level: FloatArray) -> FloatArray:
        """The chance that one maximum exceeds each of the (..., level) values."""
        regular, width = self._shape()
        ndtr = scipy.special.ndtr
        return ndtr(-level / width) + regular * np.exp(-(level**2) / 2) * ndtr(level * regular / width)

    def mean(self, order: int = 1) -> FloatArray:
        """The expected n-th largest; NaN where there are fewer maxima. Negative maxima count as zero."""
        rest = expand(np.where(self.count >= order, self.count - order + 1, np.nan))
        above = scipy.special.betainc(order, rest, np.minimum(self.exceedance(_LEVELS), 1))
        return (above * _WEIGHTS).sum(axis=-1)

    def quantile(self, probability: float, order: int = 1) -> FloatArray:
        """The level that the n-th largest stays below with this probability."""
        rest = np.where(self.count >= order, self.count - order + 1, np.nan)
        target = expand(scipy.special.betaincinv(order, rest, 1 - probability))
        level, step = np.zeros_like(target), 10.0
        for _ in range(45):
            step /= 2
            level += step * (self.exceedance(level + step) > target)
        return np.where(np.isnan(rest), np.nan, level[..., 0])

    def density(self, level: FloatArray) -> FloatArray:
        """The probability density of the largest maximum at (..., level) values."""
        regular, width = self._shape()
        single = width / np.sqrt(2 * np.pi) * np.exp(-((level / width) ** 2) / 2)
        single += regular * level * np.exp(-(level**2) / 2) * scipy.special.ndtr(level * regular / width)
        count = expand(self.count)
        return count * np.maximum(1 - self.exceedance(level), 1e-300) ** (count - 1) * single

    def _shape(self) -> tuple[FloatArray, FloatArray]:
        regular = expand(np.minimum(self.regularity, 1.0))
        return regular, np.sqrt(np.maximum(1 - regular**2, 1e-12))
