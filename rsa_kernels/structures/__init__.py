"""Buildings, frames, bridges and matrices, as mass, stiffness and the rows that give responses. SI units."""

from rsa_kernels.structures.buildings import (
    storey_building,
    storey_frequency_for,
    uniform_building,
    with_storey_dashpots,
)
from rsa_kernels.structures.floors import responses
from rsa_kernels.structures.long import bridge, shear_frame
from rsa_kernels.structures.matrices import matrix_structure
from rsa_kernels.structures.model import Structure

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
