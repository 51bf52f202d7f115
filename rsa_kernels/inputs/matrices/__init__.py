"""Matrices from files of any format, recognised by content."""

import math
import re
from dataclasses import replace
from functools import lru_cache

import numpy as np
import scipy

from rsa_kernels._arrays import Matrix
from rsa_kernels.inputs import archives
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.matrices import harwell_boeing, literals, market, printed
from rsa_kernels.inputs.matrices.binary import chosen, read_binary
from rsa_kernels.inputs.matrices.entries import MAX_DEGREES_OF_FREEDOM as MAX_DEGREES_OF_FREEDOM
from rsa_kernels.inputs.matrices.entries import MatrixReading, check_shape
from rsa_kernels.inputs.matrices.notes import scale_in
from rsa_kernels.inputs.matrices.tabular import read_tabular

_VARIABLE = re.compile(r"^[ \t]*(?:([A-Za-z]\w*) =[ \t]*$|([A-Za-z]\w*) ?=(?=.{0,40}\[)|# name: (\w+))", re.MULTILINE)
_NUMBER_CELL = re.compile(rb"(?m)(?:^|\t)[-+]?[\d.,]+(?:[eE][-+]?\d+)?(?:\t|$)")
_HEAD = 100_000


def read_matrix(source: Source, *names: str, size: int | None = None) -> Matrix:
    """Sparse rows over a model's `size` degrees of freedom. Of several in a file, those called by one of `names`."""
    return parse_matrix(source, names, size, square=False).matrix


def read_square(source: Source, *names: str, size: int | None = None, diagonal: bool = False) -> MatrixReading:
    """M, K or C, perhaps from one list of all its entries (OpenSees's printA) or, if allowed, of its diagonal."""
    reading = parse_matrix(source, names, size, square=True)
    matrix, length = reading.matrix, max(reading.matrix.shape)
    if min(matrix.shape) == 1 and diagonal and length == size:
        matrix = scipy.sparse.diags_array(matrix.toarray().ravel()).tocsr()
    elif min(matrix.shape) == 1 and (side := size or math.isqrt(length)) ** 2 == length:
        matrix = matrix.reshape(side, side).tocsr()
    if matrix.shape != (side := size or matrix.shape[0], side):
        listed = "column and value" in reading.format and matrix.shape[0] < side
        cure = "If its last rows are zero, end it with an entry of 0 on the diagonal." if listed else "Export it whole."
        wanted = f"{size} by {size}" if size else "a square matrix"
        raise source.error(f"its shape is {matrix.shape}, but {wanted} is needed. {cure}")
    return replace(reading, matrix=matrix)


@lru_cache(maxsize=4)
def parse_matrix(source: Source, names: tuple[str, ...], size: int | None, *, square: bool) -> MatrixReading:
    """The matrix as it stands in the file, after any scale that the file declares."""
    if is_binary(source):
        reading = read_binary(source, names)
    elif source.is_workbook or source.data.startswith(archives.ZIP):
        parts = {part.name.removeprefix(f"{source.name}/"): part for part in source.parts()}
        if source.is_workbook:  # A sheet of words holds no matrix.
            parts = {name: part for name, part in parts.items() if _NUMBER_CELL.search(part.data)} or parts
        stems = {name.rpartition("/")[2].partition(".")[0] if not source.is_workbook else name: name for name in parts}
        if len(stems) < len(parts):
            raise source.several([*parts])
        part = parts[stems[chosen(source, stems, names)]]
        if part.data.startswith(archives.ZIP) and not is_binary(part):
            raise source.several([*parts])
        return parse_matrix(part, names, size, square=square)
    else:
        reading = _read_text(source, names, size, square)
    check_shape(source, reading.matrix.shape)
    matrix = scipy.sparse.csr_array(reading.matrix, dtype=float) * scale_in(source, reading.notes)
    if not np.isfinite(matrix.data).all():
        raise source.error("the matrix holds NaN or infinity. Export it again.")
    return replace(reading, matrix=matrix)


def is_binary(source: Source) -> bool:
    if source.data.startswith(archives.ZIP):
        return not source.is_workbook and not archives.is_download(source.name, source.data)
    return bool(re.match(rb"\x93NUMPY|MATLAB \d\.\d MAT-file", source.data))


def is_marked(source: Source) -> bool:
    """Whether the file is in a format that only matrices have."""
    if is_binary(source):
        return True
    head = source.text()[:_HEAD]
    return any(mark.search(head) for mark in (market.BANNER, harwell_boeing.KIND, printed.DISPLAY, literals.OPENING))


def _read_text(source: Source, names: tuple[str, ...], size: int | None, square: bool) -> MatrixReading:
    text = source.text().replace("\u00a0", " ").replace("−", "-")
    if market.BANNER.search(text, 0, _HEAD):
        return market.read_market(source, text)
    if harwell_boeing.KIND.search(text, 0, _HEAD):
        return harwell_boeing.read_harwell_boeing(source, text)
    if (own := _variable(source, text, names)) is not text:
        source, text = Source(source.name, own.encode()), own
    if printed.DISPLAY.search(text, 0, _HEAD):
        return printed.read_display(source, text)
    if literals.OPENING.search(text, 0, _HEAD):
        return literals.read_literal(source, text)
    return read_tabular(source, text, size, square)


def _variable(source: Source, text: str, names: tuple[str, ...]) -> str:
    """Of text that assigns several variables, the wanted one's and what precedes them all, on their own lines."""
    found = list(_VARIABLE.finditer(text)) if "=" in text or "# name" in text else []
    held = [match[1] or match[2] or match[3] for match in found]
    if len(found) < 2:
        return text
    name = chosen(source, dict.fromkeys(held), names)
    if held.count(name) > 1:
        raise source.error(f"it gives {name} more than once. Keep one.")
    starts = [*(match.start() for match in found), len(text)]
    start, stop = starts[held.index(name) :][:2]
    return text[: starts[0]] + "\n" * text.count("\n", starts[0], start) + text[start:stop]
