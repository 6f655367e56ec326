"""Lay data and settings out as the kernels want them."""

import numpy as np

from analysis.arrays import Array
from analysis.comparisons import Comparisons
from analysis.errors import InputError
from analysis.mallows.partition import partition
from analysis.mallows.sampler.simd import WIDTH, rows
from analysis.mallows.sampler.state import PackedAnswers, PackedModel
from analysis.mallows.settings import DISTANCES, MISTAKES, Settings

MAX_REPEATS = np.iinfo(np.int16).max


def block_count(listeners: int) -> int:
    return -(-listeners // WIDTH)


def to_lanes(rankings: Array) -> Array:
    """(listener, item) as (block, item, lane). Spare lanes repeat the first listeners."""
    listeners, n = rankings.shape
    blocks = rows(block_count(listeners), n)
    blocks[:] = np.resize(rankings, (len(blocks), WIDTH, n)).transpose(0, 2, 1)
    return blocks


def from_lanes(blocks: Array, listeners: int) -> Array:
    return blocks.transpose(0, 2, 1).reshape(-1, blocks.shape[1])[:listeners].astype(np.int64)


def pack_answers(data: Comparisons, toss_ties: bool) -> PackedAnswers:
    n, blocks = len(data.items), block_count(len(data.listeners))
    table = np.column_stack([data.listener, data.winner, data.loser]).astype(np.int64)
    decided = table[~data.tie]
    decided = decided[np.lexsort(decided.T[::-1])]  # so that the order of rows changes no draw
    listener, winner, loser = decided.T
    if (
        np.unique((listener * n + winner) * n + loser, return_counts=True)[1].max(initial=0)
        > MAX_REPEATS
    ):
        raise InputError(f"A listener gives the same answer more than {MAX_REPEATS:,} times.")
    net = rows(blocks, n, n, dtype=np.int16)
    np.add.at(net, (listener // WIDTH, winner, loser, listener % WIDTH), 1)
    np.add.at(net, (listener // WIDTH, loser, winner, listener % WIDTH), -1)
    tossed = table[data.tie & toss_ties]
    return PackedAnswers(
        net=net,
        pairs=np.ascontiguousarray(decided[:, 1:], np.uint8),
        starts=np.searchsorted(listener, np.arange(blocks * WIDTH + 1)).astype(np.uint32),
        ties=tossed[np.lexsort(tossed.T[::-1])],
        backward=int((winner > loser).sum()),
        listeners=len(data.listeners),
    )


def pack_model(settings: Settings, n: int) -> PackedModel:
    priors = settings.priors
    return PackedModel(
        distance=DISTANCES.index(settings.distance),
        mistakes=list(MISTAKES).index(settings.mistakes),
        knots=partition(settings.distance, n).knots,
        alpha_prior=(float(priors.alpha_shape), float(priors.alpha_rate)),
        theta_prior=(float(priors.theta_a), float(priors.theta_b)),
        beta0_prior=(float(priors.beta0_shape), float(priors.beta0_rate)),
        beta1_prior=(float(priors.beta1_shape), float(priors.beta1_rate)),
        eta_prior=float(priors.eta_concentration),
    )
