"""Checksums of each listener's record, since SQLite cannot tell one valid value from another."""

import json
import sqlite3
import zlib

# These queries are part of the stored format. Fractions are taken to six places, which a dump to
# text preserves on any machine.
_ANSWERS = (
    "SELECT uid, code, seed, page, started_at, consented_at, finished_at, materials"
    " FROM listeners LEFT JOIN versions ON version = versions.id WHERE listeners.id = ?",
    "SELECT number, first, second, order_known, first_sha256, second_sha256, choice,"
    " CAST(response_seconds * 1e6 + 0.5 AS INTEGER), replays, faults, answered_at, sitting"
    " FROM trials WHERE listener = ? ORDER BY number",
    "SELECT questionnaire, responses, complete, CAST(score * 1e6 + 0.5 AS INTEGER), saved_at"
    " FROM forms WHERE listener = ? ORDER BY questionnaire",
)
_SITTINGS = (
    "SELECT number, started_at, app_version, audio, last_step"
    " FROM sittings WHERE listener = ? ORDER BY number",
    "SELECT sitting, step, page, trial, kind, message, happened_at"
    " FROM faults WHERE listener = ? ORDER BY sitting, step",
)
# Two checksums, so that damage to the sittings does not cast doubt on the answers.
_QUERIES = {"answers": _ANSWERS, "sittings": _SITTINGS}


def update_checksums(connection: sqlite3.Connection, listener: int) -> None:
    """Call in the transaction that changes the listener's record, after the change."""
    connection.execute(
        "UPDATE listeners SET answers_checksum = ?, sittings_checksum = ? WHERE id = ?",
        (*(_checksum(connection, listener, part) for part in _QUERIES), listener),
    )


def is_intact(connection: sqlite3.Connection, listener: int) -> bool:
    return all(part_is_intact(connection, listener, part) for part in _QUERIES)


def part_is_intact(connection: sqlite3.Connection, listener: int, part: str) -> bool:
    """`part` is "answers" or "sittings"."""
    stored = connection.execute(f"SELECT {part}_checksum FROM listeners WHERE id = ?", (listener,))
    return stored.fetchall() == [(_checksum(connection, listener, part),)]


def _checksum(connection: sqlite3.Connection, listener: int, part: str) -> int:
    rows = [connection.execute(query, (listener,)).fetchall() for query in _QUERIES[part]]
    # Damage can turn text into bytes, which JSON has no form for.
    return zlib.crc32(json.dumps(rows, default=repr).encode())
