"""What a way of listing points tells the checker. Below the study file, only axes are left."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from rsa_kernels.errors import SettingError
from rsa_kernels.pipeline.reading.axes import Column, are_numbers, identities
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.pipeline.reading.targets import Target

#: A point, by the position in each key's values. Keys that it omits are at their `first`.
Place = dict[str, int]
#: In place of a value: the study's own setting, or the default, holds there.
BLANK: Any = object()


class Listing:
    """One axis as it was written."""

    name: str
    keys: list[str]  # each names a setting
    count: int

    #: Whether a number that is valid alone, but not beside the other settings, is a mistake in the file.
    STRICT: ClassVar[bool] = True

    def values(self, key: str, target: Target) -> list[Any]:
        """A key's value at each position, as a user would have written it under the study."""
        raise NotImplementedError

    def labels(self, columns: list[Column]) -> list[Any]:
        raise NotImplementedError

    def path_to(self, key: str, index: int | None = None) -> KeyPath:
        """Where the study file gives a key, or one of its values."""
        raise NotImplementedError

    def error(self, key: str, index: int | None, message: str, inner: KeyPath = ()) -> SettingError:
        return SettingError((*self.path_to(key, index), *inner), message)

    def first(self, key: str) -> int:
        """The position at which other axes are checked."""
        return 0

    def example(self, key: str) -> Place:
        """A point that has this key's setting."""
        return {}

    def place(self, key: str, index: int) -> Place:
        """The point at which one value is checked."""
        return {key: index}

    def where(self, key: str, index: int, value: Any) -> str:
        return f"{key} = {str(value)[:80]}"

    def worth_checking(self, columns: list[Column]) -> Iterator[tuple[Column, int]]:
        """Every file, word and longer list is checked in full; of numbers, the extremes."""
        for column in columns:
            if column.numeric or all(_is_one_number(own) for own in column.values):
                found = {int(np.argmin(column.values)), int(np.argmax(column.values))}
            else:
                found = set(first_positions(column.values))
            yield from ((column, index) for index in sorted(found - {self.first(column.name)}))

    def remarks(self) -> list[str]:
        return []


def _is_one_number(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 1 and are_numbers(value)


def first_positions(*columns: list[Any]) -> list[int]:
    """For each position, the first one that has the same values."""
    seen: dict[tuple[Any, ...], int] = {}
    return [seen.setdefault(row, index) for index, row in enumerate(identities(columns))]
