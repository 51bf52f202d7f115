"""Settings for structures on several supports."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from rsa_kernels._arrays import FloatArray, diagonal, expand
from rsa_kernels.dynamics.modes import Damping
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.structures import on_supports
from rsa_kernels.structures.buildings import from_storeys, to_storeys
from rsa_kernels.structures.model import Structure
from rsa_kernels.structures.rigid import rigid_remarks, softened
from rsa_kernels.studies.settings.structure import ADJUSTMENTS, Storeys, StructureSettings, one_each
from rsa_kernels.studies.settings.values import (
    ONE_OR_MANY,
    REQUIRED,
    Distance,
    Factor,
    Length,
    Mass,
    Number,
    Seconds,
    Whole,
    remembered,
    setting,
)

MAX_SUPPORTS = 101
_MODES_PER_SPAN = 10
Spring = Annotated[float, Number("N/m", above=0)]


class ShearFrame(StructureSettings):
    """Rigid girders on column lines that each stand on their own support."""

    type: Literal["shear_frame"]
    storeys: Storeys = setting(1, "How many.")
    bays: Annotated[int, Whole(1, MAX_SUPPORTS - 1)] = setting(1, "How many.")
    separation: Annotated[list[Distance], ONE_OR_MANY] = setting(REQUIRED, "Between supports: one value, or one a bay.")
    floor_mass: Annotated[list[Mass], ONE_OR_MANY] = setting(REQUIRED, "One value, or one a floor, lowest first.")
    period: Seconds | None = setting(None, "The fundamental period, with equally stiff storeys.")
    storey_stiffness: Annotated[list[Spring], ONE_OR_MANY] | None = setting(
        None, "Of all columns together, in place of `period`: one value, or one a storey."
    )
    column_shares: Annotated[list[Factor], ONE_OR_MANY] = setting([1.0], "The column lines' relative stiffnesses.")

    def remarks(self) -> list[str]:
        return self._read()[1] + super().remarks()

    def _assembled(self) -> Structure:
        return self._read()[0]

    @remembered(*ADJUSTMENTS)
    def _read(self) -> tuple[Structure, list[str]]:
        self.one_of("period", "storey_stiffness")
        mass = np.array(one_each(self.floor_mass, self.storeys, "floor_mass", "floors"))
        shares = np.array(one_each(self.column_shares, self.bays + 1, "column_shares", "column lines"))
        positions = np.cumsum([0.0, *one_each(self.separation, self.bays, "separation", "bays")])
        storeys = np.array(one_each(self.storey_stiffness or [1.0], self.storeys, "storey_stiffness", "storeys"))
        if self.period:
            lowest = np.linalg.eigvalsh(from_storeys(expand(storeys, 2)) / np.sqrt(np.outer(mass, mass)))[0]
            storeys = storeys * (2 * np.pi / self.period) ** 2 / lowest
        with placed("storey_stiffness"):  # The lowest storey keeps its own, which its supports' movements strain.
            used = np.r_[storeys[0], softened(expand(storeys), mass.sum())[1:, 0]]
        frame = on_supports.shear_frame(mass, np.outer(used, shares / shares.sum()), positions)
        return frame, rigid_remarks(used != storeys)

    def _with_dashpots(self, structure: Structure) -> Structure:
        critical = 2 * np.sqrt(to_storeys(structure.stiffness, 1) * expand(diagonal(structure.mass), 2))
        return replace(structure, dashpots=from_storeys(critical * expand(self.damping, 3)))


class Bridge(StructureSettings):
    """A uniform deck bending across its axis. Its `dashpots` are uniform along it, with `damping` in mode 1."""

    type: Literal["bridge"]
    spans: Annotated[int, Whole(1, MAX_SUPPORTS - 1)] | list[Length] = setting(
        1, "How many equal spans, or a list of their lengths."
    )
    separation: Length | None = setting(None, "The length of each equal span.")
    mass_per_length: Annotated[float, Number("kg/m", above=0)] = setting(REQUIRED, "Of the deck.")
    period: Seconds | None = setting(None, "The fundamental period, piers included.")
    flexural_rigidity: Annotated[float, Number("N m^2", above=0)] | None = setting(None, "EI, in place of `period`.")
    continuous: bool = setting(True, "False for simply supported spans.")
    pier_stiffness: Annotated[list[Spring | None], ONE_OR_MANY] | None = setting(
        None, "One value for all inner piers, or one for each pier or each support (null is rigid). Rigid by default."
    )

    def damping_rule(self) -> Damping:
        rule = super().damping_rule()
        return replace(rule, model="mass_proportional") if rule.model == "dashpots" else rule

    @remembered(*ADJUSTMENTS)
    def _assembled(self) -> Structure:
        self.one_of("period", "flexural_rigidity")
        if isinstance(self.spans, list) == (self.separation is not None):
            raise SettingError("separation", "give either a count of `spans` with `separation`, or a list of lengths.")
        lengths = np.array(self.spans if isinstance(self.spans, list) else [self.separation] * self.spans)
        if not 0 < len(lengths) < MAX_SUPPORTS:
            raise SettingError("spans", f"it lists {len(lengths)} spans. The limits are 1 and {MAX_SUPPORTS - 1}.")
        build = on_supports.bridge_with_period if self.period else on_supports.bridge
        size = self.period or self.flexural_rigidity or 0.0
        model = build(
            lengths, self.mass_per_length, size, continuous=self.continuous, pier_stiffness=self._piers(len(lengths))
        )
        return replace(model, max_modes=_MODES_PER_SPAN * len(lengths))

    def _piers(self, spans: int) -> FloatArray | None:
        if self.pier_stiffness is None:
            return None
        values = [value or np.inf for value in self.pier_stiffness]
        if len(values) == spans + 1:
            return np.array(values)
        if spans == 1:
            raise SettingError(
                "pier_stiffness", "one span has no inner pier. Give a value for each of its two supports."
            )
        return np.array([np.inf, *one_each(values, spans - 1, "pier_stiffness", "piers"), np.inf])
