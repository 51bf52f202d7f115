"""The simulation that tests the strengths of a yielding building, and balances them. Values are (storey, frame)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from rsa_kernels._arrays import FloatArray, expand, mean_and_error, ratio
from rsa_kernels.dynamics.hysteresis import Histories, YieldingBuilding
from rsa_kernels.methods.fixed_point import Attempt, fixed_point

#: The step is halved until peaks change by less than this fraction.
STEP_TOLERANCE = 0.005
#: How far from its target a balanced design may leave any mean ductility.
BALANCE = 0.10
# Mean ductility scatters by about 60%/√samples, so a design needs this many to land within BALANCE.
_ROUGH_SAMPLES, _DESIGN_SAMPLES, _MOST_CONFIRMING = 120, 800, 1600
#: The samples on which the step is tried, and the most values that one may have for them to be kept between trials.
_TRIAL, _SHORT = 32, 200_000


@dataclass(frozen=True)
class SampledMaximum:
    """The distribution of the largest demand, from (sample, storey, frame) peaks."""

    peaks: FloatArray

    @cached_property
    def mean(self) -> FloatArray:
        return self.peaks.mean(axis=0)

    @cached_property
    def standard_error(self) -> FloatArray:
        return mean_and_error(self.peaks)[1]

    def quantile(self, probability: float) -> FloatArray:
        return np.quantile(self.peaks, probability, axis=0)

    def density(self, levels: FloatArray) -> FloatArray:
        """A Gaussian kernel estimate with Silverman's bandwidth; NaN for one sample."""
        count = len(self.peaks)
        width = expand(1.06 * self.standard_error * count**0.3)
        total = sum(np.exp(-(ratio(levels - expand(peak), width) ** 2) / 2) for peak in self.peaks)
        return ratio(total, count * width * np.sqrt(2 * np.pi))


@dataclass(frozen=True)
class Simulation:
    """Nonlinear time histories. `motions(count, stream)` gives (2, step) accelerations along x and y.

    The samples that are reported also give the floors' peaks and root mean squares, if there is a `window` of steps.
    """

    building: YieldingBuilding
    motions: Callable[[int, int], Iterator[FloatArray]]
    time_step: float
    window: tuple[int, int] | None = None

    def divisions(self, strength: FloatArray) -> tuple[int, float]:
        """The divisions of the step that converge, and the change in the first samples' peaks on doubling them."""
        kept = list(self.motions(_TRIAL, 0)) if next(self.motions(1, 0)).size <= _SHORT else None
        count = self.building.stable_divisions(self.time_step)
        coarse = self.building.peak_ductility(strength, kept or self.motions(_TRIAL, 0), self.time_step, count)
        for _ in range(7):
            fine = self.building.peak_ductility(strength, kept or self.motions(_TRIAL, 0), self.time_step, 2 * count)
            change = float((np.abs(coarse - fine).mean(axis=0) / np.maximum(fine.mean(axis=0), 1e-9)).max())
            if change < STEP_TOLERANCE:
                break
            count, coarse = 2 * count, fine
        return count, change

    def histories(self, strength: FloatArray, divisions: int, samples: int) -> Histories:
        return self.building.histories(strength, self.motions(samples, 0), self.time_step, divisions, self.window)

    def ductility(self, strength: FloatArray, divisions: int, samples: int, stream: int = 0) -> FloatArray:
        """(sample, storey, frame)."""
        return self.building.peak_ductility(strength, self.motions(samples, stream), self.time_step, divisions)

    def balanced(self, start: FloatArray, target: float) -> FloatArray | None:
        """Strengths whose mean ductility is near `target` everywhere, found on samples kept for designing."""
        present = self.building.stiffness > 0
        divisions = self.divisions(start)[0]

        def update(change: FloatArray, samples: int) -> FloatArray:
            mean = self.ductility(start * np.exp(change), divisions, samples, stream=1).mean(axis=0)
            return change + np.log(np.where(present, mean / target, 1.0))

        change, attempts = np.zeros_like(start), (Attempt(0.3, 0.5, 30), Attempt(0.15, 0.1, 60))
        for samples, tolerance in ((_ROUGH_SAMPLES, BALANCE / 2), (_DESIGN_SAMPLES, BALANCE / 4)):
            if (found := fixed_point(partial(update, samples=samples), change, tolerance, *attempts)) is None:
                return None
            change = found
        return start * np.exp(change)

    def confirmed(self, strength: FloatArray, divisions: int, samples: int, target: float) -> Histories | None:
        """The demands on fresh samples, if all are near the target. Samples are doubled to rule out scatter."""
        while True:
            sampled = self.histories(strength, divisions, samples)
            if (np.abs(sampled.ductility.mean(axis=0) / target - 1)[self.building.stiffness > 0] <= BALANCE).all():
                return sampled
            if samples >= _MOST_CONFIRMING:
                return None
            samples *= 2
