"""A motion capture as its file holds it, and the track of one marker with its gaps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError
from acousmatic.sonify.motion import lengths
from acousmatic.wording import listed, quoted

METRES_PER_UNIT = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254}
FRAME_RATES = (5.0, 10_000.0)
LONGEST_FILLED_GAP_SECONDS = 0.25
_LARGEST_COORDINATE = 1e7
_UNIT_WORDS = {"millimet": "mm", "centimet": "cm", "met": "m", "inch": "in"}


class Gap(NamedTuple):
    """From the last sighting before the marker was lost to the first one after."""

    start: float
    end: float

    @property
    def fillable(self) -> bool:
        return self.end - self.start <= LONGEST_FILLED_GAP_SECONDS + 1e-9

    def __str__(self) -> str:
        return f"{self.start:.2f} to {self.end:.2f} s"


@dataclass(frozen=True, eq=False)
class Track:
    """Where a marker was seen, in the file's units and axes, timed from the file's first frame."""

    marker: str
    times: Floats
    positions: Floats
    gaps: tuple[Gap, ...]


@dataclass(frozen=True, eq=False)
class Capture:
    """`rate` and `units` are None where the file does not state them."""

    name: str
    markers: tuple[str, ...]
    frames: Floats  # rising from 0; a lost frame leaves a step of 2
    rate: float | None
    units: str | None
    # Positions (frames, 3) with NaN where unseen. Only the chosen marker need be parsed.
    read_marker: Callable[[str], Floats]
    notes: tuple[str, ...] = ()

    def track(self, marker: str, rate: float) -> Track:
        positions = self.read_marker(marker)
        if (np.abs(positions) > _LARGEST_COORDINATE).any():
            raise UserError(f"{self.name}: {quoted(marker)} has numbers too large for positions.")
        seen = np.asarray(~np.isnan(positions).any(axis=1))
        seen[seen] = ~_zeros_for_lost(positions[seen])
        if seen.sum() < 2:
            raise UserError(f"{self.name}: the marker {quoted(marker)} was not seen.")
        frames = self.frames[seen]
        times = frames / rate
        lost = np.flatnonzero(np.diff(frames) > 1.5)
        gaps = tuple(Gap(float(times[i]), float(times[i + 1])) for i in lost)
        return Track(marker, times, positions[seen], gaps)


def distinct_names(names: Sequence[str]) -> tuple[str, ...]:
    taken: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        distinct = name or f"Marker {number}"
        while distinct in taken:
            distinct += f" ({number})"
        taken[distinct] = None
    return tuple(taken)


def left_out_note(names: Sequence[str]) -> tuple[str, ...]:
    """The note on angles, forces and the like that a file keeps among its markers."""
    more = f" and {len(names) - 2} more" if len(names) > 2 else ""
    return (f"Left out, as they are not positions: {listed(names[:2])}{more}.",) if names else ()


def unit_named(text: str) -> str | None:
    word = text.strip(" \0()[]").casefold()
    spelt_out = (unit for stem, unit in _UNIT_WORDS.items() if word.startswith(stem))
    return word if word in METRES_PER_UNIT else next(spelt_out, None)


def plausible_rate(rate: float | None) -> float | None:
    return rate if rate is not None and FRAME_RATES[0] <= rate <= FRAME_RATES[1] else None


def _zeros_for_lost(positions: Floats) -> np.typing.NDArray[np.bool_]:
    """Many systems write 0, 0, 0 for a lost marker. A real visit to the origin makes no leap."""
    zero = np.asarray(~positions.any(axis=1))
    steps = lengths(np.diff(positions, axis=0))
    at_edge = zero[1:] != zero[:-1]
    leaps = steps[at_edge].max(initial=0.0) > 3 * steps[~at_edge].max(initial=0.0)
    return zero if leaps or zero.all() else np.zeros_like(zero)
