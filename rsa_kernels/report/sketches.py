"""The structure and the motion as they were read, so that a wrong input is seen at once."""

from typing import Any

import numpy as np
import scipy
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from rsa_kernels._arrays import GRAVITY, FloatArray
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.record import Record
from rsa_kernels.report import canvas
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.floors import floor_masses, floor_movements
from rsa_kernels.structures.matrices import mass_offsets
from rsa_kernels.structures.model import AXES, Floors, Frames, Structure
from rsa_kernels.studies.base import Study
from rsa_kernels.studies.kinds.spectrum_correction import SpectrumCorrection
from rsa_kernels.studies.structural import WithStructure

_MOST_NAMED_FRAMES = 16


def draw_inputs(study: Study, where: str, periods: FloatArray) -> Figure:
    """`periods` are the structure's longest, and are marked on a spectrum."""
    motions = dict(list(study.input_motions().items())[: len(canvas.COLOURS)])
    kinds = [{n: m for n, m in motions.items() if _painter(m) is paint} for paint in (_records, _spectra, _densities)]
    kinds = [own for own in kinds if own]
    sketched = isinstance(study, WithStructure | SpectrumCorrection)
    listed = f"periods {', '.join(f'{period:.3g}' for period in periods)} s" if len(periods) else ""
    subtitle = "; ".join(filter(None, [where, listed]))
    figure, axes = canvas.panels(sketched + len(kinds), "Inputs", subtitle, columns=2, shared=False)
    entries: dict[str, Any] = {}
    if isinstance(study, SpectrumCorrection):
        _supports(axes[0], study.support_positions(), "Supports")
    elif isinstance(study, WithStructure):
        entries |= _structure(axes[0], study.model(), getattr(study, "direction", ""))
    for own, group in zip(axes[sketched:], kinds):
        paint = _painter(next(iter(group.values())))
        lines = {name: paint(own, motion, canvas.COLOURS[list(motions).index(name)]) for name, motion in group.items()}
        entries |= lines if len(motions) > 1 else {}
        for period in periods if paint is not _records else ():
            place = period if paint is _spectra else 1 / period
            entries["structure's first modes"] = own.axvline(place, color="0.5", ls=":", lw=0.9)
        own.grid(alpha=0.25, lw=0.5)
    canvas.legend(figure, entries)
    return figure


def _structure(axes: Any, structure: Structure, direction: str) -> dict[str, Any]:
    if structure.floors is not None:
        return (_plan if "rotation" in structure.floors.axes else _elevation)(axes, structure, direction)
    if structure.supports is not None:
        _supports(axes, structure.supports.positions, f"Supports; total mass {_tonnes(structure)}")
        return {}
    entries = scipy.sparse.coo_array(structure.stiffness)
    axes.plot(entries.col + 1, entries.row + 1, "s", ms=max(0.3, min(5, 120 / structure.size)), mew=0, rasterized=True)
    title = f"Entries of K; total mass {_tonnes(structure)}"
    axes.set(title=title, xlabel="degree of freedom", ylabel="degree of freedom", aspect="equal")
    axes.invert_yaxis()
    return {}


def _tonnes(structure: Structure) -> str:
    return f"{max(map(float, structure.total_mass.values())) / 1000:,.6g} t"


def _plan(axes: Any, structure: Structure, direction: str) -> dict[str, Any]:
    floors, entries = floors_of(structure), {}
    for x, y, width, depth in np.unique(np.c_[floors.middles - floors.plan / 2, floors.plan], axis=0):
        axes.add_patch(Rectangle((x, y), width, depth, fc="#00000010", ec="0.4"))
    if structure.frames is not None:
        entries["frame"] = _frames(axes, structure.frames, floors.plan.max(axis=0) / 2)
    centres = [("centre of mass", _centres_of_mass(structure, floors), "+", "black")]
    if structure.size == 3 * len(floors.plan) and not floors.rows:
        centres.append(
            ("centre of stiffness, storey 1", _centre_of_stiffness(structure, floors), "o", canvas.COLOURS[1])
        )
    for name, points, marker, colour in centres:
        entries[name] = axes.plot(*points.T, marker, color=colour, mfc="none", ms=8, mew=1.4)[0]
    axes.set(title=f"Plan: {_summary(structure, direction)}", xlabel="x [m]", ylabel="y [m]")
    axes.set_aspect("equal", "datalim")
    axes.margins(0.15)
    return entries


def _elevation(axes: Any, structure: Structure, direction: str) -> dict[str, Any]:
    """A building that does not twist has no plan, and is drawn as its floors' masses up the height."""
    floors = floors_of(structure)
    levels, tonnes = np.cumsum(floors.height), floor_masses(structure, floors.axes[0]) / 1000
    axes.barh(levels, tonnes, 0.3 * floors.height.min(), color=canvas.COLOURS[0])
    axes.set(title=_summary(structure, direction), xlabel="floor mass [t]", ylabel="elevation [m]", ylim=(0, None))
    return {}


def _summary(structure: Structure, direction: str) -> str:
    height = floors_of(structure).height
    storeys = f"{len(height)} storey{'s' * (len(height) > 1)}"
    return f"{storeys}, {height.sum():.4g} m, {_tonnes(structure)}\nshaken along {direction or 'x and y'}"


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


def _frames(axes: Any, frames: Frames, half: FloatArray) -> Any:
    for name, (cos, sin, lever) in zip(frames.names, frames.geometry):
        reach = np.array([-1, 1]) * min(half[0] / max(abs(cos), 1e-9), half[1] / max(abs(sin), 1e-9))
        x, y = lever * sin + reach * cos, -lever * cos + reach * sin
        line = axes.plot(x, y, color=canvas.COLOURS[0], lw=1.8)[0]
        if len(frames.names) <= _MOST_NAMED_FRAMES:
            sides = {"ha": "center" if abs(cos) < 0.5 else "left" if cos > 0 else "right", "va": "center"}
            axes.annotate(
                canvas.short(name, 12), (x[1], y[1]), (3 * cos, 7 * sin), textcoords="offset points", size=7.5, **sides
            )
    return line


def _supports(axes: Any, positions: FloatArray, title: str) -> None:
    axes.plot(positions[[0, -1]], [0.05, 0.05], color="0.3", lw=3)
    axes.plot(positions, 0 * positions, "^", color=canvas.COLOURS[0], ms=min(9, 150 / len(positions)))
    arrow = {"arrowprops": {"arrowstyle": "->"}, "xycoords": "axes fraction", "va": "center"}
    axes.annotate("waves", (0.75, 0.2), (0.25, 0.2), **arrow)
    axes.set(title=title, xlabel="position [m]", yticks=[], ylim=(-0.7, 0.7))
    axes.spines["left"].set_visible(False)


def _painter(motion: Motion) -> Any:
    return _records if isinstance(motion, Record) else _spectra if isinstance(motion, DesignSpectrum) else _densities


def _records(axes: Any, record: Record, colour: str) -> Any:
    line = axes.plot(np.arange(record.steps) * record.time_step, record.acceleration, color=colour, lw=0.5)[0]
    peak = max(np.abs(own.get_ydata()).max() for own in axes.lines)
    axes.set(title=f"Accelerogram; peak {peak / GRAVITY:.3g} g", xlabel="time [s]", ylabel="acceleration [m/s²]")
    return line


def _spectra(axes: Any, spectrum: DesignSpectrum, colour: str) -> Any:
    periods = np.linspace(spectrum.periods[0], min(spectrum.periods[1], spectrum.periods[0] + 4), 801)
    line = axes.plot(periods, spectrum(periods), color=colour)[0]
    title = f"Spectrum at 5% damping; peak {np.nanmax(spectrum(periods)) / GRAVITY:.3g} g"
    axes.set(title=title, xlabel="period [s]", ylabel="pseudo-acceleration [m/s²]")
    axes.axhline(0, color="0.6", lw=0.6)
    return line


def _densities(axes: Any, power: Any, colour: str) -> Any:
    hertz = np.geomspace(0.03, 30, 600)
    line = axes.plot(hertz, power.density(2 * np.pi * hertz), color=colour)[0]
    canvas.set_scale(axes, "x", hertz)
    axes.set(title="Power spectrum", xlabel="frequency [Hz]", ylabel="two-sided density [m²/s³]")
    axes.axhline(0, color="0.6", lw=0.6)
    return line
