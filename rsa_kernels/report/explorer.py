"""The data behind a report's sliders, thinned to fit the page."""

import base64
import math
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels._arrays import IntArray
from rsa_kernels.report.results import Place, spread
from rsa_kernels.report.words.voice import Voice

#: The values in a whole report; each takes 5.3 bytes of the page.
MOST_VALUES = 260_000
_MOST_LABELS = 1000
_MOST_VARIABLES = 60


def shares(needs: list[int], budget: int) -> list[int]:
    """Equal shares of a budget, with what the modest do not need passed on to the others."""
    given = [0] * len(needs)
    for done, index in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        given[index] = min(needs[index], budget // (len(needs) - done))
        budget -= given[index]
    return given


def thinned(dims: list[str], shape: tuple[int, ...], most: int, kept: Place) -> list[IntArray]:
    """Positions along each dimension. The longest gives way first, and approaches never do. `kept` stays."""
    counts = [min(length, _MOST_LABELS) for length in shape]
    while math.prod(counts) > most and (
        free := [i for i, dim in enumerate(dims) if dim != "approach" and counts[i] > 1]
    ):
        longest = max(free, key=counts.__getitem__)
        counts[longest] = int(counts[longest] * 0.9)
    index = [spread(length, count) for length, count in zip(shape, counts)]
    for dim, own in zip(dims, index):
        if dim in kept:
            own[np.abs(own - kept[dim]).argmin()] = kept[dim]
    return index


def save_explorer(voice: Voice, first: list[str], start: Place, path: Path) -> list[dict[str, Any]]:
    """Store the values as they are shown, with the variables `first` in front, and return their descriptions.

    The sliders open at `start`.
    """
    results, described, arrays = voice.results, [], []
    names = list(dict.fromkeys([*first, *results.names]))[:_MOST_VARIABLES]
    for name, most in zip(names, allotted([[int(results.dataset[name].size) for name in names]], MOST_VALUES)[0]):
        dims, shape, unit = list(results.dims(name)), results.dataset[name].shape, voice.unit(name)
        index = dict(zip(dims, thinned(dims, shape, most, start)))
        if results.is_error(name) and len(index.get("approach", ())) > 1:  # The reference's own error is zero.
            index["approach"] = np.delete(index["approach"], results.best_approach(name))
        with np.errstate(over="ignore"):
            arrays.append(np.asarray(unit.factor * results.take(name, index), dtype="<f4"))
        axes = [_described(voice, dim, index[dim], start.get(dim, 0)) for dim in dims]
        about = {"name": name, "title": results.description(name), "unit": unit.name, "error": results.is_error(name)}
        described.append(about | {"dims": axes})
    np.savez(path, *arrays)
    return described


def allotted(needs: list[list[int]], budget: int) -> list[list[int]]:
    """Room for each variable of each study. Those that the sliders open on come first, with most of the budget."""
    rest = [need for own in needs for need in own[1:]]
    first = shares([sum(own[:1]) for own in needs], max(budget * 3 // 4, budget - sum(rest)))
    others = iter(shares(rest, budget - sum(first)))
    return [[most, *(next(others) for _ in own[1:])] for most, own in zip(first, needs)]


def _described(voice: Voice, dim: str, index: IntArray, start: int) -> dict[str, Any]:
    results, unit = voice.results, voice.scale(dim)
    labels = results.labels[dim]
    return {
        "name": dim,
        "title": voice.name(dim),
        "unit": unit.name,
        "grid": dim in results.axes,
        "length": len(index if dim == "approach" else labels),
        "labels": [
            float(f"{labels[at] * unit.factor:.7g}") if not isinstance(labels[at], str) else labels[at] for at in index
        ],
        "start": int(np.abs(index - start).argmin()),
    }


def embedded(described: list[dict[str, Any]], path: Path, room: list[int]) -> list[dict[str, Any]]:
    """The descriptions with their values in Base64, thinned again to this study's share of the page."""
    variables = []
    with np.load(path) as stored:
        arrays = [stored[f"arr_{index}"] for index in range(len(described))]
    for own, values, most in zip(described, arrays, room):
        index = thinned(
            [dim["name"] for dim in own["dims"]], values.shape, most, {dim["name"]: dim["start"] for dim in own["dims"]}
        )
        dims = [
            dim | {"labels": [dim["labels"][at] for at in kept], "start": kept.tolist().index(dim["start"])}
            for dim, kept in zip(own["dims"], index)
        ]
        variables.append(own | {"dims": dims, "values": base64.b64encode(values[np.ix_(*index)].tobytes()).decode()})
    return variables


def sizes_of(described: list[dict[str, Any]]) -> list[int]:
    return [math.prod(len(dim["labels"]) for dim in own["dims"]) for own in described]
