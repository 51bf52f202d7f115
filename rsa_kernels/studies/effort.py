"""What stepping and simulating take on one core, for the kinds' estimates. No eigenproblem is solved for it."""

from dataclasses import dataclass

import numpy as np

from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.ground import Ground, SimulatedRecord
from rsa_kernels.motion.matching import SMALL_SUITE
from rsa_kernels.motion.record import Record
from rsa_kernels.motion.suites import LARGE_SUITE
from rsa_kernels.structures.model import Structure

#: To import Numba and load a compiled loop.
LOADING_SECONDS = 1.2


@dataclass(frozen=True)
class Effort:
    seconds: float = 0.0  # for each point
    setup: float = 0.0  # once in a job
    megabytes: float = 0.0


def steps_of(ground: Ground) -> tuple[int, float]:
    """The number and the length of the steps of a record, or of a sample."""
    if isinstance(ground.motion, Record):
        return ground.motion.steps, ground.motion.time_step
    return len(ground.envelope.times), ground.envelope.time_step


def mode_count(structure: Structure) -> int:
    return structure.max_modes or structure.size


def highest_frequency(structure: Structure) -> float:
    """Of the modes that are found, as if they were evenly spaced like a chain's."""
    stiffness, mass = structure.stiffness.diagonal(), structure.mass.diagonal()
    squares = np.sort(np.abs(stiffness[mass > 0] / mass[mass > 0]))
    count = min(mode_count(structure), len(squares))
    if structure.reduced_modes:
        return float(np.sqrt(squares[count - 1]))
    return float(np.sqrt(2 * squares[-1]) * count / len(squares))


def of_samples(ground: Ground, samples: int, components: int = 1) -> Effort:
    """Drawing each component's samples, after matching them if the motion is a design spectrum."""
    if isinstance(ground.motion, SimulatedRecord):
        source = of_samples(ground.motion.source, ground.motion.samples)
        return Effort(source.seconds * bool(ground.motion.source.design), source.setup, source.megabytes)
    steps = steps_of(ground)[0]
    if isinstance(ground.motion, Record):
        return Effort(megabytes=1e-4 * steps * components)
    drawn = components * (2e-4 + 1.5e-7 * steps)
    if not isinstance(ground.motion, DesignSpectrum):
        return Effort(drawn * (samples + 10), 0.0, 6e-4 * steps * components)
    matched = 4 * drawn * min(samples, LARGE_SUITE)
    if samples > SMALL_SUITE:
        return Effort(2 * drawn * samples + 2 * matched, 6 * matched + 600 * drawn, 1.5e-2 * steps)
    wavelets = components * (0.6 + 0.4 * samples) * (1.5 + 2e-4 * steps) * (1 if samples <= 2 else 0.4)
    return Effort(4 * matched + 0.2 * wavelets, wavelets + 600 * drawn, 50 + steps * (2.5e-2 + 1e-4 * samples))


def of_history(structure: Structure, ground: Ground, rows: int, steps_per_cycle: int, components: int = 1) -> Effort:
    """One linear time history of some responses."""
    (steps, step), modes = steps_of(ground), mode_count(structure) * components
    divisions = np.ceil(steps_per_cycle * min(0.5, step * highest_frequency(structure) / (2 * np.pi)))
    seconds = 5e-4 + steps * divisions * (4e-8 + 1.5e-9 * modes + rows * (3e-9 + 5e-11 * modes))
    return Effort(float(seconds), LOADING_SECONDS, float(8e-6 * max(1024, 32 * divisions) * (6 * rows + 3 * modes)))


def of_ordinates(ground: Ground, count: int, steps_per_cycle: int = 10) -> float:
    """The seconds that some ordinates of the response spectrum take, beside the call."""
    if isinstance(ground.motion, Record):
        return 6e-10 * count * ground.motion.steps * max(1, steps_per_cycle / 10)
    return count * (1e-7 if ground.design else 1e-5 + 1e-8 * len(ground.power.knots))


def solver_megabytes(structure: Structure, rows: int) -> float:
    """Matrices, modes and rows of responses, and the correlations between modes."""
    size, modes = structure.size, mode_count(structure)
    matrices = 200 * size + 8 * size * modes if structure.sparse else 14 * size**2
    return 8e-6 * (matrices + 4 * rows * (size + modes) + 16 * modes**2)
