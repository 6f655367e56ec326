"""Transactions on one SQLite file, with SQLite's failures put into a researcher's words."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from acousmatic.study.events import StorageError

LOCK_WAIT_SECONDS = 2.0

_RESTORE = (
    "Restore its latest backup, in the app or with 'acousmatic restore'. "
    "Newer answers that are intact will be rescued, and the present file will be kept."
)
_CAUSES = {
    sqlite3.SQLITE_FULL: "cannot be written: the disk is full. Free some space, then try again.",
    sqlite3.SQLITE_BUSY: "is locked by another program, such as a database viewer or a backup "
    "tool. Close that program, then try again.",
    sqlite3.SQLITE_READONLY: "is read-only. Allow writing to it and its folder, then try again.",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that its drive is connected, has free "
    "space and may be written to, then try again.",
    sqlite3.SQLITE_IOERR: "cannot be read or written: the disk is full, disconnected or failing. "
    "Check the disk, then try again.",
}


class DamagedDatabase(StorageError):
    def __init__(self, path: Path, finding: str) -> None:
        super().__init__(f"The database {path} is damaged ({finding}). {_RESTORE}")


@dataclass(frozen=True)
class Database:
    """Connects for each transaction, so it can be shared between threads and sent to processes.

    Get one from `opening.open_database`, which checks the file first.
    """

    path: Path

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        """One consistent view, however many queries it takes."""
        return self._transaction("BEGIN")

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        """All or nothing, and on disk when the block ends."""
        return self._transaction("BEGIN IMMEDIATE")

    @contextmanager
    def connected(self, *, create: bool = False) -> Iterator[sqlite3.Connection]:
        # An empty authority keeps a Windows network path (//server/share) acceptable to SQLite.
        address = self.path.absolute().as_uri().removeprefix("file://")
        address = address if address.startswith("/") else f"//{address}"
        uri = f"file://{address}?mode={'rwc' if create else 'rw'}"
        connect = partial(sqlite3.connect, timeout=LOCK_WAIT_SECONDS, isolation_level=None)
        with self.explaining_errors(), closing(connect(uri, uri=True)) as connection:
            # The default rollback journal leaves everything in one file that is safe to copy.
            # With it, only EXTRA makes a commit outlast a power cut (fullfsync, on macOS).
            connection.executescript(
                "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON;"
                "PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON;"
            )
            yield connection

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.ProgrammingError, sqlite3.IntegrityError):
            raise
        except sqlite3.DatabaseError as error:
            raise self._explained(error) from error
        except UnicodeDecodeError as error:  # from SQLite's own message, quoting a garbled schema
            raise DamagedDatabase(self.path, "its schema cannot be read") from error

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self.connected() as connection:
            connection.execute(begin)
            yield connection
            # Not reached after an exception; closing the connection then rolls back.
            connection.execute("COMMIT")

    def _explained(self, error: sqlite3.DatabaseError) -> StorageError:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return DamagedDatabase(self.path, str(error))
        cause = _CAUSES.get(code, f"cannot be used ({error}). If that goes on, restore a backup.")
        return StorageError(f"The database {self.path} {cause}")


def insert(connection: sqlite3.Connection, table: str, **row: object) -> int:
    """Add one row and return its id. The table and column names are always our own."""
    marks = ", ".join("?" * len(row))
    statement = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})"
    return connection.execute(statement, tuple(row.values())).lastrowid or 0


def in_memory() -> closing[sqlite3.Connection]:
    """A scratch database, which leaves no answers on any disk."""
    connection = sqlite3.connect(":memory:", isolation_level=None)
    connection.execute("PRAGMA temp_store = MEMORY")
    return closing(connection)
