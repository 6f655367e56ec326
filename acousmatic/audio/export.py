"""Writes a stimulus as a WAV file that plays without the app."""

from dataclasses import replace
from pathlib import Path

import soundfile

from acousmatic.audio.booth import Booth
from acousmatic.audio.clip import Clip, amplitude, clip_info
from acousmatic.audio.decoded_copy import LARGEST_WAV_BYTES
from acousmatic.audio.render import measure, render_blocks
from acousmatic.errors import UserError
from acousmatic.files.atomic import replacing

_HIGHEST_PEAK_DB = -0.1
_SAMPLE_BYTES = {"PCM_24": 3, "FLOAT": 4}


def export_binaural(clip: Clip, booth: Booth, path: Path) -> float:
    """Two channels for headphones, through the booth's SOFA file if it has one."""
    return _export(clip, booth.changed(rig="headphones", headphone_channel=1), path)


def export_speaker_feeds(clip: Clip, booth: Booth, path: Path) -> float:
    """One channel for each output of the booth's rig, with its trims and delays."""
    if not booth.layout:
        raise UserError("Choose a loudspeaker rig in the Audio tab to export speaker feeds.")
    if booth.rig == "own":
        feeds = zip(booth.speakers, booth.feeds, strict=True)
        booth = booth.changed(speakers=[dict(each) | {"channel": feed} for each, feed in feeds])
    return _export(clip, booth, path)


def export_unmatched(clip: Clip, booth: Booth, rate: int, path: Path) -> None:
    """What the player makes of a file before level and loudness matching, as 32-bit floats."""
    _write(replace(clip, gain_db=0.0, match_loudness=False), booth, rate, path, "FLOAT", 0.0)


def _export(clip: Clip, booth: Booth, path: Path) -> float:
    """Write 24 bits at the clip's rate and a level of 0 dB.

    Returns the gain in dB that was needed to avoid clipping: usually 0, never more.
    """
    rate = clip_info(clip).rate
    gain_db = min(0.0, _HIGHEST_PEAK_DB - measure(clip, booth, rate).peak_db)
    _write(clip, booth, rate, path, "PCM_24", gain_db)
    return gain_db


def _write(clip: Clip, booth: Booth, rate: int, path: Path, subtype: str, gain_db: float) -> None:
    if path.exists() and path.samefile(clip.path):
        raise UserError(f"{path.name} is the stimulus itself. Export under another name.")
    size = _SAMPLE_BYTES[subtype] * clip_info(clip).seconds * rate * booth.channels
    container = "WAV" if size < LARGEST_WAV_BYTES else "RF64"
    try:
        with (
            replacing(path) as draft,
            soundfile.SoundFile(
                draft, "w", rate, booth.channels, subtype, format=container
            ) as file,
        ):
            for block in render_blocks(clip, booth, rate):
                file.write(block * amplitude(gain_db))
    except (OSError, soundfile.SoundFileError) as error:
        raise UserError(
            f"{path.name} could not be written. Check that {path.parent} exists, may be written "
            "to and has room."
        ) from error
