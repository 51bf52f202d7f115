"""A study's simulated motions as CSV files, for other programs or to be read back as records."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rsa_kernels.errors import InputError, suggest
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.store.folder import atomic
from rsa_kernels.studies.exports import Export

_USUAL_SAMPLES = 7


def write_motions(study: str, out: Path, samples: int | None, name: str | None) -> Iterator[str]:
    """Write OUT/<study>/sample_001.csv and so on, and say what was done for each study."""
    studies = {own.name: own for own in load_study_file(study).studies}
    if name is not None and name not in studies:
        raise InputError(f"{study}: it has no study '{name}'. {suggest(name, studies)}")
    chosen = list(studies.values()) if name is None else [studies[name]]
    for own in chosen:
        if any((out / own.name).glob("sample_*.csv")):
            raise InputError(f"{out / own.name}: it holds motions already. Remove them, or give another --out.")
    refusals = []
    for own in chosen:
        stated = (getattr(part, "samples", None) for part in (getattr(own.settings, "motion", None), own.settings))
        try:
            exports = own.settings.simulated_motions(samples or next(filter(None, stated), _USUAL_SAMPLES))
        except InputError as error:
            refusals.append(f"{study}: studies.{own.name}: {error}")
            continue
        for number, export in enumerate(exports, 1):
            _write(out / own.name / f"sample_{number:03d}.csv", export)
        point = ", ".join(f"{axis.name} = {axis.labels[0]}" for axis in own.axes)
        yield f"{out / own.name}: {number} motions" + f", at {point}" * bool(point)
        yield from (f"{out / own.name}: {remark}." for remark in export.remarks)
    if len(refusals) == len(chosen):
        raise InputError("\n".join(refusals))
    yield from refusals


def _write(path: Path, export: Export) -> None:
    series = np.transpose(list(export.columns.values()))
    table = np.c_[np.arange(len(series)) * export.time_step, series]
    with atomic(path) as temporary:
        np.savetxt(temporary, table, "%.9g", ",", header=",".join(["time [s]", *export.columns]), comments="")
