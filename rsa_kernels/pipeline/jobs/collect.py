"""Collection: pick a study's points out of the blocks, a slab at a time, into one NetCDF file."""

import math
import zlib
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.errors import RunError
from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.over_draws import add_draw_statistics
from rsa_kernels.pipeline.jobs.over_records import SUITE_PATHS, add_suite_statistics
from rsa_kernels.pipeline.jobs.search import add_search_results
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.pipeline.jobs.task import read_task
from rsa_kernels.pipeline.reading.axes import Axis
from rsa_kernels.pipeline.reading.draws import DRAW
from rsa_kernels.pipeline.store.block_files import block_stamp, read_header
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.scope import Demand
from rsa_kernels.pipeline.store.stored_points import StoredPoints
from rsa_kernels.studies.contract import Caution, Layout, Status
from rsa_kernels.studies.kinds.custom import FAILURE_NOTE
from rsa_kernels.studies.own_code.loading import Reads
from rsa_kernels.studies.registry import KINDS


def collect_study(store: Store, study: str) -> None:
    task = read_task(store, study)
    paths, axes = [store.block(task["key"], name) for name in task["blocks"]], list(map(Axis.restored, task["axes"]))
    stamps = {path.stem: block_stamp(path) for path in paths}
    points = StoredPoints(paths, axes, Demand.restored(task["demand"]))
    _raise_if_all_failed(points, task["key"], store)
    if task["definition"]["kind"] == "custom" and not points.status.all():
        _check_outputs(points.layout, task["demand"]["scope"])
    task["inputs"] |= _files_read(points)
    version = task["versions"]["data"]
    folder = store.product(study, "data", version)
    folder.mkdir(parents=True, exist_ok=True)
    with netcdf.create(folder / "data.nc", task, axes, points.layout) as dataset:
        _add_points(dataset, points, axes)
        _add_summaries(dataset, points, axes, KINDS[task["definition"]["kind"]].OVER_SUITE)
        for found in (header.facts["found"] for header in points.headers if header.work.search):
            add_search_results(dataset, points, axes, task["search"], found)
            rounds = (store.block(task["key"], name) for name in found["rounds"])
            stamps |= {path.stem: block_stamp(path) for path in rounds if path.exists()}
    counts = _counts(points.status, points.warning)
    store.publish(
        study, "data", version, {"data.nc": f"{task['name']}/data.nc"}, key=task["key"], blocks=stamps, **counts
    )


def _raise_if_all_failed(points: StoredPoints, key: str, store: Store) -> None:
    """Nothing is kept of a function that fails everywhere, since the cause may lie outside its files."""
    if points.status.all() and (points.status == Status.function_failed).any():
        cause = points.layout.notes[FAILURE_NOTE].split(" | Traceback")[0]
        for path in store.blocks(key):
            if not (header := read_header(path)) or not any(layout.variables for layout in header.layouts):
                path.unlink()
        raise RunError(f"its function failed at every point.\n{cause}")


def _check_outputs(layout: Layout, scope: dict[str, Any]) -> None:
    """What a user's function returns is known only now."""
    for name in sorted(set(scope["variables"] or ()) - layout.variables.keys()):
        raise RunError(f"outputs.variables: its function returned '{name}' at no point. Remove or change it.")
    for dim in ("storey", "location"):
        if (wanted := scope[f"{dim}s"]) and not layout.labels.get(dim):
            raise RunError(f"outputs.{dim}s: its function returned no {dim} {wanted[0]}. Remove or change it.")


def _files_read(points: StoredPoints) -> dict[str, str]:
    """What a user's function opened, which every block must have seen alike."""
    read: Reads = {}
    for name, digest in (item for header in points.headers for item in header.facts["read"].items()):
        if read.setdefault(name, digest) != digest:
            raise RunError(f"{name} was changed during the run, so points would be mixed. Run again.")
    return {name: digest for name, digest in read.items() if digest}


def _add_points(dataset: Any, points: StoredPoints, axes: list[Axis]) -> None:
    names, shape = tuple(axis.name for axis in axes), tuple(len(axis.labels) for axis in axes)
    for name, variable in points.layout.variables.items():
        pieces = list(slabs(shape, math.prod(points.layout.shape(name))))
        compress = len(pieces) < 2 or _shrinks(points.gather(name, pieces[(len(pieces) - 1) // 2]))
        target = netcdf.add_variable(dataset, name, names, variable, compress=compress)
        for slab in pieces:
            target[slab or ...] = points.gather(name, slab)
    shown = tuple(map(slice, shape))
    netcdf.add_flags(dataset, names, points.status[shown], points.warning[shown])


def _shrinks(values: FloatArray) -> bool:
    """Whether compression would save half. It takes most of a large collection's time, and full digits defy it."""
    stretches = np.concatenate([own[:4000] for own in np.array_split(values.ravel(), 10)])
    sample = stretches.view(np.uint8).reshape(-1, 8).T  # as HDF5 shuffles bytes
    return len(zlib.compress(sample.tobytes(), 1)) < sample.size / 2


def _add_summaries(dataset: Any, points: StoredPoints, axes: list[Axis], over_suite: tuple[str, ...]) -> None:
    names, variables = tuple(axis.name for axis in axes), points.layout.variables
    if DRAW in names:
        add_draw_statistics(dataset, points, axes)
    for axis in [axis for axis in axes if axis.of_grid and axis.columns[0].path in SUITE_PATHS][:1]:
        for name in filter(variables.__contains__, over_suite):
            add_suite_statistics(dataset, name, variables[name], names, axis.name)


def _counts(status: IntArray, warning: IntArray) -> dict[str, dict[str, int]]:
    flagged = {own.name: int((status == own).sum()) for own in Status if own}
    cautions = {str(own.name): int(np.count_nonzero(warning & own)) for own in Caution}
    return {"flagged": {k: n for k, n in flagged.items() if n}, "cautions": {k: n for k, n in cautions.items() if n}}
