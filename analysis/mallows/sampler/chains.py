"""One chain, with a record of its draws that never outgrows its room, and several side by side."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from analysis.arrays import Array
from analysis.comparisons import Comparisons, preference_graphs
from analysis.mallows.sampler.iteration import Schedule, advance
from analysis.mallows.sampler.packing import block_count, pack_answers, pack_model, to_lanes
from analysis.mallows.sampler.simd import WIDTH, rows
from analysis.mallows.sampler.state import (
    LOGISTIC,
    MOVE_NAMES,
    Listeners,
    PackedAnswers,
    PackedModel,
    State,
    Trace,
)
from analysis.mallows.settings import Settings
from analysis.progress import LOADING, CancelToken

RELABELLING_LISTENERS = 256  # so many tell the groups apart as well as all would
MIN_ROOM = 4096  # draws, over all chains
RANKING_BYTES = 2**27  # past this, individual rankings are kept for only some of the draws


class Chain:
    """Starts at a random point. When its record is full, every other draw is dropped."""

    def __init__(
        self,
        answers: PackedAnswers,
        model: PackedModel,
        groups: int,
        rng: np.random.Generator,
        stop: Array,
        rankings: Array | None = None,
    ) -> None:
        self._answers, self._model, self._rng, self._stop = answers, model, rng, stop
        n, count = answers.net.shape[1], answers.listeners
        if rankings is None:
            rankings = rng.permuted(np.tile(np.arange(n), (count, 1)), axis=1)
        self.listeners = _new_listeners(rankings, rng)
        self.state = _new_state(model, groups, n, block_count(count), rng)
        self.set_consensus(rng.permuted(np.tile(np.arange(n), (groups, 1)), axis=1))
        self.start_recording(0, 1)

    def set_consensus(self, ranks: Array) -> None:
        """`ranks` is (group, item)."""
        self.state.consensus[:] = ranks[:, :, None]
        self.state.order[:] = np.argsort(ranks, axis=1)

    def start_recording(self, room: int, ranking_stride: int) -> None:
        """`room` is a multiple of twice the stride, so that halving keeps the two in step."""
        groups, n = self.state.order.shape
        count = self._answers.listeners
        self._trace = Trace(
            alpha=np.zeros((room, groups)),
            eta=np.zeros((room, groups)),
            mistake=np.zeros((room, 2)),
            rho=np.zeros((room, groups, n), np.int8),
            z=np.zeros((room, count), np.int8),
            within=np.zeros(room),
            membership=np.zeros((room, min(count, RELABELLING_LISTENERS), groups), np.float32),
            rankings=np.zeros((room // ranking_stride, count, n), np.int8),
        )
        self.iterations, self.thinning, self.ranking_stride = 0, 1, ranking_stride
        self.state.tally[:] = 0

    def warm_up(self, schedule: Schedule, iterations: int) -> None:
        """Move without recording."""
        self._advance(schedule, 0, iterations, 0)

    def run_to(self, schedule: Schedule, iterations: int) -> None:
        room = len(self._trace.alpha)
        while self.iterations < iterations:
            if self.iterations == room * self.thinning:
                for draws in self._trace:
                    draws[: len(draws) // 2] = draws[::2]
                self.thinning *= 2
            last = min(iterations, room * self.thinning)
            self._advance(schedule, self.iterations, last, self.thinning)
            self.iterations = last

    def draws_since(self, iteration: int) -> Trace:
        """Views of the draws made from that iteration on."""
        stride = self.ranking_stride
        first = -(-iteration // (self.thinning * stride)) * stride
        last = -(-self.iterations // self.thinning)
        rankings = self._trace.rankings[first // stride : -(-last // stride)]
        return Trace(*(draws[first:last] for draws in self._trace))._replace(rankings=rankings)

    def _advance(self, schedule: Schedule, first: int, last: int, thinning: int) -> None:
        chain = (self._answers, self._model, schedule, self.state, self.listeners, self._rng)
        advance(*chain, self._trace, first, last, thinning, self.ranking_stride, self._stop)


def _new_listeners(rankings: Array, rng: np.random.Generator) -> Listeners:
    count, n = rankings.shape
    blocks = block_count(count)
    group, generator = rows(blocks), rows(4, dtype=np.uint32)
    group.reshape(-1)[count:] = -1
    generator[:] = rng.integers(1, 2**32, generator.shape)
    return Listeners(
        ranks=to_lanes(rankings),
        group=group,
        target=rows(blocks, n),
        scale=rows(blocks),
        distance=rows(blocks),
        generator=generator,
        scratch=rows(2, n),
        proposed=rows(n),
    )


def _new_state(
    model: PackedModel, groups: int, n: int, blocks: int, rng: np.random.Generator
) -> State:
    betas = model.mistakes == LOGISTIC
    return State(
        consensus=rows(groups, n),
        order=np.zeros((groups, n), np.int64),
        # Weak at first, so that the answers, and not the random consensus, shape the rankings.
        alpha=rng.uniform(0.001, 0.01, groups),
        eta=np.full(groups, 1 / groups),
        mistake=rng.uniform(1, 3, 2) if betas else rng.uniform(0.03, 0.25, 2),
        gap_log_chance=np.zeros(2 * n),
        gap_counts=np.zeros(2 * n, np.int64),
        tally=np.zeros((len(MOVE_NAMES), 2)),
        log_weights=np.zeros(groups),
        chances=rows(2, groups),
        membership=rows(min(blocks, RELABELLING_LISTENERS // WIDTH), groups),
        pending=rows(2, blocks),
        saved=rows(n),
    )


class Chains:
    """Each has its own generator, so the number of cores changes no draw."""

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
