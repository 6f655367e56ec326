"""The schema's versions: the step that reaches each, and what its checksums cover.

There are checksums because SQLite cannot tell one valid value from another.
"""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import resources
from typing import Literal, NamedTuple

from acousmatic.errors import UserError
from acousmatic.store.database import DamagedDatabase, Database, in_memory
from acousmatic.study.events import StorageError

APPLICATION_ID = int.from_bytes(b"Acou")

# Two checksums, so that damage to the sittings does not cast doubt on the answers.
Checksum = Literal["answers", "sittings"]
_CHECKSUMS: tuple[Checksum, ...] = ("answers", "sittings")


class SchemaVersion(NamedTuple):
    """The queries take a listener's row. Like the step, they never change once released."""

    step: Callable[[sqlite3.Connection], None]  # from the version before; it must not commit
    answers: tuple[str, ...]
    sittings: tuple[str, ...]


def sql_step(script: str) -> Callable[[sqlite3.Connection], None]:
    def step(connection: sqlite3.Connection) -> None:
        statement = ""
        for part in script.split(";"):  # executescript would commit first, and give up the lock
            statement += f"{part};"
            if sqlite3.complete_statement(statement):
                connection.execute(statement)
                statement = ""

    return step


def _script(version: int) -> str:
    return (resources.files(__package__) / f"schema_{version}.sql").read_text(encoding="utf-8")


def code_digest(code: str) -> str:
    """Case-folded, because a spreadsheet takes l001 and L001 for the same listener."""
    return hashlib.sha256(code.casefold().encode(errors="replace")).hexdigest()[:32]


def _step_to_2(connection: sqlite3.Connection) -> None:
    sql_step(_script(2))(connection)
    (last,) = connection.execute("SELECT max(CAST(value AS INTEGER)) FROM counters").fetchone()
    owners = {f"L{number:03}": "" for number in range(1, min(last or 0, 99_999) + 1)}
    owners |= dict(connection.execute("SELECT code, uid FROM listeners"))
    rows = ((code_digest(str(code)), uid) for code, uid in owners.items())
    connection.executemany("INSERT OR REPLACE INTO codes VALUES (?, ?)", rows)
    connection.execute("DROP TABLE counters")
    # A pooling names its sets by fingerprint now, so that it means the same in any copy.
    sets = dict(connection.execute("SELECT id, fingerprint FROM sound_sets"))
    poolings = connection.execute("SELECT id, offered, chosen FROM poolings").fetchall()
    for row, *lists in poolings:
        offered, chosen = ([sets.get(number, "") for number in json.loads(each)] for each in lists)
        connection.execute(
            "UPDATE poolings SET offered = ?, chosen = ? WHERE id = ?",
            (json.dumps([*offered, "imported 0", "imported 1"]), json.dumps(chosen), row),
        )


# Fractions are taken to six places, which a dump to text preserves on any machine.
_VERSION_1 = SchemaVersion(
    sql_step(_script(1)),
    answers=(
        "SELECT uid, code, seed, page, started_at, consented_at, finished_at, materials"
        " FROM listeners LEFT JOIN versions ON version = versions.id WHERE listeners.id = ?",
        "SELECT number, first, second, order_known, first_sha256, second_sha256, choice,"
        " CAST(response_seconds * 1e6 + 0.5 AS INTEGER), replays, faults, answered_at, sitting"
        " FROM trials WHERE listener = ? ORDER BY number",
        "SELECT questionnaire, responses, complete, CAST(score * 1e6 + 0.5 AS INTEGER), saved_at"
        " FROM forms WHERE listener = ? ORDER BY questionnaire",
    ),
    sittings=(
        "SELECT number, started_at, app_version, audio, last_step"
        " FROM sittings WHERE listener = ? ORDER BY number",
        "SELECT sitting, step, page, trial, kind, message, happened_at"
        " FROM faults WHERE listener = ? ORDER BY sitting, step",
    ),
)
_VERSION_2 = SchemaVersion(
    _step_to_2,
    answers=(
        *_VERSION_1.answers,
        "SELECT attribute, material, grade, block, kind, expected, reference_sha256, listening"
        " FROM trials WHERE listener = ? ORDER BY number",
        "SELECT imported_at, imported_from, renamed_at FROM listeners WHERE id = ?",
    ),
    sittings=_VERSION_1.sittings,
)
VERSIONS = [_VERSION_1, _VERSION_2]


class NewerDatabase(UserError):
    pass


def schema_version(database: Database) -> int:
    """0 for a file with nothing in it. Refuses, without writing, what this app cannot read."""
    with database.reading() as connection:
        version = version_of(connection)
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        has_tables = connection.execute("SELECT 1 FROM sqlite_master").fetchone()
    if (has_tables and application != APPLICATION_ID) or version < 0:
        raise DamagedDatabase(database.path, "it is not one that Acousmatic wrote")
    if version > len(VERSIONS):
        raise NewerDatabase(
            f"The database {database.path} was written by a newer Acousmatic (schema version "
            f"{version}; this one reads up to {len(VERSIONS)}). It has not been changed. "
            "Update Acousmatic to open it."
        )
    return version


def latest_version() -> int:
    return len(VERSIONS)


def upgrade(
    connection: sqlite3.Connection, to: int | None = None, *, checksums: bool = True
) -> None:
    """To today's version by default, in one transaction. Check the file first."""
    # A step that rebuilds a table drops it, which must not cascade to the answers.
    connection.execute("PRAGMA foreign_keys = OFF")
    connection.execute("BEGIN IMMEDIATE")
    # Read under the lock: another copy of the app may just have done this.
    start = version_of(connection)
    for reached, version in enumerate(VERSIONS[start:to], start + 1):
        version.step(connection)
        connection.execute(f"PRAGMA user_version = {reached}")
        listeners = connection.execute("SELECT id FROM listeners").fetchall() if checksums else []
        for (listener,) in listeners:
            update_checksums(connection, listener)
    if connection.execute("PRAGMA foreign_key_check").fetchone():
        raise StorageError(
            "The database cannot be brought up to date without breaking links between its "
            "records. It has not been changed."
        )
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.execute("COMMIT")


@contextmanager
def upgraded_copy(database: Database, *, checksums: bool = True) -> Iterator[sqlite3.Connection]:
    """In memory and in today's schema, so that reading an older file never changes it.

    Renewing the checksums takes most of the time, and a mere look needs none.
    """
    with in_memory() as copy:
        with database.reading() as source:
            source.execute("SELECT 1 FROM sqlite_master").fetchone()  # backup() waits for ever
            source.backup(copy)
        with database.explaining_errors():
            upgrade(copy, checksums=checksums)
        yield copy


def column_names(connection: sqlite3.Connection) -> set[tuple[str, str]]:
    """Each table's name with each of its columns'."""
    return set(
        connection.execute(
            "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c"
            " WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%'"
        )
    )


def expected_columns(version: int) -> set[tuple[str, str]]:
    return _columns_made_by(*VERSIONS[:version])


@cache
def _columns_made_by(*versions: SchemaVersion) -> set[tuple[str, str]]:
    with in_memory() as connection:
        upgrade(connection, len(versions))
        return column_names(connection)


def update_checksums(connection: sqlite3.Connection, listener: int) -> None:
    """Call in the transaction that changes the listener's record, after the change."""
    connection.execute(
        "UPDATE listeners SET answers_checksum = ?, sittings_checksum = ? WHERE id = ?",
        (*(_checksum(connection, listener, which) for which in _CHECKSUMS), listener),
    )


def is_intact(connection: sqlite3.Connection, listener: int, *only: Checksum) -> bool:
    """Judged by the checksums of the file's own version."""
    query = "SELECT {}_checksum FROM listeners WHERE id = ?"
    return all(
        connection.execute(query.format(which), (listener,)).fetchall()
        == [(_checksum(connection, listener, which),)]
        for which in only or _CHECKSUMS
    )


def _checksum(connection: sqlite3.Connection, listener: int, which: Checksum) -> int:
    queries = getattr(VERSIONS[version_of(connection) - 1], which)
    rows = [connection.execute(query, (listener,)).fetchall() for query in queries]
    # Damage can turn text into bytes, which JSON has no form for.
    return zlib.crc32(json.dumps(rows, default=repr).encode())


def version_of(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])
