"""MP3, m4a and whatever else libsndfile cannot read rightly, decoded by FFmpeg through PyAV."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.audio.plane import AudioPlane
from av.container import InputContainer

from acousmatic.audio.headers import (
    WAV_ORDER,
    ChannelMap,
    broken_off,
    caf_is_cut_short,
    ogg_is_finished,
    opening_bytes,
    stated_mp3_frames,
)
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.errors import UserError

# FFmpeg would otherwise also follow a playlist to other files.
_CONTAINERS = "aac,ac3,aiff,asf,caf,eac3,flac,matroska,mov,mp3,ogg,wav,wv"
_SIGNATURES = {
    b"RIFF": "WAV",
    b"RF64": "WAV",
    b"FORM": "AIFF",
    b"caff": "CAF",
    b"fLaC": "FLAC",
    b"OggS": "Ogg",
    b"0&\xb2u": "WMA",
    b"ftyp": "m4a",
}
_SAMPLE_TYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}
_TAGS = (b"ID3", b"TAG", b"APETAGEX", b"LYRICS")
# By how many frames a whole file may fall short of its stated length, which can include the
# encoder's lead-in. The other containers are checked in their own ways, or state none.
_SHORTFALL = {"mov": 4224, "asf": 8192, "flac": 0, "wv": 0}
_LONGEST_PADDING = 2048
_WAY_OUT = "Convert it to WAV or FLAC, for example with Audacity."


class Survey(NamedTuple):
    codec: str
    rate: int
    channels: int
    frames: int
    channel_map: ChannelMap
    truncated: bool


def survey(path: Path) -> Survey:
    """Decodes the whole file, since nothing less tells its length."""
    with _opened(path) as container:
        stream, kind = container.streams.audio[0], container.format.name.partition(",")[0]
        frames, shapes, channel_map = 0, set(), ChannelMap()
        for frame in _frames(path, container):
            if not frames:
                channel_map = _channel_map(frame.layout)
            frames += frame.samples
            shapes.add((frame.sample_rate, frame.layout.nb_channels))
        if len(shapes) > 1:
            raise UserError(
                f"{path.name} changes its sample rate or its channels on the way. {_WAY_OUT}"
            )
        rate, channels = shapes.pop() if shapes else (stream.rate, stream.layout.nb_channels)
        if not (rate and channels):
            raise UserError(f"{path.name} is truncated or damaged: it holds no samples.")
        stated = round((stream.duration or 0) * (stream.time_base or 0) * rate)
        codec = stream.codec_context.codec.canonical_name
    if kind == "ogg":
        truncated = not ogg_is_finished(path)
    elif kind == "caf":
        truncated = caf_is_cut_short(path)
    elif kind == "mp3":
        with _opened(path) as container:
            present = sum(packet.size > 0 for packet in container.demux(audio=0))
        truncated = present + 1 < stated_mp3_frames(path)  # some count the announcing frame
    else:
        truncated = kind in _SHORTFALL and frames < stated - _SHORTFALL[kind]
    if kind == "mov" and 0 < frames - stated < _LONGEST_PADDING:
        frames = stated
    return Survey(codec, rate, channels, frames, channel_map, truncated)


def stated_channel_map(path: Path) -> ChannelMap:
    """For a file whose samples libsndfile reads."""
    try:
        with _opened(path) as container:
            return _channel_map(container.streams.audio[0].layout)
    except UserError:
        return ChannelMap()


def decoded_blocks(path: Path, frames: int, block_frames: int) -> Iterator[Floats]:
    """The first `frames` frames, in whole blocks but for the last."""
    with _opened(path) as container:
        waiting: list[Floats] = []
        count = 0
        for frame in _frames(path, container):
            waiting.append(_samples(frame)[:frames])
            frames, count = frames - len(waiting[-1]), count + len(waiting[-1])
            while count >= block_frames:
                joined = np.concatenate(waiting)
                yield joined[:block_frames]
                waiting, count = [joined[block_frames:]], count - block_frames
        if count:
            yield np.concatenate(waiting)


@contextmanager
def _opened(path: Path) -> Iterator[InputContainer]:
    with path.open("rb") as file:
        try:
            options = {"format_whitelist": _CONTAINERS}
            container = av.open(file, "r", container_options=options, metadata_errors="ignore")
        except (av.FFmpegError, OSError) as error:  # OSError: a seek to a nonsensical place
            raise _unreadable(path) from error
        with container:
            tracks = container.streams.audio
            if len(tracks) > 1:
                raise UserError(f"{path.name} holds {len(tracks)} sound tracks. Export one as WAV.")
            if not tracks:
                raise UserError(f"{path.name} cannot be read as sound: it has no sound track.")
            if tracks[0].codec_context is None:
                raise UserError(f"{path.name} uses a codec that we do not read. {_WAY_OUT}")
            try:
                yield container
            except av.error.PatchWelcomeError as error:
                raise UserError(
                    f"{path.name} uses a part of its codec that we do not read. {_WAY_OUT}"
                ) from error
            except (av.FFmpegError, OSError) as error:
                raise broken_off(path) from error


def _unreadable(path: Path) -> UserError:
    head = opening_bytes(path)
    if kind := _SIGNATURES.get(head[:4]) or _SIGNATURES.get(head[4:8]):
        cause = f"Its {kind} header is damaged, or is of a kind that we do not read."
    elif path.suffix.lower() == ".mp3":
        cause = "It holds too few whole MP3 frames, so it is damaged or in another format."
    else:
        cause = "It is not in a format that we read: WAV, FLAC, AIFF, CAF, Ogg, Opus, MP3 or m4a."
    return UserError(f"{path.name} cannot be read as sound. {cause} {_WAY_OUT}")


def _frames(path: Path, container: InputContainer) -> Iterator[av.AudioFrame]:
    stream = container.streams.audio[0]
    is_mp3 = container.format.name == "mp3"
    options = {} if is_mp3 else {"err_detect": "crccheck+explode"}  # MP3's sums are often wrong
    if container.format.name == "caf" and stream.codec_context.name == "alac":
        # The last packet is already short, and FFmpeg 8 would cut the padding off it once more.
        options["flags2"] = "+skip_manual"
    stream.codec_context.options = options
    begun = lost = False
    due, rates = None, set()
    for packet in container.demux(stream):
        try:
            frames = packet.decode()
        except av.InvalidDataError:
            if not is_mp3:
                raise
            # An MP3 file may have anything before and after its frames, and tags between them.
            lost |= begun and not bytes(packet).startswith(_TAGS)
            continue
        for frame in frames:
            rates.add(frame.sample_rate)
            # FFmpeg passes over damaged FLAC frames, which only the numbers of the rest show.
            if container.format.name == "flac" and frame.pts is not None and len(rates) == 1:
                lost, due = due not in (None, frame.pts), frame.pts + frame.samples
            if lost:
                raise broken_off(path)
            begun = True
            yield frame


def _samples(frame: av.AudioFrame) -> Floats:
    """(frames, channels). PyAV's own conversion fails from eight channels on in some versions."""
    kind = np.dtype(_SAMPLE_TYPES[frame.format.packed.name])
    channels = frame.layout.nb_channels
    planes = channels if frame.format.is_planar else 1
    count = frame.samples * channels // planes
    stored = [np.frombuffer(memoryview(AudioPlane(frame, n)), kind, count) for n in range(planes)]
    samples: Floats = np.stack(stored, axis=1, dtype=float).reshape(-1, channels)
    if kind.kind == "f":
        return samples
    return samples / 2.0 ** (8 * kind.itemsize - 1) - (1 if kind.kind == "u" else 0)


def _channel_map(layout: av.AudioLayout) -> ChannelMap:
    if layout.name.startswith("ambisonic"):
        return ChannelMap(convention="ambix")
    names = tuple(each.name if each.name in WAV_ORDER else "" for each in layout.channels)
    return ChannelMap(names if any(names) else ())
