"""How the first release misread a file, found by reading it that way again."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
import soundfile

from acousmatic.audio.clip import Clip, adaptor_matrix, contradiction, wav_order
from acousmatic.audio.headers import looks_like_mpeg
from acousmatic.audio.loudness import LoudnessMeter, clip_loudness
from acousmatic.audio.sound_file import SoundFile, Unseekable, open_sound_file
from acousmatic.audio.spatial.ambisonics import Floats
from acousmatic.audio.spatial.layout import Layout
from acousmatic.audio.spatial.sofa import read_sofa
from acousmatic.audio.surround import lfe_channel, speakers_fed
from acousmatic.errors import UserError

_BLOCK_FRAMES = 8192
_LEAST_MISSING_SECONDS = 0.06  # decoders disagree by a frame or two at the end
_LEAST_ERROR = 1e-3  # of the peak; rounding makes far less
_LEAST_LEVEL_ERROR_DB = 0.1


def gain_is_in_doubt(clip: Clip) -> bool:
    """Whether the first release may have measured the loudness wrongly. Decodes no MP3 file."""
    with suppress(UserError, OSError):
        if looks_like_mpeg(clip.path):
            return True
        file = open_sound_file(clip.path)
        adapted = adaptor_matrix(file, clip.format) is not None
        return file.by_ffmpeg or adapted or lfe_channel(clip) is not None
    return False


def playback_faults(clip: Clip, layout: Layout) -> list[str]:
    """What the first release did to this sound on this rig, each to follow "heard it"."""
    file = open_sound_file(clip.path)
    faults = list(_decoding_faults(file)) if file.by_ffmpeg or file.lossy else []
    adaptor = adaptor_matrix(file, clip.format)
    if adaptor is not None and not np.array_equal(adaptor, np.eye(file.channels)):
        faults.append("from the wrong directions, with the Ambisonic convention ignored")
    elif clip.format != "ambix" and not _went_to_its_speakers(clip, layout):
        faults.append("with its channels on the wrong speakers")
    return faults


def is_declared_wrongly(clip: Clip) -> bool:
    """Whether the file contradicts its declaration in a way that playing it does not mend."""
    file = open_sound_file(clip.path)
    return adaptor_matrix(file, clip.format) is None and bool(contradiction(file, clip.format))


def level_error_db(clip: Clip) -> float:
    """How much too loud the first release's matching made the sound; 0 if by next to nothing."""
    return _level_error_db(open_sound_file(clip.path), Clip(clip.path, clip.format))


def head_faults(sofa: Path) -> list[str]:
    """The same as `playback_faults`, for the sounds that were heard through this head."""
    head = read_sofa(sofa)
    faults = {"turned": head.turned, "with left and right exchanged": head.right_ear_first}
    return [f"{fault}, through {sofa.name}" for fault, found in faults.items() if found]


def _went_to_its_speakers(clip: Clip, layout: Layout) -> bool:
    """Each stored channel went to the speaker of the same number."""
    order = wav_order(open_sound_file(clip.path))
    try:
        return (speakers_fed(clip, layout) or sorted(order)) == order
    except UserError:
        return False


@lru_cache(maxsize=1024)
def _level_error_db(file: SoundFile, clip: Clip) -> float:
    if not gain_is_in_doubt(clip):
        return 0.0
    meter = LoudnessMeter(file.rate, clip.format)
    for block in _first_reading(file):
        meter.add(block)
    error = clip_loudness(clip) - meter.lufs()
    return error if abs(error) >= _LEAST_LEVEL_ERROR_DB else 0.0


@lru_cache(maxsize=1024)
def _decoding_faults(file: SoundFile) -> tuple[str, ...]:
    frames = sum(map(len, _first_reading(file)))
    error = peak = 0.0
    with suppress(soundfile.SoundFileError), Unseekable(file.path) as unbroken:
        for heard in _first_reading(file):
            right = unbroken.read(len(heard), always_2d=True)
            error = max(error, np.abs(heard[: len(right)] - right).max(initial=0))
            peak = max(peak, np.abs(right).max(initial=0))
    faults = ["with dropouts"] if error > _LEAST_ERROR * peak else []
    if frames and file.frames - frames > _LEAST_MISSING_SECONDS * file.rate:
        faults.append(f"for only {frames / file.rate:.2f} of its {file.frames / file.rate:.2f} s")
    return tuple(faults)


def _first_reading(file: SoundFile) -> Iterator[Floats]:
    """By libsndfile, with a seek after each block."""
    with suppress(soundfile.SoundFileError), soundfile.SoundFile(file.path) as seeking:
        while len(block := seeking.read(_BLOCK_FRAMES, always_2d=True)):
            yield block
