"""Records, design spectra, power spectra, coherency and simulated motions. SI units."""

from rsa_kernels.motion.coherency import HarichandranVanmarcke, LohYeh, LucoWong
from rsa_kernels.motion.conversion import power_spectrum, spectral_acceleration
from rsa_kernels.motion.design import asce7, ec8, is1893, nzs1170, spectrum_table
from rsa_kernels.motion.ground import simulate
from rsa_kernels.motion.power import clough_penzien, kanai_tajimi, white_noise
from rsa_kernels.motion.record import Record
from rsa_kernels.motion.records.reading import read_record
from rsa_kernels.motion.simulation import Envelope

__all__ = [
    "Envelope",
    "HarichandranVanmarcke",
    "LohYeh",
    "LucoWong",
    "Record",
    "asce7",
    "clough_penzien",
    "ec8",
    "is1893",
    "kanai_tajimi",
    "nzs1170",
    "power_spectrum",
    "read_record",
    "simulate",
    "spectral_acceleration",
    "spectrum_table",
    "white_noise",
]
