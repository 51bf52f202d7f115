"""Numbers as Fortran and other programs write them: with a decimal point, and often in fields of one width."""

import re

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_FORMAT = re.compile(r"(\d*)\s*(?:\(?\s*\dP,?\s*)?(?:E[SN]|[IFEGD])\s*(\d+)", re.IGNORECASE)


def number(text: str) -> float:
    return float(text.lower().replace("d", "e"))


def field_width(fortran: str, default: int | None = None) -> int | None:
    """The width in a Fortran format such as (8F10.6) or (5(1PE14.7))."""
    match = _FORMAT.search(fortran)
    return int(match[2]) or default if match else default


def is_cut_short(cells: list[str]) -> bool:
    """Whether the last of a file's numbers is shorter than the equally long ones before it."""
    *others, last = [re.sub(r"^[-+]?\d*", "", cell) for cell in cells[-9:]] or [""]
    lengths = {len(cell) for cell in others}
    return len(lengths) == 1 and len(last) < lengths.pop()
