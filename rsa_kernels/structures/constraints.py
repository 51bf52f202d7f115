"""What a program's handling of constraints leaves in the matrices that it exports."""

import numpy as np

from rsa_kernels._arrays import IntArray, Matrix
from rsa_kernels.structures.factors import least_pivot

_CURE = "Export with the constraints eliminated (in OpenSees, `constraints('Transformation')`)."


def penalty_in_mass(mass: Matrix, stiffness: Matrix) -> str | None:
    """A penalty handler adds one huge number to every matrix that it assembles, in the model's own units."""
    masses, springs = mass.diagonal(), stiffness.diagonal()
    # The spring there is the penalty and little more, or the mass is the bare penalty and round.
    exponent = np.log10(np.maximum(masses, 1))
    alike = (np.abs(springs - masses) <= 0.05 * masses) | ((springs >= masses) & (exponent % 1 == 0) & (masses >= 1e10))
    suspect = alike & (masses >= 1e8) & (masses > 1e3 * masses[~alike].max(initial=0))
    for dof in np.flatnonzero(suspect)[:1]:
        return (
            f"{masses[dof]:g} at degree of freedom {dof + 1} is no mass, but a penalty number that K has too. {_CURE}"
        )
    return None


def multipliers(stiffness: Matrix) -> str | None:
    """A Lagrange multiplier's equation couples others, and has nothing on the diagonal."""
    for dof in np.flatnonzero((stiffness.diagonal() == 0) & (abs(stiffness).sum(axis=1) > 0))[:1]:
        return f"degree of freedom {dof + 1} has no stiffness of its own, like a Lagrange multiplier. {_CURE}"
    return None


def penalty_on_support(stiffness: Matrix, supports: IntArray) -> str | None:
    """A support held by a penalty would resist its own movement, and its reaction would be that spring's."""
    own = stiffness.diagonal()[supports]
    ties = abs(stiffness[supports]).sum(axis=1) - own
    for dof in supports[(ties > 0) & (own > 1e4 * ties)][:1]:
        return f"the support at degree of freedom {dof + 1} is held by a penalty stiffness. Export it unrestrained."
    return None


def too_few_digits(stiffness: Matrix, supports: IntArray) -> list[str]:
    """Beside a stiff link, the stiffness of the rest is in the last digits of the entries, which an export may cut."""
    largest = np.sort(stiffness.diagonal())[-200:]
    digits = next((n for n in range(1, 14) if all(float(f"{entry:.{n}g}") == entry for entry in largest)), 0)
    if digits < 5:  # Whole, or round numbers that somebody typed.
        return []
    free = np.setdiff1d(np.arange(stiffness.shape[0]), supports)
    if (share := least_pivot(stiffness[free][:, free])) > 500 * 10.0**-digits:
        return []
    return [
        f"parts of the model are {1 / share:.0e} times as stiff as what holds them, and its entries have at most "
        f"{digits} digits. If they were rounded, the results may be off by over 1%: export 16 digits."
    ]


def stiff_support_links(stiffness: Matrix, supports: IntArray) -> list[str]:
    """The force in a link is the small difference of two large terms when supports move apart."""
    links = abs(stiffness[supports]).max(axis=0).toarray().ravel() if len(supports) > 1 else 0
    lost = (links > 0) & (np.abs(stiffness.diagonal() - links) < 1e-9 * links)
    lost[supports] = False
    return [
        f"degree of freedom {dof + 1} is tied to its support so stiffly that rounding spoils the reaction under "
        "unequal support motions. Name it as the support, in place of the link."
        for dof in np.flatnonzero(lost & ((stiffness != 0).sum(axis=1) > 2))[:1]
    ]
