"""A building's modes once the centres of mass have moved, sought among some of its nominal modes."""

import numpy as np

from rsa_kernels._arrays import (
    BoolArray,
    FloatArray,
    diagonal,
    diagonal_matrix,
    expand,
    join,
    outer,
    project,
    ratio,
)
from rsa_kernels.dynamics.modes import Modes, Solver, eigenpairs, static_solution
from rsa_kernels.dynamics.repeated_modes import repeated
from rsa_kernels.dynamics.sharing import shared
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.floors import floor_masses, floor_movements
from rsa_kernels.structures.model import Structure

#: A mode counts if this share of its kinetic energy is in the floors' movement along the shaking and in their twist.
_EXCITABLE = 0.1
#: The least shift mixes modes whose frequencies are this close.
_CLOSE = 1e-3
#: The least shares of the mass and of the inertia in twist. A tall uniform building's first twisting mode holds 81%.
_LEAST_SHARES = np.array([0.9, 0.8])
#: A floor twists without inertia if the modes lack this share of its static twist: of all modes, and of the first ones.
_ROUNDING, _MOSTLY_STATIC = 1e-6, 0.2
#: Up to this ratio of the highest ω² to the lowest, flexibilities give every ω² to 1e-11.
_WIDEST = 1e5


def chosen_modes(
    structure: Structure, modes: Modes, direction: str, count: int | None, at_least: bool = False
) -> BoolArray:
    """(..., mode): the lowest modes, up to the `count`-th that the shaking and the shift can excite.

    Modes that move across the shaking, or elsewhere than at the floors, are taken along without being counted.
    With `at_least`, modes are added until they hold enough mass. Modes of nearly one frequency stay together.
    """
    frequency = modes.frequency
    if count is None:
        return np.ones(frequency.shape, dtype=bool)
    lacking = np.cumsum(_energy_shares(structure, modes, direction) >= _EXCITABLE, axis=-1) < count
    if at_least:
        lacking = lacking | (np.cumsum(_mass_shares(structure, modes, direction), axis=-2) < _LEAST_SHARES).any(axis=-1)
    last = np.where(lacking, frequency[..., -1:], frequency).min(axis=-1, keepdims=True)
    return frequency <= last * (1 + _CLOSE)


def holds_too_little(structure: Structure, modes: Modes, direction: str, keep: BoolArray) -> BoolArray:
    return ((_mass_shares(structure, modes, direction) * expand(keep)).sum(axis=-2) < _LEAST_SHARES).any(axis=-1)


def shifted_modes(
    structure: Structure, shifted: Structure, modes: Modes, keep: BoolArray, solver: Solver | None
) -> Modes:
    """The undamped modes of the shifted building among the nominal ones to `keep`. The others stay as they are.

    A floor without inertia has no mode for the twist that a moved mass gives it, so its static twist is added.
    """
    shapes, frequency = modes.shapes, modes.frequency
    mass = np.eye(keep.shape[-1]) + project(shifted.mass - structure.mass, shapes) * outer(keep, keep)
    if (twists := _static_twists(structure, modes)) is None:
        values, turn = (solver or _by_flexibility)(mass, diagonal_matrix(frequency**2))
        return Modes(np.sqrt(values), shapes @ turn, 0 * values, None, modes.idle)
    # On these vectors K is the identity and M may be singular, so the modes are M's largest eigenvalues.
    units, inertia, count = shapes / frequency[..., None, :], shifted.mass @ twists, frequency.shape[-1]
    coupling = units.mT @ inertia * expand(keep)
    rows = [join([mass / outer(frequency, frequency), coupling]), join([coupling.mT, twists.mT @ inertia])]
    flexibility, turn = (part[..., : -count - 1 : -1] for part in np.linalg.eigh(join(rows, -2)))
    found = flexibility**-0.5
    return Modes(found, join([units, twists]) @ turn * found[..., None, :], 0 * found, None, modes.idle)


@shared
def _by_flexibility(mass: FloatArray, stiffness: FloatArray) -> tuple[FloatArray, FloatArray]:
    """`eigenpairs` for a diagonal K, which needs no factor of M."""
    units = diagonal(stiffness) ** -0.5
    inverse, turn = np.linalg.eigh(mass * outer(units, units))
    doubtful = ~(inverse[..., 0] * _WIDEST > inverse[..., -1])
    values = 1 / np.where(expand(doubtful), 1.0, inverse[..., ::-1])
    shapes = turn[..., ::-1] * outer(units, np.sqrt(values))
    if doubtful.any():
        given = (np.broadcast_to(own, shapes.shape)[doubtful] for own in (mass, stiffness))
        values[doubtful], shapes[doubtful] = eigenpairs(*given)
    return values, shapes


def _static_twists(structure: Structure, modes: Modes) -> FloatArray | None:
    """(..., dof, vector) with XᵀKX = I: what the modes lack of the static twist of floors without inertia."""
    if structure.max_modes is None:
        return None
    rest, share = _twists_left_out(structure, modes)
    lacking = share > (_ROUNDING if _has_every_mode(structure) else _MOSTLY_STATIC)
    if not lacking.any():
        return None
    rest = rest * lacking[..., None, :]
    values, mix = np.linalg.eigh(floor_movements(structure, "rotation") @ rest * expand(lacking))
    return rest @ mix * np.where(values > 1e-12 * values[..., -1:], values, np.inf)[..., None, :] ** -0.5


def _has_every_mode(structure: Structure) -> bool:
    """Beyond its modes, a reduced model of a large one has vectors with mass, which stand for the higher modes."""
    count = structure.available_modes
    if structure.sparse or (structure.max_modes or count) < count:
        return False
    own = diagonal(structure.mass)
    return not structure.reduced_modes or bool((own[..., count:] <= _ROUNDING * own[..., :1]).all())


def _twists_left_out(structure: Structure, modes: Modes) -> tuple[FloatArray, FloatArray]:
    """The (..., dof, storey) movement under each floor's unit torque that no mode holds, and its share of the twist."""
    twist = floor_movements(structure, "rotation")
    whole = static_solution(structure, twist.T)
    rest = whole - modes.shapes @ ((twist @ modes.shapes).mT / expand(modes.frequency**2))
    return rest, ratio(diagonal(twist @ rest), diagonal(twist @ whole), 0.0)


def _mass_shares(structure: Structure, modes: Modes, direction: str) -> FloatArray:
    """(..., mode, 2): each mode's effective share of the mass along the shaking, and of the inertia in twist."""
    inertias = _inertias(structure, modes)
    twist = modes.participation(inertias @ floor_movements(structure, "rotation")) ** 2
    # Where the inertia is not known it is an estimate, so the whole is what the basis holds.
    rows = floors_of(structure).rows
    whole = twist.sum(axis=-1) if rows and rows.inertia is None else inertias.sum(axis=-1)
    along = modes.participation(structure.loads[direction]) ** 2 / expand(structure.total_mass[direction])
    return np.stack(np.broadcast_arrays(along, ratio(twist, expand(whole), 1.0)), -1)


def _inertias(structure: Structure, modes: Modes) -> FloatArray:
    """(..., storey): each floor's inertia in twist, and zero if it has none about its own centre of mass.

    Where it is not known, it is that of the mass spread over the plan, where the modes twist the floor.
    """
    floors = floors_of(structure)
    if (rows := floors.rows) and rows.inertia is not None:
        moved = sum(floor_masses(structure, axis) * lever**2 for axis, lever in rows.moved.items())
        return (rows.inertia + moved) * (rows.inertia > 1e-9 * moved)
    if rows:
        slab = floor_masses(structure, "y") * (floors.plan**2).sum(axis=-1) / 12
        return slab * (_twists_left_out(structure, modes)[1] <= _MOSTLY_STATIC)
    whole, twist = floor_masses(structure, "rotation"), floors.dofs["rotation"]
    if structure.max_modes is None:
        return whole
    own = whole
    for axis in "xy":
        along = floors.dofs[axis]
        offset = structure.mass[along, twist] if structure.sparse else structure.mass[..., along, twist]
        own = own - ratio(offset**2, floor_masses(structure, axis), 0.0)
    return whole * (own > 1e-9 * whole)


def _energy_shares(structure: Structure, modes: Modes, direction: str) -> FloatArray:
    """(..., mode). Repeated modes are mixed to keep what can be excited apart from what cannot."""
    masses = {direction: floor_masses(structure, direction), "rotation": _inertias(structure, modes)}
    parts = [floor_movements(structure, axis) @ modes.shapes * expand(np.sqrt(own)) for axis, own in masses.items()]
    moved = join(parts, axis=-2)
    same = repeated(modes.frequency)
    if not same.any():
        return (moved**2).sum(axis=-2)
    # Shares lie between 0 and about 1, so steps of 10 on the diagonal keep each group's eigenvalues in its place.
    own, steps = np.eye(same.shape[-1], dtype=bool), 10.0 * np.cumsum(~np.tril(same).any(axis=-1), axis=-1)
    return np.linalg.eigvalsh(moved.mT @ moved * (same | own) + expand(steps) * own) - steps
