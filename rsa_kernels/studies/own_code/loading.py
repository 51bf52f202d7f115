"""Loading a user's script, and noting every file of theirs that it reads."""

import contextlib
import hashlib
import os
import site
import sys
import traceback
from collections.abc import Callable, Iterator
from functools import cache
from importlib import machinery
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from rsa_kernels.errors import RunError
from rsa_kernels.inputs.files import Source

#: The digest of each file, or None if it was missing, by its path from the script's folder.
Reads = dict[str, str | None]
_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr/lib", "/usr/share", "/run", "/var/cache", "~/.cache", "~/.config")
_PACKAGE = Path(__file__).parents[2]


def digest_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def changed_files(reads: Reads, script: Path, digest: Callable[[Path], str | None] = digest_of) -> list[str]:
    return [name for name, then in reads.items() if digest(script.parent / name) != then]


class Script:
    """A script that has been run as a module, from the bytes that planning read."""

    def __init__(self, source: Source, path: Path) -> None:
        self.reads: Reads = {}
        self._path, self._watching = path, False
        self._skipped = {str(path)}
        self._module = ModuleType(path.stem)
        self._module.__file__ = str(path)
        sys.addaudithook(self._note)
        _import_from_source()
        sys.modules.setdefault(path.stem, self._module)  # Dataclasses and pickle look for it there.
        try:
            with self.running():
                exec(compile(source.text(), str(path), "exec", dont_inherit=True), vars(self._module))
        except (Exception, SystemExit) as error:
            cure = "\nPut what it does by itself under `if __name__ == '__main__':`." * isinstance(error, SystemExit)
            raise RunError(f"{path.name} could not be loaded.\n{own_traceback(error)}{cure}") from None

    def function(self, name: str) -> Callable[..., Any]:
        if not callable(found := getattr(self._module, name, None)):
            raise RunError(f"{self._path.name} has no function '{name}'. Define it at the top level.")
        return found

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """As if started in its own folder."""
        sys.path.insert(0, str(self._path.parent))
        try:
            with contextlib.chdir(self._path.parent):
                self._watching = True
                yield
        finally:
            self._watching = False
            with contextlib.suppress(ValueError):
                sys.path.remove(str(self._path.parent))

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or not self._watching or isinstance(arguments[0], int):
            return
        if (path := os.path.abspath(os.fsdecode(arguments[0]))) in self._skipped:
            return
        self._skipped.add(path)  # A file that the script wrote first is no input when it reads it back.
        if not arguments[2] & (os.O_WRONLY | os.O_CREAT | os.O_TRUNC) and is_the_users(path):
            name = os.path.relpath(path, self._path.parent)
            if os.path.isfile(path) or not os.path.exists(path):
                self.reads[name] = digest_of(Path(path))


@cache
def loaded(source: Source, path: Path) -> Script:
    return Script(source, path)


def is_the_users(path: str) -> bool:
    """Whether a file is neither a library's nor the system's."""
    return not path.startswith(_foreign_folders()) and not {"site-packages", "__pycache__"} & set(Path(path).parts)


def own_traceback(error: BaseException) -> str:
    """From the user's first frame on."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith(str(_PACKAGE)):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames, limit=-30)).strip()[-4000:]


@cache
def _foreign_folders() -> tuple[str, ...]:
    caches = filter(None, map(os.environ.get, ("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "XDG_CACHE_HOME")))
    folders = (*_SYSTEM, *caches, *site.getsitepackages(), os.path.dirname(os.__file__), str(_PACKAGE))
    return tuple(os.path.join(os.path.expanduser(folder), "") for folder in folders)


class _FromSource(machinery.SourceFileLoader):
    """Python trusts compiled copies by size and whole seconds, and would write them into the user's folder."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


@cache
def _import_from_source() -> None:
    def finder(folder: str) -> machinery.FileFinder:
        if not os.path.isdir(folder) or not is_the_users(os.path.join(os.path.abspath(folder), "")):
            raise ImportError(folder)
        extensions = (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES)
        return machinery.FileFinder(folder, extensions, (_FromSource, machinery.SOURCE_SUFFIXES))

    sys.path_hooks.insert(0, finder)
    sys.path_importer_cache.clear()
