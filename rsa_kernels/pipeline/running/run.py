"""A whole run, from a study file to its summary; and cleaning up after runs."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rsa_kernels.errors import RunError
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.running.planning import plan_for, prepare
from rsa_kernels.pipeline.running.rounds import building_plan, raise_failures, with_models
from rsa_kernels.pipeline.running.snakemake_options import Executor
from rsa_kernels.pipeline.running.supervision import ask, launch
from rsa_kernels.pipeline.store.folder import HASH, PARTIAL, Store, read_json
from rsa_kernels.pipeline.store.models import unused_models
from rsa_kernels.pipeline.store.plan import Plan, StudyPlan, save_plan


@dataclass(frozen=True)
class Summary:
    """One study's points. `flagged` and `cautions` count them by reason, once the dataset exists."""

    plan: StudyPlan
    flagged: dict[str, int]
    cautions: dict[str, int]

    @property
    def counts(self) -> dict[str, int]:
        points, computed = self.plan.points, self.plan.missing
        return {
            "points": points,
            "computed": computed,
            "reused": points - computed,
            "flagged": sum(self.flagged.values()),
        }


def run(
    study: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str],
    executor: Executor,
    *,
    dry: bool = False,
    block_seconds: float | None = None,
    planned: Callable[[Plan], None] | None = None,
) -> dict[str, Summary]:
    """Bring the output folder up to date, or with `dry` only plan. `planned` is told the plan, and turns the bar on."""
    request = replace(executor.request, block_seconds=block_seconds or executor.request.block_seconds)
    store, cores = Store.of(out), executor.local_cores
    study_file = load_study_file(study, store, rebuild=request.rebuilds)
    origin, tell = None if isinstance(study, Mapping) else Path(study), planned or (lambda plan: None)
    try:
        if dry or request.only_asks:
            seen = Store(store.root / "empty") if request.recomputes else store  # as if nothing were stored
            tell(plan := plan_for(request, study_file, seen, cores))
        if not dry:
            with store.lock() as lock:
                if not (request.only_asks or request.deletes):
                    study_file = with_models(study, study_file, store, executor, lock, planned)
                prepared = prepare(request, study_file, origin, store, cores)
                if request.only_asks:
                    save_plan(building_plan(study_file) if prepared.models else prepared, store)
                    ask(store, executor)
                elif request.deletes:
                    return {}
                else:
                    tell(plan := prepared)
                    if plan.report_stale or executor.arguments:
                        save_plan(plan, store)
                        launch(plan, store, executor, lock, progress=planned is not None)
    except OSError as error:
        names = ", ".join(f"'{own.name}'" for own in study_file.studies)
        raise RunError(
            f"{names} could not start: {error.filename or store.out}: {error.strerror}. "
            "No job ran, so there is no log. Earlier results are kept. Make room or mend the folder's rights."
        ) from None
    raise_failures(study_file)
    summaries = {}
    for own in plan.studies:
        manifest = (
            {} if (dry or request.only_asks) and "data" in own.stale else read_json(store.manifest(own.slug, "data"))
        )
        summaries[own.study.name] = Summary(own, manifest.get("flagged", {}), manifest.get("cautions", {}))
    return summaries


def clean(out: str | os.PathLike[str]) -> tuple[int, int]:
    """Drop the blocks, models and input copies that neither a published dataset nor the last plan uses.

    Only files with the store's own patterns of name are touched. Returns how many went, and their bytes.
    """
    store = Store.of(out)
    if not store.root.is_dir():
        return 0, 0
    with store.lock():
        used: set[Path] = set()
        for path in store.manifest("", "").parent.glob("*.data.json"):
            manifest = read_json(path)
            if "blocks" in manifest and any((store.out / name).exists() for name in manifest["files"]):
                used |= {store.block(manifest["key"], name) for name in manifest["blocks"]}
        for own in read_json(store.plan).get("studies", {}).values():
            used |= {store.block(own["key"], name) for name in (*own["stored"], *own["blocks"])}
            used |= {store.snapshot(name) for name in own["inputs"]}
        keys = [path for path in store.root.iterdir() if re.fullmatch(HASH, path.name)]
        ours = rf"{HASH}\.npz|[0-9a-f]{{64}}|\.({HASH}\.npz|[0-9a-f]{{64}})\.[0-9a-f]{{8}}{PARTIAL}"
        folders = [path for path in (*keys, store.snapshot("x").parent) if path.is_dir() and not path.is_symlink()]
        files = [path for folder in folders for path in folder.iterdir() if re.fullmatch(ours, path.name)]
        unused = [path for path in files if path not in used and path.is_file() and not path.is_symlink()]
        unused += unused_models(store)
        size = sum(path.stat().st_size for path in unused)
        for path in unused:
            path.unlink()
        for folder in folders:
            if not any(folder.iterdir()):
                folder.rmdir()
    return len(unused), size
