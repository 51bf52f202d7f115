"""The modes of a reduced model, whose K is a multiple of the identity and whose M may be singular."""

from functools import lru_cache

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, diagonal
from rsa_kernels.dynamics.repeated_modes import REPEATED


def basis_modes(mass: FloatArray, stiffness: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """The lowest ω² and their mass-normalised shapes, from the largest eigenvalues of M."""
    vectors: FloatArray | None
    if mass.ndim > 2:
        flexibility, vectors = (part[..., ::-1] for part in np.linalg.eigh(mass))
    elif np.count_nonzero(mass) == np.count_nonzero(diagonal(mass)):  # No mass has been moved.
        flexibility, vectors = diagonal(mass), None
    else:
        flexibility, vectors = _largest(mass.tobytes(), len(mass))
    last = flexibility[..., count - 1, None]
    count = int((flexibility * (1 + 2 * REPEATED) >= last).sum(axis=-1).max())  # A repeated frequency is never cut.
    flexibility, vectors = (
        flexibility[..., :count],
        np.eye(len(mass), count) if vectors is None else vectors[..., :count],
    )
    if (flexibility <= 0).any():
        raise np.linalg.LinAlgError("a mode has no mass")
    return stiffness[..., :1, 0] / flexibility, vectors / np.sqrt(flexibility)[..., None, :]


@lru_cache(maxsize=4)
def _largest(mass: bytes, size: int) -> tuple[FloatArray, FloatArray]:
    """Points that differ only in motion or damping shift the same masses, both ways in up to two directions."""
    values, vectors = scipy.linalg.eigh(np.frombuffer(mass).reshape(size, size), driver="evd")
    return values[::-1], vectors[:, ::-1]
