"""Buildings, frames, bridges and matrices, as mass, stiffness and the rows that give responses. SI units."""

from rsa_kernels.structures.buildings import (
    storey_building,
    storey_frequency_for,
    uniform_building,
    with_storey_dashpots,
)
from rsa_kernels.structures.floors import responses
from rsa_kernels.structures.matrices import matrix_structure
from rsa_kernels.structures.model import Structure
from rsa_kernels.structures.on_supports import bridge, shear_frame

__all__ = [
    "Structure",
    "bridge",
    "matrix_structure",
    "responses",
    "shear_frame",
    "storey_building",
    "storey_frequency_for",
    "uniform_building",
    "with_storey_dashpots",
]
