"""Damage that SQLite cannot see, and answers that are newer than the last backup."""

import random
import sqlite3
from contextlib import closing
from dataclasses import astuple

import pytest

from acousmatic.errors import UserError
from acousmatic.store import records
from acousmatic.store.database import DamagedDatabase
from acousmatic.store.exchange.imports import store_answers, store_covariates
from acousmatic.store.inclusion import exclude_listener
from acousmatic.store.opening import check_database, open_database
from acousmatic.store.running import resume_listener, start_listener
from acousmatic.store.safety.backups import list_backups
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.store.safety.restoring import restore_backup
from analysis.answers import Answer
from tests.support import faults
from tests.support.cli import run_cli
from tests.support.studies import (
    AUDIO,
    answer_trials,
    change_protocol,
    hear,
    reach_trials,
    run_listener,
)
from tests.support.tables import saved


def answers(database):
    return records.read_trials(database), records.read_questionnaire_answers(database)


def alter(database, statement):
    """As a failing disk would: the result is a valid value, and no trigger objects."""
    with closing(sqlite3.connect(database.path)) as connection:
        connection.executescript(f"DROP TRIGGER answers_are_final; {statement}")


def lose_backups_after(study, kept):
    """As if the app had been killed before it could make them."""
    ordinary = [each for each in list_backups(study) if each.occasion != "session-start"]
    for backup in set(list_backups(study)) - set(ordinary[::-1][:kept]):
        backup.path.unlink()


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE trials SET first = second, second = first WHERE number = 2",
        "UPDATE trials SET choice = NULL WHERE number = 6",
        "UPDATE trials SET response_seconds = response_seconds + 0.001 WHERE number = 1",
        "UPDATE trials SET first = CAST(first AS BLOB) WHERE number = 1",
        "DELETE FROM trials WHERE number = 6",
        "UPDATE trials SET grade = 2 WHERE number = 1",
        "UPDATE trials SET material = 'another' WHERE number = 1",
        "UPDATE forms SET score = score + 1",
        "UPDATE listeners SET page = 'trial'",
        "UPDATE sittings SET audio = replace(audio, '-20', '-30')",
        "UPDATE listeners SET code = 'L003'",
        "UPDATE versions SET materials = replace(materials, 'Welcome', 'Welcoma')",
    ],
)
@pytest.mark.slow
def test_a_value_that_has_become_another_is_noticed(study, database, statement):
    run_listener(study)
    given = answers(database)
    alter(database, statement)
    with pytest.raises(DamagedDatabase, match=r"the record of L00\d has been altered"):
        open_database(study)
    assert restore_backup(study).lost == []
    assert answers(open_database(study)) == given


def test_no_flipped_bit_alters_an_answer_unnoticed(study, database):
    run_listener(study)
    store_answers(database, [Answer("P1", "S1", "S2", "first", True)], "old.csv")
    given, sound, generator = answers(database), database.path.read_bytes(), random.Random(1)
    used = [offset for offset, byte in enumerate(sound) if byte]
    noticed = 0
    for offset in generator.sample(used, 300):
        flipped = sound[offset] ^ 1 << generator.randrange(8)
        database.path.write_bytes(sound[:offset] + bytes([flipped]) + sound[offset + 1 :])
        try:
            check_database(database)
        except UserError:
            noticed += 1
            continue
        trials, forms = answers(database)
        assert forms == given[1]
        for trial, original in zip(trials, given[0], strict=True):
            assert astuple(trial) == pytest.approx(astuple(original), abs=1e-6)
    assert noticed > 200


def test_damage_during_a_listening_session_is_not_sealed_in(study, database):
    with start_listener(study, AUDIO) as session:
        reach_trials(session)
        answer_trials(session, stop_after=2)
        alter(database, "UPDATE trials SET first = second, second = first WHERE number = 1")
        hear(session)
        session.choose("first")
        assert "is damaged" in session.save_error
    with pytest.raises(DamagedDatabase):
        open_database(study)


@pytest.mark.parametrize("part", ["sqlite_autoindex_listeners_2", "poolings"])
@pytest.mark.slow
def test_what_is_newer_than_the_backup_is_rescued_and_can_be_resumed(study, database, part):
    run_listener(study)
    run_listener(study, stop_after=1)
    with resume_listener(study, "L002", AUDIO) as session:
        answer_trials(session, stop_after=4)
    change_protocol(study, replays=3)
    run_listener(study, seed=3)
    exclude_listener(database, "L001", "had a cold")
    lose_backups_after(study, 2)
    given = records.read_listeners(database), answers(database)
    faults.damage(database.path, part)
    damaged = database.path.read_bytes()

    restoration = restore_backup(study)
    assert restoration.describe()[0].endswith("database: “L001”, “L002”, “L003”.")
    assert (records.read_listeners(open_database(study)), answers(database)) == given
    assert restoration.previous.read_bytes() == damaged
    assert list_backups(study)[0].occasion == "after-restore"
    with resume_listener(study, "L002", AUDIO) as session:
        assert session.trial_number == 5
    assert run_listener(study) == "L004"


def test_an_altered_listener_is_named_and_not_taken_and_the_others_are(study, database):
    for seed in range(3):
        run_listener(study, seed=seed)
    lose_backups_after(study, 1)
    others = [trial for trial in records.read_trials(database) if trial.listener != "L002"]
    alter(database, "UPDATE trials SET first = second, second = first WHERE listener = 2")
    rescued, lost, _ = restore_backup(study).describe()
    assert ("“L003”" in rescued, "“L002” gave since the last backup could not" in lost) == (
        True,
        True,
    )
    assert records.read_trials(open_database(study)) == others


def test_a_first_listener_is_rescued_although_there_is_no_backup(study, database):
    run_listener(study, stop_after=3)
    lose_backups_after(study, 0)
    given = answers(database)
    faults.damage(database.path, "erased")
    assert run_cli("restore", study.folder).code == 0
    assert answers(open_database(study)) == given


@pytest.mark.parametrize("table", ["sittings", "faults", "covariates"])
def test_damage_beside_the_answers_does_not_cost_the_answers(study, database, table):
    run_listener(study, stop_after=3)
    lose_backups_after(study, 0)
    given = answers(database)
    faults.damage(database.path, table)
    assert "of “L001” could not be read" in restore_backup(study).describe()[1]
    assert answers(open_database(study)) == given
    with resume_listener(study, "L001", AUDIO) as session:
        answer_trials(session)
        assert session.answered == 6


def test_a_file_that_is_cut_short_gives_up_what_lies_before_the_cut(study, database):
    run_listener(study)
    run_listener(study, seed=1)
    lose_backups_after(study, 1)
    given = answers(database)
    store_covariates(database, {"L001": {"remark": "fills the last pages " * 2000}}, "people.csv")
    database.path.write_bytes(database.path.read_bytes()[:-10_000])
    assert restore_backup(study).recovered == ["L002"]
    assert answers(open_database(study)) == given


def test_a_file_that_cannot_be_searched_is_said_to_be_so(study, database):
    run_listener(study)
    faults.damage(database.path, "listeners")
    assert "may be missing" in restore_backup(study).describe()[0]


def test_a_rescue_brings_no_erased_listener_back(study, database):
    run_listener(study)
    run_listener(study)
    earlier = database.path.read_bytes()
    erase_listener(study, "L002")
    database.path.write_bytes(earlier)
    faults.damage(database.path, "poolings")
    restore_backup(study)
    assert [each.code for each in records.read_listeners(database)] == ["L001"]


def test_a_rescue_does_not_put_a_corrected_import_beside_the_wrong_one(study, database, tmp_path):
    table = saved(tmp_path, "listener,winner,loser\nP1,S1,S2\n")
    run_cli("import", study.folder, table)
    run_cli("import", study.folder, table, "--undo")
    run_cli("import", study.folder, saved(tmp_path, "listener,winner,loser\nP1,S2,S1\n"))
    for backup in (0, -1):
        faults.damage(database.path, "poolings")
        assert restore_backup(study, list_backups(study)[backup].path).lost == []
        assert [trial.winner for trial in records.read_trials(database)] == ["S2"]
