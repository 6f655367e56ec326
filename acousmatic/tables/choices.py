"""What the choice column of an answer chart says: a position, a tie or an item's name."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from acousmatic.errors import Place
from acousmatic.files.ambiguity import Ambiguity, SuggestedFix, suggest
from acousmatic.files.cells import parse_number
from acousmatic.tables.names import whole
from acousmatic.tables.options import CHOICES, NO_ANSWER, ReadOptions
from acousmatic.wording import quoted

_WORDS = {
    **dict.fromkeys(("first", "1st", "a", "1"), "first"),
    **dict.fromkeys(("second", "2nd", "b", "2"), "second"),
    **dict.fromkeys(("tie", "tied", "draw", "equal", "same", "=", "no preference"), "tie"),
}
_YES_IS_FIRST = {
    **dict.fromkeys(("1", "true", "yes"), "first"),
    **dict.fromkeys(("0", "false", "no"), "second"),
}
_IN_WORDS = {"first": "the first of the pair", "second": "the second of the pair", "tie": "a tie"}


class ChartRow(NamedTuple):
    """A row of a chart: the pair's names, the choice as typed, and the item it would name."""

    first: str
    second: str
    cell: str
    item: str | None

    @property
    def as_item(self) -> str | None:
        return (
            "first" if self.item == self.first else "second" if self.item == self.second else None
        )


def word_key(cell: str) -> str:
    return whole(unicodedata.normalize("NFKC", cell)).casefold().rstrip(".") or cell


def vocabulary(headings: Iterable[str], yes_is_first: bool, options: ReadOptions) -> dict[str, str]:
    """The words for a position or a tie, which include the headings of the pair's columns."""
    own = {word_key(word): meaning for word, meaning in options.choice_word.items()}
    # Someone who codes the pair as 0 and 1 does not mean by 1 what others do.
    recoded = {_sort(word) for word, meaning in own.items() if meaning in CHOICES[:2]} - {None}
    known = _YES_IS_FIRST if yes_is_first else _WORDS
    usual = {word: meaning for word, meaning in known.items() if _sort(word) not in recoded}
    return usual | dict(zip(map(word_key, headings), CHOICES[:2], strict=True)) | own


def read_choices(
    entries: Counter[ChartRow],
    words: Mapping[str, str],
    choice_is: str | None,
    where: Callable[[ChartRow], Place],
    notes: list[str],
    other_ways: Sequence[SuggestedFix],
) -> dict[ChartRow, str]:
    """“first”, “second” or “tie” for each distinct entry. `other_ways` are offered in a doubt."""
    items = {word_key(name) for entry in entries for name in entry[:2]}
    sorts = {_sort(item) for item in items} - {None}
    cells = {entry.cell: word_key(entry.cell) for entry in entries}
    as_word = {cell: words.get(key) for cell, key in cells.items()}
    # 1 could be an item wherever items are numbered, and “tie” only if an item is called that.
    named = {entry.cell for entry in entries if entry.item is not None}
    doubtful = {
        cell for cell, key in cells.items() if cell in named or key in items or _sort(key) in sorts
    }
    reading = choice_is
    if reading is None and any(as_word[cell] for cell in doubtful):
        in_doubt = Counter({entry: n for entry, n in entries.items() if entry.cell in doubtful})
        reading = _deduce(in_doubt, as_word, where, notes)
    choices = {}
    for entry in entries:
        word = as_word[entry.cell]
        if reading is None or entry.cell not in doubtful:
            choice = word or entry.as_item
        elif reading == "position":
            choice = word
        else:
            choice = entry.as_item or (word if word == "tie" else None)
        if choice is None:
            raise _not_a_choice(
                entry, reading, where(entry), other_ways, is_item=entry.cell in named
            )
        choices[entry] = choice
    return choices


def _sort(word: str) -> str | None:
    if parse_number(word) is not None:
        return "number"
    return "letter" if len(word) == 1 and word.isalpha() else None


def _deduce(
    entries: Counter[ChartRow],
    as_word: Mapping[str, str | None],
    where: Callable[[ChartRow], Place],
    notes: list[str],
) -> str:
    """Take the reading that fits every row, if more than a typing slip rules out the other."""

    def row(entry: ChartRow) -> str:
        return f"row {where(entry).row}"

    only_position = [e for e in entries if as_word[e.cell] in CHOICES[:2] and not e.as_item]
    only_item = [e for e in entries if e.as_item and not as_word[e.cell]]
    differing = [e for e in entries if e.as_item and as_word[e.cell] not in (None, e.as_item)]
    for reading, proof, against in (
        ("position", only_position, only_item),
        ("item", only_item, only_position),
    ):
        enough = max(2, entries.total() // 20)
        if not against and (not differing or sum(entries[entry] for entry in proof) >= enough):
            if proof:
                notes.append(
                    f"The choices were read as {reading}s, since {quoted(proof[0].cell)} can be "
                    f"nothing else in {row(proof[0])}."
                )
            return reading
    entry = (differing or only_position)[0]
    other = ""
    if only_position and only_item:
        other = (
            f" The choice is a position in {row(only_position[0])} and an item in "
            f"{row(only_item[0])}."
        )
    raise Ambiguity(
        f"with the pair {quoted(entry.first)} and {quoted(entry.second)}, does "
        f"{quoted(entry.cell)} mean {_IN_WORDS[str(as_word[entry.cell])]}, or an item of that "
        f"name?{other} Write “first” and “second” in the choice column.",
        [
            suggest("The choices are positions in the pair", "choice-is", "position"),
            suggest("The choices are names of items", "choice-is", "item"),
        ],
        at=where(entry),
    )


def _not_a_choice(
    entry: ChartRow,
    reading: str | None,
    place: Place,
    other_ways: Sequence[SuggestedFix],
    *,
    is_item: bool,
) -> Ambiguity:
    pair = f"{quoted(entry.first)} or {quoted(entry.second)}"
    allowed = {None: f"first, second, tie, {pair}", "position": "a position or a tie", "item": pair}
    fixes = [
        suggest(f"{quoted(entry.cell)} means {meaning}", "choice-word", f"{entry.cell}={choice}")
        for choice, meaning in _IN_WORDS.items()
    ]
    leave_out = f"{quoted(entry.cell)} means no answer: leave out such rows"
    fixes = [*other_ways, *fixes, suggest(leave_out, "choice-word", f"{entry.cell}={NO_ANSWER}")]
    return Ambiguity(
        f"the choice {quoted(entry.cell)} is not {allowed[reading]}. Correct the row.",
        # A word that is given a meaning has it in every row, which an item's name must not.
        [] if is_item and reading != "position" else fixes,
        at=place,
    )
