"""Every distinct protocol and set of sounds that a listener has met, kept whole."""

import sqlite3
from dataclasses import dataclass

from pydantic import ValidationError

from acousmatic.errors import UserError
from acousmatic.store.database import Database, insert
from acousmatic.study.changes import describe_changes
from acousmatic.study.snapshot import Snapshot, sounds_fingerprint

IMPORTED = "imported"


@dataclass(frozen=True)
class Version:
    number: int
    sound_set: int
    created_at: str
    snapshot: Snapshot


def read_versions(database: Database) -> list[Version]:
    with database.reading() as connection:
        return versions_in(connection)


def versions_in(connection: sqlite3.Connection, only: int | None = None) -> list[Version]:
    rows = connection.execute(
        "SELECT id, sound_set, created_at, materials FROM versions"
        " WHERE id = coalesce(?, id) ORDER BY id",
        (only,),
    )
    try:
        return [
            Version(number, sound_set, created_at, Snapshot.model_validate_json(snapshot))
            for number, sound_set, created_at, snapshot in rows.fetchall()
        ]
    except ValidationError as error:
        raise UserError(
            "The database holds a protocol that this Acousmatic cannot read. It was written by "
            "a newer version, or has been edited. Update Acousmatic, or restore a backup."
        ) from error


def known_hashes(database: Database) -> set[str]:
    """The SHA-256 of every sound file that any listener was given."""
    return {s.sha256 for version in read_versions(database) for s in version.snapshot.sounds}


def sound_set_number(connection: sqlite3.Connection, sounds: str) -> int:
    connection.execute("INSERT OR IGNORE INTO sound_sets (fingerprint) VALUES (?)", (sounds,))
    found = connection.execute("SELECT id FROM sound_sets WHERE fingerprint = ?", (sounds,))
    return int(found.fetchone()[0])


def record_version(connection: sqlite3.Connection, snapshot: Snapshot, time: str) -> Version:
    """The version with this snapshot, added if it is new."""
    for version in versions_in(connection):
        if version.snapshot == snapshot:
            return version
    sound_set = sound_set_number(connection, sounds_fingerprint(snapshot.test))
    number = insert(
        connection,
        "versions",
        sound_set=sound_set,
        materials=snapshot.model_dump_json(),
        created_at=time,
    )
    return Version(number, sound_set, time, snapshot)


def changes_since_last_listener(database: Database, snapshot: Snapshot) -> list[str]:
    """What the next listener would meet that the last one did not; empty if nothing."""
    with database.reading() as connection:
        last = connection.execute(
            "SELECT version FROM listeners WHERE version IS NOT NULL"
            " ORDER BY started_at DESC, id DESC"
        ).fetchone()
        versions = {version.number: version for version in versions_in(connection)}
    return describe_changes(versions[last[0]].snapshot, snapshot) if last else []
