"""Cutting lines into cells: the separator between them, and the decimal mark in them."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, overload

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs import numbers
from rsa_kernels.inputs.files import Source

_Item = TypeVar("_Item")
_THOUSANDS_POINT = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True)
class Rows(Sequence[list[str]]):
    """Lines that are cut only when asked, since a long record is read without ever cutting them."""

    texts: list[str]
    separator: str

    def __len__(self) -> int:
        return len(self.texts)

    @overload
    def __getitem__(self, index: int) -> list[str]: ...
    @overload
    def __getitem__(self, index: slice) -> "Rows": ...
    def __getitem__(self, index: int | slice) -> "list[str] | Rows":
        if isinstance(index, slice):
            return Rows(self.texts[index], self.separator)
        return split(self.texts[index], self.separator)

    def __iter__(self) -> Iterator[list[str]]:
        return (split(text, self.separator) for text in self.texts)

    @cached_property
    def cut(self) -> list[list[str]]:
        return list(self)

    @cached_property
    def sampled(self) -> list[list[str]]:
        return list(sample(self))

    @cached_property
    def last(self) -> list[str]:
        return self[-1]

    @cached_property
    def block(self) -> FloatArray | None:
        """(row, column) numbers for all rows but the last, which may be short; None unless they are long and plain."""
        if len(self) < 1000:
            return None
        head, cell = "".join(sample(self.texts)), self.separator
        commas = cell != "," and "," in head
        if commas and (any("." in text for text in self.texts) or not re.search(r"\b0,\d|,\d{4}", head)):
            return None
        texts: Iterator[str] = iter(self.texts[:-1])
        if commas or re.search('[dD"]', head) or self.texts[0].rstrip(" ").endswith(cell):
            plain = str.maketrans("dD" + "," * commas, "ee" + "." * commas, '"')
            texts = (text.translate(plain).rstrip(cell + " ") for text in texts)
        try:
            return np.loadtxt(texts, delimiter=None if cell == " " else cell, comments=None, ndmin=2)
        except ValueError:
            return None


def sample(items: Sequence[_Item]) -> Sequence[_Item]:
    return items[:: max(1, len(items) // 300)]


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    quoted = '"' in line
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if quoted else None
    cells = [cell.strip() for cell in cells or line.split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_separator(source: Source, sample: Sequence[str], head: list[str]) -> str:
    """The separator that turns the most cells into numbers."""
    for line in head[:1]:
        if declared := re.fullmatch(r'"?sep=(.)"?', line.strip(" "), re.IGNORECASE):
            return declared[1]

    def score(separator: str) -> int:
        rows = ([1 if numbers.holds_value(c) else -0.5 for c in split(s, separator) if c] for s in sample)
        return round(2 * sum(max(sum(row), 0) for row in rows))

    best = max([";", "\t", "|", " ", ","], key=score)
    if best == " " and (marked := next((s for s in ";\t|" if _parts_evenly(sample, s)), None)):
        return marked
    data = [line.strip() for line in sample if re.fullmatch(r"[-+\d\s,.eEdD]+", line)]
    if best == " " and not any(len(line.split()) > 1 for line in _with_numbers(sample)):
        return ";"
    if best != "," or not data or any("." in line for line in data):
        return best
    # No decimal point anywhere: these commas may be decimal marks.
    fractions = any(re.search(r",0\d|^-0,", line) for line in data)
    single = all(numbers.marks(line) for line in data)
    if fractions and single:
        return ";"
    if fractions or (single and not any(re.match(r"\s*[^-+\d].*,\s*\D", line) for line in head)):
        raise source.error(
            "its commas could be decimal marks or column separators. "
            "Use decimal points, or separate the columns by semicolons."
        )
    return best


def _parts_evenly(lines: Sequence[str], separator: str) -> bool:
    """Whether spaces part only labels such as "Level 2" or thousands, and this separator parts the columns."""
    rows = [row for line in lines if any(map(numbers.holds_value, row := split(line, separator)))]
    if 2 * len(rows) < len(lines) or min(map(len, rows), default=0) < 2:
        return False
    spaced = [(column, cell) for row in rows for column, cell in enumerate(row) if " " in cell]
    uneven = len({len(" ".join(row).split()) for row in rows}) > 1 == len({len(row) for row in rows})

    def is_one(column: int, cell: str) -> bool:
        first, *rest = cell.split()
        if numbers.marks(cell):
            return uneven or any(group.startswith("0") for group in rest)
        return not numbers.marks(first) or (column == 0 and first.endswith(".") and rest[0].isalpha())

    return bool(spaced) and all(is_one(*pair) for pair in spaced)


def _with_numbers(lines: Sequence[str]) -> list[str]:
    """The lines that start with a number; or, where labels come first, all that hold one."""
    starting = [line for line in lines if re.match(r"\s*[-+.\d]", line)]
    return starting or [line for line in lines if any(map(numbers.holds_value, line.split()))]


def decimal_mark(source: Source, rows: Rows, lines: Sequence[int], small: Sequence[int] = ()) -> str:
    """The decimal mark, from the first cell that can be read in one way only.

    Cells with exponents count last: a spreadsheet that uses decimal commas leaves pasted ones as they were.
    The columns in `small` cannot reach a thousand, so a point in them marks decimals.
    """
    if rows.block is not None:
        rows, lines = rows[:: len(rows) // 999], lines[:: len(rows) // 999]
    doubt, by_exponent, pointed = None, None, []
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
            elif options and "." in cell:
                pointed.append((cell, line))
    told = bool(pointed) and any("." in cell for row in rows for i in small for cell in row[i : i + 1])
    if pointed and not by_exponent and not doubt and not told and _points_may_group(rows):
        raise source.error(
            f"'{pointed[0][0]}' can be read in two ways: its point could mark decimals or thousands. "
            "Leave out thousands separators; or, for decimals, write one more digit.",
            pointed[0][1],
        )
    if doubt and by_exponent != ",":
        raise source.error(
            f"the comma in '{doubt[0]}' could mark decimals or thousands. "
            "Use decimal points and no thousands separators.",
            doubt[1],
        )
    return by_exponent or "."


def _points_may_group(rows: Rows) -> bool:
    """For a table in which every point has three digits after it.

    Semicolons come from where the comma marks decimals. Elsewhere the sign is a column like 1.150 and 800,
    which neither a fixed nor a free format of decimals would give.
    """
    if rows.separator == ";" and len(rows[0]) > 1:
        return True
    return rows.separator != "," and any(
        any(_THOUSANDS_POINT.fullmatch(cell) and cell.endswith("0") for cell in column)
        and any(re.fullmatch(r"[-+]?[1-9]\d\d", cell) for cell in column)
        for column in zip(*rows)
    )
