"""A study's `search`, as one job. Each round is a block in the store, so a search that was cut short goes on."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.errors import InputError, RunError, suggest
from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.pipeline.jobs.valleys import descend
from rsa_kernels.pipeline.reading.axes import Axis, Column, Side
from rsa_kernels.pipeline.reading.search import Search, label_of
from rsa_kernels.pipeline.store.block_files import Work, is_intact, read_header, write_block
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.scope import Demand
from rsa_kernels.pipeline.store.stored_points import Slab, StoredPoints
from rsa_kernels.studies.own_code.loading import Reads, changed_files
from rsa_kernels.studies.settings.values import rounded

#: A value, and its label on each axis and dimension.
Best = tuple[float, dict[str, Any]]


def run_search(store: Store, task: dict[str, Any], work: Work, compute: Callable[[Work], None]) -> None:
    rounds = _Rounds(store, task, work, compute)
    options = math.prod(axis.size for axis in rounds.others)
    if rounds.search.ranges:  # Otherwise the study's own points are all that there is to try.
        descend(rounds.evaluate, len(rounds.search.ranges), options, rounds.search.evaluations)
    found = {"best": rounds.best, "evaluations": len(rounds.seen), "rounds": rounds.names}
    write_block(store.block(task["key"], work.name(task["key"])), work, [], found=found, read=rounds.read)


class _Rounds:
    def __init__(self, store: Store, task: dict[str, Any], work: Work, compute: Callable[[Work], None]) -> None:
        spec = dict(work.search or {})
        self._store, self._key, self._scope, self._compute = store, task["key"], work.scope, compute
        self._script = Path(task["script"] or "")
        self.read: Reads = {}
        self._paths: dict[str, str] = spec.pop("paths")
        self.others = list(map(Axis.restored, spec.pop("others")))
        self.search = Search(**spec)
        self.seen: dict[tuple[Any, ...], float] = {}
        self.names: list[str] = []
        self.best: Best | None = None

    def evaluate(self, places: FloatArray, options: IntArray) -> FloatArray:
        spanned = (_values(self.search.ranges[name], own) for name, own in zip(sorted(self._paths), places.T))
        points = list(zip(options.tolist(), *spanned))
        if new := [point for point in dict.fromkeys(points) if point not in self.seen]:
            self.seen.update(zip(new, self._round(new).tolist()))
        return np.array([self.seen[point] for point in points])

    def _round(self, new: list[tuple[Any, ...]]) -> FloatArray:
        options, *spanned = map(list, zip(*new))
        positions = np.unravel_index(options, [axis.size for axis in self.others]) if self.others else ()
        side: Side = {
            self._paths[name]: [[value] for value in own] if self.search.ranges[name]["listed"] else own
            for name, own in zip(sorted(self._paths), spanned)
        }
        for axis, own in zip(self.others, positions):
            side |= axis.side(own.tolist())
        points = self._stored(side)
        values, at = least_by_point(points, self.search, ())
        if not np.isnan(values).all() and (self.best is None or np.nanmin(values) < self.best[0]):
            best = int(np.nanargmin(values))
            place = {name: own[best] for name, own in zip(sorted(self._paths), spanned)}
            place |= {axis.name: axis.labels[own[best]] for axis, own in zip(self.others, positions)}
            self.best = float(values[best]), place | at(best)
        return values

    def _stored(self, side: Side) -> StoredPoints:
        work = Work([[side]], self._scope)
        path = self._store.block(self._key, work.name(self._key))
        header = read_header(path)
        if header is None or not is_intact(path) or changed_files(header.facts["read"], self._script):
            self._compute(work)
        self.names.append(path.stem)
        axis = Axis("", [Column(name, (name,), own, own) for name, own in side.items()], [])
        points = StoredPoints([path], [axis], Demand(self._scope, []))
        self.read |= points.headers[0].facts["read"]
        return points


def _values(span: dict[str, Any], shares: FloatArray) -> list[Any]:
    low, high = span["low"], span["high"]
    values = low * (high / low) ** shares if span["log"] else low + shares * (high - low)
    return np.rint(values).astype(int).tolist() if span["whole"] else list(map(rounded, values.tolist()))


def least_by_point(
    points: StoredPoints, search: Search, slab: Slab
) -> tuple[FloatArray, Callable[[int], dict[str, Any]]]:
    """Each point's least signed value over the dimensions not held, and a function that gives the labels there."""
    count, layout = np.size(points.status[slab]), points.layout
    if search.variable not in layout.variables:
        return np.full(count, np.nan), lambda index: {}
    labels = {dim: layout.labels[dim] for dim in layout.variables[search.variable].dims}
    for dim in labels.keys() & search.held.keys():
        try:
            labels[dim] = [label_of(search.held[dim], labels[dim])]
        except InputError:  # These points lack the label, which others may have.
            labels[dim] = [search.held[dim]]
    values = search.sign * points.gather(search.variable, slab, labels).reshape(count, -1)

    def at(index: int) -> dict[str, Any]:
        place = np.unravel_index(np.nanargmin(values[index]), list(map(len, labels.values())))
        return {dim: own[position] for (dim, own), position in zip(labels.items(), place)}

    return np.fmin.reduce(values, axis=1), at


def add_search_results(
    dataset: Any, points: StoredPoints, axes: list[Axis], spec: dict[str, Any], found: dict[str, Any]
) -> None:
    """The better of what the search found and the study's own points."""
    search, layout = Search(**spec), points.layout
    if search.variable not in layout.variables and layout.variables:
        raise RunError(f"search: the results have no '{search.variable}'. {suggest(search.variable, layout.variables)}")
    variable = layout.variables.get(search.variable)
    dims = [*(axis.name for axis in axes), *(variable.dims if variable else ())]
    for name in search.held.keys() - set(dims) if variable else ():
        raise RunError(f"search.at: '{search.variable}' has no dimension '{name}'. {suggest(name, dims)}")
    candidates = [*([found["best"]] if found["best"] else []), *_on_the_axes(points, axes, search)]
    for dim in () if candidates else search.held.keys() & layout.labels.keys():
        try:
            label_of(search.held[dim], layout.labels[dim])
        except InputError as error:
            raise RunError(f"search.at.{dim}: {error}") from None
    value, place = min(candidates, key=lambda best: best[0], default=(math.nan, {}))
    words = f"{'least' if search.sign > 0 else 'largest'} {variable.description if variable else search.variable} found"
    target = netcdf.add_scalar(dataset, "search_value", search.sign * value, words, variable.unit if variable else "")
    target.setncatts({"variable": search.variable, "goal": "least" if search.sign > 0 else "largest"})
    target.setncatts({"over": " ".join(search.ranges), "comment": "The most extreme value found, and no proof."})
    for dim in dims:
        unit = getattr(dataset[dim], "units", "")
        netcdf.add_scalar(dataset, f"search_at_{dim}", place.get(dim, math.nan), f"{dim} at the {words}", unit)
    netcdf.add_scalar(dataset, "search_evaluations", found["evaluations"], "points that the search tried", "")


def _on_the_axes(points: StoredPoints, axes: list[Axis], search: Search) -> list[Best]:
    starts = [axis.labels.index(search.held[axis.name]) if axis.name in search.held else 0 for axis in axes]
    shape = tuple(1 if axis.name in search.held else len(axis.labels) for axis in axes)
    inner = math.prod(points.layout.shape(search.variable)) if search.variable in points.layout.variables else 1
    found = []
    for local in slabs(shape, inner):
        slab = tuple(slice(start + part.start, start + part.stop) for start, part in zip(starts, local))
        values, at = least_by_point(points, search, slab)
        if not np.isnan(values).all():
            index = np.unravel_index(best := int(np.nanargmin(values)), [part.stop - part.start for part in slab])
            place = {axis.name: axis.labels[part.start + own] for axis, part, own in zip(axes, slab, index)}
            found.append((float(values[best]), place | at(best)))
    return found
