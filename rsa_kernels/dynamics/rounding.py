"""Telling what symmetry makes zero from what is merely small, so that no ratio is ever taken of rounding."""

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, Matrix, diagonal, expand, outer, times

#: An eigensolver leaks about 1e-16 of each mode into the others, times the spread of the eigenvalues over their gap.
NEGLIGIBLE = 1e-9


def significant(values: FloatArray) -> FloatArray:
    """(..., mode) values, with zero for those that only leaked from the largest."""
    size = np.abs(values)
    return np.where(size < NEGLIGIBLE * size.max(axis=-1, keepdims=True), 0.0, values)


def significant_rows(rows: FloatArray, frequency: FloatArray) -> FloatArray:
    """Likewise for (..., response, mode) rows, judged by their static response to a unit force on each mode."""
    stiffness, size = frequency**2, np.abs(rows)
    leak = size @ outer(NEGLIGIBLE / size.shape[-1] / stiffness, stiffness)
    kept = rows * ~(size < leak)
    kept += 0.0  # A zero keeps no sign.
    return kept


def cancelled(total: FloatArray, magnitudes: FloatArray) -> BoolArray:
    """Whether a sum is only what rounding left of terms whose magnitudes add up to so much."""
    return np.abs(total) <= 1e-10 * magnitudes


def without_stray_movements(shapes: FloatArray, stiffness: Matrix) -> FloatArray:
    """(..., dof, shape) displacements, with zero where a solver left rounding. They are judged by strain energy."""
    own = diagonal(stiffness) if isinstance(stiffness, np.ndarray) else stiffness.diagonal()
    size = np.abs(shapes) * expand(np.sqrt(own))
    return np.where(size < 1e-13 * size.max(axis=-2, keepdims=True), 0.0, shapes)


def driven_modes(damping_matrix: FloatArray, participation: FloatArray) -> BoolArray:
    """The modes that the ground reaches, directly or through dashpots. The others' response is only rounding."""
    own = np.sqrt(np.abs(diagonal(damping_matrix)))
    links = (np.abs(damping_matrix) > NEGLIGIBLE * outer(own, own)) + np.eye(own.shape[-1])
    driven = participation != 0
    while ((reached := times(links, driven.astype(float)) > 0) != driven).any():
        driven = reached
    return reached
