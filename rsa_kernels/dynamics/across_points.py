"""Modes and double sums by loops that are compiled to take eight points at a time.

They agree with LAPACK and NumPy to rounding, but cost a job the loading of Numba. So that no result depends on its
batch or its block, the choice goes by the size of the whole study.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from rsa_kernels._arrays import FloatArray, stack
from rsa_kernels.dynamics.combination import LEAST_DAMPING, unless_cancelled
from rsa_kernels.dynamics.modes import Modes, eigenpairs
from rsa_kernels.dynamics.rounding import NEGLIGIBLE
from rsa_kernels.dynamics.sharing import shared
from rsa_kernels.structures.model import Structure

#: Points times the square of the degrees of freedom, from which the loops save the time that they take to load.
_LEAST_WORK = 1_000_000
#: Beyond these degrees of freedom, eight matrices outgrow the processor's cache.
_LARGEST = 60
#: Shapes err by 1e-16 over the gaps between the ω², zero included, as shares of the highest.
_LEAST_GAP = 1e-6
_POINTS: ContextVar[int] = ContextVar("points", default=1)


@contextmanager
def study_of(points: int) -> Iterator[None]:
    """Within this, whatever is computed belongs to a study of so many points."""
    token = _POINTS.set(points)
    try:
        yield
    finally:
        _POINTS.reset(token)


def worth_compiling(structure: Structure) -> bool:
    """Only for structures whose eigenproblem cannot be made smaller first."""
    reducible = structure.sparse or structure.reduced_modes or structure.massless or structure.uncoupled
    return not reducible and structure.size <= _LARGEST and _POINTS.get() * structure.size**2 >= _LEAST_WORK


@shared
def compiled_eigenpairs(mass: FloatArray, stiffness: FloatArray) -> tuple[FloatArray, FloatArray]:
    """`eigenpairs`, which still takes the points with close or widely spread frequencies, and those that fail."""
    from rsa_kernels.dynamics._lane_modes import solve

    shape = np.broadcast_shapes(mass.shape, stiffness.shape)
    values, shapes = np.full(shape[:-1], np.nan), np.empty(shape)
    solve(*(_flat(own, shape[:-2]) for own in (mass, stiffness)), values.reshape(-1, shape[-1]), _flat(shapes))
    doubtful = ~(np.diff(values, prepend=0) > _LEAST_GAP * values[..., -1:]).all(axis=-1)
    if doubtful.any():
        given = (np.broadcast_to(own, shape)[doubtful] for own in (mass, stiffness))
        values[doubtful], shapes[doubtful] = eigenpairs(*given)
    return values, shapes


def compiled_cqc(modes: Modes, rows: FloatArray, amplitudes: FloatArray) -> FloatArray:
    """(..., response) peaks from (..., response, dof) rows and the modes' peak coordinates."""
    return np.sqrt(unless_cancelled(*double_sums(modes, rows, amplitudes)))


def double_sums(modes: Modes, rows: FloatArray, factors: FloatArray, weights: FloatArray | None = None) -> FloatArray:
    """(2, ..., response): the double sums over `modes.modal_rows(rows)` times `factors`, and their diagonal terms.

    `weights` are symmetric, and CQC's correlations by default.
    """
    from rsa_kernels.dynamics import _lane_sums

    frequency = modes.frequency
    oscillators = stack([frequency**2, 2 * np.maximum(modes.damping, LEAST_DAMPING) * frequency, factors], -2)
    arrays = [rows, modes.shapes, oscillators, *([] if weights is None else [weights])]
    batch = np.broadcast_shapes(*(own.shape[:-2] for own in arrays))
    flat = [*(_flat(own, batch) for own in arrays), np.empty((0, 0, 0))][:4]
    sums = np.empty((2, math.prod(batch), rows.shape[-2]))
    _lane_sums.double_sums(*flat, NEGLIGIBLE, sums)
    return sums.reshape(2, *batch, -1)


def _flat(matrices: FloatArray, batch: tuple[int, ...] | None = None) -> FloatArray:
    """(point, row, column), or one matrix for all points, in the one form for which the loops are compiled."""
    if batch is not None and matrices.ndim > 2 and matrices.shape[:-2] != batch:
        matrices = np.broadcast_to(matrices, batch + matrices.shape[-2:])
    return np.require(matrices, float, ["C", "W"]).reshape(math.prod(matrices.shape[:-2]), *matrices.shape[-2:])
