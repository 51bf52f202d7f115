"""Commas inside numbers, which YAML would take for the separators of a list or a mapping."""

import json
import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from rsa_kernels.errors import InputError

_WHOLE_PART = re.compile(r"[-+]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?(?![\d,]).*")
_FRACTION = re.compile(r"[-+]?[\d.]+,\d+(?:[eE][-+]?\d+)?(?P<unit>[^\d.,].*)?")
_CURE = (
    "Write numbers with a decimal point and no thousands separator, and put a space after each comma between values."
)


def touch(before: Any, after: Any) -> bool:
    """Whether two parsed values are digits with nothing but a comma between them."""
    if not all(isinstance(getattr(event, "value", None), str) and not event.style for event in (before, after)):
        return False
    return _no_space(before, after) and before.value[-1:].isdecimal() and after.value[:1].isdecimal()


def split_number(before: Any, after: Any) -> str:
    return f"the comma in '{before.value[-30:]},{after.value[:30]}' ends the value there. {_CURE}"


def check_list(items: Sequence[Any], name: str) -> str | None:
    """Refuse a list of the setting `name` whose commas may lie inside numbers. Returns a remark on a lesser doubt.

    `[1,2,3]` is three values. Doubt comes from a leading zero, from a unit after the second half alone, or from
    commas with and without a space in one list.
    """
    runs: list[list[str]] = []
    joined = False
    for before, after in pairwise(items):
        was_joined, joined = joined, touch(before, after) and bool(_WHOLE_PART.fullmatch(before.value))
        if joined and not was_joined:
            runs.append([before.value])
        if joined:
            runs[-1].append(after.value)
    if not runs or (holds := _contents().get(name.rpartition(".")[2], "reals")) == "names":
        return None
    spaced = not all(_no_space(*pair) for pair in pairwise(items))
    if holds != "counts" and _only_counts_up(items, runs):
        values = ", ".join(item.value for item in items)
        return f"`{name}` is read as [{values[:80]}]. If a comma there marks decimals, write a point."
    for run in runs:
        text = ",".join(run)
        fraction = _FRACTION.fullmatch(text) if len(run) == 2 and holds != "counts" else None
        padded = next((i for i, part in enumerate(run) if i and re.match(r"0\d", part)), 0)
        if padded or (spaced and _THOUSANDS.fullmatch(text)) or (fraction and (spaced or fraction["unit"])):
            shown = ",".join(run[padded - 1 : padded + 1]) if padded else text
            raise InputError(f"the comma in '{shown[:60]}' could lie inside one number, or between two. {_CURE}")
    if len(items) == 2 and holds == "reals" and _FRACTION.fullmatch(text):
        return f"`{name}: [{text}]` is read as two values. If one is meant, write {text.replace(',', '.')}."
    return None


def _only_counts_up(items: Sequence[Any], runs: list[list[str]]) -> bool:
    """Whether a list is `[1,2, 3]` or `[0,10 m]`: one pair without a space, among whole numbers that rise."""
    texts = [getattr(item, "value", "") for item in items]
    if len(runs) > 1 or len(runs[0]) != 2:
        return False
    if len(texts) == 2:
        return texts[0] == "0" and bool(re.fullmatch(r"[1-9]\d? ?(?:[cmk]?m|ft|in|s)", texts[1]))
    if not all(re.fullmatch(r"0|[1-9]\d?", text) for text in texts):
        return False
    return all(int(before) < int(after) for before, after in pairwise(texts))


def _no_space(before: Any, after: Any) -> bool:
    return (before.end_mark.line, before.end_mark.column + 1) == (after.start_mark.line, after.start_mark.column)


@cache
def _contents() -> dict[str, str]:
    """What a list holds, by its setting's name: reals, a pair of reals, counts or names."""
    from rsa_kernels.studies.schema import settings_schemas

    schemas: dict[str, str] = {}
    for group in settings_schemas().values():
        for name, schema in group["properties"].items():
            schemas[name] = schemas.get(name, "") + json.dumps(schema)

    def contents(schema: str) -> str:
        if re.search(r'"x-unit": "(?!path)', schema):
            return "a pair" if '"prefixItems"' in schema else "reals"
        return "counts" if '"integer"' in schema else "names"

    return {name: contents(schema) for name, schema in schemas.items()}
