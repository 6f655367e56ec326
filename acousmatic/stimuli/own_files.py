"""The lab's own files: listed, checked, copied into the study, and given a gain each."""

import filecmp
import math
import shutil
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from acousmatic.audio.checks import ClipCheck, check_clip
from acousmatic.audio.clip import (
    FORMAT_NAMES,
    Clip,
    ClipInfo,
    Format,
    clip_info,
    contradiction,
    decibels,
    read_blocks,
    stated_format,
)
from acousmatic.audio.decoded_copy import needs_decoded_copy, write_decoded_copy
from acousmatic.audio.loudness import REFERENCE_LUFS, clip_loudness
from acousmatic.audio.sound_file import open_sound_file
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


@dataclass(frozen=True)
class FileReport:
    """All that can be known of a file before its format is declared. No `info` if it is faulty."""

    check: ClipCheck
    info: ClipInfo | None = None
    stated_format: Format | None = None
    contradictions: Mapping[Format, str] = field(default_factory=dict)
    too_quiet_as: frozenset[Format] = frozenset()


@dataclass
class PendingFile:
    path: Path
    name: str
    training: bool = False
    format: Format | None = None
    report: FileReport | None = None

    def problem(self, match_loudness: bool) -> str | None:
        if self.report is None:
            return None
        if self.report.check.problems:
            return self.report.check.problems[0]
        if match_loudness and self.format in self.report.too_quiet_as:
            return too_quiet(self.path)
        return self.report.contradictions.get(self.format) if self.format else None

    def verdict(self, match_loudness: bool) -> str:
        if self.report is None:
            return "Checking…"
        if problem := self.problem(match_loudness):
            return f"✗ {problem}"
        if match_loudness and self.format is None and self.report.too_quiet_as:
            return f"! {too_quiet(self.path)}"
        warnings = self.report.check.warnings
        return f"! {warnings[0]}" if warnings else "✓ No faults"


def describe_file(info: ClipInfo) -> str:
    return f"{info.seconds:.2f} s, {counted(info.channels, 'channel')}, {info.rate / 1000:g} kHz"


def too_quiet(path: Path) -> str:
    return f"{path.name} is almost silent: too quiet to be matched."


def check_files(paths: list[Path], progress: Progress) -> dict[Path, FileReport]:
    found = {}
    for done, path in enumerate(paths):
        progress(done / len(paths), f"Checking {path.name}")
        found[path] = report_on(path)
    return found


def report_on(path: Path) -> FileReport:
    clip = Clip(path, "speakers")  # which takes any number of channels
    check = check_clip(clip)
    if check.problems:
        return FileReport(check)
    file = open_sound_file(path)
    contradictions = {each: why for each in FORMAT_NAMES if (why := contradiction(file, each))}
    fitting = FORMAT_NAMES.keys() - contradictions.keys()
    # Up to two channels are equally loud whatever they are declared as.
    measured_as: dict[Format, Format] = {
        each: each if file.channels > 2 else "speakers" for each in fitting
    }
    levels = {each: clip_loudness(Clip(path, each)) for each in set(measured_as.values())}
    quiet = frozenset(each for each in fitting if not math.isfinite(levels[measured_as[each]]))
    return FileReport(check, clip_info(clip), stated_format(file), contradictions, quiet)


def as_chosen_files(
    pending_files: list[PendingFile], match_loudness: bool
) -> tuple[list[ChosenFile], list[ChosenFile]]:
    """The test and training sounds, or the first thing that stands in their way."""
    test: list[ChosenFile] = []
    training: list[ChosenFile] = []
    for each in pending_files:
        if problem := each.problem(match_loudness):
            raise UserError(f"{problem} Mend or remove it.")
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
def copied_in(
    study: Path, originals: Sequence[Path], progress: Progress, decode: bool = False
) -> Iterator[list[str]]:
    """Copy files into stimuli/own and give their names for the recipe; undo it on any failure.

    Nothing in that folder is ever overwritten, because a listener may have heard it. With `decode`,
    a compressed sound is copied as WAV, unless the study already holds it as it is.
    """
    folder = stimuli_folder(study) / OWN_FOLDER
    files: list[str] = []
    made: list[Path] = []
    try:
        for done, original in enumerate(originals):
            progress(done / len(originals), f"Copying {original.name}")
            try:
                with TemporaryDirectory() as scratch:
                    source, copy = original, _place_for(original, folder)
                    if decode and not copy.exists():
                        source = _decoded(original, Path(scratch))
                        copy = _place_for(source, folder)
                    if not copy.exists():
                        folder.mkdir(parents=True, exist_ok=True)
                        made.append(copy)
                        shutil.copyfile(source, copy)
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


def _decoded(original: Path, scratch: Path) -> Path:
    """A faulty file stays as it is, so that its check finds the fault."""
    with suppress(UserError):
        file = open_sound_file(original)
        if needs_decoded_copy(file) and not check_clip(Clip(original, "speakers")).problems:
            decoded = scratch / portable_name(f"{original.name}.wav")
            write_decoded_copy(file, decoded)
            return decoded
    return original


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


def declaration_problem(clip: Clip) -> str | None:
    """What the file says against its declared format. Other faults are for `check_clip`."""
    try:
        return contradiction(open_sound_file(clip.path), clip.format)
    except UserError:
        return None


def check_and_set_gains(
    files: OwnFiles, folder: Path, progress: Progress, in_use: Container[Clip] = ()
) -> list[ManifestEntry]:
    """Check every file, naming all that cannot be used, and find each one's gain.

    The declarations of the clips `in_use` stand, so that a study under way can go on.
    """
    clips = [Clip(folder / sound.file, sound.format) for sound in files.sounds]
    problems: list[str] = []
    levels, loudest_allowed = [], REFERENCE_LUFS
    for done, clip in enumerate(clips):
        progress(done / len(clips), f"Checking {clip.path.name} ({done + 1} of {len(clips)})")
        if clip not in in_use and (problem := declaration_problem(clip)):
            problems.append(problem)
        elif found := check_clip(clip).problems:
            problems += found
        elif files.match_loudness:
            level = clip_loudness(clip)
            if not math.isfinite(level):
                problems.append(too_quiet(clip.path))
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
