"""The first page's sentences, for the terminal. Reading them needs no heavy library."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rsa_kernels.pipeline.store.folder import REPORT, Store, read_json, write_json

_FILE = "said.json"


def save_said(folder: Path, studies: list[dict[str, Any]]) -> None:
    """Flags and remarks are left out, since the command prints those from the plan."""
    kept = ("name", "title", "sentences", "notes")
    write_json(folder / _FILE, {"studies": [{key: study[key] for key in kept} for study in studies]})


def said(store: Store) -> Iterator[str]:
    """A paragraph for each study of the report that is in place."""
    version = read_json(store.manifest(REPORT, REPORT)).get("version")
    for study in read_json(store.product(REPORT, REPORT, str(version)) / _FILE).get("studies", ()):
        heading = study["name"] + f": {study['title']}" * (study["title"] != study["name"])
        notes = (f"{own['text']} {own['line']}".strip() for own in study["notes"])
        lines = [heading, *(f"  {line}" for line in (*study["sentences"], *notes))]
        yield "\n".join("".join(own if own.isprintable() else " " for own in line) for line in lines)
