"""A block on disk: an NPZ file with a JSON header, and one set of arrays for each layout among its points."""

import json
import zipfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.pipeline.store.boxes import ValueBox
from rsa_kernels.pipeline.store.folder import atomic, digest
from rsa_kernels.pipeline.store.scope import Scope
from rsa_kernels.studies.contract import Coordinate, Layout, Variable

#: The arrays that a part has beside its variables. `warning` is (point, approach), with one column if there are none.
FLAGS = ("status", "warning", "row")


@dataclass(frozen=True)
class Part:
    """Points that share a layout. `arrays` holds its variables and the FLAGS."""

    layout: Layout
    arrays: dict[str, FloatArray]


@dataclass(frozen=True)
class Work:
    """What a block holds, and is named by: points, or the outcome of a search."""

    boxes: list[ValueBox]
    scope: Scope
    search: dict[str, Any] | None = None

    def stored(self) -> dict[str, Any]:
        return {"boxes": self.boxes, "scope": asdict(self.scope), "search": self.search}

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "Work":
        return cls(stored["boxes"], Scope(**stored["scope"]), stored["search"])

    def name(self, key: str) -> str:
        return digest([key, self.stored()])


@dataclass(frozen=True)
class Header:
    work: Work
    layouts: list[Layout]
    facts: dict[str, Any]  # `read`: the digests of files that a user's function opened; `found`: by a search


def write_block(path: Path, work: Work, parts: list[Part], **facts: Any) -> None:
    layouts = [_stored(part.layout) for part in parts]
    header = json.dumps({"work": work.stored(), "layouts": layouts, "facts": facts})
    arrays: dict[str, Any] = {
        f"{i}/{name}": array for i, part in enumerate(parts) for name, array in part.arrays.items()
    }
    with atomic(path) as temporary, temporary.open("wb") as file:
        np.savez(file, header=np.frombuffer(header.encode(), np.uint8), **arrays)


def read_header(path: Path) -> Header | None:
    """None if the block is damaged, or is not the one that its name says."""
    try:
        with np.load(path) as stored:
            header = json.loads(stored["header"].tobytes())
            work, layouts = Work.restored(header["work"]), [_restored(own) for own in header["layouts"]]
            names = {f"{i}/{name}" for i, own in enumerate(layouts) for name in (*own.variables, *FLAGS)}
            whole = names <= set(stored.files) and work.name(path.parent.name) == path.stem
    except Exception:  # Damage can surface as almost any error of zipfile, NumPy or json.
        return None
    return Header(work, layouts, header["facts"]) if whole else None


def block_stamp(path: Path) -> list[int]:
    found = path.stat()
    return [found.st_size, found.st_mtime_ns, found.st_ctime_ns]


def is_intact(path: Path) -> bool:
    """Whether every array in the block still has its checksum."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except Exception:  # As above.
        return False


def read_array(path: Path, part: int, name: str) -> FloatArray:
    with np.load(path) as stored:
        return stored[f"{part}/{name}"]


def _stored(layout: Layout) -> dict[str, Any]:
    """JSON would make a coordinate's labels text if they were keys."""
    coordinates = {name: [own.dim, list(own.names.items())] for name, own in layout.coordinates.items()}
    return asdict(layout) | {"coordinates": coordinates}


def _restored(stored: dict[str, Any]) -> Layout:
    variables = {name: Variable(**own | {"dims": tuple(own["dims"])}) for name, own in stored["variables"].items()}
    coordinates = {name: Coordinate(dim, dict(names)) for name, (dim, names) in stored["coordinates"].items()}
    return Layout(variables, stored["labels"], stored["notes"], coordinates)
