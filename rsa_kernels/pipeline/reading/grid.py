"""Grid axes: which setting a key names, and which values it takes."""

import glob
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_origin

import numpy as np

from rsa_kernels.errors import InputError, SettingError, placed, suggest
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.studies.base import PRESENTATION
from rsa_kernels.studies.settings.values import Number, Settings, Whole, model_for, parts_of, rounded

MAX_POINTS = 20_000_000
MAX_AXIS_VALUES = 1_000_000
MAX_AXES = 12

_BARE_HOMES = ("structure", "motion", "coherency")
# Each of these already is a dimension of the results, or decides what the results are.
_NOT_AXES = ("kind", "outputs", "approaches", "parts", "orders", "quantiles", *PRESENTATION)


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


@dataclass(frozen=True)
class Target:
    """The setting that an axis varies."""

    path: KeyPath
    reader: Number | Whole | None  # reads one of its numbers
    plain: bool  # it holds one number and nothing else
    description: str


def identity(value: Any) -> Any:
    """What makes two values of an axis the same point."""
    return value if type(value) in (int, float) else json.dumps(value, sort_keys=True)


def find_target(name: str, kind: type[Settings], data: dict[str, Any]) -> Target:
    """The setting that a bare key or a dotted path names. In a path, list items go by number from 1 or by name."""
    if "/" in name or not name.isprintable():
        raise InputError("an axis names a dimension, which cannot hold a slash. Give a list's item by its number.")
    words = name.split(".")
    homes = {home: model for home in _BARE_HOMES if (model := model_for(kind, home, data.get(home)))}
    starts: list[list[str]] = [[]] if words[0] in kind.model_fields else []
    starts += [[home] for home, model in homes.items() if words[0] in model.model_fields]
    if len(starts) > 1 and starts[0]:  # The study's own setting has no longer path, so it keeps the bare key.
        raise InputError(f"several settings have this name. Write {' or '.join(f'{s[0]}.{name}' for s in starts)}.")
    if not starts:
        raise InputError(f"no setting has this name. {_nearest(name, kind, data)}")
    words = [*starts[0], *words]
    if words[0] in _NOT_AXES:
        raise InputError("this setting cannot be an axis. Give it directly under the study, or write a second study.")
    return _walk(words, kind, data)


def _nearest(name: str, kind: type[Settings], data: dict[str, Any]) -> str:
    names = [field for field in kind.model_fields if field not in _NOT_AXES]
    for home in list(names):
        if model := model_for(kind, home, data.get(home)):
            if home not in _BARE_HOMES and name in model.model_fields:
                return f"Did you mean '{home}.{name}'?"
            names += [field if home in _BARE_HOMES else f"{home}.{field}" for field in model.model_fields]
    return suggest(name, dict.fromkeys(names))


def _walk(words: list[str], kind: type[Settings], data: Any) -> Target:
    path: list[str | int] = []
    model: type[Settings] | None = kind
    owner, field = kind, ""
    for word in words:
        part: str | int = word
        if isinstance(data, list):
            names = [str(item.get("name")).lower() if isinstance(item, dict) else None for item in data]
            if word not in names and not (word.isdecimal() and 1 <= int(word[:9]) <= len(data)):
                raise InputError(f"the list has no item '{word}'. Give a name, or a number from 1 to {len(data)}.")
            part = names.index(word) if word in names else int(word) - 1
        elif model is not None:
            if word not in model.model_fields:
                raise InputError(f"'{word}' is no setting there. {suggest(word, model.model_fields)}")
            owner, field = model, word
        elif not (own := [key for key in (data if isinstance(data, dict) else ()) if key.lower() == word]):
            raise InputError(f"'{word}' names nothing inside '{field}'. Check the path against the study's settings.")
        else:
            part = own[0]
        path.append(part)
        data = data[int(part)] if isinstance(data, list) else data.get(part) if isinstance(data, dict) else None
        keyed = part == field and any(get_origin(own) is dict for own in parts_of(owner.model_fields[field].annotation))
        model = None if keyed else model_for(owner, field, data)
    info = owner.model_fields[field]
    parts = [*info.metadata, *parts_of(info.annotation)]
    reader = next((part for part in parts if isinstance(part, Number | Whole)), None)
    nested = any(get_origin(part) in (list, tuple, dict) for part in parts)
    return Target(tuple(path), reader, reader is not None and not nested, info.description or "")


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
