"""Tables as CSI's programs export them: a line `TABLE:  Title`, a row of headings, a row of units, and the rows."""

import csv
import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from rsa_kernels.inputs import archives, numbers
from rsa_kernels.inputs.cells import Rows, decimal_mark, split
from rsa_kernels.inputs.declarations import Line
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.headings import key, name_and_unit
from rsa_kernels.inputs.tables import Table

_TITLE = re.compile(r'[\s,;"]*TABLE\s*:[\s"\']*([^\t,;"]*)', re.IGNORECASE)


@dataclass(frozen=True)
class Titled:
    """The lines under one title. They are cut into cells only if they are used."""

    source: Source
    title: str
    lines: list[Line]

    @cached_property
    def table(self) -> Table:
        try:
            return self._read()
        except csv.Error:
            raise self.source.error("this is not a text table. Save it as CSV or plain text.") from None

    def _read(self) -> Table:
        head = "".join(text for _, text in self.lines[:8])
        separator = next((mark for mark in "\t;" if head.count(mark) >= len(self.lines[:8]) - 1 > 0), ",")
        filled = [sum(map(bool, split(text, separator))) for _, text in self.lines[:8]]
        lines = self.lines[
            next((i for i, count in enumerate(filled) if 2 * count > max(filled)), 0) :
        ]  # Past any notes.
        above = [split(text, separator) for _, text in lines[:2]]
        if len(above) == 2 and any(map(numbers.holds_value, above[1])):
            above.pop()
        if not (body := lines[len(above) :]):
            raise self.source.error(f"the table '{self.title}' has no rows. Run the analysis, and export it again.")
        headings, stated = zip(*map(name_and_unit, above[0]))
        below = [*(above[1] if len(above) == 2 else ()), *[""] * len(headings)]
        units = [_plain_unit(own or unit) for own, unit in zip(stated, below)]
        rows, places = Rows([text for _, text in body], separator), [place for place, _ in body]
        for row, place in zip(rows.cut, places) if separator == "," else ():
            if len(row) > len(headings):
                raise self.source.error(
                    f"this row has {len(row)} values, but the table has {len(headings)} columns. "
                    "Mend the row; with decimal commas, separate the columns by semicolons.",
                    place,
                )
        return Table(self.source, [], [*headings], units, rows, places, decimal_mark(self.source, rows, places))


@lru_cache(maxsize=4)
def titled_tables(source: Source) -> tuple[Titled, ...]:
    """Every titled table of a workbook, a zip or a text file. Sheet names are cut short, so they are not used."""
    if source.is_workbook:
        sheets = source.sheets().items()
        texts = [(Source(f"{source.name}/{name}", b""), [_joined(row) for row in rows]) for name, rows in sheets]
    elif (parts := source.parts()) != [source]:
        return tuple(table for part in parts if _is_plain(part) for table in titled_tables(part))
    else:
        text = source.text()
        texts = [(source, text.split("\n"))] if "table" in text.lower() else []
    found: list[Titled] = []
    for part, lines in texts:
        starts = [(place, match) for place, text in enumerate(lines) if (match := _TITLE.match(text))]
        for (start, match), stop in zip(starts, [*(place for place, _ in starts[1:]), len(lines)]):
            body = [line for line in enumerate(lines[start + 1 : stop], start + 2) if line[1].strip('\t,; "')]
            found.append(Titled(part, match[1].strip(" '"), body))
    return tuple(found)


def find_table(tables: tuple[Titled, ...], *titles: str) -> Table | None:
    """The table with one of these titles, in any letter case. A copy of it does no harm."""
    found = [own for own in tables if key(own.title) in map(key, titles)]
    for other in found[1:]:
        if other.table.rows.cut != found[0].table.rows.cut or other.table.units != found[0].table.units:
            raise other.source.error(f"'{other.title}' is also in {found[0].source.name}, and differs. Keep one.")
    return found[0].table if found else None


def with_unit(table: Table, column: int, unit: str) -> Table:
    """The table with a unit for a column that states none."""
    return replace(table, units=[own or unit * (place == column) for place, own in enumerate(table.units)])


def _is_plain(part: Source) -> bool:
    """An archive inside an archive is not opened."""
    return part.is_workbook or not part.data.startswith((archives.ZIP, archives.GZIP))


def _joined(cells: list[str]) -> str:
    return "\t".join('"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in cells)


def _plain_unit(unit: str) -> str:
    """To CSI `ton` is the tonne; and beside s², as in lb-s²/ft, a weight's name is a force."""
    unit = unit.strip("[]() ").replace("Â²", "²")
    if key(unit) in ("", "text", "unitless"):
        return "%" * (unit == "%")
    if re.search(r"(?i)\bs(?:ec)?\^?[2²]", unit):
        unit = re.sub(r"(?i)\b(lb|kg|ton)\b", lambda match: f"{match[1].lower()}f", unit)
    unit = re.sub(r"(?i)\bton\b", "t", unit)
    return "rad" if key(unit) == "radians" else re.sub(r"(?i)\bcyc/sec\b", "Hz", unit)
