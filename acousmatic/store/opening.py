"""Opening a study's database: create, check, and bring up to date."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from acousmatic.files.atomic import draft_in
from acousmatic.store.checksums import is_intact
from acousmatic.store.database import DamagedDatabase, Database
from acousmatic.store.migrations import (
    column_names,
    expected_columns,
    is_outdated,
    migrate,
    schema_version,
)
from acousmatic.store.safety.backups import (
    back_up,
    backups_folder,
    copy_database,
    list_backups,
    study_database,
)
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study


def open_database(study: Study) -> Database:
    """Raises DamagedDatabase (offer a restore), NewerDatabase, or another StorageError."""
    database = study_database(study)
    if has_database(study):
        check_database(database)
        if is_outdated(database):
            back_up(database, "before-migration")
    else:
        try:
            database.path.parent.mkdir(exist_ok=True)
            database.path.touch()
        except OSError as error:
            raise StorageError(f"{database.path} cannot be created: {error.strerror}.") from error
    migrate(database)
    return database


def has_database(study: Study) -> bool:
    """False only for a study that never had one."""
    database = study_database(study)
    if database.path.exists() and schema_version(database) > 0:
        return True
    if list_backups(study):
        # Starting afresh would hide the loss, and later push the good backups out.
        raise DamagedDatabase(database.path, "it is missing or empty, although backups exist")
    return False


def check_database(database: Database) -> None:
    try:
        _check(database)
    except StorageError as error:
        # The check's own SQL is sound, so SQLite can only be objecting to the file's schema.
        if getattr(error.__cause__, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR:
            raise DamagedDatabase(database.path, str(error.__cause__)) from error
        raise


def _check(database: Database) -> None:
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


@contextmanager
def working_copy(original: Database, study: Study) -> Iterator[Database]:
    """A copy in today's schema, so that reading an older file never changes it.

    It lies among the study's backups, where an erasure will find it if a crash leaves it behind.
    """
    copy = Database(draft_in(backups_folder(study_database(study))))
    copy_database(original, copy.path)
    try:
        migrate(copy)
        yield copy
    finally:
        copy.path.unlink(missing_ok=True)
