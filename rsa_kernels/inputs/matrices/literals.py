"""Matrices in brackets: Python's lists, NumPy's printing, and MATLAB's and Mathematica's source text."""

import re

import numpy as np

from rsa_kernels.inputs.declarations import Line, bears_on_numbers, quoted
from rsa_kernels.inputs.files import Source
from rsa_kernels.inputs.fortran import NUMBER, number
from rsa_kernels.inputs.matrices.entries import MatrixReading, numbers_in

# A line like "[1] Chopra" or "[1,] 2 3" opens no matrix.
OPENING = re.compile(
    rf"^[ \t]*(?P<name>\w+[ \t]*=[ \t]*)?(?:(?P<scale>{NUMBER})[ \t]*\.?\*[ \t]*)?(?P<call>(?:[\w.]+\()*)"
    r"(?=[\[{](?!\d+,?\][ \t]*[-\w])[\s\[{]*(?:\.\.\.\s*)?(?:np\.\w+\()?[-+]?\.?\d)",
    re.MULTILINE,
)
_CLOSING = re.compile(
    rf"(?:,\s*(?:dtype=[\w.]+|shape=\([\d, ]*\)))*\)*[ \t]*(?:\.?\*[ \t]*({NUMBER}))?[ \t;']*(?:[%#].*)?"
)


def read_literal(source: Source, text: str) -> MatrixReading:
    opening = OPENING.search(text)
    assert opening
    start, stop = opening.end(), _end(source, text, opening.end())
    closing = _CLOSING.match(text, stop)
    assert closing
    first, last = (text.count("\n", 0, at) + 1 for at in (start, closing.end()))
    notes = [*enumerate(text[: opening.start()].split("\n"), 1), *enumerate(text[closing.end() :].split("\n"), last)]
    for n, line in (notes := [note for note in notes if note[1].strip()]):
        if n == last or OPENING.match(line) or (re.search(r"\d", line) and bears_on_numbers(line) and n > first):
            raise source.error(f"{quoted(line)} is not understood beside the matrix. Remove it.", n)
        if re.fullmatch(r"[-+\d\s.,;eE\[\]]+", line):
            raise source.error(f"{quoted(line)} lies outside the matrix's brackets. Mend them.", n)
    body = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text[start + 1 : stop - 1])
    notes += [
        (n, line[found.start() :])
        for n, line in enumerate(body.split("\n"), first)
        if (found := re.search("[%#]", line))
    ]
    body = re.sub("[%#].*", "", body)
    if re.search(r"\d,\d", body) and re.search(r"\d[ \t]+[-+\d]|,0\d|\d, +[-+\d]", body):
        raise source.error("its commas could be decimal marks or separators. Use decimal points.", first)
    rows = _rows(source, body, first, matlab=bool(opening["name"] and not opening["call"]))
    values = [numbers_in(source, re.findall(r"[^\s,]+", row), n) for n, row in rows]
    for (n, _), row in zip(rows, values):
        if len(row) != len(values[0]):
            raise source.error(f"this row has {len(row)} values, but the first has {len(values[0])}. Mend it.", n)
    matrix = np.array(values, ndmin=2) * number(opening["scale"] or "1") * number(closing[1] or "1")
    return MatrixReading(matrix.T if "'" in re.split("[%#]", closing[0])[0] else matrix, "numbers in brackets", notes)


def _end(source: Source, text: str, start: int) -> int:
    depth = 0
    for mark in re.compile(r"[\[\]{}]|[%#].*").finditer(text, start):
        depth += (mark[0] in ("[", "{")) - (mark[0] in ("]", "}"))
        if not depth:
            return mark.end()
    raise source.error("it is truncated: a bracket is not closed. Export it again.")


def _rows(source: Source, body: str, line: int, *, matlab: bool) -> list[Line]:
    """Rows stand in inner brackets; or, in MATLAB, end at semicolons and lines. Python's lines only wrap."""
    if re.search(r"[\[{]", body):
        pattern = r"[\[{]([^\[\]{}]*)[\]}]"
        if stray := re.sub(rf"{pattern}|[\s,;]", "", body):
            numbers_in(source, [stray], line)
            raise source.error(f"{quoted(stray)} lies outside the brackets of a row. Mend them.", line)
    else:
        # A form feed stands for a line end that ends no row.
        body = re.sub(r"\.\.\.[ \t]*\n", "\f", body) if matlab or ";" in body else body
        widths = {len(row.split()) for row in body.split("\n") if row.strip()}
        wraps = ";" not in body and (re.search(r",[ \t]*\n", body) or (not matlab and len(widths) > 1))
        pattern = r"([^;]+)" if wraps else r"([^;\n]+)"
    rows, at = [], 0
    for row in re.finditer(pattern, body):
        line, at = line + len(re.findall("[\n\f]", body[at : row.start()])), row.start()
        rows += [(line, row[1])] * bool(row[1].strip(", \t\n\f"))
    return rows
