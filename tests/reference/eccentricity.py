"""The kind `icqc`, with a Lyapunov solver in place of the closed form."""

import numpy as np
from scipy.linalg import eigh, eigvalsh, solve_continuous_lyapunov

from reference import ground
from reference.modal import both_ways, cqc_coefficient, directions, root_of_sum, table, white_noise_covariance
from reference.structures import Building, damping_matrix, flat, modes_of, unflat


class Shifts:
    """A building shaken along one axis, whose masses may move across it."""

    def __init__(self, study, building, rows, axis):
        self.study, self.building, self.rows, self.axis = study, building, rows, axis
        self.influence, self.stiffness = building.influence(axis), building.stiffness
        across = 1 - "xy".index(axis)
        self.distance = study["accidental_eccentricity"] * building.plan[across]
        self.mass = building.mass()
        self.shifted = [building.mass(sign * self.distance * np.eye(2)[across]) for sign in (1, -1)]
        self.modes = self._modes(self.mass)

    def _modes(self, mass):
        return modes_of(mass, damping_matrix(self.building, mass, self.stiffness), self.stiffness)

    def _ordinate(self, mode):
        return ground.displacement(self.study, self.study["motion"], mode, self.axis)

    def _cqc(self, rows, modes, load):
        terms = np.transpose([rows @ mode.moved_by(load) * self._ordinate(mode) for mode in modes])
        return root_of_sum(terms, table(cqc_coefficient, modes))

    def nominal(self):
        return self._cqc(self.rows, self.modes, self.mass @ self.influence)

    def exact(self):
        return np.max([self._cqc(self.rows, self._modes(m), m @ self.influence) for m in self.shifted], axis=0)

    def _last_counted(self):
        """A mode counts towards `modes` if a tenth of its kinetic energy is along the shaking or in twist."""
        weights = np.diag(self.mass) * (self.influence + np.tile([0, 0, 1], self.building.storeys))
        counted = [
            mode.frequency
            for mode in modes_of(self.mass, self.mass, self.stiffness)  # grouped by frequency alone
            for share in np.linalg.eigvalsh(mode.shapes.T * weights @ mode.shapes)
            if share >= 0.1
        ]
        return counted[self.study["modes"] - 1] if self.study["modes"] <= len(counted) else np.inf

    def subspace(self):
        squares, shapes = eigh(self.stiffness, self.mass)
        kept = np.sqrt(squares) <= 1.001 * self._last_counted()
        basis, peaks = shapes[:, kept], []
        for mass in self.shifted:
            small_mass, small_stiffness = basis.T @ mass @ basis, basis.T @ self.stiffness @ basis
            if self.building.settings["damping_model"] == "modal":
                damping = damping_matrix(self.building, small_mass, small_stiffness)
            else:
                frequencies = np.sqrt(np.r_[eigvalsh(small_stiffness, small_mass), squares[~kept]])
                damping = basis.T @ damping_matrix(self.building, mass, self.stiffness, frequencies) @ basis
            modes = modes_of(small_mass, damping, small_stiffness)
            peaks.append(self._cqc(self.rows @ basis, modes, basis.T @ mass @ self.influence))
        return np.max(peaks, axis=0)

    def static_torque(self):
        shear = self._cqc(self.building.responses(self.axis)["shear"], self.modes, self.mass @ self.influence)
        torques = np.kron(self.distance * (shear - np.r_[shear[1:], 0]), [0, 0, 1])
        return self.nominal() + np.abs(self.rows @ np.linalg.solve(self.stiffness, torques))

    def icqc(self):
        """Equations 33 and 42. M is quadratic in the shift, so a central difference is its first-order term."""
        each = [mode for mode in self.modes for _ in mode.shapes.T]
        shapes, size = np.hstack([mode.shapes for mode in self.modes]), len(each)
        frequency, damping = np.transpose([(mode.frequency, mode.damping) for mode in each])
        system = ground.state_matrix(np.eye(size), np.diag(2 * damping * frequency), np.diag(frequency**2))
        drive = np.r_[np.zeros(size), shapes.T @ self.mass @ self.influence]
        covariance = solve_continuous_lyapunov(system, -np.outer(drive, drive))
        mass_rate = shapes.T @ (self.shifted[0] - self.shifted[1]) / 2 @ shapes
        rate = np.vstack([np.zeros((size, 2 * size)), -mass_rate @ system[size:]])
        change = solve_continuous_lyapunov(system, -rate @ covariance - covariance @ rate.T)[:size, :size]
        factors = [self._ordinate(mode) for mode in each] / np.sqrt(np.diag(white_noise_covariance(each))[::2])
        terms = self.rows @ shapes * factors
        return np.sqrt(self.nominal() ** 2 + np.abs(np.einsum("ri,ij,rj->r", terms, change, terms)))


def icqc(study):
    building = Building(study["structure"])
    responses = building.responses(study["direction"])
    ways = [(Shifts(study, building, flat(responses), axis), factor) for axis, factor in directions(study).items()]
    peaks = [both_ways(study, [factor * getattr(way, name)() for way, factor in ways]) for name in study["approaches"]]
    return unflat(responses, peaks, "", ground.displacement_factor(study["motion"]))
