"""What rigid floors allow: building responses, and moving the centres of mass."""

from dataclasses import replace

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, IntArray, Matrix, diagonal, expand, stack
from rsa_kernels.structures.buildings import AXES, drift_matrix, floors_of
from rsa_kernels.structures.model import Labels, Response, Responses, Structure

LOCATIONS = ["centre", "edge_minus", "edge_plus"]
ACROSS = {"x": "y", "y": "x"}
# A point's movement along the shaking, per unit rotation and per metre across the shaking.
_LEVER = {"x": -1.0, "y": 1.0}


def width_across(structure: Structure, direction: str) -> FloatArray:
    """Each floor's plan dimension across the shaking."""
    return floors_of(structure).plan[:, 0 if direction == "y" else 1]


def responses(structure: Structure, direction: str = "y") -> Responses:
    """Every response of a structure, with those of its floors measured along `direction`."""
    if structure.floors is None:
        return structure.responses
    floors, count = structure.floors, len(structure.floors.plan)
    pick = {axis: _unit_rows(floors.dofs[axis], structure.size) for axis in AXES}
    drifts = {axis: drift_matrix(count) @ rows for axis, rows in pick.items()}
    levers = expand(_LEVER[direction] * np.outer(width_across(structure, direction), [0, -0.5, 0.5]))

    def by_location(rows: dict[str, FloatArray]) -> FloatArray:
        return (rows[direction][:, None] + levers * rows["rotation"][:, None]).reshape(-1, structure.size)

    storey, located = ("storey",), ("storey", "location")
    families = [
        Response("displacement", located, by_location(pick), "m", "floor displacement", False),
        Response("drift", located, by_location(drifts), "m", "storey drift", False),
        Response("rotation", storey, pick["rotation"], "rad", "floor rotation", False),
        Response("cross_displacement", storey, pick[ACROSS[direction]], "m", "cross displacement", False),
    ]
    labels: Labels = {"storey": list(range(1, count + 1)), "location": LOCATIONS}
    if floors.carry_all_mass:  # Otherwise the floors' forces are not all that a storey carries.
        above = np.tri(count).T
        shear = above @ floor_forces(structure, direction)
        moment = above @ (expand(floors.height) * shear)
        families += [
            Response("shear", storey, shear, "N", "storey shear", True),
            Response("torque", storey, above @ floor_forces(structure, "rotation"), "N m", "storey torque", True),
            Response("overturning_moment", storey, moment, "N m", "overturning moment", True),
        ]
    if (frames := structure.frames) is not None:
        along = np.einsum("fa,asn->fsn", frames.geometry, stack([drifts[axis] for axis in AXES], 0))
        rows = np.swapaxes(frames.stiffness @ along, -2, -3)
        rows = rows.reshape(*rows.shape[:-3], -1, structure.size)
        families.append(Response("frame_shear", ("storey", "frame"), rows, "N", "frame shear", True))
        labels["frame"] = list(frames.names)
    return Responses(tuple(families), labels) + structure.responses


def floor_forces(structure: Structure, axis: str) -> FloatArray:
    """Rows that give the elastic force (or torque) at each floor."""
    dofs = floors_of(structure).dofs[axis]
    return structure.stiffness[dofs].toarray() if structure.sparse else structure.stiffness[..., dofs, :]


def mass_shift(structure: Structure, direction: str, distance: FloatArray, *, linear: bool = False) -> Matrix:
    """The change in M when the centres of mass move by (..., storey) metres across `direction`.

    The coupling term gains m·d and the inertia m·d²; `linear` keeps the first order only.
    """
    dofs = floors_of(structure).dofs
    along, twist = dofs[direction], dofs["rotation"]
    lever = _LEVER[direction] * distance
    coupling = _floor_mass(structure, along) * lever
    offset = structure.mass[along, twist] if structure.sparse else structure.mass[..., along, twist]
    inertia = 2 * offset * lever + (0 if linear else coupling * lever)
    if structure.sparse:
        index = np.r_[along, twist, twist], np.r_[twist, along, twist]
        return scipy.sparse.csr_array((np.r_[coupling, coupling, inertia], index), shape=structure.mass.shape)
    change = np.zeros((*inertia.shape[:-1], structure.size, structure.size))
    change[..., along, twist] = change[..., twist, along] = coupling
    change[..., twist, twist] = inertia
    return change


def shift_mass(structure: Structure, direction: str, distance: FloatArray) -> Structure:
    """The structure with its centres of mass moved across `direction`. Responses keep their places."""
    change = mass_shift(structure, direction, distance)
    influence = _unit_rows(floors_of(structure).dofs[direction], structure.size).sum(axis=0)
    return replace(
        structure,
        mass=structure.mass + change,
        loads=structure.loads | {direction: structure.loads[direction] + change @ influence},
        uncoupled=tuple(axis for axis in structure.uncoupled if axis != direction),
    )


def _floor_mass(structure: Structure, dofs: IntArray) -> FloatArray:
    return (structure.mass.diagonal() if structure.sparse else diagonal(structure.mass))[..., dofs]


def _unit_rows(dofs: IntArray, size: int) -> FloatArray:
    rows = np.zeros((len(dofs), size))
    rows[np.arange(len(dofs)), dofs] = 1
    return rows
