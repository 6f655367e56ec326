"""Tables as people save them (CSV, TSV or xlsx), read into named columns of text."""

import csv
import io
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

from acousmatic.errors import Place, UserError
from acousmatic.files.ambiguity import Ambiguity, suggest
from acousmatic.files.atomic import write_atomically
from acousmatic.files.cells import (
    decimal_marks,
    guard_formula,
    heading_key,
    is_missing,
    parse_number,
)
from acousmatic.files.delimited import read_delimited
from acousmatic.files.grid import CellRow, Grid, find_header, headings_found, split_at_header
from acousmatic.files.preflib import is_preflib, read_preflib
from acousmatic.files.text import decode, read_bytes
from acousmatic.files.workbook import read_sheet
from acousmatic.progress import Progress
from acousmatic.wording import listed, quoted


@dataclass(frozen=True)
class Table:
    """Every row is as wide as the header. `notes` tell the user what was assumed or skipped."""

    name: str
    header: CellRow
    rows: Sequence[CellRow]
    row_numbers: Sequence[int]
    notes: tuple[str, ...]
    delimiter: str | None
    header_row: int

    def matching(self, *names: str) -> list[int]:
        """The columns with any of these names, whatever their case, spaces and punctuation."""
        keys = {heading_key(name) for name in names} - {""}
        return [index for index, each in enumerate(self.header) if heading_key(each) in keys]

    def find(self, *names: str) -> int | None:
        """The one column with any of these names, or None."""
        found = self.matching(*names)
        if len(found) > 1:
            raise UserError(
                f"{self.name}: the columns {listed([self.header[index] for index in found])} "
                f"could each be {quoted(names[0])}. Rename or remove all but one."
            )
        return found[0] if found else None

    def require(self, *names: str) -> int:
        found = self.find(*names)
        if found is None:
            raise UserError(
                f"{self.name} has no column {quoted(names[0])}. Its columns are "
                f"{listed(self.header)}."
            )
        return found

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(
        self, column: int, *, missing: float | None = None, decimal: str | None = None
    ) -> list[float]:
        """A column as numbers. An empty or NA cell is an error, unless `missing` stands for it."""
        cells = self.texts(column)
        distinct = dict.fromkeys(cells)
        proven = decimal_marks(distinct)
        if decimal is None and not proven and any("," in each or "." in each for each in distinct):
            decimal = self._decimal_mark(column, cells)
        mark = decimal or ("," if proven == {","} else ".")
        values: dict[str, float] = {}
        for cell in distinct:
            value = missing if is_missing(cell) else parse_number(cell, mark)
            if value is None and len(proven) == 2 and decimal_marks([cell]):
                value = parse_number(cell, "," if mark == "." else ".")
            elif len(proven) == 2 and not decimal and _reads_two_ways(cell):
                raise self._unclear_mark(column, cells.index(cell))
            if value is None:
                cause = f"holds {quoted(cell)}, which is not a number" if cell else "is empty"
                raise UserError(
                    f"{quoted(self.header[column])} {cause}.", at=self.where(cells.index(cell))
                )
            values[cell] = value
        return [values[cell] for cell in cells]

    def where(self, index: int) -> Place:
        return Place(self.name, self.row_numbers[index])

    @property
    def header_place(self) -> Place:
        return Place(self.name, self.header_row)

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(set(chain.from_iterable(self.rows[:5000])))

    def _decimal_mark(self, column: int, cells: list[str]) -> str:
        """For a column such as 1,500 and 2,250 that does not show its own decimal mark."""
        unclear = next((i for i, cell in enumerate(cells) if _reads_two_ways(cell)), None)
        if unclear is None:
            return "," if any(cell.count(".") > 1 for cell in cells) else "."
        used = {mark for mark in ".," if any(mark in cell for cell in cells)}
        if used == {"."} and "," not in self._marks and (self._marks or self.delimiter != ";"):
            return "."
        if used == {","} == self._marks:
            return ","
        raise self._unclear_mark(column, unclear)

    def _unclear_mark(self, column: int, index: int) -> Ambiguity:
        cell = self.rows[index][column]
        point, comma = parse_number(cell, "."), parse_number(cell, ",")
        return Ambiguity(
            f"{quoted(cell)} in {quoted(self.header[column])} could be "
            f"{point:g} or {comma:g}. Save it without thousands separators, or with a fourth "
            "decimal place.",
            [
                suggest(f"It is {point:g}", "decimal", "point"),
                suggest(f"It is {comma:g}", "decimal", "comma"),
            ],
            at=self.where(index),
        )


def _reads_two_ways(cell: str) -> bool:
    readings = {parse_number(cell, "."), parse_number(cell, ",")}
    return len(readings) == 2 and None not in readings


def read_table(path: Path, expect: Collection[str] = ()) -> Table:
    """Read a table. `expect` lists headings it may have, which identify its header and sheet."""
    return table_from(read_grid(path, expect), expect)


def read_grid(
    path: Path,
    expect: Collection[str] = (),
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    own_sheet: tuple[str, str] | None = None,
    progress: Progress | None = None,
) -> Grid:
    """The file's cells with no header assumed. The content tells the format, not the suffix.

    `own_sheet` is the title and a heading of the sheet to take from one of our own workbooks.
    """
    data = read_bytes(path)
    known = {heading_key(name) for name in expect}

    def score(title: str, rows: list[CellRow]) -> int:
        # Two sheets that each have a few of the headings are equally likely to be meant.
        found = min(2, max(headings_found(row, known) for row in rows))
        return 4 if own_sheet and title == own_sheet[0] and own_sheet[1] in rows[0] else found

    if data.startswith(b"PK\x03\x04"):
        return read_sheet(data, path.name, sheet, score, progress)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError(
            f"{path.name} is an old .xls workbook, or has a password. Save it as .xlsx or CSV, "
            "with no password."
        )
    if is_preflib(data):
        return read_preflib(decode(data, path.name, encoding)[0], path.name)
    return read_delimited(data, path.name, encoding, known, progress)


def table_from(grid: Grid, expect: Collection[str] = (), header_row: int | None = None) -> Table:
    if not grid.rows:
        raise UserError(f"{grid.name} is empty.")
    if header_row is None:
        header_row = find_header(grid, {heading_key(name) for name in expect})
    header, rows, numbers, notes = split_at_header(grid, header_row)
    return Table(
        grid.name, header, rows, numbers, (*grid.notes, *notes), grid.delimiter, header_row
    )


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table whose text stays text in a spreadsheet. None and NaN are left empty."""
    write_atomically(path, csv_bytes(header, rows))


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_csv_cell, row) for row in chain([header], rows))
    text = buffer.getvalue()
    # Excel needs the byte-order mark to show accents; without accents it only trips up scripts.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        return guard_formula(value)
    return None if isinstance(value, float) and math.isnan(value) else value
