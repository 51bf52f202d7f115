"""Tables as spreadsheets, programs and people write them.

Each line is data, a header that was understood, or prose without bearing on the numbers. Any other is refused.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import numbers, unit_systems, units, workbooks
from rsa_kernels.inputs.cells import Rows, decimal_mark, sample, split
from rsa_kernels.inputs.declarations import COMMENT, Declarations, Line, declared_in, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.headings import find_headings, is_small, is_unit, name_and_unit
from rsa_kernels.inputs.headings import key as key
from rsa_kernels.inputs.layout import MAX_NOTES, Layout, layouts, numbered_lines

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


@dataclass(frozen=True)
class Table:
    """Cells by row, with each column's heading and unit (empty where the file gives none).

    `preamble` is every line above the rows, of which the last `heading_lines` gave the headings.
    `footnotes` are the comments among the rows, words beside them, and the lines below them.
    """

    source: Source
    preamble: list[Line]
    headings: list[str]
    units: list[str]
    rows: Rows
    lines: Sequence[int]
    decimal: str
    footnotes: list[Line] = field(default_factory=list)
    heading_lines: int = 0

    @property
    def notes(self) -> list[Line]:
        """The lines that are neither rows nor headings."""
        return self.preamble[: len(self.preamble) - self.heading_lines] + self.footnotes

    @cached_property
    def title(self) -> str:
        """All that stands above the rows."""
        return "\n".join(text[:400] for _, text in self.preamble)

    @cached_property
    def declared(self) -> Declarations:
        # What looks like the heading of a single column, or of two, may be a line such as "dt 0.01".
        return Declarations(self.source, self.preamble + self.footnotes if len(self.headings) < 5 else self.notes)

    @property
    def bare_numbers(self) -> list[Line]:
        """Lines of unnamed numbers right above the rows."""
        found: list[Line] = []
        for line in reversed([line for line in self.preamble if not COMMENT.match(line[1])]):
            if not all(map(numbers.holds_value, re.findall(r"[^\s;,|\"]+", line[1]))):
                break
            found.insert(0, line)
        return found

    @property
    def keys(self) -> list[str]:
        return [key(heading) for heading in self.headings]

    def find(self, *names: str) -> int | None:
        """The column headed by one of these names, whatever its letter case and spacing."""
        found = [i for i, heading in enumerate(self.keys) if heading in map(key, names)]
        if len(found) > 1:
            raise self.source.error(f"{len(found)} columns are named '{names[0]}'. Keep one of them.")
        return found[0] if found else None

    def require(self, *names: str) -> int:
        if (column := self.find(*names)) is None:
            found = ", ".join(filter(None, self.headings)) or "none"
            raise self.source.error(f"the column '{names[0]}' is missing (headings found: {found}). Add it.")
        return column

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows.cut]

    def subset(self, rows: Sequence[int]) -> "Table":
        kept = Rows([self.rows.texts[row] for row in rows], self.rows.separator)
        return replace(self, rows=kept, lines=[self.lines[row] for row in rows])

    def is_numeric(self, column: int) -> bool:
        cells = [row[column] if column < len(row) else "" for row in self.rows.sampled]
        return 2 * sum(map(numbers.holds_value, cells)) >= len(cells)

    def counts_rows(self, column: int) -> bool:
        """Whether a column only numbers the rows."""
        named = re.fullmatch(r"n|no|nr|num|number|i|id|idx|index|step|sample|point|row|unnamed0|", self.keys[column])
        if self.units[column] or not (named or len(self.rows) > 9):
            return False
        first = [numbers.parse(cell, self.decimal) for row in self.rows[:2] for cell in row[column : column + 1]]
        return bool((np.diff(first) == 1).all() and (np.diff(self.values(column)) == 1).all())

    def unit(self, column: int, target: str) -> str:
        """The unit that a column's heading states, or else a line such as "Units: kN, m, t"; empty if none does."""
        if self.units[column]:
            return self.units[column]
        settled = [heading for heading, unit in zip(self.headings, self.units) if unit]
        return unit_systems.unit_for(self.headings[column], target, [text for _, text in self.notes], settled)

    def values(self, column: int, target: str | None = None) -> FloatArray:
        """A column of finite numbers, converted to `target` if the file states a unit."""
        block = self.rows.block
        if block is not None and column < block.shape[1]:
            last = self.rows.last[column : column + 1] or [""]
            values = np.append(block[:, column], numbers.parse(last[0], self.decimal))
        else:
            values = np.array([numbers.parse(cell, self.decimal) for cell in self.cells(column)])
        place = f"column '{self.headings[column]}'" if self.headings[column] else f"column {column + 1}"
        for row in np.flatnonzero(~(np.abs(values) < numbers.LARGEST))[:1].tolist():
            raise self.not_a_number(place, "".join(self.rows[row][column : column + 1]), row)
        try:
            unit = "" if target is None else self.unit(column, target)
            return values * units.factor(unit, target) if unit else values
        except InputError as error:
            raise self.source.error(f"{place}: {error}") from None

    def not_a_number(self, place: str, cell: str, row: int) -> InputError:
        cause = f"'{cell[:40]}' is not a finite number" if cell else "the value is missing"
        cure = f"Write a plain number like -1{self.decimal}5; units go in the heading."
        if cell == workbooks.UNCOMPUTED:
            cause, cure = "its formula was saved without a result", "Open the workbook in a spreadsheet, and save it."
        return self.source.error(f"{place}: {cause}. {cure}", int(self.lines[row]))

    def refuse_bare_numbers(self) -> None:
        for line, text in self.bare_numbers[-1:]:
            raise self.source.error(
                f"the line {quoted(text)} has another width than the rows below, and is no header that is "
                "understood. Complete it, or remove it.",
                line,
            )

    def describe(self) -> Iterator[str]:
        """How the file was read, a line for each fact."""
        yield f"rows: {len(self.rows)} (lines {self.lines[0]} to {self.lines[-1]})"
        if len(self.headings) > 1:
            yield f"separator: {_SEPARATORS.get(self.rows.separator, self.rows.separator)}"
        yield f"decimal mark: {'comma' if self.decimal == ',' else 'point'}"
        for column, (heading, unit) in enumerate(zip(self.headings[:60], self.units)):
            first, last = ("".join(self.rows[row][column : column + 1])[:30] for row in (0, -1))
            kind = "numbers" if self.is_numeric(column) else "text"
            yield f"column {column + 1}: {heading or 'unnamed'}{f' [{unit}]' * bool(unit)}, {kind}, {first} ... {last}"
        for line, text in self.notes[:60]:
            said = [f"{kind} {value:g}" for kind, value in declared_in(text)]
            said += ["units"] * unit_systems.states_units(text)
            yield f"line {line}: {'declares ' + ', '.join(said) if said else 'words'}: {quoted(text)}"


def read_tables(source: Source) -> list[Table]:
    """Every table in a file, in a workbook's sheets or in a zip. The caller answers for what their notes declare.

    A sheet or a zipped file that holds no rows of numbers is passed over.
    """
    parts, tables = source.parts(), []
    for part in parts:
        try:
            tables += [_table(part, layout) for layout in layouts(part)]
        except csv.Error:
            raise part.error("this is not a text table. Save it as CSV or plain text.") from None
        except InputError as error:
            if "no rows of numbers" not in str(error) or (part is parts[-1] and not tables):
                raise
    return tables


def read_table(source: Source, *headings: str) -> Table:
    """The file's one table; or, of several, the one that has any of these headings."""
    tables = read_tables(source)
    table = only_table(source, [t for t in tables if set(map(key, headings)) & set(t.keys)] or tables)
    table.refuse_bare_numbers()
    if table.declared.scale() != 1:
        raise table.source.error(
            "this line scales the values, but not all columns can be meant. "
            "Put the scale in the headings, like 'kx [1e3 kN/m]'.",
            table.declared.all("factor")[0].line,
        )
    return table


def only_table(source: Source, tables: list[Table]) -> Table:
    first, *others = tables
    if len(parts := [*dict.fromkeys(table.source.name for table in tables)]) > 1:
        raise source.several(parts, f"{'sheets' if source.is_workbook else 'files'} with such a table")
    for second in others[:1]:
        line, text = second.preamble[0] if second.preamble else (int(second.lines[0]), second.rows.texts[0])
        raise first.source.error(
            f"{quoted(text)} is not a finite number, and starts a second table. Keep one table in the file.", line
        )
    return first


def read_text_table(source: Source) -> Table:
    """A table that need hold no numbers. Its headings are its first line that is as wide as most."""
    lines = numbered_lines(source)
    if len(lines) < 2:
        raise source.error("it needs a line of headings and at least one row. Add them.")

    # A list in a cell, like [18; 12], has separators of its own.
    bare = [re.sub(r"\[[^\[\]]*\]", "[]", text) for _, text in sample(lines)]

    def usual_width(separator: str) -> int:
        return sorted(len(split(text, separator)) for text in bare)[len(bare) // 2]

    try:
        separator = next((mark for mark in "\t;|," if usual_width(mark) > 1), ";")
        width = usual_width(separator)
        start = next(i for i, (_, text) in enumerate(lines) if len(split(text, separator)) >= width) + 1
        if start == len(lines):
            raise source.error("it has no rows under its headings. Add them.")
        width = len(split(lines[start - 1][1], separator))
        first, *later = (split(text, separator) for _, text in lines[start : start + 2])
        # A row of units has one where the next row has a number.
        if later and all(map(is_unit, first)) and any(a and numbers.marks(b) for a, b in zip(first, later[0])):
            start += 1
        rows = Rows([text for _, text in lines[start:]], separator)
        return _table(source, Layout(lines[:start], rows, [n for n, _ in lines[start:]], [], width))
    except csv.Error:
        raise source.error("this is not a text table. Save it as CSV or plain text.") from None


def _table(source: Source, layout: Layout) -> Table:
    rows, lines, beside = layout.rows, layout.lines, []
    headings, taken = find_headings([text for _, text in layout.above], rows.separator, layout.width)
    numeric = max((i + 1 for i, cell in enumerate(rows[0]) if numbers.holds_value(cell)), default=0)
    if not taken and 1 < numeric < layout.width and len(rows) < MAX_NOTES:  # Notes need no heading.
        narrower = find_headings([text for _, text in layout.above], rows.separator, numeric)
        headings, taken = narrower if any(name_and_unit(name)[1] for name in narrower[0]) else (headings, taken)
    plain = rows.block is not None and rows.block.shape[1] <= len(headings)
    for row, line in zip(rows[-1:], lines[-1:]) if plain else zip(rows, lines):
        if not (extra := row[len(headings) :]):
            continue
        if numbers.holds_value(extra[0]):
            raise source.error(
                f"this row has {len(row)} values, but the table has {len(headings)} columns. "
                "Mend the row; with decimal commas, separate the columns by semicolons.",
                int(line),
            )
        if not extra[0] and all(numbers.holds_value(cell) for cell in extra if cell):
            raise source.error("this row has a value beyond the table's columns. Mend the row.", int(line))
        beside.append((int(line), " ".join(extra)))
    names, stated = zip(*map(name_and_unit, headings))
    titled = any(unit_systems.states_units(text) for _, text in layout.above[: len(layout.above) - taken])
    small = [i for i, (name, unit) in enumerate(zip(names, stated)) if is_small(name, unit) and (unit or not titled)]
    decimal = decimal_mark(source, rows, lines, small)
    return Table(source, layout.above, [*names], [*stated], rows, lines, decimal, sorted(beside + layout.others), taken)
