import pytest

from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners
from acousmatic.study.design import PlannedTrial
from acousmatic.study.events import Chose, Page, ResumeState
from acousmatic.study.pairs import Pair
from acousmatic.study.rehearsal import rehearse
from acousmatic.study.session import ListeningSession
from analysis.answers import Answer
from tests.support.studies import (
    answer_questionnaires,
    answer_trials,
    hear,
    make_study,
    reach_trials,
)


def pages_passed(session):
    pages = [session.page]
    session.consent(True)
    while not session.is_over:
        pages.append(session.page)
        if session.page is Page.QUESTION:
            answer_questionnaires(session)
            continue
        if session.clips:
            hear(session)
        session.choose("first") if session.page is Page.TRIAL else session.proceed()
    return " ".join([*pages, session.page])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, "level_check training trial trial trial trial question"),
        ({"training_sounds": 0}, "level_check trial trial trial trial question"),
        ({"level_check": False}, "training trial trial trial trial question"),
        (
            {"level_check": False, "training": False, "break_every": 2, "questionnaires": []},
            "trial trial break trial trial",
        ),
        (
            {
                "training": False,
                "level_check": False,
                "break_every": 3,
                "practice_pairs": 2,
                "repeats": 1,
            },
            "block trial trial practice_over trial trial trial break trial trial question",
        ),
    ],
)
def test_the_pages_follow_the_protocol(tmp_path, settings, expected):
    session = rehearse(make_study(tmp_path, pairs_per_listener=4, **settings))
    assert pages_passed(session) == f"consent instructions {expected} thanks"


def test_questionnaires_come_on_either_side_and_each_block_is_announced(tmp_path):
    blocks = [{"attribute": name, "question": "?", "pairs_per_listener": 2} for name in "ab"]
    forms = {"questionnaires_before": ["saa"], "questionnaires": ["msi"]}
    session = rehearse(make_study(tmp_path, blocks=blocks, break_every=2, **forms))
    assert pages_passed(session) == (
        "consent question instructions level_check training "
        "block trial trial break block trial trial question thanks"
    )


@pytest.mark.parametrize(
    ("answer", "foreign"), [("forced_choice", "tie"), ("choice_or_tie", 0), ("scale", "first")]
)
def test_an_answer_that_the_block_does_not_offer_is_ignored(tmp_path, answer, foreign):
    session = rehearse(make_study(tmp_path, answer=answer))
    reach_trials(session)
    hear(session)
    session.choose(foreign)
    session.choose(4)
    assert session.answered == 0
    session.choose(session.block.verdicts[-1])
    assert session.answered == 1


@pytest.fixture
def session(tmp_path):
    session = rehearse(make_study(tmp_path))
    reach_trials(session)
    return session


def test_the_level_check_and_training_must_be_heard(tmp_path):
    session = rehearse(make_study(tmp_path, training_sounds=3))
    session.consent(True)
    session.proceed()
    for page, sounds in [(Page.LEVEL_CHECK, ["T1"]), (Page.TRAINING, ["T1", "T2", "T3"])]:
        session.proceed()
        assert session.page is page
        assert [clip.path.stem for clip in session.clips] == sounds
        hear(session)
        session.proceed()


def test_the_choice_opens_only_after_both_sounds_have_ended(session):
    assert tuple(clip.path.stem for clip in session.clips) == session.plan[0].pair[:2]
    session.choose("first")
    session.playback_finished()
    session.choose("first")
    session.play()
    session.choose("first")
    assert session.answered == 0
    session.playback_finished()
    session.choose("first")
    session.choose("first")
    assert session.answered == 1


def test_one_replay_for_each_pair(session):
    for _ in range(2):
        assert session.replays_left == 1
        hear(session)
        hear(session)
        assert not session.play()
        session.choose("second")


def test_a_fault_pauses_the_trial_and_costs_no_replay(session):
    for _ in ("first hearing", "replay"):
        session.play()
        session.playback_failed("underflow", "The sound broke up.")
        assert session.fault == "The sound broke up."
        assert (session.can_choose, session.replays_left) == (False, 1)
        hear(session)
        assert session.can_choose
    assert session.replays_left == 0


def test_response_time_runs_from_the_end_of_the_last_hearing(tmp_path):
    class Notebook(list):
        def record(self, event, step, time):
            self.append(event)

    snapshot, events = make_study(tmp_path).load_snapshot(), Notebook()
    plan = (PlannedTrial(Pair("S2", "S1")), PlannedTrial(Pair("S1", "S3")))
    resume_state = ResumeState("L001", plan, Page.TRIAL)
    clock = iter([10.0, 25.0, 27.5]).__next__
    session = ListeningSession(snapshot, snapshot.locate(tmp_path), resume_state, events, clock)
    hear(session)
    hear(session)
    session.choose("second")
    assert events[-1] == Chose(
        1, Answer(session.code, "S2", "S1", "second", True, 2.5, 1), Page.TRIAL
    )


def test_an_impossible_answer_is_mended_by_going_back(session):
    answer_trials(session)
    assert not session.can_go_back
    session.respond(3)
    assert "more than 3" in session.respond(8)
    session.go_back()
    assert (session.respond(30), session.respond(8)) == (None, None)
    assert session.form.responses == {"age": 30, "start_age": 8}


def test_a_rehearsal_writes_nothing(tmp_path):
    study = make_study(tmp_path)
    with rehearse(study) as session:
        assert session.is_rehearsal
        assert pages_passed(session).endswith("thanks")
    assert not list(study.sessions_folder.iterdir())
    assert read_listeners(open_database(study)) == []
