"""Unused columns that would change what the rows mean, and so must be asked about."""

import re
from collections.abc import Mapping

from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.files.cells import is_missing
from acousmatic.files.table import Table
from acousmatic.tables.columns import use_column
from acousmatic.tables.options import NO_COLUMN, ReadOptions
from acousmatic.wording import listed, quoted

_QUESTION_HEADINGS = ("question", "aspect", "dimension")
_KIND_HEADINGS = ("kind", "type", "trial kind", "trial type", "phase")
_NOT_FOR_ANALYSIS = re.compile(r"(?i)practi[cs]e|training|catch|warm.?up")
_NO = re.compile(r"0(\.0)?|false|no?")
_AS_PLAYED = "Write each pair as it was played, under “first” and “second”."
# Columns that would change what a row means: the values for which they do not, the remedy, and
# any role in which they can be read.
_QUALIFIERS = {
    ("tie", "tied", "is tie", "draw"): (_NO, "marks ties.", "ties"),
    ("count", "frequency", "freq", "weight", "wins"): (
        re.compile(r"1(\.0)?"),
        "counts answers.",
        "count",
    ),
    ("exclude", "excluded", "practice", "is practice"): (
        _NO,
        "marks rows that do not count. Remove those rows.",
        None,
    ),
    ("swapped", "reversed", "flipped"): (_NO, f"turns pairs round. {_AS_PLAYED}", None),
    # A column “order” may also just number the trials.
    ("order", "play order", "playing order", "presentation order"): (
        re.compile(r"(?!b\W*a$|2\W+1$|reversed?$).*"),
        f"turns pairs round. {_AS_PLAYED}",
        None,
    ),
}


def refuse_qualifiers(table: Table, columns: Mapping[str, int]) -> None:
    for names, (harmless, meaning, role) in _QUALIFIERS.items():
        for column in set(table.matching(*names)) - set(columns.values()):
            cells = table.texts(column)
            for cell in dict.fromkeys(cells):
                if not is_missing(cell) and not harmless.fullmatch(cell.casefold()):
                    fixes = [suggest("Ignore the other columns", "ignore-other-columns")]
                    if role and role not in columns:
                        fixes.insert(0, use_column(table, {role: column}, "It does"))
                    raise Ambiguity(
                        f"{quoted(table.header[column])} holds "
                        f"{quoted(cell)}, and it seems that the column {meaning}",
                        fixes,
                        at=table.where(cells.index(cell)),
                    )


def refuse_practice(table: Table, columns: Mapping[str, int], options: ReadOptions) -> None:
    """Unless a filter has chosen those rows."""
    settled = {*columns.values(), *table.matching(*(each.column for each in options.where))}
    for column in sorted(set(table.matching(*_KIND_HEADINGS)) - settled):
        cells, heading = table.texts(column), table.header[column]
        kinds = dict.fromkeys(cells)
        unfit = [cell for cell in kinds if _NOT_FOR_ANALYSIS.match(cell)]
        if unfit:
            rest = tuple(("where", f"{heading}={cell}") for cell in kinds if cell not in unfit)
            leave_out = [SuggestedFix(f"Leave out {listed(unfit)}", rest)] if rest else []
            raise Ambiguity(
                f"{quoted(heading)} holds {quoted(unfit[0])}, and such trials do not belong in an "
                "analysis. Remove those rows.",
                [*leave_out, suggest("Ignore the other columns", "ignore-other-columns")],
                at=table.where(cells.index(unfit[0])),
            )


def refuse_questions(table: Table, columns: Mapping[str, int], options: ReadOptions) -> None:
    """Words there may be attributes, which must not be pooled. Numbers just count the trials."""
    if "attribute" in columns or options.rules_out("attribute"):
        return
    for column in sorted(set(table.matching(*_QUESTION_HEADINGS)) - set(columns.values())):
        asked = list(dict.fromkeys(table.texts(column)))
        if len(asked) > 1 and not any(re.search(r"\d", each) for each in asked):
            raise Ambiguity(
                f"{quoted(table.header[column])} holds {listed(asked, 4)}. If the listeners were "
                "asked different things, head the column “attribute”.",
                [
                    use_column(table, {"attribute": column}, "Those are attributes"),
                    suggest("All rows answer one question", "column", f"attribute={NO_COLUMN}"),
                ],
                at=table.header_place,
            )
