"""Spectra, peak factors and time stepping, each by the most direct route."""

import numpy as np
from scipy.integrate import simpson
from scipy.linalg import expm
from scipy.special import betainc, ndtr

G = 9.80665
#: The trapezoidal rule in ln ω, which converges exponentially once a resonance spans a few steps.
OMEGA = np.exp(np.arange(-13, 16, 0.003))
WEIGHTS = 0.003 * OMEGA
_LEVELS = np.linspace(1e-9, 8, 801)
_EC8 = {"A": (1, 0.15, 0.4, 2), "B": (1.2, 0.15, 0.5, 2), "C": (1.15, 0.2, 0.6, 2), "D": (1.35, 0.2, 0.8, 2)}
_IS1893 = {"rock": (0.4, 1, 0.25), "medium": (0.55, 1.36, 0.34), "soft": (0.67, 1.67, 0.42)}
_NZS = {"C": (1.33, 2.93, 0.3, 2.0, 0.5, 1.32, 3.96), "D": (1.12, 3, 0.56, 2.4, 0.75, 2.14, 6.42)}


def eta(damping):
    return max(0.55, np.sqrt(10 / (5 + 100 * damping)))


def ec8(motion, period, damping):
    (soil, tb, tc, td), ag, q = _EC8[motion["ground"]], motion["pga"], motion.get("behaviour_factor")
    start, top = (2 / 3, 2.5 / q) if q else (1, 2.5 * eta(damping))
    if period <= tc:
        return ag * soil * (top if period >= tb else start + period / tb * (top - start))
    return max(ag * soil * top * (tc / period if period <= td else tc * td / period**2), 0.2 * ag if q else 0)


def asce7(motion, period):
    sds, sd1, tl = motion["sds"], motion["sd1"], motion["tl"]
    if period < 0.2 * sd1 / sds:
        return sds * (0.4 + 0.6 * period / (0.2 * sd1 / sds))
    return sds if period < sd1 / sds else sd1 / period if period < tl else sd1 * tl / period**2


def is1893(motion, period):
    corner, falling, floor = _IS1893[motion["soil"]]
    shape = 1 + 15 * period if period < 0.1 else 2.5 if period <= corner else falling / period if period <= 4 else floor
    return G * motion["zone_factor"] / 2 / motion["response_reduction"] * shape


def nzs1170(motion, period):
    start, top, corner, size, knee, middle, last = _NZS[motion["site_class"]]
    if period <= corner:
        shape = min(top, start + (top - start) * period / 0.1)
    else:
        shape = (
            size * (knee / period) ** 0.75 if period <= 1.5 else middle / period if period <= 3 else last / period**2
        )
    near = motion["near_fault_factor"] if period > 1.5 else 1
    return G * min(0.7, motion["hazard_factor"] * motion["return_period_factor"]) * near * shape


def spectrum_table(motion, period):
    return np.interp(period, motion["periods"], motion["accelerations"])


_UNCORRECTED = {shape.__name__: shape for shape in (asce7, is1893, nzs1170, spectrum_table)}


def displacement_factor(motion):
    return motion.get("behaviour_factor", motion.get("displacement_factor", 1))


def density(motion, omega=OMEGA):
    """Two-sided, over rad/s."""
    found = motion["intensity"] * np.ones_like(omega)
    if "ground_frequency" in motion:
        ratio, damping = omega / motion["ground_frequency"], motion["ground_damping"]
        found = found * (1 + (2 * damping * ratio) ** 2) / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)
    if "filter_frequency" in motion:
        found = found * np.abs(omega**2 * receptance(motion["filter_frequency"], motion["filter_damping"], omega)) ** 2
    return found


def receptance(frequency, damping, omega=OMEGA):
    return 1 / (frequency**2 - omega**2 + 2j * damping * frequency * omega)


def moments(spectrum):
    """λ0, λ1 and λ2 of two-sided (..., OMEGA) spectra."""
    return np.array([2 * spectrum @ (WEIGHTS * OMEGA**power) for power in range(3)])


def mean_peak(study, zeroth, first, second):
    if not zeroth > 0:
        return 0.0
    crossings = study.get("duration", 20) * np.sqrt(second / zeroth) / np.pi
    spread, model = np.sqrt(1 - first**2 / (zeroth * second)), study.get("peak_factor", "vanmarcke")
    if model == "vanmarcke":
        clumps = 1 - np.exp(-np.sqrt(np.pi / 2) * spread**1.2 * _LEVELS)
        below = -np.expm1(-(_LEVELS**2) / 2) * np.exp(-crossings * clumps / np.expm1(_LEVELS**2 / 2))
        return np.sqrt(zeroth) * simpson(1 - below, x=_LEVELS)
    if model == "der_kiureghian":
        share = 2 * spread if spread <= 0.1 else 1.63 * spread**0.45 - 0.38 if spread < 0.69 else 1
        crossings = max(2.1, share * crossings)
    level = np.sqrt(2 * np.log(max(crossings, 1.33)))  # With fewer, the formula would rise again.
    return np.sqrt(zeroth) * (level + np.euler_gamma / level)


def ordered_peak(count, regularity, order=1):
    """The mean n-th largest of `count` independent maxima of a unit Gaussian process."""
    return simpson(chance_above(count, regularity, order, _LEVELS), x=_LEVELS)


def chance_above(count, regularity, order, level):
    width = np.sqrt(1 - regularity**2)
    one = ndtr(-level / width) + regularity * np.exp(-(level**2) / 2) * ndtr(level * regularity / width)
    return betainc(order, count - order + 1, np.minimum(one, 1))


def recorded(motion, axis=None):
    """The step and the accelerations of a CSV file with a time column, in m/s²."""
    table = np.loadtxt(motion["file"], delimiter=",", skiprows=1)
    column = motion["components"]["xy".index(axis)] if "components" in motion else motion["component"]
    return table[1, 0], table[:, column] * motion.get("scale", 1)


def state_matrix(mass, damping, stiffness):
    size = len(mass)
    return np.block([[np.zeros((size, size)), np.eye(size)], [-np.linalg.solve(mass, np.c_[stiffness, damping])]])


def history(mass, damping, stiffness, influences, step, grounds, parts=24, quiet=2.0):
    """(time, dof) displacements under (component, time) accelerations, and through `quiet` seconds after them."""
    size, count = 2 * len(mass), len(grounds)
    system = np.zeros((size + 2 * count,) * 2)  # The state holds the ground's acceleration and its slope too.
    system[:size, :size] = state_matrix(mass, damping, stiffness)
    system[size // 2 : size, size : size + count] = -np.transpose(influences)
    system[size : size + count, size + count :] = np.eye(count)
    onward = [expm(system * step / parts)]
    while len(onward) < parts:
        onward.append(onward[0] @ onward[-1])
    series, starts, state = np.pad(grounds, ((0, 0), (0, int(quiet / step)))).T, [], np.zeros(size)
    for now, slope in zip(series, np.diff(series, axis=0) / step):
        starts.append(np.r_[state, now, slope])
        state = onward[-1][:size] @ starts[-1]
    return np.einsum("pij,tj->tpi", np.array(onward)[:, : size // 2], starts, optimize=True).reshape(-1, size // 2)


def acceleration(study, motion, period, damping, axis=None):
    """The pseudo-acceleration of any motion. Only EN 1998-1's is corrected for damping."""
    if motion["type"] == "ec8":
        return ec8(motion, period, damping)
    if motion["type"] in _UNCORRECTED:
        return _UNCORRECTED[motion["type"]](motion, period)
    if motion["type"] == "record":
        step, ground = recorded(motion, axis)
        if period == 0:
            return np.abs(ground).max()
        frequency = 2 * np.pi / period
        matrices = np.reshape([1, 2 * damping * frequency, frequency**2], (3, 1, 1))
        return frequency**2 * np.abs(history(*matrices, [[1]], step, [ground], quiet=period + step)).max()
    frequency = 2 * np.pi / period
    return frequency**2 * mean_peak(study, *moments(np.abs(receptance(frequency, damping)) ** 2 * density(motion)))


def displacement(study, motion, mode, axis=None):
    return acceleration(study, motion, 2 * np.pi / mode.frequency, mode.damping, axis) / mode.frequency**2


def response_spectrum(study):
    psa, per_cycle = (
        acceleration(study, study["motion"], study["period"], study["damping"]),
        study["period"] / 2 / np.pi,
    )
    return {"psa": psa, "psv": psa * per_cycle, "sd": psa * per_cycle**2}
