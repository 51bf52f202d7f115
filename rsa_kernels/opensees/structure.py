"""From a script's matrices to the reduced model: loads, supports, responses, and proofs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.dynamics.modes import solve_modes
from rsa_kernels.errors import InputError, SettingError, placed
from rsa_kernels.opensees import doubts
from rsa_kernels.opensees.axes import upright
from rsa_kernels.opensees.diaphragms import Diaphragms, NoFloors
from rsa_kernels.opensees.responses import Named, named_response
from rsa_kernels.opensees.supports import Support, ground_movements, support_nodes
from rsa_kernels.opensees.system import System
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.reduction.reducing import on_floor_movements, reduced_model
from rsa_kernels.structures.model import Response, Responses, Structure

#: Tangents that differ from their transposes by more than this are remarked on, and by more than that refused.
_NEARLY_SYMMETRIC, _UNSYMMETRIC = 1e-3, 0.1
_BALANCE = "_balance"  # No response of the user's can have this name.


def opensees_model(
    system: System,
    vertical: str | None,
    responses: Sequence[Named],
    supports: Sequence[Support],
    apart: Sequence[str] | None,
    modes: int,
) -> ReducedModel:
    """`apart` are the directions in which supports move apart: empty for all, or None for uniform shaking.

    Under uniform shaking, a `vertical` axis changes places with z in the loads, as floors lie in x and y.
    """
    extract = system.extract
    plane = extract.dimensions < 3
    if plane and vertical == "z":
        raise SettingError("vertical", "a plane model has no z. Give x or y.")
    up = "xyz".index(vertical or ("y" if plane else "z"))
    facts: dict[str, Any] = {"dimensions": extract.dimensions, "vertical": "xyz"[up], "version": extract.version}
    facts |= {"moment": extract.moment, "steps": extract.steps, "nodes": len(extract.tags)}
    facts["has_diaphragms"] = bool(extract.diaphragms)
    factor, free = system.factor, system.free
    loads, total = _loads(system)
    structure = Structure(system.among_free(system.mass), system.among_free(system.stiffness), loads, total)
    if system.dashpots is not None:
        structure = replace(structure, dashpots=system.among_free(system.dashpots))
    remarks = doubts.on_the_run(extract) + (doubts.on_the_vertical(system) if not (plane or vertical) else [])
    try:
        floors = (diaphragms := Diaphragms(system, up)).floors()
        facts["retained"] = diaphragms.retained_tags
        remarks += doubts.on_the_floors(floors, diaphragms.inertias())
    except NoFloors as reason:
        floors, facts["no_floors"] = None, str(reason)
    static, found = None, Responses()
    for axis in set(apart or ()) - set(loads):
        raise InputError(f"the model has no mass that moves along {axis}. Shake it along {' or '.join(loads)}.")
    if apart is not None or supports:
        moving, static, found = ground_movements(system, supports, apart or list(loads), moved=apart is not None)
        structure = replace(structure, supports=moving)
    facts["supports"] = [[own.position, list(own.nodes)] for own in support_nodes(system, supports, list(loads))]
    for index, named in enumerate(responses):
        with placed("responses", index):
            found += Responses((named_response(system, named),))
    families = [_on_free(family, free, static) for family in found.families]
    if apart is None:
        families += [_base_shear(system, axis) for axis in loads]
        loads, total = ({upright(axis, vertical): own for axis, own in part.items()} for part in (loads, total))
        structure = replace(structure, loads=loads, total_mass=total, floors=floors)
    reported = Responses(tuple(families), found.labels)
    model = reduced_model(replace(structure, responses=reported + _balance(system)), modes, factor)
    return _proved(system, replace(model, facts=facts, remarks=(*model.remarks, *remarks)))


def _loads(system: System) -> tuple[dict[str, FloatArray], dict[str, Any]]:
    """By the model's own axes, those along which it has mass that can move."""
    mass, loads, total = system.mass, {}, {}
    if (negative := np.flatnonzero(mass.diagonal() < 0)).size:
        raise InputError(f"the mass is negative at {system.extract.name(system.dofs[negative[0]])}. Check its sign.")
    lumped_on_ground = system.fixed & (abs(mass[:, system.free]).sum(axis=1) == 0)
    for index, axis in enumerate("xyz"):
        whole = system.translation(index) * ~lumped_on_ground
        if (load := (mass @ whole)[system.free]) @ whole[system.free] > 0:
            loads[axis], total[axis] = load, float(whole @ (mass @ whole))
    if not loads:
        raise InputError(
            "the model has no mass that can move. Give it masses before its first `eigen`: loads are not masses."
        )
    real = [axis for axis in loads if total[axis] > 1e-6 * max(total.values())]  # The others have token masses.
    return {axis: loads[axis] for axis in real}, {axis: total[axis] for axis in real}


def _on_free(family: Response, free: IntArray, static: FloatArray | None) -> Response:
    pseudo_static = None
    if static is not None:
        pseudo_static = family.rows @ static
        pseudo_static[np.abs(pseudo_static) < 1e-10 * (np.abs(family.rows) @ np.abs(static))] = 0
    return replace(family, rows=family.rows[:, free], pseudo_static=pseudo_static)


def _base_shear(system: System, axis: str) -> Response:
    forces = (system.translation("xyz".index(axis)) * ~system.fixed) @ system.stiffness[:, system.free]
    return Response(f"base_shear_{axis}", (), forces[None], "N", f"base shear along {axis}", True, resultant=True)


def _balance(system: System) -> Responses:
    """For the proof: by axis, the sum of the reactions, and the inertia forces per unit ω² that they are to balance."""
    whole = np.array([system.translation(axis) for axis in range(3)])
    rows = (whole * system.fixed) @ system.stiffness, (whole * ~system.fixed) @ system.mass
    family = Response(_BALANCE, (_BALANCE,), np.vstack(rows)[:, system.free], "", "", True)
    return Responses((family,), {_BALANCE: list(range(6))})


def _proved(system: System, model: ReducedModel) -> ReducedModel:
    structure, remarks = model.structure, list(model.remarks)
    *families, balance = structure.responses.families
    modes = solve_modes(structure)
    reactions, inertia = np.split(balance.rows @ modes.shapes, 2)
    imbalance = float(np.abs(reactions / modes.frequency**2 + inertia).max() / np.abs(inertia).max())
    words = f"the reactions at its fixed nodes miss its inertia forces by {imbalance:.2%}"
    cure = "An element or constraint holds it to the ground without a fixed node, or a part is near-rigid."
    if imbalance > 0.01:
        raise InputError(f"{words}. {cure} Model that another way.")
    if system.asymmetry > _UNSYMMETRIC:
        raise InputError(
            f"its tangent stiffness is unsymmetric by {system.asymmetry:.0%}, so it has no real modes. "
            "Call `eigen` before the analysis that makes it so."
        )
    remarks += [f"{words}. {cure}"] * (imbalance > 1e-4)
    if system.asymmetry > _NEARLY_SYMMETRIC:
        remarks.append(f"its tangent stiffness is unsymmetric by {system.asymmetry:.1%}. The symmetric part is used.")
    if structure.dashpots is not None:
        _check_dashpots(system)
    held, count = {}, int(np.count_nonzero(system.among_free(system.mass).diagonal()))
    if count <= structure.size:  # It has all the modes.
        count = structure.reduced_modes
        captured = {axis: float((modes.participation(load) ** 2).sum()) for axis, load in structure.loads.items()}
        held = {axis: structure.total_mass[axis] - own for axis, own in captured.items()}
        if min(own / structure.total_mass[axis] for axis, own in held.items()) < -1e-3:
            raise InputError("its modes hold more mass than it has. Check its masses, and soften near-rigid parts.")
    consistent = abs(system.mass[system.fixed][:, system.free]).sum() > 0
    labels = {dim: own for dim, own in structure.responses.labels.items() if dim != _BALANCE}
    structure = replace(
        structure,
        responses=Responses(tuple(families), labels),
        support_mass=held if consistent else {},
    )
    proofs = model.proofs | {"base_reactions": imbalance}
    facts = model.facts | {"modes": count}
    return replace(model, structure=on_floor_movements(structure), proofs=proofs, remarks=tuple(remarks), facts=facts)


def _check_dashpots(system: System) -> None:
    dashpots, mass = system.among_free(system.dashpots), system.among_free(system.mass)
    if not dashpots.nnz and "power law" not in system.extract.events:
        raise SettingError(
            "damping_model",
            "the model has no damping matrix where it is taken. Call `rayleigh`, or add `Viscous` elements, before "
            "its first `eigen`; or use another damping model.",
        )
    if "power law" in system.extract.events:
        raise SettingError(
            "damping_model",
            "a `Viscous` material has an exponent other than 1, so its tangent at rest says nothing of its damping. "
            "Give it the exponent 1 and an equivalent coefficient, or use another damping model.",
        )
    trial = system.factor.solve(mass @ np.random.default_rng(0).standard_normal(mass.shape[0]))
    forces = np.abs(dashpots @ trial)
    if (loose := np.flatnonzero((mass.diagonal() == 0) & (forces > 1e-6 * forces.max()))).size:
        raise SettingError(
            "damping_model",
            f"a dashpot acts at {system.extract.name(system.dofs[system.free[loose[0]]])}, which has no mass and so "
            "is in no mode. Give it a small mass, or use another damping model.",
        )
