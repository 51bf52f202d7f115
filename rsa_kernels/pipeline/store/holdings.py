"""Which of a study's points, and which approaches at them, the store already holds."""

import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from rsa_kernels._arrays import BoolArray, IntArray
from rsa_kernels.pipeline.reading.checking import CheckedStudy
from rsa_kernels.pipeline.store.block_files import Header, block_stamp, is_intact, read_array, read_header
from rsa_kernels.pipeline.store.boxes import Locator, shape_of
from rsa_kernels.pipeline.store.cutting import Block
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.scope import Demand, Scope
from rsa_kernels.studies.contract import Status
from rsa_kernels.studies.own_code.loading import changed_files, digest_of

#: Any other flag may be due to one approach, so it stands only while all that ran with it are wanted.
_FOR_EVERY_APPROACH = (Status.ok, Status.impossible_structure, Status.invalid_settings)

Index = tuple[IntArray, ...]


def supplied(
    path: Path, header: Header, locator: Locator, demand: Demand
) -> Iterator[tuple[Index, IntArray, IntArray]]:
    """For each of a block's boxes that is of use: its points' index on the axes, their rows, and their approaches."""
    approaches, shapes = demand.met_by(header.work.scope), [shape_of(box) for box in header.work.boxes]
    starts, by_row = np.cumsum([0, *map(math.prod, shapes)]), None
    for box, start in zip(header.work.boxes if approaches else (), starts):
        if found := locator.overlap(box):
            if by_row is None:
                by_row = np.full(starts[-1], approaches, np.uint16)
                for part in range(len(header.layouts) * demand.is_exceeded_by(header.work.scope)):
                    doubtful = ~np.isin(read_array(path, part, "status"), _FOR_EVERY_APPROACH)
                    by_row[read_array(path, part, "row")[doubtful]] = 0
            yield found[0], start + found[1], by_row[start + found[1]]


class Holdings:
    """Checksums are read unless a block is untouched since it was collected, as `trusted` tells."""

    def __init__(self, store: Store, key: str, study: CheckedStudy, trusted: dict[str, list[int]]) -> None:
        self._store, self._key, self._study, self._trusted = store, key, study, trusted
        self._demand, self._locator = Demand.of(study), Locator(study.axes)
        self._lacking = np.full(study.shape, self._demand.everything, np.uint16)
        self._digest = cache(digest_of)
        self.used: list[str] = []
        self.damaged: list[Path] = []
        for path in sorted(store.blocks(key), key=lambda path: path.stem not in trusted):
            self._take(path)

    @property
    def missing(self) -> int:
        return int(np.count_nonzero(self._lacking))

    def work(self) -> Iterator[tuple[BoolArray, Scope]]:
        """The points to compute, grouped by the approaches that they lack. Repeated points are computed once."""
        lacking = self._lacking.copy()
        for axis, repeats in enumerate(self._locator.repeats()):
            lacking[(slice(None),) * axis + (repeats,)] = 0
        for approaches in np.flatnonzero(np.bincount(lacking[lacking > 0])).tolist():
            yield lacking == approaches, self._demand.part(approaches)

    def has(self, block: Block) -> bool:
        path = self._store.block(self._key, block.name)
        if not path.exists() or path in self.damaged:
            return False
        if (header := read_header(path)) is None or not self._is_sound(path, header):
            self.damaged.append(path)
            return False
        self.used.append(block.name)
        return True

    def _take(self, path: Path) -> None:
        if (header := read_header(path)) is None:
            self.damaged.append(path)
            return
        try:
            found = list(supplied(path, header, self._locator, self._demand))
        except Exception:  # Its flags are damaged, which can surface as almost any error of zipfile or NumPy.
            self.damaged.append(path)
            return
        if not any((self._lacking[index] & approaches).any() for index, _, approaches in found):
            return
        if not self._is_sound(path, header):
            self.damaged.append(path)
            return
        self.used.append(path.stem)
        for index, _, approaches in found:
            self._lacking[index] &= ~approaches

    def _is_sound(self, path: Path, header: Header) -> bool:
        if self._study.script and changed_files(header.facts["read"], self._study.script, self._digest):
            return False
        return self._trusted.get(path.stem) == block_stamp(path) or is_intact(path)
