"""A sound file with its declared format, and how to read it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from acousmatic.audio.headers import WAV_ORDER
from acousmatic.audio.sound_file import SoundFile, open_sound_file
from acousmatic.audio.spatial.ambisonics import (
    FUMA_COMPONENTS,
    MAX_ORDER,
    Floats,
    channel_count,
    fuma_to_ambix,
)
from acousmatic.errors import UserError
from acousmatic.wording import counted

Format = Literal["mono", "stereo", "binaural", "ambix", "fuma", "speakers"]

MAX_SPEAKERS = 64
BLOCK_FRAMES = 8192
SUFFIXES = (
    *(".wav", ".bwf", ".rf64", ".w64", ".amb", ".flac", ".aif", ".aiff", ".aifc", ".caf"),
    *(".ogg", ".oga", ".opus", ".mp3", ".m4a", ".mp4", ".aac", ".ac3", ".wma", ".wv", ".webm"),
)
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


def clip_info(clip: Clip) -> ClipInfo:
    """The shape of what `read_blocks` gives."""
    file = open_sound_file(clip.path)
    return ClipInfo(file.rate, _channels(file, clip.format), file.frames)


def read_blocks(clip: Clip) -> Iterator[Floats]:
    """The samples in blocks of (frames, channels), without `gain_db`.

    Channels that name their speakers come in the order of a WAV file. AmbiX comes as ACN and SN3D,
    however the file says that it is stored.
    """
    file = open_sound_file(clip.path)
    _channels(file, clip.format)
    adaptor, order = adaptor_matrix(file, clip.format), wav_order(file)
    reordered = clip.format != "ambix" and order != sorted(order)
    for block in file.blocks(BLOCK_FRAMES):
        if not np.isfinite(block).all():
            raise UserError(
                f"{clip.path.name} holds samples that are not finite (NaN or infinity). "
                "Export it again."
            )
        if adaptor is not None:
            yield block @ adaptor
        else:
            yield np.ascontiguousarray(block[:, order]) if reordered else block


def speaker_names(file: SoundFile) -> tuple[str, ...]:
    """In the order of `read_blocks`. Empty if the file names none."""
    names = file.channel_map.speakers
    return tuple(names[channel] for channel in wav_order(file)) if names else ()


def wav_order(file: SoundFile) -> list[int]:
    """The stored channels, in the order in which a WAV file would have them."""
    names = file.channel_map.speakers
    if not names or not all(names):
        return list(range(file.channels))
    return sorted(range(file.channels), key=lambda channel: WAV_ORDER.index(names[channel]))


def adaptor_matrix(file: SoundFile, format: Format) -> Floats | None:
    """(stored channels, ACN channels), for a file that is read as AmbiX and stored otherwise."""
    stated = file.channel_map
    if format != "ambix":
        return None
    if stated.convention == "fuma" and file.channels in FUMA_COMPONENTS:
        return fuma_to_ambix(file.channels)
    return stated.adaptor


def stated_format(file: SoundFile) -> Format | None:
    """The format that the file itself settles. Two channels may be stereo or binaural."""
    if file.channel_map.convention:
        return file.channel_map.convention
    if file.channels == 1:
        return "mono"
    return "speakers" if _names_its_speakers(file) else None


def contradiction(file: SoundFile, format: Format) -> str | None:
    """Why the file cannot be declared as `format`, if it cannot."""
    name, declared = file.path.name, FORMAT_NAMES[format]
    convention, adaptor = file.channel_map.convention, file.channel_map.adaptor
    if convention and format != convention and not (format == "fuma" and _adapts_fuma(adaptor)):
        stated = FORMAT_NAMES[convention]
        return f"{name} says in its header that it is {stated}, but is declared as {declared}."
    try:
        _channels(file, format)
    except UserError as error:
        return str(error)
    if format in ("ambix", "fuma") and _names_its_speakers(file):
        return (
            f"{name} says that its channels are for the speakers "
            f"{' '.join(filter(None, speaker_names(file)))}, but is declared as {declared}. If it "
            f"is {declared}, export it as a WAV file that names no speakers."
        )
    return None


def _names_its_speakers(file: SoundFile) -> bool:
    """Many programs label any four channels as quad, first-order Ambisonics included."""
    return bool(file.channel_map.speakers) and file.channels not in (1, 2, 4)


def _adapts_fuma(adaptor: Floats | None) -> bool:
    if adaptor is None or len(adaptor) not in FUMA_COMPONENTS:
        return False
    fuma = fuma_to_ambix(len(adaptor))
    return adaptor.shape == fuma.shape and np.allclose(adaptor, fuma, atol=1e-3)


def _channels(file: SoundFile, format: Format) -> int:
    """How many channels are read, once it is known that the format has so many."""
    name, adaptor = file.path.name, adaptor_matrix(file, format)
    if adaptor is not None and (extra := file.channels - len(adaptor)):
        raise UserError(
            f"{name} has {counted(extra, 'channel')} besides its sound field, which we cannot "
            "play. Export the sound field alone."
        )
    channels = file.channels if adaptor is None else int(adaptor.shape[1])
    if channels not in (allowed := CHANNEL_COUNTS[format]):
        needed = f"at most {MAX_SPEAKERS}" if format == "speakers" else _either(allowed)
        raise UserError(
            f"{name} has {counted(channels, 'channel')}, but is declared as "
            f"{FORMAT_NAMES[format]}, which has {needed}."
        )
    return channels


def _either(counts: tuple[int, ...]) -> str:
    *others, last = map(str, counts)
    return f"{', '.join(others)} or {last}" if others else last
