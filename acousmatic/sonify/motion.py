"""A point moving in three dimensions, and what can be done to its path before it is heard."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError

FRAME_RATE = 200.0  # of modelled and imported motions alike
SMALLEST_MOTION_METRES = 0.001
FRONT_HALF_ANGLE = np.radians(40.0)


@dataclass(frozen=True, eq=False)
class Motion:
    """Evenly spaced positions in metres: x to the front, y to the left, z up."""

    positions: Floats  # (frames, 3)
    rate: float  # frames a second

    @property
    def times(self) -> Floats:
        return np.arange(len(self.positions), dtype=np.float64) / self.rate

    @property
    def seconds(self) -> float:
        return (len(self.positions) - 1) / self.rate

    def at(self, times: Floats) -> Floats:
        """Positions at any times, along straight lines between the frames."""
        return np.column_stack([np.interp(times, self.times, axis) for axis in self.positions.T])


def lengths(vectors: Floats) -> Floats:
    result: Floats = np.linalg.norm(vectors, axis=-1)
    return result


def surround(motion: Motion, reach: float, lift: float) -> Motion:
    """Centre the motion `lift` metres above the ears and scale it to reach `reach` from there."""
    centre = (motion.positions.min(axis=0) + motion.positions.max(axis=0)) / 2
    offsets = motion.positions - centre
    extent = lengths(offsets).max()
    if extent < SMALLEST_MOTION_METRES:
        raise UserError(
            "This marker hardly moves (less than 2 mm). "
            "Choose another marker or time span, or check the units."
        )
    return Motion(offsets * (reach / extent) + (0.0, 0.0, lift), motion.rate)


def move_to_front(motion: Motion) -> Motion:
    """Push the motion forward, unchanged in shape, until it fits a cone around straight ahead."""
    off_axis = lengths(motion.positions[:, 1:])
    needed = np.maximum(off_axis / np.tan(FRONT_HALF_ANGLE), 1.0) - motion.positions[:, 0]
    return Motion(motion.positions + np.array([needed.max(), 0.0, 0.0]), motion.rate)


def flatten(motion: Motion, amount: float, turns: int) -> Motion:
    """Pull the path towards straight lines between its main turns: 0 not at all, 1 wholly.

    Each point moves towards the same fraction of the straight line as it had travelled of the
    curve, so the motion keeps its timing and still speeds up and slows down in the same places.
    """
    positions = motion.positions
    travelled = np.concatenate([[0.0], np.cumsum(lengths(np.diff(positions, axis=0)))])
    corners = main_turns(positions, turns)
    straight = np.column_stack(
        [np.interp(travelled, travelled[corners], axis[corners]) for axis in positions.T]
    )
    return Motion(positions + amount * (straight - positions), motion.rate)


def main_turns(positions: Floats, turns: int) -> list[int]:
    """The frames of the start, the main turns and the end, by Douglas and Peucker's splitting."""
    corners = [0, len(positions) - 1]
    for _ in range(turns):
        deviation = np.zeros(len(positions))
        for first, last in pairwise(corners):
            deviation[first:last] = _distance_from_chord(positions[first : last + 1])[:-1]
        corners = sorted({*corners, int(deviation.argmax())})
    return corners


def _distance_from_chord(curve: Floats) -> Floats:
    offsets, chord = curve - curve[0], curve[-1] - curve[0]
    along = np.clip(offsets @ chord / max(chord @ chord, 1e-18), 0.0, 1.0)
    return lengths(offsets - np.outer(along, chord))
