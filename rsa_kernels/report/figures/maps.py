"""Painting a map: cells, with their numbers if they are few, and contours if they are many."""

from typing import Any

import contourpy
import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import Figure

from rsa_kernels._arrays import FloatArray
from rsa_kernels.report.figures.chart import FINE, FLAGGED, UNDEFINED, Cells, Key, edges
from rsa_kernels.report.figures.layout import Layout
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
_MOST_NUMBERS = 48


def paint(axes: Any, cells: Cells, key: Key, layout: Layout) -> None:
    colours = _colours(cells.values, key)
    colours[np.isnan(cells.values)], colours[cells.flagged] = to_rgba(UNDEFINED), to_rgba(FLAGGED)
    x, y, fine = edges(cells.x), edges(cells.y), min(cells.values.shape) >= FINE
    lines = {"edgecolors": "#cccccc", "linewidths": 0.3} if max(cells.values.shape) < FINE else {}
    axes.add_collection(_mesh(x, y, colours, rasterized=cells.values.size > 150, **lines), autolim=False)
    if fine:
        found = contourpy.contour_generator(cells.x, cells.y, np.ma.masked_invalid(cells.values))
        levels = [-key.tolerance, key.tolerance] if key.tolerance else _levels(key)
        pieces: Any = [piece for level in levels for piece in found.lines(level)]
        axes.add_collection(
            LineCollection(pieces, colors="#333333" if key.tolerance else "white", lw=0.5), autolim=False
        )
    elif cells.values.size * len(layout.boxes) <= _MOST_NUMBERS and _fit(axes, x, y, layout):
        for (row, column), value in np.ndenumerate(cells.values):
            if np.isfinite(value):
                text = (
                    number(float(f"{value:.2g}") if abs(value) >= 1 else round(value, 1))
                    if key.tolerance
                    else number(value)
                )
                ink = "black" if colours[row, column, :3].mean() > 0.5 else "white"
                middle = (x[column] + x[column + 1]) / 2, (y[row] + y[row + 1]) / 2
                axes.text(*middle, text, size=layout.font - 1.5, ha="center", va="center", color=ink)


def blanks(cells: Cells) -> dict[str, str]:
    """What the legend must explain."""
    found = {"no result": (cells.flagged, FLAGGED), "undefined": (np.isnan(cells.values) & ~cells.flagged, UNDEFINED)}
    return {text: colour for text, (where, colour) in found.items() if where.any()}


def colour_bar(figure: Figure, box: tuple[float, float, float, float], key: Key) -> dict[float, str]:
    """Returns its labels, by their share of its height."""
    colours = _RED_TO_BLUE if key.tolerance else _colours(np.linspace(key.low, key.high, 24), key)
    x, y = box[0] + np.array([0, box[2]]), box[1] + np.linspace(0, box[3], len(colours) + 1)
    lines = {"edgecolors": "#888888" if key.tolerance else "face", "linewidths": 0.3}
    figure.add_artist(_mesh(x, y, colours[:, None], transform=figure.transFigure, **lines))
    if key.tolerance:
        steps = enumerate(_STEPS * key.tolerance, 1)
        return {
            at / len(colours): "+" * int(step > 0) + number(step) for at, step in steps if abs(step) >= key.tolerance
        }
    return {(level - key.low) / (key.high - key.low): number(level) for level in _levels(key)}


def _mesh(x: FloatArray, y: FloatArray, colours: FloatArray, **options: Any) -> QuadMesh:
    return QuadMesh(
        np.stack(np.meshgrid(x, y), -1),
        facecolors=colours.reshape(-1, 4),
        antialiased=False,
        **{"edgecolors": "none"} | options,
    )


def _colours(values: FloatArray, key: Key) -> FloatArray:
    if key.tolerance:
        return _RED_TO_BLUE[np.searchsorted(_STEPS * key.tolerance, values)]
    return np.asarray(mpl.colormaps["viridis"]((values - key.low) / (key.high - key.low)))


def _levels(key: Key) -> list[float]:
    levels = ticker.MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(key.low, key.high)
    return [float(level) for level in levels if key.low <= level <= key.high]


def _fit(axes: Any, x: FloatArray, y: FloatArray, layout: Layout) -> bool:
    """Whether the smallest cell has room for a number."""
    to_panel, (_, _, wide, tall) = axes.transScale + axes.transLimits, layout.boxes[0]
    across = np.diff(to_panel.transform(np.c_[x, np.full(len(x), y[0])])[:, 0]).min() * wide
    up = np.diff(to_panel.transform(np.c_[np.full(len(y), x[0]), y])[:, 1]).min() * tall
    return bool(across > 3.6 * layout.letter and up > 0.8 * layout.line)
