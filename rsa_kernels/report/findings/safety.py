"""Safe ranges: a box of a study's own axes or drawn settings, in which every computed point is good."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rsa_kernels._arrays import BoolArray, IntArray
from rsa_kernels.report.findings.boxes import largest_box
from rsa_kernels.report.findings.scatter import Scatter, large_box
from rsa_kernels.report.results import DRAW, Results


@dataclass(frozen=True)
class Side:
    """One axis or drawn setting: its distinct values, ascending if they are numbers, and which are inside."""

    values: Any
    inside: BoolArray
    ordered: bool

    @property
    def kept(self) -> list[Any]:
        """The two ends, or every label."""
        own = self.values[self.inside]
        return (own[[0, -1]] if self.ordered else own).tolist()


@dataclass(frozen=True)
class SafeRange:
    sides: dict[str, Side]
    share: float
    proved: bool  # that no box holds more points


class Ranges:
    """Finds the ranges of one study."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._known: dict[bytes, SafeRange | None] = {}
        #: By axis or drawn setting: its axis, its distinct values, each position's rank, and whether it has an order.
        self._settings: dict[str, tuple[str, Any, IntArray, bool]] = {}
        for axis in results.axes:
            for name in results.beside(axis) if axis == DRAW else [axis]:
                labels, ordered = np.array(results.labels_of(name)), results.is_numeric(name)
                unique = ordered or axis == DRAW
                values, ranks = np.unique(labels, return_inverse=True) if unique else (labels, np.arange(len(labels)))
                self._settings[name] = axis, values, ranks.astype(np.int32), ordered

    def largest(self, good: BoolArray) -> SafeRange | None:
        """`good` has an entry for each point. One that failed is never inside."""
        good = np.asarray(good.reshape(self._results.status.shape) & (self._results.status == 0))
        if (key := np.packbits(good).tobytes()) not in self._known:
            self._known[key] = self._found(good)
        return self._known[key]

    def inside(self, safe: SafeRange) -> BoolArray:
        """For each point of the grid."""
        inside = np.ones(self._results.status.shape, bool)
        for name, (axis, _, ranks, _) in self._settings.items():
            inside &= self._spread(axis, safe.sides[name].inside[ranks])
        return inside

    def _found(self, good: BoolArray) -> SafeRange | None:
        settings = self._settings.values()
        if DRAW in self._results.axes:
            box, proved = large_box(self._scatter, good.ravel()), bool(good.all())
            count = np.count_nonzero(self._scatter.inside(box)) if box else 0
        else:
            for position, (_, _, ranks, _) in enumerate(settings):
                if (np.diff(ranks) <= 0).any():  # The axis is not sorted, or a value stands twice.
                    order = np.argsort(ranks)
                    starts = np.unique(ranks[order], return_index=True)[1]
                    good = np.logical_and.reduceat(good.take(order, position), starts, position)
            box, proved = largest_box(good, [ordered for *_, ordered in settings])
            count = int(np.prod([inside[ranks].sum() for inside, (_, _, ranks, _) in zip(box or (), settings)]))
        if box is None:
            return None
        sides = {name: Side(own[1], inside, own[3]) for (name, own), inside in zip(self._settings.items(), box)}
        return SafeRange(sides, count / self._results.status.size, proved)

    @cached_property
    def _scatter(self) -> Scatter:
        settings, shape = self._settings.values(), self._results.status.shape
        ranks = [np.broadcast_to(self._spread(axis, own), shape).ravel() for axis, _, own, _ in settings]
        return Scatter(np.array(ranks), [len(own[1]) for own in settings], [own[3] for own in settings])

    def _spread(self, axis: str, values: Any) -> Any:
        return values.reshape([-1 if own == axis else 1 for own in self._results.axes])
