"""Metropolis moves on the consensus of one group (step 1a of section 4)."""

import math

from numpy.random import Generator

from analysis.arrays import Array
from analysis.compiling import inline
from analysis.mallows.sampler.distances import distance, distance_after_swap, swap
from analysis.mallows.sampler.mistakes import (
    log_odds,
    mistakes_added_by_neighbours,
    mistakes_added_by_swap,
)
from analysis.mallows.sampler.rankings import answers_gain, copy_where, swap_places, swap_where
from analysis.mallows.sampler.simd import load, spread, store, total, where
from analysis.mallows.sampler.simd_math import exp, log, uniform
from analysis.mallows.sampler.state import (
    CONSENSUS,
    LOGISTIC,
    Listeners,
    PackedAnswers,
    PackedModel,
    State,
)

# How members may follow a swap in their consensus. Swapping the same two items keeps any distance;
# swapping whatever they hold at the same two neighbouring ranks keeps Cayley's and Hamming's.
ALONE, SAME_ITEMS, SAME_RANKS = range(3)


@inline
def swap_ranks(
    answers: PackedAnswers,
    model: PackedModel,
    state: State,
    listeners: Listeners,
    group: int,
    low: int,
    high: int,
    following: int,
    rng: Generator,
) -> None:
    """Propose that the items at two ranks trade places.

    Many listeners hold a consensus in place, because their rankings were drawn towards it. So each
    member may be allowed to follow, by a swap that keeps their distance, and that choice is summed
    out: if u is their Mallows ratio and v the ratio of their answers' likelihoods, they contribute
    (u + v) / (1 + u v) in place of u.
    """
    one, other = state.order[group, low], state.order[group, high]
    distances, follows = state.pending[0], state.pending[1]
    scale = state.alpha[group] / state.order.shape[1]
    gain = 0.0
    for block in range(len(listeners.ranks)):
        ranks, before = listeners.ranks[block], load(listeners.distance, block)
        after = distance_after_swap(
            model.distance, ranks, listeners.target[block], listeners.scratch, before, one, other
        )
        store(distances, block, after)
        log_ratio = (before - after) * scale
        if following != ALONE:
            net, odds = answers.net[block], log_odds(state, len(ranks))
            if model.mistakes == LOGISTIC:
                _follow(following, ranks, one, other, low, high, listeners.proposed)
                log_v = answers_gain(answers, state, listeners, block)
            elif following == SAME_ITEMS:
                log_v = odds * mistakes_added_by_swap(net, ranks, one, other)
            else:
                log_v = odds * mistakes_added_by_neighbours(net, ranks, low, listeners.scratch[0])
            store(follows, block, log_v - log_ratio)
            both = log_ratio + log_v
            remainder = (1 + exp(-abs(log_v - log_ratio))) / (1 + exp(-abs(both)))
            log_ratio = max(log_ratio, log_v) - max(both, 0) + log(remainder)
        gain += total(where(load(listeners.group, block) == group, log_ratio, 0))
    if not _accept(state, gain, rng):
        return
    state.order[group, low], state.order[group, high] = other, one
    swap(state.consensus[group], one, other)
    for block in range(len(listeners.ranks)):
        member = load(listeners.group, block) == group
        before, after = load(listeners.distance, block), load(distances, block)
        swap_where(member, listeners.target[block], one, other)
        if following != ALONE:
            chance = uniform(listeners.generator)
            follow = member & (log(chance / (1 - chance)) < load(follows, block))
            _follow(following, listeners.ranks[block], one, other, low, high, listeners.proposed)
            copy_where(follow, listeners.proposed, listeners.ranks[block])
            after = where(follow, before, after)
        store(listeners.distance, block, where(member, after, before))


@inline
def move_rank(
    kind: int, state: State, listeners: Listeners, group: int, old: int, new: int, rng: Generator
) -> None:
    """Propose that the item at rank `old` goes to rank `new`, shifting those between."""
    order, proposed, distances = state.order[group], listeners.proposed, state.pending[0]
    step = 1 if new > old else -1
    for rank in range(len(order)):
        passed = min(old, new) <= rank <= max(old, new)
        store(proposed, order[rank], rank - step * passed)
    store(proposed, order[old], new)
    growth = 0.0
    for block in range(len(listeners.ranks)):
        after = distance(kind, listeners.ranks[block], proposed, listeners.scratch)
        store(distances, block, after)
        member = load(listeners.group, block) == group
        growth += total(where(member, after - load(listeners.distance, block), 0))
    if not _accept(state, -growth * state.alpha[group] / len(order), rng):
        return
    for item in range(len(order)):
        store(state.consensus[group], item, load(proposed, item))
        order[int(proposed[item, 0])] = item
    for block in range(len(listeners.ranks)):
        member, target = load(listeners.group, block) == group, listeners.target[block]
        for item in range(len(order)):
            store(target, item, where(member, load(proposed, item), load(target, item)))
        before = load(listeners.distance, block)
        store(listeners.distance, block, where(member, load(distances, block), before))


@inline
def _accept(state: State, gain: float, rng: Generator) -> bool:
    accepted = gain >= 0 or rng.random() < math.exp(gain)
    state.tally[CONSENSUS, 0] += accepted
    state.tally[CONSENSUS, 1] += 1
    return accepted


@inline
def _follow(how: int, ranks: Array, one: int, other: int, low: int, high: int, out: Array) -> None:
    if how == SAME_ITEMS:
        swap_places(ranks, load(ranks, one), load(ranks, other), out)
    else:
        swap_places(ranks, spread(low), spread(high), out)
