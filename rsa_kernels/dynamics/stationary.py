"""Exact stationary covariance of a linear system under any power spectrum, and its derivatives.

The covariance Σ of the state solves AΣ + ΣAᵀ + b·fᵀ + f·bᵀ = 0 with f = F(A)·b, where F is the Laplace
transform of the input's autocorrelation. In the basis of A's eigenvectors both this equation and its derivative
are solved entry by entry. No eigenvector is differentiated, so repeated frequencies do no harm.
"""

from collections.abc import Callable
from functools import cached_property, reduce

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, IntArray, expand, join, outer, picked, stack, times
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
        modes = modes or (uncoupled_modes if uncoupled else complex_modes)(frequency, damping_matrix)
        # A pole's conjugate adds the conjugate of what it adds, so the later half counts only for its real poles.
        side = np.sign(modes.poles.imag)
        first, second = np.split(np.argsort(-side, axis=-1, kind="stable"), 2, axis=-1)
        at_poles = np.array(transform(modes.poles))
        halves = [first] if side.all() else [first, second]
        self._halves = [_Columns(modes, participation, at_poles, own) for own in halves]
        driven = driven_modes(damping_matrix, participation)
        #: (..., mode, mode): E[q·qᵀ]
        self.covariance: FloatArray = reduce(np.add, (own.covariance for own in self._halves)) * outer(driven, driven)

    def covariance_rates(
        self, mass: FloatArray, damping: FloatArray, stiffness: FloatArray, participation: FloatArray
    ) -> FloatArray:
        """The derivative of `covariance` for derivatives of the modal matrices and of p.

        The arguments may have further leading axes, one entry for each parameter.
        """
        force = join([mass * self._frequency[..., None, :] ** 2 - stiffness, mass @ self._damping - damping])
        load = participation - times(mass, self._participation)
        half = reduce(np.add, (own.rate(force, load) for own in self._halves))
        return half + half.mT


class _Columns:
    """What the columns of Σ that belong to `some` of the poles add to the covariance and to its rates."""

    def __init__(self, modes: ComplexModes, participation: FloatArray, at_poles: ComplexArray, some: IntArray) -> None:
        """`at_poles` is F and dF/dλ, and `some` is (..., column)."""
        self._modes, self._participation, self._at_poles = modes, participation, at_poles
        self._shapes, self._forcing = modes.displacements, np.ascontiguousarray(modes.forcing)
        self._drive = times(self._forcing, participation)
        self._poles, self._transform, self._slope = (picked(own, some) for own in (modes.poles, *at_poles))
        self._own_forcing = picked(self._forcing, some, 1)
        drive = times(self._own_forcing, participation)
        self._filtered = self._transform * drive
        self._gain = -1 / (expand(modes.poles) + self._poles[..., None, :])
        self._state = stack([self._drive, at_poles[0] * self._drive], -1) @ stack([self._filtered, drive], -2)
        self._state *= self._gain
        counted = picked(self._shapes.mT, some, 1) * expand(1 + np.sign(self._poles.imag))
        self._conjugate_shapes = np.ascontiguousarray(counted.mT.conj()).view(float)
        self.covariance = self._in_modes(self._state)

    def rate(self, force: FloatArray, load: FloatArray) -> FloatArray:
        """Half the rate, under a (..., mode, state) force and a (..., mode) load."""
        by_state, by_filter = self._per_force
        force = join([force, expand(load)])
        filtered = np.einsum("...pm,...mp->...p", self._own_forcing, real_times(force, by_filter))
        source = self._forcing @ (real_times(force, by_state) + outer(self._participation, filtered))
        source *= self._gain
        return self._in_modes(source)

    @cached_property
    def _per_force(self) -> tuple[ComplexArray, ComplexArray]:
        """What every parameter shares: the sources of Σ′ and of f′, per unit force on each state (and of load)."""
        states, (transform, slope) = join([self._shapes, self._modes.velocities], -2), self._at_poles
        gap = expand(self._modes.poles) - self._poles[..., None, :]
        close = np.abs(gap) < 1e-5 * np.abs(self._poles.real)[..., None, :]
        divided = expand(slope / 2) + self._slope[..., None, :] / 2
        np.divide(expand(transform) - self._transform[..., None, :], gap, out=divided, where=~close)
        return (
            join([states @ self._state, self._filtered[..., None, :]], -2),
            join([states @ (expand(self._drive) * divided), self._transform[..., None, :]], -2),
        )

    def _in_modes(self, columns: ComplexArray) -> FloatArray:
        """Re(Ψ·columns·Ψᵀ); the second product is a real one."""
        return (self._shapes @ columns).view(float) @ self._conjugate_shapes.mT


def real_times(real: FloatArray, other: ComplexArray) -> ComplexArray:
    """real @ other, at the cost of a real product."""
    return (real @ np.ascontiguousarray(other).view(float)).view(complex)
