"""Sorting a file's lines into tables, and each table's into what is above, its data, and what is below."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rsa_kernels.inputs import numbers, units
from rsa_kernels.inputs.cells import Rows, find_separator, sample
from rsa_kernels.inputs.declarations import COMMENT, Line, declared_in, is_summary
from rsa_kernels.inputs.files import Source

MAX_NOTES = 20_000
MAX_TABLES = 200

_EMPTY = re.compile(r"[\s,;|\"]*|\s*```\w*\s*|[-=+|:_ \t]{3,}")
_STARTS_WITH_NUMBER = re.compile(r"[ \t\"]*[-+]?[.,]?\d")
# Fortran leaves no space before a minus in a full field.
_RUN_TOGETHER = re.compile(r"(\.\d+(?:[eEdD][-+]?\d+)?)(?=[-+]\d*\.\d)")
_ABSCISSA = re.compile(r"(?:t|f|time|period\w*|freq\w*)\b", re.IGNORECASE)
#: Hazard tools write these in the place of a period.
_PEAK = re.compile(r"pg[avd]|zpa", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """One table's lines. `others` are the comments among its rows, and all that follows them."""

    above: list[Line]
    rows: Rows
    lines: Sequence[int]
    others: list[Line]
    width: int


def numbered_lines(source: Source) -> list[Line]:
    """The lines that are neither blank nor comments."""
    lines = enumerate(units.normalised(source.text()).split("\n"), 1)
    return [(n, line) for n, line in lines if not _EMPTY.fullmatch(line) and not COMMENT.match(line)]


def layouts(source: Source) -> Iterator[Layout]:
    texts = units.normalised(source.text()).split("\n")
    if any(_RUN_TOGETHER.search(text[:400]) and _STARTS_WITH_NUMBER.match(text) for text in sample(texts)):
        texts = [_RUN_TOGETHER.sub(r"\1 ", text) if _STARTS_WITH_NUMBER.match(text) else text for text in texts]
    numeric = np.fromiter(map(bool, map(_STARTS_WITH_NUMBER.match, texts)), bool, len(texts))
    kept, comments = numeric.copy(), []
    for index in np.flatnonzero(~numeric & np.fromiter(map(bool, texts), bool, len(texts))).tolist():
        if COMMENT.match(texts[index]):
            if not _EMPTY.fullmatch(texts[index].lstrip("#%!/ ")):
                comments.append((index + 1, texts[index]))
        else:
            kept[index] = not _EMPTY.fullmatch(texts[index])
    if len(comments) > MAX_NOTES:
        raise source.error(f"it has more than the limit of {MAX_NOTES:,} comment lines. Remove them.")
    lines, body = np.flatnonzero(kept) + 1, [text for text, keep in zip(texts, kept.tolist()) if keep]
    del texts
    rows = Rows(body, find_separator(source, sample(body), body[:50]))
    cuts = [0, *_later_tables(rows, np.flatnonzero(~numeric[kept]).tolist()), len(rows)]
    if len(cuts) > MAX_TABLES:
        raise source.error(f"words part its rows into more than the limit of {MAX_TABLES} tables. Remove them.")
    for first, stop in pairwise(cuts):
        after, until = lines[first - 1] if first else 0, lines[stop - 1] if stop < len(rows) else np.inf
        own = [comment for comment in comments if after < comment[0] <= until]
        yield _layout(source, rows[first:stop], lines[first:stop], own)


def _layout(source: Source, rows: Rows, lines: np.ndarray, comments: list[Line]) -> Layout:
    columns, width = _usual_shape(source, rows)
    start = _first_row(source, rows, lines, columns, width)
    if width == 1 and rows.separator != " ":  # One column has no separator to part a row from words after it.
        spaced = Rows(rows.texts, " ")
        noted = _above_side_notes(spaced, start, columns, width)
        if noted < start:
            rows, start = spaced, noted
    stop = len(rows)
    while stop > start + 1 and (
        _is_footnote(rows[stop - 1], rows.texts[stop - 1], columns, width) or _is_tally(rows, stop - 1, width)
    ):
        stop -= 1
    if start + len(rows) - stop > MAX_NOTES:
        raise source.error(f"it has more than the limit of {MAX_NOTES:,} lines of words. Cut it to the table.")
    notes = sorted([*comments, *((int(lines[i]), rows.texts[i]) for i in (*range(start), *range(stop, len(rows))))])
    above = [note for note in notes if note[0] < lines[start]]
    numbered = lines[start:stop]
    held: Sequence[int] = numbered.tolist() if len(numbered) < 100_000 else numbered  # type: ignore[assignment]
    return Layout(above, rows[start:stop], held, notes[len(above) :], width)


def _mostly_values(row: list[str]) -> bool:
    return 2 * sum(map(numbers.holds_value, row)) > sum(map(bool, row))


def _only_words(row: list[str]) -> bool:
    return not any(numbers.holds_value(cell) or re.match(r"[-+.]?\d", cell) for cell in row)


def _later_tables(rows: Rows, worded: list[int]) -> Iterator[int]:
    """Where each table after the first starts: at words, with rows of numbers both before and after them."""
    titles = [i for i in worded[:MAX_NOTES] if not _mostly_values(rows[i]) and not _is_labelled(rows, i)]
    runs: list[list[int]] = []
    for index in titles:
        if runs and runs[-1][1] == index:
            runs[-1][1] += 1
        else:
            runs.append([index, index + 1])

    def is_table(start: int, stop: int, headed: bool) -> bool:
        head = list(rows[start : min(stop, start + 10)])
        full = sum(_mostly_values(row) and len(row) > 1 for row in head)
        return (len(head) == 10 and all(map(_mostly_values, head))) or (headed and full >= 2)

    edges, seen = [[0, 0], *runs, [len(rows), len(rows)]], False
    for (_, before), (start, stop), (after, _) in zip(edges, edges[1:], edges[2:]):
        seen = seen or is_table(before, start, before > 0 and len(rows[before - 1]) >= len(rows[min(before, start)]))
        if seen and after > stop:
            headed = len(rows[stop - 1]) >= len(rows[stop]) > 1
            named = re.search(r"[^\W\d]{2}", " ".join(rows.texts[start:stop]))
            if named and is_table(stop, after, headed) and (headed or stop - start > 1 or len(rows[stop]) == 1):
                yield start


def _is_labelled(rows: Rows, index: int) -> bool:
    """Whether this is a row of data with words in it, by its likeness to a neighbour."""
    shape = [numbers.holds_value(cell) for cell in rows[index]]
    if not any(shape) or any(declared_in(rows.texts[index])):
        return False
    beside = [rows[i] for i in (index - 1, index + 1) if 0 <= i < len(rows)]
    return any([numbers.holds_value(cell) for cell in row[1:]] == shape[1:] for row in beside)


def _usual_shape(source: Source, rows: Rows) -> tuple[tuple[int, ...], int]:
    """The columns in which most rows have numbers, and those rows' width."""
    shapes = Counter((tuple(i for i, c in enumerate(r) if numbers.holds_value(c)), len(r)) for r in sample(rows))
    usual = [(count, len(shape[0]), shape) for shape, count in shapes.items() if shape[0]]
    if not usual:
        raise source.error("it holds no rows of numbers. Check that the export is complete.")
    return max(usual)[2]


def _is_placeholder(row: list[str]) -> bool:
    """A row with only a name, such as that of a building's base."""
    named = bool(row) and re.fullmatch(r"(?i)0|base\w*|ground.*|gf|foundation", row[0]) is not None
    return named and all(re.fullmatch(r"[-–—0.,]*|n/?a", cell, re.IGNORECASE) for cell in row[1:])


def _is_footnote(row: list[str], text: str, columns: tuple[int, ...], width: int) -> bool:
    """Whether a last line is words. A damaged row is not, so that it is reported."""
    if _STARTS_WITH_NUMBER.match(text) or not re.search(r"[^\W\d]|\*", text):
        return False
    if is_summary(text) or any(declared_in(text)) or (0 in columns and ":" in row[0]):
        return True
    held = sum(numbers.holds_value(row[i]) for i in columns if i < len(row))
    if width == 1:
        return not held and not re.fullmatch(r"\S{0,2}\d*\.\d\S*", text.strip())
    return not held or (len(row) != width and not _mostly_values(row) and not numbers.holds_value(row[0]))


def _is_tally(rows: Rows, index: int, width: int) -> bool:
    """Whether a last line is a whole number and words, like "400 rows", under rows that are not."""
    match = re.fullmatch(r"\W*\d+ +([^\W\d]{3,})\D*", rows.texts[index])
    if not match or numbers.holds_value(match[1]) or re.search(r"[^\W\d]{3}", rows.texts[index - 1]):
        return False
    counted = re.fullmatch("(?i)rows|lines|points|samples|values|records|periods|entries", match[1])
    return bool(counted or (width == 1 and re.search(r"[.,]\d", rows.texts[index - 1])))


def _above_side_notes(rows: Rows, start: int, columns: tuple[int, ...], width: int) -> int:
    """Where the rows start, if the first ones have notes beside them, as a spreadsheet's often do."""

    def is_noted(row: list[str]) -> bool:
        filled = len(row) > width and all(numbers.holds_value(row[i]) for i in columns)
        return filled and not numbers.holds_value(row[width])

    first = start
    while first and is_noted(rows[first - 1]):
        first -= 1
    # Between spaces, or with one number and no gap after it, such a line could also be a title.
    if rows.separator != " " and all(len(columns) > 1 or not row[width] for row in rows[first:start]):
        return first
    headed = first and len(rows[first - 1]) >= width > 1 and _only_words(rows[first - 1][:width])
    while start > first and _leads_to(rows, start - 1, width, headed=bool(headed)):
        start -= 1
    return start


def _leads_to(rows: Rows, index: int, width: int, *, headed: bool) -> bool:
    """Whether a line of numbers and then words is a row like the next: written alike, or rising to it."""
    row, below = rows[index], rows[index + 1][:width]
    if len(row) <= width or not numbers.holds_value(row[0]) or any(declared_in(rows.texts[index])):
        return False
    forms = [[len(re.sub(r"^[-+]?\d*", "", cell)) for cell in cells] for cells in (row[:width], below)]
    if forms[0] == forms[1] and max(forms[0]) > 3:
        return True
    marked = headed or COMMENT.match(row[width])
    return bool(marked and width > 1 and 0 <= numbers.parse(row[0]) < numbers.parse("".join(below[:1])))


def _below_whole_numbers(rows: Rows, start: int) -> int:
    """Where one column starts, if its header has a count or a year on a line of its own, and then words."""
    below = start
    for index, row in enumerate(rows[start : min(start + 30, len(rows) - 1)], start):
        if _leads_to(rows, index, 1, headed=False):
            return below
        if re.search(r"[^\W\d]{3}", rows.texts[index]) and not numbers.holds_value(rows.texts[index].strip()):
            below = index + 1
        elif not "".join(row).isdecimal():
            return below
    return start


def _written_alike(row: list[str], other: list[str]) -> bool:
    if len(row) != len(other) or not all(map(numbers.marks, row)):
        return False
    decimals = [[len(re.sub(r"^[-+]?\d*", "", cell)) for cell in cells] for cells in (row, other)]
    return decimals[0] == decimals[1] or not any(map(numbers.parse, row[:1]))


def _first_row(source: Source, rows: Rows, lines: np.ndarray, columns: tuple[int, ...], width: int) -> int:
    """The index of the first row that has numbers where most rows do."""

    def is_data(row: list[str]) -> bool:
        """True also for a damaged row, so that it is reported and not passed over as a title."""
        cells = [row[i] if i < len(row) else "" for i in columns]
        good = sum(map(numbers.holds_value, cells))
        if good == len(cells):
            return len(row) <= width or (len(cells) > 1 and 2 * good > len(row))
        # Headings may be numbers, such as dampings; and a header's key may have several after it.
        if row and 0 in columns and (_ABSCISSA.match(row[0]) or any(cell.endswith((":", "=")) for cell in row)):
            return False
        damaged = all(not c or numbers.holds_value(c) or re.search(r"\d", c) for c in cells)
        return good > 0 and len(row) == width and (damaged or 2 * good > len(cells))

    def is_heading(row: list[str]) -> bool:
        return len(row) >= width > 1 and _only_words(row)

    # A title may look like a damaged row, but then the headings follow it.
    found = (i for i, row in enumerate(rows) if is_data(row) and not (i + 2 < len(rows) and is_heading(rows[i + 1])))
    start = next(found, len(rows) - 1)
    start = _above_side_notes(rows, start, columns, width)
    while start > 1 and width < len(rows[start - 1]) and all(map(numbers.holds_value, rows[start - 1])):
        start -= 1  # A row that is too long is still a row.
    if start > 1 and width > 2 and len(rows[start - 2]) >= width and _only_words(rows[start - 2]):
        start -= _is_placeholder(rows[start - 1])
    labelled = start
    while labelled and len(rows[labelled - 1]) == width > 1 and any(map(_PEAK.fullmatch, rows[labelled - 1])):
        if _only_words(rows[labelled - 1]):
            break
        labelled -= 1
    # Above a record, which has signs, such a line is a title.
    if not any(cell.startswith("-") for row in sample(rows[start:]) for cell in row):
        start = labelled
    if width == 1:
        start = _below_whole_numbers(rows, start)
    if start > 1 and is_heading(rows[start - 1]) and _written_alike(rows[start - 2], rows[start]):
        raise source.error("this row stands above the headings. Move it below them.", int(lines[start - 2]))
    if start and len(columns) > 1 and 0 < len(rows[start - 1]) < width and start > 1:
        short, above = rows[start - 1], rows[start - 2]
        if all(map(numbers.holds_value, short)) and len(above) == width and _only_words(above):
            raise source.error("this row has too few values. Complete it, or remove it.", int(lines[start - 1]))
    return start
