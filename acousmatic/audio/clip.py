"""A sound file with its declared format, and how to read it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import soundfile

from acousmatic.audio.spatial.ambisonics import FUMA_COMPONENTS, MAX_ORDER, Floats, channel_count
from acousmatic.errors import UserError
from acousmatic.wording import counted

Format = Literal["mono", "stereo", "binaural", "ambix", "fuma", "speakers"]

MAX_SPEAKERS = 64
BLOCK_FRAMES = 8192
SUFFIXES = (".wav", ".amb", ".flac", ".aif", ".aiff", ".aifc", ".caf", ".ogg", ".opus", ".mp3")
FORMAT_NAMES: dict[Format, str] = {
    "mono": "mono",
    "stereo": "stereo",
    "binaural": "binaural",
    "ambix": "AmbiX",
    "fuma": "FuMa",
    "speakers": "speaker feeds",
}
CHANNEL_COUNTS: dict[Format, tuple[int, ...]] = {
    "mono": (1,),
    "stereo": (2,),
    "binaural": (2,),
    "ambix": tuple(channel_count(order) for order in range(1, MAX_ORDER + 1)),
    "fuma": tuple(FUMA_COMPONENTS),
    "speakers": tuple(range(1, MAX_SPEAKERS + 1)),
}


@dataclass(frozen=True)
class Clip:
    """A file to be played with `gain_db` added. The file itself is only ever read.

    A decoder is not equally loud in all directions. With `match_loudness`, one more gain after
    decoding gives the sound the loudness it had before, so a matched set stays matched on any rig.
    """

    path: Path
    format: Format
    gain_db: float = 0.0
    match_loudness: bool = True


@dataclass(frozen=True)
class ClipInfo:
    rate: int
    channels: int
    frames: int

    @property
    def seconds(self) -> float:
        return self.frames / self.rate


def amplitude(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def decibels(amplitude: float) -> float:
    return float(20 * np.log10(amplitude)) if amplitude > 0 else -np.inf


def open_clip(clip: Clip) -> soundfile.SoundFile:
    """The open file, once it is known to have the channels that its format calls for."""
    name = clip.path.name
    if not clip.path.is_file():
        raise UserError(f"{name} is missing from {clip.path.parent}.")
    try:
        file = soundfile.SoundFile(clip.path)
    except (soundfile.SoundFileError, TypeError) as error:  # TypeError: a headerless .raw file
        raise UserError(
            f"{name} cannot be read as sound. It is damaged, or is not a WAV, FLAC, AIFF, CAF, "
            "Ogg or MP3 file."
        ) from error
    allowed, channels = CHANNEL_COUNTS[clip.format], file.channels
    if channels not in allowed:
        file.close()
        needed = f"at most {MAX_SPEAKERS}" if clip.format == "speakers" else _either(allowed)
        raise UserError(
            f"{name} has {counted(channels, 'channel')}, but is declared as "
            f"{FORMAT_NAMES[clip.format]}, which has {needed}."
        )
    return file


def clip_info(clip: Clip) -> ClipInfo:
    """What the header says, without reading the samples."""
    with open_clip(clip) as file:
        return ClipInfo(file.samplerate, file.channels, file.frames)


def read_blocks(clip: Clip) -> Iterator[Floats]:
    """The samples in blocks of (frames, channels), as stored: `gain_db` is not applied."""
    with open_clip(clip) as file:
        try:
            while len(block := file.read(BLOCK_FRAMES, always_2d=True)):
                if not np.isfinite(block).all():
                    raise UserError(
                        f"{clip.path.name} holds samples that are not finite (NaN or infinity). "
                        "Export it again."
                    )
                yield block
        except soundfile.SoundFileError as error:
            raise UserError(
                f"{clip.path.name} is truncated or damaged: it cannot be read to its end."
            ) from error


def _either(counts: tuple[int, ...]) -> str:
    *others, last = map(str, counts)
    return f"{', '.join(others)} or {last}" if others else last
