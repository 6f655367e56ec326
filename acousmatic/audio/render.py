"""From a sound to the samples of each output channel. The player and the export both use this."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from acousmatic.audio import streams
from acousmatic.audio.booth import Booth
from acousmatic.audio.clip import Clip, Format, amplitude, clip_info, decibels, read_blocks
from acousmatic.audio.loudness import LoudnessMeter
from acousmatic.audio.noise import Noise, noise_blocks
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.audio.spatial.decoders import decoder, file_stamp
from acousmatic.audio.surround import speakers_fed
from acousmatic.audio.trims import trim_db
from acousmatic.errors import Cause, UserError

Playable = Clip | Noise
Samples = NDArray[np.float32]

SPEED_OF_SOUND = 343.0
# A decoder that changes a sound by more than this has been given something it was not made for.
_LARGEST_MATCH_DB = 12.0
_NOISE_MEASURED_SECONDS = 6.0


@dataclass(frozen=True)
class Measurement:
    """The gain that restores the loudness after decoding, and the peak at a level of 0 dB."""

    match_db: float
    peak_db: float


def render(sound: Playable, booth: Booth, rate: int) -> Samples:
    """Exactly what the device is given: (frames, booth.channels), at the booth's level."""
    blocks = [np.empty((0, booth.channels), np.float32), *render_blocks(sound, booth, rate)]
    return np.concatenate(blocks) * np.float32(amplitude(booth.level_db))


def render_blocks(sound: Playable, booth: Booth, rate: int) -> Iterator[Samples]:
    """The same in blocks and at a level of 0 dB, so that a sound of any length fits in memory."""
    gains, delays = _alignment(booth, rate)
    gains *= amplitude(
        _gain_db(sound) + trim_db(sound, booth) + measure(sound, booth, rate).match_db
    )
    columns = np.array(booth.outputs) - 1
    feeds = streams.filtered(_source(sound, rate), _decoder(sound, booth, rate))
    for block in streams.delayed(feeds, delays):
        routed = np.zeros((len(block), booth.channels), np.float32)
        routed[:, columns] = block * gains
        yield routed


def measure(sound: Playable, booth: Booth, rate: int) -> Measurement:
    """Takes one pass through the sound, and is remembered for as long as the files stay."""
    if isinstance(sound, Noise):
        sound = replace(sound, seconds=min(sound.seconds, _NOISE_MEASURED_SECONDS))
    stamps = file_stamp(sound.path if isinstance(sound, Clip) else None), file_stamp(booth.sofa)
    any_level = booth.model_copy(update={"level_db": 0.0, "measured_spl": None, "sound_trims": ()})
    untrimmed = _measure(sound, any_level, rate, stamps)
    return replace(untrimmed, peak_db=untrimmed.peak_db + trim_db(sound, booth))


def require_headroom(sound: Playable, booth: Booth, rate: int) -> float:
    """The decibels left below full scale; a sound that would clip is refused."""
    return refuse_clipping(sound, -measure(sound, booth, rate).peak_db - booth.level_db)


def refuse_clipping(sound: Playable, headroom: float) -> float:
    if headroom < 0:
        name = sound.path.name if isinstance(sound, Clip) else "The noise"
        raise UserError(
            f"{name} would clip after decoding. Lower the level by at least "
            f"{np.ceil(-10 * headroom) / 10:.1f} dB in the Audio tab, and turn the amplifier up.",
            Cause.BOOTH,
        )
    return headroom


@lru_cache(maxsize=16384)
def _measure(sound: Playable, booth: Booth, rate: int, stamps: object) -> Measurement:
    format: Format = sound.format if isinstance(sound, Clip) else "mono"
    before, after = LoudnessMeter(rate, format), LoudnessMeter(rate, "speakers")
    source = _metered(_source(sound, rate), before)
    peaks = np.zeros(len(booth.outputs))
    for block in _metered(streams.filtered(source, _decoder(sound, booth, rate)), after):
        peaks = np.maximum(peaks, np.abs(block).max(axis=0))
    lost = before.lufs() - after.lufs()
    matched = (isinstance(sound, Noise) or sound.match_loudness) and np.isfinite(lost)
    match_db = (
        round(float(np.clip(lost, -_LARGEST_MATCH_DB, _LARGEST_MATCH_DB)), 2) if matched else 0
    )
    peak = (peaks * _alignment(booth, rate)[0]).max()
    return Measurement(match_db, decibels(peak) + match_db + _gain_db(sound))


def _metered(blocks: Iterable[Floats], meter: LoudnessMeter) -> Iterator[Floats]:
    for block in blocks:
        meter.add(block)
        yield block


def _gain_db(sound: Playable) -> float:
    return sound.gain_db if isinstance(sound, Clip) else 0.0


def _source(sound: Playable, rate: int) -> Iterator[Floats]:
    if isinstance(sound, Noise):
        return noise_blocks(sound.seconds, rate)
    info = clip_info(sound)
    blocks = streams.faded_edges(read_blocks(sound), info.rate)
    return streams.resampled(blocks, info.channels, info.rate, rate)


def _decoder(sound: Playable, booth: Booth, rate: int) -> Floats:
    if isinstance(sound, Clip):
        if named := speakers_fed(sound, booth.layout):
            return np.eye(len(named))[None, named]
        return decoder(sound.format, clip_info(sound).channels, booth, rate)
    if sound.speaker is None:
        return decoder("mono", 1, booth, rate)
    return np.eye(len(booth.outputs))[None, [sound.speaker]]


def _alignment(booth: Booth, rate: int) -> tuple[Floats, NDArray[np.int64]]:
    """Gains and delays that add the trims and move every speaker out to the farthest one."""
    if not booth.layout:
        return np.ones(2), np.zeros(2, np.int64)
    distances = np.array([speaker.distance for speaker in booth.layout])
    trims = np.array([amplitude(speaker.trim_db) for speaker in booth.layout])
    delays = np.rint((distances.max() - distances) / SPEED_OF_SOUND * rate).astype(np.int64)
    return trims * distances / distances.max(), delays
