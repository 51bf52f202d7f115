"""The compiled loop behind nonlinear time histories. Importing it loads Numba."""

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.dynamics._compiling import compiled

#: Samples stepped together; the loops across them are the ones that are vectorised.
LANES = 40
#: Terms of a sparse row that are added in one pass across the samples.
TERMS = 4
#: Quiet spans after which even a peak that still creeps is taken as it stands.
_MOST_SPANS = 50

Packed = tuple[IntArray, IntArray, FloatArray]


def pack(matrix: FloatArray) -> Packed:
    """The rows, columns and values of a matrix's non-zero entries, TERMS of one row at a time."""
    rows, columns, values = [], [], []
    for row, entries in enumerate(matrix):
        found = np.flatnonzero(np.abs(entries) > 0)
        spare = (0, -len(found) % TERMS)
        rows += [row] * -(-len(found) // TERMS)
        columns.append(np.pad(found, spare))
        values.append(np.pad(entries[found], spare))
    return np.array(rows, np.uint64), np.concatenate(columns).astype(np.uint64), np.concatenate(values)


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
    trace: FloatArray,
) -> None:  # pragma: no cover
    """Fourth-order Runge-Kutta on the state (u, u̇, z), whose entries stay within ±`limits`.

    `dynamics` gives (u̇, ü, element velocities) from the state followed by the ground acceleration, and `drifts`
    gives drifts over yield. `shape` is (β, γ, exponent) and `ground` is (time, component, lane). `peak`
    receives the (element, lane) largest drifts and `trace`, unless it has no rows, the first lane's drifts and z.
    After the motion, free vibration goes on until no peak has grown for `quiet` steps.
    """
    size, (elements, lanes), components = len(limits), peak.shape, ground.shape[1]
    state, rate, total = np.zeros((size, lanes)), np.zeros((size, lanes)), np.zeros((size, lanes))
    stage, drift = np.zeros((size + components, lanes)), np.zeros((elements, lanes))
    h = step / divisions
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
            for i in range(elements):
                for lane in range(lanes):
                    peak[i, lane] = max(peak[i, lane], abs(drift[i, lane]))
        if time + 1 < trace.shape[0]:
            for i in range(elements):
                trace[time + 1, 0, i], trace[time + 1, 1, i] = drift[i, 0], state[size - elements + i, 0]
