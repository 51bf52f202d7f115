"""What moved since the run before: the settings, and the findings with them."""

from typing import Any

from rsa_kernels.pipeline.store.folder import Store, read_json, write_json
from rsa_kernels.report.words.names import listed

_MOST_LISTED = 3


def since_last_run(store: Store, version: str, states: dict[str, dict[str, Any]]) -> list[str]:
    """A line for the studies that differ in each way. A report that is only written again keeps its comparison."""
    path = store.root / "last_report.json"
    last = read_json(path)
    before = last.get("before" if last.get("version") == version else "now")
    write_json(path, {"version": version, "now": states, "before": before})
    if not isinstance(before, dict):
        return []
    alike: dict[str, list[str]] = {}
    for name in states | before:
        if name not in states or name not in before:
            alike.setdefault("new." if name in states else "removed.", []).append(name)
            continue
        settings, findings = (
            _moved(dict(before[name][part]), dict(states[name][part])) for part in ("settings", "findings")
        )
        if settings or findings:
            effect = f"With that, {_some(findings)}." if findings else "No finding changed."
            alike.setdefault(f"{_some(settings) or 'the program changed'}. {effect}", []).append(name)
    return [f"{listed(names)}: {text}" for text, names in alike.items()] or ["No setting and no finding changed."]


def _moved(before: dict[str, list[str]], now: dict[str, list[str]]) -> list[str]:
    moved = []
    for key in now | before:
        if key in before and key in now and before[key][0] != now[key][0]:
            was, new = before[key][1], now[key][1]
            moved.append(f"{key} is now {new} (was {was})" if was != new else f"{key} changed")
        elif (key in before) != (key in now):
            moved.append(f"{key} is now {now[key][1] or 'read'}" if key in now else f"{key} is gone")
    return moved


def _some(items: list[str]) -> str:
    return "; ".join(items[:_MOST_LISTED]) + f"; and {len(items) - _MOST_LISTED} more" * (len(items) > _MOST_LISTED)
