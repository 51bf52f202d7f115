"""Whether a grid is fine enough to say what happens between its points."""

from collections.abc import Iterator

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray
from rsa_kernels.report.findings.safety import SafeRange
from rsa_kernels.report.results import Results

#: So many values that all rise or all fall are taken for a trend; and so many resolve the edge of a range.
_TREND, _FINE = 5, 10


def hides_worse(results: Results, errors: FloatArray, tolerance: float) -> list[str]:
    """The axes along which an error below the least of these, one for each point, may lie between two points.

    That is where neighbours differ by more than the tolerance, and half their difference again would pass the least.
    """
    least, found = np.fmin.reduce(errors, axis=None), []
    for axis, lines in _lines(results, errors.reshape(results.status.shape)):
        steps = np.diff(lines, axis=0)
        trend = (~(steps > 0).any(axis=0) | ~(steps < 0).any(axis=0)) & (len(lines) >= _TREND)
        reach = np.fmin(lines[1:], lines[:-1]) - np.abs(steps) / 2
        if ((np.abs(steps) > tolerance) & (reach < least - tolerance / 2) & ~trend).any():
            found.append(axis)
    return found


def too_coarse(
    results: Results, safe: SafeRange, inside: BoolArray, errors: tuple[FloatArray, ...], tolerance: float
) -> bool:
    """Whether a safe range may not hold between its points.

    It may not if an axis has only its two ends, if neighbours in it differ by half the tolerance so near its limit
    that as much again would pass it, or if an axis of few values bounds it and somewhere jumps by the tolerance.
    """
    for own in errors:
        own = own.reshape(results.status.shape)
        for (axis, lines), (_, kept) in zip(_lines(results, own), _lines(results, inside)):
            steps, both = np.abs(np.diff(lines, axis=0)), kept[1:] & kept[:-1]
            near = np.fmax(np.abs(lines[1:]), np.abs(lines[:-1])) + steps / 2 > tolerance
            bounded = len(lines) < _FINE and not safe.sides[axis].inside.all()
            if both.any() and (len(lines) == 2 or (both & near & (steps > tolerance / 2)).any()):
                return True
            if bounded and both.any() and (steps > tolerance).any():
                return True
    return False


def _lines(results: Results, values: FloatArray | BoolArray) -> Iterator[tuple[str, FloatArray]]:
    """The values with each axis in turn first and ascending, of the axes that have anything between their values."""
    for position, axis in enumerate(results.axes):
        if results.is_continuous(axis) and len(results.labels[axis]) > 1:
            yield axis, np.moveaxis(values, position, 0)[np.argsort(results.labels[axis])]
