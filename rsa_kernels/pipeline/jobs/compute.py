"""Computing a block: batches of points go through their kind, and come back as rows."""

import ctypes
import logging
import math
import platform
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.dynamics.across_points import study_of
from rsa_kernels.dynamics.sharing import sharing
from rsa_kernels.errors import InputError
from rsa_kernels.pipeline.jobs.batches import Batch, tiles
from rsa_kernels.pipeline.jobs.search import run_search
from rsa_kernels.pipeline.jobs.task import read_task, snapshots
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.pipeline.reading.validation import validate, with_values
from rsa_kernels.pipeline.store.block_files import Part, Work, write_block
from rsa_kernels.pipeline.store.boxes import ValueBox, shape_of
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.models import Shelf
from rsa_kernels.pipeline.store.scope import Scope
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.contract import Flagged, Layout, Outcome, Status
from rsa_kernels.studies.kinds.custom import Custom
from rsa_kernels.studies.own_code.loading import Reads
from rsa_kernels.studies.structural import WithStructure

_LOG = logging.getLogger(__name__)
#: The batched settings on which the form of a structure can depend.
_FORMING = ("structure.frames.", "structure.floors.", "structure.mass_offset_")
Arrays = dict[str, FloatArray]


def compute_block(store: Store, name: str) -> None:
    _reuse_freed_memory()
    task = read_task(store, name)
    work = Work.restored(task["work"])
    if work.search:
        run_search(store, task, work, lambda own: _compute(store, task, own))
    else:
        _compute(store, task, work)


def _compute(store: Store, task: dict[str, Any], work: Work) -> None:
    groups: dict[str, list[Part]] = {}
    read: Reads = {}
    validated = partial(validate, files=snapshots(store), models=Shelf.planned(store))
    start, began, name = 0, time.perf_counter(), work.name(task["key"])
    # Flagged points may divide by zero; what comes out is checked instead.
    with np.errstate(all="ignore"), study_of(task["points"]):
        for box in work.boxes:
            for part in _compute_box(task, box, work.scope, start, validated, read):
                groups.setdefault(repr(part.layout), []).append(part)
            start += math.prod(shape_of(box))
    print(f"block {name}: {start} points took {time.perf_counter() - began:.3f} s in the kernels", file=sys.stderr)
    parts = [Part(group[0].layout, _joined([part.arrays for part in group])) for group in groups.values()]
    write_block(store.block(task["key"], name), work, parts, read=read)


def _reuse_freed_memory() -> None:
    """glibc hands large arrays back to the system at once, and a batch then spends a fifth of its time faulting."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3
        ctypes.CDLL(None).mallopt(trim_threshold, 200_000_000)
        ctypes.CDLL(None).mallopt(mmap_threshold, 32_000_000)


def _compute_box(
    task: dict[str, Any], box: ValueBox, scope: Scope, start: int, validated: Callable[[Any], Study], read: Reads
) -> Iterator[Part]:
    """One part for each combination of the values that cannot be batched. `read` gains what a user's code opens."""
    paths = {name: tuple(path) for name, path in task["paths"].items()}
    exact = object if task["script"] else float  # A user's function gets whole numbers as they were written.
    definition = task["definition"] | {"outputs": scope.outputs}

    def settings(batch: Batch) -> Study:
        return validated(with_values(definition, ((paths[name], own) for name, own in batch.first.items())))

    def parts(batch: Batch) -> Iterator[Part]:
        arrays, rows = {paths[name]: own for name, own in batch.arrays.items()}, start + batch.rows
        try:
            study, whole, layout = _within(settings(batch), scope)
        except InputError as error:
            _LOG.warning("invalid settings at %s: %s", batch.first, error)
            empty = Layout({}, {}, {"invalid_settings": str(error)})
            yield Part(empty, _rows(_flagged(Status.invalid_settings), empty, empty, len(rows)) | {"row": rows})
            return
        size = study.cost(layout).batch if arrays else 1
        chunks = np.array_split(np.arange(len(rows)), -(-len(rows) // size))
        if isinstance(study, Custom):
            script = Path(task["script"])
            for chunk in chunks:
                yield from _own_parts(study, script, {p: own[chunk] for p, own in arrays.items()}, rows[chunk])
            read.update(study.files_read(script))
            return
        results = _blank(whole, layout, len(rows))
        for chunk in chunks:
            _compute_batch(study, whole, layout, arrays, chunk, results)
        yield Part(replace(layout, labels=_with_approaches(layout, whole)), results | {"row": rows})

    for tile in tiles(box, task["batched"], task["tile"], exact):
        with sharing() if task["tile"] else nullcontext():
            for batch in (alike for mixed in tile for alike in _sorted_out(mixed, settings, paths)):
                yield from parts(batch)


def _sorted_out(batch: Batch, settings: Callable[[Batch], Study], paths: dict[str, KeyPath]) -> list[Batch]:
    """A batch apart by the form of its structures. One that is unlike any other is given its plain settings."""
    if not any(name.startswith(_FORMING) for name in batch.arrays):
        return [batch]
    try:
        structure = cast(WithStructure, settings(batch)).structure
        arrays = {paths[name][1:]: own for name, own in batch.arrays.items() if paths[name][0] == "structure"}
        count = batch.places.shape[1]
        chunks = np.array_split(np.arange(count), -(-count // structure.forms_at_once()))
        found = [with_values(structure, ((path, own[at]) for path, own in arrays.items())).forms() for at in chunks]
    except InputError:
        return [batch]
    forms = np.concatenate([np.broadcast_to(own, len(at)) for own, at in zip(found, chunks)])
    alone = [replace(batch.take(at), arrays={}) for at in np.flatnonzero(forms < 0)[:, None]]
    return [batch.take(np.flatnonzero(forms == form)) for form in np.unique(forms[forms >= 0])] + alone


def _own_parts(study: Custom, script: Path, arrays: dict[KeyPath, FloatArray], rows: IntArray) -> Iterator[Part]:
    for group in with_values(study, arrays.items()).groups(len(rows), script):
        layout = study.kept(group.layout)
        found = _rows(group.outcome, group.layout, layout, len(group.points))
        yield Part(replace(layout, labels=_with_approaches(layout, group.layout)), found | {"row": rows[group.points]})


def _within(study: Study, scope: Scope) -> tuple[Study, Layout, Layout]:
    """The study with only the approaches in scope, if they can run alone; its whole layout; and what is kept of it."""
    whole = study.layout()
    kept, approaches = study.kept(whole), whole.labels.get("approach", [])
    if scope.approaches and set(scope.approaches) < set(approaches):
        with suppress(InputError):
            fewer = study.model_copy(update={"approaches": [name for name in approaches if name in scope.approaches]})
            own = fewer.layout()
            variables = {name: variable for name, variable in own.variables.items() if name in kept.variables}
            labels = {dim: own.labels[dim] if dim == "approach" else kept.labels[dim] for dim in kept.labels}
            return fewer, own, replace(kept, variables=variables, labels=labels)
    return study, whole, kept


def _with_approaches(layout: Layout, whole: Layout) -> dict[str, list[Any]]:
    """Warnings are stored by approach even where no kept variable is."""
    return layout.labels | {dim: own for dim, own in whole.labels.items() if dim == "approach"}


def _compute_batch(
    study: Study, whole: Layout, layout: Layout, arrays: dict[KeyPath, FloatArray], chunk: IntArray, results: Arrays
) -> None:
    """Fill in a `chunk` of consecutive rows of the `results`."""
    try:
        outcome = with_values(study, ((path, values[chunk]) for path, values in arrays.items())).compute(layout)
    except Flagged as flag:
        outcome = _flagged(flag.status)
    except (np.linalg.LinAlgError, ArithmeticError) as error:
        if len(chunk) > 1:  # Halve the batch until the point that breaks it stands alone.
            for half in np.array_split(chunk, 2):
                _compute_batch(study, whole, layout, arrays, half, results)
            return
        _LOG.warning("numerical failure: %s", error)
        outcome = _flagged(Status.numerical_failure)
    _fill({name: own[chunk[0] : chunk[-1] + 1] for name, own in results.items()}, outcome, whole, layout)


def _flagged(status: Status) -> Outcome:
    return Outcome(status=np.array(int(status)))


def _rows(outcome: Outcome, whole: Layout, layout: Layout, count: int) -> Arrays:
    found = _blank(whole, layout, count)
    _fill(found, outcome, whole, layout)
    return found


def _blank(whole: Layout, layout: Layout, count: int) -> Arrays:
    found = {name: np.empty((count, *layout.shape(name))) for name in layout.variables}
    warning = np.empty((count, len(whole.labels.get("approach", [""]))), np.int16)
    return found | {"status": np.empty(count, np.int8), "warning": warning}


def _fill(found: Arrays, outcome: Outcome, whole: Layout, layout: Layout) -> None:
    """Each kept variable as (point, ...), with NaN at flagged points."""
    status = found["status"]
    status[:] = outcome.status
    for name, variable in layout.variables.items():
        values = np.asarray(outcome.values[name] if outcome.values else np.nan, dtype=float)
        for axis, dim in enumerate(variable.dims if outcome.values else (), -len(variable.dims)):
            if values.shape[axis] != len(layout.labels[dim]):
                values = values.take([whole.labels[dim].index(label) for label in layout.labels[dim]], axis)
        found[name][:] = values
        status[(status == 0) & np.isinf(found[name]).reshape(len(status), -1).any(axis=1)] = Status.numerical_failure
    for name in layout.variables:
        found[name][status != 0] = np.nan
    cautions = [
        outcome.cautions | outcome.approach_cautions.get(name, 0) for name in whole.labels.get("approach", [""])
    ]
    found["warning"][:] = np.transpose([np.where(status == 0, own, 0) for own in cautions])


def _joined(pieces: list[Arrays]) -> Arrays:
    return pieces[0] if len(pieces) == 1 else {name: np.concatenate([p[name] for p in pieces]) for name in pieces[0]}
