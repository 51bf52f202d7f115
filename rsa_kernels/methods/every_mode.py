"""All of a structure's real and complex modes, and their derivatives, from those that its shaking excites."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, join
from rsa_kernels.dynamics.modes import Modes, damped, eigenpairs
from rsa_kernels.methods.eigen_derivatives import EigenDerivatives, pole_derivatives, real_eigen_derivatives
from rsa_kernels.methods.variation import System, Variation
from rsa_kernels.structures.buildings import floors_of
from rsa_kernels.structures.model import Response, Responses


@dataclass(frozen=True)
class EveryMode:
    """Rates are for factors on the whole structure, with the sources along their first axis."""

    variation: Variation
    change: System
    real: EigenDerivatives
    damped: EigenDerivatives


def every_mode(excited: Variation, sources: Sequence[str]) -> EveryMode:
    """The modes across the shaking are a problem apart, so the costly damped one is not solved again with them."""
    modes, poles, shapes = excited.modes, excited.complex_modes.poles, excited.complex_modes.displacements
    if modes.idle.size:
        modes, poles, shapes = _joined(excited, replace(excited, modes=_idle_modes(excited)))
    nothing = Response("", (), np.empty((0, excited.structure.size)), "", "", False)
    whole = replace(excited, modes=modes, responses=Responses((nothing,)), per_storey=False)
    change = whole.rates(sources)
    return EveryMode(
        whole,
        change,
        real_eigen_derivatives(modes.frequency, change.mass, change.stiffness),
        pole_derivatives(poles, shapes, modes.damping_matrix, change.mass, change.damping, change.stiffness),
    )


def _idle_modes(excited: Variation) -> Modes:
    structure = excited.structure
    own = floors_of(structure).dofs[next(axis for axis in structure.uncoupled if axis != excited.direction)]
    values, vectors = eigenpairs(*(matrix[..., own[:, None], own] for matrix in (structure.mass, structure.stiffness)))
    shapes = np.zeros((*vectors.shape[:-2], structure.size, len(own)))
    shapes[..., own, :] = vectors
    return damped(Modes(np.sqrt(values), shapes, 0 * values, None, excited.modes.frequency), structure, excited.damping)


def _joined(first: Variation, second: Variation) -> tuple[Modes, ComplexArray, ComplexArray]:
    """The modes in ascending order, the poles, and their (..., mode, pole) shapes."""
    one, other = first.modes, second.modes
    order = np.argsort(join([one.frequency, other.frequency]), axis=-1, kind="stable")

    def ascending(array: FloatArray, axis: int = -1, matrix: bool = True) -> FloatArray:
        places = np.expand_dims(order, -3 - axis) if matrix else order
        axes = max(array.ndim, places.ndim)
        return np.take_along_axis(np.array(array, copy=None, ndmin=axes), np.array(places, ndmin=axes), axis)

    frequency, damping = (
        ascending(join([getattr(one, name), getattr(other, name)]), matrix=False) for name in ("frequency", "damping")
    )
    dashpots = None if one.dashpots is None else ascending(ascending(_blocks(one.dashpots, other.damping_matrix)), -2)
    damped_modes = first.complex_modes, second.complex_modes
    return (
        Modes(frequency, ascending(join([one.shapes, other.shapes])), damping, dashpots),
        join([own.poles for own in damped_modes]),
        ascending(_blocks(*(own.displacements for own in damped_modes)), -2),
    )


def _blocks(first: FloatArray, second: FloatArray) -> FloatArray:
    (rows, columns), batch = first.shape[-2:], np.broadcast_shapes(first.shape[:-2], second.shape[:-2])
    both = np.zeros((*batch, rows + second.shape[-2], columns + second.shape[-1]), first.dtype)
    both[..., :rows, :columns], both[..., rows:, columns:] = first, second
    return both
