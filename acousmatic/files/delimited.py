"""Splitting CSV, TSV and their relatives into cells."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key, tidy_delimited
from acousmatic.files.grid import MAX_CELLS, MAX_ROWS, CellRow, Grid, too_large
from acousmatic.files.text import decode
from acousmatic.progress import Progress

# In order of trust: commas and spaces also occur inside cells.
_DELIMITERS = "\t;,| "
_SEP_LINE = re.compile(r'\s*"?sep=([^\n"])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_SAMPLE_CHARACTERS = 100_000
_END = "\0"  # decoded text never holds it


def read_delimited(
    data: bytes, name: str, encoding: str | None, known: Collection[str], progress: Progress | None
) -> Grid:
    """`known` holds the keys of headings to expect, which are the best clue to the delimiter."""
    text, note = decode(data, name, encoding)
    if text.count("\n") > MAX_ROWS:
        raise too_large(name)
    if declared := _SEP_LINE.match(text):
        delimiter = declared[1]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        sample = text.lstrip("\n")[:_SAMPLE_CHARACTERS].split("\n")[:200]
        delimiter = max(_DELIMITERS, key=lambda each: _delimiter_score(sample, each, known))
    if text.count(delimiter) > MAX_CELLS:
        raise too_large(name)
    grid = Grid(name, notes=[note] if note else [], delimiter=delimiter)
    last_line = text[-_SAMPLE_CHARACTERS:].rstrip().rpartition("\n")[2]
    grid.quoted = bool(re.match(r'"\d+"', last_line))
    grid.fill(_records(text, delimiter, name), progress)
    return grid


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.strip(" ") for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _delimiter_score(
    sample: list[str], delimiter: str, known: Collection[str]
) -> tuple[int, bool, float]:
    """How well a delimiter explains the first lines: headings found, then evenness of rows."""
    rows = [row for row in _split(sample, delimiter) if any(row)]
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0, False, 0.0 if delimiter == "," else -1.0
    headings = max(len({heading_key(cell) for cell in row} & set(known)) for row in split[:50])
    evenness = Counter(map(len, split)).most_common(1)[0][1] / len(rows)
    if delimiter == " " and any(mark in line for line in sample[-3:] for mark in "\t;,"):
        return 0, False, -2.0
    return headings, evenness > 0.5 and delimiter in "\t;", evenness


def _records(text: str, delimiter: str, name: str) -> Iterator[tuple[int, CellRow]]:
    lines = text.split("\n")
    taken = 0

    def feed() -> Iterator[str]:
        nonlocal taken
        for taken, line in enumerate(lines, 1):  # noqa: B007
            yield line + "\n" if delimiter != " " else line.rstrip(" ") + "\n"
        taken += 1
        yield _END

    start = 1
    try:
        for cells in _split(feed(), delimiter):
            if taken > start and (taken > len(lines) or _swallows_rows(cells, delimiter)):
                raise _open_quote(name, start)
            if taken <= len(lines):
                yield start, tuple(map(tidy_delimited, cells))
            start = taken + 1
    except csv.Error:
        if taken > start:
            raise _open_quote(name, start) from None
        raise UserError(
            f"{name}, row {start}: a cell is longer than {csv.field_size_limit():,} characters."
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Two stray quotation marks, such as ditto marks, turn the rows between them into one cell."""
    enough = max(2, len(cells) - 2)
    return (
        delimiter != " "
        and any(
            line.replace(", ", "").count(delimiter) >= enough  # a comma and a space is prose
            or line.count(delimiter) == len(cells) - 1 >= 2
            for cell in cells
            for line in cell.split("\n")[1:]
        )
    )


def _open_quote(name: str, row: int) -> UserError:
    return UserError(
        f'{name}, row {row}: a quotation mark (") opens a cell that runs on into the rows below. '
        "Remove it, or close it in the same row."
    )
