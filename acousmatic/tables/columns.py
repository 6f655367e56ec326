"""Which column of a table of answers holds what."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.files.table import Table
from acousmatic.tables.options import NO_COLUMN, ReadOptions
from acousmatic.wording import listed, quoted

OUTCOME = ("winner", "loser")
CHART = ("first", "second", "choice")
DESCRIBING = ("listener", "attribute", "material")
GRADED = ("first", "second", "grade")
TALLY = ("first", "second", "first_wins", "second_wins")

LAYOUTS = (
    "A table of answers has one answer a row, under “listener, winner, loser”, or "
    "“listener, first, second, choice”, or “assessor, bottom_item, top_item”. "
    "Counts, win matrices, a column for each pair and rankings can also be read."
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
_RARER_THINGS = ("condition", "system", "sample", "model", "method", "player", "team", "object")
_FIRST_WAS_CHOSEN = tuple(
    f"{verb}{side} {done}"
    for verb in ("", "is ")
    for side in ("a", "first", "left")
    for done in ("selected", "chosen", "preferred")
)


def _wins_of(*sides: str) -> tuple[str, ...]:
    words = ("win", "wins", "won", "votes", "count")
    return tuple(
        name for side in sides for word in words for name in (f"{side} {word}", f"{word} {side}")
    )


# Looked for only where none of the usual headings is found.
RARER_HEADINGS = {
    "listener": tuple(
        f"{person}{suffix}"
        for person in (
            *("observer", "worker", "performer", "annotator", "evaluator", "respondent"),
            *("panelist", "panellist", "voter", "user", "subj"),
        )
        for suffix in ("", " id", " code", " name")
    ),
    "first": ("home", "home team", "row", *(f"{t} {mark}" for t in _RARER_THINGS for mark in "a1")),
    "second": (
        "away",
        "away team",
        "col",
        "column",
        *(f"{t} {mark}" for t in _RARER_THINGS for mark in "b2"),
    ),
    "choice": ("label", "selection", "selected", "vote", *_FIRST_WAS_CHOSEN),
    "grade": ("grade", "rating", "score", "cmos", "ccr"),
    "first_wins": (*_wins_of("first", "1", "a", "left", "home"), "wins", "win"),
    "second_wins": (*_wins_of("second", "2", "b", "right", "away"), "losses", "loss"),
}
_OPTIONAL_HEADINGS = {
    "attribute": ("attribute", "criterion"),
    "material": ("material", "excerpt", "scene", "programme"),
    "ties": ("tie", "ties", "tied", "is tie", "draw", "draws", "no preference"),
    "count": ("count", "counts", "frequency", "freq", "wins", "n"),
}
# To find the header by. The rest are as likely to be items or choices in the rows below it.
TELLING_HEADINGS = frozenset(
    chain(*HEADINGS.values(), *(RARER_HEADINGS[role] for role in ("listener", *TALLY[2:])))
) - {
    *("a", "b", "left", "right", "first", "second", "1st", "2nd", "win", "loss"),
    *(f"{thing} {mark}" for thing in _THINGS for mark in "ab12"),
}
_NO_LISTENERS = suggest("The table does not say who answered", "column", f"listener={NO_COLUMN}")


def find_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    """The column of each role in one of the layouts, and of whatever else the table tells."""
    chosen = options.chosen_columns
    columns = {role: named_column(table, heading) for role, heading in chosen.items()}
    if len(set(columns.values())) < len(columns):
        raise UserError(f"{table.name}: one column cannot have two roles. Choose one for each.")
    layout = _layout(table, columns)
    roles = layout if options.rules_out("listener") else (*layout, "listener")
    for role in roles:
        _add_column(table, role, columns)
    _add_optional_columns(table, layout, columns, options)
    if not columns.keys().isdisjoint(("count", "first_wins")) or not _free(table, columns):
        roles = layout
    if missing := [role for role in roles if role not in columns]:
        raise _missing(table, missing, columns, chosen)
    return columns


def evident_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    """As many of the columns as are beyond doubt, to show while the rest are being chosen."""
    columns: dict[str, int] = {}
    with suppress(UserError):
        columns |= {
            role: named_column(table, heading) for role, heading in options.chosen_columns.items()
        }
        layout = _layout(table, columns)
        for role in layout if options.rules_out("listener") else (*layout, "listener"):
            with suppress(Ambiguity):
                _add_column(table, role, columns)
        _add_optional_columns(table, layout, columns, options)
    return columns


def describing_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    """Any of listener, attribute and material, which a table of any layout may have."""
    chosen = {role: name for role, name in options.chosen_columns.items() if role in DESCRIBING}
    columns = {role: named_column(table, heading) for role, heading in chosen.items()}
    if not options.rules_out("listener"):
        _add_column(table, "listener", columns)
        _add_likeliest(table, "listener", ("id", "code", "name"), columns)
    for role in DESCRIBING[1:]:
        if not options.rules_out(role):
            _add_likeliest(table, role, _OPTIONAL_HEADINGS[role], columns)
    return columns


def filtering_column(table: Table, name: str, options: ReadOptions) -> int:
    """A heading, or a role such as “material” for the column headed “excerpt”."""
    role = name.casefold()
    if role in options.column or not (name in table.header or table.matching(name)):
        found = (describing_columns(table, options) | evident_columns(table, options)).get(role)
        if found is not None:
            return found
    return named_column(table, name)


def has_whole_answers(table: Table) -> bool:
    found = evident_columns(table, ReadOptions())
    return any(found.keys() >= set(layout) for layout in (OUTCOME, CHART, GRADED, TALLY))


def yes_is_first(table: Table, columns: Mapping[str, int]) -> bool:
    return columns.get("choice") in table.matching(*_FIRST_WAS_CHOSEN)


def order_is_known(table: Table, columns: Mapping[str, int], chosen: Mapping[str, str]) -> bool:
    """Headings such as A and B do not say that A was played first."""
    return "played_first" in columns or (
        "first" in columns
        and ("first" in chosen or columns["first"] in table.matching(*_IN_PLAYED_ORDER["first"]))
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


def _headed(table: Table, role: str) -> list[int]:
    return table.matching(*HEADINGS.get(role, ()), *RARER_HEADINGS.get(role, ()))


def _free(table: Table, columns: Mapping[str, int]) -> list[int]:
    return [i for i, name in enumerate(table.header) if name and i not in columns.values()]


def _add_column(table: Table, role: str, columns: dict[str, int]) -> None:
    also = HEADINGS["winner"] if role == "choice" else ()
    for names in (HEADINGS.get(role, ()), also, RARER_HEADINGS.get(role, ())):
        if role not in columns and (found := column_for(table, role, names, columns)) is not None:
            columns[role] = found


def _add_likeliest(table: Table, role: str, names: Iterable[str], columns: dict[str, int]) -> None:
    """Of several such headings, the earliest in `names`. The others are listed as unused."""
    found = (each for name in names for each in table.matching(name))
    column = next((each for each in found if each not in columns.values()), None)
    if column is not None:
        columns.setdefault(role, column)


def _add_optional_columns(
    table: Table, layout: tuple[str, ...], columns: dict[str, int], options: ReadOptions
) -> None:
    def add(role: str, names: Iterable[str]) -> None:
        if not options.rules_out(role):
            _add_likeliest(table, role, names, columns)

    for role in DESCRIBING[1:]:
        add(role, _OPTIONAL_HEADINGS[role])
    if layout == TALLY:
        add("ties", _OPTIONAL_HEADINGS["ties"])
    elif not options.ignore_other_columns:
        add("grade", ["grade"])
        if "listener" not in columns:  # beside a listener it may count trials or replays
            add("count", _OPTIONAL_HEADINGS["count"])
    if (
        layout == OUTCOME
        and columns.keys() >= set(OUTCOME)
        and not options.rules_out("played_first")
    ):
        winner, loser = columns["winner"], columns["loser"]
        for column in table.matching(*_IN_PLAYED_ORDER["first"]):
            named = all(row[column] in (row[winner], row[loser]) for row in table.rows)
            if named and column not in columns.values():
                columns.setdefault("played_first", column)


def _layout(table: Table, columns: Mapping[str, int]) -> tuple[str, ...]:
    """The layouts that the chosen columns allow, and of those the one that the headings show."""
    telling = columns.keys() & {*OUTCOME, *CHART, *TALLY}
    allowed = [layout for layout in (CHART, OUTCOME, TALLY, GRADED) if telling <= set(layout)]
    if not allowed:
        raise UserError(
            "Choose either winner and loser columns, or first and second with a choice, a grade "
            "or the wins of each."
        )
    taken = set(columns.values())
    usual = {role for role, names in HEADINGS.items() if set(table.matching(*names)) - taken}
    any_kind = {role for role in RARER_HEADINGS if set(_headed(table, role)) - taken} | usual
    if any_kind.union(columns).isdisjoint(["loser"]) and "winner" in usual:
        usual.add("choice")
    for has in (usual, usual | any_kind):
        for layout in allowed:
            if has.union(columns) >= set(layout):
                return layout
    if len(allowed) == 1 or (OUTCOME in allowed and any_kind.isdisjoint(CHART)):
        return OUTCOME if OUTCOME in allowed else allowed[0]
    return GRADED if "grade" in columns and GRADED in allowed else CHART


def _missing(
    table: Table, missing: list[str], columns: Mapping[str, int], chosen: Mapping[str, str]
) -> Ambiguity:
    free = _free(table, columns)
    pair = [columns[role] for role in CHART[:2] if role in columns]
    if set(missing) >= set(OUTCOME) and len(free) == 2:
        pair, free = free, []
    if len(pair) == 2 and missing[0] in ("winner", "choice"):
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
        [
            *(use_column(table, {missing[0]: column}) for column in free[:12]),
            *([_NO_LISTENERS] if missing == ["listener"] else []),
        ],
        at=table.header_place,
    )
