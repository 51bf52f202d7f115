"""Reducing a large model to a basis on which every kind can work, and proving the result."""

from dataclasses import replace
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray, expand, project, ratio, without_rounding
from rsa_kernels.dynamics.combination import combine, cqc_correlation
from rsa_kernels.dynamics.modes import solve_modes
from rsa_kernels.errors import InputError
from rsa_kernels.reduction.basis import Basis
from rsa_kernels.reduction.model import ReducedModel
from rsa_kernels.structures.factors import DENSE_LIMIT, SPARSE_MODES, sparse_factor
from rsa_kernels.structures.floors import (
    floor_forces,
    floor_masses,
    floor_movements,
    responses,
    shift_mass,
    width_across,
)
from rsa_kernels.structures.model import AXES, FloorRows, Structure

#: The most by which the basis may miss the full model without a warning.
TOLERANCE = 1e-3
_SPARE_MODES = 10  # A shifted mass may bring these among the modes that are used.
_MAX_ENTRIES = 1.5e7
_MAX_STATIC_ROUNDS = 4
_TRIAL_SHIFT = 0.1  # of the plan: twice what codes ask
#: 1/ω² over the first mode's. Below the first, rounding hides a mode; below the second, token masses make them.
_MASSLESS, _TOKEN = 1e-13, 1e-8


def reduced_model(whole: Structure, modes: int = SPARSE_MODES, factor: Any = None) -> ReducedModel:
    """A sparse structure on a basis: all its modes if it has few, or else `modes` of them. `factor` is that of K."""
    basis, massed = Basis.empty(factor or sparse_factor(whole.stiffness)), np.flatnonzero(whole.mass.diagonal())
    at_floors = np.vstack([floor_movements(whole, a) for a in AXES]).T if whole.floors else np.zeros((whole.size, 0))
    complete = len(massed) <= 2 * modes or (len(massed) <= DENSE_LIMIT and len(massed) * whole.size <= _MAX_ENTRIES)
    if complete:
        units = np.zeros((whole.size, len(massed)))
        units[massed, np.arange(len(massed))] = 1
        basis, modes = basis.with_loads(units), len(massed)
    else:
        basis = basis.with_modes(whole.mass, whole.stiffness, modes + _SPARE_MODES)
    supports = (
        [own for own in (whole.supports.loads, whole.supports.dashpot_loads) if own is not None]
        if whole.supports
        else []
    )
    basis = basis.with_loads(np.column_stack([*whole.loads.values(), *supports]))
    earlier, basis = basis.size, basis.with_loads(at_floors)
    (structure, shapes), miss = _on_basis(whole, basis, modes), 0.0
    for _ in range(_MAX_STATIC_ROUNDS if whole.floors and not complete else 0):
        # A shifted mode is the floors' static vectors plus a series in their own inertia. Each round adds a term.
        earlier, basis = basis.size, basis.with_loads(whole.mass @ basis.shapes[:, earlier:])
        finer = _on_basis(whole, basis, modes)
        miss = _difference(structure, finer[0])
        if miss < TOLERANCE / 10:
            break
        structure, shapes = finer
    structure = replace(
        structure, max_modes=structure.reduced_modes if complete else min(SPARSE_MODES, structure.reduced_modes)
    )
    proofs = {"orthogonality": _orthogonality(whole, structure, shapes), "shifted_miss": miss}
    remarks = [f"with its masses moved, the reduced model may miss the full one by {miss:.2%}. Raise `max_modes`."] * (
        miss > TOLERANCE
    )
    if proofs["orthogonality"] > 100 * TOLERANCE:
        raise InputError("rounding spoils its modes. Soften its near-rigid parts, or make them constraints.")
    if proofs["orthogonality"] > TOLERANCE:
        remarks.append(
            f"its modes are orthogonal to {proofs['orthogonality']:.2%} only, and results may be as far off. "
            "Soften its near-rigid parts, or make them constraints."
        )
    return ReducedModel(structure, whole.size, proofs, tuple(remarks))


def _on_basis(whole: Structure, basis: Basis, modes: int) -> tuple[Structure, FloatArray]:
    flexibility, shapes = basis.modal(whole.mass)
    if flexibility[-1] < -1e-7 * flexibility[0]:
        raise InputError("the mass matrix is not positive definite. Check its coupling terms and inertias.")
    flexibility = np.where(flexibility > _MASSLESS * flexibility[0], flexibility, 0.0)

    def rows(own: FloatArray) -> FloatArray:
        """What symmetry makes zero is to be zero, and not rounding whose errors would be reported."""
        found = own @ shapes
        return np.where(np.abs(found) > 1e-11 * np.abs(found).max(axis=-1, keepdims=True, initial=0), found, 0.0)

    floors, supports = whole.floors, whole.supports
    if floors:
        movement, force = (np.array([part(whole, axis) for axis in AXES]) for part in (floor_movements, floor_forces))
        mass = np.array([floor_masses(whole, axis) for axis in "xy"])
        moment = None if not floors.rows or floors.rows.moment is None else floors.rows.moment @ shapes
        inertia = floors.rows.inertia if floors.rows else floor_masses(whole, "rotation")
        on_basis = FloorRows(rows(movement), mass, rows(force), moment=moment, inertia=inertia)
        floors = replace(floors, dofs={}, rows=on_basis)
    if supports:
        by_dashpots = None if supports.dashpot_loads is None else rows(supports.dashpot_loads.T).T
        supports = replace(supports, loads=rows(supports.loads.T).T, dashpot_loads=by_dashpots)
    structure = replace(
        whole,
        mass=np.diag(flexibility),
        stiffness=np.eye(basis.size),
        loads={axis: rows(load) for axis, load in whole.loads.items()},
        dashpots=None if whole.dashpots is None else project(whole.dashpots, shapes),
        floors=floors,
        supports=supports,
        responses=replace(
            whole.responses, families=tuple(replace(f, rows=rows(f.rows)) for f in whole.responses.families)
        ),
    )
    count = _true_modes(structure, modes)
    return replace(structure, reduced_modes=count, max_modes=count), shapes


def _true_modes(structure: Structure, most: int) -> int:
    """Scripts give token masses such as 1e-9 to please an eigensolver. Their modes, far above all others, are none."""
    flexibility = np.diagonal(structure.mass)
    shares = np.max(
        [ratio(load**2, flexibility, 0.0) / structure.total_mass[a] for a, load in structure.loads.items()], 0
    )
    matters = (flexibility > _TOKEN * flexibility[0]) | (np.cumsum(shares[::-1])[::-1] > 1e-6)
    return min(most, int(matters.sum()))


def _orthogonality(whole: Structure, structure: Structure, shapes: FloatArray) -> float:
    """The largest departure of ΦᵀMΦ and ΦᵀKΦ/ω² from the identity, with the full matrices, over the first modes."""
    count = min(structure.reduced_modes, SPARSE_MODES)
    first, unit = shapes[:, :count], np.diagonal(structure.mass)[:count] ** -0.5
    products = project(whole.stiffness, first), project(whole.mass, first * unit)
    return float(np.abs(np.array(products) - np.eye(count)).max())


def _difference(coarse: Structure, fine: Structure) -> float:
    """How far two bases disagree on any response under a flat spectrum, once the floors' masses are moved.

    Rows without a unit serve proofs, and do not count.
    """
    worst = 0.0
    for direction in sorted(set(coarse.loads) & {"x", "y"}):
        for shift in (-_TRIAL_SHIFT, _TRIAL_SHIFT):
            peaks = []
            for structure in (coarse, fine):
                shifted = shift_mass(structure, direction, shift * width_across(structure, direction))
                modes, found = solve_modes(shifted), responses(structure, direction)
                amplitudes = modes.participation(shifted.loads[direction]) / modes.frequency**2
                correlation = cqc_correlation(modes.frequency, modes.damping)
                peaks.append(found.split(combine(found.rows @ modes.shapes * amplitudes, correlation)))
            units = {family.name: family.unit for family in found.families if family.unit}
            for name, unit in units.items():
                peak, largest = peaks[1][name], max(peaks[1][other].max() for other in units if units[other] == unit)
                # What symmetry keeps out is nothing but rounding, so it is measured against others of its unit.
                scale = np.maximum(peak, max(0.01 * peak.max(), 1e-3 * largest))
                worst = max(worst, float(ratio(np.abs(peaks[0][name] - peak), scale, 0.0).max()))
    return worst


def on_floor_movements(structure: Structure) -> Structure:
    """A reduced model that is nothing but floors with inertia, on their movements; any other unchanged.

    What is defined by the terms of K, such as a varying eccentricity, needs that form.
    """
    floors = structure.floors
    if not (floors and floors.rows) or not structure.size == structure.reduced_modes == 3 * len(floors.plan):
        return structure
    movement = floors.rows.movement.reshape(structure.size, structure.size)
    lengths = np.linalg.norm(movement, axis=1)
    if not lengths.all() or np.linalg.cond(movement / expand(lengths)) > 1e5:
        return structure
    change, supports = np.linalg.inv(movement), structure.supports
    if supports:
        by_dashpots = None if supports.dashpot_loads is None else change.T @ supports.dashpot_loads
        supports = replace(supports, loads=change.T @ supports.loads, dashpot_loads=by_dashpots)
    dofs = dict(zip(AXES, np.arange(structure.size).reshape(3, -1)))
    families = tuple(replace(family, rows=family.rows @ change) for family in structure.responses.families)
    return replace(
        structure,
        mass=without_rounding(project(structure.mass, change)),
        stiffness=without_rounding(change.T @ change),
        loads={axis: load @ change for axis, load in structure.loads.items()},
        dashpots=None if structure.dashpots is None else project(structure.dashpots, change),
        floors=replace(floors, dofs=dofs, rows=None),
        supports=supports,
        responses=replace(structure.responses, families=families),
        reduced_modes=0,
    )
