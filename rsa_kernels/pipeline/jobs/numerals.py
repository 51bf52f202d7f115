"""Arrays of numbers as the cells of a CSV table, several times faster than formatting each.

A cell is a row of bytes of fixed width, filled out with `GAP`, which the writer then deletes.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsa_kernels._arrays import FloatArray

GAP = b"\xff"  # UTF-8 never holds it.
_EXPONENTS = range(-99, 100)
_INTEGER, _FRACTION = 3, 4  # three digits that lie wholly before the point, or wholly after it


def padded(texts: Iterable[str], least: int = 1) -> NDArray[np.uint8]:
    """(text, byte)."""
    encoded = [text.encode() for text in texts]
    width = max([least, *map(len, encoded)])
    return np.frombuffer(b"".join(own.ljust(width, GAP) for own in encoded), np.uint8).reshape(-1, width)


def formatted(values: FloatArray, style: str, least: int = 1) -> NDArray[np.uint8]:
    """(value, byte): a comma and each number in this style. NaN is an empty cell."""
    return padded(("," if value != value else f",{value:{style}}" for value in values.tolist()), least)


def nine_digits(values: FloatArray) -> NDArray[np.uint8]:
    """What `formatted(values, ".9g")` gives, put together from tables."""
    scales, heads, places, triples, tails = _tables()
    size, empty = np.abs(values), np.isnan(values)
    plain = (size >= 1e-98) & (size < 1e99)
    size = np.where(plain, size, 1.0)
    exponent = np.floor(np.log10(size)).astype(np.intp) - _EXPONENTS.start
    scaled = size * scales[exponent]
    whole = np.rint(scaled)
    # The product errs by under 1e-6, so only a near tie could be rounded the wrong way.
    doubtful = (np.abs(scaled - whole) > 0.4999) | (scaled < 1e8) | (whole >= 1e9) | (~plain & ~empty & (values != 0))
    digits = np.where(plain & ~doubtful, whole, 0).astype(np.int32)
    first, upper = digits // 1_000_000, digits // 1000
    second, third = upper - 1000 * first, digits - 1000 * upper
    cells = np.empty((len(values), 6), np.uint32)
    cells.view(np.uint64)[:, 0] = heads[2 * exponent + np.signbit(values)]
    cells[:, 2] = triples[places[0][exponent] + 2 * first + (second + third == 0)]
    cells[:, 3] = triples[places[1][exponent] + 2 * second + (third == 0)]
    cells[:, 4] = triples[places[2][exponent] + 2 * third + 1]
    cells[:, 5] = tails[exponent]
    found = cells.view(np.uint8)
    found[empty, 1:] = GAP[0]
    found[doubtful] = formatted(values[doubtful], ".9g", found.shape[1])
    return found


@cache
def _tables() -> tuple[Any, ...]:
    """By exponent: the scale to nine digits, what precedes and follows them, and where each three meet the point."""
    heads, places, tails = [], [], []
    for exponent in _EXPONENTS:
        fixed = -4 <= exponent < 9
        before = max(exponent + 1, 0) if fixed else 1
        heads += [f",{sign}{'' if before else '0.' + '0' * (-exponent - 1)}" for sign in ("", "-")]
        places.append([min(before - start, _INTEGER) if before >= max(start, 1) else _FRACTION for start in (0, 3, 6)])
        tails.append("" if fixed else f"e{exponent:+03d}")
    triples = [_triple(f"{own:03d}", place, last) for place in range(5) for own in range(1000) for last in (0, 1)]
    return (
        np.array([float(f"1e{8 - exponent}") for exponent in _EXPONENTS]),
        padded(heads, 8).view(np.uint64).ravel(),
        2000 * np.array(places).T.copy(),
        padded(triples, 4).view(np.uint32).ravel(),
        padded(tails, 4).view(np.uint32).ravel(),
    )


def _triple(digits: str, place: int, last: int) -> str:
    """Three digits with the point after `place` of them. If only zeros follow, they end the number."""
    if place == _INTEGER:
        return digits
    text = digits if place == _FRACTION else f"{digits[:place]}.{digits[place:]}"
    return text.rstrip("0").removesuffix(".") if last else text
