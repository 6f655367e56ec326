import pickle
import sqlite3

import pytest

from acousmatic.store import schema
from acousmatic.store.database import DamagedDatabase
from acousmatic.store.opening import open_database
from acousmatic.store.recorder import DatabaseRecorder
from acousmatic.store.records import read_trials
from acousmatic.store.running import start_listener
from acousmatic.store.safety.copies import backups_folder
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.store.safety.merging import merge_studies
from acousmatic.store.safety.restoring import restore_backup
from acousmatic.study.events import StorageError, utc_now
from tests.support import faults
from tests.support.studies import (
    AUDIO,
    answer_trials,
    hear,
    make_study,
    reach_trials,
    run_listener,
)


@pytest.fixture
def session(study):
    """With two answers stored, and the third pair heard."""
    with start_listener(study, AUDIO) as session:
        reach_trials(session)
        answer_trials(session, stop_after=2)
        hear(session)
        yield session


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (faults.full_disk, "the disk is full"),
        (faults.locked, "locked by another program"),
        (faults.read_only, "is read-only"),
        (faults.unplugged, "drive is connected"),
    ],
)
def test_a_pending_answer_stops_the_listener_and_is_saved_once_on_retry(
    study, database, session, fault, cause
):
    earlier = read_trials(database)
    with fault(database):
        session.choose("second")
        failed_at, message, retried = utc_now(), session.save_error, session.retry()
    assert cause in message
    assert not retried
    assert read_trials(open_database(study)) == earlier
    session.choose("first")
    assert (session.answered, session.play()) == (2, False)

    assert session.retry()
    assert session.retry()
    *kept, saved = read_trials(open_database(study))
    assert (kept, saved.number, saved.choice) == (earlier, 3, "second")
    assert saved.answered_at <= failed_at
    assert (session.answered, session.save_error) == (3, None)


def test_sqlites_own_full_disk_error_is_explained(database):
    with pytest.raises(StorageError, match="Free some space"), database.writing() as connection:
        connection.execute("PRAGMA max_page_count = 1")
        connection.execute("INSERT INTO erased VALUES (zeroblob(100000))")


def test_a_commit_that_landed_but_reported_failure_is_not_repeated(database, session, monkeypatch):
    record = DatabaseRecorder.record

    def record_then_fail(*arguments):
        record(*arguments)
        raise StorageError("the drive did not answer")

    with monkeypatch.context() as patch:
        patch.setattr(DatabaseRecorder, "record", record_then_fail)
        session.choose("second")
    assert session.retry()
    answer_trials(session, stop_after=4)
    assert [trial.number for trial in read_trials(database)] == [1, 2, 3, 4]


def test_closing_saves_a_pending_answer_if_it_can(database, session):
    with faults.locked(database):
        session.choose("second")
    session.close()
    assert len(read_trials(database)) == 3


def test_an_older_copy_put_in_place_mid_session_is_not_written_to(database, session):
    older = database.path.read_bytes()
    session.choose("first")
    current = database.path.read_bytes()
    database.path.write_bytes(older)
    hear(session)
    session.choose("first")
    assert "replaced by another copy" in session.save_error
    database.path.write_bytes(current)
    assert session.retry()
    assert len(read_trials(database)) == 4


def test_the_database_itself_refuses_to_change_an_answer(database, session):
    with pytest.raises(sqlite3.IntegrityError, match="already"), database.writing() as connection:
        connection.execute("UPDATE trials SET choice = 'tie' WHERE number = 1")


def test_a_failed_backup_is_reported_and_still_frees_the_study(study, database, session):
    with pytest.raises(StorageError, match="No backup could be made"), faults.full_disk():
        session.close()
    assert [path.stem[-13:] for path in backups_folder(database).iterdir()] == ["session-start"]
    assert run_listener(study) == "L002"
    assert len(read_trials(database)) == 2 + 6


@pytest.mark.parametrize(
    "harm",
    [
        faults.damage,
        lambda path: path.write_bytes(path.read_bytes()[:10_000]),
        lambda path: path.write_bytes(b"not a database" * 100),
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes().replace(b'{"age":', b'{"age";')),
        lambda path: path.write_bytes(
            path.read_bytes().replace(b"CREATE TABLE", b"CREATE \xd4ABLE")
        ),
        lambda path: path.write_bytes(path.read_bytes().replace(b" replays INT", b" replaxs INT")),
        lambda path: path.write_bytes(
            path.read_bytes().replace(b"PRIMARY KEY, fingerprint", b"PRIMARY_KEY, fingerprint")
        ),
    ],
    ids=["page", "truncated", "overwritten", "emptied", "record", "schema", "column", "key"],
)
def test_a_damaged_database_is_refused_untouched_and_restored(study, database, harm):
    run_listener(study)
    answers = read_trials(database)
    harm(database.path)
    damaged = database.path.read_bytes()
    with pytest.raises(DamagedDatabase, match=r"is damaged.*acousmatic restore") as refusal:
        start_listener(study, AUDIO)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)
    assert database.path.read_bytes() == damaged
    assert restore_backup(study).previous.read_bytes() == damaged
    assert read_trials(open_database(study)) == answers


def test_a_deleted_database_is_not_quietly_begun_again(study, database):
    run_listener(study)
    database.path.unlink()
    with pytest.raises(DamagedDatabase, match="missing or empty, although backups exist"):
        open_database(study)
    assert restore_backup(study).previous is None
    assert len(read_trials(open_database(study))) == 6


def test_a_newer_database_is_refused_untouched(study, database, tmp_path):
    run_listener(study)
    with database.writing() as connection:
        connection.execute("PRAGMA user_version = 99")
    before, other = database.path.read_bytes(), make_study(tmp_path / "other")
    for action in (
        lambda: open_database(study),
        lambda: start_listener(study, AUDIO),
        lambda: restore_backup(study),
        lambda: erase_listener(study, "L001"),
        lambda: merge_studies(other, [study.folder]),
        lambda: restore_backup(other, database.path),
    ):
        with pytest.raises(schema.NewerDatabase, match="newer Acousmatic"):
            action()
    assert database.path.read_bytes() == before
