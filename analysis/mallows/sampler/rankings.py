"""Metropolis moves on the rankings of one block of listeners (step 2 of section 4)."""

from numpy.random import Generator

from analysis.arrays import Array
from analysis.compiling import inline
from analysis.mallows.sampler.distances import (
    CAYLEY,
    HAMMING,
    distance,
    distance_after_insertion,
    distance_after_swap,
)
from analysis.mallows.sampler.mistakes import log_likelihood, log_odds, mistakes_added_by_swap
from analysis.mallows.sampler.simd import (
    WIDTH,
    Lanes,
    Mask,
    floor,
    load,
    spread,
    store,
    total,
    where,
)
from analysis.mallows.sampler.simd_math import log, uniform
from analysis.mallows.sampler.state import (
    LOGISTIC,
    RANKING,
    Listeners,
    PackedAnswers,
    PackedModel,
    State,
)

LONGEST_LOGISTIC_RUN = 8


@inline
def shuffle(
    answers: PackedAnswers,
    model: PackedModel,
    state: State,
    listeners: Listeners,
    block: int,
    moves: int,
    rng: Generator,
) -> None:
    """The default sampler's moves, at least `moves` of them.

    They are fast because they only count mistakes. The logistic model takes a short run of them,
    which is reversible, as one proposal, and then corrects for the difference (delayed acceptance).
    """
    ranks, table, scratch = listeners.ranks[block], state.gap_log_chance, listeners.scratch[0]
    odds, corrected = log_odds(state, len(ranks)), model.mistakes == LOGISTIC
    current = log_likelihood(answers, table, block, ranks, scratch) if corrected else spread(0)
    while moves > 0:
        run = 1 + int(rng.random() * LONGEST_LOGISTIC_RUN) if corrected else moves
        moves -= run
        before = load(listeners.distance, block)
        if corrected:
            for item in range(len(ranks)):
                store(state.saved, item, load(ranks, item))
        added, accepted = _metropolis_moves(
            model.distance, answers.net[block], listeners, block, odds, run, rng
        )
        if corrected:
            proposed = log_likelihood(answers, table, block, ranks, scratch)
            undo = log(uniform(listeners.generator)) >= proposed - current - added * odds
            copy_where(undo, state.saved, ranks)
            store(listeners.distance, block, where(undo, before, load(listeners.distance, block)))
            current, accepted = where(undo, current, proposed), where(undo, 0, accepted)
        _count(state, listeners, block, answers.listeners, accepted, run)


@inline
def paper_swap(
    answers: PackedAnswers,
    model: PackedModel,
    state: State,
    listeners: Listeners,
    block: int,
    leap: int,
) -> None:
    """The Swap proposal of Definition 1, drawn separately for each listener."""
    ranks, proposed = listeners.ranks[block], listeners.proposed
    gap = 1 + floor(uniform(listeners.generator) * leap)
    low = floor(uniform(listeners.generator) * (len(ranks) - gap))
    swap_places(ranks, low, low + gap, proposed)
    after = distance(model.distance, proposed, listeners.target[block], listeners.scratch)
    accept = _decide(listeners, block, after, answers_gain(answers, state, listeners, block))
    copy_where(accept, proposed, ranks)
    _count(state, listeners, block, answers.listeners, where(accept, 1, 0), 1)


@inline
def answers_gain(answers: PackedAnswers, state: State, listeners: Listeners, block: int) -> Lanes:
    """How much better the proposed rankings explain the answers, in log likelihood."""
    table, scratch = state.gap_log_chance, listeners.scratch[0]
    proposed = log_likelihood(answers, table, block, listeners.proposed, scratch)
    return proposed - log_likelihood(answers, table, block, listeners.ranks[block], scratch)


@inline
def swap_places(ranks: Array, one: Lanes, other: Lanes, out: Array) -> None:
    """Write the ranking in which the items at two ranks have traded them."""
    for item in range(len(ranks)):
        rank = load(ranks, item)
        store(out, item, where(rank == one, other, where(rank == other, one, rank)))


@inline
def swap_where(mask: Mask, ranks: Array, one: int, other: int) -> None:
    first, second = load(ranks, one), load(ranks, other)
    store(ranks, one, where(mask, second, first))
    store(ranks, other, where(mask, first, second))


@inline
def _metropolis_moves(
    kind: int, net: Array, listeners: Listeners, block: int, odds: float, moves: int, rng: Generator
) -> tuple[Lanes, Lanes]:
    """Random moves under Bernoulli mistakes. Returns the mistakes added and the moves accepted.

    All lanes move the same item, which keeps every load contiguous.
    """
    ranks, target, scratch = listeners.ranks[block], listeners.target[block], listeners.scratch
    n, proposed = len(ranks), listeners.proposed
    mistakes, accepted = spread(0), spread(0)
    for _ in range(moves):
        item, before = int(rng.random() * n), load(listeners.distance, block)
        # Under these two distances a far swap is a small step, and an insertion a large one.
        if kind in (CAYLEY, HAMMING) and rng.random() < 0.75:
            other = (item + 1 + int(rng.random() * (n - 1))) % n
            added = mistakes_added_by_swap(net, ranks, item, other)
            after = distance_after_swap(kind, ranks, target, scratch, before, item, other)
            accept = _decide(listeners, block, after, added * odds)
            swap_where(accept, ranks, item, other)
        else:
            rank = _nearby_rank(load(ranks, item), n, listeners.generator)
            added = insert(net, ranks, item, rank, proposed)
            after = distance_after_insertion(kind, ranks, proposed, target, scratch, before, item)
            accept = _decide(listeners, block, after, added * odds)
            copy_where(accept, proposed, ranks)
        mistakes += where(accept, added, 0)
        accepted += where(accept, 1, 0)
    return mistakes, accepted


@inline
def insert(net: Array, ranks: Array, moved: int, rank: Lanes, out: Array) -> Lanes:
    """Write the ranking with one item put at `rank`, and return the mistakes that this adds."""
    old, net_moved = load(ranks, moved), net[moved]
    low, high, step = min(old, rank), max(old, rank), where(rank > old, 1, -1)
    added = spread(0)
    for item in range(len(ranks)):
        own = load(ranks, item)
        passed = where((own >= low) & (own <= high), step, 0)
        store(out, item, own - passed)
        added += passed * load(net_moved, item)
    store(out, moved, rank)
    return added


@inline
def _nearby_rank(rank: Lanes, n: int, generator: Array) -> Lanes:
    """A symmetric proposal that favours short leaps. One that leaves the list stays put."""
    signed = 2 * uniform(generator) - 1
    leap = 1 + floor(signed * signed * (n // 2))
    proposed = rank + where(signed < 0, -leap, leap)
    return where((proposed < 0) | (proposed >= n), rank, proposed)


@inline
def _decide(listeners: Listeners, block: int, after: Lanes, log_likelihood_ratio: Lanes) -> Mask:
    before = load(listeners.distance, block)
    gain = log_likelihood_ratio - load(listeners.scale, block) * (after - before)
    accept = log(uniform(listeners.generator)) < gain
    store(listeners.distance, block, where(accept, after, before))
    return accept


@inline
def copy_where(mask: Mask, source: Array, destination: Array) -> None:
    for item in range(len(source)):
        store(destination, item, where(mask, load(source, item), load(destination, item)))


@inline
def _count(
    state: State, listeners: Listeners, block: int, present: int, accepted: Lanes, moves: int
) -> None:
    state.tally[RANKING, 0] += total(where(load(listeners.group, block) >= 0, accepted, 0))
    state.tally[RANKING, 1] += moves * min(WIDTH, present - block * WIDTH)
