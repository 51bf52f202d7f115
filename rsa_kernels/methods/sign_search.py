"""The largest value of each of many functions of the same signs. Every trial of some signs serves all of them."""

from typing import Protocol

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray

#: A climb ends where no step promises this share of the value.
_WORTH = 2e-4
_RANDOM_STARTS = 200
#: A leap models this many directions of curvature, by differences over this distance.
_RANK, _PROBE = 8, 0.05
#: It runs so many searches of its model, and tries so many patterns of those that lose no more than this share.
_CHAINS, _LEAPS, _HOPE = 32, 8, 0.005
#: The search ends after this many passes in a row that gain nothing.
_PATIENCE = 6


class Landscape(Protocol):
    def values(self, signs: FloatArray) -> FloatArray:
        """(trial, function), none negative, from (trial, place) signs."""

    def slopes(self, signs: FloatArray, function: int) -> FloatArray:
        """(place,): one function's derivatives, with the signs taken as real numbers. They only guide the search."""


def every_pattern(count: int) -> FloatArray:
    return 1.0 - 2 * (np.arange(2**count)[:, None] >> np.arange(count) & 1)


def best_signs(landscape: Landscape, count: int, budget: int) -> FloatArray:
    """(function, place). All 2ⁿ patterns are tried if the budget of trials allows; else it bounds a local search."""
    search = _Search(landscape, count, budget)
    if 2**count <= budget:
        search.tried(every_pattern(count))
    else:
        search.run()
    return search.signs[search.best]


class _Search:
    def __init__(self, landscape: Landscape, count: int, budget: int) -> None:
        self.landscape, self.count, self.left = landscape, count, budget
        self.random = np.random.default_rng(0)
        first = landscape.values(np.ones((1, count)))
        room = min(budget, 2**count) + 3 * count + _RANDOM_STARTS + 100
        self.signs, self.values = np.ones((room, count)), np.zeros((first.shape[1], room))
        self.values[:, 0], self.places = first[0], {self.signs[0].tobytes(): 0}
        self.best = np.zeros(first.shape[1], dtype=int)
        self.promise = np.zeros(first.shape[1])  # what the slopes at each function's best pattern still offer
        self.climbed: set[tuple[int, int]] = set()
        self.leapt: set[tuple[int, int]] = set()
        self.surrounded: set[tuple[int, int]] = set()

    def tried(self, signs: FloatArray) -> IntArray:
        """The places of these patterns among all that have been tried."""
        start = len(self.places)
        places = np.array([self.places.setdefault(own.tobytes(), len(self.places)) for own in signs])
        if (stop := len(self.places)) > start:
            self.signs[places] = signs
            self.values[:, start:stop] = self.landscape.values(self.signs[start:stop]).T
            better = self.values[:, start:stop].max(axis=1) > self._records() * (1 + 1e-10)
            self.best[better] = start + self.values[better, start:stop].argmax(axis=1)
            self.left -= stop - start
        return places

    def run(self) -> None:
        """Climb from each function's best pattern, leap along the ridges, and start again from unlike patterns."""
        self.tried(self._starts())
        fruitless = 0
        for turn, likeness in enumerate(np.resize([1.0, 0.0, 0.6, 0.3, -0.3, 0.8], 100)):
            before = self._records()
            functions = self.random.permutation(np.flatnonzero(before))
            for function in functions:
                self._climb(function, self._start(function, likeness, self.climbed))
                self._climb(function, int(self.best[function]))
            for function in functions[np.argsort(-self.promise[functions], kind="stable")]:
                self._leap(function)
            for function in functions if turn else ():
                self._look_around(function, self._start(function, 1.0, self.surrounded))
            fruitless = 0 if (self._records() > before * (1 + _WORTH)).any() else fruitless + 1
            if fruitless == _PATIENCE or self.left <= 0:
                return

    def _records(self) -> FloatArray:
        return self.values[np.arange(len(self.best)), self.best]

    def _starts(self) -> FloatArray:
        """Every pattern that changes sign once at most, and random ones that change it now and then."""
        steps = 2 * np.tri(self.count) - 1
        shape = min(_RANDOM_STARTS, self.left // 8), self.count
        changes = self.random.random(shape) < self.random.uniform(1 / self.count, 0.5, (shape[0], 1))
        changes[:, 0] = self.random.random(shape[0]) < 0.5
        return np.vstack([steps, -steps, np.cumprod(1.0 - 2 * changes, axis=1)])

    def _start(self, function: int, likeness: float, done: set[tuple[int, int]]) -> int:
        """The best pattern that is not done with, of those that are no more like the very best than this."""
        known = len(self.places)
        unlike = self.signs[:known] @ self.signs[self.best[function]] <= likeness * self.count
        ranked = np.argsort(-self.values[function, :known] * unlike, kind="stable")
        return int(next((own for own in ranked if (function, own) not in done), 0))

    def _look_around(self, function: int, at: int) -> None:
        """Slopes miss what a whole reversal gains by curvature, so each is tried."""
        self.surrounded.add((function, at))
        if self.left > 0:
            self.tried(self.signs[at] * (1 - 2 * np.eye(self.count)))

    def _slopes(self, function: int, signs: FloatArray) -> FloatArray:
        self.left -= 1
        return np.nan_to_num(self.landscape.slopes(signs, function))

    def _climb(self, function: int, at: int) -> None:
        """Reverse all the signs that promise a gain; where that overshoots, the better half of them, and so on."""
        values = self.values[function]
        while self.left > 0 and (function, at) not in self.climbed:
            self.climbed.add((function, at))
            gains = -2 * self.signs[at] * self._slopes(function, self.signs[at])
            if at == self.best[function]:
                self.promise[function] = (gains[gains > 0].sum() + gains.max()) / values[at]
            order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
            while gains[order].sum() > _WORTH * values[at]:
                step = self.tried(np.where(np.isin(np.arange(self.count), order), -1, 1) * self.signs[[at]])[0]
                if values[step] > values[at]:
                    at = step
                    break
                order = order[: len(order) // 2]

    def _leap(self, function: int) -> None:
        """On a ridge every single reversal loses, but many together may gain. A quadratic model finds those."""
        while self.left > 0 and (function, at := self.best[function]) not in self.leapt:
            self.leapt.add((function, at))
            signs, value = self.signs[at], self.values[function, at]
            slopes = self._slopes(function, signs)
            found, gains = _quadratic_optima(signs, slopes, self._curvature(function, signs, slopes), self.random)
            new = [own for own in found[gains > -_HOPE * value] if own.tobytes() not in self.places][:_LEAPS]
            if new:
                self.tried(np.array(new))
            if self.values[function, self.best[function]] <= value * (1 + _WORTH):
                return

    def _curvature(self, function: int, signs: FloatArray, slopes: FloatArray) -> FloatArray:
        """The second derivatives, which are large in a few directions only. Arnoldi's iteration finds those."""
        basis, products, direction = np.empty((self.count, 0)), np.empty((self.count, 0)), slopes
        for _ in range(min(_RANK, self.count)):
            direction = direction + 1e-3 * (np.abs(direction).max() or 1) * self.random.standard_normal(self.count)
            direction = direction - basis @ (basis.T @ direction)
            basis = np.c_[basis, direction / np.linalg.norm(direction)]
            direction = (self._slopes(function, signs + _PROBE * basis[:, -1]) - slopes) / _PROBE
            products = np.c_[products, direction]
        half = (products - basis @ (basis.T @ products) / 2) @ basis.T
        return half + half.T


def _quadratic_optima(
    signs: FloatArray, slopes: FloatArray, curvature: FloatArray, random: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Good patterns of the quadratic model about `signs`, best first, and their gains: short tabu searches."""
    count, chains = len(signs), np.arange(_CHAINS)
    state = signs * np.where(random.random((_CHAINS, count)) < np.linspace(0, 0.5, _CHAINS)[:, None], -1, 1)
    field = slopes + (state - signs) @ curvature
    gain = ((state - signs) * (slopes + field)).sum(axis=1) / 2
    best, most, barred = state.copy(), np.full(_CHAINS, -np.inf), np.zeros(state.shape)
    for step in range(count + 20):
        changes = np.where(barred > step, -np.inf, 2 * (np.diag(curvature) - state * field))
        place = changes.argmax(axis=1)
        gain, field = gain + changes[chains, place], field - 2 * state[chains, place, None] * curvature[place]
        state[chains, place] *= -1
        barred[chains, place] = step + min(count, 4)
        better = gain > most
        best[better], most[better] = state[better], gain[better]
    first = np.unique(best, axis=0, return_index=True)[1]
    first = first[np.argsort(-most[first], kind="stable")]
    return best[first], most[first]
