"""Figures of one structure: its responses up the height with the approaches side by side, and its mode shapes."""

from dataclasses import replace

import numpy as np

from rsa_kernels.report.figures import chart
from rsa_kernels.report.figures.chart import Area, Chart, Line, Mark, Panel, Rule, Scale
from rsa_kernels.report.figures.of_views import approach_style
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.modes import MOVEMENTS, BuildingModes
from rsa_kernels.report.results import Place
from rsa_kernels.report.words import names
from rsa_kernels.report.words.quantities import number, share
from rsa_kernels.report.words.voice import Voice

PROFILED = ("drift", "shear", "torque")
_MOST_SHAPES, _MOST_MARKED = 4, 25


def profile(voice: Voice, name: str, place: Place) -> tuple[Panel | None, str]:
    """A variable by approach: up the height, or as bars where it has one storey or none. Also says what is held."""
    results, unit = voice.results, voice.unit(name)
    inner, scale = results.inner(name), Scale(unit.titled(names.response(name)))
    upright = "storey" in inner and len(results.labels["storey"]) > 1
    held = {dim: place.get(dim, 0) for dim in inner if dim != "approach" and not (upright and dim == "storey")}
    values = unit.factor * results.at(name, place | held, "approach", "storey" if upright else "")
    styles = [
        approach_style(voice, name, at) if "approach" in inner else Line((), (), marker="o")
        for at in range(len(values))
    ]
    marks: list[Mark] = [Rule(0, True)]
    if upright:
        storeys = np.array(results.labels["storey"], float)
        for style, own in zip(styles, values):
            marks.append(replace(style, x=own, y=storeys, marker=style.marker * (len(storeys) <= _MOST_MARKED)))
        return Panel(marks, scale, Scale("storey", whole=True)), voice.where(held, brief=True)
    if "approach" not in inner:
        return None, ""
    for at, (style, own) in enumerate(zip(styles, values)):
        marks.append(Area(chart.bars(np.array([at]), 0, own, 0.7, lying=True), style.colour))
    texts = [style.label for style in styles]
    return Panel(marks, scale, chart.named_scale("", texts, downwards=True)), voice.where(held, brief=True)


def profiles(found: Findings, voice: Voice) -> Chart | None:
    """Each response where it is largest."""
    panels = []
    for name in (name for name in PROFILED if name in found.extents and "storey" in found.results.inner(name)):
        panel, held = profile(voice, name, found.extents[name].place)
        panels += [replace(panel, title=held)] if panel else []
    return Chart("profiles", "Responses up the height", "", panels, shared="y") if len(panels) > 1 else None


def mode_shapes(modes: BuildingModes) -> Chart:
    levels, panels = np.arange(modes.shapes.shape[-1] + 1, dtype=float), []
    for at, shape in enumerate(modes.shapes[:_MOST_SHAPES]):
        marks: list[Mark] = [Rule(0, True)]
        for movement, own in zip(modes.movements, shape):
            index, marker = list(MOVEMENTS).index(movement), "o" * (len(levels) <= _MOST_MARKED)
            marks.append(
                Line(np.r_[0, own], levels, chart.COLOURS[index], MOVEMENTS[movement], ("-", "--", "-.")[index], marker)
            )
        masses = ", ".join(
            f"{share(round(own[at], 2))} {axis}" for axis, own in modes.mass_ratios.items() if axis in "xy"
        )
        title = f"mode {at + 1}, T = {number(modes.periods[at])} s\nmass {masses}"
        panels.append(Panel(marks, Scale(limits=(-1.15, 1.15)), Scale("floor", whole=True), title))
    return Chart("mode_shapes", "Mode shapes", "at the centres of mass, scaled to 1", panels, columns=4)
