"""Reading a table of paired comparisons."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path
from statistics import median
from typing import cast

from acousmatic.files.ambiguity import Ambiguity
from acousmatic.files.table import Table
from acousmatic.tables import choices, columns, own_export, rows
from acousmatic.tables.names import Naming, likeness
from acousmatic.tables.options import ReadOptions
from acousmatic.tables.table_spec import TableSpec
from acousmatic.wording import counted, listed, quoted
from analysis.answers import Answer as Answer
from analysis.answers import Choice

ANSWERS = TableSpec(columns.TELLING_HEADINGS, "trials")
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

    @property
    def items(self) -> set[str]:
        return {item for answer in self.answers for item in (answer.first, answer.second)}

    def summary(self) -> str:
        """Ends with one answer in words, so that reversed columns are noticed."""
        listeners = {answer.listener for answer in self.answers}
        text = (
            f"{counted(len(self.answers), 'answer')} from {counted(len(listeners), 'listener')} "
            f"about {counted(len(self.items), 'item')}"
        )
        ties = sum(answer.choice == "tie" for answer in self.answers)
        text += f", with {counted(ties, 'tie')}." if ties else "."
        for number, answer in zip(self.row_numbers, self.answers, strict=True):
            if answer.winner and answer.loser:
                return (
                    f"{text} In row {number}, listener {quoted(answer.listener)} chose "
                    f"{quoted(answer.winner)} over {quoted(answer.loser)}."
                )
        return text


def read_answers(path: Path, options: ReadOptions | None = None) -> AnswerTable:
    options = options or ReadOptions()
    return answers_from(ANSWERS.table(ANSWERS.grid(path, options), options), options)


def answers_from(table: Table, options: ReadOptions) -> AnswerTable:
    ours = own_export.is_ours(table)
    found = columns.find_columns(table, options.column)
    if not options.ignore_other_columns:
        columns.refuse_qualifiers(table, found)
    is_chart = "choice" in found
    pair = [found[role] for role in (columns.CHART if is_chart else columns.OUTCOME)[:2]]
    if ours:
        table = own_export.included_rows(table, found["listener"])
        table = own_export.identified(table, found["listener"])
    table = rows.complete_rows(table, found, options, verbatim=ours)

    notes: list[str] = []
    words = choices.vocabulary([table.header[column] for column in pair], options)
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
    codes = table.texts(found["listener"])
    listeners = Naming.of_listeners(options, ours).resolve(
        codes, lambda cell: rows.place_of(table, cell, [found["listener"]]), notes
    )
    first, second = ([items[cell] for cell in table.texts(column)] for column in pair)
    chosen: list[Choice] = ["first"] * len(codes)
    if is_chart:
        choice_is = "position" if ours else options.choice_is
        chosen = _chosen(table, found["choice"], first, second, items, words, choice_is, notes)
        if "choice" not in options.column and not options.ignore_other_columns:
            _check_against_winner(table, found, chosen)
    order_known = columns.order_is_known(table, found, options.column)
    details = own_export.details(table) if ours and order_known else None
    rows_read = zip(
        codes, first, second, chosen, details or repeat((order_known, None, None)), strict=False
    )
    answers = [
        Answer(listeners[code], one, other, choice, *detail)
        for code, one, other, choice, detail in rows_read
    ]
    if not ours:
        notes += _remarks(table, found, answers, order_known)
    uids = own_export.identifiers(table, (answer.listener for answer in answers))
    return AnswerTable(table.name, answers, table.row_numbers, found, (*table.notes, *notes), uids)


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
    return {cell: name for cell in typed if (name := by_key.get(choices.word_key(cell)))} | items


def _chosen(
    table: Table,
    column: int,
    first: list[str],
    second: list[str],
    items: Mapping[str, str],
    words: Mapping[str, str],
    choice_is: str | None,
    notes: list[str],
) -> list[Choice]:
    typed = list(zip(first, second, table.texts(column), strict=True))
    entries = Counter(
        {choices.ChartRow(*row, items.get(row[2])): n for row, n in Counter(typed).items()}
    )
    meanings = choices.read_choices(
        entries, words, choice_is, lambda entry: table.where(typed.index(entry[:3])), notes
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
    table: Table, found: Mapping[str, int], answers: list[Answer], order_known: bool
) -> list[str]:
    remarks = []
    if "first" in found and not order_known:
        remarks.append(
            f"Nothing says that {quoted(table.header[found['first']])} was played first, so the "
            "playing order is unknown. If it was, choose that column as the first."
        )
    unused = [name for i, name in enumerate(table.header) if name and i not in found.values()]
    if unused:
        remarks.append(f"Columns not used: {listed(unused)}.")
    for kind, names in (
        ("Items", Counter(item for answer in answers for item in (answer.first, answer.second))),
        ("Listeners", Counter(answer.listener for answer in answers)),
    ):
        once = [name for name, times in names.items() if times == 1]
        if once and median(names.values()) >= _PLENTY:
            remarks.append(f"{kind} in one row only, which may be typing slips: {listed(once)}.")
    if repeats := len(answers) - len(set(answers)):
        remarks.append(
            f"Rows that repeat an earlier answer of the same listener: {repeats:,}. Each counts."
        )
    return remarks
