"""Excel workbooks."""

import io
import re
import zipfile

from harness.errors import InputError
from harness.plan.options import Reading
from harness.readers.columns import cell_text
from harness.readers.formats.rows import frame_from_rows
from harness.readers.frame import Frame, Wanted
from harness.readers.limits import MOST_BYTES, MOST_SHEET_CELLS, within
from harness.text import some, suggestion

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,8})"')


def read(content: bytes, reading: Reading, wanted: Wanted) -> Frame:
    """The table under its header."""
    frame = frame_from_rows(enumerate(cells(content, reading), start=1), wanted)
    frame.row_word = "row"
    return frame


def cells(content: bytes, reading: Reading) -> list[list[str]]:
    """The one sheet that has content, or the sheet that is named, as text."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if content.startswith(b"PK"):
        _check_size(content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if reading.sheet is not None:
        chosen = [name for name in names if name.casefold() == reading.sheet.casefold()]
        if not chosen:
            raise InputError(f"no sheet {reading.sheet}. {suggestion(reading.sheet, names)}")
        names = chosen
    sheets = [sheet for sheet in map(book.get_sheet_by_name, names) if sheet.height]
    if not sheets:
        raise InputError("the sheet is empty")
    if len(sheets) > 1:
        raise InputError(
            f"has several sheets: {some(s.name for s in sheets)}. Choose one with --sheet (in a plan, sheet)."
        )
    return [list(map(cell_text, row)) for row in sheets[0].to_python(skip_empty_area=False)]


def _check_size(content: bytes) -> None:
    """The reader lays a sheet out in full, so one far cell would fill the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        within(sum(part.file_size for part in archive.infolist()), MOST_BYTES, "bytes when unpacked")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                rows, letters = 0, {b""}
                for found in _CELL.finditer(archive.read(name)):
                    rows = max(rows, int(found[2]))
                    letters.add(found[1])
                columns = max(sum((c - 64) * 26**k for k, c in enumerate(reversed(word))) for word in letters)
                within(rows * columns, MOST_SHEET_CELLS, "cells in a sheet")
