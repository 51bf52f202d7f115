"""Numbers in table cells: decimal commas, thousands separators and Fortran exponents."""

import re

#: Beyond this a value counts as infinite, so that its square and its conversions stay finite.
LARGEST = 1e100

_EXPONENT = r"[eEdD][-+]?\d+"
# A number has thousands separators or an exponent, never both.
_NUMBER = {
    ".": re.compile(rf"[-+]?(?:[1-9]\d{{0,2}}(?:[, ']\d{{3}})+(?:\.\d*)?|(?:\d+(?:\.\d*)?|\.\d+)(?:{_EXPONENT})?)"),
    ",": re.compile(rf"[-+]?(?:[1-9]\d{{0,2}}(?:[. ']\d{{3}})+(?:,\d+)?|(?:\d+(?:,\d+)?|,\d+)(?:{_EXPONENT})?)"),
}
_MISSING = re.compile(r"[-+]?(?:nan|inf|infinity)|n/?a|null|#[A-Z/0]+[!?]?|\*{3,}", re.IGNORECASE)


def marks(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number: none, one or both."""
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]


def holds_value(cell: str) -> bool:
    """Whether the cell is a number, or what programs write in the place of one."""
    return bool(marks(cell) or _MISSING.fullmatch(cell))


def has_exponent(cell: str) -> bool:
    return re.search(_EXPONENT, cell) is not None


def parse(cell: str, decimal: str = ".") -> float:
    """The cell's value, or NaN if it is not a number. With an exponent, either decimal mark is beyond doubt."""
    if not _NUMBER[decimal].fullmatch(cell):
        return parse(cell, own[0]) if has_exponent(cell) and (own := marks(cell)) else float("nan")
    if decimal == ",":
        cell = cell.replace(".", "").replace(",", ".")
    try:
        return float(cell)
    except ValueError:
        return float(re.sub("[, ']", "", cell).lower().replace("d", "e"))
