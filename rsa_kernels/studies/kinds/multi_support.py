"""The kind `multi_support`: a bridge or long building whose supports move differently."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np

from rsa_kernels._arrays import expand, mean_and_error
from rsa_kernels.dynamics.modes import Modes
from rsa_kernels.errors import SettingError
from rsa_kernels.methods.multi_support import PARTS
from rsa_kernels.motion.conversion import Motion, PeakModel
from rsa_kernels.motion.ground import Resonances
from rsa_kernels.motion.ground_field import GroundField
from rsa_kernels.motion.wave_fields import RecordedField
from rsa_kernels.structures.model import Labels, Responses, Structure, Supports
from rsa_kernels.studies import structural
from rsa_kernels.studies.base import chosen, spectrum_notes, warn_of_misfit
from rsa_kernels.studies.contract import Caution, Cost, Figure, Flagged, Layout, Outcome, Status, Variable
from rsa_kernels.studies.exports import Export, field_exports
from rsa_kernels.studies.settings.on_supports import Bridge
from rsa_kernels.studies.settings.opensees import OpenSees
from rsa_kernels.studies.settings.solved import Need
from rsa_kernels.studies.settings.structure import ModeNumber
from rsa_kernels.studies.settings.values import ONE_OR_MANY, Choice, Samples, setting
from rsa_kernels.studies.support_analysis import Subject, SupportAnalysis
from rsa_kernels.studies.support_costs import support_cost
from rsa_kernels.studies.support_modes import support_modes, supports_of
from rsa_kernels.studies.support_motions import Shaking, SupportMotions

_USUAL = ("uniform", "berrah", "msrs", "random_vibration")
_SPECTRAL = (*_USUAL, "peak_msrs", "mean_motion")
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
_ALONG = ("curves", ("station",), "approach", "part")
_MAX_MODES = 600


class MultiSupportStudy(structural.WithStructure, SupportMotions):
    """Peak responses of a structure on several supports, by each rule and exactly."""

    kind: Literal["multi_support"]
    approaches: Annotated[list[Annotated[str, Choice(*_SPECTRAL, *_STEPPED)]], ONE_OR_MANY] | None = setting(
        None, "The first four by default, and `time_history`, which is for recorded support motions.", min_length=1
    )
    parts: Annotated[list[Annotated[str, Choice(*PARTS)]], ONE_OR_MANY] | None = setting(
        None, "All by default, or `dynamic` alone if the ground displacement is unbounded.", min_length=1
    )
    modes: ModeNumber | None = setting(None, "How many; all by default, or for a bridge four a span and one a footing.")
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
        "“msrs” has both parts and their cross terms, and “peak_msrs” also gives each response its own peak factor. "
        "“random_vibration” is the exact rms times the response's own peak factor. “mean_motion” is the same with the "
        "dynamic part driven by the supports' mean motion alone. "
        "“monte_carlo” or “time_history” steps through simulated or recorded support motions."
    )
    REFERENCE: ClassVar[str] = (
        "M. K. Berrah, Modified response spectrum model for the design of structures subjected to spatially varying "
        "seismic excitations, PhD thesis, 1989; Der Kiureghian and Neuenhofer (1992) for MSRS."
    )
    FIGURES: ClassVar[tuple[Figure, ...]] = (
        Figure("displacement", "Displacement", "displacement", "curves", _WAVES[::-1], "approach", "part"),
        Figure("reaction", "Support reactions", "reaction", "curves", ("support",), "approach", "part"),
        Figure("along_deck", "Displacement along the deck", "deck_displacement", *_ALONG),
        Figure("moment_along_deck", "Bending moment along the deck", "deck_moment", *_ALONG),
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
        shakings, count = self.shakings(supports_of(structure)), self._mode_count(structure)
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
        shakings = self.shakings(supports_of(self.model()))
        if self.parts or all(map(self.bounded, shakings.values())):
            return super().remarks()
        return [
            *super().remarks(),
            "the ground displacement is unbounded, so only the dynamic part is computed. "
            "The pseudo-static part is often the larger: use clough_penzien to get it.",
        ]

    def cost(self, layout: Layout) -> Cost:
        structure = self.model()
        count, coupled = self._mode_count(structure), structure.dashpots is not None
        return support_cost(self, structure, layout, count, self.structure.damping, coupled=coupled)

    def compute(self, layout: Layout) -> Outcome:
        structure = self.model()
        supports, found = supports_of(structure), structural.narrowed(structure.responses, layout)
        shakings, count = self.shakings(supports), self._mode_count(structure)
        (approaches, parts), modes = self._approaches_and_parts(shakings), self._modes(structure)
        outcome, kept = structural.begun(structure, modes), [PARTS.index(part) for part in parts]
        structural.flag_unless_stationary(outcome, modes, *(m for own in shakings.values() for m in own.motions))
        if outcome.status:
            raise Flagged(Status(int(outcome.status)))
        analysis = self._analysis(modes, supports, shakings, found)
        results = {name: analysis.peaks(name) for name in approaches if name in _SPECTRAL}
        for name in set(approaches) & set(_STEPPED):
            warn_of_misfit(outcome, suites := analysis.suites(self.samples), [name])
            results[name], error = mean_and_error(analysis.stepped(suites))
            outcome.values |= structural.named(found, error[kept], "_standard_error")
        outcome.values |= structural.named(found, structural.by_approach(results, approaches, 2)[:, kept])
        outcome.values |= structural.named(found, np.sqrt(analysis.moments[0, kept]), "_rms")
        outcome.values["circular_frequency"] = modes.frequency[:count]
        outcome.values["ground_displacement_used"] = analysis.ground_displacements(len(supports.positions))
        if set(_BERRAH) & set(layout.variables):
            *by_mode, correlation = (values[:, :count] for values in analysis.modal_values())
            outcome.values |= dict(zip(_BERRAH, (*by_mode, correlation[..., :count])))
        outcome.caution(~modes.classical, Caution.damping_diagonalised)
        outcome.caution(np.isnan(analysis.moments[0, kept]).any(), Caution.approach_undefined)
        _warn_of_ground(outcome, analysis, displaced=parts != ["dynamic"])
        for axis in shakings:
            structural.warn_of_missing_mass(outcome, structure, modes, axis)
            # Ritz vectors hold the rest of the mass, but are no substitute for the modes that carry most of it.
            held = structural.mass_ratios(structure, modes, axis)
            outcome.caution(held[modes.first(count)].sum() < held.sum() / 2, Caution.low_effective_mass)
        return outcome

    def simulated_motions(self, samples: int) -> Iterator[Export]:
        structure = self.model()
        shakings = self.shakings(supports := supports_of(structure))
        fields, joint, _ = self._grounds(self._modes(structure), supports, shakings)
        scales = [np.full((len(own.supports), 1), own.scale) for own in shakings.values()]
        names = [[f"support {i + 1} {axis}" for i in own.supports] for axis, own in shakings.items()]
        if joint:
            return field_exports([(joint, np.vstack(scales), [name for own in names for name in own])], samples)
        return field_exports(list(zip(fields, scales, names)), samples)

    def input_motions(self) -> dict[str, Motion]:
        found: dict[str, Motion] = {}
        for axis, own in self.shakings(supports_of(self.model())).items():
            if all(motion is own.motions[0] for motion in own.motions):
                found[f"every support, along {axis}"] = own.motions[0]
            else:
                found |= {f"support {i + 1}, along {axis}": motion for i, motion in zip(own.supports, own.motions)}
        return found

    def _analysis(
        self, modes: Modes, supports: Supports, shakings: dict[str, Shaking], found: Responses
    ) -> SupportAnalysis:
        (fields, joint, peaks), each = self._grounds(modes, supports, shakings), list(shakings.values())
        rows = found.rows * expand(structural.displacement_factors(found, each[0].motions[0]))
        subject = Subject(modes, supports, rows, found.pseudo_static, peaks)
        return SupportAnalysis(
            [subject.driven([own], field) for own, field in zip(each, fields)],
            subject.driven(each, joint) if joint else None,
            self.correlation(shakings),
            self.equivalent_duration,
            self.uniform_correlation == "white_noise",
        )

    def _grounds(
        self, modes: Modes, supports: Supports, shakings: dict[str, Shaking]
    ) -> tuple[list[GroundField | RecordedField], GroundField | None, PeakModel]:
        """Each direction's field, the one of all if they are correlated, and the peak model that they share."""

        def resonances(*driving: Shaking) -> Resonances:
            """Each support counts by itself, since antisymmetric modes matter too."""
            return structural.resonances_of(modes, *(supports.loads[:, i] for own in driving for i in own.columns))

        fields, peaks = self.fields(shakings, supports, {axis: resonances(own) for axis, own in shakings.items()})
        return list(fields.values()), self.joint_field(shakings, fields, resonances(*shakings.values())), peaks

    @property
    def _founded(self) -> bool:
        return getattr(self.structure, "foundation", None) is not None

    def _mode_count(self, structure: Structure) -> int:
        available, supports = structure.max_modes or structure.size, len(supports_of(structure).positions)
        usual = 4 * (supports - 1) + self._founded * supports if isinstance(self.structure, Bridge) else available
        return min(self.modes or usual, available)

    def _modes(self, structure: Structure) -> Modes:
        rule, count = self.structure.damping_rule(), self._mode_count(structure)
        return support_modes(structure, rule, count, residual=self.residual_modes, founded=self._founded)

    def _approaches_and_parts(self, shakings: dict[str, Shaking]) -> tuple[list[str], list[str]]:
        recorded = next(iter(shakings.values())).recorded
        approaches = chosen(self.approaches, [*_USUAL, *["time_history"] * recorded])
        if _STEPPED[not recorded] in approaches:
            raise SettingError(
                "approaches", "`monte_carlo` is for simulated motions, and `time_history` for records. Swap it."
            )
        if all(map(self.bounded, shakings.values())):
            return approaches, chosen(self.parts, PARTS)
        if set(self.parts or ()) - {"dynamic"} or (
            self.parts is None and {"msrs", "peak_msrs"} & set(self.approaches or ())
        ):
            raise SettingError(
                "parts" if self.parts else "approaches",
                "a pseudo-static part needs a finite ground displacement, and this motion's is unbounded. Use "
                "clough_penzien, give a design spectrum its `ground_displacement`, or set `parts: [dynamic]`.",
            )
        return approaches, ["dynamic"]


def _warn_of_ground(outcome: Outcome, analysis: SupportAnalysis, *, displaced: bool) -> None:
    for own in analysis.directions:
        own.report(outcome)
        dragged = own.analysis.dashpot_loads is not None
        outcome.caution(dragged, Caution.support_dashpots_ignored, ["berrah", "msrs", "peak_msrs"])
        if isinstance(own.field, GroundField):
            outcome.caution(own.field.power_misses, Caution.suite_misfit, ["random_vibration", "mean_motion"])
            outcome.caution(displaced and own.field.contradicts_displacement, Caution.ground_displacement_misfit)
