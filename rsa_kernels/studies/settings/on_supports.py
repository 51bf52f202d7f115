"""Settings for structures on several supports."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from rsa_kernels._arrays import FloatArray, diagonal, expand
from rsa_kernels.dynamics.modes import Damping
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.structures import on_supports
from rsa_kernels.structures.buildings import from_storeys, to_storeys
from rsa_kernels.structures.foundations import Footings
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
    Settings,
    Whole,
    remembered,
    setting,
)

MAX_SUPPORTS = 101
_MODES_PER_SPAN = 10
Spring = Annotated[float, Number("N/m", above=0)]


class Foundation(Settings):
    """A footing beneath each support, on a spring and a dashpot. Each takes one value, or one for each support."""

    mass: Annotated[list[Mass], ONE_OR_MANY] = setting(REQUIRED, "Of the footing, with any soil that moves with it.")
    stiffness: Annotated[list[Spring], ONE_OR_MANY] = setting(REQUIRED, "Of the soil, along the shaking.")
    dashpot: Annotated[list[Annotated[float, Number("N s/m", least=0)]], ONE_OR_MANY] = setting(
        [0.0], "Radiation damping. It adds to the structure's `damping`."
    )

    def footings(self, supports: int) -> Footings:
        names = ("mass", "stiffness", "dashpot")
        return Footings(*(np.array(one_each(getattr(self, n), supports, ("foundation", n), "supports")) for n in names))


_FOUNDATION = "Flexible ground, for `multi_support`. `period` stays that on rigid ground."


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
    foundation: Foundation | None = setting(None, _FOUNDATION)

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
        footings = self.foundation.footings(len(positions)) if self.foundation else None
        frame = on_supports.shear_frame(mass, np.outer(used, shares / shares.sum()), positions, footings)
        return frame, rigid_remarks(used != storeys)

    def _with_dashpots(self, structure: Structure) -> Structure:
        if self.foundation:
            raise SettingError("damping_model", "storey dashpots do not go with a `foundation`. Choose another model.")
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
    foundation: Foundation | None = setting(None, _FOUNDATION)
    along_deck: bool = setting(False, "Add `deck_displacement` and `deck_moment` at 16 stations to a span.")

    def damping_rule(self) -> Damping:
        rule = super().damping_rule()
        return replace(rule, model="mass_proportional") if rule.model == "dashpots" else rule

    @remembered(*ADJUSTMENTS)
    def _assembled(self) -> Structure:
        self.one_of("period", "flexural_rigidity")
        if isinstance(self.spans, list) == (self.separation is not None):
            raise SettingError("separation", "give either a count of `spans` with `separation`, or a list of lengths.")
        lengths = self._lengths()
        if not 0 < len(lengths) < MAX_SUPPORTS:
            raise SettingError("spans", f"it lists {len(lengths)} spans. The limits are 1 and {MAX_SUPPORTS - 1}.")
        rigidity, possible = (self.flexural_rigidity, True) if self.flexural_rigidity else self._rigidity()
        model = on_supports.bridge(
            lengths,
            self.mass_per_length,
            rigidity,
            continuous=self.continuous,
            pier_stiffness=self._piers(len(lengths)),
            footings=self.foundation.footings(len(lengths) + 1) if self.foundation else None,
            along_deck=self.along_deck,
        )
        return replace(model, max_modes=_MODES_PER_SPAN * len(lengths), possible=np.array(possible))

    @remembered(*ADJUSTMENTS, "foundation", "along_deck")
    def _rigidity(self) -> tuple[float, bool]:
        lengths = self._lengths()
        return on_supports.rigidity_for_period(
            lengths,
            self.mass_per_length,
            self.period or 0.0,
            continuous=self.continuous,
            pier_stiffness=self._piers(len(lengths)),
        )

    def _lengths(self) -> FloatArray:
        return np.array(self.spans if isinstance(self.spans, list) else [self.separation] * self.spans)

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
