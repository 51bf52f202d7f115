"""Findings beside the errors: flags, how often bounds hold, and what drives a variation."""

from dataclasses import dataclass

import numpy as np

from rsa_kernels.report.findings import roles
from rsa_kernels.report.findings.pieces import Walk
from rsa_kernels.report.results import Place, Results
from rsa_kernels.studies.contract import Caution, Status

_EXAMPLES = 3


@dataclass(frozen=True)
class Flag:
    name: str
    failed: bool  # or else a warning
    count: int
    examples: list[Place]


@dataclass
class Coverage:
    """How one approach's bounds on the peaks of the lowest order fare against the reference."""

    approach: str
    count: int = 0
    above: int = 0
    below: int = 0
    excess: float = 0.0  # the largest share by which a true peak exceeds its upper bound
    response: str = ""

    @property
    def held(self) -> float:
        return 1 - (self.above + self.below) / self.count


def flags(results: Results) -> list[Flag]:
    warning, found = np.asarray(results.dataset["warning"][...]), []
    for own in (*filter(None, Status), *Caution):
        mask = results.status == own if isinstance(own, Status) else (warning & own) != 0
        if count := int(np.count_nonzero(mask)):
            examples = [results.point(int(index)) for index in np.flatnonzero(mask)[:_EXAMPLES]]
            found.append(Flag(str(own.name), isinstance(own, Status), count, examples))
    return found


def coverage(results: Results) -> list[Coverage]:
    """Over every response, storey and point whose true peak is not zero."""
    bounded = [name for name in results.by_point if {f"{name}_lower", f"{name}_upper"} <= set(results.names)]
    found: dict[str, Coverage] = {}
    for name in bounded:
        if results.inner(name)[:2] != ("approach", "order") or not results.is_error(f"{name}_error"):
            continue
        orders, walk = results.labels["order"], Walk(results, name)
        for piece in walk:
            true, lower, upper = (
                own.reshape(len(own), len(orders), -1)[:, np.argmin(orders)]
                for own in (walk.read(name + suffix, piece) for suffix in ("", "_lower", "_upper"))
            )
            true = true[results.best_approach(name)]
            for approach, low, high in zip(results.labels["approach"], lower, upper):
                if (known := (true > 0) & (high > 0)).any():
                    own, excess = found.setdefault(approach, Coverage(approach)), true[known] / high[known] - 1
                    own.count, own.above = own.count + len(excess), own.above + int((excess > 0).sum())
                    own.below += int((true[known] < low[known]).sum())
                    if excess.max() > own.excess:
                        own.excess, own.response = float(excess.max()), name
    return list(found.values())


def dominant_source(results: Results, name: str) -> tuple[str, float] | None:
    """The source of variation whose CoV is most often the largest, and how often."""
    if not name.endswith("_cov") or results.inner(name)[:2] != ("approach", "source"):
        return None
    sources, walk = results.labels["source"], Walk(results, name)
    single = [at for at, source in enumerate(sources) if source != roles.WHOLE["source"]]
    wins = np.zeros(len(single), int)
    for piece in walk:
        values = np.nan_to_num(walk.read(name, piece)[results.best_approach(name)].reshape(len(sources), -1)[single])
        wins += np.bincount(values.argmax(axis=0)[values.max(axis=0) > 0], minlength=len(single))
    return (sources[single[wins.argmax()]], float(wins.max() / wins.sum())) if len(single) > 1 and wins.any() else None
