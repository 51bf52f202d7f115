"""A matrix file in words."""

import math
from collections.abc import Iterator

import numpy as np

from rsa_kernels._arrays import Matrix
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import numbers
from rsa_kernels.inputs.declarations import quoted
from rsa_kernels.inputs.matrices import is_binary, is_marked, parse_matrix, read_square
from rsa_kernels.inputs.matrices.binary import SeveralMatrices
from rsa_kernels.inputs.tables import Table
from rsa_kernels.pipeline.inspection.request import Request

_LONG = 10_000_000  # bytes, past which reading a record as a matrix is too slow to try


def is_matrix(request: Request) -> bool:
    """A file in a format of matrices, or a table that makes a symmetric one."""
    if is_binary(request.source):
        return True
    if request.states_a_record or request.unit:
        return False
    if is_marked(request.head):
        return True
    if len(request.source.data) > _LONG and any(map(_is_series, request.tables)):
        return False
    try:
        reading = read_square(request.source, "K")
    except SeveralMatrices:
        return True
    except InputError:
        return False
    matrix = reading.matrix
    return matrix.shape[0] > 1 and _is_symmetric(matrix) and bool(matrix.diagonal().min() >= 0 < matrix.trace())


def _is_series(table: Table) -> bool:
    """A large matrix is wide, or starts its lines with indices, or is one list of mostly zeros."""
    first = [numbers.parse(row[0], table.decimal) for row in table.rows.sampled if row]
    if len(table.headings) > 20:
        return False
    varied = [value for value in first if (value % 1 if len(table.headings) == 3 else value)]
    return 2 * len(varied) > len(first)


def describe(request: Request) -> Iterator[str]:
    try:
        yield from _one(request, "")
    except SeveralMatrices as several:
        for name in several.names:
            yield f"array {name}:"
            try:
                yield from (f"  {line}" for line in _one(request, name))
            except InputError as error:
                yield f"  not usable: {error}"


def _one(request: Request, name: str) -> Iterator[str]:
    reading = parse_matrix(request.source, (name,), None, square=True)
    matrix, (rows, columns) = reading.matrix, reading.matrix.shape
    yield f"format: {reading.format}"
    yield f"shape: {rows} by {columns}, with {matrix.count_nonzero():,} entries that are not zero"
    side = math.isqrt(rows * columns)
    if min(rows, columns) == 1 < side and side**2 == rows * columns and _is_symmetric(matrix.reshape(side, side)):
        matrix, rows, columns = matrix.reshape(side, side).tocsr(), side, side
        yield f"as one list of a matrix's entries: {side} by {side}"
    if rows == columns:
        diagonal = matrix.diagonal()
        yield f"symmetric: {'yes' if _is_symmetric(matrix) else 'no'}"
        yield f"diagonal: from {diagonal.min():.6g} to {diagonal.max():.6g}, with {(diagonal == 0).sum()} zeros"
    else:
        yield f"values: from {matrix.min():.6g} to {matrix.max():.6g}"
    yield f"sum of the entries' sizes: {np.abs(matrix.data).sum():.6g}"
    yield "units: those of the study's `force_unit` and `length_unit`"
    yield from (f"line {line}: words: {quoted(text)}" for line, text in reading.notes[:60])
    yield from (f"note: {remark}" for remark in reading.remarks)


def _is_symmetric(matrix: Matrix) -> bool:
    return bool(abs(matrix - matrix.T).max() <= 1e-6 * abs(matrix).max())
