"""Run a study on SLURM, cancel a job on the way, and compare with a local run. Start it with one_node_slurm.sh."""

import json
import subprocess
import sys
import time
from pathlib import Path

import xarray as xr

import rsa_kernels

COMMAND = [str(Path(sys.executable).with_name("rsa-study")), "run", "study.json", "--json"]
# This cluster has no accounting database, and no queue to wait in.
NO_DATABASE = "--slurm-status-command squeue --slurm-no-account --slurm-init-seconds-before-status-checks 2"


def write(dampings):
    study = {
        "kind": "icqc",
        "structure": {"type": "uniform_building", "storeys": 5, "period": 0.6, "plan": [20, 12], "floor_mass": 3e5},
        "motion": {"type": "ec8", "ground": "B", "pga": 3},
        "outputs": {"variables": "shear"},
        "grid": {"eccentricity": [0, 0.1, 0.2], "frequency_ratio": [0.8, 1, 1.4], "damping": dampings},
    }
    Path("study.json").write_text(json.dumps({"studies": {"map": study}}))


def counts(printed):
    own = json.loads(printed)["studies"]["map"]
    return own["computed"], own["reused"]


def jobs(columns, *options):
    return subprocess.check_output(["squeue", "--noheader", "--format", columns, *options], text=True).splitlines()


write([0.02])
assert counts(subprocess.check_output([*COMMAND, "--out", "on cluster"])) == (9, 0)

write([0.02, 0.05])
options = ["--out", "on cluster", "--profile", "slurm", "--block-seconds", "0.0005", "--", *NO_DATABASE.split()]
run = subprocess.Popen([*COMMAND, *options], stdout=subprocess.PIPE)
while not (running := jobs("%i", "--states", "RUNNING")):
    assert run.poll() is None, "the run ended before any job started"
    time.sleep(0.1)
subprocess.run(["scancel", running[0]], check=True)
assert counts(run.communicate()[0]) == (9, 9)
assert run.returncode == 0

history = [line.split() for line in jobs("%T %m %C", "--states", "all", "--sort", "i")]
print(*history, sep="\n")
assert [state for state, _, _ in history].count("CANCELLED") == 1
assert len(history) >= 4, "several blocks and one retry"
assert int(history[-1][1].rstrip("M")) == 2 * int(history[0][1].rstrip("M")), "the retry has twice the memory"
assert {cores for _, _, cores in history} == {"1"}

assert counts(subprocess.check_output([*COMMAND, "--out", "on cluster"])) == (0, 18)
local = rsa_kernels.run_study("study.json", "local")["map"]
xr.testing.assert_allclose(rsa_kernels.open_results("on cluster")["map"], local, 1e-12, 1e-12)
print("The cluster run gave the local run's dataset.")
