"""Granular synthesis into third-order AmbiX, from a built-in timbre or the lab's own recording."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acousmatic.audio.clip import Clip, clip_info, read_blocks
from acousmatic.audio.spatial.ambisonics import Floats, harmonics
from acousmatic.errors import UserError
from acousmatic.sonify.mapping import ControlCurves

SAMPLE_RATE = 48_000
SHORTEST_SOURCE_SECONDS = 0.05
USED_SOURCE_SECONDS = 30

_LOWEST_PARTIAL_HZ = 310.0
# Frequency ratios and amplitudes: inharmonic, so nothing like a bowed string.
_PARTIALS = {1.0: 1.0, 1.71: 0.85, 2.76: 0.75, 4.13: 0.5, 5.4: 0.35, 8.93: 0.2, 13.3: 0.1}
_NOISE_LEVEL = 0.2

ORDER = 3
GRAINS_PER_SECOND = 240
FADE_SECONDS = 0.06
LEVELLING_SECONDS = 0.03

_OVERSAMPLING = 8  # enough for linear interpolation to be inaudible
_AUDIBLE_RANGE = 10 ** (-25 / 20)  # grains avoid the source's pauses
# Grains also keep clear of the source's ends, which are faded for those that cannot.
_SOURCE_MARGIN_SECONDS = 0.2
_SOURCE_FADE_SECONDS = 0.01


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
        if frames >= USED_SOURCE_SECONDS * info.rate:
            break
    if frames < SHORTEST_SOURCE_SECONDS * info.rate:
        raise UserError(
            f"{path.name} is too short to cut grains from: it needs "
            f"{SHORTEST_SOURCE_SECONDS:g} s or more."
        )
    samples = np.concatenate(blocks)[: USED_SOURCE_SECONDS * info.rate]
    channel = samples[:, samples.std(axis=0).argmax()].astype(np.float64)
    if channel.std() < 1e-5:
        raise UserError(f"{path.name} is silent in its first {USED_SOURCE_SECONDS} s.")
    source: Floats = soxr.resample(channel - channel.mean(), info.rate, SAMPLE_RATE)
    return source


class GrainSynthesiser:
    """Every sound from one synthesiser has the same grain times, cut from the same places."""

    def __init__(self, source: Floats, highest_semitones: float, seed: int) -> None:
        import soxr

        source = source * _fades(len(source), _SOURCE_FADE_SECONDS)
        # Going down to this rate removes whatever would alias at the highest transposition.
        safe_rate = SAMPLE_RATE / max(2 ** (highest_semitones / 12), 1.0)
        limited = soxr.resample(source, SAMPLE_RATE, safe_rate)
        if limited.std() < 0.01 * source.std():
            raise UserError("The grain source is too high to be heard at this pitch range.")
        self._table: Floats = soxr.resample(limited, safe_rate, _OVERSAMPLING * SAMPLE_RATE)
        level = _level(soxr.resample(limited, safe_rate, SAMPLE_RATE))
        audible = np.flatnonzero(level >= _AUDIBLE_RANGE * level.max())
        margin = min(round(_SOURCE_MARGIN_SECONDS * SAMPLE_RATE), len(audible) // 4)
        audible = audible[margin : len(audible) - margin]
        self._places = audible * _OVERSAMPLING
        self._levels = level[audible]
        self._seed = seed

    def render(self, curves: ControlCurves) -> NDArray[np.float32]:
        """Samples (frames, 16), or (frames, 1) if mono, at no particular level."""
        path = curves.path
        frames = round(path.seconds * SAMPLE_RATE)
        count = int(path.seconds * GRAINS_PER_SECOND) + 1
        jitter, choice = np.random.default_rng(self._seed).random((count, 2)).T
        times = (np.arange(count) + jitter - 0.5) / GRAINS_PER_SECOND
        ratios = 2 ** (np.interp(times, path.times, curves.semitones) / 12)
        durations = np.interp(times, path.times, curves.grain_seconds)
        gains = harmonics(0 if curves.mono else ORDER, path.at(times))

        field = np.zeros((gains.shape[1], frames), dtype=np.float32)
        for time, ratio, duration, pick, gain in zip(
            times, ratios, durations, (choice * len(self._places)).astype(int), gains, strict=True
        ):
            centre, half = round(time * SAMPLE_RATE), round(duration * SAMPLE_RATE / 2)
            first, last = max(centre - half, 0), min(centre + half, frames)
            offsets = np.arange(first - centre, last - centre)
            window = (1 + np.cos(np.pi / half * offsets)) / np.sqrt(half)
            grain = window * self._read(self._places[pick] + ratio * _OVERSAMPLING * offsets)
            weights = (gain / self._levels[pick]).astype(np.float32)
            field[:, first:last] += np.outer(weights, grain.astype(np.float32))
        field *= _envelope(field[0].astype(np.float64), curves).astype(np.float32)
        return field.T

    def _read(self, positions: Floats) -> Floats:
        last = len(self._table) - 2
        if len(positions) and (positions[0] < 0 or positions[-1] > last):
            # Turning back at the ends, where looping round would make a click.
            positions = last - np.abs(last - np.abs(positions) % (2 * last))
        below = positions.astype(int)
        samples: Floats = self._table[below]
        samples += (positions - below) * (self._table[below + 1] - samples)
        return samples


def _envelope(pressure: Floats, curves: ControlCurves) -> Floats:
    """Take out the chance swells of overlapping grains, so that volume follows its curve alone."""
    times = np.arange(len(pressure)) / SAMPLE_RATE
    volume = 10 ** (np.interp(times, curves.path.times, curves.volume_db) / 20)
    volume *= _fades(len(pressure), FADE_SECONDS)
    level = _level(pressure)
    envelope: Floats = volume / np.maximum(level, 0.1 * np.median(level))
    return envelope


def _fades(frames: int, seconds: float) -> Floats:
    times = np.arange(frames) / SAMPLE_RATE
    from_end = np.minimum(times, times[::-1])
    fades: Floats = np.sin(np.pi / 2 * np.minimum(from_end / seconds, 1.0)) ** 2
    return fades


def _level(samples: Floats) -> Floats:
    """The running root mean square. Three passes of a moving average make a smooth window."""
    from scipy.ndimage import uniform_filter1d

    power = samples**2
    for _ in range(3):
        power = uniform_filter1d(power, round(LEVELLING_SECONDS * SAMPLE_RATE))
    return np.sqrt(np.maximum(power, 0.0))
