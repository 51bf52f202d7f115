"""Simulated motions as columns for other programs."""

from collections.abc import Iterator
from dataclasses import dataclass

from rsa_kernels._arrays import FloatArray
from rsa_kernels.motion.simulation import Envelope
from rsa_kernels.motion.wave_fields import Field


@dataclass(frozen=True)
class Export:
    """One sample: series by heading, each heading with its unit."""

    time_step: float
    columns: dict[str, FloatArray]


def field_exports(
    parts: list[tuple[Field, float, list[str]]], envelope: Envelope, samples: int, seed: int
) -> Iterator[Export]:
    """`parts` holds each direction's field, its scale and its supports' names."""
    for sample in zip(*(field.histories(envelope, samples, seed, i) for i, (field, _, _) in enumerate(parts))):
        columns: dict[str, FloatArray] = {}
        for index, words in enumerate(("acceleration [m/s^2]", "displacement [m]")):
            for (field, scale, names), series in zip(parts, sample):
                if index == 0 or field.bounded_displacement:
                    columns |= {f"{name} {words}": scale * values for name, values in zip(names, series[index])}
        yield Export(getattr(parts[0][0], "time_step", envelope.time_step), columns)
