"""A shear building from a table of storeys, and a model's rigid floors from a table of diaphragms."""

from dataclasses import replace

import numpy as np

from rsa_kernels._arrays import GRAVITY, FloatArray, Matrix, expand
from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import Source
from rsa_kernels.structures.buildings import floors_of, plane_building, storey_building
from rsa_kernels.structures.matrices import mass_offsets
from rsa_kernels.structures.model import AXES, Floors, Structure
from rsa_kernels.structures.rigid import rigid_remarks, softened
from rsa_kernels.structures.storey_rows import StoreyRows

_BUILDING = {
    "mass": "m, floor mass, storey mass, story mass, seismic mass, mass x, mass y",
    "mass_y": "",
    "weight": "w, floor weight, storey weight, story weight, seismic weight",
    "inertia": "j, i, ip, iz, jz, i theta, mmi, moment of inertia, mass moment of inertia, rotational inertia, "
    "rotational mass, polar inertia, polar moment of inertia",
    "radius_of_gyration": "r, rg, radius, gyration radius",
    "kx": "stiffness x, x stiffness, lateral stiffness x, storey stiffness x, story stiffness x",
    "ky": "stiffness y, y stiffness, lateral stiffness y, storey stiffness y, story stiffness y",
    "k": "stiffness, lateral stiffness, storey stiffness, story stiffness",
    "k_theta": "kθ, kt, kr, krz, k phi, kφ, k torsion, torsional stiffness, rotational stiffness",
    "ex": "eccentricity x, ecc x, x eccentricity",
    "ey": "eccentricity y, ecc y, y eccentricity",
}
_DIAPHRAGMS = {
    "x": "ux, dof x, x dof",
    "y": "uy, dof y, y dof",
    "rotation": "rz, θ, theta, rot, dof rz, dof rotation, rotation dof",
    **dict.fromkeys(("at_x", "at_y", "middle_x", "middle_y"), ""),
}


def read_storey_building(source: Source, most: int) -> tuple[Structure, list[str]]:
    """A shear building, and remarks. Headings may carry units, like `kx [kN/m]`; without any, values are SI."""
    rows = StoreyRows(source, most, _BUILDING, ("kx", "ky", "k"))
    mass, height = _masses(rows), rows.heights()
    given = [axis for axis in "xy" if not rows.is_empty(f"k{axis}")]
    twists = ["k_theta", "ex", "ey"] + ["inertia", "radius_of_gyration"] * (len(given) == 2)
    plane = all(map(rows.is_empty, twists))
    building = _plane(rows, mass, height, given) if plane else _twisting(rows, mass, height)
    return replace(building, floors=replace(floors_of(building), names=rows.names)), rows.remarks()


def read_diaphragms(source: Source, most: int, mass: Matrix, length: float) -> tuple[Floors, list[str]]:
    """The floors of a model, and remarks. `mass` is in the model's own units, whose length is `length` metres."""
    rows, size = StoreyRows(source, most, _DIAPHRAGMS, AXES), mass.shape[0]
    numbers = {axis: rows.column(axis, "") for axis in AXES}
    for column in numbers.values():
        rows.refuse((column % 1 != 0) | (column > size), f"degrees of freedom are whole numbers from 1 to {size}.")
    dofs = {axis: column.astype(int) - 1 for axis, column in numbers.items()}
    floors = Floors(dofs, rows.heights(), _plan(rows), names=rows.names)
    at, offset = _points(rows, "at", 0 * floors.plan), length * mass_offsets(mass, floors)
    # A table that places nothing has its plans around the degrees of freedom.
    usual = at + offset if rows.has("at_x") or rows.has("at_y") else at
    if (np.abs(offset) > 0.01 * floors.plan).any() and not (rows.has("middle_x") or rows.has("middle_y")):
        rows.remark(
            f"M puts a floor's centre of mass {np.hypot(*offset.T).max():.3g} m from its degrees of freedom. `centre` "
            f"and the torque refer to the centre of mass, and each plan is centred on "
            f"{'the degrees of freedom' if usual is at else 'it'}. If that is wrong, give `middle_x` and `middle_y`."
        )
    floors = replace(floors, centre=at, middle=_points(rows, "middle", usual))
    if length != 1:
        _check_metres(rows, floors, mass.diagonal(), offset, length)
    return floors, rows.remarks()


def _check_metres(rows: StoreyRows, floors: Floors, mass: FloatArray, offset: FloatArray, length: float) -> None:
    """Lengths without a unit are metres, whatever the matrices' unit. The floors' inertia can show otherwise."""
    lengths = ("height", "elevation", "bx", "by", "at_x", "at_y", "middle_x", "middle_y")
    if not (bare := [name for name in lengths if rows.has(name) and not rows.states_unit(name, "m")]):
        return
    words = f"the matrices are not in metres, and no unit is stated for {', '.join(bare)}"
    cure = f"Put each unit in its heading, like `{bare[0]} [m]` or `{bare[0]} [mm]`."
    own, inertia = (mass[floors.dofs[axis]].sum() for axis in ("y", "rotation"))
    about_centres = inertia * length**2 - mass[floors.dofs["y"]] @ (offset**2).sum(axis=1)
    slabs = own * (floors.plan**2).sum(axis=1).mean() / 12
    if "bx" in bare and slabs > 0 and 0.4 < about_centres / slabs / length**2 < 3:
        raise rows.table.source.error(f"{words}. The floors' inertia shows that the plan is in their unit. {cure}")
    rows.remark(f"{words}, so those columns are read as metres. {cure}")


def _points(rows: StoreyRows, name: str, default: FloatArray) -> FloatArray:
    columns = (f"{name}_x", f"{name}_y")
    return np.transpose([rows.column(c, "m", signed=True) if rows.has(c) else d for c, d in zip(columns, default.T)])


def _plan(rows: StoreyRows) -> FloatArray:
    return np.c_[rows.column("bx", "m"), rows.column("by", "m")]


def _masses(rows: StoreyRows) -> FloatArray:
    if rows.has("mass") or not rows.has("weight"):
        mass = rows.column("mass", "kg")
        if rows.has("mass_y"):
            differs = ~np.isclose(rows.column("mass_y", "kg"), mass, rtol=1e-3, atol=0)
            rows.refuse(differs, "a floor has one mass, but `mass y` is another. Keep one column, headed `mass`.")
        return mass
    if not (rows.states_unit("weight", "N") or rows.states_unit("weight", "kg")):
        raise rows.table.source.error("a weight may be a force or a mass. Give its unit, like `weight [kN]`.")
    try:
        return rows.column("weight", "N") / GRAVITY
    except InputError as error:
        try:
            return rows.column("weight", "kg")
        except InputError:
            raise error from None


def _inertias(rows: StoreyRows, mass: FloatArray) -> FloatArray:
    # Beside a radius, a column `i` may as well count the rows.
    if not rows.has("inertia") or (rows.has("radius_of_gyration") and rows.heading("inertia") == "i"):
        return mass * rows.column("radius_of_gyration", "m", zero=True) ** 2
    if rows.is_empty("radius_of_gyration"):
        return rows.column("inertia", "kg m^2", zero=True)
    inertia, by_radius = rows.column("inertia", "kg m^2", zero=True), rows.column("radius_of_gyration", "m", zero=True)
    miss = np.abs(mass * by_radius**2 - inertia)
    rows.refuse(miss > 0.15 * inertia, "`inertia` is not mass × `radius_of_gyration`². Check their units, or keep one.")
    if (miss > 0.01 * inertia).any():
        rows.remark("`inertia` is used, and differs by over 1% from mass × `radius_of_gyration`².")
    return inertia


def _without_rigid(rows: StoreyRows, stiffnesses: list[FloatArray], masses: list[FloatArray]) -> list[FloatArray]:
    try:
        found = [softened(expand(own), mass.sum())[:, 0] for own, mass in zip(stiffnesses, masses)]
    except InputError as error:
        raise rows.table.source.error(str(error)) from None
    for remark in rigid_remarks(np.array(np.not_equal(found, stiffnesses).any(axis=0))):
        rows.remark(remark)
    return found


def _plane(rows: StoreyRows, mass: FloatArray, height: FloatArray, given: list[str]) -> Structure:
    """A building that does not twist. A stiffness that names no direction is along y."""
    names = {axis: f"k{axis}" for axis in given} or {"y": "k" if rows.has("k") else "ky"}
    if len(given) == 2:
        rows.remark("it has no `k_theta`, so the floors do not twist.")
    found = _without_rigid(rows, [rows.column(name, "N/m") for name in names.values()], [mass] * 2)
    return plane_building(mass, dict(zip(names, found)), height)


def _twisting(rows: StoreyRows, mass: FloatArray, height: FloatArray) -> Structure:
    kx, ky, twist = rows.column("kx", "N/m"), rows.column("ky", "N/m"), rows.column("k_theta", "N m/rad")
    # An eccentricity may be left out, unless it could be one of the columns that were not understood.
    absent = [name for name in ("ex", "ey") if not (rows.has(name) or rows.unknown())]
    ex, ey = (0 * kx if name in absent else rows.column(name, "m", signed=True) for name in ("ex", "ey"))
    for name in absent:
        rows.remark(f"it has no `{name}`, which is taken as 0.")
    plan, inertia = _plan(rows), _inertias(rows, mass)
    rows.refuse(
        twist <= (ex**2 * ky + ey**2 * kx) * (1 + 1e-9),
        "this storey cannot exist: k_theta must exceed ex²·ky + ey²·kx. Give k_theta about the centre of mass, "
        "and make a rigid storey as stiff in twist as it is sideways.",
    )
    stated = [kx, ky, twist - ex**2 * ky - ey**2 * kx]
    found = _without_rigid(rows, stated, [mass, mass, inertia + mass * (plan**2).sum(axis=1) / 12])
    if not np.array_equal(found, stated):
        kx, ky = found[:2]
        twist = found[2] + ex**2 * ky + ey**2 * kx
    return storey_building(mass, inertia, kx, ky, twist, ex, ey, height, plan)
