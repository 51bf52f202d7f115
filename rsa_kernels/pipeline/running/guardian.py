"""The process between the command and Snakemake, which ends the whole run when the command ends, however it does.

Its command line is: the command's process id, `local` or `remote`, and Snakemake's command line.
It also starts the job server, if it is told what that should load.
"""

import contextlib
import ctypes
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from typing import IO

from rsa_kernels.pipeline.running.job_client import SERVER_VARIABLE

#: Names the modules for the job server, apart by spaces.
MODULES_VARIABLE = "RSA_STUDY_JOB_MODULES"
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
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
    server = _start_server(os.environ.pop(MODULES_VARIABLE, "").split())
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
    if server:
        server.kill()
        server.wait()
    relay.join(2)
    status = process.wait()
    with contextlib.suppress(ChildProcessError):  # Only what is waited for counts in the run's time and memory.
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    return 1 if status else 0


def _start_server(modules: list[str]) -> "subprocess.Popen[bytes] | None":
    """Only on Linux: elsewhere, a process that has loaded these libraries cannot safely fork."""
    os.environ.pop(SERVER_VARIABLE, None)
    if not modules or sys.platform != "linux":
        return None
    name = f"rsa-study-{os.urandom(12).hex()}"
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"\0{name}")
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-m", "rsa_kernels.pipeline.running.job_server", str(listener.fileno()), *modules],
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, "1"),
            pass_fds=[listener.fileno()],
        )
        os.environ[SERVER_VARIABLE] = name
        return server
    return None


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
