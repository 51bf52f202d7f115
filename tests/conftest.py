import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support import RECORDS, ROOT

# Every run would otherwise compile the kernels and list the fonts again, inside its own output folder.
os.environ.setdefault("NUMBA_CACHE_DIR", str(ROOT / ".cache" / "numba"))
os.environ.setdefault("MPLCONFIGDIR", str(ROOT / ".cache" / "matplotlib"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The tests run side by side.

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def unavailable(reason):
    """CI installs everything, so there a missing piece is a failure."""
    (pytest.fail if os.environ.get("RSA_STUDY_NO_SKIPS") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def records():
    if not RECORDS.is_dir():
        unavailable("the real records in ../shared/records are not here")
    return RECORDS


@pytest.fixture(scope="session")
def need():
    """Imports an optional module."""

    def imported(name):
        try:
            return __import__(name, fromlist=["_"])
        except (ImportError, RuntimeError):  # OpenSeesPy raises the latter if it finds no BLAS.
            return unavailable(f"{name} is not available: it comes with the extra `dev`")

    return imported


@pytest.fixture(scope="session")
def peers(need):
    need("openseespy.opensees")
    return need("peers")


@pytest.fixture(scope="session")
def program():
    """Finds an optional program."""
    return lambda name: shutil.which(name) or unavailable(f"{name} is not installed")


@pytest.fixture
def folder(monkeypatch):
    """An empty working directory."""
    with tempfile.TemporaryDirectory() as name:
        monkeypatch.chdir(name)
        yield Path(name)


@pytest.fixture(scope="session")
def private_mounts(program):
    """The start of a command that may mount a small disk which only it sees."""
    words = [program("unshare"), "--map-root-user", "--mount"]
    if subprocess.run([*words, "true"], capture_output=True).returncode:
        unavailable("this system does not let users make mount namespaces")
    return words
