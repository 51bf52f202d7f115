"""What the Snakefile needs. A cluster job parses it again, so that path only reads the saved plan."""

import os
import sys
from pathlib import Path
from typing import Any

from rsa_kernels.errors import InputError, RunError
from rsa_kernels.pipeline.store.folder import STAGES, STORE, Store, read_json


def workflow_folder() -> Path:
    """Where the Snakefile, rules, scripts and config are: inside an installed package, or beside a checkout's."""
    package = Path(__file__).parents[2]
    return package / "_workflow" if (package / "_workflow" / "Snakefile").is_file() else package.parent


def default_study() -> Path:
    return workflow_folder() / "config" / "config.yaml"


def keep_caches_in(store: Store) -> dict[str, str]:
    """Environment variables that keep libraries from writing outside the output folder, unless the user set them."""
    cache = store.root / "cache"
    defaults = {
        "NUMBA_CACHE_DIR": str(cache / "numba"),
        "MPLCONFIGDIR": str(cache / "matplotlib"),
        "HDF5_USE_FILE_LOCKING": "FALSE",  # A notebook may hold data.nc open.
    }
    return {name: os.environ.get(name, value) for name, value in defaults.items()}


class Pipeline:
    """The plan, as the rules see it."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        # `rsa-study run` plans first, and starts Snakemake inside the store.
        planned = Path.cwd().name == STORE and Path("plan.json").is_file()
        store = Store(Path.cwd()) if planned else Store(Path(str(config.get("out", "results"))).absolute() / STORE)
        if workflow.is_main_process and not planned:
            self._plan(workflow, store)
        os.environ.update(keep_caches_in(store))
        self._saved = read_json(store.plan)
        self.root = os.path.relpath(store.root)
        self.studies: dict[str, Any] = self._saved["studies"]

    def path(self, *parts: str) -> str:
        return os.path.normpath(os.path.join(self.root, *parts))

    def product(self, study: str, stage: str) -> str:
        return self.path("products", study, f"{stage}-{self.studies[study]['versions'][stage]}")

    def products(self) -> list[str]:
        return [self.product(study, stage) for study in self.studies for stage in STAGES]

    def report(self) -> str:
        return self.path("products", "report", f"report-{self._saved['report']}")

    def new_blocks(self, study: str) -> list[str]:
        return [self.path(self.studies[study]["key"], f"{name}.npz") for name in self.studies[study]["blocks"]]

    def need(self, block: str, resource: str, attempt: int) -> int:
        """A block's estimate, doubled for each retry."""
        estimate = next(own["blocks"][block] for own in self.studies.values() if block in own["blocks"])
        return int(estimate[resource] * 2 ** (attempt - 1))

    def command(self, script: str) -> list[str]:
        return [sys.executable, str(workflow_folder() / "scripts" / f"{script}.py"), self.root]

    def _plan(self, workflow: Any, store: Store) -> None:
        from rsa_kernels.pipeline.reading.study_file import load_study_file
        from rsa_kernels.pipeline.store import plan

        files = workflow.config_settings.configfiles
        try:
            study_file = load_study_file(files[-1] if files else default_study())
            self._lock = store.lock()
        except (InputError, RunError) as error:
            print(error, file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)
        remote = workflow.resource_settings.nodes not in (None, 1)
        seconds = plan.CLUSTER_BLOCK_SECONDS if remote else plan.LOCAL_BLOCK_SECONDS
        cores = 1 if remote else min(workflow.resource_settings.cores or 1, os.cpu_count() or 1)
        plan.save_plan(
            plan.make_plan(study_file, store, cores, float(workflow.config.get("block_seconds", seconds))), store
        )
