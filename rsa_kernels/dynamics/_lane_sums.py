"""The double sums of CQC and ICQC from mode shapes, eight points at a time. Importing it loads Numba."""

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.dynamics._compiling import compiled_strictly
from rsa_kernels.dynamics._lane_modes import gather
from rsa_kernels.dynamics._lanes import WIDTH, any_above, at, each, if_above, magnitude, put, sqrt


@compiled_strictly
def double_sums(
    rows: FloatArray,
    shapes: FloatArray,
    oscillators: FloatArray,
    given: FloatArray,
    negligible: float,
    sums: FloatArray,
) -> None:  # pragma: no cover
    """Fill in (2, point, response): the double sums, and their diagonal terms alone.

    `oscillators` is (point, 3, mode): ω², 2ζω and a factor on the mode. Pairs of modes have the symmetric weights
    that are `given`, or CQC's correlations if that has no points.
    """
    count, (size, modes) = rows.shape[1], shapes.shape[1:]
    own_rows, own_shapes = np.empty((count, size, WIDTH)), np.empty((size, modes, WIDTH))
    own, weights = np.empty((3, modes, WIDTH)), np.empty((modes, modes, WIDTH))
    modal, flexibility, found = np.empty((modes, WIDTH)), np.empty((modes, WIDTH)), np.empty((2, WIDTH))
    for first in range(0, sums.shape[1], WIDTH):
        if first < rows.shape[0]:
            gather(rows, first, own_rows)
        gather(shapes, first, own_shapes)
        gather(oscillators, first, own)
        if given.shape[0]:
            gather(given, first, weights)
        else:
            _correlate(own, weights, modal)
        for j in range(modes):
            put(flexibility, j, 1.0 / at(own, (0, j)))
        for row in range(count):
            for j in range(modes):
                put(modal, j, each(0.0))
            for dof in range(size):
                entry = at(own_rows, (row, dof))
                if any_above(magnitude(entry), 0.0):
                    for j in range(modes):
                        put(modal, j, at(modal, j) + entry * at(own_shapes, (dof, j)))
            leak = each(0.0)
            for j in range(modes):
                leak += magnitude(at(modal, j)) * at(flexibility, j)
            leak *= negligible / modes
            alone, pairs = each(0.0), each(0.0)
            for j in range(modes):
                peak = at(modal, j)
                peak = if_above(leak, magnitude(peak) * at(flexibility, j), 0.0, peak) * at(own, (2, j))
                put(modal, j, peak)
                earlier = each(0.0)
                for k in range(j):
                    earlier += at(weights, (j, k)) * at(modal, k)
                pairs += peak * earlier
                alone += peak * peak * at(weights, (j, j))
            put(found, 0, alone + 2.0 * pairs)
            put(found, 1, alone)
            for lane in range(min(WIDTH, sums.shape[1] - first)):
                sums[0, first + lane, row], sums[1, first + lane, row] = found[0, lane], found[1, lane]


@compiled_strictly
def _correlate(oscillators: FloatArray, weights: FloatArray, spare: FloatArray) -> None:  # pragma: no cover
    """The lower triangle of `cqc_correlation`."""
    for j in range(weights.shape[0]):
        stiffness, dashpot = at(oscillators, (0, j)), at(oscillators, (1, j))
        put(spare, j, sqrt(2.0 * dashpot * stiffness))
        for k in range(j + 1):
            gap, total = stiffness - at(oscillators, (0, k)), dashpot + at(oscillators, (1, k))
            mixed = dashpot * at(oscillators, (0, k)) + stiffness * at(oscillators, (1, k))
            put(weights, (j, k), total * at(spare, j) * at(spare, k) / (gap * gap + total * mixed))
