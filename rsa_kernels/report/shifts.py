"""Which shift of the mass governs each response of one building. A dataset holds that only with `interval`."""

from dataclasses import replace

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.studies.base import Study

#: The approaches that have a result for each shift.
_SIGNED = ("exact", "subspace", "icqc")
_MOST_SECONDS = 5.0


def governing_shifts(found: Findings, study: Study) -> dict[str, str] | None:
    """By response: the shift that gives its largest value, unless all give the same.

    None where that needs `interval`, for a building so large that solving it again would be felt.
    """
    results = found.results
    if results.kind != "icqc" or results.status.size > 1 or "approach" not in results.labels:
        return {}
    names = [name for name in found.extents if results.reference(name)]
    if not names or (approach := results.labels["approach"][best := results.best_approach(names[0])]) not in _SIGNED:
        return {}
    if "shift" in results.labels:
        places = {name: found.extents[name].place | {"approach": best} for name in names}
        peaks = {
            name: results.at(f"{name}_shifted", at, "shift")
            for name, at in places.items()
            if f"{name}_shifted" in results.names
        }
        return _largest(peaks, results.labels["shift"])
    study = study.model_copy(update={"interval": True, "approaches": [approach]})
    whole = study.layout()
    wanted = {name: own for name in names if (own := whole.variables.get(f"{name}_shifted"))}
    layout = replace(whole, variables={f"{name}_shifted": own for name, own in wanted.items()})
    if study.cost(layout).seconds > _MOST_SECONDS:
        return None
    values, peaks = study.compute(layout).values, {}
    for name, own in wanted.items():
        place = found.extents[name].place
        index = [whole.labels[dim].index(results.labels[dim][place[dim]]) for dim in own.dims[2:]]
        peaks[name] = np.asarray(values[f"{name}_shifted"])[0][:, *index]
    return _largest(peaks, whole.labels["shift"])


def _largest(peaks: dict[str, FloatArray], labels: list[str]) -> dict[str, str]:
    return {name: labels[int(own.argmax())] for name, own in peaks.items() if np.ptp(own) > 1e-9 * own.max()}
