"""Each shortcut's errors in one response, over every point, and told apart by whether they matter."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray
from rsa_kernels.report.findings import roles
from rsa_kernels.report.findings.pieces import Extent, Piece, Walk
from rsa_kernels.report.results import CASE, Place, Results, spread

#: A difference within this many standard errors is sampling noise.
NOISE = 2.0
_MANY_POINTS = 2_000_000


@dataclass(frozen=True)
class Miss:
    error: float
    value: float
    reference: float
    place: Place
    noise: bool


@dataclass(eq=False)
class Verdict:
    """All but `bad_anywhere` is about the whole response, where a variable also holds its parts."""

    response: str
    approach: str  # for a variable without approaches, its own name
    position: int
    held: Place
    bad: Any = None  # packed bits: the points with an error beyond the tolerance, or none where one is due
    bad_anywhere: Any = None
    low: Miss | None = None  # the least and the largest error where the response matters
    high: Miss | None = None
    slight: Miss | None = None  # the largest beyond the tolerance where it is negligible
    points: int = 0  # that have an error
    within: int = 0
    real: int = 0  # points with an error that is beyond the tolerance, matters, and is no sampling noise
    undefined: int = 0  # points at which the reference has a value and the shortcut none
    unchecked: int = 0  # points that did not fail, and at which the reference has no value
    total: float = 0.0
    count: int = 0
    blurred: int = 0  # of those counted, the errors whose sampling noise exceeds the tolerance

    @property
    def mean(self) -> float:
        return self.total / max(self.count, 1)

    @property
    def span(self) -> tuple[float, float]:
        return (self.low.error, self.high.error) if self.low and self.high else (0.0, 0.0)

    def unsafe(self, tolerance: float) -> bool:
        return max(roles.unsafe_sign(self.approach) * end for end in self.span) > tolerance

    def worst(self, tolerance: float) -> Miss | None:
        """An unconservative error beyond the tolerance comes before any conservative one."""
        low, high = self.span
        return self.low if low < -tolerance or -low >= high else self.high


@dataclass
class Survey:
    """One response. `lows` and `highs` are (approach, point): the extremes of the errors that matter there."""

    verdicts: list[Verdict]
    extent: Extent
    lows: FloatArray
    highs: FloatArray


def good_points(results: Results, *bad: Any) -> BoolArray:
    """The points that none of these sets of packed bits marks."""
    marked = np.unpackbits(np.bitwise_or.reduce(bad), count=results.status.size).astype(bool)
    return np.asarray(~marked.reshape(results.status.shape))


def worst_of(lows: FloatArray, highs: FloatArray, tolerance: float) -> FloatArray:
    """`Verdict.worst`, for arrays."""
    return np.where((lows < -tolerance) | (-lows >= highs), lows, highs).astype(float)


class Judge:
    """Compares the approaches of one response with its reference. `extents` are those of earlier responses."""

    def __init__(self, results: Results, name: str, tolerance: float, extents: dict[str, Extent]) -> None:
        self._results, self._name, self._tolerance, self._extents = results, name, tolerance, extents
        self._walk, self._noise = Walk(results, name), roles.standard_error(results, name)
        self._compared = "approach" in results.inner(name)
        self._typical = 0.0
        if name not in roles.MAIN and CASE not in results.axes and results.axes:
            self._typical = self._median_peak()

    def survey(self) -> Survey:
        results, walk, best = self._results, self._walk, self._results.best_approach(self._name)
        labels = results.labels["approach"] if self._compared else [self._name]
        verdicts = [Verdict(self._name, str(label), at, walk.held) for at, label in enumerate(labels)]
        verdicts = [own for own in verdicts if not self._compared or own.position != best]
        shape = (len(labels), results.status.size)
        lows, highs = np.full((2, *shape), np.nan, np.float16 if shape[1] > _MANY_POINTS else np.float32)
        (bad, anywhere), found = np.zeros((2, *shape), bool), Extent.empty(walk)
        for piece in walk:
            values, errors, reference = self._read(piece)
            found.add(walk, piece, values[best][walk.whole])
            due, matters = np.abs(reference) > 0, self._matters(reference[walk.whole], piece)
            noise = NOISE * walk.read(self._noise, piece)[0][walk.whole] if self._noise else None
            unknown = np.isnan(reference[walk.whole]).all(axis=0) & (results.status.ravel()[piece.points] == 0)
            for own in verdicts:
                at, error = (own.position, piece.points), errors[own.position]
                missing = np.isnan(error) & due
                beyond = (np.abs(error) > self._tolerance) | missing
                unchecked = self._unchecked(unknown, values[own.position][walk.whole])
                anywhere[at], bad[at] = beyond.any(axis=0) | unchecked, beyond[walk.whole].any(axis=0) | unchecked
                own.unchecked += int(np.count_nonzero(unchecked))
                own.undefined += int(np.count_nonzero(missing[walk.whole].any(axis=0)))
                judged = ~np.isnan(error[walk.whole]).all(axis=0)
                own.points += int(np.count_nonzero(judged))
                own.within += int(np.count_nonzero(judged & ~bad[at]))
                parts = (array[walk.whole] for array in (error, values[own.position], reference))
                with np.errstate(over="ignore"):
                    lows[at], highs[at] = self._add(own, piece, *parts, matters=matters, noise=noise)
        for own in verdicts:
            own.bad, own.bad_anywhere = np.packbits(bad[own.position]), np.packbits(anywhere[own.position])
        return Survey([own for own in verdicts if own.points], found, lows, highs)

    def at_point(self, verdict: Verdict, point: int) -> Miss | None:
        """The worst error that matters at one point of the flattened grid."""
        index = np.unravel_index(point, self._results.status.shape) if self._results.axes else ()
        piece, whole = Piece(tuple(slice(at, at + 1) for at in index), slice(point, point + 1)), self._walk.whole
        values, errors, reference = self._read(piece)
        own = Verdict(verdict.response, verdict.approach, verdict.position, verdict.held)
        parts = (array[whole] for array in (errors[own.position], values[own.position], reference))
        self._add(own, piece, *parts, matters=self._matters(reference[whole], piece), noise=None)
        return own.worst(self._tolerance)

    def _read(self, piece: Piece) -> tuple[FloatArray, FloatArray, FloatArray]:
        values, errors = self._walk.read(self._name, piece), self._walk.read(f"{self._name}_error", piece)
        if self._compared:
            return values, errors, values[self._results.best_approach(self._name)]
        with np.errstate(all="ignore"):
            return values, errors, values[0] / (1 + errors[0])

    def _unchecked(self, unknown: BoolArray, values: FloatArray) -> BoolArray:
        """Of the points without a reference, all but those whose structure has no such response."""
        if self._results.kind == "custom" or not unknown.any():
            return unknown
        return unknown & self._compared & (np.abs(values) > 0).any(axis=0)

    def _median_peak(self) -> float:
        """Of a few slabs across the study, which in all but large studies are the whole."""
        pieces, best = list(self._walk), self._results.best_approach(self._name)
        parts = (self._walk.read(self._name, pieces[at])[best] for at in spread(len(pieces), 3))
        peaks = np.concatenate([np.fmax.reduce(np.abs(part[self._walk.whole])) for part in parts])
        return float(np.median(peaks[peaks > 0])) if (peaks > 0).any() else 0.0

    def _matters(self, reference: FloatArray, piece: Piece) -> BoolArray:
        size = np.abs(reference)
        floor = roles.NEGLIGIBLE * np.fmax(np.fmax.reduce(size), self._typical)
        stem = self._name.removesuffix("_rms")
        other, factor = roles.SIDE_EFFECTS.get(stem, ("", 0.0))
        if beside := self._extents.get(other + self._name.removeprefix(stem)):
            floor = np.fmax(floor, factor * np.abs(beside.peaks[piece.points]))
        return ~(size < floor)

    def _add(
        self, own: Verdict, piece: Piece, *arrays: FloatArray, matters: BoolArray, noise: FloatArray | None
    ) -> tuple[FloatArray, FloatArray]:
        """Take in (row, point) errors, values and references. Returns each point's least and largest error."""
        errors, values, reference = arrays
        if self._compared and roles.sampled_approach(self._results, self._name) not in (
            own.approach,
            self._results.reference(self._name),
        ):
            noise = None

        def least(known: Miss | None, keys: FloatArray, lowest: float, key_of_known: float) -> Miss | None:
            """Among equal errors, that of the largest response."""
            if not lowest <= key_of_known + 1e-9:
                return known
            at = divmod(
                int(np.where(keys <= lowest + 1e-9, np.nan_to_num(np.abs(reference)), -1).argmax()), len(keys.T)
            )
            if known and lowest >= key_of_known - 1e-9 and abs(known.reference) >= abs(reference[at]):
                return known
            quiet = noise is not None and bool(abs(values[at] - reference[at]) <= noise[at])
            place = self._walk.place(at[0], piece.points.start + at[1])
            return Miss(float(errors[at]), float(values[at]), float(reference[at]), place, quiet)

        counted = errors if matters.all() else np.where(matters, errors, np.nan)
        lows, highs = np.fmin.reduce(counted), np.fmax.reduce(counted)
        own.low = least(own.low, counted, np.fmin.reduce(lows), own.low.error if own.low else math.inf)
        own.high = least(own.high, -counted, -np.fmax.reduce(highs), -own.high.error if own.high else math.inf)
        if counted is not errors:
            keys = np.where(matters, np.nan, -np.abs(errors))
            before = -abs(own.slight.error) if own.slight else -self._tolerance - 2e-9
            own.slight = least(own.slight, keys, np.fmin.reduce(keys, axis=None), before)
        real = np.abs(counted) > self._tolerance
        if noise is not None:
            real &= ~(np.abs(values - reference) <= noise)
            own.blurred += int(np.count_nonzero(np.isfinite(counted) & (noise > self._tolerance * np.abs(reference))))
        own.real += int(np.count_nonzero(real.any(axis=0)))
        finite = np.isfinite(counted)
        own.total, own.count = own.total + float(counted.sum(where=finite)), own.count + int(np.count_nonzero(finite))
        return lows, highs
