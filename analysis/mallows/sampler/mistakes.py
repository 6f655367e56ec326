"""How likely the answers are given the rankings, and the updates of the mistake models."""

import math

from numpy.random import Generator

from analysis.arrays import Array
from analysis.compiling import inline, kernel
from analysis.mallows.sampler.simd import WIDTH, Lanes, load, spread, store, total, where
from analysis.mallows.sampler.state import (
    BERNOULLI,
    BETA,
    IMPOSSIBLE,
    LOGISTIC,
    PackedAnswers,
    PackedModel,
    State,
)

BETA_STEPS = 6


@kernel
def log_likelihood(
    answers: PackedAnswers, table: Array, block: int, ranks: Array, out: Array
) -> Lanes:
    """log P(answers | ranks) under any mistake model, the slow way: one answer at a time."""
    n = len(ranks)
    for lane in range(WIDTH):
        listener, result = block * WIDTH + lane, 0.0
        for answer in range(answers.starts[listener], answers.starts[listener + 1]):
            winner, loser = answers.pairs[answer, 0], answers.pairs[answer, 1]
            result += table[int(n + ranks[winner, lane] - ranks[loser, lane])]
        out[0, lane] = result
    return load(out, 0)


@inline
def mistakes_added_by_swap(net: Array, ranks: Array, one: int, other: int) -> Lanes:
    """The answer between the two items counts once; each item between them meets both."""
    first, second = load(ranks, one), load(ranks, other)
    low, high = min(first, second), max(first, second)
    net_one, net_other = net[one], net[other]
    added = load(net_one, other)
    for item in range(len(ranks)):
        rank = load(ranks, item)
        added += where((rank > low) & (rank < high), load(net_one, item) - load(net_other, item), 0)
    return where(first < second, added, -added)


@inline
def mistakes_added_by_neighbours(net: Array, ranks: Array, rank: int, scratch: Array) -> Lanes:
    """When the items at `rank` and the next trade places. They differ from lane to lane."""
    upper, lower = spread(0), spread(0)
    for item in range(len(ranks)):
        upper = where(load(ranks, item) == rank, item, upper)
        lower = where(load(ranks, item) == rank + 1, item, lower)
    store(scratch, 0, upper)
    store(scratch, 1, lower)
    for lane in range(WIDTH):
        scratch[0, lane] = net[int(scratch[0, lane]), int(scratch[1, lane]), lane]
    return load(scratch, 0)


@inline
def log_odds(state: State, n: int) -> float:
    """The log odds of a mistake. Under the logistic model, those for a rank gap of two."""
    gap = min(2, n - 1)
    return float(state.gap_log_chance[n + gap] - state.gap_log_chance[n - gap])


@kernel
def tabulate_gaps(kind: int, parameters: Array, table: Array) -> None:
    n = len(table) // 2
    if kind == BERNOULLI:
        right, wrong = math.log1p(-parameters[0]), math.log(parameters[0])
    else:
        right, wrong = 0.0, IMPOSSIBLE
    for gap in range(1, n):
        if kind == LOGISTIC:
            logit = -parameters[0] - parameters[1] * (gap - 1) / max(n - 2, 1)
            right = -math.log1p(math.exp(logit))
            wrong = logit + right
        table[n - gap], table[n + gap] = right, wrong


@inline
def update_mistakes(
    answers: PackedAnswers, model: PackedModel, state: State, ranks: Array, rng: Generator
) -> None:
    if model.mistakes == BERNOULLI:
        wrong = count_mistakes(answers, ranks)
        for _ in range(len(answers.ties)):
            wrong += rng.random() < 0.5
        right = len(answers.pairs) + len(answers.ties) - wrong
        a, b = model.theta_prior
        state.mistake[0] = beta_below_half(a + wrong, b + right, rng)
    elif model.mistakes == LOGISTIC:
        _count_gaps(answers, ranks, state.gap_counts, rng)
        _update_betas(model, state, len(answers.pairs), rng)
    tabulate_gaps(model.mistakes, state.mistake, state.gap_log_chance)


@inline
def count_mistakes(answers: PackedAnswers, ranks: Array) -> float:
    """Start from the ranking 0, 1, 2, ... and correct for each pair that is the other way."""
    mistakes = float(answers.backward)
    for block in range(len(ranks)):
        own, added = ranks[block], spread(0)
        for item in range(len(own)):
            rank, net = load(own, item), answers.net[block, item]
            for later in range(item + 1, len(own)):
                added += where(rank > load(own, later), load(net, later), 0)
        mistakes += total(added)
    return mistakes


@kernel
def beta_below_half(a: float, b: float, rng: Generator) -> float:
    """Beta(a, b) cut off at one half, in a few tries however little of it lies below."""
    while a < b:  # the median is below one half
        theta = rng.beta(a, b)
        if theta < 0.5:
            return max(theta, 1e-300)
    # The density of logit(theta) is log-concave, so its tangent just below 0 is an envelope.
    touch = -2 / math.sqrt(a + b)
    pull = 1 / (1 + math.exp(-touch))
    while True:
        x = math.log(1 - rng.random()) / (a - (a + b) * pull)
        above_tangent = math.log1p(math.exp(x)) - math.log1p(math.exp(touch)) - pull * (x - touch)
        if rng.random() < math.exp(-(a + b) * above_tangent):
            return max(1 / (1 + math.exp(-x)), 1e-300)


@inline
def random_step(smallest: float, rng: Generator) -> float:
    """A normal step whose size is itself random, from `smallest` to 3, so none needs tuning."""
    return float(3 * (smallest / 3) ** rng.random() * rng.standard_normal())


@kernel
def _count_gaps(answers: PackedAnswers, ranks: Array, counts: Array, rng: Generator) -> None:
    n = ranks.shape[1]
    counts.fill(0)
    for listener in range(answers.listeners):
        own, lane = ranks[listener // WIDTH], listener % WIDTH
        for answer in range(answers.starts[listener], answers.starts[listener + 1]):
            winner, loser = answers.pairs[answer, 0], answers.pairs[answer, 1]
            counts[int(n + own[winner, lane] - own[loser, lane])] += 1
    for tie in answers.ties:
        own, lane = ranks[tie[0] // WIDTH], tie[0] % WIDTH
        gap = int(own[tie[1], lane] - own[tie[2], lane])
        counts[n + gap if rng.random() < 0.5 else n - gap] += 1


@kernel
def _update_betas(model: PackedModel, state: State, answer_count: int, rng: Generator) -> None:
    """Metropolis steps on log beta0 and log beta1 in turn (section 3.2)."""
    betas, current = state.mistake, _log_posterior_of_log_betas(model, state)
    for step in range(BETA_STEPS):
        kept = betas[step % 2]
        betas[step % 2] *= math.exp(random_step(3 / math.sqrt(9 + answer_count), rng))
        proposed = _log_posterior_of_log_betas(model, state)
        state.tally[BETA, 1] += 1
        if rng.random() < math.exp(proposed - current):
            current = proposed
            state.tally[BETA, 0] += 1
        else:
            betas[step % 2] = kept


@kernel
def _log_posterior_of_log_betas(model: PackedModel, state: State) -> float:
    tabulate_gaps(LOGISTIC, state.mistake, state.gap_log_chance)
    result = 0.0
    for k, (shape, rate) in enumerate((model.beta0_prior, model.beta1_prior)):
        result += shape * math.log(state.mistake[k]) - rate * state.mistake[k]
    for gap in range(len(state.gap_counts)):
        result += state.gap_counts[gap] * state.gap_log_chance[gap]
    return result
