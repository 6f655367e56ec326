"""The lab's own files: listed, checked, copied into the study, and given a gain each."""

import filecmp
import math
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from acousmatic.audio.checks import ClipCheck, check_clip
from acousmatic.audio.clip import (
    CHANNEL_COUNTS,
    FORMAT_NAMES,
    Clip,
    ClipInfo,
    Format,
    clip_info,
    decibels,
    read_blocks,
)
from acousmatic.audio.loudness import REFERENCE_LUFS, clip_loudness
from acousmatic.errors import UserError
from acousmatic.files.names import portable_name
from acousmatic.progress import Progress
from acousmatic.stimuli.manifest import ManifestEntry
from acousmatic.stimuli.recipe import OwnFiles, check_names, stimuli_folder
from acousmatic.stimuli.synthesis import PEAK_CEILING_DB
from acousmatic.wording import capitalised, counted

OWN_FOLDER = "own"
_PROBLEMS_SHOWN = 12


@dataclass(frozen=True)
class ChosenFile:
    """One of the lab's own sounds, wherever it lies, with the format that the lab declares."""

    name: str
    path: Path
    format: Format
    material: str = ""


@dataclass
class PendingFile:
    path: Path
    name: str
    training: bool = False
    format: Format | None = None
    info: ClipInfo | None = None
    check: ClipCheck | None = None

    @property
    def problem(self) -> str | None:
        if self.check and self.check.problems:
            return self.check.problems[0]
        if self.info and self.format and self.info.channels not in CHANNEL_COUNTS[self.format]:
            has, declared = counted(self.info.channels, "channel"), FORMAT_NAMES[self.format]
            return f"{self.path.name} has {has}, so it is not {declared}."
        return None

    @property
    def verdict(self) -> str:
        if self.check is None:
            return "Checking…"
        if self.problem:
            return f"✗ {self.problem}"
        return f"! {self.check.warnings[0]}" if self.check.warnings else "✓ No faults"


def describe_file(info: ClipInfo) -> str:
    return f"{info.seconds:.2f} s, {counted(info.channels, 'channel')}, {info.rate / 1000:g} kHz"


def check_files(
    paths: list[Path], progress: Progress
) -> dict[Path, tuple[ClipCheck, ClipInfo | None]]:
    found = {}
    for done, path in enumerate(paths):
        progress(done / len(paths), f"Checking {path.name}")
        clip = Clip(path, "speakers")  # which takes any number of channels
        check = check_clip(clip)
        found[path] = check, None if check.problems else clip_info(clip)
    return found


def as_chosen_files(pending_files: list[PendingFile]) -> tuple[list[ChosenFile], list[ChosenFile]]:
    """The test and training sounds, or the first thing that stands in their way."""
    test: list[ChosenFile] = []
    training: list[ChosenFile] = []
    for each in pending_files:
        if each.problem:
            raise UserError(f"{each.problem} Mend or remove it.")
    for each in pending_files:
        if each.format is None:
            raise UserError(
                f"Select {each.path.name} and say what its format is. The number of channels "
                "alone does not tell."
            )
        if not each.name:
            raise UserError(f"Give {each.path.name} a name.")
        (training if each.training else test).append(ChosenFile(each.name, each.path, each.format))
    try:
        check_names([each.name for each in pending_files], len(test))
    except ValueError as error:
        raise UserError(f"{capitalised(str(error))}.") from None
    return test, training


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


def check_and_set_gains(files: OwnFiles, folder: Path, progress: Progress) -> list[ManifestEntry]:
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
    if len(problems) > _PROBLEMS_SHOWN:
        problems[_PROBLEMS_SHOWN:] = [f"And {len(problems) - _PROBLEMS_SHOWN} more."]
    if problems:
        raise UserError("\n".join(problems))
    gains = [round(loudest_allowed - level, 2) for level in levels] or [0.0] * len(clips)
    return [
        ManifestEntry(name=sound.name, file=sound.file, format=sound.format, gain_db=gain)
        for sound, gain in zip(files.sounds, gains, strict=True)
    ]
