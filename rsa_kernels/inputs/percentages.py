"""Cells that a spreadsheet shows as percentages. It stores 5% as 0.05, which under a heading in % must count as 5."""

import re
from decimal import Decimal, InvalidOperation

#: Follows the stored value of such a cell, from `marked` until `as_headed`.
_MARK = "\ue000"
_BUILT_IN_FORMATS = (b"9", b"10")
_HEADED = re.compile(r"^(?:%|per ?cent)$|[\[(]\s*(?:%|per ?cent)[^\[\]()]*[\])]$", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
_NUMBER_CELL = re.compile(rb'<c (r="\w+") s="(\d+)"(?: t="n")?>(?:<f\b[^>]*/>|<f\b[^>]*>[^<]*</f>)?<v>([^<]+)</v></c>')
_OPEN_DOCUMENT_CELL = re.compile(rb'office:value-type="percentage" office:value="([^"]+)"')


def percent_styles(styles: bytes) -> set[int]:
    """The numbers of the cell styles in an Excel workbook's styles.xml that multiply by 100."""
    formats = set(_BUILT_IN_FORMATS)
    for tag in re.findall(rb"<numFmt [^>]*>", styles):
        if b"%" in re.sub(rb"&quot;.*?&quot;|[\\_*].", b"", _attribute(tag, b"formatCode")):
            formats.add(_attribute(tag, b"numFmtId"))
    tags = re.findall(rb"<xf\b[^>]*>", styles.partition(b"<cellXfs")[2].partition(b"</cellXfs>")[0])
    return {index for index, tag in enumerate(tags) if _attribute(tag, b"numFmtId") in formats}


def marked(member: str, part: bytes, styles: set[int]) -> bytes:
    """A member of a workbook's zip, with those cells as text. Calamine does not tell a cell's format."""

    def cell(found: re.Match[bytes]) -> bytes:
        if int(found[2]) not in styles:
            return found[0]
        return b'<c %s t="str"><v>%s%s</v></c>' % (found[1], found[3], _MARK.encode())

    if member == "content.xml":
        return _OPEN_DOCUMENT_CELL.sub(rb'office:value-type="string" office:string-value="\1%s"' % _MARK.encode(), part)
    return _NUMBER_CELL.sub(cell, part) if styles and member.startswith("xl/worksheets/") else part


def as_headed(rows: list[list[str]]) -> list[list[str]]:
    """The marked cells as numbers again: in per cent below a heading that says so, and else as fractions."""
    for column in {index for row in rows for index, cell in enumerate(row) if cell.endswith(_MARK)}:
        factor = 1
        for row in rows:
            if row[column].endswith(_MARK):
                row[column] = _times(row[column].removesuffix(_MARK), factor)
            elif re.search(r"%|[^\W\d]{2}", heading := row[column][-100:]) and not re.match(r"[-+.\d#]", heading):
                factor = 100 if _HEADED.search(heading) else 1
    return rows


def doubtful_heading(rows: list[list[str]]) -> str | None:
    """Where formats are not known: a heading in per cent whose numbers, all at most 1, may be shown as percentages."""
    for column in zip(*rows):
        if (start := next((index for index, cell in enumerate(column) if _HEADED.search(cell[-100:])), None)) is None:
            continue
        numbers = [abs(float(cell)) for cell in column[start:] if _NUMBER.fullmatch(cell)]
        if 0 < max(numbers, default=0) <= 1:
            return column[start]
    return None


def _times(number: str, factor: int) -> str:
    try:
        return repr(float(Decimal(repr(float(number))) * factor)).removesuffix(".0")
    except (ValueError, InvalidOperation):
        return number


def _attribute(tag: bytes, name: bytes) -> bytes:
    found = re.search(rb'\b%s="([^"]*)"' % name, tag)
    return found[1] if found else b""
