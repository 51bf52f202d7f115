"""Settings for buildings of rigid floors on plane frames."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np

from rsa_kernels._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    diagonal,
    diagonal_matrix,
    project,
    stack,
)
from rsa_kernels.errors import SettingError, placed
from rsa_kernels.structures import buildings
from rsa_kernels.structures.model import Frames, Structure
from rsa_kernels.structures.rigid import is_ordinary, rigid_remarks, softened
from rsa_kernels.studies.settings.buildings import BuildingSettings
from rsa_kernels.studies.settings.structure import MAX_STOREYS, one_each
from rsa_kernels.studies.settings.values import (
    ONE_OR_MANY,
    REQUIRED,
    Degrees,
    Label,
    Length,
    Mass,
    Number,
    Position,
    Settings,
    Stiffness,
    setting,
)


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
