"""What the settings of every motion share."""

from typing import Annotated

from rsa_kernels.motion.conversion import Motion
from rsa_kernels.motion.record import Record
from rsa_kernels.studies.settings.values import (
    Choice,
    Number,
    Settings,
    remembered,
    setting,
)

AtLeastOne = Annotated[float, Number(least=1, most=100)]
Duration = Annotated[float, Number("s", least=1, most=1000)]
SimulationStep = Annotated[float, Number("s", least=0.0005, most=0.05)]


class MotionSettings(Settings):
    @remembered()
    def build(self) -> Motion:
        return self._build()

    def _build(self) -> Motion:
        raise NotImplementedError

    def pair(self) -> tuple[Record, Record] | None:
        """The records along x and y, if the motion has two."""
        return None


class AtOneDamping(MotionSettings):
    damping_correction: Annotated[str, Choice("ec8", "none")] = setting(
        "ec8", "How ordinates change at other damping: by EN 1998-1's η, or not at all."
    )

    @property
    def _correct(self) -> bool:
        return self.damping_correction == "ec8"
