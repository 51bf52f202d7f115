"""An installation and a home folder that cannot be written."""

import os
import subprocess
import sys

from support import COMMAND, ROOT, spectrum, write

import rsa_kernels

SPECTRUM = """
import numpy as np
from rsa_kernels.dynamics._recurrence import advance
advance(np.zeros((8, 8)), np.zeros((3, 8)), np.zeros(5), np.zeros((0, 8)))
"""


def test_the_command_and_the_library_work_where_only_the_output_can_be_written(folder, private_mounts):
    (folder / "record.csv").write_text("time [s],acc [m/s2]\n0,0\n0.01,1\n0.02,0\n0.03,0.5\n")
    write({"a": spectrum(period=[0.2]) | {"motion": {"type": "record", "file": "record.csv"}}})
    (folder / "home").mkdir()
    script = """
        mount --bind -o ro "$0" "$0"
        mount --bind -o ro home home
        "$1" run study.yaml
        "$2" -c "$3"
    """
    words = [*private_mounts, "sh", "-ec", script, ROOT / "rsa_kernels", COMMAND, sys.executable, SPECTRUM]
    done = subprocess.run(words, env=at_home(folder / "home"), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert rsa_kernels.open_results()["a"].psa.item() > 0
    assert list(folder.glob("results/.store/cache/kernels-*/*/*.nbi"))
    assert list(folder.glob("results/.store/cache/matplotlib/fontlist*"))


def test_compiled_kernels_go_to_the_users_cache(folder):
    subprocess.run([sys.executable, "-c", SPECTRUM], env=at_home(folder), check=True)
    assert list(folder.glob("**/rsa-study/kernels-*/*/*.nbi"))


def at_home(home):
    names = ("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "RSA_STUDY_CACHE", "XDG_CACHE_HOME")
    return {name: value for name, value in os.environ.items() if name not in names} | {"HOME": str(home)}
