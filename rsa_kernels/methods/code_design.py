"""Design forces by the Mexican code's eccentricities, as Barron and Ayala find them in their Tables 5 and 6."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rsa_kernels._arrays import FloatArray, expand
from rsa_kernels.dynamics.hysteresis import YieldingBuilding
from rsa_kernels.dynamics.modes import align_repeated
from rsa_kernels.methods.linearisation import Linearisation
from rsa_kernels.structures.buildings import floors_of


def two_mode_shears(linear: Linearisation) -> tuple[FloatArray, FloatArray]:
    """(storey, 2) mean peak shears along x and y, each from one mode alone; and those modes' shares of the mass.

    Each direction takes the mode with the most mass along it, which in the paper's building are the first two.
    """
    building, chosen = linear.building, []
    for axis, load in enumerate(building.loads.T):
        modes = align_repeated(building.modes, load)
        participation = modes.participation(load)
        mode = np.abs(participation).argmax()
        forces = (building.structure.stiffness @ modes.shapes[:, mode] * participation[mode]).reshape(3, -1)[axis]
        share = participation[mode] ** 2 / building.structure.total_mass["xy"[axis]]
        chosen.append((np.cumsum(forces[::-1])[::-1], modes.frequency[mode], modes.damping[mode], share))
    shears, frequency, damping, shares = map(np.array, zip(*chosen))
    return np.abs(shears.T) * linear.oscillator_peaks(frequency, damping), shares


@dataclass(frozen=True, eq=False)
class CodeDesign:
    """(storey, 2) shears along x and y at the design eccentricities of equation 39.

    These are amplified·es + accidental·b and reduced·es − accidental·b, from the centre of rigidity.
    """

    building: YieldingBuilding
    shear: FloatArray
    amplified: float = 1.5
    reduced: float = 1.0
    accidental: float = 0.1

    @property
    def centre_of_rigidity(self) -> FloatArray:
        """(storey, 2): x and y of the point through which a storey's shear causes no twist."""
        return self._centring[:, ::-1] * [1, -1]

    @property
    def torque(self) -> FloatArray:
        """(storey, 2, eccentricity): about that point, and positive in the sense of the static torque."""
        static, extra = np.abs(self._static), self.accidental * floors_of(self.building.structure).plan[:, ::-1]
        return np.stack([self.amplified * static + extra, self.reduced * static - extra], -1) * expand(self.shear)

    @cached_property
    def forces(self) -> FloatArray:
        """(storey, frame). Torsion never relieves a frame, and each direction acts with 30% of the other."""
        per_load = expand(self.building.stiffness) * (self.building.geometry @ self._flexibility)
        per_torque = per_load[..., 2:]  # (storey, frame, 1)
        direct = (per_load[..., :2] + per_torque * self._centring[:, None]) * self.shear[:, None]
        torques = self.torque * expand(np.where(self._static < 0, -1, 1))
        twisted = np.abs(expand(direct) + expand(per_torque) * torques[:, None]).max(axis=-1)
        x, y = np.moveaxis(np.maximum(np.abs(direct), twisted), -1, 0)
        return np.maximum(x + 0.3 * y, 0.3 * x + y)

    @cached_property
    def _flexibility(self) -> FloatArray:
        geometry = self.building.geometry
        return np.linalg.inv(np.einsum("sf,fa,fb->sab", self.building.stiffness, geometry, geometry))

    @cached_property
    def _centring(self) -> FloatArray:
        """(storey, 2): the torque that moves a unit shear along x or y to the centre of rigidity."""
        return -self._flexibility[:, 2, :2] / self._flexibility[:, 2, 2:]

    @cached_property
    def _static(self) -> FloatArray:
        """(storey, 2): the torque about that centre of a unit shear through the centre of mass."""
        storeys = len(self.shear)
        masses = np.einsum("asbs->sab", self.building.structure.mass.reshape(3, storeys, 3, storeys))
        return masses[:, :2, 2] / masses[:, [0, 1], [0, 1]] - self._centring
