"""The round that builds models, before the one that computes: a study cannot be planned until its models are known."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import IO, Any

from rsa_kernels.errors import InputError, RunError
from rsa_kernels.pipeline.reading.study_file import StudyFile, load_study_file
from rsa_kernels.pipeline.running.snakemake_options import Executor
from rsa_kernels.pipeline.running.supervision import launch
from rsa_kernels.pipeline.store.folder import Store, read_json
from rsa_kernels.pipeline.store.models import Entry, outcome_of
from rsa_kernels.pipeline.store.plan import Plan, save_plan


def building_plan(study_file: StudyFile) -> Plan:
    return Plan(study_file.title, [], "", False, study_file.shelf, study_file.model_jobs)


def with_models(
    study: str | os.PathLike[str] | Mapping[str, Any],
    study_file: StudyFile,
    store: Store,
    executor: Executor,
    lock: IO[bytes],
    planned: Callable[[Plan], None] | None = None,
) -> StudyFile:
    """Build the models that are missing, and read the file again. Studies whose models failed are set apart in it."""
    plan, lost = building_plan(study_file), ""
    if not (jobs := plan.models):
        return study_file
    if planned:
        planned(plan)
    save_plan(plan, store)
    try:
        launch(plan, store, executor, lock, progress=planned is not None)
    except RunError as error:  # A job was killed, or ran out of memory.
        lost = str(error)
    entries = dict(study_file.shelf.entries)
    for job in jobs:
        outcome, log = read_json(outcome_of(store, job.name)), store.log("models", job.name)
        for key in job.members:
            entry = Entry(**outcome[key]) if key in outcome else Entry(failure=lost)
            by_script = entry.failure and entry.setting is None and key in outcome
            entries[key] = replace(entry, failure=f"{entry.failure}\n  Log: {log}") if by_script else entry
    study_file = load_study_file(study, store, built=entries)
    if not study_file.studies:
        raise_failures(study_file)
    return study_file


def raise_failures(study_file: StudyFile) -> None:
    if failed := study_file.failed:
        others = ["The other studies have finished."] * bool(study_file.studies)
        kind = InputError if all(isinstance(error, InputError) for error in failed.values()) else RunError
        raise kind("\n".join([*dict.fromkeys(map(str, failed.values())), *others]))
