"""The compiled loop behind every linear time history. Importing it loads Numba."""

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.dynamics._compiling import compiled

#: The oscillators of one pass fit in the first-level cache, and fill whole SIMD registers.
LANES = 8
PASS = 256
UNROLL = 4


@compiled
def advance(
    coefficients: FloatArray, state: FloatArray, ground: FloatArray, history: FloatArray
) -> None:  # pragma: no cover
    """Step the oscillators through `ground`, whose length is 1 more than a multiple of UNROLL.

    `coefficients` is (8, oscillator). `state` is (3, oscillator): two state variables and the largest
    magnitude of the first. `history`, unless it has no rows, receives the first variable after each step.
    """
    count = state.shape[1]
    a11, a12, b10, b11 = coefficients[0], coefficients[1], coefficients[2], coefficients[3]
    a21, a22, b20, b21 = coefficients[4], coefficients[5], coefficients[6], coefficients[7]
    first, second, peak = state[0].copy(), state[1].copy(), state[2].copy()
    recent = np.empty((UNROLL, PASS))
    for step in range(0, len(ground) - 1, UNROLL):
        g0, g1, g2, g3, g4 = ground[step], ground[step + 1], ground[step + 2], ground[step + 3], ground[step + 4]
        # Four steps per load of the coefficients; the loop across oscillators is the one that is vectorised.
        for j in range(count):
            u0, v0 = first[j], second[j]
            u1 = b10[j] * g0 + b11[j] * g1 + a12[j] * v0 + a11[j] * u0
            v1 = b20[j] * g0 + b21[j] * g1 + a21[j] * u0 + a22[j] * v0
            u2 = b10[j] * g1 + b11[j] * g2 + a12[j] * v1 + a11[j] * u1
            v2 = b20[j] * g1 + b21[j] * g2 + a21[j] * u1 + a22[j] * v1
            u3 = b10[j] * g2 + b11[j] * g3 + a12[j] * v2 + a11[j] * u2
            v3 = b20[j] * g2 + b21[j] * g3 + a21[j] * u2 + a22[j] * v2
            u4 = b10[j] * g3 + b11[j] * g4 + a12[j] * v3 + a11[j] * u3
            second[j] = b20[j] * g3 + b21[j] * g4 + a21[j] * u3 + a22[j] * v3
            first[j] = u4
            # Were the old peak compared last, this would compile to a masked store, which is slow without AVX-512.
            peak[j] = max(max(max(peak[j], abs(u1)), max(abs(u2), abs(u3))), abs(u4))
            recent[0, j], recent[1, j], recent[2, j], recent[3, j] = u1, u2, u3, u4
        if history.shape[0]:
            for k in range(UNROLL):
                for j in range(count):
                    history[step + k, j] = recent[k, j]
    for j in range(count):
        state[0, j], state[1, j], state[2, j] = first[j], second[j], peak[j]
