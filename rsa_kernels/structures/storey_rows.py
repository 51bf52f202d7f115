"""Tables with a row for each storey, in any order that their names or elevations make plain."""

import re
from collections.abc import Mapping

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray
from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import read_table
from rsa_kernels.structures import storey_names

#: Each column's other headings, in any letter case and spacing.
Headings = Mapping[str, str]
_SHARED: Headings = {
    "storey": "story, level, floor, storey no, story no, floor no, level no, storey number, story number, storeys, "
    "stories, storey name, story name, name, label",
    "storey_name": "story name, name, label",
    "height": "h, storey height, story height, floor height, interstorey height, interstory height",
    "elevation": "elev, z",
    "bx": "lx, width x, plan x, length x",
    "by": "ly, width y, plan y, length y",
}
_NOTHING = re.compile(r"[-–—]*|n/?a|0*[.,]?0*", re.IGNORECASE)


class StoreyRows:
    """A table's columns, lowest storey first. A row for the ground has nothing in the `essential` columns."""

    def __init__(self, source: Source, most: int, headings: Headings, essential: tuple[str, ...]) -> None:
        self.table = read_table(source, "storey", "story", "level", "floor", "elevation")
        self._columns: dict[str, int] = {}
        self._used: set[int] = set()
        self._remarks: list[str] = []
        for name, others in {**_SHARED, **headings}.items():
            found = (self.table.find(spelling) for spelling in [name, *filter(None, others.split(", "))])
            for column in [own for own in found if own is not None and own not in self._columns.values()][:1]:
                self._columns[name] = column
        if len(self.table.rows) > most + 1:
            raise source.error(f"it has {len(self.table.rows)} storeys; the limit is {most}.")
        numbered = self.has("storey") or not self.has("elevation")
        labels = self.table.cells(self._place("storey")) if numbered else [""] * len(self.table.rows)
        ground = self._ground_row(labels, essential)
        self._order = np.array([row for row in range(len(labels)) if row != ground], dtype=int)
        if not 0 < len(self._order) <= most:
            raise source.error(f"it has {len(self._order)} storeys; the limits are 1 and {most}.")
        self._ground = ground
        self._order = self._ordered(labels)
        shown = self.table.cells(self._place("storey_name")) if self.has("storey_name") else labels
        names = [shown[row][:100] or str(storey) for storey, row in enumerate(self._order, 1)]
        plain = all(re.fullmatch(rf"0*{storey}([.,]0*)?", name) for storey, name in enumerate(names, 1))
        self.names = () if plain else tuple(names)

    def has(self, name: str) -> bool:
        return name in self._columns

    def heading(self, name: str) -> str:
        return self.table.headings[self._columns[name]]

    def is_empty(self, name: str) -> bool:
        """Whether the column is absent, or holds only zeros and blanks."""
        return not self.has(name) or all(map(_NOTHING.fullmatch, self.table.cells(self._columns[name])))

    def column(self, name: str, unit: str, *, signed: bool = False, zero: bool = False) -> FloatArray:
        values = self._values(name, unit, self._order)
        if not signed:
            words = "zero or more" if zero else "above zero"
            self.refuse(values < 0 if zero else values <= 0, f"column '{name}': the value must be {words}.")
        return values

    def states_unit(self, name: str, target: str) -> bool:
        """Whether the heading or the table's title gives the column a unit like `target`."""
        try:
            return bool(self.table.unit(self._columns[name], target))
        except InputError:
            return False

    def heights(self) -> FloatArray:
        """Each storey's own height, from `height` or `elevation`, which must agree."""
        if not self.has("elevation"):
            height = self.column("height", "m")
            if len(height) > 2 and (np.diff(height) > height[0] / 2).all():
                self.remark("the heights grow like elevations. If they are, head that column `elevation`.")
            return height
        elevation = self.column("elevation", "m", signed=True)
        if not self.has("height"):
            height = np.diff(elevation, prepend=self._ground_elevation())
            self.refuse(height <= 0, "this floor is not above the ground. Add a row `Base` with its elevation.")
            return height
        height, rise = self.column("height", "m"), np.diff(elevation)
        # An elevation may be that of the storey's foot, and one without a unit may be in millimetres.
        options = [(own, unit) for own in (height[1:], height[:-1]) for unit in (1, 1e3)]
        if not any(np.allclose(rise, own * unit, rtol=0.02, atol=0) for own, unit in options):
            wrong = np.r_[False, ~np.isclose(rise, height[1:], rtol=0.02, atol=0)]
            self.refuse(wrong, "its `height` is not the rise in `elevation` from the floor below. Mend one of them.")
        return height

    def refuse(self, wrong: BoolArray, message: str) -> None:
        for row in self._order[wrong][:1]:
            raise self.table.source.error(message, int(self.table.lines[row]))

    def remark(self, message: str) -> None:
        self._remarks.append(f"{self.table.source.name}: {message}")

    def unknown(self) -> list[str]:
        """The headings of the columns of numbers that were not understood."""
        return self._headings(set(range(len(self.table.headings))) - set(self._columns.values()))

    def remarks(self) -> list[str]:
        """What the user should be told, once all the columns that matter have been read."""
        idle = self._headings(set(self._columns.values()) - self._used)
        return self._remarks + [
            f"{self.table.source.name}: {words}: {', '.join(map(repr, listed))}."
            for listed, words in (
                (self.unknown(), "these columns are not understood, and have no effect"),
                (idle, "these columns have no effect on this building"),
            )
            if listed
        ]

    def _headings(self, columns: set[int]) -> list[str]:
        table = self.table
        return [table.headings[i][:40] or f"column {i + 1}" for i in sorted(columns) if table.is_numeric(i)]

    def _place(self, name: str) -> int:
        column = self._columns[name] if self.has(name) else self.table.require(name)
        self._used.add(column)
        return column

    def _values(self, name: str, unit: str, rows: IntArray) -> FloatArray:
        listed = np.sort(rows)
        return self.table.subset(listed.tolist()).values(self._place(name), unit)[np.searchsorted(listed, rows)]

    def _ground_row(self, labels: list[str], essential: tuple[str, ...]) -> int | None:
        columns = [self.table.cells(self._columns[name]) for name in essential if self.has(name)]
        for row, label in enumerate(labels if columns else ()):
            first = re.fullmatch(r"(?i)(stor\w+\W*)?0*1", label)  # Storey 1 is a storey, even if its row is faulty.
            if all(_NOTHING.fullmatch(cells[row]) for cells in columns) and storey_names.is_ground(label) and not first:
                self.remark(f"the row '{label[:40]}' is taken as the ground, and not as a storey.")
                return row
        return None

    def _ground_elevation(self) -> float:
        if self._ground is None or not self.table.cells(self._columns["elevation"])[self._ground]:
            return 0.0
        return float(self._values("elevation", "m", np.array([self._ground]))[0])

    def _ordered(self, labels: list[str]) -> IntArray:
        if self.has("elevation"):
            elevation = self.column("elevation", "m", signed=True)
            self.refuse((elevation == elevation[:, None]).sum(axis=1) > 1, "two rows have this elevation. Keep one.")
            order = self._order[np.argsort(elevation)]
            if storey_names.disagrees([labels[row] for row in order]):
                raise self.table.source.error(
                    "the storeys' names and their elevations give different orders. Number them from 1 at the bottom."
                )
            if self.has("height"):  # Which shows whether a storey is missing.
                return order
        self.refuse(np.array([self.has("storey") and not labels[row] for row in self._order]), "name this storey.")
        if self.has("elevation"):
            return order
        try:
            order, remarks = storey_names.order_by_name([label[:100] for label in labels], self._ground)
        except storey_names.OrderError as error:
            raise self.table.source.error(str(error), int(self.table.lines[error.row])) from None
        for remark in remarks:
            self.remark(remark)
        return order
