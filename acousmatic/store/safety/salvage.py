"""Rescuing from a damaged database the listeners whose records are still intact."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from acousmatic.store.database import in_memory
from acousmatic.store.safety.absorbing import ANSWER_TABLES, SITTING_TABLES, add_rows, read_rows
from acousmatic.store.schema import (
    column_names,
    expected_columns,
    is_intact,
    latest_version,
    upgrade,
    version_of,
)

_UNREADABLE = (
    sqlite3.DatabaseError,
    UnicodeDecodeError,
)  # SQLite's message may quote garbled bytes


@dataclass
class Salvage:
    intact: sqlite3.Connection
    """A sound database, in memory and in today's schema, of all that could be vouched for."""
    incomplete: set[str] = field(default_factory=set)
    """The uids of those who have all their answers there, but not their sittings or covariates."""
    unreadable: dict[tuple[str, int], str] = field(default_factory=dict)
    """The codes of the rest, by uid and stored checksum."""
    searched_all: bool = False


@contextmanager
def salvage(damaged: Path) -> Iterator[Salvage]:
    """A listener's answers are taken together and with a matching checksum, or not at all."""
    with in_memory() as intact:
        found = Salvage(intact)
        # Not through Database, whose settings cannot be made on a file that is cut short.
        with closing(sqlite3.connect(damaged)) as source, suppress(*_UNREADABLE):
            # With writable_schema, SQLite reads what there is of a file shorter than it claims.
            source.executescript("PRAGMA query_only = ON; PRAGMA writable_schema = ON")
            version = version_of(source)
            if 0 < version <= latest_version() and expected_columns(version) <= column_names(
                source
            ):
                upgrade(intact, version)
                _copy_what_is_intact(source, found)
        upgrade(intact)
        yield found


def _copy_what_is_intact(source: sqlite3.Connection, found: Salvage) -> None:
    # The sets of sounds are worked out again from the versions, so one stands in for all.
    found.intact.execute("INSERT INTO sound_sets VALUES (0, '')")
    for table in ("erased", "undone"):
        with suppress(*_UNREADABLE):
            add_rows(found.intact, table, read_rows(source, table))
    roll = {}
    for order in ("DESC", "ASC"):  # the newest listeners may lie beyond a damaged page
        with suppress(*_UNREADABLE):
            query = f"SELECT id, uid, code, answers_checksum FROM listeners ORDER BY id {order}"
            for listener, *rest in source.execute(query):
                roll[listener] = rest
            found.searched_all = True
    for listener, (uid, code, checksum) in sorted(roll.items()):
        try:
            if is_intact(source, listener, "answers"):
                _copy_listener(source, listener, found)
                continue
        except _UNREADABLE:
            pass
        found.unreadable[uid, checksum] = str(code)


def _copy_listener(source: sqlite3.Connection, listener: int, found: Salvage) -> None:
    (own,) = read_rows(source, "listeners", id=listener)
    tables = {table: read_rows(source, table, listener=listener) for table in ANSWER_TABLES}
    with suppress(*_UNREADABLE):
        if is_intact(source, listener, "sittings"):
            tables |= {
                table: read_rows(source, table, listener=listener) for table in SITTING_TABLES
            }
    with suppress(*_UNREADABLE):
        rows = read_rows(source, "covariates", listener=listener)
        if all(isinstance(value, str | float | int) for row in rows for value in row.values()):
            tables["covariates"] = rows
    add_rows(
        found.intact, "versions", read_rows(source, "versions", id=own["version"]), sound_set=0
    )
    add_rows(found.intact, "listeners", [own], sound_set=0)
    for table, rows in tables.items():
        add_rows(found.intact, table, rows)
    if not tables.keys() >= {*SITTING_TABLES, "covariates"}:
        found.incomplete.add(own["uid"])
