"""The compiled loop behind nonlinear time histories. Importing it loads Numba."""

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, IntArray, Matrix
from rsa_kernels.dynamics._compiling import compiled

#: Samples stepped together; the loops across them are the ones that are vectorised.
LANES = 40
#: Terms of a sparse row that are added in one pass across the samples.
TERMS = 4
#: Quiet spans after which even a peak that still creeps is taken as it stands.
_MOST_SPANS = 50

Packed = tuple[IntArray, IntArray, FloatArray]


def pack(matrix: Matrix) -> Packed:
    """The rows, columns and values of a matrix's non-zero entries, TERMS of one row at a time."""
    sparse = scipy.sparse.csr_array(matrix).sorted_indices()
    counts = np.diff(sparse.indptr)
    groups = -(-counts // TERMS)
    places = np.arange(sparse.nnz) + np.repeat(TERMS * (np.cumsum(groups) - groups) - sparse.indptr[:-1], counts)
    columns, values = np.zeros(TERMS * groups.sum(), np.uint64), np.zeros(TERMS * groups.sum())
    columns[places], values[places] = sparse.indices, sparse.data
    return np.repeat(np.arange(len(counts), dtype=np.uint64), groups), columns, values


@compiled
def _multiply(matrix: Packed, vector: FloatArray, out: FloatArray) -> None:  # pragma: no cover
    rows, columns, values = matrix
    lanes = out.shape[1]
    for i in range(out.shape[0]):
        for lane in range(lanes):
            out[i, lane] = 0.0
    for group in range(len(rows)):
        i, k = rows[group], TERMS * group
        a, b, c, d = columns[k], columns[k + 1], columns[k + 2], columns[k + 3]
        wa, wb, wc, wd = values[k], values[k + 1], values[k + 2], values[k + 3]
        for lane in range(lanes):
            out[i, lane] += wa * vector[a, lane] + wb * vector[b, lane] + wc * vector[c, lane] + wd * vector[d, lane]


@compiled
def _soften(state: FloatArray, rate: FloatArray, first: int, shape: FloatArray) -> None:  # pragma: no cover
    """Turn each element's velocity into ż."""
    beta, gamma, exponent = shape[0], shape[1], shape[2]
    linear, square, cube = 1.0 * (exponent == 1), 1.0 * (exponent == 2), 1.0 * (exponent == 3)
    for i in range(first, rate.shape[0]):
        if linear + square + cube:
            for lane in range(rate.shape[1]):
                z, v = state[i, lane], rate[i, lane]
                power = linear + abs(z) * (square + abs(z) * cube)
                rate[i, lane] = v - power * (beta * abs(v) * z + gamma * v * abs(z))
        else:
            for lane in range(rate.shape[1]):
                z, v = state[i, lane], rate[i, lane]
                rate[i, lane] = v - abs(z) ** (exponent - 1) * (beta * abs(v) * z + gamma * v * abs(z))


@compiled
def _raise_peaks(peak: FloatArray, values: FloatArray) -> None:  # pragma: no cover
    for i in range(peak.shape[0]):
        for lane in range(peak.shape[1]):
            # Written so that it does not compile to a masked store, which is slow without AVX-512.
            peak[i, lane] = max(max(peak[i, lane], values[i, lane]), -values[i, lane])


@compiled
def _add_squares(total: FloatArray, values: FloatArray) -> None:  # pragma: no cover
    for i in range(total.shape[0]):
        for lane in range(total.shape[1]):
            total[i, lane] += values[i, lane] * values[i, lane]


@compiled
def integrate(
    dynamics: Packed,
    drifts: Packed,
    limits: FloatArray,
    shape: FloatArray,
    ground: FloatArray,
    step: float,
    divisions: int,
    quiet: int,
    peak: FloatArray,
    moved: FloatArray,
    squares: FloatArray,
    window: IntArray,
    traced: int,
    trace: FloatArray,
) -> None:  # pragma: no cover
    """Fourth-order Runge-Kutta on the state (u, u̇, z), whose entries stay within ±`limits`.

    `dynamics` gives (u̇, ü, element velocities) from the state followed by the ground acceleration, and `drifts`
    gives drifts over yield. `shape` is (β, γ, exponent) and `ground` is (time, component, lane). `peak`
    receives the (element, lane) largest drifts, and `moved` the largest of as many entries of u as it has rows.
    `squares` sums those of the drifts, their velocities and the state over the steps of the `window`.
    `trace` receives the first lane's drift and z in the element `traced`, for as many steps as it has rows.
    After the motion, free vibration goes on until no peak has grown for `quiet` steps.
    """
    size, (elements, lanes), components = len(limits), peak.shape, ground.shape[1]
    state, rate, total = np.zeros((size, lanes)), np.zeros((size, lanes)), np.zeros((size, lanes))
    stage, drift = np.zeros((size + components, lanes)), np.zeros((elements, lanes))
    h, speed = step / divisions, np.zeros((elements, lanes))
    steps, before = ground.shape[0], 0.0
    acting = np.zeros((2, components, lanes))
    for time in range(steps + _MOST_SPANS * quiet):
        if time >= steps and (time - steps) % quiet == 0:
            if time > steps and peak.sum() <= before:
                break
            before = peak.sum()
        for end in range(2):
            for c in range(components):
                for lane in range(lanes):
                    acting[end, c, lane] = ground[time + end, c, lane] if time + end < steps else 0.0
        for part in range(divisions):
            for k in range(4):
                along = (part + (0.0 if k == 0 else 1.0 if k == 3 else 0.5)) / divisions
                for c in range(components):
                    for lane in range(lanes):
                        stage[size + c, lane] = (1 - along) * acting[0, c, lane] + along * acting[1, c, lane]
                _multiply(dynamics, stage, rate)
                _soften(stage, rate, size - elements, shape)
                weight, ahead = (h / 6 if k == 0 else h / 3), (h if k == 2 else h / 2)
                for i in range(size):
                    limit = limits[i]
                    if k < 3:
                        for lane in range(lanes):
                            total[i, lane] += weight * rate[i, lane]
                            stage[i, lane] = min(max(state[i, lane] + ahead * rate[i, lane], -limit), limit)
                    else:
                        for lane in range(lanes):
                            value = min(max(total[i, lane] + h / 6 * rate[i, lane], -limit), limit)
                            state[i, lane], stage[i, lane], total[i, lane] = value, value, value
            _multiply(drifts, stage, drift)
            _raise_peaks(peak, drift)
            _raise_peaks(moved, stage)
        if window[0] <= time < window[1]:
            _multiply(drifts, stage[(size - elements) // 2 :], speed)
            _add_squares(squares[:elements], drift)
            _add_squares(squares[elements : 2 * elements], speed)
            _add_squares(squares[2 * elements :], state)
        if time + 1 < trace.shape[0]:
            trace[time + 1, 0], trace[time + 1, 1] = drift[traced, 0], state[size - elements + traced, 0]
