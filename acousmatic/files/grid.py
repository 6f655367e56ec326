"""Rows of cells as they stand in a file, before any of them is taken for a header."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from acousmatic.errors import UserError
from acousmatic.progress import Progress

MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 50_000_000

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
