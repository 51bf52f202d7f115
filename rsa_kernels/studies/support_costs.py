"""What a point with several supports costs. benchmarks/estimates.py sets these figures beside measured ones."""

import numpy as np

from rsa_kernels.motion.design import DesignSpectrum
from rsa_kernels.motion.power import FilteredNoise
from rsa_kernels.motion.simulation import Envelope, transform_length
from rsa_kernels.motion.sources import KEPT_BYTES
from rsa_kernels.structures.model import Structure
from rsa_kernels.studies.contract import Cost, Layout
from rsa_kernels.studies.structural import solver_seconds
from rsa_kernels.studies.support_modes import supports_of
from rsa_kernels.studies.support_motions import SupportMotions


def field_cost(envelope: Envelope, points: int, lag: float, samples: int, *, matched: bool = False) -> Cost:
    """Of drawing a field whose longest delay is `lag` s. Samples `matched` to a spectrum are drawn several times."""
    frequencies, draws = transform_length(envelope, lag) // 2, samples * (4 if matched else 1)
    roots, sample = 8 * frequencies * points**2, 16 * frequencies * points
    factorised = 1 if roots <= KEPT_BYTES else 1 + draws * sample // KEPT_BYTES
    seconds = frequencies * points * (1e-7 * points * factorised + (3e-7 + 1e-9 * points) * draws)
    return Cost(seconds, setup=2, megabytes=(min(roots, KEPT_BYTES) * (1 + matched) + 14 * sample) / 1e6)


def support_cost(
    study: SupportMotions, structure: Structure, layout: Layout, modes: int, damping: float, *, coupled: bool
) -> Cost:
    """Of a `multi_support` point with this many modes, which its damping may couple."""
    shakings = study.shakings(supports := supports_of(structure))
    each, approaches = list(shakings.values()), set(layout.labels.get("approach", ()))
    first, fields = each[0], [len(own.columns) for own in each]
    modes = min(modes + sum(fields), structure.size)
    responses = sum(own.rows.shape[-2] for own in structure.responses.families if own.name in layout.families)
    joint = [] if study.correlation(shakings) is None else [sum(fields)]

    tabulated = not isinstance(first.motions[0], FilteredNoise)
    frequencies = 800 + 15 * min(modes, 150) * (0.05 / max(damping, 1e-3)) ** 0.4
    frequencies += 8000 if first.recorded else 2400 * tabulated
    exact = (1 + ("mean_motion" in approaches)) * (4 if coupled else 1)
    passes = exact + ("peak_msrs" in approaches) + 0.5 * (len(set(map(id, first.motions))) > 1)
    seconds = 0.02 + 0.15 * tabulated + solver_seconds(structure)
    for points in fields + joint:
        products = (modes + points) ** 2 * (2e-10 * frequencies * (points + 3) + 1e-9 * responses)
        seconds += passes * (products + frequencies * (4e-8 * points**2 + 6e-6))
    size = modes + max(fields + joint)
    numbers = size * (16 * responses + 60 * size) * len(fields + joint) + 8 * structure.size * (modes + responses)
    solver = 8 * structure.size * ((structure.max_modes or 1) if structure.sparse else structure.size)
    megabytes = 100 + 8e-6 * (numbers + solver)
    if not approaches & {"monte_carlo", "time_history"}:
        return Cost(seconds, megabytes=megabytes)

    if first.recorded:
        samples, steps = 1, 20 * max(getattr(motion, "steps", 0) for motion in first.motions)
    else:
        envelope, samples = study.ground_of(first.motions[0]).envelope, getattr(study, "samples", 1)
        steps, lag = 5 * len(envelope.times), float(np.ptp(supports.positions)) / (first.wave_speed or np.inf)
        for points in joint or fields:
            field = field_cost(envelope, points, lag, samples, matched=isinstance(first.motions[0], DesignSpectrum))
            seconds, megabytes = seconds + field.seconds, megabytes + field.megabytes
    seconds += samples * (5e-4 + steps * (3e-9 * (modes + responses) + 6e-11 * modes * responses))
    return Cost(seconds, setup=2, megabytes=megabytes + 0.03 * (modes + responses))
