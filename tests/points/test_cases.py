"""Points listed by a table or a list."""

import tempfile
import zipfile

import numpy as np
import openpyxl
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import BUILDING, EC8, KANAI_TAJIMI, computed, spectrum, update

from rsa_kernels import InputError
from rsa_kernels.inputs import workbooks
from rsa_kernels.inputs.percentages import doubtful_heading
from rsa_kernels.pipeline.jobs.tables import tabulate_study
from rsa_kernels.pipeline.store.folder import Store

ICQC = {"kind": "icqc", "structure": BUILDING, "motion": EC8, "outputs": {"variables": "shear"}}
ROWS = [
    {"case": "clinic", "storeys": 2, "period": 0.25, "floor_mass": 210_500.0, "plan": [18, 12.5], "ground": "C"},
    {"case": "school", "storeys": 4, "period": 0.6, "floor_mass": 560_000.0, "plan": [42, 14]},
]
TABLES = {
    "commas": (
        'case,storeys,period,floor_mass [t],plan,ground\nclinic,2,0.25,210.5,"[18, 12.5]",C\nschool,4,0.6,560,[42; 14],'
    ),
    "decimal commas": (
        "Our buildings\n\nCase;Storeys;Period (ms);Floor mass [t];Plan [m];Ground;Notes\n"
        "clinic;2;250;210,5;[18 12,5];c;old\n\nschool;4;600;560;[42 14];;\n"
    ),
    "units in cells": (
        "name\tstoreys\tperiod\tstructure.floor_mass\tplan.1\tplan.2\tmotion.ground\n"
        "clinic\t2\t0.25 s\t210.5 t\t18\t12.5\tC\nschool\t4\t0.6\t5.6e5\t42\t14\tB\n"
    ),
}


def test_each_case_is_the_study_with_its_settings_and_shorter_ones_are_padded():
    found = computed(ICQC, cases=ROWS, grid={"damping": [0.02, 0.1]})
    assert found.shear.dims == ("case", "damping", "approach", "storey")
    assert (found.storeys.values.tolist(), found.ground.values.tolist()) == ([2, 4], ["C", "B"])
    for row in ROWS:
        own = {key: row[key] for key in ("storeys", "period", "floor_mass", "plan")} | {"damping": 0.1}
        alone = computed(ICQC, structure=BUILDING | own, motion=EC8 | {"ground": row.get("ground", "B")})
        assert_allclose(found.shear.sel(case=row["case"], damping=0.1, storey=alone.storey), alone.shear, 1e-12)
    assert np.isnan(found.shear.sel(case="clinic", storey=[3, 4])).all()


@pytest.mark.parametrize("name", TABLES)
def test_a_table_as_people_save_it_gives_what_the_list_gives(folder, name):
    (folder / "cases.csv").write_text(TABLES[name], encoding="utf-16")
    found = computed(ICQC, cases="cases.csv")
    assert found.case.values.tolist() == ["clinic", "school"]
    assert_allclose(found.shear, computed(ICQC, cases=ROWS).shear, 1e-12)


def test_cases_may_be_of_different_types():
    noise = {f"motion.{key}": value for key, value in KANAI_TAJIMI.items()}
    code = {f"motion.{key}": value for key, value in EC8.items()}
    study = {"kind": "response_spectrum", "period": 0.5}
    alone = [computed(study, motion=motion).psa.item() for motion in (EC8, KANAI_TAJIMI)]
    assert_allclose(computed(study, cases=[code, noise]).psa, alone)
    assert_allclose(computed(study, cases=[noise, code]).psa, alone[::-1])
    assert_allclose(computed(study, cases=[{"motion": EC8}, {"motion": KANAI_TAJIMI}]).psa, alone)


def test_a_cell_may_name_a_file_beside_the_table(folder):
    (folder / "site").mkdir()
    (folder / "site/cases.csv").write_text("file,scale\na.csv,1\nb.csv,2\n")
    for name, peak in (("a", 3), ("b", 5)):
        (folder / f"site/{name}.csv").write_text(f"time [s],acc [m/s2]\n0,0\n0.01,{peak}\n0.02,0\n0.03,0.5\n")
    found = computed(kind="response_spectrum", period=0, motion={"type": "record"}, cases="site/cases.csv")
    assert found.psa.to_series().to_dict() == {1: 3, 2: 10}


def test_a_blank_cell_follows_the_studys_own_setting(folder):
    study = spectrum() | {"cases": [{"pga": 1}, {"period": 0.3}]}
    update(study, "out")
    found, plan = update(study | {"motion": EC8 | {"pga": 5}}, "out")
    assert plan.missing == 1
    assert_allclose(found.psa, [1.5, 15])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("case,damping\na,0.02\nb,5\n", r"cases.csv:3: row 2 \(b\), column 'damping': 5 is not a damping ratio"),
        ("case,ground\na,B\nb,Q\n", r"cases.csv:3: row 2 \(b\), column 'ground': 'Q' is not a choice"),
        ("case,period\na,1\nb,soon\n", r"cases.csv:3: row 2 \(b\), column 'period': 'soon' is not a number"),
        ("case,period\na,1\na,2\n", r"cases.csv:3: .*called 'a' too"),
        ("case,period [kg]\na,1\n", r"column 'period': 'kg' .*wrong dimension"),
        ("case,peroid\na,1\n", r"column 'peroid': .*Did you mean 'period'"),
        ("case,period,Period\na,1,2\n", "two columns are headed"),
        ("case,tb\na,0.1\nb,0.9\n", r"do not ascend.*At case b"),
    ],
)
def test_a_bad_cell_is_named_by_row_and_column(folder, rows, words):
    (folder / "cases.csv").write_text(rows)
    with pytest.raises(InputError, match=words):
        computed(spectrum(), cases="cases.csv")


def test_a_csv_table_has_each_cases_settings_beside_its_name(folder):
    update(spectrum() | {"cases": [{"case": "=a", "period": 0.3}]}, "out")
    tabulate_study(Store.of("out"), "s")
    assert (folder / "out/s/tables/psa.csv").read_text() == "case,period [s],psa [m s-2],status\n'=a,0.3,9,ok\n"


@settings(max_examples=10)
@given(
    st.lists(
        st.lists(st.tuples(st.sampled_from([0.1, 1, 2]), st.sampled_from("AD")), min_size=1), min_size=2, max_size=3
    )
)
def test_adding_removing_renaming_and_reordering_rows_computes_only_the_new_ones(edits):
    known = set()
    with tempfile.TemporaryDirectory() as out:
        for edit, rows in enumerate(edits):
            cases = [{"case": f"{edit}-{i}", "period": period, "ground": soil} for i, (period, soil) in enumerate(rows)]
            found, plan = update(study := spectrum(damping=[0.02, 0.05]) | {"cases": cases}, out)
            assert plan.missing == 2 * sum(row not in known for row in rows)
            known |= set(rows)
    xr.testing.assert_equal(found, computed(study))


@pytest.mark.parametrize(
    ("heading", "value", "shown"),
    [
        ("damping [%]", 0.07, "0%"),
        ("Damping (%)", 0.07, "0.000 %"),
        ("damping", 0.07, "0.00%"),
        ("damping [%]", 7, "General"),
        ("damping [%]", 7, '0"%"'),
        ("damping [%]", 7, r"0\%"),
    ],
)
def test_a_cell_that_a_workbook_shows_as_7_percent_is_that(folder, heading, value, shown):
    book = openpyxl.Workbook()
    for row in (["Damping (%) by case"], [heading, "case"], [value, "a"]):
        book.active.append(row)
    book.active["A3"].number_format = shown
    book.save("cases.xlsx")
    assert computed(spectrum(), cases="cases.xlsx").damping.values.tolist() == [0.07]


def test_an_open_documents_percentages_follow_their_headings_too(folder):
    words = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    cell = '<table:table-cell office:value-type="percentage" office:value="0.07"><text:p>7%</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{row}</table:table-row>" for row in (words("a [%]") + words("b"), 2 * cell))
    with zipfile.ZipFile("a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        book.writestr("content.xml", f'<office:body><table:table table:name="s">{rows}</table:table></office:body>')
    assert workbooks.sheets("a.ods", (folder / "a.ods").read_bytes())["s"][1] == ["7", "0.07"]


def test_a_column_of_numbers_stays_one_where_a_case_has_no_such_setting(folder):
    rows = [{f"motion.{key}": value for key, value in motion.items()} for motion in (EC8, KANAI_TAJIMI)]
    found = update({"kind": "response_spectrum", "period": 0.3, "cases": rows}, "out")[0]
    assert_allclose(found["motion.pga"], [3, np.nan])
    assert (found["motion.pga"].units, found["motion.ground"].values.tolist()) == ("m/s^2", ["B", ""])
    tabulate_study(Store.of("out"), "s")
    assert (folder / "out/s/tables/psa.csv").read_text().splitlines()[2].startswith("2,kanai_tajimi,,,0.01,")


def test_small_numbers_under_a_per_cent_heading_are_doubted_where_formats_are_unknown():
    assert doubtful_heading([["case", "damping [%]"], ["a", "0.05"], ["b", "0.02"]]) == "damping [%]"
    assert doubtful_heading([["period", "damping [%]", "share [%]"], ["0.3", "0.5", "0"], ["0.4", "5", ""]]) is None
