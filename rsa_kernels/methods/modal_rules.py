"""Response spectrum analysis of one structure by each of the modal combination rules."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import Batch, BoolArray, FloatArray, bilinear, diagonal_matrix, expand, join, outer, times
from rsa_kernels.dynamics import combination
from rsa_kernels.dynamics.complex_modes import ComplexModes, complex_modes, paired
from rsa_kernels.dynamics.modes import Modes, static_response, static_solution
from rsa_kernels.dynamics.repeated_modes import alike
from rsa_kernels.dynamics.rounding import cancelled, driven_modes
from rsa_kernels.methods.icqc import Spectrum, spectral_displacement
from rsa_kernels.structures.model import Structure

RULES = ("abs", "srss", "cqc", "rosenblueth", "gupta", "missing_mass", "complex_cqc")


@dataclass(frozen=True)
class Shaking:
    """One component's spectrum, with what some rules need to know about it."""

    spectrum: Spectrum
    zero_period: float = np.nan  # m/s², for the rigid response of omitted modes
    duration: Batch = 20.0  # s, for the double sum
    periodic: float = 2 * np.pi  # rad/s: below this a mode has no rigid part (Gupta's f1)
    rigid: float = 2 * np.pi * 33  # rad/s: where the spectrum meets the zero-period acceleration


@dataclass(frozen=True)
class ModalAnalysis:
    """Peaks of (..., response, dof) rows from the first `count` modes (all by default)."""

    structure: Structure
    modes: Modes
    rows: FloatArray
    count: int | None = None

    def peak(self, rule: str, direction: str, shaking: Shaking) -> FloatArray:
        terms = self._terms(rule, direction, shaking)
        if rule != "abs":
            return combination.combine(terms, self._correlation(rule, shaking))
        # Modes that are one oscillator add with their signs.
        peak = np.abs(terms @ (self._alike / self._alike.sum(axis=-2, keepdims=True))).sum(axis=-1)
        return np.where(cancelled(peak, np.abs(terms).sum(axis=-1)), 0.0, peak)

    def double_sums(self, rule: str, directions: tuple[str, str], shaking: Shaking) -> FloatArray:
        """(2, 2, ..., response): the rule's double sum within and between two directions, for CQC3."""
        first, second = np.broadcast_arrays(*(self._terms(rule, axis, shaking) for axis in directions))
        correlation = self._correlation(rule, shaking)
        along, across = (combination.combined_square(terms, correlation) for terms in (first, second))
        between = np.where(along * across == 0, 0.0, bilinear(first, correlation, second))
        return np.array([[along, between], [between, across]])

    def _terms(self, rule: str, direction: str, shaking: Shaking) -> FloatArray:
        """(..., response, term): the signed peaks that the rule combines."""
        modes, rows = self.modes, self._modal_rows
        load, kept = self.structure.loads[direction], modes.first(self.count)
        participation = modes.participation(load) * kept
        if rule == "complex_cqc":
            driven = driven_modes(modes.damping_matrix, participation) & kept
            return self._complex_terms(rows * driven[..., None, :], participation, shaking)
        # Omitted modes are looked up at the first mode's period, so that a table need not cover them.
        frequency = np.where(kept, modes.frequency, modes.frequency[..., :1])
        terms = rows * (participation * spectral_displacement(shaking.spectrum, frequency, modes.damping))[..., None, :]
        if rule not in ("gupta", "missing_mass"):
            return terms
        missing = load - times(self.structure.mass, times(modes.shapes, participation))
        missing = np.where(np.abs(missing) <= 1e-7 * np.abs(load).max(axis=-1, keepdims=True), 0.0, missing)
        static = expand(np.where(self._unmoved(load), 0.0, static_response(self.structure, self.rows, missing)))
        return join([terms, np.where(static == 0, 0.0, static * shaking.zero_period)])

    def _unmoved(self, load: FloatArray) -> BoolArray:
        """(..., response): which neither the modes nor the whole load, acting statically, can move."""
        in_modes = times(np.abs(self._modal_rows), np.abs(self.modes.participation(load)))
        moved = static_solution(self.structure, expand(load))
        return (in_modes == 0) & cancelled(self.rows @ moved, np.abs(self.rows) @ np.abs(moved))[..., 0]

    def _correlation(self, rule: str, shaking: Shaking) -> FloatArray:
        frequency, damping = self.modes.frequency, self.modes.damping
        if rule == "srss":
            return self._alike
        if rule == "rosenblueth":
            return combination.rosenblueth_correlation(frequency, damping, shaking.duration)
        if rule == "complex_cqc":
            displacement, mixed, velocity = combination.white_noise_moments(*self._oscillators)
            return combination.correlation_of(join([join([displacement, mixed]), join([-mixed, velocity])], -2))
        cqc = combination.cqc_correlation(frequency, damping)
        if rule == "cqc":
            return cqc
        padded = np.pad(cqc, [(0, 0)] * (cqc.ndim - 2) + [(0, 1)] * 2)
        padded[..., -1, -1] = 1
        if rule == "missing_mass":
            return padded
        rigid = combination.rigid_fraction(frequency, shaking.periodic, (shaking.periodic + 2 * shaking.rigid) / 3)
        return combination.gupta_correlation(padded, join([rigid, np.ones(1)]))

    def _complex_terms(self, rows: FloatArray, participation: FloatArray, shaking: Shaking) -> FloatArray:
        """Each pair of poles is an oscillator, and a response takes both its displacement and its velocity."""
        frequency, damping = self._oscillators
        residues = self._complex.residues(rows, participation)
        shape = np.broadcast_shapes(residues.shape[:-1], (*self._order.shape[:-1], 1))
        order = np.broadcast_to(self._order[..., None, :], (*shape, self._order.shape[-1]))
        first, second = _halves(np.take_along_axis(residues, order, -1))
        poles = [half[..., None, :] for half in self._pairs]
        by_displacement, by_velocity = -(first * poles[1] + second * poles[0]).real, (first + second).real
        used = np.where((np.abs(first) + np.abs(second)).any(axis=-2), frequency, self.modes.frequency[..., :1])
        peak = spectral_displacement(shaking.spectrum, used, damping)[..., None, :]
        return join([by_displacement * peak, by_velocity * peak * frequency[..., None, :]])

    @cached_property
    def _modal_rows(self) -> FloatArray:
        return self.modes.modal_rows(self.rows)

    @cached_property
    def _alike(self) -> FloatArray:
        return alike(self.modes.frequency, self.modes.damping).astype(float)

    @cached_property
    def _complex(self) -> ComplexModes:
        modes, kept = self.modes, self.modes.first(self.count)
        own = diagonal_matrix(2 * modes.damping * modes.frequency)
        return complex_modes(modes.frequency, np.where(outer(kept, kept), modes.damping_matrix, own))

    @cached_property
    def _order(self) -> FloatArray:
        return paired(self._complex)

    @cached_property
    def _pairs(self) -> tuple[FloatArray, FloatArray]:
        return _halves(np.take_along_axis(self._complex.poles, self._order, -1))

    @cached_property
    def _oscillators(self) -> tuple[FloatArray, FloatArray]:
        first, second = self._pairs
        frequency = np.sqrt((first * second).real)
        return frequency, np.maximum(-(first + second).real / (2 * frequency), 0)


def _halves(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    half = values.shape[-1] // 2
    return values[..., :half], values[..., : half - 1 : -1]
