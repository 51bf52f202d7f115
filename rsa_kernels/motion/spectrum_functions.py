"""The response spectrum functions among the tables that ETABS exports."""

import re
from dataclasses import dataclass

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import SettingError
from rsa_kernels.inputs import units
from rsa_kernels.inputs.csi import titled_tables, with_unit
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table, key
from rsa_kernels.motion.stated_units import agreed_factor

_TITLE = re.compile("responsespectrumfunctions?|functions?responsespectrum")
_ORDINATE = ("Acceleration", "Value", "Accel")
#: In g, more than any design spectrum reaches.
_MOST = 4.0


@dataclass(frozen=True)
class Function:
    name: str
    table: Table  # its own rows
    by_user: bool  # typed or read from a file, and not made by a code's formula

    def periods(self) -> FloatArray:
        column = self.table.require("Period")
        return with_unit(self.table, column, "s").values(column, "s")

    def accelerations(self, unit: str | None) -> tuple[FloatArray, list[str]]:
        """In m/s², with any remarks. ETABS states no unit, and leaves the last word to a load case's scale factor."""
        column = self.table.require(*_ORDINATE)
        values, written = self.table.values(column), self.table.units[column]
        if unit or written:
            return values * agreed_factor(self.table.source, written or None, unit), []
        if self.by_user and values.max() > _MOST:
            raise self.table.source.error(f"'{self.name}' reaches {values.max():g}, which is hardly in g. Give `unit`.")
        remark = f"Its function '{self.name}' is taken in g, without the scale factor of any load case."
        return values * units.factor("g", units.ACCELERATION), [remark + " Else give `unit`." * self.by_user]

    def damping(self) -> float | None:
        """`Damping` is in per cent, unless too small for that. The later `Damping Ratio` is a fraction."""
        column = self.table.find("Damping", "Damping Ratio", "DampRatio", "FuncDamp")
        rows = [] if column is None else [row for row, cell in enumerate(self.table.cells(column)) if cell]
        if column is None or not rows:
            return None
        value = float(self.table.subset(rows).values(column)[0])
        percent = (self.table.keys[column] == "damping" and value >= 0.5) or self.table.units[column] == "%"
        if not 0 <= (ratio := value / 100 if percent else value) < 1:
            raise self.table.source.error(f"the damping of '{self.name}' is {value:g}, which cannot be. Mend it.")
        return ratio


def spectrum_functions(source: Source) -> list[Function]:
    found = []
    for titled in titled_tables(source):
        if _TITLE.match(key(titled.title)) and len(titled.lines) > 2:
            table = titled.table
            if None not in (name := table.find("Name"), table.find("Period"), table.find(*_ORDINATE)):
                names = table.cells(name or 0)
                for row in range(1, len(names)):
                    names[row] = names[row] or names[row - 1]
                by_user = re.search("user|file", key(titled.title)) is not None
                for own in dict.fromkeys(names):
                    found.append(Function(own, table.subset([i for i, n in enumerate(names) if n == own]), by_user))
    return found


def chosen_function(source: Source, functions: list[Function], name: str | None) -> Function:
    found = [own for own in functions if name is None or own.name.lower() == name.lower()]
    if len(found) == 1:
        return found[0]
    if not functions:
        raise SettingError(
            "function",
            f"{source.name} has no spectrum function of ETABS. Export one (under Model Definition > Other Definitions "
            "> Functions; up to version 17, Model > Definitions > Functions), or remove this.",
        )
    listed = ", ".join(f"'{own.name[:60]}'" for own in functions[:12])
    cause = "several spectrum functions" if found else f"no spectrum function '{name}'"
    raise SettingError("function", f"{source.name} has {cause}. Name one of these as `function`: {listed}.")
