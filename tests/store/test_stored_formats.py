"""Studies as released versions wrote them. If one fails to open, mend the code, not the fixture."""

import csv
from pathlib import Path

import pytest

from acousmatic.audio.booth import load_booth
from acousmatic.results.dataset import fingerprint
from acousmatic.results.saved import list_fits, load_fit
from acousmatic.results.source import study_dataset
from acousmatic.sonify.capture.reader import read_motion
from acousmatic.stimuli.recipe import load_recipe
from acousmatic.stimuli.stimulus_set import load_stimuli, needs_rendering
from acousmatic.store.exchange.exporting import export_study
from acousmatic.store.exchange.imports import store_answers
from acousmatic.store.records import read_faults, read_listeners, read_trials
from acousmatic.store.running import resume_listener
from acousmatic.store.safety.backups import list_backups
from acousmatic.store.safety.erasing import erase_listener
from acousmatic.store.safety.restoring import restore_backup
from acousmatic.store.versions import read_versions
from acousmatic.tables.answers import read_answers
from analysis.comparisons import comparisons_of
from tests.support.frozen_study import CHART, TASTE, rebuild
from tests.support.studies import (
    AUDIO,
    answer_questionnaires,
    answer_trials,
    change_protocol,
    run_listener,
)


@pytest.fixture(params=sorted(Path(__file__).parent.glob("format_*")), ids=lambda path: path.name)
def study(request, tmp_path):
    return rebuild(request.param, tmp_path / "rebuilt")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_database_reads_as_it_was_written(study, database):
    listeners = read_listeners(database)
    assert [(each.code, each.status, each.answered) for each in listeners] == [
        *[(f"L00{number}", "finished", 6) for number in (1, 2, 3, 4)],
        ("L006", "unfinished", 2),
        ("P1", "imported", 2),
    ]
    assert listeners[0].covariates == {"room": "A", "hours": 2.5}
    assert listeners[0].scores == {"MSI": 561, "SAA": 2}
    decided = [trial for trial in read_trials(database) if trial.choice != "tie"]
    assert len(decided) == 27
    assert all(TASTE.index(trial.winner) < TASTE.index(trial.loser) for trial in decided)
    assert [fault.kind for fault in read_faults(database)] == ["underflow"]
    assert study_dataset(study).left_out == {"L004": "a pilot run", "L006": "did not finish"}


def test_the_saved_fit_opens_and_is_not_stale(study):
    (saved,), problems = list_fits(study)
    assert (problems, saved.is_stale(study_dataset(study))) == ([], False)
    assert list(load_fit(saved.path).fit.cp_order()) == TASTE


def test_the_study_can_go_on_in_the_same_version(study, database):
    assert study.load_protocol().gap_seconds == 0.25
    with resume_listener(study, "L006", AUDIO) as session:
        assert (session.trial_number, session.replays_left) == (3, 0)
        answer_trials(session)
        answer_questionnaires(session)
    assert run_listener(study) == "L007"
    assert len(read_versions(database)) == 1


def test_the_same_sounds_and_the_same_table_are_still_recognised(study, database):
    change_protocol(study, replays=2)
    run_listener(study)
    assert [version.sound_set for version in read_versions(database)] == [1, 1]
    assert store_answers(database, CHART, "again.csv").already_present == ["P1"]


def test_the_backup_is_found_and_restored(study, database):
    trials = read_trials(database)
    (backup,) = [each for each in list_backups(study) if each.occasion == "session"]
    assert backup.made_at.isoformat() == "2026-01-02T03:04:05.000006+00:00"
    database.path.unlink()
    restore_backup(study, backup.path)
    assert read_trials(database) == trials


def test_the_booth_reads_as_it_was_written(study):
    booth = load_booth(study.folder)
    assert (booth.rig, booth.outputs, booth.rate) == ("own", (1, 2, 3, 8), 44_100)
    assert (booth.level_db, booth.measured_spl, booth.headphone_channel) == (-12, 68.5, 3)
    assert (str(booth.device), booth.sofa) == ("Simulated (ALSA)", study.folder / "heads/a.sofa")
    low = booth.speakers[-1]
    assert (low.azimuth, low.elevation, low.distance, low.trim_db) == (45, -20, 1.5, -3)
    assert low.subwoofer


def test_the_recipe_and_the_motion_read_as_they_were_written(study):
    # The manifest spells out every default, so one that changed would make the sounds anew.
    recipe = load_recipe(study.folder)
    assert not needs_rendering(study.folder)
    assert [sound.speed for sound in recipe.synthesis.test[-3:]] == [1, 0.7, 0.5]
    assert [each.clip.gain_db for each in load_stimuli(study.folder).test[:2]] == [-0.32, -0.3]
    motion = read_motion(study.stimuli_folder / "motion.csv")
    assert motion.positions[-1] == pytest.approx([0.5, 0.25, -0.125])


def test_an_export_keeps_its_columns_and_the_old_one_is_still_read(study, database, tmp_path):
    export_study(database, tmp_path / "today")
    frozen = [path for path in (study.folder / "export").iterdir() if path.stem != "codebook"]
    assert len(frozen) == 6
    for path in frozen:
        for then, now in zip(rows_of(path), rows_of(tmp_path / "today" / path.name), strict=True):
            assert list(then.items()) == [cell for cell in now.items() if cell[0] in then]
    read_back = comparisons_of(read_answers(study.folder / "export" / "trials.csv").answers)
    assert fingerprint(read_back) == study_dataset(study).fingerprint


def test_erasing_deletes_a_real_saved_fit_only_if_it_holds_the_listener(study):
    assert erase_listener(study, "L004").fits_deleted == []
    assert len(list_fits(study)[0]) == 1
    erase_listener(study, "L002")
    assert list(study.fits_folder.iterdir()) == []
