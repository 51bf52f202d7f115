"""A study's settings and findings, as a later run is compared with them."""

import json
from typing import Any

from rsa_kernels.errors import InputError
from rsa_kernels.pipeline.reading.targets import find_target
from rsa_kernels.pipeline.store.folder import digest
from rsa_kernels.report.findings import roles
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.words import names
from rsa_kernels.report.words.quantities import PER_CENT, Unit, number, share, signed, unit_for
from rsa_kernels.report.words.voice import Voice
from rsa_kernels.studies.registry import KINDS

_MOST_LETTERS = 50


def state(task: dict[str, Any], found: Findings, voice: Voice) -> dict[str, Any]:
    """Each entry is an identity, which ignores the units shown, and its words."""
    results = found.results
    flat = _flattened(
        task["settings"]
        | {"plot": task["shown"]["plot"]}
        | {"random": task["listed"].get("random"), "search": task["listed"].get("search")}
    )
    settings = {path: [digest(value), _value(value, _unit(path, task, voice))] for path, value in flat.items()}
    for axis in task["axes"]:
        name, count = axis["name"], len(results.labels[axis["name"]])
        span = voice.span(name).removeprefix(f"{voice.name(name)} ").removeprefix("= ").removeprefix("from ")
        words = span + f" ({count:,} values)" * (results.is_numeric(name) and count > 1)
        settings[f"the axis {name}"] = [digest(axis), words]
    settings |= {f"the file {name}": [own, ""] for name, own in task["inputs"].items()}

    findings, plain = {}, Voice(results, "si", voice.own)
    if search := found.search:
        findings["what the search found"] = [speaker.unit(search.variable)(search.value) for speaker in (plain, voice)]
    lead = found.lead and found.lead.verdict
    for own in sorted(
        found.verdicts,
        key=lambda own: (
            own is not lead,
            own.approach != (lead and lead.approach),
            own.approach in roles.ASIDE,
            roles.rank(results, own.response),
        ),
    ):
        about, safe = (
            f"{names.response(own.response)} by {voice.approach(own.approach)}",
            found.safe[own.response, own.approach].whole,
        )
        if miss := own.worst(found.tolerance):
            findings[f"the worst error in {about}"] = [signed(miss.error)] * 2
        where = [(speaker.bounds(safe) or "everywhere") if safe else "nowhere" for speaker in (plain, voice)]
        findings[f"the safe range of {about}"] = where
    for name, size in found.extents.items():
        findings[f"the largest {names.response(name)}"] = [number(size.high), voice.unit(name)(size.high)]
    findings["the share of points with no result"] = [share(float((results.status != 0).mean()))] * 2
    return {"settings": list(settings.items()), "findings": list(findings.items())}


def _flattened(value: Any, path: str = "") -> dict[str, Any]:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        return {k: v for key, item in value.items() for k, v in _flattened(item, f"{path}.{key}".lstrip(".")).items()}
    return {} if value is None else {path: value}


def _unit(path: str, task: dict[str, Any], voice: Voice) -> Unit:
    if path.endswith(("damping", "tolerance", "accidental_eccentricity")) and "parameters" not in path:
        return PER_CENT
    try:
        return unit_for(find_target(path, KINDS[voice.results.kind], task["settings"]).unit, voice.system, long=True)
    except InputError:
        return Unit(1.0, "")


def _value(value: Any, unit: Unit) -> str:
    if isinstance(value, list):
        return names.short(f"[{', '.join(_value(own, unit) for own in value)}]", _MOST_LETTERS)
    text = unit(value) if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)
    return names.short(text, _MOST_LETTERS)
