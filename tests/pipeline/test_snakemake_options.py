"""Snakemake's own options, through the command and through plain Snakemake."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, command, stamps

from rsa_kernels import InputError
from rsa_kernels.pipeline.running.snakemake_options import Executor


def through_the_command(*words):
    return command("run", "study.yaml", "--", *words)


def through_snakemake(*words):
    start = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--configfile", "study.yaml", "-c2"]
    return subprocess.run([*start, *words], capture_output=True, text=True)


def blocks():
    return {path.stat().st_mtime_ns for path in Path("results/.store").glob("*/*.npz")}


@pytest.mark.parametrize(
    ("start", "forcing"), [(through_the_command, ["-F"]), (through_snakemake, ["--forcerun", "compute_block"])]
)
def test_forcing_computes_again_and_deleting_spares_the_users_files(finished, start, forcing):
    Path("results/a/tables/mine.csv").write_text("mine")
    before, stored = stamps(), blocks()
    asked = start("-n", *forcing)
    assert (asked.returncode, "rule compute_block" in asked.stdout) == (0, True), asked.stderr
    assert (stamps(), blocks()) == (before, stored)
    assert start(*forcing).returncode == 0
    assert stamps().keys() == before.keys()
    assert dict(stamps().items() & before.items()).keys() == {"a/tables/mine.csv"}
    assert blocks()
    assert not blocks() & stored
    assert start("--delete-all-output").returncode == 0
    assert (list(stamps()), blocks()) == (["a/tables/mine.csv"], set())


def test_forcing_one_rule_redoes_only_it_and_what_follows(finished):
    before = stamps()
    assert through_the_command("-R", "tabulate_study").returncode == 0
    assert dict(stamps().items() - before.items()).keys() == {"a/tables/psa.csv", "report.html"}


@pytest.mark.parametrize("start", [through_the_command, through_snakemake])
def test_an_unknown_config_key_is_named(finished, start):
    refused = start("--config", "outt=elsewhere")
    assert refused.returncode == 2
    assert "--config outt: unknown key. Did you mean 'out'?" in refused.stderr


def test_a_profile_is_found_by_name(finished):
    (profile := finished / "config/snakemake/mine").mkdir(parents=True)
    (profile / "config.v8+.yaml").write_text("force: true\n")
    before = stamps()
    done = command("run", "study.yaml", "--profile", "mine", env=os.environ | {"XDG_CONFIG_HOME": f"{finished}/config"})
    assert done.returncode == 0, done.stderr
    assert dict(stamps().items() - before.items()).keys() == {"report.html"}


@pytest.mark.parametrize("file", ["config.yaml", "profile.yaml", "config.v8+.yaml"])
def test_any_file_of_a_profile_counts(folder, file):
    (folder / "mine").mkdir()
    (folder / "mine" / file).write_text("forceall: true\n")
    for name in ("mine", f"mine/{file}"):
        request = Executor(name).request
        assert (request.recomputes, request.remote) == (True, False)
    with pytest.raises(InputError, match="yours"):
        Executor("yours").command()
