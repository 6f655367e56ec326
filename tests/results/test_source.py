import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acousmatic.errors import UserError
from acousmatic.results.dataset import fingerprint
from acousmatic.results.mallows.example import PAPER_GROUPS, example_dataset
from acousmatic.results.sounds import find_sound, playable_names
from acousmatic.results.source import read_source, study_dataset
from acousmatic.stimuli.manifest import file_sha256
from acousmatic.store.exchange.imports import store_answers
from acousmatic.store.identity import answers_digest
from acousmatic.store.inclusion import PoolingUndecided, exclude_listener, pool_sound_sets
from acousmatic.store.opening import open_database
from acousmatic.store.records import read_listeners, read_trials
from acousmatic.study.folder import Study
from analysis import InputError, bradley_terry
from analysis.answers import Answer, judgements
from analysis.comparisons import Comparisons, comparisons_of
from tests.support.answers import two_camps, write_table
from tests.support.sounds import write_short_stimuli
from tests.support.studies import make_study, run_listener

answers = st.lists(
    st.builds(
        lambda who, pair, choice: Answer(who, *pair[:2], choice),
        st.sampled_from(["2", "10", "b"]),
        st.permutations(["S1", "S2", "S10"]),
        st.sampled_from(["first", "second", "tie"]),
    ),
    min_size=1,
    max_size=12,
)
MIRRORED = {"first": "second", "second": "first", "tie": "tie"}


@given(answers, st.randoms())
def test_row_order_and_playing_order_change_neither_arrays_nor_fingerprint(rows, generator):
    mirrored = [Answer(a.listener, a.second, a.first, MIRRORED[a.choice]) for a in rows]
    generator.shuffle(mirrored)
    one, other = comparisons_of(rows), comparisons_of(mirrored)
    for name in ("listener", "winner", "loser", "tie"):
        assert np.array_equal(getattr(one, name), getattr(other, name))
    assert fingerprint(one) == fingerprint(other)


@given(answers)
def test_any_change_of_an_answer_changes_the_fingerprint(rows):
    first, *rest = rows
    variants = [[replace(first, choice=choice), *rest] for choice in MIRRORED]
    variants += [[replace(first, listener="new"), *rest], [first, *rows]]
    assert len({fingerprint(comparisons_of(each)) for each in variants}) == len(variants)


def test_fingerprint_ignores_the_order_of_names_and_never_changes():
    rows, ties = [("a", "x", "y"), ("b", "z", "x")], [("a", "z", "y")]
    turned = Comparisons.from_rows(rows[::-1], ties=[("a", "y", "z")], items="zyx", listeners="ba")
    assert fingerprint(Comparisons.from_rows(rows, ties=ties)) == fingerprint(turned)
    # Saved fits hold it: another recipe would make them all unreadable.
    assert fingerprint(turned) == "48b6cddf1412ed363a03888f42d6530ea35db981768e3475bd02eac25e09f462"


def test_a_chart_keeps_its_playing_order(tmp_path):
    rows = [("P1", "B", "A", "first"), ("P1", "A", "C", "second"), ("P1", "C", "B", "tie")]
    dataset = read_source(write_table(tmp_path / "t.csv", rows, "listener,first,second,choice"))
    data = dataset.comparisons
    found = {
        (data.items[winner], data.items[loser]): str(first)
        for winner, loser, first in zip(data.winner, data.loser, data.winner_first, strict=True)
    }
    assert found == {("B", "A"): "1.0", ("C", "A"): "0.0", ("B", "C"): "0.0"}


def test_winners_and_losers_say_nothing_of_playing_order(tmp_path):
    dataset = read_source(write_table(tmp_path / "t.csv", two_camps()))
    assert np.isnan(dataset.comparisons.winner_first).all()
    assert not dataset.simulated


def test_a_study_gives_its_trials_scores_and_who_is_left_out(tmp_path):
    study = make_study(tmp_path / "study")
    kept, excluded = run_listener(study, mistakes=0.3), run_listener(study, seed=1)
    unfinished = run_listener(study, stop_after=2, seed=2)
    database = open_database(study)
    exclude_listener(database, excluded, "fell asleep")

    dataset = pickle.loads(pickle.dumps(study_dataset(study)))

    data = dataset.comparisons
    assert data.listeners == (kept,)
    assert dataset.left_out == {excluded: "fell asleep", unfinished: "did not finish"}
    assert dataset.unfinished == (unfinished,)
    names = (np.array(data.items)[side] for side in (data.winner, data.loser))
    assert set(
        zip(*names, data.winner_first, data.response_seconds, data.replays, strict=True)
    ) == {
        (t.winner, t.loser, t.choice == "first", t.response_seconds, t.replays)
        for t in read_trials(database)
        if t.listener == kept
    }
    stored = read_listeners(database)[0]
    for name in ("MSI", "SAA"):
        assert dataset.covariates[name].values == {kept: stored.scores[name]}
        assert dataset.covariates[name].bands[stored.bands[name]] == (kept,)
    assert "stand-in" in dataset.covariates["SAA"].note
    assert len(study_dataset(study, include_unfinished=True).comparisons) == 6 + 2


def test_changed_sounds_are_pooled_only_on_request_and_play_as_heard(tmp_path):
    study = make_study(tmp_path / "study", questionnaires=())
    earlier = run_listener(study)
    heard = find_sound(study, study_dataset(study), "S1").clip
    heard_hash = file_sha256(heard.path)
    write_short_stimuli(study.folder, 5, seconds=0.2, training=1)
    run_listener(study, seed=1)
    with pytest.raises(PoolingUndecided):
        study_dataset(study)

    pool_sound_sets(open_database(study), [1], "")
    dataset = study_dataset(study)
    assert dataset.comparisons.listeners == (earlier,)
    assert playable_names(study, dataset) == ["S1", "S2", "S3", "S4"]
    assert file_sha256(find_sound(study, dataset, "S1").clip.path) == heard_hash

    pool_sound_sets(open_database(study), [1, 2], "only longer")
    dataset = study_dataset(study)
    assert (len(dataset.comparisons.listeners), dataset.pooling_reason) == (2, "only longer")
    assert file_sha256(find_sound(study, dataset, "S1").clip.path) != heard_hash


def test_imported_scores_get_the_usual_bands_and_follow_their_listeners(tmp_path):
    rows = [("P1", 500, 3, "x"), ("P2", 501, 0, "y"), ("P3", "", 7, "x")]
    scores = write_table(tmp_path / "c.csv", rows, "listener,MSI,saa,room")
    dataset = read_source(write_table(tmp_path / "t.csv", two_camps()), covariates=scores)
    assert dataset.covariates["MSI"].bands == {"500 or less": ("P1",), "above 500": ("P2",)}
    assert dataset.covariates["saa"].bands["3 or more"] == ("P1", "P3")
    assert not dataset.covariates["room"].bands

    fewer = dataset.without({"P1": "late"})
    assert fewer.covariates["saa"].bands["3 or more"] == ("P3",)
    assert len(fewer.comparisons) == len(fewer.comparisons.replays) == len(dataset.comparisons) - 10
    assert fewer.fingerprint != dataset.fingerprint
    with pytest.raises(UserError, match="reason"):
        dataset.without({"P1": " "})
    with pytest.raises(UserError, match="no listeners"):
        dataset.without(dict.fromkeys(dataset.comparisons.listeners, "why"))


def test_the_example_is_labelled_repeatable_and_follows_the_papers_groups():
    example = example_dataset()
    assert example.simulated and "simulated" in example.title
    assert example.fingerprint == example_dataset().fingerprint
    data, groups = example.comparisons, example.covariates["True group"].values
    assert (len(data.items), len(data.listeners), len(data)) == (12, 46, 46 * 30)
    for name, (_, _, order) in PAPER_GROUPS.items():
        wins = data.without(code for code in groups if groups[code] != name).wins()
        places = np.array(order) - 1
        ordered = wins[np.ix_(places, places)]
        assert np.triu(ordered).sum() > 1.3 * np.tril(ordered).sum()


GRADED = [
    Answer("P1", "B", "A", "first", True, attribute="width", material="jazz", grade=-3),
    Answer("P1", "A", "B", "second", True, attribute="width", material="speech", grade=1),
    Answer("P2", "B", "A", "tie", True, attribute="width", material="jazz", grade=0),
    Answer("P2", "A", "B", "first", False, attribute="width", material="speech"),
]


def test_order_attribute_material_and_grade_reach_the_library_through_the_database(tmp_path):
    study = Study.create(tmp_path)
    store_answers(open_database(study), GRADED, "graded.csv")
    data = study_dataset(study).comparisons
    assert [data.items[winner] for winner in data.winner] == ["B", "B", "A", "A"]
    assert data.tie.tolist() == [False, False, False, True]
    np.testing.assert_array_equal(data.winner_first, [1, 0, np.nan, 0])
    np.testing.assert_array_equal(data.grade, [3, 1, np.nan, 0])
    assert data.material.tolist() == ["jazz", "speech", "speech", "jazz"]
    assert data.without(["P1"]).attribute.tolist() == ["width", "width"]


def test_the_library_refuses_to_pool_attributes_and_a_grade_cannot_contradict_its_choice():
    with pytest.raises(InputError, match=r"several attributes \(depth, width\)"):
        bradley_terry(comparisons_of([*GRADED, replace(GRADED[0], attribute="depth")]))
    with pytest.raises(InputError, match="grade of 2"):
        Answer("P1", "A", "B", "first", grade=2)


@pytest.mark.parametrize(
    ("change", "same"),
    [
        ({"first": "A", "second": "B", "choice": "second", "grade": 3}, True),
        ({"order_known": False, "response_seconds": 2.0, "replays": 1}, True),
        ({"grade": -2}, False),
        ({"grade": None}, False),
        ({"material": "speech"}, False),
        ({"attribute": "depth"}, False),
        ({"choice": "second", "grade": 3}, False),
    ],
)
def test_imports_identifiers_and_fits_agree_on_which_answers_are_the_same(change, same):
    changed = [*GRADED[1:], replace(GRADED[0], **change)]
    for identity in (
        judgements,
        lambda rows: answers_digest("P1", rows),
        lambda rows: fingerprint(comparisons_of(rows)),
    ):
        assert (identity(changed) == identity(GRADED)) == same
