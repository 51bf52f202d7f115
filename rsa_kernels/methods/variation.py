"""How uncertain mass, stiffness, eccentricity and damping change a structure, in its nominal modal coordinates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import (
    FloatArray,
    Matrix,
    diagonal_matrix,
    expand,
    project,
    root,
    stack,
)
from rsa_kernels.dynamics.complex_modes import ComplexModes, damped_modes
from rsa_kernels.dynamics.modes import Damping, Modes
from rsa_kernels.errors import InputError, suggest
from rsa_kernels.structures.buildings import floors_of, from_storeys, to_storeys
from rsa_kernels.structures.model import Response, Responses, Structure

SOURCES = ("mass", "stiffness", "eccentricity", "damping")


@dataclass(frozen=True)
class System:
    """Modal matrices, participation and (response, mode) rows: of a varied structure, or their rates."""

    mass: FloatArray
    damping: FloatArray
    stiffness: FloatArray
    participation: FloatArray
    rows: FloatArray


@dataclass(frozen=True)
class Variation:
    """Factors on the whole structure, or with `per_storey` on each storey (damping always on the whole).

    `report` adopts the conventions
    of Ghafory-Ashtiany and Singh's tables: forces are divided by the mass factor, a column keeps its
    stiffness, and the torsional terms lose ε² as ε grows.
    """

    structure: Structure
    damping: Damping
    modes: Modes
    responses: Responses
    direction: str = "y"
    per_storey: bool = False
    report: bool = False

    @cached_property
    def participation(self) -> FloatArray:
        return self.modes.participation(self.structure.loads[self.direction])

    @cached_property
    def rows(self) -> FloatArray:
        """Stored with the responses innermost, which makes sums over the modes quicker."""
        return np.ascontiguousarray(self.modes.modal_rows(self.responses.rows).mT).mT

    @cached_property
    def complex_modes(self) -> ComplexModes:
        return damped_modes(self.modes.frequency, self.modes.damping_matrix)

    def parts(self, source: str) -> int:
        """How many independent factors a source has."""
        return len(floors_of(self.structure).plan) if self.per_storey and source != "damping" else 1

    def rate(self, source: str, part: int = 0) -> System:
        """The derivative with respect to one factor, at 1."""
        none = np.zeros(self.modes.shapes.shape[-1:] * 2)
        zero = System(none, none, none, none[0], none[:1])
        if source == "mass":
            mass, participation = self._masses[part]
            rows = -(self.rows * expand(self.responses.elastic)) if self.report else zero.rows
            return replace(zero, mass=mass, participation=participation, rows=rows)
        if source == "stiffness":
            return replace(zero, stiffness=self._stiffnesses[part][0], rows=self._stiffnesses[part][1])
        if source == "damping":
            return replace(zero, damping=self.modes.damping_matrix)
        if source != "eccentricity":
            raise InputError(f"'{source}' is not a source of variation. {suggest(source, SOURCES)}")
        stiffness, rows, damping = self._couplings[part]
        if self.report:
            stiffness, rows, damping = (a - 2 * b for a, b in zip(self._couplings[part], self._softenings[part]))
        if self.damping.model == "modal":  # The ratios stay as they are: C = 2ζ·√K in these coordinates.
            frequency = self.modes.frequency
            damping = 2 * expand(self.damping.ratio, 2) * stiffness / (expand(frequency) + frequency[..., None, :])
        return replace(zero, damping=damping, stiffness=stiffness, rows=rows)

    def rates(self, sources: Sequence[str]) -> System:
        """Each source's `rate`, along a first axis before the batch's, without the rows."""
        changes = [self.rate(source) for source in sources]
        parts = [(own.mass, own.damping, own.stiffness, expand(own.participation)) for own in changes]
        shapes = [part.shape[:-2] for own in parts for part in own]
        batch = np.broadcast_shapes(self.modes.damping_matrix.shape[:-2], *shapes)
        mass, damping, stiffness, participation = (
            np.array([np.broadcast_to(part, batch + part.shape[-2:]) for part in same]) for same in zip(*parts)
        )
        return System(mass, damping, stiffness, participation[..., 0], np.empty(0))

    def varied(self, factors: Mapping[str, FloatArray]) -> System:
        """One structure under (sample, part) factors by source, with samples along the first axis."""

        def total(weights: FloatArray, terms: list[tuple[FloatArray, ...]], index: int) -> FloatArray:
            return np.tensordot(weights, stack([term[index] for term in terms], 0), 1)

        one = np.ones_like(next(iter(factors.values()))[:, :1])
        mass, stiffness = (factors.get(name, one * np.ones(self.parts(name))) for name in ("mass", "stiffness"))
        nominal, damping = diagonal_matrix(self.modes.frequency**2), self.modes.damping_matrix
        springs = nominal + total(stiffness - 1, self._stiffnesses, 0)
        rows = self.rows + total(stiffness - 1, self._stiffnesses, 1)
        if (shift := factors.get("eccentricity")) is not None:
            changes = [(shift - 1, self._couplings), *([(1 - shift**2, self._softenings)] if self.report else [])]
            springs = springs + sum(total(stiffness * weight, terms, 0) for weight, terms in changes)
            rows = rows + sum(total(stiffness * weight, terms, 1) for weight, terms in changes)
            damping = damping + sum(total(weight, terms, 2) for weight, terms in changes)
            if self.damping.model == "modal":
                values, vectors = np.linalg.eigh(nominal + sum(total(weight, terms, 0) for weight, terms in changes))
                damping = 2 * self.damping.ratio * (vectors * root(values)[:, None, :]) @ vectors.mT
        if self.report:
            rows = rows / expand(np.where(self.responses.elastic, mass, 1.0))
        damping = damping * expand(factors.get("damping", one))
        return System(total(mass, self._masses, 0), damping, springs, total(mass, self._masses, 1), rows)

    @cached_property
    def _masses(self) -> list[tuple[FloatArray, ...]]:
        if not self.per_storey:
            return [(np.eye(self.modes.frequency.shape[-1]), self.participation)]
        floors = np.tile(np.eye(self.parts("mass")), len(floors_of(self.structure).axes))
        load, mass = self.structure.loads[self.direction], self.structure.mass
        return [(project(mass * own, self.modes.shapes), self.modes.participation(load * own)) for own in floors]

    @cached_property
    def _stiffnesses(self) -> list[tuple[FloatArray, ...]]:
        if not self.per_storey:
            return [(diagonal_matrix(self.modes.frequency**2), self.rows * expand(self._with_stiffness))]
        pieces: list[tuple[FloatArray, ...]] = []
        for storey, matrix in enumerate(self._pieces(self.structure.stiffness), 1):
            own = self._with_stiffness & ~self._resultant & (self._storey_of_row == storey)
            modal = project(matrix, self.modes.shapes)
            pieces.append((modal, self._resultants(modal) + self.rows * expand(own)))
        return pieces

    @cached_property
    def _couplings(self) -> list[tuple[FloatArray, ...]]:
        twist = np.isin(np.arange(self.structure.size), floors_of(self.structure).dofs["rotation"])
        return self._eccentric(lambda matrix: matrix * (twist != expand(twist)))

    @cached_property
    def _softenings(self) -> list[tuple[FloatArray, ...]]:
        def squared_eccentricity(matrix: FloatArray) -> FloatArray:
            blocks = to_storeys(matrix)
            return from_storeys(expand(blocks[..., 1, 2] ** 2 / blocks[..., 1, 1], 2) * np.diag([0, 0, 1]))

        return self._eccentric(squared_eccentricity)

    def _eccentric(self, part_of: Callable[[FloatArray], FloatArray]) -> list[tuple[FloatArray, ...]]:
        """For each piece: a part of K, its rows, and the same part of C."""
        springs = [part_of(matrix) for matrix in self._pieces(self.structure.stiffness)]
        modal = [project(matrix, self.modes.shapes) for matrix in springs]
        if self.damping.model == "dashpots":
            dashpots = [project(part_of(c), self.modes.shapes) for c in self._pieces(self.structure.dashpots)]
        else:
            dashpots = [expand(self.damping.coefficients(self.modes.all_frequencies)[1], 2) * k for k in modal]
        return list(zip(modal, map(self._resultants, modal), dashpots))

    def _pieces(self, matrix: Matrix) -> list[Matrix]:
        if not self.per_storey:
            return [matrix]
        blocks = to_storeys(matrix, len(floors_of(self.structure).axes))
        return [from_storeys(blocks * expand(own, 2)) for own in np.eye(blocks.shape[-3])]

    def _resultants(self, stiffness: FloatArray) -> FloatArray:
        """The modal rows that this part of the modal stiffness adds to every sum of the forces K·u.

        Other forces belong to one element, whose place does not vary.
        """
        own, moved = np.flatnonzero(self._resultant), stiffness / expand(self.modes.frequency**2)
        found = moved.mT @ self.rows.mT[..., own]
        columns = np.zeros((*found.shape[:-1], len(self._resultant)))
        columns[..., own] = found
        return columns.mT

    def _by_row(self, value: Callable[[Response], object]) -> FloatArray:
        return np.concatenate([np.full(f.rows.shape[-2], value(f)) for f in self.responses.families])

    @cached_property
    def _resultant(self) -> FloatArray:
        return self._by_row(lambda family: family.resultant)

    @cached_property
    def _with_stiffness(self) -> FloatArray:
        return self._by_row(
            lambda family: (
                family.resultant or (family.elastic and not (self.report and family.name.endswith("column_moment")))
            )
        )

    @cached_property
    def _storey_of_row(self) -> FloatArray:
        storeys = self.responses.labels["storey"]
        return self._by_row(lambda family: np.repeat(storeys, family.rows.shape[-2] // len(storeys)))
