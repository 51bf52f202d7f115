"""Collection: pick a grid's points out of the blocks, a slab at a time, into one NetCDF file."""

import math
from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.errors import RunError
from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.pipeline.jobs.task import read_task
from rsa_kernels.pipeline.store.block_files import read_array, read_header
from rsa_kernels.pipeline.store.boxes import Locator, size_of
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.plan import block_stamp
from rsa_kernels.structures.model import Labels
from rsa_kernels.studies.contract import Caution, Layout, Status, Variable
from rsa_kernels.studies.registry import KINDS

_CACHE_BYTES = 250e6
_SUITE_PATHS = (["motion", "file"], ["motion", "sample"])


@dataclass(frozen=True)
class _Piece:
    """The points of one block that share a layout."""

    path: Path
    part: int
    layout: Layout


def collect_study(store: Store, study: str) -> None:
    task = read_task(store, study)
    paths = [store.block(task["key"], name) for name in task["blocks"]]
    stamps = {path.stem: block_stamp(path) for path in paths}
    points = _Points(paths, {".".join(map(str, axis["path"])): axis["values"] for axis in task["axes"]})
    layout, axes = points.merged_layout(), tuple(axis["name"] for axis in task["axes"])
    version = task["versions"]["data"]
    folder = store.product(study, "data", version)
    folder.mkdir(parents=True, exist_ok=True)
    with netcdf.create(folder / "data.nc", task, layout) as dataset:
        for name, variable in layout.variables.items():
            target = netcdf.add_variable(dataset, name, axes, variable)
            for slab in slabs(points.shape, math.prod(layout.shape(name))):
                target[slab or ...] = points.gather(name, slab, variable.dims, layout.labels)
        status, warning = (points.gather(name, (), (), {}, np.int16) for name in ("status", "warning"))
        netcdf.add_flags(dataset, axes, status, warning)
        for axis in (axis["name"] for axis in task["axes"] if axis["path"] in _SUITE_PATHS):
            for name in filter(layout.variables.__contains__, KINDS[task["definition"]["kind"]].OVER_SUITE):
                _add_suite_statistics(dataset, name, layout.variables[name], axes, axis)
            break
    flagged = {own.name: int((status == own).sum()) for own in Status if own}
    cautions = {str(own.name): int(np.count_nonzero(warning & own)) for own in Caution}
    counts = {"flagged": {k: n for k, n in flagged.items() if n}, "cautions": {k: n for k, n in cautions.items() if n}}
    store.publish(
        study, "data", version, {"data.nc": f"{task['name']}/data.nc"}, key=task["key"], blocks=stamps, **counts
    )


class _Points:
    """Where each grid point's results are."""

    def __init__(self, paths: list[Path], axes: dict[str, list[Any]]) -> None:
        self.shape = tuple(len(values) for values in axes.values())
        self._owner, self._row = np.full(self.shape, -1, np.int32), np.zeros(self.shape, np.int32)
        self._pieces: list[_Piece] = []
        self._cache: OrderedDict[tuple[int, str], FloatArray] = OrderedDict()
        locator = Locator(axes)
        for path in paths:
            if (header := read_header(path)) is None:
                raise RunError(f"the block {path} was damaged during the run. Run again to recompute it.")
            sizes = [size_of(list(box.values())) for box in header.boxes]
            owner, row = np.empty((2, sum(sizes)), np.int32)
            for part, layout in enumerate(header.layouts):
                rows = read_array(path, part, "row")
                owner[rows], row[rows] = len(self._pieces), np.arange(len(rows))
                self._pieces.append(_Piece(path, part, layout))
            for box, start in zip(header.boxes, np.cumsum([0, *sizes])):
                if found := locator.overlap(box):
                    self._owner[found[0]], self._row[found[0]] = owner[start + found[1]], row[start + found[1]]
        if (self._owner < 0).any():
            raise RunError("some points are in no block. Run again.")

    def merged_layout(self) -> Layout:
        """Every variable and label that a point of this grid has, in the order that the grid meets them."""
        pieces, first = np.unique(self._owner, return_index=True)
        variables: dict[str, Variable] = {}
        labels: Labels = {}
        notes: dict[str, list[str]] = {}
        for layout in (self._pieces[index].layout for index in pieces[np.argsort(first)]):
            variables |= layout.variables
            for merged, own in ((labels, layout.labels), (notes, {k: [v] for k, v in layout.notes.items()})):
                for name, items in own.items():
                    merged[name] = list(dict.fromkeys([*merged.get(name, ()), *items]))
        return Layout(variables, labels, {name: " | ".join(texts[:20]) for name, texts in notes.items()})

    def gather(
        self, name: str, slab: tuple[slice, ...], dims: tuple[str, ...], labels: Labels, dtype: Any = float
    ) -> FloatArray:
        """One variable over a slab of the grid, padded with NaN where a point lacks a label."""
        owner, row, inner = np.ravel(self._owner[slab]), np.ravel(self._row[slab]), [len(labels[dim]) for dim in dims]
        values = np.full((len(owner), *inner), np.nan if dtype is float else 0, dtype)
        order = np.argsort(owner, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(owner[order])) + 1):
            index = int(owner[members[0]])
            layout = self._pieces[index].layout
            if dtype is float and name not in layout.variables:
                continue
            place: Any = members
            if any(layout.labels[dim] != labels[dim] for dim in dims):
                place = np.ix_(
                    members, *(np.array([labels[dim].index(label) for label in layout.labels[dim]]) for dim in dims)
                )
            values[place] = self._array(index, name)[row[members]]
        return values.reshape((*np.shape(self._owner[slab]), *inner))

    def _array(self, index: int, name: str) -> IntArray:
        if (index, name) not in self._cache:
            self._cache[index, name] = read_array(self._pieces[index].path, self._pieces[index].part, name)
            while len(self._cache) > 1 and sum(array.nbytes for array in self._cache.values()) > _CACHE_BYTES:
                self._cache.popitem(last=False)
        return self._cache[index, name]


def _add_suite_statistics(dataset: Any, name: str, variable: Variable, axes: tuple[str, ...], suite: str) -> None:
    """The mean and spread over the records. They are NaN where any record is flagged."""
    source, position = dataset[name], axes.index(suite)
    others = tuple(axis for axis in axes if axis != suite)
    kinds = {
        "mean": "mean of",
        "std": "standard deviation of",
        "geomean": "geometric mean of",
        "log_std": "standard deviation of ln",
    }
    targets = [
        netcdf.add_variable(
            dataset,
            f"{name}_{suffix}",
            others,
            Variable(
                variable.dims,
                "1" if suffix == "log_std" else variable.unit,
                f"{words} {variable.description} over {suite}",
            ),
        )
        for suffix, words in kinds.items()
    ]
    for slab in slabs(targets[0].shape, source.shape[position]):
        values = source[(*slab[:position], slice(None), *slab[position:])]
        with np.errstate(all="ignore"):
            (mean, std), (log_mean, log_std) = (_mean_and_std(own, position) for own in (values, np.log(values)))
        for target, result in zip(targets, (mean, std, np.exp(log_mean), log_std)):
            target[slab or ...] = result


def _mean_and_std(values: FloatArray, axis: int) -> tuple[FloatArray, FloatArray]:
    mean = values.mean(axis=axis, keepdims=True)
    return mean.squeeze(axis), np.sqrt(((values - mean) ** 2).sum(axis=axis) / np.float64(values.shape[axis] - 1))
