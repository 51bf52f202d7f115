"""Runs that are stopped, disturbed or starved, all through the installed command."""

import contextlib
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import netCDF4
import psutil
import pytest
import xarray as xr
from support import COMMAND, EC8, ROOT, command, computed, run, spectrum, stamps, write

import rsa_kernels
from rsa_kernels.pipeline.store.folder import Store

STUDY = spectrum(period=[0.1, 0.3, 1, 2])
BLOCKS = "results/.store/*/*.npz"


@pytest.fixture
def started(folder):
    """Starts a run of one block for each point in its own process group, and waits for a file to appear."""
    processes = []

    def start(pattern):
        words = [COMMAND, "run", "study.yaml", "--cores", "1", "--block-seconds", "1e-5"]
        options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
        # What a shell starts in the background ignores Ctrl-C, and passes that on.
        processes.append(
            subprocess.Popen(words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **options)
        )
        while not list(folder.glob(pattern)):
            assert processes[-1].poll() is None, processes[-1].stderr.read()
            time.sleep(0.01)
        return processes[-1]

    yield start
    for process in processes:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        process.stderr.close()


def is_right(study=STUDY):
    xr.testing.assert_equal(rsa_kernels.open_results()["a"].psa, computed(study).psa)
    return True


def test_ctrl_c_keeps_finished_blocks(folder, started):
    write({"a": STUDY})
    process = started(BLOCKS)
    os.killpg(process.pid, signal.SIGINT)
    message = process.stderr.read()
    assert process.wait() == 1
    assert "Interrupted" in message
    assert "Traceback" not in message
    finished = len(list(folder.glob(BLOCKS)))
    assert 1 <= finished == run()["a"]["reused"] < 4
    assert is_right()


def test_a_kill_at_any_stage_needs_only_the_same_command_again(folder, started):
    write({"a": STUDY})
    kept = {}
    for stage in (BLOCKS, "results/.store/products/a/data-*", "results/.store/products/a/figures-*/*.png"):
        process = started(stage)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        kept = {path: path.stat().st_ino for path in folder.glob(BLOCKS)} | kept
    assert run()["a"]["computed"] == 0
    assert all(path.stat().st_ino == then for path, then in kept.items())
    assert is_right()
    assert {"report.html", "a/figures/psa.svg", "a/tables/psa.csv"} <= stamps().keys()


STARTS = {
    "command": [COMMAND, "run", "study.yaml"],
    "python": [sys.executable, "-c", "import rsa_kernels; rsa_kernels.run_study('study.yaml')"],
    "snakemake": [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-c1", "--configfile", "study.yaml"],
}


@pytest.mark.parametrize("start", STARTS)
def test_all_of_a_run_ends_when_its_first_process_alone_is_killed(folder, start):
    def alive(process):
        with contextlib.suppress(psutil.Error):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    # The job stands still in its work, so it can only end by being ended.
    (folder / "sitecustomize.py").write_text(
        "import sys, time\n"
        "def hold(event, args):\n"
        "    if event == 'open' and 'compute_block' in sys.argv[0] and 'tasks' in str(args[0]):\n"
        f"        open({str(folder / 'computing')!r}, 'w').close(), time.sleep(60)\n"
        "sys.addaudithook(hold)\n"
    )
    write({"a": STUDY})
    first = psutil.Popen(STARTS[start], stderr=subprocess.DEVNULL, env=os.environ | {"PYTHONPATH": str(folder)})
    while not Path("computing").exists():
        assert first.poll() is None
        time.sleep(0.05)
    family = first.children(recursive=True)
    first.kill()
    first.wait()
    deadline = time.monotonic() + 10
    while any(map(alive, family)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert family
    assert not list(filter(alive, family))
    Store.of("results").lock().close()


def test_a_closed_pipe_spoils_no_command(finished):
    write({"a": STUDY})
    reading, writing = os.pipe()
    os.close(reading)
    for words, status in (("run study.yaml --json", 0), ("schema", 0), ("--help", 0), ("check missing.yaml", 2)):
        assert subprocess.run([COMMAND, *words.split()], stdout=writing, stderr=writing).returncode == status, words
    os.close(writing)
    assert is_right()


def test_neither_a_second_run_nor_an_edit_disturbs_a_run(folder, started):
    table = folder / "spectrum.csv"
    table.write_text("period [s],Sa [g]\n0,0.2\n3,0.5\n")
    study = STUDY | {"motion": {"type": "spectrum_table", "file": "spectrum.csv"}}
    expected = computed(study).psa
    write({"a": study})
    process = started(BLOCKS)
    os.killpg(process.pid, signal.SIGSTOP)
    table.write_text("period [s],Sa [g]\n0,0.9\n3,0.9\n")
    write({"a": study | {"damping": 0.2}})
    for refused in (command("run", "study.yaml"), command("clean")):
        assert refused.returncode == 1
        assert "another run is already using this folder" in refused.stderr
    os.killpg(process.pid, signal.SIGCONT)
    assert process.wait() == 0
    xr.testing.assert_equal(rsa_kernels.open_results()["a"].psa, expected)
    assert run("study.yaml", "--dry-run")["a"]["computed"] == 4


def test_damaged_blocks_and_results_are_made_again_while_a_notebook_holds_the_data(folder):
    write({"a": STUDY})
    run("study.yaml", "--block-seconds", "1e-5")
    cut, flipped, *_ = folder.glob(BLOCKS)
    cut.write_bytes(cut.read_bytes()[:300])
    data = bytearray(flipped.read_bytes())
    data[data.index(b"\x93NUMPY", data.index(b"0/psa")) + 130] ^= 1
    flipped.write_bytes(data)
    (folder / "results/a/tables/psa.csv").write_text("spoilt")
    with netCDF4.Dataset("results/a/data.nc") as notebook:
        assert run()["a"]["computed"] == 2
        assert notebook["psa"].shape == (4,)
    assert is_right()
    assert (folder / "results/a/tables/psa.csv").read_text().startswith("period [s],")


def test_a_job_that_cannot_write_spares_earlier_results_and_other_studies(folder):
    write({"a": STUDY})
    run()
    before = stamps()
    write(
        {
            "a": spectrum(period={"from": 0, "to": 4, "count": 600}, damping={"from": 0, "to": 0.2, "count": 400}),
            "b": STUDY | {"motion": EC8 | {"pga": 1}},
        }
    )
    failed = command(
        "run", "study.yaml", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1_300_000,) * 2)
    )
    assert failed.returncode == 1
    assert "study 'a' failed while" in failed.stderr
    assert "File too large" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert os.path.isfile(failed.stderr.split("Log: ")[1].splitlines()[0])
    assert before.items() <= stamps().items()
    assert "b/figures/psa.png" in stamps()
    assert is_right()


def test_awkward_paths_and_names_work_and_only_caches_are_written_elsewhere(folder):
    odd, name = folder / 'it\'s a "{büro}" $HOME;', "Étude {1} 'a' $x"
    odd.mkdir()
    (folder / "home").mkdir()
    write({name: STUDY}, odd / "my {study}.yaml")
    own = {
        key: value
        for key, value in os.environ.items()
        if key not in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "RSA_STUDY_CACHE") and "XDG" not in key
    }
    run(odd / "my {study}.yaml", "--out", odd / "out {x} é", env=own | {"HOME": str(folder / "home")})
    assert rsa_kernels.open_results(odd / "out {x} é")[name].psa.shape == (4,)
    assert {path.name for path in [*folder.iterdir(), *odd.iterdir()]} == {
        odd.name,
        "home",
        "my {study}.yaml",
        "out {x} é",
    }
    cache = folder / "home/.cache"
    assert {path.name for path in (folder / "home").iterdir()} == {".cache"}
    assert [path.name for path in cache.iterdir()] == ["rsa-study"]
    assert list(cache.glob("rsa-study/matplotlib/fontlist*"))


def test_a_full_disk_is_named_and_the_run_finishes_once_there_is_room(folder, private_mounts):
    (folder / "disk").mkdir()
    write({"a": STUDY})
    write(
        {
            "a": (
                larger := spectrum(
                    period={"from": 0, "to": 4, "count": 600}, damping={"from": 0, "to": 0.2, "count": 100}
                )
            )
        },
        "larger.yaml",
    )
    script = """
        mount -t tmpfs -o size=40m tmpfs disk
        "$0" run study.yaml --out disk
        cp disk/a/data.nc disk/report.html .
        cat /dev/zero > disk/filler || truncate -s -1200K disk/filler
        "$0" run larger.yaml --out disk 2> message || echo "exit $?" >> message
        cmp data.nc disk/a/data.nc && cmp report.html disk/report.html && touch whole
        rm disk/filler
        "$0" run larger.yaml --out disk
        cp -r disk results
    """
    subprocess.run([*private_mounts, "sh", "-ec", script, COMMAND], check=True, capture_output=True)
    message = (folder / "message").read_text()
    assert all(words in message.lower() for words in ("study 'a' failed", "no space left", "log: ", "exit 1"))
    assert (folder / "whole").exists()
    assert is_right(larger)


def test_a_clusters_snakemake_gets_one_interrupt_and_time_to_cancel_when_the_command_dies(folder):
    snakemake = """
import pathlib, time
try:
    pathlib.Path("submitted").touch(), time.sleep(60)
except KeyboardInterrupt:
    print("cancelling " * 50_000, flush=True), time.sleep(0.3), pathlib.Path("cancelled").touch()
"""
    starter = """
import os, subprocess, sys, time
guardian = [sys.executable, "-m", "rsa_kernels.pipeline.running.guardian", str(os.getpid()), "remote"]
started = subprocess.Popen([*guardian, sys.executable, "-c", sys.argv[1]], stdout=subprocess.PIPE)
while not os.path.exists("submitted") and started.poll() is None:
    time.sleep(0.02)
os.kill(os.getpid(), 9)
"""
    # The guardian shares the starter's standard error, so this returns when both have ended.
    subprocess.run([sys.executable, "-c", starter, snakemake], stderr=subprocess.PIPE, timeout=30)
    assert (folder / "cancelled").exists()
