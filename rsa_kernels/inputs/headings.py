"""The names and units of a table's columns, from the lines above its data."""

import re

from rsa_kernels.inputs import numbers, units
from rsa_kernels.inputs.cells import split

_UNIT_CELL = re.compile(
    rf"[\[(].*[\])]|-?|(?:{units.ACCELERATION_PATTERN})|%|ms|cps|tonnes?|mt|[kM]?Nm(?:/rad)?|sec|seconds"
    r"|(?:[kMGcm]?(?:N|m)|kg|t|s|Hz|kips?|lbf?|ft|in|rad)(?:\^?\d)?(?:[ */.-]\w++(?:\^\d)?)*",
    re.IGNORECASE,
)


def key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.lower())


def find_headings(above: list[str], separator: str, width: int) -> tuple[list[str], int]:
    """One heading per column, joined with a row of units; and how many of the lines above they took."""
    rows = [
        _heading_cells(re.sub(r"(?i)^\s*(?:[#%!]|//)+(?:\s*columns?\s*:)?", "", line[:100_000]), separator, width)
        for line in above[-2:]
    ]
    last = rows[-1] if rows else []
    if len(rows) == 2 and len(rows[0]) >= max(width, len(last)) and all(map(is_unit, last)):
        stated = [cell.strip("[]() ") for cell in last] + [""] * len(rows[0])
        return [
            f"{name} [{unit}]" if unit not in ("", "-") and not name_and_unit(name)[1] else name
            for name, unit in zip(rows[0], stated)
        ], 2
    if (len(last) == width or (len(last) > width > 1 and separator != " ")) and not all(map(numbers.marks, last)):
        return last, 1
    return [""] * width, 0


def name_and_unit(heading: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))", heading[:300])
    return (match[1], (match[2] or match[3] or "").strip()) if match else (heading, "")


def is_small(name: str, unit: str) -> bool:
    """Whether a column's quantity stays far below a thousand of its unit."""
    if re.fullmatch(r"height|h|radiusofgyration|[be][xy]", key(name)):
        return unit in ("", "m", "ft")
    return key(name) in ("coherency", "coherence") or unit in ("g", "m/s2", "m/s^2")


def is_unit(cell: str) -> bool:
    unscaled = re.sub(rf"^[x×]? ?{units.SCALE_PATTERN} ?(?=[^\W\d])| ?[x×*/] ?{units.SCALE_PATTERN}$", "", cell[:60])
    return bool(_UNIT_CELL.fullmatch(unscaled) or units.acceleration_factor(cell))


def _heading_cells(line: str, separator: str, width: int) -> list[str]:
    line = re.sub(r"</?(?:i|b|em|sub|sup)>", "", line)
    if separator != " " and len(cells := split(line, separator)) >= width:
        return cells
    words = re.findall(r"[^\s\[(,;]+\s*(?:[\[(][^\])]{0,80}[\])])?|[\[(][^\])]{0,80}[\])]", line)
    for option in (re.split(r"\s{2,}|\t", line.strip()), words):
        if len(option) == width:
            return [cell.strip('" ') for cell in option]
    return split(line, separator)
