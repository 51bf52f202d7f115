"""Settings for buildings with rigid floors."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import PrivateAttr

from rsa_kernels._arrays import (
    Batch,
    BoolArray,
    FloatArray,
    IntArray,
    diagonal,
    diagonal_matrix,
    expand,
    project,
    stack,
)
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.structures import buildings
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.model import Frames, Structure
from rsa_kernels.structures.rigid import is_ordinary, rigid_remarks, softened
from rsa_kernels.structures.storey_files import read_storey_building
from rsa_kernels.studies.settings.column_layout import LetterOrPoints, checked_layout
from rsa_kernels.studies.settings.structure import ADJUSTMENTS, MAX_STOREYS, FloorSettings, Storeys, one_each
from rsa_kernels.studies.settings.values import (
    ONE_OR_MANY,
    REQUIRED,
    Degrees,
    Factor,
    File,
    Hertz,
    Label,
    Length,
    Mass,
    Number,
    Position,
    Ratio,
    Seconds,
    Settings,
    Stiffness,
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


class Floor(Settings):
    """One floor and the storey below it."""

    mass: Mass = setting(REQUIRED, "The floor's mass.")
    height: Length = setting(REQUIRED, "The storey's height.")
    inertia: Annotated[float, Number("kg m^2", least=0)] | None = setting(
        None, "By default a uniform slab's; 0 for none."
    )


class Frame(Settings):
    """A plane frame or wall."""

    name: Label = setting(REQUIRED, "Its label in the results.")
    angle: Degrees = setting(REQUIRED, "Of its plane, from x.")
    through: tuple[Position, Position] = setting(REQUIRED, "A point of its plane, from the centre of mass.")
    stiffness: Annotated[list[Stiffness], ONE_OR_MANY] | None = setting(None, "Per storey, lowest first; 0 if absent.")
    stiffness_matrix: list[list[Annotated[float, Number("N/m")]]] | None = setting(
        None, "Floor forces per unit floor displacement, in place of `stiffness`."
    )
    dashpots: Annotated[list[Annotated[float, Number("N s/m", least=0)]], ONE_OR_MANY] | None = setting(
        None, "Per storey. If any frame has them, they are all the damping of the `dashpots` model."
    )

    def by_drift(self, storeys: int) -> FloatArray:
        """(..., storey, storey): storey shear per unit storey drift."""
        self.one_of("stiffness", "stiffness_matrix")
        if self.stiffness_matrix is None:
            given: Any = self.stiffness  # In a batch, the list or any of its items may be an array.
            values = list(given.reshape(len(given), -1).T) if isinstance(given, np.ndarray) else given or []
            return diagonal_matrix(stack(one_each(values, storeys, "stiffness", "storeys"), -1))
        if [len(row) for row in self.stiffness_matrix] != [storeys] * storeys:
            raise SettingError("stiffness_matrix", f"it is not {storeys} by {storeys}. Give a row for each floor.")
        matrix = np.array(self.stiffness_matrix)
        if np.abs(matrix - matrix.T).max() > 1e-6 * np.abs(matrix).max():
            raise SettingError("stiffness_matrix", "it is not symmetric. Check its entries.")
        if np.linalg.eigvalsh(matrix)[0] < -1e-9 * np.abs(matrix).max():
            raise SettingError("stiffness_matrix", "it has a negative stiffness. Check its signs.")
        return project((matrix + matrix.T) / 2, np.tri(storeys))


class FrameBuilding(BuildingSettings):
    """Rigid floors on plane frames at any angle."""

    type: Literal["frame_building"]
    plan: tuple[Length, Length] = setting(REQUIRED, "bx and by.")
    floors: list[Floor] = setting(REQUIRED, "Lowest first.", min_length=1, max_length=MAX_STOREYS)
    frames: list[Frame] = setting(REQUIRED, "At least three.", min_length=1, max_length=200)

    def remarks(self) -> list[str]:
        stated = self._stated()
        return rigid_remarks((self._softened(stated) != stated).any(axis=(0, 2))) + super().remarks()

    def batched(self) -> set[str]:
        found, stated = super().batched(), self._stated()
        if not self._is_ordinary(stated):
            return found
        floors = range(len(self.floors))
        for index, frame in enumerate(self.frames):
            if frame.stiffness:
                found |= {f"frames.{index}.stiffness", *(f"frames.{index}.stiffness.{storey}" for storey in floors)}
        names = ("mass", "height") if self._lacks_inertia() else ("mass", "height", "inertia")
        return found | {f"floors.{index}.{name}" for index in floors for name in names}

    def forms(self) -> IntArray:
        frames = self._frames(self._stated())
        blocks = buildings.storey_blocks(frames.geometry, diagonal(frames.stiffness))
        coupled = np.dot(blocks[..., (0, 0, 1), (1, 2, 2)].any(axis=-2), (4, 8, 16))
        usual = self._is_ordinary(frames.stiffness) & ~buildings.is_mechanism(frames)
        return np.where(usual, super().forms() + coupled, -1)

    def forms_at_once(self) -> int:
        return max(1, 2_000_000 // ((len(self.frames) + 9) * len(self.floors) ** 2))

    def _lacks_inertia(self) -> bool:
        return any(floor.inertia == 0 for floor in self.floors)

    def storey_names(self) -> tuple[str, ...]:
        return ()

    def _dashpot_source(self) -> str | None:
        return "the frames' `dashpots`" if any(frame.dashpots for frame in self.frames) else None

    def _stated(self) -> FloatArray:
        """(..., frame, storey, storey): each frame's storey shear per unit drift."""
        names, matrices = [frame.name for frame in self.frames], []
        for index, frame in enumerate(self.frames):
            with placed("frames", index):
                if frame.name in names[:index]:
                    raise SettingError("name", f"another frame is called '{frame.name}'. Rename one.")
                matrices.append(frame.by_drift(len(self.floors)))
                self._only_for_dashpots("dashpots", frame.dashpots is not None)
        return stack(matrices, -3)

    def _by_storey(self) -> BoolArray:
        """Only storey stiffnesses can be told apart as rigid; a full matrix stays as it is."""
        return np.array([frame.stiffness_matrix is None for frame in self.frames])

    def _is_ordinary(self, stated: FloatArray) -> BoolArray:
        return is_ordinary(diagonal(stated)[..., self._by_storey(), :].mT)

    def _softened(self, stated: FloatArray) -> FloatArray:
        """A batch of stiffnesses holds only ordinary points: see `forms`."""
        if self._is_ordinary(stated).all():
            return stated
        by_storey, found = self._by_storey(), stated.copy()
        with placed("frames"):
            storeys = softened(diagonal(stated[by_storey]).T, sum(floor.mass for floor in self.floors))
        found[by_storey] = diagonal_matrix(storeys.T)
        return found

    def _frames(self, stiffness: FloatArray) -> Frames:
        geometry = np.array([buildings.frame_geometry(frame.angle, frame.through) for frame in self.frames])
        return Frames(tuple(frame.name for frame in self.frames), geometry, stiffness)

    def _assembled(self) -> Structure:
        slab = (self.plan[0] ** 2 + self.plan[1] ** 2) / 12
        floors: list[Any] = [(f.mass, f.mass * slab if f.inertia is None else f.inertia, f.height) for f in self.floors]
        mass, inertia, height = (stack(list(own), -1) for own in zip(*floors))
        frames = self._frames(self._softened(self._stated()))
        return buildings.frame_building(mass, inertia, height, np.tile(self.plan, (len(floors), 1)), frames)

    def _with_dashpots(self, structure: Structure) -> Structure:
        if not any(frame.dashpots for frame in self.frames):
            if any(frame.stiffness_matrix for frame in self.frames):
                raise SettingError("damping_model", "frames with a full matrix need their own `dashpots`. Give them.")
            return super()._with_dashpots(structure)
        each = [
            np.diag(one_each(frame.dashpots or [0.0], len(self.floors), ("frames", index, "dashpots"), "storeys"))
            for index, frame in enumerate(self.frames)
        ]
        assert structure.frames is not None
        return replace(
            structure, dashpots=buildings.from_frames(structure.frames.geometry, np.array(each)), uncoupled=()
        )
