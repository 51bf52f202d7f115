"""The columns of a plain record that hold times or row numbers."""

import re

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs.tables import Table

_SECONDS = dict.fromkeys(("", "s", "sec", "secs", "seg", "sn", "second", "seconds"), 1.0)
_SECONDS |= dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3)
_TIME = r"(?:t|time|tiempo|zeit|temps|tempo|zaman)(?:in)?(ms|msec|s|sec|seconds)?"
#: A time may stray from its place by this share of a step, as rounding makes it do.
_JITTER = 0.07


def time_column(table: Table, columns: list[int]) -> tuple[int, float] | None:
    """The column of times and its unit in seconds: the one so named, or one that keeps rising."""
    if len(columns) == 1 and not rises(table.values(columns[0])):
        return None  # Its heading may be a title that ends in "time (s)".
    for column in columns:
        named, unit = re.fullmatch(_TIME, table.keys[column]), table.units[column].lower()
        if unit and unit in _SECONDS:
            return column, _SECONDS[unit]
        # "T" also names a transverse component, so the name alone is not enough.
        if named and (table.keys[column] != "t" or rises(table.values(column))):
            if unit:
                raise table.source.error(f"the unit of time '{unit}' is not known. Use s or ms.")
            return column, _SECONDS[named[1] or ""]
    for column in columns:
        if not table.units[column] and not table.counts_rows(column) and rises(table.values(column)):
            stated = re.search(r"(?i)\btime\W+(?:(?:units?|is|in)\W+)*(ms|msec|milliseconds?)\b", table.title)
            return column, 1e-3 if stated else 1.0
    return None


def rises(values: FloatArray) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and (steps >= 0).mean() > 0.9 and (steps > 0).mean() > 0.4


def time_step(table: Table, times: FloatArray, per_row: int = 1) -> float:
    """The step between even times, with no more digits than they can tell."""
    if len(times) < 2:
        raise table.source.error("it holds only one sample. Check that the export is complete.")
    step = (times[-1] - times[0]) / (len(times) - 1)
    stray = np.abs(times - times[0] - step * np.arange(len(times))).max()
    if not (step > 0 and stray <= _JITTER * step and np.isfinite(step)):
        steps = np.diff(times)
        row = int(np.abs(steps - np.median(steps)).argmax())
        raise table.source.error(
            f"its time steps are uneven: {steps[row]:g} s here, {np.median(steps):g} s as a rule. "
            "Resample the record to a constant step.",
            int(table.lines[min((row + 1) // per_row, len(table.lines) - 1)]),
        )
    slack = 2 * stray / (len(times) - 1) + 1e-12 * step
    return next(float(r) for digits in range(1, 18) if abs(float(r := f"{step:.{digits}g}") - step) <= slack)
