"""The agencies' text formats. Each reader follows what its header declares, and checks the data against it."""

from collections.abc import Callable

from rsa_kernels.motion.records.agencies import labelled, volumes
from rsa_kernels.motion.records.lines import Channel, Lines

_SMC = r"\A\s*[0-6] (?:(?:UN)?CORRECTED ACC|VELOCITY|DISPLACEMENT|RESPONSE SPEC|FOURIER|UNKNOWN)"

#: Each format's name, a pattern that only its header has, and its reader. The first match wins.
FORMATS: list[tuple[str, str, Callable[[Lines], list[Channel]]]] = [
    ("COSMOS", r"\(Format v\S+ with\s*\d+ text lines", volumes.cosmos),
    ("ESM/ITACA", r"^SAMPLING_INTERVAL_S:|^EVENT_NAME:[\s\S]*^STATION_CODE:", labelled.esm),
    ("KiK-net", r"^Station Code[\s\S]*^Dir\.\s+[1-6]\s*$", labelled.knet),
    ("K-NET", r"^Origin Time[\s\S]*^Station Code|^Sampling Freq\(Hz\)[\s\S]*^Scale Factor", labelled.knet),
    ("USGS SMC", _SMC, volumes.smc),
    ("V3 spectra", r"\A\s*RESPONSE (?:AND FOURIER AMPLITUDE )?SPECTR.*\n\s*CORRECTED ACCELEROGRAM", volumes.spectra),
    ("GeoNet V1A", r"uncorrected accelerogram.*\n\s*Site\s", volumes.geonet),
    ("GeoNet V2A", r"corrected accelerogram.*\n\s*Site\s|^Site\s[\s\S]*^Number of points\s+\d+\s+Dur", volumes.geonet),
    ("CSMIP V2", r"^\s*CORRECTED ACCELEROGRAM.*CHAN|POINTS OF INSTRUMENT- AND BASELINE", volumes.csmip),
    ("BHRC V1", r"^\W*VOL1\w* FILE|^COMP\s[\s\S]*^UNITS ARE SECONDS AND", volumes.bhrc),
    ("RENADIC V1", r"(?:RENADIC|UNIVERSIDAD DE CHILE)[\s\S]*^\s*(?:NO\. OF POINTS|UNITS OF UNCOR)", volumes.renadic),
    ("CSMIP V1", r"\A\s*UNCORRECTED ACCELEROGRAM DATA", volumes.csmip_uncorrected),
    ("AFAD", r"STRONG GROUND MOTION RECORDS OF T[\s\S]*^NUMBER OF DATA|^RAW PGA VALUES", labelled.afad),
    ("UNAM ASA", r"ARCHIVO ESTANDAR DE ACELERACION|^ORIENTACION C1-C6", labelled.asa),
    ("PEER AT2", rf"^\s*{labelled.PEER_NEW}|{labelled.PEER_OLD}", labelled.peer),
]
