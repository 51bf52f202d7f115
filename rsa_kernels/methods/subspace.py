"""Which of a building's nominal modes span its modes once the centres of mass have moved."""

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, expand, join, ratio
from rsa_kernels.dynamics.modes import Modes
from rsa_kernels.dynamics.repeated_modes import repeated
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.floors import floor_masses, floor_movements
from rsa_kernels.structures.model import Structure

#: A mode counts if this share of its kinetic energy is in the floors' movement along the shaking and in their twist.
_EXCITABLE = 0.1
#: The least shift mixes modes whose frequencies are this close.
_CLOSE = 1e-3
#: The least shares of the mass and of the inertia in twist. A tall uniform building's first twisting mode holds 81%.
_LEAST_SHARES = np.array([0.9, 0.8])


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


def _mass_shares(structure: Structure, modes: Modes, direction: str) -> FloatArray:
    """(..., mode, 2): each mode's effective share of the mass along the shaking, and of the inertia in twist."""
    twist = modes.participation(_inertias(structure) @ floor_movements(structure, "rotation")) ** 2
    # In a basis of modes the inertia is an estimate, so the whole is what the basis holds.
    whole = twist.sum(axis=-1) if floors_of(structure).rows else _inertias(structure).sum(axis=-1)
    along = modes.participation(structure.loads[direction]) ** 2 / expand(structure.total_mass[direction])
    return np.stack(np.broadcast_arrays(along, ratio(twist, expand(whole), 1.0)), -1)


def _inertias(structure: Structure) -> FloatArray:
    """(..., storey): each floor's inertia in twist. In a basis of modes, that of its mass spread over its plan."""
    floors = floors_of(structure)
    if floors.rows:
        return floor_masses(structure, "y") * (floors.plan**2).sum(axis=-1) / 12
    return floor_masses(structure, "rotation")


def _energy_shares(structure: Structure, modes: Modes, direction: str) -> FloatArray:
    """(..., mode). Repeated modes are mixed to keep what can be excited apart from what cannot."""
    masses = {direction: floor_masses(structure, direction), "rotation": _inertias(structure)}
    parts = [floor_movements(structure, axis) @ modes.shapes * expand(np.sqrt(own)) for axis, own in masses.items()]
    moved = join(parts, axis=-2)
    same = repeated(modes.frequency)
    if not same.any():
        return (moved**2).sum(axis=-2)
    # Shares lie between 0 and about 1, so steps of 10 on the diagonal keep each group's eigenvalues in its place.
    own, steps = np.eye(same.shape[-1], dtype=bool), 10.0 * np.cumsum(~np.tril(same).any(axis=-1), axis=-1)
    return np.linalg.eigvalsh(moved.mT @ moved * (same | own) + expand(steps) * own) - steps
