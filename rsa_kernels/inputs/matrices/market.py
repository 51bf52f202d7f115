"""Matrix Market files (Boisvert, Pozo and Remington 1996), of every real or integer kind.

SciPy's reader refuses plus signs, pads an array that ends early, and adds both triangles of a symmetric matrix.
"""

import re

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs.declarations import Line, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.matrices.entries import MatrixReading, assembled, check_ending, check_shape, numbers_in

BANNER = re.compile(r"^[ \t\"]*%+[ \t]*MatrixMarket(.*)", re.IGNORECASE | re.MULTILINE)
_MIRRORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def read_market(source: Source, text: str) -> MatrixReading:
    lines = text.split("\n")
    notes = [(n, line) for n, line in enumerate(lines, 1) if "%" in line or "#" in line]
    layout, kind, symmetry = _banner(source, notes)
    for n, line in notes:
        lines[n - 1] = re.split("[%#]", line)[0].strip('" ')
    start = next((i for i, line in enumerate(lines) if re.match(r"\s*[-+.\d]", line)), len(lines) - 1)
    notes = sorted(notes + [(n, line) for n, line in enumerate(lines[:start], 1) if line.strip()])
    if not re.fullmatch(rf"(?:\s*\+?\d{{1,18}}\b){{{3 if layout == 'coordinate' else 2}}}\s*", lines[start]):
        raise source.error(f"{quoted(lines[start])} is not the size of a matrix in {layout} form. Mend it.", start + 1)
    rows, columns, *listed = map(int, lines[start].split())
    check_shape(source, (rows, columns))
    mirror = _MIRRORS[symmetry]
    count = listed[0] if listed else rows * (rows + mirror) // 2 if mirror else rows * columns
    values = _values(source, lines, start + 1, 3 if listed else 1)
    if len(values) != count:
        cause = "it is truncated" if len(values) < count else "it is damaged"
        raise source.error(f"{cause}: its header declares {count} values, but {len(values)} follow. Export it again.")
    check_ending(source, text, [line.split()[-1] for line in lines[start + 1 :][-9:] if line.strip()])
    if not listed:  # An array runs down its columns.
        across, down = np.triu_indices(rows, mirror < 0) if mirror else np.divmod(np.arange(count), rows)
        values = np.c_[down + 1, across + 1, values][values[:, 0] != 0]
    matrix, remarks = assembled(source, values, (rows, columns), 1, mirror)
    words = [note for note in notes if not BANNER.match(note[1])]
    return MatrixReading(matrix, f"Matrix Market ({layout}, {kind}, {symmetry})", words, remarks)


def _banner(source: Source, notes: list[Line]) -> list[str]:
    (line, banner), *others = [(n, found[1]) for n, text in notes if (found := BANNER.match(text))]
    words = re.findall(r"[-\w]+", banner.lower())[1:4]
    if any(other != banner for _, other in others):
        raise source.error("a second matrix starts here. Keep one in a file.", others[0][0])
    if words[1:2] in (["pattern"], ["complex"]):
        raise source.error(f"its field is `{words[1]}`, without real values. Export it again, as `real`.", line)
    choices = (("coordinate", "array"), ("real", "double", "integer", "unsigned-integer"), _MIRRORS)
    if len(words) < 3 or any(word not in own for word, own in zip(words, choices)):
        raise source.error(
            "its banner is not understood. Write it like '%%MatrixMarket matrix coordinate real symmetric'.", line
        )
    return words


def _values(source: Source, lines: list[str], start: int, width: int) -> FloatArray:
    """(entry, width) numbers. An array may have several on a line."""
    if any(map(str.strip, lines[start:])):
        try:
            values = np.loadtxt(lines[start:], comments=None, ndmin=2)
            if values.shape[1] == width and np.isfinite(values).all():
                return values
        except ValueError:
            pass  # Fortran's exponents, or a line to name.
    found: list[float] = []
    for n, line in enumerate(lines[start:], start + 1):
        found += numbers_in(source, cells := line.split(), n)
        if width > 1 and len(cells) not in (0, width):
            raise source.error(f"{quoted(line)} is not a row, a column and a value. Export it again.", n)
    return np.reshape(found, (-1, width))
