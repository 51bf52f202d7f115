"""Finding the unit that a file states for its accelerations. It is never guessed."""

import re

import numpy as np

from rsa_kernels.inputs import units
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table

_IN_HEADING = re.compile(rf"[\s_,:/](?:in\s+)?({units.ACCELERATION_PATTERN})$", re.IGNORECASE)
_IN_TITLE = re.compile(
    r"(?:\bunits?\b\W*(?:(?:of|are|is|in)\s+)*|\b(?:acc\w*|p?sa|data|values)\s*(?:in\s+|[\[(]\s*))"
    rf"({units.ACCELERATION_PATTERN})",
    re.IGNORECASE,
)


def stated_unit(table: Table, column: int) -> str | None:
    """The unit in a column's heading or, failing that, in the lines above the table."""
    written = table.units[column]
    if re.fullmatch(r"(?:[cm]?m|in|ft)(?:/s(?:ec)?)?|counts?|volts?|mv", written, re.IGNORECASE):
        return written
    if units.acceleration_factor(written):
        return written
    if match := _IN_HEADING.search(table.headings[column]):
        return match[1]
    if len(table.units) > 1 and any(map(units.acceleration_factor, table.units)):
        return None  # The headings give units column by column, and this one has none.
    found = {
        units.acceleration_factor(match[1]): match[1]
        for _, line in table.preamble
        if not re.search(r"peak|max|pga", line, re.IGNORECASE)
        for match in _IN_TITLE.finditer(line)
    }
    return next(iter(found.values())) if len(found) == 1 else None


def agreed_factor(source: Source, written: str | None, given: str | None) -> float:
    """m/s² per unit of a file's values, from its own statement or the user's, which must agree."""
    factors = [units.factor(unit, units.ACCELERATION) for unit in (written, given) if unit]
    if not factors:
        raise source.error("it does not state the unit of its accelerations. Add `unit`, such as g or m/s^2.")
    if not np.isclose(factors[0], factors[-1], rtol=1e-9):
        raise source.error(f"its header says {written}, which contradicts `unit: {given}`. Remove `unit`.")
    return factors[0]
