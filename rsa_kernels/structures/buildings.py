"""Buildings with rigid floors. Degrees of freedom: every floor's x, then y, then rotation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rsa_kernels._arrays import (
    Batch,
    BoolArray,
    FloatArray,
    diagonal,
    diagonal_matrix,
    expand,
    join,
    outer,
    project,
    ratio,
    stack,
    without_rounding,
)
from rsa_kernels.errors import InputError
from rsa_kernels.structures.model import AXES, Floors, Frames, Structure


def uniform_building(
    storeys: int,
    plan: Sequence[float],
    floor_mass: Batch,
    storey_frequency: Batch,
    eccentricity: Batch = 0.0,
    frequency_ratio: Batch = 1.0,
    stiffness_ratio: Batch = 1.0,
    storey_height: Batch = 3.0,
) -> Structure:
    """Equal storeys, with the centre of stiffness at x = eccentricity·r.

    `storey_frequency` is √(Ky/m) in rad/s, `frequency_ratio` is √(Kθ/(r²·Ky)) with Kθ about the centre of
    mass, and `stiffness_ratio` is Kx/Ky. Arrays give a batch; `possible` is False where none can exist.
    """
    possible = np.asarray(frequency_ratio) > np.abs(eccentricity) * (1 + 1e-9)
    radius = np.hypot(plan[0], plan[1]) / np.sqrt(12)
    each = np.ones(storeys)
    lateral = expand(floor_mass * storey_frequency**2) * each
    building = storey_building(
        mass=expand(floor_mass) * each,
        inertia=expand(floor_mass) * radius**2 * each,
        kx=lateral * expand(stiffness_ratio),
        ky=lateral,
        k_theta=lateral * (radius * expand(np.where(possible, frequency_ratio, 1.5))) ** 2,
        ex=expand(np.where(possible, eccentricity, 0.0)) * radius * each,
        ey=0 * each,
        height=expand(storey_height) * each,
        plan=np.tile(plan, (storeys, 1)),
    )
    return replace(building, possible=possible, uncoupled=("x",))


def storey_frequency_for(period: Batch, storeys: int) -> Batch:
    """√(k/m) in rad/s that gives a chain of equal storeys this fundamental period."""
    return np.pi / (period * np.sin(np.pi / (4 * storeys + 2)))


def storey_building(
    mass: FloatArray,
    inertia: FloatArray,
    kx: FloatArray,
    ky: FloatArray,
    k_theta: FloatArray,
    ex: FloatArray,
    ey: FloatArray,
    height: FloatArray,
    plan: FloatArray,
) -> Structure:
    """A shear building from (..., storey) values, lowest first, with Kθ about the centre of mass.

    The centre of stiffness is at (ex, ey), and `plan` is (storey, 2).
    """
    zero = np.zeros_like(kx)
    blocks = [[kx, zero, -ey * kx], [zero, ky, ex * ky], [-ey * kx, ex * ky, k_theta]]
    stiffness = from_storeys(stack([stack(row, -1) for row in blocks], -2))
    return _building(mass, inertia, stiffness, height, plan)


def plane_building(mass: FloatArray, stiffness: Mapping[str, FloatArray], height: FloatArray) -> Structure:
    """A shear building that does not twist, from (storey,) values, with a stiffness along x, y or both."""
    count, axes = len(mass), list(stiffness)
    return Structure(
        mass=np.diag(np.tile(mass, len(axes))),
        stiffness=from_storeys(diagonal_matrix(np.transpose(list(stiffness.values())))),
        loads={axis: np.kron(own, mass) for axis, own in zip(axes, np.eye(len(axes)))},
        total_mass=dict.fromkeys(axes, mass.sum()),
        floors=Floors(
            {axis: np.arange(count) + i * count for i, axis in enumerate(axes)}, height, np.zeros((count, 2))
        ),
        uncoupled=tuple(axes) if len(axes) > 1 else (),
    )


def frame_building(
    mass: FloatArray, inertia: FloatArray, height: FloatArray, plan: FloatArray, frames: Frames
) -> Structure:
    """A building, or a batch of them, from its floors' (..., storey) values and its frames."""
    if np.any(is_mechanism(frames)):
        raise InputError(
            "the frames form a mechanism. Every storey needs stiffness in two directions and in twist: "
            "three or more frames that are neither all parallel nor all through one point. One frame over 1e10 "
            "times as stiff as the rest looks the same: soften it."
        )
    stiffness = from_frames(frames.geometry, frames.stiffness)
    return replace(_building(mass, inertia, stiffness, height, plan), frames=frames)


def is_mechanism(frames: Frames) -> BoolArray:
    """Where the frames leave some movement all but free. A batch's points may differ in storey stiffnesses only."""

    def lowest(by_drift: FloatArray, scaled_as: FloatArray) -> FloatArray:
        stiffness = from_frames(frames.geometry, by_drift)
        own = stiffness if scaled_as is by_drift else from_frames(frames.geometry, scaled_as)
        unit = ratio(1.0, np.sqrt(np.abs(diagonal(own))), 0.0)
        return np.linalg.eigvalsh(stiffness * outer(unit, unit))[..., 0]

    each = frames.stiffness
    # No point is softer than one with every frame at its softest, so one eigenproblem mostly clears a batch.
    if each.ndim > 3 and lowest(each.min(axis=0), each.max(axis=0)) > 2e-11:
        return np.zeros(len(each), bool)
    return lowest(each, each) < 1e-11


def from_frames(geometry: FloatArray, by_drift: FloatArray) -> FloatArray:
    """Assemble the frames' (..., frame, storey, storey) matrices, which act on drifts, into the building's."""
    storeys = by_drift.shape[-1]
    if np.count_nonzero(by_drift) == np.count_nonzero(diagonal(by_drift)):
        return from_storeys(storey_blocks(geometry, diagonal(by_drift)))
    matrix = sum(np.kron(np.outer(own, own), by_drift[..., at, :, :]) for at, own in enumerate(geometry))
    # Rounding is judged storey by storey: beside a rigid storey, true couplings are as small as it is elsewhere.
    return project(without_rounding(np.asarray(matrix)), np.kron(np.eye(3), drift_matrix(storeys)))


def storey_blocks(geometry: FloatArray, stiffness: FloatArray) -> FloatArray:
    """(..., storey, 3, 3) from the frames' (..., frame, storey) stiffnesses."""
    blocks = sum(expand(stiffness[..., at, :], 2) * np.outer(own, own) for at, own in enumerate(geometry))
    return without_rounding(np.asarray(blocks))


def frame_geometry(angle: float, through: Sequence[float]) -> FloatArray:
    """Movement along a frame per unit x, y and rotation; `angle` is in degrees from x."""
    cos, sin = np.round([np.cos(np.radians(angle)), np.sin(np.radians(angle))], 15)
    return np.array([cos, sin, through[0] * sin - through[1] * cos])


def with_edge_frames(building: Structure) -> Structure:
    """Give a uniform building four frames with the same stiffness matrix, two each way.

    They stand at a common fraction of the half plan, chosen to give the torsional stiffness.
    The result is not `possible` if the centre of stiffness lies outside them.
    """
    floors = floors_of(building)
    (kx, _, _), (_, ky, coupling), (_, _, twist) = to_storeys(building.stiffness)[0]
    bx, by = floors.plan[0]
    x, y = np.array([bx, by]) * np.sqrt(twist / (ky * bx**2 + kx * by**2))
    possible = building.possible & (abs(coupling / ky) < x * (1 - 1e-9))
    lean = coupling / ky / x if possible else 0.0
    shares = np.array([ky * (1 - lean), ky * (1 + lean), kx, kx]) / 2
    frames = Frames(
        ("y_minus", "y_plus", "x_minus", "x_plus"),
        np.array([[0, 1, -x], [0, 1, x], [1, 0, y], [1, 0, -y]]),
        expand(shares, 2) * np.eye(len(floors.plan)),
    )
    return replace(building, frames=frames, possible=possible)


def with_storey_dashpots(building: Structure, damping: Batch, torsional_ratio: Batch | None = None) -> Structure:
    """Add a dashpot to each storey: 2·damping·√(Ky·m) in y, and the rest in proportion to its stiffness.

    With `torsional_ratio` ψ, the dashpot in twist is ψ·r² times that in y.
    """
    dofs = floors_of(building).dofs
    blocks = to_storeys(building.stiffness, len(dofs))
    along = list(dofs).index("y") if "y" in dofs else 0
    mass = diagonal(building.mass)[..., list(dofs.values())[along]]
    dashpots = blocks * expand(2 * expand(damping) * np.sqrt(mass / blocks[..., along, along]), 2)
    if torsional_ratio is None or "rotation" not in dofs:
        return replace(building, dashpots=from_storeys(dashpots))
    inertia = diagonal(building.mass)[..., dofs["rotation"]]
    twist = expand(torsional_ratio) * inertia / mass * dashpots[..., 1, 1]
    dashpots = np.broadcast_to(dashpots, (*twist.shape, 3, 3)).copy()
    coupled = (dashpots[..., 2, :2] ** 2 / diagonal(dashpots)[..., :2]).sum(axis=-1)
    dissipates = twist > coupled * (1 + 1e-9)
    dashpots[..., 2, 2] = np.where(dissipates, twist, dashpots[..., 2, 2])
    return replace(building, dashpots=from_storeys(dashpots), possible=building.possible & dissipates.all(-1))


def drift_matrix(storeys: int) -> FloatArray:
    """Storey drifts per unit floor displacement."""
    return np.eye(storeys) - np.eye(storeys, k=-1)


def from_storeys(blocks: FloatArray) -> FloatArray:
    """Assemble (..., storey, a, a) storey matrices into the building's matrix."""
    storeys, axes = blocks.shape[-3:-1]
    by_axis = np.moveaxis(blocks, -3, -1)
    matrix = np.zeros((*blocks.shape[:-3], axes, storeys, axes, storeys))
    for storey in range(storeys):
        own = by_axis[..., storey]
        matrix[..., storey, :, storey] = own
        if storey:
            matrix[..., storey - 1, :, storey - 1] += own
            matrix[..., storey, :, storey - 1] = matrix[..., storey - 1, :, storey] = -own
    return matrix.reshape(*blocks.shape[:-3], axes * storeys, axes * storeys)


def to_storeys(matrix: FloatArray, axes: int = 3) -> FloatArray:
    """The inverse of `from_storeys`; an error if the matrix couples storeys that do not touch."""
    storeys = matrix.shape[-1] // axes
    by_drift = project(matrix, np.kron(np.eye(axes), np.tri(storeys)))
    blocks = np.einsum("...asbs->...sab", by_drift.reshape(*matrix.shape[:-2], axes, storeys, axes, storeys))
    magnitude = np.sqrt(np.abs(diagonal(matrix)))
    if (np.abs(from_storeys(blocks) - matrix) > 1e-9 * expand(magnitude) * magnitude[..., None, :]).any():
        raise InputError(
            "this needs a shear building, with one stiffness per storey, but the stiffness couples floors "
            "that do not touch. Give storey stiffnesses."
        )
    return blocks


def floors_of(structure: Structure) -> Floors:
    if structure.floors is None:
        raise InputError("this needs rigid floors. Use a building, or give `matrices` their `diaphragms`.")
    return structure.floors


def _building(
    mass: FloatArray, inertia: FloatArray, stiffness: FloatArray, height: FloatArray, plan: FloatArray
) -> Structure:
    count, zero = mass.shape[-1], np.zeros_like(mass)
    dofs = {axis: np.arange(count) + i * count for i, axis in enumerate(AXES)}
    total = mass.sum(axis=-1)
    massless = int((inertia == 0).sum(axis=-1).max())
    return Structure(
        mass=diagonal_matrix(join([mass, mass, inertia])),
        stiffness=stiffness,
        loads={"x": join([mass, zero, zero]), "y": join([zero, mass, zero])},
        total_mass={"x": total, "y": total},
        floors=Floors(dofs, height, np.asarray(plan, dtype=float)),
        uncoupled=tuple(
            axis
            for axis in "xy"
            if not (massless or np.delete(stiffness[..., dofs[axis], :], dofs[axis], axis=-1).any())
        ),
        massless=massless,
        max_modes=3 * count - massless if massless else None,
    )
