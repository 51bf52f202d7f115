import numpy as np

from rsa_kernels import dynamics, structures
from rsa_kernels.motion import spectral_acceleration


def storey_shear(structure, damping, motion, share):
    """SRSS, with a share of the way from there to the sum of magnitudes."""
    modes, load = dynamics.solve_modes(structure, damping), structure.loads["y"]
    rows = structures.responses(structure, "y").select({"shear"}, {}).rows
    ordinates = spectral_acceleration(motion, 2 * np.pi / modes.frequency, modes.damping)
    modal = rows @ modes.shapes * modes.participation(load) * ordinates / modes.frequency**2
    blend = (1 - share) * np.linalg.norm(modal, axis=1) + share * np.abs(modal).sum(axis=1)
    history = dynamics.time_history(modes, rows, load, motion.acceleration, motion.time_step)
    return {"shear": {"blend": blend, "time_history": np.abs(history).max(axis=0)}}
