"""Remarks on a script's model that is sound, but may not be the one that its author means."""

import numpy as np

from rsa_kernels._arrays import FloatArray, ratio
from rsa_kernels.opensees.extract import Extract
from rsa_kernels.opensees.system import System
from rsa_kernels.structures.model import Floors

_EARLIER = "Call `eigen` where the model should be taken."
#: By what the runner saw the script do.
_ON_EVENTS = {
    "failed": "its last `analyze` before the model was taken failed, so the model lacks some of its load. "
    "Make that analysis converge.",
    "shaken": f"it is taken after an earthquake analysis, with the stiffness that this left. {_EARLIER}",
    "pushed": f"it is taken after an analysis by displacement control, with the stiffness that this left. {_EARLIER}",
    "imposed": "an `sp` imposes a displacement on a node, which therefore counts as a support. If that is a "
    "pushover's, call `eigen` before it.",
    "isolated": "its bearings count at their tangent stiffness, which is that before they slide or yield. For an "
    "isolated structure, give them their effective stiffness.",
    "maxwell": "its dampers with a spring in series (`ViscousDamper`, `BilinearOilDamper`, `Maxwell`) give no "
    "damping matrix, so their damping is left out. Use a linear `Viscous` under `damping_model: dashpots`.",
    "damped later": "it sets `rayleigh` or `modalDamping` only after its model is taken, so that damping is left "
    "out. Call `rayleigh` before its first `eigen`.",
}


def on_the_run(extract: Extract) -> list[str]:
    events = set(extract.events) - ({"damped later"} if extract.dashpots is None else set())
    found = [words for event, words in _ON_EVENTS.items() if event in events]
    if extract.steps and extract.moment == "end" and not events & {"shaken", "pushed"}:
        words = "it calls no `eigen`, so its model is taken at its end, with the stiffness that its analyses left."
        found.append(f"{words} {_EARLIER}")
    return found


def on_the_vertical(system: System) -> list[str]:
    """For a model in three dimensions, whose z is taken as vertical only by default."""
    extract = system.extract
    held = system.places[extract.node[system.dofs[system.bearing]]]
    if not len(held):
        return []
    low, size = system.places.min(axis=0), np.ptp(system.places, axis=0)
    stands = (held.max(axis=0) - low <= 1e-6 * size) & (size > 0)
    words = "all its supports are at its least y, so y may be upward, but z is taken to be. State `vertical`."
    return [words] * bool(stands[1] and not stands[2])


def on_the_floors(floors: Floors, turning: FloatArray) -> list[str]:
    """`turning` is the rotational inertia that each floor's nodes were given."""
    assert floors.rows is not None and floors.middle is not None
    found, plan, mass = [], floors.plan, floors.rows.mass.max(axis=0)
    gap = np.abs(np.diff(floors.middle, axis=0)) - (plan[1:] + plan[:-1]) / 2
    for lower in np.flatnonzero((gap > 1e-6 * plan.max()).any(axis=1))[:1]:
        found.append(
            f"floor {lower + 2} does not stand over floor {lower + 1}, yet drifts and storey forces are taken between "
            "them. For separate wings or towers, name `responses`."
        )
    # All the mass at the corners gives a radius of half the diagonal.
    radius = np.sqrt(ratio(turning, mass, 0.0))
    for floor in np.flatnonzero((radius > 0.55 * np.hypot(*plan.T)) | ~plan.all(axis=1))[:1]:
        found.append(
            f"the nodes of floor {floor + 1} span only {plan[floor, 0]:.3g} m by {plan[floor, 1]:.3g} m, where its "
            f"inertia has a radius of {radius[floor]:.3g} m. Edges and accidental eccentricity follow the nodes: add "
            "the slab's corners to the diaphragm."
        )
    return found
