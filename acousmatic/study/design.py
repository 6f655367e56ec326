"""Which pairs a listener hears, and in which order."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from enum import StrEnum
from itertools import combinations
from typing import NamedTuple

from acousmatic.study.protocol import Protocol


class TrialKind(StrEnum):
    TEST = "test"
    REPEAT = "repeat"
    PRACTICE = "practice"
    CATCH = "catch"

    @property
    def is_analysed(self) -> bool:
        return self in (TrialKind.TEST, TrialKind.REPEAT)


class Pair(NamedTuple):
    """Two stimuli, by name, in playing order."""

    first: str
    second: str

    def swapped(self) -> "Pair":
        return Pair(self.second, self.first)


def plan_pairs(
    protocol: Protocol, names: Sequence[str], seed: int, answered: Mapping[Pair, int]
) -> tuple[Pair, ...]:
    """One listener's trials. `answered` counts what earlier listeners did, for balancing."""
    generator = random.Random(seed)
    pairs = [Pair(*pair) for pair in combinations(names, 2)]
    count = min(protocol.blocks[0].pairs_per_listener, len(pairs))
    if protocol.design == "random":
        return tuple(_either_way(pair, generator) for pair in generator.sample(pairs, count))
    earlier = Counter(answered)
    plan = _even_order(_least_heard(pairs, count, earlier, generator), earlier, generator)
    generator.shuffle(plan)
    return tuple(plan)


def _either_way(pair: Pair, generator: random.Random) -> Pair:
    return pair.swapped() if generator.random() < 0.5 else pair


def _least_heard(
    pairs: list[Pair], count: int, earlier: Counter[Pair], generator: random.Random
) -> list[Pair]:
    """The pairs answered least so far; among equals, those spread best over the stimuli."""
    waiting: dict[int, list[Pair]] = {}
    for pair in generator.sample(pairs, len(pairs)):
        waiting.setdefault(earlier[pair] + earlier[pair.swapped()], []).append(pair)
    chosen: list[Pair] = []
    for _, equals in sorted(waiting.items()):
        if len(chosen) + len(equals) <= count:
            chosen += equals
            continue
        appearances = Counter(name for pair in chosen for name in pair)
        while len(chosen) < count:
            pair = min(equals, key=lambda each: appearances[each.first] + appearances[each.second])
            equals.remove(pair)
            appearances.update(pair)
            chosen.append(pair)
    return chosen


def _even_order(pairs: list[Pair], earlier: Counter[Pair], generator: random.Random) -> list[Pair]:
    """Give each pair its rarer order; failing that, start with the sound less often first."""
    lead: Counter[str] = Counter()
    for pair, times in earlier.items():
        lead[pair.first] += times
        lead[pair.second] -= times
    ordered = []
    # Pairs with a rarer order go first, so that the free ones can make up for them.
    for pair in sorted(pairs, key=lambda each: earlier[each] == earlier[each.swapped()]):
        drawn = _either_way(pair, generator)
        best = min(drawn, drawn.swapped(), key=lambda each: (earlier[each], lead[each.first]))
        lead[best.first] += 1
        lead[best.second] -= 1
        ordered.append(best)
    return ordered
