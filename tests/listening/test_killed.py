import random
import sqlite3
from contextlib import closing

import pytest

from acousmatic.audio.booth import Booth, save_booth
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_faults, read_trials
from acousmatic.store.schema import update_checksums
from tests.support.killing import Audit, live_and_die, stored_answer
from tests.support.studies import EVERY_KIND, make_study, run_listener
from tests.support.underflows import count_retry


@pytest.mark.real_audio
def test_the_killed_app_keeps_every_acknowledged_answer_and_resumes(jack_server, tmp_path):
    study = make_study(tmp_path / "study", 6, 0.03, level_check=False, training=False)
    save_booth(study.folder, Booth(device=jack_server.add_recorder(channels=2).device))
    audit, generator = Audit(study), random.Random(6)
    for _ in range(3):
        live_and_die(audit, generator, generator.randint(4, 7), silent=False)
    for fault in read_faults(open_database(study)):  # the robot listened again after each
        assert fault.kind == "underflow"
        count_retry()
    assert audit.acknowledged >= 3
    assert (audit.resumed, list(audit.plans)) == (2, ["L001"])


@pytest.mark.slow
def test_a_killed_app_resumes_among_blocks_practice_and_catch_trials(tmp_path):
    brief = {"level_check": False, "training": False, "gap_seconds": 0}
    audit = Audit(make_study(tmp_path / "study", 4, 0.03, **EVERY_KIND, **brief))
    generator = random.Random(2)
    for reports in (20, 14, 14):
        live_and_die(audit, generator, reports, silent=True)
    assert audit.acknowledged >= 18
    assert audit.resumed == 2


@pytest.mark.parametrize(
    ("harm", "finding"),
    [
        ("DELETE FROM trials WHERE number = 2", "answers differ"),
        ("UPDATE trials SET choice = 'first' WHERE number = 3", "answers differ"),
        ("UPDATE trials SET first = second, second = first WHERE number = 5", "plan has changed"),
        ("UPDATE trials SET kind = 'catch' WHERE number = 5", "plan has changed"),
    ],
)
def test_the_audit_notices_a_lost_answer_an_extra_one_and_another_plan(tmp_path, harm, finding):
    study = make_study(tmp_path / "study", seconds=0.03)
    run_listener(study, stop_after=2)
    database, audit = open_database(study), Audit(study)
    for trial in read_trials(database):
        audit.note("pressed", ("L001", "pair", trial.number), stored_answer(trial))
        audit.note("acknowledged")
    audit.check_database()
    with closing(sqlite3.connect(database.path)) as connection, connection:
        connection.execute(harm)
        update_checksums(connection, 1)  # or the check on opening would notice first
    with pytest.raises(AssertionError, match=finding):
        audit.check_database()
