"""Settings for power spectra given by a formula."""

from typing import Annotated, Literal

from rsa_kernels.inputs.units import INTENSITY
from rsa_kernels.motion import power
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.studies.settings.motions.base import MotionSettings
from rsa_kernels.studies.settings.values import (
    REQUIRED,
    CircularFrequency,
    Number,
    Settings,
    setting,
)

Intensity = Annotated[float, Number(INTENSITY, above=0)]
FilterDamping = Annotated[float, Number(least=0.005, most=2)]


class Term(Settings):
    """One term of a sum of Kanai-Tajimi spectra."""

    intensity: Intensity = setting(REQUIRED, "Two-sided density of the bedrock's white noise, over rad/s.")
    ground_frequency: CircularFrequency = setting(REQUIRED, "ωg.")
    ground_damping: FilterDamping = setting(REQUIRED, "ζg.")


class _Terms(MotionSettings):
    intensity: Intensity | None = setting(None, "Two-sided density of the bedrock's white noise, over rad/s.")
    ground_frequency: CircularFrequency | None = setting(None, "ωg.")
    ground_damping: FilterDamping | None = setting(None, "ζg.")
    terms: list[Term] | None = setting(
        None, "Several terms to add, in place of those three.", min_length=1, max_length=50
    )

    def _sum(self, high_pass: tuple[float, float] | None) -> Motion:
        for name in Term.model_fields:
            self.one_of(name, "terms")
        terms = [[getattr(term, name) for name in Term.model_fields] for term in self.terms or (self,)]
        return power.FilteredNoise(tuple(power.GroundFilter(s, (w, z), high_pass) for s, w, z in terms))


class KanaiTajimi(_Terms):
    """A Kanai-Tajimi power spectrum, or a sum of them. Its ground displacement is unbounded."""

    type: Literal["kanai_tajimi"]

    def _build(self) -> Motion:
        return self._sum(None)


class CloughPenzien(_Terms):
    """Kanai-Tajimi behind a high-pass filter."""

    type: Literal["clough_penzien"]
    filter_frequency: CircularFrequency = setting(REQUIRED, "ωf.")
    filter_damping: FilterDamping = setting(REQUIRED, "ζf.")

    def _build(self) -> Motion:
        return self._sum((self.filter_frequency, self.filter_damping))


class WhiteNoise(MotionSettings):
    """A constant power spectrum."""

    type: Literal["white_noise"]
    intensity: Intensity = setting(REQUIRED, "Two-sided density, over rad/s.")

    def _build(self) -> Motion:
        return power.white_noise(self.intensity)
