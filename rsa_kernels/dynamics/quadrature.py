"""Integration over frequency of spectra with sharp resonances and fast oscillation.

Panels are narrow near the integrand's poles and grow away from them, so that a polynomial through each panel's
Gauss points follows the smooth factor. The factor exp(iωτ) of a delay is integrated against that polynomial
exactly (Filon's idea), so a long delay needs no more points.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, expand

#: A stationary response grows without bound as damping vanishes; below this it is not computed.
LEAST_STATIONARY_DAMPING = 5e-4


def gauss_rule(edges: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    """Gauss-Legendre points and weights on each panel between the edges."""
    points, weights = _legendre(order)
    half = expand(np.diff(edges) / 2)
    return (expand(edges[:-1]) + half * (1 + points)).ravel(), (half * weights).ravel()


@dataclass(frozen=True)
class FrequencyRule:
    """Points and weights for integrals over circular frequency from zero upwards."""

    edges: FloatArray
    order: int = 10

    @cached_property
    def _gauss(self) -> tuple[FloatArray, FloatArray]:
        return gauss_rule(self.edges, self.order)

    @property
    def points(self) -> FloatArray:
        return self._gauss[0]

    @property
    def weights(self) -> FloatArray:
        return self._gauss[1]

    def delayed_weights(self, delays: FloatArray) -> ComplexArray:
        """(delay, point) weights for the integral of f(ω)·exp(iω·delay)."""
        points, weights = _legendre(self.order)
        half = np.diff(self.edges) / 2
        turn = expand(np.abs(delays)) * half
        local = np.empty((*turn.shape, self.order), dtype=complex)
        slow = turn <= 2
        local[slow] = np.exp(1j * expand(turn[slow]) * points)
        # exp(ixt) = Σ (2n + 1)·iⁿ·jₙ(x)·Pₙ(t); the upward recurrence for jₙ is accurate enough from x = 2.
        x = turn[~slow]
        bessel = [np.sin(x) / x, (np.sin(x) / x - np.cos(x)) / x]
        for n in range(1, self.order - 1):
            bessel.append((2 * n + 1) / x * bessel[n] - bessel[n - 1])
        degree = np.arange(self.order)
        legendre = np.polynomial.legendre.legvander(points, self.order - 1) * (2 * degree + 1) * 1j**degree
        local[~slow] = np.array(bessel).T @ legendre.T
        centre = np.exp(1j * expand(np.abs(delays)) * (self.edges[:-1] + half))
        result = (local * expand(centre * half) * weights).reshape(len(delays), -1)
        return np.where(expand(delays) < 0, result.conj(), result)

    def pieces(self, points: int) -> list["FrequencyRule"]:
        """The same rule in parts of about this many points."""
        panels = max(1, points // self.order)
        starts = range(0, len(self.edges) - 1, panels)
        return [FrequencyRule(self.edges[start : start + panels + 1], self.order) for start in starts]


def rule_around(
    poles: ComplexArray, knots: FloatArray | None = None, *, top: float | None = None, order: int = 10
) -> FrequencyRule:
    """A rule whose panels are no wider than their distance from the nearest pole λ (at ω = −iλ) or from zero."""
    places = np.abs(poles.imag) + 1j * np.abs(poles.real)
    top = top or 1e5 * np.abs(poles).max()
    edges = [0.0, 1e-4 * np.abs(poles).min()]
    while edges[-1] < top:
        edges.append(edges[-1] + 0.7 * min(np.abs(places - edges[-1]).min(), edges[-1]))
    return _with_knots(np.array(edges), knots, top, order)


def rule_across(
    low: float,
    high: float,
    width: float,
    knots: FloatArray | None = None,
    *,
    top: float | None = None,
    order: int = 10,
) -> FrequencyRule:
    """A rule with panels of one relative `width` from `low` to `high`, for resonances anywhere between."""
    inner = np.geomspace(low, high, int(np.ceil(np.log(high / low) / width)) + 1)
    # Outside, the panels widen as fast as their distance from the band allows.
    away = np.cumsum(np.minimum(width * 1.6 ** np.arange(40), 0.5))
    edges = np.r_[0, low * np.exp(-away[away < 8][::-1]), inner, high * np.exp(away)]
    return _with_knots(edges, knots, top or edges[-1], order)


def _with_knots(edges: FloatArray, knots: FloatArray | None, top: float, order: int) -> FrequencyRule:
    every = edges if knots is None else np.union1d(edges, knots)
    return FrequencyRule(np.append(every[every < top], top), order)


def transfer(frequency: FloatArray, damping: FloatArray, points: FloatArray) -> ComplexArray:
    """(..., mode, point): an oscillator's displacement per unit force per unit mass."""
    return 1 / (expand(frequency) ** 2 - points**2 + 2j * expand(damping * frequency) * points)


@cache
def _legendre(order: int) -> tuple[FloatArray, FloatArray]:
    return np.polynomial.legendre.leggauss(order)
