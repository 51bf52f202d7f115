"""Coherency from a table."""

import numpy as np

from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import read_table
from rsa_kernels.motion.coherency import TabulatedCoherency


def read_coherency(source: Source) -> TabulatedCoherency:
    """A table with the columns distance (m), frequency (Hz) and coherency, one row for each pair."""
    table = read_table(source, "coherency", "coherence")
    distance = table.values(table.require("distance", "separation"), "m")
    frequency = 2 * np.pi * table.values(table.require("frequency", "freq"), "Hz")
    coherency = table.values(table.require("coherency", "coherence"), "")
    for row in np.flatnonzero((coherency < 0) | (coherency > 1) | (distance < 0) | (frequency < 0))[:1]:
        raise source.error("a coherency lies from 0 to 1, at no negative distance or frequency.", table.lines[row])
    (distances, rows), (frequencies, columns) = (np.unique(v, return_inverse=True) for v in (distance, frequency))
    complete = len(set(zip(rows, columns))) == len(coherency) == len(distances) * len(frequencies)
    if not complete or len(frequencies) < 2 or distances[-1] == 0:
        raise source.error("it needs each distance at each of two or more frequencies, once. Complete the grid.")
    values = np.empty((len(distances), len(frequencies)))
    values[rows, columns] = coherency
    if distances[0] > 0:
        distances, values = np.r_[0, distances], np.vstack([np.ones(len(frequencies)), values])
    return TabulatedCoherency(distances, frequencies, values)
