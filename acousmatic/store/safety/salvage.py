"""Rescuing from a damaged database the listeners whose records are still intact."""

import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from acousmatic.errors import UserError
from acousmatic.store.database import Database, in_memory
from acousmatic.store.identity import codes_in_use, erased_uids
from acousmatic.store.inclusion import ask_again_about_imports
from acousmatic.store.safety.listener_record import (
    ALL_TABLES,
    ANSWER_TABLES,
    SITTING_TABLES,
    ListenerRecord,
    add_listener,
    add_rows,
    read_record,
    read_rows,
    update_listener,
)
from acousmatic.store.schema import (
    column_names,
    expected_columns,
    is_intact,
    latest_version,
    upgrade,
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


def salvage(damaged: Path, backup: Database, restored: Database) -> Salvage:
    """A listener's answers are taken together and with a matching checksum, or not at all."""
    found, taken = Salvage(), []
    with backup.reading() as connection:
        backed_up = set(connection.execute("SELECT uid, answers_checksum FROM listeners"))
    # Not through Database, whose settings cannot be made on a file that is cut short.
    with (
        closing(sqlite3.connect(damaged)) as source,
        in_memory() as intact,
        restored.writing() as target,
    ):
        erased = erased_uids(target)
        # What is intact goes into a sound database of the same version, which is then migrated.
        for number, uid, code, checksum in _roll(source, intact, found):
            if uid in erased:
                continue
            if tables := _copy_if_intact(source, intact, number):
                taken.append((number, tables))
            elif (uid, checksum) not in backed_up:
                found.lost.append(str(code))
        upgrade(intact)
        versions = {version.number: version for version in versions_in(intact)}
        for number, tables in taken:
            record = read_record(intact, number, tables)
            _take(target, record, versions.get(record.listener["version"]), found)
    return found


def _roll(
    source: sqlite3.Connection, intact: sqlite3.Connection, found: Salvage
) -> list[tuple[int, str, str, int]]:
    """Read from both ends, since the newest listeners may lie beyond a damaged page."""
    rows = {}
    with suppress(*_UNREADABLE):
        # writable_schema makes SQLite read what there is of a file that is shorter than it claims.
        source.executescript("PRAGMA query_only = ON; PRAGMA writable_schema = ON")
        (version,) = source.execute("PRAGMA user_version").fetchone()
        if not 0 < version <= latest_version() or column_names(source) != expected_columns(version):
            return []
        upgrade(intact, version)
        query = "SELECT id, uid, code, answers_checksum FROM listeners ORDER BY id"
        for order in ("DESC", "ASC"):
            with suppress(*_UNREADABLE):
                for row in source.execute(f"{query} {order}"):
                    rows[row[0]] = row
                found.searched_all = True
    return [rows[number] for number in sorted(rows)]


def _copy_if_intact(
    source: sqlite3.Connection, intact: sqlite3.Connection, listener: int
) -> list[str]:
    """Returns the tables that could be copied."""
    try:
        if not is_intact(source, listener, "answers"):
            return []
        record = read_record(source, listener, _intact_tables(source, listener))
        versions = read_rows(source, "versions", "id", record.listener["version"])
    except _UNREADABLE:
        return []
    # The sets of sounds are worked out again from the versions, so one stands in for all.
    intact.execute("INSERT OR IGNORE INTO sound_sets VALUES (0, '')")
    add_rows(intact, "versions", versions, sound_set=0)
    add_rows(intact, "listeners", [record.listener], sound_set=0)
    for table, rows in record.tables.items():
        add_rows(intact, table, rows)
    return list(record.tables)


def _intact_tables(source: sqlite3.Connection, listener: int) -> list[str]:
    tables = list(ANSWER_TABLES)
    with suppress(*_UNREADABLE):
        if is_intact(source, listener, "sittings"):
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
