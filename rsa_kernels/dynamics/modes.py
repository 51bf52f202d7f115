"""Undamped modes and their damping ratios."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from rsa_kernels._arrays import (
    Batch,
    BoolArray,
    FloatArray,
    IntArray,
    Matrix,
    diagonal,
    diagonal_matrix,
    expand,
    join,
    outer,
    project,
    stack,
    times,
)
from rsa_kernels.dynamics.basis_modes import basis_modes
from rsa_kernels.dynamics.graded import refined, spread_widely
from rsa_kernels.dynamics.quadrature import LEAST_STATIONARY_DAMPING
from rsa_kernels.dynamics.repeated_modes import REPEATED, alike, gathering_turn, uncoupling_turn, with_whole_last_group
from rsa_kernels.dynamics.rounding import NEGLIGIBLE, cancelled, significant, significant_rows, without_stray_movements
from rsa_kernels.dynamics.sharing import shared
from rsa_kernels.structures.factors import condensed_basis, sparse_factor
from rsa_kernels.structures.model import Structure

#: Gives ω² and mass-normalised shapes from stacks of M and K.
Solver = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]


@dataclass(frozen=True)
class Damping:
    """A rule for damping: `modal`, `stiffness_proportional`, `mass_proportional`, `rayleigh` or `dashpots`.

    The proportional rules give `ratio` in mode 1. Rayleigh's gives it at two `periods`, or else in two `modes`.
    """

    model: str = "modal"
    ratio: Batch = 0.05
    modes: tuple[int, int] = (1, 3)
    periods: tuple[float, float] | None = None

    def anchored(self, frequency: FloatArray) -> "Damping":
        """The rule that one structure's frequencies make of this, so that it holds when modes are left out."""
        if self.model != "rayleigh" or self.periods:
            return self
        low, high = (2 * np.pi / float(frequency[min(mode, len(frequency)) - 1]) for mode in self.modes)
        return replace(self, periods=(low, high))

    def coefficients(self, frequency: FloatArray) -> tuple[FloatArray, FloatArray]:
        """a0 and a1 of C = a0·M + a1·K, from all the circular frequencies in ascending order."""
        twice, first = 2 * np.asarray(self.ratio), frequency[..., 0]
        if self.model == "stiffness_proportional":
            return 0 * twice, twice / first
        if self.model == "mass_proportional":
            return twice * first, 0 * twice
        if self.periods:
            low, high = (np.asarray(2 * np.pi / period) for period in self.periods)
        else:
            low, high = (frequency[..., min(mode, frequency.shape[-1]) - 1] for mode in self.modes)
        return twice * low * high / (low + high), twice / (low + high)


@dataclass(frozen=True)
class Modes:
    """Mass-normalised modes in ascending order."""

    frequency: FloatArray  # (..., mode), rad/s
    shapes: FloatArray  # (..., dof, mode)
    damping: FloatArray  # (..., mode)
    dashpots: FloatArray | None = None  # (..., mode, mode): ΦᵀCΦ, where C is given as a matrix
    idle: FloatArray = field(default_factory=lambda: np.empty(0))  # frequencies of modes left out as unexcited

    @property
    def all_frequencies(self) -> FloatArray:
        return np.sort(join([self.frequency, self.idle]), axis=-1)

    @property
    def damping_matrix(self) -> FloatArray:
        return diagonal_matrix(2 * self.damping * self.frequency) if self.dashpots is None else self.dashpots

    @property
    def classical(self) -> BoolArray:
        """Whether the damping leaves the modes uncoupled."""
        if self.dashpots is None:
            return np.array(True)
        own = diagonal(self.dashpots)
        return ((self.dashpots - diagonal_matrix(own)) ** 2 <= 1e-16 * outer(own, own)).all(axis=(-2, -1))

    def participation(self, load: FloatArray) -> FloatArray:
        """Φᵀ·load, and exactly zero for the modes that symmetry keeps out."""
        return significant(times(self.shapes.mT, load))

    def modal_rows(self, rows: FloatArray) -> FloatArray:
        """(..., response, mode) from (..., response, dof), and exactly zero where symmetry has it so."""
        return significant_rows(rows @ self.shapes, self.frequency)

    def first(self, count: int | None) -> BoolArray:
        """Which modes are among the structure's first `count`. Modes of one frequency stay together."""
        frequencies = self.all_frequencies
        last = frequencies[..., min(count or frequencies.shape[-1], frequencies.shape[-1]) - 1]
        return self.frequency <= expand(last) * (1 + REPEATED)

    def take(self, keep: BoolArray) -> "Modes":
        """Some of the modes of a single structure."""
        dashpots = None if self.dashpots is None else self.dashpots[np.ix_(keep, keep)]
        return Modes(self.frequency[keep], self.shapes[:, keep], self.damping[keep], dashpots, self.idle)


def solve_modes(
    structure: Structure,
    damping: Damping | None = None,
    *,
    along: str | None = None,
    idle: FloatArray | None = None,
    solver: Solver | None = None,
) -> Modes:
    """The modes of a structure or a batch: all of them, or the first `max_modes` if it sets that.

    Modes of one frequency stay together, so there may be a few more than `max_modes`.

    With `along`, modes that shaking in that direction cannot excite are left out where that is known
    beforehand, and their frequencies are kept as `idle`, which may be given if they are known.
    A `solver` takes the dense problems that stay whole.
    """
    damping = damping or Damping()
    if damping.model == "rayleigh" and not damping.periods and (structure.max_modes or np.inf) < max(damping.modes):
        enough = replace(structure, max_modes=min(max(damping.modes), structure.available_modes))
        damping = damping.anchored(solve_modes(enough).frequency)
    mass, stiffness, known, idle = structure.mass, structure.stiffness, idle, np.empty(0)
    apart = [axis for axis in structure.uncoupled if along and axis != along]
    if structure.reduced_modes:
        values, shapes = shared(basis_modes)(mass, stiffness, structure.max_modes or structure.reduced_modes)
    elif structure.sparse:
        values, shapes = _lowest_whole_groups(mass, stiffness, structure.max_modes or 1)
    elif structure.massless:
        basis = shared(condensed_basis)(mass, stiffness, structure.massless)
        values, vectors = eigenpairs(project(mass, basis), project(stiffness, basis))
        values, shapes = _first_whole_groups(values, basis @ vectors, structure.max_modes)
    elif apart and structure.floors:
        out = structure.floors.dofs[apart[0]]
        keep = np.delete(np.arange(structure.size), out)
        across = (m[..., out[:, None], out] for m in (mass, stiffness))
        idle = np.sqrt(_eigenvalues(*across)) if known is None else known
        values, vectors = eigenpairs(*(m[..., keep[:, None], keep] for m in (mass, stiffness)))
        shapes = np.zeros((*vectors.shape[:-2], structure.size, len(keep)))
        shapes[..., keep, :] = vectors
    else:
        values, shapes = _first_whole_groups(*_dense_modes(structure, solver or eigenpairs), structure.max_modes)
    frequency = np.sqrt(values)
    return damped(Modes(frequency, shapes, np.zeros_like(frequency), None, idle), structure, damping)


def damped(modes: Modes, structure: Structure, damping: Damping) -> Modes:
    """The modes with the damping ratios that the rule gives them.

    Of modes with one frequency, only the mix that dashpots leave uncoupled has damping ratios of its own.
    """
    frequency = modes.frequency
    if damping.model == "dashpots":
        dashpots = project(structure.dashpots, modes.shapes)
        if (turn := uncoupling_turn(frequency, dashpots)) is not None:
            modes, dashpots = replace(modes, shapes=modes.shapes @ turn), project(dashpots, turn)
        own = np.abs(diagonal(dashpots))
        dashpots = np.where(dashpots**2 <= NEGLIGIBLE**2 * outer(own, own), 0.0, dashpots)
        return replace(modes, damping=diagonal(dashpots) / (2 * frequency), dashpots=dashpots)
    if damping.model == "modal":
        return replace(modes, damping=expand(damping.ratio) * np.ones_like(frequency))
    by_mass, by_stiffness = damping.coefficients(modes.all_frequencies)
    return replace(modes, damping=(expand(by_mass) / frequency + expand(by_stiffness) * frequency) / 2)


@shared
def eigenpairs(mass: FloatArray, stiffness: FloatArray) -> tuple[FloatArray, FloatArray]:
    """ω² and mass-normalised shapes of stacks of dense matrices."""
    standard, transform = _standard(mass, stiffness)
    return refined(stiffness, transform, *np.linalg.eigh(standard))


def align_repeated(modes: Modes, *loads: FloatArray) -> Modes:
    """Turn modes that are one oscillator so that the first takes all the participation in the first load.

    What is reported mode by mode would otherwise depend on the solver's choice. Further loads settle the others.
    """
    same = alike(modes.frequency, modes.damping)
    if not np.triu(same, 1).any():
        return modes
    turn = gathering_turn(same, stack([modes.participation(load) for load in loads], -1))
    dashpots = None if modes.dashpots is None else project(modes.dashpots, turn)
    return replace(modes, shapes=modes.shapes @ turn, dashpots=dashpots)


def static_response(structure: Structure, rows: FloatArray, load: FloatArray) -> FloatArray:
    """(..., response) under a (..., dof) load, and exactly zero where symmetry has it so."""
    moved = without_stray_movements(static_solution(structure, expand(load)), structure.stiffness)
    found = rows @ moved
    return np.where(cancelled(found, 1e-3 * np.abs(rows) @ np.abs(moved)), 0.0, found)[..., 0]


def static_solution(structure: Structure, loads: FloatArray) -> FloatArray:
    """K⁻¹ times (..., dof, case) loads."""
    if structure.sparse:
        return sparse_factor(structure.stiffness).solve(loads)
    return np.linalg.solve(structure.stiffness, loads)


def with_residual_modes(modes: Modes, structure: Structure, damping: Damping, loads: FloatArray) -> Modes:
    """Add Ritz vectors that carry the static response of the omitted modes to (dof, case) loads."""
    values, vectors = _ritz_vectors(structure.mass, structure.stiffness, modes.shapes, loads)
    if not values.size:
        return modes
    frequency, shapes = np.r_[modes.frequency, np.sqrt(values)], np.c_[modes.shapes, vectors]
    found = damped(Modes(frequency, shapes, 0 * frequency), structure, damping)
    if damping.model != "mass_proportional":
        return found
    # That rule leaves next to no damping at these vectors' frequencies, at which they only follow the ground.
    least = LEAST_STATIONARY_DAMPING * (np.arange(len(frequency)) >= len(modes.frequency))
    return replace(found, damping=np.maximum(found.damping, least))


@shared
def _ritz_vectors(
    mass: Matrix, stiffness: Matrix, shapes: FloatArray, loads: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """ω² and shapes that span what the modes leave of the static response to the loads."""
    whole = static_solution(Structure(mass, stiffness, {}, {}), loads)
    rest = whole - shapes @ (shapes.T @ (mass @ whole))
    values, vectors = np.linalg.eigh(project(mass, rest))
    real = values > max(1e-18 * np.trace(project(mass, whole)), 1e-10 * values[-1])
    basis = rest @ (vectors[:, real] / np.sqrt(values[real]))
    values, vectors = np.linalg.eigh(project(stiffness, basis))
    return values, basis @ vectors


def _dense_modes(structure: Structure, solver: Solver) -> tuple[FloatArray, FloatArray]:
    """LAPACK keeps uncoupled movements exactly apart only if they are not interleaved, so a lone y goes first."""
    mass, stiffness = structure.mass, structure.stiffness

    def others(own: IntArray) -> IntArray:
        return np.delete(np.arange(structure.size), own)

    def alone(own: IntArray) -> bool:
        first = stiffness[(0,) * (stiffness.ndim - 2)]  # It settles most batches at a glance.
        return not any(matrix[..., own[:, None], others(own)].any() for matrix in (first, mass, stiffness))

    # With x alone too nothing is interleaved, and the order then must not depend on the rest of the batch.
    dofs = structure.floors.dofs if structure.floors else {}
    if "rotation" not in dofs or alone(dofs["x"]) or not alone(along := dofs["y"]):
        return solver(mass, stiffness)
    order = np.r_[along, others(along)]
    values, shapes = solver(*(matrix[..., order[:, None], order] for matrix in (mass, stiffness)))
    return values, shapes[..., np.argsort(order), :]


@shared
def _eigenvalues(mass: FloatArray, stiffness: FloatArray) -> FloatArray:
    values = np.linalg.eigvalsh(_standard(mass, stiffness)[0])
    return eigenpairs(mass, stiffness)[0] if spread_widely(values).any() else values


def _standard(mass: FloatArray, stiffness: FloatArray) -> tuple[FloatArray, FloatArray]:
    """TᵀKT and T, where TᵀMT is the identity."""
    lower = np.linalg.cholesky(mass)
    coupled = np.tril(lower.any(axis=tuple(range(lower.ndim - 2))), -1)
    if (coupled.any(axis=0) & coupled.any(axis=1)).any():
        transform = np.linalg.inv(lower).mT
    else:  # Lumped masses, on or off centre: L = D + N with N·D⁻¹·N = 0, so L⁻¹ = D⁻¹·(D − N)·D⁻¹.
        inverse = 1 / diagonal(lower)
        transform = lower.mT * outer(inverse, inverse) * np.where(coupled.T, -1.0, 1.0)
    return project(stiffness, transform), transform


def _first_whole_groups(values: FloatArray, shapes: FloatArray, count: int | None) -> tuple[FloatArray, FloatArray]:
    if count:
        count = max(with_whole_last_group(own, count) for own in np.sqrt(values).reshape(-1, values.shape[-1]))
    return values[..., :count], shapes[..., :count]


@shared
def _lowest_whole_groups(mass: Matrix, stiffness: Matrix, count: int) -> tuple[FloatArray, FloatArray]:
    """The first `count` modes, and any more that share the last one's frequency."""
    available, spare = max(count, int(np.count_nonzero(mass.diagonal())) - 1), 2
    while True:
        values, shapes = _lowest_modes(mass, stiffness, min(count + spare, available))
        whole = with_whole_last_group(np.sqrt(values), count)
        if whole < len(values) or len(values) == available:
            return values[:whole], without_stray_movements(shapes[:, :whole], stiffness)
        spare *= 4


def _lowest_modes(mass: Matrix, stiffness: Matrix, count: int) -> tuple[FloatArray, FloatArray]:
    """Lanczos on M·φ = ω⁻²·K·φ, which needs no inverse of a singular M."""
    size, factor = mass.shape[0], sparse_factor(stiffness)
    inverse = scipy.sparse.linalg.LinearOperator((size, size), matvec=factor.solve, dtype=float)
    start = factor.solve(mass @ np.random.default_rng(0).standard_normal(size))
    values, vectors = scipy.sparse.linalg.eigsh(mass, count, stiffness, Minv=inverse, which="LA", v0=start)
    return 1 / values[::-1], (vectors / np.sqrt(values))[:, ::-1]
