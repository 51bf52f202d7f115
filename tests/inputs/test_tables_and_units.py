import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import EXAMPLES

from rsa_kernels import InputError
from rsa_kernels.inputs import units
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.inputs.units import quantity
from rsa_kernels.motion.spectrum_files import read_spectrum
from rsa_kernels.structures.storey_files import read_storey_building

STOREYS = (EXAMPLES / "seven_storeys.csv").read_text()


def building(text, encoding="utf-8"):
    return read_storey_building(Source("storeys.csv", text.encode(encoding)), 200)[0]


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("0.35 g", "m/s^2", 0.35 * 9.80665),
        ("500 g", "kg", 0.5),
        ("981 gal", "m/s^2", 9.81),
        ("75 kip/ft", "N/m", 75 * 4448.2216152605 / 0.3048),
        ("2 MN m/rad", "N m/rad", 2e6),
        ("1 Hz", "rad/s", 2 * np.pi),
        ("1 rad/s", "Hz", 0.5 / np.pi),
        ("5 %", "", 0.05),
        ("2 ft²/s³", "m^2/s^3", 2 * 0.3048**2),
        ("1e-3", "m", 0.001),
    ],
)
def test_quantities_are_converted(text, unit, expected):
    assert quantity(text, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("3 kg", "m", "dimension"),
        ("1,5 m", "m", "decimal point"),
        ("2 ton", "kg", "ambiguous"),
        ("1 m**9**9**9", "m", "not a unit"),
    ],
)
def test_doubtful_quantities_are_refused(text, unit, words):
    with pytest.raises(InputError, match=words):
        quantity(text, unit)


@given(
    st.permutations(range(7)),
    st.permutations(range(11)),
    st.booleans(),
    st.booleans(),
    st.sampled_from(["utf-8-sig", "utf-16"]),
)
def test_a_storey_table_is_the_same_in_any_order_and_dialect(rows, columns, european, titled, encoding):
    heading, *body = (line.split(",") for line in STOREYS.splitlines())
    heading = [cell.capitalize().replace("mn", "MN") for cell in heading]
    lines = [(";" if european else ",").join(row[i] for i in columns) for row in [heading, *(body[i] for i in rows)]]
    text = "Block A, 7 storeys\n\n" * titled + "\r\n".join(lines) + "\r\n;;;\r\n"
    found, expected = building(text.replace(".", ",") if european else text, encoding), building(STOREYS)
    assert_allclose([found.mass, found.stiffness], [expected.mass, expected.stiffness], 0)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("kx [MN/m]", "kx [MN]", "column 'kx'.*dimension"),
        ("kx [MN/m]", "stiffness", "'kx' is missing"),
        ("\n2,", "\n1,", ":3: .*each of 1 to 7 once"),
        ("1099969", "1099", ":2: this storey cannot exist"),
        ("5240", "", ":3: .*missing"),
    ],
)
def test_a_wrong_storey_table_is_refused_at_its_line(old, new, words):
    with pytest.raises(InputError, match=f"storeys.csv.*{words}"):
        building(STOREYS.replace(old, new))


def test_an_exponent_is_never_read_with_thousands_separators():
    text = STOREYS.replace(",", ";").replace(".", ",").replace("1099969", "1.100e6")
    assert_allclose(building(text).stiffness, building(STOREYS).stiffness, 1e-4)


def test_a_spectrum_table_may_run_over_frequency_but_must_say_so():
    periods, values = read_spectrum(Source("s", b"Frequency (Hz);Sa (g)\n0,5;0,1\n2;0,5\n10;0,4\n"))
    assert_allclose([periods, values / 9.80665], [[0.1, 0.5, 2], [0.4, 0.5, 0.1]])
    with pytest.raises(InputError, match="period or frequency"):
        read_spectrum(Source("s", b"0.5 0.1\n2.0 0.5\n"), "g")
    with pytest.raises(InputError, match="unit"):
        read_spectrum(Source("s", b"T,Sa\n0.5,0.1\n2.0,0.5\n"))


@pytest.mark.parametrize(
    ("name", "abscissa", "peak"),
    [("20111023104120_ds_h.csv", None, 0.865), ("WUS_M7.5_R75_Frequencies.txt", "frequency", 2.425259)],
)
def test_real_spectrum_tables_peak_at_a_short_period(records, name, abscissa, peak):
    periods, values = read_spectrum(read_source(records / name), "g", abscissa)
    assert values.max() == pytest.approx(peak * 9.80665)
    assert 0.05 < periods[values.argmax()] < 0.5


def test_the_factors_that_spare_loading_pint_are_its_own():
    for target, factors in units.USUAL.items():
        for unit, factor in factors.items():
            assert units._registry().Quantity(1.0, unit).to(target or "dimensionless").m == factor
