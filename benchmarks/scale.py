"""Large studies through the real command, on two cores: python benchmarks/scale.py [NAME...]"""

import contextlib
import io
import json
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import scipy
from measure import Row, command, duration, main

from rsa_kernels.pipeline.jobs.collect import collect_study
from rsa_kernels.pipeline.jobs.compute import compute_block
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.plan import make_plan, save_plan

EC8 = {"type": "ec8", "ground": "B", "pga": 3}


def written(folder: str, study: dict[str, Any]) -> Path:
    path = Path(folder, "study.json")
    path.write_text(json.dumps({"studies": {"large": study}}))
    return path


def rsa_study(verb: str, study: Path, out: str, cores: int = 2) -> tuple[float, float]:
    return command("-m", "rsa_kernels", verb, study, "--out", study.parent / out, "--cores", cores)


def largest_process(what: str, study: Path) -> Row:
    wall, megabytes = rsa_study("run", study, "out")
    return Row(f"{what}: largest process", megabytes, " MB", most=1000, detail=f"run: {duration(wall)}")


def icqc_map(periods: list[float], side: int = 100) -> dict[str, Any]:
    return {
        "kind": "icqc",
        "structure": {"type": "uniform_building", "storeys": 7, "plan": [26, 33], "floor_mass": 1e6},
        "motion": EC8,
        "outputs": {"variables": ["displacement"], "storeys": [7], "locations": ["centre"]},
        "grid": {
            "eccentricity": {"from": 0, "to": 0.4, "count": side},
            "frequency_ratio": {"from": 0.6, "to": 2, "count": side},
            "period": periods,
        },
    }


def million_points() -> Iterator[Row]:
    periods = np.linspace(0.3, 2, 100).tolist()
    with tempfile.TemporaryDirectory() as folder:
        tenth = rsa_study("run", written(folder, icqc_map(periods[::10])), "tenth")[0]
        study = written(folder, icqc_map(periods))
        wall, megabytes = rsa_study("run", study, "out")
        log = Path(folder, "out/.store/logs/snakemake.log").read_text()
        kernels = sum(map(float, re.findall(r"took ([\d.]+) s in the kernels", log))) / 2
        yield Row("A million `icqc` points: largest process", megabytes, " MB", most=1000)
        yield Row(
            "Wall time outside the kernels", 100 * (1 - kernels / wall), "%", most=20, detail=f"of {duration(wall)}"
        )
        yield Row(
            "Time over that of 100,000 points", wall / tenth, "×", most=11, detail=f"those take {duration(tenth)}"
        )

        Path(folder, "Snakefile").write_text("rule all:\n    input: []\n")
        trivial = min(
            command("-m", "snakemake", "-s", Path(folder, "Snakefile"), "-d", folder, "-c", 2)[0] for _ in range(5)
        )
        for verb, words in (("check", "`check`"), ("run", "A run with nothing to do")):
            own = min(rsa_study(verb, study, "out")[0] for _ in range(5))
            yield Row(f"{words}, over a trivial Snakefile's", own / trivial, "×", most=3, detail=duration(own))
        added = rsa_study("run", written(folder, icqc_map([*periods, 2.5])), "out")[0]
        yield Row(
            "Adding one value to an axis of 100, of the full run",
            100 * added / wall,
            "%",
            most=8,
            detail=duration(added),
        )


def two_cores() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        study = written(folder, icqc_map(np.linspace(0.3, 2, 100).tolist()))
        alone, both = (rsa_study("run", study, f"on{cores}", cores)[0] for cores in (1, 2))
    yield Row("A million points on two cores, over one", alone / both, "×", 1.7, detail=f"one takes {duration(alone)}")


def many_edits() -> Iterator[Row]:
    """The edits are planned and computed in this process, to save 200 starts of Snakemake."""
    periods = np.linspace(0.3, 2, 200).tolist()
    with tempfile.TemporaryDirectory() as folder:
        store = Store.of(Path(folder, "edited"))
        for count in range(1, len(periods) + 1):
            plan = make_plan(load_study_file(study := written(folder, icqc_map(periods[:count], 10))), store)
            save_plan(plan, store)
            with contextlib.redirect_stderr(io.StringIO()):
                compute_block(store, plan.studies[0].blocks[0].name)
        collect_study(store, "large")
        times = {}
        for out in ("edited", "fresh"):
            rsa_study("run", study, out)
            times[out] = min(rsa_study("check", study, out)[0] for _ in range(5))
        yield Row("Planning after 200 edits, over a fresh store", times["edited"] / times["fresh"], "×", most=2)


def long_bridge() -> Iterator[Row]:
    ground = {
        "intensity": 0.01,
        "ground_frequency": 15,
        "ground_damping": 0.6,
        "filter_frequency": 1.5,
        "filter_damping": 0.6,
    }
    study = {
        "kind": "multi_support",
        "structure": {"type": "bridge", "spans": 19, "separation": 50, "period": 1, "mass_per_length": 1e4},
        "motion": {"type": "clough_penzien"} | ground,
        "coherency": {"type": "loh_yeh"},
        "wave_speed": 500,
        "modes": 60,
    }
    with tempfile.TemporaryDirectory() as folder:
        yield largest_process("A bridge of 20 supports and 60 modes", written(folder, study))


def lattice(folder: str) -> dict[str, Any]:
    """A lattice of 20 × 25 × 40 springs, fixed at one end, with every second node massless."""

    def chain(count: int, held: float) -> Any:
        stretch = scipy.sparse.eye_array(count) - scipy.sparse.eye_array(count, k=-1)
        return stretch.T @ scipy.sparse.diags_array(np.r_[held, np.ones(count - 1)]) @ stretch

    stiffness = 1e9 * scipy.sparse.kronsum(scipy.sparse.kronsum(chain(20, 0), chain(25, 0)), chain(40, 1))
    scipy.io.mmwrite(Path(folder, "k.mtx"), stiffness)
    scipy.io.mmwrite(Path(folder, "m.mtx"), scipy.sparse.diags_array(1e4 * (np.arange(20_000) % 2)))
    return {"type": "matrices", "mass": "m.mtx", "stiffness": "k.mtx", "influence": {"y": {"first": 1}}}


def sparse_model() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        study = {"kind": "modal_response", "structure": lattice(folder), "motion": EC8}
        yield largest_process("50 modes of 20,000 degrees of freedom", written(folder, study))


def default_study() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, RSA_STUDY_CACHE=f"{folder}/cache"):
        for out, what in (("first", "The default study, with nothing cached"), ("second", "Again, into a new folder")):
            yield Row(
                what, command("-m", "rsa_kernels", "run", "--out", Path(folder, out), "--cores", 2)[0], " s", most=60
            )


if __name__ == "__main__":
    main([default_study, million_points, two_cores, many_edits, long_bridge, sparse_model])
