"""The order in which a box's points are computed, and which of them go into one call."""

import itertools
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.pipeline.reading.axes import Side, identities
from rsa_kernels.pipeline.store.boxes import ValueBox, shape_of
from rsa_kernels.studies.structural import keeps_modes

#: With this many structures in a call, batching their dampings too would gain less than solving them once.
_ENOUGH_STRUCTURES = 100


@dataclass(frozen=True)
class Batch:
    """Points of a box that differ only in settings that can be arrays."""

    box: ValueBox
    places: IntArray  # (side, point)
    arrays: dict[str, FloatArray]  # (point, ...) by dotted path

    @property
    def rows(self) -> IntArray:
        """The points' numbers in the box."""
        return np.atleast_1d(np.ravel_multi_index(tuple(self.places), shape_of(self.box)) if self.box else 0)

    @property
    def first(self) -> dict[str, Any]:
        return {name: own[at[0]] for side, at in zip(self.box, self.places) for name, own in side.items()}

    def take(self, points: IntArray) -> "Batch":
        return Batch(self.box, self.places[:, points], {name: own[points] for name, own in self.arrays.items()})


def tiles(box: ValueBox, batched: Collection[str], structures: int, exact: type) -> Iterator[Iterator[Batch]]:
    """The box's batches, in tiles that each hold all the points of up to so many `structures`; with 0, in one.

    Within a tile the motions change slowest, so that each is read or simulated once.
    """
    keeping = [bool(structures) and all(map(keeps_modes, side)) for side in box]
    shape = shape_of(box)
    changing = tuple(1 if keeps else length for keeps, length in zip(keeping, shape))
    in_a_call = math.prod(length for side, length in zip(box, changing) if set(side) <= set(batched))
    if min(in_a_call, structures) >= _ENOUGH_STRUCTURES:
        batched = set(batched) - {name for side, keeps in zip(box, keeping) if keeps for name in side}
    arrays: list[dict[str, FloatArray]]
    arrays = [{name: np.array(own, exact) for name, own in side.items() if name in batched} for side in box]
    order = np.argsort(np.logical_not(keeping), kind="stable")

    def batches(tile: tuple[slice, ...]) -> Iterator[Batch]:
        spans = [np.arange(length)[slice(None) if keeps else cut] for length, keeps, cut in zip(shape, keeping, tile)]
        for groups in itertools.product(*(_looped_groups(box[at], spans[at], batched) for at in order)):
            mesh = np.meshgrid(*(groups[at] for at in np.argsort(order)), indexing="ij")
            places = np.array([own.ravel() for own in mesh], int).reshape(len(box), -1 if box else 1)
            yield Batch(box, places, {n: own[at] for side, at in zip(arrays, places) for n, own in side.items()})

    return map(batches, slabs(changing, limit=structures or math.prod(shape)))


def _looped_groups(side: Side, span: IntArray, batched: Collection[str]) -> list[IntArray]:
    """Some positions of a side, grouped by the values that cannot be batched."""
    looped = [own[span[0] : span[-1] + 1] for name, own in side.items() if name not in batched]
    if not looped:
        return [span]
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index, row in zip(span.tolist(), identities(looped)):
        groups.setdefault(row, []).append(index)
    return [np.array(positions) for positions in groups.values()]
