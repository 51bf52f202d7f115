"""NumPy's, SciPy's and MATLAB's own files."""

import io
from collections.abc import Collection

import numpy as np
import scipy

from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import MAX_MATRIX_BYTES, Source
from rsa_kernels.inputs.matrices.entries import MatrixReading, check_shape
from rsa_kernels.inputs.tables import key

_TOO_LARGE = "it unpacks to more than the limit of 2 GB. Save the matrix in sparse form."


class SeveralMatrices(InputError):
    """A file holds several matrices, and none has the name that was asked for."""

    names: list[str]


def chosen(source: Source, held: Collection[str], names: tuple[str, ...]) -> str:
    """The name of a file's only matrix, or of the one called by one of `names`."""
    wanted = [name for name in held if name in names] or [name for name in held if key(name) in map(key, names)]
    if len(wanted or held) != 1:
        listed = ", ".join(list(held)[:20]) or "none"
        error = SeveralMatrices(source.error(f"it holds the arrays {listed}. Name the one to use '{names[0]}'."))
        error.names = list(held)
        raise error
    return next(iter(wanted or held))


def read_binary(source: Source, names: tuple[str, ...]) -> MatrixReading:
    try:
        matrix, form = (_matlab if source.data.startswith(b"MATLAB") else _numpy)(source, names)
        matrix = matrix if scipy.sparse.issparse(matrix) else np.atleast_2d(matrix)
        check_shape(source, matrix.shape)
        if hasattr(matrix, "check_format"):
            matrix.check_format()
    except InputError:
        raise
    except Exception as error:  # These libraries raise many unrelated types on damaged files.
        raise source.error(f"the matrix cannot be read ({error}). Export it again.") from None
    if matrix.dtype.kind not in "fiub":
        raise source.error(
            f"the matrix is {'complex' if matrix.dtype.kind == 'c' else 'not numbers'}. Export real values."
        )
    return MatrixReading(matrix.astype(float), form)


def _numpy(source: Source, names: tuple[str, ...]) -> tuple[np.ndarray, str]:
    stored = np.load(io.BytesIO(source.data), allow_pickle=False)
    if isinstance(stored, np.ndarray):
        return stored, "NPY"
    if sum(member.file_size for member in stored.zip.infolist()) > 2 * MAX_MATRIX_BYTES:
        raise source.error(_TOO_LARGE)
    if {"format", "shape", "data"} <= set(stored.files):
        return scipy.sparse.load_npz(io.BytesIO(source.data)), "NPZ (sparse)"
    return stored[chosen(source, stored.files, names)], "NPZ"


def _matlab(source: Source, names: tuple[str, ...]) -> tuple[np.ndarray, str]:
    if source.data.startswith(b"MATLAB 7.3"):
        raise source.error("this is a MAT file of version 7.3. Save it with the option -v7.")
    held = {name: (shape, kind) for name, shape, kind in scipy.io.whosmat(io.BytesIO(source.data))}
    shape, kind = held[name := chosen(source, held, names)]
    if kind != "sparse" and 8 * np.prod(shape, dtype=float) > 2 * MAX_MATRIX_BYTES:
        raise source.error(_TOO_LARGE)
    return scipy.io.loadmat(io.BytesIO(source.data), variable_names=[name])[name], "MAT"
