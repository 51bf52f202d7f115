"""Plain text, CSV and workbook records, with one or many columns, read by what their headers declare."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs.cells import Rows
from rsa_kernels.inputs.declarations import Declaration, bears_on_numbers, declared_in, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.tables import Table, only_table, read_tables
from rsa_kernels.motion.records.clocks import rises, time_column, time_step
from rsa_kernels.motion.records.header import Header, direction_in, read_header, refuse_cut_number
from rsa_kernels.motion.records.lines import Channel, quantity_of
from rsa_kernels.motion.records.running_on import (
    RENAC,
    declared_to_run_on,
    in_pairs,
    refuse_running_on,
    run_on,
    without_padding,
)
from rsa_kernels.motion.stated_units import lines_about, stated_unit

#: Agencies whose text is a plain table under a header, and a pattern that only their header has.
DIALECTS = {
    "CWB text": r"#\s*DataSequence",
    "JMA CSV": r"SITE CODE\s*=",
    "CSMNC text": r"NO\. OF POINTS:.*EQUALLY SPACED INTERVALS OF",
    "RENAC text": RENAC,
}
_SAYS_QUANTITY = re.compile(
    r"\b(?:quantity|type|content|data|series)\s*[:=,;]\s*(?:ground )?(vel|disp)"
    r"|^\W*(?:ground )?(vel|disp)\w+ (?:time[ -])?(?:series|histor|record|data)",
    re.IGNORECASE | re.MULTILINE,
)
_UNAPPLIED = re.compile(
    r"\b(?:gain|sf|sensitivity|time scale(?: factor)?)\W+(?!1(?:\.0*)?(?![\d.]))\d|^\W*units?\s*[:=]", re.IGNORECASE
)
#: Words that name another quantity than the one that the file holds.
_ASIDE = re.compile(
    r"(?:peak|max\w*|wave|final|initial|permanent|residual)\W+(?:ground )?(?:vel|disp)\w*(?: (?:and|or) (?:vel|disp))?"
    r"|velocity[ -]pulse|spectr\w+[ -](?:compatible|match)",
    re.IGNORECASE,
)
_SCALES = {"factor", "doubtful scale"}
#: Rows past a declared count that are kept without times, as in agencies' files.
_SURPLUS = 10
MAX_COLUMNS = 5000
_MARKERS = (999, 9999, 99999, 999999, 999.9, 999.99, 9999.9, 9999.99, 12345, 32768)


def plain(source: Source, wrapped: bool = False) -> list[Channel]:
    """The file's channels. With `wrapped`, its rows run on as one series."""
    tables = read_tables(source)
    if len(tables) == 1:
        return _channels(tables[0], wrapped)
    if source.is_workbook:
        only_table(source, [*{table.source.name: table for table in tables}.values()])
    # Blocks one under another are components only if each has a name of its own, and else a series cut in two.
    channels = [channel for table in tables for channel in _channels(_under(tables[0], table), wrapped)]
    names = {(channel.name, channel.quantity) for channel in channels}
    if len(names) < len(channels) or any(not c.name and c.quantity == "acceleration" for c in channels):
        only_table(source, tables)
    return channels


def _under(first: Table, table: Table) -> Table:
    """A later block, under those lines of the file's header that give a step, a scale or a unit which it lacks."""
    own = {found.kind for found in table.declared.found}
    own |= _SCALES if own & _SCALES else set()
    lacks_unit = not any(stated_unit(table, column) for column in range(len(table.headings)))
    shared = [
        line
        for line in first.notes
        if {kind for kind, _ in declared_in(line[1])} & ({"step", *_SCALES} - own)
        or (lacks_unit and re.search("(?i)unit", line[1]))
    ]
    return table if table is first else replace(table, preamble=shared + table.preamble)


def _channels(table: Table, wrapped: bool) -> list[Channel]:
    if len(table.rows) == 1 and len(table.headings) > 20:  # One long row can only be one series.
        cells = Rows(table.rows.last, ";")
        lines = [table.lines[0]] * len(cells)
        table = replace(table, rows=cells, lines=lines, headings=[""], units=[""], heading_lines=0)
    if len(table.headings) > MAX_COLUMNS and not wrapped:
        raise table.source.error(
            f"it has {len(table.headings):,} columns, past the limit of {MAX_COLUMNS:,}. "
            "Put each series in a column; or, if its rows run on as one series, add `wrapped: true`."
        )
    table, header = read_header(table)
    columns = [i for i in range(len(table.headings)) if table.is_numeric(i) or table.units[i]]
    _refuse_spectrum(table, columns)
    # A short last row belongs to rows that run on, and is left out while the columns are looked at.
    short = len(table.rows) > 3 and len(table.rows[-1]) <= max(columns, default=0)
    whole = replace(table, rows=table.rows[:-1], lines=table.lines[:-1]) if short else table
    try:
        clock = time_column(whole, columns)
    except ValueError:
        if not wrapped:
            raise
        clock = None
    step, remarks = header.step.value if header.step else None, []
    series: dict[int | None, FloatArray]
    if clock and in_pairs(whole, columns):
        times, series = (flat := run_on(table))[::2], {None: flat[1::2]}
        if len(flat) % 2:
            raise table.source.error("its last time has no value: it is truncated. Fetch it again.")
        step = _agreed_step(table, header, time_step(table, times * clock[1], len(columns) // 2))
    elif clock:
        if wrapped and len(columns) > 2:
            raise table.source.error("it has a column of times, so its rows cannot run on. Remove `wrapped`.")
        remarks += ["It has a column of times, so `wrapped` has no effect."] * wrapped
        step = _agreed_step(table, header, time_step(table, table.values(clock[0]) * clock[1]))
        series = {i: table.values(i) for i in columns if i != clock[0] and not _is_unnamed_counter(table, i)}
    elif wrapped or declared_to_run_on(table, header, columns):
        if len(columns) > 1 and rises(whole.values(columns[0])):
            raise table.source.error("its first column counts, so its rows cannot run on. Remove that, or `wrapped`.")
        series = {None: without_padding(run_on(table), header, len(columns))}
    else:
        if len(columns) > 1 and not any(table.headings) and len(header.names) != len(columns):
            refuse_running_on(whole, columns, short)
        series = {i: table.values(i) for i in columns if not table.counts_rows(i)}
    if header.count:
        refuse_cut_number(table)
    if not clock:
        _refuse_second_series(table)
    for values in list(series.values())[:1]:
        remarks += _checked_length(table, header, len(values), len(series), step, timed=bool(clock))
    remarks += [
        f"Its line {quoted(text)} is not applied. If it should be, mend the numbers, or use `scale`."
        for _, text in table.preamble
        if _UNAPPLIED.search(text[:400]) and ("unit" not in text.lower() or not stated_unit(table, None))
    ]
    names = [re.sub(r"[\[(].*", "", name) for name in header.names] if len(header.names) == len(series) else []
    found = []
    for index, (column, values) in enumerate(series.items()):
        _refuse_marker(table, values)
        heading, unit = "" if column is None else table.headings[column], stated_unit(table, column)
        others = [*names[index : index + 1], direction_in(table.preamble) * (len(series) == 1)]
        name, *aliases = [*dict.fromkeys(filter(None, [heading, *others]))] or [""]
        quantity = _quantity(table, heading, unit, values)
        if column is not None and clock and len(values) > 9 and len(series) > 1 and (np.diff(values) > 0).all():
            quantity = "times or row numbers"
        found.append(Channel(name, values, unit, step, quantity, (*remarks,), (*aliases,), lines_about(table, column)))
    return found


def _is_unnamed_counter(table: Table, column: int) -> bool:
    """Beside times, a counter under another name keeps its place among the components' numbers."""
    return bool(re.fullmatch("n|no|nr|i|index|step|sample|point|", table.keys[column])) and table.counts_rows(column)


def _quantity(table: Table, heading: str, unit: str | None, values: FloatArray) -> str:
    if values.min() >= 0 and (
        re.match(r"(?i)p?s[_ ]?[aed](?![a-z])|pseudo", heading) or re.search("(?i)spectr", table.title)
    ):
        return "a spectrum"
    if (said := _SAYS_QUANTITY.search(table.title)) and not re.search("(?i)ac+el|acc", table.title):
        return quantity_of(said[1] or said[2], unit)
    words = re.sub("(?i)spectr", "", _ASIDE.sub("", table.title))
    if len(table.headings) == 1 and not unit and len(heading.split()) > 2:  # a title, and no heading
        heading = _ASIDE.sub("", heading)
    return quantity_of(heading or ("" if unit else words), unit)


def _refuse_spectrum(table: Table, columns: list[int]) -> None:
    for column in columns[:2]:
        named = re.fullmatch(r"(?:period[oe]?s?|freq(?:uency)?)(?:t|s|sec|hz)?|tn", table.keys[column])
        if len(columns) > 1 and (named or table.units[column].lower() in ("hz", "cps")):
            raise table.source.error(
                f"its column '{table.headings[column]}' shows it to be a spectrum, not a record. "
                "Use it with `type: spectrum_table`."
            )


def _agreed_step(table: Table, header: Header, measured: float) -> float:
    if header.step and abs(measured / header.step.value - 1) > 1e-3:
        raise table.source.error(
            f"its header says a step of {header.step.value:g} s, but its times say {measured:g} s. Mend one.",
            header.step.line,
        )
    return header.step.value if header.step else measured


def _refuse_second_series(table: Table) -> None:
    """Without times, nothing else would show that a comment parts two series."""
    for line, text in table.footnotes:
        if line < table.lines[-1] and line not in table.lines and bears_on_numbers(text):
            raise table.source.error(
                f"the line {quoted(text)} stands among the values, and may start another series. "
                "Keep one series in the file, or remove the line.",
                line,
            )


def _refuse_marker(table: Table, values: FloatArray) -> None:
    sizes = np.abs(values)
    if (peak := sizes.max()) in _MARKERS and len(values) > 9 and peak > 5 * sizes[sizes < peak].max(initial=0) > 0:
        raise table.source.error(
            f"the value {values[sizes.argmax()]:g} marks a gap or the end, and is no acceleration. Mend or remove it.",
            int(table.lines[int(sizes.argmax())]) if len(values) == len(table.lines) else None,
        )


def _may_run_past(table: Table, count: Declaration, surplus: int) -> bool:
    """Whether more rows than a named count can be sound: a few that repeat none, or far more than a vague "n"."""
    if re.match(r"(?i)\W*(?:n|length|count)\b", count.text) and surplus > 4 * count.value:
        return True
    texts = table.rows.texts
    repeats = any(row == above and re.search("[1-9]", row) for above, row in pairwise(texts))
    return surplus <= _SURPLUS and count in table.declared.found and not repeats


def _checked_length(
    table: Table, header: Header, length: int, components: int, step: float | None, *, timed: bool
) -> Iterator[str]:
    """Refuse a length that the header contradicts, or give the remark that is due."""
    count = header.count
    steps = length - 1 if count and "steps" in count.text.lower() else length
    if count and count.value not in (length, steps, length * components):
        words = f"{count.text} declares {count.value:.0f} values, but {length} follow"
        if length < count.value or not (timed or _may_run_past(table, count, length - int(count.value))):
            raise table.source.error(f"{words}: it is truncated or damaged. Fetch it again, or mend that.", count.line)
        yield f"Its line {words}. {'Their times run on evenly, so all' if timed else 'All'} are kept."
    for duration in table.declared.all("duration") if step and not count else ():
        if step and (missing := duration.value - length * step) > 1.5 * step:
            words = f"{duration.text} declares {duration.value:g} s, but it holds {length * step:g} s"
            if missing > 1 and "length" in duration.text.lower():
                raise table.source.error(f"{words}: it is truncated. Fetch it again, or mend that.", duration.line)
            yield f"Its line {words}. Check that it is whole."
