"""Response spectra from tables as agencies and programs export them."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import numbers, units
from rsa_kernels.inputs.cells import split
from rsa_kernels.inputs.declarations import declared_in, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table, key, only_table, read_tables
from rsa_kernels.motion.plausibility import LARGEST_ORDINATE
from rsa_kernels.motion.spectrum_functions import chosen_function, spectrum_functions
from rsa_kernels.motion.stated_scales import settled_factor
from rsa_kernels.motion.stated_units import lines_about, stated_unit

_ABSCISSAE = {
    "period": (r"t|tn|period\w*|t(s|sec)|imt", r"s|secs?|seg|seconds?|ms"),
    "frequency": (r"f|fn|fre[qc]\w*|fhz|omega|ω", r"hz|cps|hertz|cycles/s(ec)?|rad/s(ec)?"),
}
#: The symbols that say whether 1/s counts cycles or radians.
_PER_SECOND = {"f": "Hz", "omega": "rad/s", "ω": "rad/s"}
#: A word before a number, unless it may stand for period 0.
_TITLE_KEY = re.compile(r"(?!(?:ground|peak|zero|rigid|static)$)[^\W\d]\D*", re.IGNORECASE)
_NO_ACCELERATION = re.compile(r"(?<![a-z])(?:vel|d[ie]?sp|p?s_?v(?![a-z])|fourier|psd\b|sde\b)", re.IGNORECASE)
_LABELLED_PERIOD = re.compile(r"(?:p?sa ?\( ?|t ?= ?)?([\d.,]+) ?(?:s|sec)?\)?", re.IGNORECASE)


@dataclass(frozen=True)
class SpectrumFile:
    """Ascending periods in s, pseudo-accelerations in m/s², and the damping ratio if the file states it."""

    periods: FloatArray
    accelerations: FloatArray
    damping: float | None = None
    remarks: tuple[str, ...] = ()


def read_spectrum(
    source: Source, unit: str | None = None, abscissa: str | None = None, column: str | int | None = None
) -> tuple[FloatArray, FloatArray]:
    """Ascending periods in s and pseudo-accelerations in m/s².

    `unit` and `abscissa` (`period` or `frequency`) supply what the headings do not state.
    """
    found = parse_spectrum(source, unit, abscissa, column)
    return found.periods, found.accelerations


@lru_cache(maxsize=16)
def parse_spectrum(
    source: Source, unit: str | None, abscissa: str | None, column: str | int | None, damping: float | None = None
) -> SpectrumFile:
    """`damping` chooses among columns that are headed by theirs, and must agree with the file."""
    tables = read_tables(source)
    table = _table(source, tables, column)
    remarks = _checked_lines(table)
    across, abscissa = _abscissa(table, abscissa)
    table, places = _places(table, across, abscissa)
    columns = [i for i in range(len(table.headings)) if i != across and (table.is_numeric(i) or table.units[i])]
    chosen = _ordinate(table, [i for i in columns if i not in dict(_abscissae(table)) or column], column, damping)
    written = stated_unit(table, chosen)
    if written and units.acceleration_factor(written) is None:
        raise source.error(f"its ordinates are in {written}, which is no acceleration. Give pseudo-accelerations.")
    if not _is_acceleration(table, chosen):
        raise source.error(f"its column '{table.headings[chosen]}' holds no accelerations. Give pseudo-accelerations.")
    values = table.values(chosen)
    factor, scaled = settled_factor(source, lines_about(table, chosen), values, written, unit, LARGEST_ORDINATE)
    values, remarks = values * factor, remarks + scaled
    if abscissa == "frequency":
        places, values = 1 / places[places != 0], values[places != 0]
    stated = _damping(table, chosen, tables[0] if tables[0].source is table.source else table)
    _check_damping(source, stated, damping)
    numbered = isinstance(column, int) and any(table.counts_rows(i) for i in columns if i < chosen)
    if (len(tables) > 1 and not isinstance(column, str)) or (column is None and len(columns) > 1) or numbered:
        name = table.headings[chosen] or chosen + 1
        remarks.append(f"Its column '{name}' from line {table.lines[0]} is used. Choose another with `column`.")
    try:
        return SpectrumFile(*checked_spectrum(places, values), stated, tuple(remarks))
    except InputError as error:
        raise source.error(str(error)) from None


@lru_cache(maxsize=16)
def parse_function(source: Source, name: str | None, unit: str | None, damping: float | None) -> SpectrumFile | None:
    """A spectrum function among the tables of ETABS; None if there is none, and none was named."""
    functions = spectrum_functions(source)
    if not functions and name is None:
        return None
    function = chosen_function(source, functions, name)
    periods, (values, remarks), stated = function.periods(), function.accelerations(unit), function.damping()
    _check_damping(source, stated, damping)
    try:
        return SpectrumFile(*checked_spectrum(periods, values), stated, tuple(remarks))
    except InputError as error:
        raise function.table.source.error(str(error)) from None


def _check_damping(source: Source, stated: float | None, given: float | None) -> None:
    if stated is not None and given is not None and abs(stated - given) > 1e-6:
        raise source.error(f"it states a damping of {stated:g}, against `table_damping: {given:g}`. Remove that.")


def checked_spectrum(periods: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    periods, values = np.unique(np.c_[periods, values], axis=0).T
    if len(periods) < 2:
        raise InputError("a spectrum needs at least two periods. Add more rows.")
    if periods[0] < 0 or values.min() < 0 or not values.any():
        raise InputError("periods and ordinates cannot be negative, and some must be above zero. Check the columns.")
    if (twice := periods[1:][np.diff(periods) == 0]).size:
        raise InputError(f"the period {twice[0]:g} s has two different ordinates. Keep one.")
    return periods, values


def _table(source: Source, tables: list[Table], column: str | int | None) -> Table:
    """Of several tables: the one with the column named, or else the one with a search's target."""
    spectra = [table for table in tables if _abscissae(table)] or tables
    if isinstance(column, str):
        return only_table(source, [table for table in spectra if _named(table, column)] or spectra)
    return only_table(source, [table for table in spectra if "target" in " ".join(table.keys)] or spectra)


def _checked_lines(table: Table) -> list[str]:
    """Remarks on the lines above the rows, unless one must be refused."""
    remarks = []
    if [text.strip(" \t,;") for _, text in table.bare_numbers] != [str(len(table.rows))]:
        table.refuse_bare_numbers()
    if table.heading_lines and not _abscissae(table) and any(map(numbers.marks, table.headings)):
        line, text = table.preamble[-1]
        if not any(declared_in(text)):
            above = [split(own, table.rows.separator) for _, own in table.preamble[-2:-1]]
            headed = any(len(row) == len(table.headings) and not any(map(numbers.marks, row)) for row in above)
            if headed or not _TITLE_KEY.fullmatch(table.headings[0]):
                raise table.source.error(
                    f"the line {quoted(text)} is neither headings nor a row. Mend or remove it.", line
                )
            remarks.append(f"Its line {quoted(text)} is taken as a title, and not as a row.")
    if (count := table.declared.one("count")) and count.value > len(table.rows) and "period" in count.text.lower():
        raise table.source.error(
            f"{count.text} declares {count.value:.0f} rows, but {len(table.rows)} follow: it is truncated.", count.line
        )
    return remarks


def _abscissae(table: Table) -> list[tuple[int, str]]:
    """The columns that are headed as periods or frequencies. A unit counts for more than a name."""
    found = []
    for column, (name, unit) in enumerate(zip(table.keys, table.units)):
        by_unit = [kind for kind, (_, symbols) in _ABSCISSAE.items() if re.fullmatch(symbols, unit.lower())]
        by_name = [kind for kind, (names, _) in _ABSCISSAE.items() if re.fullmatch(names, name)]
        found += [(column, kind) for kind in by_unit or by_name]
    return sorted(found, key=lambda pair: pair[1] != "period")


def _abscissa(table: Table, given: str | None) -> tuple[int, str]:
    found = _abscissae(table)
    if agreeing := [pair for pair in found if given in (None, pair[1])]:
        return agreeing[0]
    if found:
        raise table.source.error(f"its heading says {found[0][1]}, which contradicts `abscissa: {given}`.")
    if given is None:
        raise table.source.error(
            "no heading says whether it runs over period or frequency. "
            "Add `abscissa: period` (s) or `abscissa: frequency` (Hz)."
        )
    numeric = [i for i in range(len(table.headings)) if table.is_numeric(i)] or [0]
    counted = len(numeric) > 2 and table.counts_rows(numeric[0]) and (np.diff(table.values(numeric[1])) > 0).all()
    return numeric[int(counted)], given


def _places(table: Table, column: int, abscissa: str) -> tuple[Table, FloatArray]:
    """Periods in s or frequencies in Hz, and the table without the rows of peak velocity and displacement."""
    name, unit = table.keys[column], table.units[column]
    if name in ("omega", "ω") and not unit:
        raise table.source.error("the column 'omega' states no unit. Head it 'omega [rad/s]'.")
    if name in _PER_SECOND and unit in ("1/s", "s-1", "s^-1"):
        table = replace(table, units=[_PER_SECOND[name] if i == column else u for i, u in enumerate(table.units)])
    target, labels = "s" if abscissa == "period" else "Hz", [cell.lower() for cell in table.cells(column)]
    if all(map(numbers.holds_value, labels)):
        in_name = not table.units[column] and re.search(r"[\W_](ms|rad[/_]s)$", table.headings[column])
        return table, table.values(column, target) * (
            units.factor(in_name[1].replace("_", "/"), target) if in_name else 1
        )
    table = table.subset([row for row, label in enumerate(labels) if label not in ("pgv", "pgd")])
    places = []
    for row, cell in enumerate(table.cells(column)):
        match = _LABELLED_PERIOD.fullmatch(cell) if abscissa == "period" else None
        peak = 0.0 if abscissa == "period" else np.inf
        places.append(
            peak if cell.lower() in ("pga", "zpa") else numbers.parse(match[1] if match else cell, table.decimal)
        )
        if np.isnan(places[-1]):
            raise table.not_a_number(f"column '{table.headings[column] or column + 1}'", cell, row)
    return table, np.array(places) * units.factor(table.units[column] or target, target)


def _named(table: Table, name: str) -> list[int]:
    """The columns with this heading, be it given with its unit or without."""
    with_unit = [i for i, pair in enumerate(zip(table.headings, table.units)) if key("".join(pair)) == key(name)]
    return with_unit or [i for i, heading in enumerate(table.keys) if heading == key(name)]


def _is_acceleration(table: Table, column: int) -> bool:
    if units.acceleration_factor(table.units[column]):
        return True
    named = re.search(r"(?i)\b(?:displacement|velocity|fourier)(?: \w+)? spectr", table.title)
    titled = named and not re.search(r"(?i)acc|\bp?sa\b", table.title)
    return not (titled or _NO_ACCELERATION.search(table.headings[column]))


def _ordinate(table: Table, columns: list[int], wanted: str | int | None, damping: float | None) -> int:
    if isinstance(wanted, str):
        return named[0] if len(named := _named(table, wanted)) == 1 else table.require(wanted)
    ordinates = [i for i in columns if not (table.is_numeric(i) and table.counts_rows(i))] or columns
    if wanted is None:
        tests = (
            lambda i: _is_acceleration(table, i) and not table.keys[i].startswith("dampingratio"),
            lambda i: units.acceleration_factor(stated_unit(table, i) or ""),
            lambda i: "target" in table.keys[i],
            lambda i: _column_damping(table, i) == (0.05 if damping is None else damping),
            lambda i: "elastic" in table.keys[i] and any("duct" in heading for heading in table.keys),
            lambda i: re.match("pseudo|psa", table.keys[i]) and any(re.match("resp|acc|sa$", k) for k in table.keys),
        )
        for test in tests:
            ordinates = [i for i in ordinates if len(ordinates) > 1 and test(i)] or ordinates
        found = ordinates
    else:
        # The number counts a column of row numbers too, unless it would then choose that.
        found = [i for option in (columns, ordinates) for i in option[wanted - 1 : wanted] if i in ordinates][:1]
    if len(found) != 1:
        names = ", ".join(table.headings[i] or f"column {i + 1}" for i in ordinates) or "none"
        raise table.source.error(f"it needs one column of ordinates (found: {names}). Choose with `column`.")
    return found[0]


def _column_damping(table: Table, column: int) -> float | None:
    heading = f"{table.headings[column]} ({table.units[column]})"
    stated = [value for kind, value in declared_in(heading.replace("_", " ")) if kind == "damping"]
    # A bare percentage may also be a probability of exceedance, so it counts only where damping is spoken of.
    bare = re.search(r"(?<![\d.])(\d+\.?\d*) ?%(?! ?(?:g\b|in|/))", heading)
    if not stated and bare and re.search("(?i)damp", table.title):
        stated = [float(bare[1]) / 100]
    return round(stated[0], 9) if stated else None


def _damping(table: Table, column: int, first: Table) -> float | None:
    stated = _column_damping(table, column)
    for lines in (table.notes, first.notes) if stated is None else ():
        if found := {round(value, 9) for _, text in lines for kind, value in declared_in(text) if kind == "damping"}:
            stated = found.pop() if len(found) == 1 else None
            break
    if stated is not None and not 0 <= stated < 1:
        raise table.source.error(f"it states a damping of {stated:.0%}, which cannot be. Mend its header.")
    return stated
