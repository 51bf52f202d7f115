"""findings.json: what the report says, for scripts. Its numbers are SI, and its errors are fractions."""

import math
from dataclasses import asdict
from typing import Any

from rsa_kernels.report.findings.asides import Coverage, Flag
from rsa_kernels.report.findings.safety import SafeRange
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.findings.verdicts import Miss, Verdict
from rsa_kernels.report.results import Place, Results


def record(found: Findings, flags: list[Flag], bounds: list[Coverage]) -> dict[str, Any]:
    results, lead = found.results, found.lead
    safe, of_whole = [], []
    for own in found.verdicts:
        ranges = found.safe[own.response, own.approach]
        about = {"approach": own.approach, "response": own.response, "tolerance": found.tolerance}
        if ranges.throughout:
            safe.append(about | _range(ranges.throughout) | {"coarse": ranges.coarse})
        if ranges.whole and own.held:
            of_whole.append(about | _range(ranges.whole) | {"coarse": ranges.coarse, "at": _labels(results, own.held)})
    headline = lead and {
        "approach": lead.verdict.approach,
        "response": lead.verdict.response,
        "worst": _miss(results, lead.verdict.worst(found.tolerance)),
        "safe": lead.safe and _range(lead.safe) | {"responses": lead.covers, "coarse": lead.coarse},
        "worse_may_lie_along": lead.hiding,
    }
    return _finite(
        {
            "kind": results.kind,
            "points": results.status.size,
            "tolerance": found.tolerance,
            "headline": headline,
            "safe": safe,
            "safe_in_total": of_whole,
            "errors": [_errors(results, own) for own in found.verdicts],
            "ranges": [
                {"variable": name, "least": own.low, "largest": own.high, "at": _labels(results, own.place)}
                for name, own in found.extents.items()
            ],
            "bounds": [asdict(own) | {"held": own.held} for own in bounds],
            "search": found.search and asdict(found.search),
            "failed": {own.name: own.count for own in flags if own.failed},
            "warnings": {own.name: own.count for own in flags if not own.failed},
        }
    )


def _range(safe: SafeRange) -> dict[str, Any]:
    return {"where": {name: side.kept for name, side in safe.sides.items()}, "share": safe.share, "proved": safe.proved}


def _errors(results: Results, own: Verdict) -> dict[str, Any]:
    return {
        "approach": own.approach,
        "response": own.response,
        "reference": results.reference(own.response) or "simulation",
        "least": _miss(results, own.low),
        "largest": _miss(results, own.high),
        "negligible": _miss(results, own.slight),
        "mean": own.mean,
        "share_within": own.within / own.points,
    }


def _miss(results: Results, miss: Miss | None) -> dict[str, Any] | None:
    if miss is None:
        return None
    values = {"error": miss.error, "value": miss.value, "reference": miss.reference, "within_noise": miss.noise}
    return values | {"at": _labels(results, miss.place)}


def _labels(results: Results, place: Place) -> dict[str, Any]:
    return {dim: results.labels[dim][at] for dim, at in place.items()}


def _finite(value: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
