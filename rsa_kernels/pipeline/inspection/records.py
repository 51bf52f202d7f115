"""A record file in words."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rsa_kernels._arrays import GRAVITY
from rsa_kernels.errors import InputError
from rsa_kernels.motion.records.reading import parse_record
from rsa_kernels.pipeline.inspection.request import Request

_OTHERWISE = "If it is no record, add `--as matrix`, or for a spectrum `--abscissa`."


def is_record(request: Request) -> bool:
    """Any file that is nothing else, but for a table whose rows start with words."""
    return not request.tables or request.unit is not None or request.tables[0].is_numeric(0) or _reads(request)


def _reads(request: Request) -> bool:
    try:
        return any(0 < (channel.time_step or 0) <= 0.5 for channel in parse_record(request.source).channels)
    except InputError:
        return False


def describe(request: Request) -> Iterator[str]:
    """A line for the format and a few for each component. What the file does not state is said to be missing."""
    unit, time_step = request.unit, request.time_step
    try:
        file = parse_record(request.source, request.wrapped)
    except InputError as error:
        unheaded = any(not any(table.headings) for table in request.tables)
        raise InputError(str(error) + f" {_OTHERWISE}" * unheaded) from None
    if all(channel.quantity != "acceleration" for channel in file.channels):
        file.checked(file.channels[0], unit, time_step)
    yield f"format: {file.format}\ncomponents: {len(file.channels)}"
    for number, channel in enumerate(file.channels, 1):
        yield f"component {number}: {channel.name or 'unnamed'}"
        if channel.quantity != "acceleration" or not channel.values.any():
            yield f"  not usable: it holds {channel.quantity if channel.values.any() else 'only zeros'}"
            continue
        stated, step = channel.unit or unit, channel.time_step or time_step
        if not stated:  # Without a unit, no scale or peak can be judged.
            channel = replace(channel, unit="m/s^2", notes=())
        record = file.checked(channel, unit, time_step if step else 0.01)
        yield f"  step: {f'{record.time_step:g} s' if step else 'not stated (a study needs `time_step`)'}"
        yield f"  unit: {stated or 'not stated (a study needs `unit`)'}"
        yield f"  samples: {record.steps}"
        in_si = f"{record.peak:.6g} m/s^2 ({record.peak / GRAVITY:.4g} g)"
        yield f"  peak: {in_si if stated else f'{np.abs(channel.values).max():.6g} in that unit'}"
        if step:
            yield f"  duration: {record.duration:g} s ({record.strong_duration:.3g} s from 5% to 95% of the energy)"
        yield from (f"  note: {remark}" for remark in file.settled(channel, unit)[1])
    if request.tables and not any(channel.unit or channel.time_step for channel in file.channels):
        yield _OTHERWISE
