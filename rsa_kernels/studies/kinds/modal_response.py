"""The kind `modal_response`: the modal combination rules beside a time history."""

from collections.abc import Iterable
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import FloatArray, expand, mean_and_error
from rsa_kernels.dynamics.combination import combine_directions, cqc3
from rsa_kernels.dynamics.modes import Modes, align_repeated, solve_modes
from rsa_kernels.dynamics.stepping import Stepper, modal_oscillators
from rsa_kernels.errors import SettingError
from rsa_kernels.methods.modal_rules import RULES, ModalAnalysis, Shaking
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.record import Record, aligned
from rsa_kernels.structures.model import Structure
from rsa_kernels.studies import effort, structural
from rsa_kernels.studies.base import Ordinates, Sampling, StepsPerCycle, chosen, spectrum_notes, warn_of_misfit
from rsa_kernels.studies.contract import ROOF, Caution, Cost, Figure, Layout, Outcome, Status, Variable
from rsa_kernels.studies.settings.structure import ModeNumber
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Degrees, Hertz, Samples, setting

_MODAL = {
    "circular_frequency": structural.FREQUENCY,
    "modal_period": Variable(("mode",), "s", "natural period"),
    "modal_damping": Variable(("mode",), "1", "modal damping ratio"),
    "effective_mass": Variable(("mode",), "kg", "effective modal mass"),
    "effective_mass_ratio": Variable(("mode",), "1", "effective modal mass over the total"),
    "mass_captured": Variable((), "1", "share of the mass in the modes used"),
}


class ModalResponse(structural.TwoWay, Sampling):
    """Peak responses by each modal combination rule, beside a time history."""

    kind: Literal["modal_response"]
    approaches: Annotated[list[Annotated[str, Choice(*RULES, "time_history")]], ONE_OR_MANY] | None = setting(
        None, "By default `abs`, `srss` and `cqc`, and `time_history` under a record.", min_length=1
    )
    modes: ModeNumber | None = setting(None, "How many modes the rules use; all by default. The time history uses all.")
    directional_rule: Annotated[str, Choice("none", "srss", "100_30", "cqc3")] = setting(
        "none", "Add shaking across `direction` by this rule."
    )
    angle: Degrees | None = setting(
        None, "For `cqc3`: of the main component, from `direction` towards the other axis. The worst by default."
    )
    rigid_frequency: Hertz = setting(33.0, "For `gupta`: where the spectrum meets the zero-period acceleration.")
    periodic_frequency: Hertz | None = setting(
        None, "For `gupta`: f1. By default the peak Sa over 2π times the peak Sv."
    )
    steps_per_cycle: StepsPerCycle = setting(20, "For a record's spectrum and for the time history.")
    samples: Samples = setting(100, "Motions for `time_history`, unless the motion is a record.")

    METHOD: ClassVar[str] = (
        "Each response is combined from its own peak modal values. “abs” adds their magnitudes, “srss” their squares; "
        "“cqc” and “rosenblueth” correlate close modes; “gupta” adds the rigid parts of stiff modes algebraically; "
        "“missing_mass” adds the static response of omitted modes; “complex_cqc” uses the damped modes. "
        "“time_history” is the exact linear response to the record, or the mean peak under simulated motions."
    )
    REFERENCE: ClassVar[str] = (
        "Der Kiureghian (1980) for CQC; Rosenblueth and Elorduy (1969); Gupta's rigid-response rule; "
        "Menun and Der Kiureghian (1998) for CQC3."
    )
    OVER_SUITE: ClassVar[tuple[str, ...]] = ("displacement", "drift", "shear", "torque", "overturning_moment")
    FIGURES: ClassVar[tuple[Figure, ...]] = (
        Figure("displacement", "Displacement", "displacement", "profile", (), "approach", "location"),
        Figure("shear", "Storey shear", "shear", "profile", (), "approach"),
        Figure("shear_error", "Error in storey shear", "shear_error", "map", (), "approach", "approach"),
        Figure(
            "displacement_error",
            "Error in displacement",
            "displacement_error",
            "curves",
            (),
            "approach",
            "location",
            {"storey": ROOF},
        ),
        Figure("effective_mass", "Effective modal masses", "effective_mass_ratio", "curves", ("mode",)),
    )

    def model(self) -> Structure:
        return structural.with_modes(super().model(), self.modes)

    def layout(self) -> Layout:
        structure, motion = self.model(), self.ground(self.direction)
        found, approaches = self.responses(structure), self._approaches()
        self.directions(structure)
        if self.directional_rule == "cqc3" and "abs" in approaches:
            raise SettingError("approaches", "CQC3 needs a rule with a double sum. Remove `abs`.")
        if self.angle is not None and self.directional_rule != "cqc3":
            raise SettingError("angle", "only CQC3 takes an angle. Set `directional_rule: cqc3`.")
        if "time_history" in approaches and self._lacks_second_record():
            raise SettingError("motion", "a time history in two directions needs two records. Give `components`.")
        variables = structural.response_variables(found, reference="time_history")
        if "time_history" in approaches and not isinstance(motion, Record):
            variables |= structural.response_variables(found, "_standard_error", (), "standard error of simulated {}")
        labels = {"approach": approaches} | found.labels | structural.mode_labels(structure)
        return Layout(variables | _MODAL, labels, spectrum_notes(motion))

    def batched(self) -> set[str]:
        return set() if "time_history" in self._approaches() else self.structure_batched()

    def cost(self, layout: Layout) -> Cost:
        structure, approaches = self.model(), self._approaches()
        ground, ways = self.ground_model(self.direction), len(self.directions(structure))
        rows, modes = self.kept_responses(structure, layout).rows.shape[-2], effort.mode_count(structure)
        rules = ways * len(set(approaches) & set(RULES))
        seconds = structural.solver_seconds(structure) * (1 + 10 * ("complex_cqc" in approaches))
        seconds += 5e-8 * rows * (modes + structure.size / 10) + rules * modes**2 * (2e-8 + 1e-10 * rows)
        seconds += rules * effort.of_ordinates(ground, modes, self.steps_per_cycle)
        megabytes = 100 + effort.solver_megabytes(structure, rows) * (1 + 2 * ("complex_cqc" in approaches))
        recorded, stepped = isinstance(ground.motion, Record), "time_history" in approaches
        drawing = effort.of_samples(ground, self.samples, ways) if recorded or stepped else effort.Effort()
        setup, megabytes = drawing.setup + effort.LOADING_SECONDS * (recorded or stepped), megabytes + drawing.megabytes
        if not stepped:
            return Cost(seconds, structural.batch_size(structure, rows), setup, megabytes)
        samples = 1 if recorded else self.samples
        history = effort.of_history(structure, ground, rows, self.steps_per_cycle, ways)
        seconds += 5e-3 + drawing.seconds + samples * history.seconds
        return Cost(seconds, 1, setup, megabytes + history.megabytes + 32e-6 * samples * rows)

    def compute(self, layout: Layout) -> Outcome:
        structure, approaches = self.model(), self._approaches()
        modes, found = solve_modes(structure, self.structure.damping_rule()), self.kept_responses(structure, layout)
        outcome, directions = structural.begun(structure, modes), self.directions(structure)
        analysis = ModalAnalysis(structure, modes, found.rows, self.modes)
        grounds = {axis: self.ground_model(axis) for axis in directions}
        spectra = {axis: Ordinates(grounds[axis], factor, self.steps_per_cycle) for axis, factor in directions.items()}
        shakings = {axis: self._shaking(spectrum, approaches) for axis, spectrum in spectra.items()}
        peaks = {}
        for rule in (name for name in approaches if name in RULES):
            peaks[rule] = self._by_rule(analysis, rule, shakings)
            for spectrum in spectra.values():
                spectrum.report(outcome, [rule])
        factors = structural.displacement_factors(found, grounds[self.direction].motion)
        if "time_history" in approaches:
            peaks["time_history"], error = mean_and_error(self._histories(analysis, directions, outcome))
            outcome.values |= structural.named(found, error * factors, "_standard_error")
        values = structural.by_approach(peaks, approaches) * factors
        outcome.flag(np.isnan(values).any(axis=(-2, -1)), Status.outside_spectrum_table)
        diagonal = set(approaches) - {"complex_cqc", "time_history"}
        outcome.caution(~modes.classical, Caution.damping_diagonalised, diagonal)
        outcome.values |= structural.named(found, values) | self._modal_values(structure, modes)
        for axis in directions:
            structural.warn_of_missing_mass(outcome, structure, modes, axis, self.modes)
            structural.warn_of_simulated_record(outcome, grounds[axis], modes, structure.loads[axis])
        return outcome

    def _approaches(self) -> list[str]:
        usual = ["srss", "cqc"] if self.directional_rule == "cqc3" else ["abs", "srss", "cqc"]
        recorded = self.motion.type in ("record", "simulated") and not self._lacks_second_record()
        return chosen(self.approaches, usual + ["time_history"] * recorded)

    def _lacks_second_record(self) -> bool:
        recorded = self.motion.type in ("record", "simulated")
        return recorded and self.directional_rule != "none" and self.motion.pair() is None

    def _modal_values(self, structure: Structure, modes: Modes) -> dict[str, FloatArray]:
        modes = align_repeated(modes, structure.loads[self.direction])
        ratios = structural.mass_ratios(structure, modes, self.direction)
        return {
            "modal_period": 2 * np.pi / modes.frequency,
            "modal_damping": modes.damping,
            "effective_mass": ratios * expand(structure.total_mass[self.direction]),
            "effective_mass_ratio": ratios,
            "mass_captured": (ratios * modes.first(self.modes)).sum(axis=-1),
        }

    def _shaking(self, spectrum: Ordinates, approaches: list[str]) -> Shaking:
        ground, motion, peaks = spectrum.ground, spectrum.ground.motion, spectrum.ground.peaks
        if not {"gupta", "missing_mass"} & set(approaches):
            return Shaking(spectrum, duration=peaks.duration)
        rigid = 2 * np.pi * self.rigid_frequency
        # A design spectrum's lower bound would make Sv rise for ever, so its peak is sought up to 2 s.
        periods = np.geomspace(0.02, 2 if isinstance(motion, DesignSpectrum) else 10, 400)
        ordinates = ground.spectrum(periods, 0.05)
        corner = 2 * np.pi * (self.periodic_frequency or np.nanmax(ordinates) / np.nanmax(ordinates * periods))
        zero_period = spectrum.factor * ground.spectrum(_rigid_period(motion, rigid), 0.05)
        return Shaking(spectrum, float(zero_period), peaks.duration, min(corner, 0.99 * rigid), rigid)

    def _by_rule(self, analysis: ModalAnalysis, rule: str, shakings: dict[str, Shaking]) -> FloatArray:
        if self.directional_rule == "cqc3":
            main, across = shakings
            major, minor = (analysis.double_sums(rule, (main, across), shakings[axis]) for axis in (main, across))
            return cqc3(major, minor, self.angle)
        first, *second = (analysis.peak(rule, axis, shaking) for axis, shaking in shakings.items())
        return combine_directions(first, second[0], self.directional_rule) if second else first

    def _histories(self, analysis: ModalAnalysis, directions: dict[str, float], outcome: Outcome) -> FloatArray:
        """(sample, response) peaks, with both components acting together."""
        turn = np.radians(self.angle or 0)
        axes = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])[
            : len(directions), : len(directions)
        ]
        unit_loads = np.array([analysis.structure.loads[axis] for axis in directions])
        loads = expand(np.array(list(directions.values()))) * axes @ unit_loads
        motions = [self.ground(axis) for axis in directions]
        samples: Iterable[FloatArray | tuple[FloatArray, ...]]
        if records := [motion for motion in motions if isinstance(motion, Record)]:
            together, step = aligned(records)
            samples = [together]
        else:
            suites = [
                self.matched_ground(axis).suite(self.samples, structural.resonances_of(analysis.modes, load), stream)
                for stream, (axis, load) in enumerate(zip(directions, axes @ unit_loads))
            ]
            samples, step = zip(*suites), suites[0].time_step
            warn_of_misfit(outcome, suites, ["time_history"])
        systems = [modal_oscillators(analysis.modes, analysis.rows, load) for load in loads]
        stepper = Stepper(systems, step, self.steps_per_cycle)
        return np.array([stepper.peaks(grounds) for grounds in samples])


def _rigid_period(motion: Motion, rigid: float) -> float:
    """The period whose ordinate is the zero-period acceleration; a table must reach the rigid range."""
    if isinstance(motion, DesignSpectrum):
        return min(motion.periods[0], 2 * np.pi / rigid)
    return 0.0 if isinstance(motion, Record) else 2 * np.pi / rigid
