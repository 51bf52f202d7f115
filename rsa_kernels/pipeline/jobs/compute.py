"""Computing a block: batches of points go through their kind, and come back as rows."""

import ctypes
import itertools
import json
import logging
import platform
import sys
import time
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray, ratio
from rsa_kernels.errors import InputError
from rsa_kernels.pipeline.jobs.task import read_task, snapshots
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.pipeline.reading.validation import Files, validate, with_values
from rsa_kernels.pipeline.store.block_files import Part, ValueBox, write_block
from rsa_kernels.pipeline.store.boxes import size_of
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.contract import Flagged, Layout, Outcome, Status

_LOG = logging.getLogger(__name__)
Arrays = dict[str, FloatArray]


def compute_block(store: Store, name: str) -> None:
    _reuse_freed_memory()
    task = read_task(store, name)
    groups: dict[str, list[Part]] = {}
    start, began = 0, time.perf_counter()
    with np.errstate(all="ignore"):  # Flagged points may divide by zero; what comes out is checked instead.
        for box in task["boxes"]:
            for part in _compute_box(task, box, start, snapshots(store)):
                groups.setdefault(json.dumps(asdict(part.layout)), []).append(part)
            start += size_of(list(box.values()))
    print(f"block {name}: {start} points took {time.perf_counter() - began:.3f} s in the kernels", file=sys.stderr)
    parts = [Part(group[0].layout, _joined([part.arrays for part in group])) for group in groups.values()]
    write_block(store.block(task["key"], name), task["boxes"], parts)


def _reuse_freed_memory() -> None:
    """glibc hands large arrays back to the system at once, and a batch then spends a fifth of its time faulting."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3
        ctypes.CDLL(None).mallopt(trim_threshold, 200_000_000)
        ctypes.CDLL(None).mallopt(mmap_threshold, 32_000_000)


def _compute_box(task: dict[str, Any], box: ValueBox, start: int, files: Files) -> Iterator[Part]:
    """One part for each combination of the values that cannot be batched."""
    names = sorted(box)
    paths = {name: tuple(task["paths"][name]) for name in names}
    batched = [name for name in names if name in task["batched"]]
    looped = [name for name in names if name not in batched]
    rows = start + np.arange(size_of(list(box.values()))).reshape([len(box[name]) for name in names])
    rows = rows.transpose([names.index(name) for name in looped + batched]).reshape(
        size_of([box[n] for n in looped]), -1
    )
    mesh = np.meshgrid(*(np.array(box[name], dtype=float) for name in batched), indexing="ij")
    arrays = {paths[name]: values.ravel() for name, values in zip(batched, mesh)}
    for own_rows, values in zip(rows, itertools.product(*(box[name] for name in looped))):
        changes = [(paths[name], box[name][0]) for name in batched] + [(paths[n], v) for n, v in zip(looped, values)]
        try:
            study = validate(with_values(task["definition"], changes), files)
            whole = study.layout()
            layout = study.kept(whole)
        except InputError as error:
            _LOG.warning("invalid settings at %s: %s", dict(zip(looped, values)), error)
            empty = Layout({}, {})
            yield Part(empty, _rows(_flagged(Status.invalid_settings), empty, empty, len(own_rows)) | {"row": own_rows})
            continue
        chunks = np.array_split(np.arange(len(own_rows)), -(-len(own_rows) // study.cost(layout).batch))
        results = _joined([_compute_batch(study, whole, layout, arrays, chunk) for chunk in chunks])
        yield Part(layout.with_errors(), results | {"row": own_rows})


def _compute_batch(
    study: Study, whole: Layout, layout: Layout, arrays: dict[KeyPath, FloatArray], chunk: IntArray
) -> Arrays:
    try:
        outcome = with_values(study, ((path, values[chunk]) for path, values in arrays.items())).compute(layout)
    except Flagged as flag:
        outcome = _flagged(flag.status)
    except (np.linalg.LinAlgError, ArithmeticError) as error:
        if len(chunk) > 1:  # Halve the batch until the point that breaks it stands alone.
            return _joined([_compute_batch(study, whole, layout, arrays, half) for half in np.array_split(chunk, 2)])
        _LOG.warning("numerical failure: %s", error)
        outcome = _flagged(Status.numerical_failure)
    return _rows(outcome, whole, layout, len(chunk))


def _flagged(status: Status) -> Outcome:
    return Outcome(status=np.array(int(status)))


def _rows(outcome: Outcome, whole: Layout, layout: Layout, count: int) -> Arrays:
    """Each kept variable as (point, ...), with its error, and NaN at flagged points."""
    status, found = np.broadcast_to(outcome.status, count).astype(np.int8), {}
    for name, variable in layout.variables.items():
        values = np.asarray(outcome.values[name] if outcome.values else np.nan, dtype=float)
        for axis, dim in enumerate(variable.dims if outcome.values else (), -len(variable.dims)):
            if values.shape[axis] != len(layout.labels[dim]):
                values = values.take([whole.labels[dim].index(label) for label in layout.labels[dim]], axis)
        found[name] = values = np.broadcast_to(values, (count, *layout.shape(name))).copy()
        status[(status == 0) & np.isinf(values).reshape(count, -1).any(axis=1)] = Status.numerical_failure
    for values in found.values():
        values[status != 0] = np.nan
    for name in layout.with_errors().variables.keys() - found.keys():
        variable, values = layout.variables[name.removesuffix("_error")], found[name.removesuffix("_error")]
        reference = values.take(
            [layout.labels["approach"].index(variable.reference)], 1 + variable.dims.index("approach")
        )
        found[name] = ratio(values, reference) - 1
    cautions = outcome.cautions
    for name in whole.labels.get("approach", ()):
        cautions = cautions | outcome.approach_cautions.get(name, 0)
    return found | {"status": status, "warning": np.where(status == 0, cautions, 0).astype(np.int16)}


def _joined(pieces: list[Arrays]) -> Arrays:
    return pieces[0] if len(pieces) == 1 else {name: np.concatenate([p[name] for p in pieces]) for name in pieces[0]}
