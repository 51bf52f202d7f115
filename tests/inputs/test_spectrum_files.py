"""Spectra as hazard tools and programs export them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import computed

from rsa_kernels import InputError
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.motion.plausibility import doubts_on_spectrum
from rsa_kernels.motion.spectrum_files import parse_spectrum

G = 9.80665
PERIODS, ORDINATES = np.array([0, 0.2, 0.5, 1, 2]), np.array([0.3, 0.75, 0.7, 0.375, 0.1875])


def rows(form, scale=1):
    return "".join(form.format(t=t, a=scale * a, i=i) + "\n" for i, (t, a) in enumerate(zip(PERIODS, ORDINATES), 1))


def read(text, unit=None, abscissa=None, column=None, damping=None):
    return parse_spectrum(Source("s.csv", text.encode()), unit, abscissa, column, damping)


PLAIN = rows("{t},{a}")
SEARCH = f"""-- Search report --
Cite the database, and its owners, in any publication
-- Summary of Search Criteria --
Magnitude Min:,6.5
Scale Factor Max:,4
Damping Ratio:,5%
Period Array:,0.1,1,10

-- Summary of Metadata of Selected Records --
Result ID,Spectral Ordinate,Record Sequence Number,Mean Squared Error,Scale Factor,Earthquake Name,Year
1,RotD50,6,0.1,1.5,"Imperial Valley",1940
2,RotD50,15,0.2,2.5,"Kern County",1952

-- Scaled Spectra used in Search & Scaling --
Period (sec),Target pSa (g),Arithmetic Mean pSa (g),RSN-6 RotD50 pSa (g)
{rows("{t},{a},0.5,0.6")}
-- Unscaled Horizontal & Vertical Spectra --
Period (sec),RSN-6 Horizontal-1 pSa (g),RSN-6 Horizontal-2 pSa (g)
{rows("{t},0.1,{a}")}"""
DAMPED = "Period (sec)\tDamp.=2.0%\tDamp.=5.0%\n" + rows("{t}\t1.5\t{a}")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("T (s),Sa (% g)\n" + rows("{t},{a}", 100), {}),
        ("T (s),Sa (g/10)\n" + rows("{t},{a}", 10), {}),
        ("T,Sa\ns,% of g\n" + rows("{t},{a}", 100), {}),
        ("period [s],Sa [g]\n" + PLAIN.replace("0.0,", "PGA,"), {}),
        (PLAIN.replace("0.0,", "PGA,"), {"unit": "g", "abscissa": "period"}),
        ("Sa [g],period [s]\n" + rows("{a},{t}").replace(",0.0", ",PGA"), {}),
        ("IMT,Sa [g]\nPGV,31.5\n" + rows("SA({t}),{a}").replace("SA(0.0)", "PGA"), {}),
        ("id,period,psa\n" + rows("{i},{t},{a}"), {"unit": "g", "column": 1}),
        ("id,period,psa\n" + rows("{i},{t},{a}"), {"unit": "g", "column": 2}),
        (",period,psa\n" + rows("{i},{t},{a}"), {"unit": "g"}),
        (rows("{i} {t} {a}"), {"unit": "g", "abscissa": "period"}),
        ("Period (s),Sd (cm),Sv (cm/s),Sa (g)\n" + rows("{t},1.5,2.5,{a}"), {}),
        ("Period (sec),Response Acceleration (g),Pseudo-Acceleration (g)\n" + rows("{t},1.5,{a}"), {}),
        ("Damping 5%\nT (s),Sa (g)\n" + PLAIN + "Source: the national annex\n", {"damping": 0.05}),
        ("Period,0.02,0.05\n" + rows("{t},1.5,{a}"), {"unit": "g", "column": "0.05"}),
        (SEARCH, {}),
        (SEARCH, {"column": 1}),
        (SEARCH, {"column": "RSN-6 Horizontal-2 pSa (g)"}),
        (DAMPED, {"unit": "g"}),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_exports_give_one_spectrum(text, options):
    found = read(text, **options)
    assert_allclose([found.periods, found.accelerations / G], [PERIODS, ORDINATES], 1e-12)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("T (s),Sa (% g)\n" + PLAIN, {"unit": "g"}, "contradicts"),
        ("T (s),Sv\n" + PLAIN, {"unit": "g"}, "no accelerations"),
        ("2% damped\nT (s),Sa (g)\n" + PLAIN, {"damping": 0.05}, "damping of 0.02"),
        ("Number of periods: 9\nT (s),Sa (g)\n" + PLAIN, {}, "truncated"),
        (f"Horizontal\nT,Sa (g)\n{PLAIN}Vertical\nT,Sa (g)\n{PLAIN}", {}, ":8: .*second table"),
        ("Ground,0.3\n" + PLAIN[8:], {"unit": "g", "abscissa": "period"}, ":1: "),
        ("T (s),Sa (g)\nGround,0.3\n" + PLAIN[8:], {"unit": "g", "abscissa": "period"}, ":2: "),
        ("9\n" + PLAIN, {"unit": "g", "abscissa": "period"}, ":1: "),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_doubtful_spectrum_is_refused(text, options, words):
    with pytest.raises(InputError, match=f"s.csv.*{words}"):
        read(text, **options)


def test_cycles_per_second_are_hertz():
    assert_allclose(read("Frequency (cps),Sa (g)\n0.5,0.1\n5,1\n").periods, [0.2, 2])


def test_the_elastic_column_of_a_real_export_is_chosen_and_named(records):
    found = parse_spectrum(read_source(records / "RSN1044_Damping5.txt"), "g", None, None)
    assert (len(found.periods), found.accelerations[-1] / G) == (81, pytest.approx(0.17129))
    assert "PS-Acc./Elastic" in found.remarks[0]


def test_a_stated_damping_is_the_tables_and_an_ordinate_may_be_zero(folder):
    (folder / "s.csv").write_text(f"Damping: 2%\nT (s),Sa (g)\n{PLAIN}4,0\n")
    motion = {"type": "spectrum_table", "file": str(folder / "s.csv")}
    found = computed({"kind": "response_spectrum", "motion": motion, "damping": 0.02, "grid": {"period": [1, 3, 4]}})
    assert_allclose(found.psa.values.ravel() / G, [0.375, 0.1875 / 2, 0], atol=1e-12)


def test_a_spectrum_that_cannot_be_physical_is_remarked_on():
    assert not list(doubts_on_spectrum(PERIODS, G * ORDINATES))
    assert "75 g" in " ".join(doubts_on_spectrum(PERIODS, 100 * G * ORDINATES))
    assert "abscissa" in " ".join(doubts_on_spectrum(1000 * PERIODS, G * ORDINATES))
