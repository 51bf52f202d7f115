"""The agencies' text formats. Each reader follows the counts, widths and units that its header declares."""

import re
from collections.abc import Callable

from rsa_kernels.inputs.units import ACCELERATION_PATTERN
from rsa_kernels.motion.records.lines import NUMBER, Channel, Lines, field_width, number, quantity_of

_UNIT = rf"{ACCELERATION_PATTERN}|[a-z]+(?:/[a-z]+)?"
_PEER_NEW = rf"NPTS\s*=\s*(\d+)[\s,]*DT\s*=\s*({NUMBER})\s*(ms)?"
_PEER_OLD = rf"^\s*(\d+)[\s,]+({NUMBER})[\s,]+NPTS\s*,?\s*DT()"


def peer(text: Lines) -> list[Channel]:
    start = text.at
    count, step, milli = (text.find(_PEER_NEW) or text.need(_PEER_OLD, "the line with NPTS and DT")).groups()
    titles = text.lines[start : text.at - 1]
    stated = next(filter(None, (re.search(rf"(.*)UNITS?\W+(?:OF\s+)?({_UNIT})", t, re.I) for t in titles)), None)
    words, unit = stated.groups() if stated else (titles[-1] if titles else "", None)
    name = titles[1].rsplit(",", 1)[-1].split("(")[0].strip() if len(titles) > 2 and "," in titles[1] else ""
    seconds = number(step) / (1000 if milli else 1)
    return [Channel(name, text.exactly(int(count)), unit, seconds, quantity_of(words, unit))]


def esm(text: Lines) -> list[Channel]:
    count = int(text.field(r"^NDATA:[ \t]*(\d+)", "NDATA"))
    optional = dict(re.findall(r"^([A-Z_]+):[ \t]*(\S.*?)\s*$", text.head, re.MULTILINE))
    unit, step = optional.get("UNITS"), re.match(NUMBER, optional.get("SAMPLING_INTERVAL_S", ""))
    quantity = quantity_of(optional.get("DATA_TYPE", ""), unit)
    text.at += 1 + max(i for i, line in enumerate(text.head.split("\n")) if re.match(r"[A-Z][^:]*:", line))
    values = text.numbers(count, to_end=True) if quantity == "a spectrum" else text.exactly(count)
    name = optional.get("STREAM") or optional.get("COMPONENT", "")
    return [Channel(name, values, unit, number(step[0]) if step else None, quantity)]


def knet(text: Lines) -> list[Channel]:
    rate = number(text.field(rf"^Sampling Freq\(Hz\)\s*({NUMBER})", "the sampling frequency"))
    seconds = number(text.field(rf"^Duration Time\(s\)\s*({NUMBER})", "the duration"))
    top, unit, bottom = text.need(rf"^Scale Factor\s*({NUMBER})\((.+?)\)/({NUMBER})", "the scale factor").groups()
    text.need(r"^Memo", "the header's last line")
    counts = text.numbers(round(rate * seconds), to_end=True)
    values = (counts - counts.mean()) * number(top) / number(bottom)  # The counts carry the sensor's offset.
    return [Channel(text.field(r"^Dir\.\s*(\S+)", "the direction"), values, unit, 1 / rate, quantity_of("", unit))]


def csmip(text: Lines) -> list[Channel]:
    channels = []
    while start := text.find(r"^\s*CORRECTED ACCELEROGRAM(?:.*?CHAN\s*\d+\s*:\s*(.*?)\s*(?:FROM|$))?"):
        contents = text.need(r"POINTS OF .*CORRECTED (.*)", "the line that counts the points")[1].upper()
        for series in [word for word in ("ACCEL", "VELOC", "DISPL") if word in contents]:
            count, step, rest = text.need(
                rf"^\s*(\d+)\s+POINTS OF {series} DATA EQUALLY SPACED AT\s*({NUMBER})\s*SEC(.*)",
                f"the block of {series.lower()} data",
            ).groups()
            values = text.numbers(int(count), field_width(rest.rpartition("(")[2], 10))
            if series == "ACCEL":
                unit = re.search(rf"(?:\bIN|UNITS:)\s*({ACCELERATION_PATTERN})", rest, re.IGNORECASE)
                name = re.sub(r"\s*DEG\b.*", "", start[1] or "", flags=re.IGNORECASE)
                channels.append(Channel(name, values, unit[1] if unit else None, number(step)))
    return channels


def smc(text: Lines) -> list[Channel]:
    titles = text.take(11)
    integers, reals = text.numbers(48, 10), text.numbers(50, 15)
    quantity = "acceleration" if re.match(r"\s*[12] ", titles[0]) else titles[0].strip()[2:].lower()
    if not 0 < reals[1] < 1e30:
        raise text.source.error("it has no sampling rate: its time steps are uneven. Use the corrected file.")
    text.take(max(0, int(integers[15])))
    values = text.numbers(int(integers[16]), 14 if integers[46] == 8 else 10)
    name = re.search(r"component\s*=\s*(\S+)", titles[5], re.IGNORECASE)
    return [Channel(name[1] if name else "", values, "cm/s2", 1 / reals[1], quantity)]


def cosmos(text: Lines) -> list[Channel]:
    channels = []
    while start := text.find(r"^(.*?)\(Format v\S+ with\s*(\d+) text lines"):
        titles = text.take(int(start[2]) - 1)
        headers = {}
        for kind in ("Integer", "Real"):
            line = text.need(rf"^\s*(\d+)\s+{kind}-header values.*Format\s*=(.*)", f"the {kind.lower()} header")
            headers[kind] = text.numbers(int(line[1]), field_width(line[2]))
        count, words, unit, fortran = text.need(
            r"^\s*(\d+)\s+(.*?)(?:pts|points).*units\s*=\s*([^(,]*).*Format\s*=(.*)", "the line before the data"
        ).groups()
        values = text.numbers(int(count), field_width(fortran))
        milliseconds = headers["Real"][61] if len(headers["Real"]) > 61 else 0
        name = re.search(r"^Sta Chan[^:]*:\s*(.*?)\s*(?:Deg|\(|$)", "\n".join(titles), re.IGNORECASE | re.MULTILINE)
        step, unit = milliseconds / 1000 if milliseconds > 0 else None, unit.strip()
        channels.append(Channel(name[1] if name else "", values, unit, step, quantity_of(start[1] + words, unit)))
    return [channel for channel in channels if channel.quantity == "acceleration"] or channels


def geonet(text: Lines) -> list[Channel]:
    channels = []
    while text.find(r"corrected accelerogram"):
        titles = "\n".join(text.take(15))
        integers, reals = text.numbers(40, 8), text.numbers(60, 8)
        values = text.numbers(int(integers[33]), 8)
        for count in integers[34:36]:  # velocity and displacement
            text.numbers(int(count), 8)
        name = re.search(r"^Component\s+(\S+)", titles, re.MULTILINE)
        stated = re.search(rf"at\s+({NUMBER}) sec intervals", titles)
        step = reals[25] if reals[25] > 0 else number(stated[1]) if stated else None
        channels.append(Channel(name[1] if name else "", values, "mm/s2", step))
    return channels


def afad(text: Lines) -> list[Channel]:
    count = int(text.field(r"^NUMBER OF DATA\s*:\s*(\d+)", "the number of data"))
    step = number(text.field(rf"^SAMPLING INTERVAL[^:]*:\s*({NUMBER})", "the sampling interval"))
    unit = re.search(r"PGA VALUES\s*\((.+?)\)", text.head)
    components = r"^\s*(?:[NSEWUDLTV](?:-[NSEWUD])?\s+)+[NSEWUDLTV](?:-[NSEWUD])?\s*$"
    names = text.need(components, "the line of components")[0].split()
    values = text.exactly(count * len(names)).reshape(count, -1)
    return [Channel(name, series, unit[1] if unit else None, step) for name, series in zip(names, values.T)]


def asa(text: Lines) -> list[Channel]:
    def by_channel(label: str) -> list[str]:
        rows = re.findall(rf"^{label}[^:\n]*:(.*)", text.head, re.MULTILINE)
        return [cell.strip() for row in rows for cell in row.split("/") if cell.strip()]

    names, steps = by_channel("ORIENTACION"), by_channel("INTERVALO DE MUESTREO")
    counts = [int(count) for count in by_channel(r"NUM\. TOTAL DE MUESTRAS")]
    if not counts or len(counts) != len(names):
        raise text.source.error("its header does not list each channel's orientation and count. Mend it.")
    unit = text.field(r"^UNIDADES DE LOS DATOS[^:]*:[ \t]*([^(\n]*)", "the unit")
    width = field_width(text.field(r"^FORMATO DATOS[^:]*:(.*)", "the data format"))
    for pattern in ("^DATOS DE ACELERACION", r"^-{3,}\+", r"^-{3,}\+"):
        text.need(pattern, "the heading of the data")
    # Files often hold a row or two more than they declare; those are real samples.
    values = text.numbers(max(counts) * len(names), width, to_end=True)
    if len(values) % len(names):
        raise text.truncated("a row lacks a channel")
    return [
        Channel(name, series if count == max(counts) else series[:count], unit or None, number(step) if step else None)
        for name, series, count, step in zip(names, values.reshape(-1, len(names)).T, counts, steps + [""] * len(names))
    ]


#: Each format's name, a pattern that only its header has, and its reader. The first match wins.
FORMATS: list[tuple[str, str, Callable[[Lines], list[Channel]]]] = [
    ("COSMOS", r"\(Format v\S+ with\s*\d+ text lines", cosmos),
    ("ESM/ITACA", r"^SAMPLING_INTERVAL_S:|^EVENT_NAME:[\s\S]*^STATION_CODE:", esm),
    ("K-NET/KiK-net", r"^Origin Time[\s\S]*^Station Code", knet),
    ("GeoNet V2A", r"corrected accelerogram.*\n\s*Site\s", geonet),
    ("CSMIP V2", r"^\s*CORRECTED ACCELEROGRAM.*CHAN|POINTS OF INSTRUMENT- AND BASELINE", csmip),
    ("USGS SMC", r"\A\s*[0-6] (?:(?:UN)?CORRECTED ACC|VELOCITY|DISPLACEMENT|RESPONSE SPEC|FOURIER|UNKNOWN)", smc),
    ("AFAD", r"STRONG GROUND MOTION RECORDS OF T[\s\S]*^NUMBER OF DATA", afad),
    ("UNAM ASA", r"ARCHIVO ESTANDAR DE ACELERACION", asa),
    ("PEER AT2", rf"^\s*{_PEER_NEW}|{_PEER_OLD}", peer),
]
