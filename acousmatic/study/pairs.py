"""Which pairs of a block a listener hears, and which way round."""

import math
import random
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from functools import cache
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from acousmatic.study.block import Materials, conditions_in

# How many cells of (pair, material) are weighed for one trial. The largest study has five million.
_CELLS_WEIGHED = 20_000
_NEVER = np.iinfo(np.int32).max


class Pair(NamedTuple):
    """Two conditions in playing order, and the material that both are taken from."""

    first: str
    second: str
    material: str = ""

    def swapped(self) -> "Pair":
        return Pair(self.second, self.first, self.material)


def random_pairs(materials: Materials, count: int, generator: random.Random) -> list[Pair]:
    """Every pair of every material is equally likely, and none comes twice unless all have."""
    listed = list(materials.items())
    starts = [0, *accumulate(math.comb(len(names), 2) for _, names in listed)]
    drawn: list[int] = []
    while len(drawn) < count:
        drawn += generator.sample(range(starts[-1]), min(count - len(drawn), starts[-1]))
    pairs = []
    for number in drawn:
        index = bisect_right(starts, number) - 1
        material, names = listed[index]
        one, other = _places(len(names))[number - starts[index]]
        pairs.append(_either_way(Pair(names[one], names[other], material), generator))
    return pairs


def balanced_pairs(
    materials: Materials, count: int, answered: Mapping[Pair, int], generator: random.Random
) -> list[Pair]:
    """`answered` counts what earlier listeners heard."""
    earlier = Counter(answered)
    pairs = _even_order(_Coverage(materials, earlier, generator).take(count), earlier, generator)
    generator.shuffle(pairs)
    return pairs


@cache
def _places(size: int) -> list[tuple[int, int]]:
    return list(combinations(range(size), 2))


def _either_way(pair: Pair, generator: random.Random) -> Pair:
    return pair.swapped() if generator.random() < 0.5 else pair


class _Coverage:
    """How often each pair of conditions (a row) has been heard in each material (a column).

    Rows and columns are shuffled, so that the first among equals is a fair draw.
    """

    def __init__(self, materials: Materials, earlier: Counter[Pair], generator: random.Random):
        self._names, self._materials = conditions_in(materials), list(materials)
        places = _places(len(self._names))
        self._rows = np.array(generator.sample(places, len(places)))
        generator.shuffle(self._materials)
        sets = [set(materials[material]) for material in self._materials]
        has = np.array([[name in each for each in sets] for name in self._names])
        self._open = has[self._rows[:, 0]] & has[self._rows[:, 1]]  # exists, and is not yet taken
        self._heard = np.zeros(self._open.shape, np.int32)
        self._lean = np.zeros_like(self._heard)  # times played as the row has it, less the reverse
        row_of = {(self._names[a], self._names[b]): n for n, (a, b) in enumerate(self._rows)}
        column_of = {material: n for n, material in enumerate(self._materials)}
        for (first, second, material), times in earlier.items():
            for names, sign in (((first, second), 1), ((second, first), -1)):
                if names in row_of and material in column_of:
                    self._heard[row_of[names], column_of[material]] += times
                    self._lean[row_of[names], column_of[material]] += sign * times
        self._by_pair, self._by_material = self._heard.sum(axis=1), self._heard.sum(axis=0)
        self._pair_lean = self._lean.sum(axis=1)
        self._room = self._open.sum(axis=1)
        self._appearances = np.zeros(len(self._names), np.int16)  # for this listener

    def take(self, count: int) -> list[Pair]:
        """The pairs answered least so far; among equals, those spread best over the conditions."""
        taken: list[Pair] = []
        while len(taken) < count:
            times = np.where(self._room > 0, self._by_pair, _NEVER)
            equals = np.flatnonzero(times == times.min())
            if len(taken) + len(equals) > count:
                appearances = self._appearances[self._rows[equals]].sum(axis=1, dtype=np.int16)
                equals = equals[np.argsort(appearances, kind="stable")]
            taken.append(self._take_one(equals[: _CELLS_WEIGHED // len(self._materials) + 1]))
        return taken

    def _take_one(self, rows: np.ndarray) -> Pair:
        """Of the materials that a pair has met least, the one heard least over all pairs."""
        heard = np.where(self._open[rows], self._heard[rows], _NEVER)
        totals = np.where(heard == heard.min(axis=1, keepdims=True), self._by_material, _NEVER)
        best = totals.min(axis=1).argmin()
        row, columns = rows[best], np.flatnonzero(totals[best] == totals[best].min())
        # A cell that leans one way is played the other way, so take one that leans with its pair.
        column = columns[(self._lean[row, columns] * self._pair_lean[row]).argmax()]
        self._pair_lean[row] -= np.sign(self._lean[row, column])
        self._open[row, column] = False
        self._room[row] -= 1
        self._by_pair[row] += 1
        self._by_material[column] += 1
        self._appearances[self._rows[row]] += 1
        one, other = self._rows[row]
        return Pair(self._names[one], self._names[other], self._materials[column])


def _even_order(pairs: list[Pair], earlier: Counter[Pair], generator: random.Random) -> list[Pair]:
    """The order rarer in this material, else in all; else start with the sound less often first."""
    orders: Counter[tuple[str, str]] = Counter()
    lead: Counter[str] = Counter()

    def count(pair: Pair, times: int) -> None:
        orders[pair.first, pair.second] += times
        lead[pair.first] += times
        lead[pair.second] -= times

    for pair, times in earlier.items():
        count(pair, times)
    ordered = []
    # Pairs with a rarer order go first, so that the free ones can make up for them.
    for pair in sorted(pairs, key=lambda each: earlier[each] == earlier[each.swapped()]):
        drawn = _either_way(pair, generator)
        ways = (drawn, drawn.swapped())
        ordered.append(min(ways, key=lambda p: (earlier[p], orders[p[:2]], lead[p.first])))
        count(ordered[-1], 1)
    return ordered
