"""The process that loads the jobs' libraries once, while Snakemake starts, and forks a copy of itself for each job.

Its command line is the number of its listening socket, and the modules to load in the order that jobs need them.
Each job is still a process of its own, so none can spoil another. `job_client.py` is the other end.
"""

import contextlib
import gc
import importlib
import marshal
import os
import runpy
import select
import signal
import socket
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from typing import NoReturn

from rsa_kernels.pipeline.running.guardian import end_with_parent
from rsa_kernels.pipeline.running.job_client import STARTED, is_own


def serve(listener: socket.socket, modules: list[str]) -> NoReturn:
    end_with_parent()
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)  # Jobs must outlive Ctrl-C long enough to tidy up.
    gc.disable()  # Nothing that is loaded here is garbage.
    while True:
        # Every job needs the first module, so none is served before it is loaded.
        with contextlib.suppress(Exception):  # The job that needs it will say what is wrong.
            importlib.import_module(modules.pop(0))
        while not modules or select.select([listener], [], [], 0)[0]:
            with listener.accept()[0] as client:
                gc.freeze()
                if is_own(client):
                    _fork(_attend, listener, client, on_interrupt)
            with contextlib.suppress(ChildProcessError):
                while os.waitpid(-1, os.WNOHANG)[0]:
                    pass


def _fork(work: Callable[..., int], *arguments: object) -> int:
    """Start a process that ends with `work`'s status, or when this one dies. Returns its id."""
    parent, child, status = os.getpid(), os.fork(), 1
    if child:
        return child
    try:
        end_with_parent()
        status = work(*arguments) if os.getppid() == parent else 1
    except SystemExit as ending:
        status = int(ending.code or 0)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(status)


def _attend(listener: socket.socket, client: socket.socket, on_interrupt: signal.Handlers) -> int:
    """Run the client's job, tell it how that ended, and kill the job if the client dies first."""

    def kill_when_abandoned() -> None:
        with contextlib.suppress(OSError):
            client.recv(1)
        os._exit(1)

    listener.close()
    size, streams = socket.recv_fds(client, 4, 3)[:2]
    words, folder, environment = marshal.loads(client.recv(int.from_bytes(size), socket.MSG_WAITALL))
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    client.sendall(STARTED)
    job = _fork(_run, words, client, on_interrupt)
    threading.Thread(target=kill_when_abandoned, daemon=True).start()
    client.sendall(str(os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])).encode())
    return 0


def _run(words: list[str], client: socket.socket, on_interrupt: signal.Handlers) -> int:
    client.close()
    signal.signal(signal.SIGINT, on_interrupt)
    sys.argv, tempfile.tempdir = words, None
    gc.set_threshold(20_000)  # At the usual 700, a tenth of a small job goes to looking for garbage.
    gc.enable()
    runpy.run_path(words[0], run_name="__main__")
    sys.stdout.flush()
    return 0


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
