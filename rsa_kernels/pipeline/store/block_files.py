"""A block on disk: an NPZ file with a JSON header, and one set of arrays for each layout among its points."""

import json
import zipfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.pipeline.store.folder import atomic, digest
from rsa_kernels.studies.contract import Layout, Variable

#: A box as it is stored: each axis's values by its dotted path.
ValueBox = dict[str, list[Any]]


@dataclass(frozen=True)
class Part:
    """Points that share a layout. `arrays` holds its variables, `status`, `warning` and `row`."""

    layout: Layout
    arrays: dict[str, FloatArray]


@dataclass(frozen=True)
class Header:
    boxes: list[ValueBox]
    layouts: list[Layout]


def block_name(key: str, boxes: list[ValueBox]) -> str:
    return digest([key, boxes])


def write_block(path: Path, boxes: list[ValueBox], parts: list[Part]) -> None:
    header = json.dumps({"boxes": boxes, "layouts": [asdict(part.layout) for part in parts]})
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
            layouts = [_layout(own) for own in header["layouts"]]
            names = {f"{i}/{n}" for i, own in enumerate(layouts) for n in (*own.variables, "status", "warning", "row")}
            whole = names <= set(stored.files) and block_name(path.parent.name, header["boxes"]) == path.stem
    except Exception:  # Damage can surface as almost any error of zipfile, NumPy or json.
        return None
    return Header(header["boxes"], layouts) if whole else None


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


def _layout(stored: dict[str, Any]) -> Layout:
    variables = {name: Variable(**own | {"dims": tuple(own["dims"])}) for name, own in stored["variables"].items()}
    return Layout(variables, stored["labels"], stored["notes"])
