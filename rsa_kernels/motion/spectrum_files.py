"""Response spectra from tables as agencies and programs export them."""

import re

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.errors import InputError
from rsa_kernels.inputs import units
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table, read_table
from rsa_kernels.motion.stated_units import agreed_factor, stated_unit

_ABSCISSAE = {
    "period": (r"t|tn|period\w*|t(s|sec)", r"s|sec|seconds?|ms"),
    "frequency": (r"f|fn|freq\w*|fhz|omega", r"hz|rad/s(ec)?"),
}


def read_spectrum(
    source: Source, unit: str | None = None, abscissa: str | None = None, column: str | int | None = None
) -> tuple[FloatArray, FloatArray]:
    """Ascending periods in s and pseudo-accelerations in m/s².

    `unit` and `abscissa` (`period` or `frequency`) supply what the headings do not state.
    """
    table = read_table(source)
    numeric = [i for i in range(len(table.headings)) if table.is_numeric(i)]
    across, abscissa = _abscissa(table, numeric, abscissa)
    if re.fullmatch("omega", table.keys[across]) and not table.units[across]:
        raise source.error("the column 'omega' states no unit. Head it 'omega [rad/s]'.")
    in_seconds = re.fullmatch("sec|seconds?", table.units[across], re.IGNORECASE)
    places = table.values(across, None if in_seconds else "s" if abscissa == "period" else "Hz")
    chosen = _ordinate(table, [i for i in numeric if i != across], column)
    written = stated_unit(table, chosen)
    if written and units.acceleration_factor(written) is None:
        raise source.error(f"its ordinates are in {written}, which is no acceleration. Give pseudo-accelerations.")
    values = table.values(chosen) * agreed_factor(source, written, unit)
    if abscissa == "frequency":
        places, values = 1 / places[places != 0], values[places != 0]
    try:
        return checked_spectrum(places, values)
    except InputError as error:
        raise source.error(str(error)) from None


def checked_spectrum(periods: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    periods, values = np.unique(np.c_[periods, values], axis=0).T
    if len(periods) < 2:
        raise InputError("a spectrum needs at least two periods. Add more rows.")
    if periods[0] < 0 or values.min() <= 0:
        raise InputError("periods cannot be negative, and ordinates must be above zero. Check the columns.")
    if (twice := periods[1:][np.diff(periods) == 0]).size:
        raise InputError(f"the period {twice[0]:g} s has two different ordinates. Keep one.")
    return periods, values


def _abscissa(table: Table, numeric: list[int], given: str | None) -> tuple[int, str]:
    found = [
        (column, kind)
        for kind, (names, symbols) in _ABSCISSAE.items()
        for column in numeric
        if re.fullmatch(symbols, table.units[column].lower()) or re.fullmatch(names, table.keys[column])
    ]
    if agreeing := [pair for pair in found if given in (None, pair[1])]:
        return agreeing[0]
    if found:
        raise table.source.error(f"its heading says {found[0][1]}, which contradicts `abscissa: {given}`.")
    if given is None:
        raise table.source.error(
            "no heading says whether it runs over period or frequency. "
            "Add `abscissa: period` (s) or `abscissa: frequency` (Hz)."
        )
    return numeric[0], given


def _ordinate(table: Table, columns: list[int], wanted: str | int | None) -> int:
    if isinstance(wanted, str):
        return table.require(wanted)
    if wanted is None and len(columns) > 1:
        stated = [i for i in columns if units.acceleration_factor(stated_unit(table, i) or "")]
        columns = stated if len(stated) == 1 else columns
    if (wanted or 1) > len(columns) or (wanted is None and len(columns) > 1):
        names = ", ".join(table.headings[i] or f"column {i + 1}" for i in columns) or "none"
        raise table.source.error(f"it needs one column of ordinates (found: {names}). Choose with `column`.")
    return columns[(wanted or 1) - 1]
