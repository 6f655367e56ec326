"""How long the chains run, and with which moves: the paper's fixed plan, and ours."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analysis.comparisons import Comparisons
from analysis.convergence import Convergence
from analysis.mallows.sampler.chains import Chain, Chains
from analysis.mallows.sampler.consensus import ALONE, SAME_RANKS
from analysis.mallows.sampler.iteration import Schedule
from analysis.mallows.sampler.packing import block_count
from analysis.mallows.sampler.state import Trace
from analysis.mallows.settings import Settings
from analysis.progress import CancelToken

ConvergenceCheck = Callable[[Trace], Convergence]

# The cap is a budget of work, never of seconds, so that it falls at the same draw on any machine.
WORK_BUDGET = 7e9
CAP_RANGE = (2_000, 5_000_000)
FIRST_CHECK = 2_000
DISCARDED_SHARE = 0.1
CROWD = 50  # listeners to a group
REPORTS_PER_ROUND = 10

# The default warm-up. None of it is recorded, so it need not keep the posterior.
SETTLING = 20
FORMING = 200
SHAKES = 12
ALTERNATIONS = 24
RECOVERY = 10
WARM_UP = SETTLING + FORMING + SHAKES * (ALTERNATIONS + 1 + RECOVERY)


class RunLength(NamedTuple):
    discarded: int  # iterations of each chain before the first kept draw
    kept: int
    convergence: Convergence  # of the draws that were judged last, which are the result


def run_paper(
    chains: Chains,
    data: Comparisons,
    settings: Settings,
    check_convergence: ConvergenceCheck,
    token: CancelToken,
) -> RunLength:
    """Section 4: one Swap for each consensus and listener, and one step of each parameter."""
    schedule = Schedule(
        alpha_step=float(settings.alpha_step),
        leap=min(int(settings.leap), len(data.items) - 1),
        consensus_swaps=1,
        ranking_swaps=1,
    )
    burn_in, total = int(settings.burn_in), int(settings.burn_in + settings.iterations)
    for first, last in _pieces(0, burn_in, 20):
        token.report(first / total, "Burning in")
        chains.each(partial(Chain.warm_up, schedule=schedule, iterations=last - first))
    chains.start_recording()
    for first, last in _pieces(0, total - burn_in, 80):
        token.report((burn_in + first) / total, "Sampling")
        chains.run_to(schedule, last)
    return RunLength(burn_in, chains.iterations, check_convergence(chains.draws_since(0)))


def run_default(
    chains: Chains,
    data: Comparisons,
    settings: Settings,
    check_convergence: ConvergenceCheck,
    token: CancelToken,
) -> RunLength:
    """Run in lengthening rounds until the draws pass, always leaving out the first tenth."""
    schedule = default_schedule(data, settings)
    cap = int(settings.max_iterations or default_cap(data, settings))
    token.report(0.0, "Warming up")
    chains.each(lambda chain: _warm_up(chain, schedule))
    chains.start_recording()
    goal, done, sentence = min(FIRST_CHECK, cap), 0.0, "Sampling"
    while True:
        for _, last in _pieces(chains.iterations, goal, REPORTS_PER_ROUND):
            token.report(max(done, chains.iterations / cap), sentence)
            chains.run_to(schedule, last)
        discarded = int(goal * DISCARDED_SHARE)
        found = check_convergence(chains.draws_since(discarded))
        if found.converged or goal == cap:
            return RunLength(WARM_UP + discarded, goal - discarded, found)
        goal = min(cap, int(goal * found.lengthening))
        done = max(done, min(0.95, 1 / found.shortfall))
        sentence = f"Sampling: {found.min_ess:,.0f} effective draws, R-hat {found.max_rhat:.3f}"


def default_schedule(data: Comparisons, settings: Settings) -> Schedule:
    n = len(data.items)
    far_moves = settings.distance in ("cayley", "hamming", "ulam")
    # Many dear moves pay only where the distance, or a crowd, holds a consensus in place.
    sticky = far_moves or len(data.listeners) >= CROWD * settings.groups
    return Schedule(
        leap=n - 1 if far_moves else 1,
        neighbour_sweeps=1,
        sweep_following=SAME_RANKS if settings.distance in ("cayley", "hamming") else ALONE,
        consensus_swaps=n if far_moves else 0,
        consensus_insertions=n // 2 if settings.distance == "ulam" else int(sticky),
        summed_swaps=n // 2 if sticky else 1,
        ranking_moves=n,
    )


def default_cap(data: Comparisons, settings: Settings) -> int:
    """The most iterations that fit the budget, which grows with the draws asked for."""
    n = len(data.items)
    schedule, groups = default_schedule(data, settings), settings.groups
    summed = groups * (schedule.summed_swaps + n * (schedule.sweep_following != ALONE))
    work = block_count(len(data.listeners)) * n * (n * (1 + groups / 3) + summed)
    if settings.distance in ("cayley", "ulam"):
        work *= n / 2
    if settings.mistakes == "logistic":  # goes through the answers one by one
        work += len(data) * (n / 8 + 1 + summed) * 0.8
    affordable = np.clip(WORK_BUDGET / work, *CAP_RANGE) * max(1, settings.min_ess / 1000)
    return int(float(f"{affordable:.2g}"))


def _warm_up(chain: Chain, schedule: Schedule) -> None:
    """Let the answers alone shape the rankings, let groups form round them, then shake those."""
    chain.warm_up(schedule._replace(parameters=False), SETTLING)
    chain.warm_up(schedule, FORMING)
    for shake in range(SHAKES):
        _shake(chain, offset=shake % 2)
        chain.warm_up(schedule, RECOVERY)


def _shake(chain: Chain, offset: int) -> None:
    """Free neighbours in each consensus that have frozen in the wrong order.

    Thousands of rankings drawn towards a consensus hold it in place, right or wrong. So flip
    every other pair of neighbours to and fro until the rankings favour neither order, which
    leaves the answers to decide.
    """
    ranks = np.argsort(chain.state.order, axis=1)
    n = ranks.shape[1]
    flipped = (((ranks + offset) ^ 1) - offset).clip(0, n - 1)
    for alternation in range(ALTERNATIONS):
        chain.set_consensus(ranks if alternation % 2 else flipped)
        chain.warm_up(Schedule(parameters=False, ranking_moves=max(1, n // 4)), 1)
    chain.warm_up(Schedule(parameters=False, summed_swaps=3 * n), 1)


def _pieces(first: int, last: int, count: int) -> list[tuple[int, int]]:
    edges = [first + (last - first) * k // count for k in range(count + 1)]
    return [(a, b) for a, b in pairwise(edges) if b > a]
