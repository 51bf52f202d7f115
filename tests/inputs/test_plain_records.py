"""Plain records: what their headers declare is used and checked, and no line is passed over unseen."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rsa_kernels import InputError
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.motion import read_record
from rsa_kernels.motion.plausibility import doubts_on_record
from rsa_kernels.motion.record import Record
from rsa_kernels.motion.records import limits
from rsa_kernels.motion.records.reading import parse_record

G = 9.80665
VALUES = np.round(np.sin(0.2 * np.arange(203) + 0.1) * np.linspace(0.01, 0.4, 203), 5)
COLUMN = "".join(f"{v:.5f}\n" for v in VALUES)
TIMED = "".join(f"{i / 50:.2f},{v:.5f}\n" for i, v in enumerate(VALUES))
THREE = "".join(f"{v / 2:.6f},{v:.5f},{-v / 4:.7f}\n" for v in VALUES)
GIVEN = {"unit": "g", "time_step": 0.02}


def run_on(width, form="{:10.5f}", values=VALUES):
    return "".join("".join(map(form.format, values[i : i + width])) + "\n" for i in range(0, len(values), width))


def read(text, wrapped=False, **options):
    return parse_record(Source("r.txt", text.encode()), wrapped).record(**options)


CSMNC = f"""051ABC080512142802
080512142802 08-05-12 14-28-04 BTM
SOME EARTHQUAKE, SOME COUNTY, CHN
EPICENTER 31.000N 103.400E DEPTH 14 KM
MAGNITUDE 8.0(Ms)
STATION: 51ABC 31.000N 103.200E
SITE CONDITION: SOIL
INSTRUMENT TYPE: ETNA
OBSERVING POINT: GROUND
COMP. EW
UNCORRECTED ACCELERATION UNIT: CM/SEC/SEC
NO. OF POINTS:   203  EQUALLY SPACED INTERVALS OF:  .020  SEC
PEAK VALUE:  -357.746 AT  3.56 SEC  DURATION: 4 SEC
PRE-EVENT TIME: 20 SEC
CSMNC

{run_on(8, "{:16.8E}", np.r_[VALUES * 100 * G, np.zeros(5)])}"""


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *((f"{line}\n{COLUMN}", {"unit": "g"}) for line in (
            "dt = 0.02", "DT=.0200 SEC", "Δt: 20 ms", "# time step [s], 0.02", "Sampling rate: 50 Hz", "fs=50",
            "sample_rate_hz: 50", "50 samples per second", "Frecuencia de muestreo (Hz): 5.0e+01", "dt = 1/50",
            "203\n0.02", "0.02\n203", "203 0.02", "203,0.02", "npts: 203, dt: 0,02", "203 points at 0.02 s intervals",
            "Sampling interval (ms) 20", "El Centro\n203\n0.02000", "Imperial Valley, Delta, 262\n50 Hz",
            "Resampled from dt = 0.005 to dt = 0.02", "Number of steps: 202\nSampling: 20 ms",
        )),
        *((f"{line}\n{COLUMN}", {"time_step": 0.02}) for line in (
            "Units: g", "acc (g)", "UNIT = G", "Acceleration in g's", "El Centro NS (g)", "[g]", "Unidades: g",
            "acc_g", "acc [g, corrected]", "PGA = 0.4, units: g", "Scale factor: 1.0\nunits of g", "203\nacc [g]",
        )),
        *((f"{line}\n{run_on(1, '{:.2f}', 1000 * VALUES)}", {"time_step": 0.02}) for line in (
            "acc (g x 1e-3)", "acc [10^-3 g]", "acc [10⁻³ g]", "acc (×10-3 g)", "acc (g/1000)", "acc [mg]",
            "acc (milli-g)", "Units: 0.001 g", "Units: g\nMultiply by 0.001", "Divide the values by 1000\nacc [g]",
            "Units: g/1000", "acc (0.001g)", "acc (1/1000 g)",
        )),
        ("acc (% g)\n" + run_on(1, "{:.3f}", 100 * VALUES), {"time_step": 0.02}),
        (COLUMN + "END\n", GIVEN),
        (COLUMN + "npts = 203\ndt = 0.02\n", {"unit": "g"}),
        (TIMED + "Max,0.4\nSource: a laboratory, 2019\n", {"unit": "g"}),
        ("Station,Kobe\nMagnitude,6.9\n" + TIMED, {"unit": "g"}),
        ("Date: 2016 4 16\n" + TIMED.replace(",", " 0.1 ").replace("\n", " 0.2\n"), GIVEN | {"component": 2}),
        ("npts = 200\n" + TIMED, {"unit": "g"}),
        ("time,acc\n" + TIMED, {"unit": "g", "wrapped": True}),
        ("id,time,acc\n" + "".join(f"{i},{row}\n" for i, row in enumerate(TIMED.split())), {"unit": "g"}),
        ("# columns: UD, NS, EW\n" + THREE, GIVEN | {"component": "ns"}),
        ("SAMPLING RATE= 50Hz\nUNIT = g\nNS,EW,UD\n" + THREE, {"component": "EW"}),
        (f"Units: g\nNS\n{COLUMN.replace('0.', '1.')}\nEW\n{COLUMN}", {"time_step": 0.02, "component": "EW"}),
        (run_on(5, "{:14.7E}"), GIVEN | {"wrapped": True}),
        (run_on(203), GIVEN),
        ("NPTS: 203\n" + run_on(6), GIVEN),
        ("203 0.02\n" + run_on(6), {"unit": "g"}),
        (run_on(8, values=np.c_[np.arange(203) / 50, VALUES].ravel()), {"unit": "g"}),
        (CSMNC, {"component": "EW"}),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)  # fmt: skip
def test_a_header_is_used(text, options):
    record = read(text, **options)
    assert record.time_step == pytest.approx(0.02, rel=1e-12)
    assert_allclose(record.acceleration, G * VALUES, atol=1e-7)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("981\n100\n" + COLUMN, GIVEN, ":1: .*no header that is understood"),
        ("0.02\n" + COLUMN, GIVEN, ":1: .*no header"),
        ("1940\n" + COLUMN, GIVEN, "declares 1940 values"),
        ("203 0.02 9.81\n" + COLUMN, GIVEN, ":1: "),
        ("Sampling rate: 100 Hz\n" + COLUMN, GIVEN, "contradicts"),
        ("Sampling rate: 100 Hz\n" + TIMED, GIVEN, "0.01 s, but its times say 0.02"),
        ("dt = 0.02\nfs = 100\n" + COLUMN, GIVEN, "contradicts"),
        ("#AmplitudeUnit: gal. DCoffset(corr)\n" + COLUMN, GIVEN, "gal"),
        ("Units: cm, sec\n" + COLUMN, GIVEN, "contradicts"),
        ("Units: cm/s\n" + COLUMN, GIVEN, "velocity"),
        ("Data type: displacement\nvalue\n" + COLUMN, GIVEN, "displacement"),
        ("Scale factor: 0.01\n" + COLUMN, GIVEN, "whether it was applied"),
        ("1 count = 0.001 g\n" + COLUMN, GIVEN, "scale"),
        ("Units: tenths of g\n" + COLUMN, GIVEN, "not understood"),
        ("All values x 1000\n" + COLUMN, GIVEN, "scale"),
        ("acc (gal x 100)\n" + COLUMN, {"time_step": 0.02}, "whether it was applied"),
        ("acc*100 [g]\n" + COLUMN, GIVEN, "100"),
        ("time,acc (x1e-3)\n" + TIMED, GIVEN, "1e-3"),
        ("npts = 203\n" + COLUMN[:-3], GIVEN, "inside a number"),
        ("npts = 400\n" + TIMED, GIVEN, "truncated"),
        ("npts = 100\n" + COLUMN, GIVEN, "100 values, but 203"),
        ("#RecordLength(sec): 120\n" + TIMED, GIVEN, "truncated"),
        (f"# NS\n{COLUMN}# EW\n{COLUMN}", GIVEN, ":205: .*another series"),
        (f"{COLUMN}PAGE TWO\n{COLUMN}", GIVEN | {"component": 1}, ":204: "),
        (COLUMN + "-999\n", GIVEN, ":204: .*marks"),
        (COLUMN + "0.1x\n", GIVEN, ":204: "),
        (run_on(6), GIVEN, "wrapped"),
        (run_on(7), GIVEN | {"component": 1}, "wrapped"),
        ("".join(map("{} {}".format, range(99), run_on(7).splitlines(True))), GIVEN | {"wrapped": True}, "counts"),
        ("Period [sec],Sa\n" + TIMED, GIVEN, "spectrum"),
        ("T (s),Sa (g)\n" + TIMED.replace("-", ""), GIVEN, "spectrum"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)  # fmt: skip
def test_what_contradicts_its_header_or_is_not_understood_is_refused(text, options, words):
    with pytest.raises(InputError, match=f"r.txt.*{words}"):
        read(text, **options)


@pytest.mark.parametrize(
    ("name", "component", "form", "count", "step", "peak"),
    [
        ("2-ECU.dat", "N", "CWB text", 6000, 0.02, 2.931),
        ("Q4149CF2.csv", "EW", "JMA CSV", 30000, 0.01, 280.833),
        ("APED_201604162359_E_100.txt", "E", "RENAC text", 17502, 0.01, 1380.496),
    ],
)
def test_real_files_are_read_by_their_headers(records, name, component, form, count, step, peak):
    file = parse_record(read_source(records / name))
    record = file.record(component)
    assert (file.format, record.steps, record.time_step) == (form, count, step)
    assert record.peak == pytest.approx(peak / 100, rel=1e-6)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (" ", "."), (";", ","), ("\t", ",")])
def test_a_long_record_reads_as_a_short_one_and_its_damage_is_found(separator, mark):
    values = np.tile(VALUES, 10)
    rows = [f"{i / 50:.2f}|{v:.5f}".replace(".", mark).replace("|", separator) for i, v in enumerate(values)]
    assert_allclose(read("\n".join(rows), unit="g").acceleration, G * values, 1e-15)
    for damage in ("nan", "", "0_1"):
        with pytest.raises(InputError, match=":1501: "):
            read("\n".join([*rows[:1500], f"30{separator}{damage}", *rows[1501:]]), unit="g")


@pytest.mark.parametrize(("text", "wrapped"), [(COLUMN, False), (TIMED, False), (run_on(7), True), (run_on(7), False)])
def test_too_many_samples_are_refused_from_the_bytes(monkeypatch, text, wrapped):
    monkeypatch.setattr(limits, "MAX_SAMPLES", 10_000)
    limits.refuse_too_long(Source("r", text.encode() * 49), wrapped)
    with pytest.raises(InputError, match=r"about 12,1.. samples, past the limit"):
        limits.refuse_too_long(Source("r", text.encode() * 60), wrapped)


@pytest.mark.parametrize(
    ("values", "step", "words"),
    [
        (50 * G * VALUES, 0.02, "more than any earthquake"),
        (VALUES / 1000, 0.02, "too weak"),
        (VALUES, 1e-5, "time step"),
        (VALUES + G, 0.02, "changes sign"),
        (np.r_[9, VALUES], 0.02, "sample 1 "),
    ],
)
def test_what_cannot_be_physical_is_remarked_on(values, step, words):
    assert not list(doubts_on_record(Record(G * VALUES, 0.02)))
    assert words in " ".join(doubts_on_record(Record(values, step)))


@pytest.mark.filterwarnings("ignore")
def test_sac_declares_nanometres(need, folder):
    header = {"delta": 0.02, "sac": {"idep": 8}}
    need("obspy").Trace((1e9 * G * VALUES).astype("f4"), header).write("record", "SAC")
    assert_allclose(read_record("record").acceleration, G * VALUES, 1e-6)
    with pytest.raises(InputError, match="contradicts"):
        read_record("record", unit="g")


@settings(max_examples=150)
@given(
    text=st.sampled_from([f"npts = 203, dt = 0.02\nUnits: g\n{body}" for body in (COLUMN, TIMED, run_on(6))] + [CSMNC]),
    change=st.sampled_from(["drop", "repeat", "swap", "cut lines", "cut"]),
    place=st.floats(0, 1, exclude_max=True),
)
def test_a_damaged_file_with_a_full_header_gives_the_same_numbers_or_a_message(text, change, place):
    lines = text.splitlines(keepends=True)
    at = int(place * (len(lines) - 1))
    damaged = {
        "drop": lines[:at] + lines[at + 1 :],
        "repeat": lines[: at + 1] + lines[at:],
        "swap": [*lines[:at], lines[at + 1], lines[at], *lines[at + 2 :]],
        "cut lines": lines[: at + 1],
        "cut": [text[: -1 - int(place * 40)]],
    }[change]
    try:
        found = read("".join(damaged)).acceleration
    except InputError as error:
        assert "r.txt" in str(error)
    else:
        # No header can tell of two rows without times that have changed places.
        order = np.sort if change == "swap" and TIMED not in text else np.asarray
        assert_allclose(order(found), order(G * VALUES), atol=1e-7)
