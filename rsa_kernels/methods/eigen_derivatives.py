"""Derivatives of real and complex eigenpairs (Ghafory-Ashtiany and Singh, equations 3.7 to 3.10 and 3.40 to 3.42).

Matrices are in the coordinates of the mass-normalised undamped modes; multiply shapes by Φ to return to the
structure's own. A mode that shares its eigenvalue has no derivative, and gets NaN.
"""

from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, IntArray, diagonal, expand, picked
from rsa_kernels.dynamics.complex_modes import ComplexModes, complex_modes
from rsa_kernels.dynamics.repeated_modes import REPEATED, repeated
from rsa_kernels.dynamics.stationary import real_times


@dataclass(frozen=True)
class EigenDerivatives:
    values: ComplexArray  # (..., mode)
    value_rates: ComplexArray
    shapes: ComplexArray  # (..., coordinate, mode)
    shape_rates: ComplexArray


def mode_mixing(frequency: FloatArray, mass: FloatArray, stiffness: FloatArray) -> tuple[FloatArray, FloatArray]:
    """a in Φ′ = Φ·a for rates of M and K, and which modes of a repeated frequency the change sets apart."""
    values, same = frequency**2, repeated(frequency)
    change = stiffness - mass * values[..., None, :]
    joined = same | np.eye(values.shape[-1], dtype=bool)
    mixing = np.where(joined, -mass / 2, change / np.where(joined, 1, values[..., None, :] - expand(values)))
    if not same.any():
        return mixing, np.zeros(mixing.shape[:-1], dtype=bool)
    uneven = np.abs(change) + np.abs(expand(diagonal(change)) - diagonal(change)[..., None, :])
    return mixing, (same & (uneven > REPEATED * expand(values))).any(axis=-1)


def real_eigen_derivatives(frequency: FloatArray, mass: FloatArray, stiffness: FloatArray) -> EigenDerivatives:
    """Eigenvalues ω² and their modes, for (..., mode, mode) rates of M and K (Fox and Kapoor 1968)."""
    mixing, split = mode_mixing(frequency, mass, stiffness)
    rates = np.where(split, np.nan, diagonal(stiffness) - frequency**2 * diagonal(mass))
    shared = repeated(frequency).any(axis=-2, keepdims=True)
    return EigenDerivatives(frequency**2, rates, np.eye(frequency.shape[-1]), np.where(shared, np.nan, mixing))


def complex_eigen_derivatives(
    frequency: FloatArray, damping_matrix: FloatArray, mass: FloatArray, damping: FloatArray, stiffness: FloatArray
) -> EigenDerivatives:
    """Poles p in the upper half plane by rising magnitude, for rates of M, C and K; NaN for overdamped modes.

    Shapes ψ are scaled so that ψᵀ(2p·M + C)ψ = 1.
    """
    return pole_derivatives(complex_modes(frequency, damping_matrix), damping_matrix, mass, damping, stiffness)


def pole_derivatives(
    modes: ComplexModes,
    damping_matrix: FloatArray,
    mass: FloatArray,
    damping: FloatArray,
    stiffness: FloatArray,
    rows: FloatArray | None = None,
) -> EigenDerivatives:
    """The same from the damped modes. With (..., row, mode) `rows`, the shapes are those of these responses."""
    poles, shapes = modes.poles, modes.displacements
    seen = shapes if rows is None else real_times(rows, shapes)
    norm = np.einsum("...mp,...mp->...p", shapes, 2 * poles[..., None, :] * shapes + real_times(damping_matrix, shapes))
    norm = np.where(norm == 0, 1, norm)

    # Only the upper poles are differentiated, but every pole takes part in their change.
    upper = ascending(np.where(poles.imag > 0, poles, np.nan))[..., : shapes.shape[-2]]
    values = picked(poles, upper)
    gap = poles[..., None, :] - expand(values)
    same = np.abs(gap) <= REPEATED * np.abs(expand(values))
    swings = np.where(values.imag > 0, 1, np.nan)
    scale = 1 / np.sqrt(picked(norm, upper)) * np.where(same.sum(axis=-1) > 1, np.nan, swings)
    own_seen = picked(seen.mT, upper, 1) * expand(scale)
    sign = leading_sign(own_seen.real.mT).mT
    own_seen *= sign
    own = np.ascontiguousarray((picked(shapes.mT, upper, 1) * (expand(scale) * sign)).mT)
    across = values[..., None, :]
    drag = real_times(damping, own)
    stretch = -np.einsum("...mp,...mp->...p", own, drag) / 2
    force = drag * across + real_times(stiffness, own)
    if mass.any():
        inertia = real_times(mass, own * across)
        stretch, force = stretch - np.einsum("...mp,...mp->...p", own, inertia), force + inertia * across
    mixing = force.mT @ shapes
    gap[same] = np.inf
    mixing /= gap
    rates = mixing @ (seen * (1 / norm)[..., None, :]).mT
    rates += own_seen * expand(stretch)
    return EigenDerivatives(values * swings, -np.einsum("...mp,...mp->...p", own, force), own_seen.mT, rates.mT)


def ascending(roots: ComplexArray) -> IntArray:
    """The order by magnitude, and by damping where only rounding would decide. NaN comes last."""
    return np.argsort(np.abs(roots) - 1e-10 * roots.real, axis=-1, kind="stable")


def leading_sign(shapes: FloatArray) -> FloatArray:
    """(..., 1, mode): the sign of each shape's first entry that is about as large as its largest."""
    size = np.abs(np.moveaxis(shapes, -2, 0), order="C")
    first = (size >= 0.9 * size.max(axis=0)).argmax(axis=0)[..., None, :]
    return np.where(np.take_along_axis(shapes, first, -2) < 0, -1.0, 1.0)
