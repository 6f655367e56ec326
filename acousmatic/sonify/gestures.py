"""Modelled gestures: overlapping minimum-jerk submovements (Flash and Hogan 1985) and tremor."""

from typing import Literal, NamedTuple

import numpy as np

from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.sonify.motion import FRAME_RATE, Motion

Gesture = Literal["down-bow", "wave", "throw", "stir"]

TREMOR_HZ = (8.0, 12.0)  # the band of physiological tremor
TREMOR_METRES = 0.0001
TREMOR_COMPONENTS = 6


class Submovement(NamedTuple):
    start: float
    seconds: float
    forward: float
    left: float
    up: float


_GESTURES: dict[Gesture, tuple[Submovement, ...]] = {
    "down-bow": (
        # Preparation: the hand rises, circles once over the strings and comes down on them.
        Submovement(0.00, 0.80, -0.02, 0.08, 0.17),
        Submovement(0.05, 1.15, 0.09, 0.29, 0.00),
        Submovement(0.50, 0.70, 0.19, 0.02, -0.13),
        Submovement(0.90, 0.55, -0.01, -0.09, 0.10),
        Submovement(1.12, 0.55, -0.06, 0.11, -0.16),
        # Attack: a short bite into the lower strings.
        Submovement(1.58, 0.40, 0.07, -0.08, -0.03),
        # Stroke: the bow is drawn out while it rolls across the chord and back.
        Submovement(1.70, 1.20, 0.12, -0.32, 0.00),
        Submovement(1.95, 0.55, 0.03, 0.00, 0.17),
        Submovement(2.35, 0.55, 0.02, 0.00, -0.15),
        Submovement(2.30, 1.40, -0.14, -0.34, 0.00),
        Submovement(2.78, 0.50, -0.02, 0.00, 0.11),
        Submovement(3.10, 0.55, -0.03, 0.00, -0.12),
        # Release: it lifts off, follows through in a curl and sinks back towards the body.
        Submovement(3.50, 0.70, -0.16, -0.02, 0.20),
        Submovement(3.80, 0.70, 0.06, 0.14, 0.04),
        Submovement(4.05, 0.70, -0.10, -0.03, -0.17),
        Submovement(4.25, 0.75, -0.14, 0.15, 0.03),
    ),
    "wave": (
        Submovement(0.00, 1.00, 0.20, 0.25, 0.20),
        Submovement(0.80, 1.00, 0.00, -0.50, 0.00),
        Submovement(1.60, 0.90, 0.05, 0.45, 0.04),
        Submovement(2.35, 0.90, -0.05, -0.45, 0.00),
        Submovement(2.95, 1.05, -0.35, 0.05, -0.22),
    ),
    "throw": (
        Submovement(0.00, 1.50, -0.40, -0.20, 0.10),
        Submovement(0.80, 1.10, -0.10, 0.00, 0.15),
        Submovement(1.75, 0.80, 0.75, 0.05, 0.05),
        Submovement(2.15, 0.90, 0.05, 0.40, -0.20),
        Submovement(2.70, 1.30, -0.30, 0.10, -0.08),
    ),
    "stir": (
        Submovement(0.00, 1.10, 0.00, 0.22, 0.02),
        Submovement(0.40, 1.30, -0.42, 0.00, 0.03),
        Submovement(1.10, 1.20, 0.00, -0.44, 0.03),
        Submovement(1.75, 1.10, 0.42, 0.00, 0.03),
        Submovement(2.35, 1.00, 0.00, 0.40, -0.02),
        Submovement(2.85, 1.15, -0.30, 0.00, -0.06),
    ),
}


def model_gesture(gesture: Gesture, seed: int) -> Motion:
    """The path of a hand making the gesture, at life size. The seed sets the tremor."""
    submovements = _GESTURES[gesture]
    seconds = max(part.start + part.seconds for part in submovements)
    times = np.linspace(0.0, seconds, round(seconds * FRAME_RATE) + 1)
    positions = _tremor(times, np.random.default_rng(seed))
    for start, duration, *displacement in submovements:
        done = np.clip((times - start) / duration, 0.0, 1.0)
        positions += np.outer(10 * done**3 - 15 * done**4 + 6 * done**5, displacement)
    return Motion(positions, FRAME_RATE)


def _tremor(times: Floats, rng: np.random.Generator) -> Floats:
    frequencies = rng.uniform(*TREMOR_HZ, (TREMOR_COMPONENTS, 3))
    phases = rng.uniform(0.0, 2 * np.pi, (TREMOR_COMPONENTS, 3))
    waves = np.sin(2 * np.pi * frequencies * times[:, None, None] + phases)
    tremor: Floats = TREMOR_METRES * waves.sum(axis=1) / np.sqrt(TREMOR_COMPONENTS / 2)
    return tremor
