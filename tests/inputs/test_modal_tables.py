import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from etabs_files import NAMES, PLANS, SYSTEMS, Building, as_csv, as_text, as_workbook
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from relations.points import examples, point, saved, settings_of
from support import KANAI_TAJIMI, RECORDS, computed

from rsa_kernels.errors import InputError
from rsa_kernels.inputs.files import Source
from rsa_kernels.pipeline.inspection import describe
from rsa_kernels.pipeline.inspection.request import Request
from rsa_kernels.studies.contract import Caution

BUILDING = Building()
PERIODS, ORDINATES = [0, 0.15, 0.3, 3], [3, 8, 8, 1]
MOTION = {"type": "spectrum_table", "periods": PERIODS, "accelerations": ORDINATES}
MASSES, SHAPES, RATIOS = BUILDING.tables()


def study(tables, settings=None, **own):
    file = tables if isinstance(tables, str) else saved(as_text(tables))
    structure = {"type": "modal_tables", "file": file, "plan": PLANS} | own
    usual = {"kind": "icqc", "approaches": ["nominal", "exact"], "direction": "x", "motion": MOTION}
    return usual | {"structure": structure} | (settings or {})


def plain(modes, floors, **own):
    return study(saved(as_csv(modes)), floors=saved(as_csv(floors)), **({"plan": None} | own))


def assert_is(building, settings, tolerance=1e-9):
    found, axis = point(settings), "xy".index(settings["direction"])
    nominal, plus, minus = (
        building.peaks(axis, lambda period: np.interp(period, PERIODS, ORDINATES), shift) for shift in (0, 0.05, -0.05)
    )
    for name, values in nominal.items():
        assert_allclose(found[name], [values, np.maximum(plus[name], minus[name])], tolerance, err_msg=name)


def remarks(settings):
    return " ".join(settings_of(settings).remarks())


def refusal(settings):
    with pytest.raises(InputError) as error:
        settings_of(settings).layout()
    return str(error.value)


def edited(title, change, **options):
    """The tables, with a function applied to each row of one. It drops a row by returning None."""
    tables = BUILDING.tables(**options)
    return tables | {title: tables[title][:2] + [row for row in map(change, tables[title][2:]) if row]}


@pytest.mark.parametrize("units", SYSTEMS)
def test_either_layout_in_any_units_gives_the_building_that_was_solved(units):
    for new, direction in ((False, "x"), (True, "y")):
        assert_is(BUILDING, study(BUILDING.tables(new=new, units=units), {"direction": direction}))


def test_a_workbook_a_zip_and_decimal_commas_give_the_same(tmp_path):
    tables = {title: [["Checked, twice"], *rows] for title, rows in BUILDING.tables(new=True).items()}
    with zipfile.ZipFile(tmp_path / "tables.zip", "w") as archive:
        for title, rows in tables.items():
            archive.writestr(f"{title[:9]}.csv", as_text({title: rows}, separator=";", decimal=",").encode("cp1252"))
    assert_is(BUILDING, study(str(tmp_path / "tables.zip")))
    found = computed(study(as_workbook(tables, tmp_path / "tables.xlsx")))
    assert list(found.storey_name.values) == NAMES and not found.warning.any()
    assert_allclose(found.drift, point(study(tables))["drift"], 1e-9)


@examples(8)
@given(st.lists(st.sampled_from([-1e3, -1, 1e-3, 7]), min_size=12, max_size=12), st.floats(-20, 20), st.randoms())
def test_scale_point_and_order_of_the_rows_do_not_matter(scales, offset, random):
    tables = BUILDING.tables(scales=np.array(scales), point=(offset, 3))
    assert_is(BUILDING, study({t: rows[:2] + random.sample(rows[2:], len(rows) - 2) for t, rows in tables.items()}))


def test_plain_tables_give_the_building_too(tmp_path):
    modes, floors = BUILDING.plain()
    assert_is(BUILDING, plain(modes, floors))
    for row in modes[1:]:
        row[1] = row[1] if row[2] == NAMES[0] else ""
    with zipfile.ZipFile(tmp_path / "tables.zip", "w") as archive:
        archive.writestr("modes.csv", as_csv(modes))
        archive.writestr("floors.csv", as_csv(floors[:1] + floors[:0:-1]))
    assert_is(BUILDING, study(str(tmp_path / "tables.zip"), plan=None))


def test_a_plane_building_needs_no_plan_and_cannot_be_shifted():
    golden = (1 + np.sqrt(5)) / 2
    modes = [["mode", "frequency [rad/s]", "storey", "ux"]]
    modes += [[1, 20 / golden, 1, 1], [1, 20 / golden, 2, golden], [2, 20 * golden, 1, golden], [2, 20 * golden, 2, -1]]
    settings = plain(modes, [["storey", "height", "mass"], [2, 3, 1e5], [1, 4, 1e5]])
    assert "needs modes that twist" in refusal(settings)
    table = {"type": "storey_table", "file": saved("storey,height,mass,kx\n1,4,1e5,4e7\n2,3,1e5,4e7\n")}
    settings |= {"kind": "modal_response", "approaches": ["cqc"]}
    assert_allclose(point(settings)["overturning_moment"], point(settings | {"structure": table})["overturning_moment"])


def test_modes_that_are_partly_vertical_keep_their_own_mass():
    building = Building(beams=5)
    settings = study(building.tables(scales=0.37))
    assert_is(building, settings, 2e-4)  # The common scale comes from ratios with four decimals.
    assert "partly vertical" in remarks(settings)
    assert "lateral mass only" in refusal(study(building.tables(scales=1.5 ** np.arange(17))))


def test_a_mode_that_moves_no_floor_must_be_vertical():
    tables = BUILDING.tables()
    tables[SHAPES] += [[*row[:2], "Modal 13", 0, 0, 0, *row[6:]] for row in tables[SHAPES] if row[2] == "Dead"]
    tables[RATIOS] += [["Modal", 13, 0.03, 0, 0, 0.7, 1]]
    assert_is(BUILDING, study(tables))
    tables[RATIOS][-1][5] = 0
    assert "mode 13 moves no floor" in refusal(study(tables))


def as_etabs_rounds(building, scales, modes=None):
    """Six decimals of a metre or a radian, and an exponent for what they would show as zero."""
    tables = building.tables(scales=scales, modes=modes)
    for row in tables[SHAPES][2:]:
        row[3:6] = [round(value, 6) or float(f"{value:.3e}") for value in row[3:6]]
    return tables


def test_enough_digits_get_no_remark():
    settings = study(BUILDING.tables(places=9))
    assert_is(BUILDING, settings, 1e-3)
    assert remarks(settings) == "" and not point(settings).cautions


@pytest.mark.parametrize("scales", [0.02, 0.0316, 0.05])
def test_the_default_digits_of_etabs_run_and_their_error_is_foretold(scales):
    settings = study(as_etabs_rounds(BUILDING, scales))
    found, true, said = point(settings), point(study(BUILDING.tables())), remarks(settings)
    miss = {name: np.abs(found[name] - true[name]).max() / true[name].max() for name in ("drift", "shear")}
    assert found.cautions & Caution.few_digits
    foretold = {name: int(size) / 100 for name, size in re.findall(r"(drift|shear)s by (\d+)%", said)}
    assert miss["drift"] < foretold["drift"] < 0.5 and miss["shear"] < foretold["shear"] < 0.06
    assert "vertical" not in said and "overlap" not in said


def test_few_digits_hide_neither_vertical_modes_nor_a_wrong_inertia():
    building = Building(beams=5)
    settings = study(as_etabs_rounds(building, 0.0316, modes=12))
    assert "partly vertical" in remarks(settings)
    assert_allclose(point(settings)["shear"], point(study(building.tables(modes=12)))["shear"], 0.04)
    for factor in (1e-3, 9.81):
        tables = as_etabs_rounds(BUILDING, 0.0316)
        for row in tables[MASSES][2:]:
            row[4] *= factor
        assert "units of the inertia" in refusal(study(tables))


def test_mass_that_stands_still_off_the_diaphragms_lowers_only_the_stated_ratios():
    settings = study(edited(RATIOS, lambda row: [*row[:3], row[3] / 1.06, row[4] / 1.06, *row[5:]]))
    assert_is(BUILDING, settings)
    assert "count 6.0% more mass" in remarks(settings)
    assert "mass ratios" in refusal(study(edited(RATIOS, lambda row: [*row[:3], row[3] / 1.1, *row[4:]])))


def test_digits_that_spoil_even_the_shears_are_refused():
    assert "more decimal places" in refusal(study(BUILDING.tables(places=6, scales=1e-3, modes=2)))


def test_shapes_scaled_to_one_are_not_taken_for_rounded_ones():
    modes = [["mode", "period", "storey", "ux", "uy", "rz"], [1, 0.5, 1, 1, 0, 0]]
    modes += [[2, 0.45, 1, 0, 1, 0.01234], [3, 0.3, 1, 0, -0.3086, 1]]
    floors = [["storey", "height", "mass", "inertia"], [1, 3, 1e5, 25e5]]
    assert remarks(plain(modes, floors, plan=[12, 12])) == ""


def test_the_eigenvalues_give_the_periods_their_digits():
    tables = edited(RATIOS, lambda row: [*row[:2], round(row[2], 3), *row[3:]])
    rows = [["Modal", mode, round(square, 4)] for mode, square in enumerate(BUILDING.squares, 1)]
    tables["Modal Periods And Frequencies"] = [["Case", "Mode", "Eigenvalue"], ["", "", "rad²/sec²"], *rows]
    assert_is(BUILDING, study(tables), 1e-6)
    rows[0][2] *= 1.1
    assert "one analysis" in refusal(study(tables))


def test_the_base_comes_from_its_row_a_table_or_the_setting():
    tables = edited(SHAPES, lambda row: [*row[:-1], row[-1] + 100])
    assert "elevation of the base" in refusal(study(tables))
    assert_is(BUILDING, study(tables, base_elevation=100))
    assert_is(BUILDING, study(tables | {"Tower and Base Story Definitions": [["BSElev"], ["mm"], [100_000]]}))
    tables[SHAPES] += [["Base", "D", f"Modal {mode}", 0, 0, 0, 1, 5, 5, 100] for mode in range(1, 13)]
    tables[MASSES] += [["Base", "D", 9e4, 9e4, 900, 5, 5]]
    assert_is(BUILDING, study(tables))


def test_one_of_several_modal_cases_must_be_named():
    tables, other = BUILDING.tables(), Building(mass=2 * BUILDING.mass).tables(case="Modal 2")
    for title in (SHAPES, RATIOS):
        tables[title] += other[title][2:]
    assert "several modal cases: 'Modal', 'Modal 2'" in refusal(study(tables))
    assert_is(BUILDING, study(tables, case="modal"))


def test_the_middle_of_the_plan_moves_the_edges():
    moved = point(study(BUILDING.tables(), plan_middle=(BUILDING.centre + [0, 0.5] * np.array(PLANS) * 0.99).tolist()))
    assert_allclose(moved.at("drift", location="edge_minus"), moved.at("drift", location="centre"), 5e-3)
    assert "outside its plan" in refusal(study(BUILDING.tables(), plan_middle=[0, 0]))
    assert "radius of gyration" in remarks(study(BUILDING.tables(), plan=PLANS[::-1]))


def test_too_few_modes_warn_only_where_masses_move():
    few = study(BUILDING.tables(modes=3))
    assert point(few).cautions & Caution.too_few_modes
    assert not point(few | {"approaches": ["nominal"]}).cautions & Caution.too_few_modes
    assert "too few modes" in remarks(study(BUILDING.tables(modes=3), mass_offset_y=1))


def test_floors_without_inertia_are_analysed_and_warned_of():
    light = Building(mass=BUILDING.mass * [[1], [1], [1e-9]])
    tables = light.tables(modes=8)
    for row in tables[MASSES][2:]:
        row[4] = 0
    found, expected = point(study(tables)), light.peaks(0, lambda period: np.interp(period, PERIODS, ORDINATES))
    assert_allclose(found.at("drift", approach="nominal"), expected["drift"], 1e-6)
    assert found.cautions & Caution.too_few_modes


def test_the_missing_mass_adds_its_forces():
    settings = {"kind": "modal_response", "approaches": ["cqc", "missing_mass"]}
    few, cut = (
        point(study(BUILDING.tables(modes=3), settings)),
        point(study(BUILDING.tables(), settings | {"modes": 3})),
    )
    assert_allclose(few["shear"], cut["shear"], 1e-9)
    assert few["shear"][1, 0] > 1.001 * few["shear"][0, 0]


def test_other_kinds_agree_with_the_matrices_or_say_what_they_lack():
    rows = [["storey", "x", "y", "rotation", "height", "bx", "by"]]
    rows += [[f + 1, f + 1, f + 5, f + 9, 3, *PLANS[f]] for f in range(4)]
    matrices = {"type": "matrices", "diaphragms": saved(as_csv(rows))}
    matrices |= {"mass": saved(as_csv(BUILDING.masses)), "stiffness": saved(as_csv(BUILDING.stiffness))}
    for settings, name in (
        ({"kind": "cov", "variation": {"mass": 0.1, "stiffness": 0.1}, "approaches": ["normal_modes"]}, "shear_cov"),
        ({"kind": "ordered_peaks", "approaches": ["agarwal_gupta"], "duration": 5}, "shear"),
    ):
        own = study(BUILDING.tables(), settings | {"motion": KANAI_TAJIMI})
        found, expected = (point(one)[name] for one in (own, own | {"structure": matrices}))
        assert_allclose(found[:, -1], expected[:, -1], 1e-6)
    structure = study(BUILDING.tables())["structure"]
    assert "each support's participation" in refusal(
        {"kind": "multi_support", "structure": structure, "motion": MOTION}
    )
    assert "no dashpots" in refusal(study(BUILDING.tables(), damping_model="dashpots"))


def second_diaphragm():
    tables = BUILDING.tables()
    return tables | {MASSES: tables[MASSES] + [["Roof", "D9", 1, 1, 1, 0, 0]]}


FAULTS = {
    "Modal Participating Mass Ratios' \\(under": {t: rows for t, rows in BUILDING.tables().items() if t != RATIOS},
    "lacks the table 'Mass Summary by Diaphragm'": {"Story Drifts": [["Story", "Drift"], ["Roof", 0.01]]},
    "overlap by": edited(MASSES, lambda row: [*row[:4], row[4] * 0.8, *row[5:]]),
    "no mode shapes": edited(SHAPES, lambda row: None if row[2][-1].isdigit() else row),
    "mode 2 is missing": edited(SHAPES, lambda row: row[2] != "Modal 2" and row),
    "'Roof' has no row in mode 3": edited(SHAPES, lambda row: (row[0], row[2]) != ("Roof", "Modal 3") and row),
    "'Roof' has mass, but no row": edited(SHAPES, lambda row: row[0] != "Roof" and row),
    "'Roof' moves in the modes": edited(MASSES, lambda row: row[0] != "Roof" and row),
    "not orthogonal": edited(MASSES, lambda row: [*row[:4], row[4] / 1000, *row[5:]]),
    "not orthogonal under": {t: [row for row in rows if row[0] != NAMES[0]] for t, rows in BUILDING.tables().items()},
    "do not give its mass ratios": edited(RATIOS, lambda row: [*row[:3], row[4], row[3], *row[5:]]),
    "diaphragms 'D3' and 'D9'": second_diaphragm(),
    "both at 11 m": edited(SHAPES, lambda row: [*row[:-1], min(row[-1], 11)]),
    "states no unit": {title: rows[:1] + rows[2:] for title, rows in BUILDING.tables().items()},
    "cannot be negative": edited(MASSES, lambda row: [*row[:2], -row[2], *row[3:]]),
    "carry only 80.0%": BUILDING.tables()
    | {"Mass Summary by Story": [["Story", "UX"], ["", "kg"], *zip(NAMES, 1.25 * BUILDING.mass[0])]},
}


@pytest.mark.parametrize("words", FAULTS)
def test_tables_that_cannot_be_right_are_refused_with_the_reason(words):
    with pytest.raises(InputError, match=words):
        settings_of(study(FAULTS[words])).layout()


def test_a_misspelt_column_of_a_plain_table_is_refused():
    modes, floors = BUILDING.plain()
    modes[0][-1] = "twist"
    assert "'twist' is not known" in refusal(plain(modes, floors))


def test_inspect_prints_the_modes_the_floors_and_the_proofs():
    lines = list(describe(Request(Source("tables.csv", as_text(BUILDING.tables()).encode()))))
    words = [" ".join(line.split()) for line in lines]
    assert (
        f"1 {2 * np.pi / np.sqrt(BUILDING.squares[0]):.4g}"
        in words[words.index("mass: 1,390 t along x, 1,420 t along y") + 3]
    )
    assert "4 Roof 3 150 8 6.5" in words and sum(line.startswith("proof") for line in lines) == 2


def spectrum(file, **own):
    motion = {"type": "spectrum_table", "file": file} | own
    return {"kind": "response_spectrum", "motion": motion, "period": 1.0, "damping": 0.02}


def test_a_spectrum_function_is_a_motion_in_either_layout():
    old = [["Name", "Period", "Acceleration", "Damping"], ["", "sec"], ["A", 0, 0.4, 2], ["A", 2, 0.2]]
    new = [["Name", "Period", "Value", "Damping Ratio"], ["", "sec"], ["B", 0, 9, 0.02], ["B", 2, 3]]
    tables = BUILDING.tables() | {"Response Spectrum Function - ASCE 7-10": old}
    assert_allclose(point(spectrum(saved(as_text(tables))))["psa"], 0.3 * 9.80665)
    both = saved(as_text(tables | {"Functions - Response Spectrum - User Defined": new}))
    assert "'A', 'B'" in refusal(spectrum(both))
    assert "hardly in g" in refusal(spectrum(both, function="B"))
    assert_allclose(point(spectrum(both, function="B", unit="m/s^2"))["psa"], 6)


def test_a_real_export_gives_its_spectrum_and_is_refused_for_its_lack_of_shapes():
    if not Path(file := str(RECORDS / "etabs17_five_storey.xlsx")).exists():
        pytest.skip("it needs the real records")
    assert_allclose(point(spectrum(file) | {"damping": 0.05})["psa"], 0.384 * 9.80665)
    assert "no row belongs to a mode of 'Modal'" in refusal(study(file))
