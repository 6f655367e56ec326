"""The lab's own files: copied into the study, checked, and given a gain each."""

import filecmp
import math
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from acousmatic.audio.checks import check_clip
from acousmatic.audio.clip import Clip, decibels, read_blocks
from acousmatic.audio.loudness import REFERENCE_LUFS, clip_loudness
from acousmatic.errors import UserError
from acousmatic.files.names import portable_name
from acousmatic.progress import Progress
from acousmatic.stimuli.manifest import ManifestEntry
from acousmatic.stimuli.recipe import OwnFiles, stimuli_folder
from acousmatic.stimuli.synthesis import PEAK_CEILING_DB

OWN_FOLDER = "own"
_PROBLEMS_SHOWN = 12


@contextmanager
def copied_in(study: Path, originals: Sequence[Path], progress: Progress) -> Iterator[list[str]]:
    """Copy files into stimuli/own and give their names for the recipe; undo it on any failure.

    Nothing in that folder is ever overwritten, because a listener may have heard it.
    """
    folder = stimuli_folder(study) / OWN_FOLDER
    files: list[str] = []
    made: list[Path] = []
    try:
        for done, original in enumerate(originals):
            progress(done / len(originals), f"Copying {original.name}")
            try:
                copy = _place_for(original, folder)
                if not copy.exists():
                    folder.mkdir(parents=True, exist_ok=True)
                    made.append(copy)
                    shutil.copyfile(original, copy)
            except OSError as error:
                raise UserError(
                    f"{original} cannot be copied into the study: {error.strerror or error}."
                ) from error
            files.append(f"{OWN_FOLDER}/{copy.name}")
        yield files
    except BaseException:
        for copy in made:
            copy.unlink(missing_ok=True)
        raise


def _place_for(original: Path, folder: Path) -> Path:
    """A free name, or the name under which this very content is already there."""
    name = Path(portable_name(original.name))
    # Windows and macOS take a.wav and A.wav for one file.
    taken = {path.name.casefold(): path for path in folder.glob("*")}
    numbered = (name.with_stem(f"{name.stem} ({n})") if n > 1 else name for n in count(1))
    return next(
        place
        for place in (taken.get(each.name.casefold(), folder / each) for each in numbered)
        if not place.exists() or filecmp.cmp(original, place, shallow=False)
    )


def measure(files: OwnFiles, folder: Path, progress: Progress) -> list[ManifestEntry]:
    """Check every file, naming all that cannot be used, and find each one's gain."""
    clips = [Clip(folder / sound.file, sound.format) for sound in files.sounds]
    problems: list[str] = []
    levels, loudest_allowed = [], REFERENCE_LUFS
    for done, clip in enumerate(clips):
        progress(done / len(clips), f"Checking {clip.path.name} ({done + 1} of {len(clips)})")
        if found := check_clip(clip).problems:
            problems += found
        elif files.match_loudness:
            level = clip_loudness(clip)
            if not math.isfinite(level):
                problems.append(f"{clip.path.name} is almost silent: too quiet to be matched.")
            peak = max(abs(block).max() for block in read_blocks(clip))
            levels.append(level)
            loudest_allowed = min(loudest_allowed, level + PEAK_CEILING_DB - decibels(peak))
    if problems:
        more = len(problems) - _PROBLEMS_SHOWN
        raise UserError("\n".join(problems[:_PROBLEMS_SHOWN] + [f"And {more} more."] * (more > 0)))
    gains = [round(loudest_allowed - level, 2) for level in levels] or [0.0] * len(clips)
    return [
        ManifestEntry(name=sound.name, file=sound.file, format=sound.format, gain_db=gain)
        for sound, gain in zip(files.sounds, gains, strict=True)
    ]
