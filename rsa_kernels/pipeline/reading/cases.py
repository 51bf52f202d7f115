"""Points listed by `cases`: the rows of a table, or a list of mappings."""

from collections.abc import Iterator
from typing import Any

from rsa_kernels.errors import InputError, SettingError, placed
from rsa_kernels.pipeline.reading.axes import Column
from rsa_kernels.pipeline.reading.document import KeyPath
from rsa_kernels.pipeline.reading.listing import BLANK, Listing, Place
from rsa_kernels.pipeline.reading.targets import Target
from rsa_kernels.studies.settings.values import Text

CASE = "case"
MAX_CASES = 200_000
MAX_CASE_COLUMNS = 200
#: Up to this many, every case is checked in full before a run.
CHECKED_CASES = 1000


class Cases(Listing):
    """`names` are the cases' own, or None where one has none."""

    def __init__(self, keys: list[str], names: list[Any]) -> None:
        self.name, self.keys, self.count, self._names = CASE, keys, len(names), names
        if not (0 < self.count <= MAX_CASES and 0 < len(keys) <= MAX_CASE_COLUMNS):
            raise SettingError(
                "cases",
                f"it has {self.count:,} cases of {len(keys)} settings. Give 1 to {MAX_CASES:,} cases, "
                f"of 1 to {MAX_CASE_COLUMNS} settings.",
            )

    def is_blank(self, key: str, index: int) -> bool:
        raise NotImplementedError

    def labels(self, columns: list[Column]) -> list[Any]:
        if all(name is None for name in self._names):
            return list(range(1, self.count + 1))
        seen: dict[Any, None] = {}
        whole = all(type(name) is int for name in self._names)
        for index, name in enumerate(self._names):
            try:
                if name is None:
                    raise InputError("this case has no name, but others have. Name it.")
                if (label := Text(numbers=whole).read(name)) in seen:
                    raise InputError(f"an earlier case is called '{label}' too. Rename one.")
            except InputError as error:
                raise self.error(CASE, index, str(error)) from None
            seen[label] = None
        return list(seen)

    def example(self, key: str) -> Place:
        return self.place(key, next((index for index in range(self.count) if not self.is_blank(key, index)), 0))

    def place(self, key: str, index: int) -> Place:
        return dict.fromkeys(self.keys, index)

    def where(self, key: str, index: int, value: Any) -> str:
        return f"case {index + 1 if self._names[index] is None else str(self._names[index])[:80]}"

    def worth_checking(self, columns: list[Column]) -> Iterator[tuple[Column, int]]:
        rows = {index for _, index in super().worth_checking(columns)}
        return (
            (columns[0], index) for index in (range(1, self.count) if self.count <= CHECKED_CASES else sorted(rows))
        )


class ListedCases(Cases):
    def __init__(self, rows: list[Any]) -> None:
        for index, row in enumerate(rows):
            with placed("cases", index):
                if not isinstance(row, dict):
                    raise InputError("a case must map settings to values, like `{case: clinic, storeys: 2}`.")
        self._rows: list[dict[str, Any]] = rows
        keys = dict.fromkeys(key for row in rows for key in row if key != CASE)
        super().__init__(list(keys), [row.get(CASE) for row in rows])

    def is_blank(self, key: str, index: int) -> bool:
        return key not in self._rows[index]

    def values(self, key: str, target: Target) -> list[Any]:
        return [row.get(key, BLANK) for row in self._rows]

    def path_to(self, key: str, index: int | None = None) -> KeyPath:
        first = (at for at, row in enumerate(self._rows) if key in row)
        return ("cases", next(first, 0) if index is None else index, key)
