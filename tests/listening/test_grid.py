import csv

import pytest
from PySide6.QtCore import Qt

from acousmatic.results.source import study_dataset
from acousmatic.store import records
from acousmatic.store.exchange.exporting import export_study
from acousmatic.store.inclusion import select_answers
from acousmatic.study.events import Page
from tests.support.inventory import MEMBERS, TABLE, scores_for, write_inventory
from tests.support.listening import send_key, shown_button
from tests.support.studies import run_listener

STEPS = [n * 3 % 7 + 1 for n in range(38)]


def stored(desk):
    return [each.response for each in records.read_questionnaire_answers(desk.database)]


@pytest.fixture
def desk(silent_desk):
    return silent_desk(pairs_per_listener=1, questionnaires_before=("tunes",), questionnaires=())


def at_the_grid(desk, table):
    write_inventory(desk.study, table)
    hands = desk.seat()
    hands.press("Tab")
    hands.press("Return")
    return hands


@pytest.mark.slow
def test_an_inventory_is_answered_by_keyboard_and_every_score_reaches_the_results(desk, tmp_path):
    hands = at_the_grid(desk, TABLE)
    hands.type("".join(map(str, STEPS[:3])))
    assert stored(desk) == list(map(str, STEPS[:3]))
    desk.see_out(hands)
    hands = desk.resume("L001")
    assert "Question 1–7 of 38" in hands.text
    for number, step in enumerate(STEPS[3:], 4):
        hands.press(step)
        if number in (7, 13, 19, 25) or number >= 31:
            hands.press("Return")
    assert hands.session.page is Page.INSTRUCTIONS
    hands.press("Return")
    hands.answer_trials("1")
    desk.see_out(hands)

    expected = scores_for(STEPS)
    assert {name: float(desk.rows()["L001"][name]) for name in MEMBERS} == expected
    covariates = study_dataset(desk.study).covariates
    assert {name: each.values["L001"] for name, each in covariates.items()} == expected
    export_study(desk.database, tmp_path / "out")
    with (tmp_path / "out" / "listeners.csv").open(encoding="utf-8-sig") as file:
        [exported] = csv.DictReader(file)
    assert {name: float(exported[name]) for name in MEMBERS} == expected
    assert "Fully agree" in (tmp_path / "out" / "questionnaires.csv").read_text("utf-8-sig")


@pytest.mark.slow
def test_open_rows_hold_the_page_and_marks_can_be_changed(desk):
    hands = at_the_grid(desk, "text\toptional\tkind\nA\nB\tyes\nC\nWhy?\t\ttext")
    hands.press(2)
    send_key(Qt.Key.Key_2, "2", held=True)
    hands.press("Return")
    assert (stored(desk), hands.words.grid_unfinished in hands.text) == (["2"], True)
    hands.click(hands.words.skip)
    for key in ("Left", "Left", "Backspace"):
        hands.press(key)
    hands.click("A In between")
    assert stored(desk) == ["4", "6"]
    hands.click(hands.words.skip)
    assert (stored(desk), "Why?" in hands.text) == (["4", None, "6"], True)
    hands.click(hands.words.back)
    assert shown_button(hands.window, "C Mostly agree").isChecked()
    assert not hands.session.can_go_back
    for key in ("Down", 5, "Up", "Backspace"):
        assert stored(desk)[1] == ("5" if key in ("Up", "Backspace") else None)
        hands.press(key)
    assert stored(desk) == ["4", None, "6"]


@pytest.mark.slow
@pytest.mark.parametrize("changed", ["B\tEar\tyes", "B\t\t"])
def test_listeners_scored_by_different_rules_are_not_pooled_in_silence(desk, changed):
    table = "text\tscores\treversed\nA\tVoice, Ear\t\nB\tEar\t\nC\tVoice\t"
    for each in (table, table.replace("B\tEar\t", changed)):
        write_inventory(desk.study, each)
        run_listener(desk.study)
    warning = select_answers(desk.database).warning
    assert "scoring rule Ear" in warning
    assert "Voice" not in warning
