"""The kind `cov`: each varied building is assembled and solved anew, and rates are central differences."""

import numpy as np
from scipy.linalg import eigvalsh, solve_continuous_lyapunov

from reference.ground import state_matrix
from reference.structures import Building, chained, damping_matrix, flat, modes_of, unflat

_COUPLING = np.array([[0, 0, 1], [0, 0, 1], [1, 1, 0]])
_STEP = 1e-4


def ground_filter(motion):
    """A, b, c and d of the system that turns white noise into the ground's acceleration."""
    a, b, c, d = np.zeros((0, 0)), np.zeros(0), np.zeros(0), 1.0
    for name in ("ground", "filter"):
        if f"{name}_frequency" in motion:
            frequency = motion[f"{name}_frequency"]
            restoring = np.array([frequency**2, 2 * motion[f"{name}_damping"] * frequency])
            a = np.block([[a, np.zeros((len(a), 2))], [np.outer([0, 1], c), np.array([[0, 1], -restoring])]])
            b = np.r_[b, 0, d]
            c, d = (np.r_[0 * c, restoring], 0.0) if name == "ground" else (np.r_[c, -restoring], d)
    return a, b, c, d


def stationary_rms(motion, mass, damping, stiffness, influence, rows):
    a, b, c, d = ground_filter(motion)
    size, drive = len(mass), np.r_[0 * influence, -influence]
    system = np.block([[state_matrix(mass, damping, stiffness), np.outer(drive, c)], [np.zeros((len(a), 2 * size)), a]])
    noise = np.r_[drive * d, b]
    covariance, source = 0 * system, 2 * np.pi * motion["intensity"] * np.outer(noise, noise)
    for _ in range(2):  # The second pass takes the rounding out of responses that are zero.
        covariance -= solve_continuous_lyapunov(system, system @ covariance + covariance @ system.T + source)
    return np.sqrt(np.abs(np.einsum("ri,ij,rj->r", rows, covariance[:size, :size], rows)))


class Varied:
    def __init__(self, study):
        self.study, self.building = study, Building(study["structure"])
        self.storeys = np.eye(self.building.storeys)

    def responses(self, stiffness, factors):
        building, direction = self.building, self.study["direction"]
        found = building.responses(direction, stiffness)
        if building.frames:
            return found | {"frame_shear": found["frame_shear"] * factors[:, None, None]}
        for name, axis in (("column_moment", direction), ("cross_column_moment", "xy".replace(direction, ""))):
            springs = building.blocks[:, "xy".index(axis), "xy".index(axis)] * factors / 16
            found[name] = (springs * building.heights / 2)[:, None, None] * building.responses(axis)["drift"]
        return found

    def rms(self, approach, source=None, factors=None):
        """With one source multiplied by a factor for each storey."""
        building, one = self.building, np.ones(self.building.storeys)
        mass, blocks, model = building.mass(), building.blocks, building.settings["damping_model"]
        damping = damping_matrix(building, mass, building.stiffness)
        if source == "mass":
            mass = mass * np.repeat(factors, 3)
        elif source == "stiffness":
            blocks = blocks * factors[:, None, None]
        elif source == "damping":
            damping = damping * factors[0]
        elif source == "eccentricity":
            coupled = 1 + _COUPLING * (factors[:, None, None] - 1)
            blocks, nominal = blocks * coupled, np.sqrt(eigvalsh(building.stiffness, mass))
            if model == "dashpots":
                damping = chained(building.dashpot_blocks() * coupled)
            else:
                damping = damping_matrix(building, mass, chained(blocks), nominal)
        stiffness = chained(blocks)
        if approach == "normal_modes":
            modes = modes_of(mass, damping, stiffness)
            damping = sum(2 * m.damping * m.frequency * mass @ m.moved_by(mass) for m in modes)
        rows = flat(self.responses(stiffness, factors if source == "stiffness" else one))
        influence = building.influence(self.study["direction"])
        return stationary_rms(self.study["motion"], mass, damping, stiffness, influence, rows)

    def rates(self, approach, source):
        """(factor, row): d rms / d ln(factor)."""
        apart = self.study["variation"].get("per_storey") and source != "damping"
        steps = _STEP * (self.storeys if apart else [self.storeys.sum(axis=0)] * np.ones(1))
        return (
            np.array([self.rms(approach, source, 1 + s) - self.rms(approach, source, 1 - s) for s in steps]) / 2 / _STEP
        )

    def sampled(self, source):
        """The CoV under one lognormal factor of mean 1, by Gauss-Hermite quadrature."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(24)
        spread, weights = np.sqrt(np.log(1 + self.study["variation"][source] ** 2)), weights / weights.sum()
        factors = np.outer(np.exp(spread * nodes - spread**2 / 2), self.storeys.sum(axis=0))
        values = np.array([self.rms("complex_modes", source, own) for own in factors])
        return np.sqrt(weights @ (values - weights @ values) ** 2) / (weights @ values)


def cov(study):
    varied, spreads = Varied(study), study["variation"]
    sources = [source for source in ("mass", "stiffness", "eccentricity", "damping") if source in spreads]
    found = {"_rms": [], "_cov": [], "_rate": []}
    for approach in study["approaches"]:
        rms = varied.rms(approach)
        rates = [varied.rates(approach, source) / rms for source in sources]
        covs = [spreads[source] * np.linalg.norm(own, axis=0) for source, own in zip(sources, rates)]
        found["_rms"].append(rms)
        found["_cov"].append([*covs, np.linalg.norm(covs, axis=0)])
        found["_rate"].append([own.sum(axis=0) for own in rates])
    responses = varied.responses(varied.building.stiffness, np.ones(varied.building.storeys))
    return {name: own for suffix, values in found.items() for name, own in unflat(responses, values, suffix).items()}
