"""A relaxed fixed-point iteration with Anderson's acceleration."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import FloatArray

_MEMORY = 8
_LONGEST_STEP = 0.7


@dataclass(frozen=True)
class Attempt:
    """Up to `steps` relaxed steps, accelerated once the residual is below `accelerate_below`."""

    relaxation: float
    accelerate_below: float
    steps: int


def fixed_point(
    update: Callable[[FloatArray], FloatArray], start: FloatArray, tolerance: float, *attempts: Attempt
) -> FloatArray | None:
    """A state that `update` changes by at most `tolerance` in any entry, or None if every attempt fails.

    Acceleration is drawn to near misses that plain steps pass by, so later attempts should be more patient.
    States are meant to be logarithms, so that one limit on the step suits all entries; SciPy's `anderson` has
    no such limit, and diverges on strongly yielding buildings.
    """
    for attempt in attempts:
        state = start.ravel()
        history: list[tuple[FloatArray, FloatArray]] = []
        for _ in range(attempt.steps):
            residual = update(state.reshape(start.shape)).ravel() - state
            size = np.abs(residual).max()
            if not np.isfinite(size):
                break
            if size <= tolerance:
                return state.reshape(start.shape)
            history = [*(history[-_MEMORY:] if size < attempt.accelerate_below else []), (state, residual)]
            step = attempt.relaxation * residual
            if len(history) > 1:
                states, residuals = (np.diff(column, axis=0).T for column in zip(*history))
                mix = np.linalg.lstsq(residuals, residual, rcond=1e-8)[0]
                step = step - (states + attempt.relaxation * residuals) @ mix
            state = state + step * min(1.0, _LONGEST_STEP / np.abs(step).max())
    return None
