"""A study's sounds: which are ready to play, and how to change them.

Every function takes the study's folder.
"""

import re
import shutil
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from acousmatic.audio.clip import Clip
from acousmatic.audio.misreadings import gain_is_in_doubt
from acousmatic.errors import UserError
from acousmatic.files.atomic import when_free
from acousmatic.progress import Progress
from acousmatic.stimuli.manifest import (
    Manifest,
    ManifestEntry,
    changed_inputs,
    file_sha256,
    input_stamps,
    load_manifest,
    manifest_path,
    save_manifest,
)
from acousmatic.stimuli.own_files import OWN_FOLDER, ChosenFile, check_and_set_gains, copied_in
from acousmatic.stimuli.recipe import (
    OwnFile,
    OwnFiles,
    Recipe,
    Synthesis,
    default_synthesis,
    invalid_as_user_error,
    load_recipe,
    recipe_path,
    save_recipe,
    stimuli_folder,
    write_default_recipe,
)
from acousmatic.stimuli.synthesis import Inputs, synthesise

__all__ = [
    "ChosenFile",
    "Stimulus",
    "StimulusSet",
    "find_by_hash",
    "find_by_hashes",
    "load_stimuli",
    "needs_rendering",
    "render_stimuli",
    "use_own_files",
    "use_synthesis",
    "write_default_recipe",
]

PREVIOUS_FOLDER = "previous"
NO_SOUNDS_YET = "This study has no sounds yet. Press Your own sounds, in the Stimuli tab."


@dataclass(frozen=True)
class Stimulus:
    name: str  # the condition
    clip: Clip
    material: str = ""

    @property
    def title(self) -> str:
        return f"{self.name} in {self.material}" if self.material else self.name

    def sha256(self) -> str:
        """Of the file as it is now, so that a file changed by hand is noticed."""
        return file_sha256(self.clip.path)


@dataclass(frozen=True)
class StimulusSet:
    test: tuple[Stimulus, ...]
    training: tuple[Stimulus, ...]

    def named(self, name: str) -> Stimulus | None:
        return next((each for each in self.test + self.training if each.name == name), None)


def load_stimuli(study: Path) -> StimulusSet:
    """The sounds as last made. No sound file is opened."""
    manifest = load_manifest(study)
    if manifest is None:
        if _awaits_files(study):
            raise UserError(NO_SOUNDS_YET)
        raise UserError("This study's sounds have not been made yet. Make them in the Stimuli tab.")
    files = manifest.recipe.own_files
    matched = files is None or files.match_loudness

    def stimulus(entry: ManifestEntry) -> Stimulus:
        path = stimuli_folder(study) / entry.file
        return Stimulus(
            entry.name, Clip(path, entry.format, entry.gain_db, matched), entry.material
        )

    return StimulusSet(tuple(map(stimulus, manifest.test)), tuple(map(stimulus, manifest.training)))


def needs_rendering(study: Path) -> bool:
    """Whether the sounds lag behind the recipe or its inputs, or a synthesised one is missing.

    A missing input does not count, since rendering cannot bring it back.
    """
    manifest = load_manifest(study)
    if manifest is None or not recipe_path(study).exists():
        return manifest is None and not _awaits_files(study)
    recipe = load_recipe(study)
    synthesised = [entry.file for entry in manifest.entries if entry.synthesised_sha256]
    return (
        recipe.changed() != manifest.recipe.changed()
        or bool(changed_inputs(study, manifest))
        or _gains_are_in_doubt(study, manifest)
        or not all((stimuli_folder(study) / file).is_file() for file in synthesised)
    )


def render_stimuli(
    study: Path, progress: Progress | None = None, heard: Container[str] | None = None
) -> None:
    """Bring the sounds up to date with recipe.toml. A failure or cancel changes nothing."""
    write_default_recipe(study)
    if _awaits_files(study):
        raise UserError(NO_SOUNDS_YET)
    _install(study, load_recipe(study), progress or _no_progress, heard)


def use_own_files(
    study: Path,
    test: Sequence[ChosenFile],
    training: Sequence[ChosenFile] = (),
    match_loudness: bool = True,
    progress: Progress | None = None,
    heard: Container[str] | None = None,
    forget_synthesis: bool = False,
) -> None:
    """Make copies of these files the study's sounds. The originals are only read.

    `forget_synthesis` takes the synthesis out of the recipe, unless the lab has changed it.
    """
    write_default_recipe(study)
    sounds, report = [*test, *training], progress or _no_progress
    paths, prefixes = [sound.path for sound in sounds], [sound.prefix for sound in sounds]
    with copied_in(study, paths, report, decode=True, prefixes=prefixes) as files:
        with invalid_as_user_error():
            listed = tuple(
                OwnFile(name=sound.name, file=file, format=sound.format, material=sound.material)
                for sound, file in zip(sounds, files, strict=True)
            )
            own = OwnFiles(
                match_loudness=match_loudness,
                test=listed[: len(test)],
                training=listed[len(test) :],
            )
        recipe = load_recipe(study).changed(use="files", files=own)
        if forget_synthesis and recipe.synthesis == default_synthesis():
            recipe = recipe.changed(synthesis=None)
        _install(study, recipe, report, heard)


def use_synthesis(
    study: Path,
    synthesis: Synthesis,
    inputs: Inputs,
    progress: Progress | None = None,
    heard: Container[str] | None = None,
) -> None:
    """Synthesise the study's sounds, from copies of `inputs` and not the files it named before."""
    report = progress or _no_progress
    with copied_in(study, [path for path in inputs if path], report) as files:
        copies = iter(files)
        named = {key: next(copies) if path else "" for key, path in inputs._asdict().items()}
        copied = synthesis.model_copy(update=named)
        _install(
            study, load_recipe(study).changed(use="synthesis", synthesis=copied), report, heard
        )


def find_by_hash(study: Path, sha256: str) -> Path | None:
    """The file with this content among the study's sounds, present or replaced."""
    return find_by_hashes(study, [sha256]).get(sha256)


def find_by_hashes(study: Path, hashes: Iterable[str]) -> dict[str, Path]:
    """Those that can be found, in one pass through the study's sounds."""
    wanted = {each for each in hashes if re.fullmatch(r"[0-9a-f]{64}", each)}
    folder, manifest = stimuli_folder(study), load_manifest(study)

    def places() -> Iterator[Path]:
        yield from (p for p in (folder / PREVIOUS_FOLDER).glob("*.wav") if p.stem in wanted)
        yield from (folder / entry.file for entry in (manifest.entries if manifest else ()))
        yield from sorted((folder / OWN_FOLDER).glob("*"))

    found: dict[str, Path] = {}
    for path in places():
        if path.is_file() and (sha256 := file_sha256(path)) in wanted:
            found.setdefault(sha256, path)
        if len(found) == len(wanted):
            break
    return found


def _awaits_files(study: Path) -> bool:
    return recipe_path(study).exists() and load_recipe(study).awaits_files


def _gains_are_in_doubt(study: Path, manifest: Manifest) -> bool:
    if manifest.format > 1 or not (own := manifest.recipe.own_files) or not own.match_loudness:
        return False
    clips = [Clip(stimuli_folder(study) / entry.file, entry.format) for entry in manifest.entries]
    return all(clip.path.is_file() for clip in clips) and any(map(gain_is_in_doubt, clips))


def _no_progress(fraction: float | None, sentence: str) -> None:
    pass


def _install(
    study: Path,
    recipe: Recipe,
    progress: Progress,
    heard: Container[str] | None = None,
) -> None:
    """Make the recipe's sounds aside, then swap them in and save the recipe.

    A replaced file is kept in stimuli/previous. The one exception is a file that we synthesised
    and whose hash is not in `heard`, if the caller can say which hashes listeners have heard.
    """
    folder = stimuli_folder(study)
    with _staging(folder) as staging:
        before, old = load_recipe(study), load_manifest(study)
        stamps = input_stamps(study, recipe)
        if recipe.own_files:
            unchanged = old.entries if old and not changed_inputs(study, old) else ()
            in_use = {Clip(folder / entry.file, entry.format) for entry in unchanged}
            entries = check_and_set_gains(recipe.own_files, folder, progress, in_use)
        else:
            inputs = Inputs.of(recipe.synthesis_table, folder)
            entries = synthesise(recipe.synthesis_table, inputs, staging, progress)
        progress(1.0, "Saving the sounds")

        # With no manifest, a crash from here on leads to a new rendering, never to a mixed set.
        manifest_path(study).unlink(missing_ok=True)
        synthesised = {
            entry.file: entry.synthesised_sha256
            for entry in (old.entries if old else ())
            if entry.synthesised_sha256 and entry.file not in recipe.inputs
        }
        _swap_in(staging, folder, synthesised, heard)
        test_count = len((recipe.own_files or recipe.synthesis_table).test)
        test, training = tuple(entries[:test_count]), tuple(entries[test_count:])
        manifest = Manifest(
            format=2 if recipe.own_files else 1,
            test=test,
            training=training,
            recipe=recipe,
            input_stamps=stamps,
        )
        save_manifest(study, manifest)
        if recipe != before:
            save_recipe(study, recipe, before)


def _swap_in(
    staging: Path, folder: Path, synthesised: dict[str, str], heard: Container[str] | None
) -> None:
    """`synthesised` gives the hash that each file of the outgoing set had when we made it."""
    # On some disks macOS keeps a hidden ._ file beside each file, and moves the two together.
    incoming = {path.name: path for path in staging.glob("[!.]*")}
    for file in synthesised.keys() | incoming.keys():
        path = folder / file
        if not path.is_file():
            continue
        sha256 = file_sha256(path)
        unchanged = file in incoming and sha256 == file_sha256(incoming[file])
        unheard = heard is not None and sha256 not in heard and sha256 == synthesised.get(file)
        if unchanged or unheard:
            when_free(path.unlink)
        else:
            (folder / PREVIOUS_FOLDER).mkdir(exist_ok=True)
            when_free(path.replace, folder / PREVIOUS_FOLDER / f"{sha256}.wav")
    for file, path in incoming.items():
        when_free(path.replace, folder / file)


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    staging = folder / ".staging"
    try:
        with FileLock(folder / ".lock", timeout=0):
            shutil.rmtree(staging, ignore_errors=True)  # left by a crash
            staging.mkdir()
            try:
                yield staging
            finally:
                shutil.rmtree(staging, ignore_errors=True)
    except Timeout:
        raise UserError("Another copy of Acousmatic is making this study's sounds.") from None
    except OSError as error:
        raise UserError(f"The sounds cannot be saved in {folder}: {error.strerror}.") from error
