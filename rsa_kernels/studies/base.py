"""The base of every kind of study, and the settings that kinds share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Annotated, Any, ClassVar

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray
from rsa_kernels.errors import SettingError, placed, suggest
from rsa_kernels.motion.conversion import Motion, PeakModel, spectral_acceleration
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.record import EstimatedSpectrum, Record
from rsa_kernels.motion.simulation import Envelope
from rsa_kernels.motion.suites import simulate
from rsa_kernels.studies.contract import Caution, Cost, Figure, Layout, Outcome, Status, WideTable
from rsa_kernels.studies.exports import Export
from rsa_kernels.studies.settings.motions.base import Duration, SimulationStep
from rsa_kernels.studies.settings.motions.choice import AnyMotion, Simulated
from rsa_kernels.studies.settings.structure import Storeys
from rsa_kernels.studies.settings.values import (
    ONE_OR_MANY,
    REQUIRED,
    Choice,
    Label,
    Number,
    Seconds,
    Seed,
    Settings,
    Whole,
    setting,
)

#: Settings that change how results are shown, and never the results.
PRESENTATION = ("title", "plot", "max_table_rows")
PeakFactor = Annotated[str, Choice("vanmarcke", "der_kiureghian", "davenport")]
StepsPerCycle = Annotated[int, Whole(4, 1000)]
_MAX_VALUES_PER_POINT = 20_000_000


class Outputs(Settings):
    """What to keep; everything by default. Keeping less saves time and disk."""

    variables: Annotated[list[Label], ONE_OR_MANY] | None = setting(
        None, "Variables or responses. Each brings its error, bounds and the like.", min_length=1
    )
    storeys: Annotated[list[Storeys], ONE_OR_MANY] | None = setting(None, "Storeys, from 1.", min_length=1)
    locations: Annotated[list[Annotated[str, Choice("centre", "edge_minus", "edge_plus")]], ONE_OR_MANY] | None = (
        setting(None, "Places in plan.", min_length=1)
    )


class Plot(Settings):
    """How results are shown. Changing these runs no kernel."""

    at: dict[str, Any] = setting({}, "Values at which figures hold axes and dimensions, like `{storey: 3}`.")
    tolerance: Annotated[float, Number(fraction="a tolerance")] = setting(0.05, "The error that findings accept.")
    dpi: Annotated[int, Whole(50, 600)] = setting(150, "Of the PNG files.")


class Study(Settings):
    """A kind is its settings and these few methods. The pipeline does the rest."""

    title: Label | None = setting(None, "A heading for the report.")
    outputs: Outputs | None = setting(None, "What to keep.")
    plot: Plot | None = setting(None, "How to show it.")
    max_table_rows: Annotated[int, Whole(0, 10**10)] = setting(2_000_000, "Longer CSV tables are not written.")

    #: The method in a paragraph, and its source.
    METHOD: ClassVar[str]
    REFERENCE: ClassVar[str]
    FIGURES: ClassVar[tuple[Figure, ...]] = ()
    TABLES: ClassVar[tuple[WideTable, ...]] = ()
    #: Variables that get a mean and a spread over an axis of records.
    OVER_SUITE: ClassVar[tuple[str, ...]] = ()

    def layout(self) -> Layout:
        """Check all that can be checked without computing, and name a point's variables."""
        raise NotImplementedError

    def batched(self) -> set[str]:
        """The dotted paths of the settings that `compute` takes as arrays."""
        return set()

    def cost(self, layout: Layout) -> Cost:
        raise NotImplementedError

    def compute(self, layout: Layout) -> Outcome:
        """The layout's variables. More may be given, and dimensions that `outputs` narrows may be whole."""
        raise NotImplementedError

    def simulated_motions(self, samples: int) -> Iterator[Export]:
        """The motions that this study's time histories use, or would use, one sample at a time."""
        raise NotImplementedError

    def input_motions(self) -> dict[str, Motion]:
        """The motions by name, for showing a user what was read."""
        raise NotImplementedError

    def matched_damping(self) -> float:
        """The damping ratio at which motions are matched to a design spectrum."""
        return 0.05

    def kept(self, layout: Layout) -> Layout:
        """The part of the layout that `outputs` asks for."""
        outputs, variables, labels = self.outputs or Outputs.model_validate({}), layout.variables, dict(layout.labels)
        if outputs.variables:
            known = {*variables, *layout.families, *(f"{name}_error" for name in variables)} - {""}
            for name in set(outputs.variables) - known:
                raise SettingError("outputs.variables", f"there is no '{name}'. {suggest(name, sorted(known))}")
            variables = {n: v for n, v in variables.items() if {n, f"{n}_error", v.family} & set(outputs.variables)}
        for dim, wanted in (("storey", outputs.storeys), ("location", outputs.locations)):
            if wanted:
                labels[dim] = [label for label in labels.get(dim, ()) if label in wanted]
                if not labels[dim]:
                    raise SettingError(f"outputs.{dim}s", f"this study has no {dim} {wanted[0]}. Remove or change it.")
        used = {dim for variable in variables.values() for dim in variable.dims}
        narrowed = Layout(variables, {dim: own for dim, own in labels.items() if dim in used}, layout.notes)
        if narrowed.size > _MAX_VALUES_PER_POINT:
            raise SettingError("outputs", f"one point would hold over {_MAX_VALUES_PER_POINT:,} values. Keep fewer.")
        return narrowed


def chosen(approaches: list[str] | None, usual: Iterable[str]) -> list[str]:
    """The approaches that were asked for, each once, or else the usual ones."""
    return list(dict.fromkeys(approaches or usual))


class Stationarity(Study):
    """Settings for turning power spectra into peaks and samples."""

    duration: Duration | None = setting(None, "Of the strong motion: a record's own by default, else 20 s.")
    peak_factor: PeakFactor = setting("vanmarcke", "How a power spectrum's rms becomes a mean peak.")

    def peak_model(self, motion: Motion) -> PeakModel:
        own = motion.strong_duration if isinstance(motion, Record) else getattr(motion, "duration", 20.0)
        return PeakModel(self.duration or own, self.peak_factor)


class Sampling(Stationarity):
    seed: Seed = setting(0, "Every point takes the same random numbers from it.")
    simulation_step: SimulationStep | None = setting(
        None, "Of simulated motions: a record's own by default, else 0.01 s."
    )
    rise_time: Seconds | None = setting(None, "Of their envelope; an eighth of `duration` by default.")
    decay_time: Seconds | None = setting(None, "Likewise.")

    def envelope(self, motion: Motion) -> Envelope:
        step = self.simulation_step or getattr(motion, "time_step", 0.01)
        return Envelope(self.peak_model(motion).duration, step, self.rise_time, self.decay_time)


class OneMotion(Stationarity):
    motion: AnyMotion = setting(REQUIRED, "The ground motion.")

    def simulated_motions(self, samples: int) -> Iterator[Export]:
        source = self.motion.target if isinstance(self.motion, Simulated) else self.motion
        with placed("motion"):
            motion = source.build()
        if isinstance(motion, Record):
            raise SettingError("motion", "a record is not simulated. Use `record_psd` to sample its power spectrum.")
        if isinstance(self.motion, Simulated):
            suite = self.motion.suite()
        else:
            envelope = (
                self.envelope(motion) if isinstance(self, Sampling) else Envelope(self.peak_model(motion).duration)
            )
            suite = simulate(motion, samples, getattr(self, "seed", 0), envelope, self.matched_damping())
        return (Export(suite.time_step, {"acceleration [m/s^2]": series}) for series in islice(suite, samples))

    def input_motions(self) -> dict[str, Motion]:
        if self.motion.pair() is None:
            return {self.motion.type: self.ground()}
        return {f"along {axis}": self.ground(axis) for axis in "xy"}

    def ground(self, direction: str | None = None) -> Motion:
        """The motion along x or y. Without a direction, it must have one component."""
        with placed("motion"):
            motion, pair = self.motion.build(), self.motion.pair()
            if pair is None:
                return motion
            if direction not in ("x", "y"):
                raise SettingError("components", "this study takes one component. Give `component` instead.")
        index = "xy".index(direction)
        return motion.component(index) if isinstance(motion, EstimatedSpectrum) else pair[index]


def spectrum_notes(motion: Motion) -> dict[str, str]:
    """What the output records about a design spectrum."""
    if not isinstance(motion, DesignSpectrum):
        return {}
    factor = motion.displacement_factor
    applied = "as computed" if factor == 1 else f"multiplied by {factor:g}; forces are not"
    return {"damping_correction": motion.damping_correction, "displacements": applied}


@dataclass
class Ordinates:
    """A motion's spectrum as a function of (..., mode) periods, which notes where it had to give way."""

    motion: Motion
    peaks: PeakModel
    factor: float | FloatArray = 1.0
    steps_per_cycle: int = 10
    _missing: BoolArray = field(default_factory=lambda: np.array(False))
    _beyond: BoolArray = field(default_factory=lambda: np.array(False))

    def __call__(self, period: FloatArray, damping: FloatArray) -> FloatArray:
        values = spectral_acceleration(self.motion, period, damping, self.peaks, self.steps_per_cycle)
        self._missing = self._missing | np.isnan(values).any(axis=-1)
        self._beyond = self._beyond | (period > getattr(self.motion, "stated_to", np.inf)).any(axis=-1)
        return values * np.asarray(self.factor)[..., None]

    def report(self, outcome: Outcome) -> None:
        tabulated = isinstance(self.motion, DesignSpectrum)
        outcome.flag(self._missing, Status.outside_spectrum_table if tabulated else Status.too_little_damping)
        outcome.caution(self._beyond, Caution.beyond_stated_spectrum)
