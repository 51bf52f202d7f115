"""Draws and own kernels through the real command, on two cores: python benchmarks/points.py [NAME...]"""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measure import Row, duration, main
from scale import icqc_map, rsa_study, written

POINTS = 100_000
KERNEL = "def product(a, b):\n    return {'y': a * b}\n"


def random_draws() -> Iterator[Row]:
    grid = icqc_map(np.linspace(0.3, 2, 10).tolist())
    ranges = {"eccentricity": [0, 0.4], "frequency_ratio": [0.6, 2], "period": [0.3, 2]}
    drawn = {"draws": POINTS, "settings": {name: {"uniform": ends} for name, ends in ranges.items()}}
    with tempfile.TemporaryDirectory() as folder:
        listed = rsa_study("run", written(folder, grid), "grid")[0]
        wall, megabytes = rsa_study("run", written(folder, grid | {"grid": None, "random": drawn}), "drawn")
    detail = f"{duration(wall)} against {duration(listed)}"
    yield Row("100,000 draws of `icqc`, over a grid of that size", wall / listed, "×", most=1.5, detail=detail)
    yield Row("Their largest process", megabytes, " MB", most=1000)


def own_kernel() -> Iterator[Row]:
    def study(first: int, second: int) -> dict[str, Any]:
        axes = {"parameters.a": first, "parameters.b": second}
        grid = {name: {"from": 0.5, "to": 1.5, "count": count} for name, count in axes.items()}
        return {"kind": "custom", "script": "kernel.py", "function": "product", "grid": grid}

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernel.py").write_text(KERNEL)
        start_up = min(rsa_study("run", written(folder, study(4, 4)), f"few{turn}")[0] for turn in range(2))
        wall = rsa_study("run", written(folder, study(400, POINTS // 400)), "many")[0]
        peer = _by_xyzpy(Path(folder, "peer.h5"))
    detail = f"beyond {duration(start_up)} of start-up; xyzpy takes {duration(peer / POINTS)}, with no table or report"
    yield Row("A point of a trivial `custom` function", 1e6 * (wall - start_up) / POINTS, " µs", most=50, detail=detail)


def _by_xyzpy(path: Path) -> float:
    import xyzpy

    axes = {"a": np.linspace(0.5, 1.5, 400).tolist(), "b": np.linspace(0.5, 1.5, POINTS // 400).tolist()}
    start = time.perf_counter()
    xyzpy.Harvester(xyzpy.Runner(lambda a, b: a * b, "y"), str(path)).harvest_combos(axes, verbosity=0)
    return time.perf_counter() - start


if __name__ == "__main__":
    main([random_draws, own_kernel])
