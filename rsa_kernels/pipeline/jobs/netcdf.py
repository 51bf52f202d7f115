"""The stored format of a dataset, and opening one."""

import json
import math
import os
import platform
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np

from rsa_kernels import __version__
from rsa_kernels._arrays import IntArray
from rsa_kernels.errors import InputError, RunError
from rsa_kernels.pipeline.jobs.slabs import SLAB_VALUES, slab_shape
from rsa_kernels.pipeline.reading.axes import Axis
from rsa_kernels.studies.contract import Caution, Layout, Status, Variable

if TYPE_CHECKING:
    import xarray as xr

#: Raised only when a reader of the old format would misread the new one; `open_dataset` must then migrate.
FORMAT_VERSION = 1

_DIMENSIONS = {
    "approach": "method of analysis",
    "storey": "storey, from the lowest",
    "location": "place in plan",
    "mode": "mode, by ascending frequency",
    "source": "source of variation",
    "per": "what a slope is per unit of",
    "column": "column, as listed",
    "along": "direction of the drift that bends it",
    "shift": "direction in which the centres of mass move",
    "floor": "floor, from the lowest",
    "order": "order of the peak, from the largest",
    "band_frequency": "frequency",
    "part": "part of the response",
    "shaking": "direction of shaking",
    "draw": "random draw",
    "effect": "effect: of the factor alone, or with all its interactions",
    "factor": "drawn setting",
}
_UNITS = {"band_frequency": "Hz", "time": "s"}
_AXES = {"eccentricity": "eccentricity e/r", "frequency_ratio": "frequency ratio Ω", "damping": "damping ratio"}


@contextmanager
def create(path: Path, task: dict[str, Any], axes: Sequence[Axis], layout: Layout) -> Iterator[Any]:
    """A new dataset with its attributes and coordinates."""
    libraries = {name: version(name) for name in ("numpy", "scipy", "numba", "netCDF4", "snakemake")}
    try:
        with netCDF4.Dataset(path, "w") as dataset:
            dataset.setncatts(
                _conventions([*(axis.labels for axis in axes), *layout.labels.values()])
                | {
                    "title": task["name"],
                    "history": f"Computed by rsa-study {__version__}",
                    "format_version": np.int32(FORMAT_VERSION),
                    "kind": task["definition"]["kind"],
                    "settings": json.dumps(task["settings"]),
                    "input_hashes": json.dumps(task["inputs"]),
                    "code_hash": task["source"],
                    "versions": json.dumps({"rsa-study": __version__, "python": platform.python_version()} | libraries),
                }
                | layout.notes
            )
            if task["listed"]:
                dataset.points = json.dumps(task["listed"])
            _add_dimensions(dataset, axes, layout, {} if task["definition"]["kind"] == "custom" else _UNITS)
            yield dataset
    except (RuntimeError, PermissionError) as error:  # HDF5 does not say that the disk is full.
        if shutil.disk_usage(path.parent).free < 8 * SLAB_VALUES:
            raise RunError(f"no space left on the device for {path.name} ({error})") from error
        raise


def _conventions(dimensions: list[list[Any]]) -> dict[str, str]:
    """CF wants numeric coordinates to rise or fall. Axes keep the order given, so not every dataset can claim it."""
    steps = (np.diff(labels) for labels in dimensions if not isinstance(labels[0], str))
    if all((own > 0).all() or (own < 0).all() for own in steps):
        return {"Conventions": "CF-1.11"}
    return {"comment": "An axis is in the order given, which is not sorted. Once it is, the dataset follows CF-1.11."}


def _add_dimensions(dataset: Any, axes: Sequence[Axis], layout: Layout, units: dict[str, str]) -> None:
    for axis in axes:
        add_dimension(dataset, axis.name, axis.labels, axis.columns[0].unit if axis.of_grid else "")
    for name, labels in layout.labels.items():
        add_dimension(dataset, name, labels, units.get(name, ""))
    for axis in (axis for axis in axes if not axis.of_grid):
        for column in axis.columns:
            labels = column.labels[: len(axis.labels)]
            _add_coordinate(dataset, column.name.replace(" ", "_"), axis.name, labels, column.unit).along = axis.name
    for name, own in layout.coordinates.items():
        names = [own.names.get(label, "") for label in layout.labels[own.dim]]
        _add_coordinate(dataset, name, own.dim, names, "").along = own.dim


def add_dimension(dataset: Any, name: str, labels: list[Any], unit: str = "") -> None:
    dataset.createDimension(name, len(labels))
    _add_coordinate(dataset, name, name, labels, unit)


def add_scalar(dataset: Any, name: str, value: Any, description: str, unit: str) -> Any:
    target = dataset.createVariable(name, str if isinstance(value, str) else "i4" if type(value) is int else "f8", ())
    target[...] = value
    target.setncatts({"long_name": description} | ({} if isinstance(value, str) else {"units": unit or "1"}))
    return target


def add_variable(
    dataset: Any, name: str, axes: tuple[str, ...], variable: Variable, *, sliced: bool = True, compress: bool = True
) -> Any:
    """A variable that is `sliced` is written in the slabs that `slabs` gives."""
    dims = (*axes, *variable.dims)
    shape = tuple(len(dataset.dimensions[dim]) for dim in dims)
    packed = sliced and compress and math.prod(shape) > 500
    packing = {"compression": "zlib", "complevel": 1, "chunksizes": slab_shape(shape, SLAB_VALUES)} if packed else {}
    target = dataset.createVariable(name, "f8", dims, fill_value=np.nan, **packing)
    if beside := [own for dim in dims for own in coordinates_along(dataset, dim)]:
        target.coordinates = " ".join(beside)
    target.setncatts({"long_name": variable.description, "units": variable.unit})
    if sliced:
        target.ancillary_variables = "status warning"
    if variable.reference:
        target.reference_approach = variable.reference
    target.set_auto_mask(False)
    if packed:
        target.set_var_chunk_cache(size=1)  # Slabs are whole chunks, and a cache for each variable would add up.
    return target


def add_flags(dataset: Any, axes: tuple[str, ...], status: IntArray, warning: IntArray) -> None:
    for name, values, size, kind, flags, words in (
        ("status", status, "i1", "flag_values", Status, "why a point has no results"),
        ("warning", warning, "i2", "flag_masks", Caution, "why a point's results need care"),
    ):
        target = dataset.createVariable(name, size, axes, compression="zlib" if axes else None, fill_value=False)
        meanings = " ".join(str(flag.name) for flag in flags)
        target.setncatts({"long_name": words, kind: np.array(list(flags), size), "flag_meanings": meanings})
        target[...] = values


def _add_coordinate(dataset: Any, name: str, dim: str, labels: list[Any], unit: str) -> Any:
    if isinstance(labels[0], str):
        target = dataset.createVariable(name, str, (dim,))
        target[:] = np.array(labels, dtype=object)
    else:
        values = np.array(labels)
        values = values.astype(np.int32) if values.dtype.kind == "i" and np.abs(values).max() < 2**31 else values
        target = dataset.createVariable(name, values.dtype, (dim,), fill_value=False)
        target[:], target.units = values, unit or "1"
    target.long_name = (_DIMENSIONS | _AXES).get(name, name.replace("_", " "))
    return target


@contextmanager
def reading(path: Path) -> Iterator[Any]:
    """A dataset for reading in slabs, with NaN left as it is."""
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_mask(False)
        for variable in dataset.variables.values():
            if variable.chunking() not in ("contiguous", None):
                variable.set_var_chunk_cache(size=9 * SLAB_VALUES)
        yield dataset


def labels_of(dataset: Any, dim: str) -> list[Any]:
    return dataset[dim][:].tolist()


def coordinates_along(dataset: Any, dim: str) -> list[str]:
    """What stands beside a dimension's labels: the settings of cases and draws, and the names of storeys."""
    return [name for name, own in dataset.variables.items() if own.dimensions == (dim,) and "along" in own.ncattrs()]


def result_names(dataset: Any) -> list[str]:
    """The variables that are neither coordinates, nor flags, nor a search's."""
    others = {*dataset.dimensions, "status", "warning", *search_names(dataset)}
    return [name for name, own in dataset.variables.items() if name not in others and "along" not in own.ncattrs()]


def search_names(dataset: Any) -> list[str]:
    names = ("search_value", *(f"search_at_{dim}" for dim in dataset.dimensions), "search_evaluations")
    return [name for name in names if name in dataset.variables]


def open_dataset(path: str | os.PathLike[str], *, load: bool = True) -> "xr.Dataset":
    import xarray as xr

    dataset = xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False)
    if (found := dataset.attrs.get("format_version")) is None or found > FORMAT_VERSION:
        dataset.close()
        cause = (
            "it is not from rsa-study" if found is None else f"its format {found} is newer than this release. Upgrade"
        )
        raise InputError(f"{path}: {cause}.")
    if load:
        with dataset:
            dataset.load()
    for variable in dataset.coords.values():  # A remembered string width would cut longer labels on saving.
        variable.encoding.clear()
    return dataset
