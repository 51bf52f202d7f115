"""Time histories of linear systems by the exact recurrence for piecewise-linear acceleration."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import Batch, ComplexArray, FloatArray, IntArray
from rsa_kernels.dynamics.complex_modes import complex_modes, oscillator_poles
from rsa_kernels.dynamics.free_vibration import free_peak, reach
from rsa_kernels.dynamics.modes import Modes
from rsa_kernels.dynamics.rounding import cancelled, driven_modes

#: Steps held in memory at once, whatever the length of the motion.
_CHUNK = 1024
#: Free vibration is followed until it can pass no peak, has died to this share, or has run so many of its slowest
#: cycles. The last matters only with next to no damping, where unrelated modes come into phase ever more closely.
_DEAD, _MOST_CYCLES, _MOST_FREE_STEPS = 1e-4, 200, 2**22


@dataclass(frozen=True)
class Oscillators:
    """Uncoupled two-state systems, and the (oscillator, response) weights of their first states."""

    poles: ComplexArray  # (2, oscillator)
    residues: ComplexArray  # (2, oscillator): the first state is Σ residue·η, where η̇ = pole·η − üg
    weights: FloatArray


def response_spectrum(
    acceleration: FloatArray, time_step: float, period: Batch, damping: Batch = 0.05, steps_per_cycle: int = 10
) -> FloatArray:
    """Pseudo-acceleration ω²·Sd of a record, in its units; periods (s) and damping ratios broadcast.

    Steps are divided until a cycle has `steps_per_cycle` of them (for periods down to a tenth of the step),
    and peaks are taken at the steps, the free vibration after the record's end included. Period 0 gives the peak
    ground acceleration.
    """
    return spectrometer(time_step, period, damping, steps_per_cycle)(acceleration)


def spectrometer(
    time_step: float, period: Batch, damping: Batch = 0.05, steps_per_cycle: int = 10
) -> Callable[[FloatArray], FloatArray]:
    """`response_spectrum` as a function of the acceleration, prepared once for many records."""
    periods, ratios = np.broadcast_arrays(np.asarray(period, dtype=float), np.asarray(damping, dtype=float))
    divisions, groups = _divisions(time_step, np.maximum(periods, time_step / 10), steps_per_cycle), []
    for count in np.unique(divisions[periods > 0]):
        chosen = (divisions == count) & (periods > 0)
        frequency = 2 * np.pi / periods[chosen]
        poles, residues = _unit_oscillators(frequency, ratios[chosen])
        groups.append((chosen, frequency, count, poles, _passes(_coefficients(poles, residues, time_step / count))))

    def spectrum(acceleration: FloatArray) -> FloatArray:
        result, ground = np.full(periods.shape, np.abs(acceleration).max()), brought_to_rest(acceleration)
        for chosen, frequency, count, poles, passes in groups:
            result[chosen] = frequency**2 * _peaks(poles, passes, ground, time_step, count)
        return result

    return spectrum


def time_history(
    modes: Modes, rows: FloatArray, load: FloatArray, acceleration: FloatArray, time_step: float
) -> FloatArray:
    """(step, response): one structure's (response, dof) rows at each of a record's steps, starting from rest."""
    pieces = Stepper([modal_oscillators(modes, rows, load)], time_step, 1).histories([acceleration])
    return np.vstack([np.zeros(len(rows)), *pieces])[: len(acceleration)]


def modal_oscillators(modes: Modes, rows: FloatArray, load: FloatArray) -> Oscillators:
    """The oscillators that give one structure's (response, dof) rows under a load; exact for any damping."""
    modal, participation = modes.modal_rows(rows), modes.participation(load)
    if modes.classical:
        active = participation != 0
        poles, residues = _unit_oscillators(modes.frequency[active], modes.damping[active])
        return Oscillators(poles, residues, (modal * participation)[:, active].T)
    damped = complex_modes(modes.frequency, modes.damping_matrix)
    terms = damped.residues(modal * driven_modes(modes.damping_matrix, participation), participation)
    swings, creeps = damped.poles.imag > 0, damped.poles.imag == 0
    upper, real = damped.poles[swings], damped.poles[creeps]
    # Each conjugate pair gives Re η and Im η; each real root gives η, with an idle partner.
    poles = np.array([np.r_[upper, upper, real], np.r_[upper.conj(), upper.conj(), 2 * real]])
    residues = np.repeat([[0.5, -0.5j, 1], [0.5, 0.5j, 0]], [len(upper), len(upper), len(real)], axis=1)
    weights = np.c_[2 * terms[:, swings].real, -2 * terms[:, swings].imag, terms[:, creeps].real]
    return Oscillators(poles, residues, weights.T)


class Stepper:
    """Responses to several ground motions at once, each driving its own set of oscillators."""

    def __init__(self, systems: Sequence[Oscillators], time_step: float, steps_per_cycle: int = 10) -> None:
        fastest = max(np.abs(system.poles.imag).max(initial=1e-9) for system in systems)
        # An oscillator faster than the record's Nyquist frequency only follows the ground.
        self.divisions = int(_divisions(time_step, max(2 * np.pi / fastest, 2 * time_step), steps_per_cycle))
        self._step, self._systems = time_step / self.divisions, systems
        self._passes = [_passes(_coefficients(own.poles, own.residues, self._step)) for own in systems]
        self._responses = systems[0].weights.shape[1]

    def histories(
        self, grounds: Sequence[FloatArray] | FloatArray, level: Callable[[], FloatArray] | None = None, crests: int = 0
    ) -> Iterator[FloatArray]:
        """Successive (step, response) pieces of the history under the grounds, `brought_to_rest`, from the first step.

        With `level`, free vibration follows for as long as any response could pass the magnitude that it returns;
        a caller that counts `crests` gets that many more cycles at most. Terms that cancel to rounding give zero.
        """
        states = [[np.zeros((3, part.shape[1])) for part in passes] for passes in self._passes]
        for pieces in zip(*(subdivided(brought_to_rest(ground), self.divisions) for ground in grounds)):
            yield self._advanced(states, pieces)
        if level is None:
            return
        slowest = min(np.abs(own.poles).min(initial=np.inf) for own in self._systems)
        steps = min((_MOST_CYCLES + crests) * 2 * np.pi / slowest / self._step, _MOST_FREE_STEPS)
        rest, left = [np.zeros(_CHUNK // 4 + 1)] * len(states), self._summed(states, reach)
        dead = _DEAD * left
        for _ in range(int(np.ceil(steps / (_CHUNK // 4)))):
            if (left <= np.maximum(level(), dead)).all():
                return
            yield self._advanced(states, rest)
            left = self._summed(states, reach)

    def peaks(self, grounds: Sequence[FloatArray] | FloatArray) -> FloatArray:
        """The largest magnitude of each response, during the motion or after it."""
        peak = np.zeros(self._responses)
        for piece in self.histories(grounds, lambda: peak):
            np.maximum(peak, largest(piece), out=peak)
        return peak

    def ordered_peaks(self, grounds: Sequence[FloatArray] | FloatArray, orders: Sequence[int]) -> FloatArray:
        """(order, response): the n-th largest local maximum of each magnitude; NaN if there are fewer."""
        best, tail = np.zeros((max(orders), self._responses)), np.zeros((2, self._responses))
        for piece in self.histories(grounds, lambda: best[0], max(orders)):
            size = np.vstack([tail, np.abs(piece)])
            crests = np.where((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]), size[1:-1], 0.0)
            best[:], tail = np.sort(np.vstack([best, crests]), axis=0)[-len(best) :], size[-2:]
        chosen = best[-np.asarray(orders)]
        return np.where((chosen == 0) & (best[-1] > 0), np.nan, chosen)

    def _advanced(self, states: list[list[FloatArray]], grounds: Sequence[FloatArray]) -> FloatArray:
        shares = []
        for system, passes, state, ground in zip(self._systems, self._passes, states, grounds):
            if count := len(system.weights):
                parts = [_run(part, own, ground, True) for part, own in zip(passes, state)]
                shares.append((parts[0] if len(parts) == 1 else np.hstack(parts))[:, :count] @ system.weights)
        total = sum(shares[1:], shares[0]) if shares else np.zeros((len(grounds[0]) - 1, self._responses))
        # A few steps show which responses might be mere rounding, and only those are looked at in full.
        terms = self._summed(states, lambda _, state: state[2])
        if len(suspect := np.flatnonzero(cancelled(total[[len(total) // 2, -1]], terms).all(axis=0))):
            total[:, suspect[cancelled(total[:, suspect], terms[suspect]).all(axis=0)]] = 0
        return total

    def _summed(
        self, states: list[list[FloatArray]], size: Callable[[ComplexArray, FloatArray], FloatArray]
    ) -> FloatArray:
        """Each response if all its oscillators stood in phase, at the `size` of their poles and states."""
        total = np.zeros(self._responses)
        for system, state in zip(self._systems, states):
            if count := len(system.weights):
                total += size(system.poles, np.hstack(state)[:, :count]) @ np.abs(system.weights)
        return total


def brought_to_rest(acceleration: FloatArray) -> FloatArray:
    """The series and then zeros, so that it falls to zero in one more step, and its steps fill whole passes."""
    from rsa_kernels.dynamics._recurrence import UNROLL

    return np.concatenate([acceleration, np.zeros(1 + -len(acceleration) % UNROLL)])


def largest(history: FloatArray) -> FloatArray:
    """Each column's largest magnitude. NumPy reduces a few long rows far faster than many short ones."""
    folded = history.reshape(-1, 32, history.shape[1]) if len(history) % 32 == 0 else history[None]
    return np.abs(folded).max(axis=0).max(axis=0)


def subdivided(values: FloatArray, divisions: int, chunk: int = _CHUNK) -> Iterator[FloatArray]:
    """The series at `divisions` times its rate, in pieces that each start with the last one's end."""
    from rsa_kernels.dynamics._recurrence import UNROLL

    stride = max(1, chunk // (divisions * 8 * UNROLL)) * 8 * UNROLL
    ahead = np.arange(divisions) / divisions
    blend = np.array([1 - ahead, ahead])
    for start in range(0, len(values) - 1, stride):
        coarse = np.asarray(values[start : start + stride + 1], dtype=float)
        if divisions == 1:
            yield coarse
        else:
            fine = np.empty((len(coarse) - 1) * divisions + 1)
            np.matmul(np.array([coarse[:-1], coarse[1:]]).T, blend, out=fine[:-1].reshape(-1, divisions))
            fine[-1] = coarse[-1]
            yield fine


def _divisions(time_step: float, period: Batch, steps_per_cycle: int) -> IntArray:
    return np.maximum(1, np.ceil(steps_per_cycle * time_step / np.asarray(period) - 1e-9)).astype(int)


def _unit_oscillators(frequency: FloatArray, damping: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    slow, fast = oscillator_poles(frequency, damping)
    return np.array([slow, fast]), np.array([1 / (slow - fast), 1 / (fast - slow)])


def _coefficients(poles: ComplexArray, residues: ComplexArray, step: float) -> FloatArray:
    """(8, oscillator): each new state from the two old ones and the ground at the step's two ends.

    The states are u = Σ residue·η and w = Σ residue·pole·η, which is the velocity of a plain oscillator.
    """
    x = poles * step
    small = np.abs(x) < 0.1
    series, near = np.ones_like(x), np.where(small, x, 0)
    for n in range(11, 2, -1):
        series = 1 + series * near * (1 / n)
    growth = np.exp(x)
    ramp = np.where(small, series / 2, (growth - 1 - x) / x**2)  # (eˣ − 1 − x)/x²
    end = -step * residues * ramp
    start = -step * residues * (1 + x * ramp) - end
    spread = poles[0] - poles[1]
    by_u, by_w = growth * np.array([-poles[1], poles[0]]) / spread, growth * np.array([[1], [-1]]) / spread
    terms = np.array([by_u, by_w, start, end])
    return np.vstack([terms.sum(axis=1).real, (terms * poles).sum(axis=1).real])


def _passes(coefficients: FloatArray) -> list[FloatArray]:
    from rsa_kernels.dynamics._recurrence import LANES, PASS

    count = coefficients.shape[1]
    padded = np.zeros((8, count + -count % LANES))
    padded[:, :count] = coefficients
    return [np.ascontiguousarray(padded[:, start : start + PASS]) for start in range(0, count, PASS)]


def _run(coefficients: FloatArray, state: FloatArray, ground: FloatArray, keep: bool) -> FloatArray:
    """Advance `state`, and give the (step, oscillator) history if it is to be kept."""
    from rsa_kernels.dynamics._recurrence import advance

    history = np.empty((len(ground) - 1 if keep else 0, state.shape[1]))
    advance(coefficients, state, ground, history)
    return history


def _peaks(
    poles: ComplexArray, passes: list[FloatArray], ground: FloatArray, time_step: float, divisions: int
) -> FloatArray:
    states = []
    for part in passes:
        states.append(np.zeros((3, part.shape[1])))
        for piece in subdivided(ground, divisions, 64 * _CHUNK):
            _run(part, states[-1], piece, False)
    state = np.hstack(states)[:, : poles.shape[1]]
    peak = state[2]
    if (rising := reach(poles, state) > peak).any():
        peak[rising] = np.maximum(peak[rising], free_peak(poles[:, rising], state[:, rising], time_step / divisions))
    return peak
