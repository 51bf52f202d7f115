"""Settings for buildings with rigid floors."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import PrivateAttr

from rsa_kernels._arrays import (
    Batch,
    expand,
)
from rsa_kernels.errors import SettingError
from rsa_kernels.structures import buildings
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.model import Structure
from rsa_kernels.structures.storey_files import read_storey_building
from rsa_kernels.studies.settings.column_layout import LetterOrPoints, checked_layout
from rsa_kernels.studies.settings.structure import ADJUSTMENTS, MAX_STOREYS, FloorSettings, Storeys
from rsa_kernels.studies.settings.values import (
    REQUIRED,
    Factor,
    File,
    Hertz,
    Length,
    Mass,
    Number,
    Ratio,
    Seconds,
    remembered,
    setting,
)


class BuildingSettings(FloorSettings):
    torsional_dashpot_ratio: Factor | None = setting(
        None, "ψ: a storey's dashpot in twist over r² times that in y. By default damping follows stiffness."
    )

    BATCHED: ClassVar[tuple[str, ...]] = ("damping", "mass_scale", "stiffness_scale", "torsional_dashpot_ratio")

    def batched(self) -> set[str]:
        return super().batched() | (set() if self._lacks_inertia() else {"mass_offset_x", "mass_offset_y"})

    def _lacks_inertia(self) -> bool:
        return False

    def _with_dashpots(self, structure: Structure) -> Structure:
        if self.torsional_dashpot_ratio is not None and (structure.massless or len(floors_of(structure).axes) < 3):
            raise SettingError("torsional_dashpot_ratio", "it needs floors with rotational inertia. Remove it.")
        return buildings.with_storey_dashpots(structure, self.damping, self.torsional_dashpot_ratio)


class UniformBuilding(BuildingSettings):
    """Equal storeys, with the centre of stiffness at x = +e from the centre of mass."""

    type: Literal["uniform_building"]
    storeys: Storeys = setting(REQUIRED, "How many.")
    plan: tuple[Length, Length] = setting(REQUIRED, "bx and by. The radius of gyration has r² = (bx² + by²)/12.")
    floor_mass: Mass = setting(REQUIRED, "Of each floor.")
    period: Seconds | None = setting(None, "The uncoupled fundamental period in y.")
    storey_frequency: Hertz | None = setting(None, "√(Ky/m)/2π, in place of `period`.")
    eccentricity: Ratio = setting(0.0, "e/r.")
    frequency_ratio: Annotated[float, Number(least=0, most=1000)] | None = setting(
        None, "Ω, with Ω² = Kθ/(r²·Ky) about the centre of mass. It must exceed abs(e/r). Give it or `column_layout`."
    )
    column_layout: LetterOrPoints | None = setting(
        None,
        "Equal columns, from which Ω and ψ follow: their [x, y] from the centre of mass, or a letter of "
        "Ghafory-Ashtiany and Singh's Table 2.1. Their mean x adds to `eccentricity`.",
    )
    x_dashpot_factor: Factor | None = setting(
        None, "With `column_layout`: a column's dashpot per unit stiffness along x, over that along y. 1 by default."
    )
    stiffness_ratio: Factor = setting(1.0, "Kx/Ky.")
    storey_height: Length = setting(3.0, "Of each storey.")
    _instead: tuple[Batch, Batch, Batch | None] | None = PrivateAttr(None)

    BATCHED: ClassVar[tuple[str, ...]] = (
        *BuildingSettings.BATCHED,
        *("floor_mass", "period", "storey_frequency", "eccentricity", "frequency_ratio"),
        *("stiffness_ratio", "storey_height", "x_dashpot_factor"),
    )

    def states_period(self) -> bool:
        return True

    def storey_names(self) -> tuple[str, ...]:
        return ()

    def remarks(self) -> list[str]:
        total = self.ratios()[0]
        if not np.any(self.eccentricity) or np.all(total == self.eccentricity):
            return super().remarks()
        own = np.ravel(total - self.eccentricity)[0]
        return [
            f"The columns stand off centre by e/r = {own:.3g}, and `eccentricity` adds to that.",
            *super().remarks(),
        ]

    def ratios(self) -> tuple[Batch, Batch, Batch | None]:
        """e/r, Ω and ψ, as they are stated or as the columns give them."""
        if self._instead is not None:
            return self._instead
        self.one_of("frequency_ratio", "column_layout")
        self.one_of("torsional_dashpot_ratio", "column_layout", required=False)
        if self.column_layout is None:
            if self.x_dashpot_factor is not None:
                raise SettingError("x_dashpot_factor", "it needs `column_layout`. Give that, or remove it.")
            assert self.frequency_ratio is not None
            return self.eccentricity, self.frequency_ratio, self.torsional_dashpot_ratio
        layout = checked_layout(self.column_layout, self.plan)
        dashpots = self.stiffness_ratio * (1.0 if self.x_dashpot_factor is None else self.x_dashpot_factor)
        return self.eccentricity + layout.x, np.sqrt(layout.twist(self.stiffness_ratio)), layout.twist(dashpots)

    def with_ratios(self, frequency_ratio: Batch, torsional_dashpot_ratio: Batch | None) -> "UniformBuilding":
        """The same building with another Ω and ψ."""
        changed = self.model_copy()
        changed._instead = self.ratios()[0], frequency_ratio, torsional_dashpot_ratio
        return changed

    def _with_dashpots(self, structure: Structure) -> Structure:
        damped = buildings.with_storey_dashpots(structure, self.damping, self.ratios()[2])
        if self.x_dashpot_factor is None:
            return damped
        along_x = np.arange(structure.size) < self.storeys
        return replace(damped, dashpots=damped.dashpots * np.where(along_x, expand(self.x_dashpot_factor, 2), 1.0))

    def _assembled(self) -> Structure:
        self.one_of("period", "storey_frequency")
        if self.period is None:
            frequency = 2 * np.pi * np.asarray(self.storey_frequency)
        else:
            frequency = np.asarray(buildings.storey_frequency_for(self.period, self.storeys))
        ratios = *self.ratios()[:2], self.stiffness_ratio
        return buildings.uniform_building(
            self.storeys, self.plan, self.floor_mass, frequency, *ratios, self.storey_height
        )


class StoreyTable(BuildingSettings):
    """A shear building from a table with a row for each storey."""

    type: Literal["storey_table"]
    file: File = setting(
        REQUIRED,
        "Columns `storey`, `mass`, `kx`, `ky`, `k_theta`, `ex`, `ey`, `height`, `bx`, `by`, "
        "and `radius_of_gyration` or `inertia`. A plane building needs only "
        "`storey`, `mass`, `kx` or `ky`, and `height`.",
    )

    def remarks(self) -> list[str]:
        return self._read()[1] + super().remarks()

    def _lacks_inertia(self) -> bool:
        return bool(self._assembled().massless)

    def _assembled(self) -> Structure:
        return self._read()[0]

    @remembered(*ADJUSTMENTS, "torsional_dashpot_ratio")
    def _read(self) -> tuple[Structure, list[str]]:
        return read_storey_building(self.file, MAX_STOREYS)
