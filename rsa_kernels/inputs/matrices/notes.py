"""What the words around a matrix say of its scale and its units."""

import re

import numpy as np

from rsa_kernels.inputs import units
from rsa_kernels.inputs.declarations import Declarations, Line, declared_in, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.unit_systems import states_units

_POWER = r"(?:1(?:\.0*)?e[-+]?\d+|10 ?(?:\^|\*\*)[-+]?\d+|10[⁰-⁹¹²³⁻]+|1(?:,?000)+|0\.0+1)"
_ALONE = r"(?:[^\d]|(?<=[a-z^])\d)*"  # Among other figures, a power of ten is one more fact about the model.
_SCALED = re.compile(
    rf"{_ALONE}(?:(?:\bx|[×*/]|\btimes|\bunits of) ?{_POWER}"
    rf"|{_POWER} ?(?:[*×]|[kM]?N\b|kg\b)|[(\[]{_POWER}[)\]]){_ALONE}",
    re.IGNORECASE,
)
_FORCE, _LENGTH = r"(?i:kN|kips?|lbf|tf|tonf|kgf)|MN|N", r"(?i:[cm]?m|ft|in)"
_STIFFNESS = re.compile(rf"\b({_FORCE})(?:[-·*. ]?s(?:ec)?(?:\^?2|²)?)? ?/ ?({_LENGTH})\b")


def scale_in(source: Source, notes: list[Line]) -> float:
    """The factor that the notes say to apply. One that they only hint at is refused."""
    for line, text in notes:
        parameter = re.search(r"(?i)\b(?![kmc]\b)\w+ ?=", text[:200])
        if _SCALED.fullmatch(text[:200]) and not parameter and not any(declared_in(text)):
            raise source.error(
                f"the line {quoted(text)} seems to scale the values. Remove it, or write it like 'multiply by 1e6'.",
                line,
            )
    return Declarations(source, notes).scale()


def check_units(source: Source, notes: list[Line], force_unit: str, length_unit: str, *, mass: bool) -> None:
    """Refuse a file whose words name other units than the study's."""
    force, length = units.factor(force_unit, "N"), units.factor(length_unit, "m")
    for line, text in notes:
        pairs = _STIFFNESS.findall(text := text[:400])
        stated = [([f for f, _ in pairs], "N", force), ([each for _, each in pairs], "m", length)]
        if not pairs and (states_units(text) or re.search(r"(?:\bin |[\[(])(?:kg|t|tonnes?)\b", text)):
            stated = [
                (re.findall(rf"\b({_FORCE})\b(?! ?[=x×])", text), "N", force),
                (
                    re.findall(r"\b(mm|cm|m|ft|inch(?=es\b|\b)|(?<=[-,] )in|(?<=[-,])in)(?:es)?\b(?! ?[=x×^²2])", text),
                    "m",
                    length,
                ),
                (re.findall(r"\b(kg|t|tonne)s?\b(?! ?[=x×])", text) if mass else [], "kg", force / length),
            ]
        for symbols, target, own in stated:
            if symbols and not np.isclose([units.factor(symbol, target) for symbol in symbols], own).any():
                raise source.error(
                    f"the line {quoted(text)} contradicts `force_unit: {force_unit}` with "
                    f"`length_unit: {length_unit}`. Set them to the matrices' units; mass is in force·s²/length.",
                    line,
                )
