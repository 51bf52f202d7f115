"""One structure written in other ways: as a table, as frames, or as matrices in any order and units."""

import numpy as np
from reference.structures import Building, ShearFrame
from scipy.linalg import block_diag

from relations.points import table

#: Metres and newtons in each unit.
LENGTHS = {"m": 1, "mm": 1e-3, "in": 0.0254}
FORCES = {"N": 1, "kN": 1e3, "kip": 4448.2216152605}
_SHARED = ("damping", "damping_model", "rayleigh_modes", "rayleigh_periods", "mass_scale", "stiffness_scale")
_OF_FLOORS = (*_SHARED, "mass_offset_x", "mass_offset_y")


def _picked(settings, names):
    return {name: settings[name] for name in names if name in settings}


def _unadjusted(settings):
    return Building({name: value for name, value in settings.items() if not name.startswith(("mass_", "stiffness_s"))})


def as_table(uniform, length="m", force="N"):
    model, metre, newton = _unadjusted(uniform), LENGTHS[length], FORCES[force]
    (kx, _, _), (_, ky, coupling), (_, _, twist) = model.blocks[0]
    row = [model.masses[0] / 1e3, model.inertias[0], kx * metre / newton, ky * metre / newton, twist / metre / newton]
    row += [own / metre for own in (coupling / ky, 0, model.heights[0], *model.plan)]
    headings = f"storey,mass [t],inertia [kg m^2],kx [{force}/{length}],ky [{force}/{length}],"
    headings += f"k_theta [{force} {length}/rad]" + "".join(
        f",{n} [{length}]" for n in ["ex", "ey", "height", "bx", "by"]
    )
    path = table([[storey + 1, *row] for storey in range(model.storeys)], headings)
    return {"type": "storey_table", "file": path} | _picked(uniform, (*_OF_FLOORS, "torsional_dashpot_ratio"))


def as_frames(uniform, full=False):
    """Four frames at a common share of the half plan; with `full`, each by its matrix."""
    model = _unadjusted(uniform)
    (kx, _, _), (_, ky, coupling), (_, _, twist) = model.blocks[0]
    x, y = np.array(model.plan) * np.sqrt(twist / (np.square(model.plan) @ [ky, kx]))
    lines = [(90, [-x, 0], ky - coupling / x), (90, [x, 0], ky + coupling / x), (0, [0, -y], kx), (0, [0, y], kx)]
    drift, frames = np.eye(model.storeys) - np.eye(model.storeys, k=-1), []
    for index, (angle, through, twice) in enumerate(lines):
        springs = {"stiffness_matrix": (twice / 2 * drift.T @ drift).tolist()} if full else {"stiffness": twice / 2}
        frames.append({"name": f"f{index}", "angle": angle, "through": through} | springs)
    floors = [{"mass": mass, "height": float(height)} for mass, height in zip(model.masses, model.heights)]
    own = {"type": "frame_building", "plan": uniform["plan"], "floors": floors, "frames": frames}
    return own | _picked(uniform, (*_OF_FLOORS, "torsional_dashpot_ratio"))


def as_matrices(settings, order=None, length="m", force="N"):
    """A building, with its freedom `order[i]` in place i."""
    model, metre, newton = _unadjusted(settings), LENGTHS[length], FORCES[force]
    order = np.arange(3 * model.storeys) if order is None else np.array(order)
    unit = np.tile([metre, metre, 1], model.storeys)
    matrices = {"mass": model.mass(), "stiffness": model.stiffness}
    if settings["damping_model"] == "dashpots":
        matrices["damping_matrix"] = Building(settings).dashpots()
    files = {n: table((m * np.outer(unit, unit) / (metre * newton))[np.ix_(order, order)]) for n, m in matrices.items()}
    places = np.argsort(order).reshape(-1, 3) + 1
    floors = [[i + 1, *places[i], height, *model.plan] for i, height in enumerate(model.heights)]
    diaphragms = table(floors, "storey,x,y,rotation,height [m],bx [m],by [m]")
    own = {"type": "matrices", "diaphragms": diaphragms, "length_unit": length, "force_unit": force}
    return own | files | _picked(settings, _OF_FLOORS)


def frame_as_matrices(settings, order=None, length="m", force="N", *, upright=False, origin=0):
    """A shear frame with its supports' freedoms. `upright` adds a mass on a spring along z, on the first support."""
    model, per_unit = ShearFrame(settings), LENGTHS[length] / FORCES[force]
    floors, lines = len(model.masses), len(model.shares)
    drifts = model.whole["drift"].reshape(floors * lines, -1)

    def assembled(by_storey, added):
        matrix = drifts.T * np.outer(by_storey, model.shares).ravel() @ drifts
        return block_diag(matrix, added * np.array([[1, -1], [-1, 1]])) if upright else matrix

    mass = np.diag(np.r_[model.masses, np.zeros(lines), [3e4, 0] * upright])
    matrices = {"mass": mass, "stiffness": assembled(model.springs, 2e8)}
    if settings["damping_model"] == "dashpots":
        matrices["damping_matrix"] = assembled(2 * settings["damping"] * np.sqrt(model.springs * model.masses), 2e5)
    order = np.arange(len(mass)) if order is None else np.array(order)
    place = (np.argsort(order) + 1).tolist()
    supports = [{"position": origin + at, "y": place[floors + i]} for i, at in enumerate(model.positions.tolist())]
    supports[0] |= {"z": place[-1]} if upright else {}
    responses = [
        {"name": "roof", "unit": "m", "dofs": [place[floors - 1]]},
        {"name": "storey_force", "unit": "N", "dofs": place[:floors], "of_forces": True},
    ]
    own = {"type": "matrices", "supports": supports, "responses": responses, "length_unit": length, "force_unit": force}
    files = {name: table(per_unit * matrix[np.ix_(order, order)]) for name, matrix in matrices.items()}
    return own | files | _picked(settings, _SHARED)
