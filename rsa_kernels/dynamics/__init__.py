"""Modes, modal combination, peak statistics and time stepping. SI units."""

from rsa_kernels.dynamics.combination import combine, cqc3, cqc_correlation, rosenblueth_correlation
from rsa_kernels.dynamics.modes import Damping, Modes, solve_modes
from rsa_kernels.dynamics.peaks import OrderedPeaks, mean_peak
from rsa_kernels.dynamics.stepping import response_spectrum, time_history

__all__ = [
    "Damping",
    "Modes",
    "OrderedPeaks",
    "combine",
    "cqc3",
    "cqc_correlation",
    "mean_peak",
    "response_spectrum",
    "rosenblueth_correlation",
    "solve_modes",
    "time_history",
]
