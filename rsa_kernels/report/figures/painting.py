"""Drawing a chart on a sheet. Only a job that has something to draw imports this, and with it Matplotlib."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from rsa_kernels.report.figures import axes, maps
from rsa_kernels.report.figures.axes import Axis
from rsa_kernels.report.figures.chart import Area, Cells, Chart, Line, Mark, Panel, Rule, Text, bars
from rsa_kernels.report.figures.layout import Layout, layout_of
from rsa_kernels.report.figures.sheet import INK, Sheet, text_width
from rsa_kernels.report.words.names import short

_FRAME, _GRID = Line((), (), INK, width=0.6), Line((), (), "#e6e6e6", width=0.6)
_TICK = 0.035


def save(chart: Chart, stem: Path, dpi: int) -> None:
    ranges, entries = list(zip(axes.limits(chart, "x"), axes.limits(chart, "y"))), _entries(chart)
    steps = (4 if chart.small or min(len(chart.panels), chart.columns) > 2 else 6, 4 if chart.small else 6)
    ticks = [list(map(axes.ticks, (panel.x, panel.y), own, steps)) for panel, own in zip(chart.panels, ranges)]
    widest = [max((len(text) for own in ticks for text in own[side].values()), default=0) for side in (0, 1)]
    layout = layout_of(chart, list(entries), (widest[0], widest[1]))
    sheet = Sheet(layout.size)
    for at, (panel, (left, bottom, wide, tall)) in enumerate(zip(chart.panels, layout.boxes)):
        ends = axes.to_one_scale(list(ranges[at]), wide / tall) if panel.equal else ranges[at]
        own = list(map(axes.ticks, (panel.x, panel.y), ends, steps)) if panel.equal else ticks[at]
        x, y = Axis(panel.x, ends[0], left, wide), Axis(panel.y, ends[1], bottom, tall)
        _panel(sheet, panel, (x, y), own, chart, layout)
        if "x" not in chart.shared or at + layout.columns >= len(chart.panels):
            _label_below(sheet, x, bottom, own[0], layout)
        if "y" not in chart.shared or at % layout.columns == 0:
            _label_beside(sheet, y, left, own[1], layout)
        for row, line in enumerate(reversed(panel.title.splitlines())):
            place = (left + wide / 2, bottom + tall + 0.07 + row * 0.9 * layout.line)
            sheet.write(place, _fitted(line, wide + 0.18, layout), layout.font, anchor=(0.5, 0))
    for row, line in enumerate(layout.heading):
        sheet.write((layout.size[0] / 2, layout.size[1] - 0.14 - row * layout.line), line, layout.font)
    if chart.key:
        maps.colour_bar(sheet, chart.key, layout)
    _legend(sheet, entries, layout)
    sheet.save(stem, dpi * (2 if chart.small else 1))


def _fitted(text: str, room: float, layout: Layout) -> str:
    width = text_width(text, layout.font)
    return text if width <= room else short(text, max(4, int(len(text) * room / width) - 1))


def _panel(
    sheet: Sheet, panel: Panel, both: tuple[Axis, Axis], ticks: list[dict[float, str]], chart: Chart, layout: Layout
) -> None:
    (x, y), (xs, ys) = both, (axis(list(own)) for axis, own in zip(both, ticks))
    left, right, bottom, top = x.start, x.start + x.length, y.start, y.start + y.length
    if not chart.key and len(ys):
        sheet.stroke(maps.segments([(at, bottom, at, top) for at in xs] + [(left, at, right, at) for at in ys]), _GRID)
    for mark in sorted(panel.marks, key=lambda mark: isinstance(mark, Line | Text)):
        if isinstance(mark, Cells) and chart.key:
            maps.paint(sheet, mark, both, chart.key, layout)
        else:
            _mark(sheet, mark, x, y, layout)
    frame = [(left, bottom, right, bottom), *[(left, bottom, left, top)] * bool(len(ys))]
    frame += [(at, bottom, at, bottom - _TICK) for at in xs] + [(left, at, left - _TICK, at) for at in ys]
    sheet.stroke(maps.segments(frame), _FRAME)


def _mark(sheet: Sheet, mark: Mark, x: Axis, y: Axis, layout: Layout) -> None:
    box = (x.start, y.start, x.length, y.length)
    if isinstance(mark, Line):
        sheet.stroke(np.c_[x(mark.x), y(mark.y)], mark, box if x.scale.limits or y.scale.limits else None)
    elif isinstance(mark, Area):
        sheet.fill(np.stack([x(mark.corners[..., 0]), y(mark.corners[..., 1])], -1), mark.colour, mark.opacity, box)
    elif isinstance(mark, Text):
        sheet.write((float(x(mark.x)), float(y(mark.y))), mark.text, layout.font - 1.5)
    elif isinstance(mark, Rule):
        along, across = (x, y) if mark.vertical else (y, x)
        near, far = along([mark.at, mark.at if mark.to is None else mark.to])
        corners = np.c_[[near, near, far, far], across.start + across.length * np.array([0, 1, 1, 0])]
        corners = corners if mark.vertical else corners[:, ::-1]
        if isinstance(sample := _sample_of(mark), Line):
            sheet.stroke(corners[:2], sample)
        else:
            sheet.fill(corners[None], sample.colour, sample.opacity)


def _sample_of(rule: Rule) -> Line | Area:
    if rule.to is None:
        return Line((), (), rule.colour, dashes=rule.dashes, width=0.8)
    return Area(np.empty(0), rule.colour, opacity=0.15)


def _label_below(sheet: Sheet, x: Axis, bottom: float, ticks: dict[float, str], layout: Layout) -> None:
    for at, text in zip(x(list(ticks)), ticks.values()):
        anchor = (1, 0.5) if layout.turned else (0.5, 1)
        sheet.write((at, bottom - 0.07), text, layout.font, anchor=anchor, turned=layout.turned)
    longest = max((text_width(text, layout.font) for text in ticks.values()), default=0)
    place = (x.start + x.length / 2, bottom - 0.08 - (longest + 0.04 if layout.turned else layout.line))
    sheet.write(place, _fitted(x.scale.title, x.length + 0.18, layout), layout.font, anchor=(0.5, 1))


def _label_beside(sheet: Sheet, y: Axis, left: float, ticks: dict[float, str], layout: Layout) -> None:
    for at, text in zip(y(list(ticks)), ticks.values()):
        sheet.write((left - 0.06, at), text, layout.font, anchor=(1, 0.5))
    longest = max((text_width(text, layout.font) for text in ticks.values()), default=0)
    place = (max(left - 0.1 - longest - 0.5 * layout.line, 0.5 * layout.line), y.start + y.length / 2)
    room = y.length + (0.2 if len(layout.boxes) > layout.columns or not layout.heading else 0.7)
    sheet.write(place, _fitted(y.scale.title, room, layout), layout.font, turned=True)


def _entries(chart: Chart) -> dict[str, Line | Area]:
    """The legend: the first mark of each label, with lines in front."""
    entries: dict[str, Line | Area] = {}
    for mark in (mark for panel in chart.panels for mark in panel.marks):
        if isinstance(mark, Cells):
            entries |= {text: Area(np.empty(0), colour) for text, colour in maps.blanks(mark).items()}
        elif not isinstance(mark, Text) and mark.label:
            label = short(" ".join(mark.label.split()), 40 if chart.small else 90)
            entries.setdefault(label, _sample_of(mark) if isinstance(mark, Rule) else mark)
    return dict(sorted(entries.items(), key=lambda entry: not (isinstance(entry[1], Line) and entry[1].dashes)))


def _legend(sheet: Sheet, entries: dict[str, Line | Area], layout: Layout) -> None:
    if not entries:
        return
    size, sample, texts = layout.font - 0.5, 1.4 * layout.line, list(entries)
    columns = np.array_split(np.arange(len(texts)), layout.legend_columns)
    widths = [max(text_width(texts[at], size) for at in own) + sample + layout.line for own in columns]
    lefts = (layout.size[0] - sum(widths) + 0.7 * layout.line) / 2 + np.r_[0, np.cumsum(widths)]
    for left, own in zip(lefts, columns):
        for row, at in enumerate(own):
            y, mark = 0.03 + (len(columns[0]) - row - 0.5) * layout.line, entries[texts[at]]
            if isinstance(mark, Line):
                sheet.stroke(np.array([[left, y], [left + sample, y]]), replace(mark, marker=""))
                sheet.stroke(np.array([[left + sample / 2, y]]), replace(mark, dashes=""))
            else:
                sheet.fill(
                    bars(np.array([y]), left, left + sample, 0.55 * layout.line, lying=True), mark.colour, mark.opacity
                )
            sheet.write((left + sample + 0.3 * layout.line, y), texts[at], size, anchor=(0, 0.5))
