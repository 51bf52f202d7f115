"""Fitting a kind's figures to a grid: which dimension goes where, and at what value the others are held."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray
from rsa_kernels.report.findings import roles as standing
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.results import DRAW, Place, Results, spread
from rsa_kernels.report.words.voice import Voice
from rsa_kernels.studies.contract import ROOF, Figure

_MOST_PANELS, _MOST_CURVES, _MOST_RECORDS, _MOST_POINTS, _MOST_CELLS, _MOST_WORDS = 12, 8, 60, 10_000, 300, 30


@dataclass(frozen=True)
class View:
    """A figure with its roles settled. Arrays are (panel, curve, x); for a map, the curve is the vertical axis."""

    voice: Voice
    figure: Figure
    style: str
    roles: tuple[str | None, str | None, str | None]
    index: dict[str, IntArray]  # positions along every dimension
    roof: bool  # take each point's highest storey
    _read: dict[str, FloatArray] = field(default_factory=dict)

    @property
    def results(self) -> Results:
        return self.voice.results

    @property
    def is_error(self) -> bool:
        return self.results.is_error(self.figure.variable)

    @property
    def held(self) -> Place:
        return {dim: int(at[0]) for dim, at in self.index.items() if dim not in self.roles and len(at) == 1}

    @property
    def subtitle(self) -> str:
        thinned = [
            f"{len(self.index[dim])} of {len(self.results.labels[dim])} values of {self.voice.name(dim)}"
            for dim in filter(None, self.roles)
            if len(self.index[dim]) < len(self.results.labels[dim]) - (dim == "approach")
            and dim not in self.figure.select
        ]
        return ", ".join(filter(None, [self.voice.where(self.held), "top storey" * self.roof, *thinned]))

    def labels(self, role: int) -> list[Any]:
        dim = self.roles[role]
        return [self.results.labels[dim][at] for at in self.index[dim]] if dim else [""]

    def texts(self, role: int) -> list[str]:
        dim = self.roles[role]
        return [self.voice.label(dim, at) for at in self.index[dim]] if dim else [""]

    def values(self, name: str) -> FloatArray:
        if name not in self._read:
            self._read[name] = self._arranged(name)
        return self._read[name]

    def _arranged(self, name: str) -> FloatArray:
        dims, values = list(self.results.dims(name)), self.results.take(name, self.index)
        if self.roof and "storey" in dims:
            compared = name.removesuffix("_error") if self.results.is_error(name) else name
            axis, present = dims.index("storey"), ~np.isnan(self.results.take(compared, self.index))
            top = present.shape[axis] - 1 - np.flip(present, axis).argmax(axis, keepdims=True)
            values = np.take_along_axis(values, top, axis)
        order = [dims.index(dim) for dim in self.roles if dim in dims]
        shape = [len(self.index[dim]) if dim and dim in dims else 1 for dim in self.roles]
        whole = [len(self.index[dim]) if dim else 1 for dim in self.roles]
        return np.broadcast_to(np.moveaxis(values, order, range(len(order))).reshape(shape), whole)

    def flagged(self) -> BoolArray:
        """A mean over a suite has no flags of its own."""
        if all(axis in self.index for axis in self.results.axes):
            return self.values("status") != 0
        return np.zeros(self.values(self.figure.variable).shape, dtype=bool)


def views(found: Findings, voice: Voice, figures: tuple[Figure, ...], at: dict[str, Any]) -> list[View]:
    """The kind's figures that have data; and, if few do, plain ones of the variables that were kept."""
    results = found.results

    def fitted(wanted: list[Figure] | tuple[Figure, ...]) -> list[View]:
        distinct: dict[tuple[Any, ...], View] = {}
        for view in (_view(found, voice, own, at) for own in wanted if can_draw(results, own)):
            if view and not np.isnan(view.values(view.figure.variable)).all():
                distinct.setdefault((view.figure.variable, view.roles, view.subtitle), view)
        return list(distinct.values())

    shown = fitted(figures)
    if len(shown) < 2 and results.axes != (DRAW,):
        taken = {name for view in shown for name in (view.figure.variable, view.figure.name)}
        others = [name for name in results.names if name not in taken and not _is_over_draws(results, name)][:6]
        shown += fitted([_plain(results, name) for name in others])
    return sorted(
        shown, key=lambda view: standing.moves_with_ground(results, view.figure.variable.removesuffix("_error"))
    )


def can_draw(results: Results, figure: Figure) -> bool:
    wanted = [figure.variable, *figure.x[: figure.style == "pairs"]]
    return set(wanted) <= set(results.names) and figure.needs in (None, *results.dataset.variables)


def _is_over_draws(results: Results, name: str) -> bool:
    return DRAW in results.axes and DRAW not in results.dims(name)


def _plain(results: Results, name: str) -> Figure:
    """A figure for a variable that no kind knows."""
    long = [axis for axis in results.axes if results.is_numeric(axis) and len(results.labels[axis]) > _MOST_CURVES]
    if results.is_error(name) or (len(long) > 1 and not results.inner(name)):
        return Figure(name, results.description(name), name, "map", hue="approach", panels="approach")
    named = [dim for dim in results.inner(name) if dim != "approach" and not results.is_numeric(dim)]
    panels = named[0] if named and (results.axes or len(results.inner(name)) > 2) else None
    return Figure(name, results.description(name), name, hue="approach", panels=panels)


def _view(found: Findings, voice: Voice, figure: Figure, at: dict[str, Any]) -> View | None:
    results, name = found.results, figure.variable
    dims = results.dims(name)
    index = {dim: np.arange(len(results.labels[dim])) for dim in dims}
    if "approach" in dims and results.is_error(name):
        index["approach"] = np.delete(index["approach"], results.best_approach(name))
    for dim, wanted in figure.select.items():
        if dim in dims and (dim == "approach" or isinstance(wanted, list)):
            kept = wanted if isinstance(wanted, list) else [wanted]
            index[dim] = index[dim][[results.labels[dim][own] in kept for own in index[dim]]]
    if not all(map(len, index.values())):
        return None
    style, roles = _roles(results, figure, [dim for dim in dims if len(index[dim]) > 1 and dim != DRAW], set(at))
    suite = results.has_mean_over(name, roles[1])
    curves = _MOST_CELLS if style == "map" else _MOST_RECORDS if suite else _MOST_CURVES
    if curves == _MOST_CURVES and roles[1] and results.is_numeric(roles[1]) and len(index[roles[1]]) > 6:
        curves = 5
    panels = 4 if roles[0] in results.axes else _MOST_PANELS
    across = (
        _MOST_CELLS if style == "map" else _MOST_POINTS if roles[2] and results.is_numeric(roles[2]) else _MOST_WORDS
    )
    for shown, most in zip(roles, (panels, curves, across)):
        if shown:
            index[shown] = index[shown][spread(len(index[shown]), most)]

    choices = figure.select | at
    held = [dim for dim in dims if dim not in roles and len(index[dim]) > 1]
    roof = "storey" in held and choices.get("storey") == ROOF
    asked = {dim: results.position(dim, choices[dim]) for dim in held if choices.get(dim, ROOF) != ROOF}
    chosen = {dim: own for dim, own in asked.items() if own is not None and own in index[dim]}
    only = int(index["approach"][0]) if len(index.get("approach", ())) == 1 else None
    usual = _usual_place(found, name, chosen.get("approach", only))
    for dim in held:
        if not (roof and dim == "storey"):
            index[dim] = np.array([chosen.get(dim, usual[dim] if usual.get(dim) in index[dim] else index[dim][0])])
    view = View(voice, figure, style, roles, index, roof)
    if view.is_error and (pinned := figure.select.keys() & set(held) - {"approach"}) and _is_blank(view, found):
        free = replace(figure, select={dim: own for dim, own in figure.select.items() if dim not in pinned})
        if (worst := _view(found, voice, free, at)) and not _is_blank(worst, found):
            return worst
    if roles[0] in results.axes and ((values := view.values(name)) == values[:1]).all():  # One panel says it all.
        return View(voice, figure, style, (None, *roles[1:]), index | {str(roles[0]): index[str(roles[0])][:1]}, roof)
    return view


def _is_blank(view: View, found: Findings) -> bool:
    """Whether its errors are all too small to take a colour."""
    return not (np.abs(view.values(view.figure.variable)) > found.tolerance / 5).any()


def _roles(
    results: Results, figure: Figure, free: list[str], pinned: set[str]
) -> tuple[str, tuple[str | None, str | None, str | None]]:
    """The style that this grid allows, and the dimensions of the panels, the curves and the horizontal axis."""
    longest = sorted((dim for dim in free if dim in results.axes), key=lambda dim: -len(results.labels[dim]))
    axes = [dim for dim in longest if dim not in pinned]
    wanted = [dim for dim in figure.x if dim in free]
    numeric = [dim for dim in dict.fromkeys(wanted + axes) if results.is_numeric(dim)]
    style, taken = figure.style, list[str | None]()

    def first(*dims: str | None) -> str | None:
        taken.append(next((dim for dim in dims if dim in free and dim not in taken), None))
        return taken[-1]

    if style == "map" and len(numeric) >= 2:
        x, y = first(numeric[0]), first(numeric[1])
        return style, (first(figure.panels, *axes), y, x)
    if style == "pairs":
        x = first(results.dims(figure.variable)[-1])
    elif "storey" in free and (style == "profile" or not wanted + axes):
        style, x = "profile", first("storey")
    else:
        inner = [dim for dim in free if dim not in (*results.axes, figure.hue, figure.panels, *figure.select)]
        style, x = "curves", first(*wanted, *numeric, *axes, *inner, figure.hue, figure.panels)
    spare = [] if style == "pairs" else sorted((dim for dim in axes if dim != figure.panels), key=results.is_numeric)
    hue = first(figure.hue, *spare)
    return style, (first(figure.panels, *spare), hue, x)


def _usual_place(found: Findings, name: str, approach: int | None) -> Place:
    """The point of its worst error, or else the middle of the grid; and there, where a value is largest."""
    results = found.results
    place = standing.whole(results, name) | results.middle
    if results.is_error(name):
        return place | found.worst_place(name.removesuffix("_error"), approach)
    if name in found.extents:
        place = found.extents[name].place | place
    worst = {dim: at for dim, at in found.worst_place(name).items() if dim in results.axes}
    return place | worst | {"approach": results.best_approach(name)}
