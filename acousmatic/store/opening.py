"""Opening a study's database: create, check, and bring up to date."""

import sqlite3
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NoReturn

from acousmatic.store.database import DamagedDatabase, Database
from acousmatic.store.safety.backups import back_up, back_up_or_warn, list_backups, study_database
from acousmatic.store.safety.copies import inventory_of
from acousmatic.store.schema import (
    column_names,
    expected_columns,
    is_intact,
    latest_version,
    schema_version,
    upgrade,
    upgraded_copy,
)
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study


@dataclass(frozen=True)
class UnmigratedDatabase(Database):
    """An older file that cannot be written to. It reads as if it had today's schema."""

    obstacle: str

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return upgraded_copy(Database(self.path))

    def connected(self, *, create: bool = False) -> NoReturn:
        raise StorageError(self.obstacle)


def open_database(study: Study) -> Database:
    """Raises DamagedDatabase (offer a restore), NewerDatabase, or another StorageError."""
    database = study_database(study)
    if not has_database(study):
        try:
            database.path.parent.mkdir(exist_ok=True)
            database.path.touch()
        except OSError as error:
            raise StorageError(f"{database.path} cannot be created: {error.strerror}.") from error
        migrate(database)
    elif check_database(database) < latest_version():
        try:
            back_up(database, "before-migration")
            migrate(database)
            _keep_undone_twice_out(study, database)
        except StorageError as error:
            return UnmigratedDatabase(database.path, str(error))
    return database


def migrate(database: Database) -> None:
    with database.connected() as connection:
        upgrade(connection)


def _keep_undone_twice_out(study: Study, database: Database) -> None:
    """Version 1 noted only the first undoing of an import.

    A backup that holds the second import would otherwise seem to know more than the database.
    """
    with database.reading() as connection:
        rows = connection.execute("SELECT uid FROM undone EXCEPT SELECT uid FROM listeners")
        gone = {uid for (uid,) in rows}
    again = {
        (uid, entry.imported_at)
        for backup in (list_backups(study) if gone else ())
        for uid, entry in inventory_of(backup.path).listeners.items()
        if uid in gone and entry.imported_at == "1"
    }
    if again:
        with database.writing() as connection:
            connection.executemany("INSERT OR IGNORE INTO undone VALUES (?, ?)", again)
        back_up_or_warn(database, "after-undo")


def has_database(study: Study) -> bool:
    """False only for a study that never had one."""
    database = study_database(study)
    if database.path.exists() and schema_version(database) > 0:
        return True
    if list_backups(study):
        # Starting afresh would hide the loss, and later push the good backups out.
        raise DamagedDatabase(database.path, "it is missing or empty, although backups exist")
    return False


def check_database(database: Database) -> int:
    """Returns its schema version."""
    try:
        return _check(database)
    except StorageError as error:
        # The check's own SQL is sound, so SQLite can only be objecting to the file's schema.
        if getattr(error.__cause__, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR:
            raise DamagedDatabase(database.path, str(error.__cause__)) from error
        raise


def _check(database: Database) -> int:
    if (version := schema_version(database)) == 0:
        raise DamagedDatabase(database.path, "it is empty")
    with database.reading() as connection:
        (finding,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
        if finding != "ok":
            raise DamagedDatabase(database.path, finding.splitlines()[-1])
        if orphan := connection.execute("PRAGMA foreign_key_check").fetchone():
            raise DamagedDatabase(database.path, f"{orphan[0]} refers to missing {orphan[2]}")
        if missing := expected_columns(version) - column_names(connection):
            raise DamagedDatabase(database.path, f"it has no column {'.'.join(min(missing))}")
        for listener, code in connection.execute("SELECT id, code FROM listeners").fetchall():
            if not is_intact(connection, listener):
                raise DamagedDatabase(database.path, f"the record of {code} has been altered")
    return version
