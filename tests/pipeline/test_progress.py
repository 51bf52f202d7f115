"""The time that a run says it still needs."""

import re
import sys

import pytest

from rsa_kernels.pipeline.running.progress import Progress


def played(slower):
    """Forty jobs, estimated at 20 s each, on two cores. Yields the seconds gone and those truly left."""
    progress, whole = Progress([20.0] * 40, 2, shown=True), int(400 * slower)
    for gone in range(1, whole + 1):
        progress.update([20.0] * (40 - 2 * int(gone / (20 * slower))), gone)
        yield gone, whole - gone
    progress.close()


@pytest.mark.parametrize("slower", [0.5, 1, 3])
def test_a_log_gets_whole_lines_whose_time_left_follows_the_pace(slower, capsys):
    lines = [(line, gone, left) for gone, left in played(slower) if (line := capsys.readouterr().err)]
    assert 10 < len(lines) < 50
    for line, gone, left in lines:
        found = re.fullmatch(r"\d+ of 40 jobs, \d\d:\d\d gone, about (\d\d):(\d\d) left\n", line)
        if gone >= 60 * slower:
            assert 60 * int(found[1]) + int(found[2]) == pytest.approx(left, rel=0.1, abs=3)


def test_a_terminal_gets_one_bar_that_is_full_only_at_the_end(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    list(played(1))
    text = capsys.readouterr().err
    assert text.count("\n") == 1
    assert " 50% " in text
    assert all("40 of 40" in state for state in text.split("\r") if "100%" in state)
