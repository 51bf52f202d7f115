"""Every type of motion, and the simulated one that stands on the others."""

from typing import Annotated, Literal

from pydantic import Field

from rsa_kernels.errors import SettingError, placed
from rsa_kernels.motion.conversion import Motion, PeakModel
from rsa_kernels.motion.ground import Ground, SimulatedRecord
from rsa_kernels.motion.simulation import Envelope
from rsa_kernels.studies.settings.motions.base import Duration, MotionSettings, SimulationStep
from rsa_kernels.studies.settings.motions.codes import Asce7, Ec8, Is1893, Nzs1170
from rsa_kernels.studies.settings.motions.power import CloughPenzien, KanaiTajimi, WhiteNoise
from rsa_kernels.studies.settings.motions.recorded import RecordMotion, RecordPsd
from rsa_kernels.studies.settings.motions.tabulated import SpectrumTable
from rsa_kernels.studies.settings.values import (
    REQUIRED,
    Samples,
    Seed,
    setting,
)

Spectral = Ec8 | Asce7 | Is1893 | Nzs1170 | SpectrumTable | KanaiTajimi | CloughPenzien | WhiteNoise | RecordPsd


class Simulated(MotionSettings):
    """One accelerogram of a seeded suite, which acts as a record."""

    type: Literal["simulated"]
    target: Annotated[Spectral, Field(discriminator="type")] = setting(
        REQUIRED, "The power spectrum to sample, or the elastic spectrum that the suite's mean matches at 5% damping."
    )
    samples: Samples = setting(7, "The size of the suite.")
    sample: Samples = setting(1, "Which of them.")
    seed: Seed = setting(0, "The seed of the suite.")
    duration: Duration = setting(20.0, "The stationary part.")
    time_step: SimulationStep = setting(0.01, "The step.")

    def _build(self) -> Motion:
        if self.sample > self.samples:
            raise SettingError("sample", f"the suite has only {self.samples} samples. Raise `samples`.")
        return SimulatedRecord(self._source().unreduced, self.samples, self.sample - 1)

    def remarks(self) -> list[str]:
        reduced = (
            "R and q belong to the structure, so the simulated motion matches the target's elastic spectrum. "
            "To analyse for the reduced one, give it as the `motion`."
        )
        return super().remarks() + [reduced] * self._source().reduced

    def _source(self) -> Ground:
        with placed("target"):
            target = self.target.build()
        return Ground(target, PeakModel(self.duration), Envelope(self.duration, self.time_step), self.seed)


AnyMotion = Annotated[Spectral | RecordMotion | Simulated, Field(discriminator="type")]
