"""The eigenvalue and eigenvector derivatives that a `cov` study keeps."""

from dataclasses import replace

import numpy as np

from rsa_kernels._arrays import FloatArray, expand
from rsa_kernels.methods.every_mode import EveryMode
from rsa_kernels.structures.model import AXES, Labels, Structure
from rsa_kernels.studies.contract import Variable

LABELS: Labels = {"movement": list(AXES), "complex_part": ["real", "imaginary"]}
_SHAPE = ("mode", "storey", "movement")


def variables(structure: Structure) -> dict[str, Variable]:
    """Shapes are given at the floors. They mix metres and radians, and so have no one unit."""
    found = {
        "eigenvalue": Variable(("mode",), "rad2 s-2", "undamped eigenvalue"),
        "complex_eigenvalue": Variable(("mode", "complex_part"), "rad s-1", "damped eigenvalue"),
    }
    if structure.floors is not None:
        found["mode_shape"] = Variable(_SHAPE, "1", "mass-normalised mode shape in SI units")
        found["complex_mode_shape"] = Variable((*_SHAPE, "complex_part"), "1", "damped mode shape in SI units")
    for name, own in list(found.items()):
        found[name] = replace(own, family=name)
        found[f"{name}_rate"] = Variable(
            ("parameter", *own.dims), own.unit, f"d({own.description})/d ln(parameter)", name
        )
    return found


def values(structure: Structure, every: EveryMode) -> dict[str, FloatArray]:
    real, damped = every.real, every.damped
    found = {
        "eigenvalue": real.values,
        "eigenvalue_rate": np.moveaxis(real.value_rates, 0, -2),
        "complex_eigenvalue": _parts(damped.values),
        "complex_eigenvalue_rate": _parts(np.moveaxis(damped.value_rates, 0, -2)),
    }
    if structure.floors is None:
        return found
    for name, own in (("mode_shape", real), ("complex_mode_shape", damped)):
        for suffix, array in (("", own.shapes), ("_rate", np.moveaxis(own.shape_rates, 0, -3))):
            by_floor = array.mT.reshape(*array.shape[:-2], array.shape[-1], -1, len(AXES))
            found[name + suffix] = by_floor if own is real else _parts(by_floor)
    return found


def _parts(array: FloatArray) -> FloatArray:
    return expand(array).view(float)
