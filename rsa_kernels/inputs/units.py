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
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "nm": 1e-9, "ft": 0.3048, "in": 0.0254}
_NAMED = {"g": GRAVITY, "%g": GRAVITY / 100, "mg": GRAVITY / 1e3, "ug": GRAVITY / 1e6, "μg": GRAVITY / 1e6}
_NAMED |= {"gal": 0.01, "gals": 0.01, "mgal": 1e-5}
_SECOND = "(?:sec|seg|sn|s)"
#: The spellings of an acceleration's unit that records and spectra use.
ACCELERATION_PATTERN = (
    rf"(?:(?:[cmnuμ]?m|ft|in)(?:/{_SECOND}(?:/{_SECOND}|(?:\^|\*\*)?2)|[ .*·]?s\^?-2)|m?gals?|% ?g|[muμ]?g)(?![\w/])"
)
#: A factor as it is written beside a unit: 0.001, 1e-3 or 10^-3. Superscripts are made plain before this is used.
SCALE_PATTERN = r"(?:10(?:(?:\^|\*\*)\(?[-+]?\d\d?\)?|-\d\d?)|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?)"
_WORDS = (
    (r"(?:per ?cent|pct|%)[ _]?(?:of )?g", "%g"),
    (r"milli-? ?g", "mg"),
    (r"micro-? ?g", "ug"),
    (r"(?<!/)(?:(?:fractions?|units?|multiples?) of )?(?:g'?s|g|gravity)", "g"),
    (r"centimet(?:er|re)s?", "cm"),
    (r"millimet(?:er|re)s?", "mm"),
    (r"met(?:er|re)s?", "m"),
    (r"inch(?:es)?", "in"),
    (r"feet|foot", "ft"),
    (r"seconds?", "s"),
)
# Engineers' spellings that Pint lacks, or takes for something else: to it, `mt` is a thousandth of a tonne.
_SPELLINGS = (
    (r"(?i:(?:tonnes?|tons?|t)[-_ ]?f(?:orce)?)", "tf"),
    (r"(?i:tonnes?|metric[ _]ton(?:ne)?s?)|mt|MT", "t"),
    (r"(?i:cps|cycles?(?:/| per )s(?:ec(?:ond)?)?|c/s|hertz|hz)", "Hz"),
    (r"(?i:secs?|seg|seconds?)", "s"),
    (r"(?i:kips)", "kip"),
    (r"([kKMG]?N|kn|kgf|tf|kip|lbf|kg)([cm]?m|M|ft|in|s)(\d?)", r"\1 \2\3"),
    (r"tm(\^?2)", r"t m\1"),
)
# Symbols that a header in one letter case still names without doubt.
_CASELESS = {
    symbol.lower(): symbol
    for symbol in ("kN", "N", "kg", "m", "cm", "mm", "s", "ft", "in", "kip", "rad", "t", "Hz", "kgf", "tf")
}


def normalised(text: str) -> str:
    """Text with plain digits, spaces and minus signs. A raised power of ten keeps its meaning."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[⁻⁺⁰¹²³⁴-⁹])", "^", text)).replace("−", "-")


#: Factors by target and unit that most study files need, since loading Pint takes as long as planning a study.
USUAL = {
    "m": {"mm": 1e-3, "cm": 1e-2, "km": 1e3},
    "kg": {"t": 1e3},
    "kg/m": {"t/m": 1e3},
    "kg m^2": {"t m^2": 1e3},
    "N": {"kN": 1e3, "MN": 1e6},
    "N/m": {"kN/m": 1e3, "MN/m": 1e6, "kN/mm": 1e6},
    "m/s": {"km/s": 1e3},
    "": {"%": 1e-2},
}


def scale_value(text: str) -> float:
    power = re.fullmatch(r"10(?:(?:\^|\*\*)\(?|(?=-))([-+]?\d+)\)?", text)
    return 10.0 ** int(power[1]) if power else float(text)


def is_power_of_ten(value: float) -> bool:
    return value > 0 and value != 1 and abs(math.log10(value) - round(math.log10(value))) < 1e-9


def is_gravity(value: float) -> bool:
    """Whether a number is g, in metres, centimetres, millimetres, inches or feet."""
    return any(abs(value / g - 1) < 2e-3 for g in (9.81, 981, 9810, 386.1, 32.2))


def without_scale(unit: str) -> tuple[float, str]:
    """The factor in `10^3 kN`, `g x 1e-3`, `g/10` or `1/100 g`, and the unit that is left."""
    forms = (
        rf"[x×*]? ?(?P<over>1 ?/ ?)?(?P<scale>{SCALE_PATTERN})(?: ?[x×*·] ?| |(?=[^\W\d]))(?P<unit>[^\W\d].*)",
        rf"(?P<unit>.*?[^*\s]) ?(?:[x×*·]|(?P<over>/)) ?(?P<scale>{SCALE_PATTERN})",
    )
    for form in forms:
        if (match := re.fullmatch(form, unit)) and (scale := scale_value(match["scale"])):
            if match["over"] or scale <= 1 or form == forms[0] or not acceleration_factor(match["unit"]):
                return 1 / scale if match["over"] else scale, match["unit"]
            raise InputError(
                f"'{unit}' can be read in two ways. If the numbers were multiplied by {scale:g}, "
                f"write '{match['unit']}/{scale:g}'; if they are still to be, '{scale:g} {match['unit']}'."
            )
    return 1.0, unit


def acceleration_factor(unit: str) -> float | None:
    """m/s² per unit for the usual spellings of an acceleration's unit, with any scale; else None."""
    try:
        scale, text = without_scale(_normalised(unit)[:80])
    except InputError:
        return None
    text = re.sub(r"\s*/\s*|\s+per\s+", "/", text.lower().rstrip(". ")).replace(" squared", "2")
    for words, symbol in _WORDS:
        text = re.sub(rf"(?<![a-z])(?:{words})(?![a-z])", symbol, text)
    if not re.fullmatch(ACCELERATION_PATTERN, text):
        return None
    length = re.match("[cmnuμ]?m|ft|in", text)
    return scale * (_NAMED.get(text) or _LENGTHS[length[0] if length else "m"])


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
    scale, bare = without_scale(text[:80])
    if bare != text[:80] and not re.match(r"[\d.]", bare):
        return scale * factor(bare, target)
    if target and re.fullmatch(rf"[x×*] ?{SCALE_PATTERN}", text):
        raise InputError(f"'{unit}' is a scale without a unit. Write it like '1e3 {target}'.")
    for spelling, symbol in _SPELLINGS:
        text = re.sub(rf"(?<![A-Za-z_])(?:{spelling})(?![A-Za-z_])", symbol, text)
    if text == target:
        return 1.0
    if target == "Hz" and text in ("1/s", "s-1", "s^-1"):
        raise InputError(f"'{unit}' could count cycles or radians. Write Hz or rad/s.")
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
    if (known := USUAL.get(target, {}).get(unit)) is not None:
        return known
    registry = _registry()
    try:
        return float(registry.Quantity(1.0, registry.parse_units(unit)).to(target or "dimensionless").m)
    except Exception:  # Pint's parser raises many unrelated types on malformed text.
        return None


def _normalised(text: str) -> str:
    return normalised(text).strip()


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
