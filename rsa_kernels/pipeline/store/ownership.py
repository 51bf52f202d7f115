"""Telling the files that a run wrote from the user's, which are moved aside and never replaced."""

import itertools
import logging
import os
import zlib
from pathlib import Path
from typing import Any

#: What a user must hear of during a run. A job's messages are passed on to the command.
NOTES = logging.getLogger("rsa_kernels.notes")
#: A page or a drawing ends with a checksum of the rest, so that an edit shows even without the store.
_SEALED = (".html", ".svg")
SEAL = b"\n<!-- rsa-study checksum "


def stamp(path: Path) -> list[int] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return [found.st_size, found.st_mtime_ns]


def checksum(path: Path) -> str:
    """It only has to notice an edit, and tables run to gigabytes, so it is the quick CRC-32 with the size."""
    value = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            value = zlib.crc32(chunk, value)
        return f"{file.tell()}-{value:08x}"


def sealed(content: bytes) -> bytes:
    return content + SEAL + b"%08x -->\n" % zlib.crc32(content)


def seal(path: Path) -> None:
    if path.suffix in _SEALED and SEAL not in (content := path.read_bytes())[-60:]:
        with path.open("ab") as file:
            file.write(sealed(content)[len(content) :])


def is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def is_ours(out: Path, name: str, manifest: dict[str, Any]) -> bool:
    """Whether the file is as a run left it. A copied folder has new dates, so the content has the last word."""
    path, sums = out / name, manifest.get("sums", {}).get(name)
    if not is_plain_file(path):
        return False
    return stamp(path) == manifest.get("files", {}).get(name) or bool(sums and checksum(path) in sums)


def set_aside(path: Path) -> None:
    """Rename a file, folder or link of the user's, if there is one, and say so."""
    if not os.path.lexists(path):
        return
    endings = itertools.chain([""], (f"-{count}" for count in itertools.count(2)))
    names = (path.with_name(f"{path.stem}.kept{ending}{path.suffix}") for ending in endings)
    path.rename(kept := next(name for name in names if not os.path.lexists(name)))
    NOTES.warning("%s was not written by rsa-study, or was changed since. It is kept as %s.", path, kept.name)


def clear_folders(out: Path, name: str) -> None:
    """Move aside whatever stands where a folder above this file belongs. A link to a folder serves as one."""
    for parent in reversed(Path(name).parents[:-1]):
        if not (out / parent).is_dir():
            set_aside(out / parent)
