import hashlib
import shutil
import subprocess
import sys
from collections import Counter
from datetime import UTC, datetime

import pytest

from acousmatic import __version__
from acousmatic.errors import UserError
from acousmatic.store import records
from acousmatic.store.opening import open_database
from acousmatic.store.records import Status, read_listeners, read_trials
from acousmatic.store.running import clips_for, resume_listener, start_listener
from acousmatic.store.versions import changes_since_last_listener, known_hashes, read_versions
from acousmatic.study.design import History, plan_trials
from acousmatic.study.events import Page
from acousmatic.study.folder import Study
from tests.support.sounds import write_short_stimuli
from tests.support.studies import (
    AUDIO,
    answer_questionnaires,
    answer_trials,
    change_protocol,
    hear,
    played_pairs,
    reach_trials,
    run_listener,
)


def test_the_plan_and_its_seed_are_stored_before_the_first_trial(study, database):
    with start_listener(study, AUDIO) as session, database.reading() as connection:
        stored = connection.execute("SELECT first, second FROM trials ORDER BY number").fetchall()
        (listener,) = read_listeners(database)
    assert stored == played_pairs(session)
    materials = {"": ("S1", "S2", "S3", "S4")}
    assert session.plan == plan_trials(session.protocol, materials, listener.seed, History())


def test_an_answer_is_stored_in_full_before_the_next_trial(study, database):
    with start_listener(study, AUDIO) as session:
        reach_trials(session)
        played = [hashlib.sha256(clip.path.read_bytes()).hexdigest() for clip in session.clips]
        session.play()
        session.playback_failed("underflow", "broke up")
        session.change_audio({"device": "spare"})
        hear(session)
        hear(session)
        before = datetime.now(UTC).replace(microsecond=0)
        session.choose("second")
        (trial,) = read_trials(database)
    assert (trial.listener, trial.number, trial.loser, trial.winner) == (
        "L001",
        1,
        *played_pairs(session)[0],
    )
    assert [trial.first_sha256, trial.second_sha256] == played
    assert (trial.choice, trial.replays, trial.faults, trial.sitting) == ("second", 1, 1, 2)
    assert trial.response_seconds >= 0
    assert before <= datetime.fromisoformat(trial.answered_at) <= datetime.now(UTC)
    assert [(f.trial, f.kind) for f in records.read_faults(database)] == [(1, "underflow")]
    sittings = [(each.app_version, each.audio) for each in records.read_sittings(database)]
    assert sittings == [(__version__, AUDIO), (__version__, {"device": "spare"})]
    assert read_versions(database)[0].snapshot.protocol == study.load_protocol()


def test_declining_keeps_no_plan_and_cannot_be_resumed(study, database):
    with start_listener(study, AUDIO) as session:
        session.consent(False)
        session.consent(True)
    assert session.page is Page.DECLINED
    (listener,) = read_listeners(database)
    assert (listener.status, listener.planned, listener.consented_at) == (Status.DECLINED, 0, None)
    with pytest.raises(UserError, match="L001 declined"):
        resume_listener(study, "L001", AUDIO)


def test_resuming_in_a_moved_folder_keeps_the_trial_and_its_used_replay(study, tmp_path):
    with start_listener(study, AUDIO) as session:
        reach_trials(session)
        answer_trials(session, stop_after=2)
        hear(session)
        session.play()
    moved = Study.open(study.folder.rename(tmp_path / "moved"))
    with resume_listener(moved, session.code, AUDIO) as resumed:
        assert (resumed.plan, resumed.trial_number) == (session.plan, 3)
        assert (resumed.replays_left, resumed.can_choose) == (0, False)
        hear(resumed)
        assert not resumed.play()
        resumed.choose("first")
    assert [trial.replays for trial in read_trials(open_database(moved))] == [0, 0, 1]


def test_questionnaires_are_saved_as_they_go_and_scored_when_complete(study, database):
    with start_listener(study, AUDIO) as session:
        reach_trials(session)
        answer_trials(session)
        for response in (30, "never", 0):
            session.respond(response)
        answers = records.read_questionnaire_answers(database)
        assert [(a.question, a.response) for a in answers][1] == ("start_age", "never")
        assert read_listeners(database)[0].scores == {}
    with resume_listener(study, "L001", AUDIO) as session:
        for response in (0, "rarely", "no", "never", "none", "nonmusician"):
            session.respond(response)
    with resume_listener(study, "L001", AUDIO) as session:
        for response in ("yes", "yes", "no", "no", "regularly"):
            session.respond(response)
    (listener,) = read_listeners(database)
    assert (listener.status, listener.scores) == (Status.FINISHED, {"MSI": 30, "SAA": 4})
    assert listener.bands == {"MSI": "500 or less", "SAA": "3 or more"}
    assert len(records.read_questionnaire_answers(database)) == 14


def test_codes_are_never_given_twice(study):
    assert run_listener(study, stop_after=0, code=" l001 ") == "l001"
    assert run_listener(study, stop_after=0) == "L002"
    for code, cause in [("L001", "in use"), ("a\nb", "one line")]:
        with pytest.raises(UserError, match=cause):
            start_listener(study, AUDIO, code=code)
    assert run_listener(study, stop_after=0, code="'); DROP TABLE x") == "'); DROP TABLE x"


def test_the_balanced_design_makes_up_for_listeners_who_left(study, database):
    change_protocol(study, design="balanced", pairs_per_listener=4, questionnaires=[])
    for seed, stop_after in enumerate([None, 2, None, None]):
        run_listener(study, seed=seed, stop_after=stop_after)
    heard = Counter((t.first, t.second) for t in read_trials(database) if t.listener != "L002")
    assert list(heard.values()) == [1] * 12


def test_a_second_copy_of_the_app_cannot_run_listeners_until_the_first_dies(study):
    script = (
        "import pathlib, sys\n"
        "from acousmatic.store.running import Study, start_listener\n"
        "session = start_listener(Study.open(pathlib.Path(sys.argv[1])), {})\n"
        "print(session.code, flush=True)\n"
        "input()"
    )
    command = [sys.executable, "-c", script, study.folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline().strip() == b"L001"
        with pytest.raises(UserError, match="another copy of Acousmatic"):
            start_listener(study, AUDIO)
        with pytest.raises(UserError, match="another copy of Acousmatic"):
            resume_listener(study, "L001", AUDIO)
        assert len(read_listeners(open_database(study))) == 1
        other.kill()
    with resume_listener(study, "L001", AUDIO) as session:
        assert session.page is Page.CONSENT


def test_a_change_is_described_and_becomes_a_version_but_a_comment_does_not(study, database):
    run_listener(study)
    with study.protocol_path.open("a", encoding="utf-8") as file:
        file.write("# a note\n")
    assert changes_since_last_listener(database, study.load_snapshot()) == []
    run_listener(study)
    words = {"agree": "Yes", "decline": "No"}
    change_protocol(study, replays=2, break_every=3, level_check=False, words=words)
    change_protocol(study, question="Which is warmer?")
    assert changes_since_last_listener(database, study.load_snapshot()) == [
        "replays changed from 1 to 2",
        "pairs between breaks changed from none to 3",
        "the level check was switched off",
        "the question is now “Which is warmer?”",
        "the wording changed (Consent)",
    ]
    run_listener(study)
    write_short_stimuli(study.folder, count=5, training=1)
    assert "sounds added: S5" in changes_since_last_listener(database, study.load_snapshot())
    run_listener(study)
    versions = [(each.version, each.sound_set) for each in read_listeners(database)]
    assert versions == [(1, 1), (1, 1), (2, 1), (3, 2)]


def test_a_resumed_listener_gets_the_version_they_began_with(study, database):
    run_listener(study, stop_after=2)
    began, heard = study.load_snapshot(), known_hashes(database)
    change_protocol(study, replays=0, questionnaires=[], question="Which is warmer?")
    study.questionnaire_path("msi").unlink()
    write_short_stimuli(study.folder, seconds=0.2)
    clips = clips_for(study, "L001")
    assert {hashlib.sha256(clip.path.read_bytes()).hexdigest() for clip in clips} == heard
    assert set(clips).isdisjoint(clips_for(study))
    with resume_listener(study, "L001", AUDIO) as session:
        assert session.snapshot == began
        answer_trials(session)
        answer_questionnaires(session)
    assert set(read_listeners(database)[0].scores) == {"MSI", "SAA"}


def test_a_missing_stimulus_is_named_and_nothing_is_lost(study, database, tmp_path):
    run_listener(study, stop_after=3)
    before, path = database.path.read_bytes(), clips_for(study)[1].path
    away = shutil.move(path, tmp_path)
    with pytest.raises(UserError, match="S2"):
        start_listener(study, AUDIO)
    with pytest.raises(UserError, match=r"sound S2 .* Put the earlier file back"):
        resume_listener(study, "L001", AUDIO)
    assert database.path.read_bytes() == before
    shutil.move(away, path)
    with resume_listener(study, "L001", AUDIO) as session:
        assert session.trial_number == 4


def test_a_file_swapped_during_the_session_is_never_played(study, database):
    with start_listener(study, AUDIO) as session:
        reach_trials(session)
        first, second = (clip.path for clip in session.clips)
        original = first.read_bytes()
        first.write_bytes(second.read_bytes() + b"\0\0")
        assert not session.play()
        assert f"{first} has changed" in session.fault
        first.write_bytes(original)
        answer_trials(session, stop_after=1)
    assert read_trials(database)[0].faults == 1
