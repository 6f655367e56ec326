"""The lab's own files: listed, checked, copied into the study, and given a gain each."""

import filecmp
import math
import shutil
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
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
from acousmatic.stimuli.recipe import OwnFiles, check_grid, stimuli_folder
from acousmatic.stimuli.synthesis import PEAK_CEILING_DB
from acousmatic.wording import capitalised, counted, some_lines

OWN_FOLDER = "own"
_LONGEST_PREFIX = 40


@dataclass(frozen=True)
class ChosenFile:
    """One of the lab's own sounds, wherever it lies, with the format that the lab declares."""

    name: str
    path: Path
    format: Format
    material: str = ""

    @property
    def prefix(self) -> str:
        """For the name of its copy, since a material's files are all called alike."""
        return f"{self.name[:_LONGEST_PREFIX]} - " if self.material else ""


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
    material: str = ""

    @property
    def info(self) -> ClipInfo | None:
        return self.report.info if self.report else None

    @property
    def states_format(self) -> bool:
        return bool(self.report and self.report.stated_format)

    def fits(self, format: Format) -> bool:
        return bool(self.report and self.info and format not in self.report.contradictions)

    def take(self, report: FileReport) -> bool:
        """Returns whether the format that the file states has replaced its own."""
        self.report = report
        stated = bool(report.stated_format) and self.format in (None, *report.contradictions)
        if stated:
            self.format = report.stated_format
        return stated

    def chosen(self) -> ChosenFile:
        if self.format is None:
            raise UserError(
                f"Select {self.path.name} and say what its format is. The number of channels "
                "alone does not tell."
            )
        if not self.name:
            raise UserError(f"Give {self.path.name} a name.")
        return ChosenFile(self.name, self.path, self.format, self.material)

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


def glance_at(path: Path) -> FileReport:
    """What the header tells, which is quick however long the sound."""
    try:
        file, info = open_sound_file(path), clip_info(Clip(path, "speakers"))
    except UserError as error:
        return FileReport(ClipCheck(problems=(str(error),)))
    contradictions = {each: why for each in FORMAT_NAMES if (why := contradiction(file, each))}
    return FileReport(ClipCheck(), info, stated_format(file), contradictions)


def report_on(path: Path) -> FileReport:
    check = check_clip(Clip(path, "speakers"))  # which takes any number of channels
    if check.problems:
        return FileReport(check)
    report, channels = glance_at(path), open_sound_file(path).channels
    fitting = FORMAT_NAMES.keys() - report.contradictions.keys()
    # Up to two channels are equally loud whatever they are declared as.
    measured_as: dict[Format, Format] = {
        each: each if channels > 2 else "speakers" for each in fitting
    }
    levels = {each: clip_loudness(Clip(path, each)) for each in set(measured_as.values())}
    quiet = frozenset(each for each in fitting if not math.isfinite(levels[measured_as[each]]))
    return replace(report, check=check, too_quiet_as=quiet)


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
        (training if each.training else test).append(each.chosen())
    try:
        check_grid([(each.name, each.material) for each in test], [each.name for each in training])
    except ValueError as error:
        raise UserError(f"{capitalised(str(error))}.") from None
    return test, training


@contextmanager
def copied_in(
    study: Path,
    originals: Sequence[Path],
    progress: Progress,
    decode: bool = False,
    prefixes: Sequence[str] = (),
) -> Iterator[list[str]]:
    """Copy files into stimuli/own and give their names for the recipe; undo it on any failure.

    Nothing in that folder is ever overwritten, because a listener may have heard it. With `decode`,
    a compressed sound is copied as WAV, unless the study already holds it as it is.
    """
    folder = stimuli_folder(study) / OWN_FOLDER
    # Windows and macOS take a.wav and A.wav for one file.
    taken = {path.name.casefold(): path for path in folder.glob("*")}
    files: list[str] = []
    made: list[Path] = []
    try:
        for done, original in enumerate(originals):
            progress(done / len(originals), f"Copying {original.name}")
            prefix = prefixes[done] if prefixes and original.parent != folder else ""
            try:
                with TemporaryDirectory() as scratch:
                    source, copy = original, _place_for(original, prefix, folder, taken)
                    if decode and not copy.exists():
                        source = _decoded(original, Path(scratch))
                        copy = _place_for(source, prefix, folder, taken)
                    if not copy.exists():
                        folder.mkdir(parents=True, exist_ok=True)
                        made.append(copy)
                        shutil.copyfile(source, copy)
                        taken[copy.name.casefold()] = copy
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


def _place_for(original: Path, prefix: str, folder: Path, taken: Mapping[str, Path]) -> Path:
    """A free name, or the name under which this very content is already there."""
    name = Path(portable_name(prefix + original.name))
    numbered = (name.with_stem(f"{name.stem} ({n})") if n > 1 else name for n in count(1))
    return next(
        place
        for place in (taken.get(each.name.casefold(), folder / each) for each in numbered)
        if not place.exists() or place == original or filecmp.cmp(original, place, shallow=False)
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

    Each material is brought to the reference loudness, or as near as its own peaks allow.
    The declarations of the clips `in_use` stand, so that a study under way can go on.
    """
    clips = [Clip(folder / sound.file, sound.format) for sound in files.sounds]
    problems: list[str] = []
    levels: dict[Clip, float] = {}
    targets: dict[str, float] = defaultdict(lambda: REFERENCE_LUFS)
    for done, (sound, clip) in enumerate(zip(files.sounds, clips, strict=True)):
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
            levels[clip], loudest = level, level + PEAK_CEILING_DB - decibels(peak)
            targets[sound.material] = min(targets[sound.material], loudest)
    if problems:
        raise UserError(some_lines(problems))
    return [
        ManifestEntry(
            name=sound.name,
            file=sound.file,
            format=sound.format,
            material=sound.material,
            gain_db=round(targets[sound.material] - levels[clip], 2) if levels else 0.0,
        )
        for sound, clip in zip(files.sounds, clips, strict=True)
    ]
