"""Small symmetric eigenproblems, eight at a time. Importing it loads Numba.

The steps are the usual ones (Golub and Van Loan, Matrix Computations, sections 8.3 and 8.7): Cholesky's factor,
Householder's reflections, and QL sweeps with Wilkinson's shift. A lane that fails is left with NaN.
"""

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.dynamics._compiling import compiled_strictly
from rsa_kernels.dynamics._lanes import WIDTH, any_above, at, each, if_above, magnitude, put, sqrt

_ROUNDING = 2.0**-53
_MOST_SWEEPS = 30


@compiled_strictly
def gather(points: FloatArray, first: int, lanes: FloatArray) -> None:  # pragma: no cover
    """From (point, row, column) to (row, column, lane). The last point fills the lanes that are left."""
    for row in range(points.shape[1]):
        for lane in range(WIDTH):
            point = min(first + lane, points.shape[0] - 1)
            for column in range(points.shape[2]):
                lanes[row, column, lane] = points[point, row, column]


@compiled_strictly
def solve(mass: FloatArray, stiffness: FloatArray, values: FloatArray, shapes: FloatArray) -> None:  # pragma: no cover
    """Fill in ascending ω² and (point, dof, mode) shapes. Equal values take one place, and leave another as it was."""
    size = values.shape[1]
    lower, matrix = np.empty((size, size, WIDTH)), np.empty((size, size, WIDTH))
    vectors = np.empty((size, size, WIDTH))  # (mode, dof)
    main, beside, spare = np.empty((size, WIDTH)), np.empty((size, WIDTH)), np.empty((size, WIDTH))
    for first in range(0, values.shape[0], WIDTH):
        gather(mass, first, lower)
        gather(stiffness, first, matrix)
        _standardise(lower, matrix)
        _tridiagonalise(matrix, main, beside, spare)
        _basis(lower, matrix, vectors)
        _diagonalise(main, beside, vectors)
        for mode in range(size):
            below = each(0.0)
            for other in range(size):
                below += if_above(at(main, mode), at(main, other), 1.0, 0.0)
            put(spare, mode, below)
        for lane in range(min(WIDTH, values.shape[0] - first)):
            for mode in range(size):
                place = np.uintp(spare[mode, lane])
                values[first + lane, place] = main[mode, lane]
                for dof in range(size):
                    shapes[first + lane, dof, place] = vectors[mode, dof, lane]


@compiled_strictly
def _standardise(lower: FloatArray, matrix: FloatArray) -> None:  # pragma: no cover
    """M becomes L, with its diagonal inverted, and K becomes L⁻¹KL⁻ᵀ. Lumped masses leave most of L zero."""
    size = lower.shape[0]
    for j in range(size):
        inverse = 1.0 / sqrt(at(lower, (j, j)))
        put(lower, (j, j), inverse)
        for k in range(size):
            put(matrix, (j, k), at(matrix, (j, k)) * inverse)
        for k in range(size):
            put(matrix, (k, j), at(matrix, (k, j)) * inverse)
        for i in range(j + 1, size):
            factor = at(lower, (i, j)) * inverse
            put(lower, (i, j), factor)
            if any_above(magnitude(factor), 0.0):
                for k in range(j + 1, i + 1):
                    put(lower, (i, k), at(lower, (i, k)) - factor * at(lower, (k, j)))
                for k in range(size):
                    put(matrix, (i, k), at(matrix, (i, k)) - factor * at(matrix, (j, k)))
                for k in range(size):
                    put(matrix, (k, i), at(matrix, (k, i)) - factor * at(matrix, (k, j)))


@compiled_strictly
def _tridiagonalise(
    matrix: FloatArray, main: FloatArray, beside: FloatArray, spare: FloatArray
) -> None:  # pragma: no cover
    """Works on the upper triangle. Beyond the diagonal, each row is left with the v of its reflection I − v·vᵀ."""
    size = matrix.shape[0]
    for j in range(size - 1):
        head, rest = at(matrix, (j, j + 1)), each(0.0)
        for i in range(j + 2, size):
            rest += at(matrix, (j, i)) * at(matrix, (j, i))
        length = sqrt(rest + head * head)
        length = if_above(head, 0.0, length, 0.0 - length)
        # A row with nothing to remove is not reflected, which keeps uncoupled movements exactly apart.
        scale = if_above(rest, 0.0, 1.0 / sqrt(length * (length + head)), 0.0)
        put(beside, j, if_above(rest, 0.0, 0.0 - length, head))
        put(matrix, (j, j + 1), head + length)
        for i in range(j + 1, size):
            put(matrix, (j, i), at(matrix, (j, i)) * scale)
            put(spare, i, each(0.0))
        half = each(0.0)
        for i in range(j + 1, size):
            own = at(matrix, (j, i))
            total = at(spare, i) + at(matrix, (i, i)) * own
            for k in range(i + 1, size):
                total += at(matrix, (i, k)) * at(matrix, (j, k))
                put(spare, k, at(spare, k) + at(matrix, (i, k)) * own)
            put(spare, i, total)
            half += 0.5 * total * own
        for i in range(size - 1, j, -1):
            own = at(matrix, (j, i))
            partner = at(spare, i) - half * own
            put(spare, i, partner)
            for k in range(i, size):
                put(matrix, (i, k), at(matrix, (i, k)) - own * at(spare, k) - partner * at(matrix, (j, k)))
    for j in range(size):
        put(main, j, at(matrix, (j, j)))


@compiled_strictly
def _basis(lower: FloatArray, matrix: FloatArray, vectors: FloatArray) -> None:  # pragma: no cover
    """The columns of L⁻ᵀ times the reflections, as rows."""
    size = lower.shape[0]
    for i in range(size):
        for k in range(size):
            put(vectors, (i, k), each(i == k))
    for j in range(size - 3, -1, -1):
        for i in range(j + 1, size):
            along = each(0.0)
            for k in range(j + 1, size):
                along += at(matrix, (j, k)) * at(vectors, (i, k))
            for k in range(j + 1, size):
                put(vectors, (i, k), at(vectors, (i, k)) - along * at(matrix, (j, k)))
    for j in range(size - 1, -1, -1):
        for k in range(j + 1, size):
            factor = at(lower, (k, j))
            if any_above(magnitude(factor), 0.0):
                for i in range(size):
                    put(vectors, (i, j), at(vectors, (i, j)) - factor * at(vectors, (i, k)))
        for i in range(size):
            put(vectors, (i, j), at(vectors, (i, j)) * at(lower, (j, j)))


@compiled_strictly
def _diagonalise(main: FloatArray, beside: FloatArray, vectors: FloatArray) -> None:  # pragma: no cover
    """Each lane sweeps up from the `end` of its own unreduced block, and is left as it is elsewhere."""
    size = main.shape[0]
    for top in range(size - 1):
        for sweep in range(_MOST_SWEEPS + 1):
            end, last = each(size - 1), at(main, size - 1)
            for i in range(size - 2, top - 1, -1):
                coupling, noise = magnitude(at(beside, i)), _ROUNDING * magnitude(at(main, i) + at(main, i + 1))
                end, last = if_above(coupling, noise, end, i), if_above(coupling, noise, last, at(main, i))
            if not any_above(end, top):
                break
            if sweep == _MOST_SWEEPS:
                put(main, top, if_above(end, top, np.nan, at(main, top)))
                break
            slope = (at(main, top + 1) - at(main, top)) / (2.0 * at(beside, top))
            root = sqrt(slope * slope + 1.0)
            pivot = last - at(main, top) + at(beside, top) / if_above(slope, 0.0, slope + root, slope - root)
            sine, cosine, moved = each(1.0), each(1.0), each(0.0)
            for i in range(size - 2, top - 1, -1):
                bulge, kept = sine * at(beside, i), cosine * at(beside, i)
                length = sqrt(bulge * bulge + pivot * pivot)
                inverse = 1.0 / length
                s, c = if_above(end, i, bulge * inverse, 0.0), if_above(end, i, pivot * inverse, 1.0)
                put(beside, i + 1, if_above(end, i, if_above(end, i + 1, length, 0.0), at(beside, i + 1)))
                below = at(main, i + 1) - moved
                turned = (at(main, i) - below) * s + 2.0 * c * kept
                moved = if_above(end, i, s * turned, 0.0)
                put(main, i + 1, below + moved)
                sine, cosine, pivot = if_above(end, i, s, 1.0), c, if_above(end, i, c * turned - kept, pivot)
                for k in range(size):
                    one, other = at(vectors, (i, k)), at(vectors, (i + 1, k))
                    put(vectors, (i, k), c * one - s * other)
                    put(vectors, (i + 1, k), s * one + c * other)
            put(main, top, at(main, top) - moved)
            put(beside, top, if_above(end, top, pivot, 0.0))
