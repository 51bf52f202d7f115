"""The frequency bands in which spectra are reported. They are the same for every motion, so that points compare."""

import numpy as np
import scipy

from rsa_kernels._arrays import FloatArray, Matrix

#: In Hz: a hundred to a decade, so that a resonance at 5% damping spans four.
CENTRES = [float(f"{centre:.4g}") for centre in np.geomspace(0.05, 50, 301)]
#: In rad/s.
EDGES = 2 * np.pi * np.geomspace(0.05 / 10**0.005, 50 * 10**0.005, 302)


def band_means(points: FloatArray, spacing: float) -> Matrix:
    """The sparse (point, band) weights that average a density, given at equally spaced circular frequencies."""
    cells = np.append(points, points[-1] + spacing) - spacing / 2
    cuts = np.unique(np.clip(np.r_[cells, EDGES], max(cells[0], EDGES[0]), min(cells[-1], EDGES[-1])))
    cell, band = (np.searchsorted(edges, cuts[:-1], side="right") - 1 for edges in (cells, EDGES))
    return scipy.sparse.csr_array((np.diff(cuts) / np.diff(EDGES)[band], (cell, band)), (len(points), len(CENTRES)))
