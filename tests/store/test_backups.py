import shutil

import numpy as np
import pytest

from acousmatic.errors import UserError
from acousmatic.files.atomic import draft_in
from acousmatic.store.database import Database
from acousmatic.store.exchange.imports import store_answers, store_covariates
from acousmatic.store.inclusion import exclude_listener
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners, read_trials
from acousmatic.store.running import start_listener
from acousmatic.store.safety import backups
from acousmatic.store.safety.backups import back_up, list_backups
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.store.safety.restoring import restore_backup
from acousmatic.study.events import StorageError
from analysis.answers import Answer
from tests.support import faults
from tests.support.cli import run_cli
from tests.support.studies import AUDIO, copy_of, run_listener
from tests.support.tables import saved


def codes(database):
    return [listener.code for listener in read_listeners(database)]


def files_holding(study, text):
    files = (path for path in study.folder.rglob("*") if path.is_file())
    return [path for path in files if text.encode() in path.read_bytes() or text in path.name]


def after_sessions(study):
    return [each for each in list_backups(study) if each.occasion == "session"]


def save_fit(study, name, listeners):
    study.fits_folder.mkdir(exist_ok=True)
    np.savez_compressed(study.fits_folder / name, listeners=np.array(listeners))
    return study.fits_folder / name


def test_each_listening_session_ends_with_a_backup(study, database):
    run_listener(study)
    run_listener(study, stop_after=2)
    assert [len(read_trials(Database(each.path))) for each in after_sessions(study)] == [8, 6]


def test_old_backups_make_way_only_for_their_own_kind(study, database, monkeypatch):
    monkeypatch.setattr(backups, "KEPT_PER_OCCASION", 2)
    manual = back_up(database, "manual")
    routine = [back_up(database, "session") for _ in range(4)]
    assert [each.path for each in list_backups(study)] == [routine[3], routine[2], manual]


def test_a_backup_is_the_newest_even_after_the_clock_was_put_back(study, database):
    made = back_up(database, "manual")
    made.rename(made.with_name(f"2999{made.name[4:]}"))
    assert back_up(database, "session") == list_backups(study)[0].path


def test_restoring_an_older_backup_keeps_the_newer_listener_and_their_code(study, database):
    run_listener(study)
    run_listener(study)
    given = read_trials(database)
    restoration = restore_backup(study, after_sessions(study)[-1].path)
    assert read_trials(database) == read_trials(Database(restoration.previous)) == given
    assert run_listener(study) == "L003"


def test_a_damaged_backup_is_passed_over_and_refused_by_name(study, database):
    run_listener(study)
    run_listener(study)
    newest, older, *_ = list_backups(study)
    faults.damage(newest.path)
    for unusable in (newest.path, study.protocol_path):
        with pytest.raises(UserError, match="damaged, or is not a backup"):
            restore_backup(study, unusable)
    assert codes(database) == ["L001", "L002"]
    assert restore_backup(study).backup == older.path


def test_nothing_is_restored_or_erased_under_a_running_listener(study):
    run_listener(study)
    with start_listener(study, AUDIO):
        for action in (lambda: restore_backup(study), lambda: erase_listener(study, "L001")):
            with pytest.raises(UserError, match="a listening session is running"):
                action()


@pytest.mark.slow
def test_erasing_leaves_no_trace_in_any_file_and_spares_the_others(study, database):
    run_listener(study)
    run_listener(study, code="WITHDRAWN")
    store_covariates(database, {"WITHDRAWN": {"remark": "plays the theremin " * 400}}, "people.csv")
    exclude_listener(database, "WITHDRAWN", "fell asleep")
    run_listener(study)
    faults.damage(back_up(database, "manual"))
    with_them = save_fit(study, "a.npz", ["L001", "WITHDRAWN"])
    without = save_fit(study, "b.npz", ["L001"])
    draft_in(study.fits_folder).write_bytes(with_them.read_bytes()[:-30])
    draft_in(list_backups(study)[0].path.parent).write_bytes(database.path.read_bytes())
    trials = read_trials(database)
    others = [trial for trial in trials if trial.listener != "WITHDRAWN"]
    traces = ["WITHDRAWN", "theremin", "fell asleep", trials[8].answered_at]
    assert all(len(files_holding(study, trace)) > 1 for trace in traces)

    erasure = erase_listener(study, "WITHDRAWN")
    assert [path for trace in traces for path in files_holding(study, trace)] == []
    assert (erasure.backups_cleaned, len(erasure.unreadable_deleted)) == (5, 3)
    assert list(study.fits_folder.iterdir()) == [without]
    assert read_trials(open_database(study)) == others
    assert [len(read_trials(Database(b.path))) for b in after_sessions(study)] == [12, 6, 6]


def test_a_listener_left_only_in_the_backups_can_still_be_erased(study, database):
    run_listener(study)
    run_listener(study, code="WITHDRAWN")
    shutil.copy(after_sessions(study)[-1].path, database.path)
    assert erase_listener(study, "WITHDRAWN").backups_cleaned == 2
    assert files_holding(study, "WITHDRAWN") == []


def test_erasing_reaches_an_import_that_was_undone_and_corrected(study, database, tmp_path):
    wrong = saved(tmp_path, "listener,winner,loser\nWITHDRAWN,S1,S2\nP2,S1,S3\n")
    run_cli("import", study.folder, wrong)
    back_up(database, "manual")
    run_cli("import", study.folder, wrong, "--undo")
    run_cli("import", study.folder, saved(tmp_path, "listener,winner,loser\nWITHDRAWN,S2,S1\n"))
    for code in ("WITHDRAWN", "P2"):
        erase_listener(study, code)
    assert files_holding(study, "WITHDRAWN") == []
    assert not any(codes(Database(backup.path)) for backup in list_backups(study))


def test_erasing_spares_whoever_had_the_code_before(study, database, tmp_path):
    first = saved(tmp_path, "listener,winner,loser\n1,S1,S2\n", "2023.csv")
    run_cli("import", study.folder, first)
    fit = save_fit(study, "a.npz", ["1"])
    run_cli("import", study.folder, first, "--undo")
    run_cli("import", study.folder, first, "--listener-prefix", "old-")
    assert erase_listener(copy_of(study, "copy"), "old-1").fits_deleted[0].name == fit.name
    run_cli("import", study.folder, saved(tmp_path, "listener,winner,loser\n1,S2,S1\n"))
    erase_listener(study, "1")
    assert codes(database) == ["old-1"]


@pytest.mark.slow
def test_an_earlier_export_does_not_bring_an_erased_listener_back(study, database, tmp_path):
    run_listener(study)
    run_listener(study, seed=1)
    run_cli("export", study.folder, "--out", tmp_path / "trials.csv")
    erase_listener(study, "L002")
    assert "“L002”, who withdrew" in run_cli("import", study.folder, tmp_path / "trials.csv").out
    assert codes(database) == ["L001"]


def test_an_erased_code_is_not_given_again(study):
    erase_listener(study, run_listener(study))
    assert run_listener(study) == "L002"


def test_no_restore_brings_an_erased_listener_back(study, database, tmp_path):
    run_listener(study)
    run_listener(study)
    elsewhere = tmp_path / "on a memory stick"
    shutil.copy(database.path, elsewhere)
    erase_listener(study, "L001")
    database.path.write_bytes(b"the record of the erasure is gone with this file")
    restore_backup(study, elsewhere)
    assert codes(database) == ["L002"]


def test_importing_again_does_not_bring_an_erased_listener_back(study, database):
    table = [Answer(code, "a", "b", "first", False) for code in ("1", "2")]
    store_answers(database, table, "old.csv")
    erase_listener(study, "1")
    assert store_answers(database, table, "renamed.csv").erased == ["1"]
    assert codes(database) == ["2"]


def test_an_erasure_that_cannot_reach_a_backup_says_so_and_can_be_repeated(study, database):
    run_listener(study, code="WITHDRAWN")
    backup = Database(list_backups(study)[0].path)
    with faults.locked(backup), pytest.raises(StorageError, match="locked"):
        erase_listener(study, "WITHDRAWN")
    erase_listener(study, "WITHDRAWN")
    assert files_holding(study, "WITHDRAWN") == []


def test_backup_restore_and_erase_from_the_command_line(study, database):
    assert "no sound backup" in run_cli("restore", study.folder).err
    run_listener(study)
    made = run_cli("backup", study.folder).out.strip()
    assert run_cli("backup", study.folder, "--list").out.splitlines()[0] == made
    faults.damage(database.path)
    refused = run_cli("backup", study.folder)
    assert (refused.code, "is damaged" in refused.err) == (2, True)
    assert "(listeners: 1, answers: 6)" in run_cli("restore", study.folder).out
    assert "--yes" in run_cli("erase", study.folder, "L001").err
    assert "no listener with the code 'L9'" in run_cli("erase", study.folder, "L9", "--yes").err
    assert codes(database) == ["L001"]
    assert "Erased L001" in run_cli("erase", study.folder, "L001", "--yes").out
    assert files_holding(study, "L001") == []
