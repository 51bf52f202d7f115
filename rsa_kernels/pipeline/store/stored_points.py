"""Reading some axes' points out of the blocks that hold them."""

from collections import OrderedDict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray, ratio
from rsa_kernels.errors import RunError
from rsa_kernels.pipeline.reading.axes import Axis
from rsa_kernels.pipeline.store.block_files import Header, read_array, read_header
from rsa_kernels.pipeline.store.boxes import Locator
from rsa_kernels.pipeline.store.holdings import Index, supplied
from rsa_kernels.pipeline.store.scope import Demand
from rsa_kernels.structures.model import Labels
from rsa_kernels.studies.contract import UNCONVERGED, Layout, Status, merged

_CACHE_BYTES = 250e6
Slab = tuple[slice, ...]


@dataclass(frozen=True)
class _Piece:
    """The points of one block that share a layout."""

    path: Path
    part: int
    stored: Layout
    wanted: Layout


class StoredPoints:
    """A point's approaches may lie in several blocks, so each point has a piece and a row in one or more layers."""

    def __init__(self, paths: Sequence[Path], axes: Sequence[Axis], demand: Demand) -> None:
        self.shape = tuple(axis.size for axis in axes)
        self.headers: list[Header] = []
        self._demand = demand
        self._layers: list[tuple[IntArray, IntArray]] = []
        self._pieces: list[_Piece] = []
        self._cache: OrderedDict[tuple[int, str], FloatArray] = OrderedDict()
        locator, lacking = Locator(axes), np.full(self.shape, demand.everything, np.uint16)
        for path in paths:
            if (header := read_header(path)) is None:
                raise RunError(f"the block {path} was damaged during the run. Run again to recompute it.")
            self.headers.append(header)
            piece, row = self._add_pieces(path, header)
            for index, rows, approaches in supplied(path, header, locator, demand):
                self._place(index, (lacking[index] & approaches) != 0, piece[rows], row[rows])
                lacking[index] &= ~approaches
        if lacking.any():
            raise RunError("some points are in no block. Run again.")

    @cached_property
    def layout(self) -> Layout:
        """Every variable and label that a point has, in the order that the axes meet them, with the errors."""
        owners = np.stack([owner.ravel() for owner, _ in self._layers], axis=-1)
        pieces, first = np.unique(owners, return_index=True)
        layouts = [self._pieces[index].wanted for index in pieces[np.argsort(first)] if index >= 0]
        whole, order = merged(layouts), [name for name, _ in self._demand.families]
        variables = {name: whole.variables[name] for name in (*order, *whole.variables) if name in whole.variables}
        labels = whole.labels
        if "approach" in labels and self._demand.scope.approaches:
            labels = labels | {"approach": self._demand.scope.approaches}
        for name in (n for own in layouts for n, v in own.variables.items() if v.dims != variables[n].dims):
            raise RunError(f"'{name}' has other dimensions at some points. Give it the same ones everywhere.")
        for own in layouts:  # Where references differ between points, any that ran gives an error.
            variables |= {n: v for n, v in own.variables.items() if v.reference in labels.get("approach", ())}
        coordinates = {name: own for name, own in whole.coordinates.items() if own.dim in labels}
        return replace(whole, variables=variables, labels=labels, coordinates=coordinates).with_errors()

    @cached_property
    def status(self) -> IntArray:
        status = np.zeros(self.shape, np.int8)
        for members, index, rows in self._members(()):
            own = status.reshape(-1)
            own[members] = np.where(own[members] == 0, self._array(index, "status")[rows], own[members])
        status[(status == 0) & self._unconverged] = Status.not_converged
        return status

    @cached_property
    def warning(self) -> IntArray:
        return np.where(self.status == 0, self._cautions[0] & ~UNCONVERGED, 0).astype(np.int16)

    @cached_property
    def _unconverged(self) -> BoolArray:
        return np.asarray(self._cautions[1] & UNCONVERGED, bool)

    @cached_property
    def _cautions(self) -> tuple[IntArray, IntArray]:
        """The bits that any of the wanted approaches has, and those that all of them have."""
        some, every = np.zeros(self.shape, np.int16), np.full(self.shape, -1, np.int16)
        wanted = self._demand.scope.approaches
        for members, index, rows in self._members(()):
            columns = [
                not wanted or name in (*wanted, "") for name in self._pieces[index].stored.labels.get("approach", [""])
            ]
            bits = self._array(index, "warning")[rows][:, columns]
            some.reshape(-1)[members] |= np.bitwise_or.reduce(bits, axis=1)
            every.reshape(-1)[members] &= np.bitwise_and.reduce(bits, axis=1)
        return some, every

    def gather(self, name: str, slab: Slab = (), labels: Labels | None = None) -> FloatArray:
        """One variable over a slab of the axes, at these labels or all; NaN where a point lacks one or is flagged."""
        labels = self.layout.labels | (labels or {})
        compared = name.removesuffix("_error")
        if compared == name or not self.layout.variables[name].reference:
            return self._gather(name, slab, labels)
        values = self._gather(compared, slab, labels)
        return ratio(values, self._gather(compared, slab, labels | {"approach": [None]})) - 1

    def _gather(self, name: str, slab: Slab, labels: Labels) -> FloatArray:
        """The approach None is each point's reference."""
        dims, status = self.layout.variables[name].dims, self.status[slab]
        values = np.full((np.size(status), *(len(labels[dim]) for dim in dims)), np.nan)
        for members, index, rows in self._members(slab):
            piece = self._pieces[index]
            if name not in piece.wanted.variables:
                continue
            wanted = {dim: labels[dim] for dim in dims}
            if wanted.get("approach") == [None]:
                reference = piece.stored.variables[name].reference
                wanted["approach"] = [reference if reference in self.layout.labels["approach"] else None]
            own = self._array(index, name)
            if all(wanted[dim] == piece.stored.labels[dim] for dim in dims):
                values[members] = own[rows]
                continue
            targets, sources = zip(*(_common(wanted[dim], piece.stored.labels[dim]) for dim in dims))
            values[np.ix_(members, *targets)] = own[np.ix_(rows, *sources)]
        if len(self._layers) > 1 or self._unconverged[slab].any():
            values[np.ravel(status) != 0] = np.nan
        return values.reshape((*np.shape(status), *values.shape[1:]))

    def _add_pieces(self, path: Path, header: Header) -> tuple[IntArray, IntArray]:
        """For each of a block's rows: its piece, and its row in that."""
        parts = [read_array(path, part, "row") for part in range(len(header.layouts))]
        piece, row = np.empty((2, sum(map(len, parts))), np.int32)
        for part, (layout, rows) in enumerate(zip(header.layouts, parts)):
            piece[rows], row[rows] = len(self._pieces), np.arange(len(rows))
            self._pieces.append(_Piece(path, part, layout, self._demand.narrowed(layout, header.work.scope)))
        return piece, row

    def _place(self, index: Index, new: Any, piece: IntArray, row: IntArray) -> None:
        depth = 0
        while new.any():
            if depth == len(self._layers):
                self._layers.append((np.full(self.shape, -1, np.int32), np.zeros(self.shape, np.int32)))
            owners, rows = self._layers[depth]
            free = new & (owners[index] < 0)
            owners[index], rows[index] = np.where(free, piece, owners[index]), np.where(free, row, rows[index])
            new, depth = new & ~free, depth + 1

    def _members(self, slab: Slab) -> Iterator[tuple[IntArray, int, IntArray]]:
        """For each piece in a slab: its points' flat positions there, its number, and their rows in it."""
        for owners, rows in self._layers:
            owner, row = np.ravel(owners[slab]), np.ravel(rows[slab])
            order = np.argsort(owner, kind="stable")
            for members in np.split(order, np.flatnonzero(np.diff(owner[order])) + 1):
                if (index := int(owner[members[0]])) >= 0:
                    yield members, index, row[members]

    def _array(self, index: int, name: str) -> FloatArray:
        if (index, name) not in self._cache:
            self._cache[index, name] = read_array(self._pieces[index].path, self._pieces[index].part, name)
            while len(self._cache) > 1 and sum(array.nbytes for array in self._cache.values()) > _CACHE_BYTES:
                self._cache.popitem(last=False)
        return self._cache[index, name]


def _common(wanted: list[Any], stored: list[Any]) -> tuple[IntArray, IntArray]:
    """The positions in each list of the labels that both have."""
    at = {label: index for index, label in enumerate(stored)}
    pairs = np.array([(index, at[label]) for index, label in enumerate(wanted) if label in at], int).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]
