import io
import re
import zipfile

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from mutations import joined, mutations
from numpy.testing import assert_allclose

from rsa_kernels import InputError
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.inputs.matrices import read_matrix, read_square
from rsa_kernels.inputs.matrices.notes import check_units

K = 1e5 * np.array([[41, -20, 0, 3], [-20, 35, -15, 0], [0, -15, 25, -10], [3, 0, -10, 12]])
LOWER = [(i, j) for j in range(4) for i in range(j, 4) if K[i, j]]
ALL = [(i, j) for j in range(4) for i in range(4) if K[i, j]]


def source(content):
    return Source("k.txt", content if isinstance(content, bytes) else content.encode())


def read(content, **options):
    return read_square(source(content), "K", "stiffness", **options).matrix.toarray()


def grid(layout, separator="", columns=slice(None), scale=1):
    return [separator.join(map(layout.format, row)) for row in K[:, columns] / scale]


def entries(places, layout="{} {} {:.6e}", first=1):
    return [layout.format(i + first, j + first, K[i, j]) for i, j in places]


def boeing(kind="RSA", places=LOWER, loads=True):
    pointers = 1 + np.searchsorted([j for _, j in places], range(5))
    blocks = [(pointers, "{:2d}", 3), ([i + 1 for i, _ in places], "{:1d}", 5), ([K[p] for p in places], "{:11.4E}", 3)]
    blocks = [["".join(map(form.format, own[i : i + n])) for i in range(0, len(own), n)] for own, form, n in blocks]
    cards = [sum(map(len, blocks)), *map(len, blocks), *[0] * loads]
    return [
        f"{'A TEST MATRIX':72}KEY",
        "".join(f"{count:14d}" for count in cards),
        f"{kind:14}{4:14d}{4:14d}{len(places):14d}{0:14d}",
        f"{'(3I2)':16}{'(5I1)':16}(1P,3D11.4)",
        *(line.replace("E", "D") for block in blocks for line in block),
    ]


MARKET = "%%MatrixMarket matrix "
#: Formats whose header or layout says how many values they hold.
COUNTED = {
    "coordinate": [MARKET + "coordinate real general", "% words", f"4 4 {len(ALL)}", *entries(ALL)],
    "symmetric": [MARKET + "coordinate real symmetric", "4 4 8", *entries(LOWER, "+{} +{} {:+.6E}")],
    "both triangles": [MARKET + "coordinate integer symmetric", "4 4 12", *entries(ALL, "{} {} {:.2f}")],
    "upper": [
        MARKET + "coordinate real symmetric",
        "4 4 8",
        *(e.replace("e", "D") for e in entries(LOWER, "{1} {0} {2:e}")),
    ],
    "array": [MARKET + "array real general", "4 4", *(f"{value:e}" for value in K.ravel())],
    "symmetric array": [MARKET + "array real symmetric", "4 4", *(f"{value:e}" for value in K[np.triu_indices(4)])],
    "no banner": ["4 4 8", *entries(LOWER)],
    "Harwell-Boeing": boeing(),
    "Rutherford-Boeing": boeing("rua", ALL, loads=False),
    "MATLAB": [
        *("K =", "", "   1.0e+06 *", "", "  Columns 1 through 3", ""),
        *grid("{:10.4f}", columns=slice(3), scale=1e6),
        *("", "  Column 4", ""),
        *grid("{:10.4f}", columns=slice(3, 4), scale=1e6),
    ],
    "SciPy": [
        "<Compressed Sparse Row sparse array with 12 stored elements and shape (4, 4)>",
        "  Coords\tValues",
        *entries(ALL, "  ({}, {})\t{:e}", 0),
    ],
    "NumPy": np.array2string(K, max_line_width=30).split("\n"),
    "repr": repr(K).split("\n"),
    "MATLAB source": ["K = 1e3 * [", *(f"{row}; % a row" for row in grid("{:g}", " ", scale=1e3)), "];"],
    "printA to a file": ["", *grid("{:e} "), ""],
    "flat": [f"{value:e}" for value in K.ravel()],
    "pandas": [",0,1,2,3", *(f"{i},{row}" for i, row in enumerate(grid("{:.2f}", ",")))],
}
OTHERS = [
    ["row,col,value", *entries(ALL, "{},{},{}", 0)],
    entries(LOWER, first=0),
    [",value,col,row", *(f"{n},{line}" for n, line in enumerate(entries(LOWER, "{2},{1},{0}")))],
    entries(ALL[::-1], "{};{};{:.0f},0"),
    ["4 8", *entries(LOWER)],
    ["Stiffness of 4 storeys", "4", *grid("{:g}", " ")],
    ["0,1,2,3", *grid("{:.1f}", ",")],
    ["DOF\t1\t2\t3\t4", *(f"{i + 1}\t{row}" for i, row in enumerate(grid("{:.0f}", "\t")))],
    ["     1  2  3  4", *(f"{i + 1}  {row}" for i, row in enumerate(grid("{:.0f}", "  ")))],
    [";u1;u2;u3;u4", *(f"u{i + 1};{row}" for i, row in enumerate(grid("{:.0f}", ";")))],
    ["# cut from 1000×1000 (1000 nodes)", "# EI = 1e6 * b", *grid("{:g}", " ")],
    ["# multiply by 1000", *grid("{:g}", " ", scale=1e3)],
    [">> K", "K =", "   1.0e+06 *", *entries(ALL, "   ({},{})  {:.0f}e-6"), ">>"],
    [
        "M =",
        "  1 2",
        "  2 1",
        "K =",
        " Columns 1 and 2:",
        *grid("{:10.0f}", "", slice(2)),
        " Columns 3 and 4:",
        *grid("{:10.0f}", "", slice(2, 4)),
    ],
    ["M = [1 0; 0 1];", f"K = [{'; '.join(grid('{:g}', ', '))}];"],
    [str(K.ravel().tolist())],
    [str(list(K.ravel()))],
    [str(K.ravel())],
    [" ".join(map(str, K.ravel()))],
    [str(K.tolist()).replace("[", "{").replace("]", "}")],
]


@pytest.mark.parametrize("lines", [*COUNTED.values(), *OTHERS], ids=lambda lines: lines[0][:40])
def test_every_layout_gives_the_matrix(lines):
    for text in (joined(lines), "\r\n".join(lines).encode("utf-16")):
        assert_allclose(read(text), K, 1e-12)


@pytest.mark.parametrize("name", COUNTED)
def test_a_damaged_file_never_gives_other_numbers_where_its_layout_could_tell(name):
    lines = COUNTED[name]
    for change, at, text in mutations(lines):
        try:
            found = read(text, size=4)
        except InputError as error:
            assert str(error).startswith("k.txt"), (change, at)
            continue
        # Nothing marks the place of a bare value, or the loss of the line that gives a scale or a count.
        moved = change == "swap" and not re.search("coordinate|^4 4 8|Sparse", lines[0])
        unmarked = (name, change, at) in (("MATLAB", "drop", 2), ("MATLAB source", "drop", 0), ("no banner", "swap", 0))
        assert moved or unmarked or np.allclose(found, K, 1e-12), (change, at)


@given(arrays(float, (3, 3), elements=st.integers(-9, 9)), st.sampled_from([0, 1, -1]), st.booleans(), st.booleans())
def test_what_scipy_writes_is_read_back(values, mirror, sparse, whole):
    values = (values + mirror * values.T).astype(int) if whole else (values + mirror * values.T) / 7
    scipy.io.mmwrite(file := io.BytesIO(), scipy.sparse.coo_array(values) if sparse else values)
    assert_allclose(read(file.getvalue()), values, 1e-15)
    if values.any():
        scipy.io.hb_write(text := io.StringIO(), scipy.sparse.csc_array(values))
        assert_allclose(read(text.getvalue()), values, 1e-15)


def test_binary_files_and_zips_give_the_matrix_that_has_the_name():
    for stiffness in (K, scipy.sparse.csc_array(K)):
        scipy.io.savemat(file := io.BytesIO(), {"M": np.eye(4), "K": stiffness}, do_compression=True)
        assert_allclose(read(file.getvalue()), K)
    with pytest.raises(InputError, match=r"k.txt.*cannot be read"):
        read(file.getvalue()[:-20])
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        packed.writestr("model/mass.txt", "1\n1\n1\n1\n")
        packed.writestr("model/Stiffness.mtx", joined(COUNTED["symmetric"]))
    assert_allclose(read(file.getvalue()), K)


@pytest.mark.parametrize(
    "text", ["5\n6\n7\n8\n", "dof,mass\n1,5\n2,6\n3,7\n4,8\n", ",0\n0,5.0\n1,6.0\n2,7.0\n3,8.0\n", "[5. 6. 7. 8.]"]
)
def test_a_list_as_long_as_the_model_is_a_diagonal(text):
    assert_allclose(read(text, size=4, diagonal=True), np.diag([5, 6, 7, 8]))


def test_three_columns_are_triplets_only_where_they_can_be_nothing_else():
    assert_allclose(read("1 1 5\n2 2 6\n3 3 7\n"), np.diag([5, 6, 7]))
    assert_allclose(read("2 1 0\n1 2 1\n0 1 3\n"), [[2, 1, 0], [1, 2, 1], [0, 1, 3]])
    rows = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]]
    assert_allclose(read_matrix(source(joined(f"{a} {b} {c}" for a, b, c in rows)), "drift", size=3).toarray(), rows)


def test_one_triangle_of_responses_is_not_mirrored():
    drifts = read_matrix(source("1 1 1\n2 1 -1\n2 2 1\n3 2 -1\n3 3 1\n"), "drift", size=3)
    assert_allclose(drifts.toarray(), np.eye(3) - np.eye(3, k=-1))


def test_repeated_entries_are_added_and_lost_digits_are_remarked_on():
    reading = read_square(source(MARKET + "coordinate real symmetric\n2 2 4\n1 1 2\n2 1 -1\n1 1 3\n2 2 1\n"), "K")
    assert_allclose(reading.matrix.toarray(), [[5, -1], [-1, 1]])
    assert "are added" in reading.remarks[0]
    assert "up to 1.4%" in read_square(source("1.0e+07 *\n0.0036 0\n0 2.1000\n"), "M").remarks[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MARKET + "coordinate real symmetric\n2 2 3\n1 1 2\n2 1 -1\n1 2 -2\n", r"\(2, 1\) and \(1, 2\)"),
        (MARKET + "coordinate real general\n2 2 1\n0 0 2\n", "counts from 1"),
        (MARKET + "coordinate real general\n1 1 1\n1 1 2,5\n", ":3: '2,5'"),
        (MARKET + "coordinate pattern general\n1 1 1\n1 1\n", "pattern"),
        (MARKET + "array real general\n2000000 2000000\n", "limit"),
        (joined(boeing("RSE")), "elements"),
        (joined(["K (x 1e6)", *grid("{:g}", " ")]), ":1: .*scale"),
        (joined(["K in 10^3 kN/m", *grid("{:g}", " ")]), ":1: .*scale"),
        (joined(["K / 1000", *grid("{:g}", " ")]), ":1: .*scale"),
        (joined(["stiffness, in thousands", *grid("{:g}", " ")]), ":1: .*scale"),
        ("1.0e+09 *\n0.0000 0\n0 2.1000\n", "rounds a term"),
        (str(np.eye(40)), "Print it whole"),
        ("K = [1,5 2,5; 2,5 7,5]", "decimal"),
        ("K = [2 1; 1 2] / 3", "'/ 3'"),
        ("2,,1\n,3,\n1,,4\n", "missing"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=f"k.txt.*{words}"):
        read(text)


@pytest.mark.parametrize(
    ("line", "right", "wrong"),
    [
        ("Stiffness matrix (kN/m)", ("kN", "m"), ("N", "m")),
        ("% Units: kN, mm", ("kN", "mm"), ("kN", "m")),
        ("# units: kip-in", ("kip", "in"), ("kip", "ft")),
        ("mass [t]", ("N", "mm"), ("N", "m")),
        ("Masses in kg, N = 4", ("N", "m"), ("kN", "m")),
    ],
)
def test_units_in_a_files_words_must_be_the_studys(line, right, wrong):
    check_units(source(""), [(1, line)], *right, mass=True)
    with pytest.raises(InputError, match=r"k.txt:1: .*contradicts `force_unit"):
        check_units(source(""), [(1, line)], *wrong, mass=True)


def test_a_real_pair_of_matrices_has_its_listed_eigenvalues(records):
    stiffness, mass = (read_square(read_source(records / f"bcsst{own}01.mtx"), own).matrix.toarray() for own in "km")
    flexible = scipy.linalg.eigh(mass, stiffness, eigvals_only=True)
    assert_allclose(1 / flexible[:-4:-1], [27.27048548, 69.6737904, 77.52223583], 1e-8)


def test_a_terminals_colours_do_not_hide_the_banner():
    lines = ["%%MatrixMarket matrix coordinate real symmetric", f"4 4 {len(LOWER)}", *entries(LOWER)]
    assert_allclose(read("".join(f"\x1b[1;32m{line}\x1b[0m\n" for line in lines)), K)
