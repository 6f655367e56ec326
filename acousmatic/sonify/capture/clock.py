"""When each row of a motion table was captured."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key
from acousmatic.files.table import Table
from acousmatic.sonify.capture.columns import split_unit
from acousmatic.sonify.capture.recording import plausible_rate
from acousmatic.wording import quoted

TIME_HEADINGS = ("time", "t", "seconds", "timestamp")
FRAME_HEADINGS = ("frame", "frames", "frame number", "frame no", "sample")
_LARGEST_READING = 1e19  # nanoseconds since 1970 are below this


class Clock(NamedTuple):
    frames: Floats
    rate: float | None
    note: str | None = None


def read_clock(table: Table) -> Clock | None:
    """From the table's time or frame column, or None if it has neither."""
    time, frame = _column(table, TIME_HEADINGS), _column(table, FRAME_HEADINGS)
    if time is None:
        return None if frame is None else Clock(_elapsed(table, frame), None)
    heading = table.header[time]
    in_milliseconds = split_unit(heading)[1].casefold().startswith(("ms", "millis"))
    seconds = _elapsed(table, time) / (1000 if in_milliseconds else 1)
    steps = np.diff(seconds)
    step = float(steps[steps < 1.5 * np.median(steps)].mean())
    frames = seconds / step
    # Times rounded for printing would make a steady motion stutter.
    counted = np.concatenate([[0.0], np.cumsum(np.round(steps / step))])
    if np.abs(counted - frames).max() < 0.4:
        frames, step = counted, float(seconds[-1] / counted[-1])
    if rate := plausible_rate(round(1 / step, 4)):
        return Clock(frames, rate)
    note = f"{quoted(heading)} rises by {step:.6g} a row, so it is not in seconds."
    if plausible_rate(1000 / step):
        note += f" If it is in milliseconds, the frame rate is {1000 / step:.6g}."
    return Clock(frames, None, note)


def count_rows(table: Table) -> Clock:
    """One frame a row. An empty row among them might be a lost frame, or nothing at all."""
    spacing = [later - earlier for earlier, later in pairwise(table.row_numbers)]
    if len(set(spacing)) > 1:
        row = table.row_numbers[spacing.index(max(spacing))] + 1
        raise UserError(
            f"{table.name}, row {row}: the row is empty, and there is no time or frame column to "
            "show whether a frame is missing. Delete the row, or write NaN in its cells."
        )
    return Clock(np.arange(len(table.rows), dtype=np.float64), None)


def _column(table: Table, names: tuple[str, ...]) -> int | None:
    keys = [heading_key(split_unit(heading)[0]) for heading in table.header]
    return next((keys.index(key) for key in map(heading_key, names) if key in keys), None)


def _elapsed(table: Table, column: int) -> Floats:
    readings = np.array(table.numbers(column))
    too_large = np.abs(readings) > _LARGEST_READING
    if too_large.any():
        index, fault = int(too_large.argmax()), "is too large"
    elif (stalled := np.diff(readings) < 1e-9).any():
        index = int(stalled.argmax()) + 1
        fault = "is no later than the row above. Give one row for each frame, in order of time"
    else:
        elapsed: Floats = readings - readings[0]
        return elapsed
    raise UserError(
        f"{table.where(index)}: {quoted(table.rows[index][column])} in "
        f"{quoted(table.header[column])} {fault}."
    )
