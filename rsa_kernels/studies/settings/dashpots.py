"""Checks on damping that is given as dashpots, whose ratios the user does not see."""

import numpy as np

from rsa_kernels._arrays import diagonal, expand
from rsa_kernels.dynamics.modes import Damping, solve_modes
from rsa_kernels.errors import SettingError
from rsa_kernels.structures.factors import condensed_basis
from rsa_kernels.structures.model import Structure
from rsa_kernels.structures.plausibility import deflection, swaying_period

#: Bare welded steel has more damping than this.
_LEAST_USUAL = 0.002
_CURE = "The dashpots are all the damping, and `damping` adds none. Check their units, or use another `damping_model`."


def dashpot_remarks(structure: Structure) -> list[str]:
    """Say where a mode that holds 1% of the mass is nearly undamped, or the main one cannot vibrate."""
    assert structure.dashpots is not None
    if not abs(structure.dashpots).sum():
        return [f"every entry is zero, so the structure is undamped. {_CURE}"]
    loads = {axis: load for axis, load in structure.loads.items() if load.any()}
    if structure.sparse:  # Its modes are costly, and its deflections stand in for them.
        shapes = np.transpose([deflection(structure, load) for load in loads.values()])
        periods = np.array([swaying_period(structure, load) for load in loads.values()])
        rates = diagonal(shapes.T @ (structure.dashpots @ shapes)) / diagonal(shapes.T @ (structure.mass @ shapes))
        ratios = rates * periods / (4 * np.pi)
    else:
        modes = solve_modes(structure, Damping("dashpots"))
        shares = [modes.participation(load) ** 2 / structure.total_mass[axis] for axis, load in loads.items()]
        matter = np.max(shares, axis=0) > 0.01
        periods, ratios = 2 * np.pi / modes.frequency[matter], modes.damping[matter]
    for mode in np.flatnonzero(ratios < _LEAST_USUAL)[:1]:
        ratio = round(100 * ratios[mode], 9) + 0.0
        return [f"the mode of {periods[mode]:.3g} s is nearly undamped, at {ratio:.2g}% of critical. {_CURE}"]
    if len(ratios) and ratios[0] > 1:
        return [f"the mode of {periods[0]:.3g} s has {ratios[0]:.3g} times critical damping. {_CURE}"]
    return []


def check_massless_dashpots(structure: Structure) -> None:
    """A movement without inertia follows the others at once only if no dashpot holds it back."""
    assert structure.dashpots is not None
    basis = condensed_basis(structure.mass, structure.stiffness, structure.massless)
    forces = structure.dashpots @ basis
    balanced = structure.mass @ basis @ np.linalg.solve(basis.mT @ structure.mass @ basis, basis.mT @ forces)
    size = np.abs(structure.dashpots) @ np.abs(basis)
    if (np.abs(forces - balanced) > 1e-6 * (size + expand(size.max(axis=(-2, -1)), 2) * 1e-3)).any():
        raise SettingError(
            "damping_model",
            "dashpots act on a floor's twist that has no inertia, which modes cannot describe. "
            "Give every floor rotational inertia, or use another damping model.",
        )
