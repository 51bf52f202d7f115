"""Design spectra of the codes, and tabulated spectra. Pseudo-accelerations in m/s², periods in s."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rsa_kernels._arrays import GRAVITY, Batch, BoolArray, FloatArray

#: EN 1998-1:2004, Tables 3.2 and 3.3: S, TB, TC and TD by spectrum type and ground type.
EC8_GROUND = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.20, 0.6, 2.0),
        "D": (1.35, 0.20, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.10, 0.25, 1.2),
        "D": (1.8, 0.10, 0.30, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
#: IS 1893:2016: the plateau's end, c of c/T, and the constant beyond 4 s.
IS1893_SOIL = {"rock": (0.40, 1.00, 0.25), "medium": (0.55, 1.36, 0.34), "soft": (0.67, 1.67, 0.42)}
#: NZS 1170.5: the value at 0, the plateau and its end, then the factors of T^-0.75, 1/T and 1/T².
NZS_CLASS = {
    "A": (1.0, 2.35, 0.3, 1.60 * 0.5**0.75, 1.05, 3.15),
    "B": (1.0, 2.35, 0.3, 1.60 * 0.5**0.75, 1.05, 3.15),
    "C": (1.33, 2.93, 0.3, 2.0 * 0.5**0.75, 1.32, 3.96),
    "D": (1.12, 3.0, 0.56, 2.4 * 0.75**0.75, 2.14, 6.42),
    "E": (1.12, 3.0, 1.0, 3.0, 3.32, 9.96),
}
#: NZS 1170.5: the most that Z·R need be, and the period in s up to which N is 1.
NZS_HAZARD_CAP, NZS_NEAR_FAULT_FROM = 0.7, 1.5
#: EN 1998-1's least damping correction.
LEAST_ETA = 0.55


@dataclass(frozen=True, eq=False)
class DesignSpectrum:
    """A spectrum of pseudo-acceleration, as a function of period and damping ratio."""

    ordinates: Callable[[FloatArray, FloatArray], FloatArray]
    damping_correction: str  # how damping other than the stated one is treated, in words
    displacement_factor: float = 1.0  # on displacements and drifts, not on forces
    reduced: bool = False  # already divided by a behaviour factor
    ground_displacement: float | None = None
    bounded_displacement: bool = True
    periods: tuple[float, float] = (0.0, np.inf)  # outside these there is no value
    stated_to: float = np.inf  # beyond this period the last branch is continued
    elastic: "DesignSpectrum | None" = None  # the ground's own spectrum, where this one has the structure's factors

    def __call__(self, period: Batch, damping: Batch = 0.05) -> FloatArray:
        """The ordinates, and NaN at periods that a table does not cover."""
        periods, ratios = np.broadcast_arrays(np.asarray(period, dtype=float), np.asarray(damping, dtype=float))
        return np.where(self.covers(periods), self.ordinates(np.maximum(periods, 1e-30), ratios), np.nan)

    def covers(self, period: FloatArray) -> BoolArray:
        return (period >= self.periods[0] * (1 - 1e-9)) & (period <= self.periods[1] * (1 + 1e-9))


def damping_factor(damping: Batch) -> FloatArray:
    """η of EN 1998-1, equation 3.6."""
    return np.maximum(LEAST_ETA, np.sqrt(10 / (5 + 100 * np.asarray(damping))))


def ec8_corners(spectrum_type: int, ground: str, vertical: bool = False) -> tuple[float, float, float, float]:
    """The recommended S, TB, TC and TD."""
    return (1.0, 0.05, 0.15, 1.0) if vertical else EC8_GROUND[spectrum_type][ground]


def ec8(
    pga: float,
    ground: str,
    spectrum_type: int = 1,
    *,
    behaviour_factor: float | None = None,
    vertical: bool = False,
    corners: tuple[float, float, float, float] | None = None,
    lower_bound: float = 0.2,
) -> DesignSpectrum:
    """EN 1998-1's elastic spectrum for ag = `pga`, or its design spectrum if a behaviour factor is given.

    `corners` replaces the recommended S, TB, TC and TD.
    """
    soil, tb, tc, td = corners or ec8_corners(spectrum_type, ground, vertical)
    ag = pga * ((0.90 if spectrum_type == 1 else 0.45) if vertical else 1.0)
    q = behaviour_factor

    def ordinates(period: FloatArray, damping: FloatArray) -> FloatArray:
        start, plateau = (2 / 3, 2.5 / q) if q else (1.0, (3.0 if vertical else 2.5) * damping_factor(damping))
        falling = plateau * np.minimum(1, tc / period) * np.minimum(1, td / period)
        value = ag * soil * np.where(period < tb, start + period / tb * (plateau - start), falling)
        return np.where(period >= tc, np.maximum(value, lower_bound * ag), value) if q else value

    return DesignSpectrum(
        ordinates,
        "none: the behaviour factor covers damping" if q else "EN 1998-1 eta",
        displacement_factor=q or 1.0,
        reduced=(q or 1.0) > 1,
        ground_displacement=0.025 * ag * soil * tc * td,
        stated_to=np.inf if q else 4.0,
        elastic=ec8(pga, ground, spectrum_type, vertical=vertical, corners=corners) if q else None,
    )


def asce7(
    sds: float,
    sd1: float,
    tl: float,
    *,
    response_modification: float = 1.0,
    importance: float = 1.0,
    deflection_amplification: float | None = None,
    correct_damping: bool = True,
) -> DesignSpectrum:
    """ASCE 7's two-period spectrum for SDS and SD1 in m/s², divided by R/Ie; displacements take Cd/Ie."""
    ts, factored = sd1 / sds, (response_modification, importance) != (1, 1)

    def shape(period: FloatArray) -> FloatArray:
        falling = np.minimum(sds, sd1 / period) * np.minimum(1, tl / period)
        return np.where(period < 0.2 * ts, sds * (0.4 + 3 * period / ts), falling) * importance / response_modification

    return DesignSpectrum(
        *_corrected(shape, 0.2 * ts, correct_damping),
        displacement_factor=(deflection_amplification or 1.0) / importance if deflection_amplification else 1.0,
        reduced=response_modification > 1,
        elastic=asce7(sds, sd1, tl, correct_damping=correct_damping) if factored else None,
    )


def is1893(
    zone_factor: float,
    soil: str,
    *,
    importance: float = 1.0,
    response_reduction: float = 1.0,
    correct_damping: bool = True,
) -> DesignSpectrum:
    """IS 1893:2016's design ordinate (Z/2)·(I/R)·Sa for the response spectrum method."""
    corner, falling, floor = IS1893_SOIL[soil]

    def shape(period: FloatArray) -> FloatArray:
        value = np.select(
            [period < 0.1, period <= corner, period <= 4], [1 + 15 * period, 2.5, falling / period], floor
        )
        return GRAVITY * zone_factor / 2 * importance / response_reduction * value

    spectrum = DesignSpectrum(*_corrected(shape, 0.1, correct_damping), bounded_displacement=False)
    return _reduced_by(spectrum, response_reduction)


def nzs1170(
    hazard_factor: float,
    site_class: str,
    *,
    return_period_factor: float = 1.0,
    near_fault_factor: float = 1.0,
    correct_damping: bool = True,
) -> DesignSpectrum:
    """NZS 1170.5's elastic site spectrum Ch·Z·R·N, with the shape factors for modal analysis.

    Z·R is capped at 0.7, and N acts beyond 1.5 s only.
    """
    hazard = GRAVITY * min(hazard_factor * return_period_factor, NZS_HAZARD_CAP)
    start, plateau, corner, *falling = NZS_CLASS[site_class]

    def shape(period: FloatArray) -> FloatArray:
        ranges = [period < 0.1, period <= corner, period <= 1.5, period <= 3]
        values = [start + (plateau - start) * period / 0.1, plateau, falling[0] / period**0.75, falling[1] / period]
        factors = hazard * np.where(period > NZS_NEAR_FAULT_FROM, near_fault_factor, 1.0)
        return factors * np.select(ranges, values, falling[2] / period**2)

    return DesignSpectrum(*_corrected(shape, 0.1, correct_damping))


def spectrum_table(
    periods: FloatArray,
    accelerations: FloatArray,
    *,
    damping: float = 0.05,
    logarithmic: bool = False,
    extrapolate: bool = False,
    displacement_factor: float = 1.0,
    correct_damping: bool = True,
) -> DesignSpectrum:
    """A spectrum between ascending periods, stated at `damping`.

    With `extrapolate` it holds its first ordinate at shorter periods and falls as 1/T at longer ones.
    """
    periods, accelerations = np.asarray(periods, dtype=float), np.asarray(accelerations, dtype=float)
    positive = periods > 0

    def shape(period: FloatArray) -> FloatArray:
        value = np.interp(period, periods, accelerations)
        if logarithmic:
            curved = np.exp(np.interp(np.log(period), np.log(periods[positive]), np.log(accelerations[positive])))
            value = np.where(period >= periods[positive][0], curved, value)
        return value * np.minimum(1, periods[-1] / period)

    plateau = periods[np.argmax(accelerations >= 0.999 * accelerations.max())]
    spectrum = DesignSpectrum(
        *_corrected(shape, float(np.clip(plateau, 0.02, 0.1)), correct_damping, damping),
        displacement_factor=displacement_factor,
        periods=(0.0, np.inf) if extrapolate else (periods[0], periods[-1]),
        stated_to=periods[-1],
    )
    return _reduced_by(spectrum, displacement_factor)


def _reduced_by(spectrum: DesignSpectrum, factor: float) -> DesignSpectrum:
    """Mark a spectrum as the elastic one over `factor`."""
    if factor <= 1:
        return spectrum
    elastic = replace(spectrum, ordinates=lambda *where: factor * spectrum.ordinates(*where), displacement_factor=1.0)
    return replace(spectrum, reduced=True, elastic=elastic)


def _corrected(
    shape: Callable[[FloatArray], FloatArray], rise: float, correct: bool, stated: float = 0.05
) -> tuple[Callable[[FloatArray, FloatArray], FloatArray], str]:
    """Apply η in full from the period `rise` on, fading to none at period 0, where damping has no effect."""

    def ordinates(period: FloatArray, damping: FloatArray) -> FloatArray:
        factor = damping_factor(damping) / damping_factor(stated) if correct else 1.0
        at_zero = shape(np.full(1, 1e-30))[0] * np.maximum(0, 1 - period / rise)
        return shape(period) * factor + np.minimum(at_zero, shape(period)) * (1 - factor)

    return ordinates, "EN 1998-1 eta" if correct else "none"
