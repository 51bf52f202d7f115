"""The kind `ductility`: yielding buildings, linearised and simulated."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.dynamics.hysteresis import BoucWen, Histories, YieldingBuilding
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.methods.linearisation import FORMS, Linearisation, Stationary
from rsa_kernels.methods.strength_design import STEP_TOLERANCE, Simulation
from rsa_kernels.motion.ground import Resonances
from rsa_kernels.motion.pairs import GroundPair
from rsa_kernels.motion.record import Record, strong_interval
from rsa_kernels.motion.suites import LARGE_SUITE
from rsa_kernels.structures.buildings import with_edge_frames
from rsa_kernels.structures.model import Structure
from rsa_kernels.studies import effort, structural
from rsa_kernels.studies import yielding_outputs as outputs
from rsa_kernels.studies.base import OneMotion, Sampling, chosen, warn_of_misfit
from rsa_kernels.studies.contract import Caution, Cost, Figure, Flagged, Layout, Outcome, Status
from rsa_kernels.studies.exports import Export, suite_remarks
from rsa_kernels.studies.settings.buildings import UniformBuilding
from rsa_kernels.studies.settings.frames import FrameBuilding
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Label, Number, Ratio, Samples, setting
from rsa_kernels.studies.yielding_design import Designed, by_element

#: Samples are matched at these multiples of the periods, which yielding lengthens.
_LENGTHENED = np.array([[1.0], [1.25], [1.6], [2.0]])
PostYieldRatio = Annotated[float, Number(least=0, most=1)]


class Ductility(Designed, structural.WithStructure, OneMotion, Sampling):
    """Ductility demands in a building of Bouc-Wen frames under shaking along x and y."""

    kind: Literal["ductility"]
    approaches: Annotated[list[Annotated[str, Choice(*FORMS, "monte_carlo")]], ONE_OR_MANY] | None = setting(
        None, "All but `monte_carlo` by default, and that too under a record pair or a `balanced` design.", min_length=1
    )
    beta: Annotated[float, Number(above=0, most=100)] = setting(0.5, "β of the hysteresis.")
    gamma: Ratio = setting(0.5, "γ. With β + γ = 1, the hysteretic force levels off at the strength.")
    exponent: Annotated[float, Number(least=1, most=25)] = setting(3.0, "m; larger is sharper.")
    post_yield_ratio: PostYieldRatio = setting(0.1, "Stiffness after yield over that before.")
    post_yield_ratios: dict[Label, Annotated[list[PostYieldRatio], ONE_OR_MANY]] | None = setting(
        None, "By frame, for those that differ from it: one ratio, or one for each storey."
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
    FIGURES: ClassVar[tuple[Figure, ...]] = outputs.FIGURES

    def model(self) -> Structure:
        if not isinstance(self.structure, UniformBuilding | FrameBuilding):
            raise SettingError("structure.type", "yielding needs frames. Use `frame_building` or `uniform_building`.")
        structure = super().model()
        if structure.massless:
            raise SettingError("structure.floors", "yielding needs rotational inertia on every floor. Give them some.")
        return with_edge_frames(structure) if isinstance(self.structure, UniformBuilding) else structure

    def layout(self) -> Layout:
        building, approaches = self._building(), self._approaches()
        self.check_design(building)
        if self.ground_model("x").reduced:
            raise SettingError("motion", "this spectrum is already reduced for yielding. Give the elastic one.")
        if isinstance(self.ground("x"), Record) and (self.motion.pair() is None or self.design == "balanced"):
            raise SettingError(
                "motion",
                "a `record` needs two `components`, and is too few samples for `balanced`. Else use `record_psd`.",
            )
        return outputs.layout(building, approaches, sorted(set(self.quantiles)), coded=self.by_code)

    def remarks(self) -> list[str]:
        if "monte_carlo" in self._approaches():
            return super().remarks()
        return [
            *super().remarks(),
            "linearisation can underestimate ductility by half or more. "
            "Add monte_carlo to `approaches` to see its error.",
        ]

    def cost(self, layout: Layout) -> Cost:
        building, approaches, ground = self._building(), self._approaches(), self.ground_model("x")
        (storeys, frames), forms = building.stiffness.shape, len(set(approaches) & set(FORMS))
        elements, dofs, whole = storeys * frames, 3 * storeys, self.structure.damping_model == "modal"
        points = 500 + 15 / np.clip(self.structure.damping, 1e-3, 0.05)
        knots = 3 * len(ground.power.knots) if not ground.design else 1000
        solve = 3e-8 * elements + (2e-6 + 1.2e-8 * dofs**2 + 3e-11 * dofs**3 if whole else 3e-7 * storeys)
        seconds = 0.04 + solve * (1 + forms) * (points + knots) + forms * 18 * (1e-3 + solve * points)
        megabytes = 120 + 8e-6 * (30 * dofs**2 + 2 * dofs * elements + 4 * elements * storeys + 3 * layout.size)
        if "monte_carlo" not in approaches and self.design != "balanced":
            return Cost(seconds, megabytes=megabytes)
        (steps, step), recorded = effort.steps_of(ground), isinstance(ground.motion, Record)
        highest = effort.highest_frequency(building.structure)
        lowest = highest / (2 * storeys)
        by_stiffness = 2 * self.structure.damping * highest**2 / lowest * (not whole)
        divisions = np.ceil(step * max(2 * highest, by_stiffness) / 2.2)
        samples = max(self.samples, 200) if self.design == "balanced" else self.samples
        # A lone history costs as much as eight in a batch.
        runs = 40 if recorded else samples + 110 + 3000 * (self.design == "balanced")
        drawing = effort.of_samples(ground, runs if self.design == "balanced" else samples, 2)
        stepping = (steps + 20 / lowest / step) * divisions * (1.3e-8 * elements + 5e-10 * whole * dofs**2 + 5e-8)
        megabytes += drawing.megabytes + min(200, 2e-3 * steps) + 40e-6 * samples * elements
        seconds += float(drawing.seconds + runs * (stepping + 1e-6 * elements))
        return Cost(seconds, 1, effort.LOADING_SECONDS + drawing.setup, megabytes)

    def simulated_motions(self, samples: int) -> Iterator[Export]:
        pair = self._pair(samples)
        remarks = suite_remarks(pair.suites(), [pair.ground])
        headings = ("x acceleration [m/s^2]", "y acceleration [m/s^2]")
        return (Export(pair.time_step, dict(zip(headings, motion)), remarks) for motion in pair.samples(samples))

    def compute(self, layout: Layout) -> Outcome:
        building, approaches = self._building(), self._approaches()
        pair = self._pair(max(self.samples, LARGE_SUITE) if self.design == "balanced" else self.samples)
        outcome, kept = structural.begun(building.structure, building.modes), set(layout.variables)
        structural.flag_unless_stationary(outcome, building.modes, self.ground("x"))
        if outcome.status:
            raise Flagged(Status(int(outcome.status)))
        linear = Linearisation(building, pair.density, pair.duration, np.pi / pair.time_step, pair.knots)
        window = self._strong_steps(pair) if kept & outputs.OF_HISTORIES else None
        simulation = Simulation(building, pair.samples, pair.time_step, window)
        outcome.caution(pair.ground.power_misses(self._elastic_resonances()).any(), Caution.suite_misfit)
        strength = self.strength(linear, simulation, outcome)

        found: dict[str, Stationary | Histories] = {}
        if "monte_carlo" in approaches or self.design == "balanced":
            found["monte_carlo"] = sampled = self._simulated(simulation, strength, outcome, kept)
            self._check_samples(pair, building, sampled.ductility.mean(axis=0), outcome)
        found |= self._linearised(linear, strength, outcome)
        demands = [found[name] for name in approaches]
        outcome.values |= outputs.values(linear, strength, demands, sorted(set(self.quantiles)), kept)
        return outcome

    def _linearised(self, linear: Linearisation, strength: FloatArray, outcome: Outcome) -> dict[str, Stationary]:
        """Each form's response. One that fails is NaN."""
        found = {form: linear.response(strength, form) for form in self._approaches() if form in FORMS}
        responses = {form: own or Stationary.undefined(strength.shape) for form, own in found.items()}
        for form, own in responses.items():
            outcome.caution(np.isnan(own.ductility.rms).any(), Caution.approach_undefined, [form])
            outcome.caution(own.slow, Caution.slow_drift, [form])
            if not found[form] and self.design != "balanced":  # A balanced design stands on its time histories.
                outcome.unconverged(form)
        return responses

    def _approaches(self) -> list[str]:
        stepped = self.design == "balanced" or self.motion.type == "record"
        return chosen(self.approaches, [*FORMS, *["monte_carlo"] * stepped])

    def _building(self) -> YieldingBuilding:
        if self.beta + self.gamma < 0.01:
            raise SettingError(
                "gamma", "beta + gamma must be above zero, or the element never yields. Usually it is 1."
            )
        elastic = YieldingBuilding(self.model(), self.structure.damping_rule(), BoucWen())
        with placed("structure"):
            usual = np.full(elastic.stiffness.shape, self.post_yield_ratio)
        ratios = by_element(elastic, self.post_yield_ratios or {}, "post_yield_ratios", usual)
        return YieldingBuilding(
            elastic.structure, elastic.damping, BoucWen(self.beta, self.gamma, self.exponent, ratios)
        )

    def _strong_steps(self, pair: GroundPair) -> tuple[int, int]:
        """The steps over which time histories give a root mean square."""
        if isinstance(pair.ground.motion, Record):
            return strong_interval(next(pair.samples(1)))
        steps = np.flatnonzero(pair.ground.envelope.shape > 1 - 1e-9)
        return int(steps[0]), int(steps[-1])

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

    def _check_samples(
        self, pair: GroundPair, building: YieldingBuilding, demand: FloatArray, outcome: Outcome
    ) -> None:
        """Also at the secant period of the most strained storey, which is known only now."""
        present = building.stiffness > 0
        ductility = np.maximum(1.0, np.average(demand, axis=1, weights=present))
        kept = np.average(building.post_yield_ratio, axis=1, weights=building.stiffness)
        longest = self._elastic_resonances().listed()[0][-1]
        secant = longest * np.sqrt(ductility / (1 + kept * (ductility - 1))).max()
        at, approaches = Resonances(np.array([secant]), 0.05), None if self.design == "balanced" else ["monte_carlo"]
        warn_of_misfit(outcome, pair.suites(), approaches)
        for suite in pair.suites():
            outcome.caution(pair.ground.suite_misses(suite, at), Caution.suite_misfit, approaches)

    def _simulated(self, simulation: Simulation, strength: FloatArray, outcome: Outcome, kept: set[str]) -> Histories:
        """These samples are not those that a balanced design was tuned on, so they confirm it."""
        divisions, change = simulation.divisions(strength)
        if self.design == "balanced":
            sampled = simulation.confirmed(strength, divisions, self.samples, self.target_ductility)
        else:
            sampled = simulation.histories(strength, divisions, self.samples)
        if sampled is None or not change < STEP_TOLERANCE:
            raise Flagged(Status.not_converged)
        outcome.values |= {"samples_used": len(sampled.ductility), "step_change": change}
        if kept & {"loop_drift", "loop_force"}:
            motion, element = next(simulation.motions(1, 0)), int(sampled.ductility.mean(axis=0).argmax())
            loop = simulation.building.loop(strength, motion, simulation.time_step, divisions, element)
            outcome.values |= outputs.loop_values(*loop)
        return sampled
