"""A point moving in three dimensions."""

from dataclasses import dataclass

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats

FRAME_RATE = 200.0  # of modelled and imported motions alike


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
