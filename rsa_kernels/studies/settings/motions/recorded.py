"""Settings for motions read from an accelerogram."""

from typing import Annotated, Literal

from rsa_kernels.inputs.files import Source
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.motion.plausibility import doubts_on_record
from rsa_kernels.motion.record import Record, estimate_spectrum
from rsa_kernels.motion.records.reading import parse_record
from rsa_kernels.studies.settings.motions.base import MotionSettings
from rsa_kernels.studies.settings.values import (
    REQUIRED,
    AccelerationUnit,
    Factor,
    File,
    NameOrNumber,
    Number,
    Seconds,
    setting,
)


class _FromFile(MotionSettings):
    file: File = setting(REQUIRED, "An accelerogram in any supported format.")
    component: NameOrNumber | None = setting(None, "A name, or a number from 1 that does not count a time column.")
    components: tuple[NameOrNumber, NameOrNumber] | None = setting(None, "Two components: along x, then along y.")
    second_file: File | None = setting(None, "The component along y, where it has a file of its own.")
    unit: AccelerationUnit | None = setting(None, "The file's unit, where it states none.")
    time_step: Seconds | None = setting(None, "The file's step, where it states none.")
    wrapped: bool = setting(False, "Plain text whose rows run on as one series.")
    scale: Factor = setting(1.0, "A factor on the accelerations.")

    def _chosen(self) -> list[tuple[Source, str | int | None]]:
        self.one_of("component", "components", required=False)
        count = 2 if self.components or self.second_file else 1
        return list(zip([self.file, self.second_file or self.file], self.components or [self.component] * count))

    def records(self) -> list[Record]:
        chosen = self._chosen()
        found = [parse_record(file, self.wrapped).record(name, self.unit, self.time_step) for file, name in chosen]
        return [Record(record.acceleration * self.scale, record.time_step, record.name) for record in found]

    def remarks(self) -> list[str]:
        found = super().remarks()
        for (file, name), record in zip(self._chosen(), self.records()):
            read = parse_record(file, self.wrapped)
            said = [*read.settled(read.channel(name), self.unit)[1], *doubts_on_record(record)]
            found += [f"{file.name}: {remark}" for remark in said]
        return list(dict.fromkeys(found))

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
