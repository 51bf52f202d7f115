"""Fitting a kind's figures to a grid: which dimension goes where, and at what value the others are held."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import units
from rsa_kernels.report.findings import Extremes
from rsa_kernels.report.results import Place, Results, spread
from rsa_kernels.studies.contract import ROOF, Figure

_MOST_PANELS, _MOST_CURVES, _MOST_RECORDS, _MOST_POINTS, _MOST_CELLS, _MOST_WORDS = 12, 8, 60, 2000, 300, 30
_USUAL_LABELS = {"part": "total", "source": "combined"}


@dataclass(frozen=True)
class View:
    """A figure with its roles settled. Arrays are (panel, curve, x); for a map, the curve is the vertical axis."""

    results: Results
    figure: Figure
    style: str
    roles: tuple[str | None, str | None, str | None]
    index: dict[str, IntArray]  # positions along every dimension
    roof: bool  # take each point's highest storey
    _read: dict[str, FloatArray] = field(default_factory=dict)

    @property
    def is_error(self) -> bool:
        return self.results.is_error(self.figure.variable)

    @property
    def in_per_cent(self) -> bool:
        return self.is_error or self.figure.variable.endswith("_cov")

    @property
    def subtitle(self) -> str:
        held = {dim: int(at[0]) for dim, at in self.index.items() if dim not in self.roles and len(at) == 1}
        thinned = [
            f"{len(self.index[dim])} of {len(self.results.labels[dim])} values of {dim}"
            for dim in filter(None, self.roles)
            if len(self.index[dim]) < len(self.results.labels[dim]) - (dim == "approach")
        ]
        return ", ".join(filter(None, [self.results.where(held), "top storey" * self.roof, *thinned]))

    def labels(self, role: int) -> list[Any]:
        dim = self.roles[role]
        return [self.results.labels[dim][at] for at in self.index[dim]] if dim else [""]

    def texts(self, role: int) -> list[str]:
        dim = self.roles[role]
        return [self.results.label(dim, at) for at in self.index[dim]] if dim else [""]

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


def views(results: Results, figures: tuple[Figure, ...], at: dict[str, Any], errors: list[Extremes]) -> list[View]:
    """The kind's figures that have data; and, if few do, plain ones of the variables that were kept."""

    def fitted(wanted: list[Figure] | tuple[Figure, ...]) -> list[View]:
        distinct: dict[tuple[Any, ...], View] = {}
        for view in (_view(results, own, at, errors) for own in wanted if own.variable in results.names):
            if view and not np.isnan(view.values(view.figure.variable)).all():
                distinct.setdefault((view.figure.variable, view.roles, view.subtitle), view)
        return list(distinct.values())

    found = fitted(figures)
    if len(found) < 2:
        taken = {name for view in found for name in (view.figure.variable, view.figure.name)}
        others = [name for name in results.names if name not in taken][:6]
        plain = [Figure(name, results.description(name), name, hue="approach") for name in others]
        found += fitted(
            [replace(own, style="map", panels="approach") if results.is_error(own.name) else own for own in plain]
        )
    return found


def _view(results: Results, figure: Figure, at: dict[str, Any], errors: list[Extremes]) -> View | None:
    name, dims = figure.variable, results.dims(figure.variable)
    if figure.style == "pairs" and figure.x[0] not in results.names:
        return None
    index = {dim: np.arange(len(results.labels[dim])) for dim in dims}
    if "approach" in dims and results.is_error(name):
        index["approach"] = np.delete(index["approach"], results.best_approach(name))
    if "approach" in figure.select:
        wanted = [results.labels["approach"][i] == figure.select["approach"] for i in index["approach"]]
        index["approach"] = index["approach"][wanted]
    if not all(map(len, index.values())):
        return None
    style, roles = _roles(results, figure, [dim for dim in dims if len(index[dim]) > 1], set(at))
    suite = results.has_mean_over(name, roles[1])
    curves = _MOST_CELLS if style == "map" else _MOST_RECORDS if suite else _MOST_CURVES
    if curves == _MOST_CURVES and roles[1] and results.is_numeric(roles[1]) and len(index[roles[1]]) > 6:
        curves = 5
    panels = 4 if roles[0] in results.axes else _MOST_PANELS
    across = (
        _MOST_CELLS if style == "map" else _MOST_POINTS if roles[2] and results.is_numeric(roles[2]) else _MOST_WORDS
    )
    for dim, most in zip(roles, (panels, curves, across)):
        if dim:
            index[dim] = index[dim][spread(len(index[dim]), most)]

    choices = figure.select | at
    held = [dim for dim in dims if dim not in roles and len(index[dim]) > 1]
    roof = "storey" in held and choices.get("storey") == ROOF
    chosen = {dim: found for dim in held if (found := _position(results, dim, choices.get(dim))) in index[dim].tolist()}
    usual = _usual_place(results, name, errors, {dim: own for dim, own in chosen.items() if own is not None})
    for dim in held:
        if not (roof and dim == "storey"):
            index[dim] = np.array([chosen.get(dim, usual.get(dim, index[dim][0]))])
    return View(results, figure, style, roles, index, roof)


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


def _usual_place(results: Results, name: str, errors: list[Extremes], chosen: Place) -> Place:
    """Where an error is most unconservative; for any other variable, the middle of the grid."""
    place = dict(results.middle)
    for dim, label in _USUAL_LABELS.items():
        if label in results.labels.get(dim, ()):
            place[dim] = results.labels[dim].index(label)
    own = [e for e in errors if e.variable == name and all(chosen.get(dim, at) == at for dim, at in e.group.items())]
    if own:
        worst = min(own, key=lambda error: error.low)
        return place | worst.group | worst.low_at
    return place | ({"approach": results.best_approach(name)} if "approach" in results.labels else {})


def _position(results: Results, dim: str, value: Any) -> int | None:
    """The label that equals a value, or the nearest number."""
    labels = results.labels[dim]
    if not results.is_numeric(dim):
        return labels.index(str(value)) if str(value) in labels else None
    try:
        unit = getattr(results.dataset[dim], "units", "1")
        number = (
            units.quantity(value, "" if unit == "1" else unit) if isinstance(value, str) and value != ROOF else value
        )
        return int(np.abs(np.array(labels) - float(number)).argmin())
    except (InputError, TypeError, ValueError):
        return None
