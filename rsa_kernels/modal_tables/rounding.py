"""The digits to which shapes were written, and what their rounding does to the responses."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, expand, ratio
from rsa_kernels.dynamics.combination import combine, cqc_correlation
from rsa_kernels.inputs.tables import Table

#: The responses that are judged, as a remark names them.
_RESPONSES = ("displacements", "drifts", "rotations", "torsion ratios", "storey shears", "torques")


def cell_steps(table: Table, column: int, values: FloatArray) -> FloatArray:
    """The step to which each cell was rounded, in the unit of `values`.

    A column has a number of significant digits, or of decimals. ETABS has both: what its decimals would show as zero,
    it writes with an exponent. So 1e-06 may have one digit beside a 4.481e-07 that has four.
    """
    written = np.abs(table.values(column))
    distinct = np.unique(written[written > 0])
    if distinct.tolist() in ([], [1.0]):  # Shapes that are scaled to 1 show no digits.
        return np.zeros(len(written))
    places = np.array([Decimal(repr(value)).normalize().as_tuple().exponent for value in distinct.tolist()], int)
    digits = (np.floor(np.log10(distinct)) - places).max()
    significant = 10.0 ** (np.floor(np.log10(np.where(written > 0, written, 1))) - digits) * (written > 0)
    fixed = np.full(len(written), 10.0 ** places.min())
    for place in range(-3, places.min(), -1):
        if (shown := distinct > 0.5 * 10.0**place).any() and places[shown].min() >= place:
            fixed = np.where(written > 0.5 * 10.0**place, 10.0**place, 0.0)
            break
    return np.maximum(significant, fixed) * np.abs(values).max() / written.max()


def response_errors(
    mass: FloatArray, period: FloatArray, plan: FloatArray, shapes: FloatArray, others: Sequence[FloatArray]
) -> dict[str, float]:
    """About how far rounding puts each response off, as a share of its largest value, along the worse axis.

    `others` are the (axis, floor, mode) `shapes` as other roundings might have left them, in the first modes.
    """
    found = dict.fromkeys(_RESPONSES, 0.0)
    square = np.sqrt(6 * ratio(mass[2], mass[:2].max(axis=0), 0.0))  # The width of a square slab of that inertia.
    for axis in (0, 1):
        if not (others and (mass[axis] @ shapes[axis] ** 2).sum() > 0.5):  # No mode moves along it.
            continue
        count, width = others[0].shape[-1], np.where(plan[:, 1 - axis] > 0, plan[:, 1 - axis], square)
        written, *trials = (_peaks(mass, period[:count], own[..., :count], axis, width) for own in (shapes, *others))
        for name, own, *varied in zip(_RESPONSES, written, *trials):
            miss = float(np.sqrt(np.mean([np.abs(other - own).max() ** 2 for other in varied])))
            if miss and own.any():  # The largest value is itself too large by about the miss.
                found[name] = max(found[name], miss / max(own.max() - miss, 0.1 * own.max()))
    return found


def _peaks(mass: FloatArray, period: FloatArray, shapes: FloatArray, axis: int, width: FloatArray) -> list[FloatArray]:
    """Each of `_RESPONSES` by CQC under a typical spectrum, with the masses in place and moved 5% either way."""
    along, twist, squares, found = shapes[axis], shapes[2], (2 * np.pi / period) ** 2, []
    for shift in (0, 0.05, -0.05):
        moved, own = along + expand(shift * width) * twist, expand(mass[axis])
        masses = np.eye(len(period)) + moved.T @ (own * moved) - along.T @ (own * along)
        values, mixes = scipy.linalg.eigh(np.diag(squares), masses + 1e-9 * np.eye(len(period)))
        frequency = np.sqrt(values)
        modal = mixes * (mass[axis] @ moved @ mixes) * np.minimum(1, frequency / (4 * np.pi)) / values
        correlation = cqc_correlation(frequency, np.full(len(period), 0.05))
        edges = np.array([along + expand(side * width) * twist for side in (-0.5, 0.5)])
        forces = np.cumsum((expand(mass) * shapes * squares)[[axis, 2], ::-1], axis=1)
        rows = edges, np.diff(edges, axis=1, prepend=0), twist, *forces
        displacement, drift, rotation, shear, torque = (combine(row @ modal, correlation) for row in rows)
        found.append((displacement, drift, rotation, ratio(drift.max(axis=0), drift.mean(axis=0), 1.0), shear, torque))
    return [np.array(own) for own in zip(*found)]
