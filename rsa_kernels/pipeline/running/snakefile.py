"""What the Snakefile needs. A cluster job parses it again, so that path only reads the saved plan."""

import inspect
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from rsa_kernels._cache import CACHE_VARIABLE, is_writable, user_cache
from rsa_kernels.errors import InputError, RunError
from rsa_kernels.pipeline.running import job_client
from rsa_kernels.pipeline.running.request import Request, checked_block_seconds
from rsa_kernels.pipeline.store.folder import STAGES, STORE, Store, read_json


def workflow_folder() -> Path:
    """Where the Snakefile, rules, scripts and config are: inside an installed package, or beside a checkout's."""
    package = Path(__file__).parents[2]
    return package / "_workflow" if (package / "_workflow" / "Snakefile").is_file() else package.parent


def default_study() -> Path:
    return workflow_folder() / "config" / "config.yaml"


def job_environment(store: Store) -> dict[str, str]:
    """Environment variables that put caches in the user's, or else in the store, unless the user set them."""
    fonts = user_cache() / "matplotlib"
    defaults = {
        CACHE_VARIABLE: str(user_cache()),
        "MPLCONFIGDIR": str(fonts if is_writable(fonts) else store.cache / "matplotlib"),
        "HDF5_USE_FILE_LOCKING": "FALSE",  # A notebook may hold data.nc open.
    }
    return {name: os.environ.get(name, value) for name, value in defaults.items()}


class Pipeline:
    """The plan, as the rules see it."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        # `rsa-study run` plans first, and starts Snakemake inside the store.
        planned = Path.cwd().name == STORE and Path("plan.json").is_file()
        store = Store(Path.cwd()) if planned else Store(Path(str(config.get("out", "results"))).absolute() / STORE)
        self._raise_failures: Callable[[], None] = lambda: None
        self._own_store: Store | None = None  # Of a run that `rsa-study` did not start, and will not conclude.
        try:
            self._request = _request(workflow) if workflow.is_main_process else Request()
            if workflow.is_main_process and not planned:
                self._plan(workflow, store)
        except (InputError, RunError) as error:
            _refuse(error)
        os.environ.update(job_environment(store))
        self._saved = read_json(store.plan)
        self.root = os.path.relpath(store.root)
        self.studies: dict[str, Any] = self._saved["studies"]

    def path(self, *parts: str) -> str:
        return os.path.normpath(os.path.join(self.root, *parts))

    def product(self, study: str, stage: str) -> str:
        return self.path("products", study, f"{stage}-{self.studies[study]['versions'][stage]}")

    def targets(self) -> list[str]:
        """Models are a round of their own, since nothing else can be planned without them."""
        models = [self.path("models", f"{name}.built") for name in self._saved.get("models", ())]
        return models or [*self.products(), self.report()]

    def conclude(self) -> None:
        """End with the findings, and the errors of studies that were set apart, now that the others have finished."""
        if self._own_store:
            print("", *self._own_store.said(), sep="\n\n", file=sys.stderr)
        try:
            self._raise_failures()
        except (InputError, RunError) as error:
            _refuse(error)

    def products(self) -> list[str]:
        return [self.product(study, stage) for study in self.studies for stage in STAGES]

    def report(self) -> str:
        return self.path("products", "report", f"report-{self._saved['report']}")

    def new_blocks(self, study: str) -> list[str]:
        """A dry run discards nothing, so it is also shown the stored blocks that the real one would."""
        own, request = self.studies[study], self._request
        stored = own["stored"] if request.only_asks and (request.recomputes or request.deletes) else []
        return [self.path(own["key"], f"{name}.npz") for name in (*own["blocks"], *stored)]

    def need(self, block: str, resource: str, attempt: int) -> int:
        """A block's or a model's estimate, doubled for each retry. A stored block has none."""
        groups = (self._saved.get("models", {}), *(own["blocks"] for own in self.studies.values()))
        estimate = next((own[block] for own in groups if block in own), {resource: 1})
        return int(estimate[resource] * 2 ** (attempt - 1))

    def command(self, script: str, block: str = "") -> list[str]:
        """Users' code gets a fresh interpreter: forked ones would share random numbers, and skip its exit handlers."""
        own_code = script == "build_model" or any(
            block in own["blocks"] for own in self.studies.values() if own["script"]
        )
        client = ["-SP", job_client.__file__] if job_client.SERVER_VARIABLE in os.environ and not own_code else []
        return [sys.executable, *client, str(workflow_folder() / "scripts" / f"{script}.py"), self.root]

    def _plan(self, workflow: Any, store: Store) -> None:
        from rsa_kernels.pipeline.reading.study_file import load_study_file
        from rsa_kernels.pipeline.running.planning import prepare
        from rsa_kernels.pipeline.running.rounds import building_plan, raise_failures, with_models
        from rsa_kernels.pipeline.running.snakemake_options import Executor
        from rsa_kernels.pipeline.store.plan import save_plan

        origin = Path((workflow.config_settings.configfiles or [default_study()])[-1])
        study_file, self._lock = load_study_file(origin, store, rebuild=self._request.rebuilds), store.lock()
        cores = min(workflow.resource_settings.cores or 1, os.cpu_count() or 1)
        if not (self._request.only_asks or self._request.deletes):
            # One Snakemake has one graph of jobs, so another builds the models first.
            study_file = with_models(origin, study_file, store, Executor(cores=cores), self._lock)
        plan = prepare(self._request, study_file, origin, store, cores)
        save_plan(building_plan(study_file) if plan.models else plan, store)
        self._raise_failures = partial(raise_failures, study_file)
        self._own_store = None if self._request.only_asks or self._request.deletes else store
        if not plan.report_stale:  # No job will run, and so Snakemake will not call it.
            self.conclude()
        if self._request.deletes and not self._request.only_asks:
            print(f"Deleted this study file's results and stored points from {store.out}.", file=sys.stderr)


def _refuse(error: Exception) -> NoReturn:
    print(error, file=sys.stderr)
    sys.exit(2 if isinstance(error, InputError) else 1)


def _request(workflow: Any) -> Request:
    """Snakemake tells a Snakefile nothing of what is forced or deleted, so its options are taken from its caller."""
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "args_to_api":
        frame = frame.f_back
    if frame:
        return Request.of(frame.f_locals["args"])
    remote = workflow.resource_settings.nodes not in (None, 1)  # Snakemake was started through its API.
    return Request(remote=remote, block_seconds=checked_block_seconds(workflow.config_settings.config))
