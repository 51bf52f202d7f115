"""Scripts as people write them."""

import io
import os
import sys
import textwrap
import time
from pathlib import Path

import psutil
import pytest

from rsa_kernels.errors import InputError, RunError
from rsa_kernels.opensees.process import Script, run_script
from rsa_kernels.studies.settings.opensees import OpenSees

OPS = "import openseespy.opensees as ops\n"
#: A mass on a spring, whose stiffness the script before it sets as `k`.
SPRING = """
ops.wipe()
ops.model("basic", "-ndm", 1, "-ndf", 1)
ops.node(1, 0.0)
ops.node(2, 0.0, "-mass", 1.0)
ops.fix(1, 1)
ops.uniaxialMaterial("Elastic", 1, k)
ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
"""
SHAKING = """
ops.timeSeries("Sine", 1, 0.0, 10.0, 1.0)
ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
ops.analysis("Transient")
ops.analyze(10**9, 0.01)
"""
BUILD = OPS + "def build(k=1.0):" + textwrap.indent(SPRING, "    ")


@pytest.fixture
def take(need, folder):
    need("openseespy.opensees")
    (folder / "work").mkdir()

    def run(text, function=None, log=None, **options):
        Path("work/model.py").write_text(text)
        return run_script(Script(Path("work/model.py").absolute(), function, **options), [], log=log)

    return run


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "text",
    [
        "from openseespy.opensees import *\nk = 7.0" + SPRING.replace("ops.", "") + "exit()",
        "import opensees as ops\nk = 7.0" + SPRING + "ops.wipe()",
        OPS + "for k in (3.0, 7.0):" + textwrap.indent(SPRING, "    ") + "ops.wipe()\nops.wipe()",
        BUILD + "if __name__ == '__main__':\n    build(7.0)\n    try: ops.eigen(1)\n    except: pass\n    build(3.0)",
        OPS + "k = 7.0" + SPRING + SHAKING,
        OPS
        + "import opsvis, vfo.vfo as v\nk = 7.0"
        + SPRING
        + "a, b = opsvis.plot_model()\nv.show()\ninput(f'{a:.2f}')",
        OPS + "import matplotlib\nmatplotlib.use('TkAgg')\nassert matplotlib.get_backend() == 'Agg'\nk = 7.0" + SPRING,
    ],
    ids=["star", "bare name", "last of several", "first eigen", "earthquake", "absent plots", "window"],
)
def test_the_model_is_found(take, text):
    assert take(text).stiffness[1, 1] == 7


@pytest.mark.parametrize(
    "after", ["", "build()\nops.eigen(1)" + SHAKING, "k = 2.0" + SPRING + "ops.eigen('-fullGenLapack', 1)"]
)
def test_the_function_builds_the_model_whatever_the_top_level_does(take, after):
    assert take(BUILD + after, "build", parameters={"k": 7}).stiffness[1, 1] == 7


def test_it_reads_beside_itself_and_writes_nothing_there(take, folder):
    files = {
        "work/parts/__init__.py": "from pathlib import Path\nHERE = Path(__file__).resolve().parent",
        "work/parts/a.txt": "1",
        "work/b.txt": "2",
        "shared/c.txt": "4",
        "shared/notes.txt": "mine",
        "work/record.dat": "0 1 0",
        "work/old.out": "mine",
        "work/out/old.txt": "mine",
        "work/unread.txt": "",
        "work/cases/one.txt": "",
    }
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    script = """
import glob, os, shutil
from parts import HERE
os.chdir(os.path.dirname(os.path.abspath(__file__)))
k = float((HERE / "a.txt").read_text()) + float(open("b.txt").read()) + float(open("../shared/c.txt").read())
assert len(glob.glob("cases/*.txt")) == 1
try: open("optional.txt")
except OSError: pass
shutil.rmtree("out")
os.makedirs("out")
(HERE / "new.txt").write_text("theirs")
open("../shared/notes.txt", "a").write("theirs")
"""
    tail = """
ops.timeSeries("Path", 1, "-dt", 0.1, "-filePath", "record.dat")
for name in ("old.out", "out/new.out", "../shared/new.out"):
    ops.recorder("Node", "-file", name, "-closeOnWrite", "-node", 2, "-dof", 1, "disp")
ops.record()
assert open("old.out").read() != "mine"
"""
    Path("work/model.py").write_text(text := OPS + script + SPRING + tail)
    before = contents(folder)
    found = take(text)
    assert found.stiffness[1, 1] == 7 and contents(folder) == before
    reads = {os.path.relpath(path, folder.resolve()) for path in found.reads}
    assert {*list(files)[:4], "work/record.dat", "work/model.py", "work/cases", "work/optional.txt"} <= reads
    assert not reads & {"work/unread.txt", "work/old.out", "shared/notes.txt", "work"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OPS + "print('so far')\n1 / 0", r'work/model.py", line 3(.|\n)*ZeroDivisionError(.|\n)*so far'),
        (OPS + "ops.model('basic', '-ndm', 2)\nops.element('nonsense', 1)", "element type nonsense is unknown"),
        (OPS + "import sys; sys.exit('no good')", "no good"),
        (OPS + "import os; os.abort()", "ended by the signal"),
        (BUILD, "name that as `function`"),
        ("def (", "SyntaxError"),
        ("import not_there", "lacks"),
        ("while True: print('x' * 10**5)", "printed over"),
    ],
)
def test_a_failure_is_explained_in_the_scripts_own_terms(take, text, words):
    with pytest.raises(RunError, match=words) as caught:
        take(text, log=(log := io.StringIO()))
    assert "runner" not in str(caught.value) and len(log.getvalue()) < 300_000


def test_a_script_that_hangs_is_stopped_with_all_that_it_started(take, folder):
    script = "import subprocess, time\nchild = subprocess.Popen(['sleep', '99'])\n"
    script += f"open({str(folder / 'id')!r}, 'w').write(str(child.pid))\ntime.sleep(99)"
    with pytest.raises(RunError, match="still running after 2 s"):
        take(script, timeout=2)
    child, deadline = int(Path("id").read_text()), time.monotonic() + 10
    while psutil.pid_exists(child) and psutil.Process(child).status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline


def test_an_interpreter_needs_opensees_and_nothing_else(take, folder, need):
    bare = folder / "python"
    bare.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "$@"\n')
    bare.chmod(0o755)
    with pytest.raises(RunError, match=r"pip install openseespy.*libblas3 liblapack3"):
        take(BUILD, "build", python=str(bare))
    for package in Path(need("openseespy").__file__).parents[1].glob("openseespy*"):
        (folder / "work" / package.name).symlink_to(package)
    assert take(BUILD + "import sys\nassert 'numpy' not in sys.modules", "build", python=str(bare)).mass[1, 1] == 1


def test_a_mechanism_is_named_by_its_node(take):
    take(BUILD.replace("ops.fix(1, 1)", "pass"), "build")
    settings = {
        "type": "opensees",
        "script": "work/model.py",
        "function": "build",
        "length_unit": "m",
        "force_unit": "N",
    }
    with pytest.raises(InputError, match=r"mechanism at node [12], degree of freedom 1"):
        OpenSees.model_validate(settings).reduced()
