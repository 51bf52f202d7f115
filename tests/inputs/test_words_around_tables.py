"""Titles, notes and footers that people add change no number, unless they declare a scale that is still to apply."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from rsa_kernels import InputError
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.matrices import read_matrix
from rsa_kernels.inputs.tables import read_table
from rsa_kernels.motion.records.reading import parse_record
from rsa_kernels.motion.spectrum_files import parse_spectrum
from rsa_kernels.pipeline.inspection import matrices
from rsa_kernels.pipeline.inspection.request import Request
from rsa_kernels.pipeline.reading.case_tables import TabulatedCases
from rsa_kernels.pipeline.reading.document import read_document

G = 9.80665
VALUES = np.round(0.3 * np.cos(0.2 * np.arange(60)) * np.linspace(1, 0.1, 60), 4)
PERIODS, ORDINATES = [0, 0.1, 0.5, 1, 2, 4], np.array([0.3, 0.6, 0.75, 0.4, 0.2, 0.05])
SPECTRUM = [f"{period},{value}" for period, value in zip(PERIODS, ORDINATES)]


def source(*lines):
    return Source("f.txt", "\n".join([*lines, ""]).encode())


def column(factor=1, form="{:.4f}"):
    return [form.format(factor * value) for value in VALUES]


def record(*lines, unit=None):
    file = parse_record(source(*lines))
    return file.record(None, unit, 0.02).acceleration, " ".join(file.settled(file.channel(None), unit)[1])


def spectrum(*lines, unit=None, column=None):
    return parse_spectrum(source(*lines), unit, "period", column)


def workbook(**sheets):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(packed)
    return Source("f.xlsx", packed.getvalue())


@pytest.mark.parametrize(
    "title",
    [
        "Multiply by 9.81 to get m/s2", "Multiply by 386.4 for in/s2", "To convert g to m/s2 multiply by 9.81",
        "Multiply by 981 cm/s2", "Multiply by 9.81", "Scale factor: 9.81", "Multiply by 2/3 for the design level",
        "Divide by 1.4 for allowable stresses", "Multiplied by 1.5", "Model scale: 1/4", "Vs30 (m/s): 213",
        "Offset(gal) -0.123", "Shear wave velocity 760 m/s", "Velocity pulse record", "N = 3", "PGA = 294 cm/s2",
    ],
)  # fmt: skip
def test_a_title_that_scales_nothing_changes_nothing(title):
    assert_allclose(record(title, *column(), unit="g")[0], G * VALUES, 1e-12)
    assert_allclose(record(title, "acc [g]", *column())[0], G * VALUES, 1e-12)
    assert_allclose(spectrum(title, "T [s],Sa [g]", *SPECTRUM).accelerations, G * ORDINATES, 1e-12)


@pytest.mark.parametrize(
    ("header", "stored"),
    [
        ("Multiply by 0,001\nacc [g]", 1000), ("Divide by 1,000\nacc [g]", 1000), ("Multiply by 1/50\nacc [g]", 50),
        ("Multiply by 0.001 to get g\nacc [g]", 1000), ("Divide by 2 for the true values\nacc [g]", 2),
        ("Scale factor: 0.01\nacc [g]", 100), ("Scale factor = 100\nacc [g]", 100), ("acc (g x 1000)", 1000),
        ("Units: g*1000", 1000), ("Values multiplied by 1000\nacc [g]", 1000),
        ("Scale factor: 2\nPGA = 0.30 g\nacc [g]", 0.5), ("Scale factor: 2\nPGA = 0.30 g\nacc [g]", 1),
    ],
)  # fmt: skip
def test_a_declared_scale_is_used_and_remarked_on(header, stored):
    values, remarks = record(header, *column(stored, "{:.5f}"))
    assert_allclose(values, G * VALUES, 1e-12)
    assert "its line" in remarks.lower()


def test_a_scale_over_whole_numbers_is_applied():
    values, _ = record("Scale factor: 0.1", "acc [mm/s2]", *column(1e4, "{:.0f}"))
    assert_allclose(values, VALUES, 1e-12)


@pytest.mark.parametrize(
    ("header", "unit", "words"),
    [
        ("Scale factor: 1.5", "g", "whether it was applied"),
        ("Multiply by 1,250", "g", "whether it was applied"),
        ("Divide by 981 to get g\nacc [g]", None, "whether it was applied"),
        ("Multiply by 9.81 to get m/s2\nacc [gal]", None, "contradicts its unit"),
        ("PGA = 0.30 g", "m/s^2", "to be in g"),
    ],
)
def test_a_scale_or_a_peak_that_leaves_the_unit_open_is_refused(header, unit, words):
    with pytest.raises(InputError, match=f":1: .*{words}"):
        record(header, *column(), unit=unit)


def test_another_peak_than_the_headers_is_remarked_on():
    assert "another peak" in record("PGA: 0.45 g", "acc [g]", *column())[1]
    assert not record("Original PGA: 0.45 g, PGA 0.3 g", "acc [g]", *column())[1]


def test_a_few_rows_past_the_count_are_kept_unless_one_is_repeated():
    values, remarks = record("npts = 58", *column(), unit="g")
    assert len(values) == 60 and "58 values, but 60" in remarks
    with pytest.raises(InputError, match="60 values, but 61"):
        record("npts = 60", *column()[:9], *column()[8:], unit="g")


@pytest.mark.parametrize("footer", ["60 rows", "60 readings in all"])
def test_a_tally_is_no_sample(footer):
    assert_allclose(record(*column(), footer, unit="g")[0], G * VALUES, 1e-12)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("gap", ["", ","])
def test_notes_beside_the_first_rows_lose_none(separator, gap):
    noted = [f"{SPECTRUM[0]}{gap},ag,0.25", f"{SPECTRUM[1]}{gap},soil,B", *SPECTRUM[2:]]
    found = spectrum(*(line.replace(",", separator) for line in ["T [s],Sa [g]", *noted]))
    assert_allclose([found.periods, found.accelerations], [PERIODS, G * ORDINATES], 1e-12)


@pytest.mark.parametrize("noted", [1, 3, 6])
def test_a_comment_after_a_row_does_not_make_it_a_title(noted):
    rows = [row.replace(",", " ") + " # corner period" * (i < noted) for i, row in enumerate(SPECTRUM)]
    assert_allclose(spectrum(*rows, unit="g").periods, PERIODS)
    assert_allclose(parse_spectrum(source("T[s] Sa[g]", *rows), None, None, None).accelerations, G * ORDINATES)
    first, *rest = column()
    assert_allclose(record(f"{first} # at rest", *rest, unit="g")[0], G * VALUES, 1e-12)


@pytest.mark.parametrize("line", ["0.01 ! time step", "0.01   DT", "80 ! number of points", "Acceleration: cm/s2"])
def test_a_header_that_contradicts_the_study_is_noticed_in_any_order_of_words(line):
    with pytest.raises(InputError, match=r"contradicts|truncated"):
        record(line, *column(), unit="g")


@pytest.mark.parametrize("title", ["Magnitude: 6.9", "ag,0.25\nq,1", "6"])
def test_a_spectrum_without_headings_may_have_a_title_or_its_count(title):
    rows = [row.replace(",", " ") for row in SPECTRUM] if "," not in title else SPECTRUM
    assert_allclose(spectrum(title, *rows, unit="g").accelerations, G * ORDINATES, 1e-12)


@pytest.mark.parametrize("number", [1, 2])
def test_a_column_number_beside_row_numbers_is_remarked_on(number):
    found = spectrum("No,T [s],a [g],b [g]", *(f"{i},{row},9" for i, row in enumerate(SPECTRUM)), column=number)
    assert_allclose(found.accelerations, G * ORDINATES, 1e-12)
    assert "'a'" in found.remarks[0]


@pytest.mark.parametrize(("symbol", "turn"), [("f", 1), ("omega", 2 * np.pi)])
def test_the_symbol_says_what_is_counted_per_second(symbol, turn):
    found = parse_spectrum(source(f"{symbol} [1/s],Sa [g]", "2,0.5", "4,0.7"), None, None, None)
    assert_allclose(found.periods, [turn / 4, turn / 2])


@pytest.mark.parametrize(
    "lines",
    [
        ("Loads in kN", "storey,mass [t],kx,height", "1,1150,2e8,4", "2,800,1e8,3"),
        ("Masses in t", "storey,mass [t],kx,height", "1,1150,2e8,4", "2,800,1e8,3"),
        ("Stiffness multiplied by 0.5 for cracking", "storey,mass [t],kx,height", "1,1150,2e8,4", "2,800,1e8,3"),
        ("storey;mass [t];kx;height", "1;1150;200000000;4.000", "2;800;100000000;3.000"),
        ("storey\tmass [t]\tkx\theight", "1\t1 150\t200 000 000\t4", "2\t800\t100 000 000\t3"),
        ("storey\tmass [t]\tkx\theight", "1. OG\t1150\t2e8\t4", "2. OG\t800\t1e8\t3"),
        ("storey\tmass [t]\tkx\theight", "Level 1\t1150\t2e8\t4", "Level 2\t800\t1e8\t3"),
    ],
)
def test_a_table_of_storeys_as_people_write_it(lines):
    table = read_table(source(*lines))
    found = [table.values(i, unit) for i, unit in enumerate(("kg", "N/m", "m"), 1)]
    assert_allclose(found, [[1.15e6, 8e5], [2e8, 1e8], [4, 3]])


def test_a_sheet_of_words_is_no_second_matrix():
    book = workbook(About=[["Exported in 2024"]], Values=[[2.5, -1], [-1, 1]])
    assert read_matrix(book, "K").toarray().tolist() == [[2.5, -1], [-1, 1]]


def test_an_open_document_sheet_is_read():
    cells = [['"string"><text:p>T [s]</text:p', '"string"><text:p>Sa [g]</text:p']]
    cells += [[f'"float" office:value="{value}"><text:p/' for value in row] for row in zip(PERIODS, ORDINATES)]
    rows = ("".join(f"<table:table-cell office:value-type={c}></table:table-cell>" for c in row) for row in cells)
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml", f'<office:document><table:table table:name="s">{body}</table:table></office:document>'
        )
    found = parse_spectrum(Source("f.ods", packed.getvalue()), None, None, None)
    assert_allclose([found.periods, found.accelerations], [PERIODS, G * ORDINATES], 1e-12)


def test_rows_of_units_and_of_totals_are_no_cases(folder):
    cases = TabulatedCases(source("case,storeys,period", ",-,s", "a,2,0.25", "b,3,0.5", "Total,5,0.75"), folder)
    assert cases.count == 2


@pytest.mark.parametrize(("text", "values"), [("[1,2, 3]", [1, 2, 3]), ("[0,10 m]", [0, "10 m"])])
def test_a_list_that_only_lacks_a_space_is_read_with_a_remark(folder, text, values):
    (folder / "s.yaml").write_text(f"eccentricity: {text}")
    read = read_document(folder / "s.yaml")
    assert read.data == {"eccentricity": values} and read.remarks


def test_json_keeps_characters_that_it_escapes_in_pairs(folder):
    data = {"title": "Tower \U0001f3e2 \\ud83c\\udfe2"}
    (folder / "s.json").write_text(json.dumps(data))
    assert read_document(folder / "s.json").data == data


def test_a_long_record_is_not_first_read_as_a_matrix(monkeypatch):
    monkeypatch.setattr(matrices, "_LONG", 10)
    assert matrices.is_matrix(Request(source(*map(str, np.eye(6).ravel()))))
    monkeypatch.delattr(matrices, "read_square")
    assert not matrices.is_matrix(Request(source(*column())))
