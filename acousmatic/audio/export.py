"""Writes a stimulus as a WAV file that plays without the app."""

from pathlib import Path

import soundfile

from acousmatic.audio.booth import Booth
from acousmatic.audio.clip import Clip, amplitude, clip_info
from acousmatic.audio.render import measure, render_blocks
from acousmatic.errors import UserError
from acousmatic.files.atomic import replacing

_HIGHEST_PEAK_DB = -0.1
_LARGEST_WAV_BYTES = 2**32 - 2**24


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


def _export(clip: Clip, booth: Booth, path: Path) -> float:
    """Write 24 bits at the clip's rate and a level of 0 dB.

    Returns the gain in dB that was needed to avoid clipping: usually 0, never more.
    """
    info = clip_info(clip)
    if path.exists() and path.samefile(clip.path):
        raise UserError(f"{path.name} is the stimulus itself. Export under another name.")
    gain_db = min(0.0, _HIGHEST_PEAK_DB - measure(clip, booth, info.rate).peak_db)
    container = "WAV" if 3 * info.frames * booth.channels < _LARGEST_WAV_BYTES else "RF64"
    try:
        with (
            replacing(path) as draft,
            soundfile.SoundFile(
                draft, "w", info.rate, booth.channels, "PCM_24", format=container
            ) as file,
        ):
            for block in render_blocks(clip, booth, info.rate):
                file.write(block * amplitude(gain_db))
    except (OSError, soundfile.SoundFileError) as error:
        raise UserError(
            f"{path.name} could not be written. Check that {path.parent} exists, may be written "
            "to and has room."
        ) from error
    return gain_db
