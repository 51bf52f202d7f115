"""Each kind's estimates beside what a job takes, at a usual size and ten times that: estimates.py [NAME...]

The job is a cluster's block, in a process of its own, on Linux. A `custom` study has only its author's estimates.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import chdir
from functools import partial
from typing import Any

import numpy as np
from measure import Row, duration, main
from scale import EC8

from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.running.snakefile import workflow_folder
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.plan import CLUSTER_BLOCK_SECONDS, make_plan, save_plan

Settings = dict[str, Any]
SOIL = {"intensity": 0.01, "ground_frequency": 15, "ground_damping": 0.6}
POWER = {"type": "clough_penzien", "filter_frequency": 1.5, "filter_damping": 0.6} | SOIL
WAVES = {"motion": POWER, "coherency": {"type": "loh_yeh"}, "wave_speed": 500}
RECORD = {"type": "record", "file": "record.txt", "unit": "m/s^2", "time_step": 0.01}
#: What a cluster's job holds besides: two Snakemake processes.
WRAPPERS_MEGABYTES = 200
# Linux would count the memory of the process that started it in the job's `ru_maxrss`.
_MEASURED = """
import runpy, sys, time
del sys.argv[0]
runpy.run_path(sys.argv[0])
print(time.process_time(), next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def building(storeys: int, **others: Any) -> Settings:
    sizes = {"storeys": storeys, "period": 0.1 * storeys, "plan": [26, 33], "floor_mass": 1e6}
    return {"structure": {"type": "uniform_building", "eccentricity": 0.1, "frequency_ratio": 1.2} | sizes | others}


def bridge(supports: int) -> Settings:
    spans = {"spans": supports - 1, "separation": 50, "period": 1, "mass_per_length": 1e4}
    return {"structure": {"type": "bridge"} | spans} | WAVES


def span(name: str, low: float, high: float, count: int) -> Settings:
    return {"grid": {name: np.linspace(low, high, max(count, 1)).tolist()}}


def plans(count: int) -> Settings:
    return span("eccentricity", 0.02, 0.3, count)


#: By name: the kind, what grows tenfold with its usual value, and the settings at a size. Fewer large points are timed.
CASES: dict[str, tuple[str, str, int, Callable[[int], Settings]]] = {
    "spectrum": ("response_spectrum", "steps", 4000, lambda n: {"motion": RECORD} | span("period", 0.02, 5, 20_000)),
    "rules": ("modal_response", "storeys", 7, lambda n: building(n) | {"motion": EC8} | plans(300_000 // n**2)),
    "record": ("modal_response", "steps", 4000, lambda n: building(7) | {"motion": RECORD} | plans(400_000 // n)),
    "histories": (
        "modal_response",
        "samples",
        50,
        lambda n: building(7) | {"motion": EC8, "approaches": ["cqc", "time_history"], "samples": n} | plans(2),
    ),
    "icqc": ("icqc", "storeys", 7, lambda n: building(n) | {"motion": EC8} | plans(300_000 // n**2)),
    "icqc_sampled": (
        "icqc",
        "storeys",
        3,
        lambda n: building(n) | {"motion": EC8, "approaches": ["icqc", "monte_carlo"]} | plans(30 // n),
    ),
    "cov": (
        "cov",
        "storeys",
        5,
        lambda n: (
            building(n, damping_model="dashpots", torsional_dashpot_ratio=1.6)
            | {"motion": POWER, "variation": {"mass": 0.1, "stiffness": 0.1, "eccentricity": 0.1}}
            | plans(25_000 // n**2)
        ),
    ),
    "correction": (
        "spectrum_correction",
        "supports",
        3,
        lambda n: WAVES | {"supports": n, "separation": 50} | span("period", 0.05, 4, 30_000 // n),
    ),
    "correction_sampled": (
        "spectrum_correction",
        "samples",
        50,
        lambda n: WAVES | {"samples": n, "separation": 50} | span("period", 0.05, 4, 60),
    ),
    "supports": ("multi_support", "supports", 5, lambda n: bridge(n) | span("damping", 0.02, 0.05, 50 // n)),
    "supports_sampled": (
        "multi_support",
        "supports",
        5,
        lambda n: bridge(n) | {"approaches": ["msrs", "monte_carlo"], "samples": 20},
    ),
    "ordered": ("ordered_peaks", "storeys", 7, lambda n: building(n) | {"motion": RECORD} | plans(210 // n)),
    "linearised": (
        "ductility",
        "storeys",
        2,
        lambda n: building(n) | {"motion": POWER, "strength_reduction": 3, "approaches": ["gaussian"]} | plans(20 // n),
    ),
    "yielding": (
        "ductility",
        "samples",
        80,
        lambda n: building(3) | {"motion": POWER, "strength_reduction": 3, "approaches": ["monte_carlo"], "samples": n},
    ),
}


def job(store: Store, block: str) -> tuple[float, float]:
    """A block's seconds of processor time, and its megabytes."""
    words = [workflow_folder() / "scripts" / "compute_block.py", store.root, store.root / "job.log", block]
    alone = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
    done = subprocess.run(
        [sys.executable, "-c", _MEASURED, *map(str, words)], capture_output=True, text=True, env=alone
    )
    if done.returncode:
        raise SystemExit(done.stderr)
    seconds, kilobytes = map(float, done.stdout.split())
    return seconds, kilobytes * 1024 / 1e6


def compared(name: str) -> Iterator[Row]:
    kind, what, usual, settings = CASES[name]
    for size in (usual, 10 * usual):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            steps = size if what == "steps" else 4000
            np.savetxt("record.txt", np.random.default_rng(0).normal(size=steps) * np.hanning(steps))
            study_file = load_study_file({"studies": {"s": {"kind": kind} | settings(size)}})
            save_plan(plan := make_plan(study_file, store := Store.of("out"), 1, CLUSTER_BLOCK_SECONDS), store)
            seconds, megabytes = job(store, (block := plan.studies[0].blocks[0]).name)
        subject, held = f"`{kind}` ({name}), {size:,} {what}", megabytes + WRAPPERS_MEGABYTES
        detail = f"{duration(seconds)} for {plan.studies[0].points:,} points"
        yield Row(f"{subject}: time over its estimate", seconds / block.seconds, "×", 0.33, 3, detail)
        yield Row(f"{subject}: memory", held, " MB", most=min(block.megabytes, 1000), detail=f"asks {block.megabytes}")


if __name__ == "__main__":
    main({name: partial(compared, name) for name in CASES})
