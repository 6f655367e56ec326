import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QListWidget

from acousmatic.study.block import PAPERS_BLOCK
from acousmatic.study.protocol import Protocol
from acousmatic.study.words import Words
from acousmatic.ui import preferences
from acousmatic.ui.editor.form_page import TextBox
from acousmatic.ui.editor.wording import listener_pages
from tests.support.editor import open_tab, turn_to
from tests.support.studies import change_protocol, run_listener
from tests.support.ui import PATIENCE, find, unnamed_controls, visible_text, when_dialog_opens


@pytest.fixture
def study(workspace):
    return workspace.study


@pytest.fixture
def open_editor(qtbot, workspace):
    return lambda: open_tab(qtbot, workspace)


@pytest.fixture
def editor(open_editor):
    return open_editor()


def edit_by_hand(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_every_setting_can_be_changed(editor, study):
    before = study.load_protocol()
    find(editor, "Pairs per listener").setValue(5)
    find(editor, "Choice of pairs").setCurrentText("Balanced")
    find(editor, "Replays").setValue(3)
    find(editor, "Gap").setValue(2.5)
    find(editor, "Break after").setValue(2)
    find(editor, "Level check").click()
    find(editor, "Training").click()
    find(editor, "Questionnaires").item(1).setCheckState(Qt.CheckState.Unchecked)
    editor.hide()
    after = study.load_protocol()
    assert after == Protocol(
        pairs_per_listener=5,
        design="balanced",
        replays=3,
        gap_seconds=2.5,
        break_every=2,
        level_check=False,
        training=False,
        questionnaires=("saa",),
    )
    unchanged = {key for key, value in after if value == getattr(before, key)}
    assert unchanged == {"format", "words", "block_order", "questionnaires_before"}
    assert "each listener hears 5 of them" in visible_text(editor)


def test_every_word_can_be_changed_in_any_language(editor, study):
    def translation(key):
        return f'聴く «\u00a0{key}\u00a0» "<b>" \\ &\nשורה'

    for page in listener_pages():
        turn_to(editor, page)
        assert not unnamed_controls(editor)
        for box in editor.findChildren(TextBox):
            if box.isVisible():
                box.setPlainText(translation(box.objectName()))
    editor.hide()
    assert study.load_protocol().words.model_dump() == {
        key: translation(key) for key in Words.model_fields
    }


def test_typing_is_saved_with_no_further_step(qtbot, editor, workspace):
    box = find(editor, "Question")
    box.selectAll()
    with qtbot.waitSignal(workspace.protocol_changed, timeout=PATIENCE):
        qtbot.keyClicks(box, "Which is warmer?")
    assert workspace.study.load_protocol().blocks[0].question == "Which is warmer?"
    assert f"Originally: {PAPERS_BLOCK.question}" in visible_text(editor)


@pytest.mark.slow
def test_merely_looking_changes_no_file(editor, study):
    files = [study.protocol_path, *study.questionnaires_folder.iterdir()]
    before = [path.read_bytes() for path in files]
    for page in [*listener_pages(), *study.questionnaire_names(), "Procedure"]:
        turn_to(editor, page)
        assert not unnamed_controls(editor)
    editor.hide()
    assert [path.read_bytes() for path in files] == before


def test_hand_edits_and_comments_made_while_the_editor_is_open_survive(editor, study):
    find(editor, "Pairs per listener").setValue(4)
    edit_by_hand(study.protocol_path, "replays = 1", "replays = 7  # as ethics asked")
    expected = study.protocol_path.read_text(encoding="utf-8").replace("ner = 30", "ner = 4")
    editor.hide()
    assert study.protocol_path.read_text(encoding="utf-8") == expected
    assert find(editor, "Replays").value() == 7


def test_an_invalid_text_is_named_and_holds_no_other_change_back(editor, study):
    turn_to(editor, "Trials")
    find(editor, "Progress").setPlainText("Paire {numéro}")
    find(editor, "After listening").setPlainText("Lequel ?")
    editor.shutdown()
    words = study.load_protocol().words
    assert (words.choose, words.trial_progress) == ("Lequel ?", Words().trial_progress)
    assert "Not saved: {numéro} stands for nothing" in visible_text(editor)
    assert find(editor, "Progress").text() == "Paire {numéro}"
    turn_to(editor, "Thanks")
    assert "not saved yet. See Trials" in visible_text(editor)


def test_a_text_box_shows_all_of_its_text(qtbot, editor):
    turn_to(editor, "Consent")
    box = find(editor, "Text")
    box.setPlainText("Many words that wrap. " * 60)
    qtbot.waitUntil(lambda: box.verticalScrollBar().maximum() == 0, timeout=PATIENCE)


def test_a_change_waits_while_the_file_is_broken_and_is_saved_once_it_is_mended(editor, study):
    edit_by_hand(study.protocol_path, "replays = 1", "replays = many")
    broken = study.protocol_path.read_bytes()
    find(editor, "Break after").setValue(10)
    editor.shutdown()
    assert study.protocol_path.read_bytes() == broken
    assert "Changes here cannot be saved. study.toml, line" in visible_text(editor)
    edit_by_hand(study.protocol_path, "replays = many", "replays = 2")
    find(editor, "Try again").click()
    assert (study.load_protocol().replays, study.load_protocol().break_every) == (2, 10)


def test_a_broken_file_is_restored_to_what_listeners_were_given(
    qtbot, open_editor, study, message_boxes
):
    change_protocol(study, replays=4)
    run_listener(study)
    study.protocol_path.write_text("[[[", encoding="utf-8")
    editor = open_editor()
    assert "study.toml cannot be read" in visible_text(editor)
    message_boxes.press = ["Restore"]
    find(editor, "Restore").click()
    assert study.load_protocol().replays == 4
    assert (study.folder / "study.toml.broken-1").read_text(encoding="utf-8") == "[[["
    qtbot.waitUntil(lambda: "Pairs per listener" in visible_text(editor), timeout=PATIENCE)


def test_questionnaires_can_be_reordered_and_moved_before_the_pairs(editor, study):
    def press(name):
        find(editor, name).click()
        editor.shutdown()
        protocol = study.load_protocol()
        return protocol.questionnaires_before, protocol.questionnaires

    find(editor, "Questionnaires", QListWidget).setCurrentRow(2)
    assert press("Ask earlier") == ((), ("saa", "msi"))
    assert press("Ask earlier") == (("saa",), ("msi",))
    assert press("Ask later") == ((), ("saa", "msi"))


def test_rewording_a_questionnaire_changes_nothing_else_in_its_file(editor, study):
    path, old = study.questionnaire_path("saa"), study.load_questionnaire("saa").questions[4]
    expected = path.read_text(encoding="utf-8")
    expected = expected.replace(old.text, "Har du?").replace(old.options[2].label, "Ofte")
    turn_to(editor, "saa")
    find(editor, "Question of question 5").setPlainText("Har du?")
    find(editor, "Answer 3 of question 5").setPlainText("Ofte")
    editor.hide()
    assert path.read_text(encoding="utf-8") == expected


def fill_in_question(dialog):
    assert not find(dialog, "Add").isEnabled()
    find(dialog, "Question").setPlainText("Which hand?")
    find(dialog, "Answers").setPlainText("Left\n\nRight\n")
    find(dialog, "Add").click()


def test_questions_can_be_added_and_removed(editor, study, message_boxes):
    heading = study.questionnaire_path("saa").read_text(encoding="utf-8").partition("\n")[0]
    codes = [question.code for question in study.load_questionnaire("saa").questions]
    turn_to(editor, "saa")
    when_dialog_opens(fill_in_question)
    find(editor, "Add a question").click()
    message_boxes.press = ["Remove"]
    find(editor, "Remove question 1").click()
    questions = study.load_questionnaire("saa").questions
    assert [question.code for question in questions] == [*codes[1:], "question_6"]
    assert [option.label for option in questions[-1].options] == ["Left", "Right"]
    assert heading.startswith("#")
    assert study.questionnaire_path("saa").read_text(encoding="utf-8").startswith(heading)


def test_a_question_that_others_depend_on_is_not_removed(editor, study, message_boxes):
    before = study.load_questionnaire("msi")
    turn_to(editor, "msi")
    message_boxes.press = ["Remove"]
    find(editor, "Remove question 1").click()
    assert "refers to 'age'" in message_boxes.texts[-1]
    assert study.load_questionnaire("msi") == before


def test_a_new_questionnaire_is_put_to_the_next_listener(editor, study):
    def give_title(dialog):
        find(dialog, "Title").setText("../Händer?")
        find(dialog, "Write the first question").click()
        when_dialog_opens(fill_in_question)

    when_dialog_opens(give_title)
    find(editor, "New questionnaire").click()
    asked = study.load_snapshot().questionnaires
    assert list(asked) == ["msi", "saa", "händer"]
    assert asked["händer"].questions[0].text == "Which hand?"


def test_an_unplugged_screen_stays_chosen_and_the_listener_gets_another(open_editor):
    preferences.set_listener_screen_name("HDMI-9")
    assert find(open_editor(), "Listener's screen").currentText() == "HDMI-9 (not connected)"
    screen = QApplication.primaryScreen()
    assert preferences.listener_screen(screen) is screen
