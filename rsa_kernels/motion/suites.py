"""Suites of accelerograms, and those that match a design spectrum whatever the structure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.motion.conversion import PeakModel, compatible_spectrum, continued
from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.matching import SMALL_SUITE, Draws, Target, adjusted, scaled
from rsa_kernels.motion.power import TabulatedSpectrum
from rsa_kernels.motion.simulation import Envelope, Sampler, single_point

#: The periods over which a suite is judged where no structure says which matter, s.
MATCHED_PERIODS = (0.1, 3.0)
#: How far a mean spectrum, and a mean peak ground displacement, may lie from the target.
SPECTRUM_TOLERANCE, DISPLACEMENT_TOLERANCE = 0.05, 0.25
#: A larger suite is matched on this many of its samples, and any further ones follow.
LARGE_SUITE = 200
#: Enough samples for a first, rough match.
_PILOT = 24
#: The corners, in s, that suites are matched up to. So few let the points of a grid share their suites.
CORNERS = 3 * (4 / 3) ** (np.arange(-24, 13) / 2)


@dataclass(frozen=True)
class Suite:
    """Accelerograms in m/s², made one at a time so that a large suite takes no memory."""

    sample: Callable[[int], FloatArray]
    count: int
    time_step: float
    misfit: float = 0.0  # the mean spectrum's largest relative distance from the target
    displacement_misfit: float = 0.0  # that of the mean peak ground displacement
    outside_table: bool = False  # the target has no ordinate at a period that matters
    beyond_stated: bool = False  # or only that of its last branch, continued

    @property
    def misses_target(self) -> bool:
        return self.misfit > SPECTRUM_TOLERANCE

    @property
    def misses_displacement(self) -> bool:
        return self.displacement_misfit > DISPLACEMENT_TOLERANCE

    def __iter__(self) -> Iterator[FloatArray]:
        return map(self.sample, range(self.count))


def matched_periods(target: Target, time_step: float, samples: int) -> FloatArray:
    """The fewer the samples, the rougher their mean spectrum, and the closer the periods."""
    shortest = max(3 * time_step, target.spectrum.periods[0])
    longest = max(min(target.corner, target.spectrum.periods[1]), 1.01 * shortest)
    per_unit = 125 if samples <= 2 else 57 if samples <= SMALL_SUITE else 20
    return np.geomspace(shortest, longest, 2 + int(per_unit * np.log(longest / shortest)))


@lru_cache(maxsize=64)
def usual_corner(spectrum: DesignSpectrum, displacement: float | None, envelope: Envelope, damping: float) -> float:
    """The longest period to which motions can follow the spectrum and still keep to the ground displacement."""
    if displacement is None:
        return 8.0
    # A code's rough figure gives way a little, so that the usual periods are matched; a stated one does not.
    rough = displacement == spectrum.ground_displacement
    for corner in CORNERS[CORNERS < 4.01][::-2]:
        target = Target(spectrum, displacement, float(corner))
        trial = _scaled_to(
            target, envelope, damping, _PILOT, 0, 0, matched_periods(target, envelope.time_step, 100), 0.05
        )
        if trial.means(np.ones(1), damping)[1][0] < displacement * (1.18 if rough and corner < 3.01 else 1.03):
            break
    return float(corner)


@lru_cache(maxsize=32)
def matched_draws(
    spectrum: DesignSpectrum,
    displacement: float | None,
    corner: float,
    envelope: Envelope,
    damping: float,
    samples: int,
    seed: int,
    stream: int,
) -> Draws:
    """Samples whose mean spectrum follows the target up to the corner."""
    target = Target(spectrum, displacement, corner)
    period = matched_periods(target, envelope.time_step, samples)
    draws = _scaled_to(target, envelope, damping, min(samples, LARGE_SUITE), seed, stream, period)
    band = period[(period >= 0.7 * MATCHED_PERIODS[0]) & (period <= 1.3 * MATCHED_PERIODS[1])]
    if samples > SMALL_SUITE or not len(band):
        return replace(draws, count=samples)
    return adjusted(draws, target, band, damping, (0.95 * MATCHED_PERIODS[0], 1.05 * MATCHED_PERIODS[1]))


def _scaled_to(
    target: Target,
    envelope: Envelope,
    damping: float,
    samples: int,
    seed: int,
    stream: int,
    period: FloatArray,
    tolerance: float = 0.015,
) -> Draws:
    # Only the first guess is stationary, and so needs a moderate damping ratio.
    start = compatible_spectrum(target.spectrum, PeakModel(envelope.duration), float(np.clip(damping, 0.01, 0.3)))
    if target.displacement:
        start = continued(start)
    else:
        fading = np.minimum(1, start.frequencies * 1.2 * target.corner / (2 * np.pi)) ** 8
        start = TabulatedSpectrum(start.frequencies, start.values * fading)
    draws = Draws(Sampler(single_point(start), envelope, seed, stream), samples)
    # At shorter periods the ordinates follow the peak acceleration, and hardly their own frequency.
    judged_from = 0.95 * MATCHED_PERIODS[0]
    if samples > 2 * _PILOT:
        draws = scaled(replace(draws, count=_PILOT), [target], period[::-3][::-1], damping, 0.03, judged_from)
    return scaled(replace(draws, count=samples), [target], period, damping, tolerance, judged_from)
