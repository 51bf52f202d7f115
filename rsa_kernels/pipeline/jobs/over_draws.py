"""Statistics and Sobol' indices over random draws, each with its sampling error.

An error is the scatter between consecutive batches of the draws. Each batch of Sobol' points is evenly spread,
and together they are more so, so this errs on the safe side.
"""

from typing import Any

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, expand, ratio
from rsa_kernels.pipeline.jobs import netcdf
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.pipeline.reading.axes import Axis
from rsa_kernels.pipeline.reading.draws import DRAW, paired_draws
from rsa_kernels.pipeline.store.stored_points import StoredPoints
from rsa_kernels.studies.contract import Variable

STATISTICS = ["mean", "std", "cov", "p05", "p50", "p95"]
#: Leaving draws out makes the settings depend on each other, so past this share there are no indices.
MOST_LOST = 0.02
_BATCHES, _CONFIDENCE = 16, 0.95
_SLAB_VALUES = 4_000_000
_WORDS = {
    "_statistics": "statistics of {} over the draws",
    "_statistics_standard_error": "sampling error of the statistics of {}",
    "_sobol": "Sobol' index of {}",
    "_sobol_lower": "lower 95% bound of the Sobol' index of {}",
    "_sobol_upper": "upper 95% bound of the Sobol' index of {}",
}


def add_draw_statistics(dataset: Any, points: StoredPoints, axes: list[Axis]) -> None:
    position = [axis.name for axis in axes].index(DRAW)
    draws, factors = len(axes[position].labels), [column.name for column in axes[position].columns]
    others, sensitivity = [axis for axis in axes if axis.name != DRAW], axes[position].size > draws
    names = tuple(axis.name for axis in others)
    netcdf.add_dimension(dataset, "statistic", STATISTICS)
    if sensitivity:
        netcdf.add_dimension(dataset, "effect", ["first", "total"])
        netcdf.add_dimension(dataset, "factor", factors)
    failed = netcdf.add_variable(
        dataset, "draws_failed", names, Variable((), "1", "draws that have no results"), sliced=False
    )
    failed[...] = np.count_nonzero(points.status.take(range(draws), position), axis=position)
    for name, variable in points.layout.variables.items():
        targets = [
            netcdf.add_variable(dataset, name + suffix, names, _summary(variable, suffix), sliced=False)
            for suffix in list(_WORDS)[: 5 if sensitivity else 2]
        ]
        shape = (*(axis.size for axis in others), *points.layout.shape(name))
        lacking = 0
        for slab in slabs(shape, axes[position].size, _SLAB_VALUES):
            outer, inner = slab[: len(others)], slab[len(others) :]
            labels = {dim: points.layout.labels[dim][part] for dim, part in zip(variable.dims, inner)}
            values = points.gather(name, (*outer[:position], slice(None), *outer[position:]), labels)
            values = np.ascontiguousarray(np.moveaxis(values, position, -1))
            gaps = np.count_nonzero(np.isnan(values[..., :draws]), axis=-1)
            lacking = int(np.max(gaps, initial=lacking, where=gaps < draws))
            with np.errstate(all="ignore"):
                results = [
                    *statistics(values[..., :draws]),
                    *(indices(values, draws, len(factors)) if sensitivity else ()),
                ]
            for target, result in zip(targets, results):
                own = result.ndim - len(shape)
                target[(*outer, *[slice(None)] * own, *inner)] = np.moveaxis(
                    result, range(own), range(len(outer), len(outer) + own)
                )
        targets[0].most_draws_left_out = np.int32(lacking)


def _summary(variable: Variable, suffix: str) -> Variable:
    lead, unit = (("effect", "factor"), "1") if "sobol" in suffix else (("statistic",), variable.unit)
    return Variable((*lead, *variable.dims), unit, _WORDS[suffix].format(variable.description))


def statistics(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """(statistic, ...) of the (..., draw) values that are not NaN, and their standard errors."""
    batches = min(_BATCHES, values.shape[-1] // 4)
    whole = _statistics(values)
    if batches < 2:
        return whole, np.full_like(whole, np.nan)
    size = values.shape[-1] // batches
    each = _statistics(values[..., : batches * size].reshape(*values.shape[:-1], batches, size))
    # Batches can agree exactly, and yet the draws resolve no finer than their spacing.
    spacing = ratio(np.fmax.reduce(values, axis=-1) - np.fmin.reduce(values, axis=-1), batches * size)
    least = [ratio(spacing, np.abs(whole[0])) if name == "cov" else spacing for name in STATISTICS]
    return whole, np.maximum(_standard_error(each), least)


def indices(values: FloatArray, draws: int, factors: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """(effect, factor, ...) first-order and total indices by SciPy's estimator (Saltelli 2010), and their bounds."""
    count = paired_draws(draws)
    sets = np.concatenate([values[..., :count], values[..., draws:]], axis=-1).reshape(-1, factors + 2, count)
    lost = np.isnan(sets).any(axis=1, keepdims=True)
    mean = ratio(
        np.where(lost, 0, sets[:, :2]).mean(axis=(1, 2), keepdims=True), 1 - lost.mean(axis=2, keepdims=True), 0
    )
    sets = np.where(lost, 0, sets - mean)  # A lost draw then adds nothing, above or below the ratio.
    varies = sets[:, :2].std(axis=(1, 2)) > 1e-10 * np.abs(mean.ravel())
    defined = np.where(varies & (lost.mean(axis=(1, 2)) <= MOST_LOST), 1.0, np.nan)
    batches = min(_BATCHES, count // 4)
    each = _indices(
        sets.reshape(len(sets), -1, batches, count // batches).swapaxes(1, 2).reshape(-1, factors + 2, count // batches)
    )
    reach = scipy.stats.t.ppf((1 + _CONFIDENCE) / 2, batches - 1) * _standard_error(
        each.reshape(2, factors, -1, batches)
    )
    whole, shape = _indices(sets) * defined, (2, factors, *values.shape[:-1])
    return whole.reshape(shape), (whole - reach).reshape(shape), (whole + reach).reshape(shape)


def _indices(sets: FloatArray) -> FloatArray:
    """(effect, factor, output) from (output, set, draw) values."""
    if len(sets) == 1:  # SciPy squeezes its results, and then cannot index a single one.
        return _indices(np.repeat(sets, 2, axis=0))[..., :1]
    given = {"f_A": sets[:, 0].copy(), "f_B": sets[:, 1].copy(), "f_AB": sets[:, 2:].swapaxes(0, 1).copy()}
    found = scipy.stats.sobol_indices(func=given, n=sets.shape[-1])
    return np.array([found.first_order, found.total_order]).reshape(2, len(sets), -1).swapaxes(1, 2)


def _statistics(values: FloatArray) -> FloatArray:
    ordered = np.sort(values, axis=-1)  # NaN goes last.
    count, mean, deviation = _moments(ordered)
    places = expand(np.maximum(count - 1, 0)) * [0.05, 0.5, 0.95]
    below, above = (np.take_along_axis(ordered, side(places).astype(int), -1) for side in (np.floor, np.ceil))
    quantiles = below + places % 1 * (above - below)
    return np.array([mean, deviation, ratio(deviation, np.abs(mean)), *np.moveaxis(quantiles, -1, 0)])


def _moments(values: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The count, mean and standard deviation along the last axis, of the values that are not NaN."""
    known = ~np.isnan(values)
    count = np.count_nonzero(known, axis=-1)
    mean = ratio(values.sum(axis=-1, where=known), count)
    squares = np.square(values - expand(mean)).sum(axis=-1, where=known)
    return count, mean, np.sqrt(ratio(squares, np.maximum(count - 1, 0)))


def _standard_error(batches: FloatArray) -> FloatArray:
    count, _, deviation = _moments(batches)
    return deviation / np.sqrt(count)
