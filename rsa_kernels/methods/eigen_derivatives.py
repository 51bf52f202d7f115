"""Derivatives of real and complex eigenpairs (Ghafory-Ashtiany and Singh, equations 3.7 to 3.10 and 3.40 to 3.42).

Matrices are in the coordinates of the mass-normalised undamped modes; multiply shapes by Φ to return to the
structure's own. A mode that shares its eigenvalue has no derivative, and gets NaN.
"""

from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, diagonal, diagonal_matrix, expand, project
from rsa_kernels.dynamics.complex_modes import complex_modes
from rsa_kernels.dynamics.repeated_modes import REPEATED, repeated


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
    order = np.argsort(np.where(modes.poles.imag > 0, np.abs(modes.poles), np.inf), axis=-1, kind="stable")
    poles = np.take_along_axis(modes.poles, order, -1)
    shapes = np.take_along_axis(modes.displacements, order[..., None, :], -1)
    across = poles[..., None, :]
    norm = (shapes * (2 * across * shapes + damping_matrix @ shapes)).sum(axis=-2, keepdims=True)
    shapes = shapes / np.sqrt(np.where(norm == 0, 1, norm))
    shapes = shapes * leading_sign(shapes.real)

    by_mass, by_damping = project(mass, shapes), project(damping, shapes)
    change = across**2 * by_mass + across * by_damping + project(stiffness, shapes)
    same, own = repeated(poles), np.eye(poles.shape[-1], dtype=bool)
    mixing = np.where(same | own, 0, change / np.where(same | own, 1, expand(poles) - across))
    mixing = mixing - diagonal_matrix(poles * diagonal(by_mass) + diagonal(by_damping) / 2)
    swings, alone = np.where(poles.imag > 0, 1, np.nan), np.where(same.any(axis=-1), np.nan, 1)
    defined, count = (swings * alone)[..., None, :], frequency.shape[-1]
    parts = poles * swings, -diagonal(change) * swings * alone, shapes * defined, shapes @ mixing * defined
    return EigenDerivatives(*(part[..., :count] for part in parts))


def leading_sign(shapes: FloatArray) -> FloatArray:
    """(..., 1, mode): the sign of each shape's first entry that is about as large as its largest."""
    size = np.abs(shapes)
    first = (size >= 0.9 * size.max(axis=-2, keepdims=True)).argmax(axis=-2, keepdims=True)
    return np.where(np.take_along_axis(shapes, first, -2) < 0, -1.0, 1.0)
