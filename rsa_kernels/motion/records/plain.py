"""Plain text and CSV records, with one or many columns."""

import re
from dataclasses import replace

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs import numbers
from rsa_kernels.inputs.cells import Rows
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table, only_table, read_tables
from rsa_kernels.motion.records.lines import Channel, quantity_of
from rsa_kernels.motion.stated_units import stated_unit

_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "secs": 1.0, "seg": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3}
_TIME = r"(?:t|time|tiempo|zeit|temps|tempo|zaman)(?:in)?(ms|s|sec|seconds)?"
_COUNTER = r"n|no|nr|i|index|step|sample|point|"
_STEP = re.compile(
    r"\b(?:dt|delta[ _]?t|time[ _]?step|(?:sampling|time)[ _](?:interval|period))\b\s*(?:[\[(](\w+)[\])])?"
    r"[\s:=,;\"]*(?:of\s+)?(\d*[.,]?\d+(?:e[-+]?\d+)?)\s*(ms\b)?",
    re.IGNORECASE,
)
#: A time may stray from its place by this share of a step, as rounding makes it do.
_JITTER = 0.07


def plain(source: Source, wrapped: bool = False) -> list[Channel]:
    """The file's channels. With `wrapped`, its rows run on as one series."""
    table, count, step = _without_count_line(only_table(source, read_tables(source)))
    columns = [i for i in range(len(table.headings)) if table.is_numeric(i) or table.units[i]]
    title = " ".join(line for _, line in table.preamble)
    if stated := _STEP.search(title):
        step = float(stated[2].replace(",", ".")) * (1e-3 if "ms" in (stated[1], stated[3]) else 1)
    if wrapped or (count and count > len(table.rows) and count == sum(map(len, table.rows))):
        cells = [[cell] for row in table.rows for cell in row]
        lines = [line for row, line in zip(table.rows, table.lines) for _ in row]
        table, columns = (
            replace(table, headings=[""], units=[""], rows=Rows([c[0] for c in cells], ";"), lines=lines),
            [0],
        )
    elif (clock := _time_column(table, columns)) is not None:
        columns.remove(clock[0])
        measured = _time_step(table, *clock)
        if step and abs(measured / step - 1) > 1e-3:
            raise source.error(f"its header says a step of {step:g} s, but its times say {measured:g} s. Mend one.")
        step = step or measured
    if count and count != len(table.rows):
        raise source.error(
            f"its first line declares {count} values, but {len(table.rows)} follow: it is truncated or damaged."
        )
    channels = []
    for column in columns:
        if _counts_rows(table, column):
            continue
        unit, heading = stated_unit(table, column), table.headings[column]
        quantity = quantity_of(heading or ("" if unit else re.sub("(?i)spectr", "", title)), unit)
        channels.append(Channel(heading, table.values(column), unit, step, quantity))
    return channels


def _without_count_line(table: Table) -> tuple[Table, int | None, float | None]:
    """Take off a line that holds only the count and the step, be it above the data or their first row."""

    def declared(cells: list[str]) -> tuple[int, float] | None:
        values = [numbers.parse(cell, (numbers.marks(cell) or ["."])[0]) for cell in cells]
        for count, step in (values, values[::-1]) if len(values) == 2 else ():
            if count >= 10 and count % 1 == 0 and 0 < step < 1:
                return int(count), step
        return None

    for line, text in table.preamble[-1:]:
        cells = re.split(r"[\s;]+|,\s+|,(?=\d*\.)", text.strip(" \t,;"))
        if found := declared(cells):
            return table, *found
        if all(map(numbers.holds_value, cells)):
            raise table.source.error("this row has another width than the rest. Complete it, or remove it.", line)
    found = declared(table.rows[0])
    if found and len(table.rows) > 3:
        first, second = (numbers.parse(row[0], table.decimal) for row in table.rows[1:3])
        if found[0] == len(table.rows) - 1 or (abs((second - first) / found[1] - 1) < 0.01 and first < found[0]):
            return replace(table, rows=table.rows[1:], lines=table.lines[1:]), *found
    return table, None, None


def _counts_rows(table: Table, column: int) -> bool:
    return bool(re.fullmatch(_COUNTER, table.keys[column])) and bool((np.diff(table.values(column)) == 1).all())


def _time_column(table: Table, columns: list[int]) -> tuple[int, float] | None:
    """The column of times and its unit in seconds: the one so named, or one that keeps rising."""
    for column in columns:
        named, unit = re.fullmatch(_TIME, table.keys[column]), table.units[column].lower()
        if unit and unit in _SECONDS:
            return column, _SECONDS[unit]
        # "T" also names a transverse component, so the name alone is not enough.
        if named and (table.keys[column] != "t" or _rises(table.values(column))):
            if unit:
                raise table.source.error(f"the unit of time '{unit}' is not known. Use s or ms.")
            return column, _SECONDS[named[1] or ""]
    for column in columns:
        if not table.units[column] and not _counts_rows(table, column) and _rises(table.values(column)):
            return column, 1.0
    return None


def _rises(values: FloatArray) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and (steps >= 0).mean() > 0.9 and (steps > 0).mean() > 0.4


def _time_step(table: Table, column: int, seconds: float) -> float:
    times = table.values(column) * seconds
    if len(times) < 2:
        raise table.source.error("it holds only one sample. Check that the export is complete.")
    step = (times[-1] - times[0]) / (len(times) - 1)
    stray = np.abs(times - times[0] - step * np.arange(len(times))).max()
    if step <= 0 or stray > _JITTER * step:
        steps = np.diff(times)
        row = int(np.abs(steps - np.median(steps)).argmax())
        raise table.source.error(
            f"its time steps are uneven: {steps[row]:g} s here, {np.median(steps):g} s as a rule. "
            "Resample the record to a constant step.",
            table.lines[row + 1],
        )
    slack = 2 * stray / (len(times) - 1) + 1e-12 * step
    return next(float(r) for digits in range(1, 17) if abs(float(r := f"{step:.{digits}g}") - step) <= slack)
