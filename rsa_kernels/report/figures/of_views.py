"""The chart of a view: curves, profiles up the height, or maps."""

import textwrap
from dataclasses import replace

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.report.figures import chart
from rsa_kernels.report.figures.chart import Area, Cells, Chart, Key, Line, Mark, Panel, Rule, Scale
from rsa_kernels.report.figures.views import View
from rsa_kernels.report.findings import roles
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.words import names
from rsa_kernels.report.words.quantities import PER_CENT, number, signed
from rsa_kernels.report.words.voice import Voice


def chart_of(view: View, found: Findings) -> Chart:
    name, voice = view.figure.variable, view.voice
    values = voice.unit(name).factor * view.values(name)
    title = voice.unit(name).titled("error" if view.is_error else _measure(view))
    against = f"against {voice.reference(name)}" * (view.is_error and " against " not in view.figure.title)
    columns = 4 if view.style in ("profile", "pairs") and len(values) not in (5, 6) else 3
    panels = _maps(view, values, found) if view.style == "map" else _curves(view, values, title, found.tolerance)
    titles = (voice.named(view.roles[0], text) if view.roles[0] else "" for text in view.texts(0))
    room = 80 // min(len(panels), columns)
    key = key_for(title, values, found.tolerance if view.is_error else None) if view.style == "map" else None
    if key and "approach" in view.index:
        shown = (view.results.labels["approach"][at] for at in view.index["approach"])
        key = replace(key, red_above=all(own in roles.CHECKS for own in shown))
    panels = [
        replace(panel, title=textwrap.fill(names.short(text, 2 * room - 6), room))
        for panel, text in zip(panels, titles)
    ]
    subtitle = ", ".join(filter(None, [against, view.subtitle]))
    return Chart(view.figure.name, view.figure.title, subtitle, panels, columns=columns, key=key)


def key_for(title: str, values: FloatArray, tolerance: float | None) -> Key:
    if tolerance:
        return Key(title, tolerance=100 * tolerance)
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    return Key(title, low, max(high, low + 1e-3 * abs(low) + 1e-30))


def map_scale(voice: Voice, dim: str, values: FloatArray) -> Scale:
    """A coarse axis has its ticks at its own values."""
    scale = chart.scale_of(voice.title(dim), values)
    steps = np.diff(np.log(values) if scale.log else values)
    few = len(values) <= 6 and steps.min() > 0.12 * steps.sum()
    return replace(scale, ticks={float(at): number(at) for at in values}) if few else scale


def tolerance_strip(tolerance: float, *, vertical: bool = False) -> Rule:
    return Rule(-100 * tolerance, vertical, 100 * tolerance, chart.SAFE, f"within {PER_CENT(tolerance)}")


def searched_mark(found: Findings, voice: Voice, name: str, x: str, y: str | None, *, told: bool = False) -> list[Mark]:
    """Where the search found its worst: on a map of `x` and `y`, or without `y` on a curve of the variable.

    `told` adds its place on the other dimensions, which need not be those shown.
    """
    search = found.search
    if not search or search.variable != name or not {x, y or x} <= search.at.keys():
        return []
    unit = voice.unit(name)
    up = search.at[y] * voice.scale(y).factor if y else search.value * unit.factor
    label = f"worst found, {signed(search.value)}" if voice.results.is_error(name) else f"found: {unit(search.value)}"
    if told and (others := [dim for dim in search.at if dim not in (x, y, "approach")]):
        label += f" ({', '.join(voice.named(dim, voice.value(dim, search.at[dim])) for dim in others)})"
    return [Line([search.at[x] * voice.scale(x).factor], [up], "black", label, "", "*", size=11, filled=True)]


def approach_style(voice: Voice, name: str, position: int) -> Line:
    """An approach looks the same in every figure, and the reference is black."""
    label = voice.results.labels["approach"][position]
    exact = label == voice.results.reference(name.removesuffix("_density"))
    colour, dashes = chart.COLOURS[position % len(chart.COLOURS)], ("-", "--", "-.", ":")[position % 4]
    marker, text = chart.MARKERS[position % len(chart.MARKERS)], voice.label("approach", position)
    return Line((), (), "black" if exact else colour, text, "-" if exact else dashes, marker)


def _measure(view: View) -> str:
    words = view.results.description(view.figure.variable)
    return words if len(words) <= 34 else names.response(view.figure.variable)


def _numbers(view: View, role: int) -> FloatArray:
    return np.array(view.labels(role), float) * view.voice.scale(str(view.roles[role])).factor


def _maps(view: View, values: FloatArray, found: Findings) -> list[Panel]:
    y, x, (panel_dim, up, across) = _numbers(view, 1), _numbers(view, 2), map(str, view.roles)
    (y, rows), (x, columns) = np.unique(y, return_index=True), np.unique(x, return_index=True)
    order, scales = np.ix_(rows, columns), (map_scale(view.voice, across, x), map_scale(view.voice, up, y))
    mark, panels = searched_mark(found, view.voice, view.figure.variable, across, up, told=True), []
    for part, flagged, label in zip(values, view.flagged(), view.labels(0)):
        shown = {dim: view.results.labels[dim][at] for dim, at in view.held.items()} | {panel_dim: label}
        its_own = found.search and found.search.at.get("approach") == shown.get("approach")
        panels.append(Panel([Cells(x, y, part[order], flagged[order]), *(mark if its_own else [])], *scales))
    return panels


def _curves(view: View, values: FloatArray, title: str, tolerance: float) -> list[Panel]:
    name, results, voice, (_, hue, dim) = view.figure.variable, view.results, view.voice, view.roles
    numeric, upright = bool(dim and results.is_numeric(dim)), view.style == "profile"
    x = _numbers(view, 2) if numeric else np.arange(values.shape[2], dtype=float)
    x, order = np.sort(x), np.argsort(x)
    if view.style == "pairs":
        unit = voice.unit(other := view.figure.x[0])
        along, scale = unit.factor * view.values(other)[..., order], Scale(unit.titled(results.description(other)))
    else:
        shifts = (
            0 if numeric else (np.arange(values.shape[1])[:, None] - (values.shape[1] - 1) / 2) / 2 / values.shape[1]
        )
        along, words = np.broadcast_to(x + shifts, values.shape), voice.title(dim) if dim else ""
        scale = chart.scale_of(words, x) if numeric else chart.named_scale(words, view.texts(2))
    suite = results.has_mean_over(name, hue)
    extras = {key: f"{name}_{key}" for key in ("lower", "upper", *["mean", "std"] * suite)}
    extras["overlay"] = view.figure.overlay or ""
    known = {
        key: own for key, own in extras.items() if own in results.names and set(results.dims(own)) <= set(view.index)
    }
    more = {key: voice.unit(name).factor * view.values(own)[..., order] for key, own in known.items()}
    values, flagged, panels = values[..., order], view.flagged()[..., order], []
    level = results.settings.get("confidence")
    bounds = f"{50 - 50 * level:g}% to {50 + 50 * level:g}%" if isinstance(level, float) else "lower to upper bound"

    def line(style: Line, across: FloatArray, up: FloatArray) -> Line:
        return replace(style, x=up if upright else across, y=across if upright else up)

    for panel in range(len(values)):
        marks: list[Mark] = [tolerance_strip(tolerance, vertical=upright)] if view.is_error else []
        if suite:
            mean, deviation = more["mean"][panel, 0], more["std"][panel, 0]
            outline = chart.band(x, mean - deviation, mean + deviation, upright=upright)
            marks.append(Area(outline, "#777777", "mean ± standard deviation", 0.3))
        for curve in range(values.shape[1]):
            at, style = (panel, curve), _style(view, curve, len(x), numeric)
            marks.append(line(style, along[at], values[at]))
            if {"lower", "upper"} <= more.keys() and not np.isnan(low := more["lower"][at]).all():
                high = more["upper"][at]
                shape = (
                    chart.band(along[at], low, high, upright=upright)
                    if numeric
                    else chart.bars(along[at], low, high, 0.1)
                )
                marks.append(Area(shape, style.colour, bounds, 0.15))
            if "overlay" in more and (not curve or hue in results.dims(extras["overlay"])):
                colour = style.colour if hue in results.dims(extras["overlay"]) else "#777777"
                crosses = Line((), (), colour, names.response(extras["overlay"]), "", "x", size=4)
                marks.append(line(crosses, along[at], more["overlay"][at]))
        if suite:
            marks.append(line(Line((), (), "black", "mean", width=2), x, more["mean"][panel, 0]))
        if (bad := flagged[panel].any(axis=0)).any() and not upright and view.style != "pairs":
            marks.append(Line(x[bad], np.zeros(bad.sum()), chart.FLAGGED, "no result", "", "x", size=5))
        if view.is_error or np.nanmin(values) < 0.5 * np.nanmax(values) or np.ptp(values[~np.isnan(values)]) < 1e-9:
            marks.append(Rule(0, upright))
        panels.append(Panel(marks, *((Scale(title), scale) if upright else (scale, Scale(title)))))
    return panels


def _style(view: View, curve: int, points: int, joined: bool) -> Line:
    labels, hue = view.labels(1), view.roles[1]
    if len(labels) > len(chart.COLOURS):
        return Line((), (), "#999999", width=0.6, marker="" if joined else ".", dashes="-" if joined else "")
    if hue == "approach":
        style = approach_style(view.voice, view.figure.variable, int(view.index[hue][curve]))
    else:
        colour = "black" if labels[curve] == "combined" else chart.COLOURS[curve]
        if hue and view.results.is_numeric(hue):
            colour = chart.ramp(curve / (len(labels) - 1))
        label = view.voice.named(hue, view.texts(1)[curve]) if hue else ""
        style = Line(
            (), (), colour, label, ("-", "--", "-.", ":")[curve % 4 * (colour != "black")], chart.MARKERS[curve]
        )
    if joined:
        return style if points <= 25 else replace(style, marker="")
    return replace(style, dashes="", size=6)
