"""Simulated motions as columns for other programs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rsa_kernels._arrays import Batch, FloatArray
from rsa_kernels.motion.ground import Ground
from rsa_kernels.motion.ground_field import GroundField, recorded_suite
from rsa_kernels.motion.suites import Suite
from rsa_kernels.motion.wave_fields import RecordedField


@dataclass(frozen=True)
class Export:
    """One sample: series by heading, each heading with its unit, and what a user must know of its suite."""

    time_step: float
    columns: dict[str, FloatArray]
    remarks: tuple[str, ...] = ()


def suite_remarks(suites: Sequence[Suite], grounds: Sequence[Ground]) -> tuple[str, ...]:
    worst, furthest = max(suite.misfit for suite in suites), max(suite.displacement_misfit for suite in suites)
    remarks = {
        "R and q belong to the structure, so the motions match the elastic spectrum": any(g.reduced for g in grounds),
        f"their mean spectrum is up to {worst:.0%} from the target": any(suite.misses_target for suite in suites),
        f"their mean peak displacement is {furthest:.0%} from the code's or the stated one": any(
            suite.misses_displacement for suite in suites
        ),
    }
    return tuple(remark for remark, holds in remarks.items() if holds)


def field_exports(parts: list[tuple[GroundField | RecordedField, Batch, list[str]]], samples: int) -> Iterator[Export]:
    """`parts` holds each direction's field, its scale, or a column of them, and its supports' names."""
    suites = [
        recorded_suite(field) if isinstance(field, RecordedField) else field.unreduced.suite(samples, stream)
        for stream, (field, _, _) in enumerate(parts)
    ]
    remarks = suite_remarks(suites, [ground for field, _, _ in parts for ground in getattr(field, "grounds", ())])
    for sample in zip(*(suite.histories() for suite in suites)):
        columns: dict[str, FloatArray] = {}
        for index, words in enumerate(("acceleration [m/s^2]", "displacement [m]")):
            for (field, scale, names), series in zip(parts, sample):
                if index == 0 or field.bounded_displacement:
                    values = scale * series[index][:, : series[0].shape[1]]
                    columns |= {f"{name} {words}": own for name, own in zip(names, values)}
        yield Export(suites[0].time_step, columns, remarks)
