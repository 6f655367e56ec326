"""A study's sounds: which are ready to play, and how to change them.

Every function takes the study's folder.
"""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from pathlib import Path

from acousmatic.audio.clip import Clip, Format
from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.stimuli.install import PREVIOUS_FOLDER, install
from acousmatic.stimuli.manifest import (
    ManifestEntry,
    file_sha256,
    inputs_have_changed,
    load_manifest,
)
from acousmatic.stimuli.own_files import OWN_FOLDER, copied_in
from acousmatic.stimuli.recipe import (
    OwnFile,
    OwnFiles,
    Synthesis,
    in_plain_words,
    load_recipe,
    recipe_path,
    stimuli_folder,
    write_default_recipe,
)
from acousmatic.stimuli.synthesis import Inputs

__all__ = [
    "ChosenFile",
    "Stimulus",
    "StimulusSet",
    "find_by_hash",
    "load_stimuli",
    "needs_rendering",
    "render_stimuli",
    "use_own_files",
    "use_synthesis",
    "write_default_recipe",
]


@dataclass(frozen=True)
class Stimulus:
    name: str
    clip: Clip

    def sha256(self) -> str:
        """Of the file as it is now, so that a file changed by hand is noticed."""
        return file_sha256(self.clip.path)


@dataclass(frozen=True)
class StimulusSet:
    test: tuple[Stimulus, ...]
    training: tuple[Stimulus, ...]

    def named(self, name: str) -> Stimulus | None:
        return next((each for each in self.test + self.training if each.name == name), None)


@dataclass(frozen=True)
class ChosenFile:
    """One of the lab's own sounds, wherever it lies, with the format that the lab declares."""

    name: str
    path: Path
    format: Format


def load_stimuli(study: Path) -> StimulusSet:
    """The sounds as last made. No sound file is opened."""
    manifest = load_manifest(study)
    if manifest is None:
        raise UserError("This study's sounds have not been made yet. Make them in the Stimuli tab.")
    files = manifest.recipe.own_files
    matched = files is None or files.match_loudness

    def stimulus(entry: ManifestEntry) -> Stimulus:
        path = stimuli_folder(study) / entry.file
        return Stimulus(entry.name, Clip(path, entry.format, entry.gain_db, matched))

    return StimulusSet(tuple(map(stimulus, manifest.test)), tuple(map(stimulus, manifest.training)))


def needs_rendering(study: Path) -> bool:
    """Whether the sounds lag behind the recipe or its inputs, or a synthesised one is missing.

    A missing input does not count, since rendering cannot bring it back.
    """
    manifest = load_manifest(study)
    if manifest is None or not recipe_path(study).exists():
        return manifest is None
    recipe = load_recipe(study)
    synthesised = [entry.file for entry in manifest.entries if entry.synthesised_sha256]
    return (
        recipe != manifest.recipe
        or inputs_have_changed(study, manifest)
        or not all((stimuli_folder(study) / file).is_file() for file in synthesised)
    )


def render_stimuli(
    study: Path, progress: Progress | None = None, heard: Container[str] | None = None
) -> None:
    """Bring the sounds up to date with recipe.toml. A failure or cancel changes nothing."""
    write_default_recipe(study)
    install(study, load_recipe(study), progress or _unwatched, heard)


def use_own_files(
    study: Path,
    test: Sequence[ChosenFile],
    training: Sequence[ChosenFile] = (),
    match_loudness: bool = True,
    progress: Progress | None = None,
    heard: Container[str] | None = None,
) -> None:
    """Make copies of these files the study's sounds. The originals are only read."""
    write_default_recipe(study)
    sounds, report = [*test, *training], progress or _unwatched
    with copied_in(study, [sound.path for sound in sounds], report) as files:
        with in_plain_words():
            listed = tuple(
                OwnFile(name=sound.name, file=file, format=sound.format)
                for sound, file in zip(sounds, files, strict=True)
            )
            own = OwnFiles(
                match_loudness=match_loudness,
                test=listed[: len(test)],
                training=listed[len(test) :],
            )
        recipe = load_recipe(study).model_copy(update={"use": "files", "files": own})
        install(study, recipe, report, heard)


def use_synthesis(
    study: Path,
    synthesis: Synthesis,
    inputs: Inputs,
    progress: Progress | None = None,
    heard: Container[str] | None = None,
) -> None:
    """Synthesise the study's sounds, from copies of `inputs` and not the files it named before."""
    report = progress or _unwatched
    with copied_in(study, [path for path in inputs if path], report) as files:
        copies = iter(files)
        named = {key: next(copies) if path else "" for key, path in inputs._asdict().items()}
        changes = {"use": "synthesis", "synthesis": synthesis.model_copy(update=named)}
        install(study, load_recipe(study).model_copy(update=changes), report, heard)


def find_by_hash(study: Path, sha256: str) -> Path | None:
    """The file with this content among the study's sounds, present or replaced."""
    if not re.fullmatch(r"[0-9a-f]{64}", sha256):
        return None
    folder, manifest = stimuli_folder(study), load_manifest(study)
    candidates = [
        folder / PREVIOUS_FOLDER / f"{sha256}.wav",
        *(folder / entry.file for entry in (manifest.entries if manifest else ())),
        *sorted((folder / OWN_FOLDER).glob("*")),
    ]
    return next(
        (path for path in candidates if path.is_file() and file_sha256(path) == sha256), None
    )


def _unwatched(fraction: float | None, sentence: str) -> None:
    """The progress of work that nobody is watching."""
