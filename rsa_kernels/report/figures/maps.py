"""Painting a map: cells, with their numbers if they are few, and contours if they are many."""

from typing import Any

import contourpy
import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_rgba, to_rgba_array

from rsa_kernels._arrays import FloatArray
from rsa_kernels.report.figures.axes import Axis, ticks
from rsa_kernels.report.figures.chart import FINE, FLAGGED, UNDEFINED, Cells, Key, Line, Scale, edges
from rsa_kernels.report.figures.layout import Layout
from rsa_kernels.report.figures.sheet import Sheet
from rsa_kernels.report.words.names import short
from rsa_kernels.report.words.quantities import number

#: In tolerances. Red is unconservative, and the three pale colours are within the tolerance.
_STEPS = np.array([-10, -4, -2, -1, -0.2, 0.2, 1, 2, 4, 10])
_RED_TO_BLUE = to_rgba_array(
    [
        "#7f0a1d",
        "#c22f34",
        "#e8775e",
        "#f7b799",
        "#fdf1ea",
        "#ffffff",
        "#edf4f9",
        "#a9d0e4",
        "#62a7cd",
        "#2b76b5",
        "#114781",
    ]
)
_MOST_NUMBERS = 120


def paint(sheet: Sheet, cells: Cells, axes: tuple[Axis, Axis], key: Key, layout: Layout) -> None:
    values, (across, up) = cells.values, axes
    colours, x, y = _colours(values, key), across(edges(cells.x)), up(edges(cells.y))
    colours[np.isnan(values)], colours[cells.flagged] = to_rgba(UNDEFINED), to_rgba(FLAGGED)
    sheet.cells(x, y, colours)
    if min(values.shape) >= FINE:
        found = contourpy.contour_generator(across(cells.x), up(cells.y), np.ma.masked_invalid(values))
        levels = [-key.tolerance, key.tolerance] if key.tolerance else _levels(key)
        pieces: Any = [part for at in levels for piece in found.lines(at) for part in (piece, [[np.nan] * 2])]
        style = Line((), (), "#333333" if key.tolerance else "white", width=0.5)
        sheet.stroke(np.concatenate([np.empty((0, 2)), *pieces]), style)
    if max(values.shape) < FINE:
        lines = [(at, y[0], at, y[-1]) for at in x] + [(x[0], at, x[-1], at) for at in y]
        sheet.stroke(segments(lines), Line((), (), "#cccccc", width=0.3))
    roomy = np.diff(x).min() > 3.3 * layout.letter and np.diff(y).min() > 0.8 * layout.line
    if roomy and values.size * len(layout.boxes) <= _MOST_NUMBERS:
        for row, column in zip(*np.nonzero(np.isfinite(values))):
            value = values[row, column]
            text = number(round(value, 1 if abs(value) < 10 else 0) if key.tolerance else value)
            ink = "black" if colours[row, column, :3].mean() > 0.5 else "white"
            sheet.write((x[column : column + 2].mean(), y[row : row + 2].mean()), text, layout.font - 1.5, colour=ink)


def segments(ends: list[tuple[Any, Any, Any, Any]]) -> FloatArray:
    """One line with gaps, from each segment's x and y at both ends."""
    return np.c_[ends, np.full((len(ends), 2), np.nan)].reshape(-1, 2)


def blanks(cells: Cells) -> dict[str, str]:
    """What the legend must explain."""
    found = {"no result": (cells.flagged, FLAGGED), "undefined": (np.isnan(cells.values) & ~cells.flagged, UNDEFINED)}
    return {text: colour for text, (where, colour) in found.items() if where.any()}


def colour_bar(sheet: Sheet, key: Key, layout: Layout) -> None:
    bottom, top = layout.boxes[-1][1], layout.boxes[0][1] + layout.boxes[0][3]
    left, right = layout.size[0] - layout.line * np.array([4.4, 3.7])
    colours = _stepped(key) if key.tolerance else _colours(np.linspace(key.low, key.high, 64), key)
    sheet.cells(np.array([left, right]), np.linspace(bottom, top, len(colours) + 1), colours[:, None])
    outline = np.c_[[left, right, right, left, left], [bottom, bottom, top, top, bottom]]
    sheet.stroke(outline, Line((), (), "#888888", width=0.4))
    if key.tolerance:
        steps = [(at, step) for at, step in enumerate(_STEPS * key.tolerance, 1) if abs(step) >= key.tolerance]
        labels = {at / len(colours): "+" * int(step > 0) + number(step) for at, step in steps}
    else:
        labels = {(level - key.low) / (key.high - key.low): text for level, text in _levels(key).items()}
    for share, text in labels.items():
        sheet.write((right + 0.03, bottom + share * (top - bottom)), text, layout.font - 0.5, anchor=(0, 0.5))
    title = short(key.title, int((top - bottom + 0.3) / layout.letter))
    sheet.write((layout.size[0] - 0.5 * layout.line, (top + bottom) / 2), title, layout.font, turned=True)


def _stepped(key: Key) -> FloatArray:
    return np.asarray(_RED_TO_BLUE[::-1] if key.red_above else _RED_TO_BLUE)


def _colours(values: FloatArray, key: Key) -> FloatArray:
    if key.tolerance:
        return _stepped(key)[np.searchsorted(_STEPS * key.tolerance, values)]
    return np.asarray(mpl.colormaps["viridis"]((values - key.low) / (key.high - key.low)))


def _levels(key: Key) -> dict[float, str]:
    return ticks(Scale(), (key.low, key.high), 5)
