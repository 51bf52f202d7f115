"""Settings for a building that is known by its floors and modes."""

from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError, SettingError, placed
from rsa_kernels.inputs.csi import titled_tables
from rsa_kernels.inputs.files import Source
from rsa_kernels.modal_tables.contents import Contents
from rsa_kernels.modal_tables.etabs import is_etabs, missing_tables, read_etabs
from rsa_kernels.modal_tables.plain import read_plain
from rsa_kernels.modal_tables.proof import Proved, proved
from rsa_kernels.modal_tables.structure import tabled_model
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.structures.model import Structure
from rsa_kernels.studies.settings.structure import ADJUSTMENTS, MAX_STOREYS, FloorSettings, one_each
from rsa_kernels.studies.settings.values import REQUIRED, File, Label, Length, OneOrMany, Position, remembered, setting


class _PairOrPairs(OneOrMany):
    """A list of pairs, for which one bare pair may stand."""

    def is_many(self, value: Any) -> bool:
        return super().is_many(value) and any(map(super().is_many, value))


class ModalTables(FloorSettings):
    """A building with rigid floors, from the masses and modes that ETABS or another program found."""

    type: Literal["modal_tables"]
    file: File = setting(
        REQUIRED,
        "A workbook exported from ETABS, or its tables as CSV in a zip. Or a plain table of the modes, with the "
        "columns `mode`, `period`, `storey`, `ux`, `uy` and `rz`.",
    )
    floors: File | None = setting(
        None,
        "With a plain table: one of the floors, with `storey`, `elevation`, `mass`, `inertia`, `x` and `y`. "
        "By default another sheet of `file`.",
    )
    case: Label | None = setting(None, "The modal case, where an ETABS workbook has several.")
    plan: Annotated[list[tuple[Length, Length]], _PairOrPairs()] | None = setting(
        None, "The widths along x and y: one pair, or one for each floor from the lowest up.", max_length=MAX_STOREYS
    )
    plan_middle: Annotated[list[tuple[Position, Position]], _PairOrPairs()] | None = setting(
        None, "Likewise x and y halfway between the edges; by default the centre of mass.", max_length=MAX_STOREYS
    )
    base_elevation: Position | None = setting(None, "Where the lowest storey starts: as the tables say, or else 0.")

    @remembered(*ADJUSTMENTS)
    def reduced(self) -> ReducedModel:
        contents, proof = read_modal_tables(self.file, self.floors, self.case)
        plan, middle = (self._by_floor(name, len(contents.names)) for name in ("plan", "plan_middle"))
        if plan is not None and contents.plan is not None:
            raise SettingError("plan", "the table of the floors has `bx` and `by` too. Give only one of them.")
        if plan is None and (plan := contents.plan) is None:
            if contents.shapes[2].any() or middle is not None:
                raise SettingError("plan", "this setting is missing. Give the floors' widths, like [23 m, 20 m].")
            plan = np.zeros((len(contents.names), 2))
        try:
            return tabled_model(contents, proof, plan, middle, self.base_elevation)
        except InputError as error:
            raise SettingError(getattr(error, "path", "file"), str(self.file.error(str(error)))) from None

    def check_kind(self, kind: str) -> None:
        if kind == "multi_support":
            raise SettingError(
                "type",
                "`multi_support` needs each support's participation and the static response to its movement. Tables "
                "of a building's modes hold neither, since their base moves as one. Use `opensees` or `matrices`.",
            )
        if kind == "icqc":
            self._check_twist()

    def too_few_modes(self, direction: str) -> str:
        """Why the modes may not describe the building with its masses moved across `direction`; empty if they do."""
        return str(self.reduced().facts["too_few"].get(direction, ""))

    def remarks(self) -> list[str]:
        found = list(self.reduced().remarks)
        for direction, offset in (("y", self.mass_offset_x), ("x", self.mass_offset_y)):
            if offset and (reason := self.too_few_modes(direction)):
                found.append(f"its masses are moved in too few modes: {reason}.")
        return [f"{self.file.name}: {remark}" for remark in dict.fromkeys(found)] + super().remarks()

    def _assembled(self) -> Structure:
        if self.mass_offset_x or self.mass_offset_y:
            self._check_twist()
        return self.reduced().structure

    def _with_dashpots(self, structure: Structure) -> Structure:
        raise SettingError("damping_model", "tables of modes hold no dashpots. Use `modal` or `rayleigh`.")

    def _check_twist(self) -> None:
        if not self.reduced().facts["twists"]:
            raise self.file.error(
                "moving the masses needs modes that twist, and none does. Give more modes, from a model in three "
                "dimensions whose floors have rotational inertia."
            )

    def _by_floor(self, name: str, count: int) -> FloatArray | None:
        pairs = getattr(self, name)
        return None if pairs is None else np.array(one_each(pairs, count, name, "floors"), dtype=float)


@lru_cache(maxsize=8)
def read_modal_tables(file: Source, floors: Source | None, case: str | None) -> tuple[Contents, Proved]:
    with placed("file"):
        etabs = is_etabs(file)
    if etabs and floors:
        raise SettingError("floors", "the tables of ETABS go together in `file`, as a workbook or a zip. Remove this.")
    if case and not etabs:
        raise SettingError("case", "only the tables of ETABS have cases. Remove it.")
    try:
        contents = read_etabs(file, case) if etabs else read_plain(file, floors or file)
    except InputError as error:
        if not (etabs or floors) and titled_tables(file):
            raise SettingError("file", str(missing_tables(file))) from None
        at_fault = "floors" if floors and str(error).startswith(f"{floors.name}:") else "file"
        raise SettingError(getattr(error, "path", at_fault), str(error)) from None
    try:
        return contents, proved(contents)
    except InputError as error:
        raise SettingError("file", str(file.error(str(error)))) from None
