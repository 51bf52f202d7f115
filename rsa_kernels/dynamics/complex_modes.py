"""Damped modes of a system given in undamped modal coordinates, with the state (ω·q, q̇)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import scipy

from rsa_kernels._arrays import ComplexArray, FloatArray, IntArray, diagonal, diagonal_matrix, expand, join, times
from rsa_kernels.dynamics.sharing import shared


@dataclass(frozen=True)
class ComplexModes:
    """The state matrix's eigenvalues λ, its eigenvectors V and their inverse."""

    frequency: FloatArray  # (..., mode): the undamped frequencies that scale the state
    poles: ComplexArray  # (..., 2·mode)
    vectors: ComplexArray
    inverse: ComplexArray

    @cached_property
    def displacements(self) -> ComplexArray:
        """(..., mode, pole): q per unit of each complex coordinate."""
        return self.vectors[..., : self.frequency.shape[-1], :] * expand(1 / self.frequency)

    @property
    def velocities(self) -> ComplexArray:
        return self.vectors[..., self.frequency.shape[-1] :, :]

    @property
    def forcing(self) -> ComplexArray:
        """(..., pole, mode): the drive of each complex coordinate per unit modal force."""
        return self.inverse[..., self.frequency.shape[-1] :]

    def residues(self, rows: FloatArray, participation: FloatArray) -> ComplexArray:
        """g in r(t) = Σ g·η, where η̇ = λ·η − üg, for (..., response, mode) rows."""
        return (rows @ self.displacements) * times(self.forcing, participation)[..., None, :]


def complex_modes(frequency: FloatArray, damping_matrix: FloatArray) -> ComplexModes:
    """Solve the damped eigenproblem of q̈ + Ξ·q̇ + ω²·q = 0, for (..., mode, mode) Ξ."""
    spring = diagonal_matrix(frequency)

    def solve(dashpots: FloatArray) -> ComplexModes:
        state = join([join([0 * spring, spring]), join([-spring, -dashpots])], axis=-2)
        return ComplexModes(frequency, *_decomposed(state))

    modes = solve(damping_matrix)
    # At critical damping two eigenvectors merge; a millionth more damping parts them.
    merged = np.abs(modes.inverse).max(axis=(-2, -1)) > 1e4
    return solve(damping_matrix * (1 + 1e-6 * expand(merged, 2))) if merged.any() else modes


@shared
def _decomposed(state: FloatArray) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    poles, vectors = (part.astype(complex, copy=False) for part in np.linalg.eig(state))
    # LAPACK lists a ± ib together, so inverting the real vectors a and −b is enough, and keeps the pairs conjugate.
    real = np.linalg.inv(np.where(poles.imag[..., None, :] < 0, vectors.imag, vectors.real))
    inverse, upper = real.astype(complex), np.nonzero(poles.imag > 0)
    lower = (*upper[:-1], upper[-1] + 1)
    inverse[upper] = own = (real[upper] + 1j * real[lower]) * 0.5
    inverse[lower] = own.conj()
    return poles, vectors, inverse


def damped_modes(frequency: FloatArray, damping_matrix: FloatArray) -> ComplexModes:
    """`complex_modes`, in closed form for modes that Ξ leaves alone, and two by two where it couples only pairs.

    It does so in a building whose storeys are in proportion, and that is eccentric one way.
    """
    count = frequency.shape[-1]
    links = ((damping_matrix != 0) | (damping_matrix.mT != 0)) & ~np.eye(count, dtype=bool)
    if (tangled := (links.sum(axis=-1) > 1).any(axis=-1)).all():
        return complex_modes(frequency, damping_matrix)
    modes = uncoupled_modes(frequency, damping_matrix)
    batch = modes.poles.shape[:-1]
    frequency, tangled = np.broadcast_to(frequency, (*batch, count)), np.broadcast_to(tangled, batch)
    damping_matrix = np.broadcast_to(damping_matrix, (*batch, count, count))
    if tangled.any():
        own = complex_modes(frequency[tangled], damping_matrix[tangled])
        modes.poles[tangled], modes.vectors[tangled], modes.inverse[tangled] = own.poles, own.vectors, own.inverse
    if len(found := np.argwhere(np.triu(links) & ~expand(tangled, 2))):
        points, pair = tuple(expand(found[:, :-2].T)), found[:, -2:]
        own = _two_modes(frequency[(*points, pair)], damping_matrix[_block(points, pair)])
        states = join([pair, pair + count])
        modes.poles[(*points, states)] = own.poles
        modes.vectors[_block(points, states)], modes.inverse[_block(points, states)] = own.vectors, own.inverse
    return modes


def _two_modes(frequency: FloatArray, damping_matrix: FloatArray) -> ComplexModes:
    """`complex_modes` of (pair, 2) modes, by Newton's method on g₁·g₂ = (c·λ)², where gᵢ = λ² + Ξᵢᵢ·λ + ωᵢ², c = Ξ₁₂.

    LAPACK takes the pairs that do not swing, whose poles are close, or for which this has not settled.
    """
    (k1, k2), (c1, c2), c = frequency.T**2, diagonal(damping_matrix).T, damping_matrix[:, 0, 1]
    with np.errstate(all="ignore"):
        one, other = -c1 / 2 + 1j * np.sqrt(k1 - c1**2 / 4), -c2 / 2 + 1j * np.sqrt(k2 - c2**2 / 4)
        mean = (one + other) / 2
        apart = np.sqrt((one - mean) ** 2 + (c * mean) ** 2 / ((mean - one.conj()) * (mean - other.conj())))
        pole = np.array([mean - apart, mean + apart])
        for _ in range(5):
            g1, g2, link = (pole + c1) * pole + k1, (pole + c2) * pole + k2, c * pole
            step = (g1 * g2 - link**2) / ((2 * pole + c1) * g2 + (2 * pole + c2) * g1 - 2 * c * link)
            pole = pole - step
        shape = np.where(np.abs(g1) < np.abs(g2), [g2, -link], [-link, g1]).T
        vectors = join([shape * frequency[:, None], shape * expand(pole.T)])  # (pair, pole, state)
        mirrored = vectors * [-1, -1, 1, 1]  # The state matrix is symmetric but for these signs.
        norm = np.einsum("...s,...s->...", mirrored, vectors)
        settled = (np.abs(step) < 1e-14 * np.abs(pole)) & (pole.imag > 0.3 * np.abs(pole))
        distinct = np.abs(norm) > 0.1 * np.einsum("...s,...s->...", vectors, vectors.conj()).real
        sound = (settled & distinct.T).all(axis=0) & (np.abs(pole[0] - pole[1]) > 1e-3 * np.abs(mean))
        inverse = mirrored * expand(1 / norm)
    poles, rows, inverse = (np.concatenate([own, own.conj()], 1) for own in (pole.T, vectors, inverse))
    if not sound.all():
        rest = complex_modes(frequency[~sound], damping_matrix[~sound])
        poles[~sound], rows[~sound], inverse[~sound] = rest.poles, rest.vectors.mT, rest.inverse
    return ComplexModes(frequency, poles, rows.mT, inverse)


def _block(points: tuple[IntArray, ...], places: IntArray) -> tuple[IntArray, ...]:
    """The index of one square block for each row of `places`, in the matrices at (block, 1) `points`."""
    return *map(expand, points), expand(places), places[:, None]


def paired(modes: ComplexModes) -> IntArray:
    """An order of the poles in which the two of each oscillator mirror each other: first and last, and so on.

    Complex poles go with their conjugates. Each slow real pole goes with the fast one that is most like it in shape.
    """
    poles = modes.poles
    swing = np.where(np.abs(poles.imag) < 1e-7 * np.abs(poles), 0.0, poles.imag)
    order = np.lexsort((np.where(swing < 0, -poles.real, poles.real), swing), axis=-1)
    for point in map(tuple, np.argwhere((swing == 0).sum(axis=-1) > 2)):
        places = np.flatnonzero(swing[point][order[point]] == 0)
        real = order[point][places]
        # A slow pole holds more strain energy than kinetic energy, and a fast one less.
        strain = np.linalg.norm(modes.vectors[point][: poles.shape[-1] // 2, real], axis=0)
        fast, slow = np.split(real[np.argsort(strain)], 2)
        shapes = modes.displacements[point] / np.linalg.norm(modes.displacements[point], axis=0)
        likeness = np.abs(shapes[:, fast].conj().T @ shapes[:, slow]) ** 2
        partners = scipy.optimize.linear_sum_assignment(likeness, maximize=True)[1]
        order[point][places] = np.r_[fast, slow[partners][::-1]]
    return order


def oscillator_poles(frequency: FloatArray, damping: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    """The two roots of λ² + 2ζωλ + ω² = 0, kept apart at critical damping."""
    damping = np.where(np.abs(damping - 1) < 1e-7, 1 + 1e-7, damping)
    fast = -damping - np.sqrt(damping**2 - 1 + 0j)
    return frequency / fast, frequency * fast


def uncoupled_modes(frequency: FloatArray, damping_matrix: FloatArray) -> ComplexModes:
    """`complex_modes` in closed form, for a diagonal Ξ."""
    ratios = np.diagonal(damping_matrix, axis1=-2, axis2=-1) / (2 * frequency)
    slow, fast = oscillator_poles(frequency, ratios)
    spread, count = fast - slow, frequency.shape[-1]

    def blocks(*entries: ComplexArray) -> ComplexArray:
        matrix, own = np.zeros((*spread.shape[:-1], 2 * count, 2 * count), complex), np.arange(count)
        for (row, column), entry in zip(product((own, own + count), repeat=2), entries):
            matrix[..., row, column] = entry
        return matrix

    vectors = blocks(frequency, frequency, slow, fast)
    inverse = blocks(fast / frequency / spread, -1 / spread, -slow / frequency / spread, 1 / spread)
    return ComplexModes(frequency, join([slow, fast]), vectors, inverse)
