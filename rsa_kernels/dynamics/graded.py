"""Modes of a structure with a tiny mass or a very stiff part, whose frequencies span many orders of magnitude."""

import numpy as np
import scipy

from rsa_kernels._arrays import BoolArray, FloatArray

#: The usual solver errs by 1e-16 of the highest ω² in every ω², and so by 1e-7 in the lowest at this ratio.
_WIDEST = 1e9


def spread_widely(values: FloatArray) -> BoolArray:
    return values[..., 0] * _WIDEST < values[..., -1]


def refined(
    stiffness: FloatArray, transform: FloatArray, values: FloatArray, vectors: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """ω² and shapes from the eigenpairs of TᵀKT, solved again wherever rounding may have spoilt the low ones.

    With K = LLᵀ, the frequencies are the singular values of LᵀT. Jacobi's method finds each to its own precision,
    however the columns are scaled (Demmel and Veselić 1992).
    """
    for point in map(tuple, np.argwhere(spread_widely(values))):
        own, unit = (np.broadcast_to(matrix, vectors.shape)[point] for matrix in (stiffness, transform))
        lower, indefinite = scipy.linalg.lapack.dpotrf(own, lower=True)
        if indefinite:  # No structure has this stiffness, and its lowest ω² tells the caller so.
            continue
        roots, _, turn, scales, _, failed = scipy.linalg.lapack.dgejsv(lower.T @ unit, joba=2, jobu=3, jobv=0, jobp=0)
        if failed:
            raise np.linalg.LinAlgError("the frequencies span too many orders of magnitude")
        values[point], vectors[point] = (roots[::-1] * scales[0] / scales[1]) ** 2, turn[:, ::-1]
    return values, transform @ vectors
