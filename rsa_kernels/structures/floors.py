"""What rigid floors allow: building responses, and moving the centres of mass."""

from dataclasses import replace

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, IntArray, Matrix, diagonal, diagonal_matrix, expand, ratio, stack
from rsa_kernels.errors import InputError
from rsa_kernels.structures.buildings import drift_matrix, floors_of
from rsa_kernels.structures.model import AXES, Floors, Labels, Response, Responses, Structure

LOCATIONS = ["centre", "edge_minus", "edge_plus"]
ACROSS = {"x": "y", "y": "x"}
# A point's movement along the shaking, per unit rotation and per metre across the shaking.
_LEVER = {"x": -1.0, "y": 1.0}
_ACROSS_COLUMN = {"x": 1, "y": 0}


def width_across(structure: Structure, direction: str) -> FloatArray:
    """Each floor's plan dimension across the shaking."""
    return floors_of(structure).plan[:, _ACROSS_COLUMN[direction]]


def twisting_floors(structure: Structure) -> Floors:
    floors = floors_of(structure)
    if "rotation" not in floors.axes:
        raise InputError("this needs floors that can twist. Give the table `kx`, `ky`, `k_theta`, `bx` and `by`.")
    return floors


def responses(structure: Structure, direction: str = "y") -> Responses:
    """Every response of a structure, with those of its floors measured along `direction`."""
    if structure.floors is None:
        return structure.responses
    floors, count = structure.floors, len(structure.floors.plan)
    pick = {axis: floor_movements(structure, axis) for axis in floors.axes}
    twist, twists = pick.get("rotation", 0 * pick[direction]), "rotation" in pick
    centre, middle = (points[:, _ACROSS_COLUMN[direction]] for points in (floors.centres, floors.middles))
    half = width_across(structure, direction) / 2
    points = np.c_[centre, middle - half, middle + half] if twists else expand(centre)

    def at_points(floor: IntArray) -> FloatArray:
        """(storey, location, dof): how these floors move on the verticals through each storey's points."""
        levers = _LEVER[direction] * (points - expand(centre[floor]))
        return pick[direction][floor, None] + expand(levers) * twist[floor, None]

    own = np.arange(count)
    displacement = at_points(own)
    drift = displacement - expand(own > 0, 2) * at_points(own - 1)
    storey, located, flat = ("storey",), ("storey", "location"), (-1, structure.size)
    families = [
        Response("displacement", located, displacement.reshape(flat), "m", "floor displacement", False),
        Response("drift", located, drift.reshape(flat), "m", "storey drift", False),
    ]
    if twists:
        families.append(Response("rotation", storey, twist, "rad", "floor rotation", False))
    if (across := pick.get(ACROSS[direction])) is not None:
        families.append(Response("cross_displacement", storey, across, "m", "cross displacement", False))
    labels: Labels = {"storey": list(range(1, count + 1)), "location": LOCATIONS[: points.shape[1]]}
    if floors.has_forces:
        families += _storey_forces(structure, direction)
    if (frames := structure.frames) is not None:
        along = np.einsum("fa,asn->fsn", frames.geometry, drift_matrix(count) @ stack([pick[a] for a in AXES], 0))
        rows = np.swapaxes(frames.stiffness @ along, -2, -3)
        rows = rows.reshape(*rows.shape[:-3], -1, structure.size)
        families.append(Response("frame_shear", ("storey", "frame"), rows, "N", "frame shear", True))
        labels["frame"] = list(frames.names)
    return Responses(tuple(families), labels) + structure.responses


def _storey_forces(structure: Structure, direction: str) -> list[Response]:
    """A storey's torque is about the vertical through the centre of the floor above it."""
    floors = floors_of(structure)
    above = np.tri(len(floors.plan)).T
    shear = above @ floor_forces(structure, direction)
    found = [("shear", shear, "N", "storey shear")]
    if "rotation" in floors.axes:
        torque = above @ floor_forces(structure, "rotation")
        for axis, column in _ACROSS_COLUMN.items():
            if np.ptp(centre := floors.centres[:, column]):
                torque = torque + (above * _LEVER[axis] * (centre - expand(centre))) @ floor_forces(structure, axis)
        found.append(("torque", torque, "N m", "storey torque"))
    moments = expand(floors.height) * shear
    if floors.rows and floors.rows.moment is not None:
        moments = moments + floors.rows.moment[..., AXES.index(direction), :, :]
    found.append(("overturning_moment", above @ moments, "N m", "overturning moment"))
    return [Response(name, ("storey",), rows, unit, words, True, resultant=True) for name, rows, unit, words in found]


def floor_movements(structure: Structure, axis: str) -> FloatArray:
    """(storey, dof) rows that give each floor's movement at its centre. Transposed, they apply loads there."""
    floors = floors_of(structure)
    if floors.rows:
        return floors.rows.movement[AXES.index(axis)]
    rows = np.zeros((len(floors.plan), structure.size))
    rows[np.arange(len(rows)), floors.dofs[axis]] = 1
    return rows


def floor_forces(structure: Structure, axis: str) -> FloatArray:
    """Rows that give the elastic force (or torque) at each floor. Where none are known, those of its own mass."""
    floors = floors_of(structure)
    if not (rows := floors.rows):
        dofs = floors.dofs[axis]
        return structure.stiffness[dofs].toarray() if structure.sparse else structure.stiffness[..., dofs, :]
    if rows.force is not None:
        return rows.force[..., AXES.index(axis), :, :]
    accelerations = np.linalg.pinv(structure.mass, hermitian=True) @ structure.stiffness
    return expand(floor_masses(structure, axis)) * floor_movements(structure, axis) @ accelerations


def floor_masses(structure: Structure, axis: str) -> FloatArray:
    """(..., storey): each floor's mass along x or y."""
    floors = floors_of(structure)
    if floors.rows:
        return floors.rows.mass[..., AXES.index(axis), :]
    return (structure.mass.diagonal() if structure.sparse else diagonal(structure.mass))[..., floors.dofs[axis]]


def with_slight_inertia(structure: Structure) -> Structure:
    """A stand-in with a mode for every movement of the floors, which responds as the structure does to 1e-7.

    Where K varies, a twist without inertia follows it in a way that the structure's own modes cannot describe.
    """
    floors = floors_of(structure)
    mass = expand(floor_masses(structure, "y").mean(axis=-1))
    shares = {"x": 1.0, "y": 1.0, "rotation": (floors.plan**2).sum(axis=1).mean() / 12}
    pattern = sum(share * floor_movements(structure, axis).sum(axis=0) for axis, share in shares.items())
    return replace(structure, mass=structure.mass + diagonal_matrix(1e-7 * mass * pattern), massless=0, max_modes=None)


def shift_levers(structure: Structure, direction: str, distance: FloatArray) -> tuple[FloatArray, FloatArray]:
    """(..., storey): how far each mass moves along `direction` per unit twist, and what a shift adds to that."""
    floors, added = twisting_floors(structure), _LEVER[direction] * distance
    if floors.rows:
        return np.asarray(floors.rows.moved.get(direction, 0.0)), added
    along, twist = floors.dofs[direction], floors.dofs["rotation"]
    coupling = structure.mass[along, twist] if structure.sparse else structure.mass[..., along, twist]
    return ratio(coupling, floor_masses(structure, direction), 0.0), added


def mass_shift(structure: Structure, direction: str, distance: FloatArray, *, linear: bool = False) -> Matrix:
    """The change in M when the centres of mass move by (..., storey) metres across `direction`.

    The coupling term gains m·d and the inertia m·d²; `linear` keeps the first order only.
    """
    floors, lever = twisting_floors(structure), _LEVER[direction] * distance
    mass = floor_masses(structure, direction)
    coupling = mass * lever
    second_order = 0 if linear else coupling * lever
    if floors.rows:
        along, twist = (floor_movements(structure, axis) for axis in (direction, "rotation"))
        inertia = 2 * coupling * floors.rows.moved.get(direction, 0) + second_order
        half = twist.T @ (expand(coupling) * along + expand(inertia / 2) * twist)
        return half + half.mT
    along, twist = floors.dofs[direction], floors.dofs["rotation"]
    offset = structure.mass[along, twist] if structure.sparse else structure.mass[..., along, twist]
    inertia = 2 * offset * lever + second_order
    if structure.sparse:
        index = np.r_[along, twist, twist], np.r_[twist, along, twist]
        return scipy.sparse.csr_array((np.r_[coupling, coupling, inertia], index), shape=structure.mass.shape)
    change = np.zeros((*inertia.shape[:-1], structure.size, structure.size))
    change[..., along, twist] = change[..., twist, along] = coupling
    change[..., twist, twist] = inertia
    return change


def shift_mass(structure: Structure, direction: str, distance: FloatArray) -> Structure:
    """The structure with its centres of mass moved across `direction`. Responses keep their places."""
    floors, lever = twisting_floors(structure), _LEVER[direction] * distance
    torques = (floor_masses(structure, direction) * lever) @ floor_movements(structure, "rotation")
    if rows := floors.rows:
        moved = rows.moved | {direction: rows.moved.get(direction, 0) + lever}
        floors = replace(floors, rows=replace(rows, moved=moved))
    return replace(
        structure,
        mass=structure.mass + mass_shift(structure, direction, distance),
        loads={axis: load + torques if axis == direction else load for axis, load in structure.loads.items()},
        floors=floors,
        uncoupled=tuple(axis for axis in structure.uncoupled if axis != direction),
    )
