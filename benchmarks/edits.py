"""What a user waits for after a small edit, on two cores: python benchmarks/edits.py [NAME...]"""

import contextlib
import io
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measure import Row, command, duration, main
from scale import EC8, icqc_map, rsa_study, written

from rsa_kernels.pipeline.jobs.compute import compute_block
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.plan import StudyPlan, make_plan, save_plan

BUILDING = {"type": "uniform_building", "storeys": 3, "period": 0.5, "plan": [12, 9], "floor_mass": 1e5}


def over(what: str, own: float, base: float, most: float) -> Row:
    return Row(what, own / base, "×", most=most, detail=f"{duration(own)} against {duration(base)}")


def small_studies() -> Iterator[Row]:
    """Each is the best of three, so the first run on a machine, which compiles and lists fonts, does not count."""

    def both(folder: str, ratios: list[float]) -> Path:
        grid = {"eccentricity": {"from": 0, "to": 0.3, "count": 7}, "frequency_ratio": ratios}
        studies = {
            "map": {"kind": "icqc", "structure": BUILDING, "motion": EC8, "grid": grid},
            "record": {
                "kind": "modal_response",
                "structure": BUILDING | {"eccentricity": 0.1, "frequency_ratio": 1.2},
                "motion": {"type": "record", "file": "record.txt", "unit": "m/s^2", "time_step": 0.01},
            },
        }
        Path(folder, "study.json").write_text(json.dumps({"studies": studies}))
        return Path(folder, "study.json")

    ratios, times = [0.7, 0.9, 1.1, 1.3, 1.5, 1.7], []
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "record.txt"), np.random.default_rng(0).normal(size=2000) * np.hanning(2000))
        Path(folder, "Snakefile").write_text('rule one:\n    output: "done"\n    shell: "touch {output}"\n')
        for out in "abc":
            one_job = command("-m", "snakemake", "-s", Path(folder, "Snakefile"), "-d", folder, "-c", 2, "-F")[0]
            times.append([one_job, *(rsa_study("run", both(folder, own), out)[0] for own in (ratios, [*ratios, 1.9]))])
    one_job, fresh, edited = np.min(times, axis=0)
    yield over("Two small studies into a new folder, over a one-job Snakefile's run", fresh, one_job, 3)
    yield over("The same after adding one value to an axis", edited, one_job, 2)


def frames() -> Iterator[Row]:
    uniform = icqc_map([0.8], 150)
    planes = {"west": (90, [-13, 0]), "east": (90, [13, 0]), "north": (0, [0, 16]), "south": (0, [0, -16])}
    structure = {
        "type": "frame_building",
        "plan": [26, 33],
        "floors": [{"mass": 1e6, "height": 3}] * 7,
        "frames": [
            {"name": name, "angle": own[0], "through": own[1], "stiffness": 7e8} for name, own in planes.items()
        ],
    }
    with tempfile.TemporaryDirectory() as folder:
        base = rsa_study("run", written(folder, uniform), "uniform")[0]
        for other, what in (
            ("east", "A 150 × 150 sweep of two parallel frames' stiffnesses, over a uniform building's"),
            ("north", "The same for two frames at right angles"),
        ):
            grid = {f"structure.frames.{n}.stiffness": {"from": 3e8, "to": 12e8, "count": 150} for n in ("west", other)}
            study = written(folder, uniform | {"structure": structure, "grid": grid})
            yield over(what, rsa_study("run", study, other)[0], base, 1.8)


def approaches() -> Iterator[Row]:
    """Counts of work need no clock, so these are planned and computed in this process."""

    def updated(store: Store, *names: str, **settings: Any) -> StudyPlan:
        study = icqc_map([0.8], 5) | {"approaches": names, "outputs": None} | settings
        save_plan(plan := make_plan(load_study_file({"studies": {"s": study}}), store), store)
        with contextlib.redirect_stderr(io.StringIO()):
            for block in plan.studies[0].blocks:
                compute_block(store, block.name)
        return plan.studies[0]

    with tempfile.TemporaryDirectory() as folder:
        updated(store := Store.of(folder), "nominal", "icqc", "exact")
        computed = updated(store, "exact", "icqc", "nominal").missing + updated(store, "icqc", "exact").missing
        computed += updated(store, "icqc", "exact", outputs={"variables": "drift", "storeys": 2}).missing
        added = updated(store, "nominal", "icqc", "exact", "static_torque").blocks
    yield Row("Points computed on reordering or removing approaches, or narrowing `outputs`", computed, "", most=0)
    names = {name for block in added for name in block.work.scope.approaches or ()}
    yield Row("Approaches computed on adding one", len(names), "", least=1, most=1, detail=", ".join(sorted(names)))


if __name__ == "__main__":
    main([small_studies, frames, approaches])
