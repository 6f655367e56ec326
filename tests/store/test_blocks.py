"""Studies with blocks, through the real session and database. Every listener is simulated."""

import hashlib
import shutil
from collections import Counter

import numpy as np
import pytest

from acousmatic.store.inclusion import exclude_listener, select_answers
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners, read_tallies, read_trials, trials_in
from acousmatic.store.running import resume_listener, start_listener
from acousmatic.store.safety.copies import inventory_of, lacking
from acousmatic.store.safety.merging import merge_studies
from acousmatic.store.safety.salvage import salvage
from acousmatic.store.versions import changes_since_last_listener
from acousmatic.study.events import Page
from analysis import fit
from analysis.comparisons import comparisons_of
from tests.support.studies import (
    AUDIO,
    EVERY_KIND,
    answer_questionnaires,
    answer_trials,
    change_protocol,
    copy_of,
    hear,
    make_study,
    reach_trials,
    run_listener,
)

NAMES = ["S1", "S2", "S3", "S4"]


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path / "study", seconds=0.03, **EVERY_KIND)


def every_trial(study):
    return read_trials(open_database(study), every_kind=True)


def test_each_trial_is_stored_as_it_was_played_and_answered(study, database):
    played = []
    with start_listener(study, AUDIO) as session:
        reach_trials(session)
        while session.page is not Page.QUESTION:
            while session.can_proceed:
                session.proceed()
            played.append([hashlib.sha256(c.path.read_bytes()).hexdigest() for c in session.clips])
            answer_trials(session, stop_after=session.answered + 1)
    hashes = {sound.key: sound.sha256 for sound in session.snapshot.test}
    trials = every_trial(study)
    for trial, planned, heard in zip(trials, session.plan, played, strict=True):
        block = session.protocol.blocks[trial.block]
        pair = (trial.first, trial.second, trial.material)
        assert (pair, trial.block, trial.kind, trial.expected) == planned
        names = [name for name in (block.reference, trial.first, trial.second) if name]
        assert heard == [hashes[name, trial.material] for name in names]
        stored = (trial.reference_sha256, trial.first_sha256, trial.second_sha256)
        assert heard == list(filter(None, stored))
        assert trial.attribute == block.attribute
        assert (trial.grade is not None) == (block.answer == "scale")
    assert Counter(t.kind for t in trials) == Counter(practice=3, test=6, repeat=3, catch=6)
    assert read_tallies(database)["L001"][-2:] == (5, 5)


def test_practice_and_catch_trials_reach_no_analysis(study, database):
    run_listener(study, ranking=NAMES[::-1])
    analysed = [trial for trial in every_trial(study) if trial.kind in ("test", "repeat")]
    assert select_answers(database).trials == read_trials(database) == analysed
    tally = read_tallies(database)["L001"]
    assert tally.chose_first + tally.chose_second == len(analysed) == 9
    assert (tally.catches, tally.catches_right) == (5, 2)


def test_a_reference_that_is_never_compared_is_not_ranked(study, database):
    change_protocol(study, blocks=EVERY_KIND["blocks"][2:])
    run_listener(study)
    assert select_answers(database).items == NAMES[1:]


def test_a_reference_is_not_ranked_for_the_sake_of_a_block_not_yet_reached(study, database):
    change_protocol(study, blocks=EVERY_KIND["blocks"][::-1], block_order="fixed")
    run_listener(study, stop_after=6)
    assert select_answers(database, include_unfinished=True).items == NAMES[1:]


@pytest.mark.slow
def test_a_listener_resumes_on_every_page_where_they_left(study):
    change_protocol(study, break_every=4)
    session, pages = start_listener(study, AUDIO), set()
    while not session.is_over:
        session.close()
        left, session = session, resume_listener(study, "L001", AUDIO)
        for part in ("plan", "page", "answered", "pair_count", "block", "clips", "form"):
            assert getattr(session, part) == getattr(left, part)
        pages.add(session.page)
        if session.page is Page.CONSENT:
            session.consent(True)
        elif session.page is Page.TRIAL:
            answer_trials(session, stop_after=session.answered + 1)
        elif session.form:
            answer_questionnaires(session)
        else:
            if session.clips:
                hear(session)
            session.proceed()
    session.close()
    assert pages == set(Page) - {Page.THANKS, Page.DECLINED}
    (listener,) = read_listeners(open_database(study))
    assert (listener.answered, set(listener.scores)) == (18, {"MSI", "SAA"})


@pytest.mark.slow
def test_the_balance_counts_only_those_who_answered_every_pair(study, database):
    blocks = [dict(block) | {"pairs_per_listener": 3} for block in EVERY_KIND["blocks"][1:]]
    change_protocol(study, design="balanced", blocks=blocks, questionnaires=[])
    with start_listener(study, AUDIO) as session:  # leaves during the opening questionnaire
        session.consent(True)
    exclude_listener(database, run_listener(study), "a pilot run")
    for seed in range(4):
        run_listener(study, seed=seed)
    trials = [trial for trial in select_answers(database).trials if trial.kind == "test"]
    heard = Counter((t.attribute, t.material, t.first, t.second) for t in trials)
    assert list(heard.values()) == [1] * 24
    assert len({(a, m, frozenset(pair)) for a, m, *pair in heard if a == "width"}) == 12
    openings = Counter({t.listener: t.attribute for t in reversed(trials)}.values())
    assert openings == {"width": 2, "likeness": 2}


@pytest.mark.slow
@pytest.mark.parametrize("answers", [("forced_choice", "scale"), ("scale", "choice_or_tie")])
def test_opposite_preferences_on_two_attributes_are_recovered(study, database, answers):
    truth = {"warmth": ["S2", "S4", "S1", "S3"], "width": ["S3", "S1", "S4", "S2"]}
    blocks = [
        dict(block) | {"answer": answer, "pairs_per_listener": 6}
        for block, answer in zip(EVERY_KIND["blocks"], answers, strict=False)
    ]
    change_protocol(study, blocks=blocks, questionnaires_before=[], questionnaires=[])
    for seed in range(5):
        run_listener(study, truth, mistakes=0.05, seed=seed)
    for (attribute, order), answer in zip(truth.items(), answers, strict=True):
        trials = [each for each in select_answers(database).trials if each.attribute == attribute]
        assert list(fit(comparisons_of(trials), groups=1, seed=1).cp_order()) == order
        if answer == "scale":
            # Least squares: a grade is the second sound's worth less the first's.
            signs = [[(n == t.second) - (n == t.first) for n in order] for t in trials]
            worth = np.linalg.lstsq(np.array(signs), [t.grade for t in trials], rcond=None)[0]
            assert worth == pytest.approx([1.5, 0.5, -0.5, -1.5], abs=0.45)


@pytest.mark.slow
def test_a_copy_a_merge_and_a_rescue_hold_every_kind_of_trial(study, database, tmp_path):
    run_listener(study, stop_after=4)
    booth = copy_of(study, "booth")
    with resume_listener(booth, "L001", AUDIO) as session:
        answer_trials(session, stop_after=11)
    ours, theirs = (inventory_of(open_database(each).path) for each in (study, booth))
    assert (lacking(ours, theirs).answers, lacking(theirs, ours).answers) == (["L001"], [])
    run_listener(booth)
    merge_studies(study, [booth.folder])
    assert every_trial(study) == every_trial(booth)
    with resume_listener(study, "L001", AUDIO) as resumed:
        assert (resumed.plan, resumed.answered) == (session.plan, 11)
    damaged = shutil.copy(database.path, tmp_path / "damaged.sqlite")
    with salvage(damaged) as found:
        assert trials_in(found.intact, every_kind=True) == every_trial(study)


def test_changes_to_the_blocks_are_described(study, database):
    run_listener(study, stop_after=0)
    warmth, width, likeness = map(dict, EVERY_KIND["blocks"])
    blocks = [width | {"repeats": 2, "question": "Wider?"}, likeness | {"reference": "S2"}]
    change_protocol(study, blocks=[*blocks, warmth | {"attribute": "depth"}], block_order="fixed")
    change_protocol(study, questionnaires_before=[])
    assert changes_since_last_listener(database, study.load_snapshot()) == [
        "the order of the blocks changed from counterbalanced to fixed",
        "the opening questionnaires are now none",
        "the attributes are now “width”, “likeness”, “depth”",
        "the earlier answers about “warmth” are analysed apart from the new ones",
        "in “width”, repeats changed from 1 to 2",
        "in “width”, the question is now “Wider?”",
        "in “likeness”, the reference changed from S1 to S2",
    ]
