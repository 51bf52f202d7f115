"""What a run does to an output folder that already holds something: the user's files, or earlier results."""

import json
import shutil
from pathlib import Path

import pytest
from support import EC8, ROOT, command, run, spectrum, stamps, update, write

import rsa_kernels
from rsa_kernels.pipeline.store import folder as store_folder
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.pipeline.store.inventory import take_stock

STUDY = spectrum(period=[0.3, 1])
STRONGER = STUDY | {"motion": EC8 | {"pga": 6}}
RESULTS = {
    "report.html",
    "a/data.nc",
    "a/findings.json",
    "a/tables/psa.csv",
    *(f"a/figures/{name}.{suffix}" for name in ("inputs", "psa", "summary") for suffix in ("png", "svg")),
}


def test_the_users_files_folders_and_links_are_kept_beside_the_results(folder):
    mine = ["report.html", "report.kept.html", "a/tables", "a/data.nc/notes.txt", "a/figures/mine.png", "../linked.png"]
    for path in (folder / "results" / name for name in mine):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    (folder / "results/a/figures/psa.png").symlink_to(folder / "linked.png")
    done = command("run", write({"a": STUDY}))
    assert done.returncode == 0, done.stderr
    moved = ["report.kept-2.html", "a/tables.kept", "a/data.kept.nc/notes.txt", "a/figures/psa.kept.png"]
    assert stamps().keys() == RESULTS | {*moved, "report.kept.html", "a/figures/mine.png"}
    assert all((folder / "results" / name).read_text() == "mine" for name in stamps().keys() - RESULTS)
    assert done.stderr.count("It is kept as") == 4


@pytest.mark.parametrize("with_store", [True, False])
def test_in_a_copied_folder_only_edited_results_are_kept(finished, with_store):
    shutil.copytree("results", "copy", copy_function=shutil.copy)  # with new dates
    shutil.rmtree("results")
    shutil.move("copy", "results")
    if not with_store:
        shutil.rmtree("results/.store")
    edits = {"a/tables/psa.csv": (b"4.5", b"4.6"), "report.html": (b"Findings", b"FINDINGS")}
    for name, change in edits.items():
        (path := Path("results", name)).write_bytes(path.read_bytes().replace(*change))
    run(write({"a": STRONGER}))
    assert stamps().keys() == RESULTS | {"a/tables/psa.kept.csv", "report.kept.html"}
    assert "4.6" in Path("results/a/tables/psa.kept.csv").read_text()


def test_the_first_releases_results_are_recomputed_and_leave_no_litter(folder):
    shutil.copytree(ROOT / "tests/data/first_release", "results")
    assert run(write({"a": STUDY}))["a"]["computed"] == 2
    assert stamps().keys() == RESULTS


def test_a_store_without_checksums_still_knows_its_files(finished):
    for name in RESULTS:
        Path("results", name).touch()
    for path in Path("results/.store/published").iterdir():
        path.write_text(json.dumps({key: own for key, own in json.loads(path.read_text()).items() if key != "sums"}))
    take_stock(store := Store.of("results"), ["a"], None)
    for product in (("a", "data"), ("a", "tables"), ("a", "figures"), ("report", "report")):
        store.withdraw(*product)
    assert not stamps()


def test_points_stored_by_other_code_are_not_reused(folder, monkeypatch):
    shutil.copytree(ROOT / "rsa_kernels", "package", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(store_folder, "_PACKAGE", folder / "package")
    try:
        for layer in ("inputs", "structures", "dynamics", "motion", "methods", "studies", "pipeline"):
            with open(f"package/{layer}/__init__.py", "a") as file:
                file.write("CORRECTED = True\n")
            store_folder.source_digest.cache_clear()
            assert [update(STUDY, "results")[1].missing for _ in range(2)] == [2, 0], layer
    finally:
        store_folder.source_digest.cache_clear()


def test_a_run_that_ends_after_the_dataset_leaves_nothing_old_to_pass_for_new(finished):
    command("run", write({"a": STRONGER}), "--", "--until", "collect_study")
    assert rsa_kernels.open_results()["a"].psa.values == pytest.approx([18, 9])
    assert stamps().keys() == {"a/data.nc", "report.html", "UNFINISHED.txt"}
    run()
    assert stamps().keys() == RESULTS


def test_a_renamed_study_keeps_its_data_and_is_told_apart(finished):
    assert "no longer in the study file" in command("run", write({"b": STUDY})).stderr
    with pytest.warns(UserWarning, match="no longer in its study file"):
        found = rsa_kernels.open_results()
    assert found["a"].equals(found["b"])
    assert ["removed" in own.attrs for own in found.values()] == [True, False]
    assert list(rsa_kernels.open_results(removed=False)) == ["b"]

    def current_after(file, *names):
        Path(file).touch()
        take_stock(Store.of("results"), list(names), Path(file))
        return list(rsa_kernels.open_results(removed=False))

    assert current_after("other.yaml", "a") == ["a", "b"]
    assert current_after("study.yaml", "b") == ["a", "b"]
    Path("other.yaml").unlink()
    assert current_after("study.yaml", "b") == ["b"]
