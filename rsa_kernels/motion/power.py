"""Power spectra of ground acceleration: two-sided densities in m²/s³ over rad/s."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from rsa_kernels._arrays import BoolArray, ComplexArray, FloatArray, expand
from rsa_kernels.dynamics.complex_modes import oscillator_poles
from rsa_kernels.dynamics.quadrature import LEAST_STATIONARY_DAMPING, FrequencyRule, rule_across, rule_around


class PowerSpectrum(ABC):
    @abstractmethod
    def density(self, frequency: FloatArray) -> FloatArray:
        """The two-sided density at non-negative circular frequencies."""

    @abstractmethod
    def transform(self, poles: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """F(λ) = ∫ S(ω)/(iω − λ) dω over all ω, and dF/dλ, for poles in the left half plane."""

    @property
    @abstractmethod
    def knots(self) -> FloatArray:
        """Frequencies between which the density is close to a polynomial."""

    @property
    @abstractmethod
    def bounded_displacement(self) -> bool:
        """Whether the ground displacement has a finite variance."""

    def oscillator_rules(
        self, frequency: FloatArray, damping: FloatArray, knots: FloatArray | None = None
    ) -> Iterator[tuple[BoolArray, FrequencyRule]]:
        """Group oscillators by decade of frequency and octave of damping, with a rule for each group.

        An oscillator's rule depends on nothing else in the list, so neither does its result.
        """
        octave = np.floor(np.log2(np.clip(damping, LEAST_STATIONARY_DAMPING, 0.25)))
        groups = np.floor(np.log10(frequency)) + 1j * octave
        every = self.knots if knots is None else np.union1d(self.knots, knots)
        for group in np.unique(groups):
            low = 10.0**group.real
            yield groups == group, rule_across(low, 10 * low, 1.5 * 2.0**group.imag, every)

    def oscillator_moments(self, frequency: FloatArray, damping: FloatArray) -> FloatArray:
        """(3, ...): λ0, λ1 and λ2 of the displacement of oscillators."""
        frequency, damping = np.broadcast_arrays(frequency, damping)
        flat, ratios = frequency.ravel(), damping.ravel()
        moments = np.empty((3, flat.size))
        for members, rule in self.oscillator_rules(flat, ratios):
            weights = 2 * self.density(rule.points) * rule.weights * rule.points ** np.arange(3)[:, None]
            index = np.flatnonzero(members)
            for part in np.array_split(index, 1 + len(index) * len(rule.points) // 200_000):
                moments[:, part] = weights @ gain(flat[part], ratios[part], rule.points).T
        return moments.reshape(3, *frequency.shape)

    def displacement_moments(self) -> FloatArray:
        """λ0, λ1 and λ2 of the ground displacement."""
        rule = FrequencyRule(self.knots)
        return (2 * self.density(rule.points) * rule.weights * rule.points ** np.arange(-4, -1)[:, None]).sum(-1)


def gain(frequency: FloatArray, damping: FloatArray, points: FloatArray) -> FloatArray:
    """(..., point): the squared magnitude of an oscillator's transfer function."""
    return 1 / ((expand(frequency) ** 2 - points**2) ** 2 + (expand(2 * damping * frequency) * points) ** 2)


@dataclass(frozen=True)
class GroundFilter:
    """White noise of one `intensity`, through Kanai and Tajimi's filter and Clough and Penzien's if given.

    Each filter is (circular frequency, damping ratio).
    """

    intensity: float
    ground: tuple[float, float] | None = None
    high_pass: tuple[float, float] | None = None

    @cached_property
    def polynomials(self) -> tuple[Polynomial, Polynomial]:
        """The numerator and denominator of the filters' transfer function."""
        top, bottom = Polynomial([1.0]), Polynomial([1.0])
        if self.ground:
            frequency, damping = self.ground
            top *= Polynomial([frequency**2, 2 * damping * frequency])
            bottom *= Polynomial([frequency**2, 2 * damping * frequency, 1])
        if self.high_pass:
            frequency, damping = self.high_pass
            top *= Polynomial([0, 0, 1])
            bottom *= Polynomial([frequency**2, 2 * damping * frequency, 1])
        return top, bottom

    @cached_property
    def causal_part(self) -> Polynomial:
        """c in n(s)·n(−s) = c(s)·d(−s) + c(−s)·d(s): c/d is the autocorrelation's Laplace transform."""
        top, bottom = self.polynomials
        mirror, order = Polynomial([0, -1]), bottom.degree()

        def even_terms(polynomial: Polynomial) -> FloatArray:
            return np.pad(polynomial.coef, (0, 2 * order + 1))[: 2 * order + 1 : 2]

        columns = [2 * even_terms(Polynomial.basis(power) * bottom(mirror)) for power in range(order + 1)]
        return Polynomial(np.linalg.solve(np.transpose(columns), even_terms(top * top(mirror))))


@dataclass(frozen=True)
class FilteredNoise(PowerSpectrum):
    """A sum of filtered white noises."""

    terms: tuple[GroundFilter, ...]

    def density(self, frequency: FloatArray) -> FloatArray:
        total = np.zeros(np.shape(frequency))
        for term in self.terms:
            top, bottom = term.polynomials
            total += term.intensity * np.abs(top(1j * frequency) / bottom(1j * frequency)) ** 2
        return total

    def transform(self, poles: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        value, slope = np.zeros_like(poles), np.zeros_like(poles)
        for term in self.terms:
            top, bottom = 2 * np.pi * term.intensity * term.causal_part, term.polynomials[1]
            below = bottom(-poles)
            own = top(-poles) / below
            value += own
            slope -= (top.deriv()(-poles) - own * bottom.deriv()(-poles)) / below
        return value, slope

    @cached_property
    def knots(self) -> FloatArray:
        filters = [pair for term in self.terms for pair in (term.ground, term.high_pass) if pair]
        if not filters:
            return np.empty(0)
        return rule_around(np.concatenate(oscillator_poles(*np.transpose(filters)))).edges

    @property
    def bounded_displacement(self) -> bool:
        return all(term.high_pass for term in self.terms)


def kanai_tajimi(intensity: float, ground_frequency: float, ground_damping: float) -> FilteredNoise:
    """Kanai and Tajimi's spectrum, for a two-sided `intensity` in m²/s³ and a frequency in rad/s."""
    return FilteredNoise((GroundFilter(intensity, (ground_frequency, ground_damping)),))


def clough_penzien(
    intensity: float, ground_frequency: float, ground_damping: float, filter_frequency: float, filter_damping: float
) -> FilteredNoise:
    """Kanai and Tajimi's spectrum behind a high-pass filter, which bounds the ground displacement."""
    ground, high_pass = (ground_frequency, ground_damping), (filter_frequency, filter_damping)
    return FilteredNoise((GroundFilter(intensity, ground, high_pass),))


def white_noise(intensity: float) -> FilteredNoise:
    """A constant two-sided density in m²/s³."""
    return FilteredNoise((GroundFilter(intensity),))


@dataclass(frozen=True, eq=False)
class TabulatedSpectrum(PowerSpectrum):
    """A density that is linear between ascending `frequencies`, and zero outside them."""

    frequencies: FloatArray
    values: FloatArray

    def density(self, frequency: FloatArray) -> FloatArray:
        return np.interp(frequency, self.frequencies, self.values, left=0, right=0)

    def transform(self, poles: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        slopes = np.diff(self.values) / np.diff(self.frequencies)

        def integral(place: ComplexArray) -> ComplexArray:
            """∫ S/(ω − place) dω less a constant, and its derivative."""
            away = self.frequencies - expand(place)
            logs, line = np.diff(np.log(away)), self.values[:-1] - slopes * away[:, :-1]
            return np.array([(line * logs).sum(-1), (slopes * logs - line * np.diff(1 / away)).sum(-1)])

        places = np.array_split(-1j * poles.ravel(), 1 + poles.size * len(slopes) // 100_000)
        up, down = (np.hstack([integral(sign * part) for part in places]) for sign in (1, -1))
        return (-1j * (up[0] - down[0])).reshape(poles.shape), -(up[1] + down[1]).reshape(poles.shape)

    @property
    def knots(self) -> FloatArray:
        return self.frequencies

    @property
    def bounded_displacement(self) -> bool:
        return bool(self.frequencies[0] > 0)
