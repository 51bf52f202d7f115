"""A panel's axes: their ranges and ticks, and where a value lies on the sheet."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import ticker

from rsa_kernels._arrays import FloatArray
from rsa_kernels.report.figures.chart import Area, Cells, Chart, Mark, Rule, Scale, edges
from rsa_kernels.report.words.names import short
from rsa_kernels.report.words.quantities import number

Range = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    scale: Scale
    limits: Range
    start: float  # inches
    length: float

    def __call__(self, values: Any) -> FloatArray:
        with np.errstate(all="ignore"):
            own, (low, high) = (np.log(v) if self.scale.log else np.asarray(v, float) for v in (values, self.limits))
            return np.where(np.isfinite(own), self.start + self.length * (own - low) / (high - low), np.nan)


def limits(chart: Chart, name: str) -> list[Range]:
    """Each panel's range along x or y."""
    held = [np.concatenate([[], *(_reach(mark, name) for mark in panel.marks)]) for panel in chart.panels]
    found = []
    for panel, values in zip(chart.panels, [np.concatenate(held)] * len(held) if name in chart.shared else held):
        scale: Scale = getattr(panel, name)
        own = values[np.isfinite(values) & ((values > 0) | (not scale.log))]
        own = np.log(own) if scale.log else own
        low, high = (own.min(), own.max()) if len(own) else (0.0, 1.0)
        margin = 0 if chart.key else 0.12 if panel.equal else 0.05
        pad = margin * (high - low) if high - low > 1e-9 * abs(high) else 0.1 * abs(high) or 1.0
        grounded = low == 0 < high and name == "y" and not (scale.log or scale.whole)
        ends = np.array([low - pad * (not grounded), high + pad])
        found.append(scale.limits or tuple((np.exp(ends) if scale.log else ends).tolist()))
    return found


def to_one_scale(ranges: list[Range], aspect: float) -> list[Range]:
    half = max(np.ptp(ranges[0]) / aspect, np.ptp(ranges[1])) / 2
    return [(sum(own) / 2 - reach, sum(own) / 2 + reach) for own, reach in zip(ranges, (half * aspect, half))]


def ticks(scale: Scale, ends: Range, steps: int) -> dict[float, str]:
    if scale.ticks is not None:
        return {at: short(" ".join(text.split()), 26) for at, text in scale.ticks.items()}
    low, high = sorted(ends)
    if scale.log:
        decades = np.log10(high / low) * 5 / steps
        locator: Any = ticker.LogLocator(
            subs=(1, 2, 5) if decades < 1.7 else (1, 3) if decades < 3 else (1,), numticks=9
        )
    else:
        locator = ticker.MaxNLocator(
            steps, steps=[1, 2, 5, 10], integer=scale.whole, min_n_ticks=1 if scale.whole else 3
        )
    places = [float(at) for at in locator.tick_values(low, high) if low <= at <= high]
    places = [at if scale.log or abs(at) > 1e-12 * (high - low) else 0.0 for at in places]
    exact = all(abs(float(f"{at:.3g}") - at) <= 1e-6 * (high - low) for at in places)
    return {at: number(at) if exact else f"{at:.10g}" for at in places}


def _reach(mark: Mark, name: str) -> Any:
    if isinstance(mark, Area):
        return mark.corners[..., "xy".index(name)].ravel()
    if isinstance(mark, Rule):
        return [mark.at, mark.at if mark.to is None else mark.to] if mark.vertical == (name == "x") else []
    values = np.ravel(getattr(mark, name))
    return edges(values) if isinstance(mark, Cells) else values
