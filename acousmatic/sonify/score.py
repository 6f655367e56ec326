"""Parameter mapping: from a motion to the curves that the synthesiser follows."""

from dataclasses import dataclass

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.sonify.motion import Motion, lengths
from acousmatic.sonify.settings import Mapping, Treatment
from acousmatic.sonify.transforms import flatten, move_to_front, surround

# Differentiating magnifies the jitter of a camera, so each derivative is smoothed over this long.
SPEED_SMOOTHING_SECONDS = 0.02
ACCELERATION_SMOOTHING_SECONDS = 0.08
NEAREST_METRES = 0.1


@dataclass(frozen=True, eq=False)
class ControlCurves:
    """Where the sound is and how it sounds, at each frame of `path`."""

    path: Motion
    speed: Floats  # metres a second
    semitones: Floats
    volume_db: Floats
    grain_seconds: Floats
    mono: bool


def write_score(motion: Motion, mapping: Mapping, treatment: Treatment) -> ControlCurves:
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
