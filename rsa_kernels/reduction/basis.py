"""A basis for a large model: its lowest modes, and static vectors for what they leave out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, Matrix

#: A load whose static response is in the basis but for this share of its energy adds nothing.
_KNOWN = 1e-15
#: Of vectors scaled to unit energy, mixtures with less are left for the next pass.
_DEPENDENT = 1e-9


@dataclass(frozen=True)
class Basis:
    """Displacements X with XᵀKX = I, and the forces KX that hold them.

    Forces are kept rather than found from K, whose stiffest terms would swamp them with rounding.
    """

    factor: Any  # of K
    shapes: FloatArray  # (dof, vector)
    forces: FloatArray

    @classmethod
    def empty(cls, factor: Any) -> "Basis":
        return cls(factor, *np.zeros((2, factor.shape[0], 0)))

    @property
    def size(self) -> int:
        return int(self.shapes.shape[1])

    def with_loads(self, loads: FloatArray) -> "Basis":
        """Add what the static responses to (dof, case) loads have that is new."""
        basis, least = self, None
        for _ in range(3):
            if least is not None and not loads.size:
                break
            known = basis.shapes.T @ loads
            loads = loads - basis.forces @ known
            loads -= basis.forces @ (basis.shapes.T @ loads)
            shapes = self.factor.solve(loads)
            energy = np.einsum("ij,ij->j", shapes, loads)
            least = _KNOWN * (energy + (known**2).sum(axis=0)) if least is None else least
            new = energy > least
            if not new.any():
                break
            unit = 1 / np.sqrt(energy[new])
            loads, shapes, least = loads[:, new] * unit, shapes[:, new] * unit, least[new] * unit**2
            values, vectors = np.linalg.eigh(shapes.T @ loads)
            sound = values > _DEPENDENT * values[-1]
            mix = vectors[:, sound] / np.sqrt(values[sound])
            basis = Basis(self.factor, np.c_[basis.shapes, shapes @ mix], np.c_[basis.forces, loads @ mix])
            loads, least = loads @ vectors[:, ~sound], least @ vectors[:, ~sound] ** 2
        return basis

    def with_modes(self, mass: Matrix, stiffness: Matrix, count: int) -> "Basis":
        """Add the lowest modes, by Lanczos on M·φ = ω⁻²·K·φ, which needs no inverse of a singular M."""
        inverse = scipy.sparse.linalg.LinearOperator(mass.shape, matvec=self.factor.solve, dtype=float)
        start = self.factor.solve(mass @ np.random.default_rng(0).standard_normal(mass.shape[0]))
        _, shapes = scipy.sparse.linalg.eigsh(mass, count, stiffness, Minv=inverse, which="LA", v0=start, tol=1e-11)
        return self.with_loads(mass @ shapes)

    def modal(self, mass: Matrix) -> tuple[FloatArray, FloatArray]:
        """1/ω² in descending order, and the mixtures of the basis that make M diagonal and keep K the identity."""
        values, vectors = scipy.linalg.eigh(self.shapes.T @ (mass @ self.shapes), self.shapes.T @ self.forces)
        return values[::-1], self.shapes @ vectors[:, ::-1]
