"""Settings for the codes' design spectra."""

from typing import Annotated, Literal

from rsa_kernels.errors import InputError, SettingError
from rsa_kernels.motion import design
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.studies.settings.motions.base import AtLeastOne, AtOneDamping, MotionSettings
from rsa_kernels.studies.settings.values import (
    REQUIRED,
    Acceleration,
    Choice,
    Factor,
    Number,
    Seconds,
    Whole,
    setting,
)


class Ec8(MotionSettings):
    """EN 1998-1:2004: the elastic spectrum, or the design spectrum if `behaviour_factor` is given."""

    type: Literal["ec8"]
    pga: Acceleration = setting(REQUIRED, "Design ground acceleration ag on type A ground, importance included.")
    ground: Annotated[str, Choice(*"ABCDE")] = setting(REQUIRED, "Ground type.")
    spectrum_type: Annotated[int, Whole(1, 2)] = setting(1, "Type 1 or type 2.")
    behaviour_factor: AtLeastOne | None = setting(None, "q. Displacements and drifts are multiplied by it.")
    vertical: bool = setting(False, "The vertical spectrum.")
    soil_factor: Factor | None = setting(None, "S, in place of the recommended value.")
    tb: Seconds | None = setting(None, "TB, in place of the recommended value.")
    tc: Seconds | None = setting(None, "TC, in place of the recommended value.")
    td: Seconds | None = setting(None, "TD, in place of the recommended value.")
    lower_bound: Annotated[float, Number(fraction="a lower bound factor")] = setting(0.2, "β of the design spectrum.")

    def _build(self) -> Motion:
        soil, tb, tc, td = design.ec8_corners(self.spectrum_type, self.ground, self.vertical)
        corners = self.soil_factor or soil, self.tb or tb, self.tc or tc, self.td or td
        if not corners[1] <= corners[2] <= corners[3]:
            raise InputError(f"the corner periods {corners[1:]} do not ascend. Give `tb` <= `tc` <= `td`.")
        options = self.model_dump(include={"behaviour_factor", "vertical", "lower_bound"})
        return design.ec8(self.pga, self.ground, self.spectrum_type, corners=corners, **options)


class Asce7(AtOneDamping):
    """ASCE 7's two-period spectrum."""

    type: Literal["asce7"]
    sds: Acceleration = setting(REQUIRED, "SDS. Write `1.0 g`: a plain number is in m/s².")
    sd1: Acceleration = setting(REQUIRED, "SD1, likewise.")
    tl: Seconds = setting(REQUIRED, "The long-period transition TL.")
    response_modification: AtLeastOne = setting(1.0, "R. The spectrum is divided by R/Ie.")
    importance: Factor = setting(1.0, "Ie.")
    deflection_amplification: AtLeastOne | None = setting(
        None, "Cd, needed if R is above 1. Displacements and drifts are multiplied by Cd/Ie."
    )

    def _build(self) -> Motion:
        if self.response_modification > 1 and self.deflection_amplification is None:
            raise SettingError("response_modification", "it reduces displacements too. Add `deflection_amplification`.")
        if self.sd1 / self.sds > self.tl:
            raise SettingError(
                "tl", f"it lies below TS = {self.sd1 / self.sds:g} s. Check `sds`, `sd1` and their units."
            )
        options = self.model_dump(include={"response_modification", "importance", "deflection_amplification"})
        return design.asce7(self.sds, self.sd1, self.tl, correct_damping=self._correct, **options)


class Is1893(AtOneDamping):
    """IS 1893:2016: (Z/2)(I/R)·Sa. As in that code, displacements are those under the reduced forces."""

    type: Literal["is1893"]
    zone_factor: Annotated[float, Number(above=0, most=1)] = setting(REQUIRED, "Z: 0.10, 0.16, 0.24 or 0.36.")
    soil: Annotated[str, Choice(*design.IS1893_SOIL)] = setting(REQUIRED, "Soil type I, II or III.")
    importance: Factor = setting(1.0, "I.")
    response_reduction: AtLeastOne = setting(1.0, "R.")

    def _build(self) -> Motion:
        options = self.model_dump(include={"importance", "response_reduction"})
        return design.is1893(self.zone_factor, self.soil, correct_damping=self._correct, **options)


class Nzs1170(AtOneDamping):
    """NZS 1170.5's elastic site spectrum."""

    type: Literal["nzs1170"]
    hazard_factor: Annotated[float, Number(above=0, most=2)] = setting(REQUIRED, "Z.")
    site_class: Annotated[str, Choice(*design.NZS_CLASS)] = setting(REQUIRED, "Site subsoil class.")
    return_period_factor: Factor = setting(1.0, "R. Z·R is capped at 0.7.")
    near_fault_factor: Factor = setting(1.0, "N at periods beyond 1.5 s. Up to there it is 1.")

    def _build(self) -> Motion:
        options = self.model_dump(include={"return_period_factor", "near_fault_factor"})
        return design.nzs1170(self.hazard_factor, self.site_class, correct_damping=self._correct, **options)

    def remarks(self) -> list[str]:
        hazard, cap = self.hazard_factor * self.return_period_factor, design.NZS_HAZARD_CAP
        capped = f"Z·R is {hazard:.3g}, and NZS 1170.5 caps it at {cap}. The spectrum uses {cap}."
        return super().remarks() + [capped] * (hazard > cap * (1 + 1e-12))
