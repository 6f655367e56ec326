import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from acousmatic.study.questionnaire import Band, Scoring, SkipRule
from tests.support.editor import open_tab, turn_to
from tests.support.inventory import MEMBERS, TABLE
from tests.support.ui import find, unnamed_controls, visible_text, when_dialog_opens

RELEASED = Path(__file__).parents[1] / "store" / "format_1" / "questionnaires"
RULES = "Show scores, points, ranges and skip rules"

pytestmark = pytest.mark.slow


@pytest.fixture
def study(workspace):
    return workspace.study


@pytest.fixture
def editor(qtbot, workspace):
    return open_tab(qtbot, workspace)


def rules_of(editor, name):
    turn_to(editor, name)
    find(editor, RULES).click()


def tick(editor, name, place, state=Qt.CheckState.Checked):
    find(editor, name).item(place).setCheckState(state)


def test_a_pasted_inventory_is_previewed_and_then_asked(editor, study, message_boxes):
    def paste(dialog):
        find(dialog, "Title").setText("Tunes")
        find(dialog, "Pasted table").setPlainText(TABLE.replace("yes", "maybe", 1))
        assert "row 5" in visible_text(dialog)
        assert not find(dialog, "Add the questions").isEnabled()
        QApplication.clipboard().setText(TABLE)
        find(dialog, "Pasted table").selectAll()
        find(dialog, "Pasted table").paste()
        assert "38 questions, 10 of them reversed, and 6 scores." in visible_text(dialog)
        assert not unnamed_controls(dialog)
        find(dialog, "Add the questions").click()

    when_dialog_opens(paste)
    find(editor, "New questionnaire").click()
    find(editor, "Answer 7 of grid 1").setPlainText("Ganz und gar")
    message_boxes.press = ["Remove"]
    find(editor, "Remove question 3").click()
    tunes = study.load_snapshot().questionnaires["tunes"]
    assert {each.options[6].label for each in tunes.questions[:30]} == {"Ganz und gar"}
    assert {each.name: set(each.questions) for each in tunes.scores} == {
        name: {f"q{number}" for number in members - {3}} for name, members in MEMBERS.items()
    }


def test_scores_points_and_skip_rules_are_set_in_a_released_file(qtbot, workspace, study):
    path = shutil.copy(RELEASED / "saa.toml", study.questionnaire_path("saa"))
    path.write_text(path.read_text("utf-8").replace('"sum"', '"sum"  # as piloted'), "utf-8")
    comments = {line for line in path.read_text("utf-8").splitlines() if "#" in line}
    before = study.load_questionnaire("saa")
    editor = open_tab(qtbot, workspace)
    rules_of(editor, "saa")
    find(editor, "Points of answer 3 of question 5").setValue(2.5)
    find(editor, "Reversed of question 2").click()
    find(editor, "When to ask question 5").setCurrentIndex(4)
    editor.shutdown()
    tick(editor, "Answers that lead to question 5", 0)
    find(editor, "Add a score").click()
    find(editor, "Name of score 2").setText("Making")
    find(editor, "Method of score 2").setCurrentText("Mean of the points")
    find(editor, "Constant of score 2").setValue(-1)
    for place in range(3):
        tick(editor, "Questions of score 2", place, Qt.CheckState.Unchecked)
    for name in ("Add a band", "Add a band", "Remove a band"):
        find(editor, f"{name} of score 2").click()
    find(editor, "Limit of band 1 of score 2").setValue(0.5)
    editor.shutdown()

    after = study.load_questionnaire("saa")
    making = Scoring(
        name="Making",
        method="mean",
        questions=("knowledge", "making"),
        intercept=-1,
        bands=(Band(label="low", up_to=0.5), Band(label="high")),
    )
    assert after.scores == (*before.scores, making)
    assert after.questions[4].asked_if == SkipRule(question="knowledge", answers=("no", "yes"))
    responses = {each.code: each.options[-1].code for each in after.questions}
    assert [after.score(each, responses) for each in after.scores] == [5.5, 0.75]
    assert comments <= set(path.read_text("utf-8").splitlines())
    assert not unnamed_controls(editor)


def test_ranges_are_set_and_rules_that_cannot_hold_are_refused(editor, study):
    rules_of(editor, "msi")
    find(editor, "Minimum of question 1").setValue(18)
    find(editor, "Points of question 1").setValue(0.0275)
    find(editor, "At most of question 2").setCurrentText("No other answer")
    find(editor, "Score of answer 1 of question 2").setCurrentText("Its own points")
    find(editor, "Minimum of question 3").setValue(500)
    find(editor, "Name of score 1").setText("SAA")
    find(editor, "When to ask question 7").setCurrentText("Always")
    editor.shutdown()
    msi = study.load_questionnaire("msi")
    age, start, lessons, *_ = msi.questions
    assert (age.minimum, age.points_each, lessons.minimum) == (18, 0.0275, 0)
    assert (start.at_most, start.options[0].same_as, msi.questions[6].asked_if) == (None,) * 3
    assert find(editor, "At most of question 2").currentText() == "No other answer"
    assert "minimum of 'lesson_years' is above its maximum" in visible_text(editor)
    assert "Two questionnaires call their score 'SAA'" in visible_text(editor)
    assert msi.scores[0].name == "MSI"


def test_a_row_of_a_grid_can_be_added_to_any_questionnaire(editor, study):
    def fill_in(dialog):
        find(dialog, "Question").setPlainText("I hum.")
        find(dialog, "Kind of answer").setCurrentText("A row of a grid")
        find(dialog, "Add").click()

    turn_to(editor, "saa")
    for _ in range(2):
        when_dialog_opens(fill_in)
        find(editor, "Add a question").click()
    rows = study.load_questionnaire("saa").pages()[-1]
    assert [(each.text, len(each.options)) for each in rows] == [("I hum.", 7)] * 2
