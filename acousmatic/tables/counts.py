"""Rows that stand for several answers: a count, or wins, ties and losses."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.files.cells import is_missing
from acousmatic.files.grid import MAX_ROWS
from acousmatic.files.table import Table
from acousmatic.tables import columns, rows
from acousmatic.tables.options import ReadOptions
from acousmatic.wording import quoted
from analysis.answers import Answer, Choice

_CHOICE_COUNTED: dict[str, Choice] = {"first_wins": "first", "ties": "tie", "second_wins": "second"}


def is_unknown(cell: str) -> bool:
    """People leave a cell empty, or strike it out, for no answers. NA may hide any number."""
    return is_missing(cell) and cell not in ("", "-", "–", "—")


def whole_numbers(table: Table, column: int, options: ReadOptions) -> list[int]:
    """An empty cell counts nothing."""
    numbers = table.numbers(column, missing=0, decimal=options.decimal_mark)
    for index, number in enumerate(numbers):
        if number < 0 or number != int(number):
            raise UserError(
                f"{quoted(table.rows[index][column])} under {quoted(table.header[column])} is no "
                "count. Give whole numbers of answers, and not shares or halves of ties.",
                at=table.where(index),
            )
    return [int(number) for number in numbers]


def counted_rows(table: Table, found: Mapping[str, int], options: ReadOptions) -> Table:
    """The rows that count something, each answer once."""
    roles = _CHOICE_COUNTED if "first_wins" in found else ["count"]
    used = [found[role] for role in roles if role in found]
    if not used:
        return table
    pair = [found[role] for role in (columns.OUTCOME if "winner" in found else columns.CHART[:2])]
    faults: dict[int, tuple[str, list[SuggestedFix]]] = {
        index: (f"a count is {quoted(row[column])}, which marks a missing value", [])
        for index, row in enumerate(table.rows)
        for column in used
        if is_unknown(row[column]) and row[pair[0]] != row[pair[1]]
    }
    table = rows.without_rows(table, faults, options)
    totals = list(
        map(sum, zip(*(whole_numbers(table, each, options) for each in used), strict=True))
    )
    if sum(totals) > MAX_ROWS:
        raise UserError(f"{table.name} counts more answers than the limit of {MAX_ROWS:,}.")
    gaps = any(is_missing(cell) for column in used for cell in set(table.texts(column)))
    notes = ["Counts that are missing were read as 0."] if gaps else []
    table = rows.keeping(table, [index for index, total in enumerate(totals) if total], *notes)
    if not table.rows:
        raise UserError(f"{table.name} has no answers to read: every count is 0.")
    return _without_mirror_images(table, found, options) if "first_wins" in found else table


def repeated(
    answers: list[Answer], table: Table, found: Mapping[str, int], options: ReadOptions
) -> tuple[list[Answer], Sequence[int]]:
    """Each row's answer as often as the row counts it, and the number of the row of each."""
    if "first_wins" in found:
        kinds = [
            ([replace(answer, choice=choice) for answer in answers], found[role])
            for role, choice in _CHOICE_COUNTED.items()
            if role in found
        ]
    elif "count" in found:
        kinds = [(answers, found["count"])]
    else:
        return answers, table.row_numbers
    counted = [(kind, whole_numbers(table, column, options)) for kind, column in kinds]
    every: list[Answer] = []
    numbers: list[int] = []
    for index, number in enumerate(table.row_numbers):
        for kind, times in counted:
            every += [kind[index]] * times[index]
            numbers += [number] * times[index]
    return every, numbers


def _without_mirror_images(table: Table, found: Mapping[str, int], options: ReadOptions) -> Table:
    """Some tables list each pair twice, once from the side of each item."""
    forward = [found[role] for role in columns.TALLY]
    backward = [forward[k] for k in (1, 0, 3, 2)]
    rest = [column for column in found.values() if column not in forward]
    said, mirrored = (
        [tuple(row[column] for column in (*order, *rest)) for row in table.rows]
        for order in (forward, backward)
    )
    if Counter(said) != Counter(mirrored) or options.mirrored == "different":
        return table
    if options.mirrored is None:
        raise Ambiguity(
            "every row stands again with the pair turned round and the same counts. Are those "
            "the same answers? If so, list each pair once.",
            [
                suggest("They are the same answers: count them once", "mirrored", "same"),
                suggest("They are different answers", "mirrored", "different"),
            ],
            at=table.where(0),
        )
    once = [index for index, row in enumerate(said) if row[0] <= row[1]]
    return rows.keeping(table, once, "Each pair stands twice, and was counted once.")
