"""Refusing a record that is too long from its bytes, before it is decoded."""

import re

import numpy as np

from rsa_kernels.inputs.declarations import declared_in
from rsa_kernels.inputs.files import Source

MAX_SAMPLES = 5_000_000
#: Room for a header. A record that is past the limit by less is refused once it is read.
_SLACK = 2000
_CHUNK = 1 << 21


def refuse_too_long(source: Source, wrapped: bool) -> None:
    if len(source.data) < 2 * MAX_SAMPLES:
        return
    head = source.data[:20_000].replace(b"\0", b"").decode("latin-1").splitlines()
    declared = [value for line in head[:200] for kind, value in declared_in(line) if kind == "count"]
    lines, values = _counts(source.data)
    # Nobody has this many components of such length, so these rows run on.
    wide = values > 4.5 * lines and not 1000 < lines < MAX_SAMPLES / 20
    count = values if wrapped or (wide and not (declared or _has_columns(head[:-1]))) else lines
    if count > MAX_SAMPLES + _SLACK or (count := int(max(declared, default=0))) > MAX_SAMPLES:
        raise source.error(
            f"it has about {count:,} samples, past the limit of {MAX_SAMPLES:,}. "
            "Cut it to the part that the study needs."
        )


def _has_columns(lines: list[str]) -> bool:
    """Whether there are headings, or a first column that rises."""
    rows = [re.split(r"[\s,;]+", re.sub(r"\s*[\[(].*?[\])]", "", line).strip()) for line in lines]
    try:
        headed = any(len(row) == len(rows[-1]) and all(cell[:1].isalpha() for cell in row) for row in rows)
        return headed or bool(len(rows) > 20 and (np.diff([float(row[0]) for row in rows[-20:]]) > 0).all())
    except (ValueError, IndexError):
        return False


def _counts(data: bytes) -> tuple[int, int]:
    """About how many lines end in a number, and how many numbers there are."""
    commas_part = b"." in data[-2000:]
    kinds = bytearray(b"x" * 256)
    kinds[48:58] = b"0" * 10
    for byte in b'\t;|" ' + b"," * commas_part:
        kinds[byte] = 32
    kinds[10] = kinds[13] = 10
    lines = values = 0
    for start in range(0, len(data), _CHUNK):
        chunk = data[start : start + _CHUNK + 1].translate(kinds, b"\0")
        codes = np.frombuffer(chunk, np.uint8)
        values += int(np.count_nonzero((codes[:-1] == 48) & (codes[1:] <= 32)))
        packed = np.frombuffer(chunk.translate(None, b" "), np.uint8)
        lines += int(np.count_nonzero((packed[:-1] == 48) & (packed[1:] == 10)))
    return lines, values
