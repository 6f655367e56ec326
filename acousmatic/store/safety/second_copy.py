"""A folder on another disk, to which each backup is also written."""

import secrets
from pathlib import Path
from typing import Literal

from acousmatic.errors import UserError
from acousmatic.files.names import portable_name
from acousmatic.files.toml import TomlModel, load_toml, save_toml
from acousmatic.study.folder import Study


class BackupSettings(TomlModel):
    format: Literal[1] = 1
    second_copy: str = ""
    earlier: tuple[str, ...] = ()  # folders no longer written to, which an erasure must still reach


def second_copy(study: Study) -> Path | None:
    """It may be absent. It is never made again unasked, or it could land on this very disk."""
    chosen = _settings(study).second_copy
    return Path(chosen) if chosen else None


def all_second_copies(study: Study) -> list[Path]:
    settings = _settings(study)
    return [Path(folder) for folder in (settings.second_copy, *settings.earlier) if folder]


def choose_second_copy(study: Study, place: Path | None) -> Path | None:
    """Returns the study's own folder within `place`. None stops the copying."""
    known, folder = all_second_copies(study), None
    if place is not None:
        place = place.resolve()
        if not place.is_dir():
            raise UserError(f"There is no folder {place}. Check that its drive is connected.")
        if place.is_relative_to(study.folder):
            raise UserError(f"{place} is inside the study. Choose a folder on another disk.")
        # Two studies may have one name.
        fresh = place / f"{portable_name(study.name)} backups {secrets.token_hex(3)}"
        folder = next((each for each in known if place in (each, each.parent)), fresh)
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise UserError(f"{place} cannot be written to: {error.strerror}.") from error
    earlier = tuple(str(each) for each in known if each != folder)
    save_toml(_path(study), BackupSettings(second_copy=str(folder or ""), earlier=earlier))
    return folder


def _path(study: Study) -> Path:
    return study.folder / "backup.toml"


def _settings(study: Study) -> BackupSettings:
    return load_toml(_path(study), BackupSettings) if _path(study).exists() else BackupSettings()
