"""Modes of one frequency. Any mix of them is a mode, and no result may depend on the one that the solver gave."""

from collections.abc import Iterator

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray, expand

#: Frequencies closer than this fraction count as repeated.
REPEATED = 1e-8


def repeated(frequency: FloatArray) -> BoolArray:
    """(..., mode, mode): which pairs of different modes share a frequency."""
    size, count = np.sort(np.abs(frequency), axis=-1), frequency.shape[-1]
    crowded = (size[..., 1:] - size[..., :-1] <= 2 * REPEATED * size[..., 1:]).any(axis=-1)
    same = np.zeros((*frequency.shape, count), dtype=bool)
    if crowded.any():
        own = expand(frequency[crowded])
        same[crowded] = (np.abs(own - own.mT) <= REPEATED * np.abs(own)) & ~np.eye(count, dtype=bool)
    return same


def alike(frequency: FloatArray, damping: FloatArray) -> BoolArray:
    """(..., mode, mode): which modes are one and the same oscillator. Each is like itself."""
    equal = np.abs(expand(damping) - damping[..., None, :]) <= 1e-7 * np.abs(expand(damping)) + 1e-12
    return (repeated(frequency) & equal) | np.eye(frequency.shape[-1], dtype=bool)


def with_whole_last_group(frequency: FloatArray, count: int | None) -> int:
    """How many of one structure's modes to take for its first `count`, so that no repeated frequency is cut."""
    last = frequency[min(count or len(frequency), len(frequency)) - 1]
    return int((frequency <= last * (1 + REPEATED)).sum())


def uncoupling_turn(frequency: FloatArray, dashpots: FloatArray) -> FloatArray | None:
    """The (..., mode, mode) mix of repeated modes that ΦᵀCΦ does not couple; None if no frequency is repeated."""
    same = np.broadcast_to(repeated(frequency), dashpots.shape)
    if not same.any():
        return None
    turn = np.broadcast_to(np.eye(same.shape[-1]), same.shape).copy()
    for point, group in _groups(same):
        block = np.ix_(group, group)
        values, vectors = np.linalg.eigh(dashpots[point][block])
        if np.ptp(values) > 1e-9 * abs(values[-1]):
            turn[point][block] = vectors
    return turn


def gathering_turn(same: BoolArray, participation: FloatArray) -> FloatArray:
    """The mix of `same` modes that gives the first of each group all of the first load, the next all that is left
    of the second, and so on. `participation` is (..., mode, load)."""
    batch = np.broadcast_shapes(same.shape[:-2], participation.shape[:-2])
    same, participation = (np.broadcast_to(part, batch + part.shape[-2:]) for part in (same, participation))
    turn = np.broadcast_to(np.eye(same.shape[-1]), same.shape).copy()
    for point, group in _groups(same):
        own, chosen = participation[point][group], list[int]()
        for load, size in enumerate(np.abs(participation[point]).max(axis=0)):
            if np.linalg.matrix_rank(own[:, [*chosen, load]], tol=1e-7 * size) > len(chosen):
                chosen.append(load)
        if chosen:
            turn[point][np.ix_(group, group)] = np.linalg.qr(own[:, chosen], mode="complete").Q
    return turn


def _groups(same: BoolArray) -> Iterator[tuple[tuple[int, ...], IntArray]]:
    """Each point of the batch that has a group of two or more, with the group's modes."""
    later = np.triu(same, 1)
    for *point, mode in np.argwhere(later.any(axis=-1) & ~later.any(axis=-2)):
        yield tuple(point), np.r_[mode, np.flatnonzero(later[tuple(point)][mode])]
