"""Accidental eccentricity: the Interval CQC of Muscolino and Versaci, its rivals, and the exact answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np

from rsa_kernels._arrays import (
    Batch,
    BoolArray,
    FloatArray,
    bilinear,
    diagonal,
    expand,
    outer,
    project,
    ratio,
    times,
)
from rsa_kernels.dynamics.across_points import compiled_cqc, compiled_eigenpairs, double_sums, worth_compiling
from rsa_kernels.dynamics.combination import (
    LEAST_DAMPING,
    combine,
    correlation_of,
    cqc,
    cqc_correlation,
    white_noise_moments,
)
from rsa_kernels.dynamics.modes import Damping, Modes, Solver, align_repeated, damped, solve_modes, static_response
from rsa_kernels.dynamics.rounding import cancelled
from rsa_kernels.methods.subspace import chosen_modes, holds_too_little, shifted_modes
from rsa_kernels.structures.floors import floor_forces, floor_movements, mass_shift, shift_mass, width_across
from rsa_kernels.structures.model import Structure

#: Pseudo-acceleration in m/s² from periods and damping ratios.
Spectrum = Callable[[FloatArray, FloatArray], FloatArray]


def spectral_displacement(spectrum: Spectrum, frequency: FloatArray, damping: FloatArray) -> FloatArray:
    return spectrum(2 * np.pi / frequency, damping) / frequency**2


def covariance_rate(
    frequency: FloatArray, damping: FloatArray, participation: FloatArray, mass_rate: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """σ of the paper's equation 33 in closed form, and the oscillators' covariance at unit participation.

    `mass_rate` is A = ΦᵀM′Φ. Each pair of modes has a 2 × 2 Sylvester equation; below, k is ω² and c is 2ζω.
    """
    k, c = frequency**2, 2 * np.maximum(damping, LEAST_DAMPING) * frequency
    displacement, mixed, velocity = white_noise_moments(frequency, damping)
    both = outer(participation, participation)
    by_displacement = mass_rate @ (both * (expand(k) * displacement - expand(c) * mixed))
    by_velocity = mass_rate @ (both * (expand(k) * mixed + expand(c) * velocity))
    half = displacement * (by_velocity + c[..., None, :] * by_displacement) + mixed * by_displacement
    return half + half.mT, displacement


def modal_coefficients(structure: Structure, damping: Damping, direction: str) -> tuple[FloatArray, FloatArray]:
    """ρ of equation 23 and r of equation 40, both (..., mode, mode). r is NaN for a mode without participation."""
    modes = align_repeated(solve_modes(structure, damping), structure.loads[direction])
    participation = modes.participation(structure.loads[direction])
    rate = project(mass_shift(structure, direction, width_across(structure, direction), linear=True), modes.shapes)
    change, unit = covariance_rate(modes.frequency, modes.damping, participation, rate)
    deviation = participation * np.sqrt(diagonal(unit))
    return correlation_of(unit), ratio(change, outer(deviation, deviation))


@dataclass(frozen=True)
class AccidentalEccentricity:
    """Peak responses when every floor's centre of mass may move by ±`fraction` of the plan across the shaking.

    `rows` are (..., response, dof). Each method returns (..., response), for one building or a batch.
    Those named `_by_sign` return the peaks for +αb and for −αb, of which the others take the larger.
    """

    structure: Structure
    damping: Damping
    spectrum: Spectrum
    rows: FloatArray
    direction: str = "y"
    fraction: Batch = 0.05

    @cached_property
    def modes(self) -> Modes:
        return solve_modes(self.structure, self.damping, along=self.direction, solver=self._solver)

    def nominal(self) -> FloatArray:
        """CQC with no shift."""
        return self._nominal

    def nominal_by_sign(self) -> list[FloatArray]:
        return [self._nominal]

    def icqc(self, count: int | None = None) -> FloatArray:
        """Equation 42 in the first `count` modes. Working with σ/(s·s), it can take modes without participation."""
        return np.maximum(*self.icqc_by_sign(count))

    def icqc_by_sign(self, count: int | None = None) -> list[FloatArray]:
        """√(R² ± ΔR²), and zero where the first-order change exceeds R²."""
        modes, participation, ordinates, nominal = self.modes, self._participation, self._ordinates, self._nominal
        if count:
            participation, ordinates = participation * modes.first(count), ordinates * modes.first(count)
            nominal = self._nominal_under(participation * ordinates)
        rate = project(mass_shift(self.structure, self.direction, self.distance, linear=True), modes.shapes)
        change, unit = covariance_rate(modes.frequency, modes.damping, participation, rate)
        peak_factor = ordinates / np.sqrt(diagonal(unit))
        change = change * outer(peak_factor, peak_factor)
        if self._compiled:
            square = double_sums(modes, self.rows, np.ones(1), change)[0]
        else:
            square = bilinear(self._modal_rows, change)
        if (nominal == 0).any():  # Terms of repeated modes may cancel, and a root would magnify their rounding.
            square = np.where(cancelled(square, bilinear(np.abs(self._modal_rows), np.abs(change))), 0.0, square)
        return [np.sqrt(np.maximum(nominal**2 + sign * square, 0.0)) for sign in (1, -1)]

    def exact(self) -> FloatArray:
        """The larger CQC of the two shifted buildings, each with its own modes."""
        return np.maximum(*self.exact_by_sign())

    def exact_by_sign(self) -> list[FloatArray]:
        return [self._cqc(modes, shifted) for modes, shifted in self.shifted()]

    def of_pattern(self, signs: FloatArray) -> FloatArray:
        """The CQC when each floor's mass moves by its own sign times αb."""
        shifted = shift_mass(self.structure, self.direction, signs * self.distance)
        return self._cqc(self._solved(shifted), shifted)

    def subspace(self, count: int | None, *, at_least: bool = False) -> FloatArray:
        """As `exact`, with the shifted modes sought among the first `count` nominal ones that can be excited.

        With `at_least`, more are taken if those hold too little mass.
        """
        return np.maximum(*self.subspace_by_sign(count, at_least=at_least))

    def subspace_by_sign(self, count: int | None, *, at_least: bool = False) -> list[FloatArray]:
        modes, keep = self.modes, self._chosen(count, at_least)
        peaks = []
        for shifted in self._shifted_structures:
            found = damped(shifted_modes(self.structure, shifted, modes, keep, self._solver), shifted, self.damping)
            load = shifted.loads[self.direction]
            left_out = times(self.structure.mass, times(modes.shapes, ~keep * times(modes.shapes.mT, load)))
            peaks.append(self._combined(found, found.participation(load - left_out)))
        return peaks

    def subspace_too_small(self, count: int | None, *, at_least: bool = False) -> BoolArray:
        """Whether the modes of `subspace` hold too little of the mass, or of the inertia in twist."""
        return holds_too_little(self.structure, self.modes, self.direction, self._chosen(count, at_least))

    def static_torque(self) -> FloatArray:
        """The nominal CQC plus the static effect of floor torques αb·F.

        The floor forces F are those that add up to the CQC storey shears.
        """
        return self._nominal + np.abs(self._under_torques)

    def static_torque_by_sign(self) -> list[FloatArray]:
        """The static effect is added with its sign, as if every nominal peak were positive."""
        return [np.abs(self._nominal + sign * self._under_torques) for sign in (1, -1)]

    @cached_property
    def _under_torques(self) -> FloatArray:
        twist = floor_movements(self.structure, "rotation")
        shear_rows = np.tri(len(twist)).T @ floor_forces(self.structure, self.direction) @ self.modes.shapes
        shear = combine(shear_rows * self._amplitudes[..., None, :], self._correlation)
        torques = -np.diff(shear, append=0) * self.distance
        return static_response(self.structure, self.rows, torques @ twist)

    def shifted(self) -> Iterator[tuple[Modes, Structure]]:
        """The modes and the building for each sign of the shift."""
        for shifted in self._shifted_structures:
            yield self._solved(shifted), shifted

    def _solved(self, shifted: Structure) -> Modes:
        """The shift leaves the modes across the shaking as they are."""
        return solve_modes(shifted, self.damping, along=self.direction, idle=self.modes.idle, solver=self._solver)

    @cached_property
    def _shifted_structures(self) -> list[Structure]:
        return [shift_mass(self.structure, self.direction, sign * self.distance) for sign in (1, -1)]

    def _cqc(self, modes: Modes, structure: Structure) -> FloatArray:
        return self._combined(modes, modes.participation(structure.loads[self.direction]))

    def _combined(self, modes: Modes, participation: FloatArray) -> FloatArray:
        amplitudes = participation * spectral_displacement(self.spectrum, modes.frequency, modes.damping)
        if self._compiled:
            return compiled_cqc(modes, self.rows, amplitudes)
        return cqc(self.rows @ modes.shapes, modes.frequency, modes.damping, amplitudes)

    @cached_property
    def _chosen(self) -> Callable[[int | None, bool], BoolArray]:
        return cache(partial(chosen_modes, self.structure, self.modes, self.direction))

    @cached_property
    def _compiled(self) -> bool:
        return worth_compiling(self.structure)

    @property
    def _solver(self) -> Solver | None:
        return compiled_eigenpairs if self._compiled else None

    @cached_property
    def distance(self) -> FloatArray:
        """(..., storey): αb."""
        return expand(self.fraction) * width_across(self.structure, self.direction)

    @cached_property
    def _participation(self) -> FloatArray:
        return self.modes.participation(self.structure.loads[self.direction])

    @cached_property
    def _ordinates(self) -> FloatArray:
        return spectral_displacement(self.spectrum, self.modes.frequency, self.modes.damping)

    @cached_property
    def _amplitudes(self) -> FloatArray:
        return self._participation * self._ordinates

    @cached_property
    def _modal_rows(self) -> FloatArray:
        return self.modes.modal_rows(self.rows)

    @cached_property
    def _correlation(self) -> FloatArray:
        return cqc_correlation(self.modes.frequency, self.modes.damping)

    @cached_property
    def _nominal(self) -> FloatArray:
        return self._nominal_under(self._amplitudes)

    def _nominal_under(self, amplitudes: FloatArray) -> FloatArray:
        if self._compiled:
            return compiled_cqc(self.modes, self.rows, amplitudes)
        return combine(self._modal_rows, outer(amplitudes, amplitudes) * self._correlation)
