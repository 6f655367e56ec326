"""Several chains run side by side. Each has its own generator, so cores change no draw."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from analysis.arrays import Array
from analysis.comparisons import Comparisons, preference_graphs
from analysis.mallows.sampler.chain import Chain
from analysis.mallows.sampler.iteration import Schedule
from analysis.mallows.sampler.packing import pack_answers, pack_model
from analysis.mallows.sampler.state import MOVE_NAMES, Trace
from analysis.mallows.settings import Settings
from analysis.progress import CancelToken

MIN_ROOM = 4096  # draws, over all chains
RANKING_BYTES = 2**27  # past this, individual rankings are kept for only some of the draws
LOADING = "Loading the sampler (the first time, it is compiled, which takes a little while)"


class Chains:
    def __init__(self, data: Comparisons, settings: Settings, token: CancelToken) -> None:
        self._token = token
        token.report(None, "Counting rankings")
        model = pack_model(settings, len(data.items))
        answers = pack_answers(data, toss_ties=settings.ties == "coin")
        start = _consistent_rankings(data) if settings.mistakes == "none" else None
        self.chains = [
            Chain(answers, model, settings.groups, np.random.default_rng(seed), token.stop, start)
            for seed in np.random.SeedSequence(settings.seed).spawn(settings.chains)
        ]
        self._room, self.ranking_stride = _room(data, settings)
        token.report(None, LOADING)
        self.chains[0].warm_up(Schedule(), 0)

    @property
    def iterations(self) -> int:
        """Of each chain, since recording began."""
        return self.chains[0].iterations

    def each(self, action: Callable[[Chain], None]) -> None:
        with ThreadPoolExecutor(min(len(self.chains), os.cpu_count() or 1)) as pool:
            list(pool.map(action, self.chains))
        self._token.check()

    def start_recording(self) -> None:
        for chain in self.chains:
            chain.start_recording(self._room, self.ranking_stride)

    def run_to(self, schedule: Schedule, iterations: int) -> None:
        self.each(lambda chain: chain.run_to(schedule, iterations))

    def draws_since(self, iteration: int) -> Trace:
        """Each array is led by (chain, draw)."""
        traces = [chain.draws_since(iteration) for chain in self.chains]
        return Trace(*map(np.stack, zip(*traces, strict=True)))

    def acceptance(self) -> dict[str, float]:
        tally = np.sum([chain.state.tally for chain in self.chains], axis=0)
        moves = zip(MOVE_NAMES, tally.tolist(), strict=True)
        return {name: accepted / proposed for name, (accepted, proposed) in moves if proposed}


def _room(data: Comparisons, settings: Settings) -> tuple[int, int]:
    """How many draws a chain has room for, and one in how many keeps the rankings."""
    draws = max(MIN_ROOM, 4 * settings.min_ess)
    per_chain, stride = draws // settings.chains, 1
    size = len(data.listeners) * len(data.items)
    while draws // stride * size > RANKING_BYTES and per_chain // stride > 16:
        stride *= 2
    return -(-per_chain // (2 * stride)) * 2 * stride, stride


def _consistent_rankings(data: Comparisons) -> Array:
    """A ranking for each listener that contradicts none of their answers."""
    n = len(data.items)
    orders = []
    for graph in preference_graphs(data):
        for item in range(n):
            graph.add(item)
        orders.append(list(graph.static_order()))
    return np.argsort(orders, axis=1)
