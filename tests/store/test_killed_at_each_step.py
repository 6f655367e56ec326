"""A restore, merge, erasure or migration is killed before each of its writes, and run again."""

import itertools
import multiprocessing
import os
import shutil
import sqlite3
import sys
from pathlib import Path

import pytest

from acousmatic.store import records
from acousmatic.store.inclusion import exclude_listener
from acousmatic.store.opening import open_database
from acousmatic.store.safety.backups import list_backups, study_database
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.store.safety.merging import merge_studies
from acousmatic.store.safety.restoring import restore_backup
from acousmatic.store.safety.warnings import missing_records
from tests.support import faults
from tests.support.frozen_study import rebuild
from tests.support.studies import copy_of, run_listener

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="it forks")]

KILLED = 9
WRITES = ("INSERT", "UPDATE", "DELETE", "CREATE", "DROP", "ALTER", "VACUUM")


def killed_before(step, action):
    """Whether the action got as far as that step."""

    def child():
        steps, connect = itertools.count(), sqlite3.connect

        def take_step():
            if next(steps) == step:
                os._exit(KILLED)

        def traced(path, *args, **kwargs):
            def trace(statement):
                nonlocal last
                verb = statement.split()[0]
                if verb != last and (verb in WRITES or (verb == "COMMIT" and last)):
                    last = None if verb in ("COMMIT", "VACUUM") else verb
                    take_step()

            connection, last = connect(path, *args, **kwargs), None
            if path != ":memory:":
                connection.set_trace_callback(trace)
            return connection

        sqlite3.connect = traced
        events = ("os.rename", "os.remove", "shutil.copyfile")
        sys.addaudithook(lambda event, _: event in events and take_step())
        action()

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    assert process.exitcode in (0, KILLED)
    return process.exitcode == KILLED


def contents(study):
    database = open_database(study)
    assert missing_records(database) is None
    readers = (records.read_listeners, records.read_trials, records.read_questionnaire_answers)
    return [read(database) for read in readers]


def assert_every_kill_is_made_good(study, action, gone=None):
    whole = copy_of(study, "whole")
    action(whole)
    expected = contents(whole)
    for step in itertools.count():
        copy = copy_of(study, "killed")
        if not killed_before(step, lambda copy=copy: action(copy)):
            break
        action(copy)
        assert contents(copy) == expected, step
        files = (path for path in copy.sessions_folder.rglob("*") if path.is_file())
        assert not [path for path in files if gone and gone.encode() in path.read_bytes()], step
        shutil.rmtree(copy.folder)
    assert step >= 4
    return expected


@pytest.mark.parametrize("harm", ["damaged", "lost", "replaced"])
def test_a_restore(study, database, harm):
    run_listener(study)
    older = database.path.read_bytes()
    run_listener(study, code="WITHDRAWN")
    erase_listener(study, "WITHDRAWN")
    exclude_listener(database, "L001", "had a cold")
    run_listener(study, stop_after=3)
    given = contents(study)
    if harm == "damaged":
        list_backups(study)[0].path.unlink()  # the last answers are in this file alone
        faults.damage(database.path, "poolings")
    elif harm == "lost":
        database.path.unlink()
    else:
        database.path.write_bytes(older)
    assert assert_every_kill_is_made_good(study, restore_backup, "WITHDRAWN") == given


def test_a_merge_that_brings_an_erasure(study):
    run_listener(study, code="WITHDRAWN")
    booth = copy_of(study, "annex")
    run_listener(study)
    run_listener(booth)
    erase_listener(booth, "WITHDRAWN")
    listeners, *_ = assert_every_kill_is_made_good(
        study, lambda copy: merge_studies(copy, [booth.folder]), "WITHDRAWN"
    )
    assert [each.code for each in listeners] == ["L001", "L001-annex"]


def test_an_erasure(study):
    run_listener(study)
    run_listener(study, code="WITHDRAWN")
    shutil.copy(study_database(study).path, study.sessions_folder / "study (1).sqlite")
    listeners, trials, _ = assert_every_kill_is_made_good(
        study, lambda copy: erase_listener(copy, "WITHDRAWN"), "WITHDRAWN"
    )
    assert (len(listeners), len(trials)) == (1, 6)


def test_a_migration(tmp_path):
    study = rebuild(Path(__file__).with_name("format_1"), tmp_path / "released")
    assert len(assert_every_kill_is_made_good(study, open_database)[1]) == 28
