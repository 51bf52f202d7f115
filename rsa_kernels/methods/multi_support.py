"""A structure on several supports under one field of ground motion: Berrah's rule, MSRS and exact answers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, bilinear, diagonal, expand, outer, ratio, root
from rsa_kernels.dynamics.combination import combine, combined_square, correlation_of, cqc_correlation
from rsa_kernels.dynamics.complex_modes import complex_modes, oscillator_poles
from rsa_kernels.dynamics.modes import Modes
from rsa_kernels.dynamics.peaks import mean_peak, peak_statistics, transient_damping
from rsa_kernels.dynamics.quadrature import transfer
from rsa_kernels.dynamics.rounding import driven_modes, significant
from rsa_kernels.motion.conversion import PeakModel
from rsa_kernels.motion.wave_fields import Field

PARTS = ("dynamic", "pseudo_static", "total")
_WORKING_SIZE = 100_000  # entries of the arrays that hold several frequencies


@dataclass(frozen=True)
class ModifiedSpectrum:
    """Berrah's peak modal coordinates (equation 3.2.1.72), their deviation, and their correlation (4.2.59)."""

    peak: FloatArray
    deviation: FloatArray
    correlation: FloatArray
    correction: FloatArray  # √(AᵀρA) over abs(γ), and NaN where γ is 0
    factor: FloatArray  # the peak over the root mean square


@dataclass(frozen=True, eq=False)
class MultiSupport:
    """`rows` (response, dof) give the dynamic part, and `static` (response, support) the pseudo-static part.

    `loads` is (dof, support), per unit acceleration. So is `dashpot_loads`, per unit velocity, which only the exact
    `moments` include. Responses come as (part, response), in the order of PARTS. The work is done on the covariance
    of modal coordinates and support displacements, a few frequencies at a time.
    """

    modes: Modes
    loads: FloatArray
    rows: FloatArray
    static: FloatArray
    field: Field
    peaks: PeakModel
    dashpot_loads: FloatArray | None = None

    @cached_property
    def participation(self) -> FloatArray:
        """A: (mode, support)."""
        return significant(self.loads.T @ self.modes.shapes).T

    @cached_property
    def uniform_participation(self) -> FloatArray:
        """γ: each mode's participation when all supports move as one, and exactly zero if it is antisymmetric."""
        total = self.participation.sum(axis=1)
        return np.where(np.abs(total) < 1e-7 * np.abs(self.participation).sum(axis=1), 0.0, total)

    @cached_property
    def moments(self) -> FloatArray:
        """(3, part, response): the exact spectral moments λ0, λ1 and λ2; NaN where the variance is unbounded."""
        if self.modes.classical and self.dashpot_loads is None:
            exact, slow = self._classical_moments, np.zeros(1)
        else:
            exact, slow = self._coupled_moments()
        moments = np.array([bilinear(self._part_rows, own) for own in exact])
        if slow.any():
            moments = np.where(bilinear(self._part_rows, slow) > 1e-3 * np.abs(moments[0]), np.nan, moments)
        return np.where(self._variance(exact[0], self._inputs) == 0, 0.0, moments)

    @cached_property
    def ground_peaks(self) -> FloatArray:
        """Each support's mean peak displacement under the field's own spectra."""
        return self.peaks(self._own_moments[0][:, len(self.participation) :].diagonal(axis1=1, axis2=2))

    def uniform(self, ordinates: FloatArray, *, white_noise: bool = False) -> FloatArray:
        """CQC with all supports moving as one, from (mode, support) spectral displacements.

        The correlation is that under the supports' mean power spectrum, or under white noise.
        """
        modes = self.modes
        correlation = cqc_correlation(modes.frequency, modes.damping) if white_noise else self._own_moments[1]
        amplitudes = self.uniform_participation * ordinates.mean(axis=1)
        return dynamic_only(combine(self.modal_rows * amplitudes, correlation))

    def modified_spectrum(self, ordinates: FloatArray, *, equivalent_duration: bool = False) -> ModifiedSpectrum:
        """Each mode's peak is its ordinate times √(AᵀρA), which needs no participation in uniform shaking."""
        count = len(self.participation)
        modal = self._classical_moments[:, :count, :count]
        driven = np.maximum(diagonal(modal), 0)
        alone = self._own_moments[0][:, :count].mean(axis=2)
        driven[:, driven[0] < 1e-13 * alone[0] * (self.participation**2).sum(axis=1)] = 0
        # Equation 3.2.1.52: the change in crossing rate acts as a change of duration.
        stretch = root(ratio(driven[2] * alone[0], driven[0] * alone[2], 1.0)) if equivalent_duration else 1.0
        usual = peak_statistics(alone, self.peaks.duration, self.peaks.factor)[0]
        mean, deviation = peak_statistics(alone, self.peaks.duration * stretch, self.peaks.factor)
        effective = root(driven[0] / alone[0])
        alone_rms = ordinates.mean(axis=1) / usual
        rms = alone_rms * effective
        correlation = ratio(modal[0], root(outer(driven[0], driven[0])), 0.0)
        correction = ratio(effective, np.abs(self.uniform_participation))
        return ModifiedSpectrum(mean * rms, deviation * rms, correlation, correction, mean * alone_rms / root(alone[0]))

    def berrah(self, spectrum: ModifiedSpectrum) -> FloatArray:
        """Equation 4.2.42. The thesis has no pseudo-static part, so its total is its dynamic part."""
        return dynamic_only(combine(self.modal_rows * spectrum.peak, spectrum.correlation))

    def msrs(self, ordinates: FloatArray, ground_displacement: FloatArray) -> FloatArray:
        """Der Kiureghian and Neuenhofer's rule (1992).

        Its fourfold sum is the exact variance with each oscillator and support scaled from its root mean square
        to its peak, so it is evaluated in that form.
        """
        return np.sqrt(self._scaled(root(self._own_moments[0][0]), ordinates, ground_displacement, 1)[0])

    def transient_moments(self, ordinates: FloatArray, ground_displacement: FloatArray) -> FloatArray:
        """(3, part, response) moments whose `broad_peak` is MSRS with a peak factor for each response.

        Each ordinate and ground displacement gives a root mean square by its own factor, under the transient damping.
        """
        modes = self.modes
        damping = transient_damping(modes.frequency, modes.damping, self.peaks.duration)
        transient = replace(self, modes=replace(modes, damping=damping, dashpots=None))
        return transient._scaled(self.broad_peak(transient._own_moments[0]), ordinates, ground_displacement, 3)

    def broad_peak(self, moments: FloatArray) -> FloatArray:
        """Vanmarcke's mean peak, with crossings counted at the mean frequency λ1/λ0 in place of √(λ2/λ0).

        A faint ripple of high modes raises λ2 far more than it raises the peak. In a narrow band the two are alike.
        """
        return mean_peak(moments, self.peaks.duration * ratio(moments[1], root(moments[0] * moments[2]), 1.0))

    def _scaled(self, own: FloatArray, ordinates: FloatArray, displacements: FloatArray, count: int) -> FloatArray:
        """The moments with each (coordinate, support) scaled from its `own` size to the given one."""
        modes = len(self.participation)
        return self.scaled_moments(ordinates / own[:modes], ratio(displacements, np.diagonal(own[modes:]), 0.0), count)

    def scaled_moments(self, modal: FloatArray, ground: FloatArray, count: int) -> FloatArray:
        """(count, part, response), with (mode, support) factors on the modes and (support,) ones on the ground."""
        inputs = np.vstack([self.participation * modal, np.diag(ground)])
        if np.allclose(modal, modal[:, :1], 1e-13, 0):  # On one soil, the exact integrals serve.
            factors = np.r_[modal[:, 0], ground]
            moments = self._classical_moments[:count] * outer(factors, factors)
        else:
            moments = self._moments_for(inputs, count)
        variance = self._variance(moments[0], inputs)
        return np.array([variance, *(np.where(variance == 0, 0, bilinear(self._part_rows, m)) for m in moments[1:])])

    def _variance(self, covariance: FloatArray, inputs: FloatArray) -> FloatArray:
        """(part, response), and exactly zero where the coordinates or the supports that drive them cancel."""
        square = combined_square(self._part_rows, covariance)
        apart = self._part_rows**2 @ (inputs**2 * self._own_moments[0][0]).sum(axis=1)
        return np.where(square <= 1e-14 * apart, 0.0, square)

    @cached_property
    def _inputs(self) -> FloatArray:
        """(coordinate, support): how each support drives the modes, and its own displacement."""
        return np.vstack([self.participation, np.eye(self.loads.shape[1])])

    @cached_property
    def modal_rows(self) -> FloatArray:
        return self.modes.modal_rows(self.rows)

    @cached_property
    def _part_rows(self) -> FloatArray:
        dynamic, static = self.modal_rows, self.static
        return np.array([np.c_[dynamic, 0 * static], np.c_[0 * dynamic, static], np.c_[dynamic, static]])

    def _pieces(self, poles: ComplexArray | None = None) -> Iterator[tuple[FloatArray, ComplexArray, ComplexArray]]:
        """Frequencies, their (f, i, j) weights, and each coordinate's (f, coordinate) response to acceleration."""
        supports = self.loads.shape[1]
        points = max(10, _WORKING_SIZE // ((len(self.participation) + supports) * supports))
        for frequency, weights in self.field.weights(self._poles if poles is None else poles, points):
            yield frequency, weights, self._response(frequency)

    def own_pieces(self) -> Iterator[tuple[FloatArray, FloatArray, ComplexArray]]:
        """As `_pieces`, with the (f, support) weights of each support's own motion alone."""
        for frequency, weights in self.field.own_weights(self._poles, max(10, _WORKING_SIZE // len(self._inputs))):
            yield frequency, weights, self._response(frequency)

    def _response(self, frequency: FloatArray) -> ComplexArray:
        ground = self.field.displacement_gain(frequency) * self.field.bounded_displacement
        return np.c_[-transfer(self.modes.frequency, self.modes.damping, frequency).T, ground]

    @cached_property
    def _poles(self) -> ComplexArray:
        return np.concatenate(oscillator_poles(self.modes.frequency, self.modes.damping))

    @cached_property
    def _own_moments(self) -> tuple[FloatArray, FloatArray]:
        """(3, coordinate, support) moments under each support's own motion, and the modes' uniform correlation."""
        count = len(self.participation)
        moments, uniform = np.zeros(1), np.zeros((count, count))
        for points, own, response in self.own_pieces():
            moments = moments + (np.abs(response.T) ** 2 * points ** np.arange(3)[:, None, None]) @ own
            uniform += ((response[:, :count].T * own.mean(axis=1)) @ response[:, :count].conj()).real
        return moments, correlation_of(uniform)

    @cached_property
    def _classical_moments(self) -> FloatArray:
        return self._moments_for(self._inputs, 3)

    def _moments_for(self, inputs: FloatArray, count: int) -> FloatArray:
        """(count, coordinate, coordinate), where each coordinate is driven by its row of `inputs`."""
        return sum(
            (
                _summed(expand(response) * inputs, weights, points, count)
                for points, weights, response in self._pieces()
            ),
            np.zeros(1),
        )

    def _coupled_moments(self) -> tuple[FloatArray, FloatArray]:
        """As `_classical_moments`, through the complex modes and with the load of the supports' velocity.

        Also the covariance that comes from the very lowest frequencies if the ground's displacement is unbounded.
        Its velocity may be so too, and the integral then depends on its lower limit.
        """
        modes, count = self.modes, len(self.participation)
        damped = complex_modes(modes.frequency, modes.damping_matrix)
        dashpots = 0 * self.loads if self.dashpot_loads is None else self.dashpot_loads
        by_velocity = significant(dashpots.T @ modes.shapes).T
        driven = driven_modes(modes.damping_matrix, ((self.participation != 0) | (by_velocity != 0)).any(axis=1))
        inertia, drag = damped.forcing @ self.participation, damped.forcing @ by_velocity
        unbounded = self.dashpot_loads is not None and not self.field.bounded_displacement
        total, slow = np.zeros(1), np.zeros(1)
        for points, weights, response in self._pieces(damped.poles):
            drive = inertia + drag * (1j * expand(points) * self.field.displacement_gain(points))[:, None]
            modal = -(damped.displacements * expand(driven)) @ (drive / expand(1j * expand(points) - damped.poles))
            ground = expand(response[:, count:]) * np.eye(inertia.shape[1])
            both = np.concatenate([modal, ground], axis=1)
            total = total + _summed(both, weights, points, 3)
            if unbounded and (lowest := points < 1e-3 * modes.frequency[0]).any():
                slow = slow + _summed(both[lowest], weights[lowest], points[lowest], 1)[0]
        return total, slow


def _summed(response: ComplexArray, weights: ComplexArray, points: FloatArray, count: int) -> FloatArray:
    """Re Σ ωⁿ·T·W·Tᴴ for (f, coordinate, support) T. The imaginary part of W carries the wave's direction."""
    left, size = response @ weights, response.shape[1]
    if count > 1 and response.shape[2] >= 8:  # Summing over many supports first lets the moments share that work.
        powers, step = points ** expand(np.arange(count)), max(4, 2 * _WORKING_SIZE // size**2)
        left, right = (np.ascontiguousarray(own).view(float) for own in (left, response))
        parts = (slice(start, start + step) for start in range(0, len(points), step))
        terms = (powers[:, part] @ (left[part] @ right[part].mT).reshape(-1, size**2) for part in parts)
        return sum(terms, np.zeros(1)).reshape(count, size, size)
    left = np.swapaxes(left, 0, 1)
    right = np.ascontiguousarray(np.swapaxes(response, 0, 1)).reshape(len(left), -1).view(float)
    weighted = (np.ascontiguousarray(left * expand(points**n)).reshape(len(left), -1) for n in range(count))
    return np.array([part.view(float) @ right.T for part in weighted])


def dynamic_only(peak: FloatArray) -> FloatArray:
    return np.array([peak, 0 * peak, peak])
