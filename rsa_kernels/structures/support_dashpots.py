"""The load that dashpots put on a structure when its supports move at different velocities."""

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray, Matrix, expand, ratio

#: Forces that cancel to this share of their terms are the rounding of an exported matrix.
_ROUNDING = 1e-5


def support_dashpot_loads(
    dashpots: Matrix, mass: Matrix, static: FloatArray, fixed: IntArray, directions: FloatArray
) -> FloatArray | None:
    """(dof, support dof): the damping force per unit velocity of each support, or None if there is none.

    The matrices span the supports' degrees of freedom `fixed` too, and `static` is the displacement under a unit
    movement of each. Damping that resists a movement of the whole, as Rayleigh's mass term does, is tied to nothing
    in the model. It acts on the dynamic part alone, as it does on one support.
    """
    free = np.ones(len(static), dtype=bool)
    free[fixed] = False
    loads, size = dashpots @ static, abs(dashpots) @ np.abs(static)
    for axis in np.unique(directions):
        own = np.asarray(directions) == axis
        shapes, inertia = static[:, own], mass @ static[:, own]
        whole, forces, noise = shapes.sum(axis=1), loads[:, own], _ROUNDING * size[:, own].sum(axis=1)
        weight = inertia.sum(axis=1) * free
        by_mass = ratio((whole * free) @ forces.sum(axis=1), whole @ weight, 0.0)
        if (np.abs(forces.sum(axis=1) - by_mass * weight) <= noise)[free].all():
            forces = forces - by_mass * inertia
        elif not abs(dashpots[fixed]).sum():  # The damping matrix of the structure on fixed supports.
            forces = 0 * forces
        shares = np.where(expand(np.abs(whole) > 0.5), ratio(shapes, expand(whole), 0.0), 1 / own.sum())
        loads[:, own] = forces - expand(forces.sum(axis=1)) * shares
    loads[fixed] = 0
    return loads if (np.abs(loads) > _ROUNDING * size.sum(axis=1, keepdims=True)).any() else None
