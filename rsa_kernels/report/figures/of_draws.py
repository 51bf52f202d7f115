"""Figures of random draws: distributions, what each drawn setting does, and Sobol' indices."""

from collections.abc import Iterator

import numpy as np

from rsa_kernels.report.figures import chart
from rsa_kernels.report.figures.chart import Area, Chart, Line, Mark, Panel, Rule, Scale
from rsa_kernels.report.figures.of_views import approach_style, tolerance_strip
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.results import DRAW, Place
from rsa_kernels.report.words import names
from rsa_kernels.report.words.voice import Voice

_MOST_DOTS, _MOST_SETTINGS, _MOST_FACTORS, _MOST_PANELS = 1024, 6, 12, 3


def charts_of_draws(found: Findings, voice: Voice) -> Iterator[Chart]:
    if main := found.main:
        place = found.worst_place(main.name) or main.place | {"approach": found.results.best_approach(main.name)}
        yield _distributions(found, voice, main.name, place)
        if f"{main.name}_sobol" in found.results.names and (bars := _sobol(found, voice, main.name, place)):
            yield bars
        yield _by_setting(found, voice, f"{main.name}_error" if found.lead else main.name, place)


def _held(voice: Voice, place: Place) -> str:
    return voice.where({dim: at for dim, at in place.items() if dim not in (DRAW, "approach")}, brief=True)


def _distributions(found: Findings, voice: Voice, main: str, place: Place) -> Chart:
    """The leading response and its error where that is worst, and others where they are largest."""
    results, panels = found.results, []
    shown = [(main, place), *[(f"{main}_error", place)] * bool(found.lead)]
    shown += [(name, own.place) for name, own in found.extents.items() if name != main]
    for name, own in shown[:_MOST_PANELS]:
        unit, error = voice.unit(name), results.is_error(name)
        values = unit.factor * results.at(name, own, "approach", DRAW)
        rows = [at for at in range(len(values)) if len(values) == 1 or not error or at != results.best_approach(name)]
        ends = np.histogram_bin_edges(values[rows][np.isfinite(values[rows])], min(30, 4 + int(values.shape[1] ** 0.5)))
        marks: list[Mark] = [Rule(0), *[tolerance_strip(found.tolerance, vertical=True)] * error]
        for at in rows:
            style = approach_style(voice, name, at) if "approach" in results.dims(name) else Line((), ())
            shares = 100 * np.histogram(values[at], ends)[0] / values.shape[1]
            marks.append(Line(ends.repeat(2), np.r_[0, shares.repeat(2), 0], style.colour, style.label, style.dashes))
        words = f"error in {names.response(main)}" if error else names.response(name)
        panels.append(Panel(marks, Scale(unit.titled(words)), Scale("draws [%]"), _held(voice, own)))
    return Chart("distributions", "Distributions over the draws", "", panels, shared="")


def _sobol(found: Findings, voice: Voice, main: str, place: Place) -> Chart | None:
    results, panels = found.results, []
    shown = {main: place | {"approach": results.best_approach(main)}} | ({f"{main}_error": place} if found.lead else {})
    indices = {
        name: [results.at(f"{name}_sobol{end}", own, "effect", "factor") for end in ("", "_lower", "_upper")]
        for name, own in shown.items()
    }
    indices = {name: own for name, own in indices.items() if np.isfinite(own[0]).any()}
    if not indices:
        return None
    order = np.argsort(-np.max([np.nan_to_num(own[0][1]) for own in indices.values()], axis=0))[:_MOST_FACTORS]
    factors = chart.named_scale("", [voice.name(results.labels["factor"][at]) for at in order], downwards=True)
    for name, (index, lower, upper) in indices.items():
        marks: list[Mark] = [Rule(0, True)]
        for effect, words in enumerate(("alone", "with its interactions")):
            places = np.arange(len(order)) + 0.36 * (effect - 0.5)
            marks.append(
                Area(chart.bars(places, 0, index[effect, order], 0.34, lying=True), chart.COLOURS[effect], words)
            )
            ends = np.c_[lower[effect, order], upper[effect, order], np.full(len(order), np.nan)]
            marks.append(Line(ends.ravel(), places.repeat(3), "black", "95% interval", width=0.8))
        title = (
            names.response(main)
            if name == main
            else f"its error by {voice.label('approach', place['approach'])}"
            if "approach" in results.dims(name)
            else "its error"
        )
        panels.append(Panel(marks, Scale("share of the variance"), factors, title))
    return Chart("sobol_indices", "Sobol' indices", _held(voice, place), panels)


def _by_setting(found: Findings, voice: Voice, name: str, place: Place) -> Chart:
    """The first draws, which are evenly spread; and every failed draw up to as many."""
    results, unit, panels = found.results, voice.unit(name), []
    values, lost = unit.factor * results.at(name, place, DRAW), results.at("status", place, DRAW) != 0
    good, failed = np.flatnonzero(~lost)[:_MOST_DOTS], np.flatnonzero(lost)[:_MOST_DOTS]
    low, high = np.fmin.reduce(values[good], initial=np.inf), np.fmax.reduce(values[good], initial=-np.inf)
    below = low - 0.08 * ((high - low) or 1) if low <= high else 0.0
    for setting in results.beside(DRAW)[:_MOST_SETTINGS]:
        x = np.array(results.labels_of(setting))
        if results.is_numeric(setting):
            x, scale = x * voice.scale(setting).factor, Scale(voice.title(setting))
        else:
            texts, x = np.unique(x, return_inverse=True)
            x = x + 0.6 * (np.arange(len(x)) * 0.618 % 1 - 0.5)  # Spread, so that they do not hide each other.
            scale = (
                chart.named_scale(voice.name(setting), texts.tolist())
                if len(texts) <= 12
                else Scale(voice.name(setting))
            )
        marks: list[Mark] = [tolerance_strip(found.tolerance)] if results.is_error(name) else []
        marks.append(Line(x[good], values[good], chart.COLOURS[0], "", "", ".", size=2, filled=True))
        if len(failed):
            label = f"no result: {names.counted(int(lost.sum()), 'draw')}"
            marks.append(Line(x[failed], np.full(len(failed), below), chart.COLOURS[1], label, "", "x", size=4))
        panels.append(
            Panel(marks, scale, Scale(unit.titled("error" if results.is_error(name) else names.response(name))))
        )
    by = voice.label("approach", place["approach"]) if "approach" in results.dims(name) else ""
    subtitle = ", ".join(filter(None, [by, _held(voice, place)]))
    words = (
        f"Error in {names.response(name.removesuffix('_error'))}" if results.is_error(name) else names.response(name)
    )
    return Chart("draws", f"{words} by each drawn setting", subtitle, panels, shared="y")
