"""Recognise a record's format, pick a component, and settle its unit and step."""

import io
import os
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.inputs.tables import key
from rsa_kernels.motion.record import Record
from rsa_kernels.motion.records.agencies import FORMATS
from rsa_kernels.motion.records.lines import Channel, Lines
from rsa_kernels.motion.records.plain import plain
from rsa_kernels.motion.stated_units import agreed_factor

MAX_SAMPLES = 5_000_000


@dataclass(frozen=True)
class RecordFile:
    source: Source
    format: str
    channels: list[Channel]

    def record(
        self, component: str | int | None = None, unit: str | None = None, time_step: float | None = None
    ) -> Record:
        """One component in m/s². `unit` and `time_step` supply what the file does not state."""
        return self.checked(self._channel(component), unit, time_step)

    def checked(self, channel: Channel, unit: str | None, time_step: float | None) -> Record:
        error = self.source.error
        if channel.quantity != "acceleration":
            raise error(f"it holds {channel.quantity}, not acceleration. Use the corrected acceleration file.")
        factor = agreed_factor(self.source, channel.unit, unit)
        step = time_step if channel.time_step is None else channel.time_step
        if step is None:
            raise error("it does not state its time step. Add `time_step`, in seconds.")
        if time_step and abs(step / time_step - 1) > 1e-3:
            raise error(f"its time step is {step:g} s, which contradicts `time_step: {time_step:g}`. Remove it.")
        if not 1e-6 <= step <= 0.5:
            raise error(f"its time step would be {step:g} s. If the times are in ms, head them 'time [ms]'.")
        if not 2 <= len(channel.values) <= MAX_SAMPLES:
            raise error(f"it has {len(channel.values):,} samples; the limits are 2 and {MAX_SAMPLES:,}.")
        if not channel.values.any():
            raise error("this component is zero throughout. Choose another `component` or file.")
        return Record(channel.values * factor, float(step), channel.name)

    def _channel(self, component: str | int | None) -> Channel:
        channels = self.channels
        if component is None:
            found = [channel for channel in channels if channel.quantity == "acceleration"] or channels[:1]
            found = [channel for channel in found if channel.unit] or found
        else:
            found = [
                channel for channel in channels if isinstance(component, str) and key(channel.name) == key(component)
            ]
            if not found and str(component).isdecimal() and 1 <= int(component) <= len(channels):
                found = [channels[int(component) - 1]]
            found = found or [c for c in channels if c.name.isdecimal() and int(c.name) == component]
        if len(found) == 1:
            return found[0]
        listed = ", ".join(f"{i} ({c.name})" if c.name else str(i) for i, c in enumerate(channels, 1))
        cause = "it has several components" if component is None else f"it has no single component '{component}'"
        hint = " If its rows run on as one series, add `wrapped: true`." if self.format == "plain text" else ""
        raise self.source.error(f"{cause}. Set `component` to one of: {listed}.{hint}")


@lru_cache(maxsize=16)
def parse_record(source: Source, wrapped: bool = False) -> RecordFile:
    if _is_binary(source):
        return _through_obspy(source)
    text = Lines(source)
    if re.match(r"\s*UNCORRECTED ACCELEROGRAM DATA", text.head, re.IGNORECASE):
        raise source.error("this is an uncorrected CSMIP V1 file. Use the corrected V2 file.")
    for name, pattern, reader in FORMATS:
        if re.search(pattern, text.head, re.IGNORECASE | re.MULTILINE):
            try:
                channels = reader(text)
            except InputError:
                raise
            except (ValueError, IndexError, ZeroDivisionError, OverflowError):
                raise text.truncated(f"its {name} header cannot be understood") from None
            break
    else:
        name, channels = "plain text", plain(source, wrapped)
    if not channels:
        raise source.error("it holds no accelerations. Check that the export is complete.")
    return RecordFile(source, name, channels)


def read_record(
    path: str | os.PathLike[str],
    component: str | int | None = None,
    *,
    unit: str | None = None,
    time_step: float | None = None,
) -> Record:
    """Read an accelerogram of any supported format, in m/s².

    `component` is a name, or a number from 1 that does not count a time column. `unit` and `time_step` are
    needed where the file does not state them, and must agree with it where it does.
    """
    return parse_record(read_source(path)).record(component, unit, time_step)


def _is_binary(source: Source) -> bool:
    head = source.data[:1024]
    return bool(re.match(rb"[\d \x00]{6}[DRQM][ \x00].{12}[\x00-\x08\x80-\xff]", head, re.DOTALL)) or (
        b"-12345  " in head[440:632] and b"\x00" in head[:440]
    )


def _through_obspy(source: Source) -> RecordFile:
    try:
        import obspy
    except ImportError:
        raise source.error('miniSEED and SAC files need ObsPy. Install with pip install ".[obspy]".') from None
    try:
        stream = obspy.read(io.BytesIO(source.data))
    except Exception as error:  # ObsPy raises plain exceptions for damaged files.
        raise source.error(f"ObsPy cannot read it ({error}). Fetch it again.") from None
    if len({trace.id for trace in stream}) < len(stream) or not all(np.isfinite(t.data).all() for t in stream):
        raise source.error("it has gaps or NaN. Merge and mend its traces first.")
    sac_quantities = {6: "displacement", 7: "velocity", 50: "raw counts"}
    channels = [
        Channel(
            trace.stats.channel,
            trace.data.astype(float),
            None,
            float(f"{trace.stats.delta:.7g}"),
            sac_quantities.get(trace.stats.get("sac", {}).get("idep"))
            or ("acceleration" if (trace.data % 1).any() else "raw counts"),
        )
        for trace in stream
    ]
    return RecordFile(source, stream[0].stats._format, channels)
