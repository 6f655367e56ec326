"""Copies of the database in sessions/backups/, made through SQLite's backup API."""

import re
import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.files.atomic import replacing
from acousmatic.store.database import Database
from acousmatic.store.safety.copies import backups_folder, erase_from, inventory_of, lacking
from acousmatic.store.safety.second_copy import second_copy
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study

KEPT_PER_OCCASION = 50
STARTED = "session-start"  # the occasion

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


def list_backups(study: Study) -> list[Backup]:
    """Newest first. Works even when the database itself cannot be opened."""
    return backups_in(backups_folder(study_database(study)))


def back_up(database: Database, occasion: str) -> Path:
    """The name holds no listener code, since a name cannot be erased from a file listing."""
    folder = backups_folder(database)
    path = next_path(folder, occasion, ".sqlite")
    try:
        folder.mkdir(exist_ok=True)
        with database.reading() as source:
            # This takes the read lock too: backup() would wait for ever on a locked source.
            source.execute("SELECT 1 FROM sqlite_master").fetchone()
            write_copy(source, path)
        _prune(folder, path, occasion)
    except (OSError, StorageError) as error:
        raise StorageError(
            f"No backup could be made in {folder}; the database itself is unharmed. {error}"
        ) from error
    if occasion != STARTED:  # a listener is waiting, and the other disk may be slow
        # If this fails, `second_copy_warning` finds the backup missing there and says so.
        with suppress(OSError, UserError):
            _write_second_copy(Study(database.path.parents[1]), path, occasion)
    return path


def back_up_or_warn(database: Database, occasion: str) -> list[str]:
    """For after a change that is stored, which a failed backup must not make look undone."""
    try:
        back_up(database, occasion)
    except StorageError as error:
        return [str(error)]
    return []


def next_path(folder: Path, occasion: str, suffix: str) -> Path:
    """Sorts after every backup there, even if the clock has been put back."""
    earliest = [backup.made_at + timedelta(microseconds=1) for backup in backups_in(folder)[:1]]
    return folder / f"{max([datetime.now(UTC), *earliest]).strftime(_STAMP)}-{occasion}{suffix}"


def write_copy(source: sqlite3.Connection, path: Path) -> None:
    """The copy appears under its name whole or not at all."""
    with replacing(path) as draft, Database(draft).connected(create=True) as target:
        source.backup(target)


def _write_second_copy(study: Study, backup: Path, occasion: str) -> None:
    if folder := second_copy(study):
        with Database(backup).reading() as source:
            write_copy(source, folder / backup.name)
        erased = inventory_of(backup).erased
        for older in backups_in(folder) if erased else ():  # it may have been away at an erasure
            if not erased.isdisjoint(inventory_of(older.path).listeners):
                erase_from(Database(older.path), erased)
        _prune(folder, backup, occasion)


def _prune(folder: Path, newest: Path, occasion: str) -> None:
    """A backup that holds more than the newest is never given up."""
    alike = [backup for backup in backups_in(folder) if backup.occasion == occasion]
    for backup in alike[KEPT_PER_OCCASION:]:
        if not lacking(inventory_of(newest), inventory_of(backup.path)):
            backup.path.unlink()


def backups_in(folder: Path) -> list[Backup]:
    return [
        Backup(path, datetime.strptime(match[1], _STAMP).replace(tzinfo=UTC), match[2])
        for path in sorted(folder.glob("*.sqlite"), reverse=True)
        if (match := _NAME.fullmatch(path.name))
    ]
