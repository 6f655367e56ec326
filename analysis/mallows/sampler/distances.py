"""The six distances between rankings, sixteen pairs at a time. A ranking is (item, lane)."""

from analysis.arrays import Array
from analysis.compiling import inline, kernel
from analysis.mallows.sampler.simd import Lanes, load, spread, store, where
from analysis.mallows.settings import DISTANCES

FOOTRULE, SPEARMAN, KENDALL, CAYLEY, HAMMING, ULAM = range(len(DISTANCES))


@inline
def distance(kind: int, a: Array, b: Array, scratch: Array) -> Lanes:
    """`scratch` has room for two rankings, (2, item, lane)."""
    if kind == KENDALL:
        return _kendall(a, b)
    if kind == CAYLEY:
        return _cayley(a, b, scratch[0])
    if kind == ULAM:
        return _ulam(a, b, scratch[0], scratch[1])
    result = spread(0)
    for item in range(len(a)):
        result += _term(kind, load(a, item) - load(b, item))
    return result


@inline
def distance_after_swap(
    kind: int, a: Array, b: Array, scratch: Array, before: Lanes, one: int, other: int
) -> Lanes:
    """The distance once two items trade ranks in either ranking (it is the same for both)."""
    a1, a2, b1, b2 = load(a, one), load(a, other), load(b, one), load(b, other)
    if kind == KENDALL:
        low, high = min(a1, a2), max(a1, a2)
        crossed = _sign(b2 - b1)
        for item in range(len(a)):
            rank, wanted = load(a, item), load(b, item)
            change = _sign(wanted - b1) - _sign(wanted - b2)
            crossed += where((rank > low) & (rank < high), change, 0)
        return before + where(a1 < a2, crossed, -crossed)
    if kind in (CAYLEY, ULAM):
        swap(a, one, other)
        after = _cayley(a, b, scratch[0]) if kind == CAYLEY else _ulam(a, b, scratch[0], scratch[1])
        swap(a, one, other)
        return after
    gained = _term(kind, a2 - b1) + _term(kind, a1 - b2)
    return before + gained - _term(kind, a1 - b1) - _term(kind, a2 - b2)


@inline
def distance_after_insertion(
    kind: int, old: Array, new: Array, b: Array, scratch: Array, before: Lanes, moved: int
) -> Lanes:
    """The distance from `new` to `b`, where `new` is `old` with one item put elsewhere."""
    if kind != KENDALL:
        return distance(kind, new, b, scratch)
    wanted = load(b, moved)
    for item in range(len(old)):
        before += (load(old, item) - load(new, item)) * _sign(load(b, item) - wanted)
    return before


@inline
def swap(ranks: Array, one: int, other: int) -> None:
    kept = load(ranks, one)
    store(ranks, one, load(ranks, other))
    store(ranks, other, kept)


@inline
def _sign(difference: Lanes) -> Lanes:
    return min(max(difference, -1), 1)


@inline
def _term(kind: int, difference: Lanes) -> Lanes:
    if kind == FOOTRULE:
        return abs(difference)
    if kind == SPEARMAN:
        return difference * difference
    return min(abs(difference), 1)


@kernel
def _kendall(a: Array, b: Array) -> Lanes:
    discordant = spread(0)
    for item in range(len(a)):
        a1, b1 = load(a, item), load(b, item)
        for other in range(item):
            discordant += where((a1 - load(a, other)) * (b1 - load(b, other)) < 0, 1, 0)
    return discordant


@kernel
def _cayley(a: Array, b: Array, work: Array) -> Lanes:
    """Turn a into b one item at a time, counting the swaps."""
    for item in range(len(a)):
        store(work, item, load(a, item))
    swaps = spread(0)
    for item in range(len(a)):
        held, wanted = load(work, item), load(b, item)
        swaps += where(held == wanted, 0, 1)
        for other in range(item + 1, len(a)):
            rank = load(work, other)
            store(work, other, where(rank == wanted, held, rank))
    return swaps


@kernel
def _ulam(a: Array, b: Array, sequence: Array, lengths: Array) -> Lanes:
    """The items outside the longest list that both rankings put in the same order."""
    n = len(a)
    longest = spread(0)
    for position in range(n):
        rank = spread(0)
        for item in range(n):
            rank += where(load(b, item) == position, load(a, item), 0)
        length = spread(0)
        for earlier in range(position):
            length = max(length, where(load(sequence, earlier) < rank, load(lengths, earlier), 0))
        store(sequence, position, rank)
        store(lengths, position, length + 1)
        longest = max(longest, length + 1)
    return n - longest
