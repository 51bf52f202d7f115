"""Reading parts of a dataset that may be too large to hold."""

import json
import math
from functools import cached_property
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray, expand
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import units
from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.slabs import SLAB_VALUES

#: Positions by dimension.
Place = dict[str, int]
CASE, DRAW = "case", "draw"
_READ_VALUES = SLAB_VALUES
#: So many values are kept once read, since findings and figures would each unpack them again.
_KEPT_VALUES = 20_000_000


class Results:
    def __init__(self, dataset: Any) -> None:
        self.dataset = dataset
        self.kind: str = dataset.kind
        self.settings: dict[str, Any] = json.loads(dataset.settings)
        self.status: IntArray = np.asarray(dataset["status"][...])
        self.axes: tuple[str, ...] = dataset["status"].dimensions
        self.labels = {dim: netcdf.labels_of(dataset, dim) for dim in dataset.dimensions}
        self.names = netcdf.result_names(dataset)
        self._dims = {name: own.dimensions for name, own in dataset.variables.items()}
        self._kept: dict[str, FloatArray] = {}
        self._units = {name: getattr(own, "units", "1") for name, own in dataset.variables.items()}
        self._beside: dict[str, list[Any]] = {}
        #: The variables that have a value at each point, unlike statistics over draws or records.
        self.by_point = [name for name in self.names if self.dims(name)[: len(self.axes)] == self.axes]

    def dims(self, name: str) -> tuple[str, ...]:
        return self._dims[name]

    def inner(self, name: str) -> tuple[str, ...]:
        return tuple(dim for dim in self.dims(name) if dim not in self.axes)

    def unit(self, name: str) -> str:
        return "" if self._units[name] == "1" else self._units[name]

    def stored(self, name: str) -> Any:
        """A variable, for slicing."""
        room = _KEPT_VALUES - sum(own.size for own in self._kept.values())
        if name not in self._kept and math.prod(len(self.labels[dim]) for dim in self.dims(name)) <= room:
            self._kept[name] = np.asarray(self.dataset[name][...])
        return self._kept[name] if name in self._kept else self.dataset[name]

    def description(self, name: str) -> str:
        return self.dataset[name].long_name

    def beside(self, dim: str) -> list[str]:
        """The settings of cases and draws, and the names of storeys."""
        return netcdf.coordinates_along(self.dataset, dim)

    def labels_of(self, name: str) -> list[Any]:
        """Of a dimension, or of what stands beside one."""
        if name not in self.labels and name not in self._beside:
            self._beside[name] = netcdf.labels_of(self.dataset, name)
        return self.labels.get(name) or self._beside[name]

    def is_numeric(self, name: str) -> bool:
        """Cases and draws may be numbered, but have no order."""
        return not (name in (CASE, DRAW) and name in self.axes) and self.dataset[name].dtype is not str

    def is_continuous(self, name: str) -> bool:
        return self.is_numeric(name) and self.dataset[name].dtype.kind == "f"

    def is_error(self, name: str) -> bool:
        """Whether this is another variable's relative error. A standard error is not."""
        compared = name.removesuffix("_error")
        known = name != compared and name in self.names and compared in self.names
        return known and self.unit(name) == "" and self.dims(name) == self.dims(compared)

    def reference(self, name: str) -> str | None:
        return getattr(self.dataset[name], "reference_approach", None)

    def best_approach(self, name: str) -> int:
        """The position of the reference, or else of the most exact approach there is; 0 without approaches."""
        labels = self.labels["approach"] if "approach" in self.dims(name) else [None]
        known = [label for label in (self.reference(name), "complex_modes", "cqc") if label in labels]
        return labels.index(known[0]) if known else len(labels) - 1

    def point(self, index: int) -> Place:
        """Of the flattened grid."""
        return dict(zip(self.axes, map(int, np.unravel_index(index, self.status.shape)))) if self.axes else {}

    def position(self, dim: str, value: Any) -> int | None:
        """Of the label that equals a value, or of the nearest number."""
        labels = self.labels[dim]
        if isinstance(labels[0], str):
            return labels.index(str(value)) if str(value) in labels else None
        try:
            number = units.quantity(value, self.unit(dim)) if isinstance(value, str) else value
            return int(np.abs(np.array(labels) - float(number)).argmin())
        except (InputError, TypeError, ValueError):
            return None

    def take(self, name: str, index: dict[str, IntArray]) -> FloatArray:
        """A variable at ascending positions along each of its dimensions, read in boxes of bounded size."""
        sides = [index[dim] for dim in self.dims(name)]
        shape, stored = self.dataset[name].shape, self.stored(name)
        if isinstance(stored, np.ndarray):
            return np.asarray(stored[np.ix_(*sides)])
        first = next((axis for axis, side in enumerate(sides) if len(side) > 1), len(sides))
        if (
            first == len(sides)
            or int(sides[first][-1] - sides[first][0] + 1) * math.prod(shape[first + 1 :]) <= _READ_VALUES
        ):
            box = np.asarray(stored[tuple(slice(side[0], side[-1] + 1) for side in sides) or ...])
            return box[np.ix_(*(side - side[0] for side in sides))]
        dim = self.dims(name)[first]
        return np.concatenate([self.take(name, index | {dim: half}) for half in np.array_split(index[dim], 2)], first)

    def at(self, name: str, place: Place, *free: str) -> FloatArray:
        """A variable along the `free` dimensions, in that order, and at a place on the others."""
        dims = self.dims(name)
        index = {
            dim: np.arange(len(self.labels[dim])) if dim in free else np.array([place.get(dim, 0)]) for dim in dims
        }
        order = [dims.index(dim) for dim in free if dim in dims]
        values = np.moveaxis(self.take(name, index), order, range(len(order)))
        return values.reshape([len(index[dim]) if dim in dims else 1 for dim in free])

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
        return self.point(int(distance.argmin()))


def spread(length: int, most: int) -> IntArray:
    """At most this many evenly spread positions, both ends among them."""
    return np.unique(np.linspace(0, length - 1, min(length, most)).round().astype(int))
