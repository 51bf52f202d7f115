"""The kind `icqc`: accidental eccentricity."""

from dataclasses import replace
from functools import reduce
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import FloatArray, mean_and_error
from rsa_kernels.dynamics.across_points import worth_compiling
from rsa_kernels.dynamics.combination import combine_directions
from rsa_kernels.dynamics.stepping import Stepper, modal_oscillators
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.methods.icqc import AccidentalEccentricity, modal_coefficients
from rsa_kernels.methods.subspace import holds_too_little
from rsa_kernels.methods.worst_pattern import MAX_FLOORS, search_cost, worst_patterns
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.ground import Resonances
from rsa_kernels.motion.suites import Suite
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.floors import LOCATIONS
from rsa_kernels.structures.model import Responses, Structure
from rsa_kernels.studies import icqc_outputs, structural
from rsa_kernels.studies.base import Ordinates, Sampling, chosen, spectrum_notes, warn_of_misfit
from rsa_kernels.studies.contract import ROOF, Caution, Cost, Figure, Flagged, Layout, Outcome, Status, Variable
from rsa_kernels.studies.icqc_outputs import TWIST
from rsa_kernels.studies.settings.buildings import BuildingSettings
from rsa_kernels.studies.settings.modal_tables import ModalTables
from rsa_kernels.studies.settings.opensees import OpenSees
from rsa_kernels.studies.settings.structure import ModeNumber
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Number, Samples, setting

_SPECTRAL = ("nominal", "icqc", "static_torque", "subspace", "exact")
_IN_NOMINAL_MODES = ("nominal", "icqc", "static_torque")  # They share one set of ordinates.
_ON_REQUEST = ("worst_pattern", "monte_carlo")
_MAP = ("eccentricity", "frequency_ratio")
_EDGE = {"storey": ROOF, "location": "edge_minus"}


class Icqc(structural.TwoWay, Sampling):
    """The effect of accidental eccentricity, by ICQC and its rivals, beside the exact answer."""

    kind: Literal["icqc"]
    approaches: Annotated[list[Annotated[str, Choice(*_SPECTRAL, *_ON_REQUEST)]], ONE_OR_MANY] | None = setting(
        None, "All but `worst_pattern` and `monte_carlo` by default.", min_length=1
    )
    accidental_eccentricity: Annotated[float, Number(fraction="a share of the plan")] = setting(
        0.05, "α: every centre of mass moves by ±α times the plan across the shaking."
    )
    modes: ModeNumber | None = setting(
        None,
        "How many nominal modes `subspace` uses, of those that can be excited. By default a third of all modes, 3 at "
        "least, and enough to hold the mass.",
    )
    icqc_modes: ModeNumber | None = setting(None, "How many of the lowest modes `icqc` uses. All by default.")
    interval: bool = setting(False, "Add each response for +αb and for −αb, its lower bound, and ICQC's coefficients.")
    samples: Samples = setting(100, "Motions for `monte_carlo`.")

    METHOD: ClassVar[str] = (
        "Codes move every floor's centre of mass by ±αb and ask for a new analysis each time. “exact” does that, and "
        "takes the larger CQC. “icqc” estimates it from the nominal modes, to first order in α, so it fails where "
        "translation and twist have close frequencies, and finds no torque on a symmetric plan. “static_torque” adds "
        "the static effect of floor torques, “subspace” solves the shifted problem in the first nominal modes, and "
        "“monte_carlo” is the mean peak under simulated motions. “worst_pattern” goes beyond the codes: it lets each "
        "floor move either way, so its difference from “exact” is what the codes leave out, and no error."
    )
    REFERENCE: ClassVar[str] = (
        "G. Muscolino and C. Versaci, Response spectrum analysis of multi-storey building with accidental eccentricity."
    )
    FIGURES: ClassVar[tuple[Figure, ...]] = (
        Figure(
            "icqc_error_map",
            "ICQC's error in displacement",
            "displacement_error",
            "map",
            _MAP,
            None,
            "damping",
            {"storey": ROOF, "location": "centre", "approach": "icqc"},
        ),
        Figure(
            "edge_error_map",
            "Error of each shortcut in displacement",
            "displacement_error",
            "map",
            _MAP,
            "approach",
            "approach",
            _EDGE,
        ),
        Figure(
            "torque_error_map", "Error of each shortcut in torque", "torque_error", "map", _MAP, "approach", "approach"
        ),
        Figure(
            "roof_displacement",
            "Displacement",
            "displacement",
            "curves",
            _MAP[::-1],
            "approach",
            "location",
            {"storey": ROOF},
        ),
        Figure("drift", "Drift up the height", "drift", "profile", (), "approach", "location"),
        Figure(
            "shifted_displacement",
            "Displacement for each shift",
            "displacement_shifted",
            "curves",
            _MAP[::-1],
            "approach",
            "shift",
            {"storey": ROOF, "location": "centre"},
        ),
        Figure("shear", "Shear up the height", "shear", "profile", (), "approach", needs="floor"),
    )

    def layout(self) -> Layout:
        structure, motion = self.model(), self.ground(self.direction)
        with placed("structure"):
            if isinstance(self.structure, OpenSees):
                self.structure.check_floors()
            floors_of(structure)
        if self.direction == "z":
            raise SettingError("direction", "accidental eccentricity needs horizontal shaking. Use another axis.")
        found, approaches = self.responses(structure), chosen(self.approaches, _SPECTRAL)
        variables, ways = structural.response_variables(found, reference="exact"), len(self.directions(structure))
        labels = {"approach": approaches} | found.labels | structural.mode_labels(structure)
        if "monte_carlo" in approaches:
            variables |= structural.response_variables(found, "_standard_error", (), "standard error of simulated {}")
        if "worst_pattern" in approaches:
            if len(labels["storey"]) > MAX_FLOORS:
                raise SettingError("approaches", f"`worst_pattern` takes up to {MAX_FLOORS} floors. Remove it.")
            variables, labels = (
                variables | icqc_outputs.pattern_variables(found, ways),
                labels | {"floor": labels["storey"]},
            )
        if self.interval:
            variables |= icqc_outputs.interval_variables(found)
            labels |= icqc_outputs.shift_labels(ways) | {"other_mode": labels["mode"]}
        measures = icqc_outputs.twist_measures(found)
        twist = {name: Variable(("approach", "storey"), "1", TWIST[name][2], name, "exact") for name in measures}
        notes = spectrum_notes(motion) | ({"torsion": icqc_outputs.UNSIGNED} if twist else {})
        return Layout(variables | twist | {"circular_frequency": structural.FREQUENCY}, labels, notes)

    def batched(self) -> set[str]:
        if set(_ON_REQUEST) & set(self.approaches or ()):
            return set()
        own = {"accidental_eccentricity"} if isinstance(self.structure, BuildingSettings) else set()
        return self.structure_batched() | own

    def cost(self, layout: Layout) -> Cost:
        structure, approaches = self.model(), chosen(self.approaches, _SPECTRAL)
        rows, ways = self._needed(structure, layout)[0].rows.shape[-2], len(self.directions(structure))
        modes, batch = len(structural.mode_labels(structure)["mode"]), structural.batch_size(structure, rows)
        analyses = (1.5 + 2 * len({"exact", "subspace"} & set(approaches)) + self.interval) * ways
        one = 0.8 * structural.solver_seconds(structure) + 8e-9 * rows * modes
        one = (0.4 * one if worth_compiling(structure) else one) + modes * self._ordinate_seconds()
        seconds, setup = analyses * one, 0.0
        arrays = 8e-6 * batch * (modes if structure.sparse else structure.size) * (30 * structure.size + 8 * rows)
        megabytes = 30 + arrays + 8e-6 * structure.size * 5 * self.responses(structure).rows.shape[-2]
        if "worst_pattern" in approaches:
            searching, held = search_cost(structure, self.direction, rows, self._ordinate_seconds(), 2e-4 + 2 * one)
            seconds, megabytes = seconds + ways * searching, megabytes + held
        if "monte_carlo" in approaches:
            seconds, setup = seconds + ways * self.samples * (1e-3 + 5e-5 * rows), 3 + 0.01 * self.samples
        if set(_ON_REQUEST) & set(approaches):
            return Cost(seconds + 2e-3, 1, setup, max(100, megabytes))
        return Cost(seconds, batch, megabytes=megabytes)

    def compute(self, layout: Layout) -> Outcome:
        structure, approaches = self.model(), chosen(self.approaches, _SPECTRAL)
        found, twist = self._needed(structure, layout)
        rows, peaks, errors, outcome = found.rows, [], [], None
        by_sign = icqc_outputs.BySign(found, [], self._both)
        for stream, (direction, factor) in enumerate(self.directions(structure).items()):
            ground = self.ground_model(direction)
            spectrum = Ordinates(ground)
            rule = self.structure.damping_rule()
            analysis = AccidentalEccentricity(structure, rule, spectrum, rows, direction, self.accidental_eccentricity)
            outcome = outcome or structural.begun(structure, analysis.modes)
            own = {}
            for name in (a for a in approaches if a not in _ON_REQUEST):
                own[name] = self._by_sign(name, analysis, outcome)
                spectrum.report(outcome, _IN_NOMINAL_MODES if name in _IN_NOMINAL_MODES else [name])
            scale = factor * structural.displacement_factors(found, ground.motion)
            if "worst_pattern" in approaches:
                if not structure.possible:
                    raise Flagged(Status.impossible_structure)
                worst = worst_patterns(analysis, self._ordinate_seconds())
                own["worst_pattern"] = [worst.peaks]
                spectrum.report(outcome, ["worst_pattern"])
                outcome.values |= icqc_outputs.pattern_values(found, worst.signs, icqc_outputs.PATTERNS[stream])
                outcome.caution(not worst.exhaustive, Caution.patterns_searched, ["worst_pattern"])
            if "monte_carlo" in approaches:
                suite = self.matched_ground(direction).suite(self.samples, self.resonances(direction), stream)
                own["monte_carlo"], error = _simulated(analysis, suite)
                errors.append(scale * error)
                warn_of_misfit(outcome, [suite], ["monte_carlo"])
            by_sign.peaks.append({a: [scale * peak for peak in own[a]] for a in approaches})
            larger = {a: reduce(np.maximum, both) for a, both in by_sign.peaks[-1].items()}
            peaks.append(structural.by_approach(larger, approaches))
            spectrum.report(outcome)
            structural.warn_of_simulated_record(outcome, ground, analysis.modes, structure.loads[direction])
            outcome.caution(~analysis.modes.classical, Caution.damping_diagonalised)
            structural.warn_of_missing_mass(outcome, structure, analysis.modes, direction)
            if isinstance(self.structure, ModalTables) and self.structure.too_few_modes(direction):
                outcome.caution(True, Caution.too_few_modes, set(approaches) - {"nominal"})
        assert outcome is not None
        outcome.values |= structural.named(found, self._both(peaks))
        outcome.values |= by_sign.twist(twist) if twist else {}
        outcome.values |= by_sign.interval() if self.interval else {}
        if self.interval and icqc_outputs.COEFFICIENTS.keys() & layout.variables.keys():
            outcome.values |= dict(zip(icqc_outputs.COEFFICIENTS, modal_coefficients(structure, rule, self.direction)))
        if errors:
            means = [peak[approaches.index("monte_carlo")] for peak in peaks]
            spread = self._both([mean + error for mean, error in zip(means, errors)]) - self._both(means)
            outcome.values |= structural.named(found, spread, "_standard_error")
        return outcome

    def resonances(self, direction: str | None = None) -> Resonances:
        """Those of the two shifted buildings, which are the ones that are shaken."""
        structure, direction = self.model(), direction or self.direction
        given = self.structure.damping_rule(), self.ground_model(direction).spectrum, self.responses(structure).rows
        analysis = AccidentalEccentricity(structure, *given, direction, self.accidental_eccentricity)
        both = [structural.resonances_of(modes, shifted.loads[direction]) for modes, shifted in analysis.shifted()]
        return Resonances(np.hstack([own.period for own in both]), np.hstack([own.damping for own in both]))

    def _by_sign(self, approach: str, analysis: AccidentalEccentricity, outcome: Outcome) -> list[FloatArray]:
        structure = analysis.structure
        if approach == "icqc" and self.icqc_modes:
            # The shift acts through the twisting modes alone, so their inertia counts as the mass does.
            too_few = holds_too_little(
                structure, analysis.modes, analysis.direction, analysis.modes.first(self.icqc_modes)
            )
            outcome.caution(too_few, Caution.low_effective_mass, [approach])
            return analysis.icqc_by_sign(self.icqc_modes)
        if approach == "subspace":
            found = len(structural.mode_labels(structure)["mode"])
            in_all = self.structure.mode_count() if isinstance(self.structure, OpenSees) else found
            count = self.modes or max(3, -(-in_all // 3))
            too_few = analysis.subspace_too_small(count, at_least=not self.modes)
            outcome.caution(too_few, Caution.low_effective_mass, [approach])
            return analysis.subspace_by_sign(count, at_least=not self.modes)
        return getattr(analysis, f"{approach}_by_sign")()

    def _needed(self, structure: Structure, layout: Layout) -> tuple[Responses, list[str]]:
        """The responses to compute, and the measures of twist that are kept. These need both edges.

        In a search each response gains from the others' trials, so all take part, and `outputs` changes no result.
        """
        whole = self.responses(structure)
        if twist := [name for name in icqc_outputs.twist_measures(whole) if name in layout.variables]:
            compared = {TWIST[name][0]: Variable((), "", "", TWIST[name][0]) for name in twist}
            layout = replace(
                layout, variables=layout.variables | compared, labels=layout.labels | {"location": [*LOCATIONS]}
            )
        return whole if "worst_pattern" in (self.approaches or ()) else structural.narrowed(whole, layout), twist

    def _ordinate_seconds(self) -> float:
        return 0.0 if isinstance(self.ground(self.direction), DesignSpectrum) else 2e-5

    def _both(self, peaks: list[FloatArray]) -> FloatArray:
        return peaks[0] if len(peaks) == 1 else combine_directions(peaks[0], peaks[1], self.directional_rule)


def _simulated(analysis: AccidentalEccentricity, suite: Suite) -> tuple[list[FloatArray], FloatArray]:
    """The two shifted buildings' mean peaks, and the standard error of the larger."""
    steppers = [
        Stepper([modal_oscillators(modes, analysis.rows, shifted.loads[analysis.direction])], suite.time_step)
        for modes, shifted in analysis.shifted()
    ]
    mean, error = mean_and_error(np.array([[stepper.peaks([motion]) for stepper in steppers] for motion in suite]))
    return list(mean), np.where(mean[0] >= mean[1], error[0], error[1])
