"""Footings on springs and dashpots, between a structure's supports and the ground."""

from dataclasses import dataclass, replace

import numpy as np

from rsa_kernels._arrays import FloatArray, IntArray
from rsa_kernels.structures.model import Response, Responses


@dataclass(frozen=True)
class Footings:
    """One value for each support, in kg, N/m and N·s/m."""

    mass: FloatArray
    stiffness: FloatArray
    dashpot: FloatArray


@dataclass(frozen=True)
class Standing:
    """Matrices and response rows that span the degrees of freedom `ground` too, at which the ground moves them."""

    mass: FloatArray
    stiffness: FloatArray
    responses: Responses
    ground: IntArray
    dashpots: FloatArray | None = None

    def on(self, footings: Footings | None) -> "Standing":
        """What the ground held becomes the footings, and new degrees of freedom beneath them are the ground's."""
        if footings is None:
            return self
        count, size = len(self.ground), len(self.mass)
        ground, slip = size + np.arange(count), np.zeros((count, size + count))
        slip[np.arange(count), self.ground], slip[np.arange(count), ground] = 1, -1
        mass, stiffness = np.pad(self.mass, (0, count)), np.pad(self.stiffness, (0, count))
        mass[self.ground, self.ground] += footings.mass
        families = (
            *(replace(own, rows=np.pad(own.rows, ((0, 0), (0, count)))) for own in self.responses.families),
            Response("footing_displacement", ("support",), slip, "m", "footing's movement against the ground", False),
        )
        springs, dashpots = (slip.T * own @ slip for own in (footings.stiffness, footings.dashpot))
        responses = replace(self.responses, families=families)
        return Standing(mass, stiffness + springs, responses, ground, dashpots if dashpots.any() else None)
