"""Finding the unit that a file states for its accelerations. It is never guessed."""

import re

import numpy as np

from rsa_kernels.errors import InputError
from rsa_kernels.inputs import units
from rsa_kernels.inputs.declarations import Line, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table

_OTHER_QUANTITY = r"(?:[cmnu]?m|in|ft)(?:/s(?:ec|eg)?)?|kine|counts?|volts?|mv"
_IN_HEADING = re.compile(rf"[\s_,:/](?:in\s+)?((?:%\s?)?{units.ACCELERATION_PATTERN})$", re.IGNORECASE)
_AS_A_NAME = re.compile(r"_([cm]?m)_?(?:per_|p|_)?s(?:2|s|_s|_2)$", re.IGNORECASE)
_KEYWORD = r"(?:(?:\b|(?<=amplitude)|(?<=data)|(?<=_))units?|unidad(?:es)?|unités?|unità|einheit|birim|单位|単位)\b"
_AFTER_KEYWORD = re.compile(
    rf"{_KEYWORD}(?: (?:of|for) (?:acc\w*|data|measure\w*))?[^\w%]*(?:(?:of|are|is|in)\s+)*", re.I
)
_AFTER_QUANTITY = re.compile(
    r"\b(?:ac+el\w*|acc\w*|p?sa|data|values|ordinates|amplitudes?)\s*(?:(?:are )?[ie]n\s+|[\[(]\s*|[:=]\s*(?=[a-z%]))",
    re.IGNORECASE,
)
#: Weaker signs: a unit alone on its line, in brackets or after "in", with no number after it.
_ANYWHERE = re.compile(r"^\W*|[\[(]\s*|\bin\s+")
_SCALE = re.compile(
    rf"(?:(?<![a-z])x|[×*/])\s*({units.SCALE_PATTERN})|({units.SCALE_PATTERN})\s*[×*]|(10\^\S\d?)", re.I
)
#: "g x 1000" may mean thousands or thousandths of g.
SCALED_UNIT = re.compile(
    rf"(?<![\w/])(?P<unit>{units.ACCELERATION_PATTERN}) ?[x×*] ?"
    r"(?P<scale>10\^\+?[1-9]|1e\+?0?[1-9]|10+)(?![\w^-]|[.,]\d)",
    re.I,
)


def stated_unit(table: Table, column: int | None) -> str | None:
    """The unit in a column's heading or else in the lines around the table, without any scale that is in doubt."""
    if column is not None:
        if written := _in_heading(table, column):
            return written
        if len(table.units) > 1 and any(map(units.acceleration_factor, table.units)):
            return None  # The headings give units column by column, and this one has none.
    above, below = _in_lines(table.source, table.preamble), _in_lines(table.source, table.footnotes, weak=False)
    for size in below.keys() - above.keys() if above else ():
        raise table.source.error(
            f"it states {below[size]} here, but {next(iter(above.values()))} above. Keep one unit."
        )
    found = above or below
    return next(iter(found.values())) if len(found) == 1 else None


def lines_about(table: Table, column: int | None) -> tuple[Line, ...]:
    """The words that may speak of a column: its own heading in the place of them all, and the table's notes."""
    if column is None or len(table.headings) == 1 or not table.heading_lines:
        return (*table.preamble, *table.footnotes)
    if len(table.headings) < 5 and not any(table.units):  # Such headings may be a line like "multiply by 10".
        return (*table.preamble, *table.footnotes)
    heading = table.headings[column] + f" ({table.units[column]})" * bool(table.units[column])
    return (*table.notes, (table.preamble[-1][0], heading))


def agreed_factor(source: Source, written: str | None, given: str | None) -> float:
    """m/s² per unit of a file's values, from its own statement or the user's, which must agree."""
    factors = [units.factor(unit, units.ACCELERATION) for unit in (written, given) if unit]
    if not factors:
        raise source.error("it does not state the unit of its accelerations. Add `unit`, such as g or m/s^2.")
    if not np.isclose(factors[0], factors[-1], rtol=1e-9, atol=0):
        raise source.error(f"its header says {written}, which contradicts `unit: {given}`. Remove `unit`.")
    return factors[0]


def _in_heading(table: Table, column: int) -> str | None:
    name, written = (SCALED_UNIT.sub(r"\1", text[:200]) for text in (table.headings[column], table.units[column]))
    whole = f"{name} ({written})" if written else name
    parts = [part.strip() for inside in re.findall(r"[\[(]([^\[\]()]*)", whole) for part in re.split("[,;]", inside)]
    options = [written, *(part.removeprefix("in ") for part in parts[::-1]), re.sub(r"^\S+\s+(?:in )?", "", name)]
    found = next((o for o in options if units.acceleration_factor(o) and (o != name or len(o) > 1)), None)
    found = found or next((o for o in options[:-1] if re.fullmatch(_OTHER_QUANTITY, o, re.IGNORECASE)), None)
    if not found and (match := _IN_HEADING.search(name)):
        found = match[1]
    if not found and (match := _AS_A_NAME.search(name)):
        found = f"{match[1]}/s^2"
    unread = re.search(rf"(?<!\w){units.ACCELERATION_PATTERN}|/s", written, re.IGNORECASE) and not found
    if unread or _holds_scale(whole.replace(found, " ") if found and _holds_scale(f" {found}") else whole):
        raise table.source.error(
            f"the unit or scale in the heading {quoted(whole)} is not understood. Write the unit of the numbers as "
            "they stand, like (g), (cm/s^2) or (1e-3 g).",
            table.preamble[-1][0],
        )
    return found


def _holds_scale(text: str) -> bool:
    """Whether a power of ten, or g in some unit, stands as a factor. "x 90" is rather a direction."""
    for match in _SCALE.finditer(text):
        value = 10.0 if match[3] else units.scale_value(match[1] or match[2])
        if units.is_gravity(value) or units.is_power_of_ten(value):
            return True
    return False


def _in_lines(source: Source, lines: list[Line], *, weak: bool = True) -> dict[float | str, str]:
    """The units that these lines state, by their size. Accelerations come before other quantities."""
    stated: list[str] = []
    others: list[str] = []
    hinted: list[str] = []
    for number, line in lines:
        line = " ".join(SCALED_UNIT.sub(r"\1", line[:400]).replace('"', " ").split()).strip(",;")
        of_a_peak = re.search(r"peak|max|pga", line, re.IGNORECASE)
        try:
            for match in _AFTER_KEYWORD.finditer(line):
                if not of_a_peak or re.search("[:=]", match[0]):
                    stated += (found := _listed_unit(line[match.end() :], named=bool(re.search("[:=]", match[0]))))
                    others += [] if found else _other_unit(line[: match.start()], line[match.end() :])
            for match in _AFTER_QUANTITY.finditer(line) if not of_a_peak else ():
                stated += _leading_unit(line[match.end() :])
        except InputError as error:
            raise source.error(str(error), number) from None
        for match in _ANYWHERE.finditer(line) if weak and not of_a_peak and "from" not in line.lower() else ():
            rest = re.fullmatch(r"([^\])]*)[\])]?(\D*)", line[match.end() :])
            if rest and rest[1] != "G" and not rest[1][:1].isdigit() and units.acceleration_factor(rest[1]):
                hinted.append(rest[1])
    return {round(units.acceleration_factor(u) or 0, 15) or u.lower(): u for u in stated or others or hinted}


def _listed_unit(text: str, *, named: bool) -> list[str]:
    """The unit of acceleration after the word "units", be it alone or in a list like "time in s, acceleration in g"."""
    if (found := _leading_unit(text)) or not named:
        return found
    for item in re.split("[,;]", text):
        if found := _leading_unit(re.sub(r"^\s*(?:[^\W\d]+(?: in |\s*[:=\[(]))?\s*", "", item)):
            return found
    if re.search(rf"(?<![\w/]){units.ACCELERATION_PATTERN}", text, re.IGNORECASE):
        raise InputError(f"the unit {quoted(text)} is not understood. Write it like g, cm/s^2 or g/10.")
    return []


def _leading_unit(text: str) -> list[str]:
    """The longest unit of acceleration at which the text starts, if any."""
    ends = [match.start() for match in re.finditer(r"[\s,;()\]]|\.(?!\d)|$", text[:60])]
    for end in reversed(ends):
        if units.acceleration_factor(text[:end]):
            rest = text[end:].lstrip(" ()[]")
            if _SCALE.match(rest) and _holds_scale(rest[:12]):
                raise InputError(
                    f"the scale in {quoted(text)} can be read in two ways. "
                    "Write the unit of the numbers as they stand, like 'g/1000' or '1e-3 g'."
                )
            return [text[:end].strip(" .")]
    if re.match(r"\S+", text) and re.match(rf"\S*?{units.ACCELERATION_PATTERN}[x×*]", text, re.IGNORECASE):
        units.without_scale(text.split()[0])
    return []


def _other_unit(before: str, text: str) -> list[str]:
    """What follows the word "units" if it is no acceleration: a system of units, or another quantity's unit."""
    if system := re.match(r"(?:\w+[, -]+)?([cm]?m|in|ft)[, -]+(?:\w+[, -]+)?(?:s|sec|seconds?)\b", text, re.IGNORECASE):
        return [f"{system[1]}/s^2"]
    other = re.fullmatch(rf"({_OTHER_QUANTITY})\W*", text, re.IGNORECASE)
    return [other[1]] if other and re.fullmatch(r"\W*(?:amplitude|data)?\W*|.*\bin\W*", before, re.IGNORECASE) else []
