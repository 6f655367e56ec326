"""The pages for each kind of answer, the reference, practice and a block's instructions."""

import re

import numpy as np
import pytest
from PySide6.QtWidgets import QAbstractButton, QLabel

from acousmatic.audio.booth import Booth, save_booth
from acousmatic.audio.render import render
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.store.records import read_trials
from acousmatic.study.events import Page
from acousmatic.study.words import Words
from acousmatic.ui.sessions.details import read_listener_record
from acousmatic.ui.sessions.overview import read_overview
from tests.support.jack import find_sound
from tests.support.listening import record_hearing, shown_button
from tests.support.studies import EVERY_KIND, make_study, run_listener
from tests.support.ui import unnamed_controls

RATE = 48_000
NO_FORMS = {"questionnaires_before": [], "questionnaires": []}


def every_page(hands):
    """By the keyboard alone, pausing at each state."""
    session = hands.session
    hands.press("Tab")
    hands.press("Return")
    while not session.is_over:
        yield
        page_widget = hands.window.page_widget
        if session.page is Page.TRIAL:
            hands.hear()
            yield
            hands.give(session.block.verdicts[-1])
        else:
            hands.press("Return")
        assert hands.window.page_widget is not page_widget


@pytest.mark.slow
def test_nothing_tells_a_catch_trial_or_a_repeat_from_any_other(silent_desk):
    hands, looks = silent_desk(**EVERY_KIND | NO_FORMS).seat(), {}
    session, captions = hands.session, []
    for _ in every_page(hands):
        assert not re.search(r"\bS\d|song|speech|catch|repeat|\{", hands.text, re.IGNORECASE)
        assert unnamed_controls(hands.window) == []
        if session.page is Page.TRIAL:
            hands.place_of(hands.words.first)  # lays the page out
            picture = hands.window.page_widget.grab().toImage()
            assert picture == looks.setdefault((session.trial.block, session.was_heard), picture)
            captions.append(hands.window.page_widget.caption)
        elif session.page is Page.BLOCK:
            assert f"Part {session.answered // 6 + 1} of 3" in hands.text
            assert session.block.question in hands.text
            assert ("Now for 5 pairs." in hands.text) == (session.block.attribute == "width")
    pairs = [f"Pair {number} of 15" for number in range(1, 16)]
    assert captions[::2] == [c for n in (0, 5, 10) for c in ("Practice 1 of 1", *pairs[n : n + 5])]


@pytest.mark.slow
def test_every_word_comes_from_the_protocol(silent_desk):
    words = {name: f"<b>{name} & ✓" for name in Words.model_fields}
    own = {name: f"<i>{name} &" for name in ("question", "instructions", "tie_label")}
    labels = [f"<u>step {number}" for number in range(7)]
    brief = {"repeats": 0, "identical_pairs": 0, "known_pairs": [], "pairs_per_listener": 1}
    blocks = [dict(each) | own | brief | {"scale_labels": labels} for each in EVERY_KIND["blocks"]]
    hands, shown = silent_desk(words=words, blocks=blocks, **NO_FORMS).seat(), set()
    for _ in every_page(hands):
        texts = [each.text() for each in hands.window.findChildren(QLabel) if each.isVisible()]
        shown.update(line for text in texts for line in text.splitlines())
        buttons = hands.window.findChildren(QAbstractButton)
        shown.update(each.accessibleName() for each in buttons if each.isVisible())
    assert shown - set(words.values()) == {*own.values(), *labels}


def test_a_grade_is_given_only_when_it_is_confirmed(silent_desk):
    desk = silent_desk(answer="scale", reference="S1", **NO_FORMS)
    hands = desk.seat()
    hands.reach_trials()
    hands.type(7)  # too early
    hands.hear()
    hands.press("Return")
    hands.type(82)
    hands.hear()  # the space bar replays, and the mark stays
    assert hands.session.answered == 0
    assert shown_button(hands.window, "First,\nclearly").isChecked()
    hands.press("Return")
    hands.hear()
    for name in ("First,\nby far", "Second,\nby far", hands.words.proceed):
        hands.click(name)
    hands.hear()
    for key in ("Left", "Right", "Return", "Return"):
        hands.press(key)
    answers = [(trial.grade, trial.choice) for trial in read_trials(desk.database)]
    assert answers == [(-2, "first"), (3, "second"), (1, "second")]


def test_no_preference_has_a_key_only_where_it_is_offered(silent_desk):
    blocks = [
        {"attribute": answer, "question": "?", "answer": answer, "pairs_per_listener": 2}
        for answer in ("choice_or_tie", "forced_choice")
    ]
    desk = silent_desk(blocks=blocks)
    hands = desk.seat()
    hands.reach_trials()
    hands.press("3")
    hands.answer_trials("3")
    hands.hear()
    hands.click("No preference")
    hands.press("Return")
    hands.answer_trials("3")
    assert [(t.choice, t.grade) for t in read_trials(desk.database)] == [("tie", None)] * 2


def test_the_sessions_tab_shows_the_blocks_and_the_catch_trials(open_desk, tmp_path):
    study = make_study(tmp_path / "study", **EVERY_KIND | NO_FORMS)
    run_listener(study, ranking=["S4", "S3", "S2", "S1"])
    desk = open_desk(study)
    assert "18 pairs from 4 conditions in 2 materials" in desk.text
    assert "counterbalanced order: “warmth”, “width”, “likeness”" in desk.text
    row = desk.rows()["L001"]
    assert (row["Pairs"], row["Catches right"]) == ("18 of 18", "2 of 5")
    overview = read_overview(study, lambda *_: None)
    pairs = read_listener_record(overview, overview.listeners[0], lambda *_: None)[0]
    columns = dict(zip(pairs.header, zip(*pairs.rows, strict=True), strict=True))
    assert columns["Kind"].count("Catch, wrong") == columns["Kind"].count("Practice") == 3
    assert sum(grade != "" for grade in columns["Grade"]) == 6


@pytest.mark.real_audio
@pytest.mark.parametrize(
    ("settings", "verdicts"),
    [
        (
            {"count": 3, "answer": "scale", "reference": "S2", "practice_pairs": 1, "repeats": 1},
            [-3, 2, 0, -1],
        ),
        (
            {"count": 2, "answer": "choice_or_tie", "identical_pairs": 1, "repeats": 1},
            ["tie", "second", "first", "tie"],
        ),
    ],
    ids=["a scale with a reference", "no preference"],
)
def test_the_recording_holds_the_stored_sounds_in_the_stored_order(
    open_desk, jack_server, tmp_path, settings, verdicts
):
    recorder = jack_server.add_recorder(channels=2)
    brief = {"level_check": False, "training": False, "materials": ("song", "speech")}
    study = make_study(tmp_path / "study", **brief | NO_FORMS | settings)
    save_booth(study.folder, booth := Booth(device=recorder.device))
    desk = open_desk(study)
    hands, recordings = desk.seat(), []
    hands.reach_trials()
    for verdict in verdicts:
        if hands.session.page is Page.PRACTICE_OVER:
            hands.press("Return")
        recordings.append(record_hearing(hands, recorder))
        hands.give(verdict)
    assert hands.session.page is Page.THANKS
    desk.see_out(hands)

    sounds = {sound.sha256(): sound for sound in load_stimuli(study.folder).test}
    samples = {sha256: render(sound.clip, booth, RATE) for sha256, sound in sounds.items()}
    trials = read_trials(desk.database, every_kind=True)
    assert [t.choice if t.grade is None else t.grade for t in trials] == verdicts
    assert {trial.material for trial in trials} == {"song", "speech"}
    for trial, recording in zip(trials, recordings, strict=True):
        stored = list(
            filter(None, (trial.reference_sha256, trial.first_sha256, trial.second_sha256))
        )
        names = filter(None, (settings.get("reference"), trial.first, trial.second))
        assert [(sounds[h].name, sounds[h].material) for h in stored] == [
            (name, trial.material) for name in names
        ]
        start = 0
        for sha256 in stored:
            found = find_sound(recording, samples[sha256], start)
            assert found is not None
            start = found + len(samples[sha256])
        assert not np.any(recording[start:])
        assert all(find_sound(recording, samples[h]) is None for h in samples.keys() - stored)
