"""The reduced model of a building that is known by its floors and modes."""

import numpy as np

from rsa_kernels._arrays import FloatArray, expand, ratio
from rsa_kernels.errors import InputError, SettingError
from rsa_kernels.modal_tables.contents import Contents
from rsa_kernels.modal_tables.proof import DIGITS, Proved, mass_ratios
from rsa_kernels.modal_tables.rounding import response_errors
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.structures.model import FloorRows, Floors, Structure

#: Masses are moved without a warning in modes that hold these shares of the mass and of the inertia in twist,
_LEAST_SHARES = np.array([0.9, 0.85])
#: if about four modes move in each of the two ways, or they hold nearly all.
_LEAST_COUNT, _NEARLY_ALL = 3.5, 0.97
#: The frequency given to the mass that the modes leave out, over the last mode's.
_RIGID = 100.0
#: Errors from the shapes' digits: one that gets a remark, one that gets a warning, and one in shear that is refused.
_REMARKED, _WARNED, _USELESS = 0.02, 0.05, 0.25


def tabled_model(
    contents: Contents, proof: Proved, plan: FloatArray, middle: FloatArray | None, base: float | None
) -> ReducedModel:
    """Its coordinates are the modes at unit strain energy, and a floor's force in a mode is its inertia, ω²·m·φ."""
    order = np.argsort(-contents.period, kind="stable")
    frequency, mass = 2 * np.pi / contents.period[order], contents.mass
    rest = _remainder(mass, proof.shapes)
    frequency = np.r_[frequency, np.full(rest.shape[-1], _RIGID * frequency[-1])]
    movement = np.concatenate([proof.shapes[..., order], rest], axis=-1) / frequency
    height, remarks = _heights(contents, base)
    rounding = response_errors(mass, contents.period, plan, proof.shapes, proof.others)
    shaken = {axis: i for i, axis in enumerate("xy") if mass[i].any() and proof.shapes[i].any()}
    rows = FloorRows(movement, mass[:2], expand(mass) * movement * frequency**2)
    structure = Structure(
        mass=np.diag(frequency**-2),
        stiffness=np.eye(len(frequency)),
        loads={axis: mass[i] @ movement[i] for axis, i in shaken.items()},
        total_mass={axis: float(mass[i].sum()) for axis, i in shaken.items()},
        floors=Floors({}, height, plan, centre=contents.centre, middle=middle, names=contents.names, rows=rows),
        max_modes=len(order),
        reduced_modes=len(order),
        coarse=max(rounding.values()) > _WARNED,
    )
    too_few = {axis: _too_few(contents, proof.shapes, axis) for axis in shaken}
    facts = {"twists": bool(proof.shapes[2].any()), "too_few": too_few}
    remarks = [*contents.remarks, *proof.remarks, *_rounding_remarks(rounding), *remarks]
    remarks += _plan_remarks(contents, plan, middle)
    return ReducedModel(structure, int(np.count_nonzero(mass)), proof.proofs, tuple(remarks), facts)


def _remainder(mass: FloatArray, shapes: FloatArray) -> FloatArray:
    """(axis, floor, vector): what the modes leave of a uniform movement along each axis, at unit modal mass.

    Its stiffness is not known, so it is taken as rigid: it carries the missing mass's forces, and does not move.
    """
    total = mass.sum(axis=1)
    uniform = np.diag(ratio(1.0, np.sqrt(total), 0.0))[:, None, :] * np.ones((1, mass.shape[1], 1))
    held = np.einsum("af,afm,afv->mv", mass, shapes, uniform)
    shares, mixes = np.linalg.eigh(np.diag(total > 0) - held.T @ held)
    left = shares > 1e-8
    return (uniform - shapes @ held) @ (mixes[:, left] / np.sqrt(shares[left]))


def _too_few(contents: Contents, shapes: FloatArray, axis: str) -> str:
    """Why the modes cannot be trusted to describe the building with its masses moved; empty if they can."""
    mass = contents.mass[:2].max(axis=0)
    if mass[contents.mass[2] == 0].sum() > 0.01 * mass.sum():
        return "floors without rotational inertia have no twisting modes, so their response to a torque is not known"
    ways = ["xy".index(axis), 2]
    shares = mass_ratios(contents, shapes).sum(axis=1)[ways]
    counts = np.einsum("af,afm->a", contents.mass, shapes**2)[ways]
    if ((shares >= _NEARLY_ALL) | ((shares >= _LEAST_SHARES) & (counts >= _LEAST_COUNT))).all():
        return ""
    return (
        f"about {counts[0]:.0f} move along {axis}, with {shares[0]:.0%} of the mass, and {counts[1]:.0f} twist, "
        f"with {shares[1]:.0%} of the inertia"
    )


def _rounding_remarks(errors: dict[str, float]) -> list[str]:
    spoilt = sorted((name for name in errors if errors[name] > _REMARKED), key=lambda name: -errors[name])
    sizes = ", ".join(f"{name} by {f'{errors[name]:.0%}' if errors[name] < 1 else 'over 100%'}" for name in spoilt)
    words = f"its shapes have so few digits that results may be off: {sizes} of their largest values."
    if errors["storey shears"] > _USELESS:
        raise InputError(f"{words} {DIGITS}")
    return [f"{words} {DIGITS}"] * bool(spoilt)


def _heights(contents: Contents, base: float | None) -> tuple[FloatArray, list[str]]:
    names, elevation = contents.names, contents.elevation
    for floor in np.flatnonzero(np.diff(elevation) <= 0)[:1]:
        raise InputError(
            f"'{names[floor]}' and '{names[floor + 1]}' are both at {elevation[floor]:g} m. Drifts and storey forces "
            "need one rigid floor at each level. Analyse each tower in a model of its own."
        )
    known = contents.base if base is None else base
    height = np.diff(elevation, prepend=known or 0.0)
    others = height[1:].max() if len(height) > 1 else 5.0
    found = f"'{names[0]}' is at {elevation[0]:g} m, and the base is taken at {known or 0:g} m"
    if height[0] <= 0 or (known is None and height[0] > 4 * others):
        raise SettingError("base_elevation", f"{found}. Give the elevation of the base, below that floor.")
    odd = known is None and len(height) > 1 and not 0.6 * height[1:].min() < height[0] < 2 * others
    return height, [f"{found}. If it is elsewhere, give `base_elevation`."] * bool(odd)


def _plan_remarks(contents: Contents, plan: FloatArray, middle: FloatArray | None) -> list[str]:
    """The plan is the user's word, and only the inertias and the centres can speak against it."""
    if middle is not None:
        for floor in np.flatnonzero((np.abs(contents.centre - middle) > plan / 2).any(axis=1))[:1]:
            x, y = contents.centre[floor]
            raise SettingError(
                "plan_middle",
                f"the centre of mass of '{contents.names[floor]}', at ({x:g}, {y:g}) m, is then outside its plan. "
                "Give the middle in the model's coordinates.",
            )
    mass, inertia = contents.mass[:2].max(axis=0), contents.mass[2]
    own = (inertia > 0) & (mass > 0) & plan.all(axis=1)
    radii = np.sqrt(inertia[own] / mass[own] / ((plan[own] ** 2).sum(axis=1) / 12))
    odd = [(name, r) for name, r in zip(np.array(contents.names)[own], radii) if not 0.6 < r < 1.6]
    return [
        f"the radius of gyration of '{name}' is {radius:.2g} times that of a slab of its plan"
        f"{f', and {len(odd) - 1} more floors are as far off' * (len(odd) > 1)}. Check `plan`, which runs from the "
        "lowest floor up, and the inertia's unit."
        for name, radius in odd[:1]
    ]
