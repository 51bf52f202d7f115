"""Derivatives of real and complex eigenpairs (Ghafory-Ashtiany and Singh, equations 3.7 to 3.10 and 3.40 to 3.42).

Matrices are in the coordinates of the mass-normalised undamped modes; multiply shapes by Φ to return to the
structure's own. A mode that shares its eigenvalue has no derivative, and gets NaN.
"""

from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, diagonal, expand
from rsa_kernels.dynamics.complex_modes import complex_modes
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
    modes = complex_modes(frequency, damping_matrix)
    return pole_derivatives(modes.poles, modes.displacements, damping_matrix, mass, damping, stiffness)


def pole_derivatives(
    poles: ComplexArray,
    shapes: ComplexArray,
    damping_matrix: FloatArray,
    mass: FloatArray,
    damping: FloatArray,
    stiffness: FloatArray,
) -> EigenDerivatives:
    """The same from all the poles and their (..., mode, pole) shapes, in any order and scale."""
    count = shapes.shape[-2]
    order = np.argsort(np.where(poles.imag > 0, np.abs(poles), np.inf), axis=-1, kind="stable")
    poles, shapes = np.take_along_axis(poles, order, -1), np.take_along_axis(shapes, order[..., None, :], -1)
    norm = (shapes * (2 * poles[..., None, :] * shapes + real_times(damping_matrix, shapes))).sum(
        axis=-2, keepdims=True
    )
    shapes = shapes * (1 / np.sqrt(np.where(norm == 0, 1, norm)))
    shapes = shapes * leading_sign(shapes.real)

    # Only the first half is differentiated, but every pole takes part in its change.
    own, across = np.ascontiguousarray(shapes[..., :count]), poles[..., None, :count]
    inertia, drag = real_times(mass, own) * across, real_times(damping, own)
    change = shapes.mT @ ((inertia + drag) * across + real_times(stiffness, own))
    gap, itself = expand(poles) - across, np.eye(2 * count, count, dtype=bool)
    same = np.abs(gap) <= REPEATED * np.abs(across)
    mixing = change * np.where(same, 0, 1 / np.where(same, 1, gap))
    mixing[..., itself] = -np.einsum("...mp,...mp->...p", own, inertia + drag / 2)
    swings = np.where(poles[..., :count].imag > 0, 1, np.nan)
    defined = swings * np.where((same & ~itself).any(axis=-2), np.nan, 1)
    of_shapes = (part * defined[..., None, :] for part in (own, shapes @ mixing))
    return EigenDerivatives(poles[..., :count] * swings, -diagonal(change) * defined, *of_shapes)


def leading_sign(shapes: FloatArray) -> FloatArray:
    """(..., 1, mode): the sign of each shape's first entry that is about as large as its largest."""
    size = np.abs(shapes)
    first = (size >= 0.9 * size.max(axis=-2, keepdims=True)).argmax(axis=-2, keepdims=True)
    return np.where(np.take_along_axis(shapes, first, -2) < 0, -1.0, 1.0)
