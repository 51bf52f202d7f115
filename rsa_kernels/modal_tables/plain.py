"""Floors and modes from any program: a table with a row for each floor, and one for each floor in each mode."""

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table, read_table
from rsa_kernels.modal_tables import contents
from rsa_kernels.modal_tables.contents import Contents, labels, not_negative, row_error
from rsa_kernels.modal_tables.rounding import cell_steps
from rsa_kernels.structures.storey_names import OrderError, order_by_name

_STOREY = ("storey", "story", "floor", "level")
_SHAPES = {"ux": "m", "uy": "m", "rz": "rad"}
_FLOORS = ("elevation", "height", "mass", "mass_x", "mass_y", "inertia", "x", "y", "at_x", "at_y", "bx", "by")
_MODES = ("mode", "period", "frequency", *_SHAPES, "mass_ratio_x", "mass_ratio_y")


def read_plain(modes: Source, floors: Source) -> Contents:
    """The two may be one workbook or zip. A number without a unit is SI."""
    moved, table = read_table(modes, "mode"), read_table(floors, "mass", "mass_x")
    moved.require("mode")
    _check_columns(moved, _MODES)
    if table.find("mode") is not None:
        raise table.source.error("it has the modes, but no table of the floors. Name that as `floors`.")
    _check_columns(table, _FLOORS)
    names = labels(table, table.require(*_STOREY))
    contents.check_floor_count(table, len(names))
    for row in [row for row, name in enumerate(names) if name in names[:row]][:1]:
        raise row_error(table, row, f"'{names[row]}' is given twice. Give one rigid floor at each level.")
    order, elevation, base, remarks = _levels(table, names)
    table, names = table.subset(order.tolist()), [names[row] for row in order]
    shapes, steps = _shapes(moved, names, table.source)
    held = int(np.argmax(shapes.any(axis=(0, 2))))
    if held:
        base = float(elevation[held - 1])
        remarks.append(f"'{names[held - 1]}' moves in no mode, so it is taken as the base.")
    mass = _masses(table, twists=bool(shapes[2].any()))
    centre, points, plan = (_pair(table, *pair) for pair in (("x", "y"), ("at_x", "at_y"), ("bx", "by")))
    centre = np.zeros((len(names), 2)) if centre is None else centre
    for column, widths in zip(("bx", "by"), () if plan is None else plan.T):
        not_negative(table, table.require(column), np.where(np.arange(len(names)) < held, 1, widths), zero=False)
    ratios = {axis: _of_modes(moved, c, "") for axis in "xy" if (c := moved.find(f"mass_ratio_{axis}")) is not None}
    return Contents(
        names=tuple(names[held:]),
        elevation=elevation[held:],
        mass=mass[:, held:],
        centre=centre[held:],
        period=_periods(moved),
        shapes=contents.at_centres(shapes, centre if points is None else points, centre)[:, held:],
        steps=steps[:, held:],
        ratios=ratios,
        base=base,
        held_mass=float(mass[0, :held].sum()),
        plan=None if plan is None else plan[held:],
        remarks=tuple(remarks),
    )


def _check_columns(table: Table, known: tuple[str, ...]) -> None:
    """A misspelt column must not pass for one that was left out."""
    used = {table.find(name) for name in known} | {table.find(*_STOREY)}
    for column, heading in enumerate(table.headings):
        if column not in used and heading and table.is_numeric(column) and not table.counts_rows(column):
            raise table.source.error(
                f"the column '{heading}' is not known. Remove it, or head it as one of: storey, {', '.join(known)}."
            )


def _levels(table: Table, names: list[str]) -> tuple[IntArray, FloatArray, float | None, list[str]]:
    """The rows from the bottom up, their elevations, the base's if it is known, and any remarks."""
    height = table.find("height")
    heights = None if height is None else not_negative(table, height, table.values(height, "m"))
    if (column := table.find("elevation")) is not None or heights is None:
        elevation = table.values(table.require("elevation") if column is None else column, "m")
        order = np.argsort(elevation, kind="stable")
        if heights is None:
            return order, elevation[order], None, []
        for row in order[1:][~np.isclose(np.diff(elevation[order]), heights[order[1:]], rtol=0.01)][:1]:
            raise row_error(table, row, "its `height` is not its `elevation` above the floor below. Mend or drop one.")
        return order, elevation[order], float(elevation[order[0]] - heights[order[0]]), []
    try:
        order, remarks = order_by_name(names)
    except OrderError as error:
        raise row_error(table, error.row, str(error)) from None
    return order, np.cumsum(heights[order]), 0.0, remarks


def _shapes(table: Table, names: list[str], floors: Source) -> tuple[FloatArray, FloatArray]:
    storeys = labels(table, table.require(*_STOREY))
    for row in [row for row, storey in enumerate(storeys) if storey not in names][:1]:
        raise row_error(table, row, f"'{storeys[row]}' is no storey of {floors.name}. Name it alike in both.")
    values, steps = np.zeros((2, 3, len(storeys)))
    for axis, (name, unit) in enumerate(_SHAPES.items()):
        if (column := table.find(name)) is not None:
            values[axis] = table.values(column, unit)
            steps[axis] = cell_steps(table, column, values[axis])
    if not values[:2].any():
        raise table.source.error("no floor moves along x or y. Give the shapes in the columns `ux`, `uy` and `rz`.")
    modes = contents.mode_numbers(table, table.require("mode"))
    gathered = contents.by_floor_and_mode(table, storeys, modes, names, np.vstack([values, steps]))
    return gathered[:3], gathered[3:]


def _masses(table: Table, *, twists: bool) -> FloatArray:
    if table.find("mass_x") is None and table.find("mass_y") is None:
        columns = [table.require("mass")] * 2
    elif table.find("mass") is None:
        columns = [table.require("mass_x"), table.require("mass_y")]
    else:
        raise table.source.error("it has `mass`, and a mass by direction. Keep `mass`, or `mass_x` and `mass_y`.")
    mass = [not_negative(table, column, table.values(column, "kg")) for column in columns]
    if not twists:
        return np.array([*mass, 0 * mass[0]])
    column = table.require("inertia")
    return np.array([*mass, not_negative(table, column, table.values(column, "kg m^2"))])


def _pair(table: Table, *names: str) -> FloatArray | None:
    if all(table.find(name) is None for name in names):
        return None
    return np.transpose([table.values(table.require(name), "m") for name in names])


def _periods(table: Table) -> FloatArray:
    if table.find("period") is not None or (column := table.find("frequency")) is None:
        return _of_modes(table, table.require("period"), "s", zero=False)
    if not table.unit(column, "Hz"):
        raise table.source.error("the column 'frequency' states no unit. Head it 'frequency [Hz]' or '[rad/s]'.")
    return 1 / _of_modes(table, column, "Hz", zero=False)


def _of_modes(table: Table, column: int, unit: str, *, zero: bool = True) -> FloatArray:
    """A value for each mode, which may stand in all of its rows or in one."""
    count, heading = max(contents.mode_numbers(table, table.require("mode"))), table.headings[column]
    table, found = table.subset([row for row, cell in enumerate(table.cells(column)) if cell]), dict[int, float]()
    if len(table.rows):
        values = not_negative(table, column, table.values(column, unit), zero=zero)
        for row, mode in enumerate(contents.mode_numbers(table, table.require("mode"))):
            if found.setdefault(mode, values[row]) != values[row]:
                raise row_error(table, row, f"mode {mode} has another '{heading}' in an earlier row. Give it one.")
    for mode in sorted(set(range(1, count + 1)) - found.keys())[:1]:
        raise table.source.error(f"mode {mode} has no '{heading}'. Add it.")
    return np.array([found[mode] for mode in range(1, count + 1)])
