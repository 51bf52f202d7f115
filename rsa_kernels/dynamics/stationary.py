"""Exact stationary covariance of a linear system under any power spectrum, and its derivatives.

The covariance Σ of the state solves AΣ + ΣAᵀ + b·fᵀ + f·bᵀ = 0 with f = F(A)·b, where F is the Laplace
transform of the input's autocorrelation. In the basis of A's eigenvectors both this equation and its derivative
are solved entry by entry. No eigenvector is differentiated, so repeated frequencies do no harm.
"""

from collections.abc import Callable

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, expand, join, outer, times
from rsa_kernels.dynamics.complex_modes import ComplexModes, complex_modes, oscillator_poles

#: Takes poles λ; gives F(λ) = ∫ S(ω)/(iω − λ) dω over all ω, and dF/dλ.
Transform = Callable[[ComplexArray], tuple[ComplexArray, ComplexArray]]


class Stationary:
    """q̈ + Ξ·q̇ + ω²·q = −p·üg in modal coordinates, for one system or a batch."""

    def __init__(
        self,
        frequency: FloatArray,
        damping_matrix: FloatArray,
        participation: FloatArray,
        transform: Transform,
        *,
        uncoupled: bool = False,
    ) -> None:
        """`uncoupled` promises a diagonal damping matrix, whose complex modes have a closed form."""
        self._frequency, self._damping, self._participation = frequency, damping_matrix, participation
        self._modes = modes = (_uncoupled_modes if uncoupled else complex_modes)(frequency, damping_matrix)
        self._transform, self._slope = transform(modes.poles)
        self._drive = times(modes.forcing, participation)
        self._filtered = self._transform * self._drive
        self._gain = -1 / (expand(modes.poles) + modes.poles[..., None, :])
        source = outer(self._drive, self._filtered)
        self._state = self._gain * (source + source.mT)
        self._shapes = modes.displacements
        #: (..., mode, mode): E[q·qᵀ]
        self.covariance: FloatArray = self._in_modes(self._state)

    def covariance_rates(
        self, mass: FloatArray, damping: FloatArray, stiffness: FloatArray, participation: FloatArray
    ) -> FloatArray:
        """The derivative of `covariance` for derivatives of the modal matrices and of p.

        The arguments may have further leading axes, one entry for each parameter.
        """
        modes, poles = self._modes, self._modes.poles
        by_displacement = mass * self._frequency[..., None, :] ** 2 - stiffness
        by_velocity = mass @ self._damping - damping
        force = _real_times(join([by_displacement, by_velocity]), join([self._shapes, modes.velocities], -2))
        change = modes.forcing @ force
        drive = times(modes.forcing, participation - times(mass, self._participation))
        gap = expand(poles) - poles[..., None, :]
        close = np.abs(gap) < 1e-5 * np.abs(expand(poles.real))
        divided = np.where(
            close,
            (expand(self._slope) + self._slope[..., None, :]) / 2,
            (expand(self._transform) - self._transform[..., None, :]) / np.where(close, 1, gap),
        )
        filtered = times(divided * change, self._drive) + self._transform * drive
        source = change @ self._state + outer(drive, self._filtered) + outer(filtered, self._drive)
        half = self._in_modes(self._gain * source)
        return half + half.mT

    def _in_modes(self, matrix: ComplexArray) -> FloatArray:
        return (self._shapes @ matrix @ self._shapes.mT).real


def _real_times(real: FloatArray, other: ComplexArray) -> ComplexArray:
    """real @ other, at the cost of a real product."""
    return (real @ np.ascontiguousarray(other).view(float)).view(complex)


def _uncoupled_modes(frequency: FloatArray, damping_matrix: FloatArray) -> ComplexModes:
    ratios = np.diagonal(damping_matrix, axis1=-2, axis2=-1) / (2 * frequency)
    slow, fast = oscillator_poles(frequency, ratios)
    spread, unit = fast - slow, np.eye(frequency.shape[-1])

    def blocks(*entries: ComplexArray) -> ComplexArray:
        a, b, c, d = (expand(entry) * unit for entry in entries)
        return join([join([a, b]), join([c, d])], axis=-2)

    vectors = blocks(frequency, frequency, slow, fast)
    inverse = blocks(fast / frequency / spread, -1 / spread, -slow / frequency / spread, 1 / spread)
    return ComplexModes(frequency, join([slow, fast]), vectors, inverse)
