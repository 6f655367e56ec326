"""Independent rankings from a Mallows distribution: listeners with no answers, moved for long."""

import numpy as np

from analysis.arrays import Array
from analysis.comparisons import Comparisons
from analysis.mallows.sampler.chains import Chain
from analysis.mallows.sampler.iteration import Schedule
from analysis.mallows.sampler.packing import from_lanes, pack_answers, pack_model
from analysis.mallows.settings import Settings
from analysis.progress import LOADING, CancelToken

MOVES_PER_ITEM = 500
STAGES = 10


def draw_rankings(
    distance: str,
    alpha: float,
    rho: Array,
    count: int,
    rng: np.random.Generator,
    token: CancelToken,
) -> Array:
    """(count, item), with ranks from 1, as in `rho`."""
    n, nobody = len(rho), np.zeros(0, np.int64)
    items, listeners = (tuple(map(str, range(size))) for size in (n, count))
    silent = Comparisons(items, listeners, nobody, nobody, nobody, nobody.astype(bool))
    model = pack_model(Settings(distance=distance), n)
    start = np.tile(rho - 1, (count, 1))
    chain = Chain(pack_answers(silent, False), model, 1, rng, token.stop, start)
    chain.set_consensus(start[:1])
    chain.state.alpha[0] = alpha
    token.report(None, LOADING)
    for stage in range(STAGES):
        chain.warm_up(Schedule(parameters=False, ranking_moves=n), MOVES_PER_ITEM // STAGES)
        token.report((stage + 1) / STAGES, "Simulating listeners")
    return from_lanes(chain.listeners.ranks, count) + 1
