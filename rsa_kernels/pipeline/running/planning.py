"""Planning a run as it was asked for, from the command or from plain Snakemake."""

from pathlib import Path

from rsa_kernels.pipeline.reading.study_file import StudyFile
from rsa_kernels.pipeline.running.request import Request
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.inventory import take_stock
from rsa_kernels.pipeline.store.plan import CLUSTER_BLOCK_SECONDS, LOCAL_BLOCK_SECONDS, Plan, make_plan


def plan_for(request: Request, study_file: StudyFile, store: Store, cores: int) -> Plan:
    """Reads the store, and writes nothing."""
    seconds = request.block_seconds or (CLUSTER_BLOCK_SECONDS if request.remote else LOCAL_BLOCK_SECONDS)
    return make_plan(study_file, store, 1 if request.remote else cores, seconds)


def prepare(request: Request, study_file: StudyFile, origin: Path | None, store: Store, cores: int) -> Plan:
    """Put the locked folder in order, discard what is forced or to be deleted, and plan the rest."""
    if not request.only_asks:
        take_stock(store, [*(study.name for study in study_file.studies), *study_file.failed], origin)
        if request.forced or request.deletes:
            request.discard(plan_for(request, study_file, store, cores), store)
    return plan_for(request, study_file, store, cores)
