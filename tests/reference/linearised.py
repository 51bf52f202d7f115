"""The kind `ductility`: whole-building solves, coefficients by a double integral, and plain relaxation."""

import numpy as np
from scipy.special import erf

from reference import ground
from reference.structures import Building, damping_matrix, differences, frame_line

#: Simulated motions have a step of 0.01 s, and the linearisations see the same band.
_OMEGA = 100 * np.pi * np.exp(-0.01 * np.arange(1400))
_WEIGHTS = 2 * 0.01 * _OMEGA * np.r_[0.5, np.ones(1399)]
_NODES, _SHARES = (own / 2 + shift for own, shift in zip(np.polynomial.legendre.leggauss(48), (0.5, 0)))


def coefficients(study, form, covariance):
    """a2 and a3 of ż ≈ a2·v + a3·z, from the normal equations. The law is odd, so z > 0 stands for both sides."""
    beta, gamma, power = study["beta"], study["gamma"], study["exponent"]
    deviation = np.sqrt(np.diag(covariance))
    bound = np.inf if form == "gaussian" else (beta + gamma) ** (-1 / power)
    top = min(bound, 8 * deviation[1])
    v, z = np.meshgrid(8 * deviation[0] * np.r_[-_NODES, _NODES], top * _NODES)
    both = np.array([v, z])
    chance = np.exp(-np.einsum("aij,ab,bij->ij", both, np.linalg.inv(covariance), both) / 2)
    chance *= np.outer(top * _SHARES, 8 * deviation[0] * np.r_[_SHARES, _SHARES])
    chance /= np.pi * np.sqrt(np.linalg.det(covariance)) * erf(bound / deviation[1] / np.sqrt(2))
    rate = v - beta * np.abs(v) * z**power - gamma * v * z**power
    a2, a3 = np.linalg.solve(covariance, (both * rate * chance).sum(axis=(1, 2)))
    return 1 - (1 - a2) * (power if form == "truncated_as_printed" else 1), a3


def mean_maximum(study, spectrum):
    zeroth, second, fourth = (spectrum @ _OMEGA**power for power in (0, 2, 4))
    crossings = study["duration"] / np.pi * np.sqrt(second / zeroth)
    return np.sqrt(zeroth) * ground.ordered_peak(crossings, second / np.sqrt(zeroth * fourth))


def ductility(study):
    """For the design `equal_ductility` of a `frame_building`."""
    building, omega = Building(study["structure"]), _OMEGA[:, None, None]
    mass, drifts = building.mass(), differences(building.storeys).reshape(building.storeys, 3, -1)
    elements = (np.array([frame_line(frame) for frame in building.frames]) @ drifts).reshape(-1, len(mass))
    springs = building.scale * np.transpose([frame["stiffness"] for frame in building.frames]).ravel()
    loads = mass @ np.transpose([study["orthogonal_ratio"] * building.influence("x"), building.influence("y")])
    viscous = 1j * omega * damping_matrix(building, mass, building.stiffness) - omega**2 * mass
    power, kept = ground.density(study["motion"], _OMEGA) * _WEIGHTS, study["post_yield_ratio"]

    def spectra(a2, a3):
        """(element, frequency): the variance of the drift, and z per unit drift."""
        lag = a2[:, None] * 1j * _OMEGA / (1j * _OMEGA - a3[:, None])
        stiffness = elements.T * (springs * (kept + (1 - kept) * lag.T))[:, None] @ elements
        return (np.abs(elements @ np.linalg.solve(stiffness + viscous, loads[None])) ** 2).sum(axis=2).T * power, lag

    elastic = np.array([mean_maximum(study, own) for own in spectra(springs**0, 0 * springs)[0]])
    yielding, demands = elastic[:, None] / study["strength_reduction"], []
    for form in study["approaches"]:
        state = np.outer([0.6, -1], springs**0)
        for _ in range(600):
            drift, lag = spectra(*state)
            gains = np.array([1j * _OMEGA + 0 * lag, lag])
            covariances = np.einsum("aef,bef,ef->eab", gains, gains.conj(), drift / yielding**2).real
            change = np.transpose([coefficients(study, form, own) for own in covariances]) - state
            state += 0.4 * change
            if np.abs(change).max() < 1e-4:
                break
        else:
            return None
        demands.append([mean_maximum(study, own) for own in drift / yielding**2])
    force = (elastic * springs).reshape(building.storeys, -1)
    strength = force / study["strength_reduction"]
    return {"ductility": np.reshape(demands, (-1, *force.shape)), "elastic_force": force, "strength": strength}
