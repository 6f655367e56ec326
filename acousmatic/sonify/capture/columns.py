"""What a motion table's columns hold: its markers, and the time of each row."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError
from acousmatic.files.cells import heading_key, parse_number
from acousmatic.files.grid import CellRow
from acousmatic.files.table import Table
from acousmatic.sonify.capture.recording import distinct_names, plausible_rate
from acousmatic.wording import quoted

_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$|[ _./](mm|cm|m|ms|s|sec)\.?$", re.IGNORECASE)
_SEPARATORS = " _.:-"
_MOTIVE_KINDS = ("marker", "rigidbody", "rigidbodymarker", "bone", "bonemarker")
# Vicon heads a segment's rotation RX, its position TX and its size SX.
_VICON_PARTS = {"R": "rotation", "T": "", "S": "size"}
TIME_HEADINGS = ("time", "t", "seconds", "timestamp")
FRAME_HEADINGS = ("frame", "frames", "frame number", "frame no", "sample")
_LARGEST_READING = 1e19  # nanoseconds since 1970 are below this


class Marker(NamedTuple):
    name: str
    columns: tuple[int, ...]  # of x, y and z
    is_position: bool = True


def stated_number(cell: str) -> float | None:
    """A rate or count above a table, with either decimal mark."""
    return parse_number(cell.replace(",", "."))


def split_unit(heading: str) -> tuple[str, str]:
    """“hand_x (mm)” is “hand_x” in “mm”."""
    heading = unicodedata.normalize("NFKC", heading)
    found = _UNIT.search(heading) if len(heading) < 200 else None
    return (heading[: found.start()], found[1] or found[2] or "") if found else (heading, "")


def find_markers(header: CellRow, above: Sequence[CellRow] = ()) -> list[Marker]:
    """Markers headed like “hand X” or “x_hand”, or X, Y, Z with their names in the rows above."""
    headings = [split_unit(heading)[0].strip() for heading in header]
    found = _by_affix(headings, suffix=True) or _by_affix(headings, suffix=False)
    bare = [column for column, heading in enumerate(headings) if heading.lower() == "x"]
    grouped = [marker.columns for marker in found if not marker.name]
    if grouped and len(bare) > 1 and grouped != [(x, x + 1, x + 2) for x in bare]:
        raise UserError(
            "Several columns are headed X, and Y and Z do not follow each, so it is unclear which "
            "belong together. Put each marker's name in its headings, as in “hand X”."
        )
    vicon = bool(above) and "subframe" in map(heading_key, headings)
    named = []
    for name, columns, _ in found:
        if vicon and name in _VICON_PARTS:
            segment = f"{_title_over(above[-1], columns[0])} {_VICON_PARTS[name]}".strip()
            named.append(Marker(segment, columns, is_position=name == "T"))
        elif not any(heading_key(_cell(row, columns[0])) == "rotation" for row in above):
            named.append(Marker(name or _name_above(above, columns[0], len(found)), columns))
    labels = [marker.name for marker in named]
    names = distinct_names(_without_subject(labels) if vicon else labels)
    return [marker._replace(name=name) for name, marker in zip(names, named, strict=True)]


def _without_subject(names: list[str]) -> list[str]:
    """Vicon writes “subject:marker”, which only helps if there are several subjects."""
    parts = [name.rpartition(":") for name in names]
    return names if len({part[0] for part in parts}) > 1 else [part[2] for part in parts]


def _title_over(row: CellRow, column: int) -> str:
    """A title holds for the columns to its right, up to the next."""
    return next(filter(None, reversed(row[: column + 1])), "")


def _by_affix(headings: Sequence[str], *, suffix: bool) -> list[Marker]:
    markers = []
    pending: dict[str, dict[str, int]] = {}
    for column, heading in enumerate(headings):
        axis, stem = (heading[-1:], heading[:-1]) if suffix else (heading[:1], heading[1:])
        if axis.lower() in ("x", "y", "z"):
            axes = pending.setdefault(heading_key(stem), {})
            axes[axis.lower()] = column
            if len(axes) == 3:
                markers.append(Marker(stem.strip(_SEPARATORS), tuple(axes[a] for a in "xyz")))
                axes.clear()
    return markers


def _name_above(above: Sequence[CellRow], column: int, markers: int) -> str:
    """Motive gives the names below a row of kinds; Vicon, just above the axes."""
    for kinds, names in pairwise(above):
        if heading_key(_cell(kinds, column)) in _MOTIVE_KINDS:
            return _cell(names, column)
    return _cell(above[-1], column) if above and (column > 1 or markers > 1) else ""


def _cell(row: CellRow, column: int) -> str:
    return row[column] if column < len(row) else ""


class Clock(NamedTuple):
    frames: Floats
    rate: float | None
    note: str | None = None


def read_clock(table: Table) -> Clock | None:
    """From the table's time or frame column, or None if it has neither."""
    time, frame = _column(table, TIME_HEADINGS), _column(table, FRAME_HEADINGS)
    if time is None:
        return None if frame is None else Clock(elapsed(table, frame), None)
    heading = table.header[time]
    in_milliseconds = split_unit(heading)[1].casefold().startswith(("ms", "millis"))
    seconds = elapsed(table, time) / (1000 if in_milliseconds else 1)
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


def elapsed(table: Table, column: int) -> Floats:
    readings = np.array(table.numbers(column))
    too_large = np.abs(readings) > _LARGEST_READING
    if too_large.any():
        index, fault = int(too_large.argmax()), "is too large"
    elif (stalled := np.diff(readings) < 1e-9).any():
        index = int(stalled.argmax()) + 1
        fault = "is no later than the row above. Give one row for each frame, in order of time"
    else:
        since_first: Floats = readings - readings[0]
        return since_first
    raise UserError(
        f"{table.where(index)}: {quoted(table.rows[index][column])} in "
        f"{quoted(table.header[column])} {fault}."
    )
