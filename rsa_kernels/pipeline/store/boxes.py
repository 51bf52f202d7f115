"""Sets of grid points as boxes: products of one list of positions for each axis."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rsa_kernels._arrays import BoolArray, IntArray
from rsa_kernels.pipeline.reading.axes import identity

Box = list[IntArray]


def size_of(box: Sequence[Sequence[Any] | IntArray]) -> int:
    return math.prod(len(side) for side in box)


def cover(mask: BoolArray) -> list[Box]:
    """Boxes that hold each true entry once. Equal slices share a box, so a new value on an axis makes one."""
    if not mask.any():
        return []
    if mask.all():
        return [[np.arange(length) for length in mask.shape]]
    groups: dict[bytes, list[int]] = {}
    for index, row in enumerate(np.packbits(mask.reshape(len(mask), -1), axis=1)):
        groups.setdefault(row.tobytes(), []).append(index)
    return [[np.array(rows), *inner] for rows in groups.values() for inner in cover(np.asarray(mask[rows[0]]))]


def split(box: Box, limit: int, order: Sequence[int]) -> Iterator[Box]:
    """Cut a box into parts of about `limit` points (never twice that), across the axes in this order."""
    parts = -(-size_of(box) // limit)
    if parts == 1:
        yield box
        return
    axis, side = order[0], box[order[0]]
    for piece in np.array_split(side, min(parts, len(side))):
        part = [*box[:axis], piece, *box[axis + 1 :]]
        yield from [part] if parts <= len(side) else split(part, limit, order[1:])


def blocks_of(mask: BoolArray, limit: int, order: Sequence[int]) -> list[list[Box]]:
    """The true entries in blocks of about `limit` points; small boxes share a block."""
    blocks: list[list[Box]] = []
    room = 0
    for part in (part for box in cover(mask) for part in split(box, limit, order)):
        if size_of(part) > room:
            blocks.append([])
            room = limit
        blocks[-1].append(part)
        room -= size_of(part)
    return blocks


class Locator:
    """Finds stored values in a grid, given each axis's values by its dotted path."""

    def __init__(self, axes: dict[str, list[Any]]) -> None:
        self._paths = list(axes)
        self._places: dict[str, dict[Any, list[int]]] = {path: {} for path in axes}
        for path, values in axes.items():
            for index, value in enumerate(values):  # Two files with the same bytes share a value.
                self._places[path].setdefault(identity(value), []).append(index)

    def overlap(self, box: dict[str, list[Any]]) -> tuple[tuple[IntArray, ...], IntArray] | None:
        """The index of a stored box's points in the grid, and their row numbers in the box; None if disjoint."""
        in_grid, rows = [], np.zeros((), dtype=np.int64)
        for path in self._paths:
            pairs = [
                (at, row) for row, value in enumerate(box[path]) for at in self._places[path].get(identity(value), ())
            ]
            if not pairs:
                return None
            stride = size_of([box[other] for other in box if other > path])  # Rows run in the order of sorted paths.
            places, own = np.transpose(pairs)
            in_grid.append(places)
            rows = rows[..., None] + own * stride
        return np.ix_(*in_grid), rows
