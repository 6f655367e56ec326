"""Updates of the groups: their concentration, their shares and their members (section 3.3)."""

import math

from numpy.random import Generator

from analysis.arrays import Array
from analysis.compiling import inline
from analysis.mallows import partition
from analysis.mallows.partition import MAX_ALPHA
from analysis.mallows.sampler.distances import distance
from analysis.mallows.sampler.mistakes import random_step
from analysis.mallows.sampler.simd import load, spread, store, total, where
from analysis.mallows.sampler.simd_math import exp, uniform
from analysis.mallows.sampler.state import ALPHA, Listeners, PackedModel, State

log_partition = inline(partition.log_partition)


@inline
def update_alpha_and_eta(
    model: PackedModel, state: State, listeners: Listeners, fixed_step: float, rng: Generator
) -> None:
    """Log-normal steps for alpha: one of `fixed_step`, or two of random size if that is 0."""
    groups, n = state.order.shape
    shape, rate = model.alpha_prior
    shares = 0.0
    for group in range(groups):
        size = within = 0.0
        for block in range(len(listeners.group)):
            member = load(listeners.group, block) == group
            size += total(where(member, 1, 0))
            within += total(where(member, load(listeners.distance, block), 0))
        alpha = state.alpha[group]
        for _ in range(1 if fixed_step else 2):
            if fixed_step:
                step = fixed_step * rng.standard_normal()
            else:
                step = random_step(2 / math.sqrt(1 + size * n), rng)
            new = alpha * math.exp(step)
            state.tally[ALPHA, 1] += 1
            if 1e-300 < new < MAX_ALPHA:
                gain = shape * step - (rate + within / n) * (new - alpha)
                gain -= size * (log_partition(model.knots, new) - log_partition(model.knots, alpha))
                if rng.random() < math.exp(gain):
                    alpha = new
                    state.tally[ALPHA, 0] += 1
        state.alpha[group] = alpha
        state.eta[group] = max(rng.standard_gamma(model.eta_prior + size), 1e-300)
        shares += state.eta[group]
    for group in range(groups):
        state.eta[group] /= shares


@inline
def weigh_groups(model: PackedModel, state: State, log_weights: Array) -> None:
    """log(eta / Z) for each group: the part of P(z) that all listeners share."""
    for group in range(len(state.alpha)):
        log_z = log_partition(model.knots, state.alpha[group])
        log_weights[group] = math.log(state.eta[group]) - log_z


@inline
def update_members(kind: int, state: State, listeners: Listeners, block: int) -> None:
    """Draw each listener's group given their ranking."""
    groups, n = state.order.shape
    ranks, target = listeners.ranks[block], listeners.target[block]
    distances, chances = state.chances[0], state.chances[1]
    peak, weight = spread(-math.inf), spread(0)
    for group in range(groups):
        apart = distance(kind, ranks, state.consensus[group], listeners.scratch)
        log_chance = state.log_weights[group] - apart * (state.alpha[group] / n)
        store(distances, group, apart)
        store(chances, group, log_chance)
        peak = max(peak, log_chance)
    for group in range(groups):
        store(chances, group, exp(load(chances, group) - peak))
        weight += load(chances, group)
    left = uniform(listeners.generator) * weight
    chosen, scale, apart = spread(0), spread(0), spread(0)
    for group in range(groups):
        reached = left >= 0
        left -= load(chances, group)
        chosen = where(reached, group, chosen)
        scale = where(reached, state.alpha[group] / n, scale)
        apart = where(reached, load(distances, group), apart)
        consensus = state.consensus[group]
        for item in range(n):
            store(target, item, where(reached, load(consensus, item), load(target, item)))
        if block < len(state.membership):
            store(state.membership[block], group, load(chances, group) / weight)
    store(listeners.group, block, where(load(listeners.group, block) < 0, -1, chosen))
    store(listeners.scale, block, scale)
    store(listeners.distance, block, apart)
