"""Points listed by a `grid`: lists, ranges and globs."""

import glob
import re
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels.errors import InputError, SettingError, placed, suggest
from rsa_kernels.pipeline.reading.axes import Column, are_numbers
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.pipeline.reading.listing import Listing
from rsa_kernels.pipeline.reading.targets import Target
from rsa_kernels.studies.settings.parameters import Argument
from rsa_kernels.studies.settings.values import Number, Whole, rounded

MAX_AXIS_VALUES = 1_000_000
MAX_AXES = 12


def grid_listings(specs: Any, folder: Path) -> list[Listing]:
    if not isinstance(specs, dict) or len(specs) > MAX_AXES:
        raise SettingError(
            "grid", f"it must map up to {MAX_AXES} settings to their values, like `damping: [0.02, 0.05]`."
        )
    return [GridAxis(name, spec, folder) for name, spec in specs.items()]


class GridAxis(Listing):
    def __init__(self, name: str, spec: Any, folder: Path) -> None:
        self.name, self.keys, self._spec, self._folder = name, [name], spec, folder
        with placed("grid", name):
            self.count = _count_of(spec)

    def values(self, key: str, target: Target) -> list[Any]:
        values = written_values(self._spec, target, self._folder)
        self.count = len(values)
        return values

    def path_to(self, key: str, index: int | None = None) -> KeyPath:
        listed = index is not None and isinstance(self._spec, list) and len(self._spec) == self.count
        return ("grid", key, index or 0) if listed else ("grid", key)

    def labels(self, columns: list[Column]) -> list[Any]:
        labels, seen = columns[0].labels, set()
        for index, label in enumerate(labels):
            if label in seen:
                raise SettingError(
                    self.path_to(self.name, index), f"the value {label} is repeated. Give each value once."
                )
            seen.add(label)
        return labels


def _count_of(spec: Any) -> int:
    """How many values an axis has, found without making them."""
    if isinstance(spec, dict):
        for key in spec.keys() - {"from", "to", "count", "scale"}:
            raise SettingError((key,), f"unknown key. {suggest(key, ['from', 'to', 'count', 'scale'])}")
        for key in {"from", "to", "count"} - spec.keys():
            raise SettingError((key,), "it is missing. A range needs `from`, `to` and `count`.")
        with placed("count"):
            return Whole(1, MAX_AXIS_VALUES).read(spec["count"])
    if spec is None or spec == []:
        raise InputError("this axis is empty. Give it a value, or remove it.")
    return len(spec) if isinstance(spec, list) else 1


def written_values(spec: Any, target: Target, folder: Path) -> list[Any]:
    """An axis's values as the user would have listed them."""
    if isinstance(spec, dict):
        return _generated(spec, target.reader)
    values = spec if isinstance(spec, list) else [spec]
    if not target.is_file:
        return values
    return [match for value in values for match in _matches(value, folder)]


def _generated(spec: dict[str, Any], reader: Number | Whole | Argument | None) -> list[Any]:
    if reader is None:
        raise InputError("only numbers form a range. List the values.")
    ends = []
    for key in ("from", "to"):
        with placed(key):
            ends.append(reader.read(spec[key]))
    if not are_numbers(ends):
        raise InputError("only numbers form a range. List the values.")
    scale, count = str(spec.get("scale", "linear")).lower(), _count_of(spec)
    if scale not in ("linear", "log"):
        raise SettingError("scale", f"'{scale[:30]}' is not a scale. {suggest(scale, ['linear', 'log'])}")
    if scale == "log" and min(ends) <= 0:
        raise SettingError("scale", "a log scale needs `from` and `to` above zero. Change them, or list the values.")
    if count == 1 and ends[0] != ends[1]:
        raise SettingError("count", "one value cannot span a range. Give 2 or more, or list the value.")
    values = (np.geomspace if scale == "log" else np.linspace)(ends[0], ends[1], count)
    if scale == "linear":
        values[np.abs(values) < 1e-13 * np.abs(values).max()] = 0
    found = [rounded(value) for value in values.tolist()]
    whole = isinstance(reader, Argument) and all(type(end) is int for end in ends)
    return list(map(int, found)) if whole and all(value.is_integer() for value in found) else found


def _matches(pattern: Any, folder: Path) -> list[Any]:
    if not isinstance(pattern, str) or not re.search(r"[*?\[]", pattern) or (folder / pattern[:250]).is_file():
        return [pattern]
    found = [name for name in glob.glob(pattern, root_dir=folder, recursive=True) if (folder / name).is_file()]
    if not found:
        raise InputError(f"no file matches '{pattern}' in {folder}. Check the pattern.")
    return sorted(found)
