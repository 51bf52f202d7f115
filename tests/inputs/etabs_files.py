"""A building solved from its matrices, and its tables as ETABS lays them out."""

import csv
import io
from dataclasses import dataclass, field

import numpy as np
import scipy

NAMES = ["Mezzanine", 'Level "2"', "Attic, east", "Roof"]
PLANS = [[30, 18], [30, 18], [20, 14], [16, 12]]
#: Each system's units of length, mass and inertia, with their sizes in SI.
SYSTEMS = {
    "si": (("m", 1), ("kg", 1), ("ton-m²", 1e3)),
    "mm": (("mm", 1e-3), ("kN-s²/mm", 1e6), ("kN-mm-s²", 1)),
    "kip in": (("in", 0.0254), ("kip-s²/in", 4448.2216152605 / 0.0254), ("kip-in-s²", 4448.2216152605 * 0.0254)),
    "lb ft": (("ft", 0.3048), ("lb-s²/ft", 4.4482216152605 / 0.3048), ("lb-ft-s²", 4.4482216152605 * 0.3048)),
    "tonf": (("cm", 0.01), ("tonf-s²/m", 9806.65), ("tonf-m-s²", 9806.65)),
    "kgf": (("m", 1), ("kgf-s²/cm", 980.665), ("kgf-m-s²", 9.80665)),
    "ton": (("m", 1), ("ton", 1e3), ("kg-m²", 1)),
}


@dataclass
class Building:
    """Setbacks, and another mass along y than along x. Its freedoms are x, y and twist at each floor's centre.

    With `beams`, as many vertical freedoms follow, which are coupled to the floors.
    """

    beams: int = 0
    elevation: np.ndarray = field(default_factory=lambda: np.array([4.5, 8, 11, 14]))
    centre: np.ndarray = field(default_factory=lambda: np.array([[15, 9], [14.5, 9.5], [10, 7], [8, 6.5]]))
    mass: np.ndarray = field(
        default_factory=lambda: 1e3 * np.array([[500, 480, 260, 150], [520, 480, 270, 150], [51e3, 49e3, 13e3, 5e3]])
    )

    def __post_init__(self):
        size = 12 + self.beams
        self.stiffness = np.zeros((size, size))
        for storey, scale in enumerate([5e8, 4.5e8, 3e8, 2e8]):
            for axis, at, share in ((0, 1, 1.0), (0, 12, 0.8), (1, 1, 0.7), (1, 17 + 3 * (storey < 2), 0.6)):
                row = self.along(axis, storey, at) - (self.along(axis, storey - 1, at) if storey else 0)
                self.stiffness += scale * share * np.outer(row, row)
        for beam in range(self.beams):
            row = np.eye(size)[12 + beam] - 0.5 * np.eye(size)[beam % 4]
            self.stiffness += 8e7 * (1 + beam) * np.outer(row, row)
        self.masses = np.diag(np.r_[self.mass.ravel(), np.full(self.beams, 4e4)])
        self.squares, self.shapes = scipy.linalg.eigh(self.stiffness, self.masses)

    def along(self, axis, floor, at):
        """A floor's movement along x or y, on the line at this y or x."""
        row = np.zeros(12 + self.beams)
        row[[4 * axis + floor, 8 + floor]] = 1, (at - self.centre[floor, 1 - axis]) * (2 * axis - 1)
        return row

    def influence(self, axis):
        return np.r_[np.repeat(np.eye(3)[axis], 4), np.zeros(self.beams)]

    def ratios(self, influence):
        return (self.shapes.T @ self.masses @ influence) ** 2 / max(influence @ self.masses @ influence, 1)

    def peaks(self, axis, spectrum, shift=0.0):
        """CQC at 5%, with every mass moved across the shaking by this share of its floor's width."""
        moved = np.eye(len(self.masses))
        for floor in range(4):
            at = self.centre[floor, 1 - axis] + shift * PLANS[floor][1 - axis]
            moved[4 * axis + floor] = self.along(axis, floor, at)
        masses = moved.T @ self.masses @ moved
        squares, shapes = scipy.linalg.eigh(self.stiffness, masses)
        modal = shapes * (shapes.T @ masses @ self.influence(axis)) * spectrum(2 * np.pi / np.sqrt(squares)) / squares
        r = np.sqrt(squares / squares[:, None])
        rho = 0.02 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 0.01 * r * (1 + r) ** 2)
        force = (self.stiffness @ modal)[:12].reshape(3, 4, -1)
        rows = {name: [] for name in ("displacement", "drift", "shear", "torque", "overturning_moment")}
        for floor in range(4):
            places = self.centre[floor, 1 - axis] + PLANS[floor][1 - axis] * np.array([0, -0.5, 0.5])
            here, below = (np.array([self.along(axis, f, at) for at in places]) @ modal for f in (floor, floor - 1))
            (x, y), above = (self.centre[floor:] - self.centre[floor]).T, force[:, floor:]
            arms = self.elevation[floor:] - np.r_[0, self.elevation][floor]
            own = here, here - below * (floor > 0), above[axis].sum(0), above[2].sum(0) + x @ above[1] - y @ above[0]
            for name, values in zip(rows, (*own, arms @ above[axis])):
                rows[name].append(values)
        return {name: np.sqrt(np.einsum("...i,ij,...j", own, rho, own)) for name, own in rows.items()}

    def tables(self, *, new=False, units="si", modes=None, scales=1.0, point=(0, 0), places=None, case="Modal"):
        """By title: the headings, the units and the rows, from the top down."""
        (length, metres), (mass, kilograms), (inertia, per_inertia) = SYSTEMS[units]
        floors, shapes, moved = range(3, -1, -1), (self.shapes * scales)[:, :modes], []
        for floor in floors:
            x, y = self.centre[floor] + point
            place = [900 + floor, x / metres, y / metres, self.elevation[floor] / metres]
            for name, step in (("Dead", ""), ("EQ", 1), (f"{case} combination", "")):
                named = [name, "LinStatic", "", step] if new else [f"{name} {step}".strip()]
                moved.append([NAMES[floor], f"D{floor}", *named, 0.3, 0.2, 0.1, *place])
            for mode, shape in enumerate(shapes.T, 1):
                own = [self.along(0, floor, y) @ shape / metres, self.along(1, floor, x) @ shape / metres]
                own = [value if places is None else round(value, places) for value in (*own, shape[8 + floor])]
                named = [case, "LinModEigen", "Mode", mode] if new else [f"{case} {mode}"]
                moved.append([NAMES[floor], f"D{floor}", *named, *own, *place])
        cases = ["Output Case", "Case Type", "Step Type", "Step Number"] if new else ["Load Case/Combo"]
        vertical = np.r_[np.zeros(12), np.ones(self.beams)]
        ratios = np.round([self.ratios(own) for own in (self.influence(0), self.influence(1), vertical)], 4)
        masses = np.c_[self.mass.T / [kilograms, kilograms, per_inertia], self.centre / metres]
        return {
            "Mass Summary by Diaphragm": [
                ["Story", "Diaphragm", "Mass X", "Mass Y", "Mass Moment of Inertia", "X Mass Center", "Y Mass Center"],
                ["", "", mass, mass, inertia, length, length],
                *([NAMES[floor], f"D{floor}", *masses[floor]] for floor in floors),
            ],
            f"Diaphragm Center {'Of' if new else 'of'} Mass Displacements": [
                ["Story", "Diaphragm", *cases, "UX", "UY", "RZ", "Point", "X", "Y", "Z"],
                ["", "", *[""] * len(cases), length, length, "rad", "", length, length, length],
                *moved,
            ],
            "Modal Participating Mass Ratios": [
                ["Case", "Mode", "Period", "UX", "UY", "UZ", "SumUX" if new else "Sum UX"],
                ["", "", "sec", "", "", "", ""],
                *(
                    [case, mode + 1, 2 * np.pi / np.sqrt(square), *ratios[:, mode], ratios[0, : mode + 1].sum()]
                    for mode, square in enumerate(self.squares[:modes])
                ),
            ],
        }

    def plain(self):
        """The rows of the table of modes, and of the table of floors."""
        modes = [
            [mode + 1, 2 * np.pi / np.sqrt(square), NAMES[floor], *self.shapes[floor:12:4, mode] * (-3) ** mode]
            for mode, square in enumerate(self.squares)
            for floor in range(4)
        ]
        floors = [[NAMES[f], self.elevation[f], *self.mass[:, f] / 1e3, *self.centre[f], *PLANS[f]] for f in range(4)]
        return [["mode", "period [s]", "storey", "ux", "uy", "rz"], *modes], [
            ["storey", "elevation", "mass_x [t]", "mass_y [t]", "inertia [t m^2]", "x", "y", "bx", "by"],
            *floors,
        ]


def as_csv(rows, separator=",", decimal="."):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [repr(float(cell)).replace(".", decimal) if isinstance(cell, float) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def as_text(tables, **options):
    """The tables one below the other."""
    return "\n".join(as_csv([[f"TABLE:  {title}"], *rows], **options) for title, rows in tables.items())


def as_workbook(tables, path):
    import openpyxl

    book = openpyxl.Workbook()
    for number, (title, rows) in enumerate(tables.items()):
        sheet = book.create_sheet(f"{title[:25]} {number}")
        for row in ([f"TABLE:  {title}"], *rows):
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return str(path)
