"""A figure as plain data. Equal charts look the same, so one that has not changed need not be drawn again."""

import hashlib
from dataclasses import dataclass, field, is_dataclass
from typing import Any

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray

#: Okabe and Ito's colours, which readers with any colour vision can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777", "#882255")
MARKERS = "os^Dv<>P"
SAFE, FLAGGED, UNDEFINED = "#00794F", "#555555", "#D0D0D0"
#: An axis of fewer values is coarse: its points are marked, and a map of it has no contours.
FINE = 12


@dataclass(frozen=True)
class Line:
    x: Any
    y: Any
    colour: str = COLOURS[0]
    label: str = ""
    dashes: str = "-"
    marker: str = ""
    width: float = 1.3
    size: float = 3.5
    filled: bool = False


@dataclass(frozen=True)
class Area:
    """Polygons, as (polygon, corner, 2)."""

    corners: FloatArray
    colour: str
    label: str = ""
    opacity: float = 1.0


@dataclass(frozen=True)
class Rule:
    """A line across a whole panel, or with `to` a strip."""

    at: float
    vertical: bool = False
    to: float | None = None
    colour: str = "#999999"
    label: str = ""
    dashes: str = "-"


@dataclass(frozen=True)
class Cells:
    """A map of (y, x) values at ascending coordinates."""

    x: FloatArray
    y: FloatArray
    values: FloatArray
    flagged: BoolArray


@dataclass(frozen=True)
class Text:
    x: float
    y: float
    text: str


Mark = Line | Area | Rule | Cells | Text


@dataclass(frozen=True)
class Scale:
    title: str = ""
    log: bool = False
    whole: bool = False
    ticks: dict[float, str] | None = None
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Panel:
    marks: list[Mark]
    x: Scale
    y: Scale
    title: str = ""
    equal: bool = False  # both axes to one scale


@dataclass(frozen=True)
class Key:
    """The colours of a map: from low to high, or for errors in steps of the tolerance about zero."""

    title: str
    low: float = 0.0
    high: float = 1.0
    tolerance: float | None = None
    red_above: bool = False


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    subtitle: str
    panels: list[Panel] = field(repr=False)
    shared: str = "xy"  # the axes that all panels have in common
    columns: int = 3
    key: Key | None = None
    small: bool = False  # for the first page, which gives its caption

    @property
    def caption(self) -> str:
        return ". ".join(filter(None, [self.title, self.subtitle]))

    def fingerprint(self, *more: Any) -> str:
        found = hashlib.sha256()

        def add(value: Any) -> None:
            if isinstance(value, np.ndarray):
                found.update(f"{value.shape}{value.dtype}".encode() + value.tobytes())
            elif is_dataclass(value) or isinstance(value, list | tuple):
                items = list(vars(value).values() if is_dataclass(value) else value)
                found.update(f"{type(value).__name__}{len(items)}".encode())
                for item in items:
                    add(item)
            else:
                found.update(ascii(value).encode() + b";")

        add([self, *more])
        return found.hexdigest()


def is_logarithmic(values: FloatArray) -> bool:
    """Whether positive values over a wide range are more evenly spaced in their logarithm."""
    values = np.unique(values)
    if len(values) < 3 or values[0] <= 0 or values[-1] < 8 * values[0]:
        return False
    steps, log_steps = np.diff(values), np.diff(np.log(values))
    return bool(log_steps.std() / log_steps.mean() < steps.std() / steps.mean())


def scale_of(title: str, values: FloatArray) -> Scale:
    whole = bool((values == np.round(values)).all() and np.ptp(values) < 2 * len(values))
    return Scale(title, is_logarithmic(values) and not whole, whole)


def named_scale(title: str, texts: list[str], *, downwards: bool = False) -> Scale:
    limits = (-0.6, len(texts) - 0.4)
    return Scale(title, ticks=dict(enumerate(texts)), limits=limits[::-1] if downwards else limits)


def edges(centres: FloatArray) -> FloatArray:
    """Of cells that meet halfway between the values."""
    log = scale_of("", centres).log
    own = np.log(centres) if log else np.asarray(centres, float)
    found = np.r_[1.5 * own[0] - own[1] / 2, (own[1:] + own[:-1]) / 2, 1.5 * own[-1] - own[-2] / 2]
    return np.exp(found) if log else found


def bars(places: FloatArray, low: Any, high: Any, thickness: Any, *, lying: bool = False) -> FloatArray:
    """The corners of bars that stand, or lie, at these places."""
    near, far, low, high = np.broadcast_arrays(places - thickness / 2, places + thickness / 2, low, high)
    corners = np.array([[near, low], [near, high], [far, high], [far, low]], float).transpose(2, 0, 1)
    corners = corners[np.isfinite(corners).all(axis=(1, 2))]
    return corners[..., ::-1] if lying else corners


def band(along: FloatArray, low: FloatArray, high: FloatArray, *, upright: bool = False) -> FloatArray:
    """The outline of what lies between two curves, where both have a value."""
    known = np.isfinite(low) & np.isfinite(high)
    corners = np.c_[np.r_[along[known], along[known][::-1]], np.r_[low[known], high[known][::-1]]][None]
    return corners[..., ::-1] if upright else corners


def ramp(share: float) -> str:
    """From dark violet to green, for curves that differ in a number."""
    stops = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [122, 209, 81]])
    return "#" + "".join(f"{round(np.interp(3 * share, range(4), own)):02x}" for own in stops.T)
