"""The values of a grid's axes: lists, ranges and globs."""

import glob
import re
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels.errors import InputError, SettingError, placed, suggest
from rsa_kernels.pipeline.reading.targets import Target
from rsa_kernels.studies.settings.values import Number, Whole, rounded

MAX_POINTS = 20_000_000
MAX_AXIS_VALUES = 1_000_000
MAX_AXES = 12


def count_of(spec: Any) -> int:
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
    if not str(target.path[-1]).endswith("file"):
        return values
    return [match for value in values for match in _matches(value, folder)]


def _generated(spec: dict[str, Any], reader: Number | Whole | None) -> list[Any]:
    if reader is None:
        raise InputError("only numbers form a range. List the values.")
    ends = []
    for key in ("from", "to"):
        with placed(key):
            ends.append(reader.read(spec[key]))
    scale, count = str(spec.get("scale", "linear")).lower(), count_of(spec)
    if scale not in ("linear", "log"):
        raise SettingError("scale", f"'{scale[:30]}' is not a scale. {suggest(scale, ['linear', 'log'])}")
    if scale == "log" and min(ends) <= 0:
        raise SettingError("scale", "a log scale needs `from` and `to` above zero. Change them, or list the values.")
    if count == 1 and ends[0] != ends[1]:
        raise SettingError("count", "one value cannot span a range. Give 2 or more, or list the value.")
    values = (np.geomspace if scale == "log" else np.linspace)(ends[0], ends[1], count)
    if scale == "linear":
        values[np.abs(values) < 1e-13 * np.abs(values).max()] = 0
    return [rounded(value) for value in values.tolist()]


def _matches(pattern: Any, folder: Path) -> list[Any]:
    if not isinstance(pattern, str) or not re.search(r"[*?\[]", pattern) or (folder / pattern[:250]).is_file():
        return [pattern]
    found = [name for name in glob.glob(pattern, root_dir=folder, recursive=True) if (folder / name).is_file()]
    if not found:
        raise InputError(f"no file matches '{pattern}' in {folder}. Check the pattern.")
    return sorted(found)
