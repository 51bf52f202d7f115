"""What a kind of study tells the pipeline: its variables, its cost, its results and its figures."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum, IntFlag
from typing import Any

import numpy as np

from rsa_kernels._arrays import Batch, BoolArray, IntArray
from rsa_kernels.structures.model import Labels


class Status(IntEnum):
    """Why a point has no results. The numbers are stored in datasets, and never change."""

    ok = 0
    impossible_structure = 1
    not_converged = 2
    outside_spectrum_table = 3
    too_little_damping = 4
    invalid_settings = 5
    numerical_failure = 6
    function_failed = 7


class Caution(IntFlag):
    """Why a point's results need care. The numbers are stored in datasets, and never change."""

    low_effective_mass = 1
    beyond_stated_spectrum = 2
    damping_diagonalised = 4
    approach_undefined = 8
    suite_misfit = 16
    support_dashpots_ignored = 32
    slow_drift = 64
    ground_displacement_misfit = 128
    few_digits = 256
    too_few_modes = 512
    patterns_searched = 1024


#: Stored among an approach's warnings, and never shown. A point is `not_converged` if all wanted approaches have it.
UNCONVERGED = 1 << 14

REASONS = {
    "impossible_structure": "no such structure can exist (for a building, frequency_ratio must exceed e/r)",
    "not_converged": "an iteration or a time step did not converge",
    "outside_spectrum_table": "a period lies outside the spectrum table (extend it, or set extrapolate: true)",
    "too_little_damping": "a stationary response needs a period above 0 and damping of 0.0005 in every mode",
    "invalid_settings": "this combination of grid values is invalid",
    "numerical_failure": "the calculation broke down",
    "function_failed": "the study's own function raised an exception",
    "low_effective_mass": "the modes used hold less than 90% of the mass, or too little of the inertia in twist",
    "beyond_stated_spectrum": "a period lies beyond the spectrum's stated range, so its last branch was continued",
    "damping_diagonalised": "the damping couples the modes, and the spectral rules use only its diagonal",
    "approach_undefined": "an approach has no value there (its results are NaN)",
    "suite_misfit": "the simulated motions, or the power spectrum made for a design spectrum, are more than 5% from "
    "their target at a period that matters",
    "ground_displacement_misfit": "the code's or the stated ground displacement contradicts the spectrum at a period "
    "that matters: no one motion has both",
    "support_dashpots_ignored": "dashpots pass on the supports' velocity, and the spectral rules leave that load out",
    "patterns_searched": "there are too many patterns to try, so worst_pattern is the best that a search found",
    "few_digits": "the tables' shapes have so few digits that some responses may be over 5% off (a note names them)",
    "too_few_modes": "the tables hold too few modes, or none that twist a floor without inertia, to describe the "
    "building with its masses moved",
    "slow_drift": "a linearised drift builds up too slowly to be stationary within the duration (use monte_carlo)",
}


class Flagged(Exception):
    """Ends the work on a point that can have no results."""

    def __init__(self, status: Status) -> None:
        self.status = status


@dataclass(frozen=True)
class Variable:
    dims: tuple[str, ...]
    unit: str
    description: str
    family: str = ""  # the response that it belongs to, by which `outputs` may name it
    reference: str | None = None  # the approach that its `_error` is measured against
    joint: bool = False  # it depends on which approaches run together, so they cannot be stored apart


@dataclass(frozen=True)
class Coordinate:
    """A second name for each label of a dimension."""

    dim: str
    names: dict[Any, str]  # by label


@dataclass(frozen=True)
class Layout:
    """The variables of one point, and the labels of their dimensions."""

    variables: dict[str, Variable]
    labels: Labels
    notes: dict[str, str] = field(default_factory=dict)  # become attributes of the dataset
    coordinates: dict[str, Coordinate] = field(default_factory=dict)

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(len(self.labels[dim]) for dim in self.variables[name].dims)

    @property
    def size(self) -> int:
        return sum(int(np.prod(self.shape(name))) for name in self.variables)

    @property
    def families(self) -> set[str]:
        return {variable.family for variable in self.variables.values()}

    def with_errors(self) -> "Layout":
        """Add `v_error` for each variable whose reference is among the approaches."""
        variables = {}
        for name, variable in self.variables.items():
            variables[name] = variable
            if variable.reference in self.labels.get("approach", ()):
                description = f"error of {variable.description} against {variable.reference}"
                variables[f"{name}_error"] = replace(variable, unit="1", description=description)
        return replace(self, variables=variables)


def merged(layouts: Iterable[Layout]) -> Layout:
    """Every variable and label that one of these has, in the order met. A label whose names differ gets them all."""
    variables: dict[str, Variable] = {}
    labels: dict[str, dict[Any, None]] = {}
    notes: dict[str, dict[str, None]] = {}
    names: dict[tuple[str, str], dict[Any, dict[str, None]]] = {}
    for layout in layouts:
        variables |= layout.variables
        for dim, own in layout.labels.items():
            labels.setdefault(dim, {}).update(dict.fromkeys(own))
        for name, note in layout.notes.items():
            notes.setdefault(name, {})[note] = None
        for name, coordinate in layout.coordinates.items():
            for label, text in coordinate.names.items():
                names.setdefault((name, coordinate.dim), {}).setdefault(label, {})[text] = None

    def joined(texts: dict[Any, dict[str, None]]) -> dict[Any, str]:
        return {key: " | ".join(list(own)[:20]) for key, own in texts.items()}

    coordinates = {name: Coordinate(dim, joined(own)) for (name, dim), own in names.items()}
    return Layout(variables, {dim: list(own) for dim, own in labels.items()}, joined(notes), coordinates)


@dataclass
class Outcome:
    """Arrays by variable, each with its own dimensions last; any axis before them runs over the batch."""

    values: dict[str, Batch] = field(default_factory=dict)
    status: IntArray = field(default_factory=lambda: np.array(0))
    cautions: IntArray = field(default_factory=lambda: np.array(0))
    approach_cautions: dict[str, IntArray] = field(default_factory=dict)

    def flag(self, where: BoolArray | bool | np.bool_, status: Status) -> None:
        """The first reason given for a point stands."""
        self.status = np.where((self.status == 0) & where, int(status), self.status)

    def caution(
        self, where: BoolArray | bool | np.bool_, caution: Caution, approaches: Iterable[str] | None = None
    ) -> None:
        """With `approaches`, a dataset carries the warning only while it has one of them."""
        bits = np.where(where, int(caution), 0)
        if approaches is None:
            self.cautions = self.cautions | bits
        for name in approaches or ():
            self.approach_cautions[name] = self.approach_cautions.get(name, 0) | bits

    def unconverged(self, approach: str) -> None:
        """In place of a flag, which would also take the point from the approaches that are stored beside this one."""
        self.approach_cautions[approach] = self.approach_cautions.get(approach, 0) | np.array(UNCONVERGED)


@dataclass(frozen=True)
class Group:
    """Points of a batch that turned out to have one layout."""

    points: IntArray
    layout: Layout
    outcome: Outcome


@dataclass(frozen=True)
class Cost:
    """Rough needs on one core, for sizing blocks and jobs."""

    seconds: float  # per point
    batch: int = 1  # points per call
    setup: float = 0.0  # seconds once per job, such as compiling
    megabytes: float = 100.0  # working memory
    guessed: bool = False  # nothing is known of `seconds`


#: In `Figure.select`: the highest storey that a point has.
ROOF = "roof"


@dataclass(frozen=True)
class Figure:
    """What to draw. Dimensions that it does not name are held at one value, which its subtitle states."""

    name: str
    title: str
    variable: str
    style: str = "curves"  # or "map", "profile" (up the height) or "pairs" (against the variable `x[0]`)
    x: tuple[str, ...] = ()  # dimensions to prefer for the horizontal axis, and then for a map's vertical one
    hue: str | None = None
    panels: str | None = None
    select: dict[str, Any] = field(default_factory=dict)  # a label to hold, or a list of those to keep
    overlay: str | None = None  # a variable to draw as markers on the curves
    needs: str | None = None  # a dimension or a variable without which it is not drawn


@dataclass(frozen=True)
class WideTable:
    """A CSV table in per cent, with a row for each grid point and a column for each label of one dimension."""

    name: str
    variable: str
    columns: str
    select: dict[str, Any] = field(default_factory=dict)
