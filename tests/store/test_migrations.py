"""A study as the first release left it, under today's schema and with a new column and label."""

import io
import os
import shutil
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from dataclasses import astuple
from pathlib import Path

import pytest

from acousmatic.results.saved import list_fits, load_fit
from acousmatic.results.source import study_dataset
from acousmatic.store import schema
from acousmatic.store.database import DamagedDatabase, Database
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners, read_trials
from acousmatic.store.running import resume_listener, start_listener
from acousmatic.store.safety.backups import list_backups, study_database
from acousmatic.store.safety.copies import backups_folder
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.store.safety.merging import merge_studies
from acousmatic.store.safety.restoring import restore_backup
from acousmatic.study.events import StorageError
from acousmatic.study.folder import Study
from analysis.convergence import Quantity
from tests.support import faults
from tests.support.cli import run_cli
from tests.support.frozen_study import TASTE, rebuild
from tests.support.studies import AUDIO, answer_questionnaires, answer_trials, copy_of, run_listener

RELEASE = "f79837b"
CODES = ["L001", "L002", "L003", "L004", "L006", "P1"]
SIMULATE = """
import pathlib, sys
import acousmatic
from tests.support.frozen_study import _simulate
assert pathlib.Path(acousmatic.__file__).is_relative_to(pathlib.Path.cwd())
_simulate(pathlib.Path(sys.argv[1]))
"""


@pytest.fixture(scope="module", params=["frozen", pytest.param("run", marks=pytest.mark.slow)])
def original(request, tmp_path_factory):
    """Rebuilt from text, or made by running the release's own code."""
    scratch = tmp_path_factory.mktemp("release").resolve()
    if request.param == "frozen":
        return rebuild(Path(__file__).with_name("format_1"), scratch / "simulated").folder
    try:
        archive = subprocess.check_output(
            ["git", "archive", RELEASE], cwd=Path(__file__).parents[2]
        )
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this checkout lacks the release's commit")
    with tarfile.open(fileobj=io.BytesIO(archive)) as tree:
        tree.extractall(scratch / "code", filter="data")
    env = os.environ | {"PYTHONPATH": str(scratch / "code")}
    command = [sys.executable, "-c", SIMULATE, scratch]
    subprocess.run(command, cwd=scratch / "code", env=env, check=True)
    return scratch / "simulated"


def add_version(monkeypatch, step, *checksummed):
    today = schema.VERSIONS[-1]
    grown = today._replace(step=step, answers=(*today.answers, *checksummed))
    monkeypatch.setattr(schema, "VERSIONS", [*schema.VERSIONS, grown])


def add_initials(connection):
    connection.execute("ALTER TABLE listeners ADD COLUMN initial TEXT")
    for listener, code in connection.execute("SELECT id, code FROM listeners").fetchall():
        connection.execute("UPDATE listeners SET initial = ? WHERE id = ?", (code[0], listener))


@pytest.fixture(params=["today", "grown"])
def study(request, original, tmp_path, monkeypatch):
    if request.param == "grown":
        add_version(monkeypatch, add_initials, "SELECT initial FROM listeners WHERE id = ?")
        monkeypatch.setattr(Quantity, "label", lambda self, _=None: f"reworded {astuple(self)}")
    return Study.open(shutil.copytree(original, tmp_path / "study"))


def codes(study):
    return [listener.code for listener in read_listeners(open_database(study))]


def stored_answers(path):
    """Read with none of the app's code."""
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(
            "SELECT code, number, first, second, choice, response_seconds, answered_at"
            " FROM listeners JOIN trials ON listener = id ORDER BY code, number"
        ).fetchall()


@pytest.mark.slow
def test_it_opens_whole_shows_its_fit_resumes_its_listener_and_merges_with_a_copy(study):
    booth, path = copy_of(study, "booth"), study_database(study).path
    given = stored_answers(path)
    assert codes(study) == CODES
    assert stored_answers(path) == given
    assert schema.schema_version(open_database(study)) == len(schema.VERSIONS)
    backup = list_backups(study)[0]
    assert (backup.occasion, schema.schema_version(Database(backup.path))) == (
        "before-migration",
        1,
    )

    (saved,), problems = list_fits(study)
    assert (problems, saved.is_stale(study_dataset(study))) == ([], False)
    assert list(load_fit(saved.path).fit.cp_order()) == TASTE

    with resume_listener(study, "L006", AUDIO) as session:
        assert session.trial_number == 3
        answer_trials(session)
        answer_questionnaires(session)
    assert run_listener(booth, seed=9) == "L007"
    (outcome,) = merge_studies(study, [booth.folder])
    assert (list(outcome.added), outcome.unchanged) == (["L007"], 6)
    assert len(read_trials(open_database(study))) == 6 * 6 + 2


def test_an_older_booth_is_merged_and_not_changed(study, tmp_path):
    before = study_database(study).path.read_bytes()
    collection = Study.create(tmp_path / "collection")
    merge_studies(collection, [study.folder])
    assert study_database(study).path.read_bytes() == before
    assert stored_answers(open_database(collection).path) == stored_answers(
        study_database(study).path
    )


def test_an_older_backup_is_restored(study):
    older = list_backups(study)[0].path
    given = stored_answers(older)
    open_database(study).path.unlink()
    restore_backup(study, older)
    assert set(given) <= set(stored_answers(open_database(study).path))
    assert schema.schema_version(Database(older)) == 1


def test_an_older_damaged_file_is_rescued_and_its_damage_is_not_migrated(study):
    path = study_database(study).path
    given = [row for row in stored_answers(path) if row[0] != "L002"]
    shutil.rmtree(backups_folder(study_database(study)))
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(
            "DROP TRIGGER answers_are_final;"
            "UPDATE trials SET first = second, second = first WHERE listener = 2"
        )
    with pytest.raises(DamagedDatabase, match="L002 has been altered"):
        open_database(study)
    assert restore_backup(study).lost == ["L002"]
    assert stored_answers(open_database(study).path) == given


def test_erasing_cleans_older_backups_and_keeps_them(study):
    older = [backup.path for backup in list_backups(study)]
    assert erase_listener(study, "L002").unreadable_deleted == []
    for path in older:
        assert schema.schema_version(Database(path)) == 1
    for path in study.sessions_folder.rglob("*.sqlite"):
        assert b"L002" not in path.read_bytes()


@pytest.mark.parametrize("fault", [faults.read_only_folder, faults.full_disk])
def test_an_older_study_that_cannot_be_written_to_is_analysed_and_left_alone(study, fault):
    writable = study_dataset(copy_of(study, "writable"))
    database = study_database(study)
    before = database.path.read_bytes()
    with fault(database):
        assert study_dataset(study).fingerprint == writable.fingerprint
        assert list_fits(study)[1] == []
        with pytest.raises(StorageError, match=r"cannot be written to|No backup could be made"):
            start_listener(study, AUDIO)
        refused = run_cli("exclude", study.folder, "L001", "--reason", "late")
    assert (refused.code, "No backup could be made" in refused.err) == (2, True)
    assert database.path.read_bytes() == before


def test_a_new_column_is_filled_by_its_step_and_then_checksummed(original, tmp_path, monkeypatch):
    add_version(monkeypatch, add_initials, "SELECT initial FROM listeners WHERE id = ?")
    study = Study.open(shutil.copytree(original, tmp_path / "study"))
    with open_database(study).writing() as connection:
        changed = connection.execute("UPDATE listeners SET initial = 'Q' WHERE initial = 'P'")
        assert changed.rowcount == 1
    with pytest.raises(DamagedDatabase, match="P1 has been altered"):
        open_database(study)


def test_a_step_that_rebuilds_the_listeners_keeps_their_answers(study, monkeypatch):
    def rebuild_listeners(connection):
        query = "SELECT sql FROM sqlite_master WHERE name = 'listeners'"
        (create,) = connection.execute(query).fetchone()
        script = "INSERT INTO anew SELECT * FROM listeners; DROP TABLE listeners;"
        script += "ALTER TABLE anew RENAME TO listeners; SELECT 'a;b';"
        schema.sql_step(f"{create.replace('listeners', 'anew', 1)}; {script}")(connection)

    given = stored_answers(study_database(study).path)
    add_version(monkeypatch, rebuild_listeners)
    assert stored_answers(open_database(study).path) == given
    assert schema.schema_version(study_database(study)) == len(schema.VERSIONS)


@pytest.mark.parametrize("script", ["DROP TABLE trials; NONSENSE;", "DELETE FROM listeners;"])
def test_a_migration_that_fails_changes_nothing(study, monkeypatch, script):
    before = study_database(study).path.read_bytes()
    add_version(monkeypatch, schema.sql_step(script))
    with pytest.raises(StorageError, match=r"NONSENSE|has not been changed"):
        codes(study)
    assert study_database(study).path.read_bytes() == before
