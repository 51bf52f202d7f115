"""A structure from finite element matrices: checks, supports and massless degrees of freedom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, IntArray, Matrix, project, without_rounding
from rsa_kernels.errors import InputError
from rsa_kernels.structures.factors import (
    SPARSE_MODES,
    condensation,
    factorise,
    pivots,
)
from rsa_kernels.structures.model import AXES, Floors, Responses, Structure, Supports
from rsa_kernels.structures.support_dashpots import support_dashpot_loads


@dataclass(frozen=True)
class SupportDof:
    support: int
    direction: str
    dof: int


def matrix_structure(
    mass: Matrix,
    stiffness: Matrix,
    influence: Mapping[str, FloatArray] | None = None,
    *,
    dashpots: Matrix | None = None,
    responses: Responses | None = None,
    floors: Floors | None = None,
    positions: Sequence[float] | FloatArray = (),
    support_dofs: Sequence[SupportDof] = (),
    inertia_rows: Mapping[str, FloatArray] | None = None,
) -> Structure:
    """Check the matrices, split off any supports, and condense what has no mass.

    Degrees of freedom count from 0, and all arguments span all of them, the supports' included.
    `inertia_rows` add, by response, a term that multiplies the accelerations. The `centre` of `floors` is where
    their degrees of freedom stand; those of the result stand at the centres of mass.
    """
    mass, stiffness = _symmetric(mass, "mass"), _symmetric(stiffness, "stiffness")
    dashpots = None if dashpots is None else _symmetric(dashpots, "damping")
    if floors and (offset := mass_offsets(mass, floors)).any():
        step = _to_centres(floors, offset, mass.shape[0])
        same = scipy.sparse.eye_array(mass.shape[0])
        move = scipy.sparse.csr_array(same + step)
        mass, stiffness = _without_cancellation(mass, move), move.T @ stiffness @ move
        dashpots = None if dashpots is None else move.T @ dashpots @ move
        influence = {axis: (same - step) @ vector for axis, vector in (influence or {}).items()}
        inertia_rows = {name: rows @ move for name, rows in (inertia_rows or {}).items()}
        if responses:
            responses = replace(responses, families=tuple(replace(f, rows=f.rows @ move) for f in responses.families))
        floors = replace(floors, centre=floors.centres + offset)
    fixed = np.array([support.dof for support in support_dofs], dtype=int)
    free = np.setdiff1d(np.arange(mass.shape[0]), fixed)
    own_mass, own_stiffness = mass[free][:, free], stiffness[free][:, free]
    factor = factorise(own_stiffness, free)

    static = np.zeros((mass.shape[0], len(fixed)))
    if len(fixed):
        static[fixed], static[free] = np.eye(len(fixed)), -factor.solve(stiffness[free][:, fixed].toarray())
        directions = np.array([support.direction for support in support_dofs])
        influence = {str(axis): static[:, directions == axis].sum(axis=1) for axis in np.unique(directions)}
    influence = influence or {}

    kept = np.searchsorted(free, np.concatenate(list(floors.dofs.values()))) if floors else np.array([], int)
    basis, massless = condensation(own_mass, own_stiffness, kept, free)

    def reduce(matrix: Matrix) -> Matrix:
        if basis is None:
            return matrix
        # Beside a stiff link, true couplings are as small as rounding is elsewhere.
        tidy = floors and pivots(factor, own_stiffness).min() > 1e-6
        return without_rounding(project(matrix, basis)) if tidy else project(matrix, basis)

    def reduce_rows(rows: FloatArray) -> FloatArray:
        return rows[..., free] if basis is None else rows[..., free] @ basis

    structure = Structure(
        mass=reduce(own_mass),
        stiffness=reduce(own_stiffness),
        loads={axis: reduce_rows(mass @ vector) for axis, vector in influence.items()},
        total_mass={axis: float(vector @ (mass @ vector)) for axis, vector in influence.items()},
        max_modes=SPARSE_MODES if basis is None else basis.shape[1] - massless if massless else None,
        massless=massless,
    )
    families = []
    for family in responses.families if responses else ():
        rows = reduce_rows(family.rows)
        if basis is not None and (inertia := (inertia_rows or {}).get(family.name)) is not None:
            rows = rows - np.linalg.solve(structure.mass, reduce_rows(inertia).T).T @ structure.stiffness
        pseudo_static = family.rows @ static
        pseudo_static[np.abs(pseudo_static) < 1e-10 * (np.abs(family.rows) @ np.abs(static))] = 0
        families.append(replace(family, rows=rows, pseudo_static=pseudo_static if len(fixed) else None))
    structure = replace(structure, responses=Responses(tuple(families), responses.labels if responses else {}))
    if dashpots is not None:
        _check_dashpots(dashpots[free][:, free], own_mass, basis, kept)
        structure = replace(structure, dashpots=reduce(dashpots[free][:, free]))
    if floors:
        elsewhere = np.delete(own_mass.diagonal(), kept)
        places = (kept if basis is None else np.arange(len(kept))).reshape(3, -1)
        floors = replace(floors, dofs=dict(zip(floors.dofs, places)), carry_all_mass=not elsewhere.any())
        structure = replace(structure, floors=floors)
    if len(fixed):
        by_dashpots = None if dashpots is None else support_dashpot_loads(dashpots, mass, static, fixed, directions)
        supports = Supports(
            np.asarray(positions, dtype=float),
            np.array([support.support for support in support_dofs]),
            tuple(support.direction for support in support_dofs),
            reduce_rows((mass @ static).T).T,
            None if by_dashpots is None else reduce_rows(by_dashpots.T).T,
        )
        structure = _without_support_mass(replace(structure, supports=supports), mass, influence, fixed)
    return structure


def mass_offsets(mass: Matrix, floors: Floors) -> FloatArray:
    """(storey, 2): each floor's centre of mass, from where its degrees of freedom stand."""
    mass = scipy.sparse.csr_array(mass)
    x, y, twist = (floors.dofs[axis] for axis in AXES)
    moments, own = np.c_[mass[y, twist], -mass[x, twist]], np.c_[mass[y, y], mass[x, x]]
    offsets = moments / np.where(own > 0, own, np.inf)
    return np.where(np.abs(offsets) > 1e-9 * floors.plan, offsets, 0.0)


def _to_centres(floors: Floors, offset: FloatArray, size: int) -> Matrix:
    """What a rotation about each centre of mass adds to the translations at the floor's degrees of freedom."""
    x, y, twist = (floors.dofs[axis] for axis in AXES)
    entries = np.r_[offset[:, 1], -offset[:, 0]], (np.r_[x, y], np.r_[twist, twist])
    return scipy.sparse.csr_array(entries, shape=(size, size))


def _without_cancellation(mass: Matrix, move: Matrix) -> Matrix:
    """M in the moved coordinates. A point mass has no inertia, although six digits of input may leave it negative."""
    moved = scipy.sparse.coo_array(move.T @ mass @ move)
    share = moved.data / scipy.sparse.csr_array(abs(move).T @ abs(mass) @ abs(move))[moved.row, moved.col]
    moved.data[(share < 1e-12) & (share > np.where(moved.row == moved.col, -1e-5, -1e-12))] = 0
    return scipy.sparse.csr_array(moved)


def _without_support_mass(
    structure: Structure, mass: Matrix, influence: Mapping[str, FloatArray], fixed: IntArray
) -> Structure:
    """Mass lumped on a support is the ground's. Consistent mass there counts, but no mode holds all of it."""
    lumped = fixed[np.diff(scipy.sparse.csr_array(mass[fixed] != 0).indptr) == 1]
    total = {
        axis: structure.total_mass[axis] - float(mass.diagonal()[lumped] @ vector[lumped] ** 2)
        for axis, vector in influence.items()
    }
    held = {
        axis: total[axis] - float(load @ np.linalg.solve(structure.mass, load))
        for axis, load in structure.loads.items()
        if not (structure.sparse or structure.massless)
    }
    return replace(structure, total_mass=dict(total), support_mass=dict(held))


def _symmetric(matrix: Matrix, name: str) -> Matrix:
    matrix = scipy.sparse.csr_array(matrix, dtype=float)
    if (negative := np.flatnonzero(matrix.diagonal() < 0)).size:
        raise InputError(f"the {name} matrix is negative at degree of freedom {negative[0] + 1}. Check its sign.")
    difference, size = (matrix - matrix.T).tocoo(), np.sqrt(matrix.diagonal())
    excess = np.abs(difference.data) - 1e-6 * size[difference.row] * size[difference.col]
    if excess.size and excess.max() > 0:
        i, j = difference.row[excess.argmax()], difference.col[excess.argmax()]
        raise InputError(
            f"the {name} matrix is not symmetric: entry ({i + 1}, {j + 1}) is {matrix[i, j]:g} but "
            f"({j + 1}, {i + 1}) is {matrix[j, i]:g}. Export it whole, or mark one triangle as symmetric."
        )
    return (matrix + matrix.T) / 2


def _check_dashpots(dashpots: Matrix, mass: Matrix, basis: FloatArray | None, kept: IntArray) -> None:
    if basis is None:
        return
    forces = np.abs(dashpots @ basis)
    if (forces[np.setdiff1d(np.flatnonzero(mass.diagonal() == 0), kept)] > 1e-6 * forces.max(axis=0)).any():
        raise InputError(
            "dashpots act on massless degrees of freedom, which cannot then be condensed. "
            "Give those degrees of freedom a small mass."
        )
