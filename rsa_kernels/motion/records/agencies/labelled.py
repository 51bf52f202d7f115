"""Formats with one header of labelled lines, and one block of data."""

import re

from rsa_kernels.inputs.fortran import NUMBER, field_width, number
from rsa_kernels.inputs.units import ACCELERATION_PATTERN, acceleration_factor
from rsa_kernels.motion.records.agencies.declared import checked, stated
from rsa_kernels.motion.records.lines import Channel, Lines, quantity_of

PEER_NEW = rf"NPTS\s*=\s*(\d+)[\s,]*DT\s*=\s*({NUMBER})\s*(ms)?"
PEER_OLD = rf"^\s*(\d+)[\s,]+({NUMBER})[\s,]+NPTS\s*,?\s*DT()"
_UNIT = rf"{ACCELERATION_PATTERN}|[a-z]+(?:/[a-z]+)?"
# KiK-net numbers its channels. NIED's names for them end in 1 in the borehole, and in 2 at the surface.
_KIKNET = dict(zip("123456", ("NS1", "EW1", "UD1", "NS2", "EW2", "UD2")))


def peer(text: Lines) -> list[Channel]:
    start = text.at
    count, step, milli = (text.find(PEER_NEW) or text.need(PEER_OLD, "the line with NPTS and DT")).groups()
    titles = text.lines[start : text.at - 1]
    said = next(filter(None, (re.search(rf"(.*)UNITS?\W+(?:OF\s+)?({_UNIT})", t, re.I) for t in titles)), None)
    words, unit = said.groups() if said else (titles[-1] if titles else "", None)
    name = titles[1].rsplit(",", 1)[-1].split("(")[0].strip() if len(titles) > 2 and "," in titles[1] else ""
    seconds = number(step) / (1000 if milli else 1)
    return [checked(text, Channel(name, text.rest(int(count)), unit, seconds, quantity_of(words, unit)))]


def esm(text: Lines) -> list[Channel]:
    count = int(text.field(r"^NDATA:[ \t]*(\d+)", "NDATA"))
    optional = dict(re.findall(r"^([A-Z_]+):[ \t]*(\S.*?)\s*$", text.head, re.MULTILINE))
    unit, step = optional.get("UNITS"), re.match(NUMBER, optional.get("SAMPLING_INTERVAL_S", ""))
    quantity = quantity_of(optional.get("DATA_TYPE", ""), unit)
    text.titles()
    values = text.rest(count, spare=count if quantity == "a spectrum" else 10)
    name = optional.get("STREAM") or optional.get("COMPONENT", "")
    channel = Channel(name, values, unit, number(step[0]) if step else None, quantity)
    peak, duration = (stated(rf"^{label}:[ \t]*({NUMBER})", text.head) for label in (r"PGA_CM/S\^2", "DURATION_S"))
    return [checked(text, channel, peak=peak if unit else None, scale=_per_gal(unit), duration=duration)]


def knet(text: Lines) -> list[Channel]:
    rate = number(text.field(rf"^Sampling Freq\(Hz\)\s*({NUMBER})", "the sampling frequency"))
    seconds = number(text.field(rf"^Duration Time\(s\)\s*({NUMBER})", "the duration"))
    top, unit, bottom = text.need(rf"^Scale Factor\s*({NUMBER})\((.+?)\)/({NUMBER})", "the scale factor").groups()
    text.need(r"^Memo", "the header's last line")
    counts = text.rest(round(rate * seconds), spare=round(rate))  # The duration is in whole seconds.
    whole, last = (len(line.rstrip()) % 9 == 8 for line in text.lines[-2:])  # Counts end in every ninth column.
    if whole and not last and re.fullmatch(r"[-\d ]*\d", text.lines[-1]):
        raise text.truncated("it ends inside a number")
    values = (counts - counts.mean()) * (number(top) / number(bottom)) if len(counts) else counts  # less the offset
    direction = text.field(r"^Dir\.[ \t]*(\S+)", "the direction")
    name = _KIKNET.get(direction, direction)
    aliases = (direction, name[:2]) if direction in _KIKNET else ()
    remarks = (f"{name} is KiK-net's sensor in the borehole. The motion at the surface is {name[:2]}2.",)
    channel = Channel(name, values, unit, 1 / rate, quantity_of("", unit), remarks * (direction in "123"), aliases)
    return [checked(text, channel, peak=stated(rf"^Max\. Acc\. \(gal\)\s*({NUMBER})", text.head), scale=_per_gal(unit))]


def afad(text: Lines) -> list[Channel]:
    count = int(text.field(r"^NUMBER OF DATA\s*:\s*(\d+)", "the number of data"))
    step = number(text.field(rf"^SAMPLING INTERVAL[^:]*:\s*({NUMBER})", "the sampling interval"))
    unit = stated(r"PGA VALUES\s*\((.+?)\)", text.head)
    components = r"^\s*(?:[NSEWUDLTV](?:-[NSEWUD])?\s+)+[NSEWUDLTV](?:-[NSEWUD])?\s*$"
    names = text.need(components, "the line of components")[0].split()
    values = text.rest(count, columns=len(names))
    peaks = [stated(rf"PGA VALUES.*\({name}\)\s*({NUMBER})", text.head) for name in names]
    return [
        checked(text, Channel(name, series, unit, step), peak=peak)
        for name, series, peak in zip(names, values.reshape(-1, len(names)).T, peaks)
    ]


def asa(text: Lines) -> list[Channel]:
    def by_channel(label: str) -> list[str]:
        rows = re.findall(rf"^{label}[^:\n]*:(.*)", text.head, re.MULTILINE)
        return [cell.strip() for row in rows for cell in row.split("/") if cell.strip()]

    def optional(label: str) -> list[str]:
        cells = by_channel(label)
        return cells if len(cells) == len(names) and all(re.fullmatch(NUMBER, c) for c in cells) else [""] * len(names)

    names, steps = by_channel("ORIENTACION"), by_channel("INTERVALO DE MUESTREO")
    counts = [int(count) for count in by_channel(r"NUM\. TOTAL DE MUESTRAS")]
    if not counts or len(counts) != len(names):
        raise text.source.error("its header does not list each channel's orientation and count. Mend it.")
    unit = text.field(r"^UNIDADES DE LOS DATOS[^:]*:[ \t]*([^(\n]*)", "the unit")
    width = field_width(text.field(r"^FORMATO DATOS[^:]*:(.*)", "the data format"))
    for pattern in ("^DATOS DE ACELERACION", r"^-{3,}\+", r"^-{3,}\+"):
        text.need(pattern, "the heading of the data")
    # Files often hold a row or two more than they declare; those are real samples.
    values = text.rest(max(counts), width, columns=len(names), spare=max(counts), repeats=True)
    columns = values.reshape(-1, len(names)).T
    peaks, places = optional(r"ACEL\. MAX\.\s*\(Gal\)"), optional(r"ACEL\. MAX\.,.*MUESTRA")
    durations, channels = optional("DURACION DEL REGISTRO"), []
    for i, (name, count, written) in enumerate(zip(names, counts, steps + [""] * len(names))):
        step = number(written) if written else None
        channel = Channel(name, columns[i] if count == max(counts) else columns[i, :count], unit or None, step)
        at = number(places[i]) * step if places[i] and step else None
        channels.append(checked(text, channel, peak=peaks[i], scale=_per_gal(unit), at=at, duration=durations[i]))
    return channels


def _per_gal(unit: str | None) -> float:
    """A gal in the data's unit, or 0 if that is unknown, so that nothing is compared."""
    factor = acceleration_factor(unit or "")
    return 0.01 / factor if factor else 0.0
