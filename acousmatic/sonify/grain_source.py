"""The sound that grains are cut from: a built-in timbre, or the lab's own recording."""

from pathlib import Path

import numpy as np

from acousmatic.audio.clip import Clip, clip_info, read_blocks
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError

SAMPLE_RATE = 48_000
SHORTEST_SECONDS = 0.05
USED_SECONDS = 30

_LOWEST_PARTIAL_HZ = 310.0
# Frequency ratios and amplitudes: inharmonic, so nothing like a bowed string.
_PARTIALS = {1.0: 1.0, 1.71: 0.85, 2.76: 0.75, 4.13: 0.5, 5.4: 0.35, 8.93: 0.2, 13.3: 0.1}
_NOISE_LEVEL = 0.2


def built_in_source(seed: int) -> Floats:
    """Glassy partials in a breath of noise, whose wide spectrum lets the ear tell direction."""
    rng = np.random.default_rng(seed)
    frames = 4 * SAMPLE_RATE
    times = np.arange(frames) / SAMPLE_RATE
    tone = sum(
        level * np.sin(2 * np.pi * (ratio * _LOWEST_PARTIAL_HZ * times + rng.random()))
        for ratio, level in _PARTIALS.items()
    )
    hertz = np.fft.rfftfreq(frames, 1 / SAMPLE_RATE)
    pink_above_600_hz = hertz**2 / (600**2 + hertz**2) ** 1.25
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(frames)) * pink_above_600_hz)
    source: Floats = tone + _NOISE_LEVEL * noise / noise.std()
    return source


def read_source(path: Path) -> Floats:
    """The loudest channel of a file's opening, since a mix of channels could cancel."""
    import soxr

    clip = Clip(path, "speakers")  # the one format that takes any number of channels
    info = clip_info(clip)
    blocks, frames = [], 0
    for block in read_blocks(clip):
        blocks.append(block.astype(np.float32))
        frames += len(block)
        if frames >= USED_SECONDS * info.rate:
            break
    if frames < SHORTEST_SECONDS * info.rate:
        raise UserError(
            f"{path.name} is too short to cut grains from: it needs {SHORTEST_SECONDS:g} s or more."
        )
    samples = np.concatenate(blocks)[: USED_SECONDS * info.rate]
    channel = samples[:, samples.std(axis=0).argmax()].astype(np.float64)
    if channel.std() < 1e-5:
        raise UserError(f"{path.name} is silent in its first {USED_SECONDS} s.")
    source: Floats = soxr.resample(channel - channel.mean(), info.rate, SAMPLE_RATE)
    return source
