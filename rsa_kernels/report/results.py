"""Reading parts of a dataset that may be too large to hold, and naming them for people."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray, expand
from rsa_kernels.pipeline.jobs import netcdf

#: Positions by dimension.
Place = dict[str, int]
_READ_VALUES = 4_000_000
_UNITS = {"1": "", "m s-2": "m/s²", "m/s^2": "m/s²", "m s-1": "m/s", "rad s-1": "rad/s", "rad2 s-2": "rad²/s²"}


class Results:
    def __init__(self, dataset: Any) -> None:
        self.dataset = dataset
        self.status: IntArray = np.asarray(dataset["status"][...])
        self.axes: tuple[str, ...] = dataset["status"].dimensions
        self.labels = {dim: netcdf.labels_of(dataset, dim) for dim in dataset.dimensions}
        self.names = netcdf.result_names(dataset)

    def dims(self, name: str) -> tuple[str, ...]:
        return self.dataset[name].dimensions

    def unit(self, name: str) -> str:
        unit = getattr(self.dataset[name], "units", "")
        return _UNITS.get(unit, unit)

    def description(self, name: str) -> str:
        return self.dataset[name].long_name

    def is_numeric(self, dim: str) -> bool:
        return not isinstance(self.labels[dim][0], str)

    def is_error(self, name: str) -> bool:
        """Whether this is another variable's relative error. A standard error is not."""
        return name.endswith("_error") and name.removesuffix("_error") in self.names and self.unit(name) == ""

    def reference(self, name: str) -> str | None:
        return getattr(self.dataset[name], "reference_approach", None)

    def best_approach(self, name: str) -> int:
        """The position of the reference, or else of the most exact approach there is."""
        labels = self.labels["approach"]
        known = [label for label in (self.reference(name), "complex_modes", "cqc") if label in labels]
        return labels.index(known[0]) if known else len(labels) - 1

    def label(self, dim: str, index: int) -> str:
        value = self.labels[dim][index]
        return value if isinstance(value, str) else f"{value:.6g} {self.unit(dim)}".strip()

    def where(self, place: Place) -> str:
        return ", ".join(f"{dim} {self.label(dim, index)}" for dim, index in place.items())

    def take(self, name: str, index: dict[str, IntArray]) -> FloatArray:
        """A variable at ascending positions along each of its dimensions, read in boxes of bounded size."""
        sides = [index[dim] for dim in self.dims(name)]
        if math.prod(int(side[-1] - side[0]) + 1 for side in sides) <= _READ_VALUES:
            box = np.asarray(self.dataset[name][tuple(slice(side[0], side[-1] + 1) for side in sides) or ...])
            return box[np.ix_(*(side - side[0] for side in sides))]
        axis, dim = next((axis, dim) for axis, dim in enumerate(self.dims(name)) if len(index[dim]) > 1)
        return np.concatenate([self.take(name, index | {dim: half}) for half in np.array_split(index[dim], 2)], axis)

    def first_modes(self, name: str, point: Place, count: int) -> FloatArray:
        index = {axis: np.array([at]) for axis, at in point.items()}
        return self.take(name, index | {"mode": np.arange(len(self.labels["mode"]))[:count]}).ravel()

    def has_mean_over(self, name: str, dim: str | None) -> bool:
        """Whether this dimension runs over a suite of records, whose mean the dataset holds."""
        return dim is not None and f"{name}_mean" in self.names and dim not in self.dims(f"{name}_mean")

    @cached_property
    def middle(self) -> Place:
        """The good point nearest the middle of the grid."""
        shape = self.status.shape
        distance = np.where(self.status == 0, np.float32(0), np.float32(len(shape) + 1))
        for axis, length in enumerate(shape):
            distance += expand(np.abs(np.arange(length) - length // 2) / length, len(shape) - 1 - axis)
        return dict(zip(self.axes, map(int, np.unravel_index(distance.argmin(), shape))))


def spread(length: int, most: int) -> IntArray:
    """At most this many evenly spread positions, both ends among them."""
    return np.unique(np.linspace(0, length - 1, min(length, most)).round().astype(int))
