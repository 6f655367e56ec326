"""stimuli/manifest.toml: the sounds that are ready to play, and what they were made from."""

from pathlib import Path

from acousmatic.audio.clip import Format
from acousmatic.errors import UserError
from acousmatic.files.atomic import write_atomically
from acousmatic.files.hashes import file_sha256 as file_sha256
from acousmatic.files.toml import TomlModel
from acousmatic.stimuli.listing import Listing, listing_text, load_listing
from acousmatic.stimuli.recipe import Material, Recipe, StudyFile, stimuli_folder

_HEADING = "# Written by Acousmatic. To change the sounds, edit recipe.toml and not this file.\n"


class ManifestEntry(TomlModel):
    name: str
    file: StudyFile
    format: Format
    material: Material = ""
    gain_db: float = 0.0
    synthesised_sha256: str | None = None


class Manifest(Listing):
    # In format 1, the gains of own files were measured as `audio.misreadings` describes.
    format: int = 2
    test: tuple[ManifestEntry, ...]
    training: tuple[ManifestEntry, ...]
    recipe: Recipe
    input_stamps: dict[str, str]

    @property
    def entries(self) -> tuple[ManifestEntry, ...]:
        return self.test + self.training


def manifest_path(study: Path) -> Path:
    return stimuli_folder(study) / "manifest.toml"


def load_manifest(study: Path) -> Manifest | None:
    path = manifest_path(study)
    try:
        return load_listing(path, Manifest) if path.exists() else None
    except UserError as error:
        raise UserError(
            f"{error}\nIf the file is damaged, delete it: it is made again from recipe.toml."
        ) from error


def save_manifest(study: Path, manifest: Manifest) -> None:
    data = manifest.model_dump(mode="json", exclude_none=True)
    write_atomically(manifest_path(study), _HEADING + listing_text(data))


def input_stamps(study: Path, recipe: Recipe) -> dict[str, str]:
    """The size, time and content of each input that is there."""
    return {
        file: f"{_size_and_time(path)}, {file_sha256(path)}"
        for file, path in _present_inputs(study, recipe).items()
    }


def changed_inputs(study: Path, manifest: Manifest) -> list[str]:
    """Content decides, since copying a study changes times. Size and time spare reading it."""
    changed = []
    for file, path in _present_inputs(study, manifest.recipe).items():
        size_and_time, _, sha256 = manifest.input_stamps.get(file, "").rpartition(", ")
        if size_and_time != _size_and_time(path) and sha256 != file_sha256(path):
            changed.append(file)
    return changed


def _present_inputs(study: Path, recipe: Recipe) -> dict[str, Path]:
    paths = {file: stimuli_folder(study) / file for file in recipe.inputs}
    return {file: path for file, path in paths.items() if path.is_file()}


def _size_and_time(path: Path) -> str:
    status = path.stat()
    return f"{status.st_size} bytes at {status.st_mtime_ns} ns"
