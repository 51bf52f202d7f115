"""Settings for a response spectrum given as a table."""

from typing import Annotated, Literal

import numpy as np

from rsa_kernels.errors import SettingError
from rsa_kernels.inputs.units import ACCELERATION
from rsa_kernels.motion import design
from rsa_kernels.motion.conversion import Motion
from rsa_kernels.motion.plausibility import doubts_on_spectrum
from rsa_kernels.motion.spectrum_files import SpectrumFile, checked_spectrum, parse_function, parse_spectrum
from rsa_kernels.studies.settings.motions.base import AtLeastOne, AtOneDamping
from rsa_kernels.studies.settings.values import (
    AccelerationUnit,
    Choice,
    DampingRatio,
    File,
    Label,
    NameOrNumber,
    Number,
    setting,
)


class SpectrumTable(AtOneDamping):
    """Pseudo-accelerations by period, listed or from a file. A point that needs a period outside them is flagged."""

    type: Literal["spectrum_table"]
    file: File | None = setting(None, "A table over period or frequency, or a workbook exported from ETABS.")
    periods: list[Annotated[float, Number("s", least=0)]] | None = setting(None, "In place of `file`.")
    accelerations: list[Annotated[float, Number(ACCELERATION, least=0)]] | None = setting(None, "One for each period.")
    unit: AccelerationUnit | None = setting(None, "The file's unit, where it states none.")
    abscissa: Annotated[str, Choice("period", "frequency")] | None = setting(None, "Where the file does not say.")
    column: NameOrNumber | None = setting(None, "Which column of ordinates: a heading, or a number from 1.")
    function: Label | None = setting(None, "Which spectrum function of an ETABS workbook, where it has several.")
    table_damping: DampingRatio | None = setting(None, "The table's damping: what the file states, or else 0.05.")
    interpolation: Annotated[str, Choice("linear", "log")] = setting("linear", "Linear in period, or log-log.")
    extrapolate: bool = setting(False, "Hold the first ordinate at shorter periods, and fall as 1/T at longer ones.")
    displacement_factor: AtLeastOne = setting(1.0, "For a reduced spectrum: the factor on displacements and drifts.")

    def _table(self) -> SpectrumFile:
        self.one_of("file", "periods")
        self.one_of("file", "accelerations")
        self.one_of("function", "column", required=False)
        self.one_of("function", "periods", required=False)
        if self.file:
            by_name = self.function is not None or (self.column is None and self.abscissa != "frequency")
            found = parse_function(self.file, self.function, self.unit, self.table_damping) if by_name else None
            return found or parse_spectrum(self.file, self.unit, self.abscissa, self.column, self.table_damping)
        if self.unit:
            raise SettingError("unit", "it is for a file. Write the unit beside each acceleration, like `0.5 g`.")
        if len(self.periods or ()) != len(self.accelerations or ()):
            raise SettingError("accelerations", "it differs in length from `periods`. Give one for each period.")
        return SpectrumFile(*checked_spectrum(np.array(self.periods), np.array(self.accelerations)))

    def remarks(self) -> list[str]:
        table = self._table()
        said = [*table.remarks, *doubts_on_spectrum(table.periods, table.accelerations)]
        if self.table_damping is None and table.damping not in (None, 0.05):
            said.append(f"It states a damping of {table.damping:g}, which is used as `table_damping`.")
        return [*super().remarks(), *(f"{self.file.name if self.file else 'The spectrum'}: {text}" for text in said)]

    def stated_damping(self) -> float:
        return next(ratio for ratio in (self.table_damping, self._table().damping, 0.05) if ratio is not None)

    def _build(self) -> Motion:
        table = self._table()
        if self.interpolation == "log" and not table.accelerations[table.periods > 0].all():
            raise SettingError(
                "interpolation", "an ordinate of zero has no logarithm. Use `linear`, or remove its row."
            )
        return design.spectrum_table(
            table.periods,
            table.accelerations,
            damping=self.stated_damping(),
            logarithmic=self.interpolation == "log",
            extrapolate=self.extrapolate,
            displacement_factor=self.displacement_factor,
            correct_damping=self._correct,
        )
