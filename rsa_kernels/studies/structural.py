"""What the kinds that analyse a structure share."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator, model_serializer

from rsa_kernels._arrays import FloatArray, expand, stack
from rsa_kernels.dynamics.modes import Modes, solve_modes
from rsa_kernels.dynamics.quadrature import LEAST_STATIONARY_DAMPING
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.ground import Ground, Resonances, SimulatedRecord
from rsa_kernels.opensees.axes import upright
from rsa_kernels.structures.floors import ACROSS, responses
from rsa_kernels.structures.model import Labels, Responses, Structure
from rsa_kernels.studies.base import OneMotion, Study
from rsa_kernels.studies.contract import Caution, Coordinate, Layout, Outcome, Status, Variable
from rsa_kernels.studies.settings.buildings import StoreyTable, UniformBuilding
from rsa_kernels.studies.settings.frames import FrameBuilding
from rsa_kernels.studies.settings.matrices import Direction, Matrices
from rsa_kernels.studies.settings.modal_tables import ModalTables
from rsa_kernels.studies.settings.on_supports import Bridge, ShearFrame
from rsa_kernels.studies.settings.opensees import OpenSees
from rsa_kernels.studies.settings.solved import Need, SolvedSettings
from rsa_kernels.studies.settings.values import REQUIRED, Choice, Number, setting

AnyStructure = Annotated[
    UniformBuilding | StoreyTable | FrameBuilding | Matrices | OpenSees | ModalTables | ShearFrame | Bridge,
    Field(discriminator="type"),
]
FREQUENCY = Variable(("mode",), "rad s-1", "undamped circular frequency")
OrthogonalRatio = Annotated[float, Number(least=0, most=10)]
#: The least share of the excited mass for which a mode's period must have its spectrum.
_MATTERS = 0.05
#: The same for a mode longer than all those, as a share of the strain energy under a steady acceleration.
_LONGER_MATTERS = 1e-3
_DAMPING = ("damping", "damping_model", "rayleigh_modes", "rayleigh_periods", "torsional_dashpot_ratio")


class WithStructure(Study):
    structure: AnyStructure = setting(REQUIRED, "The structure.")

    def model_post_init(self, context: Any) -> None:
        if isinstance(self.structure, SolvedSettings):
            self.structure.serve(self.need())

    def need(self) -> Need:
        """What a model that is solved beforehand must hold for this study."""
        return Need().of_at_least(getattr(self, "modes", None))

    def model(self) -> Structure:
        with placed("structure"):
            if isinstance(self.structure, ModalTables):
                self.structure.check_kind(getattr(self, "kind", ""))
            return self.structure.build()

    def kept(self, layout: Layout) -> Layout:
        kept = super().kept(layout)
        if "storey" not in kept.labels or not (names := self.structure.storey_names()):
            return kept
        named = Coordinate("storey", {storey: names[storey - 1] for storey in kept.labels["storey"]})
        return replace(kept, coordinates=kept.coordinates | {"storey_name": named})

    def matched_damping(self) -> float:
        """Mode 1's. Where that is not `damping`, rounding it lets neighbouring points share a suite."""
        rule = self.structure.damping_rule()
        elsewhere = rule.model == "rayleigh" and (rule.periods or 1 not in rule.modes)
        if rule.model != "dashpots" and not elsewhere:
            return self.structure.damping
        return float(f"{solve_modes(self.model(), rule).damping[0]:.2g}")

    def structure_batched(self) -> set[str]:
        return {f"structure.{name}" for name in self.structure.batched()}


class Shaken(WithStructure, OneMotion):
    """A structure under uniform shaking."""

    direction: Direction = setting("y", "Of the shaking. Building responses are measured along it.")

    @field_validator("direction")
    @classmethod
    def _as_upright(cls, direction: str, info: Any) -> str:
        """A study file names the model's own axes. Below it, z is always upward."""
        return upright(direction, getattr(info.data.get("structure"), "vertical", None))

    @model_serializer(mode="wrap")
    def _as_written(self, handler: Any, info: Any) -> Any:
        """For a script's model it matters whether `direction` was stated, so it is kept even at its default."""
        data = handler(self)
        if isinstance(self.structure, OpenSees) and "direction" in self.model_fields_set and info.include is None:
            data["direction"] = upright(self.direction, self.structure.vertical)
        return data

    def model(self) -> Structure:
        if getattr(self.structure, "foundation", None):
            raise SettingError(("structure", "foundation"), "only a `multi_support` study takes it. Remove it.")
        return super().model()

    def responses(self, structure: Structure) -> Responses:
        if isinstance(self.structure, OpenSees):
            two_way = getattr(self, "directional_rule", "none") != "none"
            self.structure.check_shaking("direction" in self.model_fields_set, two_way)
        if self.direction not in structure.loads:
            axes = sorted(upright(axis, getattr(self.structure, "vertical", None)) for axis in structure.loads)
            raise SettingError("direction", f"the structure is shaken only along {' or '.join(axes)}. Set that.")
        return structure.responses if self.direction == "z" else responses(structure, self.direction)

    def matched_ground(self, direction: str) -> Ground:
        """The ground model for samples, which are matched at this structure's damping."""
        return self.ground_model(direction).matched_at(self.matched_damping())

    def resonances(self, direction: str | None = None) -> Resonances:
        structure, direction = self.model(), direction or self.direction
        modes = solve_modes(structure, self.structure.damping_rule(), along=direction)
        return resonances_of(modes, structure.loads[direction])

    def kept_responses(self, structure: Structure, layout: Layout) -> Responses:
        return narrowed(self.responses(structure), layout)


class TwoWay(Shaken):
    directional_rule: Annotated[str, Choice("none", "srss", "100_30")] = setting(
        "none", "Add shaking across `direction` by this rule."
    )
    orthogonal_ratio: OrthogonalRatio = setting(1.0, "The factor on that second component.")

    def directions(self, structure: Structure) -> dict[str, float]:
        """Each direction that is shaken, `direction` first, with the factor on its motion."""
        if self.directional_rule == "none":
            return {self.direction: 1.0}
        across = ACROSS.get(self.direction)
        if across is None or across not in structure.loads:
            raise SettingError("directional_rule", "it needs a structure that is shaken along both x and y. Remove it.")
        return {self.direction: 1.0, across: self.orthogonal_ratio}


def narrowed(whole: Responses, layout: Layout) -> Responses:
    names = {family.name for family in whole.families}
    return whole.select(names & layout.families or {whole.families[0].name}, layout.labels)


def response_variables(
    found: Responses,
    suffix: str = "",
    lead: tuple[str, ...] = ("approach",),
    words: str = "peak {}",
    reference: str | None = None,
    unit: str | None = None,
) -> dict[str, Variable]:
    """A variable for each family of responses, with the dimensions `lead` before its own."""
    names = [family.name for family in found.families]
    for name in {name for name in names if names.count(name) > 1}:
        raise SettingError("structure.responses", f"the name '{name}' is taken. Rename that response.")
    return {
        f.name + suffix: Variable((*lead, *f.dims), unit or f.unit, words.format(f.description), f.name, reference)
        for f in found.families
    }


def named(found: Responses, values: FloatArray, suffix: str = "") -> dict[str, FloatArray]:
    """(..., row) values by the name of their variable."""
    return {name + suffix: part for name, part in found.split(values).items()}


def by_approach(values: Mapping[str, FloatArray], approaches: Iterable[str], inner: int = 1) -> FloatArray:
    """Stack the approaches before the last `inner` axes."""
    return stack([values[name] for name in approaches], -1 - inner)


def mode_labels(structure: Structure) -> Labels:
    return {"mode": list(range(1, (structure.max_modes or structure.size) + 1))}


def displacement_factors(found: Responses, motion: Motion) -> FloatArray:
    """For each row: what a reduced spectrum's results are multiplied by."""
    return np.where(found.elastic, 1.0, motion.displacement_factor if isinstance(motion, DesignSpectrum) else 1.0)


def begun(structure: Structure, modes: Modes) -> Outcome:
    """An outcome with the frequencies, and with impossible structures flagged."""
    outcome = Outcome({"circular_frequency": modes.all_frequencies})
    outcome.flag(~structure.possible, Status.impossible_structure)
    outcome.caution(structure.coarse, Caution.few_digits)
    return outcome


def flag_unless_stationary(outcome: Outcome, modes: Modes, *motions: Motion) -> None:
    """Flag modes too lightly damped for a stationary response, or outside a table that stands behind it."""
    outcome.flag((modes.damping < LEAST_STATIONARY_DAMPING).any(axis=-1), Status.too_little_damping)
    for motion in motions:
        if isinstance(motion, DesignSpectrum):
            period = 2 * np.pi / modes.frequency
            outcome.flag(~motion.covers(period).all(axis=-1), Status.outside_spectrum_table)
            outcome.caution((period > motion.stated_to).any(axis=-1), Caution.beyond_stated_spectrum)


def resonances_of(modes: Modes, *loads: FloatArray) -> Resonances:
    """The modes that matter: the most excited one, and each with a twentieth of the mass that the loads excite.

    So do longer ones that are excited, however light: they move a penthouse or a tank further than all the others.
    """
    mass = np.sum([modes.participation(load) ** 2 for load in loads], axis=0)
    matters = mass >= np.minimum(_MATTERS * mass.sum(axis=-1), mass.max(axis=-1))[..., None]
    energy = mass / modes.frequency**2
    longer = np.cumsum(matters, axis=-1) == 0
    matters = matters | (longer & (energy >= _LONGER_MATTERS * energy.sum(axis=-1, keepdims=True)))
    return Resonances(np.where(matters, 2 * np.pi / modes.frequency, np.nan), modes.damping)


def warn_of_simulated_record(outcome: Outcome, ground: Ground, modes: Modes, *loads: FloatArray) -> None:
    """A simulated record is the same for every structure, so it can be checked at its periods but not mended."""
    if isinstance(ground.motion, SimulatedRecord):
        outcome.caution(ground.record_misses(resonances_of(modes, *loads)), Caution.suite_misfit)


def keeps_modes(dotted: str) -> bool:
    """Whether a setting leaves the undamped eigenproblems as they are. Only speed depends on this being right."""
    home, name, *_ = *dotted.split("."), ""
    return name in _DAMPING if home == "structure" else home not in ("accidental_eccentricity", "variation")


def solver_seconds(structure: Structure) -> float:
    """The rough cost of one eigenproblem."""
    if structure.sparse:
        return 2e-6 * structure.size * (structure.max_modes or 1)
    if structure.reduced_modes:  # Its eigenproblems are solved once, and only its modes are handled at each point.
        return 1e-4 + 2e-8 * structure.size * (structure.max_modes or 1) + 1e-10 * structure.size**3
    return 4e-6 + 1.2e-7 * structure.size**2 + 4e-10 * structure.size**3


def batch_size(structure: Structure, rows: int) -> int:
    """Points per call, so that the calls cost little and the arrays stay small."""
    return int(np.clip(600_000 // (structure.size * (structure.size + rows)), 1, 2000))


def with_modes(structure: Structure, count: int | None) -> Structure:
    """Let a structure that finds only its first modes find at least `count`, as far as it has them."""
    if not (count and structure.max_modes and count > structure.max_modes):
        return structure
    return replace(structure, max_modes=min(count, structure.available_modes))


def mass_ratios(structure: Structure, modes: Modes, direction: str) -> FloatArray:
    """Each mode's effective mass over the total."""
    return modes.participation(structure.loads[direction]) ** 2 / expand(structure.total_mass[direction])


def warn_of_missing_mass(
    outcome: Outcome, structure: Structure, modes: Modes, direction: str, count: int | None = None
) -> None:
    """Warn where the first `count` modes (all by default) hold less than 90% of the mass that modes can hold."""
    share = (mass_ratios(structure, modes, direction) * modes.first(count)).sum(axis=-1)
    movable = 1 - structure.support_mass.get(direction, 0) / structure.total_mass[direction]
    outcome.caution(share < 0.9 * movable, Caution.low_effective_mass)
