"""Starting, resuming and renaming a listener."""

import json
import secrets
import sqlite3
import uuid
from collections.abc import Mapping

from acousmatic.audio.clip import Clip
from acousmatic.errors import UserError
from acousmatic.store.database import insert
from acousmatic.store.identity import claim_code, listener_id
from acousmatic.store.lock import take_run_lock
from acousmatic.store.opening import open_database
from acousmatic.store.plans import read_history, read_plan, store_plan
from acousmatic.store.recorder import DatabaseRecorder, begin_sitting
from acousmatic.store.safety.backups import STARTED, back_up_or_warn
from acousmatic.store.safety.copies import reserve_codes_of_copies
from acousmatic.store.schema import update_checksums
from acousmatic.store.versions import record_version, versions_in
from acousmatic.study.audio_record import narrowed_to_plan
from acousmatic.study.design import plan_trials
from acousmatic.study.events import Page, ResumeState, utc_now
from acousmatic.study.folder import Study
from acousmatic.study.session import ListeningSession
from acousmatic.study.snapshot import Snapshot


def clips_for(study: Study, code: str | None = None) -> tuple[Clip, ...]:
    """What a new listener, or the one with this code, will hear. Nothing is recorded."""
    if code is None:
        snapshot = study.load_snapshot()
    else:
        with open_database(study).reading() as connection:
            _, snapshot, _ = _unfinished(connection, code)
    return tuple(stimulus.clip for stimulus in snapshot.locate(study.folder).values())


def start_listener(
    study: Study, audio: Mapping[str, object], *, code: str | None = None, seed: int | None = None
) -> ListeningSession:
    """Store a new listener with their whole plan. Close the session to free the study.

    `audio` describes the device and level, and is kept as JSON.
    """
    snapshot = study.load_snapshot()
    stimuli = snapshot.locate(study.folder)
    seed = secrets.randbits(48) if seed is None else seed  # a spreadsheet keeps 15 digits
    uid, now = uuid.uuid4().hex, utc_now()
    with take_run_lock(study) as run_lock:
        database = open_database(study)
        with database.writing() as connection:
            reserve_codes_of_copies(connection, database)
            code = claim_code(connection, uid, code)
            version = record_version(connection, snapshot, now)
            history = read_history(connection, version.sound_set)
            plan = plan_trials(snapshot.protocol, snapshot.materials, seed, history)
            listener = insert(
                connection,
                "listeners",
                uid=uid,
                code=code,
                sound_set=version.sound_set,
                version=version.number,
                seed=seed,
                page=Page.CONSENT,
                started_at=now,
            )
            store_plan(connection, listener, plan, snapshot)
            begin_sitting(connection, listener, narrowed_to_plan(audio, stimuli, plan), now)
            update_checksums(connection, listener)
        # So that if the database is lost during the session, a restore can still name them.
        back_up_or_warn(database, STARTED)
        recorder = DatabaseRecorder(database, uid, run_lock.pop_all())
    return ListeningSession(snapshot, stimuli, ResumeState(code, plan), recorder)


def resume_listener(study: Study, code: str, audio: Mapping[str, object]) -> ListeningSession:
    """Go on at the same place in the same plan, with the version that the listener began."""
    with take_run_lock(study) as run_lock:
        database = open_database(study)
        with database.reading() as connection:
            uid, snapshot, resume_state = _unfinished(connection, code)
        stimuli = snapshot.locate(study.folder)
        audio = narrowed_to_plan(audio, stimuli, resume_state.plan)
        with database.writing() as connection:
            listener = listener_id(connection, code)
            begin_sitting(connection, listener, audio, utc_now())
            update_checksums(connection, listener)
        recorder = DatabaseRecorder(database, uid, run_lock.pop_all())
    return ListeningSession(snapshot, stimuli, resume_state, recorder)


def rename_listener(study: Study, old: str, new: str) -> list[str]:
    """The old code stays theirs, and is never given to another. Returns any warnings."""
    if not new.strip():
        raise UserError("Give the listener's new code.")
    with take_run_lock(study):
        database = open_database(study)
        with database.writing() as connection:
            listener = listener_id(connection, old)
            query = "SELECT uid, renamed_at FROM listeners WHERE id = ?"
            uid, renamed_at = connection.execute(query, (listener,)).fetchone()
            reserve_codes_of_copies(connection, database)
            connection.execute(
                "UPDATE listeners SET code = ?, renamed_at = ? WHERE id = ?",
                (claim_code(connection, uid, new), utc_now(after=renamed_at), listener),
            )
            update_checksums(connection, listener)
        return back_up_or_warn(database, "decision")


def _unfinished(connection: sqlite3.Connection, code: str) -> tuple[str, Snapshot, ResumeState]:
    listener = listener_id(connection, code)
    uid, number, page = connection.execute(
        "SELECT uid, version, page FROM listeners WHERE id = ?", (listener,)
    ).fetchone()
    over = {None: "was imported", Page.THANKS: "has finished", Page.DECLINED: "declined"}
    if page in over:
        raise UserError(f"Listener {code} {over[page]}, so there is nothing to resume.")
    trials = connection.execute(
        "SELECT choice, replays FROM trials WHERE listener = ? ORDER BY number",
        (listener,),
    ).fetchall()
    forms = connection.execute(
        "SELECT questionnaire, responses, complete FROM forms WHERE listener = ?", (listener,)
    ).fetchall()
    waiting = [replays for choice, replays in trials if choice is None]
    resume_state = ResumeState(
        code=code,
        plan=read_plan(connection, listener),
        page=Page(page),
        answered=len(trials) - len(waiting),
        replays=waiting[0] if waiting else 0,
        responses={name: json.loads(responses) for name, responses, _ in forms},
        completed_questionnaires=sum(complete for _, _, complete in forms),
    )
    (version,) = versions_in(connection, number)
    return uid, version.snapshot, resume_state
