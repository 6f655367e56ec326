"""Cutting a span from a marker's track, in metres and in the listener's axes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError
from acousmatic.files.table import write_csv
from acousmatic.sonify.capture.recording import (
    LONGEST_FILLED_GAP_SECONDS,
    METRES_PER_UNIT,
    Gap,
    Track,
)
from acousmatic.sonify.motion import FRAME_RATE, Motion
from acousmatic.wording import quoted

AXES = ("+x", "-x", "+y", "-y", "+z", "-z")
SHORTEST_SECONDS = 0.5
LONGEST_SECONDS = 30.0
_GAPS_NAMED = 6
_SLACK_SECONDS = 0.001  # spans are typed to the millisecond


@dataclass(frozen=True)
class Excerpt:
    """`front` and `up` are axes of the file; `mirrored` is for a left-handed system."""

    start: float
    end: float
    units: str
    front: str = "+x"
    up: str = "+z"
    mirrored: bool = False


def longest_clean_span(track: Track) -> tuple[float, float]:
    """The longest stretch with no long gap, cut short if it is too long for a stimulus."""
    breaks = [time for gap in track.gaps if not gap.fillable for time in gap]
    edges = [float(track.times[0]), *breaks, float(track.times[-1])]
    start, end = max(zip(edges[::2], edges[1::2], strict=True), key=lambda span: span[1] - span[0])
    return start, min(end, start + LONGEST_SECONDS)


def gaps_within(track: Track, start: float, end: float) -> list[Gap]:
    first, last = start + _SLACK_SECONDS, end - _SLACK_SECONDS
    return [gap for gap in track.gaps if gap.end > first and gap.start < last]


def name_gaps(gaps: list[Gap]) -> str:
    more = f" and {len(gaps) - _GAPS_NAMED} more" if len(gaps) > _GAPS_NAMED else ""
    return ", ".join(map(str, gaps[:_GAPS_NAMED])) + more


def cut_motion(track: Track, excerpt: Excerpt) -> Motion:
    """Short gaps are bridged by a curve that cannot overshoot; a long one is an error."""
    from scipy.interpolate import PchipInterpolator

    _check_span(track, excerpt.start, excerpt.end)
    frames = round((excerpt.end - excerpt.start) * FRAME_RATE) + 1
    times = np.clip(excerpt.start + np.arange(frames) / FRAME_RATE, *track.times[[0, -1]])
    # What lies beyond a long gap must not bend the ends.
    near = np.abs(track.times - np.clip(track.times, *times[[0, -1]])) <= LONGEST_FILLED_GAP_SECONDS
    positions = PchipInterpolator(track.times[near], track.positions[near])(times)
    return Motion(METRES_PER_UNIT[excerpt.units] * positions @ _axes(excerpt).T, FRAME_RATE)


def write_motion(path: Path, motion: Motion) -> None:
    """As a table that `read_motion` reads back, to the micrometre."""
    rows = np.column_stack([motion.times, motion.positions]).round(6).tolist()
    write_csv(path, ["time (s)", "x (m)", "y (m)", "z (m)"], rows)


def _check_span(track: Track, start: float, end: float) -> None:
    marker, first, last = quoted(track.marker), track.times[0], track.times[-1]
    if start < first - _SLACK_SECONDS or end > last + _SLACK_SECONDS:
        raise UserError(f"{marker} was seen only from {first:.2f} to {last:.2f} s.")
    if not SHORTEST_SECONDS - _SLACK_SECONDS <= end - start <= LONGEST_SECONDS + _SLACK_SECONDS:
        raise UserError(
            f"The time span is {end - start:.2f} s long. It must be from {SHORTEST_SECONDS:g} to "
            f"{LONGEST_SECONDS:g} s."
        )
    if long := [gap for gap in gaps_within(track, start, end) if not gap.fillable]:
        raise UserError(
            f"{marker} was lost from {name_gaps(long)}. Only gaps of up to "
            f"{LONGEST_FILLED_GAP_SECONDS:g} s are filled: choose another time span or marker."
        )


def _axes(excerpt: Excerpt) -> Floats:
    """The rows are front, left and up in the file's coordinates."""
    front, up = (
        np.eye(3)["xyz".index(axis[1])] * (1 if axis[0] == "+" else -1)
        for axis in (excerpt.front, excerpt.up)
    )
    if front @ up:
        raise UserError("Front and up must be different axes.")
    return np.array([front, np.cross(up, front) * (-1 if excerpt.mirrored else 1), up])
