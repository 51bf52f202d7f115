"""Peaks of any order from a record's response spectrum and energy spectrum (Agarwal and Gupta)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, bilinear, diagonal, expand, outer, ratio, root
from rsa_kernels.dynamics.combination import combine, correlation_of
from rsa_kernels.dynamics.peaks import OrderedPeaks
from rsa_kernels.dynamics.quadrature import transfer
from rsa_kernels.dynamics.stepping import spectrometer
from rsa_kernels.motion.bands import CENTRES, band_means
from rsa_kernels.motion.record import Record, fourier, strong_interval

#: Frequencies held at once.
PIECE = 1024


@dataclass(frozen=True)
class PeakEstimate:
    """Each response's peaks in units of its root mean square, and that root mean square by approach."""

    peaks: OrderedPeaks
    rms: dict[str, FloatArray]
    stationary_rms: FloatArray  # equation 2.7, before the correction for non-stationarity


def interaction(frequency: FloatArray, damping: FloatArray) -> FloatArray:
    """C_jk of equation 4.6, and its limit of 1 for equal oscillators."""
    r, own, other = frequency / expand(frequency), expand(damping), damping
    top = 8 * own * (own + other * r) * ((1 - r**2) ** 2 - 4 * r * (own - other * r) * (other - own * r))
    return _over_b(top, r, damping, 1.0)


def interaction_slope(frequency: FloatArray, damping: FloatArray) -> FloatArray:
    """D_jk of equation 4.7, which the method drops; 0 for equal oscillators, whose two terms cancel."""
    r, own, other = frequency / expand(frequency), expand(damping), damping
    top = 2 * (1 - r**2) * (4 * r * (own - other * r) * (other - own * r) - (1 - r**2) ** 2)
    return _over_b(top, r, damping, 0.0)


def _over_b(top: FloatArray, r: FloatArray, damping: FloatArray, if_equal: float) -> FloatArray:
    """Divide by B_jk of equation 4.8, where r is ωk/ωj."""
    own, other, gap = expand(damping), damping, (1 - r**2) ** 2
    cross = (other**2 - own**2 * r**2) * (own**2 - other**2 * r**2)
    bottom = 8 * r**2 * ((own**2 + other**2) * gap - 2 * cross) + gap**2
    equal = (np.abs(r - 1) < 1e-7) & (np.abs(own - other) < 1e-6 * own)
    return np.where(equal, if_equal, top / np.where(equal, 1.0, bottom))


@dataclass(frozen=True, eq=False)
class ShakenOscillators:
    """Each mode's oscillator under each of the (component, step) accelerations, which act together.

    `factors` scale the components. An oscillator's own values are (component, mode), and are for a factor of 1.
    `modal` is everywhere (response, component, mode): the response per unit displacement of each oscillator, with
    participation.
    """

    accelerations: FloatArray
    time_step: float
    factors: FloatArray
    frequency: FloatArray
    damping: FloatArray
    steps_per_cycle: int = 10
    correlated: bool = True  # whether the components keep their cross-spectrum

    @cached_property
    def duration(self) -> float:
        start, stop = strong_interval(self.accelerations * expand(self.factors))
        return (stop - start) * self.time_step

    @cached_property
    def spectral_displacement(self) -> FloatArray:
        spectrum = spectrometer(self.time_step, 2 * np.pi / self.frequency, self.damping, self.steps_per_cycle)
        return np.array([spectrum(own) for own in self.accelerations]) / self.frequency**2

    @cached_property
    def peak_factor(self) -> FloatArray:
        return self._peaks(diagonal(self._moments)).mean().reshape(self._shape)

    @property
    def rms(self) -> FloatArray:
        """That which makes the expected largest peak the spectral displacement."""
        return self.spectral_displacement / self.peak_factor

    @property
    def non_stationarity(self) -> FloatArray:
        """That over the stationary root mean square of equation 5.1."""
        return self.rms / root(diagonal(self._moments[0])).reshape(self._shape)

    def estimate(self, modal: FloatArray) -> PeakEstimate:
        """Where the paper's double sum is negative, `agarwal_gupta` is NaN.

        Between two components, its terms also carry the correlation of oscillator j's responses to them.
        """
        modal = modal * expand(self.factors)
        flat, rms, correlation = modal.reshape(len(modal), -1), self.rms, correlation_of(self._moments[0])
        measured = combine(flat, correlation * outer(rms.ravel(), rms.ravel()))
        between = np.einsum("ajbj->abj", correlation.reshape(self._shape * 2)) * rms * rms[:, None]
        coupling = np.einsum("abj,jk->ajbk", between, interaction(self.frequency, self.damping))
        square = np.where(measured == 0, 0.0, bilinear(flat, coupling.reshape(correlation.shape)))
        estimates = {"agarwal_gupta": np.sqrt(np.where(square < 0, np.nan, square)), "record_correlation": measured}
        moments = bilinear(flat, self._moments)
        return PeakEstimate(self._peaks(moments), estimates, np.where(measured == 0, 0.0, root(moments[0])))

    def interaction_factor(self, modal: FloatArray) -> FloatArray:
        """The square of Γ_j in equation 5.2, which is often negative; NaN for a mode that takes no part."""
        return ratio(modal @ interaction(self.frequency, self.damping).T, modal)

    def ground_energy(self) -> FloatArray:
        """(component, band): the energy spectrum of equation 2.3, on a transform of four times the record or more."""
        length = self.accelerations.shape[1] * self.time_step
        points, transform = fourier(self.accelerations * expand(self.factors), self.time_step, 10 / (3 * length))
        return np.abs(transform) ** 2 @ band_means(points, points[1]) / (np.pi * self.duration)

    def response_energy(self, modal: FloatArray) -> FloatArray:
        """(response, band): the energy spectrum of equations 4.4 and 4.9."""
        total, spacing = np.zeros((len(modal), len(CENTRES))), self._transform[0][1]
        by_component = (modal * expand(self.factors)).swapaxes(0, 1)
        for points, moved in self._pieces():
            parts = by_component @ moved
            energy = np.abs(parts.sum(axis=0)) ** 2 if self.correlated else (np.abs(parts) ** 2).sum(axis=0)
            total += energy @ band_means(points, spacing)
        return total

    @property
    def _shape(self) -> tuple[int, int]:
        return len(self.accelerations), len(self.frequency)

    @cached_property
    def _transform(self) -> tuple[FloatArray, ComplexArray]:
        """Circular frequencies, and the (component, frequency) transforms whose squares are the energy spectra."""
        points, transform = fourier(self.accelerations, self.time_step, (self.damping * self.frequency).min())
        transform[:, 0] /= np.sqrt(2)
        return points, transform / np.sqrt(np.pi * self.duration)

    def _pieces(self) -> Iterator[tuple[FloatArray, ComplexArray]]:
        """The same of the oscillators' displacements, as (component, mode, frequency)."""
        points, transform = self._transform
        for start in range(0, len(points), PIECE):
            part = slice(start, start + PIECE)
            yield points[part], transfer(self.frequency, self.damping, points[part]) * transform[:, None, part]

    @cached_property
    def _moments(self) -> FloatArray:
        """(3, oscillator, oscillator): moments 0, 2 and 4 of the cross-energy spectra (equations 2.9 and 4.4)."""
        components, modes = self._shape
        moments = np.zeros((3, components * modes, components * modes))
        for points, moved in self._pieces():
            parts = moved.reshape(components * modes, -1).view(float)  # real and imaginary in turn
            for own in moments:
                own += parts @ parts.T
                parts *= np.repeat(points, 2)
        if not self.correlated:
            moments *= np.kron(np.eye(components), np.ones((modes, modes)))
        return moments * self._transform[0][1]

    def _peaks(self, moments: FloatArray) -> OrderedPeaks:
        """Peaks of the magnitude: twice the count of equation 2.10."""
        zeroth, second, fourth = np.maximum(moments, 0)
        count = self.duration / np.pi * root(ratio(fourth, second, 1e6))
        return OrderedPeaks(np.maximum(count, 1.0), ratio(second, root(zeroth * fourth), 1.0))


def estimate_peaks(
    record: Record, frequency: FloatArray, damping: FloatArray, modal: FloatArray, steps_per_cycle: int = 10
) -> PeakEstimate:
    """`modal` is (response, mode): the response per unit displacement of each oscillator, with participation.

    Each oscillator's root mean square is set so that its expected largest peak is its spectral displacement,
    which corrects for non-stationarity. Where the paper's double sum is negative, `agarwal_gupta` is NaN.
    """
    shaking = record.acceleration[None], record.time_step, np.ones(1)
    return ShakenOscillators(*shaking, frequency, damping, steps_per_cycle).estimate(modal[:, None])


def beyond_bounds(peak: FloatArray, lower: FloatArray, upper: FloatArray) -> FloatArray:
    """A peak over the nearer of its bounds, less 1: zero between them, and NaN for a response that is zero."""
    return ratio(peak, np.clip(peak, lower, upper)) - 1
