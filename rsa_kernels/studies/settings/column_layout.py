"""The setting `column_layout`: a letter, or the columns' coordinates."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from rsa_kernels.errors import InputError, SettingError
from rsa_kernels.structures.column_layouts import LETTERED, ColumnLayout
from rsa_kernels.studies.settings.values import Choice, Number, Value, shown

MAX_COLUMNS = 200
_COORDINATE = Number("m")


class _LetterOrPoints(Value):
    def read(self, value: Any) -> str | list[list[float]]:
        if isinstance(value, str) and value.strip().lower() in LETTERED:
            return value.strip().lower()
        if not isinstance(value, list | tuple):
            raise InputError(f"{shown(value)} is no layout. Give a letter from a to i, or a list of [x, y] pairs.")
        if not 2 <= len(value) <= MAX_COLUMNS:
            raise InputError(f"its length is {len(value):,}. Give 2 to {MAX_COLUMNS} columns, each as [x, y].")
        for number, point in enumerate(value, 1):
            if not isinstance(point, list | tuple) or len(point) != 2:
                raise InputError(f"column {number} is not a pair of coordinates. Give it as [x, y].")
        return [[_COORDINATE.read(own) for own in point] for point in value]

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        coordinate = _COORDINATE.__get_pydantic_json_schema__(schema, handler)
        pair = {"type": "array", "items": coordinate, "minItems": 2, "maxItems": 2}
        letter = Choice(*LETTERED).__get_pydantic_json_schema__(schema, handler)
        return {"anyOf": [letter, {"type": "array", "items": pair}]}


LetterOrPoints = Annotated[str | list[list[float]], _LetterOrPoints()]


def checked_layout(stated: str | list[list[float]], plan: Sequence[float]) -> ColumnLayout:
    if isinstance(stated, str):
        return ColumnLayout.lettered(stated)
    points, half = np.array(stated), np.array(plan) / 2
    for index in np.flatnonzero((np.abs(points) > half * 1.001).any(axis=1)):
        raise SettingError(
            "column_layout",
            f"column {index + 1} lies outside the plan, which ends at ±{half[0]:g} m and ±{half[1]:g} m. "
            "Measure from the middle of the floor.",
        )
    if not np.ptp(points, axis=0).any():
        raise SettingError("column_layout", "all columns stand at one point, so nothing resists twist. Spread them.")
    radius = np.hypot(plan[0], plan[1]) / np.sqrt(12)
    layout = ColumnLayout.at(points, radius)
    if layout.y:
        raise SettingError(
            "column_layout",
            f"the columns' mean y is {layout.y * radius:.3g} m, but a `uniform_building` is eccentric along x only. "
            "Balance them about y = 0, or use a `frame_building`.",
        )
    return layout
