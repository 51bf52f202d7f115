import shutil

import pytest
from support import run, spectrum, write


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    place = tmp_path_factory.mktemp("first_run")
    write({"a": spectrum(period=[0.3, 1])}, place / "study.yaml")
    run(cwd=place)
    return place


@pytest.fixture
def finished(folder, first_run):
    """A working directory with study.yaml, whose study `a` of two points has run."""
    shutil.copytree(first_run, folder, dirs_exist_ok=True)
    return folder
