"""The cells of spreadsheet workbooks (.xlsx, .xls, .ods), as text."""

import io
import re
import zipfile

from rsa_kernels.errors import InputError
from rsa_kernels.inputs import archives, percentages

MAX_WORKBOOK_BYTES = 100_000_000
MAX_CELLS = 10_000_000
#: Stands for a formula that was saved without its result.
UNCOMPUTED = "#UNCOMPUTED!"
Cells = list[list[str]]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_STYLES = "xl/styles.xml"
_NO_RESULT = re.compile(rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def is_workbook(name: str, data: bytes) -> bool:
    if data.startswith(archives.ZIP):
        return bool({"[Content_Types].xml", "mimetype"} & archives.sizes(name, data).keys())
    return data.startswith(_OLD_EXCEL)


def sheets(name: str, data: bytes, *, hidden: bool = False) -> dict[str, Cells]:
    """Each sheet that is not empty, from its cell A1. Numbers keep every digit, and formulas give their results."""
    import python_calamine as calamine

    checked = _with_errors_as_text(name, data) if data.startswith(archives.ZIP) else data
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(checked))
        found = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
            and (hidden or sheet.visible == calamine.SheetVisibleEnum.Visible)
        }
    except calamine.CalamineError as error:
        raise InputError(f"{name}: it cannot be read as a workbook ({error}). Save it again, or as CSV.") from None
    shown = {title: [[_shown(cell) for cell in row] for row in rows] for title, rows in found.items() if rows}
    for title, rows in shown.items() if data.startswith(_OLD_EXCEL) else ():
        if heading := percentages.doubtful_heading(rows):
            raise InputError(
                f"{name}/{title}: under '{heading}', 0.05 may be 0.05% or a cell that shows 5%, and the formats of "
                "an .xls file cannot be read. Save it as .xlsx."
            )
    return {title: percentages.as_headed(rows) for title, rows in shown.items()}


def as_text(cells: Cells) -> str:
    """A line for each row, with tabs between the cells and without the empty columns on the left."""
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in cells if any(row)), default=0)
    return "".join("\t".join(row[margin:]).replace('"', "'") + "\n" for row in cells)


def _shown(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).split())


def _with_errors_as_text(name: str, data: bytes) -> bytes:
    """Calamine reads #DIV/0! and a formula without a result as empty, which would drop them unseen."""
    members = archives.sizes(name, data)
    archives.check_size(name, sum(members.values()), MAX_WORKBOOK_BYTES)
    packed, styles = io.BytesIO(), set[int]()
    if _STYLES in members:
        styles = percentages.percent_styles(archives.member(name, data, _STYLES, MAX_WORKBOOK_BYTES))
    with zipfile.ZipFile(packed, "w") as copy:
        for member in members:
            part = archives.member(name, data, member, MAX_WORKBOOK_BYTES)
            if member.startswith("xl/worksheets/"):
                _check_extent(name, part)
                part = part.replace(b' t="e"', b' t="str"')
                if b"<f" in part:
                    part = _NO_RESULT.sub(rb'<c \1 t="str"><v>' + UNCOMPUTED.encode() + b"</v></c>", part)
            copy.writestr(member, percentages.marked(member, part, styles))
    return packed.getvalue()


def _check_extent(name: str, sheet: bytes) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away could fill the memory."""
    rows, letters = 0, b""
    for cell in re.finditer(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>', sheet):
        rows = max(rows, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(letters), letters):
            letters = cell[1]
    if rows * sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) > MAX_CELLS:
        raise InputError(
            f"{name}: a sheet reaches to {letters.decode()}{rows}, past the limit of {MAX_CELLS:,} cells. "
            "Delete stray cells, or save the table as CSV."
        )
