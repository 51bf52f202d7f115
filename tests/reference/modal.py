"""The kind `modal_response`: combination rules, directions and the time history."""

import numpy as np
from scipy.linalg import block_diag, solve_continuous_lyapunov

from reference import ground
from reference.structures import Building, Mode, damping_matrix, flat, modes_of, unflat


def cqc_coefficient(one, other):
    r, a, b = other.frequency / one.frequency, one.damping, other.damping
    below = (1 - r**2) ** 2 + 4 * a * b * r * (1 + r**2) + 4 * (a**2 + b**2) * r**2
    return 8 * np.sqrt(a * b) * (a + r * b) * r**1.5 / below


def rosenblueth_coefficient(one, other, duration):
    swings = [m.frequency * np.sqrt(max(0, 1 - m.damping**2)) for m in (one, other)]
    decay = sum((m.damping + 2 / (m.frequency * duration)) * m.frequency for m in (one, other))
    return 1 / (1 + ((swings[0] - swings[1]) / decay) ** 2)


def table(coefficient, modes, *more):
    return np.array([[coefficient(one, other, *more) for other in modes] for one in modes])


def root_of_sum(terms, correlation):
    """From (row, term) values."""
    return np.sqrt(np.maximum(np.einsum("ri,ij,rj->r", terms, correlation, terms), 0))


def white_noise_covariance(modes):
    """Of each oscillator's displacement and velocity in turn."""
    system = block_diag(*([[0, 1], [-(m.frequency**2), -2 * m.damping * m.frequency]] for m in modes))
    drive = np.tile([0.0, 1.0], len(modes))
    return solve_continuous_lyapunov(system, -np.outer(drive, drive))


def directions(study):
    """Each direction that is shaken, with the factor on it."""
    main = study["direction"]
    if study.get("directional_rule", "none") == "none":
        return {main: 1}
    return {main: 1, "y" if main == "x" else "x": study.get("orthogonal_ratio", 1)}


def both_ways(study, peaks):
    if study.get("directional_rule") == "100_30":
        return np.maximum(peaks[0] + 0.3 * peaks[1], 0.3 * peaks[0] + peaks[1])
    return np.sqrt(sum(peak**2 for peak in peaks))


class Analysis:
    def __init__(self, study):
        self.study, self.building = study, Building(study["structure"])
        self.mass, self.stiffness = self.building.mass(), self.building.stiffness
        self.damping = damping_matrix(self.building, self.mass, self.stiffness)
        self.modes = modes_of(self.mass, self.damping, self.stiffness, study.get("modes"))
        self.responses = self.building.responses(study["direction"])
        self.rows, self._ordinates = flat(self.responses), {}

    def ordinate(self, mode, component):
        key = mode.frequency, mode.damping, component
        if key not in self._ordinates:
            self._ordinates[key] = ground.displacement(self.study, self.study["motion"], mode, component)
        return self._ordinates[key]

    def terms(self, rule, axis, component):
        """(row, term) peaks and their correlation, with the spectrum of `component` acting along `axis`."""
        load, modes, study = self.mass @ self.building.influence(axis), self.modes, self.study
        if rule == "complex_cqc":
            return self._complex_terms(load, component)
        terms = np.transpose([self.rows @ mode.moved_by(load) * self.ordinate(mode, component) for mode in modes])
        if rule in ("abs", "srss"):
            return terms, np.eye(len(modes))
        if rule == "rosenblueth":
            return terms, table(rosenblueth_coefficient, modes, study["duration"])
        cqc = table(cqc_coefficient, modes)
        if rule == "cqc":
            return terms, cqc
        rigid_period = 1 / 33 if "intensity" in study["motion"] else 0
        left = load - sum(self.mass @ mode.moved_by(load) for mode in modes)
        missing = self.rows @ np.linalg.solve(self.stiffness, left)
        missing = missing * ground.acceleration(study, study["motion"], rigid_period, 0.05, component)
        if rule == "gupta":
            f1 = study["periodic_frequency"]
            rigid = np.clip([np.log(m.frequency / 2 / np.pi / f1) / np.log((f1 + 66) / 3 / f1) for m in modes], 0, 1)
            terms, missing = terms * np.sqrt(1 - rigid**2), missing + terms @ rigid
        return np.c_[terms, missing], block_diag(cqc, 1)

    def damped_poles(self):
        shapes = np.hstack([mode.shapes for mode in self.modes])
        matrices = (shapes.T @ matrix @ shapes for matrix in (self.mass, self.damping, self.stiffness))
        return shapes, *np.linalg.eig(ground.state_matrix(*matrices))

    def _complex_terms(self, load, component):
        """A conjugate pair with residue c responds as 2·Re(c)·q̇ − 2·Re(c·conj(pole))·q of its oscillator."""
        shapes, poles, vectors = self.damped_poles()
        size = shapes.shape[1]
        residues = self.rows @ shapes @ vectors[:size] * np.linalg.solve(vectors, np.r_[np.zeros(size), load @ shapes])
        terms, oscillators = [], []
        for pole, residue in zip(poles, residues.T):
            if pole.imag > 0:
                oscillators.append(Mode(abs(pole), -pole.real / abs(pole), None))
                peak = self.ordinate(oscillators[-1], component)
                terms += [-2 * (residue * pole.conj()).real * peak, 2 * residue.real * peak * abs(pole)]
        covariance = white_noise_covariance(oscillators)
        return np.transpose(terms), covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))

    def peak(self, rule):
        if rule == "time_history":
            return self._time_history()
        if self.study.get("directional_rule") == "cqc3":
            return self._cqc3(rule)
        peaks = []
        for axis, factor in directions(self.study).items():
            terms, correlation = self.terms(rule, axis, axis)
            peaks.append(factor * (np.abs(terms).sum(axis=1) if rule == "abs" else root_of_sum(terms, correlation)))
        return both_ways(self.study, peaks)

    def _cqc3(self, rule):
        """The two components are turned, and add as squares. The worst angle is the top of a sinusoid in 2θ."""
        factors = directions(self.study)
        terms = {own: [self.terms(rule, axis, own) for axis in factors] for own in factors}

        def square(angle):
            total = 0
            for (own, factor), turn in zip(factors.items(), np.radians([angle, angle + 90])):
                (along, correlation), (across, _) = terms[own]
                total += (factor * root_of_sum(np.cos(turn) * along + np.sin(turn) * across, correlation)) ** 2
            return total

        if "angle" in self.study:
            return np.sqrt(square(self.study["angle"]))
        mean = (square(0) + square(90)) / 2
        return np.sqrt(mean + np.hypot(square(0) - mean, square(45) - mean))

    def _time_history(self):
        factors, angle = directions(self.study), self.study.get("angle", 0)
        units, influences, grounds = [self.building.influence(axis) for axis in factors], [], []
        for (axis, factor), turn in zip(factors.items(), np.radians([angle, angle + 90])):
            step, series = ground.recorded(self.study["motion"], axis)
            influences.append(sum(share * unit for share, unit in zip([np.cos(turn), np.sin(turn)], units)))
            grounds.append(factor * series)
        moved = ground.history(self.mass, self.damping, self.stiffness, influences, step, grounds)
        return np.abs(moved @ self.rows.T).max(axis=0)


def modal_response(study):
    analysis = Analysis(study)
    peaks = [analysis.peak(rule) for rule in study["approaches"]]
    return unflat(analysis.responses, peaks, "", ground.displacement_factor(study["motion"]))
