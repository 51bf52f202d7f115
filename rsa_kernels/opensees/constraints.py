"""Eliminating constraints exactly, whatever handler the script chose, and however they are chained."""

import numpy as np
import scipy

from rsa_kernels._arrays import BoolArray, IntArray, Matrix

#: A constraint that others leave less than this share of is a repetition of them.
_REDUNDANT = 1e-11


def independent_movements(penalty: Matrix, tied: BoolArray, fixed: BoolArray) -> tuple[Matrix, IntArray]:
    """T, for which u = T·q is the null space of `penalty`, and the degree of freedom that each q is.

    Fixed degrees of freedom stay among the q, so that the ground can move them. Those that the script called
    constrained are eliminated first; a retained one goes only if what it holds is fixed or held twice.
    """
    movement = scipy.sparse.eye_array(len(tied), format="csr")
    kept, size = np.arange(len(tied)), penalty.diagonal()
    for allowed in (tied & ~fixed, ~fixed):
        candidates = np.flatnonzero(allowed[kept] & (penalty.diagonal() > _REDUNDANT * size[kept]) & (size[kept] > 0))
        if not candidates.size:
            continue
        gone, inverse = _inverted(penalty[candidates][:, candidates], size[kept[candidates]])
        gone = candidates[gone]
        rest = np.setdiff1d(np.arange(len(kept)), gone)
        step = scipy.sparse.vstack([scipy.sparse.eye_array(len(rest)), -inverse @ penalty[gone][:, rest]], "csr")
        step = step[np.argsort(np.r_[rest, gone])]
        step.data[np.abs(step.data) < 1e-11] = 0
        step.eliminate_zeros()
        movement, penalty, kept = movement @ step, scipy.sparse.csr_array(step.T @ penalty @ step), kept[rest]
    return scipy.sparse.csr_array(movement), kept


def _inverted(matrix: Matrix, size: IntArray) -> tuple[IntArray, Matrix]:
    """As many rows of a semidefinite matrix as are independent, and the inverse of that part of it."""
    _, group = scipy.sparse.csgraph.connected_components(matrix, directed=False)
    counts = np.bincount(group)
    alone = np.flatnonzero(counts[group] == 1)
    rows, blocks = [alone], [scipy.sparse.diags_array(1 / matrix.diagonal()[alone])] * bool(alone.size)
    for members in np.split(np.argsort(group, kind="stable"), np.cumsum(counts)[:-1]):
        if len(members) > 1:
            block, unit = matrix[members][:, members].toarray(), size[members] ** -0.5
            _, order, rank, _ = scipy.linalg.lapack.dpstrf(block * np.outer(unit, unit), tol=_REDUNDANT)
            own = np.sort(order[:rank] - 1)
            rows.append(members[own])
            blocks.append(scipy.sparse.coo_array(np.linalg.inv(block[np.ix_(own, own)])))
    return np.concatenate(rows), scipy.sparse.block_diag(blocks, "csr")
