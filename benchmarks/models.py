"""Large models, solved once: python benchmarks/models.py [NAME...]

Times are the processor's, summed over every process that the work starts.
"""

import contextlib
import io
import json
import resource
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measure import Row, command, duration, main, ratio
from scale import EC8, lattice, rsa_study, written

from rsa_kernels import open_results
from rsa_kernels.dynamics.combination import combine, cqc_correlation
from rsa_kernels.pipeline.jobs.build_model import build_model
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.running.rounds import building_plan
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.plan import save_plan

FRAME, MODES = Path(__file__).with_name("tall_frame.py").absolute(), 50
DAMPINGS = [0.02, 0.03, 0.05, 0.07, 0.1]


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    def used() -> float:
        return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))

    start, result = used(), work(*arguments)
    return used() - start, result


def motions_and_dampings(motions: int) -> dict[str, Any]:
    return {"grid": {"pga": [1 + 0.25 * step for step in range(motions)], "damping": DAMPINGS}}


def flat_spectrum_peak(modes: dict[str, list[float]]) -> float:
    """The roof's CQC displacement under 1 m/s² at every period, at 5% damping."""
    frequency = 2 * np.pi / np.array(modes["period"])
    terms = np.array([modes["roof"]]) * modes["participation"] / frequency**2
    return float(combine(terms, cqc_correlation(frequency, np.full(MODES, 0.05)))[0])


def opensees_frame() -> Iterator[Row]:
    """The peer's two analyses are timed once, and counted for each of the 100 points."""
    structure = {"type": "opensees", "script": str(FRAME), "length_unit": "m", "force_unit": "N"}
    study = {"kind": "icqc", "structure": structure, "motion": EC8} | motions_and_dampings(20)
    with tempfile.TemporaryDirectory() as folder:
        path, store = written(folder, study), Store.of(Path(folder, "out"))
        save_plan(plan := building_plan(load_study_file(path, store)), store)
        with contextlib.redirect_stderr(io.StringIO()):
            extraction = timed(build_model, store, plan.models[0].name)[0]
        megabytes = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        own = timed(command, FRAME, MODES)[0]
        what = f"Extracting a frame of 10,980 freedoms, over its script's build and `eigen` of {MODES} modes"
        yield Row(what, extraction / own, "×", most=2, detail=f"{duration(extraction)} against {duration(own)}")
        yield Row("Its job and its script's process together", megabytes * 1024 / 1e6, " MB", most=1000)

        ours = extraction + timed(rsa_study, "run", path, "out")[0]
        peer = timed(command, FRAME, MODES, Path(folder, "peer.json"))[0]
        yield ratio(
            "100 `icqc` motions and dampings on it, against OpenSeesPy", 100 * peer, ours, 50, ", extraction included"
        )
        errors = open_results(Path(folder, "out"))["large"].sel(approach="subspace")
        names = ("displacement", "drift", "rotation", "shear", "torque", "overturning_moment")
        worst = {name: float(abs(errors[f"{name}_error"]).max()) for name in names}
        at = max(names, key=worst.__getitem__)
        yield Row("`subspace`'s largest error there, at any storey", 100 * worst[at], "%", most=0.5, detail=f"in {at}")

        flat = {"type": "spectrum_table", "periods": [0, 20], "accelerations": [1, 1]}
        rsa_study("run", written(folder, study | {"motion": flat, "grid": {}}), "out")
        roof = open_results(Path(folder, "out"))["large"].displacement.sel(storey=30, location="centre")
        expected = max(flat_spectrum_peak(own) for own in json.loads(Path(folder, "peer.json").read_text()))
        for approach, most in (("subspace", 0.5), ("exact", 0.1)):
            miss = float(abs(roof.sel(approach=approach) / expected - 1).max())
            yield Row(f"`{approach}` against OpenSeesPy's shifted frames, at the roof", 100 * miss, "%", most=most)


def sparse_sweep() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        study = {"kind": "modal_response", "structure": lattice(folder), "motion": EC8}
        one = timed(rsa_study, "run", written(folder, study), "one")[0]
        for what, motions, most in (
            ("40 motions and dampings on a sparse model of 20,000 freedoms, over one", 8, 1.5),
            ("20 more added afterwards, over one", 12, 0.7),
        ):
            own = timed(rsa_study, "run", written(folder, study | motions_and_dampings(motions)), "many")[0]
            yield Row(what, own / one, "×", most=most, detail=f"{duration(own)} against {duration(one)}")


if __name__ == "__main__":
    main([opensees_frame, sparse_sweep])
