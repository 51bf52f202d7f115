"""The modes with which a structure on several supports is analysed."""

from dataclasses import replace

import numpy as np

from rsa_kernels._arrays import diagonal, diagonal_matrix
from rsa_kernels.dynamics.modes import Damping, Modes, damped, solve_modes, with_residual_modes
from rsa_kernels.errors import SettingError
from rsa_kernels.structures.model import Structure, Supports


def supports_of(structure: Structure) -> Supports:
    if structure.supports is None:
        raise SettingError(
            "structure",
            "it stands on one base. Use `bridge`, `shear_frame`, `opensees`, or `matrices` with `supports`.",
        )
    return structure.supports


def support_modes(structure: Structure, rule: Damping, count: int, *, residual: bool, founded: bool) -> Modes:
    """The first `count` modes, and `residual` vectors. If `founded`, the structure's dashpots add to the rule's."""
    modes, supports = solve_modes(structure, rule), supports_of(structure)
    rule, modes = rule.anchored(modes.frequency), modes.take(modes.first(count))
    soil = structure.dashpots if founded else None
    if residual:
        drags = [] if supports.dashpot_loads is None else [supports.dashpot_loads]
        if soil is not None:  # The footings' own velocities load the structure through their dashpots too.
            own = soil[:, np.flatnonzero(soil.diagonal())]
            drags.append(own.toarray() if structure.sparse else own)
        # A dashpot's load is weighed against the inertia at the first frequency.
        loads = np.hstack([supports.loads, *(drag / modes.frequency[0] for drag in drags)])
        modes = with_residual_modes(modes, structure, rule, loads)
    if soil is None:
        return modes
    added = damped(modes, structure, Damping("dashpots"))
    dashpots = added.damping_matrix + diagonal_matrix(2 * modes.damping * modes.frequency)
    return replace(added, dashpots=dashpots, damping=diagonal(dashpots) / (2 * modes.frequency))
