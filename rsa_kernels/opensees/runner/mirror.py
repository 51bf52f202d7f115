"""A stand-in for the user's folders, in which the script runs, and a record of what it reads there and elsewhere.

The stand-in holds the whole file system under a scratch folder, so `../data` is where the script expects it. The
script's own folder is copied as far as that is cheap. All else is a link, which becomes a copy before it is changed.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import shutil
import site
import sys
from typing import Any

_COPIED_ENTRIES, _COPIED_BYTES = 2000, 50_000_000
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
#: Audit events that change a path, with the places of their paths among the arguments.
_CHANGES = {
    "os.mkdir": (0,),
    "os.remove": (0,),
    "os.rmdir": (0,),
    "os.rename": (0, 1),
    "os.link": (1,),
    "os.symlink": (1,),
    "os.chmod": (0,),
    "os.utime": (0,),
    "os.truncate": (0,),
    "sqlite3.connect": (0,),
}
_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr", "/lib", "/System", "/Library")


def fingerprint(path: str) -> str:
    """A hash of a file's bytes, or of the names in a folder if the path ends in a slash; empty if it cannot be read."""
    found = hashlib.sha256()
    try:
        if path.endswith(os.sep):
            names = sorted(name for name in os.listdir(path) if not _is_clutter(os.path.join(path, name)))
            found.update(os.fsencode("/".join(names)))
        elif not os.path.isfile(path):
            return ""
        else:
            with open(path, "rb") as file:
                for chunk in iter(lambda: file.read(1 << 20), b""):
                    found.update(chunk)
    except OSError:
        return ""
    return found.hexdigest()


def _is_clutter(path: str) -> bool:
    """Hidden names, caches, virtual environments and our own output folders."""
    name = os.path.basename(path)
    marks = (os.path.exists(os.path.join(path, mark)) for mark in ("pyvenv.cfg", ".store"))
    return name.startswith(".") or name == "__pycache__" or any(marks)


def _inside(path: str, folders: tuple[str, ...]) -> bool:
    return any(path == folder or path.startswith(folder + os.sep) for folder in folders)


class Mirror:
    def __init__(self, scratch: str, folder: str) -> None:
        self.root = os.path.join(scratch, "files")
        self._reads: dict[str, str] = {}  # by the user's own path
        self._written: set[str] = set()
        self._copies: list[str] = []
        self._busy = False
        installed = [sys.prefix, sys.base_prefix, site.getusersitepackages(), os.path.dirname(__file__)]
        caches = [os.environ.get(name) for name in ("MPLCONFIGDIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME")]
        homes = [os.path.expanduser(f"~/{name}") for name in (".cache", ".config", ".matplotlib")]
        others = (*_SYSTEM, *installed, *filter(None, caches), *homes)
        self._unwatched = (scratch, *(other for other in others if not _inside(folder, (other,))))
        os.symlink(os.sep, self.root)
        self._open_up(self.root + folder)
        self._copy_from(self.root + folder)

    def watch(self) -> None:
        sys.addaudithook(self._audit)

    def stop(self) -> None:
        self._busy = True

    def modules(self) -> list[str]:
        """The user's own Python files that have been read so far."""
        return [path for path in self._reads if path.endswith(".py")]

    def reads(self) -> dict[str, str]:
        """Stop watching, and give the fingerprint that each thing read had at the time."""
        self.stop()
        for module in list(sys.modules.values()):  # One that came from its compiled form was never opened.
            path = getattr(module, "__dict__", {}).get("__file__")
            if isinstance(path, str) and "site-packages" not in path and os.path.isfile(path):
                self._read(os.path.abspath(path))
        for path in self._copies:  # Compiled libraries read without telling Python.
            with contextlib.suppress(OSError):
                if os.stat(path).st_atime:
                    self._read(path)
        return self._reads

    def used(self, name: Any, *, writing: bool) -> None:
        """Note a path that is about to be read or written."""
        self._audit("open", (name, None, os.O_WRONLY | os.O_TRUNC if writing else os.O_RDONLY))

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if self._busy or not (event == "open" or event in _CHANGES or event.startswith(("os.", "shutil.rmtree"))):
            return
        self._busy = True
        try:
            with contextlib.suppress(OSError, TypeError, ValueError):  # The script's own call will meet it too.
                self._follow(event, arguments)
        finally:
            self._busy = False

    def _follow(self, event: str, arguments: tuple[Any, ...]) -> None:
        def path(index: int = 0) -> str:
            return os.path.abspath(os.fsdecode("." if arguments[index] is None else arguments[index]))

        if event == "open":
            flags = arguments[2]
            if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL) and not os.path.isdir(path()):
                self._read(path())
            if flags & _WRITING:
                self._change(path())
            elif path().endswith(".py"):  # So that its `__file__`, resolved, stays inside.
                self._detach(path())
        elif event in _CHANGES:
            for index in _CHANGES[event]:
                self._change(path(index))
        elif event == "os.chdir":
            self._open_up(path())
        elif event == "shutil.rmtree":
            for folder, inner, _ in os.walk(self._open_up(path())):
                for name in inner:
                    self._open_up(os.path.join(folder, name))
        elif event in ("os.listdir", "os.scandir") and "importlib" not in sys._getframe(2).f_code.co_filename:
            self._read(path(), os.sep)

    def _own_path(self, path: str) -> str | None:
        """The user's path for one that the script uses, unless it is no input of theirs."""
        own = path[len(self.root) :] if _inside(path, (self.root,)) else path
        return None if _inside(own, self._unwatched) or "__pycache__" in own or "site-packages" in own else own

    def _read(self, path: str, suffix: str = "") -> None:
        own = self._own_path(path)
        if own is not None and path not in self._written and own + suffix not in self._reads:
            # The copy is what the script sees, should the original have been edited since.
            self._reads[own + suffix] = fingerprint(own + suffix if suffix else path)

    def _change(self, path: str) -> None:
        self._detach(path)
        self._written.add(path)
        self._reads.pop(path, None)  # A file outside the stand-in that the script itself changes is no input.

    def _detach(self, path: str) -> None:
        if _inside(path, (self.root,)):
            self._open_up(os.path.dirname(path))
            if os.path.islink(path) and not os.path.isdir(path):
                self._copy(path)

    def _open_up(self, folder: str) -> str:
        """Make a folder, and those above it, real folders of links."""
        if not _inside(folder, (self.root,)):
            return os.devnull
        self._open_up(os.path.dirname(folder))
        if os.path.islink(folder) and os.path.isdir(folder):
            target = os.path.realpath(folder)
            os.unlink(folder)
            os.mkdir(folder)
            with contextlib.suppress(PermissionError):
                for name in set(os.listdir(target)) - {"__pycache__"}:
                    os.symlink(os.path.join(target, name), os.path.join(folder, name))
        elif not os.path.lexists(folder) and os.path.isdir(folder[len(self.root) :]) and folder not in self._written:
            os.symlink(folder[len(self.root) :], folder)  # Its parent may be entered, but not listed.
            self._open_up(folder)
        return folder

    def _copy(self, link: str) -> None:
        target = os.path.realpath(link)
        os.unlink(link)
        if os.path.isfile(target):
            shutil.copyfile(target, link)
            os.chmod(link, os.stat(target).st_mode | 0o600)
            os.utime(link, (0, os.stat(target).st_mtime))
            self._copies.append(link)

    def _copy_from(self, top: str) -> None:
        folders, entries, room = [top], 0, _COPIED_BYTES
        for folder in folders:
            for name in sorted(os.listdir(folder)):
                path, entries = os.path.join(folder, name), entries + 1
                if entries > _COPIED_ENTRIES:
                    return
                if _is_clutter(path) or not os.access(path, os.R_OK):
                    continue
                if os.path.isdir(path):
                    folders.append(self._open_up(path))
                elif os.path.isfile(path) and os.path.getsize(path) <= room / 4:
                    room -= os.path.getsize(path)
                    self._copy(path)
