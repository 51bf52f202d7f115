"""Zipped and gzipped downloads. Sizes are checked before anything is unpacked."""

import gzip
import io
import re
import zipfile
import zlib

from rsa_kernels.errors import InputError

MAX_MEMBERS = 2000
ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
#: What systems and agencies add beside the data.
CLUTTER = re.compile(
    r"(?:^|/)(?:__MACOSX/|\.|~\$|thumbs\.db|desktop\.ini|read_?me|licen[cs]e)|\.(?:pdf|png|jpg)$", re.I
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def sizes(name: str, data: bytes) -> dict[str, int]:
    """The unpacked size of each file in a zip."""
    if data.count(b"PK\x01\x02") > MAX_MEMBERS:
        raise InputError(f"{name}: it holds more than the limit of {MAX_MEMBERS:,} files. Unpack the one to use.")
    try:
        return {m.filename: m.file_size for m in zipfile.ZipFile(io.BytesIO(data)).infolist() if not m.is_dir()}
    except _DAMAGE as error:
        raise _damaged(name, error) from None


def is_download(name: str, data: bytes) -> bool:
    """Whether this is a zip of files, as opposed to a workbook or NumPy's arrays, which are zips too."""
    if not data.startswith(ZIP):
        return False
    members = sizes(name, data)
    return not ({"[Content_Types].xml", "mimetype"} & members.keys() or all(m.endswith(".npy") for m in members))


def data_members(name: str, data: bytes) -> dict[str, int]:
    members = sizes(name, data)
    return {member: size for member, size in members.items() if not CLUTTER.search(member)} or members


def member(name: str, data: bytes, chosen: str, limit: int) -> bytes:
    check_size(name, size := sizes(name, data)[chosen], limit)
    try:
        with zipfile.ZipFile(io.BytesIO(data)).open(chosen) as file:
            return file.read(size + 1)
    except _DAMAGE as error:
        raise _damaged(name, error) from None


def gunzipped(name: str, data: bytes, limit: int) -> bytes:
    try:
        # The size that a gzip file states is modulo 4 GB and is only its last part's, so count instead.
        with gzip.open(io.BytesIO(data)) as file:
            size = 0
            while chunk := file.read(1 << 22):
                check_size(name, size := size + len(chunk), limit)
            file.seek(0)
            return file.read(size)
    except InputError:
        raise
    except _DAMAGE as error:
        raise _damaged(name, error) from None


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{name}: it unpacks to more than the limit of {limit / 1e6:,.0f} MB. "
            "Cut it to the part that the study needs."
        )


def _damaged(name: str, error: Exception) -> InputError:
    cause = "it needs a password" if "encrypted" in str(error) else f"it is truncated or damaged ({error})"
    return InputError(f"{name}: it cannot be unpacked: {cause}. Fetch it again, or unpack it yourself.")
