"""Files whose bytes are in memory only while they are read, so that a study may name any number of them."""

import os
import tempfile
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache, partial

from rsa_kernels.inputs.files import Source

_HELD_BYTES = 32_000_000


class Deferred(Source):
    """`load` must give the same bytes every time."""

    load: Callable[[], bytes]

    def __init__(self, name: str, digest: str, size: int, load: Callable[[], bytes]) -> None:
        self.__dict__.update(name=name, digest=digest, size=size, load=load)

    @property
    def data(self) -> bytes:
        return _loaded(self.load)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Deferred) and (self.name, self.digest) == (other.name, other.digest)

    def __hash__(self) -> int:
        return hash((self.name, self.digest))


@lru_cache(maxsize=1)
def _loaded(load: Callable[[], bytes]) -> bytes:
    return load()


class Spool:
    """Takes files as they were read. The first few megabytes stay in memory, and the rest go to a nameless file."""

    def __init__(self) -> None:
        self._taken = 0

    def keep(self, source: Source) -> Source:
        start, self._taken = self._taken, self._taken + source.size
        if self._taken > _HELD_BYTES:
            with suppress(OSError):  # With no room on the disk, memory must do.
                if os.pwrite(self._file, source.data, start) == source.size:
                    return Deferred(source.name, source.digest, source.size, partial(self._read, start, source.size))
        return source

    @cached_property
    def _file(self) -> int:
        file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file.fileno()

    def _read(self, start: int, size: int) -> bytes:
        return os.pread(self._file, size, start)
