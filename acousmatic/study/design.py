"""One listener's plan: the order of the blocks, and every trial in them."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from acousmatic.study.block import Block, Materials
from acousmatic.study.pairs import Pair, balanced_pairs, random_pairs
from acousmatic.study.protocol import Protocol
from analysis.answers import Choice


class TrialKind(StrEnum):
    TEST = "test"
    REPEAT = "repeat"
    PRACTICE = "practice"
    CATCH = "catch"

    @property
    def is_analysed(self) -> bool:
        return self in (TrialKind.TEST, TrialKind.REPEAT)


class PlannedTrial(NamedTuple):
    pair: Pair
    block: int = 0  # its place in the protocol
    kind: TrialKind = TrialKind.TEST
    expected: Choice | None = None


Plan = tuple[PlannedTrial, ...]


@dataclass(frozen=True)
class History:
    """What earlier listeners were given. Blocks go by attribute, which outlasts a reordering."""

    pairs: Mapping[str, Mapping[Pair, int]] = field(default_factory=dict)
    block_orders: Mapping[tuple[str, ...], int] = field(default_factory=dict)


def plan_trials(protocol: Protocol, materials: Materials, seed: int, history: History) -> Plan:
    """The protocol must have passed `check_design` for these materials."""
    generator = random.Random(seed)
    plan = []
    for index in _block_order(protocol, history, generator):
        block = protocol.blocks[index]
        compared, count = block.compared(materials), block.pair_count(materials)
        if protocol.design == "random":
            pairs = random_pairs(compared, count, generator)
        else:
            answered = history.pairs.get(block.attribute, {})
            pairs = balanced_pairs(compared, count, answered, generator)
        practice = random_pairs(compared, block.practice_pairs, generator)
        trials = [PlannedTrial(pair, kind=TrialKind.PRACTICE) for pair in practice]
        trials += _interleaved(
            pairs, block.repeats, _catches(block, materials, generator), generator
        )
        plan += [trial._replace(block=index) for trial in trials]
    return tuple(plan)


def _block_order(protocol: Protocol, history: History, generator: random.Random) -> list[int]:
    """A row of Williams's (1949) design, in which each block also follows each other equally."""
    size = len(protocol.blocks)
    if protocol.block_order == "fixed" or size == 1:
        return list(range(size))
    zigzag = [(step + 1) // 2 if step % 2 else -step // 2 for step in range(size)]
    square = [[(start + step) % size for step in zigzag] for start in range(size)]
    generator.shuffle(square)
    # An odd number needs the mirror image too. It comes second, so that places even out sooner.
    rows = square + ([row[::-1] for row in square] if size % 2 else [])
    attributes = [block.attribute for block in protocol.blocks]
    return min(rows, key=lambda row: history.block_orders.get(tuple(attributes[n] for n in row), 0))


def _catches(block: Block, materials: Materials, generator: random.Random) -> list[PlannedTrial]:
    # A forced choice between a sound and itself has no right answer, but shows a favoured side.
    same: Choice | None = None if block.answer == "forced_choice" else "tie"
    catches = [
        PlannedTrial(pair._replace(second=pair.first), kind=TrialKind.CATCH, expected=same)
        for pair in random_pairs(block.compared(materials), block.identical_pairs, generator)
    ]
    # The winner is first and second by turns, so that keeping to one button fails.
    for turn, known in enumerate(block.known_pairs, generator.randrange(2)):
        pair = Pair(known.winner, known.loser, generator.choice(known.found_in(materials)))
        if turn % 2:
            catches.append(PlannedTrial(pair.swapped(), kind=TrialKind.CATCH, expected="second"))
        else:
            catches.append(PlannedTrial(pair, kind=TrialKind.CATCH, expected="first"))
    return catches


def _interleaved(
    pairs: list[Pair], repeats: int, catches: list[PlannedTrial], generator: random.Random
) -> list[PlannedTrial]:
    """Catch trials fall anywhere. A repeat waits a third of what is left, at the least."""
    end = len(pairs)
    placed = [(float(place), PlannedTrial(pair)) for place, pair in enumerate(pairs)]
    placed += [(generator.uniform(-1, end), trial) for trial in catches]
    # The last pair would be repeated at once, unless the repeat of the one before comes between.
    for place in generator.sample(range(max(repeats, end - 1)), repeats):
        again = PlannedTrial(pairs[place].swapped(), kind=TrialKind.REPEAT)
        placed.append((generator.uniform(place + math.ceil((end - place) / 3), end), again))
    return [trial for _, trial in sorted(placed, key=lambda each: each[0])]
