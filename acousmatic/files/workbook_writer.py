"""Writing xlsx workbooks in which text is never a formula."""

import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from acousmatic.errors import UserError
from acousmatic.progress import Progress

SHEET_ROWS = 1_048_576
# XML cannot hold control characters. The format writes them as _x0007_, so escapes that too.
_NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

Worksheet = tuple[Sequence[str], Sequence[Sequence[object]]]


def workbook_bytes(sheets: Mapping[str, Worksheet], progress: Progress | None = None) -> bytes:
    """A workbook with a sheet for each title, header and rows."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    for title, (_, rows) in sheets.items():
        if len(rows) >= SHEET_ROWS:
            raise UserError(
                f"The table “{title}” has {len(rows):,} rows, and a sheet holds {SHEET_ROWS:,}. "
                "Export as CSV instead."
            )

    def cell(sheet: Any, value: object) -> object:
        if not isinstance(value, str):
            return value
        text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        if text[:1].isalnum() or not text:
            return text
        typed = WriteOnlyCell(sheet, text)
        typed.data_type = "s"
        typed.quotePrefix = True  # keeps it text even after it is edited
        return typed

    book = openpyxl.Workbook(write_only=True)
    buffer = io.BytesIO()
    try:
        for title, (header, rows) in sheets.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for number, column in enumerate(zip(header, *rows[:100], strict=True), 1):
                widest = max(len(str(value)) for value in column)
                sheet.column_dimensions[get_column_letter(number)].width = min(widest + 3, 70)
            sheet.append([cell(sheet, heading) for heading in header])
            for index, row in enumerate(rows):
                if progress and index % 2000 == 0:
                    progress(index / len(rows), f"Writing the sheet “{title}”")
                sheet.append([cell(sheet, value) for value in row])
    finally:
        book.save(buffer)  # also when cancelled: only saving removes openpyxl's temporary files
    return buffer.getvalue()
