"""Planning: subtract the stored points from each grid, and cut what is missing into blocks."""

import hashlib
import math
import shutil
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import mean
from typing import Any

from rsa_kernels.inputs.files import Source
from rsa_kernels.pipeline.reading.axes import Column, columns_of
from rsa_kernels.pipeline.reading.checking import CheckedStudy
from rsa_kernels.pipeline.reading.study_file import StudyFile
from rsa_kernels.pipeline.reading.validation import outermost, with_values
from rsa_kernels.pipeline.store.cutting import JOB_SECONDS, Block, blocks_for, search_block, tile_size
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
from rsa_kernels.pipeline.store.holdings import Holdings
from rsa_kernels.pipeline.store.models import ModelJob, Shelf, save_jobs
from rsa_kernels.pipeline.store.scope import Demand
from rsa_kernels.studies.base import PRESENTATION

#: A job costs about a second before it computes, and on a cluster it also waits in a queue.
LOCAL_BLOCK_SECONDS = 20.0
CLUSTER_BLOCK_SECONDS = 300.0
_COMPRESSED_BYTES, _CSV_BYTES = 6, 14  # per value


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
        values, tabulated = mean(self.study.sizes or [0]), min(self.points, self.study.settings.max_table_rows)
        published = self.points * values * _COMPRESSED_BYTES + tabulated * values * _CSV_BYTES + 1e6
        return 8 * values * self.missing + published * bool(self.stale)

    def stage_seconds(self, stage: str) -> float:
        values = self.points * mean(self.study.sizes or [0])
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
    shelf: Shelf
    models: list[ModelJob]  # to build first. Until then, what is planned for their studies is a forecast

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
    return Plan(study_file.title, studies, version, stale, study_file.shelf, study_file.model_jobs)


def _plan_study(study: CheckedStudy, store: Store, cores: int, block_seconds: float) -> StudyPlan:
    plan = StudyPlan(study, _key(study))
    shown = study.settings.model_dump(mode="json", include=set(PRESENTATION))
    data = digest([plan.key, study.name, _described(study)])
    tables = digest([data, shown["max_table_rows"]])
    plan.versions = {"data": data, "tables": tables, "figures": digest([data, shown, source_digest(presentation=True)])}
    plan.stale = [stage for stage in STAGES if not store.is_published(plan.slug, stage, plan.versions[stage])]

    if not study.sizes:  # None of its models is built.
        plan.missing, plan.stale = plan.points, list(STAGES)
        return plan
    trusted = {} if "data" in plan.stale else read_json(store.manifest(plan.slug, "data"))["blocks"]
    holdings = Holdings(store, plan.key, study, trusted)
    plan.missing = holdings.missing
    plan.blocks = blocks_for(study, plan.key, holdings.work(), cores, block_seconds)
    if study.search and not holdings.has(searching := search_block(study, plan.key)):
        plan.blocks.append(searching)
    plan.stored, plan.damaged = holdings.used, holdings.damaged
    if plan.blocks or "data" in plan.stale:
        plan.stale = list(STAGES)
    return plan


def _definition(study: CheckedStudy) -> dict[str, Any]:
    """The settings that decide the results. Defaults are left out, since the code's hash covers them."""
    return study.settings.model_dump(mode="json", exclude_defaults=True, exclude=set(PRESENTATION))


def _key(study: CheckedStudy) -> str:
    """What all of a study's points share. Blocks say for themselves which approaches and outputs they hold."""
    definition = _without_axes(_definition(study), study, lambda column: "axis")
    shared = {name: value for name, value in definition.items() if name not in ("approaches", "outputs")}
    together = sorted(study.approaches or ()) if any(own.joint for own in study.layout.variables.values()) else None
    return digest(
        [
            shared,
            together,
            study.models.reads,
            sorted(column.dotted for column in columns_of(study.axes)),
            source_digest(),
        ]
    )


def _without_axes(settings: dict[str, Any], study: CheckedStudy, words: Callable[[Column], str]) -> dict[str, Any]:
    columns = columns_of(study.axes)
    paths = outermost(column.path for column in columns)
    return with_values(settings, ((column.path, words(column)) for column in columns if column.path in paths))


def _described(study: CheckedStudy) -> dict[str, Any]:
    """What the dataset says about itself."""
    settings = study.settings.model_dump(mode="json", exclude=set(PRESENTATION), context={"names": True})
    homes = {c.name: "grid axis" if axis.of_grid else f"by {axis.name}:" for axis in study.axes for c in axis.columns}
    return {
        "settings": _without_axes(settings, study, lambda column: f"{homes[column.name]} {column.name}"),
        "axes": [axis.stored() for axis in study.axes],
        "inputs": {name: source.digest for name, source in study.files.items()}
        | {name: own for name, own in study.models.reads.items() if own and not name.endswith("/")},
        "listed": {key: spec for key, spec in study.written.items() if key != "grid"},
        "search": study.search and asdict(study.search),
    }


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
            "script": bool(own.study.script),
            "inputs": [source.digest for source in own.study.files.values()],
            "blocks": {b.name: {"minutes": b.minutes, "megabytes": b.megabytes} for b in own.blocks},
        }
    if plan.report_stale:
        shutil.rmtree(store.product(REPORT, REPORT, plan.report_version), ignore_errors=True)
    plan.shelf.save_choice(store)
    building = [] if plan.studies else plan.models  # They are a round of their own.
    save_jobs(building, plan.shelf.folder, store)
    for job in building:
        _save_copies(job.files.values(), store, check=True)
    saved = {"title": plan.title, "order": list(summary), "studies": summary, "report": plan.report_version}
    write_json(store.plan, saved | {"models": {job.name: job.resources for job in building}})


def _save_copies(sources: Iterable[Source], store: Store, *, check: bool) -> None:
    for source in sources:
        path = store.snapshot(source.digest)
        if not path.is_file() or (check and hashlib.sha256(path.read_bytes()).hexdigest() != source.digest):
            with atomic(path) as temporary:
                temporary.write_bytes(source.data)


def _save_tasks(plan: StudyPlan, store: Store) -> None:
    study = plan.study
    _save_copies(study.files.values(), store, check=bool(plan.stale))
    shared: dict[str, Any] = {"key": plan.key, "source": source_digest(), "definition": _definition(study)}
    shared["script"] = study.script and str(study.script)
    paths = {column.dotted: column.path for column in columns_of(study.axes)}
    for block in plan.blocks:
        work = {"paths": paths, "batched": sorted(study.batched), "work": block.work.stored()}
        write_json(store.task(block.name), shared | work | {"tile": tile_size(study), "points": plan.points})
    own = {
        "name": study.name,
        "versions": plan.versions,
        "blocks": plan.stored + [block.name for block in plan.blocks],
        "shown": study.settings.model_dump(mode="json", include=set(PRESENTATION)),
        "remarks": study.remarks,
        "demand": Demand.of(study).stored(),
    }
    write_json(store.task(plan.slug), shared | own | _described(study))
