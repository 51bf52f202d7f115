"""What a study found, from all of its data, a slab at a time."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.pipeline.jobs.slabs import slabs
from rsa_kernels.report.results import Place, Results
from rsa_kernels.studies.contract import REASONS, Caution, Status

# Findings are kept apart along these dimensions, and taken over all others.
_APART = ("approach", "part")
_EXAMPLES = 3


@dataclass
class Extremes:
    """One variable at one approach and part."""

    variable: str
    group: Place
    low: float = math.inf
    high: float = -math.inf
    low_at: Place = field(default_factory=dict)
    high_at: Place = field(default_factory=dict)
    points: int = 0  # grid points with a value
    within: int = 0  # those whose every value is within the tolerance


def extremes(results: Results, name: str, tolerance: float = math.inf) -> list[Extremes]:
    dims = results.dims(name)
    apart = [dim for dim in dims if dim in _APART]
    rest = [dim for dim in dims if dim not in apart]
    groups = itertools.product(*(range(len(results.labels[dim])) for dim in apart))
    found = [Extremes(name, dict(zip(apart, group))) for group in groups]
    for starts, values in _pieces(results, name):
        for own in found:
            part = np.asarray(values[tuple(own.group.get(dim, slice(None)) for dim in dims)])
            by_point = part.reshape(math.prod(part.shape[: len(starts)]), -1)
            size = np.fmax.reduce(np.abs(by_point), axis=1)
            if np.isnan(size).all():
                continue
            own.points += int((~np.isnan(size)).sum())
            own.within += int((size <= tolerance).sum())
            if (low := float(np.nanmin(part))) < own.low:
                own.low, own.low_at = low, _first(part == low, rest, starts)
            if (high := float(np.nanmax(part))) > own.high:
                own.high, own.high_at = high, _first(part == high, rest, starts)
    return [own for own in found if own.points]


def shortcut_errors(results: Results, tolerance: float) -> list[Extremes]:
    """The errors of every response, by each approach other than its reference."""
    found = []
    for name in results.names:
        if results.is_error(name):
            for own in extremes(results, name, tolerance):
                if "approach" not in own.group or own.group["approach"] != results.best_approach(name):
                    found.append(own)
    return found


def error_rows(results: Results, errors: list[Extremes]) -> list[dict[str, Any]]:
    return [
        {
            "response": own.variable.removesuffix("_error") + _part(results, own),
            "approach": results.label("approach", own.group["approach"]) if "approach" in own.group else "formula",
            "reference": results.reference(own.variable) or "simulation",
            "low": own.low,
            "where": results.where(own.low_at),
            "high": own.high,
            "share": own.within / own.points,
        }
        for own in errors
        # An approach that has no pseudo-static part at all is judged by its total.
        if not (own.high == -1 and "pseudo_static" in _part(results, own))
    ]


def range_rows(results: Results, names: list[str]) -> list[dict[str, Any]]:
    """Each variable's range, by its most exact approach."""
    rows = []
    for name in names:
        for own in extremes(results, name):
            approach = own.group.get("approach")
            if approach is None or approach == results.best_approach(name):
                rows.append(
                    {
                        "variable": name + _part(results, own),
                        "approach": "" if approach is None else results.label("approach", approach),
                        "unit": results.unit(name),
                        "low": own.low,
                        "high": own.high,
                        "where": results.where(own.high_at),
                    }
                )
    return rows


def dominant_sources(results: Results) -> list[dict[str, Any]]:
    """For each CoV: the source that is most often the largest, and how often."""
    sources, rows = results.labels.get("source", []), []
    single = [index for index, source in enumerate(sources) if source != "combined"]
    for name in (name for name in results.names if name.endswith("_cov") and "source" in results.dims(name)):
        dims, wins = results.dims(name), np.zeros(len(single), dtype=int)
        for _, values in _pieces(results, name):
            values = np.moveaxis(values, [dims.index("approach"), dims.index("source")], [0, 1])
            values = np.nan_to_num(values[results.best_approach(name), single])
            wins += np.bincount(np.ravel(values.argmax(axis=0)[values.max(axis=0) > 0]), minlength=len(single))
        if wins.any():
            rows.append({"variable": name, "source": sources[single[wins.argmax()]], "share": wins.max() / wins.sum()})
    return rows


def flag_rows(results: Results) -> list[dict[str, Any]]:
    """Flagged points and warnings by reason, each with its first few points."""
    warning = np.asarray(results.dataset["warning"][...])
    masks = [(own, results.status == own) for own in Status if own] + [(own, (warning & own) != 0) for own in Caution]
    rows = []
    for own, mask in masks:
        if count := int(mask.sum()):
            first = (np.unravel_index(index, np.shape(mask)) for index in np.flatnonzero(mask)[:_EXAMPLES])
            points = [results.where(dict(zip(results.axes, point))) for point in first]
            rows.append(
                {"flagged": isinstance(own, Status), "count": count, "reason": REASONS[str(own.name)], "points": points}
            )
    return rows


def _pieces(results: Results, name: str) -> Iterator[tuple[list[int], FloatArray]]:
    """Slabs of whole grid points, each with its first position on every grid axis."""
    variable = results.dataset[name]
    count = sum(dim in results.axes for dim in variable.dimensions)
    for slab in slabs(variable.shape[:count], math.prod(variable.shape[count:])):
        yield [side.start for side in slab], np.asarray(variable[slab or ...])


def _first(mask: FloatArray, dims: list[str], starts: list[int]) -> Place:
    index = np.unravel_index(np.argmax(mask), np.shape(mask))
    return {dim: int(at) + start for dim, at, start in zip(dims, index, itertools.chain(starts, itertools.repeat(0)))}


def _part(results: Results, own: Extremes) -> str:
    return f" ({results.label('part', own.group['part'])})" if "part" in own.group else ""
