"""The process between the command and Snakemake, which ends the whole run when the command ends, however it does.

Its command line is: the command's process id, `local` or `remote`, and Snakemake's command line.
"""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from typing import IO

#: After an interrupt: a cluster's jobs must be cancelled first.
_LOCAL_GRACE_SECONDS, _REMOTE_GRACE_SECONDS = 3, 60
_SET_PARENT_DEATH_SIGNAL, _SET_CHILD_SUBREAPER = 1, 36  # Linux's prctl


def end_with_parent() -> None:
    """Have Linux kill this process when the one that started it dies."""
    _control(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def _control(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def guard(parent: int, remote: bool, command: list[str]) -> int:
    interrupts: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _: interrupts.append(number))
    if remote or signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    _control(_SET_CHILD_SUBREAPER, 1)  # Orphans become this process's children, so that none is lost from sight.
    # Snakemake inherits the folder's lock, which is the only other open file here.
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, close_fds=False)
    relay = threading.Thread(target=_relay, args=[process.stdout], daemon=True)
    relay.start()
    while process.poll() is None and os.getppid() == parent and not interrupts:
        time.sleep(0.02)
    if process.poll() is None and (remote or interrupts):
        if remote:
            process.send_signal(signal.SIGINT)
        else:
            _signal_descendants(signal.SIGINT)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_REMOTE_GRACE_SECONDS if remote else _LOCAL_GRACE_SECONDS)
    if process.poll() != 0:
        for _ in range(100):  # One may start another just as it is killed.
            if not _signal_descendants(signal.SIGKILL):
                break
            time.sleep(0.01)
    relay.join(2)
    return 1 if process.wait() else 0


def _relay(stream: IO[bytes]) -> None:
    """Snakemake must be able to go on writing while it cancels its jobs, with nobody left to read."""
    while chunk := os.read(stream.fileno(), 1 << 16):
        with contextlib.suppress(OSError):
            while chunk:
                chunk = chunk[os.write(1, chunk) :]


def _signal_descendants(number: int) -> int:
    """Returns how many were alive."""
    import psutil

    count = 0
    for member in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if member.status() != psutil.STATUS_ZOMBIE:
                member.send_signal(number)
                count += 1
    return count


if __name__ == "__main__":
    sys.exit(guard(int(sys.argv[1]), sys.argv[2] == "remote", sys.argv[3:]))
