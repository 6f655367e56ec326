"""A win matrix: a row and a column for each item. Several may stand one below another."""

from collections import Counter
from dataclasses import replace

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, suggest
from acousmatic.files.cells import is_missing, parse_number
from acousmatic.tables.counts import whole_numbers
from acousmatic.tables.layouts.unfolded import Unfolded, Wide
from acousmatic.tables.names import likeness
from acousmatic.tables.rows import sums_up
from acousmatic.wording import quoted


def fits(wide: Wide) -> bool:
    return _own_columns(wide) is not None


def unfold(wide: Wide) -> Unfolded:
    table, found = wide.table, _own_columns(wide)
    if found is None:
        raise UserError(
            f"{table.name} is no win matrix. That has a column for each item, and a row for each "
            "under the same name."
        )
    own, labels = found
    items = sorted(set(own.values()))
    cells = [(index, row, column) for index, row in own.items() for column in items]
    rows = [
        tuple(cell if k in items and k != own.get(index, k) else "0" for k, cell in enumerate(row))
        for index, row in enumerate(table.rows)
    ]
    for side in (-1, 1):
        half = [rows[index][column] for index, row, column in cells if (column - row) * side > 0]
        if all(map(is_missing, half)):
            raise UserError(
                f"{table.name} fills half of a matrix, so it does not tell how often the other "
                "item of each pair won. Fill both halves."
            )
    off_diagonal = replace(table, rows=rows)
    counts = {column: whole_numbers(off_diagonal, column, wide.options) for column in items}
    wins = [(*cell, n) for cell in cells if (n := counts[cell[2]][cell[0]])]
    if wins and wide.options.matrix_winner is None:
        raise _which_way(wide, *wins[0])

    notes = []
    if any(is_missing(rows[index][column]) for index, _, column in cells):
        notes.append("Counts that are missing were read as 0.")
    if any(parse_number(table.rows[index][column]) for index, column in own.items()):
        notes.append("The diagonal is not empty, and was not used.")
    if len(own) < len(rows):
        notes.append("Rows of totals were not used.")
    met = Counter[frozenset[int]]()
    for _, row, column, n in wins:
        met[frozenset((row, column))] += n
    if set(met.values()) == {100}:
        notes.append("Each pair adds up to 100. If those are percentages, give counts instead.")
    answers = (
        (
            index,
            wide.about(index, row_is_listener=False),
            (*(table.header[k] for k in pair), str(n)),
        )
        for index, *pair, n in wins
    )
    sides = ("winner", "loser") if wide.options.matrix_winner == "row" else ("loser", "winner")
    return wide.unfolded(answers, (*sides, "count"), [*items, *labels], notes, count="count")


def _own_columns(wide: Wide) -> tuple[dict[int, int], list[int]] | None:
    """By the index of a row, the column of its item; and any column that names the rows."""
    table = wide.table
    numeric = [
        column
        for column in wide.free
        if table.header[column]
        and not sums_up(table.header[column])
        and sum(map(_is_text, table.texts(column))) * 2 <= len(table.rows)
    ]
    for labels in wide.free[:3]:
        by_name = {likeness(table.header[column]): column for column in numeric if column != labels}
        names = {
            k: likeness(cell) for k, cell in enumerate(table.texts(labels)) if not sums_up(cell)
        }
        distinct = len(by_name) == len(set(numeric) - {labels})
        if distinct and len(by_name) > 1 and set(names.values()) == by_name.keys():
            return {index: by_name[name] for index, name in names.items()}, [labels]
    if len(numeric) == len(wide.free) == len(table.rows) > 1:  # rows in the order of the columns
        diagonal = [row[column] for row, column in zip(table.rows, numeric, strict=True)]
        if not any(map(parse_number, diagonal)):
            return dict(enumerate(numeric)), []
    return None


def _is_text(cell: str) -> bool:
    return not is_missing(cell) and parse_number(cell) is parse_number(cell, ",") is None


def _which_way(wide: Wide, index: int, row: int, column: int, count: int) -> Ambiguity:
    one, other = (quoted(wide.table.header[k]) for k in (row, column))
    return Ambiguity(
        f"this seems to be a win matrix, but nothing says which way it runs. Who won the {count:,} "
        f"in the row of {one} and the column of {other}? List the counts under “winner, loser, "
        "count”.",
        [
            suggest(f"{one}: the row wins", "matrix-winner", "row"),
            suggest(f"{other}: the column wins", "matrix-winner", "column"),
        ],
        at=wide.table.where(index),
    )
