"""What an `icqc` study makes of the peaks for each sign of the shift: measures of twist, and the interval."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from rsa_kernels._arrays import FloatArray, stack
from rsa_kernels.methods.torsion import torsion_amplifier, torsion_ratio
from rsa_kernels.structures.floors import LOCATIONS
from rsa_kernels.structures.model import Labels, Responses
from rsa_kernels.studies import structural
from rsa_kernels.studies.contract import Variable

#: Measures of twist: the response whose two edges each compares, its formula and its description.
TWIST = {
    "torsion_ratio": ("drift", torsion_ratio, "torsion ratio of unsigned peak drifts"),
    "torsion_amplifier": ("displacement", torsion_amplifier, "torsion amplifier Ax of unsigned peak displacements"),
}
UNSIGNED = (
    "torsion_ratio and torsion_amplifier compare combined peaks, which have no sign, so they understate the twist "
    "where a floor's edges move opposite ways"
)
COEFFICIENTS = {
    "modal_correlation": Variable(("mode", "other_mode"), "1", "correlation ρ of the nominal modes"),
    "interval_coefficient": Variable(("mode", "other_mode"), "1", "ICQC's coefficient r, per unit α"),
}
#: The suffix of the pattern for `direction`, and of that for the shaking across it.
PATTERNS = ("_pattern", "_cross_pattern")
#: A static effect has no sign beside a combined peak, and a worst pattern has no opposite.
_WITHOUT_INTERVAL = ("static_torque", "worst_pattern")


def twist_measures(found: Responses) -> list[str]:
    """The measures that floors with edges have, unless a response of the user's has the name."""
    taken = {family.name for family in found.families}
    return [name for name in TWIST if name not in taken and found.labels.get("location") == LOCATIONS]


def interval_variables(found: Responses) -> dict[str, Variable]:
    lower = structural.response_variables(found, "_lower_bound", words="lower bound of peak {}", reference="exact")
    shifted = structural.response_variables(found, "_shifted", ("approach", "shift"), "peak {} by shift", "exact")
    return lower | shifted | COEFFICIENTS


def shift_labels(directions: int) -> Labels:
    return {"shift": ["_".join(own) for own in product(("plus", "minus"), repeat=directions)]}


def pattern_variables(found: Responses, directions: int) -> dict[str, Variable]:
    words = (
        "sign of each floor's shift in the worst pattern for {}",
        "sign of each floor's shift under the cross shaking, in the worst pattern for {}",
    )
    return {
        family.name + suffix: Variable((*family.dims, "floor"), "1", own.format(family.description), family.name)
        for suffix, own in zip(PATTERNS[:directions], words)
        for family in found.families
    }


def pattern_values(found: Responses, signs: FloatArray, suffix: str) -> dict[str, FloatArray]:
    """From (response, floor) signs."""
    return {name: np.moveaxis(own, 0, -1) for name, own in structural.named(found, signs.T, suffix).items()}


@dataclass(frozen=True)
class BySign:
    """For each direction that is shaken: each approach's peaks for +αb and −αb, or one that stands for both."""

    found: Responses
    peaks: list[Mapping[str, list[FloatArray]]]
    combined: Callable[[list[FloatArray]], FloatArray]  # the directions' rule

    def twist(self, names: list[str]) -> dict[str, FloatArray]:
        """The largest over the shifted buildings. The edges' worst patterns are different buildings, and get NaN."""
        values: dict[str, dict[str, FloatArray]] = {name: {} for name in names}
        for approach in self.peaks[0]:
            cases = [self.found.split(case) for case in self._cases(approach)]
            for name in names:
                family, measure, _ = TWIST[name]
                largest = reduce(np.maximum, (measure(case[family][..., 1:]) for case in cases))
                values[name][approach] = np.nan * largest if approach == "worst_pattern" else largest
        return {name: structural.by_approach(own, own) for name, own in values.items()}

    def interval(self) -> dict[str, FloatArray]:
        each = {}
        for approach in self.peaks[0]:
            cases = self._cases(approach)
            peaks = stack(cases * (2 ** len(self.peaks) // len(cases)), -2)
            each[approach] = np.nan * peaks if approach in _WITHOUT_INTERVAL else peaks
        shifted = structural.by_approach(each, each, 2)
        lower = structural.named(self.found, shifted.min(axis=-2), "_lower_bound")
        return lower | structural.named(self.found, shifted, "_shifted")

    def _cases(self, approach: str) -> list[FloatArray]:
        return [self.combined(list(peaks)) for peaks in product(*(own[approach] for own in self.peaks))]
