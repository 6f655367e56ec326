"""A win matrix: a row and a column for each item. Several may stand one below another."""

from collections import Counter
from dataclasses import replace

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, suggest
from acousmatic.files.cells import is_missing, parse_number
from acousmatic.tables.counts import is_unknown, whole_numbers
from acousmatic.tables.layouts.unfolded import Unfolded, Wide
from acousmatic.tables.names import likeness
from acousmatic.tables.rows import sums_up
from acousmatic.wording import quoted


def fits(wide: Wide) -> bool:
    return _labelling(wide, _numeric(wide)) is not None or _own_columns(wide) is not None


def unfold(wide: Wide) -> Unfolded:
    table, found = wide.table, _own_columns(wide)
    if found is None:
        raise UserError(
            f"{table.name} is no win matrix. That has a column for each item, and a row for each "
            "under the same name."
        )
    own, labels = found
    items = sorted(set(own.values()))
    names = {
        k: table.rows[index][labels[0]] if labels else table.header[k] for index, k in own.items()
    }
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
    won = {(row, column) for _, row, column, _ in wins}
    for index, row, column in cells:
        if is_unknown(rows[index][column]) and (column, row) in won:
            raise UserError(
                f"the count under {quoted(names[column])} is {quoted(rows[index][column])}, "
                "although the pair was compared. Give the number, or 0.",
                at=table.where(index),
            )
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
            (*(names[k] for k in pair), str(n)),
        )
        for index, *pair, n in wins
    )
    sides = ("winner", "loser") if wide.options.matrix_winner == "row" else ("loser", "winner")
    return wide.unfolded(answers, (*sides, "count"), [*items, *labels], notes, count="count")


def _numeric(wide: Wide) -> list[int]:
    def mostly_numbers(column: int) -> bool:
        texts = sum(n for cell, n in Counter(table.texts(column)).items() if _is_text(cell))
        return 2 * texts <= len(table.rows)

    table = wide.table
    return [
        k
        for k in wide.free
        if table.header[k] and not sums_up(table.header[k]) and mostly_numbers(k)
    ]


def _labelling(wide: Wide, numeric: list[int]) -> int | None:
    """The column that names the rows, as the headings name the columns: most of them, at least."""
    headings = {likeness(wide.table.header[column]) for column in numeric}
    for column in wide.free:
        cells = set(wide.table.texts(column))
        shared = (
            len(headings.intersection(map(likeness, cells)))
            if len(cells) <= 2 * len(headings)
            else 0
        )
        # Among numbered items, small counts look like names.
        if shared > max(1, len(headings) / 2) and (column not in numeric or column == wide.free[0]):
            return column
    return None


def _own_columns(wide: Wide) -> tuple[dict[int, int], list[int]] | None:
    """By the index of a row, the column of its item; and any column that names the rows."""
    table, numeric = wide.table, _numeric(wide)
    if (labels := _labelling(wide, numeric)) is not None:
        by_name = {likeness(table.header[column]): column for column in numeric if column != labels}
        names = {
            k: likeness(cell) for k, cell in enumerate(table.texts(labels)) if not sums_up(cell)
        }
        if len(by_name) == len(set(numeric) - {labels}) and set(names.values()) == by_name.keys():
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
