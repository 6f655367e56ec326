"""Rescuing from a damaged database the listeners whose records are still intact."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.store.checksums import part_is_intact
from acousmatic.store.codes import codes_in_use
from acousmatic.store.database import Database
from acousmatic.store.identity import erased_uids
from acousmatic.store.inclusion import ask_again_about_imports
from acousmatic.store.migrations import column_names, expected_columns
from acousmatic.store.safety.listener_record import (
    ALL_TABLES,
    ANSWER_TABLES,
    SITTING_TABLES,
    ListenerRecord,
    add_listener,
    read_record,
    update_listener,
)
from acousmatic.store.versions import Version, versions_in

# SQLite's own message may quote garbled bytes, and a garbled protocol is a UserError.
_UNREADABLE = (sqlite3.DatabaseError, UnicodeDecodeError, UserError)


@dataclass
class Salvage:
    """Listeners of whom the damaged file knew more than the backup."""

    rescued: list[str] = field(default_factory=list)
    incomplete: list[str] = field(default_factory=list)
    """Rescued with all their answers, but without their sittings or covariates."""
    lost: list[str] = field(default_factory=list)
    searched_all: bool = False


def salvage(damaged: Path, restored: Database) -> Salvage:
    """A listener's answers are taken together and with a matching checksum, or not at all."""
    found = Salvage()
    # Not through Database, whose settings cannot be made on a file that is cut short.
    with closing(sqlite3.connect(damaged)) as source, restored.writing() as target:
        erased = erased_uids(target)
        sealed = dict(target.execute("SELECT uid, answers_checksum FROM listeners"))
        for number, uid, code, checksum in _roll(source, found):
            if uid in erased:
                continue
            if record := _intact_record(source, number):
                _take(target, *record, found)
            elif sealed.get(uid) != checksum:
                found.lost.append(str(code))
    return found


def _roll(source: sqlite3.Connection, found: Salvage) -> list[tuple[int, str, str, int]]:
    """Read from both ends, since the newest listeners may lie beyond a damaged page."""
    rows = {}
    for order in ("DESC", "ASC"):
        with suppress(*_UNREADABLE):
            for row in _listeners(source, order):
                rows[row[0]] = row
            found.searched_all = True
    return [rows[number] for number in sorted(rows)]


def _listeners(source: sqlite3.Connection, order: str) -> Iterator[tuple[int, str, str, int]]:
    # writable_schema makes SQLite read what there is of a file that is shorter than it claims.
    source.executescript("PRAGMA query_only = ON; PRAGMA writable_schema = ON")
    if column_names(source) != expected_columns():
        raise sqlite3.DatabaseError("its tables are not the ones that we can copy from")
    yield from source.execute(
        f"SELECT id, uid, code, answers_checksum FROM listeners ORDER BY id {order}"
    )


def _intact_record(
    source: sqlite3.Connection, listener: int
) -> tuple[ListenerRecord, Version | None] | None:
    with suppress(*_UNREADABLE):
        if part_is_intact(source, listener, "answers"):
            record = read_record(source, listener, _intact_tables(source, listener))
            number = record.listener["version"]
            if number is None:
                return record, None
            for version in versions_in(source, number):
                return record, version
    return None


def _intact_tables(source: sqlite3.Connection, listener: int) -> list[str]:
    tables = list(ANSWER_TABLES)
    with suppress(*_UNREADABLE):
        if part_is_intact(source, listener, "sittings"):
            tables += SITTING_TABLES
    with suppress(*_UNREADABLE):
        rows = source.execute("SELECT name, value FROM covariates WHERE listener = ?", (listener,))
        if all(isinstance(name, str) and isinstance(v, str | float | int) for name, v in rows):
            tables.append("covariates")
    return tables


def _take(
    target: sqlite3.Connection, record: ListenerRecord, version: Version | None, found: Salvage
) -> None:
    uid, code = record.listener["uid"], record.listener["code"]
    if known := target.execute("SELECT id FROM listeners WHERE uid = ?", (uid,)).fetchone():
        result = update_listener(target, known[0], record)
    elif code.casefold() in codes_in_use(target):
        # An import that was corrected since the backup: taking both would count it twice.
        result = "conflicting"
    else:
        add_listener(target, record, version)
        result = "updated"
        if version is None:
            ask_again_about_imports(target)
    if result == "conflicting":
        found.lost.append(code)
    elif result == "updated":
        found.rescued.append(code)
        if len(record.tables) < len(ALL_TABLES):
            found.incomplete.append(code)
