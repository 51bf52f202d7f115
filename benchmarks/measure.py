"""Timing and memory, and the table that they are printed in."""

import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_VECTOR_FLAGS = ("sse4_2", "avx", "avx2", "fma", "avx512f", "asimd", "sve")


@dataclass(frozen=True)
class Row:
    what: str
    measured: float
    unit: str
    least: float | None = None
    most: float | None = None
    detail: str = ""

    def __str__(self) -> str:
        met = (self.least is None or self.measured >= self.least) and (self.most is None or self.measured <= self.most)
        limits = {"≥": self.least, "≤": self.most}
        target = ", ".join(f"{sign} {limit:g}" for sign, limit in limits.items() if limit is not None)
        value = f"{self.measured:,.0f}" if self.measured >= 100 else f"{self.measured:.3g}"
        target += self.unit * bool(target) + " (missed)" * (not met)
        return f"| {self.what} | {value}{self.unit} | {target} | {self.detail} |"


Benchmark = Callable[[], Iterator[Row]]


def seconds(work: Callable[[], Any], budget: float = 2.0) -> float:
    """The best of the calls that fit in the budget, after one call to warm up."""
    work()
    times: list[float] = []
    while sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(*timings: Callable[[], float]) -> list[float]:
    """Each one's best of three rounds, so that a busy spell on the machine favours none."""
    return [min(own) for own in zip(*([timing() for timing in timings] for _ in range(3)))]


def ratio(what: str, peer: float, ours: float, least: float, detail: str = "") -> Row:
    return Row(what, peer / ours, "×", least, detail=f"{duration(ours)} against {duration(peer)}{detail}")


def duration(value: float) -> str:
    factor, unit = next(
        (f, u) for f, u in ((1, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns")) if value * f >= 1 or u == "ns"
    )
    return f"{value * factor:.3g} {unit}"


def command(*words: Any) -> tuple[float, float]:
    """A command's wall time, and the most megabytes that any of its processes held."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: python {' '.join(map(str, words))}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def machine() -> str:
    """The processor and its vector instructions, which decide what the compiled loops and BLAS gain."""
    described = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    name = re.search(r"model name\s*: (.*)", described)
    found = [own.upper() for own in _VECTOR_FLAGS if own in described.split()]
    return (
        f"{name[1] if name else platform.machine()}, with {', '.join(found) or 'unknown vector instructions'}; "
        f"{os.cpu_count()} cores; Python {platform.python_version()}."
    )


def main(benchmarks: Iterable[Benchmark] | Mapping[str, Benchmark]) -> None:
    """Run the benchmarks named on the command line, or all."""
    named = benchmarks if isinstance(benchmarks, Mapping) else {own.__name__: own for own in benchmarks}
    if unknown := set(sys.argv[1:]) - set(named):
        raise SystemExit(f"There is no {', '.join(sorted(unknown))}. Choose from: {', '.join(named)}.")
    print(f"{machine()}\n\n| Measure | Result | Target | Detail |\n|---|---|---|---|")
    for name in sys.argv[1:] or named:
        for row in named[name]():
            print(row, flush=True)
