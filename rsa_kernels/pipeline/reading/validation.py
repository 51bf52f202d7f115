"""One point's settings: putting values at paths, validating, and wording what is wrong."""

from collections.abc import Callable, Iterable
from typing import Any

from pydantic import ValidationError

from rsa_kernels.errors import SettingError, suggest
from rsa_kernels.inputs.files import Source
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.registry import KINDS
from rsa_kernels.studies.settings.solved import Models
from rsa_kernels.studies.settings.values import shown

#: Gives the file that a study names, if it is within a size limit.
Files = Callable[[str, int], Source]

#: Stands for a setting that a point does not have, as where cases are of different types.
ABSENT = {"": "absent"}

_EXPECTED = {
    "list_type": "a list, like [1, 2]",
    "tuple_type": "a list, like [1, 2]",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "dict_type": "a mapping of keys to values",
    "model_type": "a mapping of keys to values",
    "model_attributes_type": "a mapping with a `type`",
}


class Problems(SettingError):
    """Several mistakes found at once; it stands for the first."""

    def __init__(self, errors: list[SettingError]) -> None:
        super().__init__(errors[0].path, str(errors[0]))
        self.errors = errors


def with_values(data: Any, changes: Iterable[tuple[KeyPath, Any]]) -> Any:
    """A copy of plain data or of settings, with a value at each path. Settings are not validated again."""
    for path, value in sorted(changes, key=lambda change: len(change[0])):
        data = _with_value(data, path, value)
    return data


def _with_value(data: Any, path: KeyPath, value: Any) -> Any:
    if not path:
        return value
    head, rest = path[0], path[1:]
    if hasattr(data, "model_copy"):
        return data.model_copy(update={head: _with_value(getattr(data, str(head)), rest, value)})
    if isinstance(head, int):
        if not isinstance(data, list) or head >= len(data):
            raise SettingError((), "an axis names a list's item that this point does not have. Lengthen the list.")
        return [*data[:head], _with_value(data[head], rest, value), *data[head + 1 :]]
    own = data if isinstance(data, dict) else {}
    if isinstance(value, dict) and value == ABSENT:
        if head not in own:
            return data
        inner = _with_value(own[head], rest, value) if rest else None
        return own | {head: inner} if inner else {name: item for name, item in own.items() if name != head}
    return own | {head: _with_value(own.get(head), rest, value)}


def outermost(paths: Iterable[KeyPath]) -> set[KeyPath]:
    """The paths that do not lie inside another."""
    every = set(paths)
    return {path for path in every if not any(path[:n] in every for n in range(len(path)))}


def value_at(data: Any, path: KeyPath) -> Any:
    try:
        for part in path:
            data = data[part]
    except (LookupError, TypeError):
        return ABSENT
    return data


def validate(data: dict[str, Any], files: Files, models: Models | None = None) -> Study:
    try:
        return KINDS[data["kind"]].model_validate(data, context={"files": files, "models": models})
    except ValidationError as invalid:
        found: dict[KeyPath, SettingError] = {}
        for detail in invalid.errors():
            error = _worded(data, detail)
            found.setdefault(error.path, error)
        # Where a value may take two forms, the complaint that reaches further into it is the apt one.
        inner = {path[:n] for path in found for n in range(len(path))}
        raise Problems([error for path, error in found.items() if path not in inner]) from None


def _worded(data: Any, detail: Any) -> SettingError:
    path: list[str | int] = []
    for part in detail["loc"]:  # Pydantic's location also holds the names of union members.
        if (isinstance(data, dict) and part in data) or (isinstance(data, list) and part in range(len(data))):
            path.append(part)
            data = data[part]
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "value_error":
        return SettingError((*path, *getattr(context["error"], "path", ())), str(context["error"]))
    if kind == "missing" and isinstance(detail["loc"][-1], str):
        return SettingError((*path, detail["loc"][-1]), "this setting is missing. Add it, or make it a grid axis.")
    if kind == "union_tag_not_found":
        return SettingError((*path, "type"), "this setting is missing. Say which type it is.")
    if kind == "union_tag_invalid":
        options = context["expected_tags"].replace("'", "").split(", ")
        return SettingError(
            (*path, "type"), f"{shown(context['tag'])} is not a type here. {suggest(context['tag'], options)}"
        )
    if kind in ("too_short", "too_long", "missing"):
        limit = context.get("min_length") or context.get("max_length") or 2
        return SettingError(
            tuple(path), f"it has the wrong length. Give {'at most' if kind == 'too_long' else 'at least'} {limit}."
        )
    return SettingError(
        tuple(path), f"{shown(detail['input'])} does not fit here. Give {_EXPECTED.get(kind, detail['msg'])}."
    )
