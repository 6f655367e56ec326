"""xlsx workbooks: reading one sheet, and writing sheets in which text is never a formula."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import islice
from typing import Any

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, suggest
from acousmatic.files.cells import tidy
from acousmatic.files.grid import CellRow, Grid
from acousmatic.files.text import MAX_BYTES
from acousmatic.progress import Progress
from acousmatic.wording import listed, quoted

_TOP_ROWS = 200
_ESCAPED = re.compile("_x(00[01][0-9A-F]|005F|FFF[EF])_")  # what openpyxl leaves undecoded
# A formula with no stored result would read as an empty cell. An empty text result is marked "str".
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_INLINE_TEXT = re.compile(rb't="inlineStr"><is><t(?: xml:space="preserve")?>([^<]+)</t></is>')
SHEET_ROWS = 1_048_576
# XML cannot hold control characters. The format writes them as _x0007_, so escapes that too.
_NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

Worksheet = tuple[Sequence[str], Sequence[Sequence[object]]]


def read_sheet(
    data: bytes,
    name: str,
    sheet: str | None,
    score: Callable[[str, list[CellRow]], int],
    progress: Progress | None,
) -> Grid:
    """Read the named sheet, or else the one whose title and top rows `score` highest."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            _check_archive(archive, name)
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(
                _repacked_for_speed(archive), read_only=True, data_only=True, keep_links=False
            )
            with closing(book):
                chosen, others = _choose(book, name, sheet, score)
                grid = Grid(
                    name, sheet=chosen.title, sheets=tuple(s.title for s in book.worksheets)
                )
                if others:
                    grid.name = f"{name}, sheet {quoted(chosen.title)}"
                    grid.notes.append(
                        f"Sheet {quoted(chosen.title)} was read, and not {listed(others)}."
                    )
                if formula := _UNCALCULATED.search(archive.read(chosen._worksheet_path)):
                    raise UserError(
                        f"{grid.name}, cell {formula[1].decode()}: the formula has never been "
                        "calculated. Open the workbook in a spreadsheet and save it again."
                    )
                grid.fill(_rows(chosen), progress)
                return grid
    except UserError:
        raise
    except Exception as error:  # openpyxl lets any kind of exception out of a damaged workbook
        raise UserError(
            f"{name} is damaged, or is not an Excel workbook. Open it in a spreadsheet and save "
            "it again as .xlsx or CSV."
        ) from error


def _check_archive(archive: zipfile.ZipFile, name: str) -> None:
    # zipfile never unpacks more than the size that the directory declares.
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise UserError(
            f"{name} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB. "
            "Save the one sheet as CSV."
        )
    if not any(member.startswith("xl/") for member in archive.namelist()):
        raise UserError(f"{name} is not an Excel workbook. Save the table as .xlsx or CSV.")


def _repacked_for_speed(archive: zipfile.ZipFile) -> io.BytesIO:
    """The same workbook, in a form that openpyxl reads in half the time.

    It is slow over text that a script wrote inline, and quick over text as a formula's result.
    It also parses a sheet twice if the sheet does not declare a size, which we ignore anyway.
    """
    repacked = io.BytesIO()
    with zipfile.ZipFile(repacked, "w") as copy:
        for member in dict.fromkeys(archive.namelist()):
            content = archive.read(member)
            if member.startswith("xl/worksheets/"):
                content = _INLINE_TEXT.sub(lambda text: b't="str"><v>%b</v>' % text[1], content)
                content = content.replace(b"<sheetData>", b'<dimension ref="A1"/><sheetData>', 1)
            copy.writestr(member, content)
    return repacked


def _choose(
    book: Any, name: str, wanted: str | None, score: Callable[[str, list[CellRow]], int]
) -> tuple[Any, list[str]]:
    """The sheet to read, and the titles of the other sheets that hold something."""
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    tops = {
        title: [row for _, row in islice(_rows(sheet), _TOP_ROWS) if any(row)]
        for title, sheet in sheets.items()
    }
    scores = {title: score(title, rows) for title, rows in tops.items() if rows}
    if wanted is None:
        highest = max(scores.values(), default=0)
        best = [title for title in scores if scores[title] == highest] or list(sheets)[:1]
        problem = f"{name} has several sheets that could be meant: {listed(best)}."
    else:
        best = [title for title in sheets if title.strip().casefold() == wanted.strip().casefold()]
        problem = f"{name} has no sheet {quoted(wanted)}. It has {listed(list(sheets))}."
    if len(best) != 1:
        raise Ambiguity(
            f"{problem} Save the one you want as a file of its own.",
            [suggest(f"Read sheet {quoted(title)}", "sheet", title) for title in best or sheets],
        )
    return sheets[best[0]], [title for title in scores if title != best[0]]


def _rows(sheet: Any) -> Iterator[tuple[int, CellRow]]:
    sheet.reset_dimensions()  # some programs declare too small a range, which would drop rows
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield number, tuple(map(_text, values))


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case float():
            return f"{value:.15g}"  # the digits that a spreadsheet shows
        case datetime.datetime():
            return value.isoformat(" ").removesuffix(" 00:00:00")
    return tidy(_ESCAPED.sub(lambda code: chr(int(code[1], 16)), str(value)))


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
