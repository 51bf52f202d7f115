"""An axis of files holds one of them in memory at a time."""

import tracemalloc

import numpy as np
import pytest
from support import computed, spectrum

from rsa_kernels.errors import RunError
from rsa_kernels.inputs import deferred
from rsa_kernels.inputs.files import Source
from rsa_kernels.pipeline.jobs.task import snapshots
from rsa_kernels.pipeline.reading.study_file import load_study_file
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.plan import make_plan, save_plan


@pytest.fixture
def study(folder, monkeypatch):
    monkeypatch.setattr(deferred, "_HELD_BYTES", 0)
    for index in range(1, 4):
        (folder / f"s{index}.csv").write_text(f"period [s],Sa [m/s^2]\n0,{index}\n3,{index}\n")
    return spectrum(file="s*.csv") | {"motion": {"type": "spectrum_table"}}


def test_files_that_left_memory_give_their_own_results(study):
    np.testing.assert_allclose(computed(study).psa, [1, 2, 3])


def test_the_store_gets_the_bytes_that_were_checked_and_a_job_notices_damage(study, folder):
    study_file, store = load_study_file({"studies": {"s": study}}), Store.of("out")
    before = (folder / "s2.csv").read_bytes()
    (folder / "s2.csv").write_text("edited since")
    save_plan(make_plan(study_file, store), store)
    digest = study_file.studies[0].files["s2.csv"].digest
    assert store.snapshot(digest).read_bytes() == before
    store.snapshot(digest).write_bytes(before.replace(b"2", b"4"))
    with pytest.raises(RunError, match="damaged"):
        snapshots(store)(f"sha256:{digest}", 100).text()


def test_memory_does_not_grow_with_the_number_of_files(monkeypatch):
    monkeypatch.setattr(deferred, "_HELD_BYTES", 1_000_000)
    spool = deferred.Spool()
    tracemalloc.start()
    kept = [spool.keep(Source(str(index), bytes([index]) * 500_000)) for index in range(40)]
    assert all(own.data == bytes([index]) * 500_000 for index, own in enumerate(kept))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3_000_000
