import pytest

from acousmatic.errors import UserError
from acousmatic.results.source import study_dataset
from acousmatic.store.exchange.imports import (
    imports_from,
    remove_import,
    store_answers,
    store_covariates,
)
from acousmatic.store.inclusion import (
    PoolingUndecided,
    exclude_listener,
    pool_sound_sets,
    select_answers,
)
from acousmatic.store.records import read_listeners, read_trials
from analysis.answers import Answer
from tests.support.cli import run_cli
from tests.support.sounds import write_short_stimuli
from tests.support.studies import change_protocol, run_listener

TABLE = [
    Answer("1", "oboe", "horn", "second", True, 1.5, 0),
    Answer("1", "harp", "horn", "tie", True),
    Answer("2", "harp", "oboe", "first", False),
]


def analysed(database, **options):
    return [listener.code for listener in select_answers(database, **options).listeners]


def test_unfinished_and_excluded_listeners_are_out_with_their_reasons(study, database):
    for stop_after in (None, None, 3, 0):
        run_listener(study, stop_after=stop_after)
    with pytest.raises(UserError, match="Give a reason"):
        exclude_listener(database, "L002", " ")
    assert run_cli("exclude", study.folder, "L002", "--reason", "had a cold").code == 0
    selection = select_answers(database)
    assert {trial.listener for trial in selection.trials} == {"L001"}
    assert list(selection.left_out.values()) == ["had a cold", "did not finish", "did not finish"]
    assert analysed(database, include_unfinished=True) == ["L001", "L003"]
    assert len(read_trials(database)) == 15
    run_cli("include", study.folder, "L002")
    assert analysed(database) == ["L001", "L002"]


def test_a_study_with_nothing_to_analyse_says_why(study, database):
    run_listener(study, stop_after=3)
    with pytest.raises(UserError, match=r"no answers to analyse.*did not finish: 1"):
        study_dataset(study)


def test_a_sound_that_nobody_was_given_is_still_an_item(study, database):
    change_protocol(study, pairs_per_listener=1)
    run_listener(study)
    assert select_answers(database).items == ["S1", "S2", "S3", "S4"]


def test_different_sounds_are_pooled_only_on_the_researchers_say(study, database):
    run_listener(study)
    write_short_stimuli(study.folder, seconds=0.2)
    run_listener(study)
    with pytest.raises(PoolingUndecided, match="sounds changed: S1, S2, S3, S4"):
        select_answers(database)
    assert run_cli("pool", study.folder).out.count("undecided") == 2
    assert "Give a reason" in run_cli("pool", study.folder, 1, 2).err
    assert "have answers: 1, 2" in run_cli("pool", study.folder, 3).err

    pool_sound_sets(database, [2], "")
    assert select_answers(database).left_out == {"L001": "heard other sounds"}
    run_cli("pool", study.folder, 1, 2, "--reason", "only the length differs")
    assert analysed(database) == ["L001", "L002"]
    assert select_answers(database).pooling_reason == "only the length differs"

    write_short_stimuli(study.folder, seconds=0.25)
    run_listener(study)
    with pytest.raises(PoolingUndecided):
        select_answers(database)


def test_imported_answers_keep_ties_and_unknown_order(database):
    assert list(store_answers(database, TABLE, "old.csv").added) == ["1", "2"]
    selection = select_answers(database)
    assert [(t.winner, t.loser, t.order_known) for t in selection.trials] == [
        ("horn", "oboe", True),
        (None, None, True),
        ("harp", "oboe", False),
    ]
    assert selection.items == ["harp", "horn", "oboe"]


def test_the_same_answers_in_another_layout_are_not_imported_twice(database):
    store_answers(database, TABLE, "old.csv")
    relaid = [TABLE[2], TABLE[1], Answer("1", "horn", "oboe", "first", False)]
    assert store_answers(database, relaid, "copy.xlsx").already_present == ["2", "1"]
    assert len(read_trials(database)) == 3


def test_a_clashing_code_refuses_the_whole_table_until_it_has_a_prefix(database):
    store_answers(database, TABLE, "old.csv")
    later = [Answer(code, "harp", "oboe", "second", True) for code in ("3", "2")]
    with pytest.raises(UserError, match="already has a listener '2'"):
        store_answers(database, later, "new.csv")
    assert analysed(database) == ["1", "2"]
    store_answers(database, later, "new.csv", prefix="new-")
    remove_import(database, *imports_from(database, "old.csv"))
    assert analysed(database) == ["new-3", "new-2"]


def test_imported_answers_are_not_pooled_with_played_ones_unasked(study, database):
    run_listener(study)
    store_answers(database, TABLE, "old.csv")
    with pytest.raises(PoolingUndecided, match="imported answers"):
        select_answers(database)


def test_a_say_on_one_table_does_not_pool_the_next(study, database):
    run_listener(study)
    store_answers(database, TABLE, "old.csv")
    pool_sound_sets(database, [1, 2], "the same sounds")
    store_answers(database, TABLE, "old.csv")
    assert analysed(database) == ["L001", "1", "2"]
    store_answers(database, [Answer("3", "S1", "S2", "first", True)], "another.csv")
    with pytest.raises(PoolingUndecided):
        select_answers(database)


def test_covariates_keep_their_type_and_need_a_known_listener(database):
    store_answers(database, TABLE, "old.csv")
    store_covariates(
        database, {"1": {"age": 31.0, "room": "007"}, "2": {"age": None}}, "people.csv"
    )
    with pytest.raises(UserError, match="no listener “9”"):
        store_covariates(database, {"1": {"age": 99.0}, "9": {"age": 20.0}}, "people.csv")
    covariates = [listener.covariates for listener in read_listeners(database)]
    assert covariates == [{"age": 31.0, "room": "007"}, {}]
