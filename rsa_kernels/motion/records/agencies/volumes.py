"""Formats in the manner of Caltech's volumes: for each channel lines of text, blocks of header numbers, and data."""

import re

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.inputs.fortran import NUMBER, field_width, number
from rsa_kernels.inputs.units import ACCELERATION_PATTERN, acceleration_factor
from rsa_kernels.motion.records.agencies.declared import UNCORRECTED, checked, peaks_at, stated
from rsa_kernels.motion.records.lines import Channel, Lines, quantity_of

_SPECTRA = "it holds response spectra (Volume 3), not an accelerogram. Use the V2 file of the same record."
_POINTS = r"NO\. OF POINTS\s*=\s*(\d+)"


def spectra(text: Lines) -> list[Channel]:
    raise text.source.error(_SPECTRA)


def csmip_uncorrected(text: Lines) -> list[Channel]:
    raise text.source.error("this is an uncorrected CSMIP V1 file. Use the corrected V2 file.")


def csmip(text: Lines) -> list[Channel]:
    channels = []
    for part in text.sections(r"^\s*CORRECTED ACCELEROGRAM"):
        name = stated(r"\A.*?CHAN\s*\d+\s*:[ \t]*(.*?)\s*(?:DEG\b|FROM|$)", part.head) or ""
        contents = part.need(r"POINTS OF .*CORRECTED (.*)", "the line that counts the points")[1].upper()
        for series in [word for word in ("ACCEL", "VELOC", "DISPL") if word in contents]:
            if series != "ACCEL" and "ACCEL" in contents:
                _expect_words(part)
            count, step, rest = part.need(
                rf"^\s*(\d+)\s+POINTS OF {series} DATA EQUALLY SPACED AT\s*({NUMBER})\s*SEC(.*)",
                f"the block of {series.lower()} data",
            ).groups()
            values = part.numbers(int(count), field_width(rest.rpartition("(")[2], 10))
            if series == "ACCEL":
                unit = stated(rf"(?:\bIN|UNITS:)\s*({ACCELERATION_PATTERN})", rest)
                channel = Channel(name, values, unit, number(step))
                peak, scale, at = _stated_peak(part, channel, "^PEAK ACCELERATION")
                channels.append(checked(part, channel, peak=peak, scale=scale, at=at))
    return channels


def smc(text: Lines) -> list[Channel]:
    titles = text.take(11)
    integers, reals = text.numbers(48, 10), text.numbers(50, 15)
    quantity = "acceleration" if re.match(r"\s*[12] ", titles[0]) else titles[0].strip()[2:].lower()
    if "spec" in quantity:
        raise text.source.error("it holds a spectrum, not an accelerogram. Use the corrected acceleration file.")
    if not 0 < reals[1] < 1e30:
        raise text.source.error("it has no sampling rate: its time steps are uneven. Use the corrected file.")
    text.take(max(0, int(integers[15])))
    values = text.rest(int(integers[16]), 14 if integers[46] == 8 else 10)
    name = stated(r"component\s*=\s*(\S+)", titles[5]) or ""
    channel = Channel(name, values, "cm/s2", 1 / reals[1], quantity, (UNCORRECTED,) * ("UNCOR" in titles[0].upper()))
    extremes = [(abs(peak), at) for at, peak in (reals[28:30], reals[30:32]) if abs(peak) < 1e30 and 0 <= at < 1e30]
    peak, at = max(extremes) if len(extremes) == 2 else (0, 0)
    if at and reals[1] % 5 and quantity == "acceleration" and not peaks_at(channel, at):
        raise text.truncated(f"at {reals[1]:g} samples a second its peak is not at the declared {at:g} s")
    return [checked(text, channel, peak=f"{peak:.4e}", at=at)]


def cosmos(text: Lines) -> list[Channel]:
    channels, first = [], r"^(.*?)\(Format v\S+ with\s*(\d+) text lines"
    for part in text.sections(first):
        start = part.need(first, "the first line")
        if quantity_of(start[1], None) == "a spectrum":
            raise text.source.error(_SPECTRA)
        headers = {}
        for kind in ("Integer", "Real"):
            line = part.need(rf"^\s*(\d+)\s+{kind}-header values.*Format\s*=(.*)", f"the {kind.lower()} header")
            headers[kind] = part.numbers(int(line[1]), field_width(line[2]))
            _expect_words(part)
        line = part.need(
            r"^\s*(\d+)\s+(.*?)(?:pts|points).*units\s*=\s*([^(,]*).*Format\s*=(.*)", "the line before the data"
        )
        values, unit = part.numbers(int(line[1]), field_width(line[4])), line[3].strip().rstrip(". ")
        milliseconds, _, peak, at = np.append(headers["Real"], np.zeros(65))[61:65]
        name = stated(r"^Sta Chan[^:]*:[ \t]*(.*?)\s*(?:Deg|\(|$)", part.head) or ""
        step, quantity = milliseconds / 1000 if milliseconds > 0 else None, quantity_of(start[1] + line[2], unit)
        channel = Channel(name, values, unit, step, quantity, (UNCORRECTED,) * ("uncor" in start[1].lower()))
        duration = stated(rf"approx\s*({NUMBER})\s*sec", line[0])
        known = at > 0 and peak != -999
        channels.append(
            checked(part, channel, peak=f"{peak:.3f}" if known else None, at=at if known else None, duration=duration)
        )
    return [channel for channel in channels if channel.quantity == "acceleration"] or channels


def geonet(text: Lines) -> list[Channel]:
    channels = []
    for part in text.sections(r"corrected accelerogram"):
        titles = part.titles()
        integers, reals = part.numbers(40, 8), part.numbers(60, 8)
        values = part.numbers(int(integers[33]), 8) * number(stated(rf"units of\s+({NUMBER})\s*mm", titles) or "1")
        for count in integers[34:36]:  # velocity and displacement
            part.numbers(int(count), 8)
        written = stated(rf"(?:\bat|intervals of)\s+({NUMBER}) s(?:ec intervals|\s*$)", titles)
        step = reals[25] if reals[25] > 0 else number(written) if written else None
        if written and step and abs(step - number(written)) > 6e-4:
            raise part.truncated(f"its header gives steps of both {written} s and {step:g} s")
        name = stated(r"^Component[ \t]+(\S+)", titles) or ""
        channel = Channel(name, values, "mm/s2", step, remarks=(UNCORRECTED,) * ("uncorrected" in titles[:20].lower()))
        channels.append(checked(part, channel, peak=stated(rf"^Acceleration:\s*peak\s*({NUMBER})\s*mm", titles)))
    return channels


def bhrc(text: Lines) -> list[Channel]:
    channels = []
    for part in text.sections(r"^\W*VOL1\w* FILE"):
        count, duration = (
            int(part.field(_POINTS, "the count")),
            part.field(rf"DURATION\s*=\s*({NUMBER})", "the duration"),
        )
        unit = part.need(r"^\s*UNITS ARE SEC\w* AND\s+(\S+)", "the line of units")[1].lower().rstrip(".")
        header = _header_rows(part)
        values = part.numbers(count, 13)
        step, rate = number(duration) / count, number(stated(rf"^\s*({NUMBER})", header[8]) or "0")
        if rate and abs(number(duration) - count / rate) > 2 / rate:
            raise part.truncated(f"{count} points at {rate:g} a second do not last the declared {duration} s")
        name = stated(r"^COMP[ \t]+(\S+)", part.head) or ""
        step = 1 / rate if rate else float(f"{step:.6g}")
        channels.append(Channel(name, values, unit, step, quantity_of("", unit), (UNCORRECTED,), (name[:1],)))
    return channels


def renadic(text: Lines) -> list[Channel]:
    channels = []
    for part in text.sections(r"^\s*UNCORRECTED ACCELEROGRAM"):
        count = int(part.field(_POINTS, "the count"))
        unit = part.need(r"^\s*UNITS OF .* ARE SEC\w* AND\s+(\S+)", "the line of units")[1].lower().rstrip(".")
        _header_rows(part)
        times, values = part.numbers(2 * count, 7).reshape(-1, 2).T
        name = stated(r"^CHAN\s*\d+\s*:[ \t]*([^\s(]*)", part.head) or ""
        channel = Channel(name, values, unit, _even_step(part, times), quantity_of("", unit), (UNCORRECTED,))
        duration = stated(rf"RECORD LENGTH\s*=\s*({NUMBER})", part.head)
        peak, scale, _ = _stated_peak(part, channel, r"\bMAX")  # Its time may have lost its tens.
        channels.append(checked(part, channel, peak=peak, scale=scale, duration=duration))
    return channels


def _header_rows(part: Lines) -> list[str]:
    """Volume 1's seven rows of whole numbers and seven of reals. They count as rows, since some are cut short."""
    part.titles()
    rows: list[str] = []
    while len(rows) < 14:
        rows += filter(str.strip, part.take(1))
    if ["." in row for row in rows] != [False] * 7 + [True] * 7:
        raise part.truncated("the numbers of its header are not in their 14 rows")
    return rows


def _even_step(part: Lines, times: FloatArray) -> float:
    step = (times[-1] - times[0]) / max(1, len(times) - 1)
    strays = np.abs(times - times[0] - step * np.arange(len(times))) > max(0.07 * step, 6e-4)  # Times have 3 decimals.
    if strays.any():
        raise part.source.error(
            f"its time steps are uneven at {times[strays.argmax()]:g} s. Use the corrected V2 file, or resample it."
        )
    return float(f"{step:.6g}")


def _stated_peak(part: Lines, channel: Channel, label: str) -> tuple[str | None, float, float | None]:
    """The peak, its factor to the channel's unit, and its time, from a line like `MAX = -0.051 G, AT 3.910 SEC`."""
    pattern = rf"{label}\s*=\s*({NUMBER})\s*({ACCELERATION_PATTERN})[\s,]*AT\s*({NUMBER})"
    found, own = re.search(pattern, part.head, re.IGNORECASE | re.MULTILINE), acceleration_factor(channel.unit or "")
    if not found or not own:
        return None, 1, None
    return found[1], (acceleration_factor(found[2]) or 0) / own, number(found[3])


def _expect_words(part: Lines) -> None:
    start = part.at
    if not part.titles().strip() and part.at < part.end:
        raise part.truncated("these numbers lie past the count that the header declares")
    part.at = start
