"""The exact likelihood of each listener's answers, with their ranking and group summed out.

Fill the ranks from the top. What the next item costs, in distance and in mistakes, depends only on
the set already placed, so the sum over n! rankings takes n 2^(n-1) terms.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from analysis.arrays import Array, Floats
from analysis.comparisons import Comparisons
from analysis.compiling import entry_point
from analysis.mallows.partition import log_partition, partition
from analysis.mallows.sampler.simd import WIDTH, add_product, rows

TERMS_PER_TASK = 2**23  # for one listener: short enough to cancel between


def log_likelihoods(
    data: Comparisons,
    distance: str,
    theta: Floats,
    alpha: Floats,
    eta: Floats,
    rho: Array,
    check: Callable[[], None] = lambda: None,
) -> Floats:
    """(listener, draw), from theta (draw), alpha and eta (draw, group), rho (draw, group, item).

    Theta is 0 for the model without mistakes. `check` is called often, and may raise to cancel.
    """
    draws, groups, n = rho.shape
    decided = ~data.tie
    wins = np.zeros((len(data.listeners), n, n), np.int64)
    np.add.at(wins, (data.listener[decided], data.winner[decided], data.loser[decided]), 1)
    # A pair answered both ways costs a mistake in every ranking. Set aside, it cannot underflow.
    forced = np.minimum(wins, wins.transpose(0, 2, 1))
    net, forced_mistakes = wins - forced, forced.sum(axis=(1, 2)) // 2
    odds = theta / (1 - theta)

    ranks, scales = rho.reshape(-1, n).astype(np.int64) - 1, alpha.ravel() / n
    component_odds = np.repeat(odds, groups)

    most = int(net.sum(axis=2).max())
    per_task = WIDTH * int(np.clip(TERMS_PER_TASK // (WIDTH * n << n), 1, 16))

    def sums(first: int) -> Floats:
        part = slice(first, first + per_task)
        steps, step_rows = _step_weights(distance, ranks[part], scales[part])
        penalties = component_odds[part] ** np.arange(most + 1)[:, None]
        tables = (_in_batches(steps), step_rows, _in_batches(penalties))
        mistakes, paths = np.empty((1 << n, n), np.int32), rows(1 << n, dtype=np.float64)
        result = np.empty((len(net), len(tables[0]), WIDTH))
        for answers, out in zip(net, result, strict=True):
            check()
            _sum_over_rankings(answers, *tables, mistakes, paths, out)
        return result.reshape(len(net), -1)[:, : penalties.shape[1]]

    first_part = sums(0)  # alone, so that any compiling happens in this thread
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        parts = [first_part, *pool.map(sums, range(per_task, len(ranks), per_task))]
    totals = np.concatenate(parts, axis=1).reshape(-1, draws, groups)
    log_z = np.vectorize(log_partition, excluded={0})(partition(distance, n).knots, alpha)
    with np.errstate(divide="ignore"):
        mixed = np.logaddexp.reduce(np.log(totals) + np.log(eta) - log_z, axis=2)
    answered = wins.sum(axis=(1, 2))
    fixed = np.outer(answered, np.log1p(-theta))
    fixed += np.outer(forced_mistakes, np.log(np.maximum(odds, 1e-300)))
    result: Floats = mixed + fixed
    return result


def _step_weights(distance: str, ranks: Array, scales: Floats) -> tuple[Floats, Array]:
    """The Mallows factor for placing an item after a set, as a product of two tabled rows.

    Returns the table (item, row, draw), and for each set the two rows to multiply.
    """
    n = ranks.shape[1]
    sets = np.arange(1 << n)
    if distance == "kendall":
        # The inversions with the lower half of the items, and those with the upper half.
        half = n // 2
        low, high = np.arange(1 << half), np.arange(1 << (n - half))
        members = (np.concatenate([low, high << half])[:, None] >> np.arange(n)) & 1
        costs = np.einsum("rk,dik->ird", members, ranks[:, None, :] > ranks[:, :, None])
        step_rows = np.column_stack([sets % len(low), len(low) + (sets >> half)])
    else:
        apart = np.abs(np.arange(n + 1)[None, :, None] - ranks.T[:, None, :])
        costs = {"footrule": apart, "spearman": apart**2, "hamming": np.sign(apart)}[distance]
        costs[:, n] = 0  # a row of ones, as the second factor
        step_rows = np.column_stack([np.bitwise_count(sets), np.full_like(sets, n)])
    return np.exp(-costs * scales), step_rows


def _in_batches(table: Floats) -> Floats:
    """(..., draw) as (batch, ..., lane). Spare lanes repeat draws."""
    *shape, draws = table.shape
    batches = rows(-(-draws // WIDTH), *shape, dtype=np.float64)
    for number, batch in enumerate(batches):
        batch[:] = table.take(range(number * WIDTH, (number + 1) * WIDTH), axis=-1, mode="wrap")
    return batches


@entry_point
def _sum_over_rankings(
    wins: Array,
    steps: Floats,
    step_rows: Array,
    penalties: Floats,
    mistakes: Array,
    paths: Floats,
    out: Floats,
) -> None:
    """paths[S] is the weight of all the ways to fill the top ranks with the set S."""
    n = len(wins)
    mistakes[0].fill(0)
    for newest in range(n):
        for rest in range(1 << newest):
            for item in range(n):
                mistakes[rest | 1 << newest, item] = mistakes[rest, item] + wins[item, newest]
    for batch in range(len(out)):
        paths[0].fill(1.0)
        for placed in range(1, 1 << n):
            paths[placed].fill(0.0)
            members = placed
            while members:
                item = trailing_zeros(members)
                members &= members - 1
                rest, step = placed ^ 1 << item, steps[batch, item]
                one, other, wrong = step_rows[rest, 0], step_rows[rest, 1], mistakes[rest, item]
                add_product(
                    paths, placed, paths, rest, step, one, step, other, penalties[batch], wrong
                )
        for lane in range(WIDTH):
            out[batch, lane] = paths[-1, lane]
