"""The five papers. SI units."""

from rsa_kernels.dynamics.hysteresis import BoucWen
from rsa_kernels.methods.eigen_derivatives import complex_eigen_derivatives, real_eigen_derivatives
from rsa_kernels.methods.icqc import AccidentalEccentricity
from rsa_kernels.methods.linearisation import equivalent_coefficients
from rsa_kernels.methods.ordered_peaks import estimate_peaks
from rsa_kernels.methods.sensitivity import rms_sensitivity
from rsa_kernels.methods.spectrum_correction import SupportLine

__all__ = [
    "AccidentalEccentricity",
    "BoucWen",
    "SupportLine",
    "complex_eigen_derivatives",
    "equivalent_coefficients",
    "estimate_peaks",
    "real_eigen_derivatives",
    "rms_sensitivity",
]
