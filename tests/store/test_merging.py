from dataclasses import astuple

import pytest

from acousmatic.errors import UserError
from acousmatic.store import records
from acousmatic.store.exchange.imports import store_answers, store_covariates
from acousmatic.store.inclusion import (
    PoolingUndecided,
    exclude_listener,
    include_listener,
    select_answers,
)
from acousmatic.store.opening import open_database
from acousmatic.store.running import resume_listener
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.store.safety.merging import merge_studies
from acousmatic.study.folder import Study
from analysis.answers import Answer
from tests.support.cli import run_cli
from tests.support.studies import (
    AUDIO,
    answer_questionnaires,
    answer_trials,
    change_protocol,
    copy_of,
    make_study,
    run_listener,
)
from tests.support.tables import saved


def listeners(study):
    return {each.code: each for each in records.read_listeners(open_database(study))}


def everything_about(study, code):
    database = open_database(study)
    readers = (records.read_trials, records.read_questionnaire_answers, records.read_sittings)
    rows = (row for read in readers for row in read(database) if row.listener == code)
    return [(astuple(row) if isinstance(row, Answer) else row)[1:] for row in rows]


def stored_files(study):
    return {path: path.read_bytes() for path in study.sessions_folder.rglob("*.sqlite*")}


def finish(study, code, ranking=None):
    with resume_listener(study, code, AUDIO) as session:
        answer_trials(session, ranking)
        answer_questionnaires(session)


@pytest.fixture
def booth(study):
    """Copied after a first listener, as a lab would; then each ran an L002 of its own."""
    run_listener(study)
    booth = copy_of(study, "annex")
    run_listener(study, seed=1)
    run_listener(booth, seed=2)
    return booth


def test_equal_codes_do_not_collide_and_a_shared_listener_is_not_doubled(study, booth):
    ours, untouched = everything_about(study, "L002"), stored_files(booth)
    merged = run_cli("merge", study.folder, booth.folder)
    assert "1 added, 0 updated, 1 already here" in merged.out
    assert "L002 is L002-annex here" in merged.out
    assert list(listeners(study)) == ["L001", "L002", "L002-annex"]
    assert everything_about(study, "L002") == ours
    assert everything_about(study, "L002-annex") == everything_about(booth, "L002") != ours
    assert listeners(study)["L002-annex"].scores == listeners(booth)["L002"].scores
    assert stored_files(booth) == untouched


def test_repeating_a_merge_changes_no_file(study, booth):
    merge_studies(study, [booth.folder, booth.folder])
    before = stored_files(study)
    (outcome,) = merge_studies(study, [booth.folder])
    assert (outcome.added, outcome.updated, outcome.unchanged) == ({}, [], 2)
    assert stored_files(study) == before


def test_merging_both_ways_settles(study, booth):
    for _ in range(2):
        merge_studies(study, [booth.folder])
        merge_studies(booth, [study.folder])
    assert len(listeners(study)) == len(listeners(booth)) == 3


def test_a_later_merge_brings_what_has_happened_since(study, booth):
    change_protocol(booth, replays=5)
    run_listener(booth, stop_after=2)
    merge_studies(study, [booth.folder])
    stale = copy_of(booth, "stale")
    finish(booth, "L003")
    exclude_listener(open_database(booth), "L001", "had a cold")
    store_covariates(open_database(booth), {"L001": {"hand": "left"}}, "people.csv")
    assert merge_studies(study, [booth.folder, stale.folder])[0].updated == ["L001", "L003"]
    assert everything_about(study, "L003") == everything_about(booth, "L003")
    first, *_, last = listeners(study).values()
    assert (first.exclusion_reason, first.covariates) == ("had a cold", {"hand": "left"})
    assert (last.status, last.version, last.sound_set) == ("finished", 2, 1)
    include_listener(open_database(study), "L001")
    merge_studies(study, [booth.folder])
    assert listeners(study)["L001"].exclusion_reason is None


def test_a_listener_resumed_in_both_places_is_reported_and_not_overwritten(study):
    run_listener(study, stop_after=2)
    booth = copy_of(study, "annex")
    finish(study, "L001")
    finish(booth, "L001", ["S4", "S3", "S2", "S1"])
    ours = everything_about(study, "L001")
    assert "L001 was resumed in both places" in run_cli("merge", study.folder, booth.folder).out
    assert everything_about(study, "L001") == ours


def test_different_stimuli_are_refused_and_no_booth_is_half_merged(study, booth, tmp_path):
    other = make_study(tmp_path / "other", seconds=0.2)
    run_listener(other)
    before = stored_files(study)
    refused = run_cli("merge", study.folder, booth.folder, other.folder)
    assert refused.code == 2
    assert "different stimuli" in refused.err and "changed: S1, S2, S3, S4" in refused.err
    assert stored_files(study) == before
    with pytest.raises(UserError, match="different stimuli"):
        merge_studies(make_study(tmp_path / "no listeners yet"), [other.folder])

    assert run_cli("merge", study.folder, other.folder, "--allow-different-sounds").code == 0
    with pytest.raises(PoolingUndecided):
        select_answers(open_database(study))


def test_a_study_without_sounds_can_collect_booths_and_imports(study, booth, tmp_path):
    store_answers(open_database(booth), [Answer("7", "a", "b", "tie", True)], "old.csv")
    collection = Study.create(tmp_path / "all")
    merge_studies(
        collection, [study.folder, booth.folder, Study.create(tmp_path / "unused").folder]
    )
    assert list(listeners(collection)) == ["L001", "L002", "L002-annex", "7"]
    assert everything_about(collection, "7") == everything_about(booth, "7")


def test_a_study_is_not_merged_into_itself(study):
    assert "into itself" in run_cli("merge", study.folder, study.folder).err


def test_a_merge_does_not_bring_an_erased_listener_back(study, booth):
    erase_listener(study, "L001")
    assert merge_studies(study, [booth.folder])[0].kept_out == 1
    assert "L001" not in listeners(study)


def test_an_erasure_in_a_booth_travels_with_the_merge(study, booth):
    merge_studies(study, [booth.folder])
    erase_listener(booth, "L002")
    assert merge_studies(study, [booth.folder])[0].erased == ["L002-annex"]
    assert list(listeners(study)) == ["L001", "L002"]
    assert not any(b"L002-annex" in content for content in stored_files(study).values())


def test_a_questionnaire_filled_in_in_both_places_is_not_overwritten(study):
    run_listener(study, stop_after=6)
    booth = copy_of(study, "annex")
    with resume_listener(study, "L001", AUDIO) as session:
        answer_questionnaires(session, seed=1)
    with resume_listener(booth, "L001", AUDIO) as session:
        for _ in range(9):  # more steps, and so further on by any other measure
            session.change_audio(AUDIO)
        answer_questionnaires(session, seed=2)
    ours = everything_about(study, "L001")
    assert merge_studies(study, [booth.folder])[0].conflicting == ["L001"]
    assert everything_about(study, "L001") == ours


def test_a_corrected_import_is_not_joined_by_the_wrong_one_from_a_booth(study, tmp_path):
    table = saved(tmp_path, "listener,winner,loser\nP1,S1,S2\n")
    run_cli("import", study.folder, table)
    booth = copy_of(study, "annex")
    run_cli("import", study.folder, table, "--undo")
    run_cli("import", study.folder, saved(tmp_path, "listener,winner,loser\nP1,S2,S1\n"))
    merged = run_cli("merge", study.folder, booth.folder)
    assert [(t.listener, t.winner) for t in records.read_trials(open_database(study))] == [
        ("P1", "S2")
    ]
    assert "1 not taken, because their import was undone here" in merged.out
    assert "“P1” was undone there" in run_cli("merge", booth.folder, study.folder).out


def test_a_booth_whose_export_was_imported_earlier_completes_that_listener(study, tmp_path):
    booth = copy_of(study, "annex")
    run_listener(booth)
    run_cli("export", booth.folder, "--out", tmp_path / "annex.csv")
    run_cli("import", study.folder, tmp_path / "annex.csv")
    assert "0 added, 1 updated" in run_cli("merge", study.folder, booth.folder).out
    assert everything_about(study, "L001") == everything_about(booth, "L001")
    assert "Nothing has been imported" in run_cli("imports", study.folder).out


def test_a_booth_whose_answers_were_typed_in_earlier_is_pointed_out(study, tmp_path):
    booth = copy_of(study, "annex")
    run_listener(booth)
    trials = records.read_trials(open_database(booth))
    typed = [Answer("L001", trial.winner, trial.loser) for trial in trials]
    store_answers(open_database(study), typed, "typed.csv")
    merged = run_cli("merge", study.folder, booth.folder)
    assert "L001-annex has the same answers as L001" in merged.out
