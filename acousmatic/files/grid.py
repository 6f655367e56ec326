"""Rows of cells as they stand in a file, and telling the header from titles and data."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field

from acousmatic.errors import Place, UserError
from acousmatic.files.ambiguity import Ambiguity, suggest
from acousmatic.files.cells import heading_key, parse_number
from acousmatic.progress import Progress
from acousmatic.wording import quoted, rows_phrase

MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 50_000_000
NO_HEADER = 0
_SEARCHED_ROWS = 100

CellRow = tuple[str, ...]


@dataclass
class Grid:
    """The rows that are not blank, and the line or spreadsheet row each came from."""

    name: str
    rows: list[CellRow] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None  # None for a sheet of a workbook
    quoted: bool = False  # whether the rows begin with a number in quotation marks
    sheet: str | None = None
    sheets: tuple[str, ...] = ()

    def fill(self, numbered_rows: Iterable[tuple[int, CellRow]], progress: Progress | None) -> None:
        cells = 0
        for number, row in numbered_rows:
            cells += len(row)
            if number > MAX_ROWS or cells > MAX_CELLS:
                raise too_large(self.name)
            if progress and number % 10_000 == 0:
                progress(None, f"Reading row {number:,}")
            if any(row):
                if len(row) > MAX_COLUMNS:
                    row = row[: filled_width(row)]  # noqa: PLW2901
                    if len(row) > MAX_COLUMNS:
                        raise too_large(self.name)
                self.rows.append(row)
                self.row_numbers.append(number)


def filled_width(row: Sequence[str]) -> int:
    """The length of a row without its trailing empty cells."""
    width = len(row)
    while width and not row[width - 1]:
        width -= 1
    return width


def too_large(name: str) -> UserError:
    return UserError(
        f"{name} is over the limit for a table: {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
        f"{MAX_CELLS:,} cells."
    )


def headings_found(row: CellRow, known: AbstractSet[str]) -> int:
    return len(known & {heading_key(cell) for cell in row})


def split_at_header(
    grid: Grid, header_row: int
) -> tuple[CellRow, list[CellRow], list[int], list[str]]:
    """The header, the rows below it made equally wide, their numbers, and notes for the user."""
    notes: list[str] = []
    if header_row == NO_HEADER:
        start = 0
        header = tuple(f"column {n + 1}" for n in range(max(map(filled_width, grid.rows))))
    else:
        start = 1 + _index(grid, header_row)
        header = grid.rows[start - 1]
        if start > 1:
            notes.append(
                f"Skipped {rows_phrase(grid.row_numbers[: start - 1])} above the header, "
                f"beginning {quoted(next(filter(None, grid.rows[0])))}."
            )
    rows, numbers = _without_repeated_headers(grid, header, start, notes)
    if not rows:
        raise UserError(f"{grid.name} has no rows below its header, {quoted(', '.join(header))}.")
    if grid.delimiter and _has_r_row_names(header, rows, grid.quoted):
        header = ("", *header)
        notes.append("The first column has no heading, and was taken for R's row names.")
    width = max(len(header), *(filled_width(row) for row in rows if len(row) > len(header)), 0)
    if grid.delimiter and width > len(header):
        index = next(i for i, row in enumerate(rows) if filled_width(row) > len(header))
        raise UserError(
            f"there are {filled_width(rows[index])} cells "
            f"under {len(header)} headings. Give every column a heading, and put quotation marks "
            f"round any cell that holds {quoted(grid.delimiter)}.",
            at=Place(grid.name, numbers[index]),
        )
    if width * len(rows) > MAX_CELLS:
        raise too_large(grid.name)
    blank = ("",) * width
    rows = [row if len(row) == width else (row + blank)[:width] for row in rows]
    return (header + blank)[:width], rows, numbers, notes


def _index(grid: Grid, header_row: int) -> int:
    if header_row not in grid.row_numbers:
        raise UserError(f"{grid.name}: row {header_row} is empty, so it cannot be the header.")
    return grid.row_numbers.index(header_row)


def find_header(grid: Grid, known: AbstractSet[str]) -> int:
    """The number of the row with the most known headings, or else of the first full row."""
    top = grid.rows[:_SEARCHED_ROWS]
    filled = [sum(map(bool, row)) for row in top]
    usual = max(Counter(filled).items(), key=lambda item: (item[1], item[0]))[0]
    # A row is wide enough for a header with one cell fewer: R leaves its row names unheaded.
    wide = [count >= min(usual, max(2, usual - 1)) for count in filled]
    found = [headings_found(row, known) if n > 1 else 0 for row, n in zip(top, filled, strict=True)]
    for index, row in enumerate(top):
        if grid.delimiter == " " and row[0] == "#" and found[index] < 2:  # a comment's words
            found[index], wide[index] = 0, False
    best = max(range(len(top)), key=lambda index: (min(2, found[index]), wide[index]))
    header = top[best]
    named = [column for column, heading in enumerate(header) if heading]
    if all(parse_number(header[column]) is not None for column in named):
        raise Ambiguity(
            "the table begins with numbers. Add a row above them that names the columns.",
            [
                suggest("The table has no header", "header-row", str(NO_HEADER)),
                suggest("The numbers name items", "header-row", str(grid.row_numbers[best])),
            ],
            at=Place(grid.name, grid.row_numbers[best]),
        )
    full = [i for i in range(best) if _fills(top[i], named) and not top[i][0].startswith("#")]
    if full and len(named) > 2:
        above, number = grid.row_numbers[full[0]], grid.row_numbers[best]
        raise Ambiguity(
            f"this looks like data, but the header seems to be row "
            f"{number}. Move the header to the top, or remove what is above it.",
            [
                suggest(f"Skip everything above row {number}", "header-row", str(number)),
                suggest(f"Row {above} is the header", "header-row", str(above)),
            ],
            at=Place(grid.name, above),
        )
    return grid.row_numbers[best]


def _fills(row: CellRow, columns: Collection[int]) -> bool:
    return all(column < len(row) and row[column] for column in columns)


def _without_repeated_headers(
    grid: Grid, header: CellRow, start: int, notes: list[str]
) -> tuple[list[CellRow], list[int]]:
    """Files pasted end to end repeat their header, and not always in the same order."""
    rows, numbers = grid.rows[start:], grid.row_numbers[start:]
    keys = [heading_key(cell) for cell in header[: filled_width(header)]]
    lead = next((column for column, key in enumerate(keys) if key), 0)
    leads = {row[lead] for row in rows if len(row) > lead}
    suspects = {cell for cell in leads if cell and heading_key(cell) in keys}
    repeats = []
    for index, row in enumerate(rows if suspects else ()):
        if len(row) > lead and row[lead] in suspects:
            again = [heading_key(cell) for cell in row[: filled_width(row)]]
            if again == keys:
                repeats.append(index)
            elif set(again) >= set(keys) or (set(again) <= set(keys) and len(set(again)) > 2):
                raise UserError(
                    "a second header puts the columns in "
                    "another order. Give each table a file of its own.",
                    at=Place(grid.name, numbers[index]),
                )
    if not repeats:
        return rows, numbers
    notes.append(f"Skipped the header repeated in {rows_phrase([numbers[i] for i in repeats])}.")
    kept = sorted(set(range(len(rows))) - set(repeats))
    return [rows[i] for i in kept], [numbers[i] for i in kept]


def _has_r_row_names(header: CellRow, rows: list[CellRow], in_quotes: bool) -> bool:
    """R's write.table numbers the rows in a first column that it leaves out of the header."""
    if not all(len(row) == len(header) + 1 and row[-1] for row in rows):
        return False
    if tuple(row[0] for row in rows) == header:  # a square matrix
        return True
    if not all(row[0].isdigit() for row in rows):
        return False
    # Without R's quotes, this could be numbered listeners and a last column with no heading.
    likely = in_quotes or (len(header) > 2 and len({row[1] for row in rows}) < len(rows))
    return likely and len({row[0] for row in rows}) == len(rows)
