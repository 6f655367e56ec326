"""Writes the events of one listening session, each in a transaction of its own."""

import json
import sqlite3
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import asdict

from acousmatic import __version__
from acousmatic.store.database import DamagedDatabase, Database, insert
from acousmatic.store.safety.backups import back_up
from acousmatic.store.schema import is_intact, update_checksums
from acousmatic.study import events
from acousmatic.study.events import Page, SessionEvent, StorageError


def begin_sitting(
    connection: sqlite3.Connection, listener: int, audio: Mapping[str, object], time: str
) -> None:
    """A sitting is a stretch of a listening session on one device at one level."""
    number, _ = _sitting_and_step(connection, listener)
    insert(
        connection,
        "sittings",
        listener=listener,
        number=number + 1,
        started_at=time,
        app_version=__version__,
        audio=json.dumps(dict(audio), ensure_ascii=False),
        last_step=0,
    )


class DatabaseRecorder:
    def __init__(self, database: Database, uid: str, run_lock: ExitStack) -> None:
        self._database = database
        self._uid = uid
        self._run_lock = run_lock

    def record(self, event: SessionEvent, step: int, time: str) -> None:
        with self._database.writing() as connection:
            found = connection.execute("SELECT id FROM listeners WHERE uid = ?", (self._uid,))
            (listener,) = found.fetchone() or (None,)
            _, last_step = _sitting_and_step(connection, listener)
            # A commit can reach the disk and still report failure, so a retry may find it done.
            if listener is not None and step == last_step:
                return
            if listener is None or step != last_step + 1:
                raise StorageError(
                    f"The database {self._database.path} has been replaced by another copy "
                    "during this listening session. Put the right file back, then try again."
                )
            if not is_intact(connection, listener):  # or sealing would vouch for the damage
                raise DamagedDatabase(self._database.path, "this listener's record was altered")
            _write(connection, listener, event, step, time)
            connection.execute(
                "UPDATE sittings SET last_step = ? WHERE listener = ? AND number = ?",
                (step, listener, _sitting_and_step(connection, listener)[0]),
            )
            update_checksums(connection, listener)

    def close(self) -> None:
        with self._run_lock:
            back_up(self._database, "session")


def _sitting_and_step(connection: sqlite3.Connection, listener: int | None) -> tuple[int, int]:
    latest = connection.execute(
        "SELECT number, last_step FROM sittings WHERE listener = ? ORDER BY number DESC LIMIT 1",
        (listener,),
    )
    return latest.fetchone() or (0, 0)


def _write(
    connection: sqlite3.Connection, listener: int, event: SessionEvent, step: int, time: str
) -> None:
    sitting, _ = _sitting_and_step(connection, listener)
    match event:
        case events.Reached(page):
            _turn_page(connection, listener, page, time)
        case events.Replayed(trial, replays):
            connection.execute(
                "UPDATE trials SET replays = ? WHERE listener = ? AND number = ?",
                (replays, listener, trial),
            )
        case events.Faulted(page, trial, replays, kind, message):
            connection.execute(
                "INSERT INTO faults VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                (listener, sitting, step, page, trial, kind, message, time),
            )
            connection.execute(
                "UPDATE trials SET replays = ?, faults = faults + 1"
                " WHERE listener = ? AND number = ?",
                (replays, listener, trial),
            )
        case events.Chose(trial, answer, next_page):
            connection.execute(
                "UPDATE trials SET choice = :choice, grade = :grade, replays = :replays,"
                " response_seconds = :response_seconds, answered_at = :time, sitting = :sitting"
                " WHERE listener = :id AND number = :trial",
                asdict(answer) | {"time": time, "sitting": sitting, "id": listener, "trial": trial},
            )
            _turn_page(connection, listener, next_page, time)
        case events.Responded(name, responses, complete, score, next_page):
            text = json.dumps(dict(responses), ensure_ascii=False)
            connection.execute(
                "INSERT OR REPLACE INTO forms VALUES (?, ?, ?, ?, ?, ?)",
                (listener, name, text, complete, score, time),
            )
            _turn_page(connection, listener, next_page, time)
        case events.AudioChanged(audio):
            begin_sitting(connection, listener, audio, time)


def _turn_page(connection: sqlite3.Connection, listener: int, page: Page, time: str) -> None:
    connection.execute(
        "UPDATE listeners SET page = ?, consented_at = coalesce(consented_at, ?), finished_at = ?"
        " WHERE id = ?",
        (
            page,
            None if page is Page.DECLINED else time,
            time if page is Page.THANKS else None,
            listener,
        ),
    )
    if page is Page.DECLINED:
        connection.execute("DELETE FROM trials WHERE listener = ?", (listener,))
