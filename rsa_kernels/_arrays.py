"""Array types, and the few operations on stacks of matrices that every kernel needs."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[Any]
ComplexArray: TypeAlias = NDArray[Any]
IntArray: TypeAlias = NDArray[Any]
BoolArray: TypeAlias = NDArray[Any]
#: One number, or an array with one number for each point of a batch.
Batch: TypeAlias = float | FloatArray
#: A stack of dense matrices, or one SciPy sparse matrix.
Matrix: TypeAlias = Any

GRAVITY = 9.80665


def expand(values: Batch, count: int = 1) -> FloatArray:
    """Append `count` axes of length one, so that per-point values broadcast against vectors or matrices."""
    array = np.asarray(values)
    return array.reshape(array.shape + (1,) * count)


def diagonal(matrix: FloatArray) -> FloatArray:
    return np.diagonal(matrix, axis1=-2, axis2=-1)


def diagonal_matrix(values: FloatArray) -> FloatArray:
    return values[..., None] * np.eye(values.shape[-1])


def outer(left: FloatArray, right: FloatArray) -> FloatArray:
    return left[..., :, None] * right[..., None, :]


def times(matrix: Matrix, vector: FloatArray) -> FloatArray:
    """Matrix times vector, for stacks of either."""
    return (matrix @ vector[..., None])[..., 0]


def scaled(matrix: Matrix, factor: Batch) -> Matrix:
    return matrix * (expand(factor, 2) if np.ndim(factor) else float(factor))


def project(matrix: Matrix, basis: FloatArray) -> FloatArray:
    """The matrix in the coordinates of the basis's columns."""
    return basis.mT @ (matrix @ basis)


def without_rounding(matrix: FloatArray) -> FloatArray:
    """A symmetric matrix with no couplings of the size that 12-digit input leaves, so that symmetric plans stay so."""
    magnitude = np.sqrt(np.abs(diagonal(matrix)))
    return np.where(np.abs(matrix) < 1e-11 * outer(magnitude, magnitude), 0.0, matrix)


def bilinear(rows: FloatArray, matrix: FloatArray, other: FloatArray | None = None) -> FloatArray:
    """rᵀ·A·s for each row r of `rows` and the matching row s of `other` (of `rows` if omitted)."""
    return np.einsum("...ij,...ij->...i", rows @ matrix, rows if other is None else other)


def root(square: FloatArray) -> FloatArray:
    """Square root of a quantity that rounding may have taken just below zero."""
    return np.sqrt(np.maximum(square, 0.0))


def ratio(top: Batch, bottom: Batch, otherwise: float = np.nan) -> FloatArray:
    """top / bottom, and `otherwise` where the bottom is zero."""
    zero = np.asarray(bottom) == 0
    return np.where(zero, otherwise, top / np.where(zero, 1.0, bottom))


def join(arrays: list[FloatArray], axis: int = -1) -> FloatArray:
    """Concatenate along a negative axis, broadcasting the batch axes before it."""
    if len(batches := {array.shape[:axis] for array in arrays}) > 1:
        batch = np.broadcast_shapes(*batches)
        arrays = [np.broadcast_to(array, batch + array.shape[axis:]) for array in arrays]
    return np.concatenate(arrays, axis)


def stack(arrays: list[FloatArray], axis: int) -> FloatArray:
    return np.stack(np.broadcast_arrays(*arrays), axis)


def picked(array: FloatArray, places: IntArray, inner: int = 0) -> FloatArray:
    """The entries at (..., place) along the axis before the last `inner`. It copies whole rows, and so is quick."""
    axis = array.ndim - 1 - inner
    starts = array.shape[axis] * np.arange(math.prod(array.shape[:axis])).reshape(*array.shape[:axis], 1)
    rows = array.reshape(starts.size * array.shape[axis], *array.shape[axis + 1 :])
    return rows.take(starts + places, 0)


def mean_and_error(samples: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The mean over the first axis, and its standard error (NaN for one sample)."""
    mean = samples.mean(axis=0)
    if len(samples) < 2:
        return mean, np.full_like(mean, np.nan)
    return mean, samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
