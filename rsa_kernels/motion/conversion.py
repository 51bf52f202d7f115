"""Conversions between records, response spectra and power spectra."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import scipy

from rsa_kernels._arrays import Batch, FloatArray, ratio
from rsa_kernels.dynamics.peaks import mean_peak
from rsa_kernels.dynamics.quadrature import LEAST_STATIONARY_DAMPING, FrequencyRule, rule_across
from rsa_kernels.dynamics.stepping import response_spectrum
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.power import PowerSpectrum, TabulatedSpectrum, gain
from rsa_kernels.motion.record import Record, estimate_spectrum

Motion: TypeAlias = DesignSpectrum | PowerSpectrum | Record

#: The band of a compatible power spectrum, rad/s.
_BAND = (0.36, 100 * np.pi)


@dataclass(frozen=True)
class PeakModel:
    """How a stationary motion's root mean square becomes a mean peak."""

    duration: float = 20.0
    factor: str = "vanmarcke"

    def __call__(self, moments: FloatArray) -> FloatArray:
        return mean_peak(moments, self.duration, self.factor)


def spectral_acceleration(
    motion: Motion, period: Batch, damping: Batch, peaks: PeakModel | None = None, steps_per_cycle: int = 10
) -> FloatArray:
    """Pseudo-acceleration in m/s²: a code's ordinate, a record's peak, or a power spectrum's mean peak.

    It is NaN outside a table, and for a power spectrum at period 0 or without damping.
    """
    if isinstance(motion, DesignSpectrum):
        return motion(period, damping)
    if isinstance(motion, Record):
        return response_spectrum(motion.acceleration, motion.time_step, period, damping, steps_per_cycle)
    defined = (np.asarray(period) > 0) & (np.asarray(damping) >= LEAST_STATIONARY_DAMPING)
    frequency = 2 * np.pi / np.where(defined, period, 1.0)
    moments = motion.oscillator_moments(frequency, np.where(defined, damping, 0.05))
    return np.where(defined, frequency**2 * (peaks or PeakModel())(moments), np.nan)


def power_spectrum(motion: Motion, peaks: PeakModel | None = None, damping: float = 0.05) -> PowerSpectrum:
    """The motion's own power spectrum, a record's estimate, or one compatible with a design spectrum.

    Below a damping ratio of 0.0005 there is no stationary response, and the spectrum is matched at that ratio.
    """
    if isinstance(motion, PowerSpectrum):
        return motion
    if isinstance(motion, Record):
        return estimate_spectrum([motion])
    return compatible_spectrum(motion, peaks or PeakModel(), max(damping, LEAST_STATIONARY_DAMPING))


@lru_cache(maxsize=32)
def compatible_spectrum(target: DesignSpectrum, peaks: PeakModel, damping: float = 0.05) -> TabulatedSpectrum:
    """A power spectrum whose mean peaks follow the target at this damping ratio.

    It starts from the recursion of Cacciola, Colajanni and Muscolino (2004) and is then iterated.
    """
    low = max(_BAND[0], 2 * np.pi / target.periods[1])
    high = max(min(_BAND[1], 2 * np.pi / max(target.periods[0], 1e-9)), 1.01 * low)
    frequency = np.geomspace(low, high, 240)
    wanted = target(np.clip(2 * np.pi / frequency, *target.periods), damping) / frequency**2
    # The recursion assumes light damping, and is only the first guess.
    values = _recursion(frequency, wanted * frequency**2, min(damping, 0.3), peaks.duration) / 2
    values = np.maximum(values, 1e-3 * values.max() * np.minimum(1, (20 / frequency) ** 2))

    rule = FrequencyRule(rule_across(low, high, 2 * damping, frequency, top=high).edges, 4)
    gains = 2 * gain(frequency, np.asarray(damping), rule.points) * rule.weights
    for _ in range(25):
        density = TabulatedSpectrum(frequency, values).density(rule.points)
        achieved = peaks((density * rule.points ** np.arange(3)[:, None]) @ gains.T)
        values = values * ratio(wanted, achieved, 0.0) ** 2
    return TabulatedSpectrum(frequency, values)


@lru_cache(maxsize=32)
def with_displacement(power: TabulatedSpectrum, peaks: PeakModel, displacement: float) -> TabulatedSpectrum:
    """The spectrum with its long periods filtered or raised until the ground's mean peak displacement is this one."""
    start = power if peaks(power.displacement_moments()) > displacement else continued(power)
    too_far = peaks(start.displacement_moments()) > displacement

    def changed(size: float) -> TabulatedSpectrum:
        frequency = start.frequencies
        factor = 1 / (1 + (np.exp(size) / frequency) ** 12) if too_far else np.exp(2 * size * tail(frequency))
        return TabulatedSpectrum(frequency, start.values * factor)

    def excess(size: float) -> float:
        return float(peaks(changed(size).displacement_moments())) - displacement

    if excess(-20) * excess(20) < 0:
        return changed(scipy.optimize.brentq(excess, -20, 20))
    return TabulatedSpectrum(start.frequencies, start.values * (displacement / (excess(0) + displacement)) ** 2)


def continued(power: TabulatedSpectrum) -> TabulatedSpectrum:
    """A short table's power spectrum, carried on to long periods as a constant spectral displacement would be."""
    first = power.frequencies[0]
    if first <= 1.01 * _BAND[0]:
        return power
    added = np.geomspace(_BAND[0], first, 60)[:-1]
    level = np.mean((power.values / power.frequencies**3)[power.frequencies <= 1.5 * first])
    return TabulatedSpectrum(np.r_[added, power.frequencies], np.r_[level * added**3, power.values])


def tail(frequency: FloatArray, corner: float = 4.0) -> FloatArray:
    """0 up to a little beyond the period `corner`, then rising to 1: where the ground's displacement is adjusted."""
    return np.clip(np.log(2 * np.pi / frequency / (1.1 * corner)), 0, 1)


def _recursion(frequency: FloatArray, target: FloatArray, damping: float, duration: float) -> FloatArray:
    """The one-sided density in one pass, from the lowest frequency up."""
    spread = np.sqrt(1 - (1 - 2 / np.pi * np.arctan(damping / np.sqrt(1 - damping**2))) ** 2 / (1 - damping**2))
    twice = np.maximum(duration * frequency / (np.pi * np.log(2)), 8.0)
    median = 2 * np.log(twice * (1 - np.exp(-(spread**1.2) * np.sqrt(np.pi * np.log(twice)))))
    density, area = np.zeros_like(frequency), 0.0
    for i, width in enumerate(np.gradient(frequency)):
        reach = np.pi * frequency[i] - 4 * damping * frequency[max(i - 1, 0)]
        density[i] = max(0.0, 4 * damping / reach * (target[i] ** 2 / max(median[i], 1.0) - area))
        area += density[i] * width
    return density
