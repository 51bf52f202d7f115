import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rsa_kernels import InputError
from rsa_kernels.inputs.files import MAX_FILE_BYTES, Source
from rsa_kernels.motion import read_record
from rsa_kernels.motion.records.reading import parse_record

G = 9.80665
VALUES = np.round(np.sin(np.arange(40.0)) * np.linspace(0.01, 0.4, 40), 5)
ROWS = [f"{i / 50:.2f},{value:.5f}" for i, value in enumerate(VALUES)]
PEER = "PEER STRONG MOTION DATABASE\nTest, 1/1/2000, Station, 090\n"
PEER += "ACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 40, DT= .0200 SEC\n"
PEER += "".join(f"{value:15.7E}" + "\n" * (i % 5 == 4) for i, value in enumerate(VALUES))
AGENCY_FILES = [
    "IELC180.AT2",
    "NIS090.AT2",
    "20101114230825_3104_ap_RawAcc_E.asc",
    "test.knet",
    "ce36456p_CE36456.V2",
    "CE89146.V2",
    "0111a.smc",
    "us1000hyfh_akbmrp_AKBMR--n.1000hyfh.BNZ.--.acc.V2c",
    "20180212_211557_WPWS_20.V2A",
    "20170720223109_4819.txt",
    "ACAC8903.101",
    "meloland_CHAN26.V2",
]


def read(content, **options):
    return parse_record(Source("file.txt", content if isinstance(content, bytes) else content.encode())).record(
        **options
    )


@pytest.mark.parametrize("name", [*AGENCY_FILES, "ChiChi.txt", "Kobe.dat", "sct190985.txt", "elcentro_NS.dat"])
def test_real_files_give_their_listed_counts_steps_and_peaks(records, name):
    with (records / "SOURCES.tsv").open() as file:
        listed = next(row for row in csv.DictReader(file, delimiter="\t") if row["file"] == name)
    unit = listed["unit"].split()[0]
    for number, (count, peak) in enumerate(zip(listed["npts"].split("/"), listed["peak abs"].split("/")), 1):
        record = read_record(records / name, number, unit=unit)
        assert (record.steps, record.time_step) == (int(count), float(listed["dt"]))
        assert record.peak == pytest.approx(float(peak) * {"g": G, "mm/s2": 1e-3}.get(unit, 0.01), rel=1e-4)


@pytest.mark.parametrize("name", AGENCY_FILES)
def test_a_real_file_survives_saving_again_and_is_refused_when_cut_short(records, name):
    data = (records / name).read_bytes()
    saved = data.decode("latin-1").replace("\r\n", "\n").replace("\n", "\r\n").encode("utf-16")
    assert_allclose(read(saved, component=1).acceleration, read(data, component=1).acceleration, 0)
    with pytest.raises(InputError, match="truncated"):
        read(data[: len(data) * 4 // 5], component=1)


@pytest.mark.parametrize(
    ("name", "words"), [("IELC180.DT2", "displacement"), ("NP8040-n.1000hyfh.HNE.01.V0c", "raw counts")]
)
def test_what_is_no_acceleration_is_refused(records, name, words):
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        read_record(records / name)


@given(
    separator=st.sampled_from([",", ";", "\t", "  "]),
    comma=st.booleans(),
    number=st.sampled_from(["{:.5f}", "{:.6E}", "{:+.6e}", "D"]),
    title=st.sampled_from(["", "Station 12, east of 2 dams\n", "# exported 2020-01-02\n\n"]),
    heading=st.sampled_from([("time [s]", "acc [g]"), ("TIME (S)", "ACCELERATION (G)"), None]),
    start=st.sampled_from([0, 1]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
)
def test_plain_text_gives_one_record_however_it_is_saved(
    separator, comma, number, title, heading, start, ending, encoding
):
    def cell(value):
        text = f"{value:.6E}".replace("E", "D") if number == "D" else number.format(value)
        return text.replace(".", ",") if comma and separator != "," else text

    rows = [heading] * bool(heading) + [(cell((i + start) / 50), cell(value)) for i, value in enumerate(VALUES)]
    text = title + "".join(separator.join(row) + "\n" for row in rows)
    record = read(text.replace("\n", ending).encode(encoding), unit="g")
    assert record.time_step == 0.02
    assert_allclose(record.acceleration, G * VALUES, 1e-12)


def smc(rate=50.0, precise=False):
    def rows(values, layout, count):
        return ["".join(map(layout.format, values[i : i + count])) for i in range(0, len(values), count)]

    integers, reals = [-32768] * 48, [1.7e38, rate, *[1.7e38] * 48]
    integers[15:17], integers[46] = [1, len(VALUES)], 8 if precise else -32768
    data = rows(100 * G * VALUES, *(("{:14.7E}", 5) if precise else ("{:10.3E}", 8)))
    header = ["2 CORRECTED ACCELEROGRAM", *"*" * 10, *rows(integers, "{:10d}", 8), *rows(reals, "{:15.7E}", 5)]
    return "\n".join([*header, "| a comment", *data, ""])


def test_smc_follows_the_precision_and_the_sampling_that_its_header_declares():
    assert_allclose(read(smc()).acceleration, G * VALUES, 5e-4)
    assert_allclose(read(smc(precise=True)).acceleration, G * VALUES, 5e-8)
    with pytest.raises(InputError, match="uneven"):
        read(smc(rate=1.7e38))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (PEER, {}),
        (PEER.replace("NPTS= 40, DT= .0200 SEC", "40 0.0200 NPTS, DT"), {"component": "090"}),
        ("40 0.02\n" + "\n".join(row.replace(",", " ") for row in ROWS), {"unit": "g"}),
        ("\n".join(f"{value * 100 * G:.9f}" for value in VALUES), {"unit": "cm/s2", "time_step": 0.02}),
        (
            "\n".join(f"{i / 50 + 1e-5 * (i % 2):.5f} 9 {v}" for i, v in enumerate(VALUES)),
            {"unit": "g", "component": 2},
        ),
        ("Station 12, 1999\ntime,acc [g]\n" + "\n".join(ROWS), {}),
        ("t [ms],NS [g],EW [g]\n" + "\n".join(f"{20 * i},1,{v}" for i, v in enumerate(VALUES)), {"component": "ew"}),
    ],
)
def test_other_layouts_give_the_same_record(content, options):
    record = read(content, **options)
    assert record.time_step == 0.02
    assert_allclose(record.acceleration, G * VALUES, atol=1e-9)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("\n".join(ROWS), {}, "unit"),
        ("\n".join(map(str, VALUES)), {"unit": "g"}, "time step"),
        ("\n".join([*ROWS[:9], "0.18,NaN", *ROWS[10:]]), {"unit": "g"}, ":10: .*not a finite number"),
        ("time,acc [g]\nabout " + "\n".join(ROWS), {}, ":2: .*not a finite number"),
        ("\n".join(ROWS[:9] + ROWS[10:]), {"unit": "g"}, "uneven"),
        ("time,velocity [cm/s]\n" + "\n".join(ROWS), {}, "velocity"),
        (PEER, {"unit": "m/s^2"}, "contradicts"),
        (PEER, {"time_step": 0.01}, "contradicts"),
        (PEER[:-90], {}, "truncated"),
        (PEER[:-6], {}, "truncated"),
        ("", {}, "no rows"),
    ],
)
def test_a_doubtful_record_is_refused_with_its_cause(content, options, words):
    with pytest.raises(InputError, match=f"file.txt.*{words}"):
        read(content, **options)


@given(st.sampled_from([PEER, "\n".join(ROWS)]), st.integers(0, 500), st.integers(0, 60), st.binary(max_size=8))
def test_damage_gives_a_finite_record_or_a_message(text, start, length, inserted):
    data = text.encode()
    try:
        assert np.isfinite(read(data[:start] + inserted + data[start + length :], unit="g").acceleration).all()
    except InputError as error:
        assert "file.txt" in str(error)


def test_a_file_past_the_limit_is_refused_unread(folder):
    with (folder / "huge.txt").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_record("huge.txt")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["MSEED", "SAC"])
def test_binary_formats_come_through_obspy(need, folder, kind):
    need("obspy").Trace(VALUES.astype("f4"), {"delta": 0.02, "channel": "HNE"}).write("record", kind)
    assert_allclose(read_record("record", "HNE", unit="g").acceleration, G * VALUES, 1e-6)
