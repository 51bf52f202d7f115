"""Recognise a record's format, pick a component, and settle its unit and step."""

import os
import re
from dataclasses import dataclass, replace
from functools import lru_cache

from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.inputs.tables import key
from rsa_kernels.motion.plausibility import LARGEST_PEAK
from rsa_kernels.motion.record import Record
from rsa_kernels.motion.records.agencies import FORMATS
from rsa_kernels.motion.records.binary import is_binary, through_obspy
from rsa_kernels.motion.records.limits import MAX_SAMPLES, refuse_too_long
from rsa_kernels.motion.records.lines import Channel, Lines
from rsa_kernels.motion.records.plain import DIALECTS, plain
from rsa_kernels.motion.stated_scales import checked_peak, settled_factor


@dataclass(frozen=True)
class RecordFile:
    source: Source
    format: str
    channels: list[Channel]

    def record(
        self, component: str | int | None = None, unit: str | None = None, time_step: float | None = None
    ) -> Record:
        """One component in m/s². `unit` and `time_step` supply what the file does not state."""
        return self.checked(self.channel(component), unit, time_step)

    def checked(self, channel: Channel, unit: str | None, time_step: float | None) -> Record:
        error = self.source.error
        if channel.quantity == "a spectrum":
            raise error("it holds a spectrum, not a record of acceleration. Use it with `type: spectrum_table`.")
        if channel.quantity != "acceleration":
            raise error(f"it holds {channel.quantity}, not acceleration. Use the corrected acceleration file.")
        factor, _ = self.settled(channel, unit)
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

    def settled(self, channel: Channel, unit: str | None) -> tuple[float, list[str]]:
        """m/s² per number of a channel, and all the remarks on it."""
        source, notes, values = self.source, channel.notes, channel.values
        factor, remarks = settled_factor(source, notes, values, channel.unit, unit, LARGEST_PEAK)
        # Of several components, a header may give the peak of any.
        if notes and sum(other.quantity == "acceleration" for other in self.channels) == 1:
            remarks += checked_peak(source, notes, values, factor, assumed=not channel.unit)
        return factor, [*channel.remarks, *remarks]

    def channel(self, component: str | int | None) -> Channel:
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
            found = found or [c for c in channels if key(str(component)) in map(key, c.aliases)]
            found = [c for c in found if c.quantity == "acceleration"] or found
        if len(found) == 1:
            return found[0]
        listed = ", ".join(f"{i} ({c.name})" if c.name else str(i) for i, c in enumerate(channels, 1))
        cause = "it has several components" if component is None else f"it has no single component '{component}'"
        hint = " If its rows run on as one series, add `wrapped: true`." if self.format == "plain text" else ""
        raise self.source.error(f"{cause}. Set `component` to one of: {listed}.{hint}")


@lru_cache(maxsize=16)
def parse_record(source: Source, wrapped: bool = False) -> RecordFile:
    return _parsed(source, wrapped)


def _parsed(source: Source, wrapped: bool, *, nested: bool = False) -> RecordFile:
    if source.is_workbook:
        return _holding(source, "workbook", plain(source, wrapped))
    if not nested and len(members := source.parts()) > 1:
        return _holding(source, "zip archive", _of_members(source, members, wrapped))
    if is_binary(source):
        return _holding(source, *through_obspy(source))
    refuse_too_long(source, wrapped)
    text = Lines(source)
    for name, pattern, reader in FORMATS:
        if re.search(pattern, text.head, re.IGNORECASE | re.MULTILINE):
            try:
                channels = reader(text)
            except InputError:
                raise
            except (ValueError, IndexError, ZeroDivisionError, OverflowError):
                raise text.truncated(f"its {name} header cannot be understood") from None
            return _holding(source, name, channels)
    name = next((name for name, pattern in DIALECTS.items() if re.search(pattern, text.head)), "plain text")
    del text
    return _holding(source, name, plain(source, wrapped))


def _holding(source: Source, name: str, channels: list[Channel]) -> RecordFile:
    if not channels:
        raise source.error("it holds no accelerations. Check that the export is complete.")
    return RecordFile(source, name, channels)


def _of_members(source: Source, members: list[Source], wrapped: bool) -> list[Channel]:
    """The accelerations in a zip, named by their files. None may be damaged, or the numbers would shift unseen."""
    channels, unread = [], []
    for member in members:
        name = member.name.rpartition("/")[2]
        try:
            found = [c for c in _parsed(member, wrapped, nested=True).channels if c.quantity == "acceleration"]
        except InputError as error:
            if not re.search("no rows of numbers|spectr", str(error)):
                unread.append(name)
            continue
        for channel in found:
            label = name if len(found) == 1 else f"{name} {channel.name}"
            aliases = (*filter(None, [channel.name]), *channel.aliases, name.rpartition(".")[0])
            channels.append(replace(channel, name=label, aliases=aliases))
    if unread or not channels:
        raise source.several(
            [m.name for m in members], f"files{f', of which {unread[0]} is unreadable' if unread else ''}"
        )
    return channels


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
