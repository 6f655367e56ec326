"""Each listener stays one person, whatever happens to the files."""

import csv
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from acousmatic.store.inclusion import select_answers
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners, read_trials
from acousmatic.store.running import start_listener
from acousmatic.store.safety import backups
from acousmatic.store.safety.backups import list_backups
from acousmatic.store.safety.second_copy import second_copy
from acousmatic.study.events import StorageError
from tests.support.cli import run_cli
from tests.support.frozen_study import rebuild
from tests.support.studies import AUDIO, answer_trials, copy_of, reach_trials, run_listener


def codes(study):
    return [each.code for each in read_listeners(open_database(study))]


def covariates(study):
    return {each.code: each.covariates for each in read_listeners(open_database(study))}


def holding(folder, text):
    return [p for p in folder.rglob("*") if p.is_file() and text.encode() in p.read_bytes()]


@pytest.fixture
def run(study):
    def run(command, *arguments, on=study, code=0):
        outcome = run_cli(command, on.folder, *arguments)
        assert outcome.code == code, outcome.err
        return outcome

    return run


@pytest.fixture
def table(tmp_path):
    def write(name, *rows, header="listener,winner,loser"):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_text("\n".join([header, *rows]), encoding="utf-8")
        return path

    return write


@pytest.fixture
def booth(study):
    """It has an L001 of its own, with the very answers of the study's."""
    booth = copy_of(study, "b")
    run_listener(study)
    run_listener(booth)
    return booth


def test_an_older_database_put_in_place_is_named_and_one_step_mends_it(study, database, run):
    run_listener(study)
    run_listener(study)
    older = database.path.read_bytes()
    run("erase", "L002", "--yes")
    run_listener(study)
    database.path.write_bytes(older)

    described = run("describe", "--json")
    warning = "lacks what is in its backups: answers of “L003”; the erasure of “L002”"
    assert warning in described.err
    assert warning in json.loads(described.out)["notes"][0]
    assert warning in run("backup").err
    assert run_listener(study) == "L004"
    assert "Warning" not in run("restore").err
    assert codes(study) == ["L001", "L004", "L003"]
    assert holding(study.folder, "L002") == []
    assert json.loads(run("describe", "--json").out)["notes"] == []


def test_backups_that_hold_more_than_the_database_are_never_pruned(
    study, database, run, monkeypatch
):
    monkeypatch.setattr(backups, "KEPT_PER_OCCASION", 1)
    older = database.path.read_bytes()
    run_listener(study)
    database.path.write_bytes(older)
    run_listener(study)
    run_listener(study)
    run("restore")
    assert len(read_trials(database)) == 18


def test_erasing_a_code_that_two_people_have_had_erases_only_this_one(study, booth, run):
    shutil.copy(open_database(booth).path, list_backups(study)[-1].path)
    run("erase", "L001", "--yes")
    run("restore")
    assert [each.uid for each in read_listeners(open_database(study))] == [
        each.uid for each in read_listeners(open_database(booth))
    ]


def test_an_erased_listener_stays_out_of_a_table_that_is_read_another_way(study, run, table):
    path = table("t.csv", "A,1,2", "B,2,3")
    run("import", path)
    run("erase", "B", "--yes")
    run("import", path, "--undo")
    assert "Left out “B”" in run("import", path, "--item-prefix", "S").out
    assert codes(study) == ["A"]


@pytest.mark.parametrize("identifiers", [True, False], ids=["today's export", "a released one"])
@pytest.mark.parametrize("erased", [False, True])
@pytest.mark.parametrize("prefix", [[], ["--listener-prefix", "b-"]])
@pytest.mark.slow
def test_a_merged_booths_export_adds_nobody(
    study, booth, run, tmp_path, erased, identifiers, prefix
):
    run("export", "--out", path := tmp_path / "b.csv", on=booth)
    if not identifiers:
        with path.open(newline="") as file:
            path.write_text("".join(",".join(row[:-1]) + "\n" for row in list(csv.reader(file))))
    run("merge", booth.folder)
    if erased:
        run("erase", "L001-b", "--yes")
    assert "Nothing was imported" in run("import", path, *prefix).out
    assert codes(study) == (["L001"] if erased else ["L001", "L001-b"])


def test_an_exported_stranger_with_the_same_code_and_answers_is_not_dropped(
    study, booth, run, tmp_path
):
    run("export", "--out", path := tmp_path / "b.xlsx", on=booth)
    assert "--listener-prefix b-" in run("import", path, code=2).err
    run("import", path, "--listener-prefix", "b-")
    run("erase", "L001", "--yes", on=booth)
    assert codes(study) == ["L001", "b-L001"]
    run("merge", booth.folder)
    assert codes(study) == ["L001"]


def test_exports_pasted_together_count_each_person_once(study, booth, run, tmp_path):
    run("export", "--out", tmp_path / "b.csv", on=booth)
    run("merge", booth.folder)
    run("export", "--out", tmp_path / "a.csv")
    ours, theirs = ((tmp_path / name).read_text().splitlines(True) for name in ("a.csv", "b.csv"))
    (tmp_path / "both.csv").write_text("".join(theirs + ours[1:]))
    described = json.loads(run_cli("describe", tmp_path / "both.csv", "--json").out)
    assert (len(described["listeners"]), described["comparisons"]) == (2, 12)


def test_of_two_files_of_one_name_only_the_one_named_is_undone(study, run, table):
    oslo, york = table("oslo/answers.csv", "O1,S1,S2"), table("york/answers.csv", "Y1,S2,S1")
    run("import", oslo)
    run("import", york)
    run("import", table("people.csv", "O1,31", "Y1,44", header="listener,age"))
    run("exclude", "Y1", "--reason", "late")
    listing = run("imports").out.splitlines()
    assert ["oslo/answers.csv" in listing[0], "“age” of 2 listeners" in listing[2]] == [True] * 2
    assert "Several files" in run("import", "answers.csv", "--undo", code=2).err

    told = run("import", york, "--undo", "--dry-run").err
    assert "covariates go with them: “age”. So do the reasons for leaving out “Y1”" in told
    assert codes(study) == ["O1", "Y1"]
    assert told == run("import", york, "--undo").err
    assert covariates(study) == {"O1": {"age": 31}}


def test_undoing_covariates_uncovers_the_earlier_values(study, run, table):
    run_listener(study)
    for age in (31, 13):
        run("import", table(f"{age}.csv", f"L001,{age}", header="listener,age"))
    booth = copy_of(study, "b")
    run("imports", "--undo", 2)
    run("merge", booth.folder)
    assert covariates(study) == {"L001": {"age": 31}}
    assert "no import number 2" in run("imports", "--undo", 2, code=2).err


@pytest.mark.parametrize("released", [False, True])
def test_a_second_labs_listeners_are_kept_though_codes_and_answers_agree(
    run, table, tmp_path, study, released
):
    header, rows = "listener,first,second,choice", ["P1,S3,S2,first", "P1,S1,S4,tie"]
    if released:
        study = rebuild(Path(__file__).with_name("format_1"), tmp_path / "released")
    else:
        run("import", table("chart.csv", *rows, header=header))
    second = table("york.csv", *rows, "P2,S1,S2,first", header=header)
    run("import", second, "--listener-prefix", "york-", on=study)
    assert codes(study)[-3:] == ["P1", "york-P1", "york-P2"]
    run("erase", "york-P1", "--yes", on=study)
    assert codes(study)[-2:] == ["P1", "york-P2"]


def test_an_erased_code_goes_to_no_newcomer_and_nor_do_its_covariates(study, booth, run, table):
    run("erase", "L001", "--yes")
    run("merge", booth.folder)
    run("import", table("people.csv", "L001,31", header="listener,age"), code=2)
    assert covariates(study) == {"L001-b": {}}
    assert "or once was" in run("rename", "L001-b", "l001", code=2).err


def test_a_code_that_a_released_study_erased_goes_to_no_newcomer(study, run, tmp_path):
    released = rebuild(Path(__file__).with_name("format_1"), tmp_path / "released")
    run_listener(study, code="L005")
    run("merge", study.folder, "--allow-different-sounds", on=released)
    assert codes(released)[-1] == f"L005-{study.name}"


def test_an_import_that_a_released_study_undid_twice_stays_undone(run, tmp_path):
    released = rebuild(Path(__file__).with_name("format_1"), tmp_path / "released")
    for path in (list_backups(released)[0].path, backups.study_database(released).path):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute("INSERT INTO undone SELECT uid FROM listeners WHERE code = 'P1'")
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("DELETE FROM listeners WHERE code = 'P1'")
    assert run("imports", on=released).err == ""
    path.unlink()
    run("restore", on=released)
    assert "P1" not in codes(released)


def test_exported_covariates_find_their_listener_under_another_code(
    study, booth, run, table, tmp_path
):
    run("merge", booth.folder)
    run("import", table("people.csv", "L001,31", header="listener,age"), on=booth)
    run("export", "--out", tmp_path / "b", on=booth)
    run("import", tmp_path / "b" / "listeners.csv")
    assert [each.get("age") for each in covariates(study).values()] == [None, 31]


def test_decisions_outlast_the_loss_of_the_database(study, database, run, table):
    run_listener(study)
    run_listener(study)
    run("import", table("t.csv", "A,S1,S2"))
    run("pool", 1, 2, "--reason", "the same sounds")
    run("exclude", "L001", "--reason", "had a cold")
    run("rename", "L002", "P2")
    decided = select_answers(database)
    database.path.unlink()
    run("restore", list_backups(study)[-1].path)
    assert select_answers(database) == decided
    assert (decided.pooling_reason, decided.left_out) == ("the same sounds", {"L001": "had a cold"})


@pytest.mark.parametrize("lost", [False, True])
def test_a_listener_whose_session_crashed_is_kept_or_named(study, database, run, lost):
    run_listener(study)
    with start_listener(study, AUDIO) as session:
        reach_trials(session)
        answer_trials(session, stop_after=3)
        crashed = copy_of(study, "crashed")
    if lost:
        open_database(crashed).path.unlink()
    said = run("restore", on=crashed).out
    assert ("Any answers that “L002” gave since" in said) == lost
    assert [each.answered for each in read_listeners(open_database(crashed))] == [
        6,
        0 if lost else 3,
    ]


@pytest.mark.parametrize("step", ["merge", "restore"])
def test_a_sync_tools_copy_is_named_taken_in_and_erased_from(study, booth, run, step):
    run_listener(booth, code="WITHDRAWN")
    stray = study.sessions_folder / "study (conflicted copy).sqlite"
    shutil.copy(open_database(booth).path, stray)
    assert "“study (conflicted copy).sqlite”: answers of “L001”, “WITHDRAWN”" in run("describe").err
    assert "Warning" not in run(step, *([stray] if step == "merge" else [])).err
    assert codes(study) == ["L001", "L001-copy", "WITHDRAWN"]
    run("erase", "WITHDRAWN", "--yes")
    assert (holding(study.folder, "WITHDRAWN"), stray.exists()) == ([], True)


def test_a_damaged_stray_is_named_by_an_erasure_and_not_deleted(study, database, run):
    run_listener(study)
    stray = study.folder / "study.sqlite.bak"
    stray.write_bytes(database.path.read_bytes()[:9000])
    assert f"{stray} may still hold an erased listener" in run("erase", "L001", "--yes").err
    assert stray.exists()


def test_a_covariate_corrected_in_a_booth_arrives_with_the_next_merge(study, booth, run, table):
    for age in (13, 31):
        run("import", table("people.csv", f"L001,{age}", header="listener,age"), on=booth)
        stale = copy_of(booth, f"at {age}")
        run("merge", booth.folder)
    run("merge", stale.folder.with_name("at 13"))
    assert covariates(study)["L001-b"] == {"age": 31}


def test_a_mistyped_code_is_corrected_here_and_in_every_booth(study, run, table):
    run_listener(study, code="P71")
    run("import", path := table("t.csv", "A,S1,S2"))
    booth, given = copy_of(study, "b"), read_trials(open_database(study))
    assert run("rename", "P71", " P17 ").out == "P71 is now P17.\n"
    run("rename", "A", "Z")
    run("import", table("grown.csv", *path.read_text().splitlines()[1:], "B,S1,S3"))
    run("merge", booth.folder)
    run("merge", study.folder, on=booth)
    assert codes(study) == codes(booth) == ["P17", "Z", "B"]
    assert [t.choice for t in read_trials(open_database(study))[:6]] == [
        t.choice for t in given[:6]
    ]
    for taken in ("P71", "p17", " "):
        run("rename", "B", taken, code=2)
    assert "is now 'P17'" in run("erase", "P71", "--yes", code=2).err
    run("erase", "P17", "--yes")
    assert holding(study.folder, "P71") == []


def test_a_column_that_someone_added_to_a_booth_does_not_stop_the_merge(study, booth, run):
    with closing(sqlite3.connect(open_database(booth).path)) as connection:
        for name in ("listeners", "trials", "covariates"):
            connection.execute(f"ALTER TABLE {name} ADD COLUMN remark")
    run("merge", booth.folder)
    assert codes(study) == ["L001", "L001-b"]


def test_a_study_without_its_protocol_says_the_way_out(study, run):
    run_listener(study)
    study.protocol_path.unlink()
    assert "its answers are safe. Put your copy" in run("describe", code=2).err
    type(study).create(study.folder)
    assert codes(study) == ["L001"]


def test_an_import_that_is_stored_succeeds_though_its_backup_fails(study, run, table, monkeypatch):
    def disk_full(*_):
        raise StorageError("the disk is full")

    open_database(study)
    monkeypatch.setattr(backups, "write_copy", disk_full)
    outcome = run("import", table("t.csv", "A,S1,S2"))
    assert ("Imported 1 answer" in outcome.out, "Warning: No backup" in outcome.err) == (True, True)


@pytest.fixture
def drive(run, tmp_path):
    (drive := tmp_path / "drive").mkdir()
    run("backup", "--second-copy", drive)
    return drive


def test_the_second_copy_restores_a_study_that_has_lost_all_its_sessions(study, drive, run):
    run_listener(study)
    given = read_trials(open_database(study))
    shutil.rmtree(study.sessions_folder)
    run("restore")
    assert read_trials(open_database(study)) == given


def test_an_absent_second_copy_warns_stops_nobody_and_is_cleaned_on_its_return(study, drive, run):
    run_listener(study, code="WITHDRAWN")
    away = drive.rename(drive.with_name("away"))
    drive.mkdir()  # an empty mount point
    assert run_listener(study) == "L001"
    assert "second copy" in run("describe").err
    assert f"{second_copy(study)} was not reached" in run("erase", "WITHDRAWN", "--yes").err
    drive.rmdir()
    away.rename(drive)
    assert (
        "lacks the latest backup" in run("describe").err,
        bool(holding(drive, "WITHDRAWN")),
    ) == (True, True)
    assert run("backup").err == ""
    assert holding(drive, "WITHDRAWN") == []


def test_erasing_reaches_a_second_copy_that_is_no_longer_written_to(study, drive, run):
    run_listener(study, code="WITHDRAWN")
    run("backup", "--no-second-copy")
    files = sorted(drive.rglob("*"))
    assert run("erase", "WITHDRAWN", "--yes").err == ""
    assert (holding(drive, "WITHDRAWN"), sorted(drive.rglob("*"))) == ([], files)


def test_a_second_copy_must_exist_and_lie_outside_the_study(study, run, tmp_path):
    assert "inside the study" in run("backup", "--second-copy", study.sessions_folder, code=2).err
    assert "no folder" in run("backup", "--second-copy", tmp_path / "typo", code=2).err
