"""The kind `multi_support`: a bridge or long building whose supports move differently."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray, expand, mean_and_error, ratio
from rsa_kernels.dynamics.modes import Modes, align_repeated, solve_modes, with_residual_modes
from rsa_kernels.errors import SettingError
from rsa_kernels.methods.multi_support import PARTS, MultiSupport
from rsa_kernels.methods.support_histories import time_history_peaks
from rsa_kernels.motion.conversion import Motion, PeakModel
from rsa_kernels.motion.ground import Ground, Resonances
from rsa_kernels.motion.ground_field import FieldSuite, GroundField, recorded_suite
from rsa_kernels.motion.wave_fields import Field, RecordedField
from rsa_kernels.structures.model import Labels, Structure, Supports
from rsa_kernels.studies import structural
from rsa_kernels.studies.base import Ordinates, chosen, spectrum_notes, warn_of_misfit
from rsa_kernels.studies.contract import Caution, Cost, Figure, Flagged, Layout, Outcome, Status, Variable
from rsa_kernels.studies.exports import Export, field_exports
from rsa_kernels.studies.settings.on_supports import Bridge
from rsa_kernels.studies.settings.opensees import OpenSees
from rsa_kernels.studies.settings.solved import Need
from rsa_kernels.studies.settings.structure import ModeNumber
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Samples, setting
from rsa_kernels.studies.support_motions import Shaking, SupportMotions

_SPECTRAL = ("uniform", "berrah", "msrs", "random_vibration")
_STEPPED = ("monte_carlo", "time_history")
_BY_MODE = ("shaking", "mode")
_BERRAH = {
    "modal_correction": Variable(_BY_MODE, "1", "Berrah's correction of each mode"),
    "modified_spectrum": Variable(_BY_MODE, "m s-2", "modified pseudo-acceleration of each mode"),
    "modified_spectrum_std": Variable(_BY_MODE, "m s-2", "standard deviation of the modified pseudo-acceleration"),
    "modal_correlation": Variable((*_BY_MODE, "other_mode"), "1", "modified modal correlation"),
}
_GROUND = Variable(("shaking", "support"), "m", "peak ground displacement that MSRS uses")
_WAVES = ("separation", "wave_speed")
_MAX_MODES = 600


class MultiSupportStudy(structural.WithStructure, SupportMotions):
    """Peak responses of a structure on several supports, by each rule and exactly."""

    kind: Literal["multi_support"]
    approaches: Annotated[list[Annotated[str, Choice(*_SPECTRAL, *_STEPPED)]], ONE_OR_MANY] | None = setting(
        None, "All but `monte_carlo` by default. `time_history` is for recorded support motions.", min_length=1
    )
    parts: Annotated[list[Annotated[str, Choice(*PARTS)]], ONE_OR_MANY] | None = setting(
        None, "All by default, or `dynamic` alone if the ground displacement is unbounded.", min_length=1
    )
    modes: ModeNumber | None = setting(None, "How many; all by default, or four for each span of a bridge.")
    residual_modes: bool = setting(True, "Add Ritz vectors for the static response of the modes left out.")
    equivalent_duration: bool = setting(False, "Refine `berrah` by the change in each mode's peak factor.")
    uniform_correlation: Annotated[str, Choice("motion", "white_noise")] = setting(
        "motion", "The input under which `uniform` correlates its modes."
    )
    samples: Samples = setting(100, "Wave fields for `monte_carlo`.")

    METHOD: ClassVar[str] = (
        "The response is a dynamic part plus a pseudo-static part that the supports' displacements force. “uniform” is "
        "CQC with all supports moving as one. “berrah” corrects each mode's ordinate and the modes' correlation. "
        "Neither has a pseudo-static part, so their error in the total shows what leaving it out costs. "
        "“msrs” has both parts and their cross terms. “random_vibration” is the exact rms times the response's own "
        "peak factor, and “monte_carlo” or “time_history” steps through simulated or recorded support motions."
    )
    REFERENCE: ClassVar[str] = (
        "M. K. Berrah, Modified response spectrum model for the design of structures subjected to spatially varying "
        "seismic excitations, PhD thesis, 1989; Der Kiureghian and Neuenhofer (1992) for MSRS."
    )
    FIGURES: ClassVar[tuple[Figure, ...]] = (
        Figure("displacement", "Displacement", "displacement", "curves", _WAVES[::-1], "approach", "part"),
        Figure("reaction", "Support reactions", "reaction", "curves", ("support",), "approach", "part"),
        Figure(
            "dynamic_error",
            "Error in the dynamic displacement",
            "displacement_error",
            "map",
            _WAVES,
            "approach",
            "approach",
            {"part": "dynamic"},
        ),
        Figure(
            "total_error",
            "Error in the total displacement",
            "displacement_error",
            "map",
            _WAVES,
            "approach",
            "approach",
            {"part": "total"},
        ),
    )

    def need(self) -> Need:
        own = isinstance(self.structure, OpenSees)  # Matrices name their supports themselves.
        return replace(super().need(), apart=tuple(sorted(self.directions or ())) if own else None)

    def model(self) -> Structure:
        return structural.with_modes(super().model(), self.modes)

    def layout(self) -> Layout:
        structure = self.model()
        shakings, count = self.shakings(_supports(structure)), self._mode_count(structure)
        approaches, parts = self._approaches_and_parts(shakings)
        if count > _MAX_MODES:
            raise SettingError("modes", f"{count} modes are past the limit of {_MAX_MODES}. Set fewer.")
        found, first = structure.responses, next(iter(shakings.values()))
        reference = "time_history" if first.recorded else "random_vibration"
        variables = structural.response_variables(found, "", ("approach", "part"), reference=reference)
        variables |= structural.response_variables(found, "_rms", ("part",), "exact rms {}")
        if "monte_carlo" in approaches:
            variables |= structural.response_variables(
                found, "_standard_error", ("part",), "standard error of simulated {}"
            )
        variables |= {"circular_frequency": structural.FREQUENCY} | (_BERRAH if "berrah" in approaches else {})
        if parts != ["dynamic"]:
            variables["ground_displacement_used"] = _GROUND
        modes = list(range(1, count + 1))
        labels: Labels = {
            "approach": approaches,
            "part": parts,
            "shaking": list(shakings),
            "mode": modes,
            "other_mode": modes,
        }
        return Layout(variables, found.labels | labels, spectrum_notes(first.motions[0]))

    def remarks(self) -> list[str]:
        shakings = self.shakings(_supports(self.model()))
        if self.parts or all(map(self.bounded, shakings.values())):
            return super().remarks()
        return [
            *super().remarks(),
            "the ground displacement is unbounded, so only the dynamic part is computed. "
            "The pseudo-static part is often the larger: use clough_penzien to get it.",
        ]

    def cost(self, layout: Layout) -> Cost:
        structure = self.model()
        supports, modes = _supports(structure).loads.shape[1], self._mode_count(structure)
        seconds = 0.03 + 30 * structural.solver_seconds(structure) + 3e-6 * (modes + 2 * supports) ** 2 * (4 + supports)
        if "monte_carlo" in (self.approaches or ()):
            return Cost(seconds + self.samples * supports * (1e-3 + 3e-5 * modes * supports), setup=2, megabytes=400)
        return Cost(seconds, megabytes=400)

    def compute(self, layout: Layout) -> Outcome:
        structure = self.model()
        supports, found = _supports(structure), structural.narrowed(structure.responses, layout)
        shakings, count = self.shakings(supports), self._mode_count(structure)
        (approaches, parts), modes = self._approaches_and_parts(shakings), self._modes(structure)
        outcome, kept = structural.begun(structure, modes), [PARTS.index(part) for part in parts]
        structural.flag_unless_stationary(outcome, modes, *(m for own in shakings.values() for m in own.motions))
        if outcome.status:
            raise Flagged(Status(int(outcome.status)))
        grounds, peaks = self.fields(shakings, supports, _resonances(modes, supports, shakings))
        fields = {axis: own.waves if isinstance(own, GroundField) else own for axis, own in grounds.items()}
        first = next(iter(shakings.values())).motions[0]
        rows, static = found.rows * expand(structural.displacement_factors(found, first)), found.pseudo_static
        analyses = {
            axis: _analysis(modes, supports, own.columns, rows, static, fields[axis], peaks)
            for axis, own in shakings.items()
        }
        each = [
            self._rules(analyses[axis], own, grounds[axis], len(supports.positions), outcome)
            for axis, own in shakings.items()
        ]
        results = {name: np.sqrt(sum(own[name] ** 2 for own in each)) for name in _SPECTRAL[:3]}
        moments = np.sum([analyses[axis].moments * own.scale**2 for axis, own in shakings.items()], axis=0)
        results["random_vibration"] = peaks(moments)
        for name in set(approaches) & set(_STEPPED):
            suites = [
                own.analysis_suite(self.samples, stream) if isinstance(own, GroundField) else recorded_suite(own)
                for stream, own in enumerate(grounds.values())
            ]
            warn_of_misfit(outcome, suites, [name])
            simulated = self._stepped(list(analyses.values()), list(shakings.values()), suites)
            results[name], error = mean_and_error(np.where(moments[0] == 0, 0.0, simulated))
            outcome.values |= structural.named(found, error[kept], "_standard_error")
        outcome.values |= structural.named(found, structural.by_approach(results, approaches, 2)[:, kept])
        outcome.values |= structural.named(found, np.sqrt(moments[0, kept]), "_rms")
        outcome.values["circular_frequency"] = modes.frequency[:count]
        outcome.values |= {name: np.array([own[name] for own in each])[:, :count] for name in _BERRAH}
        outcome.values["modal_correlation"] = np.asarray(outcome.values["modal_correlation"])[..., :count]
        outcome.values["ground_displacement_used"] = np.array([own["ground"] for own in each])
        outcome.caution(~modes.classical, Caution.damping_diagonalised)
        dragged = any(own.dashpot_loads is not None for own in analyses.values())
        outcome.caution(dragged, Caution.support_dashpots_ignored, ["berrah", "msrs"])
        outcome.caution(np.isnan(moments[0, kept]).any(), Caution.approach_undefined)
        for own in grounds.values():
            if isinstance(own, GroundField):
                outcome.caution(own.power_misses, Caution.suite_misfit, ["random_vibration"])
                outcome.caution(
                    parts != ["dynamic"] and own.contradicts_displacement, Caution.ground_displacement_misfit
                )
        for axis in shakings:
            structural.warn_of_missing_mass(outcome, structure, modes, axis)
            # Ritz vectors hold the rest of the mass, but are no substitute for the modes that carry most of it.
            held = structural.mass_ratios(structure, modes, axis)
            outcome.caution(held[modes.first(count)].sum() < held.sum() / 2, Caution.low_effective_mass)
        return outcome

    def simulated_motions(self, samples: int) -> Iterator[Export]:
        structure = self.model()
        supports = _supports(structure)
        shakings = self.shakings(supports)
        fields = self.fields(shakings, supports, _resonances(self._modes(structure), supports, shakings))[0]
        parts = [
            (field, shakings[axis].scale, [f"support {i + 1} {axis}" for i in shakings[axis].supports])
            for axis, field in fields.items()
        ]
        return field_exports(parts, samples)

    def input_motions(self) -> dict[str, Motion]:
        found: dict[str, Motion] = {}
        for axis, own in self.shakings(_supports(self.model())).items():
            if all(motion is own.motions[0] for motion in own.motions):
                found[f"every support, along {axis}"] = own.motions[0]
            else:
                found |= {f"support {i + 1}, along {axis}": motion for i, motion in zip(own.supports, own.motions)}
        return found

    def _rules(
        self,
        analysis: MultiSupport,
        shaking: Shaking,
        field: GroundField | RecordedField,
        supports: int,
        outcome: Outcome,
    ) -> dict[str, FloatArray]:
        """One direction's peaks by each spectral rule, and what Berrah's rule says of each mode."""
        frequency, damping = analysis.modes.frequency, analysis.modes.damping
        if isinstance(field, GroundField):
            grounds, moved = field.grounds, field.displacements(analysis.ground_peaks)
        else:
            grounds = [Ground(motion, analysis.peaks) for motion in shaking.motions]
            moved = np.abs(field.displacements).max(axis=1)
        spectra = {own: Ordinates(own, shaking.scale) for own in grounds}
        values = {key: spectrum(2 * np.pi / frequency, damping) / frequency**2 for key, spectrum in spectra.items()}
        for spectrum in spectra.values():
            spectrum.report(outcome)
            structural.warn_of_simulated_record(outcome, spectrum.ground, analysis.modes, *analysis.loads.T)
        ordinates = np.column_stack([values[own] for own in grounds])
        modified = analysis.modified_spectrum(ordinates, equivalent_duration=self.equivalent_duration)
        ground = np.full(supports, np.nan)
        ground[shaking.supports] = shaking.scale * moved
        per_unit = ratio(frequency**2, np.abs(analysis.uniform_participation))
        return {
            "uniform": analysis.uniform(ordinates, white_noise=self.uniform_correlation == "white_noise"),
            "berrah": analysis.berrah(modified),
            "msrs": analysis.msrs(ordinates, ground[shaking.supports]),
            "ground": ground,
        } | dict(
            zip(
                _BERRAH,
                (modified.correction, modified.peak * per_unit, modified.deviation * per_unit, modified.correlation),
            )
        )

    def _stepped(self, analyses: list[MultiSupport], shakings: list[Shaking], suites: list[FieldSuite]) -> FloatArray:
        """(sample, part, response) peaks, with all directions acting together."""
        first, samples = analyses[0], zip(*(suite.histories() for suite in suites))
        histories = ((np.vstack([a for a, _ in sample]), np.vstack([u for _, u in sample])) for sample in samples)
        loads, static = (
            np.hstack([getattr(own, name) * shaking.scale for own, shaking in zip(analyses, shakings)])
            for name in ("loads", "static")
        )
        drags = [0 * own.loads if own.dashpot_loads is None else own.dashpot_loads for own in analyses]
        drag = np.hstack([own * shaking.scale for own, shaking in zip(drags, shakings)])
        stepping = suites[0].time_step, 40 if isinstance(first.field, RecordedField) else 10
        return time_history_peaks(
            first.modes, loads, first.rows, static, histories, *stepping, drag if drag.any() else None
        )

    def _mode_count(self, structure: Structure) -> int:
        available = structure.max_modes or structure.size
        usual = 4 * (len(_supports(structure).positions) - 1) if isinstance(self.structure, Bridge) else available
        return min(self.modes or usual, available)

    def _modes(self, structure: Structure) -> Modes:
        rule = self.structure.damping_rule()
        modes = solve_modes(structure, rule)
        rule, modes = rule.anchored(modes.frequency), modes.take(modes.first(self._mode_count(structure)))
        if not self.residual_modes:
            return modes
        supports = _supports(structure)
        # A dashpot's load is weighed against the inertia at the first frequency.
        drag = [] if supports.dashpot_loads is None else [supports.dashpot_loads / modes.frequency[0]]
        return with_residual_modes(modes, structure, rule, np.hstack([supports.loads, *drag]))

    def _approaches_and_parts(self, shakings: dict[str, Shaking]) -> tuple[list[str], list[str]]:
        recorded = next(iter(shakings.values())).recorded
        approaches = chosen(self.approaches, [*_SPECTRAL, *["time_history"] * recorded])
        if _STEPPED[not recorded] in approaches:
            raise SettingError(
                "approaches", "`monte_carlo` is for simulated motions, and `time_history` for records. Swap it."
            )
        if all(map(self.bounded, shakings.values())):
            return approaches, chosen(self.parts, PARTS)
        if set(self.parts or ()) - {"dynamic"} or (self.parts is None and "msrs" in (self.approaches or ())):
            raise SettingError(
                "parts" if self.parts else "approaches",
                "a pseudo-static part needs a finite ground displacement, and this motion's is unbounded. Use "
                "clough_penzien, give a design spectrum its `ground_displacement`, or set `parts: [dynamic]`.",
            )
        return approaches, ["dynamic"]


def _analysis(
    modes: Modes,
    supports: Supports,
    columns: IntArray,
    rows: FloatArray,
    static: FloatArray,
    field: Field,
    peaks: PeakModel,
) -> MultiSupport:
    """The analysis for one direction, which moves the supports' degrees of freedom `columns`."""
    loads, dashpots = supports.loads[:, columns], supports.dashpot_loads
    dashpots = dashpots[:, columns] if dashpots is not None and dashpots[:, columns].any() else None
    aligned = align_repeated(modes, loads.sum(axis=1), *loads.T)
    return MultiSupport(aligned, loads, rows, static[:, columns], field, peaks, dashpots)


def _resonances(modes: Modes, supports: Supports, shakings: dict[str, Shaking]) -> dict[str, Resonances]:
    """Each support counts by itself, since antisymmetric modes matter too."""
    return {axis: structural.resonances_of(modes, *supports.loads[:, own.columns].T) for axis, own in shakings.items()}


def _supports(structure: Structure) -> Supports:
    if structure.supports is None:
        raise SettingError(
            "structure",
            "it stands on one base. Use `bridge`, `shear_frame`, `opensees`, or `matrices` with `supports`.",
        )
    return structure.supports
