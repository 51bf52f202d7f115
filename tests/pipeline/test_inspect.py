import io
import zipfile

import numpy as np
import pytest
from support import EXAMPLES

from rsa_kernels import InputError
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.pipeline.inspection import describe
from rsa_kernels.pipeline.inspection.request import Request

RECORD = "time [s],acc [g]\n" + "".join(f"{i / 50},{(-1) ** i * i / 100}\n" for i in range(21))
SPECTRUM = "Period (s);Sa (g)\n0;0,3\n0,5;0,75\n2;0,2\n"
MATRIX = "K =\n 1.0e+03 *\n 2.0000 -1.0000\n -1.0000 1.0000\n"
# One storey of 1 t on 4π² kN/m sways in 1 s.
STOREY = f"storey,mass [t],k [kN/m],height [m]\n1,1,{4 * np.pi**2},3.5\n"


def shown(content, kind=None, **options):
    source = Source("file", content if isinstance(content, bytes) else content.encode())
    return "\n".join(describe(Request(source, **options), kind))


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        (RECORD, ["read as: record", "step: 0.02 s", "(0.2 g)"]),
        (SPECTRUM, ["read as: spectrum", "decimal mark: comma", "(0.75 g) at 0.5 s"]),
        (SPECTRUM.replace(" (g)", ""), ["unit: not stated", "0.75 in that unit"]),
        (STOREY, ["read as: storeys", "height: 3.5 m", "mass: 1 t", "longest periods: 1 s"]),
        ((EXAMPLES / "seven_storeys.csv").read_text(), ["storeys: 7"]),
        ("storey,x,y,rotation,height,bx,by\n1,1,2,3,3,9,9\n", ["read as: diaphragms", "column 4: rotation"]),
        ("distance,frequency,coherency\n50,1,0.9\n50,8,0.4\n", ["read as: coherency", "from 1 to 8 Hz"]),
        (MATRIX, ["read as: matrix", "2 by 2", "diagonal: from 1000 to 2000"]),
        ("0 0 2\n0 1 -1\n1 0 -1\n1 1 1\n", ["counted from 0", "symmetric: yes"]),
        ("2\n-1\n-1\n1\n", ["list of a matrix's entries: 2 by 2"]),
        ("M = [3 0; 0 4];\nK = [2 -1; -1 1];\n", ["array M:", "from 3 to 4", "array K:"]),
        ("case,damping\nlow,0.02\nhigh,0.05\n", ["read as: table", "column 2: damping"]),
    ],
)
def test_a_file_is_known_by_its_content_and_described(text, facts):
    printed = shown(text)
    assert [fact for fact in facts if fact not in printed] == []


def test_what_a_file_does_not_say_can_be_added():
    assert "--as matrix" in shown("5\n9\n7\n")
    assert "values: from 5 to 9" in shown("5\n9\n7\n", "matrix")
    assert "(2 g) at 0.25 s" in shown("1 1.5\n4 2.0\n9 1.0\n", abscissa="frequency", unit="g")
    with pytest.raises(InputError, match="Did you mean 'matrix'"):
        shown(MATRIX, "matirx")


def test_each_file_of_an_archive_is_described_even_beside_a_damaged_one():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        for name, text in {"a.csv": RECORD.replace("0.1,", "0.1,x"), "b.csv": SPECTRUM, "k.txt": MATRIX}.items():
            packed.writestr(name, text)
    printed = shown(file.getvalue())
    for fact in ("read as: archive", "not usable: file/a.csv:7", "file/b.csv\nread as: spectrum", "2 by 2"):
        assert fact in printed


def test_real_files_are_taken_for_what_they_are(records):
    kinds = {"20111023104120_ds_h.csv": "spectrum", "RSN1044_Damping5.txt": "spectrum", "bcsstk01.mtx": "matrix"}
    kinds |= {"etabs17_five_storey.xlsx": "modal_tables", "2-ECU.dat": "record", "ChiChi.txt": "record"}
    for name, kind in kinds.items():
        assert f"read as: {kind}" in describe(Request(read_source(records / name)))
