"""Variability of the stationary response under uncertain parameters (Ghafory-Ashtiany and Singh)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from rsa_kernels._arrays import (
    Batch,
    FloatArray,
    diagonal,
    diagonal_matrix,
    expand,
    project,
    ratio,
    times,
)
from rsa_kernels.dynamics.combination import combined_square, unless_cancelled
from rsa_kernels.dynamics.modes import Damping, eigenpairs, solve_modes
from rsa_kernels.dynamics.repeated_modes import repeated
from rsa_kernels.dynamics.rounding import significant, significant_rows
from rsa_kernels.dynamics.stationary import Stationary
from rsa_kernels.methods.eigen_derivatives import mode_mixing
from rsa_kernels.methods.variation import System, Variation
from rsa_kernels.motion.power import PowerSpectrum
from rsa_kernels.structures.floors import responses
from rsa_kernels.structures.model import Structure

# One factor is integrated by the trapezoidal rule over its underlying standard normal variable.
_NORMAL = np.linspace(-4.5, 4.5, 25)
#: Structures that cannot exist may be left out up to this probability; beyond it the CoV is undefined.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Sensitivity:
    rms: FloatArray  # (..., response)
    rates: dict[str, FloatArray]  # by source, (part, ..., response): ∂ln(rms)/∂ln(factor)


def rms_sensitivity(
    structure: Structure,
    damping: Damping,
    power: PowerSpectrum,
    sources: Sequence[str] = ("mass", "stiffness"),
    direction: str = "y",
) -> tuple[FloatArray, dict[str, FloatArray]]:
    """The exact stationary rms of `responses(structure, direction).rows`, and ∂ln(rms)/∂ln(factor) by source.

    Sources are `mass`, `stiffness`, `eccentricity` and `damping`.
    """
    modes = solve_modes(structure, damping, along=direction)
    found = first_order(
        Variation(structure, damping, modes, responses(structure, direction), direction), power, sources
    )
    return found.rms, {source: rates[0] for source, rates in found.rates.items()}


def first_order(
    variation: Variation, power: PowerSpectrum, sources: Sequence[str], *, normal_modes: bool = False
) -> Sensitivity:
    """The stationary response and its analytic rates of change.

    `normal_modes` drops the off-diagonal modal damping, in the varied structure's own modes too. That has no
    meaning where modes of one frequency are damped unequally, and gives NaN there.
    """
    modes, columns = variation.modes, variation.rows.mT
    damping = diagonal_matrix(diagonal(modes.damping_matrix)) if normal_modes else modes.damping_matrix
    known = None if normal_modes else variation.complex_modes
    given = modes.frequency, damping, variation.participation, power.transform
    solution = Stationary(*given, uncoupled=normal_modes, modes=known)
    weighted = solution.covariance @ columns
    terms = (diagonal(solution.covariance)[..., None, :] @ (columns * columns))[..., 0, :]
    variance = unless_cancelled(_over_modes(columns, weighted), terms)
    if normal_modes:
        own = diagonal(damping)
        uneven = np.abs(modes.damping_matrix) + np.abs(expand(own) - own[..., None, :]) > 1e-7 * expand(own)
        variance = np.where(expand((repeated(modes.frequency) & uneven).any(axis=(-2, -1))), np.nan, variance)

    def covariance_rate(change: System) -> FloatArray:
        dashpots = _uncoupled_rate(modes.frequency, modes.damping_matrix, change) if normal_modes else change.damping
        return solution.covariance_rates(change.mass, dashpots, change.stiffness, change.participation)

    known_rates = {}
    if not variation.per_storey:  # The whole mass's rate follows from the whole stiffness's.
        known_rates["stiffness"] = covariance_rate(variation.rate("stiffness"))
        known_rates["mass"] = known_rates["stiffness"] + solution.stretch_rate()

    def rate(source: str, part: int) -> FloatArray:
        change = variation.rate(source, part)
        covariance = known_rates[source] if source in known_rates else covariance_rate(change)
        slope = _over_modes(columns, covariance / 2 @ columns)
        if change.rows.shape[-2] > 1 or change.rows.any():  # One row of zeros stands for no change.
            slope += _over_modes(change.rows.mT, weighted)
        slope[np.abs(slope) < 1e-12 * variance] = 0.0
        return slope / divisor

    divisor = np.where(variance == 0, np.nan, variance)
    rates = {s: np.array([rate(s, part) for part in range(variation.parts(s))]) for s in sources}
    return Sensitivity(np.sqrt(variance), rates)


def _over_modes(left: FloatArray, right: FloatArray) -> FloatArray:
    return np.einsum("...mr,...mr->...r", left, right)


def _uncoupled_rate(frequency: FloatArray, damping: FloatArray, change: System) -> FloatArray:
    """The rate of the damping matrix that keeps only the diagonal in the changing modes."""
    mixing, split = mode_mixing(frequency, change.mass, change.stiffness)
    own = diagonal(change.damping) + 2 * (damping * mixing).sum(axis=-2)
    turned = expand(diagonal(damping)) * mixing
    return diagonal_matrix(np.where(split, np.nan, own)) - turned - turned.mT


def sampled(
    variation: Variation, power: PowerSpectrum, spreads: Mapping[str, Batch], samples: int = 512, seed: int = 0
) -> tuple[FloatArray, FloatArray]:
    """The mean and the CoV of one structure's rms response, for lognormal factors of mean 1.

    `spreads` holds each source's CoV. One factor is integrated by quadrature, several by Sobol points.
    The result is NaN if the factors are likely to give a structure that cannot exist.
    """
    varying = {source: spread for source, spread in spreads.items() if spread > 0}
    counts = [variation.parts(source) for source in varying]
    if sum(counts) > 1:
        normal, weights = _sobol(sum(counts), samples, seed), np.ones(samples)
    else:
        normal = expand(_NORMAL if varying else np.zeros(1))
        weights = np.exp(-(normal[:, 0] ** 2) / 2)
    factors = {"mass": np.ones((len(weights), variation.parts("mass")))}
    for (source, spread), own in zip(varying.items(), np.split(normal, np.cumsum(counts), axis=1)):
        width = np.sqrt(np.log1p(spread**2))
        factors[source] = np.exp(width * own - width**2 / 2)
    chunks = np.array_split(np.arange(len(weights)), min(len(weights), 1 + len(weights) * variation.rows.size // 10**5))
    rms = np.concatenate([_rms(variation.varied({s: f[part] for s, f in factors.items()}), power) for part in chunks])
    real = ~np.isnan(rms).any(axis=1)
    if weights[~real].sum() > _NEGLIGIBLE * weights.sum():
        return np.full(rms.shape[1], np.nan), np.full(rms.shape[1], np.nan)
    mean = np.average(rms[real], 0, weights[real])
    deviation = np.sqrt(np.average((rms[real] - mean) ** 2, 0, weights[real]))
    return mean, ratio(np.where(deviation < 1e-12 * mean, 0.0, deviation), mean)


def _sobol(dimensions: int, samples: int, seed: int) -> FloatArray:
    """Standard normal points, corrected to have exactly zero mean and, if there are enough, unit covariance."""
    engine = scipy.stats.qmc.Sobol(dimensions, rng=seed)
    points = scipy.special.ndtri(np.clip(engine.random_base2(int(np.ceil(np.log2(samples))))[:samples], 1e-9, 1 - 1e-9))
    points -= points.mean(axis=0)
    if samples < 2 * dimensions:
        return points / points.std(axis=0)
    return np.linalg.solve(np.linalg.cholesky(points.T @ points / samples), points.T).T


def _rms(system: System, power: PowerSpectrum) -> FloatArray:
    """(sample, response), and NaN where the stiffness or the damping is not positive definite."""
    values, shapes = eigenpairs(system.mass, system.stiffness)
    damping = project(system.damping, shapes)
    real = (values[:, 0] > 1e-12 * values[:, -1]) & (np.linalg.eigvalsh(damping)[:, 0] > 0)
    rms = np.full(system.rows.shape[:2], np.nan)
    if real.any():
        frequency, participation = np.sqrt(values[real]), significant(times(shapes.mT, system.participation)[real])
        solution = Stationary(frequency, damping[real], participation, power.transform)
        rows = significant_rows((system.rows @ shapes)[real], frequency)
        rms[real] = np.sqrt(combined_square(rows, solution.covariance))
    return rms
