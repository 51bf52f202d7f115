"""The kind `ductility`: yielding buildings, linearised and simulated."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, expand
from rsa_kernels.dynamics.hysteresis import BoucWen, YieldingBuilding
from rsa_kernels.errors import SettingError, placed, suggest
from rsa_kernels.methods.linearisation import FORMS, Linearisation, Maximum
from rsa_kernels.methods.strength_design import STEP_TOLERANCE, SampledMaximum, Simulation, code_forces
from rsa_kernels.motion.ground import Resonances
from rsa_kernels.motion.pairs import GroundPair
from rsa_kernels.motion.record import Record
from rsa_kernels.motion.suites import LARGE_SUITE
from rsa_kernels.structures.buildings import with_edge_frames
from rsa_kernels.structures.model import Labels, Structure
from rsa_kernels.studies import structural
from rsa_kernels.studies.base import OneMotion, Sampling, chosen, warn_of_misfit
from rsa_kernels.studies.contract import Caution, Cost, Figure, Flagged, Layout, Outcome, Status, Variable
from rsa_kernels.studies.exports import Export, suite_remarks
from rsa_kernels.studies.settings.buildings import FrameBuilding, UniformBuilding
from rsa_kernels.studies.settings.structure import one_each
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Label, Number, Ratio, Samples, setting

_ELEMENT = ("storey", "frame")
_LEVELS, _LOOP_STEPS = 80, 1000
#: Samples are matched at these multiples of the periods, which yielding lengthens.
_LENGTHENED = np.array([[1.0], [1.25], [1.6], [2.0]])
_VARIABLES = {
    "ductility": Variable(("approach", *_ELEMENT), "1", "mean ductility demand", "ductility", "monte_carlo"),
    "ductility_quantile": Variable(("approach", *_ELEMENT, "probability"), "1", "quantile of the ductility demand"),
    "ductility_density": Variable(
        ("approach", *_ELEMENT, "level"), "1", "probability density", "ductility_density", joint=True
    ),
    "ductility_level": Variable(("level",), "1", "ductility demand", "ductility_density", joint=True),
    "elastic_force": Variable(_ELEMENT, "N", "mean peak force in the elastic building"),
    "strength": Variable(_ELEMENT, "N", "yield strength"),
    "circular_frequency": structural.FREQUENCY,
}
_SIMULATED = {
    "ductility_standard_error": Variable(_ELEMENT, "1", "standard error of the simulated ductility", "ductility"),
    "samples_used": Variable((), "1", "number of nonlinear time histories"),
    "step_change": Variable((), "1", "largest change in the peaks on halving the time step"),
    "loop_drift": Variable(("loop_step",), "1", "drift over yield drift", "loop"),
    "loop_force": Variable(("loop_step",), "1", "force over strength", "loop"),
}
Coefficient = Annotated[float, Number(least=0, most=10)]


class Ductility(structural.WithStructure, OneMotion, Sampling):
    """Ductility demands in a building of Bouc-Wen frames under shaking along x and y."""

    kind: Literal["ductility"]
    approaches: Annotated[list[Annotated[str, Choice(*FORMS, "monte_carlo")]], ONE_OR_MANY] | None = setting(
        None, "All but `monte_carlo` by default, and that too under a record pair or a `balanced` design.", min_length=1
    )
    design: Annotated[str, Choice("equal_ductility", "code_eccentricity", "balanced", "given")] | None = setting(
        None, "How strengths are found: `equal_ductility` by default, or `given` if there are `strengths`."
    )
    strength_reduction: Annotated[float, Number(least=0.01, most=100)] = setting(
        2.0, "Design forces are divided by it."
    )
    strengths: dict[Label, Annotated[list[Annotated[float, Number("N", least=0)]], ONE_OR_MANY]] | None = setting(
        None, "By frame: one yield strength, or one for each storey."
    )
    target_ductility: Annotated[float, Number(least=0.5, most=20)] = setting(3.0, "For `balanced`.")
    amplification: Coefficient = setting(1.5, "For `code_eccentricity`: the factor on es in the larger eccentricity.")
    reduction: Coefficient = setting(1.0, "Its factor in the smaller one.")
    accidental_eccentricity: Annotated[float, Number(fraction="a share of the plan")] = setting(
        0.1, "The factor on b in both."
    )
    beta: Annotated[float, Number(above=0, most=100)] = setting(0.5, "β of the hysteresis.")
    gamma: Ratio = setting(0.5, "γ. With β + γ = 1, the hysteretic force levels off at the strength.")
    exponent: Annotated[float, Number(least=1, most=25)] = setting(3.0, "m; larger is sharper.")
    post_yield_ratio: Annotated[float, Number(least=0, most=1)] = setting(
        0.1, "Stiffness after yield over that before."
    )
    orthogonal_ratio: Annotated[float, Number(least=0.01, most=10)] = setting(1.0, "A factor on the shaking along x.")
    quantiles: Annotated[list[Annotated[float, Number(above=0, fraction="a probability")]], ONE_OR_MANY] = setting(
        [0.05, 0.5, 0.95], "The probabilities of `ductility_quantile`.", min_length=1
    )
    samples: Samples = setting(200, "Motions for `monte_carlo`. Confirming a `balanced` design may take more.")

    METHOD: ClassVar[str] = (
        "Each storey of each frame is a Bouc-Wen element. The linearisations replace its hysteresis by the linear law "
        "that is closest in the mean square: “gaussian” for a normal density, “truncated” for one cut at yield, and "
        "“truncated_as_printed” with the factor that the paper prints in error. On the paper's own building every one "
        "of them underestimates the mean demand of nonlinear time histories (“monte_carlo”), and the truncated forms "
        "hide its concentration in the wall. Do not size a building by them alone."
    )
    REFERENCE: ClassVar[str] = "R. Barron and A. G. Ayala, Optimal seismic design of asymmetric buildings."
    FIGURES: ClassVar[tuple[Figure, ...]] = (
        Figure("ductility", "Mean ductility demand", "ductility", "profile", (), "approach", "frame"),
        Figure(
            "density",
            "Density of the largest demand",
            "ductility_density",
            "pairs",
            ("ductility_level",),
            "approach",
            "frame",
        ),
        Figure("hysteresis", "The most strained element in the first sample", "loop_force", "pairs", ("loop_drift",)),
        Figure(
            "linearisation_error", "Error of the linearisations", "ductility_error", "map", (), "approach", "approach"
        ),
    )

    def model(self) -> Structure:
        if not isinstance(self.structure, UniformBuilding | FrameBuilding):
            raise SettingError("structure.type", "yielding needs frames. Use `frame_building` or `uniform_building`.")
        structure = super().model()
        if structure.massless:
            raise SettingError("structure.floors", "yielding needs rotational inertia on every floor. Give them some.")
        return with_edge_frames(structure) if isinstance(self.structure, UniformBuilding) else structure

    def layout(self) -> Layout:
        building, approaches = self._building(), self._approaches()
        with placed("structure"):
            storeys = len(building.stiffness)
        self._given(building)
        if self.ground_model("x").reduced:
            raise SettingError("motion", "this spectrum is already reduced for yielding. Give the elastic one.")
        if isinstance(self.ground("x"), Record) and (self.motion.pair() is None or self.design == "balanced"):
            raise SettingError(
                "motion",
                "a `record` needs two `components`, and is too few samples for `balanced`. Else use `record_psd`.",
            )
        assert building.structure.frames is not None
        labels: Labels = {
            "approach": approaches,
            "storey": list(range(1, storeys + 1)),
            "frame": list(building.structure.frames.names),
            "probability": sorted(set(self.quantiles)),
            "level": list(range(1, _LEVELS + 1)),
            "loop_step": list(range(1, _LOOP_STEPS + 1)),
        }
        variables = _VARIABLES | (_SIMULATED if "monte_carlo" in approaches else {})
        return Layout(variables, labels | structural.mode_labels(building.structure))

    def remarks(self) -> list[str]:
        if "monte_carlo" in self._approaches():
            return super().remarks()
        return [
            *super().remarks(),
            "linearisation can underestimate ductility by half or more. "
            "Add monte_carlo to `approaches` to see its error.",
        ]

    def cost(self, layout: Layout) -> Cost:
        elements, approaches = self._building().stiffness.size, self._approaches()
        runs = ("monte_carlo" in approaches) * self.samples + 3000 * (self.design == "balanced")
        seconds = 0.02 * elements * len(set(approaches) & set(FORMS)) + 1.5e-4 * elements * (runs + 100 * bool(runs))
        return Cost(seconds + 0.05, setup=6.0 * bool(runs), megabytes=400)

    def simulated_motions(self, samples: int) -> Iterator[Export]:
        pair = self._pair(samples)
        remarks = suite_remarks(pair.suites(), [pair.ground])
        headings = ("x acceleration [m/s^2]", "y acceleration [m/s^2]")
        return (Export(pair.time_step, dict(zip(headings, motion)), remarks) for motion in pair.samples(samples))

    def compute(self, layout: Layout) -> Outcome:
        building, approaches = self._building(), self._approaches()
        pair = self._pair(max(self.samples, LARGE_SUITE) if self.design == "balanced" else self.samples)
        outcome, present = structural.begun(building.structure, building.modes), building.stiffness > 0
        structural.flag_unless_stationary(outcome, building.modes, self.ground("x"))
        if outcome.status:
            raise Flagged(Status(int(outcome.status)))
        linear = Linearisation(building, pair.density, pair.duration, np.pi / pair.time_step, pair.knots)
        simulation = Simulation(building, pair.samples, pair.time_step)
        outcome.caution(pair.ground.power_misses(self._elastic_resonances()).any(), Caution.suite_misfit)
        elastic = linear.elastic_drift().mean * building.stiffness
        strength = self._strength(linear, simulation, elastic)

        maxima: dict[str, Maximum | SampledMaximum] = {}
        if "monte_carlo" in approaches or self.design == "balanced":
            maxima["monte_carlo"] = self._simulated(simulation, strength, outcome)
            self._check_samples(pair, maxima["monte_carlo"].mean, present, outcome)
        maxima |= self._linearised(linear, strength, outcome, alone=not maxima)
        found, blank = [maxima[name] for name in approaches], np.where(present, 1.0, np.nan)
        top = np.fmax.reduce([maximum.quantile(0.995)[present].max() for maximum in found])
        levels = np.linspace(0, 1.1 * top, _LEVELS)
        quantiles = [np.stack([maximum.quantile(p) for p in sorted(set(self.quantiles))], -1) for maximum in found]
        outcome.values |= {
            "ductility": np.array([maximum.mean for maximum in found]) * blank,
            "ductility_quantile": np.array(quantiles) * expand(blank),
            "ductility_density": np.array([maximum.density(levels) for maximum in found]) * expand(blank),
            "ductility_level": levels,
            "elastic_force": elastic,
            "strength": strength,
        }
        return outcome

    def _linearised(
        self, linear: Linearisation, strength: FloatArray, outcome: Outcome, *, alone: bool
    ) -> dict[str, Maximum]:
        """Each form's demand. One that fails is NaN, unless the forms are `alone` and none of them converges."""
        found = {form: linear.ductility(strength, form) for form in self._approaches() if form in FORMS}
        if alone and not any(found.values()):
            raise Flagged(Status.not_converged)
        maxima = {form: own or Maximum.undefined(strength.shape) for form, own in found.items()}
        for form, maximum in maxima.items():
            outcome.caution(np.isnan(maximum.rms).any(), Caution.approach_undefined, [form])
            outcome.caution(maximum.slow, Caution.slow_drift, [form])
        return maxima

    def _approaches(self) -> list[str]:
        stepped = self.design == "balanced" or self.motion.type == "record"
        return chosen(self.approaches, [*FORMS, *["monte_carlo"] * stepped])

    def _building(self) -> YieldingBuilding:
        if self.beta + self.gamma < 0.01:
            raise SettingError(
                "gamma", "beta + gamma must be above zero, or the element never yields. Usually it is 1."
            )
        law = BoucWen(self.beta, self.gamma, self.exponent, self.post_yield_ratio)
        return YieldingBuilding(self.model(), self.structure.damping_rule(), law)

    def _elastic_resonances(self) -> Resonances:
        """(direction, mode). A yielding building has no one damping ratio, so the spectrum holds at 5%."""
        building = self._building()
        both = [structural.resonances_of(building.modes, building.structure.loads[axis]) for axis in "xy"]
        return Resonances(np.array([own.period for own in both]), 0.05)

    def _pair(self, size: int) -> GroundPair:
        ground, periods = self.ground_of(self.motion.build()), self._elastic_resonances().listed()[0]
        lengthened = np.unique(periods * _LENGTHENED)
        at = Resonances(lengthened[ground.design.covers(lengthened)] if ground.design else periods, ground.damping)
        return GroundPair(ground, self.motion.pair(), at, size, self.orthogonal_ratio, self.duration)

    def _check_samples(self, pair: GroundPair, demand: FloatArray, present: BoolArray, outcome: Outcome) -> None:
        """Also at the secant period of the most strained storey, which is known only now."""
        ductility = max(1.0, ((demand * present).sum(axis=1) / present.sum(axis=1)).max())
        longest = self._elastic_resonances().listed()[0][-1]
        secant = longest * np.sqrt(ductility / (1 + self.post_yield_ratio * (ductility - 1)))
        at, approaches = Resonances(np.array([secant]), 0.05), None if self.design == "balanced" else ["monte_carlo"]
        warn_of_misfit(outcome, pair.suites(), approaches)
        for suite in pair.suites():
            outcome.caution(pair.ground.suite_misses(suite, at), Caution.suite_misfit, approaches)

    def _given(self, building: YieldingBuilding) -> FloatArray | None:
        if (self.design or ("given" if self.strengths else None)) != "given" and self.strengths is None:
            return None
        if self.design not in (None, "given") or not self.strengths:
            raise SettingError("design", "`strengths` go with `design: given`. Give both, or neither.")
        assert building.structure.frames is not None
        names, storeys = building.structure.frames.names, len(building.stiffness)
        for name in set(names) ^ set(self.strengths):
            cause = (
                f"frame '{name}' has none. Add it."
                if name in names
                else f"there is no frame '{name}'. {suggest(name, names)}"
            )
            raise SettingError("strengths", cause)
        given = np.transpose(
            [one_each(self.strengths[name], storeys, ("strengths", name), "storeys") for name in names]
        )
        for storey, frame in np.argwhere((given == 0) & (building.stiffness > 0)):
            raise SettingError(
                ("strengths", names[frame]), f"storey {storey + 1} has stiffness but no strength. Give it some."
            )
        return np.where(building.stiffness > 0, given, 0.0)

    def _strength(self, linear: Linearisation, simulation: Simulation, elastic: FloatArray) -> FloatArray:
        if (given := self._given(linear.building)) is not None:
            return given
        if self.design == "code_eccentricity":
            factors = self.amplification, self.reduction, self.accidental_eccentricity
            return code_forces(linear.building, linear.elastic_shear(), *factors) / self.strength_reduction
        if self.design != "balanced":
            return elastic / self.strength_reduction
        if (balanced := simulation.balanced(elastic / self.target_ductility**0.7, self.target_ductility)) is None:
            raise Flagged(Status.not_converged)
        return balanced

    def _simulated(self, simulation: Simulation, strength: FloatArray, outcome: Outcome) -> SampledMaximum:
        """These samples are not those that a balanced design was tuned on, so they confirm it."""
        building, (divisions, change) = simulation.building, simulation.divisions(strength)
        if self.design == "balanced":
            sampled = simulation.confirmed(strength, divisions, self.samples, self.target_ductility)
        else:
            sampled = SampledMaximum(simulation.ductility(strength, divisions, self.samples))
        if sampled is None or not change < STEP_TOLERANCE:
            raise Flagged(Status.not_converged)
        storey, frame = np.unravel_index(sampled.mean.argmax(), strength.shape)
        motion = next(simulation.motions(1, 0))
        drift, force = (
            part[:, storey, frame] for part in building.loops(strength, motion, simulation.time_step, divisions)
        )
        start = np.clip(np.abs(drift).argmax() - _LOOP_STEPS // 2, 0, max(0, len(drift) - _LOOP_STEPS))
        window = np.minimum(start + np.arange(_LOOP_STEPS), len(drift) - 1)
        error = np.where(building.stiffness > 0, sampled.standard_error, np.nan)
        outcome.values |= dict(zip(_SIMULATED, (error, len(sampled.peaks), change, drift[window], force[window])))
        return sampled
