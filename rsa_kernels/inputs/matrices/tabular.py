"""Matrices in tables: in full, with or without numbered rows and columns, or as rows of (row, column, value)."""

import re

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import numbers
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.matrices.entries import MatrixReading, assembled, check_ending
from rsa_kernels.inputs.tables import Table, only_table, read_tables

_ROW, _COLUMN = r"i|r|ii|irow|rows?(?:index)?|dofi", r"j|c|jj|jcol|col(?:umn)?s?(?:index)?|dofj"


def read_tabular(source: Source, text: str, size: int | None, square: bool) -> MatrixReading:
    """`size` is the model's, if that is known, and `square` says that the matrix is M, K or C."""
    if numbered := _under_numbered_columns(source, text, square):
        return numbered
    table, values, keys = _grid(source)
    check_ending(source, text, [row[-1] for row in table.rows[-9:]])
    notes = table.preamble + table.footnotes
    declared = _declared_size(table)
    if order := _triplet_columns(keys, values):
        return _triplets(table, values[:, order], declared, square)
    if _are_triplets(values, square, size):
        return _triplets(table, values, declared, square)
    if values.shape[1] > 1 and _counts(values[:, 0]):
        rows, width = values.shape
        vector = width == 2 and rows > 1 and (rows > 2 if square else rows == size != 2)
        values = values[:, 1:] if vector or width == (rows if square else size or 0) + 1 > 2 else values
    if len(declared) == 2 and values.shape[1] == 1 and declared[0] * declared[1] == len(values):
        values = values.reshape(declared, order="F")  # Matrix Market's array, without its banner
    elif declared and declared not in ([*values.shape], [len(values)]):
        table.refuse_bare_numbers()
    if (count := table.declared.one("count")) and count.value not in (*values.shape, values.size):
        raise source.error(f"{count.text} does not fit its {len(values)} rows. Export it again.", count.line)
    return MatrixReading(values, "a table of values", notes)


def _grid(source: Source) -> tuple[Table, FloatArray, list[str]]:
    """The table, its numbers without any column of labels, and their headings."""
    table = only_table(source, read_tables(source))
    columns = [*range(len(table.headings))]
    for end in (0, -1):
        while len(columns) > 1 and not any(map(numbers.holds_value, table.rows[0][columns[end] :][:1])):
            if any(map(numbers.holds_value, table.cells(columns[end]))):
                break
            columns.pop(end)
    return table, np.column_stack([table.values(i) for i in columns]), [table.keys[i] for i in columns]


def _under_numbered_columns(source: Source, text: str, square: bool) -> MatrixReading | None:
    """A matrix whose first row only numbers its columns, as spreadsheets and pandas have it."""
    for line in re.finditer(r"^.*\d.*$", text[:200_000], re.MULTILINE):
        corner, *cells = [cell.strip('" ') for cell in re.split(r"[,;\t]|(?<=\S) +(?=\S)", line[0].rstrip(",;\t "))]
        cells = [corner, *cells] if corner.isdecimal() else cells
        if all(cell.isdecimal() and len(cell) < 9 for cell in cells) and _counts(np.array(cells, int)):
            break
        if re.match(r"\W*\d", line[0]):
            return None
    else:
        return None
    try:
        table, values, _ = _grid(Source(source.name, (text[: line.start()] + text[line.end() :]).encode()))
    except InputError:
        return None
    labelled = values.shape[1] == len(cells) + 1 and _counts(values[:, 0])
    values = values[:, labelled:]
    fits = square and values.shape == (len(cells), len(cells)) and len(cells) > 1 and _is_symmetric(values)
    if table.bare_numbers or not (fits or (labelled and not corner.isdecimal())):
        return None
    return MatrixReading(values, "a table of values, with numbered columns", table.preamble + table.footnotes)


def _declared_size(table: Table) -> list[int]:
    """The one or two whole numbers on a line above the rows."""
    cells = [cell for _, text in table.bare_numbers for cell in re.findall(r"[^\s,;]+", text)]
    if len(table.bare_numbers) > 1 or len(cells) > 2 or not all(cell.isdecimal() for cell in cells):
        table.refuse_bare_numbers()
    return [int(cell) for cell in cells]


def _triplet_columns(keys: list[str], values: FloatArray) -> list[int]:
    """The columns headed as row, column and value, in that order. One more may count the lines."""
    places = [i for pattern in (_ROW, _COLUMN) for i, key in enumerate(keys) if re.fullmatch(pattern, key)]
    others = [i for i in range(len(keys)) if i not in places]
    others = others[1:] if others[:1] == [0] and len(others) == 2 and _counts(values[:, 0]) else others
    return places + others if len(places) == 2 and len(others) == 1 and not (values[:, places] % 1).any() else []


def _are_triplets(values: FloatArray, square: bool, size: int | None) -> bool:
    index = values[:, :2]
    if values.shape[1] != 3 or (index % 1).any() or index.min() < 0:
        return False
    distinct = len(values) < 10 and len(np.unique(index, axis=0)) == len(index)
    if len(values) <= 3:  # So few are triplets only if they are no matrix as they stand.
        return square and index.max() <= 3 and distinct and len(index) > 1 and not _is_symmetric(values)
    return square or (index.min() > 0 and (size != 3 or (index.max() == 3 and distinct)))


def _triplets(table: Table, entries: FloatArray, declared: list[int], square: bool) -> MatrixReading:
    """They may stand under a line of the size and the count, as in Matrix Market without its banner."""
    head, index = entries[0], entries[1:, :2]
    if len(index) and head[0] == head[1] >= index.max() and head[2] % 1 == 0 and head[2] > 0:
        again, rising = (index == head[0]).all(axis=1).any(), index[0].max() < index[-1].max() or index.max() <= 1
        if head[2] == len(index) or again or (rising and head[2] <= head[0] ** 2):
            declared, entries = [int(head[0]), int(head[2])], entries[1:]
    elif len(declared) == 2 and declared[0] == declared[1] != len(entries):
        declared = declared[:1]
    if declared[1:] not in ([], [len(entries)]):
        raise table.source.error(
            f"its first line declares {declared[1]} entries but {len(entries)} follow. Export it again."
        )
    first = int(entries[:, :2].min() > 0)
    size = int(entries[:, :2].max()) + 1 - first
    if len(declared) == 2:
        size = declared[0]
    elif declared not in ([], [size], [len(entries)]):
        table.refuse_bare_numbers()
    matrix, remarks = assembled(table.source, entries, (size, size), first, None if square else 0)
    form = f"rows of row, column and value, counted from {first}"
    return MatrixReading(matrix, form, table.preamble + table.footnotes, remarks)


def _counts(values: FloatArray) -> bool:
    return bool(len(values) and values[0] in (0, 1) and (np.diff(values) == 1).all())


def _is_symmetric(values: FloatArray) -> bool:
    return len(values) == values.shape[1] and np.allclose(values, values.T, 1e-3, 1e-6 * np.abs(values).max())
