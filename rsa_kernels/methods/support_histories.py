"""Time histories of a structure whose supports move differently.

The supports' motions are summed into one force for each mode before stepping, so that the work grows with the number
of modes and not with modes times supports. The recurrence is exact for accelerations that are linear between steps.
"""

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, expand
from rsa_kernels.dynamics.complex_modes import complex_modes, oscillator_poles
from rsa_kernels.dynamics.modes import Modes
from rsa_kernels.dynamics.rounding import cancelled, driven_modes, significant
from rsa_kernels.motion.wave_fields import Histories

#: Steps of the motion held in memory at once.
_CHUNK = 128
#: Free vibration is followed until it can pass no peak, has died to this share, or has run so many of its slowest
#: cycles or so many steps.
_DEAD, _MOST_CYCLES, _MOST_FREE_STEPS = 1e-4, 200, 2**22


def time_history_peaks(
    modes: Modes,
    loads: FloatArray,
    rows: FloatArray,
    static: FloatArray,
    histories: Histories,
    time_step: float,
    steps_per_cycle: int = 10,
    dashpot_loads: FloatArray | None = None,
) -> FloatArray:
    """(sample, part, response): the peaks under the accelerations and displacements of all support movements.

    The displacements may run on for longer. After their end the supports stay put, and the structure swings on.
    """
    forces = loads if dashpot_loads is None else np.hstack([loads, dashpot_loads])
    system = _Poles(*_uncoupled(modes, rows, forces), time_step, steps_per_cycle)
    found = []
    for accelerations, displacements in histories:
        grounds = np.pad(accelerations, ((0, 0), (0, displacements.shape[1] - accelerations.shape[1])))
        if dashpot_loads is not None:
            grounds = np.vstack([grounds, _velocities(grounds, displacements, time_step)])
        found.append(system.part_peaks(grounds, displacements, static))
    return np.array(found)


class _Poles:
    """Coordinates that obey η̇ = pole·η − grounds·forcing. The responses are Re(η·weights)."""

    def __init__(
        self, poles: ComplexArray, forcing: ComplexArray, weights: ComplexArray, time_step: float, steps_per_cycle: int
    ) -> None:
        # A mode faster than the motion's Nyquist frequency only follows the ground.
        shortest = max(2 * np.pi / np.abs(poles.imag).max(initial=1e-9), 2 * time_step)
        self._divisions = max(1, int(np.ceil(steps_per_cycle * time_step / shortest - 1e-9)))
        self._coefficients = _coefficients(poles, time_step / self._divisions)
        self._forcing = np.array([forcing.real, forcing.imag])
        self._weights = np.vstack([weights.real, -weights.imag]) if np.iscomplexobj(weights) else weights
        self._parts = 2 if np.iscomplexobj(weights) else 1
        self._sizes = np.abs(weights)
        self._static_sizes = np.abs(forcing / poles) @ self._sizes
        cycles = _MOST_CYCLES * 2 * np.pi / np.abs(poles).min(initial=np.inf) / time_step
        self._free_chunks = int(np.ceil(min(cycles, _MOST_FREE_STEPS / self._divisions) / _CHUNK))

    def part_peaks(self, grounds: FloatArray, displacements: FloatArray, static: FloatArray) -> FloatArray:
        """(part, response) under (input, step) grounds, which fall to zero in one more step."""
        state, peak = np.zeros((2, len(self._sizes))), np.zeros((3, len(static)))
        driving, moving = np.pad(grounds.T, ((0, 1), (0, 0))), np.pad(displacements.T, ((0, 1), (0, 0)), "edge")
        for start in range(0, len(driving) - 1, _CHUNK):
            piece = slice(start, start + _CHUNK + 1)
            self._advance(state, driving[piece] @ self._forcing, moving[piece] @ static.T, peak)
        held = np.tile(static @ moving[-1], (_CHUNK + 1, 1))
        dead = _DEAD * (np.hypot(*state) @ self._sizes)
        for _ in range(self._free_chunks):
            level = np.minimum(peak[0], peak[2] - np.abs(held[0]))
            if (np.hypot(*state) @ self._sizes <= np.maximum(level, dead)).all():
                break
            self._advance(state, np.zeros((2, _CHUNK + 1, state.shape[1])), held, peak)
        peak[0, cancelled(peak[0], np.abs(grounds).max(axis=1) @ self._static_sizes)] = 0
        peak[1, cancelled(peak[1], np.abs(static) @ np.abs(displacements).max(axis=1))] = 0
        peak[2, (peak[:2] == 0).all(axis=0)] = 0
        return peak

    def _advance(self, state: FloatArray, forces: FloatArray, slow: FloatArray, peak: FloatArray) -> None:
        from rsa_kernels.dynamics._pole_recurrence import advance_poles, raise_peaks

        history = np.empty(((len(slow) - 1) * self._divisions, self._parts, state.shape[1]))
        advance_poles(self._coefficients, state, forces[0], forces[1], history)
        raise_peaks(history.reshape(len(history), -1) @ self._weights, slow, peak)


def _uncoupled(modes: Modes, rows: FloatArray, forces: FloatArray) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """Poles, (input, pole) forcing and (pole, response) weights. One pole of a conjugate pair stands for both."""
    modal, participation = modes.modal_rows(rows), significant(forces.T @ modes.shapes)
    driven = np.count_nonzero(participation, axis=0) > 0
    if modes.classical:
        slow, fast = oscillator_poles(modes.frequency[driven], modes.damping[driven])
        poles, weights = np.r_[slow, fast], np.tile(modal.T[driven], (2, 1))
        forcing = np.tile(participation[:, driven], 2) / np.r_[slow - fast, fast - slow]
    else:
        damped = complex_modes(modes.frequency, modes.damping_matrix)
        poles, forcing = damped.poles, participation @ damped.forcing.T
        weights = ((modal * driven_modes(modes.damping_matrix, driven)) @ damped.displacements).T
    kept = poles.imag >= 0
    return poles[kept], forcing[:, kept], (weights * expand(np.where(poles.imag > 0, 2, 1)))[kept]


def _coefficients(poles: ComplexArray, step: float) -> FloatArray:
    """(6, pole): the factors on the old state and on the force at the step's two ends, each as two parts."""
    x = poles * step
    small, series = np.abs(x) < 0.1, np.ones_like(x)
    for n in range(11, 2, -1):
        series = 1 + series * np.where(small, x, 0) / n
    ramp = np.where(small, series / 2, (np.exp(x) - 1 - x) / x**2)
    factors = np.exp(x), -step * (1 + (x - 1) * ramp), -step * ramp
    return np.array([part for factor in factors for part in (factor.real, factor.imag)])


def _velocities(accelerations: FloatArray, displacements: FloatArray, step: float) -> FloatArray:
    """(support, step) velocities that go with the displacements or, where those are left at zero, start from rest."""
    before, after = accelerations[:, :-1], accelerations[:, 1:]
    from_rest = np.pad(np.cumsum(before + after, axis=1) * step / 2, ((0, 0), (1, 0)))
    mean = np.diff(displacements) / step
    moving = np.c_[mean - step * (2 * before + after) / 6, mean[:, -1] + step * (before + 2 * after)[:, -1] / 6]
    return np.where(displacements.any(axis=1, keepdims=True), moving, from_rest)
