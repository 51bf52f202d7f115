"""What no real structure has, and a slip of units gives. These are remarks, since a textbook's model may have it."""

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.structures.factors import sparse_factor
from rsa_kernels.structures.floors import floor_masses
from rsa_kernels.structures.model import Floors, Structure

_UNITS = "Check the units: a number without one is SI (kg, N, m)."
#: Heavier than the largest dam.
_MOST_MASS = 1e11


def implausible(structure: Structure, *, period_stated: bool = False) -> list[str]:
    """Remarks on one structure, for the cost of a static solution. A period that the user chose has wider limits."""
    floors, found = structure.floors, []
    shortest, longest = (1e-3, 60.0) if period_stated else (0.02, 20.0)
    if floors and not period_stated and (height := floors.height.sum()) < 1000:
        shortest, longest = max(shortest, 0.0015 * height), min(longest, max(8.0, 0.5 * height))
    periods = {axis: swaying_period(structure, load) for axis, load in structure.loads.items() if load.any()}
    sway = max([period for axis, period in periods.items() if axis != "z"] or periods.values(), default=1.0)
    textbook = all(0.1 <= mass <= 100 for mass in structure.total_mass.values())
    if sway < shortest or (sway > longest and not textbook):
        words = "too stiff" if sway < shortest else "too soft"
        found.append(f"its longest period is about {sway:.2g} s, so it is {words} for its mass")
    if (mass := max(map(float, structure.total_mass.values()), default=0.0)) > _MOST_MASS:
        found.append(f"its mass is {mass / 1000:.3g} t, which no structure has (is a penalty number left in M?)")
    if floors:
        found += _dimensions(floors)
        if "rotation" in floors.axes and not textbook:
            found += _floor_masses(structure, floors) + ([] if period_stated else _twist(structure, floors))
    return [f"the structure is hardly physical: {remark}. {_UNITS}" for remark in found]


def deflection(structure: Structure, load: FloatArray) -> FloatArray:
    stiffness = structure.stiffness
    return sparse_factor(stiffness).solve(load) if structure.sparse else np.linalg.solve(stiffness, load)


def swaying_period(structure: Structure, load: FloatArray) -> float:
    """Rayleigh's estimate in seconds, from the deflection under the load."""
    shape = deflection(structure, load)
    return float(2 * np.pi * np.sqrt(shape @ (structure.mass @ shape) / (shape @ load)))


def _dimensions(floors: Floors) -> list[str]:
    found = [f"a storey is {own:,.4g} m high" for own in floors.height[(floors.height > 100) | (floors.height < 0.05)]]
    return found[:1] + [f"a floor is {floors.plan.max():,.0f} m wide"] * bool(floors.plan.max() > 1500)


def _floor_masses(structure: Structure, floors: Floors) -> list[str]:
    """Judged on the whole, since a light canopy or a dummy floor is no fault."""
    mass, area = floor_masses(structure, "y"), floors.plan.prod(axis=1)
    if not floors.carry_all_mass or area.max() < 25 or 20 < (load := mass.sum() / area.sum()) < 1e5:
        return []
    return [f"its floors weigh {load:.2g} kg/m², where about 1,000 is usual"]


def _twist(structure: Structure, floors: Floors) -> list[str]:
    if floors.rows or not (inertia := structure.mass.diagonal()[floors.dofs["rotation"]]).all():
        return []
    slabs = floor_masses(structure, "y") @ (floors.plan**2).sum(axis=1) / 12
    if slabs > 0 and not 0.1 < (ratio := np.sqrt(inertia.sum() / slabs)) < 5:
        return [f"its floors' radius of gyration is {ratio:.2g} times that of a slab of their plan"]
    period = swaying_period(structure, np.bincount(floors.dofs["rotation"], inertia, structure.size))
    springs = structure.stiffness.diagonal()
    lateral = min(springs[floors.dofs[axis]].sum() for axis in "xy")
    if springs[floors.dofs["rotation"]].sum() / inertia.sum() < 0.01 * lateral / floor_masses(structure, "y").sum():
        return [f"it has almost no stiffness in twist, where its period is about {period:.2g} s"]
    return []
