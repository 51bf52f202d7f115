"""Peaks of any order from a record's response spectrum and energy spectrum (Agarwal and Gupta)."""

from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import FloatArray, bilinear, diagonal, expand, outer, ratio, root
from rsa_kernels.dynamics.combination import combine, correlation_of
from rsa_kernels.dynamics.peaks import OrderedPeaks
from rsa_kernels.dynamics.quadrature import transfer
from rsa_kernels.dynamics.stepping import response_spectrum
from rsa_kernels.motion.record import Record, fourier


@dataclass(frozen=True)
class PeakEstimate:
    """Each response's peaks in units of its root mean square, and that root mean square by approach."""

    peaks: OrderedPeaks
    rms: dict[str, FloatArray]


def interaction(frequency: FloatArray, damping: FloatArray) -> FloatArray:
    """C_jk of equation 4.6, and its limit of 1 for equal oscillators."""
    r, own, other = frequency / expand(frequency), expand(damping), damping
    gap = (1 - r**2) ** 2
    top = 8 * own * (own + other * r) * (gap - 4 * r * (own - other * r) * (other - own * r))
    cross = (other**2 - own**2 * r**2) * (own**2 - other**2 * r**2)
    bottom = 8 * r**2 * ((own**2 + other**2) * gap - 2 * cross) + gap**2
    equal = (np.abs(r - 1) < 1e-7) & (np.abs(own - other) < 1e-6 * own)
    return np.where(equal, 1.0, top / np.where(equal, 1.0, bottom))


def energy_moments(record: Record, frequency: FloatArray, damping: FloatArray) -> FloatArray:
    """(3, mode, mode): moments 0, 2 and 4 of the oscillators' cross-energy spectra (equations 2.3 and 4.4)."""
    points, transform = fourier(record.acceleration, record.time_step, (damping * frequency).min())
    energy = np.abs(transform) ** 2 * points[1] / (np.pi * record.strong_duration)
    energy[0] /= 2
    moments = np.zeros((3, len(frequency), len(frequency)))
    for part in np.array_split(np.arange(len(points)), 1 + len(points) // 2048):
        response = transfer(frequency, damping, points[part])
        for index in range(3):
            moments[index] += ((response * energy[part] * points[part] ** (2 * index)) @ response.conj().T).real
    return moments


def estimate_peaks(
    record: Record, frequency: FloatArray, damping: FloatArray, modal: FloatArray, steps_per_cycle: int = 10
) -> PeakEstimate:
    """`modal` is (response, mode): the response per unit displacement of each oscillator, with participation.

    Each oscillator's root mean square is set so that its expected largest peak is its spectral displacement,
    which corrects for non-stationarity. Where the paper's double sum is negative, `agarwal_gupta` is NaN.
    """
    moments = energy_moments(record, frequency, damping)
    period = 2 * np.pi / frequency
    spectral = response_spectrum(record.acceleration, record.time_step, period, damping, steps_per_cycle)
    rms = spectral / frequency**2 / _peaks(diagonal(moments), record.strong_duration).mean()
    measured = combine(modal, correlation_of(moments[0]) * outer(rms, rms))
    square = np.where(measured == 0, 0.0, bilinear(modal * rms**2, interaction(frequency, damping), modal))
    estimates = {"agarwal_gupta": np.sqrt(np.where(square < 0, np.nan, square)), "record_correlation": measured}
    return PeakEstimate(_peaks(bilinear(modal, moments), record.strong_duration), estimates)


def _peaks(moments: FloatArray, duration: float) -> OrderedPeaks:
    """Peaks of the magnitude: twice the count of equation 2.10."""
    zeroth, second, fourth = np.maximum(moments, 0)
    count = duration / np.pi * root(ratio(fourth, second, 1e6))
    return OrderedPeaks(np.maximum(count, 1.0), ratio(second, root(zeroth * fourth), 1.0))
