"""Pink noise for the sound check."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from acousmatic.audio.clip import BLOCK_FRAMES, amplitude
from acousmatic.audio.loudness import REFERENCE_LUFS, loudness
from acousmatic.audio.spatial.ambisonics import Floats

_BAND_HZ = (100.0, 10000.0)
_LOOP_FRAMES = 32 * BLOCK_FRAMES
_FADE_SECONDS = 0.02


@dataclass(frozen=True)
class Noise:
    """Noise at the reference loudness, from one speaker or ear, counted from 0.

    With no speaker it is played like a mono stimulus, which makes it the calibration noise.
    """

    seconds: float
    speaker: int | None = None


def noise_blocks(seconds: float, rate: int) -> Iterator[Floats]:
    """Blocks of (frames, 1)."""
    frames = round(seconds * rate)
    for start in range(0, frames, BLOCK_FRAMES):
        position = np.arange(start, min(start + BLOCK_FRAMES, frames))
        fade = np.minimum(position, frames - 1 - position) / (_FADE_SECONDS * rate)
        yield (_loop(rate)[position % _LOOP_FRAMES] * fade.clip(max=1))[:, None]


@lru_cache(maxsize=2)
def _loop(rate: int) -> Floats:
    """Made in the frequency domain, so that its end joins its start."""
    frequencies = np.fft.rfftfreq(_LOOP_FRAMES, 1 / rate)
    band = (frequencies >= _BAND_HZ[0]) & (frequencies <= _BAND_HZ[1])
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(frequencies)))
    noise = np.fft.irfft(band * phases / np.sqrt(frequencies.clip(min=1)))
    noise /= noise.std()
    return np.asarray(noise * amplitude(REFERENCE_LUFS - loudness(noise, rate, "mono")))
