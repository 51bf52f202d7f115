"""What Snakemake starts for a job: it has the job server run the script that follows, and ends as the job does.

Where no server answers, it becomes the job itself. It is run by path and without `site`, to start in milliseconds.
"""

import marshal
import os
import signal
import socket
import sys

#: Holds the name of the server's socket, which is in Linux's abstract namespace and so leaves no file behind.
SERVER_VARIABLE = "RSA_STUDY_JOB_SERVER"
STARTED = b"+"


def is_own(connection: socket.socket) -> bool:
    """Whether the other end belongs to this user: an abstract socket has no rights of its own."""
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)  # process, user and group
    return int.from_bytes(credentials[4:8], sys.byteorder) == os.geteuid()


def _handed_over(server: socket.socket, words: list[str]) -> bool:
    request = marshal.dumps((words, os.getcwd(), dict(os.environ)))
    try:
        server.connect(f"\0{os.environ[SERVER_VARIABLE]}")
        if not is_own(server):
            return False
        socket.send_fds(server, [len(request).to_bytes(4)], [0, 1, 2])
        server.sendall(request)
        return server.recv(1) == STARTED
    except OSError:
        return False


def main(words: list[str]) -> int:
    server = socket.socket(socket.AF_UNIX)
    # The server's BLAS has one thread, and `--set-threads` may give a job more.
    if os.environ.get("OMP_NUM_THREADS") != "1" or not _handed_over(server, words):
        os.execv(sys.executable, [sys.executable, *words])
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # It reaches the job too, which decides how this ends.
    status = int(server.recv(16) or -signal.SIGKILL)
    if status < 0:
        os.kill(os.getpid(), -status)
    return status if status >= 0 else 128 - status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
