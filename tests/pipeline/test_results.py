import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from support import BUILDING, EC8, KANAI_TAJIMI, computed, corner, example, update

import rsa_kernels
from rsa_kernels.pipeline.jobs import collect
from rsa_kernels.pipeline.jobs.tables import tabulate_study, text_cell
from rsa_kernels.pipeline.store.folder import Store
from rsa_kernels.studies.registry import KINDS

ICQC = {"kind": "icqc", "structure": BUILDING, "motion": EC8}


def table(name):
    tabulate_study(Store.of("out"), "s")
    with open(f"out/s/tables/{name}.csv", newline="") as file:
        return list(csv.DictReader(file))


def test_axes_keep_their_names_and_order_and_shorter_results_are_padded():
    found = computed(ICQC, grid={"storeys": [3, 1], "motion.ground": ["D", "A"], "plan": [[12, 9], [20, 9]]})
    assert found.shear.dims == ("storeys", "motion.ground", "plan", "approach", "storey")
    assert found.storeys.dtype.kind == "i"
    assert np.isnan(found.shear.sel(storeys=1, storey=[2, 3])).all()
    single = computed(ICQC, structure=BUILDING | {"storeys": 1, "plan": [20, 9]}, motion=EC8 | {"ground": "A"})
    assert_allclose(found.shear[1, 1, 1, :, :1], single.shear, 1e-12)


def test_an_axis_may_reach_into_a_list_by_name():
    study = example("modal_response") | {"approaches": "cqc", "grid": {"structure.frames.west.stiffness": [2e8, 3e8]}}
    assert (computed(study).frame_shear.sel(frame="West").diff("structure.frames.west.stiffness") != 0).all()


def test_outputs_keep_a_part_of_the_same_numbers():
    found = computed(ICQC, outputs={"variables": ["displacement"], "storeys": [3], "locations": ["centre"]})
    assert set(found) == {"displacement", "displacement_error", "status", "warning"}
    xr.testing.assert_allclose(
        found.displacement, computed(ICQC).displacement.sel(storey=[3], location=["centre"]), 1e-12
    )


def test_a_table_holds_the_dataset_with_units_and_flags(folder):
    found, _ = update(ICQC | {"grid": {"eccentricity": [0.1, 2]}}, "out")
    rows = table("shear")
    assert_allclose([float(row["shear exact [N]"]) for row in rows[:3]], found.shear[0].sel(approach="exact"), 1e-8)
    assert (rows[3]["eccentricity"], rows[3]["shear exact [N]"], rows[3]["status"]) == ("2", "", "impossible_structure")


def test_cov_tables_have_a_column_for_each_source_in_per_cent(folder):
    study = {
        "kind": "cov",
        "structure": BUILDING,
        "motion": KANAI_TAJIMI,
        "variation": {"mass": 0.1},
        "approaches": "complex_modes",
    }
    found, _ = update(study | {"grid": {"eccentricity": [0.1, 0.2]}}, "out")
    assert_allclose(
        [float(row["mass [%]"]) for row in table("base_shear_cov")], 100 * found.shear_cov[:, 0, 0, 0], atol=5e-4
    )


@pytest.mark.parametrize("label", ["=1+1", "+A1", "-2", "@SUM(A1)", " =x"])
def test_a_label_is_never_a_spreadsheet_formula(label):
    assert text_cell(label) == f"'{label}"


def test_labels_survive_joining_and_saving_again(folder):
    parts = [computed(ICQC, approaches=name).shear for name in ("icqc", "static_torque")]
    xr.concat(parts, "approach").to_netcdf("joined.nc")
    assert xr.load_dataset("joined.nc").approach.values.tolist() == ["icqc", "static_torque"]


@pytest.mark.parametrize("kind", KINDS)
def test_datasets_pass_the_cf_checker_and_open_with_ncdump(folder, need, program, kind):
    need("compliance_checker")
    study = example(kind)
    found, _ = update(corner(study) | ({"samples": 16} if "samples" in study else {}), "out")
    header = subprocess.run(
        [program("ncdump"), "-h", "out/s/data.nc"], check=True, capture_output=True, text=True
    ).stdout
    assert ":format_version = 1" in header
    assert all({"long_name", "units"} <= found[name].attrs.keys() for name in set(found) - {"status", "warning"})
    found = found.rename({name: name.replace(".", "_") for name in found.coords})  # CF advises against dots.
    found.drop_vars([name for name in found.coords if found[name].dtype.kind in "OU"]).to_netcdf(
        "numeric.nc", encoding={name: {"_FillValue": None} for name in found.coords if found[name].dtype.kind == "f"}
    )
    checker = Path(sys.executable).with_name("compliance-checker")
    printed = subprocess.run(
        [checker, "-t", "cf:1.11", "-f", "json", "-o", "-", "numeric.nc"], capture_output=True, text=True
    )
    assert [message for own in json.loads(printed.stdout)["cf:1.11"]["all_priorities"] for message in own["msgs"]] == []


def test_a_stored_dataset_of_format_1_opens_whole():
    found = rsa_kernels.open_results(Path(__file__).parents[1] / "data" / "format_1")["format_1"]
    assert found.attrs["format_version"] == 1
    assert dict(found.shear.sizes) == {"eccentricity": 2, "ground": 2, "approach": 2, "storey": 1}
    assert set(found) == {"shear", "shear_error", "status", "warning"}
    assert found.status.values.tolist() == [[0, 0], [1, 1]]
    assert found.shear.sel(eccentricity=0, ground="B", approach="icqc", storey=1) == pytest.approx(9e5)
    assert json.loads(found.attrs["settings"])["structure"]["floor_mass"] == 1e5


def test_a_newer_format_is_refused(folder):
    xr.Dataset(attrs={"format_version": 99}).to_netcdf("data.nc")
    with pytest.raises(rsa_kernels.InputError, match="newer"):
        rsa_kernels.open_results(".")


def test_a_large_variable_is_compressed_only_where_that_saves_half():
    noise = np.random.default_rng(0).normal(size=50_000)
    assert not collect._shrinks(noise)
    assert collect._shrinks(np.where(np.arange(noise.size) % 10 < 3, noise, np.nan))
