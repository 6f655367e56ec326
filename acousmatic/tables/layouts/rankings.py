"""Rankings, full or of the top few, as the pairs that they imply.

A ranking is a row with a column for each item or for each place, or it has a row for each item.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, combinations, product
from typing import NamedTuple

from acousmatic.errors import UserError
from acousmatic.files.ambiguity import Ambiguity, suggest
from acousmatic.files.cells import heading_key, is_missing, parse_number
from acousmatic.files.grid import MAX_ROWS, CellRow
from acousmatic.tables.counts import whole_numbers
from acousmatic.tables.layouts.unfolded import Unfolded, Wide
from acousmatic.tables.names import likeness, whole
from acousmatic.wording import counted, listed, quoted

_ORDINALS = (
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
    "eleventh",
    "twelfth",
)
_PLACE = re.compile(r"(?:rank|place|top)(\d+)|(\d+)(?:st|nd|rd|th)(?:choice|place)?", re.ASCII)
_ITEM_HEADINGS = ("item", "sound", "stimulus", "condition", "system", "alternative", "object")
_COUNT_HEADINGS = ("count", "frequency", "freq")
_FEWEST_PLACES = 3  # two columns of names are a pair


class Ranking(NamedTuple):
    row: int  # the index of its first
    about: Mapping[str, str]
    ranks: dict[str, float]  # NaN for an item that is listed without a rank


def fits(wide: Wide) -> bool:
    if _item_and_rank(wide) or len(_places(wide)) >= _FEWEST_PLACES:
        return True
    items = _rank_columns(wide)
    rows = ([parse_number(row[column]) for column in items] for row in wide.table.rows[:50])
    given = ([rank for rank in row if rank is not None] for row in rows)
    valid = [len(set(ranks)) > 1 and _is_ranking(ranks, len(items)) for ranks in given if ranks]
    return len(items) >= _FEWEST_PLACES and sum(valid) > 0.6 * len(valid)


def unfold(wide: Wide) -> Unfolded:
    cells_are = wide.options.ranking_cells
    if used := _item_and_rank(wide):
        rankings = _by_item_rows(wide, *used)
    elif (cells_are or _ask_unless_evident(wide)) == "items":
        used = _places(wide) or _item_columns(wide)
        rankings = [_by_place(wide, index, used) for index in range(len(wide.table.rows))]
    else:
        used = _rank_columns(wide)
        rankings = _by_item_columns(wide, used)
    if times := _count_column(wide):
        rankings, used = _repeated(wide, rankings, times[0]), [*used, *times]
    rankings = [each for each in rankings if _ranked(each)]

    offered: dict[CellRow, dict[str, None]] = defaultdict(dict)
    for ranking in rankings:
        offered[_subject(ranking)] |= dict.fromkeys(ranking.ranks)
    short = [each for each in rankings if len(_ranked(each)) < len(offered[_subject(each)])]
    if short and wide.options.unranked is None:
        raise _what_of_the_rest(wide, short[0], offered[_subject(short[0])])
    below = wide.options.unranked == "below"
    answers = (
        (each.row, each.about, pair)
        for each in rankings
        for pair in _pairs(each, offered[_subject(each)] if below else ())
    )
    best = "highest rank" if cells_are == "reversed-ranks" else "first place"
    note = (
        f"The table holds {counted(len(rankings), 'ranking')}, with the {best} the best. The "
        "answers counted are all the pairs that those imply."
    )
    unfolded = wide.unfolded(answers, ("item 1", "item 2", "choice"), used, [note])
    return unfolded._replace(
        options=replace(unfolded.options, choice_is="position", choice_word={})
    )


def _pairs(ranking: Ranking, offered: Iterable[str]) -> Iterator[CellRow]:
    ranked = _ranked(ranking)
    for one, other in combinations(sorted(ranked, key=ranked.__getitem__), 2):
        yield one, other, "tie" if ranked[one] == ranked[other] else "first"
    for one, other in product(ranked, [item for item in offered if item not in ranked]):
        yield one, other, "first"


def _ranked(ranking: Ranking) -> dict[str, float]:
    return {item: rank for item, rank in ranking.ranks.items() if not math.isnan(rank)}


def _subject(ranking: Ranking) -> CellRow:
    return tuple(cell for role, cell in ranking.about.items() if role != "listener")


def _item_and_rank(wide: Wide) -> list[int]:
    item, rank = wide.table.matching(*_ITEM_HEADINGS), wide.table.matching("rank", "ranking")
    return [*item, *rank] if len(item) == len(rank) == 1 else []


def _count_column(wide: Wide) -> list[int]:
    return wide.table.matching(*_COUNT_HEADINGS)[:1]


def _unclaimed(wide: Wide) -> list[int]:
    return [k for k in wide.free if wide.table.header[k] and k not in _count_column(wide)]


def _places(wide: Wide) -> list[int]:
    """The columns headed 1st, 2nd and so on, in that order."""
    places = []
    for column in wide.free:
        key = heading_key(wide.table.header[column])
        word = key.removesuffix("choice").removesuffix("place")
        if numbered := _PLACE.fullmatch(key):
            places.append((int(numbered[1] or numbered[2]), column))
        elif word in _ORDINALS:
            places.append((_ORDINALS.index(word) + 1, column))
    whole_run = sorted(place for place, _ in places) == list(range(1, len(places) + 1))
    return [column for _, column in sorted(places)] if whole_run else []


def _rank_columns(wide: Wide) -> list[int]:
    """Those with small numbers in most cells. A slip in one is then found, and not passed over."""
    columns = _unclaimed(wide)

    def holds_ranks(column: int) -> bool:
        given = [parse_number(cell) for cell in wide.table.texts(column) if not is_missing(cell)]
        return 2 * sum(n is not None and 0 <= n <= len(columns) for n in given) > len(given)

    return list(filter(holds_ranks, columns))


def _item_columns(wide: Wide) -> list[int]:
    """Those that share a name with another, as places do, and an age or a date does not."""
    cells = {k: {c for c in wide.table.texts(k) if not is_missing(c)} for k in _unclaimed(wide)}
    times = Counter(chain.from_iterable(cells.values()))
    return [k for k, names in cells.items() if any(times[name] > 1 for name in names)] or [*cells]


def _is_ranking(ranks: Iterable[float], items: int) -> bool:
    """From either end. Equal items share their first place or their mean: 1 1 3, or 1.5 1.5 3."""
    given = sorted(ranks)
    for run in (given, [items + 1 - rank for rank in reversed(given)]):
        firsts = {rank: place for place, rank in reversed(list(enumerate(run, 1)))}
        if all(
            rank in (place, place + (run.count(rank) - 1) / 2) for rank, place in firsts.items()
        ):
            return True
    return False


def _ask_unless_evident(wide: Wide) -> str:
    table, places = wide.table, _places(wide)
    cells = {row[column] for row in table.rows for column in places or _unclaimed(wide)}
    names = [cell for cell in cells if not is_missing(cell) and parse_number(cell) is None]
    if names and (places or not _rank_columns(wide)):
        return "items"
    columns = places or _rank_columns(wide)
    raise Ambiguity(
        f"each row seems to be a ranking. What do the numbers under "
        f"{listed([table.header[column] for column in columns])} mean? List the rankings under "
        "“listener, item, rank”.",
        [
            suggest("The rank of the column's item, with 1 the best", "ranking-cells", "ranks"),
            suggest("Its rank, with 1 the worst", "ranking-cells", "reversed-ranks"),
            suggest("Numbered items, with the best on the left", "ranking-cells", "items"),
        ],
        at=table.header_place,
    )


def _ranks_in(wide: Wide, column: int) -> list[float]:
    numbers = wide.table.numbers(column, missing=math.nan, decimal=wide.options.decimal_mark)
    sign = -1 if wide.options.ranking_cells == "reversed-ranks" else 1
    return [sign * number for number in numbers]


def _checked(wide: Wide, ranking: Ranking, items: int) -> Ranking:
    ranks = sorted(map(abs, _ranked(ranking).values()))
    if not _is_ranking(ranks, items):
        raise UserError(
            f"{', '.join(f'{rank:g}' for rank in ranks[:20])} is no ranking. Count from 1, write a "
            "tie as 1, 1, 3, leave an unranked item empty, and remove any other column of small "
            "numbers.",
            at=wide.table.where(ranking.row),
        )
    return ranking


def _by_item_columns(wide: Wide, columns: list[int]) -> list[Ranking]:
    # An item that nobody ranked has an empty column among the others.
    empty = [k for k in _unclaimed(wide) if all(map(is_missing, wide.table.texts(k)))]
    columns += [k for k in empty if columns and min(columns) < k < max(columns)]
    items = [wide.table.header[column] for column in columns]
    _refuse_twice(wide, items, None)
    rows = zip(*(_ranks_in(wide, column) for column in columns), strict=True)
    rankings = (
        Ranking(index, wide.about(index, row_is_listener=True), dict(zip(items, row, strict=True)))
        for index, row in enumerate(rows)
    )
    return [_checked(wide, each, len(items)) for each in rankings]


def _by_place(wide: Wide, index: int, places: list[int]) -> Ranking:
    cells = [whole(wide.table.rows[index][column]) for column in places]
    items = [cell for cell in cells if not is_missing(cell)]
    if items != cells[: len(items)]:
        raise UserError("a place is empty, and a later one is not.", at=wide.table.where(index))
    _refuse_twice(wide, items, index)
    ranks = {item: float(place) for place, item in enumerate(items, 1)}
    return Ranking(index, wide.about(index, row_is_listener=True), ranks)


def _by_item_rows(wide: Wide, item: int, rank: int) -> list[Ranking]:
    table = wide.table
    if "listener" not in wide.roles:
        raise UserError(f"{table.name} needs a column “listener”, to tell its rankings apart.")
    rankings: dict[CellRow, Ranking] = {}
    for index, number in enumerate(_ranks_in(wide, rank)):
        about, name = wide.about(index, row_is_listener=False), whole(table.rows[index][item])
        key = tuple(likeness(whole(cell)) for cell in about.values())
        ranking = rankings.setdefault(key, Ranking(index, about, {}))
        if name in ranking.ranks:
            _refuse_twice(wide, [name, name], index)
        ranking.ranks[name] = number
    items = len({name for each in rankings.values() for name in each.ranks})
    return [_checked(wide, each, items) for each in rankings.values()]


def _repeated(wide: Wide, rankings: list[Ranking], column: int) -> list[Ranking]:
    """A ranking that several people gave is a listener for each."""
    times = whole_numbers(wide.table, column, wide.options)
    if sum(times) > MAX_ROWS:
        raise UserError(f"{wide.table.name} counts more rankings than the limit of {MAX_ROWS:,}.")
    return [
        each._replace(about={**each.about, "listener": f"{each.about['listener']} #{n + 1}"})
        for each in rankings
        for n in range(times[each.row])
    ]


def _refuse_twice(wide: Wide, items: list[str], index: int | None) -> None:
    if len(set(items)) < len(items):
        twice = next(item for item in items if items.count(item) > 1)
        place = wide.table.header_place if index is None else wide.table.where(index)
        raise UserError(f"{quoted(twice)} stands twice in one ranking.", at=place)


def _what_of_the_rest(wide: Wide, ranking: Ranking, offered: Iterable[str]) -> Ambiguity:
    rest = [item for item in offered if item not in _ranked(ranking)]
    return Ambiguity(
        f"this ranking leaves out {listed(rest, 5)}. Did the listener put the rest lower, or not "
        "judge them? Complete the rankings.",
        [
            suggest("They rank below: these are top rankings", "unranked", "below"),
            suggest("Nothing is known of them", "unranked", "unknown"),
        ],
        at=wide.table.where(ranking.row),
    )
