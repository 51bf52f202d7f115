"""Copies of the process. OpenSees has one model, and cannot put back what was removed from it."""

from __future__ import annotations

import os
import signal
import sys
import traceback
from collections.abc import Callable


class CopyFailed(Exception):
    """The copy has already printed why."""


def in_copy(work: Callable[..., object], *arguments: object) -> None:
    """Do something to a copy of the model, and wait for it."""
    child = _start(lambda: work(*arguments))
    status = os.waitpid(child, 0)[1]
    if os.WIFSIGNALED(status):
        print(f"OpenSees crashed with {signal.Signals(os.WTERMSIG(status)).name}.", file=sys.__stderr__, flush=True)
    if status:
        raise CopyFailed


class Paused:
    """A copy of the model as it is now, which does `work` if it is resumed."""

    def __init__(self, work: Callable[[], object]) -> None:
        waiting, self._wake = os.pipe()

        def wait() -> None:
            os.close(self._wake)
            if os.read(waiting, 1):
                work()

        self._child = _start(wait)
        os.close(waiting)

    def resume(self) -> None:
        os.write(self._wake, b".")
        if os.waitpid(self._child, 0)[1]:
            raise CopyFailed

    def discard(self) -> None:
        os.kill(self._child, signal.SIGKILL)
        os.waitpid(self._child, 0)
        os.close(self._wake)


def end_with_caller() -> None:
    """Kill this process group when standard input closes, as it does however the caller ends.

    A thread could not: OpenSees holds the interpreter's lock for the whole of an analysis.
    """

    def watch() -> None:
        os.close(1)
        os.close(2)
        os.read(0, 1)
        os.killpg(0, signal.SIGKILL)

    in_copy(_start, watch)  # A grandchild, so that a script that waits for its children does not wait for it.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)


def _start(work: Callable[[], object]) -> int:
    child = os.fork()
    if child:
        return child
    try:
        work()
        os._exit(0)
    except CopyFailed:
        pass
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
    finally:
        os._exit(1)
