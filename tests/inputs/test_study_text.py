"""The study file as people type and save it."""

import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from rsa_kernels import InputError
from rsa_kernels.pipeline.reading.document import read_document


def document(folder, text, encoding="utf-8"):
    (folder / "study.yaml").write_bytes(text.encode(encoding))
    return read_document("study.yaml")


@pytest.mark.parametrize(
    "text",
    [
        "damping: [0,02, 0,05]",
        "damping: [0,02]",
        "damping: [0,02,0,05]",
        "period: [0,5, 1,5]",
        "period: [0,5, 1, 2]",
        "period: [0,5; 1,5]",
        "period: [0,5 1,5]",
        "period: [0,5,\n  1,5]",
        "pga: [0,3 g]",
        "spans: [40,5 m, 60,5 m]",
        "spans: [40,5m,60,5m]",
        "structure.plan: [[24,5, 16], [12, 9]]",
        "floor_mass: [1,000, 2,000]",
        "floor_mass: [1,250,500, 2,500,500]",
        "floor_mass: [1,250.5, 300]",
        "floor_mass: [1.250,5, 300]",
        "floor_mass: [1,5e5, 2,5e5]",
        "samples: [1,500, 2,500]",
        "eccentricity: [-0,1, 0,1]",
        "motion: {pga: 0,3 g}",
        "motion: {pga: 0,3, ground: B}",
        "period: {from: 0,1, to: 2,5, count: 3}",
        "structure: {floor_mass: 400,000}",
    ],
)
def test_a_comma_that_may_lie_inside_a_number_is_refused(folder, text):
    with pytest.raises(InputError, match=r"study.yaml:2: \w+.*the comma in '.*\d,\d.*decimal point"):
        document(folder, f"title: t\n{text}")


@pytest.mark.parametrize(
    "text",
    [
        "period: [1,2,3]",
        "spans: [40,60,40]",
        "spans: [100,200,100]",
        "spans: [40 m,60 m]",
        "plan: [24,16]",
        "period: [0,0.5, 1]",
        "period: [0.1,0.2, 0.3]",
        "period: [1,2,3,\n  4,5,6]",
        "dofs: [1,2, 7,8]",
        "stiffness: [[2,-1], [-1,2]]",
        "stiffness: [[2,1], [1,2]]",
        "period: {from: 1,to: 2,count: 3}",
    ],
)
def test_a_list_without_spaces_is_still_a_list(folder, text):
    read = document(folder, text)
    assert (read.data, read.remarks) == (yaml.safe_load(text), {})


def test_a_lone_pair_is_two_values_and_is_said_to_be(folder):
    read = document(folder, "studies:\n  a: {period: [0,5]}\n  b: {components: [180,090]}")
    assert read.data["studies"] == {"a": {"period": [0, 5]}, "b": {"components": [180, 90]}}
    assert "write 0.5" in read.remarks_on("a")[0] and not read.remarks_on("b")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("file: “a b.csv”  # “no”", "a b.csv"),
        ("file: [‘O’Neil.csv’, „b, c.csv“, « d »]", ["O’Neil.csv", "b, c.csv", "d"]),
        ('file: {a: “x: y", b: "z”}', {"a": "x: y", "b": "z"}),
        ("“file”:\n  – “it's”\n  – –0.5", ["it's", -0.5]),
        ("title: Tower, “B”, the owner’s – 2", "Tower, “B”, the owner’s – 2"),
        ("```yaml\nfile: a\n```\n", "a"),
        ("title: “A” and “B”", "“A” and “B”"),
        ('title: "a, “b”, c"', "a, “b”, c"),
        ('title: |\n  “a”\n  b: "c\\d"\n', '“a”\nb: "c\\d"\n'),
        (r'file: "C:\Users\me\records\el.at2"', r"C:\Users\me\records\el.at2"),
        (r'file: ["records\new.at2", "a\tables\b.csv"]', [r"records\new.at2", r"a\tables\b.csv"]),
        (r'file: "C:\records\"', "C:\\records\\"),
        (r'file: "\\server\share\a.csv"', r"\\server\share\a.csv"),
        (r'file: "C:\\records\\caf\u00e9.csv"', "C:\\records\\café.csv"),
        (r'title: "one\ntwo \"b\", c"', 'one\ntwo "b", c'),
        (r'title: "$\Omega$"', r"$\Omega$"),
    ],
)
def test_quotes_and_backslashes_mean_what_their_writer_saw(folder, text, value):
    assert list(document(folder, text).data.values()) == [value]


@given(st.lists(st.text("a1 ,:#\\\"'“”‘’«»–é[]{}|", min_size=1, max_size=8).map("x{}".format)), st.integers(0, 3))
def test_what_a_program_wrote_is_read_back_unchanged(folder, words, writer):
    data = {"file": words, "title": {"name": words}}
    written = (
        json.dumps(data, ensure_ascii=False)
        if writer == 3
        else yaml.safe_dump(data, allow_unicode=writer > 0, default_flow_style=writer == 1, width=1000)
    )
    assert document(folder, written).data == data


@pytest.mark.parametrize(
    ("name", "page"),
    [("séisme", "cp1252"), ("Łódź", "cp1250"), ("запись", "cp1251"), ("Muğla", "cp1254"), ("地震表", "cp932")],
)
def test_a_legacy_code_page_is_shown_by_the_file_that_it_names(folder, name, page):
    assert document(folder, f"# {name}\npga: 3", page).remarks == {}
    (folder / f"{name}.csv").touch()
    assert document(folder, f"title: {name}\nfile: {name}.csv", page).data == {"title": name, "file": f"{name}.csv"}


def test_letters_that_nothing_proves_are_remarked_on_or_refused(folder):
    read = document(folder, "title: “Bâtiment”\npga: 3 m/s²", "cp1252")
    assert read.data == {"title": "Bâtiment", "pga": "3 m/s²"}
    assert "Bâtiment" in read.remarks_on("any")[0]
    with pytest.raises(InputError, match=r"study.yaml:2: .*UTF-8"):
        document(folder, "pga: 3\ntitle: Здание", "cp1251")
    (folder / "è.csv").touch()
    (folder / "č.csv").touch()
    with pytest.raises(InputError, match=r"or another file.*UTF-8"):
        document(folder, "file: č.csv", "cp1250")


def test_a_stray_byte_does_not_turn_utf_8_into_a_code_page(folder):
    (folder / "study.yaml").write_bytes("title: Étude à 5 %  # ".encode() + b"\xe9")
    assert read_document("study.yaml").data == {"title": "Étude à 5 %"}
    (folder / "study.yaml").write_bytes("title: Étude à 5 ".encode() + b"\xe9")
    with pytest.raises(InputError, match="UTF-8"):
        read_document("study.yaml")


def test_aliases_just_under_the_limit_are_not_expanded(folder):
    lines = ["a0: &a0 [1, 2, 3, 4, 5, 6, 7, 8]"] + [f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]" for n in range(5)]
    read = document(folder, "\n".join(lines))
    assert read.data["a5"][9][9][9][9][9] == [1, 2, 3, 4, 5, 6, 7, 8]
    assert len(read.lines) < 30_000
    with pytest.raises(InputError, match="nested deeper"):
        document(folder, "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(40)))


def test_a_users_own_names_keep_their_letter_case(folder):
    text = "Studies: {A: {Parameters: {E: {Kind: Up}, type: Up}, Grid: {Structure.Parameters.Ix: [1], PGA: [2]}}}"
    own = {"parameters": {"E": {"Kind": "Up"}, "type": "Up"}, "grid": {"structure.parameters.Ix": [1], "pga": [2]}}
    assert document(folder, text).data == {"studies": {"A": own}}
