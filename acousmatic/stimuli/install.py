"""Putting a new set of sounds in place of the old one, wholly or not at all."""

import shutil
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from acousmatic.errors import UserError
from acousmatic.files.toml import save_toml
from acousmatic.progress import Progress
from acousmatic.stimuli.manifest import (
    Manifest,
    file_sha256,
    input_stamps,
    load_manifest,
    manifest_path,
    save_manifest,
)
from acousmatic.stimuli.own_files import measure
from acousmatic.stimuli.recipe import Recipe, load_recipe, recipe_path, stimuli_folder
from acousmatic.stimuli.synthesis import Inputs, synthesise

PREVIOUS_FOLDER = "previous"


def install(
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
            entries = measure(recipe.own_files, folder, progress)
        else:
            inputs = Inputs.of(recipe.synthesis, folder)
            entries = synthesise(recipe.synthesis, inputs, staging, progress)
        progress(1.0, "Saving the sounds")

        # With no manifest, a crash from here on leads to a new rendering, never to a mixed set.
        manifest_path(study).unlink(missing_ok=True)
        synthesised = {
            entry.file: entry.synthesised_sha256
            for entry in (old.entries if old else ())
            if entry.synthesised_sha256 and entry.file not in recipe.inputs
        }
        _swap_in(staging, folder, synthesised, heard)
        test_count = len((recipe.own_files or recipe.synthesis).test)
        test, training = tuple(entries[:test_count]), tuple(entries[test_count:])
        save_manifest(
            study, Manifest(test=test, training=training, recipe=recipe, input_stamps=stamps)
        )
        if recipe != before:
            save_toml(recipe_path(study), recipe, since=before)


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
            path.unlink()
        else:
            (folder / PREVIOUS_FOLDER).mkdir(exist_ok=True)
            path.replace(folder / PREVIOUS_FOLDER / f"{sha256}.wav")
    for file, path in incoming.items():
        path.replace(folder / file)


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
