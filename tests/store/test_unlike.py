"""Unlike questions, scores and rigs are not pooled in silence."""

import csv
import json

import pytest

from acousmatic.files.toml import save_toml
from acousmatic.results.methods import _data
from acousmatic.results.source import study_dataset
from acousmatic.results.views.data import DATA
from acousmatic.results.views.results import Results, ViewOptions
from acousmatic.store.inclusion import LeftOut, PoolingUndecided, select_answers
from acousmatic.store.running import resume_listener, start_listener
from tests.support.cli import run_cli
from tests.support.sounds import write_short_stimuli
from tests.support.studies import (
    AUDIO,
    answer_questionnaires,
    answer_trials,
    ask_instead,
    change_protocol,
    copy_of,
    reach_trials,
    run_listener,
)

HEADPHONES = AUDIO | {"rig": "headphones", "speakers": [], "sofa": None}
DOME = AUDIO | {"rig": "dome"}


def own_layout(azimuth, **wiring):
    return AUDIO | {"rig": "own", "speakers": [{"azimuth": azimuth, "channel": 1, **wiring}]}


def head(sha256, file="head.sofa"):
    return HEADPHONES | {"sofa": {"file": file, "sha256": sha256}}


def listen_on(study, audio, stop_after=None):
    with start_listener(study, audio) as session:
        reach_trials(session)
        answer_trials(session, stop_after=stop_after)
        answer_questionnaires(session)


def described(study):
    outcome = run_cli("describe", study.folder, "--json")
    assert outcome.code == 0, outcome.err
    summary = json.loads(outcome.out)
    assert all(note in outcome.err for note in summary["notes"])
    return summary


def pool(study, *arguments):
    return run_cli("pool", study.folder, *arguments)


@pytest.fixture
def mixed(study):
    """L001 was asked which is louder, and L002 and L003 which is softer."""
    ask_instead(study, "Which is louder?")
    booth = copy_of(study, "b")
    ask_instead(booth, "Which is softer?")
    listen_on(study, HEADPHONES)
    for code in ("L002", "L003"):
        with start_listener(booth, HEADPHONES, code=code) as session:
            reach_trials(session)
            answer_trials(session)
            answer_questionnaires(session)
    assert "different questions" in run_cli("merge", study.folder, booth.folder).err
    return study


def test_a_booth_that_asked_the_opposite_warns_until_it_is_settled(mixed):
    summary = described(mixed)
    assert len(summary["listeners"]) == 3 and summary["pooling_reason"] is None
    [note] = summary["notes"]
    assert "1b: question “Which is softer?” (listeners: 2)" in note
    with pytest.raises(PoolingUndecided):
        study_dataset(mixed, ask=True)

    whole_set = pool(mixed, "1")
    assert whole_set.code == 0 and "different questions" in whole_set.err
    assert pool(mixed, "1a", "1b").code == pool(mixed, "1c").code == 2
    assert pool(mixed, "1a", "1b", "--reason", "a slip").err == ""
    assert described(mixed)["notes"] == []
    dataset = study_dataset(mixed, ask=True)
    assert "Answers from different questions were pooled (a slip)." in _data(dataset)


def test_a_choice_outlasts_a_restore_and_a_new_subset(mixed, database):
    pool(mixed, "1b")
    database.path.unlink()
    assert run_cli("restore", mixed.folder).code == 0
    chosen = select_answers(database)
    assert (chosen.left_out, chosen.warning) == ({"L001": LeftOut.OTHER_CONDITIONS}, None)
    ask_instead(mixed, "Which is rougher?")
    listen_on(mixed, HEADPHONES)
    chosen = select_answers(database)
    assert list(chosen.left_out) == ["L001"] and "1b 1c" in chosen.warning


def test_an_older_database_put_in_place_does_not_bring_back_an_older_choice(mixed, database):
    pool(mixed, "1a")
    older = database.path.read_bytes()
    pool(mixed, "1b")
    database.path.write_bytes(older)
    assert "a later choice" in run_cli("backup", mixed.folder).err
    assert run_cli("restore", mixed.folder).err == ""
    assert list(select_answers(database).left_out) == ["L001"]


def test_a_choice_means_the_same_where_the_labels_differ(mixed):
    booth = mixed.folder.with_name("b")
    pool(mixed, "1b")
    run_cli("merge", booth, mixed.folder)
    assert "1a: question “Which is softer?” (listeners: 2; analysed)" in run_cli("pool", booth).out


def test_erasing_all_who_were_chosen_opens_the_question_again(mixed, database):
    listen_on(mixed, DOME)
    pool(mixed, "1a")
    run_cli("erase", mixed.folder, "L001", "--yes")
    chosen = select_answers(database)
    assert len(chosen.listeners) == 3 and "questions and rigs" in chosen.warning


def test_the_export_and_the_summary_count_each_question_and_rig(mixed, tmp_path):
    run_cli("exclude", mixed.folder, "L003", "--reason", "a cold")
    assert "different questions" in run_cli("export", mixed.folder, "--out", tmp_path / "out").err
    with (tmp_path / "out" / "conditions.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1:] == [
            ["question", "“Which is louder?”", "1", "1", '["L001"]'],
            ["question", "“Which is softer?”", "2", "1", '["L002", "L003"]'],
            ["rig", "Headphones", "3", "2", '["L001", "L002", "L003"]'],
        ]
    assert [each["listeners"] for each in described(mixed)["conditions"]] == [1, 1, 2]
    parts = DATA.build(Results(study_dataset(mixed)), ViewOptions())
    [table] = [part for part in parts if getattr(part, "title", "") == "Questions and rigs"]
    assert table.texts()[-1] == ["rig", "Headphones", "2"]


@pytest.mark.parametrize(
    ("one", "other", "named"),
    [
        (HEADPHONES, DOME, "Dome of 16"),
        (own_layout(30), own_layout(45), "a speaker at 45°"),
        (head("aa"), head("bb"), "SHA-256 bb"),
        (head("aa"), head("aa", "renamed.sofa"), None),
        (own_layout(30), own_layout(30, channel=2, trim_db=-1) | {"device": "spare"}, None),
    ],
)
@pytest.mark.slow
def test_rigs_differ_by_layout_and_head_but_not_by_wiring(study, database, one, other, named):
    listen_on(study, one)
    listen_on(study, other)
    warning = select_answers(database).warning
    assert named in warning if named else warning is None


def test_one_listener_on_two_rigs_needs_a_reason(study, database):
    listen_on(study, HEADPHONES, stop_after=2)
    with resume_listener(study, "L001", DOME) as session:
        answer_trials(session)
        answer_questionnaires(session)
    assert "rig Headphones; rig Dome of 16" in select_answers(database).warning
    assert pool(study, "1a").code == 2
    assert pool(study, "1a", "--reason", "the amplifier failed").err == ""


def test_scores_and_wordings_are_compared_but_a_dropped_questionnaire_is_not(study, database):
    run_listener(study)
    change_protocol(study, questionnaires=["saa"], replays=3)
    run_listener(study)
    assert select_answers(database).warning is None
    form = study.load_questionnaire("saa")
    scoring = form.scores[0].model_copy(update={"intercept": 10.0})
    save_toml(study.questionnaire_path("saa"), form.model_copy(update={"scores": (scoring,)}))
    run_listener(study)
    warning = select_answers(database).warning
    assert "different scoring rules," in warning and "SAA (intercept = 10.0)" in warning
    questions = (form.questions[0].model_copy(update={"text": "Ever?"}), *form.questions[1:])
    save_toml(study.questionnaire_path("saa"), form.model_copy(update={"questions": questions}))
    run_listener(study)
    assert "questionnaire wording saa (“Ever?”)" in select_answers(database).warning


def test_pooling_sounds_holds_but_does_not_answer_for_the_rigs(study, database):
    listen_on(study, HEADPHONES)
    write_short_stimuli(study.folder, seconds=0.2)
    listen_on(study, DOME)
    assert pool(study, "2").err == ""
    assert "1a 2a" in pool(study, "1", "2", "--reason", "only longer").err
    chosen = select_answers(database)
    assert (chosen.pooling_reason, chosen.pooled_across) == ("only longer", ["sets of sounds"])
