"""What a study's `search` asks for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rsa_kernels.errors import InputError, SettingError, placed, suggest
from rsa_kernels.pipeline.reading.axes import Axis, are_numbers
from rsa_kernels.pipeline.reading.targets import Target
from rsa_kernels.structures.model import Labels
from rsa_kernels.studies.contract import Layout
from rsa_kernels.studies.settings.parameters import Argument
from rsa_kernels.studies.settings.values import Number, Whole, shown

#: Enough for valleys a hundredth as wide as two axes; see docs/beyond-grids.md.
USUAL_EVALUATIONS = 1900
MAX_EVALUATIONS = 200_000
_MOST_MULTIPLES = 8
_KEYS = ("least", "largest", "at", "over", "evaluations")


@dataclass(frozen=True)
class Search:
    """Plain data, so that it can be stored and hashed."""

    variable: str
    sign: int  # 1 for the least value, −1 for the largest
    held: dict[str, Any]  # a label, by axis or dimension
    ranges: dict[str, dict[str, Any]]  # by axis: `low`, `high`, and whether it is `log`, `whole` and `listed`
    evaluations: int


def read_search(spec: Any, axes: list[Axis], targets: dict[str, Target], layout: Layout) -> Search:
    """`layout` holds every variable and label; it is empty for a kind that learns them only by running."""
    if not isinstance(spec, dict) or len(ways := [key for key in ("least", "largest") if key in spec]) != 1:
        raise InputError("it needs `least` or `largest`, like `{least: displacement_error}`.")
    for key in spec.keys() - set(_KEYS):
        raise SettingError((key,), f"unknown key. {suggest(key, _KEYS)}")
    variable, at = spec[ways[0]], spec.get("at") or {}
    if not isinstance(variable, str) or (layout.variables and variable not in layout.variables):
        raise SettingError(ways[0], f"the results have no {shown(variable)}. {suggest(variable, layout.variables)}")
    if not isinstance(at, dict):
        raise SettingError("at", "it must map dimensions to labels, like `{storey: 2}`.")
    by_name = {axis.name: axis for axis in axes}
    labels: Labels = {axis.name: axis.labels for axis in axes}
    if layout.variables:
        labels |= {dim: layout.labels[dim] for dim in layout.variables[variable].dims}
    held = {}
    for key, value in at.items():
        name = key if key in labels else _axis_named(key, axes) or key
        with placed("at", key):
            if name not in labels and layout.variables:
                raise InputError(f"'{variable}' has no such dimension. {suggest(name, labels)}")
            held[name] = (
                label_of(value, labels[name], getattr(targets.get(name), "unit", "")) if name in labels else value
            )
    with placed("over"):
        over = _searched(spec.get("over"), [axis for axis in axes if axis.name not in held])
    ranges = {name: _range(by_name[name], isinstance(targets[name].reader, Whole)) for name in over}
    others = np.prod([float(len(axis.labels)) for axis in axes if axis.name not in (*ranges, *held)])
    with placed("evaluations"):
        usual = USUAL_EVALUATIONS * int(min(others * max(1, len(ranges) - 1), _MOST_MULTIPLES))
        evaluations = Whole(20, MAX_EVALUATIONS).read(spec.get("evaluations", usual))
    return Search(variable, 1 if "least" in spec else -1, held, ranges, evaluations)


def search_remarks(spec: dict[str, Any], search: Search, axes: list[Axis], targets: dict[str, Target]) -> list[str]:
    """Only its values tell whether a function's argument is a count, so that guess is shown."""
    return [
        f"`search` tries `{axis.name}` only at its values, since all are whole numbers. To search between them, "
        f"add `over: [{', '.join([*search.ranges, axis.name])}]`."
        for axis in axes
        if _spans_numbers(axis)
        and spec.get("over") is None
        and axis.name not in (*search.ranges, *search.held)
        and isinstance(targets[axis.name].reader, Argument)
    ]


def label_of(value: Any, labels: list[Any], unit: str = "") -> Any:
    """The label that a user means by a value."""
    if not isinstance(labels[0], str):
        found = [label for label in labels if label == Number(unit).read(value)]
    else:
        found = [label for label in labels if label == str(value)]
        found = found or [label for label in labels if label.lower() == str(value).lower()]
    if not found:
        raise InputError(f"{shown(value)} is not among its labels. {suggest(value, map(str, labels[:40]))}")
    return found[0]


def _searched(over: Any, axes: list[Axis]) -> list[str]:
    spanned = {axis.name: axis for axis in axes if _spans_numbers(axis)}
    if over is None:
        return [name for name, axis in spanned.items() if not all(type(label) is int for label in axis.labels)]
    names = []
    for name in over if isinstance(over, list) else [over]:
        if not (found := _axis_named(name, list(spanned.values()))):
            cure = suggest(name, spanned) if spanned else "Add one to the `grid`."
            raise InputError(f"{shown(name)} is no axis of the grid that spans numbers and is not held. {cure}")
        names.append(found)
    return names


def _spans_numbers(axis: Axis) -> bool:
    return axis.of_grid and axis.size > 1 and are_numbers(axis.labels)


def _axis_named(key: Any, axes: list[Axis]) -> str | None:
    """The grid's axis that a key names, whether each is written bare or dotted."""
    for written in (str(key), str(key).lower()):
        found = [axis.name for axis in axes if axis.name == written] or [
            axis.name for axis in axes if axis.of_grid and f".{axis.columns[0].dotted}".endswith(f".{written}")
        ]
        if len(found) == 1:
            return found[0]
    return None


def _range(axis: Axis, whole: bool) -> dict[str, Any]:
    """A setting that takes one number or several is `listed`: its one number stands in a list."""
    low, high, listed = min(axis.labels), max(axis.labels), isinstance(axis.columns[0].values[0], list)
    return {"low": low, "high": high, "log": bool(low > 0 and high >= 10 * low), "whole": whole, "listed": listed}
