"""The peak and the duration that a header declares, held against the data."""

import re
from dataclasses import replace

import numpy as np

from rsa_kernels.inputs.fortran import number
from rsa_kernels.motion.records.lines import Channel, Lines

# A header may have been written before the last filtering or resampling, which moves a peak by a few per cent.
_REMARKED, _REFUSED = 0.01, 0.1
UNCORRECTED = "it is an uncorrected record, and is used without a filter or a baseline correction."


def stated(pattern: str, header: str) -> str | None:
    """The first group of a pattern, if the header has it."""
    match = re.search(pattern, header, re.IGNORECASE | re.MULTILINE)
    return match[1] if match else None


def checked(
    text: Lines,
    channel: Channel,
    *,
    peak: str | None = None,
    scale: float = 1.0,
    at: float | None = None,
    duration: str | None = None,
) -> Channel:
    """The channel with its remarks. `peak` times `scale` is in its unit, and `at` and `duration` are in seconds.

    Numbers come as they were written, since their last digit says how they were rounded.
    """
    remarks, values, step = [*channel.remarks, *text.remarks], channel.values, channel.time_step
    if channel.quantity != "acceleration" or not len(values):
        return channel
    whose = f" for {channel.name}" if channel.name else ""

    def compare(what: str, written: str, factor: float, found: list[float], unit: str, slack: float = 0) -> None:
        declared = abs(number(written)) * factor
        miss = min(abs(own - declared) for own in found) - _last_digit(written) * factor - slack
        words = f"its header declares a {what} of {declared:.6g} {unit}{whose}, but the data give {found[0]:.6g}"
        if declared and miss > _REFUSED * declared:
            raise text.source.error(f"{words}: it was changed or damaged. Fetch it again, or mend the header.")
        if declared and miss > _REMARKED * declared:
            remarks.append(f"{words}. The data are used.")

    if peak:  # Of a raw record, it may be measured from the mean.
        compare(
            "peak", peak, scale, [np.abs(own).max() for own in (values, values - values.mean())], channel.unit or ""
        )
    if duration and step:
        compare("duration", duration, 1, [len(values) * step], "s", step)
    if at and step and not peaks_at(channel, at):
        remarks.append(
            f"its header puts the peak{whose} at {at:g} s, but the data have it at "
            f"{np.abs(values).argmax() * step:g} s. Check its step, and that no rows were lost or added."
        )
    return replace(channel, remarks=tuple(remarks))


def peaks_at(channel: Channel, seconds: float) -> bool:
    """Whether the peak is there, to the sample: agencies count them from 0 or from 1."""
    sizes, index = np.abs(channel.values), round(seconds / (channel.time_step or 1))
    return bool(sizes[max(0, index - 1) : max(0, index + 2)].max(initial=0) >= 0.98 * sizes.max(initial=0))


def _last_digit(written: str) -> float:
    digits, _, exponent = written.lower().replace("d", "e").partition("e")
    return 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
