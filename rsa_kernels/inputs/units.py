"""Quantities with units, converted to the units that the kernels use."""

import math
import re
import unicodedata
from functools import cache
from typing import Any

from rsa_kernels._arrays import GRAVITY
from rsa_kernels.errors import InputError

ACCELERATION = "m/s^2"
INTENSITY = "m^2/s^3"

_QUANTITY = re.compile(r"([-+]?(?:\d+(?:_\d{3})*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_NAMED = {"g": GRAVITY, "%g": GRAVITY / 100, "mg": GRAVITY / 1000, "gal": 0.01, "gals": 0.01}
_SECOND = "(?:sec|seg|s)"
#: The spellings of an acceleration's unit that records and spectra use.
ACCELERATION_PATTERN = (
    rf"(?:(?:cm|mm|m|ft|in)(?:/{_SECOND}(?:/{_SECOND}|(?:\^|\*\*)?2)|[ .*]?s\^?-2)|gals?|%g|mg|g)(?![\w/])"
)
# Symbols that a header in one letter case still names without doubt.
_CASELESS = {
    symbol.lower(): symbol
    for symbol in ("kN", "N", "kg", "m", "cm", "mm", "s", "ft", "in", "kip", "rad", "t", "Hz", "kgf", "tf")
}


def acceleration_factor(unit: str) -> float | None:
    """m/s² per unit for the usual spellings of an acceleration's unit, else None."""
    text = re.sub(r"\s*/\s*", "/", _normalised(unit).lower())
    if not re.fullmatch(ACCELERATION_PATTERN, text):
        return None
    length = re.match("cm|mm|m|ft|in", text)
    return _NAMED.get(text) or (_LENGTHS[length[0]] if length else None)


def quantity(text: str, target: str) -> float:
    """The number in `text`, in the unit `target`, which is also what a bare number is taken to be in."""
    match = _QUANTITY.fullmatch(_normalised(text))
    if not match or re.match(r"[\d,.]", match[2]):
        example = f"2.5 {target}".strip()
        raise InputError(f"'{text[:60]}' is not a number. Write it like {example}, with a decimal point and no commas.")
    return float(match[1]) * (factor(match[2], target) if match[2] else 1.0)


@cache
def factor(unit: str, target: str) -> float:
    """How many of `target` make one `unit`."""
    text = _normalised(unit)
    if text == target or (not target and text == "-"):
        return 1.0
    if target == ACCELERATION and (known := acceleration_factor(text)):
        return known
    text = re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1", re.sub(r"(?<=[A-Za-z])[-.](?=[A-Za-z])", " ", text))
    text = text.replace("**", "^").replace("·", " ")
    # Pint evaluates arithmetic, so allow only names with small whole powers.
    if len(text) > 60 or not re.fullmatch(r"(?:[^\W\d]|[ */()%°]|\^-?\d(?!\)*\s*[\d^]))+", text):
        raise InputError(f"'{unit[:60]}' is not a unit. Write it like {target or '%'}.")
    if re.search(r"\btons?\b", text, re.IGNORECASE):
        raise InputError(f"'{unit}' is ambiguous. Write t (1000 kg), tf (tonne-force) or short_ton.")
    if target in (ACCELERATION, INTENSITY):
        text = re.sub(r"\bg\b", "standard_gravity", text)
    caseless = re.sub("[A-Za-z]+", lambda m: m[0] if m[0] == "MN" else _CASELESS.get(m[0].lower(), m[0]), text)
    for spelling in (text, caseless):
        if (found := _converted(spelling, target)) is not None:
            return found * _turns(spelling, target)
    wanted = f"convertible to {target}" if target else "a plain ratio"
    raise InputError(f"'{unit}' is unknown or has the wrong dimension. This quantity must be {wanted}.")


def _turns(unit: str, target: str) -> float:
    """The 2π between cycles and radians, which Pint leaves out."""
    cycles = re.search(r"Hz|hertz", unit) is not None
    if target == INTENSITY and cycles:
        raise InputError(
            f"'{unit}' is a density per Hz, but `intensity` is two-sided and per rad/s. "
            "Divide a one-sided density per Hz by 4π, and give it in m^2/s^3."
        )
    if target == "Hz":
        return 1.0 if cycles else 1 / (2 * math.pi)
    return 2 * math.pi if target == "rad/s" and cycles else 1.0


def _converted(unit: str, target: str) -> float | None:
    registry = _registry()
    try:
        return float(registry.Quantity(1.0, registry.parse_units(unit)).to(target or "dimensionless").m)
    except Exception:  # Pint's parser raises many unrelated types on malformed text.
        return None


def _normalised(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
