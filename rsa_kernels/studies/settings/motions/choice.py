"""Every type of motion, and the simulated one that stands on the others."""

from typing import Annotated, Literal

from pydantic import Field

from rsa_kernels.errors import SettingError, placed
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.motion.simulation import Envelope
from rsa_kernels.motion.suites import SimulatedRecord, Suite, simulate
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
        REQUIRED, "The power spectrum to sample, or the design spectrum that the suite's mean matches at 5% damping."
    )
    samples: Samples = setting(7, "The size of the suite.")
    sample: Samples = setting(1, "Which of them.")
    seed: Seed = setting(0, "The seed of the suite.")
    duration: Duration = setting(20.0, "The stationary part.")
    time_step: SimulationStep = setting(0.01, "The step.")

    def _build(self) -> Motion:
        if self.sample > self.samples:
            raise SettingError("sample", f"the suite has only {self.samples} samples. Raise `samples`.")
        with placed("target"):
            self.target.build()
        return SimulatedRecord(self.suite, self.sample - 1, Envelope(self.duration, self.time_step))

    def suite(self) -> Suite:
        return simulate(self.target.build(), self.samples, self.seed, Envelope(self.duration, self.time_step))


AnyMotion = Annotated[Spectral | RecordMotion | Simulated, Field(discriminator="type")]
