"""The rules that work direction by direction, with the terms between correlated directions added.

The `joint` analysis has the support movements of all directions, and `axis` says which direction each belongs to.
"""

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray, diagonal, expand, outer, root
from rsa_kernels.dynamics.combination import cqc_correlation
from rsa_kernels.methods.multi_support import MultiSupport, dynamic_only


def uniform_together(
    joint: MultiSupport, axis: IntArray, ordinates: FloatArray, correlation: FloatArray, *, white_noise: bool = False
) -> FloatArray:
    """CQC with each direction's supports moving as one, for a (direction, direction) `correlation`."""
    modes, members = joint.modes, expand(axis) == np.arange(len(correlation))
    means, count = members / members.sum(axis=0), len(modes.frequency)
    amplitudes = (joint.participation @ members * (ordinates @ means)).T.ravel()
    if white_noise:
        between = np.kron(correlation, cqc_correlation(modes.frequency, modes.damping))
    else:
        covariance = np.zeros(1)
        for _, own, response in joint.own_pieces():
            each = (expand(np.sqrt(own @ means)) * response[:, None, :count]).reshape(len(own), -1)
            covariance = covariance + (each.T @ each.conj()).real
        deviation = np.sqrt(diagonal(covariance))
        between = covariance / outer(deviation, deviation) * np.kron(correlation, np.ones((count, count)))
    modal = np.tile(joint.modal_rows, len(correlation)) * amplitudes
    return dynamic_only(root((modal @ between * modal).sum(axis=1)))


def berrah_together(joint: MultiSupport, axis: IntArray, factors: FloatArray) -> FloatArray:
    """Berrah's rule, from the (direction, mode) factors that take a modal root mean square to its peak."""
    return dynamic_only(np.sqrt(joint.scaled_moments(factors[axis].T, np.zeros(len(axis)), 1)[0, 0]))
