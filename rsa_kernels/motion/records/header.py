"""What stands above a plain record: declarations, names of components, and numbers without a name."""

import re
from dataclasses import dataclass, replace

import numpy as np

from rsa_kernels.inputs import numbers
from rsa_kernels.inputs.cells import sample
from rsa_kernels.inputs.declarations import Declaration, Line, declared_in, quoted
from rsa_kernels.inputs.headings import name_and_unit
from rsa_kernels.inputs.tables import Table

_NAMES = re.compile(
    r"(?:\bdata ?sequence|\bcolumns?|\bcomponente?s?|\bchannels?|^\W*(?:direction|orientation))\s*[:=,;\t]\s*(.+)"
    r"|^\W*comp(?:\.|onent\b)\s*(\S+)\s*$",
    re.IGNORECASE,
)
_DIRECTION = re.compile(r"\b(?:N-?S|E-?W|U-?D|UP|(?i:vertical|north|east|longitudinal|transverse)|H[12])\b")
_KEY_AND_VALUE = re.compile(r"[^\[(,;]*(?:[:=]|[\[(][^\])]*[\])] ?(?:[:=] ?[-+.\d]|\s[-+]?\d*\.\d+\s*$))")
_MOST_UNNAMED = 8


@dataclass(frozen=True)
class Header:
    count: Declaration | None
    step: Declaration | None
    names: list[str]


def read_header(table: Table) -> tuple[Table, Header]:
    """The table without any rows that are header, and with the headings that its header gives."""
    table, unnamed = _without_unnamed(table)
    found = {kind: table.declared.one(kind) for kind in ("count", "step")}
    for declaration in _understood(table, unnamed):
        other = found[declaration.kind]
        if other and abs(other.value / declaration.value - 1) > 1e-3:
            raise table.source.error(f"{declaration.text} contradicts {other.text}. Mend one.", declaration.line)
        found[declaration.kind] = declaration
    names, width = _names(table.preamble), len(table.headings)
    last = table.preamble[-1][1] if table.heading_lines else ""
    if (_KEY_AND_VALUE.match(last) or any(declared_in(last))) and not any(table.units):
        table = replace(table, headings=[""] * width, heading_lines=0)
    if len(names) == width and not any(table.headings):
        headings, units = zip(*map(name_and_unit, names))
        table = replace(table, headings=[*headings], units=[*units])
    return table, Header(found["count"], found["step"], names)


def refuse_cut_number(table: Table) -> None:
    """Refuse a file that stops, with no line end, in a number written shorter than all those before it."""
    *before, last = [row[-1] for row in table.rows[-12:] if row]
    forms = {_form(cell) for cell in before}
    ends_there = table.source.data[-80:].replace(b"\0", b"").endswith(last.encode())
    if len(before) > 8 and len(forms) == 1 and ends_there:
        digits = {len(re.sub(r"^[-+]?\d*", "", cell)) for cell in before}
        if len(re.sub(r"^[-+]?\d*", "", last)) < min(digits):
            raise table.source.error("it ends inside a number: it is truncated. Fetch it again.", int(table.lines[-1]))


def direction_in(lines: list[Line]) -> str:
    found = {match[0] for _, text in lines for match in _DIRECTION.finditer(text[:200])}
    return found.pop() if len(found) == 1 else ""


def _names(lines: list[Line]) -> list[str]:
    for _, text in reversed(lines):
        if match := _NAMES.search(text[:400].replace('"', "")):
            listed = re.sub(r"\(\+\)|\s+(?=[\[(])", "", match[1] or match[2])
            return re.findall(r"[^\s,;]+", listed)
    return []


def _cells(text: str) -> list[str]:
    return re.split(r"[\s;|]+|,\s+|,(?=\d*\.)", text.replace('"', "").strip(" \t,;|"))


def _value(cell: str) -> float:
    return numbers.parse(cell, (numbers.marks(cell) or ["."])[0])


def _without_unnamed(table: Table) -> tuple[Table, list[Line]]:
    """Take off first rows that are not of a kind with the rest."""
    rows = table.rows
    odd = _odd_rows(table) if len(table.headings) <= 2 else 0
    if not odd and len(rows) > 3 and len(rows[0]) == 2 == len(table.headings):
        step, count = sorted(map(_value, rows[0]))
        first, second = (numbers.parse("".join(row[:1]), table.decimal) for row in rows[1:3])
        if count >= 10 and count % 1 == 0 and 0 < step < 1:
            odd = int(count == len(rows) - 1 or (abs((second - first) / step - 1) < 0.01 and first < count))
    taken = [(int(table.lines[row]), rows.texts[row]) for row in range(odd)]
    return replace(table, rows=rows[odd:], lines=table.lines[odd:]) if odd else table, table.bare_numbers + taken


def _odd_rows(table: Table) -> int:
    """How many first rows give the count of the rest, or differ from them both in size and in how they are written."""
    rows, width = table.rows, len(table.headings)
    if len(rows) < 2 * _MOST_UNNAMED or table.heading_lines * (width - 1):
        return 0
    rest = [row[-1] for row in sample(rows[_MOST_UNNAMED:]) if row]
    forms = {_form(cell) for cell in rest}
    sizes = np.nan_to_num([abs(numbers.parse(cell, table.decimal)) for cell in rest])
    first = [row[-1] if row else "" for row in rows[: 2 * _MOST_UNNAMED]]
    values, odd = np.nan_to_num([abs(_value(cell)) for cell in first]), 0
    for index, (cell, value) in enumerate(zip(first[:_MOST_UNNAMED], values)):
        unlike = value > 0 and len(forms) == 1 and _form(cell) not in forms
        large = value >= 10 and value % 1 == 0 and value / 3 > max(sizes.max(), values[_MOST_UNNAMED:].max()) > 0
        counts = width == 1 and cell.isdecimal() and 1 <= len(rows) - index - value <= 3
        counts = counts and (sizes % 1).any()
        if width == 2:
            unlike, large = False, large and abs(_value(rows[index][0])) > abs(_value(rows[index + 1][0]))
        step = width == 1 and odd == index == 1 and values[0] == len(rows) - 2
        if (unlike and odd == index) or counts or step or (large and np.count_nonzero(sizes) > 3):
            odd = index + 1
    return odd


def _form(cell: str) -> tuple[int, bool]:
    """The number of decimals, and whether there is an exponent."""
    decimals = re.search(r"[.,](\d*)", cell)
    return len(decimals[1]) if decimals else -1, numbers.has_exponent(cell)


def _understood(table: Table, unnamed: list[Line]) -> list[Declaration]:
    """Unnamed numbers can be a count, and beside it a step. Any others are refused."""
    found = [(_value(cell), line, quoted(text)) for line, text in unnamed for cell in _cells(text)]
    counts = [entry for entry in found if entry[0] >= 10 and entry[0] % 1 == 0]
    steps = [entry for entry in found if 0 < entry[0] < 1]
    if len(counts) == 1 and len(steps) <= 1 and len(found) == 1 + len(steps):
        return [Declaration("count", *counts[0]), *(Declaration("step", *step) for step in steps)]
    for line, text in unnamed[:1]:
        raise table.source.error(
            f"the line {quoted(text)} is unlike the rows below, and is no header that is understood. "
            "Name its numbers, like 'dt = 0.01' or 'npts = 4000'; or remove it; or write it as the other rows are.",
            line,
        )
    return []
