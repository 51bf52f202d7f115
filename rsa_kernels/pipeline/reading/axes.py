"""The axes of a study's points. A grid, a table of cases and random draws all end as these."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rsa_kernels.pipeline.reading.document import KeyPath

#: Some positions of an axis: the values of each of its settings, by dotted path.
Side = dict[str, list[Any]]


@dataclass(frozen=True)
class Column:
    """One setting's value at each position of an axis."""

    name: str  # the key as it was written
    path: KeyPath
    values: list[Any]  # validated, as JSON; a file is its digest
    labels: list[Any]  # the same for people: all numbers, or all text
    unit: str = ""

    @property
    def dotted(self) -> str:
        return ".".join(map(str, self.path))

    @cached_property
    def numeric(self) -> bool:
        return are_numbers(self.values)


@dataclass(frozen=True)
class Axis:
    """A dimension of the results. An axis of a grid has one column, which has its name.

    Positions past the last label are computed but are not in the dataset: they serve sensitivity indices.
    """

    name: str
    columns: list[Column]
    labels: list[Any]

    @property
    def size(self) -> int:
        return len(self.columns[0].values)

    @property
    def of_grid(self) -> bool:
        return self.name == self.columns[0].name

    def side(self, positions: Iterable[int]) -> Side:
        places = list(positions)
        return {column.dotted: [column.values[at] for at in places] for column in self.columns}

    def stored(self) -> dict[str, Any]:
        """As JSON, without labels that only repeat the values."""
        columns = [
            {"name": own.name, "path": own.path, "values": own.values, "unit": own.unit}
            | ({} if own.labels is own.values else {"labels": own.labels})
            for own in self.columns
        ]
        return {"name": self.name, "columns": columns} | ({} if self.of_grid else {"labels": self.labels})

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "Axis":
        columns = [
            Column(**{"labels": own["values"]} | own | {"path": tuple(own["path"])}) for own in stored["columns"]
        ]
        return cls(stored["name"], columns, stored.get("labels", columns[0].labels))


def columns_of(axes: Iterable[Axis]) -> list[Column]:
    return [column for axis in axes for column in axis.columns]


def are_numbers(values: Iterable[Any]) -> bool:
    return set(map(type, values)) <= {int, float}


def identities(columns: Iterable[Sequence[Any]]) -> Iterable[tuple[Any, ...]]:
    """For each position of some columns of values: what makes two positions the same point."""
    return zip(*(values if are_numbers(values) else map(identity, values) for values in columns))


def identity(value: Any) -> Any:
    """What makes two values of an axis the same point."""
    return value if type(value) in (int, float) else json.dumps(value, sort_keys=True)


def coordinate(values: list[Any]) -> list[Any]:
    """Labels for validated values: numbers if all are, else text."""
    values = [value[0] if isinstance(value, list) and len(value) == 1 else value for value in values]
    if are_numbers(values):
        return values
    return [value if isinstance(value, str) else json.dumps(_brief(value), ensure_ascii=False) for value in values]


def coordinate_with_gaps(values: list[Any]) -> list[Any]:
    """As `coordinate`, where some positions need have no value: there it is NaN among numbers, and else empty."""
    given = coordinate([value for value in values if value is not None])
    gap, labels = math.nan if given and are_numbers(given) else "", iter(given)
    return [gap if value is None else next(labels) for value in values]


def _brief(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _brief(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_brief(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
