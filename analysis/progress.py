"""Long work runs in a thread, so that the caller can report on it and cancel it at any moment."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeAlias, TypeVar

import numpy as np

Progress: TypeAlias = Callable[[float | None, str], None]
"""Called with the fraction done (None if unknown) and a sentence. Raise from it to cancel."""

Result = TypeVar("Result")
POLL_SECONDS = 0.1
GRACE_SECONDS = 0.3


class Abandoned(Exception):
    """Ends the worker once its caller has left."""


class CancelToken:
    """What the worker and its caller share."""

    def __init__(self) -> None:
        self.stop = np.zeros(1, np.int64)  # an array, so that compiled loops can read it
        self.status: tuple[float | None, str] = (None, "Preparing")
        self._stage = (0.0, 1.0, "")

    def stage(self, start: float, end: float, prefix: str) -> None:
        """Make later reports describe one part of a longer job."""
        self._stage = (start, end, prefix)

    def check(self) -> None:
        if self.stop[0]:
            raise Abandoned

    def report(self, fraction: float | None, sentence: str) -> None:
        self.check()
        start, end, prefix = self._stage
        overall = None if fraction is None else start + (end - start) * fraction
        self.status = (overall, prefix + sentence)


def run_cancellable(work: Callable[[CancelToken], Result], progress: Progress | None) -> Result:
    """Run `work`, calling `progress` from this thread ten times a second."""
    token = CancelToken()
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
                progress(*token.status)
            if wait([outcome], POLL_SECONDS).done:
                return outcome.result()
    finally:
        token.stop[0] = 1
        worker.join(GRACE_SECONDS)
