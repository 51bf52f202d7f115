"""Planning: subtract the stored points from each grid, and cut what is missing into blocks."""

import hashlib
import math
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

from rsa_kernels._arrays import BoolArray
from rsa_kernels.pipeline.reading.axes import Axis
from rsa_kernels.pipeline.reading.checking import CheckedStudy
from rsa_kernels.pipeline.reading.study_file import StudyFile
from rsa_kernels.pipeline.reading.validation import outermost, with_values
from rsa_kernels.pipeline.store import boxes
from rsa_kernels.pipeline.store.block_files import ValueBox, block_name, is_intact, read_header
from rsa_kernels.pipeline.store.folder import (
    REPORT,
    STAGES,
    Store,
    atomic,
    digest,
    read_json,
    slug,
    source_digest,
    write_json,
)
from rsa_kernels.studies.base import PRESENTATION

#: A job costs about a second before it computes, and on a cluster it also waits in a queue.
LOCAL_BLOCK_SECONDS = 20.0
CLUSTER_BLOCK_SECONDS = 300.0
JOB_SECONDS = 0.8
_BLOCK_BYTES = 100e6
_MAX_BLOCKS = 5000
_CALL_SECONDS = 2e-3
_COMPRESSED_BYTES, _CSV_BYTES = 6, 14  # per value


@dataclass(frozen=True)
class Block:
    name: str
    boxes: list[ValueBox]
    seconds: float
    megabytes: int


@dataclass
class StudyPlan:
    study: CheckedStudy
    key: str
    stored: list[str] = field(default_factory=list)  # blocks that the grid uses
    damaged: list[Path] = field(default_factory=list)
    missing: int = 0
    blocks: list[Block] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    stale: list[str] = field(default_factory=list)  # stages

    @property
    def slug(self) -> str:
        return slug(self.study.name)

    @property
    def points(self) -> int:
        return math.prod(self.study.shape)

    @property
    def new_bytes(self) -> float:
        """Roughly what running the plan adds to the disk."""
        values, tabulated = mean(self.study.sizes), min(self.points, self.study.settings.max_table_rows)
        published = self.points * values * _COMPRESSED_BYTES + tabulated * values * _CSV_BYTES + 1e6
        return 8 * values * self.missing + published * bool(self.stale)

    def stage_seconds(self, stage: str) -> float:
        values = self.points * mean(self.study.sizes)
        return (
            JOB_SECONDS
            + {"data": 1.5e-7 * values, "tables": 3e-7 * min(values, 5e7), "figures": 4 + 4e-8 * values}[stage]
        )

    @property
    def seconds(self) -> float:
        return sum(block.seconds for block in self.blocks) + sum(map(self.stage_seconds, self.stale))


@dataclass(frozen=True)
class Plan:
    title: str
    studies: list[StudyPlan]
    report_version: str
    report_stale: bool

    def wall_seconds(self, cores: int) -> float:
        """Shared among the cores, but no shorter than the longest chain of jobs."""
        chains = (
            max((block.seconds for block in own.blocks), default=0) + sum(map(own.stage_seconds, own.stale))
            for own in self.studies
        )
        return 3 * JOB_SECONDS + max(sum(own.seconds for own in self.studies) / cores, *chains)


def make_plan(study_file: StudyFile, store: Store, cores: int = 1, block_seconds: float = LOCAL_BLOCK_SECONDS) -> Plan:
    """Reads the store, and writes nothing."""
    studies = [_plan_study(study, store, cores, block_seconds) for study in study_file.studies]
    version = digest([study_file.title, [own.versions for own in studies], source_digest(presentation=True)])
    stale = any(own.stale for own in studies) or not store.is_published(REPORT, REPORT, version)
    return Plan(study_file.title, studies, version, stale)


def _plan_study(study: CheckedStudy, store: Store, cores: int, block_seconds: float) -> StudyPlan:
    plan = StudyPlan(study, _key(study))
    shown = study.settings.model_dump(mode="json", include=set(PRESENTATION))
    data = digest([plan.key, study.name, _described(study)])
    tables = digest([data, shown["max_table_rows"]])
    plan.versions = {"data": data, "tables": tables, "figures": digest([data, shown, source_digest(presentation=True)])}
    plan.stale = [stage for stage in STAGES if not store.is_published(plan.slug, stage, plan.versions[stage])]

    missing = _missing(
        plan, store, {} if "data" in plan.stale else read_json(store.manifest(plan.slug, "data"))["blocks"]
    )
    plan.missing = int(missing.sum())
    if plan.missing or "data" in plan.stale:
        plan.stale = list(STAGES)
    if plan.missing:
        plan.blocks = _cut(plan, missing, cores, block_seconds)
    return plan


def _definition(study: CheckedStudy) -> dict[str, Any]:
    """The settings that decide the numbers. Defaults are left out, since the code's hash covers them."""
    return study.settings.model_dump(mode="json", exclude_defaults=True, exclude=set(PRESENTATION))


def _key(study: CheckedStudy) -> str:
    return digest(
        [
            with_values(_definition(study), ((a.path, "axis") for a in _outermost(study))),
            sorted(a.dotted for a in study.axes),
            source_digest(),
        ]
    )


def _outermost(study: CheckedStudy) -> list[Axis]:
    paths = outermost(axis.path for axis in study.axes)
    return [axis for axis in study.axes if axis.path in paths]


def _described(study: CheckedStudy) -> dict[str, Any]:
    """What the dataset says about itself."""
    settings = study.settings.model_dump(mode="json", exclude=set(PRESENTATION), context={"names": True})
    return {
        "settings": with_values(settings, ((axis.path, f"grid axis {axis.name}") for axis in _outermost(study))),
        "axes": [vars(axis) for axis in study.axes],
        "inputs": {name: source.digest for name, source in study.files.items()},
    }


def block_stamp(path: Path) -> list[int]:
    found = path.stat()
    return [found.st_size, found.st_mtime_ns, found.st_ctime_ns]


def _missing(plan: StudyPlan, store: Store, trusted: dict[str, list[int]]) -> BoolArray:
    """Which points no sound block holds. Checksums are read unless a block is untouched since it was collected."""
    missing = np.ones(plan.study.shape, dtype=bool)
    locator = boxes.Locator({axis.dotted: axis.values for axis in plan.study.axes})
    for path in sorted(store.blocks(plan.key), key=lambda path: path.stem not in trusted):
        if (header := read_header(path)) is None:
            plan.damaged.append(path)
            continue
        places = [found[0] for box in header.boxes if (found := locator.overlap(box))]
        if not any(missing[place].any() for place in places):
            continue
        if trusted.get(path.stem) != block_stamp(path) and not is_intact(path):
            plan.damaged.append(path)
            continue
        plan.stored.append(path.stem)
        for place in places:
            missing[place] = False
    return missing


def _cut(plan: StudyPlan, missing: BoolArray, cores: int, block_seconds: float) -> list[Block]:
    study = plan.study
    per_call = math.prod(len(axis.values) for axis in study.axes if axis.dotted in study.batched)
    per_point = mean(cost.seconds + _CALL_SECONDS / min(cost.batch, per_call) for cost in study.costs)
    setup, total = JOB_SECONDS + max(cost.setup for cost in study.costs), per_point * plan.missing
    count = min(math.ceil(total / block_seconds), _MAX_BLOCKS)
    if total > 2 * setup:
        count = cores * math.ceil(count / cores)
    limit = max(1, min(math.ceil(plan.missing / count), int(_BLOCK_BYTES / 8 / max(study.sizes))))
    # Cutting across the axes that are looped over keeps the batches whole.
    order = sorted(range(len(study.axes)), key=lambda index: study.axes[index].dotted in study.batched)
    blocks = {}
    for group in boxes.blocks_of(missing, limit, order):
        values = [{a.dotted: [a.values[i] for i in side] for a, side in zip(study.axes, box)} for box in group]
        points = sum(map(boxes.size_of, group))
        megabytes = 400 + max(cost.megabytes for cost in study.costs) + 3 * 8e-6 * points * max(study.sizes)
        name = block_name(plan.key, values)
        blocks[name] = Block(name, values, setup + per_point * points, int(megabytes))
    return list(blocks.values())


def save_plan(plan: Plan, store: Store) -> None:
    """Write all that jobs need, so that they never read the study file or the files that it names."""
    shutil.rmtree(store.task("").parent, ignore_errors=True)
    summary = {}
    for own in plan.studies:
        for path in own.damaged:
            path.unlink(missing_ok=True)
        for stage in own.stale:
            shutil.rmtree(store.product(own.slug, stage, own.versions[stage]), ignore_errors=True)
        _save_tasks(own, store)
        summary[own.slug] = {
            "name": own.study.name,
            "key": own.key,
            "versions": own.versions,
            "stored": own.stored,
            "inputs": [source.digest for source in own.study.files.values()],
            "blocks": {
                b.name: {"minutes": math.ceil(2 + b.seconds / 20), "megabytes": b.megabytes} for b in own.blocks
            },
        }
    if plan.report_stale:
        shutil.rmtree(store.product(REPORT, REPORT, plan.report_version), ignore_errors=True)
    write_json(
        store.plan, {"title": plan.title, "order": list(summary), "studies": summary, "report": plan.report_version}
    )


def _save_tasks(plan: StudyPlan, store: Store) -> None:
    study = plan.study
    for source in study.files.values():
        path = store.snapshot(source.digest)
        if not path.is_file() or (plan.stale and hashlib.sha256(path.read_bytes()).hexdigest() != source.digest):
            with atomic(path) as temporary:
                temporary.write_bytes(source.data)
    shared = {"key": plan.key, "source": source_digest(), "definition": _definition(study)}
    paths = {axis.dotted: axis.path for axis in study.axes}
    for block in plan.blocks:
        write_json(
            store.task(block.name), shared | {"paths": paths, "batched": sorted(study.batched), "boxes": block.boxes}
        )
    own = {
        "name": study.name,
        "versions": plan.versions,
        "blocks": plan.stored + [block.name for block in plan.blocks],
        "shown": study.settings.model_dump(mode="json", include=set(PRESENTATION)),
        "remarks": study.remarks,
    }
    write_json(store.task(plan.slug), shared | own | _described(study))
