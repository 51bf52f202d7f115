"""Where jobs run, as a command line for Snakemake."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path

from rsa_kernels.errors import InputError
from rsa_kernels.pipeline.running import snakemake_main
from rsa_kernels.pipeline.running.request import Request
from rsa_kernels.pipeline.running.snakefile import workflow_folder

# Snakemake runs inside the store, so these options' paths are made absolute first.
_PATH_OPTIONS = ("--report", "--report-stylesheet")
_SHIPPED_PROFILES = ("local", "slurm")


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

    @cached_property
    def request(self) -> Request:
        """Raises InputError if the profile or the arguments cannot be used."""
        if self.profile == "slurm" and find_spec("snakemake_executor_plugin_slurm") is None:
            raise InputError('--profile slurm needs Snakemake\'s SLURM plugin. Install it with pip install ".[slurm]".')
        if self.profile in (None, *_SHIPPED_PROFILES) and not self.arguments:  # Loading Snakemake takes a second.
            return Request(remote=self.profile == "slurm")
        request = Request.read(self._words())
        if request.places:
            raise InputError(
                f"{request.places[0]} is for plain snakemake. Here, write `rsa-study run STUDY --out DIR`."
            )
        return request

    def command(self) -> list[str]:
        cores = ["--local-cores" if self.request.remote else "--cores", str(self.local_cores)]
        return [sys.executable, "-m", snakemake_main.__name__, *cores, *self._words()]

    def _words(self) -> list[str]:
        arguments = list(self.arguments)
        for index, (option, word) in enumerate(zip(self.arguments, self.arguments[1:]), 1):
            if option in ("--profile", "--workflow-profile"):
                arguments[index] = _profile(word)
            elif option in _PATH_OPTIONS and not word.startswith("-"):
                arguments[index] = str(Path(word).absolute())
        name = self.profile or "local"
        profile = str(workflow_folder() / "config" / "profiles" / name) if name in _SHIPPED_PROFILES else _profile(name)
        return ["--snakefile", str(workflow_folder() / "Snakefile"), "--profile", profile, "--nocolor", *arguments]


def _profile(name: str) -> str:
    """A name that is no path is left for Snakemake to find among the user's and the site's profiles."""
    return str(Path(name).absolute()) if Path(name).exists() else name
