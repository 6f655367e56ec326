"""Any sound file as it is stored: what it holds, and its samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import soundfile

from acousmatic.audio import headers
from acousmatic.audio.headers import ChannelMap
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError

_UNKNOWN_LENGTH = 2**62
_INEXACT_CODECS = ("ms_adpcm", "gsm610")  # libsndfile rounds one wrongly, and lengthens the other
_LOSSLESS_CODECS = ("pcm", "float", "double", "flac", "alac", "wavpack", "wmalossless")


@dataclass(frozen=True, eq=False)
class SoundFile:
    """The same object is given for as long as the file stays as it is, so it can key a cache."""

    path: Path
    codec: str
    rate: int
    channels: int
    frames: int
    channel_map: ChannelMap
    truncated: bool
    by_ffmpeg: bool

    @property
    def lossy(self) -> bool:
        return not self.codec.startswith(_LOSSLESS_CODECS)

    def blocks(self, size: int) -> Iterator[Floats]:
        """Blocks of (frames, channels), with the channels as the decoder gives them."""
        if self.by_ffmpeg:
            from acousmatic.audio.compressed import decoded_blocks

            yield from decoded_blocks(self.path, self.frames, size)
            return
        try:
            with Unseekable(self.path) as file:
                left = self.frames  # and no more, since a tag may follow the samples
                while left and len(block := file.read(min(size, left), always_2d=True)):
                    left -= len(block)
                    yield block
        except soundfile.SoundFileError as error:
            raise headers.broken_off(self.path) from error


class Unseekable(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile would seek after each block, which makes a decoder lose its state."""

    def seekable(self) -> bool:
        return False


def open_sound_file(path: Path) -> SoundFile:
    if not path.is_file():
        raise UserError(f"{path.name} is missing from {path.parent}.")
    try:
        status = path.stat()
        if not status.st_size:
            raise UserError(f"{path.name} is empty.")
        return _open(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
    except OSError as error:
        raise UserError(f"{path.name} cannot be read: {error.strerror}.") from error


@lru_cache(maxsize=4096)
def _open(path: Path, *_cache_key: int) -> SoundFile:
    if found := _open_with_libsndfile(path):
        return found
    from acousmatic.audio.compressed import survey

    return SoundFile(path, *survey(path), by_ffmpeg=True)


def _open_with_libsndfile(path: Path) -> SoundFile | None:
    """None for what it cannot read, or reads wrongly: it only guesses at an MP3 file's length."""
    if headers.looks_like_mpeg(path):  # of which it would also print warnings
        return None
    try:
        with soundfile.SoundFile(path) as file:
            container, codec, log = file.format, file.subtype.lower(), file.extra_info
            rate, channels, frames = file.samplerate, file.channels, file.frames
    except (soundfile.SoundFileError, TypeError):  # TypeError: a headerless .raw file
        return None
    if codec.startswith(("mpeg", "alac")) or frames >= _UNKNOWN_LENGTH:
        return None
    if container == "OGG" and headers.ogg_is_chained(path):
        return None
    truncated = (
        not headers.ogg_is_finished(path)
        if container == "OGG"
        else headers.log_shows_truncation(log)
    )
    if codec in _INEXACT_CODECS and container == "WAV" and not truncated:
        return None
    channel_map = _channel_map(path, container, channels)
    codec = "flac" if container == "FLAC" else codec
    return SoundFile(path, codec, rate, channels, frames, channel_map, truncated, by_ffmpeg=False)


def _channel_map(path: Path, container: str, channels: int) -> ChannelMap:
    if container in ("WAV", "WAVEX", "RF64"):
        return headers.wav_channel_map(path, channels)
    if container == "OGG":
        return headers.ogg_channel_map(path, channels)
    if container == "CAF" and (found := headers.caf_channel_map(path, channels)).convention:
        return found
    if channels <= 2:
        return ChannelMap()
    from acousmatic.audio.compressed import stated_channel_map

    return stated_channel_map(path)
