"""An axis of a study's points, and its labels."""

import json
from dataclasses import dataclass
from typing import Any

from rsa_kernels.pipeline.reading.document import KeyPath


@dataclass(frozen=True)
class Axis:
    name: str
    path: KeyPath
    values: list[Any]  # validated, as JSON; a file is its digest
    labels: list[Any]  # the coordinate: all numbers, or all text
    unit: str = ""
    description: str = ""

    @property
    def dotted(self) -> str:
        return ".".join(map(str, self.path))

    @property
    def numeric(self) -> bool:
        return all(type(value) in (int, float) for value in self.values)


def identity(value: Any) -> Any:
    """What makes two values of an axis the same point."""
    return value if type(value) in (int, float) else json.dumps(value, sort_keys=True)


def coordinate(values: list[Any]) -> list[Any]:
    """Labels for validated values: numbers if all are, else text."""
    values = [value[0] if isinstance(value, list) and len(value) == 1 else value for value in values]
    if all(type(value) in (int, float) for value in values):
        return values
    return [value if isinstance(value, str) else json.dumps(_brief(value), ensure_ascii=False) for value in values]


def _brief(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _brief(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_brief(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
