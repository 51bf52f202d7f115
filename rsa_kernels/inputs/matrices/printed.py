"""Matrices as MATLAB, Octave and SciPy display them."""

import re
from itertools import chain

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs.declarations import Line, bears_on_numbers, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.fortran import NUMBER, number
from rsa_kernels.inputs.matrices.entries import MatrixReading, assembled, numbers_in

_SCALE = rf"[ \t]*(?:({NUMBER})[ \t]*\*|Common scale factor is ({NUMBER}))[ \t]*$"
_COLUMNS = r"[ \t]*Columns? (\d+)(?: (?:through|and|to) (\d+))?:?[ \t]*$"
_ENTRY = r"[ \t]*\((\d+), ?(\d+)\)\s+(?:->\s*)?(\S+)[ \t]*$"
DISPLAY = re.compile(rf"^(?:{_SCALE}|{_COLUMNS}|{_ENTRY})", re.IGNORECASE | re.MULTILINE)
_SHAPE = r"(?:shape \(|rows = |^\s*(?=\d+[x×]))(\d+)(?:, (?:cols = )?|[x×])(\d+)"
_STORED = r"(\d+) (?:stored elements|nonzeros)|nnz = (\d+)"


def read_display(source: Source, text: str) -> MatrixReading:
    scale, notes = None, list[Line]()
    blocks: list[tuple[int, int, list[Line]]] = []  # each one's first and last column, and its rows
    listed: list[Line] = []
    for n, line in enumerate(text.split("\n"), 1):
        started = listed or any(rows for *_, rows in blocks)
        if found := re.match(_SCALE, line, re.IGNORECASE):
            if scale is not None or started:
                raise source.error(f"the scale {quoted(line)} is not the only one, above all rows. Print it again.", n)
            scale = number(found[1] or found[2])
        elif found := re.match(_COLUMNS, line, re.IGNORECASE):
            blocks.append((int(found[1]), int(found[2] or found[1]), []))
        elif re.match(_ENTRY, line):
            listed.append((n, line))
        elif re.match(r"\s*(?:[-+.\d](?!\d*[x×])|:|nan\b|inf\b)", line, re.IGNORECASE):
            blocks = blocks or [(1, len(line.split()), [])]
            blocks[-1][2].append((n, line))
        elif started and bears_on_numbers(line):
            raise source.error(f"{quoted(line)} is no row of the matrix. Remove it.", n)
        elif line.strip():
            notes.append((n, line))
    for n, line in [row for *_, rows in blocks for row in rows][: bool(listed)]:
        raise source.error(f"{quoted(line)} is no entry like '(1,1) 2.5'. Print the matrix whole.", n)
    if listed:
        entries = [re.findall(_ENTRY, line)[0] for _, line in listed]
        diagonal = [cell for i, j, cell in entries if i == j]
        values = np.array([numbers_in(source, [*entry], n) for entry, (n, _) in zip(entries, listed)])
        matrix = _sparse(source, values, " ".join(line for _, line in notes), notes)
    else:
        matrix, cells = _joined(source, blocks)
        diagonal = [row[i] for i, row in enumerate(cells)] if len(cells) == len(cells[0]) else [*chain(*cells)]
    remarks = _rounding(source, diagonal) if scale else []
    return MatrixReading(matrix * (1.0 if scale is None else scale), "a program's display", notes, remarks)


def _joined(source: Source, blocks: list[tuple[int, int, list[Line]]]) -> tuple[FloatArray, list[list[str]]]:
    """The values and their cells, from blocks of columns."""
    cells: list[list[str]] = [[] for _ in blocks[0][2]] if blocks else []
    if not cells:
        raise source.error("it is truncated: it holds no rows of numbers where they belong. Print it again.")
    for first, last, rows in blocks:
        if first != len(cells[0]) + 1 or len(rows) != len(cells):
            raise source.error(f"its columns {first} to {last} do not fit those before them. Print it again.")
        for whole, (n, line) in zip(cells, rows):
            whole += (own := line.split())
            if len(numbers_in(source, own, n)) != last - first + 1:
                raise source.error(f"this row has {len(own)} values, not {last - first + 1}. Print it again.", n)
    return np.array([[number(cell) for cell in row] for row in cells]), cells


def _sparse(source: Source, entries: FloatArray, header: str, notes: list[Line]) -> FloatArray:
    shape = next(filter(None, (re.search(_SHAPE, line) for _, line in notes)), None)
    if (stored := re.search(_STORED, header)) and (count := int(stored[1] or stored[2])) != len(entries):
        raise source.error(f"its header declares {count} entries, but {len(entries)} follow. Print it whole.")
    if len(np.unique(entries[:, :2], axis=0)) < len(entries) and "COO" not in header:
        raise source.error("it lists an entry twice. Print it again.")
    first = int("stored elements" not in header and entries[:, :2].min() > 0)
    size = int(entries[:, :2].max()) + 1 - first
    return assembled(source, entries, (int(shape[1]), int(shape[2])) if shape else (size, size), first, 0)[0]


def _rounding(source: Source, diagonal: list[str]) -> list[str]:
    """One scale for all entries leaves the small ones few digits, or none. An exact zero is printed as 0."""
    cure = "Print it after `format long e`, or save it with `save -ascii -double`."
    digits = [int(re.sub(r"\D", "", cell)[:18]) for cell in diagonal if re.fullmatch(r"-?\d*\.\d+", cell)]
    if 0 in digits:
        raise source.error(f"its common scale rounds a term on the diagonal to zero. {cure}")
    if digits and min(digits) < 500:
        return [f"its common scale rounds terms on the diagonal by up to {50 / min(digits):.2g}%. {cure}"]
    return []
