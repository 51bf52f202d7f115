"""Statistics over an axis of records."""

from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.studies.contract import Variable

#: An axis of one of these settings runs over a suite.
SUITE_PATHS = (("motion", "file"), ("motion", "sample"))


def add_suite_statistics(dataset: Any, name: str, variable: Variable, axes: tuple[str, ...], suite: str) -> None:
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
