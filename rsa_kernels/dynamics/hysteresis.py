"""Buildings of Bouc-Wen elements, and their nonlinear time histories."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np
import scipy

from rsa_kernels._arrays import Batch, FloatArray, diagonal, ratio
from rsa_kernels.dynamics.modes import Damping, Modes, solve_modes
from rsa_kernels.errors import InputError
from rsa_kernels.structures.buildings import drift_matrix, to_storeys
from rsa_kernels.structures.model import Structure

#: Values of ground motion that are stepped together at most, so that long motions take little memory.
_HELD = 8_000_000


@dataclass(frozen=True)
class BoucWen:
    """ż = v − β·|v|·z·|z|^(m−1) − γ·v·|z|^m, with v and z in units of the yield displacement.

    An element's force is k·(α·drift + (1 − α)·z·yield displacement), where α is `post_yield_ratio`: one
    number, or one for each (storey, frame).
    """

    beta: float = 0.5
    gamma: float = 0.5
    exponent: float = 3.0
    post_yield_ratio: Batch = 0.1

    @property
    def bound(self) -> float:
        """The largest magnitude that z reaches."""
        return float((self.beta + self.gamma) ** (-1 / self.exponent))


@dataclass(frozen=True)
class Histories:
    """What time histories give. Elements are in units of their yield drift, and floors in m and rad."""

    ductility: FloatArray  # (sample, storey, frame)
    floor_peak: FloatArray  # (axis, storey): the mean of the largest x, y and rotation
    floor_rms: FloatArray  # (axis, storey)
    element_rms: FloatArray  # (3, storey, frame): of the drift, its velocity and z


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

    @property
    def post_yield_ratio(self) -> FloatArray:
        return np.broadcast_to(self.law.post_yield_ratio, self.stiffness.shape)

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

    @cached_property
    def storey_damping(self) -> tuple[float, FloatArray | None]:
        """C as a multiple of M and (storey, 3, 3) dashpots; those are None if it ties distant floors together."""
        by_mass = 0.0
        if self.damping.model not in ("modal", "dashpots"):
            by_mass = float(self.damping.coefficients(self.modes.frequency)[0])
        try:
            return by_mass, to_storeys(self.dashpots - by_mass * self.structure.mass)
        except InputError:
            return by_mass, None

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
        return self.histories(strength, motions, time_step, divisions).ductility

    def histories(
        self,
        strength: FloatArray,
        motions: Iterable[FloatArray],
        time_step: float,
        divisions: int,
        window: tuple[int, int] | None = None,
    ) -> Histories:
        """Root mean squares are taken over all samples and the steps of the `window`. Without one, only the
        ductility is found, and the rest is NaN."""
        from rsa_kernels.dynamics._bouc_wen import LANES

        run, motions = self._integrator(strength, time_step, divisions), iter(motions)
        peaks, moved, squares = [], np.zeros(self.structure.size), np.zeros(1)
        for first in motions:
            group = chain([first], islice(motions, min(LANES - 1, _HELD // first.size)))
            peak, floors, own = run(np.array(list(group)), window, 0, np.empty((0, 2)))
            peaks.append(peak.T.reshape(-1, *strength.shape))
            moved, squares = moved + (floors.sum(axis=1) if window else np.nan), squares + own.sum(axis=1)
        count = sum(map(len, peaks))
        rms = np.sqrt(squares / (count * (window[1] - window[0]) if window else np.nan))
        drift, speed, floors, _, z = np.split(rms, np.cumsum([strength.size] * 2 + [len(moved)] * 2))
        elements = np.reshape([drift, speed, z], (3, *strength.shape))
        return Histories(np.concatenate(peaks), moved.reshape(3, -1) / count, floors.reshape(3, -1), elements)

    def loop(
        self, strength: FloatArray, motion: FloatArray, time_step: float, divisions: int, element: int
    ) -> tuple[FloatArray, FloatArray]:
        """One element's drift over yield drift and force over strength, at each step of a motion."""
        trace = np.zeros((motion.shape[1], 2))
        self._integrator(strength, time_step, divisions)(motion[None], None, element, trace)
        drift, z = trace.T
        kept = self.post_yield_ratio.flat[element]
        return drift, kept * drift + (1 - kept) * z

    def _quiet(self, time_step: float) -> int:
        """Steps of free vibration without a new peak, after which none is expected: the slowest decay time, within
        which close modes may still beat, and from 2 to 20 fundamental periods."""
        period, decay = 2 * np.pi / self.modes.frequency[0], (self.modes.damping * self.modes.frequency).min()
        return int(np.ceil(max(2 * period, 1 / max(decay, 1 / (20 * period))) / time_step))

    def _integrator(
        self, strength: FloatArray, time_step: float, divisions: int
    ) -> Callable[[FloatArray, tuple[int, int] | None, int, FloatArray], tuple[FloatArray, FloatArray, FloatArray]]:
        """`integrate` for (sample, 2, step) motions, which returns its `peak`, `moved` and `squares`."""
        from rsa_kernels.dynamics._bouc_wen import integrate, pack

        law, dofs, kept, sparse = self.law, self.structure.size, self.post_yield_ratio.ravel(), scipy.sparse
        rows = sparse.csr_array(self.drifts)
        springs = rows.T @ sparse.diags_array(kept * self.stiffness.ravel()) @ rows
        hysteretic = rows.T @ sparse.diags_array((1 - kept) * strength.ravel())
        forces = sparse.hstack([springs, sparse.csr_array(self.dashpots), hysteretic, sparse.csr_array(self.loads)])
        drifts = sparse.diags_array(ratio(self.stiffness, strength, 0.0).ravel()) @ rows
        velocities = sparse.eye_array(dofs, forces.shape[1], k=dofs)
        accelerations = sparse.csr_array(-np.linalg.inv(self.structure.mass)) @ forces
        matrices = pack(sparse.vstack([velocities, accelerations, drifts @ velocities])), pack(drifts)
        limits = np.r_[np.full(2 * dofs, 1e100), np.full(strength.size, law.bound)]
        shape, steps = np.array([law.beta, law.gamma, law.exponent], float), (divisions, self._quiet(time_step))

        def run(
            motions: FloatArray, window: tuple[int, int] | None, element: int, trace: FloatArray
        ) -> tuple[FloatArray, FloatArray, FloatArray]:
            sizes = strength.size, dofs * bool(window), 2 * strength.size + len(limits)
            peak, moved, squares = (np.zeros((size, len(motions))) for size in sizes)
            ground, within = np.ascontiguousarray(motions.T, dtype=float), np.array(window or (0, 0))
            integrate(*matrices, limits, shape, ground, time_step, *steps, peak, moved, squares, within, element, trace)
            return peak, moved, squares

        return run
