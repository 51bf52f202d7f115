import re

import numpy as np
import pytest
from agency_files import FILES, GAL, STEP, knet, peer
from mutations import joined, mutations
from numpy.testing import assert_allclose

from rsa_kernels import InputError
from rsa_kernels.inputs.files import Source, read_source
from rsa_kernels.motion.records.reading import parse_record


def read(text):
    file = parse_record(Source("file.txt", text.encode()))
    return file, [file.record(number + 1) for number in range(len(file.channels))]


def is_row(line):
    return re.fullmatch(r"[-+\d\s.E]+", line)


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_motion_that_was_written(name):
    file, records = read(joined(FILES[name]))
    assert file.format == name
    for record, channel, gal in zip(records, file.channels, GAL):
        assert record.time_step == STEP
        assert_allclose(
            100 * record.acceleration, gal - gal.mean() * (name[0] == "K"), atol=0.05 if "REN" in name else 1e-3
        )
        assert ["uncorrected" in remark for remark in channel.remarks] == [True] * ("V1" in name)


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_never_gives_other_numbers_where_its_header_could_tell(name):
    lines = FILES[name]
    _, expected = read(joined(lines))
    for change, at, text in mutations(lines):
        try:
            file, records = read(text)
        except InputError as error:
            assert str(error).startswith("file.txt"), (change, at)
            continue
        if name == "UNAM ASA" and change == "repeat" and is_row(lines[at]):
            assert "All are kept" in file.channels[0].remarks[0]
            continue
        reordered = change == "swap" and all(map(is_row, lines[at : at + 2])) and "REN" not in name
        assert len(records) == len(expected) or "cut" in change, (change, at)
        for record, own in zip(records, expected):
            assert record.time_step == STEP, (change, at)
            order = np.sort if reordered else np.asarray
            # GeoNet's blocks of numbers follow each other without a word between them.
            if not (reordered and "GeoNet" in name):
                assert_allclose(order(record.acceleration), order(own.acceleration), 1e-12, err_msg=f"{change} {at}")


@pytest.mark.parametrize("name", [name for name in FILES if name not in ("PEER AT2", "BHRC V1")])
def test_data_that_contradict_the_declared_peak_are_refused(name):
    lines = list(FILES[name])
    row = [at for at, line in enumerate(lines) if is_row(line) and re.search("[1-9]", line)][-1]
    if name in ("CSMIP V2", "GeoNet V2A"):
        row -= 16 if name == "CSMIP V2" else 10
    last = re.search(r"\s*-?[\d.]+(E.\d+)?(?=\s*$)", lines[row])
    wild = "9999999" if name[0] == "K" else "9999.0"
    lines[row] = lines[row][: last.start()] + wild.rjust(len(last[0]))
    with pytest.raises(InputError, match="declares a peak of"):
        read(joined(lines))


@pytest.mark.parametrize("ending", ["*** End Data ***\n", "\nEOF", "/&\n-----\n", "End of record, 50 points\n\x1a"])
@pytest.mark.parametrize("name", FILES)
def test_words_may_follow_the_last_sample(name, ending):
    assert_allclose(
        read(joined(FILES[name]) + ending)[1][-1].acceleration, read(joined(FILES[name]))[1][-1].acceleration
    )


@pytest.mark.parametrize("ending", [["Multiply the values by 0.01"], ["END", "0.1 0.2"], peer(), ["0.1 " * 11]])
def test_what_follows_the_last_sample_and_bears_on_the_numbers_is_refused(ending):
    with pytest.raises(InputError, match="follow"):
        read(joined(peer() + ending))


def test_a_few_samples_past_the_count_are_kept_with_a_remark_and_padding_is_not():
    file, (record,) = read(joined(peer()).replace("NPTS= 50", "NPTS= 47"))
    assert record.steps == 50 and "declares 47 samples, but 50 follow" in file.channels[0].remarks[0]
    file, (record,) = read(joined([*peer(), "0.0 0.0"]))
    assert record.steps == 50 and not file.channels[0].remarks


def test_kik_net_tells_the_borehole_from_the_surface():
    deep, top = (read(joined(knet(number)))[0] for number in "25")
    assert (deep.record("EW1").name, top.record("EW2").name, top.record(5).name) == ("EW1", "EW2", "EW2")
    assert "borehole" in deep.channels[0].remarks[0] and not top.channels[0].remarks


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Response and Fourier amplitude spectra (78 periods)   for", *FILES["CSMIP V2"][:2]], "response spectra"),
        (["Response spectra      (Format v01.20 with 13 text lines)"], "response spectra"),
        ([line.replace("UNIVERSIDAD DE CHILE - RENADIC", "CGS") for line in FILES["RENADIC V1"]], "CSMIP V1"),
        ([line.replace("NPTS= 50", "NPTS= 5100000") for line in peer()], "limit is 5,000,000"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_for_what_it_is(lines, words):
    with pytest.raises(InputError, match=words):
        read(joined(lines))


@pytest.mark.parametrize(
    ("name", "names", "count", "step", "peaks"),
    [
        ("5526-1.V1", ["L1", "V2", "T3"], 9472, 0.005, [0.00592, 0.00650, 0.01320]),
        ("altohospicio0911131.v1", ["EW", "NS", "V"], 3500, 0.01, [0.051, 0.084, 0.035]),
    ],
)
def test_real_files_in_tenths_of_g(records, name, names, count, step, peaks):
    for component, peak in zip(names, peaks):
        record = parse_record(read_source(records / name)).record(component)
        assert (record.steps, record.time_step) == (count, step)
        assert float(f"{record.peak / 9.80665:.{3 if peak > 0.03 else 5}f}") == peak


def test_real_headers_agree_with_their_data(records):
    remarked = {
        path.name: set(channel.remarks)
        for path in records.iterdir()
        if path.suffix.lower() in (".v1", ".v2", ".v2a", ".v2c", ".smc", ".asc", ".knet", ".at2", ".101")
        for channel in parse_record(read_source(path)).channels
        if any("uncorrected" not in remark for remark in channel.remarks)
    }
    assert remarked == {"ACAC8903.101": {"its header declares 2455 samples, but 2456 follow. All are kept."}}


def test_spaces_copied_from_a_web_page_are_spaces():
    text = joined(FILES["RENADIC V1"])
    assert_allclose(read(text.replace(" ", "\u00a0"))[1][2].acceleration, read(text)[1][2].acceleration, 0)
