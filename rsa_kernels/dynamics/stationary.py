"""Exact stationary covariance of a linear system under any power spectrum, and its derivatives.

The covariance Σ of the state solves AΣ + ΣAᵀ + b·fᵀ + f·bᵀ = 0 with f = F(A)·b, where F is the Laplace
transform of the input's autocorrelation. In the basis of A's eigenvectors both this equation and its derivative
are solved entry by entry. No eigenvector is differentiated, so repeated frequencies do no harm.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, expand, join, outer, times
from rsa_kernels.dynamics.complex_modes import ComplexModes, complex_modes, uncoupled_modes
from rsa_kernels.dynamics.rounding import driven_modes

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
        modes: ComplexModes | None = None,
    ) -> None:
        """`uncoupled` promises a diagonal damping matrix, which has a closed form. `modes` are its own, if known."""
        self._frequency, self._damping, self._participation = frequency, damping_matrix, participation
        self._modes = modes = modes or (uncoupled_modes if uncoupled else complex_modes)(frequency, damping_matrix)
        self._transform, self._slope = transform(modes.poles)
        self._drive = times(modes.forcing, participation)
        self._filtered = self._transform * self._drive
        self._gain = -1 / (expand(modes.poles) + modes.poles[..., None, :])
        source = outer(self._drive, self._filtered)
        self._state = self._gain * (source + source.mT)
        self._shapes = modes.displacements
        self._conjugate_shapes = np.ascontiguousarray(self._shapes.conj()).view(float)
        driven = driven_modes(damping_matrix, participation)
        #: (..., mode, mode): E[q·qᵀ]
        self.covariance: FloatArray = self._in_modes(self._state) * outer(driven, driven)

    def covariance_rates(
        self, mass: FloatArray, damping: FloatArray, stiffness: FloatArray, participation: FloatArray
    ) -> FloatArray:
        """The derivative of `covariance` for derivatives of the modal matrices and of p.

        The arguments may have further leading axes, one entry for each parameter.
        """
        forcing, (by_state, by_filter) = self._modes.forcing, self._per_force
        force = join([mass * self._frequency[..., None, :] ** 2 - stiffness, mass @ self._damping - damping])
        load = participation - times(mass, self._participation)
        filtered = np.einsum("...pm,...mp->...p", forcing, real_times(force, by_filter))
        filtered = filtered + self._transform * times(forcing, load)
        forced = real_times(join([force, expand(load)]), by_state)
        source = join([forcing, expand(filtered)]) @ join([forced, self._drive[..., None, :]], -2)
        source *= self._gain
        half = self._in_modes(source)
        return half + half.mT

    @cached_property
    def _per_force(self) -> tuple[ComplexArray, ComplexArray]:
        """What every parameter shares: the sources of Σ′ and of f′, per unit force on each state (and of load)."""
        poles, states = self._modes.poles, join([self._shapes, self._modes.velocities], -2)
        gap = expand(poles) - poles[..., None, :]
        close = np.abs(gap) < 1e-5 * np.abs(poles.real)[..., None, :]
        divided = (expand(self._slope) + self._slope[..., None, :]) / 2
        np.divide(expand(self._transform) - self._transform[..., None, :], gap, out=divided, where=~close)
        by_state = join([states @ self._state, self._filtered[..., None, :]], -2)
        return by_state, (states * self._drive[..., None, :]) @ divided

    def _in_modes(self, matrix: ComplexArray) -> FloatArray:
        """Re(Ψ·matrix·Ψᵀ); the second product is a real one."""
        return (self._shapes @ matrix).view(float) @ self._conjugate_shapes.mT


def real_times(real: FloatArray, other: ComplexArray) -> ComplexArray:
    """real @ other, at the cost of a real product."""
    return (real @ np.ascontiguousarray(other).view(float)).view(complex)
