"""Sets of grid points as boxes: products of one list of positions for each axis."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from rsa_kernels._arrays import BoolArray, IntArray
from rsa_kernels.pipeline.reading.axes import Axis, Side, identities

Box = list[IntArray]
#: A box as it is stored. Its sides are sorted by their paths, and its rows run through them with the last fastest.
ValueBox = list[Side]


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


def in_values(box: Box, axes: Sequence[Axis]) -> ValueBox:
    return sorted((axis.side(side.tolist()) for axis, side in zip(axes, box)), key=min)


def shape_of(box: ValueBox) -> tuple[int, ...]:
    return tuple(len(next(iter(side.values()))) for side in box)


class Locator:
    """Finds stored values among the positions of some axes."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        self._axes = []
        for axis in axes:
            columns = {column.dotted: column.values for column in axis.columns}
            places: dict[tuple[Any, ...], list[int]] = {}
            for index, row in enumerate(_rows(columns)):  # Two cases, or two files, may be the same point.
                places.setdefault(row, []).append(index)
            self._axes.append((frozenset(columns), places))

    def repeats(self) -> list[IntArray]:
        """For each axis, the positions that are the same point as an earlier one."""
        return [np.array([at for own in places.values() for at in own[1:]], int) for _, places in self._axes]

    def overlap(self, box: ValueBox) -> tuple[tuple[IntArray, ...], IntArray] | None:
        """The index of a stored box's points on the axes, and their row numbers in the box; None if disjoint."""
        sides, shape = [frozenset(side) for side in box], shape_of(box)
        on_axes, rows = [], np.zeros((), dtype=np.int64)
        for paths, places in self._axes:
            if paths not in sides:
                return None
            which = sides.index(paths)
            pairs = [(at, row) for row, own in enumerate(_rows(box[which])) for at in places.get(own, ())]
            if not pairs:
                return None
            positions, own_rows = np.transpose(pairs)
            on_axes.append(positions)
            rows = rows[..., None] + own_rows * math.prod(shape[which + 1 :])
        return np.ix_(*on_axes), rows


def _rows(side: Side) -> Iterable[tuple[Any, ...]]:
    return identities(side[path] for path in sorted(side))
