"""Tables with a row for each storey, in either order."""

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import read_table
from rsa_kernels.structures.buildings import storey_building
from rsa_kernels.structures.model import Structure


class StoreyRows:
    """A table's columns, lowest storey first."""

    def __init__(self, source: Source, most: int) -> None:
        self.table = table = read_table(source)
        numbers = table.values(table.require("storey", "story"))
        if len(numbers) > most:
            raise source.error(f"it has {len(numbers)} storeys; the limit is {most}.")
        self._order = np.argsort(numbers, kind="stable")
        self.refuse(
            numbers[self._order] != np.arange(1, len(numbers) + 1),
            f"the column 'storey' must hold each of 1 to {len(numbers)} once, with 1 the lowest. Renumber it.",
        )

    def column(self, name: str, unit: str, *, signed: bool = False) -> FloatArray:
        values = self.table.values(self.table.require(name), unit)[self._order]
        self.refuse((values <= 0) & (not signed), f"column '{name}': the value must be above zero.")
        return values

    def refuse(self, wrong: FloatArray, message: str) -> None:
        for row in self._order[wrong][:1]:
            raise self.table.source.error(message, self.table.lines[row])


def read_storey_building(source: Source, most: int) -> Structure:
    """A shear building. Headings may carry units, like `kx [kN/m]`; without one, values are SI."""
    rows = StoreyRows(source, most)
    mass, kx, ky, twist = (
        rows.column(*c) for c in (("mass", "kg"), ("kx", "N/m"), ("ky", "N/m"), ("k_theta", "N m/rad"))
    )
    ex, ey = (rows.column(name, "m", signed=True) for name in ("ex", "ey"))
    height, bx, by = (rows.column(name, "m") for name in ("height", "bx", "by"))
    if rows.table.find("inertia") is None:
        inertia = mass * rows.column("radius_of_gyration", "m") ** 2
    else:
        inertia = rows.column("inertia", "kg m^2")
    rows.refuse(
        twist <= (ex**2 * ky + ey**2 * kx) * (1 + 1e-9),
        "this storey cannot exist: k_theta must exceed ex²·ky + ey²·kx. Give k_theta about the centre of mass.",
    )
    return storey_building(mass, inertia, kx, ky, twist, ex, ey, height, np.c_[bx, by])
