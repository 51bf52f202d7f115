"""A study's resolved settings and grid, written so that they run again as they stand."""

import json
from typing import Any

import numpy as np
import yaml

from rsa_kernels.pipeline.reading.axes import Axis
from rsa_kernels.pipeline.reading.validation import outermost, with_values
from rsa_kernels.studies.settings.values import rounded


def study_text(task: dict[str, Any]) -> str:
    """A study file of this one study, with every default written out."""
    axes = list(map(Axis.restored, task["axes"]))
    varied = outermost(column.path for axis in axes for column in axis.columns)
    settings = _without_nulls(with_values(task["settings"], ((path, None) for path in varied)))
    settings = {"kind": settings.pop("kind")} | settings | task["listed"]
    lines = [
        "studies:",
        f"  {_flow(task['name'])}:",
        *(f"    {key}: {_flow(value)}" for key, value in settings.items()),
    ]
    grid = [f"      {_flow(axis.name)}: {_flow(_values(axis.labels))}" for axis in axes if axis.of_grid]
    return "\n".join(lines + ["    grid:"] * bool(grid) + grid)


def _values(labels: list[Any]) -> Any:
    """A range if one gives exactly these values, else their list."""
    if isinstance(labels[0], str):
        return [_parsed(label) for label in labels]
    ends = {"from": labels[0], "to": labels[-1], "count": len(labels)}
    if len(labels) > 4 and [rounded(value) for value in np.linspace(*ends.values())] == labels:
        return ends
    if len(labels) > 4 and min(labels) > 0 and [rounded(value) for value in np.geomspace(*ends.values())] == labels:
        return ends | {"scale": "log"}
    return labels


def _parsed(label: str) -> Any:
    try:
        return json.loads(label)
    except ValueError:
        return label


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    return [_without_nulls(item) for item in value] if isinstance(value, list) else value


def _flow(value: Any) -> str:
    return yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, width=2**31 - 1).strip()[1:-1]
