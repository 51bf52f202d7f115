"""Walking through arrays that are too large to hold, in rectangular pieces and in row-major order."""

import math
from collections.abc import Iterator

import numpy as np

SLAB_VALUES = 500_000


def slab_shape(shape: tuple[int, ...], limit: int) -> tuple[int, ...]:
    """The largest piece with at most `limit` entries that keeps the last axes whole."""
    piece = []
    for length in reversed(shape):
        piece.append(max(1, min(length, limit)))
        limit //= length
    return tuple(reversed(piece))


def slabs(shape: tuple[int, ...], inner: int = 1, limit: int = SLAB_VALUES) -> Iterator[tuple[slice, ...]]:
    """Slices that cover `shape`, where each entry stands for `inner` values."""
    piece = slab_shape(shape, limit // max(inner, 1))
    for index in np.ndindex(*(math.ceil(length / step) for length, step in zip(shape, piece))):
        yield tuple(slice(i * step, min((i + 1) * step, length)) for i, step, length in zip(index, piece, shape))
