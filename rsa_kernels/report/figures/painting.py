"""Drawing a chart with Matplotlib, and saving it. Only a job that has something to draw imports this."""

import textwrap
import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from rsa_kernels.report.figures import maps
from rsa_kernels.report.figures.chart import Area, Cells, Chart, Line, Mark, Panel, Rule, Scale, Text, edges
from rsa_kernels.report.figures.layout import Layout, layout_of
from rsa_kernels.report.words.names import short
from rsa_kernels.report.words.quantities import number

_STYLE: Any = {
    "text.parse_math": False,  # A `$` in a user's label stays a `$`.
    "text.hinting": "no_hinting",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "rsa-study",
}
_PREVIEW_PIXELS = 1100
_INK, _GRID = "#1b1b1b", "#e6e6e6"


def save(chart: Chart, stem: Path, dpi: int) -> None:
    """PNG and SVG, and a light WebP copy for the report."""
    dpi *= 2 if chart.small else 1
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = _painted(chart, dpi)
        canvas: Any = FigureCanvasAgg(figure)
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        image.save(f"{stem}.png", dpi=(dpi, dpi), compress_level=1)
        image.reduce(max(1, image.width // _PREVIEW_PIXELS)).save(f"{stem}.webp", quality=80, method=0)
        figure.savefig(f"{stem}.svg", dpi=100, metadata={"Date": None})


def _painted(chart: Chart, dpi: int) -> Figure:
    limits = {name: _limits(chart, name) for name in "xy"}
    ticks = {
        name: [_ticks(getattr(panel, name), own, _room(chart, name)) for panel, own in zip(chart.panels, limits[name])]
        for name in "xy"
    }
    entries = _entries(chart)
    widest = [max((len(text) for own in ticks[name] for text in own.values()), default=0) for name in "xy"]
    layout = layout_of(chart, list(entries), (widest[0], widest[1]))
    figure = Figure(layout.size, dpi=dpi)
    for at, (panel, box) in enumerate(zip(chart.panels, layout.boxes)):
        axes = figure.add_axes(_shares(box, layout))
        axes.set_axis_off()  # Its ticks are costly objects. Plain lines and words stand in for them.
        ranges = [limits["x"][at], limits["y"][at]]
        if panel.equal:
            ranges = _to_one_scale(ranges, box[2] / box[3])
            ticks["x"][at], ticks["y"][at] = _ticks(panel.x, ranges[0], 5), _ticks(panel.y, ranges[1], 5)
        for name, own in zip("xy", ranges):
            if getattr(panel, name).log:
                getattr(axes, f"set_{name}scale")("log")
            getattr(axes, f"set_{name}lim")(*own)
        for mark in panel.marks:
            _mark(axes, mark, chart, layout)
        outer = (
            "x" not in chart.shared or at + layout.columns >= len(chart.panels),
            "y" not in chart.shared or at % layout.columns == 0,
        )
        _frame(figure, axes, panel, box, layout, ticks=(ticks["x"][at], ticks["y"][at]), outer=outer, widest=widest)
    if layout.heading:
        _write(figure, layout, (layout.size[0] / 2, layout.size[1] - 0.07), "\n".join(layout.heading), va="top")
    if chart.key:
        (_, top, _, tall), bottom = layout.boxes[0], layout.boxes[-1][1]
        bar = (layout.size[0] - 4.2 * layout.line - 0.03, bottom, 0.7 * layout.line, top + tall - bottom)
        for share, text in maps.colour_bar(figure, _shares(bar, layout), chart.key).items():
            _write(figure, layout, (bar[0] + bar[2] + 0.03, bottom + share * bar[3]), text, ha="left")
        title = short(chart.key.title, int((layout.size[1] - 0.2) / layout.letter))
        _write(figure, layout, (layout.size[0] - 0.6 * layout.line, bottom + bar[3] / 2), title, rotation=90)
    if entries:
        spacing = {
            "handlelength": 1.8,
            "columnspacing": 1.0,
            "handletextpad": 0.4,
            "labelspacing": 0.25,
            "borderpad": 0,
        }
        legend = figure.legend(
            entries.values(),
            entries,
            loc="lower center",
            ncols=layout.legend_columns,
            fontsize=layout.font - 0.5,
            frameon=False,
            borderaxespad=0.3,
            **spacing,
        )
        legend.set_in_layout(False)
    return figure


def _shares(box: tuple[float, float, float, float], layout: Layout) -> tuple[float, float, float, float]:
    width, height = layout.size
    return box[0] / width, box[1] / height, box[2] / width, box[3] / height


def _write(figure: Figure, layout: Layout, at: tuple[float, float], text: str, **options: Any) -> None:
    if text:
        options = {"ha": "center", "va": "center", "size": layout.font, "color": _INK} | options
        figure.text(at[0] / layout.size[0], at[1] / layout.size[1], text, **options)


def _frame(
    figure: Figure,
    axes: Any,
    panel: Panel,
    box: tuple[float, float, float, float],
    layout: Layout,
    *,
    ticks: tuple[dict[float, str], dict[float, str]],
    outer: tuple[bool, bool],
    widest: list[int],
) -> None:
    """A panel's axes, ticks, grid and titles."""
    (left, bottom, wide, tall), line, to_panel = box, layout.line, axes.transScale + axes.transLimits
    xs = to_panel.transform(np.c_[list(ticks[0]), [axes.get_ylim()[0]] * len(ticks[0])])[:, 0]
    ys = to_panel.transform(np.c_[[axes.get_xlim()[0]] * len(ticks[1]), list(ticks[1])])[:, 1]

    def strokes(ends: list[list[float]], **style: Any) -> None:
        x, y = (np.c_[np.array(ends)[:, own::2], np.full(len(ends), np.nan)].ravel() for own in (0, 1))
        axes.add_artist(Line2D(x, y, transform=axes.transAxes, clip_on=False, lw=0.6, **style))

    marks = [[x, 0, x, -0.035 / tall] for x in xs] + [[0, y, -0.035 / wide, y] for y in ys]
    strokes([[0, 0, 1, 0], *[[0, 0, 0, 1]] * bool(len(ys)), *marks], color=_INK, zorder=4)
    if not any(isinstance(mark, Cells) for mark in panel.marks) and len(ys):
        strokes([[x, 0, x, 1] for x in xs] + [[0, y, 1, y] for y in ys], color=_GRID, zorder=0)
    if outer[0]:
        for x, text in zip(xs, ticks[0].values()):
            _write(figure, layout, (left + x * wide, bottom - 0.06), text, va="top", rotation=90 * layout.turned)
        under = bottom - 0.06 - (layout.letter * widest[0] if layout.turned else line)
        _write(
            figure, layout, (left + wide / 2, under), short(panel.x.title, int((wide + 0.3) / layout.letter)), va="top"
        )
    if outer[1]:
        for y, text in zip(ys, ticks[1].values()):
            _write(figure, layout, (left - 0.06, bottom + y * tall), text, ha="right")
        at = (left - 0.1 - layout.letter * widest[1] - 0.55 * line, bottom + tall / 2)
        _write(figure, layout, at, short(panel.y.title, int((tall + 0.7) / layout.letter)), rotation=90)
    title = "\n".join(short(own, int((wide + 0.2) / layout.letter) + 2) for own in panel.title.splitlines())
    _write(figure, layout, (left + wide / 2, bottom + tall + 0.04), title, va="bottom")


def _mark(axes: Any, mark: Mark, chart: Chart, layout: Layout) -> None:
    if isinstance(mark, Line):
        axes.add_artist(_line(mark)).set_rasterized(bool(mark.marker) and len(mark.x) > 1500)
    elif isinstance(mark, Area):
        axes.add_collection(PolyCollection(list(mark.corners), fc=mark.colour, alpha=mark.opacity, lw=0), autolim=False)
    elif isinstance(mark, Rule):
        across = axes.get_xaxis_transform() if mark.vertical else axes.get_yaxis_transform()
        to = mark.at if mark.to is None else mark.to
        corners = np.array([[0, mark.at], [1, mark.at], [1, to], [0, to]])[:, :: -1 if mark.vertical else 1]
        if mark.to is None:
            axes.add_artist(
                Line2D(*corners[:2].T, transform=across, color=mark.colour, ls=mark.dashes, lw=0.8, zorder=1)
            )
        else:
            strip = PolyCollection([corners], fc=mark.colour, alpha=0.15, lw=0, transform=across)
            axes.add_collection(strip, autolim=False)
    elif isinstance(mark, Text):
        axes.text(mark.x, mark.y, mark.text, size=layout.font - 1.5, ha="center", va="center")
    elif chart.key:
        maps.paint(axes, mark, chart.key, layout)


def _line(mark: Line) -> Line2D:
    face, edge = (mark.colour, "white" if mark.marker == "*" else mark.colour) if mark.filled else ("none", mark.colour)
    style: Any = {"ls": mark.dashes, "marker": mark.marker, "lw": mark.width, "ms": mark.size, "mfc": face, "mec": edge}
    return Line2D(
        mark.x,
        mark.y,
        color=mark.colour,
        mew=0.6 if mark.filled else 1.0,
        clip_on=mark.marker != "*",
        zorder=5 if mark.marker == "*" else 2,
        **style,
    )


def _entries(chart: Chart) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for mark in (mark for panel in chart.panels for mark in panel.marks):
        if isinstance(mark, Cells):
            entries |= {text: Patch(color=colour) for text, colour in maps.blanks(mark).items()}
        elif not isinstance(mark, Text) and (label := short(mark.label, 40 if chart.small else 90)) not in (
            "",
            *entries,
        ):
            if isinstance(mark, Line):
                entries[label] = _line(mark)
            elif isinstance(mark, Rule) and mark.to is None:
                entries[label] = Line2D([], [], color=mark.colour, ls=mark.dashes, lw=0.8)
            else:
                entries[label] = Patch(color=mark.colour, alpha=getattr(mark, "opacity", 0.15), lw=0)
    return entries


def _room(chart: Chart, name: str) -> int:
    """How many steps an axis can label."""
    return 4 if chart.small or (name == "x" and len(chart.panels) > 2 and chart.columns > 2) else 6


def _limits(chart: Chart, name: str) -> list[tuple[float, float]]:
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
        ends = np.array([low - pad * (low != 0 or high == 0 or scale.log or name == "x"), high + pad])
        found.append(scale.limits or tuple((np.exp(ends) if scale.log else ends).tolist()))
    return found


def _reach(mark: Mark, name: str) -> Any:
    if isinstance(mark, Area):
        return mark.corners[..., "xy".index(name)].ravel()
    if isinstance(mark, Rule):
        return [mark.at, mark.at if mark.to is None else mark.to] if mark.vertical == (name == "x") else []
    values = np.ravel(getattr(mark, name))
    return edges(values) if isinstance(mark, Cells) else values


def _to_one_scale(ranges: list[tuple[float, float]], aspect: float) -> list[tuple[float, float]]:
    half = max(np.ptp(ranges[0]) / aspect, np.ptp(ranges[1])) / 2
    return [(sum(own) / 2 - reach, sum(own) / 2 + reach) for own, reach in zip(ranges, (half * aspect, half))]


def _ticks(scale: Scale, limits: tuple[float, float], steps: int) -> dict[float, str]:
    if scale.ticks is not None:
        return {at: textwrap.shorten(short(text, 26), 99) for at, text in scale.ticks.items()}
    low, high = sorted(limits)
    if scale.log:
        decades = np.log10(high / low) * 5 / steps
        locator: Any = ticker.LogLocator(subs=(1, 2, 5) if decades < 2 else (1, 3) if decades < 3 else (1,), numticks=9)
    else:
        locator = ticker.MaxNLocator(steps, steps=[1, 2, 5, 10], integer=scale.whole)
    places = [float(at) for at in locator.tick_values(low, high) if low <= at <= high]
    texts = [number(round(at / (high - low), 12) and at) for at in places]
    return dict(zip(places, texts if len(set(texts)) == len(texts) else [f"{at:.10g}" for at in places]))
