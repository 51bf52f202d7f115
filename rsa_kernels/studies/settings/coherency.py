"""Settings for `coherency`."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from rsa_kernels.errors import SettingError
from rsa_kernels.motion import coherency
from rsa_kernels.motion.coherency_files import read_coherency
from rsa_kernels.studies.settings.values import (
    REQUIRED,
    Factor,
    File,
    Hertz,
    Length,
    Number,
    Settings,
    Speed,
    remembered,
    setting,
)

Decay = Annotated[float, Number(least=0)]


class CoherencySettings(Settings):
    wave_passage: bool = setting(True, "Delay each support by its position over `wave_speed`.")

    def build(self) -> coherency.Coherency:
        raise NotImplementedError

    def check(self, wave_speed: float | None, length: float) -> None:
        """Refuse a missing wave speed, and supports further apart than a table reaches."""
        if wave_speed is None and self._needs_speed():
            cure = "" if isinstance(self, LohYeh) else ", or set `wave_passage: false` under `coherency`"
            raise SettingError("wave_speed", f"this setting is missing. Give the apparent wave speed{cure}.")
        if np.isnan(self.build()(np.ones(1), length, wave_speed or np.inf)).any():
            raise SettingError("coherency.file", f"supports are {length:g} m apart, beyond the table. Extend it.")

    def _needs_speed(self) -> bool:
        return isinstance(self, LohYeh) or (self.wave_passage and not isinstance(self, Independent))


class LohYeh(CoherencySettings):
    """exp(−α·ω·d/(2πV))."""

    type: Literal["loh_yeh"]
    decay: Decay = setting(0.125, "α.")

    def build(self) -> coherency.Coherency:
        return coherency.LohYeh(self.decay)


class LucoWong(CoherencySettings):
    """exp(−(α·ω·d/vs)²)."""

    type: Literal["luco_wong"]
    decay: Decay = setting(REQUIRED, "α.")
    shear_wave_speed: Speed = setting(REQUIRED, "vs.")

    def build(self) -> coherency.Coherency:
        return coherency.LucoWong(self.decay, self.shear_wave_speed)


class HarichandranVanmarcke(CoherencySettings):
    """A·exp(−2Bd/(αθ)) + (1 − A)·exp(−2Bd/θ), with B = 1 − A + αA and θ = k/√(1 + (f/f0)^b)."""

    type: Literal["harichandran_vanmarcke"]
    a: Annotated[float, Number(least=0, most=1)] = setting(0.736, "A.")
    alpha: Factor = setting(0.147, "α.")
    k: Length = setting(5210.0, "k.")
    f0: Hertz = setting(1.09, "f0.")
    b: Annotated[float, Number(above=0, most=10)] = setting(2.78, "b.")

    def build(self) -> coherency.Coherency:
        return coherency.HarichandranVanmarcke(self.a, self.alpha, self.k, self.f0, self.b)


class FullyCoherent(CoherencySettings):
    """The same motion everywhere, apart from wave passage."""

    type: Literal["fully_coherent"]

    def build(self) -> coherency.Coherency:
        return coherency.ConstantCoherency(1.0)


class Independent(CoherencySettings):
    """No correlation between supports."""

    type: Literal["independent"]

    def build(self) -> coherency.Coherency:
        return coherency.ConstantCoherency(0.0)


class CoherencyTable(CoherencySettings):
    """Bilinear in a table. It holds its end values in frequency, and must reach the longest distance."""

    type: Literal["table"]
    file: File = setting(REQUIRED, "Columns `distance` (m), `frequency` (Hz) and `coherency`, a row for each pair.")

    @remembered()
    def build(self) -> coherency.Coherency:
        return read_coherency(self.file)


AnyCoherency = Annotated[
    LohYeh | LucoWong | HarichandranVanmarcke | FullyCoherent | Independent | CoherencyTable,
    Field(discriminator="type"),
]
