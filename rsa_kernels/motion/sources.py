"""Independent random sources, mixed so that their Fourier amplitudes have a given cross-spectral matrix."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import ComplexArray, FloatArray, diagonal, expand, root

#: Gives the (frequency, i, j) two-sided cross-spectral matrix E[Ui·conj(Uj)] at circular frequencies.
CrossDensity = Callable[[FloatArray], ComplexArray]
#: The most that is kept, in bytes: the matrices' roots if they fit, and else as many samples as do.
KEPT_BYTES = 120e6
_WORKING_SIZE = 200_000  # entries of the matrices that are factorised at once


class Sources:
    """Each sample's amplitudes, with phases that depend only on the `key` and the sample's number.

    Delays turn the phases before and after the mixing, which leaves a wave field's matrices real.
    """

    def __init__(
        self, density: CrossDensity, frequencies: FloatArray, key: tuple[int, int], delays: FloatArray | None = None
    ) -> None:
        self._density, self._frequencies, self._key = density, frequencies, key
        first = density(frequencies[:1])
        self.points = int(first.shape[-1])
        self._turn = 1.0 if delays is None else np.exp(-1j * expand(frequencies) * delays)
        self._kept = list(self._factorised()) if first.nbytes * len(frequencies) <= KEPT_BYTES else None
        self._group = 1 if self._kept else max(1, int(KEPT_BYTES / (16 * self.points * len(frequencies))))
        self._first, self._samples = -1, np.empty(0)

    @cached_property
    def densities(self) -> FloatArray:
        """(frequency, point): the density that is sampled."""
        return np.concatenate([(np.abs(roots) ** 2).sum(axis=-1) for _, roots in self._kept or self._factorised()])

    def spectrum(self, sample: int) -> ComplexArray:
        """(frequency, point)."""
        first = sample - sample % self._group
        if first != self._first:
            self._first, self._samples = -1, np.empty(0)  # The last group goes before the next is made.
            self._first, self._samples = first, self._mixed(range(first, first + self._group))
        return self._samples[..., sample - first] * self._turn

    def _mixed(self, samples: range) -> ComplexArray:
        found = np.empty((len(self._frequencies), self.points, len(samples)), dtype=complex)
        for place, sample in enumerate(samples):
            phases = np.random.default_rng([*self._key, sample]).random((self.points, len(found))).T
            found[..., place] = np.exp(2j * np.pi * phases) * np.conj(self._turn)
        for part, roots in self._kept or self._factorised():
            own = found[part].view(roots.dtype)
            own[:] = roots @ own
        return found

    def _factorised(self) -> Iterator[tuple[slice, ComplexArray]]:
        step = max(1, _WORKING_SIZE // self.points**2)
        for start in range(0, len(self._frequencies), step):
            part = slice(start, start + step)
            yield part, _square_root(self._density(self._frequencies[part]))


def _square_root(matrix: ComplexArray) -> ComplexArray:
    """H with H·Hᴴ = S, also where S is singular and Cholesky's method fails."""
    size = root(diagonal(matrix).real)
    safe = np.where(size > 0, size, 1.0)
    values, vectors = np.linalg.eigh(matrix / (expand(safe) * safe[:, None, :]))
    values = np.where(values > 1e-12, values, 0.0)
    return expand(size) * ((vectors * np.sqrt(values)[:, None, :]) @ vectors.conj().mT)
