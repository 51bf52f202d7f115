"""Plain records whose rows run on as one series."""

import re

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs import numbers
from rsa_kernels.inputs.tables import Table
from rsa_kernels.motion.records.header import Header

#: Ecuador's files hold one component, and declare no count that would show it.
RENAC = r"\(RENAC\)"


def in_pairs(table: Table, columns: list[int]) -> bool:
    """Whether each row holds several pairs of a time and a value."""
    if len(columns) < 4 or len(columns) % 2 or columns[-1] != len(columns) - 1:
        return False
    return bool((np.diff(np.column_stack([table.values(i) for i in columns[::2]]).ravel()) > 0).mean() > 0.95)


def declared_to_run_on(table: Table, header: Header, columns: list[int]) -> bool:
    rows, width = len(table.rows), len(columns)
    if width < 2 or len(header.names) == width:
        return False
    if re.search(RENAC, table.title):
        return True
    if header.count and not any(table.units):
        # Three named components may be counted together.
        return header.count.value > 1.5 * rows and not (any(table.headings) and width <= 3)
    total = (rows - 1) * width + len(table.rows[-1])
    return not any(table.headings) and any(found.value == total for found in table.declared.all("mentioned count"))


def run_on(table: Table) -> FloatArray:
    """All values, row after row."""
    block = table.rows.block
    start = len(block) if block is not None and (np.abs(block) < numbers.LARGEST).all() else 0
    values, width = [], len(table.headings)
    for row, cells in enumerate(table.rows[start:], start):
        values += (parsed := [numbers.parse(cell, table.decimal) for cell in cells])
        for cell in (cell for cell, value in zip(cells, parsed) if not abs(value) < numbers.LARGEST):
            raise table.not_a_number("among its values", cell, row)
        if len(cells) < width and row < len(table.rows) - 1 and not table.declared.all("count"):
            _refuse_lone_short_row(table, row)
    return np.append(block, values) if block is not None and start else np.array(values)


def _refuse_lone_short_row(table: Table, row: int) -> None:
    """Among full rows of a fixed format, a short one has lost values or ends another series."""
    beside = [*table.rows.texts[max(row - 3, 0) : row], *table.rows.texts[row + 1 : -1][:3]]
    if len(beside) > 3 and len({len(text) for text in beside}) == 1:
        raise table.source.error(
            "this row is short, so values are lost or another series follows. Mend it, or keep one series.",
            int(table.lines[row]),
        )


def without_padding(values: FloatArray, header: Header, width: int) -> FloatArray:
    count = int(header.count.value) if header.count else len(values)
    return values[:count] if len(values) - count < width and not values[count:].any() else values


def refuse_running_on(table: Table, columns: list[int], short: bool) -> None:
    """In columns, a row's first value follows on from the one above it; in rows that run on, from the last above."""
    first, last = table.values(columns[0]), table.values(columns[-1])
    around, down = np.abs(first[1:] - last[:-1]).sum(), np.abs(np.diff(first)).sum()
    if short or (len(first) >= 20 and around < 0.7 * down and not table.counts_rows(columns[0])):
        sign = "its last row is short" if short else "each row follows on from the end of the one above"
        raise table.source.error(
            f"{sign}. If its rows run on as one series, add `wrapped: true`; "
            f"if they are components, {'complete that row' if short else 'give the columns headings'}."
        )
