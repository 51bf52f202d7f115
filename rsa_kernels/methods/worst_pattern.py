"""The largest CQC of each response when every floor's centre of mass may move either way, whatever the others do."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, bilinear, expand, join, project, ratio, root, times
from rsa_kernels.dynamics.combination import cqc_correlation
from rsa_kernels.dynamics.modes import Modes, damped, static_solution
from rsa_kernels.methods.icqc import AccidentalEccentricity
from rsa_kernels.methods.sign_search import best_signs
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.floors import floor_masses, floor_movements, shift_levers
from rsa_kernels.structures.model import Structure

MAX_FLOORS = 120
_LEAST_TRIALS, _MOST_TRIALS = 2**12, 2**14
_REMEMBERED = 24
_STEP = 1e-6  # of a frequency, in differences
#: Patterns are ranked in a basis whose error, over some trial patterns, varies by no more than this.
_RANKING_ERROR = 1e-3
_SPARE_MODES = 6  # A shifted mass may bring these among the modes that are combined.
#: What the trials of one direction may cost, by `trial_seconds`.
_SECONDS = 12.0
_Solution = tuple[FloatArray, FloatArray, Modes, FloatArray, FloatArray]


@dataclass(frozen=True)
class WorstPatterns:
    peaks: FloatArray  # (response,): each from a full analysis of its pattern
    signs: FloatArray  # (response, floor): +1 where the mass moves towards the positive axis
    exhaustive: bool  # every pattern was tried


def trial_seconds(size: int, responses: int, ordinate_seconds: float) -> float:
    """The rough cost of one pattern in a basis of this size."""
    return 2e-5 + size * ordinate_seconds + size**2 * (1.3e-7 + 1.5e-10 * responses) + 3e-10 * size**3


def trial_count(size: int, responses: int, ordinate_seconds: float) -> int:
    """It goes by sizes, never by the clock, so that a result is the same on every machine."""
    affordable = _SECONDS / trial_seconds(size, responses, ordinate_seconds)
    return int(np.clip(affordable, _LEAST_TRIALS, _MOST_TRIALS))


def search_cost(
    structure: Structure, direction: str, responses: int, ordinate_seconds: float, analysis_seconds: float
) -> tuple[float, float]:
    """Rough seconds and megabytes for one direction, given what one full analysis takes."""
    floors = len(floors_of(structure).plan)
    size = min(structure.size, 5 * floors + _SPARE_MODES)
    size -= floors * (size == structure.size and any(axis != direction for axis in structure.uncoupled))
    trials = min(2**floors, trial_count(size, responses, ordinate_seconds))
    seconds = trials * trial_seconds(size, responses, ordinate_seconds) + min(trials, responses / 2) * analysis_seconds
    seconds += 4e-4 * trials * (trials < 2**floors)  # A search cannot batch its trials.
    tried = min(2**floors, _MOST_TRIALS) * (responses + floors)
    return seconds, 30 + 8e-6 * (3 * tried + 8 * _REMEMBERED * size**2 + 4 * structure.size * size)


def worst_patterns(analysis: AccidentalEccentricity, ordinate_seconds: float = 0.0) -> WorstPatterns:
    """For one building. The two patterns of the codes are always among those compared."""
    count, responses = len(floors_of(analysis.structure).plan), len(analysis.rows)
    signs = np.vstack([np.ones(count), -np.ones(count)])
    peaks = np.array([analysis.of_pattern(own) for own in signs])
    if np.isnan(peaks).any() or not np.any(analysis.fraction):
        return WorstPatterns(peaks[0], np.ones((responses, count)), True)
    small = _smallest_faithful(analysis)
    budget = trial_count(small.size, responses, ordinate_seconds)
    found = np.unique(best_signs(small, count, budget), axis=0)
    signs, peaks = np.vstack([signs, found]), np.vstack([peaks, *map(analysis.of_pattern, found)])
    best = (peaks >= peaks.max(axis=0) * (1 - 1e-10)).argmax(axis=0)  # Of mirror images, always the same one.
    return WorstPatterns(peaks.max(axis=0), signs[best], 2**count <= budget)


def _smallest_faithful(analysis: AccidentalEccentricity) -> "InBasis":
    """A large model's stand-in for ranking patterns, or else the whole of it."""
    whole, count = _flexible_shapes(analysis), len(analysis.distance)
    if whole.shape[1] > 3 * count + _SPARE_MODES:
        halves = np.where(np.arange(count) < count / 2, 1.0, -1.0)
        trials = np.vstack([np.ones(count), halves, np.random.default_rng(0).choice([-1.0, 1.0], (2, count))])
        trials = np.vstack([trials, -trials])
        exact = np.array([analysis.of_pattern(own) for own in trials])
        for shapes in sorted(_smaller_bases(analysis, whole), key=np.size):
            varying = np.ptp((small := InBasis(analysis, shapes)).values(trials) - exact, axis=0)
            if (varying <= _RANKING_ERROR * exact.max(axis=0))[exact.any(axis=0)].all():
                return small
    return InBasis(analysis, whole)


def _smaller_bases(analysis: AccidentalEccentricity, whole: FloatArray) -> Iterator[FloatArray]:
    """The floors' static shapes, alone or after the lowest modes; and the same with those of their own inertia."""
    structure, shifting = analysis.structure, (analysis.direction, "rotation")
    lowest = min(structure.max_modes or structure.size, 3 * len(analysis.distance)) + _SPARE_MODES
    for modes, axes in ((0, floors_of(structure).axes), (lowest, shifting)):
        rest = whole[:, modes:]
        static = (np.vstack([*(floor_movements(structure, a) for a in axes), structure.loads[shifting[0]]]) @ rest).T
        for loads in (static, np.c_[static, project(structure.mass, rest) @ static]) if rest.size else ():
            added = scipy.linalg.orth(ratio(loads, np.linalg.norm(loads, axis=0), 0.0), 1e-10)
            yield np.c_[whole[:, :modes], rest @ added]


def _flexible_shapes(analysis: AccidentalEccentricity) -> FloatArray:
    """(dof, shape): the nominal modes, lowest first, and then what has no mass. Each has unit stiffness."""
    structure, floors = analysis.structure, floors_of(analysis.structure)
    if structure.sparse:
        moved = [floor_movements(structure, axis).T for axis in (analysis.direction, "rotation")]
        static = static_solution(structure, np.hstack(moved))
        basis = np.c_[analysis.modes.shapes, static, static_solution(structure, structure.mass @ static)]
        basis = basis / np.sqrt((basis * (structure.stiffness @ basis)).sum(axis=0))
        values, vectors = np.linalg.eigh(project(structure.stiffness, basis))
        basis = basis @ (vectors[:, values > 1e-10] / np.sqrt(values[values > 1e-10]))
    else:
        apart = [floors.dofs[axis] for axis in structure.uncoupled if axis != analysis.direction]
        basis = np.delete(np.eye(structure.size), apart[0] if apart and len(analysis.modes.idle) else [], axis=1)
    return basis @ scipy.linalg.eigh(project(structure.mass, basis), project(structure.stiffness, basis))[1][:, ::-1]


@dataclass(frozen=True)
class InBasis:
    """The shifted building in a few shapes of unit stiffness, where its mass matrix has the eigenvalues μ = 1/ω².

    There a mode's peak response is c·p·Sa, with c the response and p the load in its shape.
    """

    analysis: AccidentalEccentricity
    shapes: FloatArray

    @property
    def size(self) -> int:
        return int(self.shapes.shape[1])

    @cached_property
    def rows(self) -> FloatArray:
        return self.analysis.rows @ self.shapes

    def values(self, signs: FloatArray) -> FloatArray:
        """(pattern, response): the CQC."""
        chunks = np.array_split(signs, 1 + len(signs) * self.size * (self.size + len(self.rows)) // 300_000)
        return np.concatenate([self._cqc(own) for own in chunks if len(own)])

    def slopes(self, signs: FloatArray, function: int) -> FloatArray:
        """(floor,), with the damping ratios held.

        With h(μ) = Sa(μ)·Σ ρ(μ, μk)·ck·pk·Sak, half the change in R² is Σ cj·δMjl·pl·h[μj, μl] + Σ cj·hj·δpj.
        The divided difference h[·, ·] is h′ for equal arguments, so close modes do no harm.
        """
        flexibility, turn, modes, load, ordinates = self._remembered(signs.tobytes())
        used, response = len(ordinates), self.rows[function] @ turn
        peaks = (response * load)[:used] * ordinates
        # Each period steps towards the middle of the range, and so stays within a tabulated spectrum.
        inwards = np.where(modes.frequency**2 < modes.frequency[0] * modes.frequency[-1], _STEP, -_STEP)
        stepped = modes.frequency * (1 + inwards)
        correlation = cqc_correlation(np.r_[modes.frequency, stepped], np.tile(modes.damping, 2))[:, :used]
        here, there = (correlation @ peaks).reshape(2, used) * [ordinates, self._ordinates(stepped, modes.damping)]
        h, rate = (
            np.pad(own, (0, self.size - used)) for own in (here, (there - here) / (stepped**-2 - flexibility[:used]))
        )
        gap = expand(flexibility) - flexibility
        close = np.abs(gap) <= _STEP * np.abs(flexibility)
        weights = expand(response) * np.where(close, rate, (expand(h) - h) / np.where(close, 1.0, gap)) * load
        along, twist, coupling = self._floors[0] @ turn, self._floors[1] @ turn, self._floors[2]
        half = coupling * (bilinear(along, weights + weights.T, twist) + twist @ (response * h))
        return half / root(peaks @ correlation[:used] @ peaks)

    def _cqc(self, signs: FloatArray) -> FloatArray:
        _, turn, modes, load, ordinates = self._solved(signs) if len(signs) > 1 else self._remembered(signs.tobytes())
        used = ordinates.shape[-1]
        peaks = turn[..., :used] * (load[..., :used] * ordinates)[..., None, :]
        squares = bilinear(self.rows, peaks @ cqc_correlation(modes.frequency, modes.damping) @ peaks.mT)
        return root(squares).reshape(len(signs), -1)

    @cached_property
    def _remembered(self) -> Callable[[bytes], _Solution]:
        """A climb asks for the slopes at the pattern that it has just tried."""
        return lru_cache(_REMEMBERED)(lambda signs: self._solved(np.frombuffer(signs)))

    def _solved(self, signs: FloatArray) -> _Solution:
        """μ, the shapes and p of every mode; and the modes that are combined, with their Sa."""
        (along, twist, coupling), (mass, load) = self._floors, self._unsigned
        half = twist.T @ (expand(signs * coupling) * along)
        flexibility, turn = (own[..., ::-1] for own in np.linalg.eigh(mass + half + half.mT))
        frequency = np.maximum(flexibility, 1e-16 * flexibility[..., :1]) ** -0.5
        used = min(self.analysis.structure.max_modes or self.size, self.size)
        idle = join([frequency[..., used:], self.analysis.modes.idle])
        shapes = (turn * frequency[..., None, :])[..., :used]
        modes = damped(
            Modes(frequency[..., :used], shapes, frequency[..., :used], None, idle), self._damped, self.analysis.damping
        )
        if modes.shapes is not shapes:  # Dashpots have mixed modes of one frequency.
            turn = join([modes.shapes / modes.frequency[..., None, :], turn[..., used:]])
        load = times(turn.mT, load + (signs * coupling) @ twist)
        return flexibility, turn, modes, load, self._ordinates(modes.frequency, modes.damping)

    def _ordinates(self, frequency: FloatArray, damping: FloatArray) -> FloatArray:
        """All in one row, so that the spectrum takes them for the modes of one building."""
        found = self.analysis.spectrum(2 * np.pi / frequency.ravel(), damping.ravel())
        return np.nan_to_num(found).reshape(frequency.shape)

    @cached_property
    def _floors(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The movement of each floor's mass along the shaking, its twist, and its mass times the lever of a shift."""
        structure, direction = self.analysis.structure, self.analysis.direction
        along, twist = (floor_movements(structure, axis) @ self.shapes for axis in (direction, "rotation"))
        present, added = shift_levers(structure, direction, self.analysis.distance)
        return along + expand(present) * twist, twist, floor_masses(structure, direction) * added

    @cached_property
    def _unsigned(self) -> tuple[FloatArray, FloatArray]:
        """The mass matrix with the inertia that either shift adds, and the load."""
        structure, direction, twist = self.analysis.structure, self.analysis.direction, self._floors[1]
        inertia = floor_masses(structure, direction) * self.analysis.distance**2
        mass = project(structure.mass, self.shapes) + twist.T @ (expand(inertia) * twist)
        return mass, structure.loads[direction] @ self.shapes

    @cached_property
    def _damped(self) -> Structure:
        structure = self.analysis.structure
        return (
            structure
            if structure.dashpots is None
            else replace(structure, dashpots=project(structure.dashpots, self.shapes))
        )
