"""The kinds `spectrum_correction` and `multi_support`, as sums over a fine grid of frequencies."""

import numpy as np

from reference import ground
from reference.ground import OMEGA, WEIGHTS
from reference.modal import cqc_coefficient, root_of_sum, table
from reference.structures import ShearFrame, damping_matrix, flat, modes_of, unflat


def coherency(study, positions):
    """(frequency, support, support), for a time factor exp(iωt): a later support lags."""
    own, omega, speed = study["coherency"], OMEGA[:, None, None], study.get("wave_speed", np.inf)
    gap = np.subtract.outer(positions, positions) + 0 * omega
    distance = np.abs(gap)
    if own["type"] == "loh_yeh":
        size = np.exp(-own["decay"] * omega * distance / (2 * np.pi * speed))
    elif own["type"] == "luco_wong":
        size = np.exp(-((own["decay"] * omega * distance / own["shear_wave_speed"]) ** 2))
    elif own["type"] == "harichandran_vanmarcke":
        a, alpha, reach = 0.736, 0.147, 5210 / np.sqrt(1 + (omega / (2 * np.pi * 1.09)) ** 2.78)
        decay = 2 * (1 - a + alpha * a) * distance / reach
        size = a * np.exp(-decay / alpha) + (1 - a) * np.exp(-decay)
    else:
        size = np.ones_like(gap) if own["type"] == "fully_coherent" else 1.0 * (gap == 0)
    return size * np.exp(-1j * omega * gap / speed * own.get("wave_passage", True))


def spectrum_correction(study):
    positions, shares = np.array(study["positions"]), np.array(study["column_shares"])
    period, damping, motion = study["period"], study["damping"], study["motion"]
    weights = np.abs(ground.receptance(2 * np.pi / period, damping)) ** 2 * ground.density(motion) * WEIGHTS
    correlation = np.tensordot(weights, coherency(study, positions).real, 1) / weights.sum()
    twisting = shares * (positions - shares @ positions / shares.sum())
    even, odd = root_of_sum(np.array([own / np.abs(own).sum() for own in (shares, twisting)]), correlation)
    psa = ground.acceleration(study, motion, period, damping)
    return {"correction": even, "antisymmetric_correction": odd, "spectrum": psa, "modified_spectrum": even * psa}


class OnSupports:
    def __init__(self, study):
        self.study, frame = study, ShearFrame(study["structure"])
        self.frame, self.mass, floors = frame, frame.mass(), len(frame.masses)
        self.damping = damping_matrix(frame, self.mass, frame.stiffness)
        self.modes = modes_of(self.mass, self.damping, frame.stiffness)
        self.influences = np.tile(frame.shares, (floors, 1))  # (floor, support): the static shapes
        whole = flat(frame.whole)
        self.rows, self.static = whole[:, :floors], whole @ np.vstack([self.influences, np.eye(len(frame.shares))])
        self.static[np.abs(self.static) < 1e-12 * np.abs(whole).max(axis=1, keepdims=True)] = 0
        self.motions = study.get("support_motions") or [study["motion"]] * len(frame.shares)

    def cross_spectra(self):
        sizes = np.sqrt([ground.density(motion) for motion in self.motions]).T
        return sizes[:, :, None] * sizes[:, None] * coherency(self.study, self.frame.positions)

    def moments(self):
        """(3, part, row), from a direct solve at each frequency."""
        omega = OMEGA[:, None, None]
        impedance = self.frame.stiffness - omega**2 * self.mass + 1j * omega * self.damping
        dynamic = -self.rows @ np.linalg.solve(impedance, (self.mass @ self.influences)[None])
        static, cross = -self.static / omega**2, self.cross_spectra()
        spectra = [((own @ cross) * own.conj()).real.sum(axis=-1).T for own in (dynamic, static, dynamic + static)]
        return ground.moments(np.array(spectra))

    def random_vibration(self):
        return [[ground.mean_peak(self.study, *row) for row in part.T] for part in self.moments().swapaxes(0, 1)]

    def _inputs(self):
        """For each mode and then the ground, at each support: (row, term) peaks, and the terms' correlation."""
        count, cross = len(self.motions), self.cross_spectra()
        gains = [-ground.receptance(mode.frequency, mode.damping) for mode in self.modes] + [-1 / OMEGA**2 + 0j]
        covariance = np.block(
            [[np.tensordot(one * other.conj() * WEIGHTS, cross, 1).real for other in gains] for one in gains]
        )
        terms = [
            self.rows @ mode.moved_by(self.mass @ self.influences[:, k]) * ground.displacement(self.study, motion, mode)
            for mode in self.modes
            for k, motion in enumerate(self.motions)
        ]
        for k in range(count):
            moved = ground.moments(cross[:, k, k].real / OMEGA**4)
            terms.append(self.static[:, k] * ground.mean_peak(self.study, *moved))
        deviation = np.sqrt(np.diag(covariance))
        return np.transpose(terms), covariance / np.outer(deviation, deviation)

    def msrs(self):
        terms, correlation = self._inputs()
        dynamic = np.arange(len(correlation)) < len(correlation) - len(self.motions)
        return [root_of_sum(terms * part, correlation) for part in (dynamic, ~dynamic, 1)]

    def berrah(self):
        """On one soil, the modified ordinates and correlation add up to the dynamic terms of MSRS."""
        dynamic = self.msrs()[0]
        return [dynamic, 0 * dynamic, dynamic]

    def uniform(self):
        motion, load = self.motions[0], self.frame.masses
        terms = [self.rows @ m.moved_by(load) * ground.displacement(self.study, motion, m) for m in self.modes]
        gains = np.array([ground.receptance(mode.frequency, mode.damping) for mode in self.modes])
        covariance = (gains * ground.density(motion) * WEIGHTS @ gains.conj().T).real
        correlation = covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
        if self.study.get("uniform_correlation") == "white_noise":
            correlation = table(cqc_coefficient, self.modes)
        peak = root_of_sum(np.transpose(terms), correlation)
        return [peak, 0 * peak, peak]

    def time_history(self):
        """The dynamic part alone."""
        steps, grounds = zip(*map(ground.recorded, self.motions))
        moved = ground.history(self.mass, self.damping, self.frame.stiffness, self.influences.T, steps[0], grounds)
        return [np.abs(moved @ self.rows.T).max(axis=0)]


def multi_support(study):
    analysis = OnSupports(study)
    found = unflat(analysis.frame.whole, [getattr(analysis, name)() for name in study["approaches"]])
    if "coherency" in study:
        found |= unflat(analysis.frame.whole, np.sqrt(np.abs(analysis.moments()[0])), "_rms")
    return found
