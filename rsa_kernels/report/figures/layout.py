"""Where a chart's panels and words go, in inches."""

import math
import textwrap
from dataclasses import dataclass

import numpy as np

from rsa_kernels.report.figures.chart import Chart, Scale
from rsa_kernels.report.words.names import capital, short

_PAGE_WIDTH, _SMALL_SIZE = 7.2, (3.1, 1.8)


@dataclass(frozen=True)
class Layout:
    size: tuple[float, float]
    font: float
    heading: list[str]
    boxes: list[tuple[float, float, float, float]]  # each panel's left, bottom, width and height
    columns: int
    legend_columns: int
    turned: bool  # whether the horizontal axis's names stand on end

    @property
    def line(self) -> float:
        return self.font / 56

    @property
    def letter(self) -> float:
        return self.font / 118


def layout_of(chart: Chart, legend: list[str], widest: tuple[int, int]) -> Layout:
    """`widest` counts the letters of the longest tick on the horizontal and the vertical axes."""
    font, count = (7.0 if chart.small else 9.0), len(chart.panels)
    line, letter, width = font / 56, font / 118, _SMALL_SIZE[0] if chart.small else _PAGE_WIDTH
    columns = 2 if count == 4 and chart.columns == 3 else min(count, chart.columns)
    rows = math.ceil(count / columns)
    heading = [*textwrap.wrap(capital(chart.title), 90), *textwrap.wrap(short(chart.subtitle, 400), 100)]
    heading = [] if chart.small else heading
    fitting = (n for n in range(len(legend), 0, -1) if _legend_width(legend, n) * letter <= width)
    legend_columns = next(fitting, 1)
    legend_rows = math.ceil(len(legend) / legend_columns)

    beside = letter * widest[1] + 0.12 + 1.2 * line * any(panel.y.title for panel in chart.panels)
    across, right = (0.2 if "y" in chart.shared else beside + 0.12), 0.15 + (4.2 * line if chart.key else 0)
    wide = (width - beside - 0.04 - right - across * (columns - 1)) / columns
    turned = any(_crowded(panel.x, wide / letter) for panel in chart.panels)
    below = 0.1 + (letter * widest[0] if turned else line) + line * any(panel.x.title for panel in chart.panels)
    titles = line * max((panel.title.count("\n") + 1.3) * bool(panel.title) for panel in chart.panels)
    between = titles + (0.12 if "x" in chart.shared and count % columns == 0 else below + 0.08)
    bottom, top = (
        below + legend_rows * line * 1.05 + 0.05,
        0.1 + 1.1 * line * len(heading) + titles + 0.06 * bool(heading),
    )
    names = max(len(panel.y.ticks or ()) for panel in chart.panels)
    tall = max(2.6 if count == 1 else 1.9 if rows == 1 else 1.55, 1.15 * line * names)
    tall = max(0.95, _SMALL_SIZE[1] - bottom - top) if chart.small else tall
    boxes = [
        (
            beside + 0.04 + at % columns * (wide + across),
            bottom + (rows - 1 - at // columns) * (tall + between),
            wide,
            tall,
        )
        for at in range(count)
    ]
    size = (width, bottom + rows * tall + (rows - 1) * between + top)
    return Layout(size, font, heading, boxes, columns, math.ceil(len(legend) / max(1, legend_rows)), turned)


def _legend_width(legend: list[str], columns: int) -> float:
    """In letters. Its entries fill a column at a time."""
    return sum(0.9 * max(own) + 4.5 for own in np.array_split(list(map(len, legend)), columns))


def _crowded(scale: Scale, letters: float) -> bool:
    return bool(scale.ticks) and (max(map(len, (scale.ticks or {}).values())) + 1) * len(scale.ticks or ()) > letters
