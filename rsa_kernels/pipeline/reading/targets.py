"""Which setting the key of an axis names."""

from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, get_origin

from rsa_kernels.errors import InputError, suggest
from rsa_kernels.inputs.files import Source
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.studies.base import PRESENTATION
from rsa_kernels.studies.settings.parameters import Argument
from rsa_kernels.studies.settings.values import Number, Settings, Whole, model_for, parts_of

_BARE_HOMES = ("structure", "motion", "coherency")
# Each of these already is a dimension of the results, or decides what the results are.
_NOT_AXES = (
    "kind",
    "outputs",
    "approaches",
    "parts",
    "orders",
    "quantiles",
    "script",
    "variables",
    "labels",
    *PRESENTATION,
)


@dataclass(frozen=True)
class Target:
    """The setting that an axis varies."""

    path: KeyPath
    reader: Number | Whole | Argument | None  # reads one of its numbers
    plain: bool  # it holds one number and nothing else
    is_file: bool = False

    @property
    def unit(self) -> str:
        return getattr(self.reader, "unit", "")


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
    if words[0] in _NOT_AXES or kind.model_fields[words[0]].exclude:
        raise InputError("this setting cannot be an axis. Give it directly under the study, or write a second study.")
    if words[0] in _BARE_HOMES and words[1:] == ["type"]:  # The axis itself says which settings the group has.
        return Target(tuple(words), None, False)
    return _walk(words, kind, data)


def _nearest(name: str, kind: type[Settings], data: dict[str, Any]) -> str:
    names = [field for field in kind.model_fields if field not in _NOT_AXES]
    for home, group in (("", data), ("structure.", data.get("structure"))):
        if isinstance(group, dict) and "function" in group and not get_close_matches(name, names, 1, 0.8):
            return f"If it is an argument of the function, write '{home}parameters.{name}'."
    for home in list(names):
        if model := model_for(kind, home, data.get(home)):
            if home not in _BARE_HOMES and name in model.model_fields:
                return f"Did you mean '{home}.{name}'?"
            names += [field if home in _BARE_HOMES else f"{home}.{field}" for field in model.model_fields]
    return suggest(name, dict.fromkeys(names))


def _walk(words: list[str], kind: type[Settings], data: Any) -> Target:
    path: list[str | int] = []
    model: type[Settings] | None = kind
    owner, field, keyed = kind, "", False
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
        elif argument := _argument_of(owner, field):
            return Target((*path, *words[len(path) :]), argument, True)
        elif own := [key for key in (data if isinstance(data, dict) else ()) if key.lower() == word.lower()]:
            part = word if word in own else own[0]
        elif not (keyed and _holds_numbers(owner, field)):  # There an axis may add a name, which the kind checks.
            raise InputError(f"'{word}' names nothing inside '{field}'. Check the path against the study's settings.")
        path.append(part)
        data = data[int(part)] if isinstance(data, list) else data.get(part) if isinstance(data, dict) else None
        keyed = part == field and any(get_origin(own) is dict for own in parts_of(owner.model_fields[field].annotation))
        model = None if keyed else model_for(owner, field, data)
    info = owner.model_fields[field]
    parts = [*info.metadata, *parts_of(info.annotation)]
    reader = next((part for part in parts if isinstance(part, Number | Whole)), None)
    nested = any(get_origin(part) in (list, tuple, dict) for part in parts)
    return Target(tuple(path), reader, reader is not None and not nested, Source in parts)


def _holds_numbers(owner: type[Settings], field: str) -> bool:
    return any(isinstance(part, Number) for part in parts_of(owner.model_fields[field].annotation))


def _argument_of(owner: type[Settings], field: str) -> Argument | None:
    parts = parts_of(owner.model_fields[field].annotation)
    return next((part for part in parts if isinstance(part, Argument)), None)
