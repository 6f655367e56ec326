"""What a listener can and cannot do with the keyboard and the mouse."""

import re

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QScrollArea

from acousmatic.audio.booth import load_booth
from acousmatic.audio.playback.player import SilentPlayer
from acousmatic.store import records
from acousmatic.study.events import Page
from acousmatic.study.words import Words
from acousmatic.ui.listener.buttons import SoundCard
from tests.support.listening import CHORD, send_key, shown_button
from tests.support.ui import unnamed_controls


def choices(desk):
    return [trial.choice for trial in records.read_trials(desk.database)]


def at_first_trial(desk):
    hands = desk.seat()
    hands.reach_trials()
    return hands


def test_the_choice_opens_only_after_both_sounds_and_the_page_shows_which_plays(silent_desk):
    desk = silent_desk(gap_seconds=0.03)
    hands = at_first_trial(desk)
    cards = [shown_button(hands.window, name) for name in (hands.words.first, hands.words.second)]
    seen = []

    def try_to_answer():
        if hands.session.is_playing:
            seen.append([card.lit for card in cards])
            hands.type("12")
            cards[0].click()

    hands.type("12")
    hands.click(hands.words.second)
    hands.run.controller.changed.connect(try_to_answer)
    hands.hear()
    dark = [False, False]
    assert seen == [dark, [True, False], dark, [False, True], dark]
    assert choices(desk) == []
    assert not any(card.hasFocus() for card in cards)
    hands.press("Return")
    hands.press("2")
    assert choices(desk) == ["second"]


@pytest.mark.parametrize("page", [Page.LEVEL_CHECK, Page.TRAINING])
def test_no_page_with_sounds_can_be_passed_unheard(silent_desk, page):
    hands = silent_desk(level_check=page is Page.LEVEL_CHECK, training=True).seat()
    hands.click(hands.words.agree)
    hands.click(hands.words.proceed)
    onward = hands.words.level_accept if page is Page.LEVEL_CHECK else hands.words.proceed
    hands.click(onward)
    hands.press("Right", Qt.KeyboardModifier.ControlModifier)
    hands.run.controller.skip_sounds()
    assert hands.session.page is page
    hands.hear()
    hands.click(onward)
    assert hands.session.page is not page


def test_a_held_key_neither_plays_nor_answers_the_next_trial(silent_desk):
    desk = silent_desk()
    hands = at_first_trial(desk)
    hands.answer_trials("1")
    for key, text in ((Qt.Key.Key_Space, " "), (Qt.Key.Key_Return, "\r")):
        send_key(key, text, held=True)
    assert not hands.session.is_playing
    hands.hear()
    send_key(Qt.Key.Key_1, "1", held=True)
    hands.press("Left")
    send_key(Qt.Key.Key_Return, "\r", held=True)
    assert choices(desk) == ["first"]
    send_key(Qt.Key.Key_Return, "\r")
    assert choices(desk) == ["first", "first"]


def test_nor_does_a_repeat_that_qt_takes_for_a_new_keystroke(silent_desk):
    desk = silent_desk()
    hands = at_first_trial(desk)
    hands.hear()

    def release_and_press(milliseconds_apart):
        for kind, time in ((QEvent.Type.KeyRelease, 0), (QEvent.Type.KeyPress, milliseconds_apart)):
            event = QKeyEvent(kind, Qt.Key.Key_2, Qt.KeyboardModifier.NoModifier, "2")
            event.setTimestamp(5000 + time)
            QApplication.sendEvent(hands.window.windowHandle(), event)

    release_and_press(0)
    assert choices(desk) == []
    release_and_press(30)
    assert choices(desk) == ["second"]


def test_a_double_click_answers_one_trial(silent_desk, double_click_time):
    desk = silent_desk()
    hands = at_first_trial(desk)
    hands.hear()
    double_click_time(400)
    hands.click(hands.words.second, QTest.mouseDClick)
    assert "Pair 2 of 6" in hands.text
    hands.hear()
    assert choices(desk) == ["second"]


def test_a_mouse_button_held_while_the_pair_plays_does_not_answer(silent_desk):
    desk = silent_desk()
    hands = at_first_trial(desk)
    hands.click(hands.words.first, QTest.mousePress)
    shown_button(hands.window, hands.words.play).setFocus()
    hands.hear()
    hands.click(hands.words.first, QTest.mouseRelease)
    assert choices(desk) == []


def test_a_key_struck_twice_does_not_skip_the_next_page(silent_desk, double_click_time):
    hands = silent_desk().seat()
    hands.press("Return")
    assert hands.session.page is Page.CONSENT
    hands.press("Tab")
    hands.press("Return")
    double_click_time(600_000)
    hands.press("Return")
    assert hands.session.page is Page.INSTRUCTIONS


@pytest.mark.parametrize("replays", [0, 1, 2])
@pytest.mark.slow
def test_the_pair_can_be_heard_again_as_often_as_the_protocol_allows(silent_desk, replays):
    desk = silent_desk(replays=replays)
    hands = at_first_trial(desk)
    hands.hear()
    for left in range(replays, 0, -1):
        assert f"({left} left)" in hands.text
        hands.press("Left")  # Space plays even when a sound has the focus
        hands.hear()
    hands.press("Space")
    assert not hands.session.is_playing
    assert "again" not in hands.text
    hands.press("1")
    assert [trial.replays for trial in records.read_trials(desk.database)] == [replays]


def test_only_the_chord_leaves_and_the_listener_resumes_at_the_same_pair(silent_desk):
    desk = silent_desk()
    hands = at_first_trial(desk)
    plan = hands.session.plan
    hands.answer_trials("12")
    hands.hear()
    hands.press("Escape")
    hands.press("L", Qt.KeyboardModifier.ControlModifier)
    hands.window.close()
    assert hands.window.isVisible()
    assert hands.window.isFullScreen()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SilentPlayer, "poll", lambda _: [])  # the replay lasts until they have left
        hands.press("Space")
        desk.see_out(hands)
    assert not desk.workspace.playback.playing
    assert "L001 stopped with 2 of 6 pairs saved" in desk.text

    hands = desk.resume("L001")
    assert ("Pair 3 of 6" in hands.text, hands.session.plan) == (True, plan)
    hands.press("1")
    assert choices(desk) == ["first", "second"]
    hands.hear()
    assert "(1 left)" in hands.text


def test_declining_ends_the_session_with_no_answers(silent_desk):
    desk = silent_desk()
    hands = desk.seat()
    hands.click(hands.words.decline)
    assert hands.words.declined in hands.text
    desk.see_out(hands)
    assert (desk.rows()["L001"]["Status"], choices(desk)) == ("Declined", [])


def test_the_level_changes_only_in_the_level_check_and_is_stored(silent_desk):
    desk = silent_desk(level_check=True)
    hands = desk.seat()
    hands.press("Up", CHORD)
    hands.click(hands.words.agree)
    hands.click(hands.words.proceed)
    hands.press("Down", CHORD)
    desk.click("Quieter")
    assert "Now -24 dB" in hands.text
    hands.hear()
    hands.press("Return")
    hands.press("Up", CHORD)
    assert not shown_button(desk.tab, "Louder").isEnabled()
    hands.answer_trials("1")
    [trial] = records.read_trials(desk.database)
    levels = {each.number: each.audio["level_db"] for each in records.read_sittings(desk.database)}
    assert levels[trial.sitting] == load_booth(desk.study.folder).level_db == -24


def test_the_level_stops_short_of_clipping(silent_desk):
    hands = silent_desk(level_check=True).seat()
    level = hands.run.level
    level.record["sounds"][0]["headroom_db"] = 5.0
    hands.click(hands.words.agree)
    hands.click(hands.words.proceed)
    for _ in range(4):
        hands.press("Up", CHORD)
    assert level.booth.level_db == -16
    assert "would clip" in hands.run.level_obstacle(1)


def every_page(hands):
    """Walks a session with the default questionnaires, pausing at each state."""
    session = hands.session
    yield
    hands.press("Tab")
    hands.press("Return")
    while not session.is_over:
        yield
        page_widget = hands.window.page_widget
        if session.form:
            hands.type(1)
        elif session.clips:
            hands.hear()
            yield
        hands.press("1" if session.page is Page.TRIAL else "Return")
        assert hands.window.page_widget is not page_widget
    yield


@pytest.mark.slow
def test_no_page_names_a_stimulus_and_every_control_has_a_name(silent_desk):
    hands = silent_desk(level_check=True, training=True, pairs_per_listener=2, break_every=1).seat()
    pages = set()
    for _ in every_page(hands):
        pages.add(hands.session.page)
        assert not re.search(r"\b[ST]\d|cell|\.wav|\{", hands.text, re.IGNORECASE)
        assert unnamed_controls(hands.window) == []
    assert pages == set(Page) - {Page.DECLINED, Page.BLOCK, Page.PRACTICE_OVER}


def test_every_word_comes_from_the_protocol_as_plain_text(silent_desk):
    words = {name: f"<b>{name} & ✓" for name in Words.model_fields}
    settings = {"level_check": True, "training": True, "pairs_per_listener": 2, "break_every": 1}
    hands = silent_desk(words=words, question=words["agree"], questionnaires=(), **settings).seat()
    for _ in every_page(hands):
        labels = [each for each in hands.window.findChildren(QLabel) if each.isVisible()]
        buttons = [b for b in hands.window.findChildren(QAbstractButton) if b.isVisible()]
        lines = [line for each in labels for line in each.text().splitlines()]
        assert {*lines, *(each.accessibleName() for each in buttons)} <= set(words.values())
        assert {each.textFormat() for each in labels} == {Qt.TextFormat.PlainText}
        assert all(each.shortcut().isEmpty() for each in buttons)


def test_in_arabic_the_first_sound_is_on_the_right_and_its_digits_choose(silent_desk):
    desk = silent_desk(question="أي الصوتين يوحي أكثر بحركة جسم الإنسان؟")
    hands = at_first_trial(desk)
    assert hands.place_of(hands.words.first).x() > hands.place_of(hands.words.second).x()
    hands.hear()
    hands.press("Right")
    hands.press("Return")
    hands.hear()
    send_key(Qt.Key.Key_unknown, "\N{ARABIC-INDIC DIGIT TWO}")
    assert choices(desk) == ["first", "second"]


def test_a_long_text_scrolls_from_its_top_and_never_sideways(silent_desk):
    consent = "A long form. " * 600 + "https://example.org/" + "x" * 300
    hands = silent_desk(words={"consent": consent, "agree": "I have read it all. " * 12}).seat()
    area = hands.window.findChild(QScrollArea)
    scrolled = area.verticalScrollBar()
    hands.wait(lambda: hands.words.scroll_keys in hands.text)
    assert (scrolled.value(), area.horizontalScrollBar().maximum()) == (0, 0)
    hands.press("PageDown")
    assert scrolled.value() > 0
    hands.press("Tab")
    assert area.geometry().contains(hands.place_of(hands.words.agree))


@pytest.mark.slow
def test_the_playing_one_of_many_training_sounds_is_in_view(silent_desk):
    hands = silent_desk(training=True, training_sounds=20).seat()
    hands.click(hands.words.agree)
    hands.click(hands.words.proceed)
    in_view = []
    hands.run.controller.changed.connect(
        lambda: in_view.extend(
            not card.visibleRegion().isEmpty()
            for card in hands.window.page_widget.findChildren(SoundCard)
            if card.lit
        )
    )
    hands.place_of(hands.words.training_play)
    hands.hear()
    assert in_view == [True] * 20
    assert not shown_button(hands.window, hands.words.proceed).visibleRegion().isEmpty()


def test_a_rehearsal_is_marked_can_skip_ahead_and_records_nothing(silent_desk):
    desk = silent_desk(level_check=True, training=True)
    hands = desk.seat("Rehearse")
    hands.click(hands.words.agree)
    hands.click(hands.words.proceed)
    pages = []
    for _ in range(3):
        assert hands.words.rehearsal in hands.text
        hands.press("Space")
        hands.press("Right", Qt.KeyboardModifier.ControlModifier)
        pages.append(hands.session.page)
    assert pages == [Page.TRAINING, Page.TRIAL, Page.QUESTION]
    hands.press("Escape")
    desk.wait(lambda: "Nothing was recorded" in desk.text)
    assert records.read_listeners(desk.database) == []
