"""The first page's sentences, for the terminal."""

from typing import Any


def paragraph(study: dict[str, Any]) -> str:
    """Flags and remarks are left out, since the command prints those from the plan."""
    heading = study["name"] + f": {study['title']}" * (study["title"] != study["name"])
    notes = (f"{own['text']} {own['line']}".strip() for own in study["notes"])
    lines = [heading, *(f"  {line}" for line in (*study["sentences"], *notes))]
    return "\n".join("".join(own if own.isprintable() else " " for own in line) for line in lines)
