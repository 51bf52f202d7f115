"""Equivalent linearisation of a building of Bouc-Wen elements (Barron and Ayala)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from rsa_kernels._arrays import ComplexArray, FloatArray, expand, ratio, root
from rsa_kernels.dynamics.hysteresis import BoucWen, YieldingBuilding
from rsa_kernels.dynamics.peaks import OrderedPeaks
from rsa_kernels.dynamics.quadrature import FrequencyRule, gauss_rule, rule_across, transfer
from rsa_kernels.methods.fixed_point import Attempt, fixed_point
from rsa_kernels.methods.transfer import real_times, storey_drifts
from rsa_kernels.motion.sources import CrossDensity

FORMS = ("truncated_as_printed", "truncated", "gaussian")
_SHARES, _WEIGHTS = gauss_rule(np.array([0, 0.1, 0.3, 0.6, 1]), 12)
#: A drift whose rate of build-up times the duration is this small reaches under a fifth of its variance.
_NEVER = 0.1
#: Values of elements by frequencies that are held at once.
HELD = 500_000
#: Points to a panel where the input is lumped; that is as accurate as half as many Gauss points under a smooth input.
_LUMPED = 6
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

    @classmethod
    def undefined(cls, shape: tuple[int, ...]) -> "Maximum":
        return cls(np.full(shape, np.nan), OrderedPeaks(np.ones(shape), np.ones(shape)))

    @cached_property
    def mean(self) -> FloatArray:
        return self.rms * self.peaks.mean()

    def quantile(self, probability: float) -> FloatArray:
        return self.rms * self.peaks.quantile(probability)

    def density(self, levels: FloatArray) -> FloatArray:
        return self.peaks.density(levels / expand(self.rms)) / expand(self.rms)


@dataclass(frozen=True)
class Stationary:
    """The response of the equivalent linear building. Elements are in units of their yield drift."""

    ductility: Maximum
    floors: Maximum  # (axis, storey): x and y in m, and the rotation
    element_rms: FloatArray  # (3, storey, frame): of the drift, its velocity and z
    coefficients: FloatArray  # (2, storey, frame): a2 and a3
    slow: bool = False  # most of some variance takes longer than the duration to build up

    @classmethod
    def undefined(cls, shape: tuple[int, ...], *, slow: bool = False) -> "Stationary":
        blank = np.full((3, *shape), np.nan)
        return cls(Maximum.undefined(shape), Maximum.undefined((3, shape[0])), blank, blank[:2], slow)


@dataclass(frozen=True)
class _Input:
    """Circular frequencies, and the (2, 2, frequency) cross-spectra times their weights, for both signs."""

    points: FloatArray
    weights: ComplexArray

    def spectra(self, x: ComplexArray, y: ComplexArray) -> FloatArray:
        """Each frequency's share of a variance, from the responses to the two components (equation 20)."""
        (xx, xy), (_, yy) = self.weights
        alone = (x.real**2 + x.imag**2) * xx.real + (y.real**2 + y.imag**2) * yy.real
        return alone + 2 * (x * xy * y.conj()).real if xy.any() else alone

    @property
    def powers(self) -> FloatArray:
        """(frequency, 3): what turns those shares into moments 0, 2 and 4."""
        return expand(self.points) ** [0, 2, 4]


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

    @property
    def elastic_rms(self) -> FloatArray:
        """(3, storey, frame): of each element's drift, and of that drift's velocity and acceleration."""
        return root(np.moveaxis(self._elastic[0], -1, 0))

    @cached_property
    def elastic_drift(self) -> Maximum:
        return self._maximum(self._elastic[0])

    @cached_property
    def elastic_shear(self) -> FloatArray:
        """(storey, 2): the mean peak storey shear along x and along y, each under its own component alone."""
        return self._maximum(self._elastic[1]).mean

    def oscillator_peaks(self, frequency: FloatArray, damping: FloatArray) -> FloatArray:
        """The mean peak displacements of two oscillators, under the components along x and along y."""
        gains = np.abs(transfer(frequency, damping, self._input.points)) ** 2
        return self._maximum(gains * np.einsum("aaw->aw", self._input.weights).real @ self._input.powers).mean

    def response(self, strength: FloatArray, form: str) -> Stationary | None:
        """None if the iteration finds no stable equivalent system.

        It is NaN if that system has no stationary variance, or none that it could come near within the duration.
        """
        law, yielding = self.building.law, ratio(strength, self.building.stiffness, 1.0)

        def state_of(velocity: FloatArray, z: FloatArray, a2: FloatArray, a3: FloatArray) -> FloatArray:
            correlation = -a3 * z / (a2 * velocity)  # From E[z·ż] = 0.
            return np.array([np.log(velocity), np.log(z), np.arctanh(np.clip(correlation, -1 + 1e-9, 1 - 1e-9))])

        def coefficients(state: FloatArray) -> tuple[FloatArray, FloatArray]:
            velocity, z = np.exp(state[:2])
            return equivalent_coefficients(law, form, velocity, z, np.tanh(np.clip(state[2], -9, 9)))

        def update(state: FloatArray) -> FloatArray:
            a2, a3 = coefficients(state)
            squares = sum(_squares(part, own, a2, a3) for part, _, own in self._solved(self._lumped, a2, a3))
            velocity, z = root(np.asarray(squares)) / yielding
            return state_of(velocity, z, a2, a3)

        drift, velocity, _ = self.elastic_rms / yielding
        with np.errstate(all="ignore"):
            start = state_of(velocity, np.minimum(drift, 0.5 * law.bound), np.ones(1), np.zeros(1))
            state = fixed_point(update, start, 1e-6, *_ATTEMPTS)
        if state is None:
            return None
        a2, a3 = coefficients(state)
        return self._stationary(yielding, a2, a3) if (a2 > 0).all() and (a3 < 1e-9).all() else None

    def _stationary(self, yielding: FloatArray, a2: FloatArray, a3: FloatArray) -> Stationary:
        moments, floors, below, squares, lowest = (np.zeros(1),) * 4 + (np.empty(0),)
        for part, drifts, spectra in self._solved(self._input, a2, a3):
            lowest = lowest if lowest.size else spectra[..., : self._rule.order]
            moments = moments + spectra @ part.powers
            below = below + spectra @ (expand(part.points) < np.array([_NEVER, 1]) / self.duration)
            squares = squares + _squares(part, spectra, a2, a3)
            floors = floors + part.spectra(*np.cumsum(drifts, axis=0).transpose(2, 1, 0, 3)) @ part.powers
        never, slow = ((own > moments[..., 0] / 2).any() for own in np.moveaxis(below, -1, 0))
        if never or self._unbounded(lowest, moments[..., 0]):
            return Stationary.undefined(yielding.shape, slow=True)
        rms, ductility = root(np.array([moments[..., 0], *squares])) / yielding, moments / expand(yielding) ** 2
        return Stationary(self._maximum(ductility), self._maximum(floors), rms, np.array([a2, a3]), bool(slow))

    def _unbounded(self, lowest: FloatArray, variance: FloatArray) -> bool:
        """Whether any variance depends on the lowest panel of the rule, in which its density still climbs.

        With no stiffness after yield an element drifts like a dashpot, whose displacement's density is S/ω².
        """
        density = lowest / self._rule.weights[: self._rule.order]
        climbing = density[..., 0] > 2 * density[..., -1]
        return bool((climbing & (lowest.sum(axis=-1) > 1e-3 * variance)).any())

    def _solved(
        self, whole: _Input, a2: FloatArray, a3: FloatArray
    ) -> Iterator[tuple[_Input, ComplexArray, FloatArray]]:
        """By pieces of the input: the `storey_drifts`, and the (storey, frame, frequency) spectra of the elements."""
        building, kept = self.building, expand(self.building.post_yield_ratio)
        size = int(np.clip(HELD // building.stiffness.size, 8, 1024))
        for start in range(0, len(whole.points), size):
            part = _Input(whole.points[start : start + size], whole.weights[..., start : start + size])
            # z per unit drift is a2·iω/(iω − a3).
            lag = (1 - kept) * expand(a2) * part.points / (part.points**2 + expand(a3) ** 2)
            factor = np.empty(lag.shape, complex)
            factor.real, factor.imag = kept + lag * part.points, -lag * expand(a3)
            drifts = storey_drifts(building, part.points, factor)
            yield part, drifts, part.spectra(*(real_times(building.geometry, drifts[:, :, own]) for own in range(2)))

    @cached_property
    def _elastic(self) -> tuple[FloatArray, FloatArray]:
        """The moments of the elements' drifts, and of the storey shears under their own components."""
        building, one = self.building, np.ones(self.building.stiffness.shape)
        along = np.einsum("sf,fa,fb->sab", building.stiffness, building.geometry[:, :2], building.geometry)
        elements = shears = np.zeros(1)
        for part, drifts, spectra in self._solved(self._input, one, 0 * one):
            elements = elements + spectra @ part.powers
            gains = np.abs(np.einsum("sab,sbaw->saw", along, drifts)) ** 2
            shears = shears + gains * np.einsum("aaw->aw", part.weights).real @ part.powers
        return elements, shears

    def _rule_with(self, knots: FloatArray | None, order: int) -> FrequencyRule:
        """Yielding lowers the resonances, so the panels are narrow over the whole band below the elastic ones."""
        modes = self.building.modes
        high = min(1.2 * modes.frequency[-1], self.top)
        width = float(np.clip(modes.damping.min(), 1e-3, 0.05))
        return rule_across(min(modes.frequency[0], high) / 8, high, width, knots, top=self.top, order=order)

    @cached_property
    def _rule(self) -> FrequencyRule:
        return self._rule_with(self.knots, 3)

    @cached_property
    def _input(self) -> _Input:
        return _Input(self._rule.points, np.moveaxis(self.density(self._rule.points), 0, -1) * 2 * self._rule.weights)

    @cached_property
    def _lumped(self) -> _Input:
        """The same input on fewer points, for iterating.

        The building's gains are smooth however many knots the input has. So each panel with many of them hands its
        weights to the points of a polynomial through the gains.
        """
        rule, fine = self._rule_with(None, _LUMPED), self._input
        panel = np.searchsorted(rule.edges, fine.points) - 1
        crowded = np.bincount(panel, minlength=len(rule.edges) - 1) > _LUMPED
        local = 2 * (fine.points - rule.edges[panel]) / np.diff(rule.edges)[panel] - 1
        vander, nodes = np.polynomial.legendre.legvander, np.polynomial.legendre.leggauss(_LUMPED)[0]
        shares = vander(local, _LUMPED - 1) @ np.linalg.inv(vander(nodes, _LUMPED - 1))
        lumps = np.zeros((len(crowded), 2, 2, _LUMPED), complex)
        np.add.at(lumps, panel, np.einsum("abw,wn->wabn", fine.weights, shares))
        weights, kept = np.moveaxis(lumps[crowded], 0, 2).reshape(2, 2, -1), ~crowded[panel]
        points = np.r_[fine.points[kept], rule.points[np.repeat(crowded, _LUMPED)]]
        return _Input(points, np.concatenate([fine.weights[..., kept], weights], axis=-1))

    def _maximum(self, moments: FloatArray) -> Maximum:
        drift, velocity, acceleration = root(np.moveaxis(moments, -1, 0))
        crossings = np.maximum(ratio(velocity, drift, 0.0) * self.duration / np.pi, 1.0)
        return Maximum(drift, OrderedPeaks(crossings, ratio(velocity**2, drift * acceleration, 1.0)))


def _squares(part: _Input, spectra: FloatArray, a2: FloatArray, a3: FloatArray) -> FloatArray:
    """(2, storey, frame): these frequencies' shares of the variances of each element's velocity and z."""
    square = part.points**2
    return np.array([spectra @ square, a2**2 * ((spectra / (square + expand(a3) ** 2)) @ square)])
