"""The order of the moves in one iteration, for both samplers, and the recording of draws."""

from typing import NamedTuple

from numpy.random import Generator

from analysis.arrays import Array
from analysis.compiling import entry_point, inline, kernel
from analysis.mallows.sampler.consensus import ALONE, SAME_ITEMS, move_rank, swap_ranks
from analysis.mallows.sampler.mistakes import tabulate_gaps, update_mistakes
from analysis.mallows.sampler.mixture import update_alpha_and_eta, update_members, weigh_groups
from analysis.mallows.sampler.rankings import paper_swap, shuffle
from analysis.mallows.sampler.simd import WIDTH
from analysis.mallows.sampler.state import Listeners, PackedAnswers, PackedModel, State, Trace


class Schedule(NamedTuple):
    """How many of each move an iteration makes. A move not named is not made."""

    parameters: bool = True  # whether alpha, eta and the mistake model move
    alpha_step: float = 0.0  # 0 for steps of random size
    leap: int = 1  # L*, for the two kinds of Swap
    consensus_swaps: int = 0
    ranking_swaps: int = 0
    neighbour_sweeps: int = 0
    sweep_following: int = ALONE
    summed_swaps: int = 0
    consensus_insertions: int = 0
    ranking_moves: int = 0


@entry_point
def advance(
    answers: PackedAnswers,
    model: PackedModel,
    schedule: Schedule,
    state: State,
    listeners: Listeners,
    rng: Generator,
    trace: Trace,
    first: int,
    last: int,
    thinning: int,
    ranking_stride: int,
    stop: Array,
) -> None:
    """Run iterations `first` to `last`, recording one in `thinning` (none if that is 0)."""
    tabulate_gaps(model.mistakes, state.mistake, state.gap_log_chance)
    for iteration in range(first, last):
        weigh_groups(model, state, state.log_weights)
        for block in range(len(listeners.ranks)):
            if stop[0]:
                return
            update_members(model.distance, state, listeners, block)
            for _ in range(schedule.ranking_swaps):
                paper_swap(answers, model, state, listeners, block, schedule.leap)
            if schedule.ranking_moves:
                shuffle(answers, model, state, listeners, block, schedule.ranking_moves, rng)
        if thinning and iteration % thinning == 0:
            _record(state, listeners, trace, iteration // thinning, ranking_stride)
        for group in range(len(state.alpha)):
            _update_consensus(answers, model, schedule, state, listeners, group, rng, stop)
        if schedule.parameters:
            update_alpha_and_eta(model, state, listeners, schedule.alpha_step, rng)
            update_mistakes(answers, model, state, listeners.ranks, rng)


@inline
def _update_consensus(
    answers: PackedAnswers,
    model: PackedModel,
    schedule: Schedule,
    state: State,
    listeners: Listeners,
    group: int,
    rng: Generator,
    stop: Array,
) -> None:
    n = state.order.shape[1]
    swept = schedule.neighbour_sweeps * (n - 1)
    plain = swept + schedule.consensus_swaps
    for move in range(plain + schedule.summed_swaps):
        if stop[0]:
            return
        if move < swept:
            gap, low, following = 1, move % (n - 1), schedule.sweep_following
        else:
            gap = 1 + int(rng.random() * schedule.leap)
            low, following = int(rng.random() * (n - gap)), ALONE if move < plain else SAME_ITEMS
        swap_ranks(answers, model, state, listeners, group, low, low + gap, following, rng)
    for _ in range(schedule.consensus_insertions):
        if stop[0]:
            return
        old = int(rng.random() * n)
        new = (old + 1 + int(rng.random() * (n - 1))) % n
        move_rank(model.distance, state, listeners, group, old, new, rng)


@kernel
def _record(state: State, listeners: Listeners, trace: Trace, draw: int, stride: int) -> None:
    groups, n = state.order.shape
    trace.mistake[draw, 0], trace.mistake[draw, 1] = state.mistake[0], state.mistake[1]
    for group in range(groups):
        trace.alpha[draw, group], trace.eta[draw, group] = state.alpha[group], state.eta[group]
        for rank in range(n):
            trace.rho[draw, group, state.order[group, rank]] = rank + 1
    trace.within[draw] = 0
    for listener in range(trace.z.shape[1]):
        block, lane = listener // WIDTH, listener % WIDTH
        trace.z[draw, listener] = listeners.group[block, lane]
        trace.within[draw] += listeners.distance[block, lane]
        if listener < trace.membership.shape[1]:
            for group in range(groups):
                trace.membership[draw, listener, group] = state.membership[block, group, lane]
        if draw % stride == 0:
            for item in range(n):
                trace.rankings[draw // stride, listener, item] = (
                    listeners.ranks[block, item, lane] + 1
                )
