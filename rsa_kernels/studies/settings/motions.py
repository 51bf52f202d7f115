"""Settings for `motion`."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from rsa_kernels.errors import InputError, SettingError, placed
from rsa_kernels.inputs.units import INTENSITY
from rsa_kernels.motion import design, power
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.motion.record import Record, estimate_spectrum
from rsa_kernels.motion.records.reading import parse_record
from rsa_kernels.motion.simulation import Envelope
from rsa_kernels.motion.spectrum_files import checked_spectrum, read_spectrum
from rsa_kernels.motion.suites import SimulatedRecord, Suite, simulate
from rsa_kernels.studies.settings.values import (
    REQUIRED,
    Acceleration,
    AccelerationUnit,
    Choice,
    CircularFrequency,
    DampingRatio,
    Factor,
    File,
    NameOrNumber,
    Number,
    Samples,
    Seconds,
    Seed,
    Settings,
    Whole,
    remembered,
    setting,
)

Intensity = Annotated[float, Number(INTENSITY, above=0)]
FilterDamping = Annotated[float, Number(least=0.005, most=2)]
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


class _AtOneDamping(MotionSettings):
    damping_correction: Annotated[str, Choice("ec8", "none")] = setting(
        "ec8", "How ordinates change at other damping: by EN 1998-1's η, or not at all."
    )

    @property
    def _correct(self) -> bool:
        return self.damping_correction == "ec8"


class Asce7(_AtOneDamping):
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


class Is1893(_AtOneDamping):
    """IS 1893:2016: (Z/2)(I/R)·Sa. As in that code, displacements are those under the reduced forces."""

    type: Literal["is1893"]
    zone_factor: Annotated[float, Number(above=0, most=1)] = setting(REQUIRED, "Z: 0.10, 0.16, 0.24 or 0.36.")
    soil: Annotated[str, Choice(*design.IS1893_SOIL)] = setting(REQUIRED, "Soil type I, II or III.")
    importance: Factor = setting(1.0, "I.")
    response_reduction: AtLeastOne = setting(1.0, "R.")

    def _build(self) -> Motion:
        options = self.model_dump(include={"importance", "response_reduction"})
        return design.is1893(self.zone_factor, self.soil, correct_damping=self._correct, **options)


class Nzs1170(_AtOneDamping):
    """NZS 1170.5's elastic site spectrum."""

    type: Literal["nzs1170"]
    hazard_factor: Annotated[float, Number(above=0, most=2)] = setting(REQUIRED, "Z.")
    site_class: Annotated[str, Choice(*design.NZS_CLASS)] = setting(REQUIRED, "Site subsoil class.")
    return_period_factor: Factor = setting(1.0, "R. The code's cap of 0.7 on Z·R is not applied.")
    near_fault_factor: Factor = setting(1.0, "N, taken as the same at every period.")

    def _build(self) -> Motion:
        options = self.model_dump(include={"return_period_factor", "near_fault_factor"})
        return design.nzs1170(self.hazard_factor, self.site_class, correct_damping=self._correct, **options)


class SpectrumTable(_AtOneDamping):
    """Pseudo-accelerations by period, listed or from a file. A point that needs a period outside them is flagged."""

    type: Literal["spectrum_table"]
    file: File | None = setting(None, "A table over period or frequency.")
    periods: list[Annotated[float, Number("s", least=0)]] | None = setting(None, "In place of `file`.")
    accelerations: list[Acceleration] | None = setting(None, "One for each period.")
    unit: AccelerationUnit | None = setting(None, "The file's unit, where it states none.")
    abscissa: Annotated[str, Choice("period", "frequency")] | None = setting(None, "Where the file does not say.")
    column: NameOrNumber | None = setting(None, "Which column of ordinates: a heading, or a number from 1.")
    table_damping: DampingRatio = setting(0.05, "The damping at which the table is stated.")
    interpolation: Annotated[str, Choice("linear", "log")] = setting("linear", "Linear in period, or log-log.")
    extrapolate: bool = setting(False, "Hold the first ordinate at shorter periods, and fall as 1/T at longer ones.")
    displacement_factor: AtLeastOne = setting(1.0, "For a reduced spectrum: the factor on displacements and drifts.")

    def _build(self) -> Motion:
        self.one_of("file", "periods")
        self.one_of("file", "accelerations")
        if self.file:
            table = read_spectrum(self.file, self.unit, self.abscissa, self.column)
        elif self.unit:
            raise SettingError("unit", "it is for a file. Write the unit beside each acceleration, like `0.5 g`.")
        elif len(self.periods or ()) != len(self.accelerations or ()):
            raise SettingError("accelerations", "it differs in length from `periods`. Give one for each period.")
        else:
            table = checked_spectrum(np.array(self.periods), np.array(self.accelerations))
        return design.spectrum_table(
            *table,
            damping=self.table_damping,
            logarithmic=self.interpolation == "log",
            extrapolate=self.extrapolate,
            displacement_factor=self.displacement_factor,
            correct_damping=self._correct,
        )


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


class _FromFile(MotionSettings):
    file: File = setting(REQUIRED, "An accelerogram in any supported format.")
    component: NameOrNumber | None = setting(None, "A name, or a number from 1 that does not count a time column.")
    components: tuple[NameOrNumber, NameOrNumber] | None = setting(None, "Two components: along x, then along y.")
    second_file: File | None = setting(None, "The component along y, where it has a file of its own.")
    unit: AccelerationUnit | None = setting(None, "The file's unit, where it states none.")
    time_step: Seconds | None = setting(None, "The file's step, where it states none.")
    wrapped: bool = setting(False, "Plain text whose rows run on as one series.")
    scale: Factor = setting(1.0, "A factor on the accelerations.")

    def records(self) -> list[Record]:
        self.one_of("component", "components", required=False)
        count = 2 if self.components or self.second_file else 1
        chosen = zip([self.file, self.second_file or self.file], self.components or [self.component] * count)
        found = [parse_record(file, self.wrapped).record(name, self.unit, self.time_step) for file, name in chosen]
        return [Record(record.acceleration * self.scale, record.time_step, record.name) for record in found]

    def pair(self) -> tuple[Record, Record] | None:
        first, *second = self.records()
        return (first, second[0]) if second else None


class RecordMotion(_FromFile):
    """A recorded accelerogram."""

    type: Literal["record"]

    def _build(self) -> Motion:
        return self.records()[0]


class RecordPsd(_FromFile):
    """The power spectrum of a record's strong part, with the cross-spectrum if there are two components."""

    type: Literal["record_psd"]
    window: Annotated[float, Number("s", least=1, most=200)] = setting(30.0, "The Hamming windows' length.")

    def _build(self) -> Motion:
        return estimate_spectrum(self.records(), self.window)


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
