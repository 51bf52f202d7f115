"""What a paper's file declares. Our values can come only from the dataset of a study in config/examples."""

import csv
import functools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from support import ROOT, computed, example


@dataclass
class Comparison:
    title: str
    labels: list
    published: list
    ours: list
    relative: float = 0.0
    absolute: float = 0.0
    note: str = ""
    mismatch: str = ""  # why the values do not match, if they do not; the tolerance then only pins the known gap

    @property
    def difference(self):
        """The largest, in the terms of the tolerance."""
        gap = np.abs(np.subtract(self.ours, self.published))
        return (gap / np.abs(self.published) if self.relative else gap).max()


@dataclass
class Run:
    """One study of an example, as written, and a function from its dataset to comparisons."""

    example: str
    study: str
    compare: Callable

    def comparisons(self):
        return list(self.compare(_dataset(self.example, self.study)))


@dataclass
class Paper:
    name: str
    page: str  # under docs/methods
    matches: str  # this and the next two are its row of the opening table
    differs: str
    why: str
    runs: list[Run] = field(default_factory=list)
    fitted: dict[str, str] = field(default_factory=dict)  # each constant with its value: what it was fitted to
    exempt: dict[str, str] = field(default_factory=dict)  # what cannot be repeated: why


def listed(name):
    with (ROOT / "tests" / "data" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


@functools.cache
def _dataset(name, study):
    return computed(example(name, study))
