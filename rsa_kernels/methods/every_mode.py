"""All of a structure's real and complex modes, and their derivatives, from those that its shaking excites."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray, IntArray, diagonal, expand, join, picked, times
from rsa_kernels.dynamics.complex_modes import ComplexModes
from rsa_kernels.dynamics.modes import Modes, damped, eigenpairs
from rsa_kernels.dynamics.repeated_modes import REPEATED, repeated
from rsa_kernels.methods.eigen_derivatives import (
    EigenDerivatives,
    ascending,
    leading_sign,
    pole_derivatives,
    real_eigen_derivatives,
)
from rsa_kernels.methods.variation import Variation
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.floors import floor_movements
from rsa_kernels.structures.model import AXES, Response, Responses, Structure


@dataclass(frozen=True)
class EveryMode:
    """Rates are for factors on the whole structure, with the sources along their first axis.

    Shapes are the floors' movements, by storey and then by axis. A structure without floors has one of zero.
    """

    real: EigenDerivatives
    damped: EigenDerivatives
    decay: FloatArray  # (..., mode): βω of the real modes
    decay_rates: FloatArray
    participation: FloatArray  # NaN for a repeated frequency
    participation_rates: FloatArray


def every_mode(excited: Variation, sources: Sequence[str]) -> EveryMode:
    """The modes across the shaking are a problem apart, which no source couples to the others.

    `stiffness` must be among the sources if `mass` is.
    """
    nothing = Responses((Response("", (), np.empty((0, excited.structure.size)), "", "", False),))
    whole, rows = replace(excited, responses=nothing, per_storey=False), _floor_rows(excited.structure)
    every = _of_group(whole if excited.per_storey else excited, excited.complex_modes, sources, rows)
    if excited.modes.idle.size:
        idle = replace(whole, modes=_idle_modes(excited))
        every = _joined(every, _of_group(idle, idle.complex_modes, sources, rows))
    return replace(every, damped=_with_mass(every.damped, sources))


def _with_mass(damped: EigenDerivatives, sources: Sequence[str]) -> EigenDerivatives:
    """Scaling M is scaling K and stretching time alike: the shapes have the same rates, and a pole's is less by p."""
    solved = [source for source in sources if source != "mass"]
    places = [solved.index(source if source in solved else "stiffness") for source in sources]
    value_rates = damped.value_rates[places]
    value_rates[[source == "mass" for source in sources]] -= damped.values
    return replace(damped, value_rates=value_rates, shape_rates=damped.shape_rates.mT[places].mT)


def _floor_rows(structure: Structure) -> FloatArray:
    if (floors := structure.floors) is None:
        return np.zeros((1, structure.size))
    still = np.zeros((len(floors.plan), structure.size))
    rows = [floor_movements(structure, axis) if axis in floors.axes else still for axis in AXES]
    return np.stack(rows, 1).reshape(-1, structure.size)


def _of_group(variation: Variation, complex_modes: ComplexModes, sources: Sequence[str], rows: FloatArray) -> EveryMode:
    modes, change = variation.modes, variation.rates(sources)
    real, basis = real_eigen_derivatives(modes.frequency, change.mass, change.stiffness), rows @ modes.shapes
    dashpots, sign, shared = modes.damping_matrix, leading_sign(basis), repeated(modes.frequency).any(axis=-1)
    own = [place for place, source in enumerate(sources) if source != "mass"]
    return EveryMode(
        replace(
            real, shapes=basis * sign, shape_rates=((real.shape_rates * sign).mT @ np.ascontiguousarray(basis.mT)).mT
        ),
        pole_derivatives(complex_modes, dashpots, change.mass[own], change.damping[own], change.stiffness[own], basis),
        diagonal(dashpots) / 2,
        diagonal(change.damping) / 2 + np.einsum("...jm,...jm->...m", dashpots, real.shape_rates),
        np.where(shared, np.nan, variation.participation),
        times(real.shape_rates.mT, variation.participation) + change.participation,
    )


def _idle_modes(excited: Variation) -> Modes:
    structure = excited.structure
    own = floors_of(structure).dofs[next(axis for axis in structure.uncoupled if axis != excited.direction)]
    values, vectors = eigenpairs(*(matrix[..., own[:, None], own] for matrix in (structure.mass, structure.stiffness)))
    shapes = np.zeros((*vectors.shape[:-2], structure.size, len(own)))
    shapes[..., own, :] = vectors
    return damped(Modes(np.sqrt(values), shapes, 0 * values, None, excited.modes.frequency), structure, excited.damping)


def _joined(one: EveryMode, other: EveryMode) -> EveryMode:
    """In ascending order. A mode that shares its eigenvalue with one of the other group loses its derivatives."""
    real, order, shared = _merged(one.real, other.real, np.sqrt(join([one.real.values, other.real.values])))
    damped_modes, _, same_pole = _merged(one.damped, other.damped, join([one.damped.values, other.damped.values]))
    decay, *by_shape = (
        picked(join([getattr(one, name), getattr(other, name)]), order)
        for name in ("decay", "decay_rates", "participation", "participation_rates")
    )
    if shared.any():  # An eigenvalue keeps its rate while the change does not split it.
        gaps = np.abs(expand(real.value_rates) - real.value_rates[..., None, :])
        split = (shared & (gaps > REPEATED * expand(real.values))).any(axis=-1)
        real = replace(real, value_rates=np.where(split, np.nan, real.value_rates))
    if same_pole.any():
        defined = np.where(same_pole.any(axis=-1), np.nan, 1)
        shapes = damped_modes.shapes * defined[..., None, :]
        damped_modes = replace(damped_modes, value_rates=damped_modes.value_rates * defined, shapes=shapes)
    return EveryMode(real, damped_modes, decay, *(np.where(shared.any(axis=-1), np.nan, own) for own in by_shape))


def _merged(
    one: EigenDerivatives, other: EigenDerivatives, roots: FloatArray
) -> tuple[EigenDerivatives, IntArray, BoolArray]:
    """Both by the rising magnitude of their `roots`; that order; and which pairs of modes share a root."""
    order = ascending(roots)
    values, value_rates = (picked(join([getattr(one, n), getattr(other, n)]), order) for n in ("values", "value_rates"))
    shapes, rates = (
        picked(join([getattr(one, n).mT, getattr(other, n).mT], -2), order, 1) for n in ("shapes", "shape_rates")
    )
    shared = repeated(picked(roots, order))
    rates[np.broadcast_to(shared.any(axis=-1), rates.shape[:-1])] *= np.nan
    return EigenDerivatives(values, value_rates, shapes.mT, rates.mT), order, shared
