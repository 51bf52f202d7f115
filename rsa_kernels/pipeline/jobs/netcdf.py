"""The stored format of a dataset, and opening one."""

import json
import math
import os
import platform
import shutil
from collections.abc import Iterator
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
    "order": "order of the peak, from the largest",
    "part": "part of the response",
    "shaking": "direction of shaking",
}
_AXES = {"eccentricity": "eccentricity e/r", "frequency_ratio": "frequency ratio Ω", "damping": "damping ratio"}


@contextmanager
def create(path: Path, task: dict[str, Any], layout: Layout) -> Iterator[Any]:
    """A new dataset with its attributes and coordinates."""
    libraries = {name: version(name) for name in ("numpy", "scipy", "numba", "netCDF4", "snakemake")}
    try:
        with netCDF4.Dataset(path, "w") as dataset:
            dataset.setncatts(
                {
                    "Conventions": "CF-1.11",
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
            for axis in task["axes"]:
                name = axis["name"]
                _add_coordinate(dataset, name, axis["labels"], _AXES.get(name, name.replace("_", " ")), axis["unit"])
            for name, labels in layout.labels.items():
                _add_coordinate(dataset, name, labels, _DIMENSIONS.get(name, name.replace("_", " ")), "")
            yield dataset
    except (RuntimeError, PermissionError) as error:  # HDF5 does not say that the disk is full.
        if shutil.disk_usage(path.parent).free < 8 * SLAB_VALUES:
            raise RunError(f"no space left on the device for {path.name} ({error})") from error
        raise


def add_variable(dataset: Any, name: str, axes: tuple[str, ...], variable: Variable) -> Any:
    dims = (*axes, *variable.dims)
    shape = tuple(len(dataset.dimensions[dim]) for dim in dims)
    packing = {"compression": "zlib", "complevel": 1, "chunksizes": slab_shape(shape, SLAB_VALUES)}
    target = dataset.createVariable(name, "f8", dims, fill_value=np.nan, **(packing if math.prod(shape) > 500 else {}))
    target.setncatts(
        {"long_name": variable.description, "units": variable.unit, "ancillary_variables": "status warning"}
    )
    if variable.reference:
        target.reference_approach = variable.reference
    target.set_auto_mask(False)
    if math.prod(shape) > 500:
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


def _add_coordinate(dataset: Any, name: str, labels: list[Any], description: str, unit: str) -> None:
    dataset.createDimension(name, len(labels))
    if isinstance(labels[0], str):
        target = dataset.createVariable(name, str, (name,))
        target[:] = np.array(labels, dtype=object)
    else:
        values = np.array(labels)
        values = values.astype(np.int32) if values.dtype.kind == "i" and np.abs(values).max() < 2**31 else values
        target = dataset.createVariable(name, values.dtype, (name,), fill_value=False)
        target[:], target.units = values, unit or "1"
    target.long_name = description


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
