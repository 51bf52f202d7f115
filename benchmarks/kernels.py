"""Each kernel against its peers, on one core and in one run: python benchmarks/kernels.py [NAME...]"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1")

import contextlib
import io
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib import import_module, metadata
from types import SimpleNamespace
from typing import Any

import numpy as np
import peers
import scipy
from measure import Row, duration, in_turns, main, ratio, seconds

from rsa_kernels import dynamics, methods, motion, structures
from rsa_kernels.dynamics.hysteresis import YieldingBuilding
from rsa_kernels.dynamics.stepping import Stepper, modal_oscillators
from rsa_kernels.pipeline.jobs.compute import compute_block
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.plan import make_plan, save_plan

GROUND = (0.01, 15.0, 0.6)
KANAI_TAJIMI = dict(zip(("type", "intensity", "ground_frequency", "ground_damping"), ("kanai_tajimi", *GROUND)))


def per_point(study: dict[str, Any]) -> float:
    """What a block's job takes for each point, with its errors and writing."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        store = Store.of(folder)
        save_plan(plan := make_plan(load_study_file({"studies": {"timed": study}}), store), store)
        own = plan.studies[0]
        return seconds(lambda: [compute_block(store, block.name) for block in own.blocks], 4) / own.points


def accelerogram(steps: int, time_step: float, seed: int = 0) -> Any:
    envelope = motion.Envelope(steps * time_step * 0.8, time_step)
    return motion.simulate(motion.clough_penzien(*GROUND, 1.5, 0.6), 1, seed, envelope).sample(0)[:steps]


def icqc() -> Iterator[Row]:
    table, spectrum = peers.seven_storeys(), motion.ec8(3.0, "B")
    study = {
        "kind": "icqc",
        "approaches": ["nominal", "icqc", "exact"],
        "motion": {"type": "ec8", "ground": "B", "pga": 3},
    }
    uniform = {
        "structure": {"type": "uniform_building", "storeys": 7, "period": 0.7, "plan": [26, 33], "floor_mass": 1e6},
        "grid": {"eccentricity": np.linspace(0, 0.4, 50), "frequency_ratio": np.linspace(0.6, 2, 50)},
    }
    general = {
        "structure": {"type": "storey_table", "file": peers.EXAMPLES / "seven_storeys.csv"},
        "grid": {"stiffness_scale": np.linspace(0.5, 2, 50), "mass_scale": np.linspace(0.5, 2, 50)},
    }
    matrices = np.random.default_rng(0).normal(size=(100, 3, 21, 21))
    peer, one_way, both_ways, floor = in_turns(
        lambda: seconds(lambda: [peers.spectrum_analysis(table, shift, spectrum) for shift in (0.0, 1.3, -1.3)]),
        lambda: per_point(study | uniform),
        lambda: per_point(study | general),
        lambda: seconds(lambda: np.linalg.eigh(matrices), 0.5) / len(matrices),
    )
    yield ratio("`icqc` point, 7 uniform storeys, against OpenSeesPy", peer, one_way, 20)
    yield ratio("The same, eccentric both ways", peer, both_ways, 30)
    yield Row("LAPACK's three eigenproblems alone, which it does without", peer / floor, "×", detail=duration(floor))


def worst_pattern() -> Iterator[Row]:
    building = {"type": "uniform_building", "storeys": 60, "period": 5, "plan": [26, 33], "floor_mass": 1e6}
    study = {
        "kind": "icqc",
        "approaches": ["worst_pattern"],
        "structure": building | {"eccentricity": 0.05, "frequency_ratio": 1, "mass_offset_y": 1},
        "motion": {"type": "ec8", "ground": "B", "pga": 3},
    }
    settings, start = load_study_file({"studies": {"timed": study}}).studies[0].settings, time.process_time()
    settings.compute(settings.layout())
    yield Row("`worst_pattern`, 60 storeys eccentric both ways", time.process_time() - start, " s", most=60)


def cov() -> Iterator[Row]:
    building = {"type": "uniform_building", "storeys": 5, "storey_frequency": 10, "plan": [10, 10], "floor_mass": 1e5}
    study = {
        "kind": "cov",
        "structure": building | {"damping_model": "dashpots", "torsional_dashpot_ratio": 1.6},
        "motion": KANAI_TAJIMI,
        "variation": {"mass": 0.15, "stiffness": 0.15, "eccentricity": 0.15},
        "grid": {"eccentricity": np.linspace(0, 0.4, 40), "frequency_ratio": np.linspace(0.6, 2, 40)},
    }
    peer, alike, whole = in_turns(
        lambda: seconds(lambda: peers.shear_rates(5, 20 * np.pi, 0.1, 1.1, 1.6, 0.02, GROUND)),
        lambda: per_point(study | {"approaches": ["complex_modes"], "eigen_derivatives": False}),
        lambda: per_point(study),
    )
    yield ratio("`cov` point, 5 storeys, against Lyapunov solves with central differences", peer, alike, 10)
    yield ratio("The same with its default outputs", peer, whole, 10, "; the peer gives no eigen-derivatives")


def _pyrotd() -> Any:
    """It asks `pkg_resources`, which setuptools no longer ships, for nothing but its own version."""
    stand_in: Any = SimpleNamespace(get_distribution=metadata.distribution)
    sys.modules.setdefault("pkg_resources", stand_in)
    return import_module("pyrotd")


def spectra() -> Iterator[Row]:
    import eqsig
    import gmspy

    pyrotd = _pyrotd()
    step, periods = 0.005, np.geomspace(0.05, 10, 200)
    record = accelerogram(8000, step)

    def filters() -> list[tuple[Any, Any]]:
        systems = [([-1.0], [1, 0.1 * w, w**2]) for w in 2 * np.pi / periods]
        return [
            (top.ravel(), bottom) for top, bottom, _ in (scipy.signal.cont2discrete(s, step, "foh") for s in systems)
        ]

    ready, pyrotd.processes = filters(), 1
    ours = seconds(lambda: dynamics.response_spectrum(record, step, periods))
    for name, least, work in (
        ("`lfilter`", 12, lambda: [np.abs(scipy.signal.lfilter(*own, record)).max() for own in ready]),
        ("gmspy", 20, lambda: gmspy.elas_resp_spec(step, record, periods, n_jobs=0)),
        ("eqsig", 20, lambda: eqsig.sdof.pseudo_response_spectra(record, step, periods, 0.05)),
        ("pyrotd", 20, lambda: pyrotd.calc_spec_accels(step, record, 1 / periods)),
    ):
        yield ratio(f"Spectrum, 200 periods × 8,000 steps, against {name}", seconds(work), ours, least)


def time_history() -> Iterator[Row]:
    table, step = peers.seven_storeys(), 0.005
    record, building = accelerogram(8000, step), structures.storey_building(**table)
    rows = np.eye(building.size)

    def ours() -> Any:
        modes = dynamics.solve_modes(building, dynamics.Damping("stiffness_proportional"))
        return Stepper([modal_oscillators(modes, rows, building.loads["y"])], step).peaks([record])

    def peer() -> None:
        ops = peers.storey_model(table)
        peers.shake({2: record}, step, 0.1 / 12.49, linear=True)
        ops.analyze(len(record) - 1, step)

    yield ratio("Linear time history, 7 storeys, 8,000 steps, against OpenSeesPy", seconds(peer), seconds(ours), 100)


def correction() -> Iterator[Row]:
    grid = {
        "period": np.geomspace(0.05, 5, 200),
        "damping": np.array([0.01, 0.02, 0.05]),
        "separation": np.linspace(10, 500, 50),
        "wave_speed": np.geomspace(200, 5000, 20),
    }
    ours = per_point(
        {"kind": "spectrum_correction", "motion": KANAI_TAJIMI, "coherency": {"type": "loh_yeh"}, "grid": grid}
        | {"outputs": {"variables": ["correction", "antisymmetric_correction", "spectrum", "modified_spectrum"]}}
    )
    points = np.array([np.random.default_rng(seed).choice(values, 200) for seed, values in enumerate(grid.values())])

    def by_quad(tolerance: float) -> Any:
        return np.array([peers.correction_by_quad(t, z, d / v, GROUND, tolerance) for t, z, d, v in points.T])

    line = methods.SupportLine(motion.kanai_tajimi(*GROUND), motion.LohYeh(), np.arange(2.0))
    errors = np.abs(np.array([line.corrections(*points)[0], by_quad(1e-4)]) - by_quad(1e-9)).max(axis=1)
    detail = f"; largest errors {errors[0]:.0e} and {errors[1]:.0e}"
    yield ratio(
        "Correction map of 600,000 points, against `quad`", seconds(lambda: by_quad(1e-4)) / 200, ours, 200, detail
    )


def bouc_wen() -> Iterator[Row]:
    study = load_study_file(peers.EXAMPLES / "barron_ayala.yaml").studies[0].settings
    building = YieldingBuilding(study.model(), study.structure.damping_rule(), methods.BoucWen())
    step = 0.02
    motions = [np.array([accelerogram(2000, step, 2 * seed + axis) for axis in range(2)]) for seed in range(200)]
    elastic = building.peak_ductility(1e3 * building.stiffness, motions, step, 4).mean(axis=0) * 1e3
    strength = elastic * building.stiffness / 3
    exact = building.peak_ductility(strength, motions[:1], step, 64)[0]

    def error(peaks: Any) -> float:
        return float(np.abs(peaks / exact - 1).max())

    stable = building.stable_divisions(step)
    own = next(
        n for n in stable * 2 ** np.arange(5) if error(building.peak_ductility(strength, motions[:1], step, n)) < 0.02
    )
    ours = seconds(lambda: building.peak_ductility(strength, motions, step, own)) / len(motions)
    for divisions in 2 ** np.arange(8):
        start = time.perf_counter()
        missed = error(peers.yielding_peaks(building, strength, motions[0], step, int(divisions)))
        peer = time.perf_counter() - start
        if divisions == 1:
            yield Row(
                "Bouc-Wen history, 48 elements, 2,000 steps, against OpenSeesPy",
                peer / ours,
                "×",
                detail=f"it errs by {missed:.0%}",
            )
        if missed < 0.02:
            break
    yield ratio(
        "The same, with both within 2% in every peak", peer, ours, 300, f"; {own} and {divisions} divisions of the step"
    )


if __name__ == "__main__":
    main([icqc, worst_pattern, cov, spectra, time_history, correction, bouc_wen])
