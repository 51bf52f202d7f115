"""What tables of floors and modes hold, in SI units, and what their readers share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from rsa_kernels._arrays import FloatArray, expand
from rsa_kernels.errors import InputError
from rsa_kernels.inputs.tables import Table

MAX_FLOORS, MAX_MODES = 200, 1000


@dataclass(frozen=True)
class Contents:
    """Floors from the lowest, and modes from the first. Axes are x, y and rotation."""

    names: tuple[str, ...]
    elevation: FloatArray  # (floor,)
    mass: FloatArray  # (axis, floor), with the inertia about `centre`
    centre: FloatArray  # (floor, 2)
    period: FloatArray  # (mode,)
    shapes: FloatArray  # (axis, floor, mode), at `centre`, in any scale
    steps: FloatArray  # (axis, floor, mode): the last digit to which each is written
    ratios: dict[str, FloatArray] = field(default_factory=dict)  # the source's own, by x, y, z and rotation
    base: float | None = None  # its elevation, where the tables give it
    held_mass: float = 0.0  # of levels that never move
    plan: FloatArray | None = None  # (floor, 2)
    remarks: tuple[str, ...] = ()


def at_centres(shapes: FloatArray, points: FloatArray, centres: FloatArray) -> FloatArray:
    """Shapes that were reported at other (floor, 2) points of the rigid floors."""
    (x, y), twist = (centres - points).T, shapes[2]
    return np.array([shapes[0] - expand(y) * twist, shapes[1] + expand(x) * twist, twist])


def row_error(table: Table, row: int, message: str) -> InputError:
    return table.source.error(message, int(table.lines[row]))


def labels(table: Table, column: int) -> list[str]:
    cells = [" ".join(cell.split()) for cell in table.cells(column)]
    if "" in cells:
        raise row_error(table, cells.index(""), f"'{table.headings[column]}' is empty. Fill it in, or remove the row.")
    return cells


def not_negative(table: Table, column: int, values: FloatArray, *, zero: bool = True) -> FloatArray:
    for row in np.flatnonzero(values < 0 if zero else values <= 0)[:1].tolist():
        least = "cannot be negative" if zero else "must be above zero"
        raise row_error(table, row, f"'{table.headings[column]}' {least}, and is {table.cells(column)[row]}. Mend it.")
    return values


def mode_numbers(table: Table, column: int) -> list[int]:
    values = table.values(column)
    for row in np.flatnonzero((values < 1) | (values % 1 != 0))[:1].tolist():
        raise row_error(table, row, f"'{table.cells(column)[row]}' is not a mode's number. Count the modes from 1.")
    return [int(value) for value in values]


def mode_count(table: Table, modes: Sequence[int]) -> int:
    """How many modes there are. One that was filtered out would be missed in every sum."""
    present = set(modes)
    if max(present) > MAX_MODES:
        raise table.source.error(f"it has mode {max(present):,}, past the limit of {MAX_MODES:,}. Export fewer.")
    for mode in sorted(set(range(1, max(present))) - present)[:1]:
        raise table.source.error(f"mode {mode} is missing, though later ones are there. Give every mode from 1 on.")
    return len(present)


def by_floor_and_mode(
    table: Table, storeys: Sequence[str], modes: Sequence[int], names: Sequence[str], values: FloatArray
) -> FloatArray:
    """(column, floor, mode) from (column, row) values in any order."""
    found = np.full((len(values), len(names), mode_count(table, modes)), np.nan)
    floors = {name: floor for floor, name in enumerate(names)}
    for row, (storey, mode) in enumerate(zip(storeys, modes)):
        place = found[:, floors[storey], mode - 1]
        if not np.isnan(place[0]) and (place != values[:, row]).any():
            raise row_error(table, row, f"'{storey}' is given twice in mode {mode}, with other values. Keep one row.")
        place[:] = values[:, row]
    for floor, mode in np.argwhere(np.isnan(found[0]))[:1]:
        raise table.source.error(f"'{names[floor]}' has no row in mode {mode + 1}. Give every floor in every mode.")
    return found


def check_floor_count(table: Table, count: int) -> None:
    if count > MAX_FLOORS + 1:
        raise table.source.error(f"it has {count:,} floors, past the limit of {MAX_FLOORS}. Give fewer.")


def last_digit(table: Table, column: int, values: FloatArray) -> float:
    """The step to which a column was rounded, in the unit of `values`. Small values may carry an exponent instead."""
    written = np.abs(table.values(column))
    if not written.any():
        return 0.0
    larger = np.unique(written[written > 0])[-max(8, int(np.count_nonzero(written)) // 2) :]
    places = min(int(Decimal(repr(value)).normalize().as_tuple().exponent) for value in larger.tolist())
    return float(10.0**places * np.abs(values).max() / written.max())
