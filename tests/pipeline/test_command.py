import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import BUILDING, CLOUGH_PENZIEN, EC8, command, computed, corner, example, spectrum, write

import rsa_kernels
from rsa_kernels import motion
from rsa_kernels.pipeline.reading.document import read_document
from rsa_kernels.pipeline.starters import examples, files_to_supply, write_starters
from rsa_kernels.studies.registry import KINDS


def test_bad_input_exits_with_two_and_runs_nothing(folder):
    write({"good": spectrum(period=[1]), "bad": spectrum(damping=[5]), "worse": {"kind": "cv"}})
    done = command("run", "study.yaml", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert [line.split(": ")[1] for line in done.stderr.splitlines()] == [
        "studies.bad.grid.damping.1",
        "studies.worse.kind",
    ]
    assert [path.name for path in folder.iterdir()] == ["study.yaml"]
    assert command("run", "missing.yaml").returncode == command("run", "--cores", "0").returncode == 2


def test_a_profile_and_arguments_reach_snakemake(folder):
    write({"a": spectrum(period=[1])})
    refused = command("run", "study.yaml", "--", "--bogus")
    assert (refused.returncode, "unrecognized arguments: --bogus" in refused.stderr) == (2, True)
    (folder / "mine").mkdir()
    (folder / "mine/config.yaml").write_text("printshellcmds: true\n")
    assert command("run", "study.yaml", "--profile", "mine").returncode == 0
    assert "compute_block.py" in (folder / "results/.store/logs/snakemake.log").read_text()


def test_check_estimates_ten_million_points_and_writes_nothing(folder):
    grid = {
        "eccentricity": {"from": 0, "to": 0.4, "count": 5000},
        "frequency_ratio": {"from": 0.6, "to": 2, "count": 2000},
    }
    write({"large": {"kind": "icqc", "structure": BUILDING, "motion": EC8, "grid": grid}})
    printed = command("check", "study.yaml").stdout
    assert "large: 10,000,000 points, 0 stored, 10,000,000 to compute" in printed
    assert "Estimated time" in printed
    assert "GB" in printed
    assert not (folder / "results").exists()


def test_a_setting_without_effect_is_pointed_out(folder):
    write({"a": {"kind": "icqc", "structure": BUILDING | {"torsional_dashpot_ratio": 2}, "motion": EC8}})
    assert "`torsional_dashpot_ratio` has no effect under modal damping" in command("check", "study.yaml").stderr


def test_init_writes_a_study_for_each_kind_and_overwrites_nothing(folder):
    assert command("init", "new").returncode == 0
    assert {f"{kind}.yaml" for kind in KINDS} | {"study.yaml", "seven_storeys.csv"} <= {
        p.name for p in (folder / "new").iterdir()
    }
    assert command("check", "new/agarwal_gupta.yaml").returncode == 0
    (folder / "new/study.yaml").write_text("mine")
    assert command("init", "new", "--example", "cov").returncode == 2
    assert (folder / "new/study.yaml").read_text() == "mine"
    assert "Did you mean 'ductility'" in command("init", "other", "--example", "ductile").stderr


@pytest.mark.parametrize("name", sorted(examples().keys() - {"default"}))
def test_each_example_computes_a_corner_of_its_grid_as_written(name, folder, request):
    write_starters(folder, name)
    if name == "opensees":
        request.getfixturevalue("need")("openseespy.opensees")
    for path in files_to_supply(folder / "study.yaml"):
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).symlink_to(request.getfixturevalue("records").parent / path)
    for study in read_document("study.yaml").data["studies"].values():
        assert (computed(corner(study)).status == 0).all()


def test_init_names_the_record_that_an_example_leaves_to_its_user(folder):
    assert "Supply new/records/elcentro_chopra.csv: the book's" in command("init", "new", "--example", "chopra").stderr


def test_inspect_says_what_a_file_states_and_what_it_does_not(folder):
    (folder / "record.txt").write_text("0 0.1\n0.02 -0.3\n0.04 0.2\n")
    assert "unit: not stated" in command("inspect", "record.txt").stdout
    printed = command("inspect", "record.txt", "--unit", "g").stdout
    assert all(
        words in printed for words in ("plain text", "components: 1", "step: 0.02 s", "(0.3 g)", "duration: 0.04 s")
    )
    (folder / "record.txt").write_text("time,velocity [m/s]\n0,0.1\n0.02,-0.3\n0.04,0.2\n")
    assert command("inspect", "record.txt").returncode == 2


def test_simulated_motions_are_written_as_records(folder):
    bridge = {"type": "bridge", "separation": 50, "period": 1, "mass_per_length": 1e4}
    waves = {
        "kind": "multi_support",
        "structure": bridge,
        "motion": CLOUGH_PENZIEN,
        "coherency": {"type": "fully_coherent"},
        "wave_speed": 500,
    }
    suite = spectrum() | {"motion": {"type": "simulated", "target": CLOUGH_PENZIEN, "sample": 2}}
    write({"suite": suite, "waves": waves, "line": example("berrah", 3), "pair": example("ductility")})
    assert command("simulate", "study.yaml", "--samples", "2").returncode == 0
    assert_allclose(
        computed(suite, motion={"type": "record", "file": "motions/suite/sample_002.csv"}).psa,
        computed(suite).psa,
        1e-7,
    )
    first, second = (motion.read_record("motions/waves/sample_001.csv", n).acceleration for n in (1, 2))
    assert_allclose(second[510:2000], first[500:1990], atol=1e-4 * np.abs(first).max())
    assert motion.read_record("motions/line/sample_002.csv", 3).name == "support 3 acceleration"
    assert motion.read_record("motions/pair/sample_002.csv", 2).name == "y acceleration"
    assert command("simulate", "study.yaml").returncode == 2


def test_python_runs_a_mapping_and_opens_the_results(folder):
    found = rsa_kernels.run_study({"studies": {"a": spectrum(period=np.array([0.3, 1]))}}, "out", cores=1)
    assert_allclose(found["a"].psa, [9, 4.5])
    assert rsa_kernels.open_results("out")["a"].identical(found["a"])
    with pytest.raises(rsa_kernels.InputError, match="no results"):
        rsa_kernels.open_results("elsewhere")
