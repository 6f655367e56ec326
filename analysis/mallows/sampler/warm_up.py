"""The default sampler's warm-up. None of it is recorded, so it need not keep the posterior."""

import numpy as np

from analysis.mallows.sampler.chain import Chain
from analysis.mallows.sampler.iteration import Schedule

SETTLING = 20
FORMING = 200
SHAKES = 12
ALTERNATIONS = 24
RECOVERY = 10
ITERATIONS = SETTLING + FORMING + SHAKES * (ALTERNATIONS + 1 + RECOVERY)


def warm_up(chain: Chain, schedule: Schedule) -> None:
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
