"""A script's model in SI units, on its independent degrees of freedom."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray, Matrix
from rsa_kernels.errors import InputError
from rsa_kernels.opensees.constraints import independent_movements
from rsa_kernels.opensees.extract import Extract
from rsa_kernels.structures.factors import sparse_factor

#: A pivot below this share of its diagonal entry is rounding.
_MECHANISM = 1e-13


@dataclass(frozen=True, eq=False)
class System:
    """Coordinates are the degrees of freedom that constraints leave. Some are fixed, and the rest free."""

    extract: Extract
    length: float  # the script's unit, in metres
    force: float  # in newtons

    @cached_property
    def places(self) -> FloatArray:
        return self.extract.places * self.length

    @cached_property
    def unit(self) -> FloatArray:
        """(dof,): the script's unit of each, in metres or radians."""
        return np.where(self.extract.component < self.extract.dimensions, self.length, 1.0)

    @cached_property
    def movement(self) -> Matrix:
        """(dof, coordinate)."""
        movement, dofs = self._constrained
        return scipy.sparse.csr_array(movement * self.unit[:, None] / self.unit[dofs])

    @property
    def dofs(self) -> IntArray:
        """(coordinate,): the degree of freedom that each is."""
        return self._constrained[1]

    @cached_property
    def stiffness(self) -> Matrix:
        return self._on_coordinates(self.extract.stiffness)

    @cached_property
    def mass(self) -> Matrix:
        return self._on_coordinates(self.extract.mass)

    @cached_property
    def dashpots(self) -> Matrix | None:
        return None if self.extract.dashpots is None else self._on_coordinates(self.extract.dashpots)

    @cached_property
    def fixed(self) -> BoolArray:
        return self.extract.fixed[self.dofs]

    @cached_property
    def free(self) -> IntArray:
        """What has neither stiffness nor mass, like the rotation of a truss's node, is left out."""
        return np.flatnonzero(~self.fixed & ((self.stiffness.diagonal() != 0) | (self.mass.diagonal() != 0)))

    @cached_property
    def bearing(self) -> BoolArray:
        """Which coordinates are fixed and hold something."""
        return self.fixed & (abs(self.stiffness[:, self.free]).sum(axis=1) > 0)

    def translation(self, axis: int) -> FloatArray:
        return self.extract.translation(axis)[self.dofs]

    def among_free(self, matrix: Matrix) -> Matrix:
        return matrix[self.free][:, self.free]

    @cached_property
    def asymmetry(self) -> float:
        """The largest difference between K and its transpose, over the diagonal entries there."""
        stiffness = self.extract.stiffness
        difference, size = scipy.sparse.coo_array(stiffness - stiffness.T), np.sqrt(np.abs(stiffness.diagonal()))
        scale = size[difference.row] * size[difference.col]
        return float(np.max(np.abs(difference.data[scale > 0]) / scale[scale > 0], initial=0))

    @cached_property
    def factor(self) -> Any:
        """Of K among the free coordinates, or an error that points at the node where it fails."""
        stiffness = self.among_free(self.stiffness)
        own = stiffness.diagonal()
        if not own.size:
            raise InputError("every degree of freedom of the model is fixed. Free those that move.")
        pivots = np.sign(own)
        if (own > 0).all():
            try:
                factor = sparse_factor(stiffness)
            except RuntimeError:  # Exactly singular: a nudge lets the pivots show where.
                factor = sparse_factor(stiffness + 1e-15 * scipy.sparse.diags_array(own))
            pivots = factor.U.diagonal()[factor.perm_c] / own
        if pivots.min() > _MECHANISM:
            return factor
        if (loose := np.abs(pivots) <= _MECHANISM).any() or pivots.min() > -1e-10:
            raise InputError(
                f"the model is a mechanism at {self._name(int(np.argmax(loose) if loose.any() else pivots.argmin()))}. "
                "Fix it or connect it. A part over 1e12 times as stiff as its neighbours looks the same: make that a "
                "constraint."
            )
        raise InputError(
            f"the model's tangent stiffness is negative at {self._name(int(pivots.argmin()))}: it has buckled or "
            "softened, or an element there is inside out. Check their nodes, or call `eigen` before the analysis."
        )

    def _name(self, free: int) -> str:
        return self.extract.name(self.dofs[self.free[free]])

    @cached_property
    def _constrained(self) -> tuple[Matrix, IntArray]:
        return independent_movements(self.extract.constraints, self.extract.tied, self.extract.fixed)

    def _on_coordinates(self, matrix: Matrix) -> Matrix:
        if not np.isfinite(matrix.data).all():
            dof = int(scipy.sparse.coo_array(matrix).row[np.isfinite(matrix.data).argmin()])
            raise InputError(f"the model's matrices are not finite at {self.extract.name(dof)}. Check its elements.")
        movement = scipy.sparse.csr_array(self.movement / self.unit[:, None])
        found = scipy.sparse.csr_array(movement.T @ (matrix + matrix.T) @ movement) * (self.force * self.length / 2)
        found.eliminate_zeros()
        return found
