"""One study's values, places and ranges in words, in one system of units."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rsa_kernels.report.findings.safety import SafeRange, Side
from rsa_kernels.report.findings.verdicts import Miss
from rsa_kernels.report.results import CASE, DRAW, Place, Results
from rsa_kernels.report.words import names, quantities
from rsa_kernels.report.words.quantities import PER_CENT, Unit, unit_for

_IN_PER_CENT = ("damping", "accidental_eccentricity")
#: Dimensions whose labels speak for themselves.
_PLAIN = ("approach", "location", "part", "source", "statistic", "effect", "factor", "curve")
_MOST_LABELS = 5


@dataclass(frozen=True)
class Voice:
    results: Results
    system: str = "si"
    own: frozenset[str] = frozenset()  # axes that are a user's parameters, and mean what the user says

    @property
    def point(self) -> str:
        """What one of the study's points is called."""
        return self.results.axes[0] if self.results.axes in ((CASE,), (DRAW,)) else "point"

    def unit(self, name: str) -> Unit:
        """Of a variable."""
        results = self.results
        if results.is_error(name) or (name.endswith("_cov") and not results.unit(name)):
            return PER_CENT
        return unit_for(results.unit(name), self.system)

    def scale(self, dim: str) -> Unit:
        """Of a dimension, or of a setting beside one."""
        if self._key(dim) in _IN_PER_CENT:
            return PER_CENT
        if (dim, self.results.kind) == ("station", "multi_support"):
            return Unit(1.0, "spans")
        return unit_for(self.results.unit(dim), self.system, long=True)

    def name(self, dim: str) -> str:
        return names.SYMBOLS.get(key := self._key(dim)) or names.setting(key or dim.removeprefix("parameters."))

    def title(self, dim: str) -> str:
        """For an axis of a figure."""
        key = self._key(dim)
        return self.scale(dim).titled(
            f"{names.setting(key)} {self.name(dim)}" if key in names.SYMBOLS else self.name(dim)
        )

    def approach(self, name: str) -> str:
        return names.approach(name, self.results.kind)

    def reference(self, response: str) -> str:
        return self.approach(self.results.reference(response) or "simulation")

    def value(self, dim: str, value: Any) -> str:
        if dim == "approach":
            return self.approach(str(value)).removeprefix("the ").strip("“”")
        if dim == "shift" and self.results.kind == "icqc":
            return ", and for the cross shaking ".join("+e" if sign == "plus" else "−e" for sign in value.split("_"))
        if isinstance(value, str):
            ours = (
                self.results.kind != "custom"
                and dim in self.results.labels
                and dim not in (*self.results.axes, "frame")
            )
            return names.label(value) if ours else names.short(value, 60)
        return str(value) if isinstance(value, int) and not self.scale(dim).name else self.scale(dim)(value)

    def label(self, dim: str, index: int) -> str:
        """With more digits if three would not tell it from a neighbour."""
        labels = self.results.labels[dim]
        text = self.value(dim, labels[index])
        if dim == "storey" and "storey_name" in self.results.dataset.variables:
            named = self.results.labels_of("storey_name")[index]
            return f"{text} ({names.short(named, 30)})" if named not in ("", text) else text
        near = (labels[at] for at in (index - 1, index + 1) if 0 <= at < len(labels))
        if isinstance(labels[index], float) and any(self.value(dim, own) == text for own in near):
            unit = self.scale(dim)
            return f"{labels[index] * unit.factor:.6g}{' ' * (unit.name != '%')}{unit.name}".strip()
        return text

    def named(self, dim: str, text: str) -> str:
        """`Ω = 1.2`, `storey 3` or `plus edge`."""
        if dim in _PLAIN and dim not in self.results.axes:
            return text
        return f"{self.name(dim)}{' =' * (self._key(dim) in names.SYMBOLS or dim in self.own)} {text}"

    def where(self, place: Place, *, brief: bool = False) -> str:
        """`brief` leaves out what could not be otherwise, and gives a draw by its settings."""
        parts = []
        for dim, at in place.items():
            if brief and (
                len(self.results.labels[dim]) == 1 or (dim in ("part", "source") and dim not in self.results.axes)
            ):
                continue
            if brief and dim == DRAW and len(drawn := self.results.beside(dim)) <= _MOST_LABELS:
                parts += [self.named(own, self.value(own, self.results.labels_of(own)[at])) for own in drawn]
            else:
                parts.append(self.named(dim, self.label(dim, at)))
        return ", ".join(parts)

    def pair(self, response: str, miss: Miss) -> str:
        """The shortcut's value for the reference's."""
        unit = self.unit(response)
        value = miss.value if abs(miss.value) > 1e-9 * abs(miss.reference) else 0.0
        return f"{unit(value)} for {unit(miss.reference)}"

    def span(self, dim: str) -> str:
        """What an axis covers."""
        labels = self.results.labels[dim]
        if dim in (CASE, DRAW):
            return names.counted(len(labels), "random draw" if dim == DRAW else "case")
        if len(labels) == 1:
            return self.named(dim, self.label(dim, 0))
        if self.results.is_numeric(dim):
            return f"{self.name(dim)} from {self._between(dim, min(labels), max(labels))}"
        if len(labels) <= 3 and max(map(len, labels)) <= 20:
            return f"{self.name(dim)} {names.listed(labels, 'or')}"
        return f"{len(labels):,} choices of {self.name(dim)}"

    def bounds(self, safe: SafeRange) -> str:
        """The sides that leave something out; nothing if the range is the whole study."""
        return names.listed([self._side(name, side) for name, side in safe.sides.items() if not side.inside.all()])

    def _side(self, dim: str, side: Side) -> str:
        name, kept = self.name(dim), side.kept
        if not side.ordered:
            others = side.values[~side.inside].tolist()
            word, shown, last = ("is not", others, "or") if len(others) < len(kept) > 2 else ("is", kept, "or")
            if len(shown) > _MOST_LABELS:
                return f"{name} is one of {len(kept):,} that findings.json lists"
            return f"{name} {word} {names.listed([self.value(dim, own) for own in shown], last)}"
        if kept[0] == kept[1]:
            return f"{name} {'=' if self._key(dim) in names.SYMBOLS else 'is'} {self.value(dim, kept[0])}"
        first, last = np.flatnonzero(side.inside)[[0, -1]]
        (low, high), factor = kept, self.scale(dim).factor
        if first and isinstance(low, float):
            low = quantities.rounded_inwards(low * factor, side.values[first - 1] * factor) / factor
        if last + 1 < len(side.values) and isinstance(high, float):
            high = quantities.rounded_inwards(high * factor, side.values[last + 1] * factor) / factor
        if first and last + 1 < len(side.values):
            return f"{name} is {self._between(dim, low, high)}"
        return f"{name} ≥ {self.value(dim, low)}" if first else f"{name} ≤ {self.value(dim, high)}"

    def _between(self, dim: str, low: float, high: float) -> str:
        return f"{self.value(dim, low).partition(' ')[0]} to {self.value(dim, high)}"

    def _key(self, dim: str) -> str:
        """A setting's own name, without its group."""
        return "" if dim in self.own else dim.removeprefix("structure.").removeprefix("motion.")
