"""A large box among scattered points, such as random draws, in which every point is good.

Finding the very largest is NP-hard. This peels bad points away from several starts (after Friedman and Fisher 1999),
and grows the best result until no change of one side takes in more points.
"""

from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import BoolArray, IntArray
from rsa_kernels.report.findings.boxes import Box, best_run

#: The starts are tried on this many points, with each ordered setting in this many bins.
_SAMPLE, _BINS = 4096, 256
#: The least share of the remaining bad points that one cut removes.
_PACES = (0.15, 0.5, 1.0)
_MOST_RETRIES = 6


@dataclass(frozen=True)
class Scatter:
    ranks: IntArray  # (setting, point): each point's position among that setting's sorted values
    sizes: list[int]
    ordered: list[bool]

    def inside(self, box: Box) -> BoolArray:
        return np.logical_and.reduce([side[own] for side, own in zip(box, self.ranks)])

    def whole(self) -> Box:
        return [np.ones(size, bool) for size in self.sizes]


def large_box(points: Scatter, good: BoolArray) -> Box | None:
    if good.all() or not good.any():
        return points.whole() if good.all() else None
    if len(good) <= _SAMPLE:
        box = _best_start(points, good)
    else:
        rows = np.random.default_rng(0).choice(len(good), _SAMPLE, replace=False)
        bins = [np.arange(n) * (min(n, _BINS) if own else n) // n for n, own in zip(points.sizes, points.ordered)]
        ranks = np.array([own[rank[rows]] for own, rank in zip(bins, points.ranks)])
        rough = _best_start(Scatter(ranks, [int(own[-1]) + 1 for own in bins], points.ordered), good[rows])
        box = _grown(points, good, _peeled(points, good, [side[own] for side, own in zip(rough, bins)], 0.5))
    if not points.inside(box).any():
        box = _grown(points, good, [np.arange(n) == own[good.argmax()] for n, own in zip(points.sizes, points.ranks)])
    return box if good[points.inside(box)].all() else None


def _best_start(points: Scatter, good: BoolArray) -> Box:
    def count(box: Box) -> int:
        return int(np.count_nonzero(points.inside(box)))

    whole = points.whole()
    starts = [_peeled(points, good, whole, pace) for pace in _PACES]
    alone = ([*whole[:at], _best_side(points, at, good, ~good), *whole[at + 1 :]] for at in range(len(whole)))
    best = max((_grown(points, good, box) for box in (*starts, max(alone, key=count))), key=count)
    for at in [at for at, side in enumerate(best) if not side.all()][:_MOST_RETRIES]:
        freed = _peeled(points, good, [*best[:at], whole[at], *best[at + 1 :]], _PACES[1], spared=at)
        best = max(best, _grown(points, good, freed), key=count)
    return best


def _best_side(points: Scatter, at: int, good: BoolArray, bad: BoolArray) -> BoolArray:
    """One setting's side that takes in the most of these good points, and none of the bad."""
    ranks, size = points.ranks[at], points.sizes[at]
    clear = np.bincount(ranks[bad], minlength=size) == 0
    return best_run(clear, np.bincount(ranks[good], minlength=size).astype(float)) if points.ordered[at] else clear


def _peeled(points: Scatter, good: BoolArray, box: Box, pace: float, spared: int | None = None) -> Box:
    """Cut where the most bad points go for each good one, until none is left."""
    box, rows = [side.copy() for side in box], np.flatnonzero(points.inside(box))
    while (bad := ~good[rows]).any():
        cuts = []
        for at in [at for at in range(len(box)) if at != spared] or [0]:
            ranks, size = points.ranks[at, rows], points.sizes[at]
            bads, goods = np.bincount(ranks[bad], minlength=size), np.bincount(ranks[~bad], minlength=size)
            rising = np.arange(size)
            for order in (rising, rising[::-1]) if points.ordered[at] else [np.argsort(-bads / (goods + 0.5))]:
                gone, lost = bads[order].cumsum(), goods[order].cumsum()
                scores = np.where(gone >= pace * gone[-1], gone / (lost + 1), -1)
                cuts.append((scores.max(), at, order[: scores.argmax() + 1]))
        _, at, dropped = max(cuts, key=lambda cut: cut[0])
        box[at][dropped] = False
        rows = rows[box[at][points.ranks[at, rows]]]
    return box


def _grown(points: Scatter, good: BoolArray, box: Box) -> Box:
    box, changed = list(box), True
    outside = [~side[own] for side, own in zip(box, points.ranks)]
    misses = np.sum(outside, axis=0, dtype=np.int16)
    while changed:
        changed = False
        for at, ranks in enumerate(points.ranks):
            others = misses == outside[at]
            side = _best_side(points, at, others & good, others & ~good)
            now = ~side[ranks]
            gain = np.count_nonzero(others & ~now) - np.count_nonzero(misses == 0)
            if gain > 0 or (gain == 0 and (side >= box[at]).all() and (side > box[at]).any()):
                misses += now.astype(np.int16) - outside[at]
                box[at], outside[at], changed = side, now, True
    return box
