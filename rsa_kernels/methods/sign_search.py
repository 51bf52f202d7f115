"""The largest value of each of many functions of the same signs. Every trial of some signs serves all of them."""

from typing import Protocol

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray

#: A climb ends where no step promises this share of the value.
_WORTH = 2e-4
_RANDOM_STARTS = 200
_NEIGHBOURS = 8
#: The search ends after this many passes in a row that gain nothing.
_PATIENCE = 3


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
        room = min(budget, 2**count) + 2 * count + _RANDOM_STARTS + 100
        self.signs, self.values = np.ones((room, count)), np.zeros((first.shape[1], room))
        self.values[:, 0], self.places = first[0], {self.signs[0].tobytes(): 0}
        self.best = np.zeros(first.shape[1], dtype=int)
        self.climbed: set[tuple[int, int]] = set()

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
        """Climb from each function's best pattern and from its best one that is unlike that, then look around."""
        self.tried(self._starts())
        fruitless = 0
        for likeness in np.resize([1.0, 0.0, 0.6, 0.3, 0.8], 100):
            before = self._records()
            for function in self.random.permutation(np.flatnonzero(before)):
                self._climb(function, self._start(function, likeness))
                self._climb(function, self.best[function])
                if likeness > 0.5 and likeness < 1:
                    self._look_around(function)
                if self.left <= 0:
                    return
            fruitless = 0 if (self._records() > before * (1 + _WORTH)).any() else fruitless + 1
            if fruitless == _PATIENCE:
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

    def _start(self, function: int, likeness: float) -> int:
        """The best pattern not yet climbed from, of those that are no more like the very best than this."""
        known = len(self.places)
        unlike = self.signs[:known] @ self.signs[self.best[function]] <= likeness * self.count
        ranked = np.argsort(-self.values[function, :known] * unlike, kind="stable")
        return int(next((own for own in ranked if (function, own) not in self.climbed), 0))

    def _gains(self, function: int, at: int) -> FloatArray:
        """What reversing each sign promises."""
        self.left -= 1
        return np.nan_to_num(-2 * self.signs[at] * self.landscape.slopes(self.signs[at], function))

    def _climb(self, function: int, at: int) -> None:
        """Reverse all the signs that promise a gain; where that overshoots, the better half of them, and so on."""
        values = self.values[function]
        while self.left > 0 and (function, at) not in self.climbed:
            self.climbed.add((function, at))
            gains = self._gains(function, at)
            order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
            while gains[order].sum() > _WORTH * values[at]:
                step = self.tried(self._reversed(at, [order]))[0]
                if values[step] > values[at]:
                    at = step
                    break
                order = order[: len(order) // 2]

    def _look_around(self, function: int) -> None:
        """Slopes miss what a whole reversal gains by curvature, so the likeliest are tried, alone and in groups."""
        while self.left > 0:
            at = self.best[function]
            gains = self._gains(function, at)
            likely = np.argsort(-gains, kind="stable")[: max(_NEIGHBOURS, self.count // 3)]
            sizes = self.random.integers(2, 5, _NEIGHBOURS // 2)
            groups = [self.random.permutation(likely)[:size] for size in sizes]
            self.tried(self._reversed(at, [*likely[:_NEIGHBOURS, None], *groups]))
            if self.values[function, self.best[function]] <= self.values[function, at] * (1 + _WORTH):
                return
            self._climb(function, self.best[function])

    def _reversed(self, at: int, groups: list[IntArray]) -> FloatArray:
        signs = np.tile(self.signs[at], (len(groups), 1))
        for own, group in zip(signs, groups):
            own[group] *= -1
        return signs
