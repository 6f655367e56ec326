import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QCheckBox, QDialog, QLineEdit
from scipy.stats import binomtest

from acousmatic.audio.booth import Booth, save_booth
from acousmatic.stimuli.recipe import recipe_path, write_default_recipe
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store import records
from acousmatic.store.database import Database
from acousmatic.store.inclusion import PoolingUndecided, select_answers
from acousmatic.store.records import Tally
from acousmatic.store.safety.backups import list_backups
from acousmatic.store.safety.second_copy import choose_second_copy
from acousmatic.study.events import Page
from acousmatic.ui import dialogs
from acousmatic.ui.sessions.overview import favoured_position
from acousmatic.ui.widgets import TextTable
from acousmatic.ui.workspace import Tab
from tests.support.listening import shown_button
from tests.support.sounds import write_short_stimuli
from tests.support.studies import ask_instead, change_protocol, played_pairs, run_listener
from tests.support.ui import find, unnamed_controls, visible_text, when_dialog_opens


@contextmanager
def in_dialog(title, act):
    """Runs `act` on the modal dialog with this title, then closes it if it is still open."""
    acted = []

    def look():
        dialog = QApplication.activeModalWidget()
        if dialog and dialog.windowTitle() == title:
            try:
                assert unnamed_controls(dialog) == []
                acted.append(act(dialog))
            finally:
                if dialog.isVisible():
                    dialog.reject()

    timer = QTimer(interval=5)
    timer.timeout.connect(look)
    timer.start()
    yield acted
    timer.stop()
    assert acted


def tables(dialog):
    return {table.accessibleName(): table.rows() for table in dialog.findChildren(TextTable)}


def add_listeners(desk, count=1, **behaviour):
    for seed in range(count):
        run_listener(desk.study, seed=seed, **behaviour)
    desk.workspace.data_changed.emit()
    desk.settle()


def test_a_new_study_says_what_to_do_and_why_buttons_are_off(silent_desk):
    desk = silent_desk()
    assert "No listeners yet" in desk.text
    assert "6 pairs from 4 sounds" in desk.text
    assert "Select a listener" in shown_button(desk.tab, "Resume").toolTip()
    assert unnamed_controls(desk.tab) == []


def test_progress_scores_and_their_caveats_are_shown(silent_desk):
    desk = silent_desk()
    add_listeners(desk)
    add_listeners(desk, stop_after=2)
    rows, (finished, _) = desk.rows(), records.read_listeners(desk.database)
    assert (rows["L002"]["Status"], rows["L002"]["Pairs"]) == ("Unfinished", "2 of 6")
    assert (float(rows["L001"]["MSI"]), rows["L002"]["MSI"]) == (finished.scores["MSI"], "")
    assert "1 unfinished, 1 finished" in desk.text
    assert "SAA: These questions are a stand-in" in desk.text
    desk.select("L001")
    assert not shown_button(desk.tab, "Resume").isEnabled()
    with in_dialog("Listener L001", tables) as shown:
        desk.click("Details")
    trials = records.read_trials(desk.database)[:6]
    assert [row[1:4] for row in shown[0]["Pairs"]] == [
        [t.first, t.second, t.winner] for t in trials
    ]
    assert shown[0]["Questionnaires"][0][0] == "What is your age?"


def test_the_console_follows_a_listener_live(silent_desk, message_boxes):
    desk = silent_desk()
    find(desk.tab, "Listener code").setText("<b>7 & 8")
    hands = desk.seat()
    assert desk.workspace.session_running
    assert "Reading the consent page" in desk.text
    assert "Start a listener" not in desk.text
    hands.reach_trials()
    hands.answer_trials("12")
    hands.hear()
    assert "Pair 3 of 6: choosing" in desk.text
    assert find(desk.tab, "Pairs answered").value() == 2
    assert desk.rows()["<b>7 & 8"]["Pairs"] == "2 of 6"
    desk.click("End the session")
    assert hands.window.isVisible()
    message_boxes.press = ["End the session"]
    desk.click("End the session")
    desk.wait(lambda: not desk.workspace.session_running)

    find(desk.tab, "Listener code").setText("<B>7 & 8")
    desk.click("Start a listener")
    assert "is in use" in message_boxes.texts[-1]
    assert desk.tab.run is None


@pytest.mark.slow
def test_a_listener_who_always_takes_the_second_sound_is_not_hidden(silent_desk):
    desk = silent_desk(count=6, questionnaires=())
    hands = desk.seat()
    hands.reach_trials()
    hands.answer_trials("2" * 15)
    desk.see_out(hands)
    row, trials = desk.rows()["L001"], records.read_trials(desk.database)
    assert (row["Chose first"], row["Remarks"]) == ("0 of 15", "Favours the second sound")
    assert [(trial.loser, trial.winner) for trial in trials] == played_pairs(hands.session)


@pytest.mark.parametrize("total", [0, 10, 11, 30, 2000])
def test_a_favoured_position_is_that_of_the_binomial_test(total):
    for first in range(0, total + 1, 1 + total // 100):
        significant = total > 0 and binomtest(first, total).pvalue < 0.001
        expected = ("first" if 2 * first > total else "second") if significant else None
        assert favoured_position(Tally(first, total - first, 0, 0)) == expected


def test_a_mistake_in_the_protocol_is_named_and_does_not_stop_a_resume(silent_desk):
    desk = silent_desk()
    desk.see_out(desk.seat())
    desk.study.protocol_path.write_text('replays = "many"\n', encoding="utf-8")
    desk.click("Start a listener")
    assert desk.tab.run is None
    assert "line 1" in desk.text
    assert "Open the Study tab" in desk.text
    assert desk.resume("L001").session.protocol.replays == 1


def lose_the_sofa_file(study):
    save_booth(study.folder, Booth(sofa=study.folder / "gone.sofa"))


def spoil_a_sound(study):
    load_stimuli(study.folder).test[0].clip.path.write_bytes(b"not a sound")


def spoil_the_booth(study):
    (study.folder / "booth.toml").write_text('rig = "gramophone"')


def lose_a_questionnaire(study):
    study.questionnaire_path(study.load_protocol().questionnaires[0]).unlink()


@pytest.mark.parametrize(
    ("spoil", "said", "tab"),
    [
        (lose_the_sofa_file, "gone.sofa is missing", Tab.AUDIO),
        (spoil_the_booth, "booth.toml", Tab.AUDIO),
        (spoil_a_sound, "were made: “own/S1.wav”", Tab.STIMULI),
        (lose_a_questionnaire, "does not exist", Tab.STUDY),
    ],
)
def test_a_problem_leads_to_the_tab_in_which_it_is_mended(silent_desk, spoil, said, tab):
    desk, requested = silent_desk(format="ambix"), []
    desk.workspace.tab_requested.connect(requested.append)
    spoil(desk.study)
    desk.click("Start a listener")
    assert desk.tab.run is None and said in desk.text
    desk.click(f"Open the {tab} tab")
    assert requested == [tab]


def test_a_warning_must_be_accepted_once_and_stays_in_view(silent_desk, message_boxes):
    desk = silent_desk(format="ambix")
    save_booth(desk.study.folder, Booth(rig="stereo"))
    desk.click("Start a listener")
    [warning] = message_boxes.texts
    assert (desk.tab.run, desk.rows()) == (None, {})
    message_boxes.press = ["Start"]
    desk.see_out(desk.seat())
    desk.seat()
    assert message_boxes.texts == [warning, warning]
    assert warning.splitlines()[0] in desk.text


def test_a_change_is_announced_and_becomes_a_version(silent_desk, message_boxes):
    desk = silent_desk()
    desk.see_out(desk.seat())
    change_protocol(desk.study, replays=3)
    message_boxes.press = ["Start"]
    desk.see_out(desk.seat())
    assert message_boxes.texts == ["Since the last listener:\n•  replays changed from 1 to 3"]
    assert [row["Version"] for row in desk.rows().values()] == ["2", "1"]
    with in_dialog("Versions of this study", tables) as shown:
        desk.click("Versions")
    assert shown[0]["Versions"][1][-1] == "replays changed from 1 to 3"


def test_different_sounds_are_pooled_only_on_the_researchers_say(silent_desk):
    desk = silent_desk()
    add_listeners(desk)
    write_short_stimuli(desk.study.folder, seconds=0.04)
    add_listeners(desk)
    assert "did not all hear the same sounds" in desk.text
    with pytest.raises(PoolingUndecided):
        select_answers(desk.database)

    def pool(dialog):
        for box in dialog.findChildren(QCheckBox):
            box.click()
        assert "Give a reason" in shown_button(dialog, "Analyse these").toolTip()
        dialog.findChild(QLineEdit).setText("Only the length differs")
        shown_button(dialog, "Analyse these").click()

    with in_dialog("Which answers to analyse", pool):
        desk.click("Choose which to analyse")
    assert select_answers(desk.database).pooling_reason == "Only the length differs"
    desk.wait(lambda: "Analysed: 1, 2" in desk.text)


def test_different_questions_are_asked_about_in_the_same_dialog(silent_desk):
    desk = silent_desk()
    add_listeners(desk)
    ask_instead(desk.study, "Which is softer?")
    add_listeners(desk)
    assert "Say whether they belong together" in desk.text

    def choose_the_second(dialog):
        assert "“Which is softer?” (listeners: 1)" in visible_text(dialog)
        find(dialog, "Set 1b").click()
        shown_button(dialog, "Analyse these").click()

    with in_dialog("Which answers to analyse", choose_the_second):
        desk.click("Choose which to analyse")
    assert list(select_answers(desk.database).left_out) == ["L001"]
    desk.wait(lambda: "Analysed: 1b" in desk.text)


@pytest.mark.parametrize("button", ["Rehearse", "Start a listener"])
def test_a_recipe_edited_by_hand_replaces_no_sound_unasked(silent_desk, button):
    desk = silent_desk()
    recipe = recipe_path(desk.study.folder)
    recipe.unlink(missing_ok=True)
    write_default_recipe(desk.study.folder)
    before = {path: path.read_bytes() for path in desk.study.stimuli_folder.glob("*.*")}
    desk.click(button)
    assert desk.tab.run is None and "Nothing has been replaced" in desk.text
    assert shown_button(desk.tab, "Open the Stimuli tab")
    assert {path: path.read_bytes() for path in desk.study.stimuli_folder.glob("*.*")} == before


def test_a_listener_is_renamed_and_a_failed_backup_is_told(silent_desk, message_boxes):
    def rename(code):
        def type_it(dialog):
            dialog.findChild(QLineEdit).setText(code)
            dialog.accept()

        desk.select("L001")
        when_dialog_opens(type_it)
        desk.click("Rename")

    desk = silent_desk()
    add_listeners(desk, 2)
    rename("L002")
    assert "is in use" in message_boxes.texts[-1]
    backups = desk.study.sessions_folder / "backups"
    shutil.rmtree(backups)
    backups.touch()
    rename("P17")
    assert list(desk.rows()) == ["L002", "P17"]
    assert "No backup could be made" in message_boxes.texts[-1]


def test_an_absent_second_copy_stops_nobody_and_an_erasure_names_it(
    silent_desk, message_boxes, tmp_path
):
    desk = silent_desk()
    choose_second_copy(desk.study, tmp_path).rmdir()
    desk.see_out(desk.seat())
    desk.select("L001")
    message_boxes.press = ["Erase"]
    desk.click("Erase")
    assert "was not reached" in message_boxes.texts[-1]


def test_a_listener_is_left_out_with_a_reason_and_taken_back(silent_desk):
    desk = silent_desk()
    add_listeners(desk, 2)
    desk.select("L001")

    def give_reason(dialog):
        assert not shown_button(dialog, "Leave out").isEnabled()
        dialog.findChild(QLineEdit).setText("Fire alarm")
        shown_button(dialog, "Leave out").click()

    with in_dialog("Leave out a listener", give_reason):
        desk.click("Leave out")
    assert desk.rows()["L001"]["Remarks"] == "Left out: Fire alarm"
    assert select_answers(desk.database).left_out == {"L001": "Fire alarm"}
    desk.click("Take back in")
    assert select_answers(desk.database).left_out == {}


def test_erasing_asks_first_and_reaches_the_backups(silent_desk, message_boxes):
    desk = silent_desk()
    add_listeners(desk, 3)
    desk.select("L002")
    desk.click("Erase")
    assert list(desk.rows()) == ["L003", "L002", "L001"]
    message_boxes.press = ["Erase"]
    desk.click("Erase")
    assert list(desk.rows()) == ["L003", "L001"]
    assert "L002 has been erased. Backups cleaned: 4." in desk.text
    for backup in list_backups(desk.study):
        assert "L002" not in [each.code for each in records.read_listeners(Database(backup.path))]


@pytest.mark.parametrize(
    "ask",
    [
        lambda console: dialogs.run_dialog(QDialog(console)),
        lambda console: dialogs.ask_for_file(console, "Open", "*"),
        lambda console: dialogs.ask_where_to_save(console, "Save", Path("a"), {".png": "PNG"}),
    ],
    ids=["dialog", "open", "save"],
)
def test_a_listener_carries_on_while_the_console_asks_something(silent_desk, ask):
    desk = silent_desk()
    hands = desk.seat()

    def agree(dialog):
        hands.click(hands.words.agree)
        dialog.reject()

    when_dialog_opens(agree)
    ask(desk.tab)
    assert hands.session.page is Page.INSTRUCTIONS
