"""The data behind a report's sliders, thinned to fit the page."""

import base64
import math
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels._arrays import IntArray
from rsa_kernels.report.results import Results, spread

#: The values in a whole report; each takes 5.3 bytes of the page.
MOST_VALUES = 1_200_000
_MOST_LABELS = 1000
_MOST_VARIABLES = 60


def shares(needs: list[int], budget: int) -> list[int]:
    """Equal shares of a budget, with what the modest do not need passed on to the others."""
    given = [0] * len(needs)
    for done, index in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        given[index] = min(needs[index], budget // (len(needs) - done))
        budget -= given[index]
    return given


def thinned(dims: list[str], shape: tuple[int, ...], most: int) -> list[IntArray]:
    """Positions along each dimension. The longest gives way first, and approaches never do."""
    counts = [min(length, _MOST_LABELS) for length in shape]
    while math.prod(counts) > most and (
        free := [i for i, dim in enumerate(dims) if dim != "approach" and counts[i] > 1]
    ):
        longest = max(free, key=counts.__getitem__)
        counts[longest] = int(counts[longest] * 0.9)
    return [spread(length, count) for length, count in zip(shape, counts)]


def save_explorer(results: Results, first: list[str], path: Path) -> list[dict[str, Any]]:
    """Store the values, with the variables `first` in front, and return their descriptions."""
    names = list(dict.fromkeys([*first, *results.names]))[:_MOST_VARIABLES]
    described, arrays = [], []
    for name, most in zip(names, shares([int(results.dataset[name].size) for name in names], MOST_VALUES)):
        dims, shape = list(results.dims(name)), results.dataset[name].shape
        index = dict(zip(dims, thinned(dims, shape, most)))
        arrays.append(np.asarray(results.take(name, index), dtype="<f4"))
        axes = [
            {
                "name": dim,
                "unit": results.unit(dim),
                "grid": dim in results.axes,
                "length": len(results.labels[dim]),
                "labels": [results.labels[dim][at] for at in index[dim]],
            }
            for dim in dims
        ]
        described.append({"name": name, "title": results.description(name), "unit": results.unit(name), "dims": axes})
    np.savez(path, *arrays)
    return described


def embedded(described: list[dict[str, Any]], path: Path, budget: int) -> list[dict[str, Any]]:
    """The descriptions with their values in Base64, thinned again to this study's share of the page."""
    variables = []
    with np.load(path) as stored:
        arrays = [stored[f"arr_{index}"] for index in range(len(described))]
    for own, values, most in zip(described, arrays, shares([array.size for array in arrays], budget)):
        index = thinned([dim["name"] for dim in own["dims"]], values.shape, most)
        dims = [dim | {"labels": [dim["labels"][at] for at in kept]} for dim, kept in zip(own["dims"], index)]
        variables.append(own | {"dims": dims, "values": base64.b64encode(values[np.ix_(*index)].tobytes()).decode()})
    return variables


def size_of(described: list[dict[str, Any]]) -> int:
    return sum(math.prod(len(dim["labels"]) for dim in own["dims"]) for own in described)
