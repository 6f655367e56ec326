"""A folder of the lab's sounds as a grid: a file for each condition in each material."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from acousmatic.audio.clip import SUFFIXES, Format
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.stimuli.own_files import ChosenFile, PendingFile, glance_at
from acousmatic.stimuli.recipe import check_grid
from acousmatic.wording import capitalised, counted, listed, natural_key, quoted, some_lines

# Codecs pad a sound by less than this, and a listener would not notice it.
_SAME_LENGTH_SECONDS = 0.1


@dataclass
class Grid:
    """Only the files' headers have been read. Their samples are checked as they are taken in."""

    files: list[PendingFile]
    notes: tuple[str, ...] = ()

    @property
    def conditions(self) -> list[str]:
        return list(dict.fromkeys(each.name for each in self.files))

    @property
    def materials(self) -> dict[str, list[PendingFile]]:
        found: dict[str, list[PendingFile]] = {}
        for each in self.files:
            found.setdefault(each.material, []).append(each)
        return found

    @property
    def summary(self) -> str:
        return describe_grid(len(self.conditions), len(self.materials))

    def gaps(self) -> dict[str, list[str]]:
        """The conditions that have no file, in each material that lacks some."""
        conditions, found = self.conditions, {}
        for material, files in self.materials.items():
            present = {each.name for each in files}
            if lacking := [name for name in conditions if name not in present]:
                found[material] = lacking
        return found

    def without_gaps(self) -> "Grid":
        gaps = self.gaps()
        note = [f"Left out, because a condition lacks them: {listed(list(gaps))}."] if gaps else []
        return Grid(
            [each for each in self.files if each.material not in gaps], (*self.notes, *note)
        )

    def undeclared(self) -> list[PendingFile]:
        return [each for each in self.files if each.format is None and each.info]

    def declare(self, format: Format, condition: str | None = None) -> bool:
        """Give a format to the files that it fits, and say whether there were any.

        Without a condition, those that still lack one come first, so that files of several
        channel counts can be declared in turn.
        """
        fitting = [
            each for each in self.files if condition in (None, each.name) and each.fits(format)
        ]
        waiting = [each for each in fitting if each.format is None and condition is None]
        for each in waiting or [each for each in fitting if condition or not each.states_format]:
            each.format = format
        return bool(fitting)

    def problems(self) -> list[str]:
        """Everything but undeclared formats that stands in the way of using it."""
        if not self.files:
            return ["No material has a file in every condition. Their names must match."]
        found = [
            f"{quoted(material)} is missing from {listed(lacking)}."
            for material, lacking in self.gaps().items()
        ]
        found += [
            f"In {quoted(each.name)}: {problem}" if each.material else problem
            for each in self.files
            if (problem := each.problem(match_loudness=False))
        ]
        if not found:
            try:
                check_grid([(each.name, each.material) for each in self.files], [])
            except ValueError as error:
                found.append(f"{capitalised(str(error))}.")
        return found

    def uneven(self) -> dict[str, str]:
        """A sentence on each material whose sounds differ in length, which gives them away."""
        found = {}
        for material, files in self.materials.items():
            lengths = sorted((each.info.seconds, each.name) for each in files if each.info)
            if lengths and lengths[-1][0] - lengths[0][0] > _SAME_LENGTH_SECONDS:
                ends = [f"{s:.2f} s ({quoted(name)})" for s, name in (lengths[0], lengths[-1])]
                where = f" in {quoted(material)}" if material else ""
                found[material] = f"The lengths differ{where}, from {' to '.join(ends)}."
        return found

    def warnings(self) -> list[str]:
        return [*self.notes, *self.uneven().values()]

    def chosen(self) -> list[ChosenFile]:
        if problems := self.problems():
            raise UserError(some_lines(problems))
        return [each.chosen() for each in self.files]


def describe_grid(conditions: int, materials: int) -> str:
    if materials == 1:
        return counted(conditions, "sound")
    return f"{counted(conditions, 'condition')} in {counted(materials, 'material')}"


def read_grid(folder: Path, progress: Progress) -> Grid:
    """A subfolder for each condition, with matching file names; or the files of one material."""
    if not folder.is_dir():
        raise UserError(f"{folder} is not a folder. Choose the folder that holds your sounds.")
    loose = _sounds_in(folder)
    inside = {each: _sounds_in(each) for each in _entries(folder) if each.is_dir()}
    conditions = {each: sounds for each, sounds in inside.items() if sounds}
    if len(conditions) > 1:
        files = _matched(conditions)
        unused = [each.name for each in (*loose, *inside) if each not in conditions]
        why = "Only subfolders that hold sounds are conditions"
    elif loose:
        stems = Counter(_tidy(path.stem).casefold() for path in loose)
        files = [
            PendingFile(path, _tidy(path.name if stems[_key(path)] > 1 else path.stem))
            for path in loose
        ]
        unused = [each.name for each in conditions]
        why = "The files in the folder itself are the conditions"
    else:
        held = f"only one subfolder with sounds, {listed([each.name for each in conditions])}"
        raise UserError(
            f"{folder} holds {held if conditions else 'no sound files'}. Choose a folder with a "
            "file for each condition, or with a subfolder for each condition."
        )
    grid = Grid(files, (f"{why}, so these are not used: {listed(unused)}.",) if unused else ())
    return read_headers(grid, progress)


def read_headers(grid: Grid, progress: Progress) -> Grid:
    for done, each in enumerate(grid.files):
        progress(done / len(grid.files), f"Reading sound {done + 1:,} of {len(grid.files):,}")
        each.take(glance_at(each.path))
    return grid


def _matched(conditions: dict[Path, list[Path]]) -> list[PendingFile]:
    """Names match whatever their case and extension, as a codec's output must with its source."""
    spellings: dict[str, str] = {}
    files = []
    for folder, sounds in conditions.items():
        uses = Counter(map(_key, sounds))
        if twins := [path.name for path in sounds if uses[_key(path)] > 1]:
            raise UserError(
                f"{folder} holds more than one file for a material: {listed(twins)}. Keep one "
                "of each name."
            )
        for path in sounds:
            material = spellings.setdefault(_key(path), _tidy(path.stem))
            files.append(PendingFile(path, _tidy(folder.name), material=material))
    return sorted(files, key=lambda each: natural_key(each.material))


def _key(path: Path) -> str:
    return _tidy(path.stem).casefold()


def _tidy(name: str) -> str:
    """macOS may store an accent apart from its letter."""
    return " ".join(unicodedata.normalize("NFC", name).split()) or "_"


def _sounds_in(folder: Path) -> list[Path]:
    return [p for p in _entries(folder) if p.suffix.lower() in SUFFIXES and not p.is_dir()]


def _entries(folder: Path) -> Sequence[Path]:
    try:
        return _in_order(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX")))
    except OSError as error:
        raise UserError(f"{folder} cannot be read: {error.strerror}.") from error


def _in_order(paths: Iterable[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: natural_key(path.name))
