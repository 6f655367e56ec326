"""The schema's versions, and the way from each to the next."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import cache
from importlib import resources

from acousmatic.errors import UserError
from acousmatic.store.database import DamagedDatabase, Database
from acousmatic.study.events import StorageError

APPLICATION_ID = int.from_bytes(b"Acou")

# Step n takes a database from version n to n + 1. Append steps; never change one that has shipped.
STEPS = [(resources.files(__package__) / "schema.sql").read_text(encoding="utf-8")]


class NewerDatabase(UserError):
    pass


def schema_version(database: Database) -> int:
    """0 for a file with nothing in it. Refuses, without writing, what this app cannot read."""
    with database.reading() as connection:
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        has_tables = connection.execute("SELECT 1 FROM sqlite_master").fetchone()
    if has_tables and application != APPLICATION_ID:
        raise DamagedDatabase(database.path, "it is not one that Acousmatic wrote")
    if version > len(STEPS):
        raise NewerDatabase(
            f"The database {database.path} was written by a newer Acousmatic (schema version "
            f"{version}; this one reads up to {len(STEPS)}). It has not been changed. "
            "Update Acousmatic to open it."
        )
    return int(version)


def column_names(connection: sqlite3.Connection) -> set[tuple[str, str]]:
    """Each table's name with each of its columns'."""
    return set(
        connection.execute(
            "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c"
            " WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%'"
        )
    )


def expected_columns(version: int | None = None) -> set[tuple[str, str]]:
    """The `column_names` of a database at this version, or else at today's."""
    return _columns_made_by("\n".join(STEPS[:version]))


@cache
def _columns_made_by(script: str) -> set[tuple[str, str]]:
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript(script)
        return column_names(connection)


def is_outdated(database: Database) -> bool:
    return schema_version(database) < len(STEPS)


def migrate(database: Database) -> None:
    """Bring the schema up to date in one transaction. The caller makes the backup."""
    if not is_outdated(database):
        return
    with database.connected() as connection:
        # A step that rebuilds a table drops it, which must not cascade to the answers.
        connection.execute("PRAGMA foreign_keys = OFF")
        connection.execute("BEGIN IMMEDIATE")
        # Read again under the lock: another copy of the app may just have done this.
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        for reached, step in enumerate(STEPS[version:], version + 1):
            for statement in _statements(step):
                connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {reached}")
        if connection.execute("PRAGMA foreign_key_check").fetchone():
            raise StorageError(
                f"The database {database.path} cannot be brought up to date without breaking "
                "links between its records. It has not been changed."
            )
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute("COMMIT")


def _statements(script: str) -> Iterator[str]:
    """Python's executescript would commit first, and so give up the lock."""
    statement = ""
    for part in script.split(";"):
        statement += f"{part};"
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""
