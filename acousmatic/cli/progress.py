"""Progress on standard error, leaving standard output to the results."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from acousmatic.progress import Progress

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def show_progress() -> Iterator[Progress]:
    """Yields a progress callback: a bar in a terminal, and an occasional line in a log."""
    if not sys.stderr.isatty():
        yield _occasional_lines()
        return

    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Display

    columns = (BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Display(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as display:
        task = display.add_task("", total=None)

        def update(fraction: float | None, sentence: str) -> None:
            # Progress.update reads None as "unchanged", but here it makes the bar pulse.
            display.tasks[0].total = None if fraction is None else 1
            display.tasks[0].finished_time = None
            display.update(task, completed=fraction or 0, description=sentence)

        yield update


@contextmanager
def interruptible_progress() -> Iterator[Progress]:
    """Like `show_progress`, but Ctrl-C ends the process at once, even while numba compiles."""
    try:
        with show_progress() as progress:
            yield progress
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr, flush=True)
        sys.stdout.flush()
        os._exit(130)


def _occasional_lines() -> Progress:
    last_written = -float("inf")

    def write(fraction: float | None, sentence: str) -> None:
        nonlocal last_written
        if time.monotonic() - last_written >= _SECONDS_BETWEEN_LINES:
            last_written = time.monotonic()
            print(sentence + (f" ({fraction:.0%})" if fraction else ""), file=sys.stderr)

    return write
