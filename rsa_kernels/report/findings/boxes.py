"""The largest box of a grid in which every point is good.

A box takes a run of neighbours along each ordered axis, and any set of labels along the others.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray

#: For each axis, which of its positions are inside.
Box = list[BoolArray]
#: Cells that the exhaustive search may visit, and may hold; and the work below which it needs no first guess.
_MOST_VISITED, _MOST_HELD, _SMALL = 30_000_000, 4_000_000, 1_000_000


@dataclass(frozen=True)
class _Grid:
    good: BoolArray
    weights: list[FloatArray]  # how many of the study's values each position stands for
    ordered: list[bool]

    def volume(self, box: Box | None) -> float:
        return math.prod(float(own[inside].sum()) for own, inside in zip(self.weights, box)) if box else 0.0

    def along(self, axes: Sequence[int], box: Box) -> "_Grid":
        """The grid of these axes, good where it is good throughout the box's other sides."""
        good = self.good
        for axis in reversed(range(good.ndim)):
            if axis not in axes:
                good = np.asarray(good.compress(box[axis], axis).all(axis))
        return _Grid(good, [self.weights[axis] for axis in axes], [self.ordered[axis] for axis in axes])


def largest_box(good: BoolArray, ordered: Sequence[bool]) -> tuple[Box | None, bool]:
    """The box, and whether all others were ruled out. If not, it is still one that no change of one side enlarges."""
    if not good.any():
        return None, True
    if good.all():
        return [np.ones(length, bool) for length in good.shape], True
    grid, groups = _merged(good, list(ordered))
    guess = None
    if _order(grid)[1] > _SMALL:
        guess = max((_grown(grid, seed) for seed in _seeds(grid)), key=grid.volume)
    better, proved = _exhaustive(grid, grid.volume(guess))
    box = better or guess
    assert box is not None
    return [inside[group] for inside, group in zip(box, groups)], proved


def best_run(good: BoolArray, weights: FloatArray) -> BoolArray:
    """The heaviest run of good positions, taken whole."""
    runs = np.cumsum(~good)
    return good & (runs == np.bincount(runs, (weights + 1e-9) * good).argmax())


def _merged(good: BoolArray, ordered: list[bool]) -> tuple[_Grid, list[IntArray]]:
    """Slices that are alike go in or out together, so one stands for them all."""
    groups = []
    for axis, in_order in enumerate(ordered):
        rows = np.ascontiguousarray(np.packbits(np.moveaxis(good, axis, 0).reshape(good.shape[axis], -1), axis=1))
        if in_order:
            starts = np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]
            first, group = np.flatnonzero(starts), np.cumsum(starts) - 1
        else:
            _, first, group = np.unique(rows.view(f"V{rows.shape[1]}").ravel(), return_index=True, return_inverse=True)
        good = good.take(first, axis)
        groups.append(group)
    return _Grid(good, [np.bincount(group).astype(float) for group in groups], ordered), groups


def _order(grid: _Grid) -> tuple[tuple[list[int], list[int]], float]:
    """The axes whose sides are tried in turn, the one or two that are then solved directly, and the work."""
    growth = [(n + 1) / 2 if own else 2.0 ** min(n, 60) / n for n, own in zip(grid.good.shape, grid.ordered)]
    axes = sorted(range(len(growth)), key=growth.__getitem__)
    pair = [axis for axis in axes if grid.ordered[axis]][-2:]
    last = pair if len(pair) == 2 and growth[pair[0]] * growth[pair[1]] >= growth[axes[-1]] else axes[-1:]
    tried = [axis for axis in axes if axis not in last]
    return (tried, last), grid.good.size * math.prod(growth[axis] for axis in tried)


def _exhaustive(grid: _Grid, floor: float) -> tuple[Box | None, bool]:
    """The largest box if it exceeds `floor`, and whether the search could be finished within its limits."""
    (tried, last), _ = _order(grid)
    axes = tried + last
    states, weight, picked = grid.good.transpose(axes)[None], np.ones(1), np.zeros((1, 0), bool)
    for depth, axis in enumerate(tried):
        length = states.shape[1]
        if states.size * ((length + 1) / 2 if grid.ordered[axis] else 2.0 ** min(length, 60) / length) > _MOST_VISITED:
            return None, False
        kept, held = [], 0
        for parents, sides, children in _sides(states, grid.ordered[axis]):
            own, room = weight[parents] * (sides @ grid.weights[axis]), children
            for later in reversed(axes[depth + 1 :]):
                room = room @ grid.weights[later]
            keep = own * room > floor
            kept.append((children[keep], own[keep], np.c_[picked[parents[keep]], sides[keep]]))
            if (held := held + kept[-1][0].size + kept[-1][2].size) > _MOST_HELD and floor:
                return None, False
        states, weight, picked = map(np.concatenate, zip(*kept))
        if not len(states):
            return None, True
    weights = [grid.weights[axis] for axis in last]
    if len(last) == 2:
        best, ends = _rectangle(states, weight, *weights)
    elif grid.ordered[last[0]]:
        best, (_, *ends) = _rectangle(states[:, None], weight, np.ones(1), *weights)
    else:
        ends = [states[best := int((weight * (states @ weights[0])).argmax())]]
    chosen = np.split(picked[best], np.cumsum([grid.good.shape[axis] for axis in tried], dtype=int))[:-1]
    box = [inside for _, inside in sorted(zip(axes, chosen + ends), key=lambda item: item[0])]
    return (box if grid.volume(box) > floor else None), True


def _sides(states: BoolArray, ordered: bool) -> Iterator[tuple[IntArray, BoolArray, BoolArray]]:
    """Every side along the second axis of (state, ...): its state, its positions, and what is good throughout it."""
    count, length = states.shape[:2]
    positions = np.arange(length)

    def flat(sides: BoolArray, children: BoolArray) -> tuple[IntArray, BoolArray, BoolArray]:
        parents = np.repeat(np.arange(count), len(sides))
        return parents, np.tile(sides, (count, 1)), children.reshape(-1, *states.shape[2:])

    if ordered:
        runs = states
        for span in range(length):
            runs = runs[:, : length - span] & states[:, span:]
            starts = positions[: length - span, None]
            yield flat((positions >= starts) & (positions <= starts + span), runs)
    else:
        sets, sides = np.ones_like(states[:, :1]), np.zeros((1, length), bool)
        for at in positions:
            more, with_it = sets & states[:, at : at + 1], sides | (positions == at)
            yield flat(with_it, more)
            sets, sides = np.concatenate([sets, more], axis=1), np.concatenate([sides, with_it])


def _rectangle(states: BoolArray, weight: FloatArray, rows: FloatArray, columns: FloatArray) -> tuple[int, Box]:
    """The state with the heaviest good rectangle, and that rectangle.

    Row by row, each cell keeps how far up it is good, and how far that column of cells can be widened.
    """
    count, height, width = states.shape
    down, across, places = np.r_[0, rows.cumsum()], np.r_[0, columns.cumsum()], np.arange(width)
    top, left, right = np.zeros((count, width), int), np.zeros((count, width), int), np.full((count, width), width)
    most, best, ends = 0.0, 0, (0, 0, 0, 0)
    for row in range(height):
        good = states[:, row]
        first = np.maximum.accumulate(np.where(good, 0, places + 1), axis=1)
        past = np.minimum.accumulate(np.where(good, width, places)[:, ::-1], axis=1)[:, ::-1]
        top = np.where(good, top, row + 1)
        left, right = np.where(good, np.maximum(left, first), 0), np.where(good, np.minimum(right, past), width)
        areas = weight[:, None] * (down[row + 1] - down[top]) * (across[right] - across[left])
        if areas[at := divmod(int(areas.argmax()), width)] > most:
            most, best, ends = areas[at], at[0], (top[at], row + 1, left[at], right[at])
    levels = np.arange(height)
    return best, [(levels >= ends[0]) & (levels < ends[1]), (places >= ends[2]) & (places < ends[3])]


def _grown(grid: _Grid, box: Box) -> Box:
    """Choose the sides anew, two at a time and then one, until that gains nothing."""
    axes = [axis for axis, length in enumerate(grid.good.shape) if length > 1]
    pairs = [own for own in itertools.combinations(axes, 2) if all(grid.ordered[axis] for axis in own)]
    turns: list[tuple[int, ...]] = [*pairs, *((axis,) for axis in axes if not (pairs and grid.ordered[axis]))]
    box, idle = list(box), 0
    for turn in itertools.cycle(turns):
        part = grid.along(turn, box)
        better, _ = _exhaustive(part, part.volume([box[axis] for axis in turn]))
        for axis, inside in zip(turn, better or ()):
            box[axis] = inside
        if (idle := 1 if better else idle + 1) >= len(turns):
            break
    return box


def _seeds(grid: _Grid) -> Iterator[Box]:
    """Good boxes to grow from."""
    good, point = grid.good, []
    for length in grid.good.shape:  # The point whose slices are the most nearly good.
        at = np.count_nonzero(good.reshape(length, -1), axis=1).argmax()
        good = good[at]
        point.append(np.arange(length) == at)
    yield point
    if box := _coarse(grid) if all(grid.ordered) else _peeled(grid):
        yield box


def _coarse(grid: _Grid) -> Box | None:
    """The largest box of a grid of blocks, few enough to be searched."""
    dims = grid.good.ndim
    most = max(2, int((_SMALL * 2.0 ** (dims - 2)) ** (1 / max(2, 2 * dims - 2))))
    groups = [np.arange(length) * min(most, length) // length for length in grid.good.shape]
    good = grid.good
    for axis, group in enumerate(groups):
        good = np.logical_and.reduceat(good, np.unique(group, return_index=True)[1], axis)
    weights = [np.bincount(group, own).astype(float) for group, own in zip(groups, grid.weights)]
    box, _ = _exhaustive(_Grid(good, weights, grid.ordered), 0.5)
    return box and [inside[group] for inside, group in zip(box, groups)]


def _peeled(grid: _Grid) -> Box | None:
    """Drop the worst slices until none is bad. An ordered axis gives up only its ends."""
    good, kept = grid.good, [np.arange(length) for length in grid.good.shape]
    while good.any() and not good.all():
        options = []
        for axis, length in enumerate(good.shape):
            shares = good.mean(axis=tuple(own for own in range(good.ndim) if own != axis))
            ranked, count = np.arange(length) if grid.ordered[axis] else shares.argsort(), max(1, length // 16)
            options += [(shares[own].mean(), axis, own) for own in (ranked[:count], ranked[-count:]) if length > 1]
        _, axis, dropped = min(options, key=lambda option: option[0])
        good, kept[axis] = np.delete(good, dropped, axis), np.delete(kept[axis], dropped)
    return [np.isin(np.arange(n), own) for n, own in zip(grid.good.shape, kept)] if good.all() else None
