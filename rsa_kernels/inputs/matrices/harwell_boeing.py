"""Harwell-Boeing and Rutherford-Boeing files (Duff, Grimes and Lewis 1992, 1997) of assembled real matrices.

SciPy reads only the unsymmetric kind, and stiffness matrices are stored as symmetric.
"""

import re

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.fortran import field_width
from rsa_kernels.inputs.matrices.entries import MatrixReading, assembled, check_ending, check_shape, numbers_in

KIND = re.compile(r"^ *([RICPQ][SUHZR][AE]) +(\d+) +(\d+) +(\d+)(?: +\d+)? *$", re.IGNORECASE | re.MULTILINE)
_MIRRORS = {"S": 1, "H": 1, "Z": -1, "U": 0, "R": 0}


def read_harwell_boeing(source: Source, text: str) -> MatrixReading:
    lines = [(n, line.rstrip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    at, header = next((i, found) for i, (_, line) in enumerate(lines) if (found := KIND.match(line)))
    kind, (rows, columns, count) = header[1].upper(), map(int, header.groups()[1:])
    if kind[0] not in "RI" or kind[2] != "A":
        cause = "lists elements" if kind[2] == "E" else "is complex" if kind[0] == "C" else "has no values"
        raise source.error(f"its type {kind} {cause}. Export the assembled real matrix (RSA or RUA).", lines[at][0])
    check_shape(source, (rows, columns))
    cards = lines[at - 1][1].split() if at else []
    formats = re.findall(r"\((?:[^()]|\([^()]*\))*\)", lines[at + 1][1]) if at + 1 < len(lines) else []
    if len(cards) not in (4, 5) or not "".join(cards).isdecimal() or len(formats) < 3:
        raise source.error("its Harwell-Boeing header lacks its counts of lines or its formats. Export it again.")
    loads = int(cards[4]) if len(cards) == 5 else 0  # Right-hand sides follow the matrix, and have a line of header.
    start, blocks = at + 2 + bool(loads), []
    if len(lines) - start != (declared := sum(map(int, cards[1:]))):
        raise source.error(
            f"it is truncated or damaged: its header declares {declared} lines of numbers, "
            f"but {len(lines) - start} follow. Export it again."
        )
    for size, fortran, wanted in zip(map(int, cards[1:4]), formats, (columns + 1, count, count)):
        blocks.append(_block(source, lines[start : start + size], fortran, wanted))
        start += size
    check_ending(source, text, text[-400:].split())
    pointers, indices, values = blocks
    if pointers[0] != 1 or pointers[-1] != count + 1 or (np.diff(pointers) < 0).any() or (pointers % 1).any():
        raise source.error("it is damaged: its column pointers do not rise from 1 past its entries. Export it again.")
    entries = np.c_[indices, np.repeat(np.arange(columns) + 1, np.diff(pointers).astype(int)), values]
    matrix, remarks = assembled(source, entries, (rows, columns), 1, _MIRRORS[kind[1]])
    return MatrixReading(
        matrix, f"{'Harwell' if len(cards) == 5 else 'Rutherford'}-Boeing ({kind})", lines[: at - 1], remarks
    )


def _block(source: Source, lines: list[tuple[int, str]], fortran: str, count: int) -> FloatArray:
    width, each = field_width(fortran) or 80, -(-count // max(1, len(lines)))
    scaled = re.search(r"[1-9]P", fortran, re.IGNORECASE)
    values: list[float] = []
    for n, line in lines:
        cells = [line[i : i + width].replace(" ", "") for i in range(0, len(line), width)]
        # Writers in other languages do not always keep to the declared width, but then they leave spaces.
        cells = line.split() if len(line) % width else cells
        cells = [re.sub(r"(?<=[\d.])(?=[-+]\d{3}$)", "E", cell) for cell in cells]  # Fortran drops the E there.
        row = numbers_in(source, cells, n)
        if n != lines[-1][0] and len(row) < each:
            raise source.error("it is damaged: this line is too short for its place. Export it again.", n)
        if scaled and any(value and not re.search("[EeDd]", cell) for cell, value in zip(cells, row)):
            raise source.error(f"the format {fortran} would rescale numbers without an exponent. Remove its P.", n)
        values += row
    if len(values) != count:
        raise source.error(f"it is damaged: a block has {len(values)} numbers, not {count}. Export it again.")
    return np.array(values)
