"""The kind `ordered_peaks`. The paper's coefficients come from partial fractions, not from its equation 4.6."""

import numpy as np
from numpy.polynomial import polynomial

from reference import ground
from reference.modal import Analysis, root_of_sum, table
from reference.structures import unflat


def interaction(one, other):
    """In 2·Re(Hj·conj Hk) = (a + b·ω²)·|Hj|² + (c + d·ω²)·|Hk|², the first bracket at ω = ωj."""
    if one is other:
        return 1.0
    r, j, k = other.frequency / one.frequency, one.damping, other.damping
    own, others = [1, 4 * j**2 - 2, 1], [r**4, (4 * k**2 - 2) * r**2, 1]  # 1/|H|² in powers of (ω/ωj)²
    real = polynomial.polyadd(polynomial.polymul([1, -1], [r**2, -1]), [0, 4 * j * k * r])
    a, b, _, _ = np.linalg.solve(np.transpose([[*others, 0], [0, *others], [*own, 0], [0, *own]]), 2 * np.r_[real, 0])
    return a + b


def strong_duration(step, series):
    """In whole steps."""
    energy = np.cumsum(series**2) / np.sum(series**2)
    return step * np.count_nonzero((energy >= 0.05) & (energy < 0.95))


def ordered_peaks(study):
    analysis, axis = Analysis(study), study["direction"]
    step, series = ground.recorded(study["motion"], axis)
    duration, modes, influence = strong_duration(step, series), analysis.modes, analysis.building.influence(axis)
    omega = 2 * np.pi * np.fft.rfftfreq(2**14, step)
    amplitude = np.abs(np.fft.rfft(series, 2**14)) * np.sqrt(np.r_[0.5, np.ones(len(omega) - 1)])
    spectra = np.array([ground.receptance(mode.frequency, mode.damping, omega) * amplitude for mode in modes])

    def factor(spectrum, order=1):
        zeroth, second, fourth = (np.abs(spectrum) ** 2 @ omega**power for power in (0, 2, 4))
        if zeroth == 0:
            return 0.0
        return ground.ordered_peak(
            duration / np.pi * np.sqrt(fourth / second), second / np.sqrt(zeroth * fourth), order
        )

    unit = np.transpose([analysis.rows @ mode.moved_by(analysis.mass @ influence) for mode in modes])
    rms = np.array([analysis.ordinate(mode, axis) / factor(own) for mode, own in zip(modes, spectra)])
    factors = np.array([[factor(own, order) for own in unit @ spectra] for order in study["orders"]])
    covariance = (spectra @ spectra.conj().T).real
    square = np.einsum("rj,jk,rk->r", unit * rms**2, table(interaction, modes), unit)
    measured = root_of_sum(unit * rms / np.sqrt(np.diag(covariance)), covariance)

    moved = ground.history(analysis.mass, analysis.damping, analysis.stiffness, [influence], step, [series], quiet=6)
    size = np.abs(moved @ analysis.rows.T)
    crests = np.where((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]), size[1:-1], 0)
    found = {
        "agarwal_gupta": factors * np.sqrt(np.where(square < 0, np.nan, square)),
        "record_correlation": factors * measured,
        "time_history": np.sort(crests, axis=0)[-np.array(study["orders"])],
    }
    return unflat(analysis.responses, [found[name] for name in study["approaches"]]) | {"strong_duration": duration}
