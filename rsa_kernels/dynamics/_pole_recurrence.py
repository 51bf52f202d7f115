"""The compiled loops behind time histories in which each mode has a force of its own. Importing it loads Numba."""

from rsa_kernels._arrays import FloatArray
from rsa_kernels.dynamics._compiling import compiled


@compiled
def advance_poles(
    coefficients: FloatArray, state: FloatArray, real: FloatArray, imaginary: FloatArray, history: FloatArray
) -> None:  # pragma: no cover
    """Step complex coordinates through the (step, pole) force, which is linear between its steps.

    `coefficients` is (6, pole): the real and imaginary factors on the state, and on the force at a fine step's two
    ends. `state` is (2, pole). `history` is (fine step, part, pole), and receives the real part or both.
    """
    divisions, count = len(history) // (len(real) - 1), state.shape[1]
    gr, gi, sr, si = coefficients[0], coefficients[1], coefficients[2], coefficients[3]
    er, ei, x, y = coefficients[4], coefficients[5], state[0].copy(), state[1].copy()
    for step in range(len(real) - 1):
        r0, r1, i0, i1 = real[step], real[step + 1], imaginary[step], imaginary[step + 1]
        for division in range(divisions):
            start, end = division / divisions, (division + 1) / divisions
            for j in range(count):
                ar, ai = r0[j] + start * (r1[j] - r0[j]), i0[j] + start * (i1[j] - i0[j])
                br, bi = r0[j] + end * (r1[j] - r0[j]), i0[j] + end * (i1[j] - i0[j])
                moved = gr[j] * x[j] - gi[j] * y[j] + sr[j] * ar - si[j] * ai + er[j] * br - ei[j] * bi
                y[j] = gr[j] * y[j] + gi[j] * x[j] + sr[j] * ai + si[j] * ar + er[j] * bi + ei[j] * br
                x[j] = moved
            for part in range(history.shape[1]):
                row, source = history[step * divisions + division, part], y if part else x
                for j in range(count):
                    row[j] = source[j]
    for j in range(count):
        state[0, j], state[1, j] = x[j], y[j]


@compiled
def raise_peaks(fast: FloatArray, slow: FloatArray, peak: FloatArray) -> None:  # pragma: no cover
    """Raise the (3, response) magnitudes of a (fine step, response) history, of a coarser one, and of their sum."""
    divisions = len(fast) // (len(slow) - 1)
    first, second, both = peak[0], peak[1], peak[2]
    for step in range(len(slow) - 1):
        before, after = slow[step], slow[step + 1]
        for division in range(divisions):
            row, share = fast[step * divisions + division], (division + 1) / divisions
            for j in range(len(row)):
                between = before[j] + share * (after[j] - before[j])
                first[j] = max(first[j], abs(row[j]))
                second[j] = max(second[j], abs(between))
                both[j] = max(both[j], abs(row[j] + between))
