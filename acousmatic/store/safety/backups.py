"""Copies of the database in sessions/backups/, made through SQLite's backup API."""

import re
import sqlite3
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from acousmatic.files.atomic import replacing
from acousmatic.store.database import Database
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study

KEPT_PER_OCCASION = 50

_STAMP = "%Y%m%dT%H%M%S.%fZ"
_NAME = re.compile(r"(\d{8}T\d{6}\.\d{6}Z)-([a-z-]+)\.sqlite")


@dataclass(frozen=True)
class Backup:
    path: Path
    made_at: datetime
    occasion: str


def study_database(study: Study) -> Database:
    """Unchecked, and perhaps not there yet."""
    return Database(study.sessions_folder / "study.sqlite")


def backups_folder(database: Database) -> Path:
    return database.path.parent / "backups"


def list_backups(study: Study) -> list[Backup]:
    """Newest first. Works even when the database itself cannot be opened."""
    return _backups_in(backups_folder(study_database(study)))


def back_up(database: Database, occasion: str) -> Path:
    """The name holds no listener code, since a name cannot be erased from a file listing."""
    folder = backups_folder(database)
    path = next_path(folder, occasion, ".sqlite")
    try:
        copy_database(database, path)
        alike = [backup for backup in _backups_in(folder) if backup.occasion == occasion]
        for backup in alike[KEPT_PER_OCCASION:]:
            backup.path.unlink()
    except (OSError, StorageError) as error:
        raise StorageError(
            f"No backup could be made in {folder}; the database itself is unharmed. {error}"
        ) from error
    return path


def next_path(folder: Path, occasion: str, suffix: str) -> Path:
    """Sorts after every backup there, even if the clock has been put back."""
    earliest = [backup.made_at + timedelta(microseconds=1) for backup in _backups_in(folder)[:1]]
    return folder / f"{max([datetime.now(UTC), *earliest]).strftime(_STAMP)}-{occasion}{suffix}"


def copy_database(database: Database, path: Path) -> None:
    """The copy appears under its name whole or not at all."""
    try:
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as draft, database.reading() as source:
            # Take the read lock first: backup() would wait for ever on a locked source.
            source.execute("SELECT 1 FROM sqlite_master").fetchone()
            _write_copy(source, Database(draft))
    except OSError as error:
        raise StorageError(f"{path.parent} cannot be written to: {error.strerror}.") from error


def _write_copy(source: sqlite3.Connection, copy: Database) -> None:
    with copy.connected(create=True) as target:
        source.backup(target)


def _backups_in(folder: Path) -> list[Backup]:
    return [
        Backup(path, datetime.strptime(match[1], _STAMP).replace(tzinfo=UTC), match[2])
        for path in sorted(folder.glob("*.sqlite"), reverse=True)
        if (match := _NAME.fullmatch(path.name))
    ]
