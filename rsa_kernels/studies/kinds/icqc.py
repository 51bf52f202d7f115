"""The kind `icqc`: accidental eccentricity."""

from dataclasses import replace
from functools import reduce
from itertools import product
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import FloatArray, mean_and_error
from rsa_kernels.dynamics.combination import combine_directions
from rsa_kernels.dynamics.stepping import Stepper, modal_oscillators
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.methods.icqc import AccidentalEccentricity
from rsa_kernels.methods.torsion import torsion_amplifier, torsion_ratio
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.ground import Resonances
from rsa_kernels.motion.suites import Suite
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.floors import LOCATIONS
from rsa_kernels.structures.model import Responses, Structure
from rsa_kernels.studies import structural
from rsa_kernels.studies.base import Ordinates, Sampling, chosen, spectrum_notes, warn_of_misfit
from rsa_kernels.studies.contract import ROOF, Caution, Cost, Figure, Layout, Outcome, Variable
from rsa_kernels.studies.settings.buildings import BuildingSettings
from rsa_kernels.studies.settings.opensees import OpenSees
from rsa_kernels.studies.settings.structure import ModeNumber
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Number, Samples, setting

_SPECTRAL = ("nominal", "icqc", "static_torque", "subspace", "exact")
_MAP = ("eccentricity", "frequency_ratio")
_EDGE = {"storey": ROOF, "location": "edge_minus"}
#: Measures of twist: the response whose two edges each compares, its formula and its description.
_TWIST = {
    "torsion_ratio": ("drift", torsion_ratio, "torsion ratio of unsigned peak drifts"),
    "torsion_amplifier": ("displacement", torsion_amplifier, "torsion amplifier Ax of unsigned peak displacements"),
}
_UNSIGNED = (
    "torsion_ratio and torsion_amplifier compare combined peaks, which have no sign, so they understate the twist "
    "where a floor's edges move opposite ways"
)


class Icqc(structural.TwoWay, Sampling):
    """The effect of accidental eccentricity, by ICQC and its rivals, beside the exact answer."""

    kind: Literal["icqc"]
    approaches: Annotated[list[Annotated[str, Choice(*_SPECTRAL, "monte_carlo")]], ONE_OR_MANY] | None = setting(
        None, "All but `monte_carlo` by default.", min_length=1
    )
    accidental_eccentricity: Annotated[float, Number(fraction="a share of the plan")] = setting(
        0.05, "α: every centre of mass moves by ±α times the plan across the shaking."
    )
    modes: ModeNumber | None = setting(
        None,
        "How many nominal modes `subspace` uses, of those that can be excited. By default a third of all modes, 3 at "
        "least, and enough to hold the mass.",
    )
    samples: Samples = setting(100, "Motions for `monte_carlo`.")

    METHOD: ClassVar[str] = (
        "Codes move every floor's centre of mass by ±αb and ask for a new analysis each time. “exact” does that, and "
        "takes the larger CQC. “icqc” estimates it from the nominal modes, to first order in α, so it fails where "
        "translation and twist have close frequencies, and finds no torque on a symmetric plan. “static_torque” adds "
        "the static effect of floor torques, “subspace” solves the shifted problem in the first nominal modes, and "
        "“monte_carlo” is the mean peak under simulated motions."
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
    )

    def layout(self) -> Layout:
        structure, motion = self.model(), self.ground(self.direction)
        with placed("structure"):
            if isinstance(self.structure, OpenSees):
                self.structure.check_floors()
            floors_of(structure)
        if self.direction == "z":
            raise SettingError("direction", "accidental eccentricity needs horizontal shaking. Use another axis.")
        self.directions(structure)
        found, approaches = self.responses(structure), chosen(self.approaches, _SPECTRAL)
        variables = structural.response_variables(found, reference="exact")
        if "monte_carlo" in approaches:
            variables |= structural.response_variables(found, "_standard_error", (), "standard error of simulated {}")
        labels = {"approach": approaches} | found.labels | structural.mode_labels(structure)
        twist = {name: Variable(("approach", "storey"), "1", _TWIST[name][2], name, "exact") for name in _twist(found)}
        notes = spectrum_notes(motion) | ({"torsion": _UNSIGNED} if twist else {})
        return Layout(variables | twist | {"circular_frequency": structural.FREQUENCY}, labels, notes)

    def batched(self) -> set[str]:
        if "monte_carlo" in (self.approaches or ()):
            return set()
        own = {"accidental_eccentricity"} if isinstance(self.structure, BuildingSettings) else set()
        return self.structure_batched() | own

    def cost(self, layout: Layout) -> Cost:
        structure, approaches = self.model(), chosen(self.approaches, _SPECTRAL)
        rows = layout.size // len(approaches)
        if _TWIST.keys() & layout.variables.keys():
            rows = max(rows, self._needed(structure, layout)[0].rows.shape[-2])
        analyses = (1.5 + 2 * len({"exact", "subspace"} & set(approaches))) * len(self.directions(structure))
        seconds = analyses * (0.55 * structural.solver_seconds(structure) + 3e-9 * rows * structure.size)
        if not isinstance(self.ground(self.direction), DesignSpectrum):
            seconds += analyses * 2e-5 * len(structural.mode_labels(structure)["mode"])
        if "monte_carlo" in approaches:
            return Cost(seconds + self.samples * (1e-3 + 5e-5 * rows), setup=3 + 0.01 * self.samples)
        return Cost(seconds, structural.batch_size(structure, rows))

    def compute(self, layout: Layout) -> Outcome:
        structure, approaches = self.model(), chosen(self.approaches, _SPECTRAL)
        found, twist = self._needed(structure, layout)
        rows, peaks, by_sign, errors, outcome = found.rows, [], [], [], None
        count = self.modes or max(3, -(-len(structural.mode_labels(structure)["mode"]) // 3))
        for stream, (direction, factor) in enumerate(self.directions(structure).items()):
            ground = self.ground_model(direction)
            spectrum = Ordinates(ground)
            rule = self.structure.damping_rule()
            analysis = AccidentalEccentricity(structure, rule, spectrum, rows, direction, self.accidental_eccentricity)
            outcome = outcome or structural.begun(structure, analysis.modes)
            own = {a: getattr(analysis, f"{a}_by_sign")() for a in approaches if a not in ("subspace", "monte_carlo")}
            if "subspace" in approaches:
                own["subspace"] = analysis.subspace_by_sign(count, at_least=not self.modes)
                too_few = analysis.subspace_too_small(count, at_least=not self.modes)
                outcome.caution(too_few, Caution.low_effective_mass, ["subspace"])
            scale = factor * structural.displacement_factors(found, ground.motion)
            if "monte_carlo" in approaches:
                suite = self.matched_ground(direction).suite(self.samples, self.resonances(direction), stream)
                own["monte_carlo"], error = _simulated(analysis, suite)
                errors.append(scale * error)
                warn_of_misfit(outcome, [suite], ["monte_carlo"])
            by_sign.append({a: [scale * peak for peak in own[a]] for a in approaches})
            larger = {a: reduce(np.maximum, both) for a, both in by_sign[-1].items()}
            peaks.append(structural.by_approach(larger, approaches))
            spectrum.report(outcome)
            structural.warn_of_simulated_record(outcome, ground, analysis.modes, structure.loads[direction])
            outcome.caution(~analysis.modes.classical, Caution.damping_diagonalised)
            structural.warn_of_missing_mass(outcome, structure, analysis.modes, direction)
        assert outcome is not None
        outcome.values |= structural.named(found, self._both(peaks))
        if twist:
            outcome.values |= self._twist_measures(found, twist, by_sign)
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

    def _needed(self, structure: Structure, layout: Layout) -> tuple[Responses, list[str]]:
        """The responses to compute, and the measures of twist that are kept. These need both edges."""
        whole = self.responses(structure)
        if twist := [name for name in _twist(whole) if name in layout.variables]:
            compared = {_TWIST[name][0]: Variable((), "", "", _TWIST[name][0]) for name in twist}
            layout = replace(
                layout, variables=layout.variables | compared, labels=layout.labels | {"location": [*LOCATIONS]}
            )
        return structural.narrowed(whole, layout), twist

    def _twist_measures(
        self, found: Responses, names: list[str], by_sign: list[dict[str, list[FloatArray]]]
    ) -> dict[str, FloatArray]:
        """The largest over the shifted buildings, each with its directions combined first."""
        values: dict[str, dict[str, FloatArray]] = {name: {} for name in names}
        for approach in by_sign[0]:
            cases = [found.split(self._both(list(peaks))) for peaks in product(*(own[approach] for own in by_sign))]
            for name in names:
                family, measure, _ = _TWIST[name]
                values[name][approach] = reduce(np.maximum, (measure(case[family][..., 1:]) for case in cases))
        return {name: structural.by_approach(own, own) for name, own in values.items()}

    def _both(self, peaks: list[FloatArray]) -> FloatArray:
        return peaks[0] if len(peaks) == 1 else combine_directions(peaks[0], peaks[1], self.directional_rule)


def _twist(found: Responses) -> list[str]:
    """The measures that floors with edges have, unless a response of the user's has the name."""
    taken = {family.name for family in found.families}
    return [name for name in _TWIST if name not in taken and found.labels.get("location") == LOCATIONS]


def _simulated(analysis: AccidentalEccentricity, suite: Suite) -> tuple[list[FloatArray], FloatArray]:
    """The two shifted buildings' mean peaks, and the standard error of the larger."""
    steppers = [
        Stepper([modal_oscillators(modes, analysis.rows, shifted.loads[analysis.direction])], suite.time_step)
        for modes, shifted in analysis.shifted()
    ]
    mean, error = mean_and_error(np.array([[stepper.peaks([motion]) for stepper in steppers] for motion in suite]))
    return list(mean), np.where(mean[0] >= mean[1], error[0], error[1])
