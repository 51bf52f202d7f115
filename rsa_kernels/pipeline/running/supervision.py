"""Starting Snakemake on a saved plan, showing its progress, and explaining its failures."""

import contextlib
import json
import os
import re
import subprocess
import sys
import threading
import time
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from rsa_kernels.errors import InputError, RunError
from rsa_kernels.pipeline.jobs.task import FAILURE, NOTE
from rsa_kernels.pipeline.running import guardian
from rsa_kernels.pipeline.running.progress import Progress
from rsa_kernels.pipeline.running.snakefile import job_environment
from rsa_kernels.pipeline.running.snakemake_options import Executor
from rsa_kernels.pipeline.store.folder import REPORT, Store
from rsa_kernels.pipeline.store.models import outcome_of
from rsa_kernels.pipeline.store.ownership import NOTES
from rsa_kernels.pipeline.store.plan import JOB_SECONDS, Plan

_CLUSTER_JOBS = 100  # at a time, in the shipped profile
#: Snakemake's words for a job that ended without Python's saying why, as compiled code or `os._exit` can make it.
_CRASH = re.compile(
    r"([^/ ]+\.log)\b.*(?:non-zero (exit status [2-9]\d?)\.|died with <Signals.(SIG(?:SEGV|ABRT|BUS|FPE|ILL|KILL)))"
)
_CRASHED = "its process ended abruptly ({}), perhaps for lack of memory. If it runs code of yours, try that alone."


@dataclass(frozen=True)
class _Job:
    study: str
    doing: str
    seconds: float
    log: Path
    block: Path | None = None
    product: tuple[str, str, str] = ("", "", "")  # study, stage and version

    def done(self, store: Store) -> bool:
        return self.block.exists() if self.block else store.is_published(*self.product)


def launch(plan: Plan, store: Store, executor: Executor, lock: IO[bytes], *, progress: bool) -> None:
    """Run the plan to its end. Snakemake inherits the lock, so it holds for as long as any of the run lives."""
    pending, log = _jobs(plan, store), store.root / "logs" / "snakemake.log"
    log.parent.mkdir(exist_ok=True)
    for job in pending:
        job.log.unlink(missing_ok=True)
    remote = executor.request.remote
    process = subprocess.Popen(
        [
            sys.executable,
            "-m",
            guardian.__name__,
            str(os.getpid()),
            "remote" if remote else "local",
            *executor.command(),
        ],
        cwd=store.root,
        env=_environment(store) | {guardian.MODULES_VARIABLE: "" if remote else " ".join(_modules(plan))},
        start_new_session=remote,  # Whatever ends the command's group, a cluster's jobs must still be cancelled.
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        pass_fds=[lock.fileno()],
    )
    output = _Output(process, log)
    try:
        lanes = min(len(pending), _CLUSTER_JOBS if remote else executor.local_cores) or 1
        _follow(process, pending, store, Progress([job.seconds for job in pending], lanes, shown=progress))
    finally:
        _stop(process)
        output.join(5)
        for note in output.notes:
            NOTES.warning("%s", note)
    left = [job for job in pending if not job.done(store)]
    if process.returncode and (executor.profile or executor.arguments) and not output.began:
        raise InputError(f"Snakemake refused its profile or arguments: {_general_cause(output)}\n  Log: {log}")
    if process.returncode:
        raise RunError(_explain(left, output, log))
    if left:
        raise RunError(f"Snakemake ended without running every job, as its arguments may have asked. See {log}.")


def ask(store: Store, executor: Executor) -> None:
    """Show Snakemake's answer to arguments that run no job."""
    done = subprocess.run(
        executor.command(), cwd=store.root, env=_environment(store), stdin=subprocess.DEVNULL, capture_output=True
    )
    sys.stdout.write(done.stdout.decode(errors="replace"))
    sys.stderr.write(done.stderr.decode(errors="replace"))
    if done.returncode:
        raise RunError("Snakemake failed, as it says above.")


def _environment(store: Store) -> dict[str, str]:
    """Snakemake's own cache of the workflow's source stays in the store."""
    return os.environ | job_environment(store) | {"XDG_CACHE_HOME": str(store.cache)}


def _modules(plan: Plan) -> list[str]:
    """What the job server should load, in the order of need. With only the report to write, it would not pay."""
    jobs = (f"rsa_kernels.pipeline.jobs.{name}" for name in ("compute", "collect", "tables"))
    report = (f"rsa_kernels.report.{name}" for name in ("study_page", "figures.painting", "page"))
    lazy = ("matplotlib.backends.backend_svg", "PIL.PngImagePlugin", "PIL.WebPImagePlugin", "scipy.sparse")
    modules = [*jobs, *report, *lazy]
    return modules if any(study.stale for study in plan.studies) else []


def _jobs(plan: Plan, store: Store) -> list[_Job]:
    jobs = [
        _Job(
            job.study, "building its model", 5 * JOB_SECONDS, store.log("models", job.name), outcome_of(store, job.name)
        )
        for job in plan.models
    ]
    for own in plan.studies:
        name = own.study.name
        for block in own.blocks:
            jobs.append(
                _Job(name, "computing", block.seconds, store.log(own.key, block.name), store.block(own.key, block.name))
            )
        for stage in own.stale:
            log, product = store.log(own.slug, f"{stage}-{own.versions[stage]}"), (own.slug, stage, own.versions[stage])
            jobs.append(_Job(name, f"writing its {stage}", own.stage_seconds(stage), log, None, product))
    if plan.report_stale:
        log = store.log(REPORT, f"{REPORT}-{plan.report_version}")
        jobs.append(_Job("", "writing the report", 2 * JOB_SECONDS, log, None, (REPORT, REPORT, plan.report_version)))
    return jobs


def _follow(process: "subprocess.Popen[bytes]", jobs: list[_Job], store: Store, progress: Progress) -> None:
    began = time.monotonic()
    with contextlib.closing(progress):
        while process.returncode is None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.25 + 1e-3 * len(jobs))
            jobs = [job for job in jobs if not job.done(store)]
            progress.update([job.seconds for job in jobs], time.monotonic() - began)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Have the guardian end what is left of the run. A second Ctrl-C leaves it to finish that alone."""
    process.terminate()
    process.wait()


class _Output(threading.Thread):
    """Copies Snakemake's output to its log, and keeps what explains a failure even if the disk is full."""

    def __init__(self, process: "subprocess.Popen[bytes]", log: Path) -> None:
        super().__init__(daemon=True)
        self.causes: dict[str, str] = {}
        self.notes: list[str] = []
        self.began = False
        self.tail: deque[str] = deque(maxlen=40)
        self._stream, self._log = process.stdout, log
        with contextlib.suppress(OSError):
            log.write_bytes(b"")
        self.start()

    def run(self) -> None:
        assert self._stream is not None
        with self._stream:
            for raw in self._stream:
                self.tail.append(line := raw.decode(errors="replace").strip())
                self.began |= line.startswith("Building DAG")
                if line.startswith(NOTE):
                    self.notes.append(line.removeprefix(NOTE))
                with contextlib.suppress(OSError), self._log.open("ab") as file:
                    file.write(raw)
                if crash := _CRASH.search(line):
                    self.causes.setdefault(crash[1], _CRASHED.format(crash[2] or crash[3]))
                with contextlib.suppress(ValueError):
                    if line.startswith(FAILURE):
                        failure = json.loads(line.removeprefix(FAILURE))
                        self.causes[Path(failure["log"]).name] = failure["cause"]


def _explain(left: list[_Job], output: _Output, log: Path) -> str:
    """A line for each study that did not finish: what failed, why, and where the log is."""
    general = _general_cause(output)
    lines: list[str] = []
    for study in dict.fromkeys(job.study for job in left):
        own = [job for job in left if job.study == study]
        job, cause = next(((job, cause) for job in own if (cause := _cause(job, output))), (own[0], ""))
        if study or not lines:
            subject = f"study '{study}'" if study else "the run"
            telling_log = job.log if cause and job.log.exists() else log
            lines.append(f"{subject} failed while {job.doing}: {cause or general}\n  Log: {telling_log}")
    lines = lines or [f"Snakemake failed: {general}\n  Log: {log}"]
    return "\n".join(
        [*lines, "Earlier results and finished blocks are kept. Mend the cause and run the same command again."]
    )


def _general_cause(output: _Output) -> str:
    errors = [line for line in output.tail if re.search(r"error|no space|killed|signal", line, re.IGNORECASE)]
    telling = [line for line in errors if re.search(r"no space|errno|killed|signal|: error:", line, re.IGNORECASE)]
    return (telling or errors or ["it was stopped from outside, perhaps for lack of memory or time"])[-1][:300]


def _cause(job: _Job, output: _Output) -> str:
    with contextlib.suppress(OSError, IndexError):
        return output.causes.get(job.log.name) or job.log.read_text(errors="replace").strip().splitlines()[-1]
    return ""
