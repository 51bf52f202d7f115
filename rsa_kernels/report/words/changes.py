"""What moved since the run before: the settings, and the findings with them."""

import json
from typing import Any

from rsa_kernels.pipeline.store.folder import Store, digest, read_json, write_json
from rsa_kernels.report.findings import roles
from rsa_kernels.report.findings.study import Findings
from rsa_kernels.report.words import names
from rsa_kernels.report.words.quantities import number, share, signed
from rsa_kernels.report.words.voice import Voice

_MOST_LISTED, _MOST_LETTERS = 4, 50


def state(task: dict[str, Any], found: Findings, voice: Voice) -> dict[str, Any]:
    """What a later run is compared with. Each entry is an identity, which ignores the units shown, and its words."""
    results = found.results
    flat = _flattened(
        task["settings"]
        | {"plot": task["shown"]["plot"]}
        | {"random": task["listed"].get("random"), "search": task["listed"].get("search")}
    )
    settings = {path: [digest(value), _value(value)] for path, value in flat.items()}
    for axis in task["axes"]:
        name, count = axis["name"], len(results.labels[axis["name"]])
        span = voice.span(name).removeprefix(f"{voice.name(name)} ").removeprefix("= ").removeprefix("from ")
        words = span + f" ({count:,} values)" * (results.is_numeric(name) and count > 1)
        settings[f"the axis {name}"] = [digest(axis), words]
    settings |= {f"the file {name}": [own, ""] for name, own in task["inputs"].items()}

    findings, plain = {}, Voice(results, "si", voice.own)
    lead = found.lead and found.lead.verdict
    for own in sorted(found.verdicts, key=lambda own: (own is not lead, roles.rank(results, own.response))):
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


def since_last_run(store: Store, version: str, states: dict[str, dict[str, Any]]) -> list[str]:
    """A line for each study that differs. A report that is only written again keeps its comparison."""
    path = store.root / "last_report.json"
    last = read_json(path)
    before = last.get("before" if last.get("version") == version else "now")
    write_json(path, {"version": version, "now": states, "before": before})
    if not isinstance(before, dict):
        return []
    lines = [f"{name} was removed." for name in before if name not in states]
    for name, now in states.items():
        if name not in before:
            lines.append(f"{name} is new.")
            continue
        settings, findings = (
            _moved(dict(before[name][part]), dict(now[part]), part) for part in ("settings", "findings")
        )
        if settings or findings:
            effect = f"With that, {_some(findings)}." if findings else "No finding changed."
            lines.append(f"{name}: {_some(settings) or 'the program changed'}. {effect}")
    return lines or ["No setting and no finding changed."]


def _moved(before: dict[str, list[str]], now: dict[str, list[str]], part: str) -> list[str]:
    moved = []
    for key in now | before:
        if key in before and key in now and before[key][0] != now[key][0]:
            was, new = before[key][1], now[key][1]
            moved.append(f"{key} went from {was} to {new}" if was != new else f"{key} changed")
        elif part == "settings" and (key in before) != (key in now):
            moved.append(f"{key} is now {now[key][1] or 'read'}" if key in now else f"{key} is gone")
    return moved


def _some(items: list[str]) -> str:
    return "; ".join(items[:_MOST_LISTED]) + f"; and {len(items) - _MOST_LISTED} more" * (len(items) > _MOST_LISTED)


def _flattened(value: Any, path: str = "") -> dict[str, Any]:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        return {k: v for key, item in value.items() for k, v in _flattened(item, f"{path}.{key}".lstrip(".")).items()}
    return {} if value is None else {path: value}


def _value(value: Any) -> str:
    if isinstance(value, list):
        return names.short(f"[{', '.join(map(_value, value))}]", _MOST_LETTERS)
    text = number(value) if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)
    return names.short(text, _MOST_LETTERS)
