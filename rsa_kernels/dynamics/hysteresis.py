"""Buildings of Bouc-Wen elements, and their nonlinear time histories."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from rsa_kernels._arrays import FloatArray, diagonal, ratio
from rsa_kernels.dynamics.modes import Damping, Modes, solve_modes
from rsa_kernels.errors import InputError
from rsa_kernels.structures.buildings import drift_matrix
from rsa_kernels.structures.model import Structure


@dataclass(frozen=True)
class BoucWen:
    """ż = v − β·|v|·z·|z|^(m−1) − γ·v·|z|^m, with v and z in units of the yield displacement.

    An element's force is k·(α·drift + (1 − α)·z·yield displacement), where α is `post_yield_ratio`.
    """

    beta: float = 0.5
    gamma: float = 0.5
    exponent: float = 3.0
    post_yield_ratio: float = 0.1

    @property
    def bound(self) -> float:
        """The largest magnitude that z reaches."""
        return float((self.beta + self.gamma) ** (-1 / self.exponent))


@dataclass(frozen=True)
class YieldingBuilding:
    """A building with one Bouc-Wen element in each storey of each frame. Elements are (storey, frame)."""

    structure: Structure
    damping: Damping
    law: BoucWen

    @cached_property
    def stiffness(self) -> FloatArray:
        frames = self.structure.frames
        if frames is None or (frames.stiffness * (1 - np.eye(frames.stiffness.shape[-1]))).any():
            raise InputError("yielding needs shear frames. Give each frame a `stiffness` per storey.")
        return diagonal(frames.stiffness).T

    @cached_property
    def geometry(self) -> FloatArray:
        assert self.structure.frames is not None
        return self.structure.frames.geometry

    @cached_property
    def drifts(self) -> FloatArray:
        """(element, dof): each element's drift per unit floor movement."""
        rows = np.einsum("fa,sn->sfan", self.geometry, drift_matrix(len(self.stiffness)))
        return rows.reshape(self.stiffness.size, -1)

    @cached_property
    def modes(self) -> Modes:
        return solve_modes(self.structure, self.damping)

    @cached_property
    def dashpots(self) -> FloatArray:
        """C, from the initial stiffness; it does not change as the building yields."""
        if self.damping.model == "dashpots":
            return np.asarray(self.structure.dashpots)
        if self.damping.model == "modal":
            forces = self.structure.mass @ self.modes.shapes
            return forces @ self.modes.damping_matrix @ forces.T
        by_mass, by_stiffness = self.damping.coefficients(self.modes.frequency)
        return by_mass * self.structure.mass + by_stiffness * self.structure.stiffness

    @property
    def loads(self) -> FloatArray:
        """(dof, component), for shaking along x and along y."""
        return np.column_stack([self.structure.loads[axis] for axis in "xy"])

    def stable_divisions(self, time_step: float) -> int:
        """The fewest divisions of the step for which Runge-Kutta is stable on the elastic building."""
        fastest = max(self.modes.frequency[-1], np.linalg.eigvalsh(self.modes.damping_matrix)[-1])
        return int(np.ceil(time_step * fastest / 2.2))

    def peak_ductility(
        self, strength: FloatArray, motions: Iterable[FloatArray], time_step: float, divisions: int
    ) -> FloatArray:
        """(sample, storey, frame) peak drift over yield drift, under (2, step) accelerations along x and y."""
        from rsa_kernels.dynamics._bouc_wen import LANES

        peaks, motions = [], iter(motions)
        while group := list(islice(motions, LANES)):
            peaks.append(self._integrate(strength, group, time_step, divisions, np.empty((0, 2, 0))))
        return np.concatenate(peaks)

    def loops(
        self, strength: FloatArray, motion: FloatArray, time_step: float, divisions: int
    ) -> tuple[FloatArray, FloatArray]:
        """(step, storey, frame) drift over yield drift and force over strength, under one motion."""
        trace = np.zeros((motion.shape[1], 2, strength.size))
        self._integrate(strength, [motion], time_step, divisions, trace)
        drift, z = np.moveaxis(trace.reshape(-1, 2, *strength.shape), 1, 0)
        return drift, self.law.post_yield_ratio * drift + (1 - self.law.post_yield_ratio) * z

    def _quiet(self, time_step: float) -> int:
        """Steps of free vibration without a new peak, after which none is expected: the slowest decay time, within
        which close modes may still beat, and from 2 to 20 fundamental periods."""
        period, decay = 2 * np.pi / self.modes.frequency[0], (self.modes.damping * self.modes.frequency).min()
        return int(np.ceil(max(2 * period, 1 / max(decay, 1 / (20 * period))) / time_step))

    def _integrate(
        self, strength: FloatArray, motions: list[FloatArray], time_step: float, divisions: int, trace: FloatArray
    ) -> FloatArray:
        from rsa_kernels.dynamics._bouc_wen import integrate, pack

        law, dofs = self.law, self.structure.size
        hysteretic = (1 - law.post_yield_ratio) * self.drifts.T * strength.ravel()
        forces = np.hstack([law.post_yield_ratio * self.structure.stiffness, self.dashpots, hysteretic, self.loads])
        drifts = self.drifts * ratio(self.stiffness, strength, 0.0).reshape(-1, 1)
        velocities = np.eye(dofs, forces.shape[1], dofs)
        dynamics = np.vstack([velocities, -np.linalg.solve(self.structure.mass, forces), drifts @ velocities])
        limits = np.r_[np.full(2 * dofs, 1e100), np.full(strength.size, law.bound)]
        ground = np.ascontiguousarray(np.transpose(motions), dtype=float)
        shape, peak = np.array([law.beta, law.gamma, law.exponent], float), np.zeros((strength.size, len(motions)))
        integrate(
            pack(dynamics),
            pack(drifts),
            limits,
            shape,
            ground,
            time_step,
            divisions,
            self._quiet(time_step),
            peak,
            trace,
        )
        return peak.T.reshape(-1, *strength.shape)
