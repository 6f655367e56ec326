"""A compressed file decoded once into a WAV file, so that no later decoder can change it."""

import struct
from pathlib import Path

from acousmatic.audio.clip import Clip, read_blocks, speaker_names
from acousmatic.audio.headers import WAV_ORDER, WAVE_FORMAT_EXTENSIBLE
from acousmatic.audio.sound_file import SoundFile

LARGEST_WAV_BYTES = 2**32 - 2**24
_FLOAT_GUID = bytes.fromhex("0300000000001000800000aa00389b71")


def needs_decoded_copy(file: SoundFile) -> bool:
    """Not where a WAV file would be too large, or could not state the Ambisonic convention."""
    fits = 4 * file.frames * file.channels < LARGEST_WAV_BYTES and not file.channel_map.convention
    return fits and (file.by_ffmpeg or file.lossy)


def write_decoded_copy(file: SoundFile, path: Path) -> None:
    """32-bit floats, with the speakers' names.

    libsndfile would make up names of its own, and stamp the time of day into the header.
    """
    names, frame_bytes = speaker_names(file), 4 * file.channels
    mask = sum(1 << WAV_ORDER.index(name) for name in set(names)) if all(names) else 0
    shape = (file.channels, file.rate, file.rate * frame_bytes, frame_bytes)
    fmt = struct.pack("<HHIIHHHHI", WAVE_FORMAT_EXTENSIBLE, *shape, 32, 22, 32, mask) + _FLOAT_GUID
    size = file.frames * frame_bytes
    chunks = struct.pack("<4sI40s4sII4sI", b"fmt ", 40, fmt, b"fact", 4, file.frames, b"data", size)
    with path.open("wb") as copy:
        copy.write(struct.pack("<4sI4s", b"RIFF", 4 + len(chunks) + size, b"WAVE") + chunks)
        for block in read_blocks(Clip(file.path, "speakers")):
            copy.write(block.astype("<f4").tobytes())
