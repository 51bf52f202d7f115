"""An accelerogram, and the spectra that are estimated from accelerograms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from rsa_kernels._arrays import ComplexArray, FloatArray, ratio
from rsa_kernels.errors import InputError
from rsa_kernels.motion.power import TabulatedSpectrum

_MAX_TRANSFORM = 2**21


@dataclass(frozen=True, eq=False)
class Record:
    """Ground acceleration in m/s² at equal steps of `time_step` seconds, linear between them."""

    acceleration: FloatArray
    time_step: float
    name: str = ""

    @property
    def steps(self) -> int:
        return len(self.acceleration)

    @property
    def duration(self) -> float:
        return (self.steps - 1) * self.time_step

    @property
    def peak(self) -> float:
        return float(np.abs(self.acceleration).max())

    @property
    def strong_duration(self) -> float:
        """The time in which the middle 90% of the energy arrives (Trifunac and Brady 1975)."""
        start, stop = strong_interval(self.acceleration)
        return (stop - start) * self.time_step


def strong_interval(accelerations: FloatArray) -> tuple[int, int]:
    """The steps at which 5% and 95% of the summed energy of (..., step) accelerations has arrived."""
    energy = np.cumsum((np.atleast_2d(accelerations) ** 2).sum(axis=0))
    start, stop = np.searchsorted(energy, np.array([0.05, 0.95]) * energy[-1])
    return int(start), int(max(stop, start + 1))


def aligned(records: Sequence[Record], offsets: Sequence[float] | None = None) -> tuple[FloatArray, float]:
    """(record, step) accelerations on the finest of their steps, each starting at its offset; and that step."""
    step = min(record.time_step for record in records)
    starts = np.asarray(offsets or [0.0] * len(records))
    starts = starts - starts.min()
    count = round(max(start + record.duration for start, record in zip(starts, records)) / step) + 1
    if count > _MAX_TRANSFORM * 4:
        raise InputError("the records and their offsets span more than 8 million steps. Check the offsets.")
    times = np.arange(count) * step
    rows = [
        np.interp(np.round((times - start) / r.time_step, 6), np.arange(len(r.acceleration)), r.acceleration, 0, 0)
        for start, r in zip(starts, records)
    ]
    return np.array(rows), step


def fourier(accelerations: FloatArray, time_step: float, decay: float) -> tuple[FloatArray, ComplexArray]:
    """Circular frequencies and Fourier transforms, padded until a response dying at `decay` per s is over."""
    steps = accelerations.shape[-1]
    length = 2 ** int(np.ceil(np.log2(steps + min(10 / decay / time_step, _MAX_TRANSFORM))))
    return 2 * np.pi * np.fft.rfftfreq(length, time_step), np.fft.rfft(accelerations, length) * time_step


@dataclass(frozen=True, eq=False)
class EstimatedSpectrum(TabulatedSpectrum):
    """The power spectrum of a record's strong part. With two components, `values` is the first one's."""

    matrix: ComplexArray  # (frequency, component, component): E[Ui·conj(Uj)]
    duration: float
    time_step: float

    def component(self, index: int) -> "EstimatedSpectrum":
        own = self.matrix[:, index : index + 1, index : index + 1]
        return EstimatedSpectrum(self.frequencies, own[:, 0, 0].real, own, self.duration, self.time_step)

    def cross_density(self, frequency: FloatArray) -> ComplexArray:
        """(frequency, component, component)."""
        columns = self.matrix.reshape(len(self.frequencies), -1).T
        values = [np.interp(frequency, self.frequencies, column, left=0, right=0) for column in columns]
        return np.transpose(values).reshape(len(frequency), *self.matrix.shape[1:])


def estimate_spectrum(records: Sequence[Record], window: float = 30.0) -> EstimatedSpectrum:
    """Auto- and cross-spectra as Barron and Ayala estimate them.

    The strong interval is extended equally at both ends to whole half windows (two windows at least), averaged
    over Hamming windows that overlap by half, and each component is scaled to its variance in that interval.
    """
    accelerations, step = aligned(records)
    start, stop = strong_interval(accelerations)
    half = max(4, round(window / 2 / step))
    length = max(4, -((start - stop) // half)) * half
    first = start - (length - (stop - start)) // 2
    stretch = np.pad(accelerations, ((0, 0), (length, length)))[:, first + length : first + 2 * length]
    segments = np.lib.stride_tricks.sliding_window_view(stretch, 2 * half, axis=1)[:, ::half]
    transforms = scipy.fft.rfft(segments * np.hamming(2 * half))
    matrix = np.einsum("isf,jsf->fij", transforms, transforms.conj())
    frequencies = 2 * np.pi * np.fft.rfftfreq(2 * half, step)
    area = 2 * np.trapezoid(np.einsum("fii->if", matrix).real, frequencies)
    factor = np.sqrt(ratio((accelerations[:, start : stop + 1] ** 2).mean(axis=1), area, 0.0))
    matrix = matrix * np.outer(factor, factor)
    return EstimatedSpectrum(frequencies, matrix[:, 0, 0].real, matrix, (stop - start) * step, step)
