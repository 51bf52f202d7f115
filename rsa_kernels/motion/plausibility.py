"""The last net under the readers: remarks on a motion that the ground cannot have made."""

from collections.abc import Iterator

import numpy as np

from rsa_kernels._arrays import GRAVITY, FloatArray
from rsa_kernels.motion.record import Record

#: m/s². The largest ground accelerations on record are about 4 g, and nobody feels the least.
LARGEST_PEAK, LEAST_PEAK = 5 * GRAVITY, 1e-4 * GRAVITY
LARGEST_ORDINATE = 3 * LARGEST_PEAK


def doubts_on_record(record: Record) -> Iterator[str]:
    values, step, peak = record.acceleration, record.time_step, record.peak
    if not LEAST_PEAK <= peak <= LARGEST_PEAK:
        cause = "more than any earthquake has given" if peak > LARGEST_PEAK else "too weak to be felt"
        yield f"Its peak acceleration is {peak / GRAVITY:.3g} g, which is {cause}. Check `unit` and `scale`."
    if not 1e-4 <= step <= 0.05:
        yield f"Its time step is {step:g} s, where accelerograms have 0.001 to 0.02 s. Check the unit of time."
    if len(values) < 100:
        return
    if values.min() > 0 or values.max() < 0 or abs(values.mean()) > 2 * values.std():
        yield "It hardly changes sign, so the ground would never stop. Check the column, and remove any offset."
    elif peak > 10 * (second := np.partition(np.abs(values), -2)[-2]) > 0:
        yield (
            f"Its sample {np.abs(values).argmax() + 1} is {peak / second:.0f} times as large as any other. "
            "Check that it is no header, marker or glitch."
        )


def doubts_on_spectrum(periods: FloatArray, values: FloatArray) -> Iterator[str]:
    peak, at = values.max(), periods[values.argmax()]
    if not LEAST_PEAK <= peak <= LARGEST_ORDINATE:
        cause = "more than any earthquake has given" if peak > LEAST_PEAK else "too weak to be felt"
        yield f"Its largest ordinate is {peak / GRAVITY:.3g} g, which is {cause}. Check `unit` and `column`."
    if at > 5 or (at == periods[-1] >= 3 and len(periods) > 3):
        yield (
            f"Its largest ordinate is at a period of {at:g} s, where earthquakes have theirs below about 3 s. "
            "Check `abscissa`, and that the column holds accelerations."
        )
    elif periods[-1] < 0.02:
        yield f"Its longest period is {periods[-1]:g} s. Check `abscissa`, and the unit of the periods."
    if (zero := periods[values == 0]).size:
        yield f"Its ordinate at {zero[0]:g} s is zero, so a mode of that period adds nothing to the response."
