"""Matrices from Matrix Market, NPZ, NPY and CSV files, recognised by content."""

import io
import re
import zipfile

import numpy as np
import scipy

from rsa_kernels._arrays import Matrix
from rsa_kernels.inputs.files import MAX_MATRIX_BYTES, Source
from rsa_kernels.inputs.tables import key, read_table

MAX_DEGREES_OF_FREEDOM = 1_000_000


def read_matrix(source: Source, *names: str) -> Matrix:
    """A sparse matrix. From an NPZ file of several arrays, the one called by one of `names`."""
    try:
        if source.data.startswith((b"PK\x03\x04", b"\x93NUMPY")):
            matrix = _numpy_file(source, names)
        elif re.match(r"\s*%%MatrixMarket", text := source.text(), re.IGNORECASE):
            matrix = _matrix_market(source, text.replace("\u00a0", " ").strip())
        else:
            matrix = _text_table(source)
        if np.iscomplexobj(matrix):
            raise source.error("the matrix is complex. Export real values.")
        matrix = scipy.sparse.coo_array(matrix, dtype=float)
    except (ValueError, OSError, KeyError, EOFError, OverflowError, zipfile.BadZipFile) as error:
        if str(error).startswith(source.name):
            raise
        raise source.error(f"the matrix cannot be read ({error}). Export it again.") from None
    _check_size(source, matrix.shape)
    if not np.isfinite(matrix.data).all():
        raise source.error("the matrix holds NaN or infinity. Export it again.")
    return matrix.tocsr()


def _check_size(source: Source, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or max(shape) > MAX_DEGREES_OF_FREEDOM:
        raise source.error(f"its shape is {shape}; the limit is two axes of {MAX_DEGREES_OF_FREEDOM:,}.")


def _numpy_file(source: Source, names: tuple[str, ...]) -> Matrix:
    stored = np.load(io.BytesIO(source.data), allow_pickle=False)
    if isinstance(stored, np.ndarray):
        return np.atleast_2d(stored)
    if sum(member.file_size for member in stored.zip.infolist()) > 2 * MAX_MATRIX_BYTES:
        raise source.error("it unpacks to more than the limit of 2 GB. Save the matrix in sparse form.")
    if {"format", "shape", "data"} <= set(stored.files):
        return scipy.sparse.load_npz(io.BytesIO(source.data))
    wanted = [name for name in stored.files if key(name) in map(key, names)]
    if len(wanted) != 1 and len(stored.files) != 1:
        raise source.error(f"it holds the arrays {', '.join(stored.files)}. Name the one to use '{names[0]}'.")
    return np.atleast_2d(stored[(wanted or stored.files)[0]])


def _matrix_market(source: Source, text: str) -> Matrix:
    clean = re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", text) + "\n"
    rows, columns, entries, _, field, _ = scipy.io.mminfo(io.StringIO(clean))
    _check_size(source, (rows, columns))
    if field == "pattern" or entries > 2 * len(clean):
        raise source.error("it holds fewer values than its header declares. Export it again, with values.")
    if stray := re.search(r"^(?!\s*%).*?([^-+\d\s.eE].*)$", clean, re.MULTILINE):
        line = clean.count("\n", 0, stray.start(1)) + 1
        raise source.error(f"'{stray[1][:30]}' is not part of a number. Use decimal points.", line)
    return scipy.io.mmread(io.StringIO(clean))


def _text_table(source: Source) -> Matrix:
    table = read_table(source)
    columns = [i for i in range(len(table.headings)) if table.is_numeric(i)]
    if any(table.units):
        raise source.error("units in a matrix's headings are not read. State them in the study file.")
    values = np.column_stack([table.values(i) for i in columns])
    index = values[:, :2]
    if values.shape[1] != 3 or len(values) <= 3 or (index % 1).any() or index.min() < 1:
        return values
    # Rows of (row, column, value), perhaps under Matrix Market's size line without its banner.
    size = int(index.max())
    _check_size(source, (size, size))
    if values[0, 2] == len(values) - 1 and (values[0, :2] == size).all():
        values = values[1:]
    elif (values[0, :2] == size).all() and (index[1:] == size).all(axis=1).any():
        raise source.error(f"its first line declares {values[0, 2]:g} entries but {len(values) - 1} follow.")
    row, column = values[:, :2].astype(int).T - 1
    matrix = scipy.sparse.coo_array((values[:, 2], (row, column)), shape=(size, size))
    if (row >= column).all() or (row <= column).all():  # One triangle stands for a symmetric matrix.
        return matrix + matrix.T - scipy.sparse.diags_array(matrix.diagonal())
    return matrix
