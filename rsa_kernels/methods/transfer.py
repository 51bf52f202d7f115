"""Frequency response of a shear building, floor by floor."""

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, expand
from rsa_kernels.dynamics.hysteresis import YieldingBuilding


def storey_drifts(building: YieldingBuilding, frequency: FloatArray, factor: ComplexArray) -> ComplexArray:
    """(storey, axis, component, frequency): drifts in x, y and twist per unit ground acceleration along x and y.

    `factor` is (storey, frame, frequency): each element's complex stiffness over its initial one.

    Barron and Ayala multiply transfer matrices from the ground up, which loses all accuracy in tall buildings at
    high frequency. The same relations in Riccati form are stable, at the same cost, linear in storeys: going down,
    each floor is given the impedance and the load of all that it carries; going up, the drifts follow.
    """
    storeys = len(building.stiffness)
    pairs = np.einsum("fa,fb->abf", building.geometry, building.geometry).reshape(9, -1)
    springs = real_times(pairs * building.stiffness[:, None], factor).reshape(storeys, 3, 3, -1)
    by_mass, dashpots = building.storey_damping
    if dashpots is None:
        return _solved_whole(building, frequency, springs)
    springs.imag += frequency * expand(dashpots)
    masses = np.einsum("asbs->sab", building.structure.mass.reshape(3, storeys, 3, storeys))
    loads = building.loads.reshape(3, storeys, 2)

    solved, carried = [], np.zeros((3, 5, len(frequency)), dtype=complex)
    for storey in reversed(range(storeys)):
        # Columns: the impedance of everything from this floor up, then its load for each component.
        carried[:, :3] += expand(masses[storey]) * (1j * by_mass * frequency - frequency**2)
        carried[:, 3:] -= expand(loads[:, storey])
        solved.append(_product(_inverse(carried[:, :3] + springs[storey]), carried))
        carried = _product(springs[storey], solved[-1])
    drifts, below = [], np.zeros((3, 2, len(frequency)), dtype=complex)
    for own in reversed(solved):
        drifts.append(own[:, 3:] - _product(own[:, :3], below))
        below = below + drifts[-1]
    return np.array(drifts)


def real_times(matrix: FloatArray, values: ComplexArray) -> ComplexArray:
    """A real matrix times complex (..., row, frequency) values, at a quarter of a complex product's work."""
    return (matrix @ np.ascontiguousarray(values, dtype=complex).view(float)).view(complex)


def _solved_whole(building: YieldingBuilding, frequency: FloatArray, springs: ComplexArray) -> ComplexArray:
    """Modal damping ties every floor to every other, so that no floor-by-floor form exists."""
    storeys, found = len(springs), []
    sums = np.kron(np.eye(3), np.tri(storeys))  # displacements from drifts
    mass, dashpots = (sums.T @ matrix @ sums for matrix in (building.structure.mass, building.dashpots))
    for part in np.array_split(np.arange(len(frequency)), 1 + len(frequency) * mass.size // 200_000):
        here = expand(frequency[part], 2)
        system = (1j * here * dashpots - here**2 * mass).reshape(-1, 3, storeys, 3, storeys)
        np.einsum("wasbs->sabw", system)[...] += springs[..., part]
        found.append(np.linalg.solve(system.reshape(-1, *mass.shape), -sums.T @ building.loads))
    return np.concatenate(found).reshape(-1, 3, storeys, 2).transpose(2, 1, 3, 0)


def _product(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    """Matrix product with frequency last, which is far faster than a stack of 3 × 3 products."""
    total = left[:, 0, None] * right[0]
    total += left[:, 1, None] * right[1]
    total += left[:, 2, None] * right[2]
    return total


def _inverse(matrix: ComplexArray) -> ComplexArray:
    """Of a symmetric (3, 3, frequency) matrix."""
    (a, b, c), (_, d, e), (_, _, f) = matrix
    xx, xy, xz, yy, yz, zz = d * f - e * e, c * e - b * f, b * e - c * d, a * f - c * c, b * c - a * e, a * d - b * b
    cofactors = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
    cofactors *= 1 / (a * xx + b * xy + c * xz)
    return cofactors
