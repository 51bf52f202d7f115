"""Drawing a view: curves, profiles up the height, and maps."""

import json
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import patheffects, ticker
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rsa_kernels._arrays import BoolArray, FloatArray
from rsa_kernels.pipeline.jobs.tables import with_unit
from rsa_kernels.report import canvas
from rsa_kernels.report.views import View

_ERROR_LEVELS = np.array([0.05, 0.2, 1, 5, 20, 50])
_LABEL = np.array([0.22, 0.08])  # the room that a contour's label takes, as shares of its panel
_FLAGGED, _UNDEFINED = "0.45", "0.82"


def draw(view: View) -> Figure:
    name, results = view.figure.variable, view.results
    values = view.values(name)
    factor, unit = (100.0, "%") if view.in_per_cent else canvas.readable(results.unit(name), values)
    words = f"error against {results.reference(name) or 'simulation'}" if view.is_error else results.description(name)
    columns = 4 if view.style in ("profile", "pairs") and len(values) != 6 and len(values) != 5 else 3
    figure, axes = canvas.panels(len(values), view.figure.title, view.subtitle, columns=columns)
    for own, text in zip(axes, view.texts(0)):
        own.set_title(canvas.short(_named(view, 0, text), 90 // min(len(axes), columns)))
    (_map if view.style == "map" else _curves)(view, figure, axes, values, factor, with_unit(words, unit))
    return figure


def _named(view: View, role: int, text: str) -> str:
    dim = view.roles[role]
    return f"{dim} {text}" if dim and (view.results.is_numeric(dim) or dim in ("frame", "direction")) else text


def _axis_title(view: View, name: str | None) -> str:
    results = view.results
    return with_unit("storey" if name == "storey" else results.description(name), results.unit(name)) if name else ""


def _curves(view: View, figure: Figure, axes: list[Any], values: FloatArray, factor: float, title: str) -> None:
    name, results, (_, hue, dim) = view.figure.variable, view.results, view.roles
    numeric, upright = bool(dim and results.is_numeric(dim)), view.style == "profile"
    x = np.array(view.labels(2)) if numeric else np.arange(values.shape[2])
    order = np.argsort(x)
    x = x[order]
    across = view.values(view.figure.x[0]) if view.style == "pairs" else np.broadcast_to(x, values.shape)
    suite = results.has_mean_over(name, hue)
    extras = {key: f"{name}_{key}" for key in ("lower", "upper", *["mean", "std"] * suite)} | {
        "overlay": view.figure.overlay or ""
    }
    more = {key: factor * view.values(own)[..., order] for key, own in extras.items() if own in results.names}
    values, flagged, entries = factor * values[..., order], view.flagged()[..., order], dict[str, Any]()
    banded = "lower" in more and "upper" in more
    for panel, own in enumerate(axes):
        band = own.fill_betweenx if upright else own.fill_between
        for curve, text in enumerate(view.texts(1)):
            style, at = _line_style(view, curve, len(x), numeric), (panel, curve)
            along = across[at] if numeric else x + (curve - (values.shape[1] - 1) / 2) * 0.5 / values.shape[1]
            line = own.plot(*((values[at], along) if upright else (along, values[at])), **style)[0]
            if hue and values.shape[1] <= len(canvas.COLOURS):
                entries[_named(view, 1, text)] = line
            if banded and not np.isnan(more["lower"][at]).all():
                shade = band if numeric else own.vlines
                shade(
                    along,
                    more["lower"][at],
                    more["upper"][at],
                    color=style["color"],
                    alpha=0.15,
                    lw=0 if numeric else 8,
                )
            if "overlay" in more:
                own.plot(along, more["overlay"][at], "x", color=style["color"], ms=4)
        if suite:
            mean, deviation = more["mean"][panel, 0], more["std"][panel, 0]
            entries["mean"] = own.plot(*((mean, x) if upright else (x, mean)), color="black", lw=2)[0]
            entries["mean ± standard deviation"] = band(x, mean - deviation, mean + deviation, color="0.8", lw=0)
        if (bad := flagged[panel].any(axis=0)).any() and not upright:
            marks = own.plot(x[bad], np.full(bad.sum(), 0.02), "x", color=_FLAGGED, transform=own.get_xaxis_transform())
            entries["flagged: no result"] = marks[0]
        if view.is_error or np.nanmin(values) < 0.5 * np.nanmax(values) or np.ptp(values[~np.isnan(values)]) < 1e-9:
            (own.axvline if upright else own.axhline)(0, color="0.6", lw=0.6, zorder=0)
        own.grid(alpha=0.25, lw=0.5)
        if not numeric:
            texts = [canvas.short(text, 28) for text in view.texts(2)]
            crowded = sum(map(len, texts)) * min(len(axes), 3) > 70
            own.set_xticks(x, texts, rotation=90 if crowded else 0)
            own.set_xlim(-0.5, len(x) - 0.5)
        elif view.style != "pairs":
            canvas.set_scale(own, "y" if upright else "x", x)
    if banded:
        level = json.loads(results.dataset.settings).get("confidence")
        words = f"{50 - 50 * level:g}% to {50 + 50 * level:g}%" if isinstance(level, float) else "lower to upper bound"
        entries[words] = Patch(color="0.85")
    if "overlay" in more:
        entries[extras["overlay"]] = Line2D([], [], ls="", marker="x", color="black")
    titles = _axis_title(view, view.figure.x[0] if view.style == "pairs" else dim), title
    canvas.label_outer(axes, *(titles[::-1] if upright else titles))
    canvas.legend(figure, entries)


def _line_style(view: View, curve: int, points: int, joined: bool) -> dict[str, Any]:
    labels, hue = view.labels(1), view.roles[1]
    if len(labels) > len(canvas.COLOURS):
        return {"color": "0.6", "lw": 0.6}
    colour: Any = canvas.COLOURS[curve]
    if hue and view.results.is_numeric(hue):
        colour = mpl.colormaps["viridis"](0.85 * curve / (len(labels) - 1))
    elif labels[curve] in (view.results.reference(view.figure.variable.removesuffix("_density")), "combined"):
        colour = "black"
    marker = canvas.MARKERS[curve] if points <= 25 or not joined else ""
    dashes = ("-", "--", "-.", ":")[curve % 4 * (colour != "black")]
    return {
        "color": colour,
        "marker": marker,
        "ls": dashes if joined else "",
        "ms": 3.5 if joined else 6,
        "mfc": "none",
    }


def _map(view: View, figure: Figure, axes: list[Any], values: FloatArray, factor: float, title: str) -> None:
    y, x = np.array(view.labels(1)), np.array(view.labels(2))
    order = np.ix_(np.arange(len(values)), np.argsort(y), np.argsort(x))
    values, flagged, x, y = factor * values[order], view.flagged()[order], np.sort(x), np.sort(y)
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    limit = float(np.clip(max(-low, high), 0.1, 100))
    scale = Normalize(-limit, limit) if view.is_error else Normalize(low, max(high, low + 1e-9))
    colours = mpl.colormaps["RdBu" if view.is_error else "viridis"].with_extremes(bad=_UNDEFINED)
    for own, part, bad in zip(axes, values, flagged):
        canvas.set_scale(own, "x", x)
        canvas.set_scale(own, "y", y)
        edges = _edges(x), _edges(y)
        mesh = own.pcolormesh(*edges, np.ma.masked_invalid(part), cmap=colours, norm=scale, rasterized=True)
        if bad.any():
            grey = mpl.colors.ListedColormap([_FLAGGED])
            own.pcolormesh(*edges, np.ma.masked_where(~bad, np.ones(bad.shape)), cmap=grey, rasterized=True)
        _contours(own, x, y, part, limit if view.is_error else 0)
    figure.colorbar(
        mesh, ax=axes, label=title, extend="max" if view.is_error and high > limit else "neither", aspect=30
    )
    canvas.label_outer(axes, _axis_title(view, view.roles[2]), _axis_title(view, view.roles[1]))
    blanks: dict[str, tuple[BoolArray, str]] = {
        "flagged: no result": (flagged, _FLAGGED),
        "undefined": (np.isnan(values) & ~flagged, _UNDEFINED),
    }
    canvas.legend(figure, {text: Patch(color=colour) for text, (where, colour) in blanks.items() if where.any()})


def _edges(centres: FloatArray) -> FloatArray:
    """Cell edges halfway between the values; the outer cells end at their value."""
    halfway = (
        np.sqrt(centres[1:] * centres[:-1]) if canvas.is_logarithmic(centres) else (centres[1:] + centres[:-1]) / 2
    )
    return np.r_[centres[0], halfway, centres[-1]]


def _contours(axes: Any, x: FloatArray, y: FloatArray, values: FloatArray, largest_error: float) -> None:
    """Only lines that have room for a label are drawn. Error maps share their levels; others pass 0."""
    if np.isnan(values).all() or (high := np.nanmax(values)) - (low := np.nanmin(values)) < 1e-6:
        return
    sizes = _ERROR_LEVELS[(largest_error > _ERROR_LEVELS) & (largest_error / 101 < _ERROR_LEVELS)][::-1]
    levels = [level for size in sizes for level in (-size, size) if low < level < high]
    levels = levels or [level for level in ticker.MaxNLocator(4).tick_values(low, high) if low < level < high]
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]])
    to_panel, placed = axes.transScale + axes.transLimits, np.empty((0, 2))
    for level in levels:
        lines = axes.contour(x, y, np.ma.masked_invalid(values), [level], colors="black", linewidths=0.5)
        lines.set_linestyle("--" if level < 0 else "-")
        pieces = sorted((to_panel.transform(piece) for piece in lines.allsegs[0] if len(piece) > 1), key=len)
        spots = [np.linspace(piece[:-1], piece[1:], 6).reshape(-1, 2) for piece in pieces]
        before = len(placed)
        for spot in reversed(spots[-3:]):
            spot = np.clip(spot, _LABEL / 2, 1 - _LABEL / 2)[(np.abs(spot - 0.5) < 0.5 - _LABEL / 8).all(axis=1)]
            to_others = (np.abs(spot[:, None] - placed) / _LABEL).max(axis=2).min(axis=1, initial=2.0)
            if len(spot) and to_others.max() >= 1:
                best = spot[np.argmax(np.minimum(to_others, 1.5) + 0.1 * (0.5 - np.abs(spot - 0.5)).min(axis=1))]
                placed = np.vstack([placed, best])
                text = (f"{level:+g}%" if largest_error else f"{level:g}").replace("-", "−")
                halo = [patheffects.withStroke(linewidth=2, foreground="white")]
                axes.text(*best, text, size=7, ha="center", va="center", transform=axes.transAxes, path_effects=halo)
        if len(placed) == before:
            lines.remove()
