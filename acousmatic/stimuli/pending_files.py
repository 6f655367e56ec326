"""The lab's own sound files while they are being listed, before the study takes them."""

from dataclasses import dataclass
from pathlib import Path

from acousmatic.audio.checks import ClipCheck, check_clip
from acousmatic.audio.clip import CHANNEL_COUNTS, FORMAT_NAMES, Clip, ClipInfo, Format, clip_info
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.stimuli.recipe import check_names
from acousmatic.stimuli.stimulus_set import ChosenFile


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
            has, declared = describe_channels(self.info), FORMAT_NAMES[self.format]
            return f"{self.path.name} has {has}, so it is not {declared}."
        return None

    @property
    def verdict(self) -> str:
        if self.check is None:
            return "Checking…"
        if self.problem:
            return f"✗ {self.problem}"
        return f"! {self.check.warnings[0]}" if self.check.warnings else "✓ No faults"


def describe_channels(info: ClipInfo) -> str:
    return f"{info.channels} channel{'s' * (info.channels != 1)}"


def describe_file(info: ClipInfo) -> str:
    return f"{info.seconds:.2f} s, {describe_channels(info)}, {info.rate / 1000:g} kHz"


def examine(paths: list[Path], progress: Progress) -> dict[Path, tuple[ClipCheck, ClipInfo | None]]:
    found = {}
    for done, path in enumerate(paths):
        progress(done / len(paths), f"Checking {path.name}")
        clip = Clip(path, "speakers")  # which takes any number of channels
        check = check_clip(clip)
        found[path] = check, None if check.problems else clip_info(clip)
    return found


def as_sound_files(pending_files: list[PendingFile]) -> tuple[list[ChosenFile], list[ChosenFile]]:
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
        raise UserError(f"{str(error)[0].upper()}{str(error)[1:]}.") from None
    return test, training
