"""The structure and the motion as they were read, so that a wrong input is seen at once."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.record import Record
from rsa_kernels.report.figures import chart
from rsa_kernels.report.figures.chart import COLOURS, Area, Chart, Line, Mark, Panel, Rule, Scale, Text
from rsa_kernels.report.words import names
from rsa_kernels.report.words.quantities import Unit, number, unit_for
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.floors import floor_masses, floor_movements
from rsa_kernels.structures.matrices import mass_offsets
from rsa_kernels.structures.model import AXES, Floors, Frames, Structure
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.kinds.spectrum_correction import SpectrumCorrection

_MOST_NAMED_FRAMES, _MOST_ROWS = 16, 80
_G = unit_for("m s-2", "si")


def inputs(study: Study, structure: Structure | None, where: str, periods: FloatArray, system: str) -> Chart:
    """`periods` are the structure's longest, and are marked on a spectrum."""
    motions, panels = dict(list(study.input_motions().items())[: len(COLOURS)]), []
    length, mass = unit_for("m", system, long=True), unit_for("kg", system)
    if isinstance(study, SpectrumCorrection):
        panels.append(_supports(study.support_positions(), "Supports", length))
    elif structure:
        panels.append(_structure(structure, getattr(study, "direction", ""), length, mass))
    for sketch in (_records, _spectra, _densities):
        own: dict[str, Any] = {name: motion for name, motion in motions.items() if _sketch_of(motion) is sketch}
        styles = [Line((), (), COLOURS[list(motions).index(name)], name * (len(motions) > 1)) for name in own]
        if own:
            panels.append(panel := sketch(list(own.values()), styles))
            for place in () if sketch is _records else periods if sketch is _spectra else 1 / periods:
                panel.marks.append(Rule(float(place), True, None, "#777777", "structure's first modes", ":"))
    listed = f"periods {', '.join(map(number, periods))} s" if len(periods) else ""
    return Chart("inputs", "Inputs", "; ".join(filter(None, [where, listed])), panels, shared="", columns=2)


def _structure(structure: Structure, direction: str, length: Unit, mass: Unit) -> Panel:
    total = mass(max(map(float, structure.total_mass.values())))
    if (floors := structure.floors) is not None:
        title = f"{names.counted(len(floors.height), 'storey')}, {length(floors.height.sum())}, {total}"
        title += f"\nshaken along {direction or 'x and y'}"
        panel = _plan(structure, length) if "rotation" in floors.axes else _elevation(structure, length, mass)
        return replace(panel, title=title)
    if structure.supports is not None:
        return _supports(structure.supports.positions, f"Supports; total mass {total}", length)
    entries = scipy.sparse.coo_array(structure.stiffness)
    coarse = -(-structure.size // _MOST_ROWS)  # Neighbouring entries share a dot.
    x, y = (
        np.array(np.divmod(np.unique(entries.col // coarse * _MOST_ROWS + entries.row // coarse), _MOST_ROWS)) * coarse
        + (coarse + 1) / 2
    )
    dots = Line(x, y, dashes="", marker="s", size=min(5, 120 * coarse / structure.size), filled=True)
    across = Scale("degree of freedom", whole=True, limits=(0, structure.size + 1))
    return Panel([dots], across, replace(across, limits=(structure.size + 1, 0)), f"Entries of K; total mass {total}")


def _plan(structure: Structure, length: Unit) -> Panel:
    floors, factor = floors_of(structure), length.factor
    x, y, width, depth = factor * np.unique(np.c_[floors.middles, floors.plan], axis=0).T
    outlines = chart.bars(x, y - depth / 2, y + depth / 2, width)
    marks: list[Mark] = [Area(outlines, "black", opacity=0.06)]
    marks += [Line(x, y, "#666666", width=0.8) for x, y in outlines[:, [0, 1, 2, 3, 0]].mT]
    if structure.frames is not None:
        marks += _frames(structure.frames, floors.plan.max(axis=0) / 2, factor)
    centres = [("centre of mass", _centres_of_mass(structure, floors), "+", "black")]
    if structure.size == 3 * len(floors.plan) and not floors.rows:
        centres.append(("centre of stiffness, storey 1", _centre_of_stiffness(structure, floors), "o", COLOURS[1]))
    marks += [
        Line(factor * at[:, 0], factor * at[:, 1], colour, name, "", marker, size=8)
        for name, at, marker, colour in centres
    ]
    return Panel(marks, Scale(length.titled("x")), Scale(length.titled("y")), equal=True)


def _elevation(structure: Structure, length: Unit, mass: Unit) -> Panel:
    """A building that does not twist has no plan, and is drawn as its floors' masses up the height."""
    floors = floors_of(structure)
    heights, masses = length.factor * floors.height, mass.factor * floor_masses(structure, floors.axes[0])
    slabs = Area(chart.bars(heights.cumsum(), 0, masses, 0.3 * heights.min(), lying=True), COLOURS[0])
    return Panel([slabs, Rule(0)], Scale(mass.titled("floor mass")), Scale(length.titled("elevation")))


def _centres_of_mass(structure: Structure, floors: Floors) -> FloatArray:
    if not floors.rows:
        return floors.centres + mass_offsets(structure.mass, floors)
    moved = [sign * floors.rows.moved.get(axis, 0) * np.ones(len(floors.plan)) for axis, sign in (("y", 1), ("x", -1))]
    return floors.centres + np.transpose(moved)


def _centre_of_stiffness(structure: Structure, floors: Floors) -> FloatArray:
    """Of the lowest storey, which alone resists a rigid movement of all the floors."""
    x, y, twist = (floor_movements(structure, axis) for axis in AXES)
    rigid = np.c_[x.sum(axis=0), y.sum(axis=0), twist.sum(axis=0) + floors.centres[:, 0] @ y - floors.centres[:, 1] @ x]
    whole = rigid.T @ (structure.stiffness @ rigid)
    by_x, by_y = np.linalg.solve(whole[:2, :2], whole[:2, 2])
    return np.array([[by_y, -by_x]])


def _frames(frames: Frames, half: FloatArray, factor: float) -> list[Mark]:
    marks: list[Mark] = []
    for name, (cos, sin, lever) in zip(frames.names, frames.geometry):
        reach = min(half[0] / max(abs(cos), 1e-9), half[1] / max(abs(sin), 1e-9))
        along = np.array([-reach, reach, reach + half.max() * (0.12 + 0.025 * min(len(name), 12) * abs(cos))])
        x, y = factor * (lever * sin + along * cos), factor * (-lever * cos + along * sin)
        marks.append(Line(x[:2], y[:2], COLOURS[0], "frame", width=1.8))
        marks += [Text(x[2], y[2], names.short(name, 12))] * (len(frames.names) <= _MOST_NAMED_FRAMES)
    return marks


def _supports(positions: FloatArray, title: str, length: Unit) -> Panel:
    x = length.factor * positions
    marks: list[Mark] = [
        Line(x[[0, -1]], [0.06, 0.06], "#444444", width=3),
        Line(x, 0 * x, dashes="", marker="^", size=min(9, 150 / len(x)), filled=True),
        Text(x[[0, -1]].mean(), -0.35, "waves →"),
    ]
    return Panel(marks, Scale(length.titled("position")), Scale(ticks={}, limits=(-0.7, 0.7)), title)


def _sketch_of(motion: Motion) -> Any:
    return _records if isinstance(motion, Record) else _spectra if isinstance(motion, DesignSpectrum) else _densities


def _records(records: list[Record], styles: list[Line]) -> Panel:
    marks: list[Mark] = [
        replace(style, x=np.arange(own.steps) * own.time_step, y=_G.factor * own.acceleration, width=0.5)
        for own, style in zip(records, styles)
    ]
    peak = max(np.abs(own.acceleration).max() for own in records)
    return Panel(marks, Scale("time [s]"), Scale(_G.titled("acceleration")), f"Accelerogram; peak {_G(peak)}")


def _spectra(spectra: list[DesignSpectrum], styles: list[Line]) -> Panel:
    periods = [np.linspace(own.periods[0], min(own.periods[1], own.periods[0] + 4), 801) for own in spectra]
    ordinates = [own(at) for own, at in zip(spectra, periods)]
    lines = (replace(style, x=x, y=_G.factor * y) for style, x, y in zip(styles, periods, ordinates))
    title = f"Spectrum at 5% damping; peak {_G(np.nanmax(ordinates))}"
    return Panel([*lines, Rule(0)], Scale("period [s]"), Scale(_G.titled("pseudo-acceleration")), title)


def _densities(powers: list[Any], styles: list[Line]) -> Panel:
    hertz = np.geomspace(0.03, 30, 600)
    lines = (replace(own, x=hertz, y=power.density(2 * np.pi * hertz)) for own, power in zip(styles, powers))
    scales = Scale("frequency [Hz]", log=True), Scale("two-sided density [m²/s³]")
    return Panel([*lines, Rule(0)], *scales, "Power spectrum")
