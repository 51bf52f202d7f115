"""What a plan of equal columns gives a storey (Ghafory-Ashtiany and Singh, equations 2.2 to 2.5)."""

from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import Batch, FloatArray

#: Their Table 2.1: Ω² at Kx/Ky of 0.5 and of 1.75. It is linear in Kx/Ky, so a row's ends give its layout's spreads.
LETTERED = {
    "a": (2.25, 4.13),
    "b": (1.65, 2.03),
    "c": (1.40, 1.55),
    "d": (1.29, 1.37),
    "e": (1.65, 2.03),
    "f": (1.75, 3.63),
    "g": (1.50, 2.25),
    "h": (0.97, 2.10),
    "i": (1.02, 2.04),
}
_TABULATED_AT = (0.5, 1.75)
#: A mean coordinate below this many radii of gyration is rounding.
_CENTRED = 1e-6


@dataclass(frozen=True)
class ColumnLayout:
    """Means over the columns, in radii of gyration from the centre of mass."""

    x_squared: float
    y_squared: float
    x: float = 0.0
    y: float = 0.0

    @classmethod
    def lettered(cls, letter: str) -> "ColumnLayout":
        (low, high), (first, last) = LETTERED[letter], _TABULATED_AT
        slope = (high - low) / (last - first)
        return cls(low - slope * first, slope)

    @classmethod
    def at(cls, points: FloatArray, radius: float) -> "ColumnLayout":
        """From (column, 2) coordinates."""
        mean = points.mean(axis=0) / radius
        return cls(*np.mean((points / radius) ** 2, axis=0), *np.where(np.abs(mean) < _CENTRED, 0.0, mean))

    def twist(self, x_over_y: Batch) -> Batch:
        """Ω² from Kx/Ky, or ψ from Cx/Cy."""
        return self.x_squared + x_over_y * self.y_squared
