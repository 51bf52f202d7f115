"""Equivalent linearisation of a building of Bouc-Wen elements (Barron and Ayala)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from rsa_kernels._arrays import ComplexArray, FloatArray, expand, ratio, root
from rsa_kernels.dynamics.hysteresis import BoucWen, YieldingBuilding
from rsa_kernels.dynamics.peaks import OrderedPeaks
from rsa_kernels.dynamics.quadrature import FrequencyRule, gauss_rule, rule_across
from rsa_kernels.methods.fixed_point import Attempt, fixed_point
from rsa_kernels.methods.transfer import storey_drifts
from rsa_kernels.motion.simulation import CrossDensity

FORMS = ("truncated_as_printed", "truncated", "gaussian")
_SHARES, _WEIGHTS = gauss_rule(np.array([0, 0.1, 0.3, 0.6, 1]), 12)
#: A drift whose rate of build-up times the duration is this small reaches under a fifth of its variance.
_NEVER = 0.1
_ATTEMPTS = (Attempt(0.4, 0.5, 45), Attempt(0.25, 0.01, 250), Attempt(0.1, 0.001, 800))


def equivalent_coefficients(
    law: BoucWen, form: str, velocity: FloatArray, z: FloatArray, correlation: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """a2 and a3 of ż ≈ a2·v + a3·z, from the standard deviations of v and z and their correlation.

    `gaussian` is Wen's. `truncated` cuts the density at the bound of z (equations 28 to 32), and
    `truncated_as_printed` keeps the factor m that equation 33 wrongly has on E1 and E2.
    Given z, v is normal, so one integral over z is left, for any β, γ and m.
    """
    m, bound = law.exponent, np.inf if form == "gaussian" else law.bound
    slope, spread = expand(correlation * velocity / z), expand(velocity * np.sqrt(1 - correlation**2))

    def given(level: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The density of |z|, E[sign v] and E[β·|v| + γ·v] at positive levels of z."""
        inside = scipy.special.erf(bound / np.sqrt(2) / expand(z))
        density = np.sqrt(2 / np.pi) / expand(z) * np.exp(-((level / expand(z)) ** 2) / 2) / inside
        mean = slope * level
        sign = scipy.special.erf(mean / spread / np.sqrt(2))
        magnitude = spread * np.sqrt(2 / np.pi) * np.exp(-((mean / spread) ** 2) / 2) + mean * sign
        return density, sign, law.beta * magnitude + law.gamma * mean

    top = expand(np.minimum(bound, 9 * z))
    level, weights = top * _SHARES**2, top * 2 * _SHARES * _WEIGHTS  # z = t² smooths |z|^(m−1) at zero.
    density, sign, loss = given(level)
    softening = (weights * density * level**m * (law.beta * sign + law.gamma)).sum(axis=-1)
    a3 = -m * (weights * density * level ** (m - 1) * loss).sum(axis=-1)
    if form != "gaussian":
        density, _, loss = given(np.array([bound]))
        a3 = a3 - (density * (slope * bound - bound**m * loss))[..., 0]  # C, equation 30
    return 1 - softening * (m if form == "truncated_as_printed" else 1), a3


@dataclass(frozen=True)
class Maximum:
    """The distribution of the largest magnitude of a response (equation 38)."""

    rms: FloatArray
    peaks: OrderedPeaks
    slow: bool = False  # most of some variance takes longer than the duration to build up

    @classmethod
    def undefined(cls, shape: tuple[int, ...]) -> "Maximum":
        return cls(np.full(shape, np.nan), OrderedPeaks(np.ones(shape), np.ones(shape)))

    @property
    def mean(self) -> FloatArray:
        return self.rms * self.peaks.mean()

    def quantile(self, probability: float) -> FloatArray:
        return self.rms * self.peaks.quantile(probability)

    def density(self, levels: FloatArray) -> FloatArray:
        return self.peaks.density(levels / expand(self.rms)) / expand(self.rms)


@dataclass(frozen=True, eq=False)
class Linearisation:
    """A building under stationary shaking along x and y with a (frequency, 2, 2) cross-spectral `density`.

    The input is cut off at `top` rad/s, and is a polynomial between `knots`. Results are (storey, frame).
    """

    building: YieldingBuilding
    density: CrossDensity
    duration: float
    top: float = 100 * np.pi
    knots: FloatArray | None = None

    def elastic_drift(self) -> Maximum:
        return self._maximum(self._element_spectra(self._elastic))

    def elastic_shear(self) -> FloatArray:
        """(storey, 2): the mean peak storey shear along x and along y, each under its own component alone."""
        building = self.building
        along = np.einsum("sf,fa,fb->sab", building.stiffness, building.geometry[:, :2], building.geometry)
        shear = np.einsum("sab,sbaw->saw", along, self._elastic)
        return self._maximum(np.abs(shear) ** 2 * np.einsum("aaw->aw", self._input).real).mean

    def ductility(self, strength: FloatArray, form: str) -> Maximum | None:
        """Peak drift over yield drift; None if the iteration finds no stable equivalent system.

        It is NaN if that system has no stationary variance, or none that it could come near within the duration.
        """
        building, points = self.building, self._rule.points
        law, yielding = building.law, expand(ratio(strength, building.stiffness, 1.0))

        def statistics(spectra: FloatArray, a2: FloatArray, a3: FloatArray) -> FloatArray:
            share = points**2 / (points**2 + expand(a3) ** 2)
            velocity, z = root(spectra @ points**2), np.abs(a2) * root((spectra * share).sum(axis=-1))
            correlation = -a3 * z / (a2 * velocity)  # From E[z·ż] = 0.
            return np.array([np.log(velocity), np.log(z), np.arctanh(np.clip(correlation, -1 + 1e-9, 1 - 1e-9))])

        def solve(state: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
            a2, a3 = equivalent_coefficients(
                law, form, np.exp(state[0]), np.exp(state[1]), np.tanh(np.clip(state[2], -9, 9))
            )
            hysteretic = expand(a2) * 1j * points / (1j * points - expand(a3))
            factor = law.post_yield_ratio + (1 - law.post_yield_ratio) * hysteretic
            return self._element_spectra(storey_drifts(building, points, factor)) / yielding**2, a2, a3

        one = np.ones_like(strength)
        start = statistics(self._element_spectra(self._elastic) / yielding**2, one, 0 * one)
        start[1] = np.minimum(start[1], np.log(0.5 * law.bound))
        with np.errstate(all="ignore"):
            state = fixed_point(lambda state: statistics(*solve(state)), start, 1e-6, *_ATTEMPTS)
        if state is None:
            return None
        spectra, a2, a3 = solve(state)
        if not ((a2 > 0).all() and (a3 < 1e-9).all()):
            return None
        found = self._maximum(spectra)
        if self._unbounded(spectra) or self._mostly_below(spectra, _NEVER / self.duration):
            return replace(found, rms=found.rms * np.nan, slow=True)
        return replace(found, slow=self._mostly_below(spectra, 1 / self.duration))

    def _mostly_below(self, spectra: FloatArray, frequency: float) -> bool:
        """Whether any element has over half of its variance below this circular frequency."""
        return bool((spectra @ (self._rule.points < frequency) > spectra.sum(axis=-1) / 2).any())

    def _unbounded(self, spectra: FloatArray) -> bool:
        """Whether any variance depends on the lowest frequency of the rule, towards which its density still climbs.

        With no stiffness after yield an element drifts like a dashpot, whose displacement's density is S/ω².
        """
        order = self._rule.order
        lowest = spectra[..., :order]
        density = lowest / self._rule.weights[:order]
        climbing = density[..., 0] > 2 * density[..., -1]
        return bool((climbing & (lowest.sum(axis=-1) > 1e-3 * spectra.sum(axis=-1))).any())

    @cached_property
    def _rule(self) -> FrequencyRule:
        """Yielding lowers the resonances, so the panels are narrow over the whole band below the elastic ones."""
        modes = self.building.modes
        high = min(1.2 * modes.frequency[-1], self.top)
        width = float(np.clip(modes.damping.min(), 1e-3, 0.05))
        return rule_across(min(modes.frequency[0], high) / 8, high, width, self.knots, top=self.top, order=3)

    @cached_property
    def _input(self) -> ComplexArray:
        """(2, 2, frequency): the cross-spectra times the weights, for both signs of frequency."""
        return np.moveaxis(self.density(self._rule.points), 0, -1) * 2 * self._rule.weights

    @cached_property
    def _elastic(self) -> ComplexArray:
        points = self._rule.points
        return storey_drifts(self.building, points, np.ones((*self.building.stiffness.shape, len(points))))

    def _element_spectra(self, drifts: ComplexArray) -> FloatArray:
        """(storey, frame, frequency): each frequency's share of the variance of an element's drift (equation 20)."""
        x, y = (self.building.geometry @ drifts[:, :, component] for component in range(2))
        (xx, xy), (_, yy) = self._input
        return (x.real**2 + x.imag**2) * xx.real + (y.real**2 + y.imag**2) * yy.real + 2 * (x * xy * y.conj()).real

    def _maximum(self, spectra: FloatArray) -> Maximum:
        drift, velocity, acceleration = (root(spectra @ self._rule.points**power) for power in (0, 2, 4))
        crossings = np.maximum(ratio(velocity, drift, 0.0) * self.duration / np.pi, 1.0)
        return Maximum(drift, OrderedPeaks(crossings, ratio(velocity**2, drift * acceleration, 1.0)))
