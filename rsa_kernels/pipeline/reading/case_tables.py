"""Cases from a CSV file or a workbook: a heading names a setting, and may carry its unit."""

import math
import os
import re
from pathlib import Path
from typing import Any

from rsa_kernels.errors import InputError, SettingError
from rsa_kernels.inputs import numbers, units
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import read_text_table
from rsa_kernels.pipeline.reading.cases import CASE, Cases
from rsa_kernels.pipeline.reading.document import KeyPath, axis_key, scalar
from rsa_kernels.pipeline.reading.listing import BLANK
from rsa_kernels.pipeline.reading.targets import Target
from rsa_kernels.studies.settings.parameters import Argument

#: Columns that are for people only.
_PROSE = ("note", "notes", "comment", "comments", "description", "remark", "remarks")


class TabulatedCases(Cases):
    """`folder` is the study file's."""

    def __init__(self, source: Source, folder: Path) -> None:
        self._table, self._folder = read_text_table(source), folder
        self._columns: dict[str, int] = {}
        self._table.refuse_bare_numbers()
        for index, heading in enumerate(self._table.headings):
            key = axis_key(heading if "." in heading else re.sub(r"[\s-]+", "_", heading.strip()))
            if not key and any(self._table.cells(index)):
                raise source.error(f"column {index + 1} has no heading. Name its setting, or remove it.")
            if key and key not in _PROSE and self._columns.setdefault(key, index) != index:
                raise source.error(f"two columns are headed '{heading}'. Keep one.")
        if self._table.declared.scale() != 1:
            raise source.error("a line scales the values. Put the scale in the headings, like 'floor_mass [1e3 kg]'.")
        if CASE not in self._columns and "name" in self._columns:
            self._columns[CASE] = self._columns.pop("name")
        if self._ends_in_totals():
            self._table = self._table.subset(range(len(self._table.rows) - 1))
        self._cells = {key: self._table.cells(column) for key, column in self._columns.items()}
        names = self._cells.get(CASE, [""] * len(self._table.rows))
        keys = [key for key in self._columns if key != CASE]
        super().__init__(
            keys, [int(name) if re.fullmatch("0|[1-9][0-9]{0,8}", name) else name or None for name in names]
        )

    def _ends_in_totals(self) -> bool:
        """Whether the last row is named so, and sums a column."""
        table = self._table
        if len(table.rows) < 3 or not any(re.fullmatch(r"(?i)(?:totals?|sum)\W*", cell) for cell in table.rows[-1]):
            return False
        columns = ([numbers.parse(cell, table.decimal) for cell in table.cells(i)] for i in self._columns.values())
        return any(math.isclose(sum(column[:-1]), column[-1], rel_tol=1e-6) for column in columns)

    def is_blank(self, key: str, index: int) -> bool:
        return not self._cells[key][index]

    def values(self, key: str, target: Target) -> list[Any]:
        unit = self._table.unit(self._columns[key], target.unit)
        if unit and unit != "-" and not isinstance(target.reader, Argument):
            units.factor(unit, target.unit)
        else:
            unit = ""  # A function's argument is passed on as it stands.
        return [self._value(cell, unit, target) if cell else BLANK for cell in self._cells[key]]

    def path_to(self, key: str, index: int | None = None) -> KeyPath:
        return ("cases",)

    def error(self, key: str, index: int | None, message: str, inner: KeyPath = ()) -> SettingError:
        column = f"column '{self._table.headings[self._columns[key]]}'"
        if index is None:
            return SettingError("cases", str(self._table.source.error(f"{column}: {message}")))
        row = f"row {index + 1}" + f" ({self._names[index]})" * (self._names[index] is not None)
        return SettingError(
            "cases", str(self._table.source.error(f"{row}, {column}: {message}", self._table.lines[index]))
        )

    def _value(self, cell: str, unit: str, target: Target) -> Any:
        if target.is_file:
            return self._path(cell)
        if listed := re.fullmatch(r"\[(.*)\]", cell):
            items = re.split(
                r"\s*;\s*|,\s+|\s+(?=[-+.\d])" if self._table.decimal == "," else r"\s*[;,]\s*", listed[1].strip()
            )
            return [self._value(item, unit, target) for item in items]
        if math.isnan(number := numbers.parse(cell, self._table.decimal)):
            return scalar(
                re.sub(r"^([-+]?\d+),(\d+)(?=\s*[^\d,.])", r"\1.\2", cell) if self._table.decimal == "," else cell
            )
        if unit:
            return f"{number!r} {unit}"
        return int(number) if re.fullmatch(r"[-+]?\d{1,15}", cell) else number

    def _path(self, cell: str) -> str:
        """A file may lie beside the table or beside the study file."""
        table = Path(os.path.expanduser(self._table.source.name.replace("\\", "/")))
        home = next((own for own in (table, *table.parents) if (self._folder / own).is_file()), table).parent
        beside, plain = home / cell.replace("\\", "/"), self._folder / cell.replace("\\", "/")
        if not (self._folder / beside).exists():
            return cell
        if plain.exists() and not plain.samefile(self._folder / beside):
            raise InputError(f"'{cell}' lies both beside the table and beside the study file. Rename or remove one.")
        return cell if plain.exists() else str(beside)
