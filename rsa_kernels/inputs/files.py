"""The one place where users' files are read and decoded."""

import codecs
import hashlib
import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from rsa_kernels.errors import InputError

MAX_FILE_BYTES = 100_000_000
MAX_MATRIX_BYTES = 1_000_000_000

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

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f':{line}' if line else ''}: {message}")

    def text(self, *, strict: bool = False) -> str:
        """The decoded text, with every kind of line end made a newline.

        Bytes that are not Unicode are read as Windows-1252, which is right for all digits and units.
        Where the letters matter too, `strict` refuses them instead.
        """
        if self.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
            raise self.error("this is a workbook or an archive. Unpack it, or save it as CSV or text.")
        try:
            text = self.data.decode(self._encoding())
        except UnicodeDecodeError as error:
            if strict or self._encoding() != "utf-8":
                line = self.data.count(b"\n", 0, error.start) + 1
                raise self.error("the encoding is damaged or is not Unicode. Save as UTF-8.", line) from None
            text = self.data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a\x00"))

    def _encoding(self) -> str:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        head = self.data[:200]
        for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
            if head[start::2].count(0) > 0.45 * len(head) and 0 not in head[1 - start :: 2]:
                return encoding
        return "utf-8"


def read_source(path: str | os.PathLike[str], name: str = "", limit: int = MAX_FILE_BYTES) -> Source:
    """Read a file whole. `name` is what messages call it."""
    name, file = name or str(path), Path(path)
    try:
        if not file.is_file():
            cause = "is not a regular file" if file.exists() else "does not exist"
            raise InputError(f"{name}: {file.absolute()} {cause}. Check the path.")
        if (size := file.stat().st_size) > limit:
            raise InputError(
                f"{name}: its size of {size / 1e6:,.0f} MB is past the limit of {limit / 1e6:,.0f} MB. "
                "Cut it to the part that the study needs."
            )
        return Source(name, file.read_bytes())
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check its path and rights.") from None
