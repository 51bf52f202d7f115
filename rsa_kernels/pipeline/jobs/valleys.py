"""Finding the least value of a function that has narrow valleys, kinks and holes, in rounds of many points."""

from collections.abc import Callable

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, IntArray

#: Takes (point, axis) places from 0 to 1 and each point's option; gives a value for each, or NaN.
Objective = Callable[[FloatArray, IntArray], FloatArray]

_SURVEY_SHARE = 0.45
_STARTS = 5
#: Places reach this far past the ends and are then moved back, so that edges and corners are tried too.
_MARGIN = 0.04


def descend(objective: Objective, axes: int, options: int, evaluations: int) -> None:
    """Spend the evaluations where the least value is likely; the objective keeps what it sees.

    Sobol' points survey the whole box. Differential evolution, which follows a valley in any direction and needs no
    slope, then starts from each of the best separate hollows, and once more from the best that it reached.
    """
    if not axes:
        objective(np.empty((options, 0)), np.arange(options))
        return
    survey = _Survey(objective, axes, options, int(_SURVEY_SHARE * evaluations))
    left, members = evaluations - len(survey.values), max(6, min(6 * axes, evaluations // 40))
    starts = survey.hollows(min(_STARTS, max(1, left // (12 * members))))
    for start in starts:
        survey.evolve(start, members, int(0.65 * left / len(starts)))
    if starts:
        survey.evolve(int(survey.values.argmin()), members, evaluations - len(survey.values))


class _Survey:
    def __init__(self, objective: Objective, axes: int, options: int, count: int) -> None:
        self._objective = objective
        self.places, self.options, self.values = np.empty((0, axes)), np.empty(0, int), np.empty(0)
        shares = scipy.stats.qmc.Sobol(axes + 1, rng=0).random_base2(count.bit_length())[:count]
        self._try(shares[:, 1:] * (1 + 2 * _MARGIN) - _MARGIN, (shares[:, 0] * options).astype(int))

    def hollows(self, count: int) -> list[int]:
        """The best points that have no better one among their nearest neighbours."""
        apart = np.c_[self.places, 10 * self.options]
        near = scipy.spatial.KDTree(apart).query(apart, min(len(apart), 3 + 3 * self.places.shape[1]))[1]
        order = np.argsort(self.values, kind="stable")
        rank = np.argsort(order)
        lowest = rank <= np.where(self.options[near] == self.options[:, None], rank[near], len(rank)).min(axis=1)
        return order[(lowest & np.isfinite(self.values))[order]][:count].tolist()

    def evolve(self, start: int, members: int, evaluations: int) -> None:
        """The first members are the best of the points near the start."""
        option, rounds = self.options[start], evaluations // members - 1
        distance = np.linalg.norm(self.places - self.places[start], axis=1) + 10 * (self.options != option)
        near = np.argsort(distance, kind="stable")[: 3 * members]
        if rounds < 1 or len(near) < members:
            return
        scipy.optimize.differential_evolution(
            lambda places: self._try(places.T, np.full(places.shape[1], option)),
            [(-_MARGIN, 1 + _MARGIN)] * self.places.shape[1],
            strategy="currenttobest1bin",
            maxiter=rounds,
            tol=0,
            mutation=(0.5, 1.2),
            recombination=0.95,
            rng=start,
            polish=False,
            init=self.places[near[np.argsort(self.values[near], kind="stable")[:members]]],
            updating="deferred",
            vectorized=True,
        )

    def _try(self, places: FloatArray, options: IntArray) -> FloatArray:
        values = self._objective(np.clip(places, 0, 1), options)
        values = np.where(np.isnan(values), np.inf, values)
        self.places, self.options = np.r_[self.places, places], np.r_[self.options, options]
        self.values = np.r_[self.values, values]
        return np.minimum(values, 1e100)  # SciPy would try a population of infinities over again.
