"""A row for each listener, and a column for each pair, headed such as “A vs B”."""

import re
from collections import defaultdict

from acousmatic.errors import UserError
from acousmatic.files.cells import is_missing
from acousmatic.tables.layouts.unfolded import Unfolded, Wide

_VERSUS = r"(?i)[\s._-]+(?:vs?|versus)[\s._-]+"
# These also stand within ordinary headings, so they count only where the pairs interlock.
_MARKS = (r"\s+[-–/]\s+", r"\s*:\s*", r"\s*/\s*", r"\s*,\s*", "[-–]", "_", r"\.")


def fits(wide: Wide) -> bool:
    return bool(_pairs(wide))


def unfold(wide: Wide) -> Unfolded:
    table, pairs = wide.table, _pairs(wide)
    if not pairs:
        raise UserError(f"{table.name} has no columns headed by a pair, such as “bell vs drum”.")
    meant = wide.options.choice_word
    answers = [
        (index, about, (*pair, row[column]))
        for index, row in enumerate(table.rows)
        for about in [wide.about(index, row_is_listener=True)]
        for column, pair in pairs.items()
        if not is_missing(row[column]) or row[column] in meant
    ]
    notes = ["Each column headed by a pair holds the answers to it. The playing order is unknown."]
    if gaps := len(pairs) * len(table.rows) - len(answers):
        notes.append(f"Cells with no answer: {gaps:,}.")
    answer = "grade" if wide.options.positive else "choice"
    return wide.unfolded(answers, ("item 1", "item 2", answer), pairs, notes)


def _pairs(wide: Wide) -> dict[int, tuple[str, str]]:
    """By column."""
    split = [_split(wide, mark) for mark in _MARKS]
    anyhow = max(split, key=len) if wide.options.layout else {}
    return _split(wide, _VERSUS) or max(map(_interlocking, split), key=len) or anyhow


def _split(wide: Wide, mark: str) -> dict[int, tuple[str, str]]:
    parts = {column: re.split(mark, wide.table.header[column]) for column in wide.free}
    return {k: (each[0], each[1]) for k, each in parts.items() if len(each) == 2 and all(each)}


def _interlocking(pairs: dict[int, tuple[str, str]]) -> dict[int, tuple[str, str]]:
    """If three names all meet, as Q1_a, Q1_b and Q2_a never do, the pairs that share a name."""
    met = defaultdict(set)
    for one, other in pairs.values():
        if one != other:
            met[one].add(other)
            met[other].add(one)
    if not any(met[one] & met[other] for one, other in pairs.values()):
        return {}
    return {k: pair for k, pair in pairs.items() if any(len(met[name]) > 1 for name in pair)}
