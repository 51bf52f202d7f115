"""Walking through a variable a slab of points at a time, with each point's values in a column."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.report.findings import roles
from rsa_kernels.report.results import Place, Results


@dataclass(frozen=True)
class Piece:
    slab: tuple[slice, ...]
    points: slice  # of the flattened grid


class Walk:
    """A row is one storey, location and so on of a response."""

    def __init__(self, results: Results, name: str) -> None:
        self.results, self.name, self.held = results, name, roles.whole(results, name)
        self._dims = [dim for dim in results.inner(name) if dim != "approach"]
        self._shape = [len(results.labels[dim]) for dim in self._dims]
        rows = np.arange(math.prod(self._shape)).reshape(self._shape)
        self._rows: IntArray = np.ravel(rows[tuple(self.held.get(dim, slice(None)) for dim in self._dims)])
        #: The rows of the whole response, as against its parts.
        self.whole = self._rows if self.held else slice(None)

    def __iter__(self) -> Iterator[Piece]:
        shape, start = self.results.status.shape, 0
        for slab in slabs(shape, math.prod(self.results.dataset[self.name].shape[len(shape) :])):
            count = math.prod(side.stop - side.start for side in slab)
            yield Piece(slab, slice(start, start := start + count))

    def read(self, name: str, piece: Piece) -> FloatArray:
        """(approach, row, point)."""
        values, inner = np.asarray(self.results.stored(name)[piece.slab or ...]), self.results.inner(name)
        values = values.reshape(piece.points.stop - piece.points.start, *values.shape[len(piece.slab) :])
        values = np.moveaxis(values, 1 + inner.index("approach"), 1) if "approach" in inner else values[:, None]
        return np.ascontiguousarray(values.reshape(*values.shape[:2], -1).transpose(1, 2, 0))

    def place(self, row: int, point: int) -> Place:
        """Of a row of the whole response, at a point of the flattened grid."""
        outer = np.unravel_index(point, self.results.status.shape) if self.results.axes else ()
        inner = np.unravel_index(self._rows[row], self._shape) if self._dims else ()
        return {dim: int(at) for dim, at in zip((*self.results.axes, *self._dims), (*outer, *inner))}


@dataclass
class Extent:
    """How large a variable is, by its most exact approach."""

    name: str
    peaks: FloatArray  # for each point: its value of the largest magnitude
    low: float = math.inf
    high: float = -math.inf
    place: Place = field(default_factory=dict)  # of the largest

    @classmethod
    def empty(cls, walk: Walk) -> "Extent":
        return cls(walk.name, np.full(walk.results.status.size, np.nan, np.float32))

    def add(self, walk: Walk, piece: Piece, values: FloatArray) -> None:
        """`values` are (row, point), of the whole response."""
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        self.peaks[piece.points] = np.where(-low > high, low, high)
        self.low = float(np.fmin.reduce(low, initial=self.low))
        if np.fmax.reduce(high) > self.high:
            point = int(np.nanargmax(high))
            self.high = float(high[point])
            self.place = walk.place(int(np.nanargmax(values[:, point])), piece.points.start + point)


def extent(results: Results, name: str) -> Extent:
    found = Extent.empty(walk := Walk(results, name))
    for piece in walk:
        found.add(walk, piece, walk.read(name, piece)[results.best_approach(name)][walk.whole])
    return found
