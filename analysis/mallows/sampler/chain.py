"""One chain: its state, and a record of its draws that never outgrows its room."""

import numpy as np

from analysis.arrays import Array
from analysis.mallows.sampler.iteration import Schedule, advance
from analysis.mallows.sampler.packing import block_count, to_lanes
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

RELABELLING_LISTENERS = 256  # so many tell the groups apart as well as all would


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
