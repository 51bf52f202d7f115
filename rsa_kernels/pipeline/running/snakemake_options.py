"""Where jobs run, as a command line for Snakemake."""

import os
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from rsa_kernels.errors import InputError
from rsa_kernels.pipeline.running.snakefile import workflow_folder

# Snakemake runs inside the store, so these options' paths are made absolute first.
_PATH_OPTIONS = ("--report", "--workflow-profile", "--report-stylesheet")


@dataclass(frozen=True)
class Executor:
    """Where jobs run: a Snakemake profile, and any further arguments for Snakemake."""

    profile: str | None = None
    arguments: Sequence[str] = ()
    cores: int | None = None

    @property
    def local_cores(self) -> int:
        available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.cores or available or 1

    @property
    def profile_path(self) -> str:
        name = self.profile or "local"
        shipped = workflow_folder() / "config" / "profiles" / name
        if name in ("local", "slurm"):
            return str(shipped)
        return str(Path(name).absolute()) if Path(name).exists() else name

    @property
    def remote(self) -> bool:
        file = Path(self.profile_path) / "config.yaml"
        text = (file.read_text(errors="replace") if file.is_file() else "executor: unknown") + " ".join(self.arguments)
        named = re.findall(r"(?:^executor:\s*|--executor[ =]|(?<!\S)-e )[\"']?([\w-]+)", text, re.MULTILINE)
        return bool(named) and named[-1] != "local"

    def check(self) -> None:
        if self.profile == "slurm" and find_spec("snakemake_executor_plugin_slurm") is None:
            raise InputError('--profile slurm needs Snakemake\'s SLURM plugin. Install it with pip install ".[slurm]".')

    def command(self) -> list[str]:
        arguments = [
            str(Path(word).absolute()) if before in _PATH_OPTIONS and not word.startswith("-") else word
            for before, word in zip(["", *self.arguments], self.arguments)
        ]
        cores = ["--local-cores" if self.remote else "--cores", str(self.local_cores)]
        snakefile = ["--snakefile", str(workflow_folder() / "Snakefile"), "--profile", self.profile_path]
        return [sys.executable, "-m", "snakemake", *snakefile, *cores, "--nocolor", *arguments]
