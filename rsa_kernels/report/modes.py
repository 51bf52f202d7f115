"""A building's first modes, for showing. Datasets hold its frequencies, but not all hold shapes or masses."""

from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.dynamics.modes import solve_modes
from rsa_kernels.structures.floors import floor_movements
from rsa_kernels.structures.model import Structure
from rsa_kernels.studies.structural import mass_ratios

MOVEMENTS = {"x": "along x", "y": "along y", "rotation": "twist, at the radius of gyration of the plan"}
_MOST_MODES, _MOST_FREEDOMS = 12, 2000


@dataclass(frozen=True)
class BuildingModes:
    periods: FloatArray
    mass_ratios: dict[str, FloatArray]  # by direction of shaking
    movements: tuple[str, ...]
    shapes: FloatArray  # (mode, movement, floor), with a largest entry of 1
    total: int


def building_modes(structure: Structure) -> BuildingModes | None:
    """None for a structure without floors, or so large that solving it again would be felt."""
    if (floors := structure.floors) is None or structure.size > _MOST_FREEDOMS:
        return None
    modes = solve_modes(structure)
    shapes = np.array([floor_movements(structure, axis) @ modes.shapes[:, :_MOST_MODES] for axis in floors.axes])
    if "rotation" in floors.axes:
        shapes[floors.axes.index("rotation")] *= np.sqrt((floors.plan**2).sum(axis=1, keepdims=True) / 12)
    flat = shapes.transpose(2, 0, 1).reshape(shapes.shape[-1], -1)
    largest = np.take_along_axis(flat, np.abs(flat).argmax(axis=1, keepdims=True), 1)
    scaled = (flat / np.where(largest == 0, 1, largest)).reshape(len(flat), *shapes.shape[:2])
    directions = [axis for axis in "xyz" if axis in structure.loads and structure.total_mass[axis] > 0]
    ratios = {axis: mass_ratios(structure, modes, axis)[:_MOST_MODES] for axis in directions}
    return BuildingModes(2 * np.pi / modes.frequency[:_MOST_MODES], ratios, floors.axes, scaled, len(modes.frequency))
