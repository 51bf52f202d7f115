"""How much a floor twists, as codes measure it from the peaks at its two edges."""

import numpy as np

from rsa_kernels._arrays import FloatArray


def torsion_ratio(edges: FloatArray) -> FloatArray:
    """The larger of (..., 2) peaks over their mean; 1 where nothing moves.

    Peaks have no sign, so this is at most 2, and understates the twist where the edges move opposite ways.
    """
    one, other = edges[..., 0], edges[..., 1]
    mean = (one + other) / 2
    return np.divide(np.maximum(one, other), mean, out=np.ones_like(mean), where=mean != 0)


def torsion_amplifier(edges: FloatArray) -> FloatArray:
    """Ax of ASCE 7, section 12.8.4.3, from the edges' (..., 2) peak displacements."""
    return np.clip((torsion_ratio(edges) / 1.2) ** 2, 1.0, 3.0)
