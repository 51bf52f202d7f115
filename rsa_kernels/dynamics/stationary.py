"""Exact stationary covariance of a linear system under any power spectrum, and its derivatives.

The covariance Σ of the state solves AΣ + ΣAᵀ + b·fᵀ + f·bᵀ = 0 with f = F(A)·b, where F is the Laplace
transform of the input's autocorrelation. In the basis of A's eigenvectors both this equation and its derivative
are solved entry by entry. No eigenvector is differentiated, so repeated frequencies do no harm.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, IntArray, diagonal, expand, join, outer, picked, stack, times
from rsa_kernels.dynamics.complex_modes import ComplexModes, complex_modes, oscillator_poles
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
        self._halves: Sequence[_Columns | _UncoupledColumns]
        # A pole's conjugate adds the conjugate of what it adds, so the later half counts only for its real poles.
        if uncoupled:
            poles = stack(list(oscillator_poles(frequency, diagonal(damping_matrix) / (2 * frequency))), -2)
            at_poles = np.array(transform(poles.reshape(*poles.shape[:-2], -1))).reshape(2, *poles.shape)
            roots = range(1 if poles.imag.all() else 2)
            self._halves = [_UncoupledColumns(poles, participation, at_poles, root) for root in roots]
        else:
            modes = modes or complex_modes(frequency, damping_matrix)
            side, at_poles = np.sign(modes.poles.imag), np.array(transform(modes.poles))
            halves = np.split(np.argsort(-side, axis=-1, kind="stable"), 2, axis=-1)[: 1 if side.all() else 2]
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
        load = participation - times(mass, self._participation)
        springs = mass * self._frequency[..., None, :] ** 2 - stiffness
        force = join([springs, mass @ self._damping - damping if mass.any() else -damping, expand(load)])
        half = reduce(np.add, (own.rate(force) for own in self._halves))
        return half + half.mT

    def stretch_rate(self) -> FloatArray:
        """The rate of `covariance` when M and p grow with a factor, less its rate when K does.

        The two structures differ only in their scale of time, which is as if F(λ) were s³·F(λ/s).
        """
        return reduce(np.add, (own.stretch_rate() for own in self._halves))


class _Columns:
    """What the columns of Σ that belong to `some` of the poles add to the covariance and to its rates."""

    def __init__(self, modes: ComplexModes, participation: FloatArray, at_poles: ComplexArray, some: IntArray) -> None:
        """`at_poles` is F and dF/dλ, and `some` is (..., column)."""
        self._modes, self._participation, self._at_poles = modes, participation, at_poles
        self._shapes, self._forcing = modes.displacements, np.ascontiguousarray(modes.forcing)
        self._drive = times(self._forcing, participation)
        self._poles, self._transform, self._slope = (picked(own, some) for own in (modes.poles, *at_poles))
        self._own_forcing = picked(self._forcing, some, 1)
        self._own_drive = times(self._own_forcing, participation)
        self._filtered = self._transform * self._own_drive
        self._gain = -1 / (expand(modes.poles) + self._poles[..., None, :])
        self._state = self._state_under(at_poles[0], self._transform)
        counted = picked(self._shapes.mT, some, 1) * expand(1 + np.sign(self._poles.imag))
        self._conjugate_shapes = np.ascontiguousarray(counted.mT.conj()).view(float)
        self.covariance = self._in_modes(self._state)

    def rate(self, force: FloatArray) -> FloatArray:
        """Half the rate, under a (..., mode, state) force whose last column is the load."""
        by_state, by_filter = self._per_force
        filtered = np.einsum("...pm,...mp->...p", self._own_forcing, real_times(force, by_filter))
        source = self._forcing @ (real_times(force, by_state) + outer(self._participation, filtered))
        source *= self._gain
        return self._in_modes(source)

    def stretch_rate(self) -> FloatArray:
        every, own = (self._modes.poles, *self._at_poles), (self._poles, self._transform, self._slope)
        return self._in_modes(self._state_under(_stretched(*every), _stretched(*own)))

    def _state_under(self, transform: ComplexArray, own: ComplexArray) -> ComplexArray:
        """The columns of Σ, from F at every pole and at the columns' own."""
        left, right = [self._drive, transform * self._drive], [own * self._own_drive, self._own_drive]
        state = stack(left, -1) @ stack(right, -2)
        state *= self._gain
        return state

    @cached_property
    def _per_force(self) -> tuple[ComplexArray, ComplexArray]:
        """What every parameter shares: the sources of Σ′ and of f′, per unit force on each state (and of load)."""
        states = join([self._shapes, self._modes.velocities], -2)
        divided = _divided((self._modes.poles, *self._at_poles), (self._poles, self._transform, self._slope))
        return (
            join([states @ self._state, self._filtered[..., None, :]], -2),
            join([states @ (expand(self._drive) * divided), self._transform[..., None, :]], -2),
        )

    def _in_modes(self, columns: ComplexArray) -> FloatArray:
        """Re(Ψ·columns·Ψᵀ); the second product is a real one."""
        return (self._shapes @ columns).view(float) @ self._conjugate_shapes.mT


class _UncoupledColumns:
    """The same for a diagonal Ξ, where each mode has two poles of its own and the products with Ψ are sums of two."""

    def __init__(self, poles: ComplexArray, participation: FloatArray, at_poles: ComplexArray, root: int) -> None:
        """`poles` is (..., root, mode), and the columns are those of one `root`."""
        self._participation, self._roots = participation, [(poles[..., i, :], *at_poles[..., i, :]) for i in range(2)]
        (slow, *_), (fast, *_) = self._roots
        self._own, forcing = self._roots[root], [1 / (slow - fast), 1 / (fast - slow)]
        self._forcing, self._drives = forcing[root], [own * participation for own in forcing]
        pole, transform, _ = self._own
        self._filtered = transform * self._drives[root]
        gains = [-1 / (expand(own) + pole[..., None, :]) for own in (slow, fast)]
        self._unit = [outer(drive, self._drives[root]) * gain for drive, gain in zip(self._drives, gains)]
        self._state = self._state_under([own[1] for own in self._roots], transform)
        self._counted = 1 + np.sign(pole.imag)[..., None, :]
        self._receptance = gains[0] * gains[1] * self._counted
        self.covariance = self._in_modes(self._state)

    def rate(self, force: FloatArray) -> FloatArray:
        by_state, by_filter = self._per_force
        filtered = self._forcing * diagonal(real_times(force, by_filter))
        return ((real_times(force, by_state) + outer(self._participation, filtered)) * self._receptance).real

    def stretch_rate(self) -> FloatArray:
        return self._in_modes(self._state_under([_stretched(*own) for own in self._roots], _stretched(*self._own)))

    def _state_under(self, by_root: list[ComplexArray], own: ComplexArray) -> list[ComplexArray]:
        return [unit * (expand(transform) + own[..., None, :]) for unit, transform in zip(self._unit, by_root)]

    def _in_modes(self, by_root: list[ComplexArray]) -> FloatArray:
        return (by_root[0].real + by_root[1].real) * self._counted

    @cached_property
    def _per_force(self) -> tuple[ComplexArray, ComplexArray]:
        divided = [expand(drive) * _divided(own, self._own) for drive, own in zip(self._drives, self._roots)]
        return self._in_states(self._state, self._filtered), self._in_states(divided, self._own[1])

    def _in_states(self, by_root: list[ComplexArray], of_load: ComplexArray) -> ComplexArray:
        velocities = [expand(own[0]) * part for own, part in zip(self._roots, by_root)]
        return join([by_root[0] + by_root[1], velocities[0] + velocities[1], of_load[..., None, :]], -2)


def _stretched(pole: ComplexArray, transform: ComplexArray, slope: ComplexArray) -> ComplexArray:
    """The rate of s³·F(λ/s) at s = 1."""
    return 3 * transform - pole * slope


def _divided(rows: Sequence[ComplexArray], columns: Sequence[ComplexArray]) -> ComplexArray:
    """(F(λ) − F(μ))/(λ − μ) from (λ, F, dF/dλ) and the same at μ; the mean slope where they nearly meet."""
    pole, transform, slope = map(expand, rows)
    other, other_transform, other_slope = (own[..., None, :] for own in columns)
    gap = pole - other
    close = np.abs(gap) < 1e-5 * np.abs(other.real)
    divided = (transform - other_transform) / np.where(close, 1, gap)
    at = np.unravel_index(np.flatnonzero(close), close.shape)
    divided[at] = (np.broadcast_to(slope, close.shape)[at] + np.broadcast_to(other_slope, close.shape)[at]) / 2
    return divided


def real_times(real: FloatArray, other: ComplexArray) -> ComplexArray:
    """real @ other, at the cost of a real product."""
    return (real @ np.ascontiguousarray(other).view(float)).view(complex)
