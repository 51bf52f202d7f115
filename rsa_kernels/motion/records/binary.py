"""miniSEED and SAC records, through ObsPy."""

import io
import re
from typing import Any

import numpy as np

from rsa_kernels.inputs import units
from rsa_kernels.inputs.files import Source
from rsa_kernels.motion.plausibility import LEAST_PEAK
from rsa_kernels.motion.records.lines import Channel

#: By SAC's header word IDEP.
_SAC_QUANTITIES = {6: "displacement", 7: "velocity", 8: "acceleration", 50: "raw counts"}


def is_binary(source: Source) -> bool:
    head = source.data[:1024]
    return bool(re.match(rb"[\d \x00]{6}[DRQM][ \x00].{12}[\x00-\x08\x80-\xff]", head, re.DOTALL)) or (
        b"-12345  " in head[440:632] and b"\x00" in head[:440]
    )


def through_obspy(source: Source) -> tuple[str, list[Channel]]:
    """The format's name, and the channels."""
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
    return stream[0].stats._format, [_channel(trace) for trace in stream]


def _channel(trace: Any) -> Channel:
    header, values = trace.stats.get("sac", {}), trace.data.astype(float)
    declared = _SAC_QUANTITIES.get(header.get("idep"))
    written = (str(header.get(word, "")).strip() for word in ("kuser0", "kuser1", "kuser2"))
    unit, remarks = next(filter(units.acceleration_factor, written), None), []
    if declared == "acceleration" and not unit:
        # The standard has nm/s², but many programs mark accelerations in any unit so.
        if (peak := np.abs(values).max(initial=0)) * 1e-9 >= LEAST_PEAK / 100:
            unit = "nm/s^2"
        else:
            remarks = [f"Its header says nm/s², in which its peak of {peak:.3g} is no shaking. `unit` is used instead."]
    quantity = declared or ("acceleration" if unit or (values % 1).any() else "raw counts")
    return Channel(trace.stats.channel, values, unit, float(f"{trace.stats.delta:.7g}"), quantity, tuple(remarks))
