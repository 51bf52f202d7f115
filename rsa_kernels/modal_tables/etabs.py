"""The floors and modes in the tables that ETABS exports, in the layout up to version 17 and in the later one."""

import re

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError, SettingError
from rsa_kernels.inputs.csi import Titled, find_table, titled_tables, with_unit
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table, key
from rsa_kernels.modal_tables import contents
from rsa_kernels.modal_tables.contents import Contents, labels, not_negative, row_error
from rsa_kernels.modal_tables.rounding import cell_steps

_MASSES = ("Mass Summary by Diaphragm",)
_SHAPES = ("Diaphragm Center of Mass Displacements", "Diaphragm CM Displacements")
_RATIOS = ("Modal Participating Mass Ratios",)
#: Where each stands in the tree of tables: from version 18 on, and before.
_PLACES = {
    _MASSES: ("Model Definition > Other Definitions > Mass Data", "Model > Structure Data > Mass Summary"),
    _SHAPES: ("Analysis Results > Joint Output > Displacements", "Analysis > Results > Displacements"),
    _RATIOS: ("Analysis Results > Structure Output > Modal Information", "Analysis > Results > Modal Results"),
}
_STORY, _CASE = ("Story", "Storey"), ("Output Case", "Load Case/Combo", "Load Case", "Case")
_SELECT = "Export it with the modal case among the selected load cases, and with all its modes."


def is_etabs(source: Source) -> bool:
    return any(key(own.title) in map(key, titles) for own in titled_tables(source) for titles in _PLACES)


def read_etabs(source: Source, case: str | None) -> Contents:
    tables = titled_tables(source)
    masses, displacements, ratios = (find_table(tables, *titles) for titles in _PLACES)
    if masses is None or displacements is None or ratios is None:
        raise missing_tables(source)
    case, moved, modes = _modal_rows(displacements, ratios, case)
    storeys = _storeys(moved)
    names = list(dict.fromkeys(storeys))
    contents.check_floor_count(moved, len(names))
    columns = [moved.require(name) for name in ("UX", "UY", "RZ", "X", "Y", "Z")]
    values = np.array([_values(moved, c, "rad" if i == 2 else "m") for i, c in enumerate(columns)])
    steps = [cell_steps(moved, column, own) for column, own in zip(columns[:3], values)]
    gathered = contents.by_floor_and_mode(moved, storeys, modes, names, np.vstack([values, steps]))
    order = np.argsort(gathered[5, :, 0], kind="stable")
    names, shapes, places = [names[i] for i in order], gathered[:3, order], gathered[3:6, order, 0]
    if not shapes.any():
        raise moved.source.error(f"every shape of '{case}' is zero. Export them with more decimal places.")
    held = int(np.argmax(shapes.any(axis=(0, 2))))
    mass, centre, held_mass = _masses(masses, names, held)
    centre = np.where(mass[:2].sum(axis=0)[:, None] > 0, centre, places[:2, held:].T)
    period, stated, remarks = _modes(tables, ratios, case, shapes.shape[-1])
    if held > 1 or (held and key(names[0]) != "base"):
        remarks.append(f"'{names[held - 1]}' moves in no mode, so it is taken as the base.")
    return Contents(
        names=tuple(names[held:]),
        elevation=places[2, held:],
        mass=mass,
        centre=centre,
        period=period,
        shapes=contents.at_centres(shapes[:, held:], places[:2, held:].T, centre),
        steps=gathered[6:, order[held:]],
        ratios=stated,
        base=float(places[2, held - 1]) if held else _base(tables, names, float(places[2, 0])),
        held_mass=held_mass,
        remarks=(*remarks, *_mass_elsewhere(tables, names[held:], mass)),
    )


def missing_tables(source: Source) -> InputError:
    missing = [
        f"'{titles[0]}' (under {new}; up to version 17, {old})"
        for titles, (new, old) in _PLACES.items()
        if find_table(titled_tables(source), *titles) is None
    ]
    return source.error(
        f"it lacks the table {' and the table '.join(missing)}. In ETABS, export the three tables to one workbook "
        "by File > Export > ETABS Database Tables to Excel. As CSV files, put them in one zip."
    )


def _values(table: Table, column: int, target: str) -> FloatArray:
    if not table.units[column]:
        raise table.source.error(
            f"the column '{table.headings[column]}' states no unit. Keep the row of units under the headings."
        )
    return table.values(column, target)


def _of_case(table: Table, case: str) -> Table:
    cells = table.cells(table.require(*_CASE))
    return table.subset([row for row, cell in enumerate(cells) if cell == case])


def _modal_rows(table: Table, ratios: Table, wanted: str | None) -> tuple[str, Table, list[int]]:
    """The modal case, its rows among the displacements, and each row's mode."""
    known = list(dict.fromkeys(labels(ratios, ratios.require(*_CASE))))
    cases = [case for case in known if case == wanted] or [
        case for case in known if wanted is None or case.lower() == wanted.lower()
    ]
    if not cases:
        raise SettingError("case", f"{ratios.source.name} has no modal case '{wanted}'. Give one of: {_listed(known)}.")
    cells, step = table.cells(table.require(*_CASE)), table.find("Step Number", "StepNum", "Mode")
    patterns = {
        case: re.compile(re.escape(case) + (r" (?:Mode )?([1-9]\d{0,8})" if step is None else "")) for case in cases
    }
    rows = {case: [i for i, cell in enumerate(cells) if own.fullmatch(cell)] for case, own in patterns.items()}
    present = [case for case in cases if rows[case]]
    if not present:
        raise table.source.error(f"it has no mode shapes: no row belongs to a mode of {_listed(cases)}. {_SELECT}")
    if len(present) > 1:
        raise SettingError("case", f"{table.source.name} has several modal cases: {_listed(present)}. Name one here.")
    case, own = present[0], table.subset(rows[present[0]])
    if step is None:
        return case, own, [int(cells[row].rpartition(" ")[2]) for row in rows[case]]
    return case, own, contents.mode_numbers(own, step)


def _storeys(table: Table) -> list[str]:
    """Each row's storey, of which none may have two diaphragms."""
    storeys = labels(table, table.require(*_STORY))
    parts = [table.cells(column) for name in ("Tower", "Diaphragm") if (column := table.find(name)) is not None]
    first: dict[str, list[str]] = {}
    for row, (storey, *own) in enumerate(zip(storeys, *parts)):
        if first.setdefault(storey, own) != own:
            raise row_error(
                table,
                row,
                f"'{storey}' has the diaphragms '{' '.join(first[storey])}' and '{' '.join(own)}'. Drifts and storey "
                "forces need one rigid floor at each level, and the tables do not say which stands on which. "
                "Analyse each tower in a model of its own.",
            )
    return storeys


def _masses(table: Table, names: list[str], held: int) -> tuple[FloatArray, FloatArray, float]:
    """The masses and centres of all but the first `held` levels, and the mass of those."""
    storeys = _storeys(table)
    headings = {"Mass X": "kg", "Mass Y": "kg", "Mass Moment of Inertia": "kg m^2"}
    headings |= {"X Mass Center": "m", "Y Mass Center": "m"}
    columns = [table.require(*pair) for pair in zip(headings, ("Mass X", "Mass Y", "MMI", "XCM", "YCM"))]
    values = np.array([_values(table, column, unit) for column, unit in zip(columns, headings.values())])
    for column, own in zip(columns[:3], values):
        not_negative(table, column, own)
    rows: dict[str, int] = {}
    for row, storey in enumerate(storeys):
        if (values[:, rows.setdefault(storey, row)] != values[:, row]).any():
            raise row_error(table, row, f"'{storey}' is given twice, with other values. Keep one row.")
        if storey not in names and values[:3, row].any() and key(storey) != "base":
            raise row_error(
                table, row, f"'{storey}' has mass, but no row in '{_SHAPES[0]}'. Export that without a filter."
            )
    for name in names[held:]:
        if name not in rows:
            raise table.source.error(f"'{name}' moves in the modes, but has no row here. Export this without a filter.")
    own = values[:, [rows[name] for name in names[held:]]]
    return own[:3], own[3:].T, float(sum(values[0, row] for name, row in rows.items() if name not in names[held:]))


def _by_mode(table: Table, case: str, count: int) -> tuple[Table, int]:
    """The rows of the first `count` modes in order, and how many modes the table has."""
    own, rows = _of_case(table, case), dict[int, int]()
    for row, mode in enumerate(contents.mode_numbers(own, own.require("Mode")) if len(own.rows) else ()):
        if own.rows[rows.setdefault(mode, row)] != own.rows[row]:
            raise row_error(own, row, f"mode {mode} is given twice, with other values. Keep one row.")
    for mode in sorted(set(range(1, count + 1)) - rows.keys())[:1]:
        raise table.source.error(f"mode {mode} of '{case}' has a shape, but no row here. Export this without a filter.")
    return own.subset([rows[mode] for mode in range(1, count + 1)]), len(rows)


def _modes(
    tables: tuple[Titled, ...], table: Table, case: str, count: int
) -> tuple[FloatArray, dict[str, FloatArray], list[str]]:
    """The periods, the mass ratios and any remarks."""
    own, listed = _by_mode(table, case, count)
    column = own.require("Period")
    period = with_unit(own, column, "s").values(column, "s")
    step = contents.last_digit(own, column, period)
    if (finer := find_table(tables, "Modal Periods And Frequencies")) and finer.find("Eigenvalue") is not None:
        period = _finer_periods(finer, case, period, step)
    not_negative(own, column, period, zero=False)
    columns = {"x": own.require("UX"), "y": own.require("UY"), "z": own.find("UZ"), "rotation": own.find("RZ")}
    ratios = {axis: own.values(place) for axis, place in columns.items() if place is not None}
    if max(ratios["x"].sum(), ratios["y"].sum()) > 2:  # Per cent, which the shapes must then confirm.
        ratios = {axis: values / 100 for axis, values in ratios.items()}
    remarks = [f"only the first {count} of the {listed} modes of '{case}' have shapes, and are used."] * (
        listed > count
    )
    return period, ratios, remarks


def _finer_periods(table: Table, case: str, period: FloatArray, step: float) -> FloatArray:
    """The periods from ω², for the modes in which that has more digits."""
    if not len(_of_case(table, case).rows):
        return period
    own = _by_mode(table, case, len(period))[0]
    column = own.require("Eigenvalue")
    squares = not_negative(own, column, own.values(column), zero=False)
    finer = 2 * np.pi / np.sqrt(squares)
    doubt = finer * contents.last_digit(own, column, squares) / squares / 2
    for row in np.flatnonzero(np.abs(finer - period) > step + doubt + 1e-3 * period)[:1].tolist():
        raise row_error(
            own,
            row,
            f"mode {row + 1} has a period of {finer[row]:.4g} s here, and of {period[row]:.4g} s in '{_RATIOS[0]}'. "
            "Export all the tables from one analysis.",
        )
    return np.where(doubt < step, finer, period)


def _base(tables: tuple[Titled, ...], names: list[str], lowest: float) -> float | None:
    """The base's elevation, if a table of the storeys came along."""
    for title, heading in (("Tower and Base Story Definitions", "BSElev"), ("Story Data", "Elevation")):
        if (table := find_table(tables, title)) and (column := table.find(heading)) is not None:
            return float(_values(table, column, "m").min())
    if (table := find_table(tables, "Story Definitions")) and (column := table.find("Height")) is not None:
        storeys = table.cells(table.require("Name", *_STORY))
        if set(storeys) == set(names):
            return lowest - float(_values(table, column, "m")[storeys.index(names[0])])
    return None


def _mass_elsewhere(tables: tuple[Titled, ...], names: list[str], mass: FloatArray) -> list[str]:
    """Mass that is missing from every diaphragm alike leaves the shapes orthogonal, and the forces too low."""
    if not (table := find_table(tables, "Mass Summary by Story")) or (column := table.find("UX", "Mass X")) is None:
        return []
    rows = [row for row, storey in enumerate(table.cells(table.require(*_STORY))) if storey in names]
    whole = _values(table.subset(rows), column, "kg").sum() if len(rows) == len(names) else 0.0
    if (share := mass[0].sum() / whole if whole > 0 else 1.0) > 0.99:
        return []
    found = f"the diaphragms carry only {share:.1%} of their storeys' mass, and the storey forces lack the rest."
    if share < 0.95:
        raise InputError(f"{table.source.name}: {found} Assign every joint of a floor to its rigid diaphragm.")
    return [found]


def _listed(names: list[str]) -> str:
    return ", ".join(f"'{name[:60]}'" for name in names[:12])
