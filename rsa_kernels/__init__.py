"""Parametric studies of seismic response spectrum analysis.

The kernels are in `structures`, `motion`, `dynamics` and `methods`. Only names in an `__all__` are public.
"""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rsa_kernels.errors import InputError, RunError

if TYPE_CHECKING:
    import xarray as xr

__version__ = "0.2.0"
__all__ = ["InputError", "RunError", "open_results", "run_study"]


def run_study(
    study: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] = "results",
    *,
    cores: int | None = None,
    profile: str | None = None,
) -> dict[str, "xr.Dataset"]:
    """Bring `out` up to date with a study file, or a mapping like one, and return its datasets by study.

    Raises InputError before anything runs if the study is wrong, and RunError if a job fails.
    """
    from rsa_kernels.pipeline.jobs.netcdf import open_dataset
    from rsa_kernels.pipeline.running.run import run
    from rsa_kernels.pipeline.running.snakemake_options import Executor

    return {name: open_dataset(Path(out, name, "data.nc")) for name in run(study, out, Executor(profile, (), cores))}


def open_results(
    folder: str | os.PathLike[str] = "results", *, load: bool = True, removed: bool | None = None
) -> dict[str, "xr.Dataset"]:
    """The datasets in an output folder (or in one study's folder), by study. `load=False` reads them lazily.

    A study that has left its study file comes with the attribute `removed` and a warning. `removed=False` leaves such
    studies out, and `removed=True` takes them without the warning.
    """
    from rsa_kernels.pipeline.jobs.netcdf import open_dataset
    from rsa_kernels.pipeline.store.notices import REMOVED

    files = sorted(filter(Path.is_file, [*Path(folder).glob("*/data.nc"), Path(folder, "data.nc")]))
    if not files:
        raise InputError(f"{folder}: it holds no results. Give the folder that a run wrote.")
    datasets = {}
    for file in files:
        name, left = file.absolute().parent.name, REMOVED.stands_in(file.parent)
        if left and removed is False:
            continue
        datasets[name] = open_dataset(file, load=load)
        if left:
            datasets[name].attrs["removed"] = REMOVED.text
            if removed is None:
                warnings.warn(f"{file.parent}: {REMOVED.text} removed=False leaves it out.", stacklevel=2)
    return datasets
