"""Safe boxes against brute force."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsa_kernels.report.findings import boxes, scatter
from rsa_kernels.report.words.quantities import number, rounded_inwards


def sides(length, ordered):
    if ordered:
        return [list(range(low, high + 1)) for low in range(length) for high in range(low, length)]
    return [list(own) for count in range(length) for own in itertools.combinations(range(length), count + 1)]


def is_a_side(inside, ordered):
    return inside.any() and (not ordered or (np.diff(np.flatnonzero(inside)) == 1).all())


@st.composite
def grids(draw):
    shape = draw(st.lists(st.integers(1, 5), max_size=4).filter(lambda shape: math.prod(shape) <= 100))
    rng, share = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.sampled_from([0.2, 0.6, 0.85, 0.95]))
    return np.asarray(rng.random(shape) < share), [draw(st.booleans()) for _ in shape]


@settings(max_examples=150)
@given(grids())
def test_the_box_is_good_throughout_and_none_is_larger(grid):
    good, ordered = grid
    box, proved = boxes.largest_box(good, ordered)
    every = (good[np.ix_(*own)] for own in itertools.product(*map(sides, good.shape, ordered)))
    most = max((part.size for part in every if part.all()), default=0)
    assert proved
    assert (box is None) == (most == 0)
    if box is not None:
        assert all(map(is_a_side, box, ordered))
        assert good[np.ix_(*box)].all()
        assert good[np.ix_(*box)].size == most


@pytest.mark.parametrize("visited", [0, 10**6])
@given(grids())
def test_past_the_limits_of_the_search_no_change_of_one_side_enlarges_it(visited, grid):
    good, ordered = grid
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(boxes, "_SMALL", 0)
        patch.setattr(boxes, "_MOST_VISITED", visited)
        box, proved = boxes.largest_box(good, ordered)
    assert (box is None) == (not good.any())
    if box:
        size = good[np.ix_(*box)].size
        assert good[np.ix_(*box)].all()
        assert all(map(is_a_side, box, ordered))
        assert not proved or size == good[np.ix_(*boxes.largest_box(good, ordered)[0])].size
        for axis, length in enumerate(good.shape):
            others = (good[np.ix_(*box[:axis], own, *box[axis + 1 :])] for own in sides(length, ordered[axis]))
            assert max(part.size for part in others if part.all()) == size


@pytest.mark.parametrize(
    ("shape", "labels"), [((100, 100, 100), ()), ((16,) * 5, ()), ((1000, 1000), ()), ((40, 50, 500), (0, 2))]
)
def test_a_box_that_is_planted_among_a_million_points_is_found(shape, labels):
    good = np.random.default_rng(0).random(shape) < 0.4
    good[planted := tuple(slice(length // 4, length - 2) for length in shape)] = True
    box, _ = boxes.largest_box(good, [axis not in labels for axis in range(len(shape))])
    assert good[np.ix_(*box)].all()
    assert good[np.ix_(*box)].size == good[planted].size


@given(
    st.integers(0, 10**6), st.lists(st.booleans(), min_size=1, max_size=3), st.integers(1, 40), st.sampled_from([8, 99])
)
def test_among_draws_no_change_of_one_side_takes_in_more(seed, ordered, count, sample):
    rng = np.random.default_rng(seed)
    ranks = np.array([rng.permutation(count) if own else rng.integers(0, 3, count) for own in ordered])
    points, good = scatter.Scatter(ranks, [count if own else 3 for own in ordered], ordered), rng.random(count) < 0.8
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scatter, "_SAMPLE", sample)
        box = scatter.large_box(points, good)
    possible = any(good[(own == ranks.T).all(axis=1)].all() for own in ranks.T)
    assert (box is not None) == possible
    if box:
        inside = [side[own] for side, own in zip(box, ranks)]
        assert good[np.all(inside, axis=0)].all()
        assert all(map(is_a_side, box, ordered))
        for axis, size in enumerate(points.sizes):
            rest = np.all([*inside[:axis], *inside[axis + 1 :], np.ones(count, bool)], axis=0)
            every = (good[rest & np.isin(ranks[axis], own)] for own in sides(size, ordered[axis])[:: 1 + size // 12])
            assert max((len(own) for own in every if own.all()), default=0) <= np.all(inside, axis=0).sum()


def test_among_many_draws_the_box_is_not_timid():
    x = np.random.default_rng(0).random((4, 20_000))
    good = ~((np.abs(x[0] - 0.4) < 0.1) & (x[1] < 0.7)) & (x[2] < 0.9)  # a valley, and a bad edge
    points = scatter.Scatter(x.argsort().argsort(), [20_000] * 4, [True] * 4)
    inside = points.inside(scatter.large_box(points, good))
    assert good[inside].all()
    assert inside.sum() >= ((x[0] > 0.5) & (x[2] < 0.9)).sum()


@given(st.floats(1e-3, 1e5), st.floats(1e-7, 0.5), st.sampled_from([-1, 1]))
def test_a_bound_in_words_never_takes_in_the_value_beyond_it(bound, gap, side):
    outside = bound * (1 + side * gap)
    written = float(number(rounded_inwards(bound, outside)).replace(",", ""))
    assert side * (outside - written) > 0
    assert written == pytest.approx(bound, rel=0.01)
