"""Rows of a table of answers that do not hold a whole answer."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

from acousmatic.errors import Place, UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.files.cells import is_missing
from acousmatic.files.table import Table
from acousmatic.tables import filters
from acousmatic.tables.choices import word_key
from acousmatic.tables.columns import filtering_column
from acousmatic.tables.options import NO_ANSWER, ReadOptions
from acousmatic.wording import quoted, rows_phrase

_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+[1-9]\d")
_NOT_ITEMS = {"tie", "tied", "draw", "equal", "same", "both", "neither", "no preference"}
_SUMMARIES = {"total", "totals", "grand total", "subtotal", "sum", "mean", "average", "median"}
_DITTO = re.compile(r"""-? ?["'“”„‘’″〃]+ ?-?|,,|ditto|do\.|dito|idem""", re.IGNORECASE)


def complete_rows(
    table: Table, columns: Mapping[str, int], options: ReadOptions, *, verbatim: bool
) -> Table:
    """The table with a value for every role in every row, or else an error naming the row."""
    faults: dict[int, tuple[str, list[SuggestedFix]]] = {}
    for role, column in columns.items():
        cells = table.texts(column)
        found = {
            cell: fault
            for cell in set(cells)
            if not (cell and verbatim) and (fault := _fault(role, cell, options))
        }
        if found:
            faults |= {index: found[cell] for index, cell in enumerate(cells) if cell in found}
    return without_rows(table, faults, options)


def filtered(table: Table, options: ReadOptions, *, verbatim: bool) -> Table:
    """The rows that `--where` asks for. The rest need not even hold answers."""
    if not options.where:
        return table
    kept: Sequence[int] = range(len(table.rows))
    for name, wanted in filters.by_column(options.where).items():
        column = filtering_column(table, name, options)
        cells = table.texts(column)
        meant = filters.values_meant(name, wanted, set(cells), verbatim=verbatim)
        kept = [index for index in kept if cells[index] in meant]
    if not kept:
        raise filters.nothing_left(options.where)
    return keeping(table, kept)


def answered(table: Table, column: int, options: ReadOptions) -> Table:
    """Without the rows whose choice is a word that the user says means no answer."""
    words = {word_key(word) for word, means in options.choice_word.items() if means == NO_ANSWER}
    cells = table.texts(column)
    meant = {cell for cell in set(cells) if word_key(cell) in words}
    out = [index for index, cell in enumerate(cells) if cell in meant]
    if not out:
        return table
    numbers = rows_phrase([table.row_numbers[index] for index in out], 30)
    return dropping(table, set(out), f"Left out {numbers}, for holding no answer.")


def without_rows(
    table: Table, faults: Mapping[int, tuple[str, list[SuggestedFix]]], options: ReadOptions
) -> Table:
    """Leave out faulty rows if the user has said so. `faults` gives each one's cause and ways."""
    if not faults:
        return table
    indices = sorted(faults)
    rows = rows_phrase([table.row_numbers[index] for index in indices], 30)
    if options.skip_incomplete:
        return dropping(table, faults, f"Left out {rows}, for holding no whole answer.")
    cause, fixes = faults[indices[0]]
    others = f" In all, {len(faults):,} rows hold no whole answer: {rows}." if indices[1:] else ""
    count = "this row" if len(faults) == 1 else f"these {len(faults):,} rows"
    raise Ambiguity(
        f"{cause}.{others} Correct or remove {count}.",
        [*fixes, suggest(f"Leave out {count}", "skip-incomplete")],
        at=table.where(indices[0]),
    )


def dropping(table: Table, indices: Collection[int], note: str) -> Table:
    kept = [index for index in range(len(table.rows)) if index not in indices]
    if not kept:
        raise UserError(f"{table.name} has no answers to read. {note}")
    return keeping(table, kept, note)


def keeping(table: Table, kept: Sequence[int], *notes: str) -> Table:
    return replace(
        table,
        rows=[table.rows[index] for index in kept],
        row_numbers=[table.row_numbers[index] for index in kept],
        notes=(*table.notes, *notes),
    )


def sums_up(cell: str) -> bool:
    return cell.casefold().rstrip(":") in _SUMMARIES


def place_of(table: Table, cell: str, columns: Sequence[int]) -> Place:
    rows = (i for i, row in enumerate(table.rows) if any(row[column] == cell for column in columns))
    return table.where(next(rows))


def _fault(role: str, cell: str, options: ReadOptions) -> tuple[str, list[SuggestedFix]] | None:
    kind = "listener" if role == "listener" else "item"
    what = f"the {role} item" if role in ("first", "second") else f"the {role}"
    can_fill = kind == "listener" and not options.fill_down
    fill = [suggest("Such a cell means the listener above", "fill-down")] if can_fill else []
    if not cell:
        return f"{what} is missing", fill
    if any(each < " " or each == "\x7f" for each in cell):
        return f"{what}, {quoted(cell)}, holds a line break, tab or control character", []
    if cell in (options.rename_listener if kind == "listener" else options.rename_item):
        return None
    is_name = suggest(f"{quoted(cell)} is a real name", f"rename-{kind}", f"{cell}={cell}")
    if is_missing(cell) and not (role == "choice" and cell in options.choice_word):
        is_tie = suggest(f"{quoted(cell)} means a tie", "choice-word", f"{cell}=tie")
        fixes = {"choice": [is_tie], "grade": []}.get(role, [is_name])
        return f"{what} is {quoted(cell)}, which marks a missing value", fixes
    if _DITTO.fullmatch(cell):
        return f"{what} is {quoted(cell)}, a ditto mark", [*fill, is_name]
    if role == "listener" and sums_up(cell):
        return f"{what} is {quoted(cell)}, so the row seems to sum up the others", [is_name]
    if _ROUNDED.fullmatch(cell):
        cause = "a long number that a spreadsheet has rounded, perhaps to the same as another"
        return f"{what} is {quoted(cell)}, {cause}", [is_name]
    if role in ("winner", "loser") and cell.casefold() in _NOT_ITEMS:
        return f"{what} is {quoted(cell)}; ties need the columns “first, second, choice”", [is_name]
    return None


def filled_down(table: Table, column: int) -> Table:
    cells: Iterable[str] = accumulate(
        table.texts(column),
        lambda above, cell: above if not cell or _DITTO.fullmatch(cell) else cell,
    )
    rows = [
        (*row[:column], cell, *row[column + 1 :])
        for row, cell in zip(table.rows, cells, strict=True)
    ]
    return replace(table, rows=rows)
