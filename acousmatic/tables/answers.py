"""Reading a table of paired comparisons."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress, repeat
from operator import attrgetter
from pathlib import Path
from statistics import median
from typing import cast

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity
from acousmatic.files.cells import is_missing
from acousmatic.files.table import Table
from acousmatic.tables import (
    choices,
    columns,
    counts,
    details,
    layouts,
    own_export,
    qualifiers,
    rows,
)
from acousmatic.tables.names import Naming, likeness
from acousmatic.tables.options import ReadOptions
from acousmatic.tables.table_spec import TableSpec
from acousmatic.wording import counted, listed, quoted
from analysis.answers import NO_LISTENER as NO_LISTENER
from analysis.answers import Answer as Answer
from analysis.answers import Choice

ANSWERS = TableSpec(columns.TELLING_HEADINGS, "trials")
MAX_ITEMS = 5_000  # every result has a table of item against item
_PLENTY = 5  # rows for the usual name, beside which a single one stands out


@dataclass(frozen=True)
class AnswerTable:
    """Answers in the file's order. From winner and loser columns, the winner is `first`."""

    name: str
    answers: list[Answer]
    row_numbers: Sequence[int]
    columns: Mapping[str, int]
    notes: tuple[str, ...]  # what was assumed or left out, for the user to see
    identifiers: Mapping[str, str]  # the uid by listener, if the table is our own export
    layout: str | None = None  # unless it has one pair a row

    @property
    def items(self) -> set[str]:
        return {item for answer in self.answers for item in (answer.first, answer.second)}

    @property
    def has_listeners(self) -> bool:
        return not any(NO_LISTENER in name for name in {each.listener for each in self.answers})

    def summary(self) -> str:
        """Ends with one answer in words, so that reversed columns are noticed."""
        listeners = counted(len({answer.listener for answer in self.answers}), "listener")
        text = (
            f"{counted(len(self.answers), 'answer')}"
            f"{f' from {listeners}' if self.has_listeners else ''} "
            f"about {counted(len(self.items), 'item')}"
        )
        ties = sum(answer.choice == "tie" for answer in self.answers)
        text += f", with {counted(ties, 'tie')}." if ties else "."
        for kind in ("attribute", "material"):
            if len(names := dict.fromkeys(map(attrgetter(kind), self.answers))) > 1:
                text += f" There are {counted(len(names), kind)}: {listed(list(names), 4)}."
        for number, answer in zip(self.row_numbers, self.answers, strict=True):
            if answer.winner and answer.loser:
                who = f"listener {quoted(answer.listener)}" if self.has_listeners else "someone"
                return (
                    f"{text} In row {number}, {who} chose "
                    f"{quoted(answer.winner)} over {quoted(answer.loser)}."
                )
        return text


def read_answers(path: Path, options: ReadOptions | None = None) -> AnswerTable:
    options = options or ReadOptions()
    return answers_from(ANSWERS.table(ANSWERS.grid(path, options), options), options)


def answers_from(table: Table, options: ReadOptions) -> AnswerTable:
    layout = layouts.layout_of(table, options)
    if layout is None:
        return _one_pair_a_row(table, options, remarks=True)
    unfolded = layouts.unfold(table, options, layout)
    read = _one_pair_a_row(unfolded.table, unfolded.options, remarks=False)
    return replace(read, columns=unfolded.roles, layout=layout)


def _one_pair_a_row(table: Table, options: ReadOptions, *, remarks: bool) -> AnswerTable:
    ours = own_export.is_ours(table)
    found = columns.find_columns(table, options)
    table = _rows_with_answers(table, found, options, ours)

    notes: list[str] = []
    pair = [found[role] for role in (columns.OUTCOME if "winner" in found else columns.CHART)[:2]]
    headings = [table.header[column] for column in pair]
    words = choices.vocabulary(headings, columns.yes_is_first(table, found), options)
    items = _item_names(
        table, pair, found.get("choice"), words, Naming.of_items(options, ours), notes
    )
    table = rows.without_rows(
        table,
        {
            index: (f"{quoted(items[row[pair[0]]])} is compared with itself", [])
            for index, row in enumerate(table.rows)
            if items[row[pair[0]]] == items[row[pair[1]]]
        },
        options,
    )
    listeners = _listeners(table, found.get("listener"), Naming.of_listeners(options, ours), notes)
    first, second = ([items[cell] for cell in table.texts(column)] for column in pair)
    chosen: list[Choice] = ["first"] * len(first)
    if "choice" in found:
        choice_is = "position" if ours else options.choice_is
        if columns.yes_is_first(table, found):
            choice_is = choice_is or "position"
        chosen = _chosen(table, found, first, second, items, words, choice_is, notes)
        if "choice" not in options.column and not options.ignore_other_columns:
            _check_against_winner(table, found, chosen)
    if "played_first" in found:
        for index in compress(range(len(first)), details.loser_played_first(table, found)):
            first[index], second[index], chosen[index] = second[index], first[index], "second"
    if "ties" in found and "first_wins" not in found:
        chosen = details.marked_ties(table, found["ties"], chosen)
    chosen, grades = _graded(table, found, chosen, options)
    if grades is None:
        found.pop("grade", None)

    order_known = columns.order_is_known(table, found, options.column)
    timed = own_export.details(table) if ours and order_known else None
    attributes, materials = (
        details.labels(table, found.get(role), notes, verbatim=ours)
        for role in ("attribute", "material")
    )
    order, seconds, replays = timed or (repeat(order_known), repeat(None), repeat(None))
    about = (attributes, materials, grades or repeat(None))
    answers = list(map(Answer, listeners, first, second, chosen, order, seconds, replays, *about))
    answers, numbers = counts.repeated(answers, table, found, options)
    if remarks and not ours:
        notes += _remarks(table, found, options, answers, order_known)
    uids = own_export.identifiers(table, listeners)
    return AnswerTable(table.name, answers, numbers, found, (*table.notes, *notes), uids)


def _rows_with_answers(
    table: Table, found: Mapping[str, int], options: ReadOptions, ours: bool
) -> Table:
    if options.fill_down and "listener" in found:
        table = rows.filled_down(table, found["listener"])
    table = rows.filtered(table, options, verbatim=ours)
    if not options.ignore_other_columns:
        qualifiers.refuse_qualifiers(table, found)
        if not ours:
            qualifiers.refuse_practice(table, found, options)
            qualifiers.refuse_questions(table, found, options)
    if ours and "listener" in found:
        table = own_export.included_rows(table, found["listener"])
        table = own_export.identified(table, found["listener"])
    table = counts.counted_rows(table, found, options)
    if "choice" in found:
        table = rows.answered(table, found["choice"], options)
    needed = ["listener", *columns.OUTCOME, *columns.CHART]
    if _grade_alone(found):
        needed.append("grade")
    filled = {role: column for role, column in found.items() if role in needed}
    return rows.complete_rows(table, filled, options, verbatim=ours)


def _grade_alone(found: Mapping[str, int]) -> bool:
    return found.keys().isdisjoint(("winner", "choice", "first_wins"))


def _graded(
    table: Table, found: Mapping[str, int], chosen: list[Choice], options: ReadOptions
) -> tuple[list[Choice], Sequence[int | None] | None]:
    if _grade_alone(found):
        grades = details.signed_grades(table, found, options)
        return list(map(details.choice_of, grades)), grades
    if "grade" in found and "first_wins" not in found:
        return chosen, details.grades_beside(table, found, chosen, options)
    return chosen, None


def _listeners(table: Table, column: int | None, naming: Naming, notes: list[str]) -> list[str]:
    if column is None:
        notes.append("The table names no listeners, so models of listeners cannot be fitted to it.")
        return [NO_LISTENER] * len(table.rows)
    codes = table.texts(column)
    names = naming.resolve(codes, lambda cell: rows.place_of(table, cell, [column]), notes)
    return [names[code] for code in codes]


def _item_names(
    table: Table,
    pair: list[int],
    choice: int | None,
    words: Mapping[str, str],
    naming: Naming,
    notes: list[str],
) -> dict[str, str]:
    cells = [*table.texts(pair[0]), *table.texts(pair[1])]
    typed = list(dict.fromkeys(table.texts(choice))) if choice is not None else []
    known = {likeness(cell) for cell in set(cells)} if typed else set()
    # A choice of s1 beside the item S1 is the same doubt as two items spelt so.
    names = [
        cell
        for cell in typed
        if choices.word_key(cell) not in words
        and (likeness(cell) in known or cell in naming.renamed)
    ]
    searched = pair if choice is None else [*pair, choice]
    items = naming.resolve(
        chain(cells, names), lambda cell: rows.place_of(table, cell, searched), notes
    )
    # A word such as “a” or “1.0” may also be the item A or 1, and must be seen to be.
    by_key = {choices.word_key(cell): name for cell, name in items.items()}
    if (count := len(set(items.values()))) > MAX_ITEMS:
        raise UserError(
            f"{table.name} names {count:,} items, and the limit is {MAX_ITEMS:,}. Check that the "
            "right columns hold the pair, or choose some of the rows."
        )
    return {cell: name for cell in typed if (name := by_key.get(choices.word_key(cell)))} | items


def _chosen(
    table: Table,
    found: Mapping[str, int],
    first: list[str],
    second: list[str],
    items: Mapping[str, str],
    words: Mapping[str, str],
    choice_is: str | None,
    notes: list[str],
) -> list[Choice]:
    column = found["choice"]
    typed = list(zip(first, second, table.texts(column), strict=True))
    grades = {details.grade_in(cell) for cell in set(table.texts(column)) if not is_missing(cell)}
    is_scale = None not in grades and not grades.isdisjoint((-3, -2))
    entries = Counter(
        {choices.ChartRow(*row, items.get(row[2])): n for row, n in Counter(typed).items()}
    )
    meanings = choices.read_choices(
        entries,
        words,
        choice_is,
        lambda entry: table.where(typed.index(entry[:3])),
        notes,
        details.directions(table, found, column) if is_scale else [],
    )
    by_row = {entry[:3]: cast(Choice, choice) for entry, choice in meanings.items()}
    return [by_row[row] for row in typed]


def _check_against_winner(table: Table, found: Mapping[str, int], chosen: list[Choice]) -> None:
    """A chart that also names the winner must agree with itself, or one of the two was edited."""
    for column in set(table.matching(*columns.HEADINGS["winner"])) - set(found.values()):
        for index, (row, choice) in enumerate(zip(table.rows, chosen, strict=True)):
            losers = {"first": ("second",), "second": ("first",), "tie": ("first", "second")}[
                choice
            ]
            if any(row[column] == row[found[role]] for role in losers):
                raise Ambiguity(
                    f"{quoted(table.header[found['choice']])} and "
                    f"{quoted(table.header[column])} disagree. Correct one of them.",
                    [
                        columns.use_column(table, {"choice": each})
                        for each in (found["choice"], column)
                    ],
                    at=table.where(index),
                )


def _remarks(
    table: Table,
    found: Mapping[str, int],
    options: ReadOptions,
    answers: list[Answer],
    order_known: bool,
) -> list[str]:
    remarks = []
    if "first" in found and not order_known:
        remarks.append(
            f"Nothing says that {quoted(table.header[found['first']])} was played first, so the "
            "playing order is unknown. If it was, choose that column as the first."
        )
    if "grade" in found and not _grade_alone(found):
        remarks.append(f"{quoted(table.header[found['grade']])} was read as the size of each win.")
    used = {*found.values(), *table.matching(*(each.column for each in options.where))}
    unused = [name for i, name in enumerate(table.header) if name and i not in used]
    if unused:
        remarks.append(f"Columns not used: {listed(unused)}.")
    for kind, names in (
        ("Items", Counter(item for answer in answers for item in (answer.first, answer.second))),
        ("Listeners", Counter(answer.listener for answer in answers)),
    ):
        once = [name for name, times in names.items() if times == 1]
        if once and median(names.values()) >= _PLENTY:
            remarks.append(f"{kind} in one row only, which may be typing slips: {listed(once)}.")
    has_counts = not found.keys().isdisjoint(("count", "first_wins"))
    if "listener" in found and not has_counts and (repeats := len(answers) - len(set(answers))):
        remarks.append(
            f"Rows that repeat an earlier answer of the same listener: {repeats:,}. Each counts."
        )
    return remarks
