"""Disks, databases and sound files that fail while a listener is in the chair."""

import shutil

import pytest

from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store import records
from acousmatic.store.database import Database
from acousmatic.store.safety.backups import list_backups
from acousmatic.store.safety.copies import backups_folder
from tests.support import faults
from tests.support.listening import shown_button
from tests.support.studies import run_listener


def answers(database):
    return [(trial.number, trial.choice) for trial in records.read_trials(database)]


@pytest.fixture
def desk(silent_desk):
    return silent_desk(pairs_per_listener=3, questionnaires=())


@pytest.fixture
def hands(desk):
    """With one answer stored, and the second pair heard."""
    hands = desk.seat()
    hands.reach_trials()
    hands.answer_trials("1")
    hands.hear()
    return hands


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (faults.full_disk, "the disk is full"),
        (faults.locked, "locked by another program"),
        (faults.read_only, "is read-only"),
    ],
)
def test_the_listener_is_stopped_and_the_pending_answer_is_saved_on_retry(
    desk, hands, fault, cause
):
    database = desk.database
    with fault(database):
        hands.press("2")
        stopped = hands.text
        hands.type("1")
        hands.press("Return")
    assert hands.words.not_saved in stopped
    assert "Pair 3" not in stopped
    assert hands.words.still_not_saved in hands.text
    assert cause in desk.text
    assert str(desk.study.folder) not in hands.text
    assert answers(database) == [(1, "first")]

    hands.click(hands.words.retry)
    assert "Pair 3 of 3" in hands.text
    assert cause not in desk.text
    assert answers(database) == [(1, "first"), (2, "second")]


def test_leaving_with_an_unsaved_answer_gives_the_cause_and_a_last_chance(
    desk, hands, message_boxes
):
    database = desk.database
    with faults.read_only(database):
        hands.press("2")
        hands.leave()
    assert "is read-only" in message_boxes.texts[0]
    assert hands.window.isVisible()
    message_boxes.press = ["Try saving again"]
    desk.click("End the session")
    assert "Pair 3 of 3" in hands.text
    assert answers(database) == [(1, "first"), (2, "second")]


def test_an_abandoned_answer_is_asked_again(desk, hands, message_boxes):
    message_boxes.press = ["Leave without it"]
    with faults.read_only(desk.database):
        hands.press("2")
        desk.see_out(hands)
        desk.settle()
    assert "The last step was not saved" in desk.text
    desk.workspace.data_changed.emit()
    assert "Pair 2 of 3" in desk.resume("L001").text


def test_a_missing_stimulus_pauses_the_trial_and_is_named_only_to_the_researcher(desk, hands):
    hands.press("1")
    path = hands.session.clips[1].path
    away = path.rename(path.with_suffix(".away"))
    hands.press("Space")
    hands.press("1")
    assert hands.words.fault in hands.text
    assert path.name in desk.text
    assert path.stem not in hands.text
    assert answers(desk.database) == [(1, "first"), (2, "first")]
    away.rename(path)
    hands.answer_trials("2")
    assert answers(desk.database)[2:] == [(3, "second")]


def test_a_missing_stimulus_keeps_anyone_from_starting_or_resuming(desk):
    run_listener(desk.study, stop_after=1)
    desk.workspace.data_changed.emit()
    before = answers(desk.database)
    load_stimuli(desk.study.folder).named("S3").clip.path.unlink()
    desk.click("Start a listener")
    assert "S3.wav" in desk.text
    assert "Open the Stimuli tab" in desk.text
    desk.select("L001")
    desk.click("Resume")
    assert "Put the earlier file back" in desk.text
    assert (desk.tab.run, list(desk.rows()), answers(desk.database)) == (None, ["L001"], before)


def test_a_damaged_database_is_reported_and_left_alone(desk):
    run_listener(desk.study)
    path = desk.database.path
    faults.damage(path)
    before = path.read_bytes()
    desk.workspace.data_changed.emit()
    desk.wait(lambda: "The listeners cannot be read" in desk.text)
    desk.click("Start a listener")
    assert desk.text.count("is damaged") == 2
    assert (desk.tab.run, path.read_bytes()) == (None, before)


def test_the_backup_is_made_as_soon_as_the_listener_finishes(desk, hands):
    hands.press("2")
    hands.answer_trials("2")
    desk.wait(lambda: list_backups(desk.study)[0].occasion == "session")
    assert hands.window.isVisible()
    desk.see_out(hands)
    backup, _at_the_start = list_backups(desk.study)
    assert answers(Database(backup.path)) == [(1, "first"), (2, "second"), (3, "second")]


def test_closing_the_app_in_mid_sound_backs_up_and_frees_the_study(desk, hands):
    hands.press("Space")
    desk.tab.shutdown()
    assert not desk.workspace.session_running
    assert answers(Database(list_backups(desk.study)[0].path)) == [(1, "first")]
    assert run_listener(desk.study) == "L002"


def test_a_failed_backup_is_reported_and_can_be_made_later(desk, hands):
    obstacle = backups_folder(desk.database)
    shutil.rmtree(obstacle)
    obstacle.touch()
    desk.see_out(hands)
    assert "No backup could be made" in desk.text
    obstacle.unlink()
    desk.click("Back up now")
    assert "No backup" not in desk.text
    assert answers(Database(list_backups(desk.study)[0].path)) == [(1, "first")]


def test_a_second_copy_of_the_app_cannot_run_a_listener(desk, hands, open_desk):
    second = open_desk(desk.study)
    second.click("Start a listener")
    assert "is in use" in second.text
    second.select("L001")
    second.click("Resume")
    assert (second.tab.run, len(records.read_sittings(desk.database))) == (None, 1)
    assert not shown_button(desk.tab, "Erase").isEnabled()
