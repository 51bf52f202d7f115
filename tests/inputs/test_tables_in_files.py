"""Tables in any layout, in workbooks and in archives."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rsa_kernels import InputError
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.inputs.tables import read_table, read_text_table
from rsa_kernels.inputs.units import quantity
from rsa_kernels.motion import read_record

ROWS = [["storey", "mass [t]", "kx"], [1, 1.125, 536.125], [2, 800, 342.4]]
CSV = "storey,mass,kx,height\n1,2,3,4\n2,2,3,4\n"
RECORD = "time,acc [m/s2]\n0,{0}\n0.01,-0.5\n0.02,0.25\n"


def table(text):
    return read_table(Source("t.csv", text.encode()))


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def zipped(members):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return saved.getvalue()


@settings(max_examples=200)
@given(
    values=st.integers(1, 4).flatmap(
        lambda width: st.lists(
            st.lists(st.integers(-(10**7), 10**7).map(lambda n: n / 1000), min_size=width, max_size=width),
            min_size=2,
            max_size=12,
        )
    ),
    separator=st.sampled_from([",", ";", "\t", "  ", " | "]),
    comma=st.booleans(),
    form=st.sampled_from(["{:.3f}", "{:.10g}", "{:.8e}", '"{:.4f}"']),
    title=st.sampled_from(["", "Block 7, revision 2\n", "# made 2020-01-02\n\n", "Project: 12\nBy: A. B.\n"]),
    headed=st.booleans(),
    labelled=st.booleans(),
    footer=st.sampled_from(["", "\n# checked\n", "\nEnd of table\n"]),
)
def test_a_generated_table_reads_back_the_same_or_is_refused(
    values, separator, comma, form, title, headed, labelled, footer
):
    mark = "," if comma and separator != "," else "."
    rows = [[f"L{i}"] * labelled + [form.format(v).replace(".", mark) for v in row] for i, row in enumerate(values)]
    rows = [["name", "a", "b", "c", "d"][: len(rows[0])]] * headed + rows
    try:
        found = table(title + "".join(separator.join(row) + "\n" for row in rows) + footer)
        read = [found.values(i) for i in range(len(found.headings)) if found.is_numeric(i)]
    except InputError as error:
        assert "t.csv" in str(error)
    else:
        assert_allclose(np.transpose(read), values, 1e-12)


@pytest.mark.parametrize(
    ("title", "mass", "stiffness", "length"),
    [
        ("Units: kN, m, t", 1e3, 1e3, 1),
        ("# UNITS = KN-MM-TONNE", 1e3, 1e6, 1e-3),
        ("Block A (kN, m, t)", 1e3, 1e3, 1),
        ("Masses in t, stiffness in MN/m", 1e3, 1e6, 1),
        ("Units: N, km, kg", 1, 1e-3, 1e3),
        ("Units: SI", 1, 1, 1),
        ("Units: N, m, kg", 1, 1, 1),
        ("Tower T in Mexico, unit 4", 1, 1, 1),
    ],
)
def test_units_in_a_title_hold_for_columns_without_their_own(title, mass, stiffness, length):
    for found in (table(f"{title}\n{CSV}"), table(f"{CSV}{title}\n")):
        read = [found.values(i, unit)[0] for i, unit in enumerate(["", "kg", "N/m", "m"])]
        assert_allclose(read, [1, 2 * mass, 3 * stiffness, 4 * length])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Units: kN, m\n" + CSV, "no single unit of mass"),
        ("Units: imperial\n" + CSV, "states units"),
        ("Values in thousands\n" + CSV, "scale"),
        ("storey;mass\n1;1.150\n2;800\n", "two ways"),
        ("storey\tmass\n1\t1.150\n2\t800\n", "two ways"),
        (CSV + "\nAs built\n" + CSV, ":5: .*second table"),
    ],
)
def test_a_doubtful_table_is_refused(text, words):
    with pytest.raises(InputError, match=f"t.csv.*{words}"):
        table(text).values(1, "kg")


def test_a_label_may_hold_a_space_and_a_number():
    found = table("Story\tmass [t]\nLevel 2\t1150.5\nLevel 1\t800\n")
    assert (found.cells(0), [*found.values(1)]) == (["Level 2", "Level 1"], [1150.5, 800])


def test_thousands_points_are_read_beside_a_decimal_comma():
    assert_allclose(table("storey;mass\n1;1.150\n2;800,5\n").values(1), [1150, 800.5])


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("2 tonne", "kg", 2e3),
        ("2 mt", "kg", 2e3),
        ("2 Tonnes", "kg", 2e3),
        ("2 kNm/rad", "N m/rad", 2e3),
        ("2 MNm", "N m/rad", 2e6),
        ("2 tm2", "kg m^2", 2e3),
        ("2 tonf/m", "N/m", 2 * 9806.65),
        ("2 cps", "Hz", 2),
        ("2 cps", "rad/s", 4 * np.pi),
        ("120 rpm", "Hz", 2),
        ("30 % g", "m/s^2", 0.3 * 9.80665),
        ("2 x 10^3 kN/m", "N/m", 2e6),
    ],
)
def test_engineers_spellings(text, unit, expected):
    assert quantity(text, unit) == pytest.approx(expected, rel=1e-12)


def test_a_workbook_gives_the_sheet_with_the_headings_or_the_one_named(folder):
    titled = [[None, "Block A"], [], *([None, *row] for row in ROWS), [None, "Total", 801.125]]
    data = workbook(Notes=[["By", "us"]], Storeys=titled, Loads=[["case", "load"], [1, 2], [2, 3]])
    (folder / "b.xlsx").write_bytes(data)
    for found in (read_table(read_source("b.xlsx"), "storey"), read_table(read_source("b.xlsx/storeys"))):
        assert_allclose([found.values(1, "kg"), found.values(2)], [[1125, 8e5], [536.125, 342.4]], 0)
        assert found.lines == [4, 5]
    with pytest.raises(InputError, match=r"Storeys, Loads.*b.xlsx/Storeys"):
        read_table(read_source("b.xlsx"))


@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "without a result")])
def test_a_failed_formula_is_not_an_empty_cell(cell, words):
    with pytest.raises(InputError, match=f":3: .*{words}"):
        read_table(Source("b.xlsx", workbook(S=[["acc"], [1.5], [cell], [2.5]]))).values(0)


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_read():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(saved := io.BytesIO())
    with pytest.raises(InputError, match="XFD1048576, past the limit"):
        read_table(Source("b.xlsx", saved.getvalue()))


def test_a_table_of_words_has_cells():
    found = read_text_table(Source("c.csv", b"Cases\ncase,ground\nsoft site,D\nrock,A\n"))
    assert (found.headings, found.cells(0)) == (["case", "ground"], ["soft site", "rock"])


def test_downloads_folders_and_paths_from_other_systems(folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder))
    (folder / "in").mkdir()
    (folder / "in" / "r.gz").write_bytes(gzip.compress(RECORD.format(1).encode()))
    (folder / "one.zip").write_bytes(zipped({"r.csv": RECORD.format(1), "__MACOSX/._r.csv": "x", "README": "x"}))
    (folder / "two.zip").write_bytes(zipped({"d/ew.csv": RECORD.format(2), "d/ns.csv": RECORD.format(1)}))
    for path in ("in\\r.gz", "~/in/r.gz", "in", "one.zip", "two.zip/d/ns.csv", "two.zip/ns.csv"):
        assert read_record(path).peak == 1
    assert [read_record("two.zip", name).peak for name in ("ew", "ns.csv", 1)] == [2, 1, 2]
    with pytest.raises(InputError, match=r"ew.csv.*ns.csv"):
        read_record("two.zip")


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"r": data})])
def test_an_archive_that_is_too_large_or_cut_short_is_refused(folder, pack):
    (folder / "a").write_bytes(data := pack(b"0.0\n" * 500_000))
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_source("a", limit=10**6)
    (folder / "a").write_bytes(data[:-30])
    with pytest.raises(InputError, match="truncated"):
        read_source("a")
