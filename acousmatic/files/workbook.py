"""Reading one sheet of an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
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
                _quicker(archive), read_only=True, data_only=True, keep_links=False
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


def _quicker(archive: zipfile.ZipFile) -> io.BytesIO:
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
