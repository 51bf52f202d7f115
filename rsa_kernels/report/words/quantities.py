"""Numbers to three significant digits, in the units that engineers use."""

import math
import re
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import GRAVITY

_INCH, _FOOT, _KIP = 0.0254, 0.3048, 4448.2216152605
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SPELLED = {
    **dict.fromkeys(("m s-2", "m/s^2", "m/s2", "m/s**2"), "m/s²"),
    **dict.fromkeys(("N m", "N*m", "Nm"), "N·m"),
    **{"m s-1": "m/s", "rad s-1": "rad/s", "rad2 s-2": "rad²/s²", "N m-1": "N/m", "degree": "°", "1": ""},
}
#: By SI unit: the size and name of the unit shown, in each system. A mass in kip is its weight.
_SHOWN = {
    "N": ((1e3, "kN"), (_KIP, "kip")),
    "N·m": ((1e3, "kN·m"), (_KIP * _INCH, "kip·in")),
    "m": ((1e-3, "mm"), (_INCH, "in")),
    "m/s": ((1.0, "m/s"), (_INCH, "in/s")),
    "m/s²": ((GRAVITY, "g"), (GRAVITY, "g")),
    "rad": ((1e-3, "mrad"), (1e-3, "mrad")),
    "kg": ((1e3, "t"), (_KIP / GRAVITY, "kip")),
    "kg/m": ((1e3, "t/m"), (_KIP / GRAVITY / _FOOT, "kip/ft")),
    "kg m^2": ((1e3, "t·m²"), (_KIP / GRAVITY * _FOOT**2, "kip·ft²")),
    "N/m": ((1e6, "kN/mm"), (_KIP / _INCH, "kip/in")),
    "N s/m": ((1e3, "kN·s/m"), (_KIP / _INCH, "kip·s/in")),
    "N m^2": ((1e6, "MN·m²"), (_KIP * _INCH**2, "kip·in²")),
}
#: Sizes of structures and speeds of waves, as against their responses.
_LONG = {"m": ((1.0, "m"), (_FOOT, "ft")), "m/s": ((1.0, "m/s"), (_FOOT, "ft/s"))}


@dataclass(frozen=True)
class Unit:
    factor: float  # on a stored value
    name: str

    def __call__(self, value: float) -> str:
        space = "" if self.name in ("", "%", "°") else " "
        return f"{number(value * self.factor)}{space}{self.name}" if not math.isnan(value) else "–"

    def titled(self, words: str) -> str:
        return f"{words} [{self.name}]" if self.name else words


PER_CENT = Unit(100.0, "%")


def unit_for(stored: str, system: str, *, long: bool = False) -> Unit:
    """A unit that is not known here is shown as it is."""
    stored = _SPELLED.get(stored, stored)
    if known := (long and _LONG.get(stored)) or _SHOWN.get(stored):
        size, name = known[system == "us"]
        return Unit(1 / size, name)
    return Unit(1.0, re.sub(r"(?<=[a-zA-Z])\^?(-?\d)\b", lambda power: power[1].translate(_RAISED), stored))


def number(value: float) -> str:
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.3g}") + 0.0
    if rounded and not 1e-4 <= abs(rounded) < 1e9:
        digits, power = f"{rounded:.2e}".split("e")
        text = f"{float(digits):g}×10{str(int(power)).translate(_RAISED)}"
    else:
        text = f"{rounded:,.0f}" if abs(rounded) >= 1000 else np.format_float_positional(rounded, trim="-")
    return text.replace("-", "−")


def percent(fraction: float, *, at_least: bool = False) -> str:
    """A size, to whole per cent from 10% on. `at_least` rounds up, for a bound."""
    size = abs(100 * fraction)
    if not math.isfinite(size):
        return number(size)
    step = 1 if size >= 10 else 0.1 if size >= 0.1 else 0.01
    return number(step * (max(1, math.ceil(size / step - 1e-9)) if at_least else round(size / step))) + "%"


def signed(fraction: float) -> str:
    size = percent(fraction)
    return size if size in ("0%", "–") else ("−" if fraction < 0 else "+") + size


def share(fraction: float) -> str:
    """Only all is 100%, and only none is 0%."""
    if 0 < fraction < 0.995 or fraction in (0, 1):
        return "under 1%" if 0 < fraction < 0.01 else f"{fraction:.0%}"
    return "over 99%"


def rounded_inwards(bound: float, outside: float) -> float:
    """A bound at three digits that does not reach the nearest value outside it."""
    near = float(f"{bound:.3g}")
    if (near - outside) * (bound - outside) > 0:
        return near
    return near + math.copysign(10.0 ** (math.floor(math.log10(abs(bound))) - 2), bound - outside)
