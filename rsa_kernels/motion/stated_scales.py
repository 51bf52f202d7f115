"""What one of a file's numbers is in m/s², from its unit and from what its words say of a scale and a peak."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from rsa_kernels._arrays import GRAVITY, FloatArray
from rsa_kernels.inputs import units
from rsa_kernels.inputs.declarations import Declaration, Declarations, Line, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.motion.plausibility import LEAST_PEAK
from rsa_kernels.motion.stated_units import SCALED_UNIT, agreed_factor

_PEAK = re.compile(
    r"(?P<other>(?:original|target|unscaled|design)\W+)?\b(?:pga|(?:peak|max\w*\.?)(?: ground)? acc\w*\.?)"
    rf"\W{{0,2}}(?P<before>{units.ACCELERATION_PATTERN})?[\s\]):=,;]*(?:of )?-?(?P<value>\d*\.?\d+)(?![\d.,]\d) ?"
    rf"(?P<after>{units.ACCELERATION_PATTERN})?",
    re.IGNORECASE,
)
#: g is written 9.8, 9.81 or 9.80665.
_ROUNDING = 3e-3


def settled_factor(
    source: Source, lines: Sequence[Line], values: FloatArray, written: str | None, given: str | None, largest: float
) -> tuple[float, list[str]]:
    """m/s² per number, and remarks. `written` is the file's unit, and `given` the user's.

    `lines` stand around the values, and `largest` is the most, in m/s², that such values can physically be.
    """
    declared = Declarations(source, lines)
    factor = declared.one("factor")
    unit, remarks = agreed_factor(source, written, given), []
    doubts = [(doubt, [1, doubt.value]) for doubt in declared.all("doubtful scale") if doubt.value != 1]
    if factor and factor.value != 1 and not _converts(factor, unit):
        if factor.unit and not math.isclose(unit, units.factor(factor.unit, units.ACCELERATION)):
            raise source.error(
                f"the line {factor.text} contradicts its unit, {written or given}. Mend one of them.", factor.line
            )
        # A file in g that says how to get g may be telling what was done.
        if written and (units.is_gravity(factor.value) or units.is_gravity(1 / factor.value)):
            doubts.append((factor, [1, factor.value]))
        else:
            unit *= factor.value
            remarks.append(f"Its values are multiplied by {factor.value:.6g}, as its line {factor.text} says.")
    for number, text in lines:
        for match in SCALED_UNIT.finditer(text[:400]):
            beside = units.scale_value(match["scale"])
            doubts.append((Declaration("doubtful scale", beside, number, quoted(text)), [beside]))
    for doubt, readings in doubts:
        if _converts(doubt, unit):
            remarks.append(f"Its line {doubt.text} is taken to lead to another unit, and is not applied.")
            continue
        if doubt.value > 1 and units.is_power_of_ten(doubt.value):
            readings = [*readings, 1 / doubt.value]
        scale = _told_by_the_data(readings, values, unit, [peak for peak, _ in _peaks(lines)], largest)
        if scale is None or len({other.value for other, _ in doubts}) > 1:
            raise declared.in_doubt(doubt)
        peak = np.abs(values).max() * unit * scale / GRAVITY
        done = "are used as they stand" if scale == 1 else f"are multiplied by {scale:.6g}"
        remarks.append(
            f"Its line {doubt.text} does not say whether that scale was applied. "
            f"The values {done}, since only that fits them: they reach {peak:.3g} g."
        )
        return unit * scale, remarks
    return unit, remarks


def checked_peak(source: Source, lines: Sequence[Line], values: FloatArray, factor: float, assumed: bool) -> list[str]:
    """A remark if the header's peak is not the record's. `assumed` says that only the user states the unit."""
    peak, stated = float(np.abs(values).max()), list(_peaks(lines))
    if any(abs(peak * factor - size) < 0.1 * size + found.value for size, found in stated):
        return []
    for size, found in stated:
        # The header's own figure, in a unit that the user did not give.
        if assumed and abs(peak * units.factor(found.unit, units.ACCELERATION) - size) < 0.01 * size + found.value:
            raise source.error(
                f"the line {found.text} shows its numbers to be in {found.unit}, which contradicts `unit`. Mend that.",
                found.line,
            )
    return [
        f"Its line {found.text} states another peak than its data have, {peak * factor / GRAVITY:.3g} g. "
        "Check its unit, and whether it was scaled."
        for _, found in stated[:1]
    ]


def _converts(scale: Declaration, unit: float) -> bool:
    """Whether the scale only leads from this unit to another, as 9.81 does from g."""
    if scale.unit:
        return math.isclose(scale.value * units.factor(scale.unit, units.ACCELERATION), unit, rel_tol=_ROUNDING)
    if unit == GRAVITY:
        return units.is_gravity(scale.value)
    return math.isclose(scale.value * GRAVITY, unit, rel_tol=_ROUNDING)


def _told_by_the_data(
    readings: list[float], values: FloatArray, unit: float, stated: list[float], largest: float
) -> float | None:
    """The one factor that gives the stated peak, or a physical one; or that makes whole numbers fractions."""
    peak = np.abs(values).max() * unit
    matching = [scale for scale in readings if any(abs(peak * scale - size) < 0.03 * size for size in stated)]
    physical = [scale for scale in readings if peak * scale <= largest]  # A record may be as weak as it likes.
    counted = [scale for scale in physical if scale < 1 and not (values % 1).any()]
    found = next((option[0] for option in (matching, physical, counted) if len(option) == 1), None)
    return found if found and all(readings) and peak * found >= LEAST_PEAK else None


def _peaks(lines: Sequence[Line]) -> Iterator[tuple[float, Declaration]]:
    """Each peak that is stated with a unit, in m/s², and its line with half its last digit as the value."""
    for number, text in lines:
        for match in _PEAK.finditer(text[:400]):
            unit = match["after"] or match["before"]
            if unit and not match["other"] and (size := units.acceleration_factor(unit)) and float(match["value"]):
                rounding = size / 2 / 10 ** len(match["value"].partition(".")[2])
                yield float(match["value"]) * size, Declaration("peak", rounding, number, quoted(text), unit)
