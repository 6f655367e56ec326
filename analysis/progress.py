"""Long work runs in a thread, so that the caller can report on it and cancel it at any moment."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

import numpy as np

from analysis.arrays import Array

Progress: TypeAlias = Callable[[float | None, str], None]
"""Called with the fraction done (None if unknown) and a sentence. Raise from it to cancel."""

Result = TypeVar("Result")
POLL_SECONDS = 0.1
GRACE_SECONDS = 0.3
LOADING = "Loading the sampler (the first time, it is compiled, which takes a little while)"


class Abandoned(Exception):
    """Ends the worker once its caller has left."""


def part_of(progress: Progress | None, start: float, end: float, prefix: str = "") -> Progress:
    """Progress for one stretch of a longer job."""

    def report(fraction: float | None, sentence: str) -> None:
        if progress:
            progress(
                None if fraction is None else start + (end - start) * fraction, prefix + sentence
            )

    return report


@dataclass(frozen=True)
class CancelToken:
    """What the worker and its caller share. `stop` is an array, for compiled loops to read."""

    progress: Progress | None = None
    stop: Array = field(default_factory=lambda: np.zeros(1, np.int64))

    def part(self, start: float, end: float, prefix: str = "") -> "CancelToken":
        return CancelToken(part_of(self.progress, start, end, prefix), self.stop)

    def check(self) -> None:
        if self.stop[0]:
            raise Abandoned

    def report(self, fraction: float | None, sentence: str) -> None:
        self.check()
        if self.progress:
            self.progress(fraction, sentence)


def run_cancellable(work: Callable[[CancelToken], Result], progress: Progress | None) -> Result:
    """Run `work`, calling `progress` from this thread ten times a second."""
    latest = deque[tuple[float | None, str]]([(None, "Preparing")], maxlen=1)
    token = CancelToken(lambda *status: latest.append(status))
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work(token))
        except BaseException as error:  # raised again in the caller's thread
            outcome.set_exception(error)

    # A daemon, because compilation cannot be interrupted and must not hold up an exit.
    worker = threading.Thread(target=run, name="analysis", daemon=True)
    worker.start()
    try:
        while True:
            if progress:
                progress(*latest[0])
            if wait([outcome], POLL_SECONDS).done:
                return outcome.result()
    finally:
        token.stop[0] = 1
        worker.join(GRACE_SECONDS)
