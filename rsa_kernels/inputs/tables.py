"""Tables of numbers as spreadsheets, programs and people write them."""

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import numbers, units
from rsa_kernels.inputs.files import Source

_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/A)|%|!|//)")
_EMPTY = re.compile(r"[\s,;|\"]*|\s*```\w*\s*|[-=+|: ]{3,}")
_UNIT_CELL = re.compile(
    rf"[\[(].*[\])]|-?|(?:{units.ACCELERATION_PATTERN})|%|ms|sec|seconds"
    r"|(?:[kMGcm]?(?:N|m)|kg|t|s|Hz|kips?|lbf?|ft|in|rad)(?:\^?\d)?(?:[ */.-]\w+(?:\^\d)?)*",
    re.IGNORECASE,
)
Line = tuple[int, str]


@dataclass(frozen=True)
class Table:
    """Cells by row, with each column's heading and unit (empty where the file gives none)."""

    source: Source
    preamble: list[Line]
    headings: list[str]
    units: list[str]
    rows: list[list[str]]
    lines: list[int]
    decimal: str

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
        return [row[column] if column < len(row) else "" for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        sample = _sample(self.cells(column))
        return 2 * sum(map(numbers.holds_value, sample)) >= len(sample)

    def values(self, column: int, target: str | None = None) -> FloatArray:
        """A column of finite numbers, converted to `target` if its heading states a unit."""
        cells = self.cells(column)
        values = np.array([numbers.parse(cell, self.decimal) for cell in cells])
        place = f"column '{self.headings[column]}'" if self.headings[column] else f"column {column + 1}"
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            cause = f"'{cells[row][:40]}' is not a finite number" if cells[row] else "the value is missing"
            raise self.source.error(
                f"{place}: {cause}. Write a plain number like -1{self.decimal}5; units go in the heading.",
                self.lines[row],
            )
        if target is None or not self.units[column]:
            return values
        try:
            return values * units.factor(self.units[column], target)
        except InputError as error:
            raise self.source.error(f"{place}: {error}") from None


def key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.lower())


def read_table(source: Source) -> Table:
    """Find the separator, the headings and the first row of data; refuse what is ambiguous."""
    text = unicodedata.normalize("NFKC", source.text()).replace("−", "-")
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if not _EMPTY.fullmatch(line)]
    body = [(n, line) for n, line in lines if not _COMMENT.match(line)]
    try:
        separator = _separator(source, _sample([line for _, line in body]), body[:50])
        rows = [_split(line, separator) for _, line in body]
    except csv.Error:
        raise source.error("this is not a text table. Save it as CSV or plain text.") from None
    start, width = _first_row(source, rows, [n for n, _ in body])
    preamble = [line for line in lines if line[0] < body[start][0]]
    headings = _headings([line for _, line in preamble[-2:]], separator, width)
    rows, numbered = rows[start:], [n for n, _ in body[start:]]
    for row, line in zip(rows, numbered):
        if len(row) > len(headings) and numbers.holds_value(row[-1]):
            raise source.error(
                f"this row has {len(row)} values, but the table has {len(headings)} columns. "
                "Mend the row; with decimal commas, separate the columns by semicolons.",
                line,
            )
    names, stated = zip(*(_name_and_unit(heading) for heading in headings))
    return Table(source, preamble, list(names), list(stated), rows, numbered, _decimal(source, rows, numbered))


def _sample(items: list[str]) -> list[str]:
    return items[:: max(1, len(items) // 300)]


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    quoted = '"' in line
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if quoted else None
    cells = [cell.strip() for cell in cells or line.split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(source: Source, sample: list[str], head: list[Line]) -> str:
    """The separator that turns the most cells into numbers."""
    for _, line in head[:1]:
        if declared := re.fullmatch(r'"?sep=(.)"?', line.strip(" "), re.IGNORECASE):
            return declared[1]

    def score(separator: str) -> int:
        rows = ([1 if numbers.holds_value(c) else -0.5 for c in _split(s, separator) if c] for s in sample)
        return round(2 * sum(max(sum(row), 0) for row in rows))

    best = max([";", "\t", "|", " ", ","], key=score)
    data = [line.strip() for line in sample if re.fullmatch(r"[-+\d\s,.eEdD]+", line)]
    if best == " " and not any(len(line.split()) > 1 for line in sample if re.match(r"\s*[-+.\d]", line)):
        return ";"
    if best != "," or not data or any("." in line for line in data):
        return best
    # No decimal point anywhere: these commas may be decimal marks.
    fractions = any(re.search(r",0\d|^-0,", line) for line in data)
    single = all(numbers.marks(line) for line in data)
    if fractions and single:
        return ";"
    if fractions or (single and not any(re.match(r"\s*[^-+\d].*,\s*\D", line) for _, line in head)):
        raise source.error(
            "its commas could be decimal marks or column separators. "
            "Use decimal points, or separate the columns by semicolons."
        )
    return best


def _first_row(source: Source, rows: list[list[str]], lines: list[int]) -> tuple[int, int]:
    """The index of the first row that has numbers where most rows do, and the usual row's width."""
    sample = rows[:: max(1, len(rows) // 300)]
    shapes = Counter((tuple(i for i, c in enumerate(r) if numbers.holds_value(c)), len(r)) for r in sample)
    usual = [(count, len(shape[0]), shape) for shape, count in shapes.items() if shape[0]]
    if not usual:
        raise source.error("it holds no rows of numbers. Check that the export is complete.")
    columns, width = max(usual)[2]

    def is_data(row: list[str]) -> bool:
        """True also for a damaged row, so that it is reported and not passed over as a title."""
        cells = [row[i] if i < len(row) else "" for i in columns]
        good = sum(map(numbers.holds_value, cells))
        if good == len(cells):
            return len(row) <= width or (len(cells) > 1 and 2 * good > len(row))
        damaged = all(not c or numbers.holds_value(c) or re.search(r"\d", c) for c in cells)
        return good > 0 and len(row) == width and (damaged or 2 * good > len(cells))

    def is_heading(row: list[str]) -> bool:
        return len(row) >= width > 1 and not any(numbers.holds_value(c) or re.match(r"[-+.]?\d", c) for c in row)

    # A title may look like a damaged row, but then the headings follow it.
    start = next(i for i, row in enumerate(rows) if is_data(row) and not is_heading((rows[i + 1 : i + 2] or [[]])[0]))
    if start and len(columns) > 1 and 0 < len(rows[start - 1]) < width and start > 1:
        short, above = rows[start - 1], rows[start - 2]
        if all(map(numbers.holds_value, short)) and len(above) == width:
            raise source.error("this row has too few values. Complete it, or remove it.", lines[start - 1])
    return start, width


def _headings(above: list[str], separator: str, width: int) -> list[str]:
    """One heading per column from the last lines above the data, joined with a row of units."""
    rows = [_heading_cells(re.sub(r"^\s*(?:[#%!]|//)+", "", line), separator, width) for line in above]
    last = rows[-1] if rows else []
    if len(rows) == 2 and len(rows[0]) >= max(width, len(last)) and all(map(_UNIT_CELL.fullmatch, last)):
        stated = [cell.strip("[]() ") for cell in last] + [""] * len(rows[0])
        return [
            f"{name} [{unit}]" if unit not in ("", "-") and not _name_and_unit(name)[1] else name
            for name, unit in zip(rows[0], stated)
        ]
    if len(last) == width or (len(last) > width > 1 and separator != " "):
        return last
    return [""] * width


def _heading_cells(line: str, separator: str, width: int) -> list[str]:
    line = re.sub(r"</?(?:i|b|em|sub|sup)>", "", line)
    if separator != " " and len(cells := _split(line, separator)) >= width:
        return cells
    words = re.findall(r"[^\s\[(,;]+\s*(?:[\[(][^\])]*[\])])?|[\[(][^\])]*[\])]", line)
    for option in (re.split(r"\s{2,}|\t", line.strip()), words):
        if len(option) == width:
            return [cell.strip('" ') for cell in option]
    return _split(line, separator)


def _name_and_unit(heading: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))", heading)
    return (match[1], (match[2] or match[3] or "").strip()) if match else (heading, "")


def _decimal(source: Source, rows: list[list[str]], lines: list[int]) -> str:
    """The decimal mark, from the first cell that can be read in one way only.

    Cells with exponents count last: a spreadsheet that uses decimal commas leaves pasted ones as they were.
    """
    doubt, by_exponent = None, None
    for row, line in zip(rows, lines):
        for cell in row:
            if by_exponent and numbers.has_exponent(cell):
                continue
            options = numbers.marks(cell)
            if len(options) == 1 and not numbers.has_exponent(cell):
                return options[0]
            if len(options) == 1:
                by_exponent = options[0]
            elif options and "," in cell:
                doubt = doubt or (cell, line)
    if doubt and by_exponent != ",":
        raise source.error(
            f"the comma in '{doubt[0]}' could mark decimals or thousands. "
            "Use decimal points and no thousands separators.",
            doubt[1],
        )
    return by_exponent or "."
