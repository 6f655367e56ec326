"""What a row may say besides who won: its attribute, material, grade and playing order."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.files.cells import is_missing, parse_number
from acousmatic.files.table import Table
from acousmatic.tables import columns
from acousmatic.tables.filters import value_key
from acousmatic.tables.names import whole
from acousmatic.tables.options import ReadOptions
from acousmatic.wording import listed, quoted
from analysis.answers import Choice

_LARGEST_GRADE = 3
_YES = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def labels(table: Table, column: int | None, notes: list[str], *, verbatim: bool) -> list[str]:
    """Each row's attribute or material. Spellings that `--where` cannot tell apart are one."""
    if column is None:
        return [""] * len(table.rows)
    cells = table.texts(column)
    if verbatim:
        return cells
    spellings = defaultdict(list)
    for cell, _ in Counter(cells).most_common():
        spellings[value_key(cell)].append(cell)
    for alike in spellings.values():
        if len(set(map(whole, alike))) > 1:
            notes.append(f"Under {quoted(table.header[column])}, {listed(alike)} were read as one.")
    names = {cell: whole(alike[0]) for alike in spellings.values() for cell in alike}
    return [names[cell] for cell in cells]


def grade_in(cell: str) -> int | None:
    number = parse_number(whole(cell))
    if number is None or number != int(number) or abs(number) > _LARGEST_GRADE:
        return None
    return int(number)


def directions(table: Table, found: Mapping[str, int], column: int) -> list[SuggestedFix]:
    """The two ways in which the signed grades of a column can run."""
    naming = (
        () if found.get("grade") == column else columns.use_column(table, {"grade": column}).options
    )
    return [
        SuggestedFix(
            f"A grade above 0 favours {quoted(table.header[found[role]])}",
            (*naming, ("positive", role)),
        )
        for role in ("second", "first")
    ]


def signed_grades(table: Table, found: Mapping[str, int], options: ReadOptions) -> list[int]:
    """Where the grade is the whole answer. Above 0 is for the second, whatever the table's way."""
    column = found["grade"]
    cells, heading = table.texts(column), quoted(table.header[column])
    grades = {cell: grade for cell in set(cells) if (grade := grade_in(cell)) is not None}
    as_words = columns.use_column(table, {"choice": column}, "Say what each value means")
    otherwise = [] if "grade" in options.column else [as_words]
    if (bad := next((k for k, cell in enumerate(cells) if cell not in grades), None)) is not None:
        raise Ambiguity(
            f"{quoted(cells[bad])} under {heading} is no grade. Grades are whole numbers from -3 "
            "to +3, with 0 for a tie.",
            otherwise,
            at=table.where(bad),
        )
    if options.positive is None:
        unsigned = "" if min(grades.values()) < 0 else " None is below 0. Is 0 really a tie?"
        raise Ambiguity(
            f"which of the pair does a grade above 0 under {heading} favour?{unsigned} Add a "
            "column “choice” that says so.",
            [*directions(table, found, column), *(otherwise if unsigned else [])],
            at=table.header_place,
        )
    sign = 1 if options.positive == "second" else -1
    return [sign * grades[cell] for cell in cells]


def choice_of(grade: int) -> Choice:
    return "first" if grade < 0 else "second" if grade > 0 else "tie"


def grades_beside(
    table: Table, found: Mapping[str, int], chosen: Sequence[Choice], options: ReadOptions
) -> list[int | None] | None:
    """Where another column says who won. None if the column only happens to be called “grade”."""
    column = found["grade"]
    cells = table.texts(column)
    grades = {cell: grade_in(cell) for cell in set(cells)}
    signs = {"first": -1, "tie": 0, "second": 1}
    fitting = [
        is_missing(cell) if (grade := grades[cell]) is None else bool(grade) == (choice != "tie")
        for cell, choice in zip(cells, chosen, strict=True)
    ]
    if not all(fitting):
        if "grade" not in options.column:
            return None
        bad = fitting.index(False)
        raise UserError(
            f"the grade {quoted(cells[bad])} does not go with the answer. A win is by 1, 2 or 3, "
            "and a tie has 0.",
            at=table.where(bad),
        )
    given = [(grades[cell], signs[choice]) for cell, choice in zip(cells, chosen, strict=True)]
    agreeing = [grade * sign > 0 if grade else None for grade, sign in given]
    signed = any(grade and grade < 0 for grade in grades.values())
    if signed and "choice" in found and {True, False} <= set(agreeing):
        raise Ambiguity(
            f"the signs under {quoted(table.header[column])} and the choices disagree. Correct "
            "one of them.",
            []
            if "grade" in options.column
            else [suggest("Ignore the other columns", "ignore-other-columns")],
            at=table.where(agreeing.index(min((True, False), key=agreeing.count))),
        )
    return [None if grade is None else abs(grade) * sign for grade, sign in given]


def marked_ties(table: Table, column: int, chosen: Sequence[Choice]) -> list[Choice]:
    marks = [_YES.get(value_key(cell) or "no") for cell in table.texts(column)]
    if None in marks:
        raise UserError(
            f"{quoted(table.header[column])} must be 1 or “yes” for a tie, and else 0 or “no”.",
            at=table.where(marks.index(None)),
        )
    return ["tie" if mark else choice for mark, choice in zip(marks, chosen, strict=True)]


def loser_played_first(table: Table, found: Mapping[str, int]) -> list[bool]:
    winner, loser, first = (found[role] for role in (*columns.OUTCOME, "played_first"))
    for index, row in enumerate(table.rows):
        if row[first] not in (row[winner], row[loser]):
            raise UserError(
                f"{quoted(row[first])} was played first, but is neither the winner nor the loser.",
                at=table.where(index),
            )
    return [row[first] == row[loser] for row in table.rows]
