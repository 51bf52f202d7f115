"""The one place where users' files are read and decoded."""

import codecs
import hashlib
import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from rsa_kernels.errors import InputError
from rsa_kernels.inputs import archives, workbooks

MAX_FILE_BYTES = 100_000_000
MAX_MATRIX_BYTES = 1_000_000_000
MAX_WRAPPERS = 4

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Source:
    """A file's bytes, read once, so that a later edit cannot mix old and new values."""

    name: str
    data: bytes = field(repr=False)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @cached_property
    def size(self) -> int:
        return len(self.data)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f':{line}' if line else ''}: {message}")

    @cached_property
    def is_workbook(self) -> bool:
        return workbooks.is_workbook(self.name, self.data)

    def sheets(self, *, hidden: bool = False) -> dict[str, workbooks.Cells]:
        """The raw cells of a workbook's sheets, by name."""
        return workbooks.sheets(self.name, self.data, hidden=hidden)

    def parts(self) -> list["Source"]:
        """A workbook's sheets as text, or the files in a zip; else only this file."""
        if self.is_workbook:
            sheets = self.sheets()
            if not sheets:
                raise self.error("its sheets are empty. Check that it was saved.")
            return [Source(f"{self.name}/{title}", workbooks.as_text(sheets[title]).encode()) for title in sheets]
        if not archives.is_download(self.name, self.data):
            return [self]
        members = archives.data_members(self.name, self.data)
        if sum(members.values()) > MAX_FILE_BYTES:
            raise self.several([*members], f"files, which together pass the limit of {MAX_FILE_BYTES / 1e6:.0f} MB")
        return [
            Source(f"{self.name}/{member}", archives.member(self.name, self.data, member, MAX_FILE_BYTES))
            for member in members
        ]

    def several(self, names: list[str], what: str = "") -> InputError:
        """The refusal of a workbook, a zip or a folder from which one part must be chosen."""
        names = [name.removeprefix(f"{self.name}/") for name in names]
        return self.error(
            f"it holds {len(names)} {what or ('sheets' if self.is_workbook else 'files')}: {_listed(names)}. "
            f"Name one in the path, like '{self.name}/{names[0]}'."
        )

    def text(self, *, strict: bool = False) -> str:
        """The decoded text, with every kind of line end made a newline.

        Bytes that are not Unicode are read as Windows-1252, which is right for all digits and units.
        Where the letters matter too, `strict` refuses them instead.
        """
        if self.is_workbook or self.data.startswith((archives.ZIP, archives.GZIP)):
            if len(parts := self.parts()) > 1:
                raise self.several([part.name for part in parts])
            if not self.is_workbook:
                raise self.error("this is an archive, not text. Unpack it, or save it as CSV or text.")
            return parts[0].text()
        try:
            text = self.data.decode(self.encoding)
        except UnicodeDecodeError as error:
            if strict or self.encoding != "utf-8":
                line = self.data.count(b"\n", 0, error.start) + 1
                raise self.error("the encoding is damaged or is not Unicode. Save as UTF-8.", line) from None
            text = self.data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        text = text.lstrip("\ufeff").rstrip("\x1a\x00")
        if "\x1b[" in text:  # Colours, in text that was saved from a terminal.
            text = re.sub(r"\x1b\[[\d;]*[mK]", "", text)
        if "\r\r\n" in text:
            text = re.sub("\r+\n", "\n", text)
        return text.replace("\r\n", "\n").replace("\r", "\n")

    @property
    def encoding(self) -> str:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        head = self.data[:200]
        for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
            if head[start::2].count(0) > 0.45 * len(head) and 0 not in head[1 - start :: 2]:
                return encoding
        return "utf-8"


def read_source(
    path: str | os.PathLike[str], name: str = "", limit: int = MAX_FILE_BYTES, folder: Path = Path()
) -> Source:
    """Read a file whole, unpacked. `name` is what messages call it, and a relative path starts at `folder`.

    The path may go on into a zip or a workbook, to name a file or a sheet in it.
    """
    name = name or str(path)
    try:
        file, inner = _located(folder, str(path))
        if file.is_dir():
            file = _only_file(file, name)
        if not file.is_file():
            cause = "is not a regular file" if file.exists() else "does not exist"
            raise InputError(f"{name}: {file.absolute()} {cause}. Check the path.")
        if (size := file.stat().st_size) > limit:
            raise InputError(
                f"{name}: its size of {size / 1e6:,.0f} MB is past the limit of {limit / 1e6:,.0f} MB. "
                "Cut it to the part that the study needs."
            )
        return Source(name, _unpacked(name, file.read_bytes(), inner, limit))
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check its path and rights.") from None


def _located(folder: Path, path: str) -> tuple[Path, str]:
    """The file on disk, and the rest of the path if that goes on inside the file."""
    if (literal := folder / os.path.expanduser(path)).exists():
        return literal, ""
    path = os.path.expanduser(path.replace("\\", "/"))
    for mark in re.finditer("[/!#]", path):
        if (outer := folder / path[: mark.start()]).is_file():
            return outer, path[mark.end() :].strip("/")
    return folder / path, ""


def _only_file(folder: Path, name: str) -> Path:
    names = sorted(entry.name for entry in os.scandir(folder) if not archives.CLUTTER.search(entry.name))
    if len(names) == 1 and (folder / names[0]).is_file():
        return folder / names[0]
    cure = f"Name a file in it: {_listed(names)}." if names else "It is empty: check the path."
    raise InputError(f"{name}: {folder.absolute()} is a folder, not a regular file. {cure}")


def _unpacked(name: str, data: bytes, inner: str, limit: int) -> bytes:
    """The bytes inside any wrappers. A zip of several files stays whole unless `inner` names one."""
    for _ in range(MAX_WRAPPERS):
        if data.startswith(archives.GZIP):
            data = archives.gunzipped(name, data, limit)
        elif archives.is_download(name, data):
            members = [*(archives.sizes if inner else archives.data_members)(name, data)]
            if len(members) != 1 and not inner:
                break
            chosen, inner = _chosen(name, members, inner) if inner else (members[0], "")
            data = archives.member(name, data, chosen, limit)
        elif inner and workbooks.is_workbook(name, data):
            sheets = workbooks.sheets(name, data, hidden=True)
            chosen, inner = _chosen(name, [*sheets], inner)
            data = workbooks.as_text(sheets[chosen]).encode()
        else:
            break
    if inner:
        raise InputError(f"{name}: '{inner}' does not exist, since what stands before it is a file. Check the path.")
    return data


def _chosen(name: str, members: list[str], path: str) -> tuple[str, str]:
    """The member at which a path starts, by its full name or else its last part, and the rest of the path."""
    wanted = f"{path}/".lower()
    for spelt in (members, [member.rpartition("/")[2] for member in members]):
        found = [(m, path[len(s) + 1 :]) for m, s in zip(members, spelt) if wanted.startswith(f"{s}/".lower())]
        if len(found) == 1:
            return found[0]
    raise InputError(f"{name}: it holds no single '{path}'. Name one of: {_listed(members)}.")


def _listed(names: list[str]) -> str:
    return ", ".join(names[:12]) + ", ..." * (len(names) > 12)
