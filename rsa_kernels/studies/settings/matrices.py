"""Settings for a model given by its matrices."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Annotated, Literal

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, Matrix
from rsa_kernels.errors import InputError, SettingError
from rsa_kernels.inputs import units
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.matrices import MAX_DEGREES_OF_FREEDOM, read_matrix, read_square
from rsa_kernels.inputs.matrices.notes import check_units
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.reduction.reducing import reduced_model
from rsa_kernels.structures import constraints
from rsa_kernels.structures.matrices import SupportDof, matrix_structure
from rsa_kernels.structures.model import Floors, Labels, Response, Responses, Structure
from rsa_kernels.structures.storey_files import read_diaphragms
from rsa_kernels.studies.settings.solved import Solved, SolvedSettings, attempt
from rsa_kernels.studies.settings.structure import ADJUSTMENTS, MAX_STOREYS, ModeNumber
from rsa_kernels.studies.settings.values import (
    REQUIRED,
    Choice,
    File,
    Label,
    MatrixFile,
    Position,
    Ratio,
    Settings,
    Whole,
    remembered,
    setting,
)

Dof = Annotated[int, Whole(1, MAX_DEGREES_OF_FREEDOM)]
Direction = Annotated[str, Choice("x", "y", "z")]
#: The powers of force and length in each unit that a response may have.
_POWERS = {"m": (0, 1), "rad": (0, 0), "N": (1, 0), "N m": (1, 1), "Pa": (1, -2)}
_MAX_ROW_ENTRIES = 30_000_000


class Rows(Settings):
    """A vector over the degrees of freedom, which count from 1. Give `file`, `dofs`, or `first` with `every`."""

    file: MatrixFile | None = setting(None, "A vector, or for a response a matrix with a row for each value.")
    dofs: list[Dof] | None = setting(None, "The degrees of freedom that are not zero.", min_length=1)
    coefficients: list[Ratio] | None = setting(None, "Their values; 1 by default.")
    first: Dof | None = setting(None, "The first of a regular pattern of ones.")
    every: Dof = setting(1, "That pattern's stride.")

    def rows(self, size: int, *names: str) -> FloatArray:
        self.one_of("file", "dofs", "first")
        if self.file:
            matrix = read_matrix(self.file, *names, size=size)
            matrix = matrix.T if matrix.shape == (size, 1) else matrix
            if matrix.shape[1] != size or matrix.shape[0] * size > _MAX_ROW_ENTRIES:
                raise self.file.error(
                    f"its shape is {matrix.shape}. It needs {size} columns, and at most {_MAX_ROW_ENTRIES:,} entries."
                )
            return matrix.toarray()
        dofs = np.array(self.dofs or range(self.first or 1, max(size, self.first or 1) + 1, self.every))
        _check_dofs(dofs, size)
        if self.coefficients and len(self.coefficients) != len(dofs):
            raise InputError("`coefficients` differs in length from `dofs`. Give one for each.")
        return np.bincount(dofs - 1, self.coefficients or np.ones(len(dofs)), size)[None]


class NamedResponse(Rows):
    """A response that is these coefficients times the displacements, in the matrices' units."""

    name: Label = setting(REQUIRED, "Its variable's name: letters, digits and underscores.")
    unit: Annotated[str, Choice(*_POWERS)] = setting(REQUIRED, "Its SI unit. Forces take no displacement factor.")
    of_forces: bool = setting(False, "The coefficients multiply the elastic forces K·u instead.")


class Support(Settings):
    """A place where the ground moves the model, and its degree of freedom in each direction that is shaken."""

    position: Position = setting(REQUIRED, "Along the waves' path.")
    x: Dof | None = setting(None, "Its degree of freedom along x.")
    y: Dof | None = setting(None, "Along y.")
    z: Dof | None = setting(None, "Along z.")


class Matrices(SolvedSettings):
    """M, K and perhaps C from files, such as Matrix Market, NPZ, MAT or CSV. Fixed degrees of freedom are left out."""

    type: Literal["matrices"]
    mass: MatrixFile = setting(REQUIRED, "M, or its diagonal. In an NPZ file, the array `M` or `mass`.")
    stiffness: MatrixFile = setting(REQUIRED, "K; in an NPZ file `K` or `stiffness`.")
    damping_matrix: MatrixFile | None = setting(None, "C, for `damping_model: dashpots`; in an NPZ file `C`.")
    length_unit: Label = setting("m", "The matrices' unit of length. Time is in seconds.")
    force_unit: Label = setting("N", "Their unit of force; mass is in force·s²/length.")
    influence: dict[Direction, Rows] = setting({}, "By direction, the movement under a unit ground displacement.")
    responses: list[NamedResponse] = setting(
        [], "Responses beyond `base_shear_y` and the like, and the diaphragms'.", max_length=200
    )
    diaphragms: File | None = setting(
        None,
        "A table of rigid floors: `storey`, the degrees of freedom `x`, `y` and `rotation`, `height`, `bx`, `by`, "
        "and `at_x` and `at_y` if those degrees of freedom are not on one vertical line.",
    )
    supports: list[Support] = setting([], "Supports whose degrees of freedom are in the matrices.", max_length=200)
    max_modes: ModeNumber | None = setting(None, "How many modes to find: all, or 50 of a large sparse model.")

    def remarks(self) -> list[str]:
        return [*(self.reduced().remarks if self.needs_solving() else self._read()[1]), *super().remarks()]

    def needs_solving(self) -> bool:
        """Small matrices are condensed at once. Large ones that are in the store are not even read."""
        return self._models is not None and (self._models.has(self) or self._read()[0].sparse)

    def solving_cost(self) -> tuple[float, float]:
        whole, modes = self._read()[0], self.need.modes + 6 * len(self.supports)
        vectors = modes + (12 * len(whole.floors.plan) if whole.floors else 0)
        factor = 40 * whole.stiffness.nnz * max(1.0, (whole.size / 1e4) ** (1 / 3))  # entries
        return 5 + 1e-8 * factor * vectors, 500 + 2e-5 * factor + 1e-4 * whole.size * vectors

    @classmethod
    def solve(cls, group: list["Matrices"], folder: Path, log: IO[str] | None) -> list[Solved]:
        return [Solved(attempt(own._solved), {}) for own in group]

    def _solved(self) -> ReducedModel:
        whole, remarks = self._read()
        with self._naming_files():
            model = reduced_model(whole, self.need.modes)
        structure = replace(model.structure, max_modes=whole.max_modes)
        return replace(model, structure=structure, remarks=(*remarks, *model.remarks))

    def _dashpot_source(self) -> str | None:
        return f"`damping_matrix` {self.damping_matrix.name}" if self.damping_matrix else None

    def _assembled(self) -> Structure:
        return self._with_max_modes(self.reduced().structure if self.needs_solving() else self._read()[0])

    @remembered(*ADJUSTMENTS, "max_modes")
    def _read(self) -> tuple[Structure, list[str]]:
        if (self.damping_model == "dashpots") != (self.damping_matrix is not None):
            raise SettingError("damping_matrix", "it goes with `damping_model: dashpots`. Give both, or neither.")
        told: list[str] = []

        def square(source: Source, *names: str, size: int | None = None) -> Matrix:
            reading = read_square(source, *names, size=size, diagonal=names[0] == "M")
            check_units(source, reading.notes, self.force_unit, self.length_unit, mass=names[0] == "M")
            told.extend(f"{source.name}: {remark}" for remark in reading.remarks)
            return reading.matrix

        stiffness = square(self.stiffness, "K", "stiffness")
        size = stiffness.shape[0]
        masses = square(self.mass, "M", "mass", size=size)
        if leftover := constraints.multipliers(stiffness):
            raise self.stiffness.error(leftover)
        if leftover := constraints.penalty_in_mass(masses, stiffness):
            raise self.mass.error(leftover)
        force, length = units.factor(self.force_unit, "N"), units.factor(self.length_unit, "m")
        floors, remarks = (
            read_diaphragms(self.diaphragms, MAX_STOREYS, masses, length) if self.diaphragms else (None, [])
        )
        # Every coordinate is scaled as a length, which does no harm where it is not reported by itself.
        unit = np.full(size, length)
        if floors:
            unit[floors.dofs["rotation"]] = 1
        per_unit = scipy.sparse.diags_array(1 / unit)

        def in_si(matrix: Matrix) -> Matrix:
            return force * length * (per_unit @ matrix @ per_unit)

        mass, springs, dashpots = in_si(masses), in_si(stiffness), None
        if self.damping_matrix:
            dashpots = in_si(square(self.damping_matrix, "C", "damping", size=size))
        influence = {axis: vector * unit / length for axis, vector in self._influence(size, floors, mass).items()}
        supports = [
            SupportDof(index, axis, dof - 1)
            for index, support in enumerate(self.supports)
            for axis in "xyz"
            if (dof := getattr(support, axis))
        ]
        used = [support.dof for support in supports] + [
            d for dofs in (floors.dofs.values() if floors else ()) for d in dofs
        ]
        _check_dofs(np.array(used, dtype=int) + 1, size, once=True)
        if self.supports and (floors or len({support.support for support in supports}) < len(self.supports)):
            raise SettingError("supports", "each needs `x`, `y` or `z`, and they cannot go with `diaphragms`.")
        fixed = np.array([support.dof for support in supports], dtype=int)
        if leftover := constraints.penalty_on_support(stiffness, fixed):
            raise self.stiffness.error(leftover)
        named = self._named(stiffness, unit, force, length)
        with self._naming_files():
            structure = matrix_structure(
                mass,
                springs,
                influence,
                dashpots=dashpots,
                responses=named + _reactions(springs, supports) + _base_shears(springs, influence),
                floors=floors,
                positions=[support.position for support in self.supports],
                support_dofs=supports,
            )
        doubts = constraints.stiff_support_links(stiffness, fixed) + constraints.too_few_digits(stiffness, fixed)
        remarks += [f"{self.stiffness.name}: {doubt}" for doubt in doubts]
        return structure, told + remarks

    @contextmanager
    def _naming_files(self) -> Iterator[None]:
        """Put its file's name before an error about one matrix."""
        try:
            yield
        except InputError as error:
            for name, source in (("mass", self.mass), ("stiffness", self.stiffness), ("damping", self.damping_matrix)):
                if source and str(error).startswith(f"the {name} matrix"):
                    raise source.error(str(error)) from None
            raise

    def _influence(self, size: int, floors: Floors | None, mass: Matrix) -> dict[str, FloatArray]:
        if self.supports and self.influence:
            raise SettingError("influence", "it follows from `supports`. Remove it.")
        vectors = {
            axis: rows.rows(size, f"influence_{axis}", axis, "influence") for axis, rows in self.influence.items()
        }
        if any(len(vector) != 1 for vector in vectors.values()):
            raise SettingError("influence", "a file holds several vectors. Give one for each direction.")
        if vectors or self.supports:
            return {axis: vector[0] for axis, vector in vectors.items()}
        if floors is None or np.delete(mass.diagonal(), np.concatenate(list(floors.dofs.values()))).any():
            raise SettingError("influence", "this setting is missing. Give it, like `{y: {first: 2, every: 6}}`.")
        return {axis: np.bincount(floors.dofs[axis], minlength=size).astype(float) for axis in "xy"}

    def _named(self, stiffness: Matrix, unit: FloatArray, force: float, length: float) -> Responses:
        families: list[Response] = []
        labels: Labels = {}
        for index, response in enumerate(self.responses):
            name = variable_name(response.name, index)
            rows = response.rows(len(unit), name)
            rows = rows @ stiffness if response.of_forces else rows
            by_force, by_length = _POWERS[response.unit]
            dims = (f"{name}_row",) if len(rows) > 1 else ()
            labels |= {dim: list(range(1, len(rows) + 1)) for dim in dims}
            rows = rows / unit * force**by_force * length**by_length
            families.append(
                Response(
                    name, dims, rows, response.unit, name.replace("_", " "), bool(by_force), None, response.of_forces
                )
            )
        return Responses(tuple(families), labels)


def variable_name(name: str, index: int) -> str:
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,60}", name):
        raise SettingError(("responses", index, "name"), "it cannot name a variable. Use letters, digits and _.")
    return name


def _reactions(stiffness: Matrix, supports: list[SupportDof]) -> Responses:
    """`reaction` by support, or `reaction_x` and the like where supports move in several directions."""
    directions = sorted({support.direction for support in supports})
    count = len({support.support for support in supports})
    families = []
    for axis in directions:
        rows = np.zeros((count, stiffness.shape[0]))
        for support in supports:
            if support.direction == axis:
                rows[support.support] = stiffness[[support.dof]].toarray()
        name = "reaction" if len(directions) == 1 else f"reaction_{axis}"
        families.append(Response(name, ("support",), rows, "N", f"support reaction along {axis}", True))
    return Responses(tuple(families), {"support": list(range(1, count + 1))} if supports else {})


def _base_shears(stiffness: Matrix, influence: dict[str, FloatArray]) -> Responses:
    """`base_shear_x` and the like: the sum of the elastic forces along each influence vector."""
    return Responses(
        tuple(
            Response(f"base_shear_{axis}", (), row[None], "N", f"base shear along {axis}", True, resultant=True)
            for axis, row in ((axis, stiffness @ vector) for axis, vector in influence.items())
        )
    )


def _check_dofs(dofs: FloatArray, size: int, *, once: bool = False) -> None:
    if dofs.max(initial=0) > size:
        raise InputError(f"degree of freedom {dofs.max()} is past the matrices' size of {size}. They count from 1.")
    if once and len(set(dofs)) < len(dofs):
        raise InputError("a degree of freedom is named twice among the supports and diaphragms. Name each once.")
