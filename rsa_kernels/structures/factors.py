"""Factoring a stiffness matrix, and condensing the degrees of freedom that have no mass."""

from typing import Any

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, IntArray, Matrix, diagonal, expand, outer, project
from rsa_kernels.errors import InputError

#: Up to this many degrees of freedom with mass, a model is condensed and all its modes are found.
DENSE_LIMIT = 1200
SPARSE_MODES = 50


def least_pivot(stiffness: Matrix) -> float:
    """The least share of a diagonal entry that elimination leaves. K's own errors are magnified by its inverse."""
    return float(pivots(sparse_factor(stiffness), stiffness).min())


def condensed_basis(mass: FloatArray, stiffness: FloatArray, massless: int) -> FloatArray:
    """(..., dof, coordinate): the movements with inertia, which the `massless` others follow statically."""
    unit = _inverse_roots(diagonal(mass))
    vectors = expand(unit) * np.linalg.eigh(mass * outer(unit, unit)).eigenvectors
    light, heavy = vectors[..., :massless], vectors[..., massless:]
    return heavy - light @ np.linalg.solve(project(stiffness, light), light.mT @ (stiffness @ heavy))


def sparse_factor(matrix: Matrix) -> Any:
    """Factorise a symmetric matrix on its diagonal, in an order that keeps the fill low."""
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
    return scipy.sparse.linalg.splu(scipy.sparse.csc_array(matrix), **options)


def _inverse_roots(own: FloatArray) -> FloatArray:
    return 1 / np.sqrt(np.where(own > 0, own, 1.0))


def pivots(factor: Any, stiffness: Matrix) -> FloatArray:
    """The share of each diagonal entry that elimination leaves."""
    return factor.U.diagonal()[factor.perm_c] / stiffness.diagonal()


def factorise(stiffness: Matrix, names: IntArray) -> Any:
    """The factors of K, or an error that points at the mechanism."""
    own = stiffness.diagonal()
    weakest = np.flatnonzero(own == 0)
    if not weakest.size:
        try:
            factor = sparse_factor(stiffness)
        except RuntimeError:  # Exactly singular: a nudge lets the pivots show where.
            factor = sparse_factor(stiffness + 1e-14 * scipy.sparse.diags_array(own))
        weakest = np.flatnonzero(pivots(factor, stiffness) < 1e-11)
    if weakest.size:
        raise InputError(
            "the stiffness matrix is singular or not positive definite: there is a mechanism at degree of "
            f"freedom {names[weakest[0]] + 1}. Restrain it, and remove fixed degrees of freedom or name them "
            "as supports. A link over 1e10 times as stiff as its neighbours looks the same: soften it, or export "
            "with the constraint eliminated."
        )
    return factor


def condensation(mass: Matrix, stiffness: Matrix, first: IntArray, names: IntArray) -> tuple[FloatArray | None, int]:
    """Displacements per unit of `first` and of each other coordinate with mass; None if that is too large.

    Also how many movements of those coordinates have no inertia.
    """
    size, massed = mass.shape[0], np.flatnonzero(mass.diagonal())
    if not massed.size:
        raise InputError("the mass matrix is zero. Give the structure mass.")
    if (loose := np.setdiff1d(mass.nonzero()[0], massed)).size:
        raise InputError(f"the mass matrix couples the massless degree of freedom {names[loose[0]] + 1}. Mend it.")
    if massed.size > DENSE_LIMIT or massed.size * size > 1.5e7:
        return None, 0
    massed = np.r_[first, np.setdiff1d(massed, first)]
    massless = np.setdiff1d(np.arange(size), massed)
    basis = np.zeros((size, massed.size))
    basis[massed, np.arange(massed.size)] = 1
    if massless.size:
        inner = stiffness[massless]
        basis[massless] = -sparse_factor(inner[:, massless]).solve(inner[:, massed].toarray())
    unit = _inverse_roots(mass.diagonal()[massed])
    values, vectors = np.linalg.eigh(mass[massed][:, massed].toarray() * np.outer(unit, unit))
    if values[0] < -1e-7:
        raise InputError("the mass matrix is not positive definite. Check its coupling terms and inertias.")
    if values[0] > 1e-10 or first.size:  # Floors keep their own movements, so that their masses can be moved.
        return basis, int((values <= 1e-10).sum())
    # Masses on rigid links leave combinations of degrees of freedom without inertia: condense those too.
    heavy, light = (basis @ (unit[:, None] * vectors[:, keep]) for keep in (values > 1e-10, values <= 1e-10))
    return heavy - light @ np.linalg.solve(project(stiffness, light), light.T @ (stiffness @ heavy)), 0
