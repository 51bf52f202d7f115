"""The base of every kind of study, and the settings that kinds share."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Annotated, Any, ClassVar

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray
from rsa_kernels.errors import SettingError, placed, suggest
from rsa_kernels.motion.conversion import Motion, PeakModel
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.ground import Ground, Resonances, SimulatedRecord
from rsa_kernels.motion.record import EstimatedSpectrum, Record
from rsa_kernels.motion.simulation import Envelope
from rsa_kernels.motion.suites import Suite
from rsa_kernels.studies.contract import Caution, Cost, Figure, Layout, Outcome, Status, WideTable
from rsa_kernels.studies.exports import Export, suite_remarks
from rsa_kernels.studies.settings.motions.base import Duration, SimulationStep
from rsa_kernels.studies.settings.motions.choice import AnyMotion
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
UNIT_SYSTEMS = ("si", "us")
UnitSystem = Annotated[str, Choice(*UNIT_SYSTEMS)]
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
    units: UnitSystem | None = setting(None, "Those shown for this study; the study file's `units` by default.")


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

    def shown_in(self, units: str) -> "Study":
        """With the study file's units for the report, unless it names its own."""
        plot = self.plot or Plot.model_validate({})
        return self.model_copy(update={"plot": plot.model_copy(update={"units": plot.units or units})})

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
        narrowed = replace(layout, variables=variables, labels={dim: own for dim, own in labels.items() if dim in used})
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

    def ground_of(self, motion: Motion) -> Ground:
        """The ground model of a motion under these settings, matched at 5% damping."""
        peaks = self.peak_model(motion)
        return Ground(motion, peaks, Envelope(peaks.duration), getattr(self, "seed", 0))


class Sampling(Stationarity):
    seed: Seed = setting(0, "Every point takes the same random numbers from it.")
    simulation_step: SimulationStep | None = setting(
        None, "Of simulated motions: a record's own by default, else 0.01 s."
    )
    rise_time: Seconds | None = setting(None, "Of their envelope; an eighth of `duration` by default.")
    decay_time: Seconds | None = setting(None, "Likewise.")

    def ground_of(self, motion: Motion) -> Ground:
        ground, step = super().ground_of(motion), self.simulation_step or getattr(motion, "time_step", 0.01)
        return replace(ground, envelope=Envelope(ground.peaks.duration, step, self.rise_time, self.decay_time))


class OneMotion(Stationarity):
    motion: AnyMotion = setting(REQUIRED, "The ground motion.")

    def simulated_motions(self, samples: int) -> Iterator[Export]:
        motion = self.ground(getattr(self, "direction", None))
        if isinstance(motion, SimulatedRecord):
            ground, suite = motion.source, motion.suite
        elif isinstance(motion, Record):
            raise SettingError("motion", "a record is not simulated. Use `record_psd` to sample its power spectrum.")
        else:
            ground = self.ground_of(motion).matched_at(self.matched_damping())
            suite = ground.unreduced.suite(samples, self.resonances())
        remarks = suite_remarks([suite], [ground])
        if getattr(self, "directional_rule", "none") != "none":
            remarks += ("they are the component along `direction` alone",)
        return (Export(suite.time_step, {"acceleration [m/s^2]": own}, remarks) for own in islice(suite, samples))

    def resonances(self) -> Resonances | None:
        """The periods at which this study's samples must have their spectrum; the usual range if None."""
        return None

    def ground_model(self, direction: str | None = None) -> Ground:
        """What a kind asks for spectra and samples along x or y."""
        return self.ground_of(self.ground(direction))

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


def warn_of_misfit(outcome: Outcome, suites: Iterable[Suite], approaches: list[str] | None = None) -> None:
    """Warn where the samples that these approaches rest on could not be made to fit, and flag those with no target."""
    for suite in suites:
        outcome.flag(suite.outside_table, Status.outside_spectrum_table)
        outcome.caution(suite.beyond_stated, Caution.beyond_stated_spectrum, approaches)
        outcome.caution(suite.misses_target, Caution.suite_misfit, approaches)
        outcome.caution(suite.misses_displacement, Caution.ground_displacement_misfit, approaches)


@dataclass
class Ordinates:
    """The ground's spectrum as a function of (..., mode) periods, which notes where it had to give way."""

    ground: Ground
    factor: float | FloatArray = 1.0
    steps_per_cycle: int = 10
    _missing: BoolArray = field(default_factory=lambda: np.array(False))
    _beyond: BoolArray = field(default_factory=lambda: np.array(False))

    def __call__(self, period: FloatArray, damping: FloatArray) -> FloatArray:
        values = self.ground.spectrum(period, damping, self.steps_per_cycle)
        self._missing = self._missing | np.isnan(values).any(axis=-1)
        self._beyond = self._beyond | (period > getattr(self.ground.design, "stated_to", np.inf)).any(axis=-1)
        return values * np.asarray(self.factor)[..., None]

    def report(self, outcome: Outcome, approaches: Iterable[str] | None = None) -> None:
        """The warning is for the ordinates asked since the last report, and belongs to the approaches that asked."""
        tabulated = self.ground.design is not None
        outcome.flag(self._missing, Status.outside_spectrum_table if tabulated else Status.too_little_damping)
        outcome.caution(self._beyond, Caution.beyond_stated_spectrum, approaches)
        self._beyond = np.array(False)
