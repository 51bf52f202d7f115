"""Rules that combine peak modal responses, and rules that combine directions."""

import numpy as np

from rsa_kernels._arrays import Batch, FloatArray, bilinear, diagonal, expand, outer, root, stack, times
from rsa_kernels.dynamics.rounding import NEGLIGIBLE, significant_rows

#: Correlations have a limit as damping vanishes; this stands in for zero.
LEAST_DAMPING = 1e-7


def white_noise_moments(frequency: FloatArray, damping: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """E[qj·qk], E[qj·q̇k] and E[q̇j·q̇k] of oscillators under one white noise of density 1/2π."""
    stiffness, dashpot = frequency**2, 2 * np.maximum(damping, LEAST_DAMPING) * frequency
    gap = expand(stiffness) - stiffness[..., None, :]
    total = expand(dashpot) + dashpot[..., None, :]
    mixed = outer(dashpot, stiffness)
    mixed = mixed + mixed.mT
    inverse = 1 / (gap**2 + total * mixed)
    return total * inverse, gap * inverse, mixed * inverse


def correlation_of(covariance: FloatArray) -> FloatArray:
    deviation = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
    return covariance / outer(deviation, deviation)


def cqc_correlation(frequency: FloatArray, damping: FloatArray) -> FloatArray:
    """Correlation of modal responses to white noise (Der Kiureghian 1980).

    Takes circular frequencies in rad/s and damping ratios, both (..., mode); returns (..., mode, mode).
    """
    # The first of `white_noise_moments`, normalised. Every CQC passes here, so the other two are not formed.
    stiffness, dashpot = frequency**2, 2 * np.maximum(damping, LEAST_DAMPING) * frequency
    total, mixed = expand(dashpot) + dashpot[..., None, :], outer(dashpot, stiffness)
    below = (mixed + mixed.mT) * total
    below += np.square(expand(stiffness) - stiffness[..., None, :])
    per_deviation = np.sqrt(2 * dashpot * stiffness)
    total *= outer(per_deviation, per_deviation)
    return total / below


def rosenblueth_correlation(frequency: FloatArray, damping: FloatArray, duration: Batch) -> FloatArray:
    """The double sum's coefficients (Rosenblueth and Elorduy 1969), for a strong motion of `duration` s."""
    swing = frequency * root(1 - damping**2)
    decay = damping * frequency + 2 / expand(duration)
    return 1 / (1 + ((expand(swing) - swing[..., None, :]) / (expand(decay) + decay[..., None, :])) ** 2)


def rigid_fraction(frequency: FloatArray, periodic: Batch, rigid: Batch) -> FloatArray:
    """Gupta's share of each modal response that moves with the ground: 0 at `periodic`, 1 at `rigid`."""
    return np.clip(np.log(frequency / expand(periodic)) / np.log(expand(rigid / periodic)), 0, 1)


def gupta_correlation(correlation: FloatArray, rigid: FloatArray) -> FloatArray:
    """Rigid parts add algebraically, and periodic parts by the given correlation."""
    periodic = root(1 - rigid**2)
    return outer(rigid, rigid) + outer(periodic, periodic) * correlation


def combined_square(modal: FloatArray, correlation: FloatArray) -> FloatArray:
    """The double sum over (..., response, mode) values, and exactly zero where it cancels to rounding."""
    return unless_cancelled(bilinear(modal, correlation), times(modal * modal, diagonal(correlation)))


def unless_cancelled(square: FloatArray, terms: FloatArray) -> FloatArray:
    """A double sum, or zero where it is only rounding beside the sum of its diagonal `terms`."""
    return np.where(square <= 1e-13 * terms, 0.0, square)


def combine(modal: FloatArray, correlation: FloatArray) -> FloatArray:
    """Peak responses from signed (..., response, mode) modal peaks and (..., mode, mode) correlations."""
    return np.sqrt(combined_square(modal, correlation))


def cqc(rows: FloatArray, frequency: FloatArray, damping: FloatArray, amplitudes: FloatArray) -> FloatArray:
    """Peak responses from (..., response, mode) rows that may still hold leaks, and the modes' peak coordinates.

    The rows are cleaned only for those responses that are small enough for a leak to matter.
    """
    weights = outer(amplitudes, amplitudes) * cqc_correlation(frequency, damping)
    reach = (np.abs(amplitudes) * frequency**2).sum(axis=-1, keepdims=True)
    sums = (rows * rows) @ stack([amplitudes**2, (1e4 * NEGLIGIBLE * reach / frequency**2) ** 2], -1)
    square = unless_cancelled(bilinear(rows, weights), sums[..., 0])
    if (small := (square > 0) & (square < sums[..., 1])).any():
        square = np.where(small, combined_square(significant_rows(rows, frequency), weights), square)
    return np.sqrt(square)


def combine_directions(first: FloatArray, second: FloatArray, rule: str) -> FloatArray:
    """Combine the peaks under two horizontal components by `srss` or `100_30`."""
    if rule == "srss":
        return np.hypot(first, second)
    return np.maximum(first + 0.3 * second, 0.3 * first + second)


def cqc3(major: FloatArray, minor: FloatArray, angle: Batch | None = None) -> FloatArray:
    """The peak under two principal components (Menun and Der Kiureghian 1998).

    `major` and `minor` are (2, 2, ..., response): the double sums between shaking along two perpendicular axes,
    under each component's spectrum. The major one acts `angle` degrees from the first axis towards the
    second, or at the worst angle if that is None.
    """
    mean = (major[0, 0] + major[1, 1] + minor[0, 0] + minor[1, 1]) / 2
    cosine = (major[0, 0] - major[1, 1] - minor[0, 0] + minor[1, 1]) / 2
    sine = major[0, 1] - minor[0, 1]
    if angle is None:
        return root(mean + np.hypot(cosine, sine))
    twice = 2 * np.radians(expand(angle))
    square = mean + cosine * np.cos(twice) + sine * np.sin(twice)
    return np.sqrt(np.where(square <= 1e-13 * mean, 0.0, square))
