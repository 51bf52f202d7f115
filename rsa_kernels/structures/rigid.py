"""Parts that were given a huge stiffness to make them rigid.

Added to 1e22, an ordinary stiffness is rounded away. Such a part is softened until the sum keeps seven digits of it,
which changes no more than the part's own vanishing deformation and the periods of its own modes.
"""

import numpy as np

from rsa_kernels._arrays import BoolArray, FloatArray
from rsa_kernels.errors import InputError

_RIGID_RATIO = 1e9
#: Under the whole structure's mass, a softened part still has this circular frequency.
_RIGID_FREQUENCY = 2 * np.pi * 1e4
_MOST_CONTRAST = 1e12
#: Members within this factor of the limit are rigid too.
_NEARLY = 1e4


def softened(stiffness: FloatArray, mass: float) -> FloatArray:
    """(storey, member) stiffnesses under a total mass. The rigid members of a storey keep their shares of its load."""
    limit = max(_RIGID_RATIO * stiffness[stiffness > 0].min(initial=np.inf), mass * _RIGID_FREQUENCY**2)
    found = stiffness.astype(float)
    for storey in np.flatnonzero(stiffness.max(axis=1) > limit):
        rigid = found[storey] > limit / _NEARLY
        found[storey, rigid] *= limit / found[storey].max()
        if found[storey, rigid].min() < limit / _NEARLY:
            raise InputError(
                f"storey {storey + 1} has rigid members of very different stiffness, which rounding would confuse. "
                "Give them one stiffness, about a million times that of the others."
            )
    whole = found.sum(axis=1)
    for storey in np.flatnonzero((whole > _MOST_CONTRAST * np.minimum.accumulate(whole)) & whole.all())[:1]:
        raise InputError(
            f"storey {storey + 1} is over {_MOST_CONTRAST:g} times as stiff as one below it, which rounding would "
            "lose. Check their units; a million times as stiff is rigid."
        )
    return found


def is_ordinary(stiffness: FloatArray) -> BoolArray:
    """Where (..., storey, member) stiffnesses are so near each other that `softened` leaves them as they are."""
    least = np.where(stiffness > 0, stiffness, np.inf).min(axis=(-2, -1), initial=np.inf)
    return stiffness.max(axis=(-2, -1), initial=0) <= _RIGID_RATIO * least


def rigid_remarks(changed: BoolArray) -> list[str]:
    """What to say of the storeys that were softened."""
    if not changed.any():
        return []
    listed = ", ".join(map(str, np.flatnonzero(changed) + 1))
    return [
        f"the huge stiffness in storey {listed} is taken as rigid, and lowered so that rounding cannot spoil the "
        "results. Only the drift across it and the periods under 0.1 ms differ from those of the stated value."
    ]
