"""Parameter mapping: a recipe's settings, and the curves that they make of a motion."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.files.toml import TomlModel
from acousmatic.sonify.motion import Motion, flatten, lengths, move_to_front, surround

# Lowest and highest values, shared with the controls that edit them.
SEMITONES = (-24.0, 24.0)
VOLUME_DB = (0.0, 40.0)
GRAIN_MS = (10.0, 200.0)
REACH_M = (0.5, 20.0)
LIFT_M = (-5.0, 5.0)
TURNS = (0, 50)

Semitones = Annotated[float, Field(ge=SEMITONES[0], le=SEMITONES[1])]
Decibels = Annotated[float, Field(ge=VOLUME_DB[0], le=VOLUME_DB[1])]
Milliseconds = Annotated[float, Field(ge=GRAIN_MS[0], le=GRAIN_MS[1])]

# Differentiating magnifies the jitter of a camera, so each derivative is smoothed over this long.
SPEED_SMOOTHING_SECONDS = 0.02
ACCELERATION_SMOOTHING_SECONDS = 0.08
NEAREST_METRES = 0.1


class Mapping(TomlModel):
    """The range over which each feature of the sound follows the motion."""

    pitch_at_rest: Semitones
    pitch_at_full_speed: Semitones
    volume_from_speed_db: Decibels
    volume_from_proximity_db: Decibels
    shortest_grain_ms: Milliseconds
    longest_grain_ms: Milliseconds
    reach_m: Annotated[float, Field(ge=REACH_M[0], le=REACH_M[1])]
    lift_m: Annotated[float, Field(ge=LIFT_M[0], le=LIFT_M[1])]
    main_turns: Annotated[int, Field(ge=TURNS[0], le=TURNS[1])]

    @model_validator(mode="after")
    def _grains_in_order(self) -> Self:
        if self.shortest_grain_ms > self.longest_grain_ms:
            raise ValueError("the shortest grain is longer than the longest")
        return self


class Treatment(TomlModel):
    """How one sound departs from the full sonification."""

    space: Literal["around", "front", "mono"] = "around"
    flatten: Annotated[float, Field(ge=0, le=1)] = 0.0
    vary_volume: bool = True
    vary_pitch: bool = True
    speed: Annotated[float, Field(ge=0.25, le=4)] = 1.0

    def differences(self) -> list[str]:
        """Each departure in a few words, for the researcher."""
        flattened = "straight lines" if self.flatten == 1 else f"{self.flatten:.0%} flattened"
        varied = {"pitch": self.vary_pitch, "volume": self.vary_volume}
        steady = [feature for feature, varies in varied.items() if not varies]
        departures = {
            "in front": self.space == "front",
            "mono, straight ahead": self.space == "mono",
            flattened: self.flatten > 0,
            f"steady {' and '.join(steady)}": bool(steady),
            f"{self.speed:.0%} speed": self.speed != 1,
        }
        return [words for words, applies in departures.items() if applies]


@dataclass(frozen=True, eq=False)
class ControlCurves:
    """Where the sound is and how it sounds, at each frame of `path`."""

    path: Motion
    speed: Floats  # metres a second
    semitones: Floats
    volume_db: Floats
    grain_seconds: Floats
    mono: bool


def map_motion(motion: Motion, mapping: Mapping, treatment: Treatment) -> ControlCurves:
    """Map speed to pitch, speed and proximity to volume, and acceleration to grain duration.

    Speed counts against the motion's own top speed, so a slowed or flattened motion still covers
    the whole of each range. Moving it to the front or to mono changes direction and nothing else.
    """
    path = surround(motion, mapping.reach_m, mapping.lift_m)
    path = flatten(path, treatment.flatten, mapping.main_turns)
    velocity = _derivative(path.positions, path.rate, SPEED_SMOOTHING_SECONDS)
    speed = lengths(velocity)
    top_speed = max(speed.max(), 1e-9)
    acceleration = lengths(_derivative(velocity, path.rate, ACCELERATION_SMOOTHING_SECONDS))
    # The floor keeps a nearly steady motion from having its jitter stretched over the range.
    effort = acceleration / max(acceleration.max(), top_speed)

    pace = speed / top_speed
    pitch = pace if treatment.vary_pitch else np.full_like(pace, 0.5)
    volume_db = _between(-mapping.volume_from_speed_db, 0.0, pace)
    volume_db += _proximity_db(path, mapping.volume_from_proximity_db)
    grain_ms = _between(mapping.longest_grain_ms, mapping.shortest_grain_ms, effort)
    return ControlCurves(
        path=Motion(_heard_positions(path, treatment), path.rate * treatment.speed),
        speed=speed * treatment.speed,
        semitones=_between(mapping.pitch_at_rest, mapping.pitch_at_full_speed, pitch),
        volume_db=volume_db - volume_db.max() if treatment.vary_volume else np.zeros_like(speed),
        grain_seconds=grain_ms / 1000,
        mono=treatment.space == "mono",
    )


def _heard_positions(path: Motion, treatment: Treatment) -> Floats:
    if treatment.space == "front":
        return move_to_front(path).positions
    if treatment.space == "mono":
        return np.tile([lengths(path.positions).mean(), 0.0, 0.0], (len(path.positions), 1))
    return path.positions


def _proximity_db(path: Motion, most_db: float) -> Floats:
    """The inverse-distance law, compressed where it would span more than `most_db`."""
    level: Floats = -20 * np.log10(np.maximum(lengths(path.positions), NEAREST_METRES))
    return level * min(1.0, most_db / max(float(np.ptp(level)), 1e-9))


def _between(start: float, end: float, fraction: Floats) -> Floats:
    return start + (end - start) * fraction


def _derivative(values: Floats, rate: float, smoothing_seconds: float) -> Floats:
    from scipy.ndimage import gaussian_filter1d

    change = np.gradient(values, 1 / rate, axis=0)
    smooth: Floats = gaussian_filter1d(change, smoothing_seconds * rate, axis=0, mode="nearest")
    return smooth
