"""A job that the server forks must look, to Snakemake, like a process that it started itself."""

import os
import signal
import socket
import subprocess
import sys
from importlib.util import find_spec
from types import SimpleNamespace

import psutil
import pytest

from rsa_kernels.pipeline.running import job_client, job_server, supervision

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the job server")


@pytest.fixture(scope="module")
def server():
    name = f"rsa-study-test-{os.urandom(8).hex()}"
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"\0{name}")
        listener.listen()
        words = [sys.executable, "-m", job_server.__name__, str(listener.fileno()), "colorsys", "no_such_module"]
        process = subprocess.Popen(words, pass_fds=[listener.fileno()])
    yield name
    process.kill()
    process.wait()


def job(server, folder, source, threads="1"):
    (folder / "job.py").write_text(f"import os, sys, time\n{source}")
    environment = os.environ | {job_client.SERVER_VARIABLE: server, "OMP_NUM_THREADS": threads, "WORD": "é $x"}
    words = [sys.executable, "-SP", job_client.__file__, "job.py", "a b"]
    return subprocess.Popen(words, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)


def ending(process):
    return process.communicate(timeout=60)[0].strip(), process.returncode


def test_a_job_has_its_clients_words_folder_environment_and_status(server, folder):
    source = "print('colorsys' in sys.modules, sys.argv, os.listdir(), os.environ['WORD'], flush=True); sys.exit(3)"
    assert ending(job(server, folder, source)) == ("True ['job.py', 'a b'] ['job.py'] é $x", 3)


def test_a_job_that_is_killed_or_changes_a_module_leaves_the_next_alone(server, folder):
    assert ending(job(server, folder, "import colorsys; del colorsys.ONE_THIRD; os.kill(os.getpid(), 9)"))[1] == -9
    assert ending(job(server, folder, "print(sys.modules['colorsys'].ONE_THIRD == 1 / 3)")) == ("True", 0)


def test_a_job_ends_with_its_client(server, folder):
    client = job(server, folder, "print(os.getpid(), flush=True); time.sleep(60)")
    forked = psutil.Process(int(client.stdout.readline()))
    assert forked.pid != client.pid
    client.kill()
    assert ending(client) == ("", -signal.SIGKILL)  # Its output closes only when the job has ended too.


def test_without_a_server_or_with_more_threads_the_client_is_the_job(server, folder):
    for name, threads in ((f"{server}-gone", "1"), (server, "2")):
        client = job(name, folder, "print(os.getpid())", threads)
        assert ending(client) == (str(client.pid), 0)


def test_every_module_that_the_server_is_told_to_load_exists():
    names = supervision._modules(SimpleNamespace(studies=[SimpleNamespace(stale=["data"])]))
    assert names
    assert [name for name in names if not find_spec(name)] == []
