"""Which column of a table of answers holds what."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import chain

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.files.cells import is_missing
from acousmatic.files.table import Table
from acousmatic.wording import listed, quoted

OUTCOME = ("winner", "loser")
CHART = ("first", "second", "choice")

LAYOUTS = (
    "A table of answers has one answer a row, under “listener, winner, loser”, or "
    "“listener, first, second, choice”, or “assessor, bottom_item, top_item”."
)

_THINGS = ("item", "sound", "stimulus", "stim", "option")
_IN_PLAYED_ORDER = {
    "first": ("first", "1st", "played first", *(f"first {thing}" for thing in _THINGS)),
    "second": ("second", "2nd", "played second", *(f"second {thing}" for thing in _THINGS)),
}
HEADINGS = {
    "listener": tuple(
        f"{person}{suffix}"
        for person in ("listener", "assessor", "participant", "subject", "rater", "judge")
        for suffix in ("", " id", " code", " number", " no")
    ),
    "winner": ("winner", "top_item", "chosen", "chosen item", "preferred", "preferred item"),
    "loser": ("loser", "bottom_item", "not chosen", "rejected", "not preferred"),
    "first": (
        *_IN_PLAYED_ORDER["first"],
        *("a", "left"),
        *(f"{thing} {mark}" for thing in _THINGS for mark in "a1"),
    ),
    "second": (
        *_IN_PLAYED_ORDER["second"],
        *("b", "right"),
        *(f"{thing} {mark}" for thing in _THINGS for mark in "b2"),
    ),
    "choice": ("choice", "answer", "response", "preference"),
}
# To find the header by. The rest are as likely to be items or choices in the rows below it.
TELLING_HEADINGS = frozenset(chain.from_iterable(HEADINGS.values())) - {
    *("a", "b", "left", "right", "first", "second", "1st", "2nd"),
    *(f"{thing} {mark}" for thing in _THINGS for mark in "ab12"),
}
_NO = re.compile(r"0|false|no?")
_ONE_A_ROW = "Give each answer a row of its own, with “first, second, choice” and “tie” for a tie."
_AS_PLAYED = "Write each pair as it was played, under “first” and “second”."
# Columns that would change what a row means: the values for which they do not, and the remedy.
_QUALIFIERS = {
    ("tie", "tied", "is tie", "draw"): (_NO, f"marks ties. {_ONE_A_ROW}"),
    ("count", "frequency", "freq", "weight", "wins"): (
        re.compile(r"1(\.0)?"),
        f"counts answers. {_ONE_A_ROW}",
    ),
    ("exclude", "excluded", "practice", "is practice"): (
        _NO,
        "marks rows that do not count. Remove those rows.",
    ),
    ("swapped", "reversed", "flipped"): (_NO, f"turns pairs round. {_AS_PLAYED}"),
    # A column “order” may also just number the trials.
    ("order", "play order", "playing order", "presentation order"): (
        re.compile(r"(?!b\W*a$|2\W+1$|reversed?$).*"),
        f"turns pairs round. {_AS_PLAYED}",
    ),
}


def find_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    """The column of the listener, and of either winner and loser or first, second and choice."""
    columns = {role: named_column(table, heading) for role, heading in chosen.items()}
    if len(set(columns.values())) < len(columns):
        raise UserError(f"{table.name}: one column cannot have two roles. Choose one for each.")
    roles = _layout(table, columns)
    for role in (*roles, "listener"):
        _add_column(table, role, columns)
    if missing := [role for role in (*roles, "listener") if role not in columns]:
        raise _missing(table, missing, columns, chosen)
    return columns


def evident_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    """As many of the columns as are beyond doubt, to show while the rest are being chosen."""
    columns: dict[str, int] = {}
    with suppress(UserError):
        columns |= {role: named_column(table, heading) for role, heading in chosen.items()}
        for role in (*_layout(table, columns), "listener"):
            with suppress(Ambiguity):
                _add_column(table, role, columns)
    return columns


def order_is_known(table: Table, columns: Mapping[str, int], chosen: Mapping[str, str]) -> bool:
    """Headings such as A and B do not say that A was played first."""
    return "first" in columns and (
        "first" in chosen or columns["first"] in table.matching(*_IN_PLAYED_ORDER["first"])
    )


def reference(table: Table, column: int) -> str:
    """How `--column` refers to a column: by its heading if that is enough, or else by number."""
    heading = table.header[column]
    return (
        heading if table.matching(heading) == [column] and heading[0] != "#" else f"#{column + 1}"
    )


def named_column(table: Table, name: str) -> int:
    numbered = {f"#{column + 1}": column for column in range(len(table.header))}
    if name in numbered:
        return numbered[name]
    return table.header.index(name) if table.header.count(name) == 1 else table.require(name)


def column_for(
    table: Table, role: str, names: tuple[str, ...], taken: Mapping[str, int]
) -> int | None:
    found = [column for column in table.matching(*names) if column not in taken.values()]
    if any(table.texts(column) != table.texts(found[0]) for column in found[1:]):
        raise Ambiguity(
            f"each of the columns "
            f"{listed([table.header[column] for column in found])} could be the {role}. "
            "Rename all but one.",
            [use_column(table, {role: column}) for column in found],
            at=table.header_place,
        )
    return found[0] if found else None


def use_column(table: Table, columns: Mapping[str, int], label: str | None = None) -> SuggestedFix:
    role, column = next(iter(columns.items()))
    return SuggestedFix(
        label or f"Column {column + 1}, {quoted(table.header[column])}, is the {role}",
        tuple(("column", f"{role}={reference(table, index)}") for role, index in columns.items()),
    )


def _add_column(table: Table, role: str, columns: dict[str, int]) -> None:
    names = HEADINGS[role]
    if role == "choice" and not table.matching(*names):
        names = HEADINGS["winner"]
    if role not in columns and (found := column_for(table, role, names, columns)) is not None:
        columns[role] = found


def _layout(table: Table, columns: Mapping[str, int]) -> tuple[str, ...]:
    outcome, chart = (any(role in columns for role in roles) for roles in (OUTCOME, CHART))
    if outcome and chart:
        raise UserError("Choose either winner and loser columns, or first, second and choice.")
    if outcome or chart:
        return OUTCOME if outcome else CHART
    has = {role for role, names in HEADINGS.items() if table.matching(*names)}
    if has >= set(CHART):
        return CHART
    if has >= set(OUTCOME):
        return OUTCOME
    return CHART if has & set(CHART) else OUTCOME


def _missing(
    table: Table, missing: list[str], columns: Mapping[str, int], chosen: Mapping[str, str]
) -> Ambiguity:
    free = [i for i, name in enumerate(table.header) if name and i not in columns.values()]
    pair = [columns[role] for role in CHART[:2] if role in columns]
    if set(missing) >= set(OUTCOME) and len(free) == 2:
        pair, free = free, []
    if len(pair) == 2 and missing != ["listener"]:
        names = [quoted(table.header[column]) for column in pair]
        return Ambiguity(
            f"nothing says which of {names[0]} and {names[1]} won. Head "
            "them “winner” and “loser”, or add a column “choice”.",
            [
                *(use_column(table, {"choice": column}) for column in free),
                *(
                    use_column(table, {"winner": pair[i], "loser": pair[1 - i]}, f"{names[i]} won")
                    for i in range(2)
                    if not chosen.keys() & set(CHART)
                ),
            ],
            at=table.header_place,
        )
    return Ambiguity(
        f"no column is headed {quoted(missing[0])}. The headings are "
        f"{listed(table.header)}. {LAYOUTS}",
        [use_column(table, {missing[0]: column}) for column in free[:12]],
        at=table.header_place,
    )


def refuse_qualifiers(table: Table, columns: Mapping[str, int]) -> None:
    for names, (harmless, meaning) in _QUALIFIERS.items():
        for column in set(table.matching(*names)) - set(columns.values()):
            cells = table.texts(column)
            for cell in dict.fromkeys(cells):
                if not is_missing(cell) and not harmless.fullmatch(cell.casefold()):
                    raise Ambiguity(
                        f"{quoted(table.header[column])} holds "
                        f"{quoted(cell)}, and it seems that the column {meaning}",
                        [suggest("Ignore the other columns", "ignore-other-columns")],
                        at=table.where(cells.index(cell)),
                    )
