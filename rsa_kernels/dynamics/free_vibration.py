"""What two-state oscillators do once the ground is at rest. Poles are (2, oscillator); states are u and u̇."""

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray

#: Steps may straddle a crest, so with little damping a later crest can be caught higher than the first.
_CRESTS = np.arange(64)[:, None]


def reach(poles: ComplexArray, state: FloatArray) -> FloatArray:
    """A magnitude that each oscillator will never pass again: that of all its energy held in the spring."""
    return np.sqrt(state[0] ** 2 + state[1] ** 2 / (poles[0] * poles[1]).real)


def free_peak(poles: ComplexArray, state: FloatArray, step: float) -> FloatArray:
    """The largest magnitude at the steps still to come. It lies next to a crest, and those have a closed form."""
    (slow, fast), spread = poles, poles[0] - poles[1]
    first, second = (state[1] - fast * state[0]) / spread, (slow * state[0] - state[1]) / spread
    with np.errstate(all="ignore"):  # An overdamped oscillator may have no crest.
        phase = np.log(-second * fast / (first * slow)) + 2j * np.pi * np.sign(spread.imag) * _CRESTS
        crests = np.maximum(np.nan_to_num((phase / spread).real, posinf=0), 0)
    times = (np.floor(crests / step) + np.arange(2)[:, None, None]) * step
    return np.abs((first * np.exp(slow * times) + second * np.exp(fast * times)).real).max(axis=(0, 1))
