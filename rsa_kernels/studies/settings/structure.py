"""What the settings of every structure share: damping, scale factors and mass offsets."""

from typing import Annotated, ClassVar, TypeVar

import numpy as np

from rsa_kernels._arrays import IntArray, expand
from rsa_kernels.dynamics.modes import Damping
from rsa_kernels.errors import SettingError
from rsa_kernels.structures.floors import shift_mass
from rsa_kernels.structures.model import Structure, scale
from rsa_kernels.structures.plausibility import implausible
from rsa_kernels.studies.settings.dashpots import check_massless_dashpots, dashpot_remarks
from rsa_kernels.studies.settings.values import (
    Choice,
    DampingRatio,
    Factor,
    Position,
    Seconds,
    Settings,
    Whole,
    setting,
)

MAX_STOREYS = 200
Storeys = Annotated[int, Whole(1, MAX_STOREYS)]
ModeNumber = Annotated[int, Whole(1, 5000)]
#: Settings that act on the structure after it is assembled.
ADJUSTMENTS = ("damping", "mass_scale", "stiffness_scale", "mass_offset_x", "mass_offset_y")
_Item = TypeVar("_Item")


class StructureSettings(Settings):
    damping: DampingRatio = setting(0.05, "Fraction of critical; `damping_model` says in which modes.")
    damping_model: Annotated[str, Choice("modal", "stiffness_proportional", "rayleigh", "dashpots")] = setting(
        "modal", "In every mode; in mode 1; in two modes; or by dashpots, which may couple the modes."
    )
    rayleigh_modes: tuple[ModeNumber, ModeNumber] = setting((1, 3), "The modes in which `rayleigh` gives `damping`.")
    rayleigh_periods: tuple[Seconds, Seconds] | None = setting(None, "Two periods, in place of those modes.")
    mass_scale: Factor = setting(1.0, "A factor on every mass.")
    stiffness_scale: Factor = setting(1.0, "A factor on every stiffness.")

    #: The settings that may be arrays, so that a block of points is one call.
    BATCHED: ClassVar[tuple[str, ...]] = ("damping",)

    def batched(self) -> set[str]:
        """Those, and any that depend on this structure. A list may be an array if its first item may."""
        return set(self.BATCHED)

    def forms(self) -> IntArray:
        """For each point of a batch, a number that it shares with those that are solved by the very same steps.

        It is negative where the point must be built alone, as it may be refused or adjusted.
        """
        return np.array(0)

    def forms_at_once(self) -> int:
        return 100_000

    def build(self) -> Structure:
        structure = scale(self._assembled(), self.mass_scale, self.stiffness_scale)
        return self._with_dashpots(structure) if self.damping_model == "dashpots" else structure

    def damping_rule(self) -> Damping:
        return Damping(self.damping_model, self.damping, self.rayleigh_modes, self.rayleigh_periods)

    def remarks(self) -> list[str]:
        structure = self.build()
        if not np.all(structure.possible):
            return super().remarks()
        found = implausible(structure, period_stated=self.states_period())
        if structure.dashpots is not None and (source := self._dashpot_source()):
            found += [f"{source}: {remark}" for remark in dashpot_remarks(structure)]
        return super().remarks() + found

    def states_period(self) -> bool:
        return getattr(self, "period", None) is not None

    def _dashpot_source(self) -> str | None:
        """What gives the dashpots, where `damping` does not."""
        return None

    def storey_names(self) -> tuple[str, ...]:
        """Lowest first, where the model names its storeys."""
        floors = self._assembled().floors
        return floors.names if floors else ()

    def _assembled(self) -> Structure:
        raise NotImplementedError

    def _with_dashpots(self, structure: Structure) -> Structure:
        return structure

    def _only_for_dashpots(self, name: str, given: bool) -> None:
        if given and self.damping_model != "dashpots":
            raise SettingError(name, "it has no effect under this damping model. Set `damping_model: dashpots`.")


class FloorSettings(StructureSettings):
    mass_offset_x: Position = setting(0.0, "Moves every centre of mass along x. Responses keep their places.")
    mass_offset_y: Position = setting(0.0, "Likewise along y.")

    def forms(self) -> IntArray:
        return (np.asarray(self.mass_offset_x) != 0) + 2 * (np.asarray(self.mass_offset_y) != 0)

    def build(self) -> Structure:
        structure = super().build()
        for shaking, offset in (("y", self.mass_offset_x), ("x", self.mass_offset_y)):
            if np.any(offset):
                structure = shift_mass(structure, shaking, expand(offset))
        if structure.massless and structure.dashpots is not None:
            check_massless_dashpots(structure)
        return structure


def one_each(values: list[_Item], count: int, path: str | tuple[str | int, ...], what: str) -> list[_Item]:
    """A list with one value for each of `count` things, for which a single value may stand."""
    if len(values) not in (1, count):
        raise SettingError(path, f"it has {len(values)} values for {count} {what}. Give one, or one for each.")
    return values * (count // len(values))
