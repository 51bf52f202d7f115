"""The one small figure of a study on the first page."""

from dataclasses import dataclass, replace

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.report.figures import chart, of_views
from rsa_kernels.report.figures.chart import Area, Cells, Chart, Line, Mark, Panel, Rule, Scale
from rsa_kernels.report.figures.of_building import profile
from rsa_kernels.report.findings import roles
from rsa_kernels.report.findings.safety import SafeRange
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.findings.verdicts import worst_of
from rsa_kernels.report.results import DRAW
from rsa_kernels.report.words import names
from rsa_kernels.report.words.quantities import PER_CENT
from rsa_kernels.report.words.voice import Voice

NAME = "summary"
_MOST_CELLS, _MOST_POINTS, _MOST_BARS, _MOST_CURVES = 150, 1000, 8, 4


@dataclass(frozen=True)
class _Field:
    """A number for each point: the worst error that matters, or else the largest value."""

    found: Findings
    voice: Voice
    name: str
    values: FloatArray

    @property
    def checks(self) -> bool:
        """Whether the values test the reference, which is then unsafe where they are high."""
        return bool(self.found.lead and self.found.lead.verdict.approach in roles.CHECKS)

    @property
    def title(self) -> str:
        words = names.response(self.name.removesuffix("_error") if self.found.lead else self.name)
        return self.voice.unit(self.name).titled("difference" if self.checks else "error" if self.found.lead else words)

    def over(self, axes: list[str], most: int) -> tuple[list[FloatArray], FloatArray]:
        """The axes' ascending values, and the worst over all other axes. Of too many values, runs are merged.

        With 0 for `most`, an axis is taken as it stands.
        """
        results = self.found.results
        values = self.values.reshape(results.status.shape)
        others = tuple(at for at, axis in enumerate(results.axes) if axis not in axes)
        order = [[axis for axis in results.axes if axis in axes].index(axis) for axis in axes]
        ends, places = [own.reduce(values, others).transpose(order) for own in (np.fmin, np.fmax)], []
        for at, axis in enumerate(axes):
            if not most:
                places.append(np.arange(len(results.labels[axis]), dtype=float))
                continue
            labels = np.array(results.labels[axis], float) * self.voice.scale(axis).factor
            rising = np.argsort(labels)
            starts = np.unique(labels[rising], return_index=True)[1]
            starts = starts[:: -(-len(starts) // most)]
            ends = [own.reduceat(end.take(rising, at), starts, at) for own, end in zip((np.fmin, np.fmax), ends)]
            places.append(np.add.reduceat(labels[rising], starts) / np.diff(np.r_[starts, len(labels)]))
        tolerance = self.found.tolerance if self.found.lead else np.inf
        return places, self.voice.unit(self.name).factor * worst_of(ends[0], ends[1], tolerance)


def headline(found: Findings, voice: Voice) -> Chart | None:
    results, lead, main = found.results, found.lead, found.main
    if main is None:
        return None
    response = names.response(main.name)
    if lead:
        field = _Field(found, voice, f"{main.name}_error", lead.worst[lead.verdict.approach])
        title = f"Worst error in {response}, by {voice.approach(lead.verdict.approach)}"
        title = "Error against simulation" if lead.verdict.approach == main.name else title
        if field.checks:
            by = voice.approach(lead.verdict.approach)
            title = f"{names.capital(response)} by {by}, against {voice.reference(main.name)}"
    else:
        field, title = _Field(found, voice, main.name, main.peaks), f"Largest {response}"
    if np.isnan(field.values).all():
        return None
    axes = sorted(
        (own for own in results.axes if len(results.labels[own]) > 1), key=lambda own: -len(results.labels[own])
    )
    numeric = [axis for axis in axes if results.is_numeric(axis) and not results.has_mean_over(main.name, axis)]
    key = None
    if not axes:
        place = found.worst_place(main.name) or main.place
        panel, held = profile(voice, main.name, place)
        return (
            Chart(NAME, names.capital(response) + f" at {held}" * bool(held), "", [panel], small=True)
            if panel
            else None
        )
    if DRAW in axes:
        shown, panel = [DRAW], _histogram(field)
    elif axes[0] not in numeric:
        shown, panel = axes[:1], _ranked(field, axes[0])
    elif len(numeric) > 1 and (lead or len(results.labels[numeric[1]]) > _MOST_CURVES):
        shown, panel = numeric[:2], _map(field, *numeric[:2])
        cells = next(mark.values for mark in panel.marks if isinstance(mark, Cells))
        key = of_views.key_for(field.title, cells, found.tolerance if lead else None)
        key = replace(key, red_above=field.checks)
    else:
        shown, panel = numeric[:1], _curves(field, numeric[0])
        title = (
            f"Worst error in {response}" if lead and lead.verdict.approach != main.name and not field.checks else title
        )
    others = [voice.name(axis) for axis in axes if axis not in shown]
    return Chart(NAME, title + f", over every {names.listed(others)}" * bool(others), "", [panel], key=key, small=True)


def _map(field: _Field, across: str, up: str) -> Panel:
    found, voice = field.found, field.voice
    (y, x), values = field.over([up, across], _MOST_CELLS)
    failed = replace(field, values=(found.results.status != 0).astype(np.float32)).over([up, across], _MOST_CELLS)[1]
    marks: list[Mark] = [Cells(x, y, values, np.isnan(values) & (failed > 0))]
    safe = lead.safe if (lead := found.lead) and lead.verdict.response in lead.covers else None
    if safe and voice.bounds(safe) and _shows(safe, across, up):
        ends = []
        for axis, centres in ((across, x), (up, y)):
            first, last = (np.abs(centres - end * voice.scale(axis).factor).argmin() for end in safe.sides[axis].kept)
            ends.append(chart.edges(centres)[[first, last + 1]])
        marks.append(Line(ends[0][[0, 1, 1, 0, 0]], ends[1][[0, 0, 1, 1, 0]], chart.SAFE, "safe", width=2))
    marks += of_views.searched_mark(found, voice, field.name, across, up)
    return Panel(marks, of_views.map_scale(voice, across, x), of_views.map_scale(voice, up, y))


def _shows(safe: SafeRange, *axes: str) -> bool:
    """A map takes the worst over the other axes, so it can outline only a range that spans them."""
    return all(side.inside.all() for name, side in safe.sides.items() if name not in axes)


def _curves(field: _Field, axis: str) -> Panel:
    found, voice, marks = field.found, field.voice, list[Mark]()
    fields = {"": field.values}
    if lead := found.lead:
        marks.append(of_views.tolerance_strip(found.tolerance))
        fields = dict(sorted(lead.worst.items(), key=lambda item: item[0] != lead.verdict.approach)[:_MOST_CURVES])
    for approach, values in reversed(fields.items()):
        (x,), y = replace(field, values=values).over([axis], _MOST_POINTS)
        style = Line((), (), marker="o")
        if "approach" in found.results.dims(field.name) and approach:
            style = of_views.approach_style(voice, field.name, found.results.labels["approach"].index(approach))
        marks.append(replace(style, x=x, y=y, marker=style.marker * (len(x) <= 25), size=2.5))
    marks += [Rule(0), *of_views.searched_mark(found, voice, field.name, axis, None)]
    return Panel(marks, chart.scale_of(voice.title(axis), x), Scale(field.title))


def _ranked(field: _Field, axis: str) -> Panel:
    _, values = field.over([axis], 0)
    order = ranking(values / 100, field.found.tolerance) if field.found.lead else np.argsort(-np.abs(values))
    order = order[~np.isnan(values[order])][:_MOST_BARS]
    places, values, marks = np.arange(len(order)), values[order], list[Mark]()
    if field.found.lead:
        marks.append(of_views.tolerance_strip(field.found.tolerance, vertical=True))
    unsafe = values > 0 if field.checks else values < 0
    for own, colour in ((unsafe, chart.COLOURS[1]), (~unsafe, chart.COLOURS[0])):
        marks.append(Area(chart.bars(places[own], 0, values[own], 0.7, lying=True), colour))
    texts = [names.short(field.voice.label(axis, at), 16) for at in order]
    count = len(field.found.results.labels[axis])
    title = field.title + f", {len(order)} of {count:,}" * (len(order) < count)
    return Panel([*marks, Rule(0, True)], Scale(title), chart.named_scale("", texts, downwards=True))


def ranking(errors: FloatArray, tolerance: float) -> np.ndarray:
    """Positions from the worst: first the errors that are too low, then the others by size, then those with none."""
    return np.lexsort((-np.abs(errors), ~(errors < -tolerance), np.isnan(errors)))


def _histogram(field: _Field) -> Panel:
    _, values = field.over([DRAW], 0)
    known, marks = values[np.isfinite(values)], list[Mark]()
    counts, ends = np.histogram(known, min(40, max(5, int(np.sqrt(len(known))))))
    if field.found.lead:
        marks.append(of_views.tolerance_strip(field.found.tolerance, vertical=True))
    shares = PER_CENT.factor * counts / len(values)
    marks.append(Area(chart.bars((ends[1:] + ends[:-1]) / 2, 0, shares, 0.9 * np.diff(ends)), chart.COLOURS[0]))
    return Panel(marks, Scale(field.title), Scale("draws [%]"))
