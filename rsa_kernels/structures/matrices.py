"""A structure from finite element matrices: checks, supports and massless degrees of freedom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, IntArray, Matrix, project, without_rounding
from rsa_kernels.errors import InputError
from rsa_kernels.structures.model import Floors, Responses, Structure, Supports

#: Up to this many degrees of freedom with mass, a model is condensed and all its modes are found.
DENSE_LIMIT = 1200
SPARSE_MODES = 50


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
    `inertia_rows` add, by response, a term that multiplies the accelerations.
    """
    mass, stiffness = _symmetric(mass, "mass"), _symmetric(stiffness, "stiffness")
    fixed = np.array([support.dof for support in support_dofs], dtype=int)
    free = np.setdiff1d(np.arange(mass.shape[0]), fixed)
    own_mass, own_stiffness = mass[free][:, free], stiffness[free][:, free]
    factor = _factorise(own_stiffness, free)

    static = np.zeros((mass.shape[0], len(fixed)))
    if len(fixed):
        static[fixed], static[free] = np.eye(len(fixed)), -factor.solve(stiffness[free][:, fixed].toarray())
        directions = np.array([support.direction for support in support_dofs])
        influence = {str(axis): static[:, directions == axis].sum(axis=1) for axis in np.unique(directions)}
    influence = influence or {}

    kept = np.searchsorted(free, np.concatenate(list(floors.dofs.values()))) if floors else np.array([], int)
    basis = _condensation(own_mass, own_stiffness, kept, free)

    def reduce(matrix: Matrix) -> Matrix:
        if basis is None:
            return matrix
        return without_rounding(project(matrix, basis)) if floors else project(matrix, basis)

    def reduce_rows(rows: FloatArray) -> FloatArray:
        return rows[..., free] if basis is None else rows[..., free] @ basis

    structure = Structure(
        mass=reduce(own_mass),
        stiffness=reduce(own_stiffness),
        loads={axis: reduce_rows(mass @ vector) for axis, vector in influence.items()},
        total_mass={axis: float(vector @ (mass @ vector)) for axis, vector in influence.items()},
        max_modes=SPARSE_MODES if basis is None else None,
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
        dashpots = _symmetric(dashpots, "damping")[free][:, free]
        _check_dashpots(dashpots, own_mass, basis)
        structure = replace(structure, dashpots=reduce(dashpots))
    if floors:
        elsewhere = np.delete(own_mass.diagonal(), kept)
        places = (kept if basis is None else np.arange(len(kept))).reshape(3, -1)
        floors = replace(floors, dofs=dict(zip(floors.dofs, places)), carry_all_mass=not elsewhere.any())
        structure = replace(structure, floors=floors)
    if len(fixed):
        supports = Supports(
            np.asarray(positions, dtype=float),
            np.array([support.support for support in support_dofs]),
            tuple(support.direction for support in support_dofs),
            reduce_rows((mass @ static).T).T,
        )
        structure = replace(structure, supports=supports)
    return structure


def sparse_factor(matrix: Matrix) -> Any:
    """Factorise a symmetric matrix on its diagonal, in an order that keeps the fill low."""
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
    return scipy.sparse.linalg.splu(scipy.sparse.csc_array(matrix), **options)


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


def _factorise(stiffness: Matrix, names: IntArray) -> Any:
    """The factors of K, or an error that points at the mechanism."""
    own = stiffness.diagonal()
    weakest = np.flatnonzero(own == 0)
    if not weakest.size:
        try:
            factor = sparse_factor(stiffness)
        except RuntimeError:  # Exactly singular: a nudge lets the pivots show where.
            factor = sparse_factor(stiffness + 1e-14 * scipy.sparse.diags_array(own))
        weakest = np.flatnonzero(factor.U.diagonal()[factor.perm_c] < 1e-11 * own)
    if weakest.size:
        raise InputError(
            "the stiffness matrix is singular or not positive definite: there is a mechanism at degree of "
            f"freedom {names[weakest[0]] + 1}. Restrain it, and remove fixed degrees of freedom or name them "
            "as supports."
        )
    return factor


def _condensation(mass: Matrix, stiffness: Matrix, first: IntArray, names: IntArray) -> FloatArray | None:
    """Displacements per unit of each coordinate with mass (`first` leading); None if that is too large."""
    size, massed = mass.shape[0], np.flatnonzero(mass.diagonal())
    if not massed.size:
        raise InputError("the mass matrix is zero. Give the structure mass.")
    if (bare := np.setdiff1d(first, massed)).size:
        raise InputError(f"diaphragm degree of freedom {names[bare[0]] + 1} has no mass or inertia. Give it some.")
    if (loose := np.setdiff1d(mass.nonzero()[0], massed)).size:
        raise InputError(f"the mass matrix couples the massless degree of freedom {names[loose[0]] + 1}. Mend it.")
    if massed.size > DENSE_LIMIT or massed.size * size > 1.5e7:
        return None
    massed = np.r_[first, np.setdiff1d(massed, first)]
    massless = np.setdiff1d(np.arange(size), massed)
    basis = np.zeros((size, massed.size))
    basis[massed, np.arange(massed.size)] = 1
    if massless.size:
        inner = stiffness[massless]
        basis[massless] = -sparse_factor(inner[:, massless]).solve(inner[:, massed].toarray())
    unit = 1 / np.sqrt(mass.diagonal()[massed])
    values, vectors = np.linalg.eigh(mass[massed][:, massed].toarray() * np.outer(unit, unit))
    if values[0] > 1e-10:
        return basis
    if values[0] < -1e-7 or first.size:
        raise InputError("the mass matrix is not positive definite. Check its coupling terms and inertias.")
    # Masses on rigid links leave combinations of degrees of freedom without inertia: condense those too.
    heavy, light = (basis @ (unit[:, None] * vectors[:, keep]) for keep in (values > 1e-10, values <= 1e-10))
    return heavy - light @ np.linalg.solve(project(stiffness, light), light.T @ (stiffness @ heavy))


def _check_dashpots(dashpots: Matrix, mass: Matrix, basis: FloatArray | None) -> None:
    if basis is None:
        return
    forces = np.abs(dashpots @ basis)
    if (forces[mass.diagonal() == 0] > 1e-6 * forces.max(axis=0)).any():
        raise InputError(
            "dashpots act on massless degrees of freedom, which cannot then be condensed. "
            "Give those degrees of freedom a small mass."
        )
