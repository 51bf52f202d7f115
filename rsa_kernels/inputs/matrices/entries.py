"""What the matrix formats share: the result of reading, its limits, and a matrix from a list of entries."""

import re
from dataclasses import dataclass, field

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, Matrix
from rsa_kernels.inputs.declarations import Line, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.fortran import NUMBER, is_cut_short, number

MAX_DEGREES_OF_FREEDOM = 1_000_000


@dataclass(frozen=True)
class MatrixReading:
    """A matrix as its file has it. `notes` are the file's lines of words, and `remarks` are for its user."""

    matrix: Matrix
    format: str
    notes: list[Line] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def check_shape(source: Source, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or max(shape) > MAX_DEGREES_OF_FREEDOM or min(shape) < 1:
        raise source.error(f"its shape is {shape}; the limit is two axes of 1 to {MAX_DEGREES_OF_FREEDOM:,}.")


def numbers_in(source: Source, cells: list[str], line: int) -> list[float]:
    for cell in cells:
        if not re.fullmatch(NUMBER, cell):
            cure = "Print it whole." if cell in ("...", "…", "⋮", ":") else "Write plain numbers with decimal points."
            raise source.error(f"{quoted(cell)} is not a finite number. {cure}", line)
    return [number(cell) for cell in cells]


def check_ending(source: Source, text: str, last_cells: list[str]) -> None:
    """A file that stops without a line end, in a number shorter than its like, was cut."""
    if text[-1:].strip() and len(last_cells) > 3 and is_cut_short(last_cells) and len(last_cells[-2]) > 5:
        raise source.error("it is truncated: it ends inside a number. Export it again.", text.count("\n") + 1)


def assembled(
    source: Source, entries: FloatArray, shape: tuple[int, int], first: int, mirror: int | None
) -> tuple[Matrix, list[str]]:
    """A matrix from rows of (row, column, value) that count from `first`, and remarks on it.

    `mirror` is 1 or -1 if an entry also stands for the one across the diagonal, 0 if not, and None if it does
    where only one triangle is listed. Entries at one place are added, as in assembling elements.
    """
    check_shape(source, shape)
    places = entries[:, :2] - first
    for wrong in entries[((places < 0) | (places >= shape) | (places != np.floor(places))).any(axis=1)][:1]:
        raise source.error(
            f"the entry ({wrong[0]:g}, {wrong[1]:g}) is not in a matrix of {shape[0]} by {shape[1]} "
            f"that counts from {first}. Mend it, or the size."
        )
    row, column = places.astype(np.int64).T
    matrix = scipy.sparse.coo_array((entries[:, 2], (row, column)), shape=shape).tocsr()
    remarks = []
    if matrix.nnz < len(entries):
        remarks.append(f"{len(entries) - matrix.nnz} of its entries repeat a row and column, and are added to them.")
    if mirror is None:
        mirror = int(shape[0] == shape[1] and ((row >= column).all() or (row <= column).all()))
    if not mirror:
        return matrix, remarks
    if shape[0] != shape[1] or (mirror < 0 and matrix.diagonal().any()):
        raise source.error("it cannot have the symmetry that its header declares. Export it as `general`.")
    lower, upper = scipy.sparse.tril(matrix, -1, "csr"), mirror * scipy.sparse.triu(matrix, 1).T.tocsr()
    twice = lower.multiply(upper != 0)
    unequal = (abs(twice - upper.multiply(lower != 0)) > 1e-6 * abs(twice)).tocoo()
    for i, j in zip(unequal.row[:1] + first, unequal.col[:1] + first):
        raise source.error(
            f"it is declared symmetric, but lists ({i}, {j}) and ({j}, {i}) with values that disagree. "
            "Export one triangle, or both as `general`."
        )
    lower = lower + upper - twice
    return lower + mirror * lower.T + scipy.sparse.diags_array(matrix.diagonal()), remarks
