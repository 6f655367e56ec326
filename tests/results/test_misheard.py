"""A study whose files the first release misread goes on, and its analysis says what was heard."""

import shutil

import h5py
import numpy as np
import pytest
import soundfile

from acousmatic.audio.loudness import REFERENCE_LUFS, clip_loudness, loudness
from acousmatic.audio.playback.preflight import RECORD_FORMAT
from acousmatic.files.toml import save_toml
from acousmatic.results.source import study_dataset
from acousmatic.stimuli.manifest import (
    Manifest,
    ManifestEntry,
    file_sha256,
    input_stamps,
    save_manifest,
)
from acousmatic.stimuli.recipe import OwnFile, OwnFiles, load_recipe, recipe_path
from acousmatic.stimuli.stimulus_set import load_stimuli, needs_rendering, render_stimuli
from acousmatic.store.inclusion import (
    PoolingUndecided,
    exclude_listener,
    pool_sound_sets,
    sound_sets,
)
from acousmatic.store.opening import open_database
from acousmatic.store.running import resume_listener, start_listener
from tests.support import sound_files as files
from tests.support.cli import run_cli
from tests.support.heads import write_sofa
from tests.support.sounds import RATE, tone
from tests.support.studies import answer_questionnaires, answer_trials, make_study, reach_trials

pytestmark = pytest.mark.slow

EARLY, MENDED = {"format": 1}, {"format": RECORD_FORMAT}


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path / "study", count=3, training_sounds=0)


def give_early_sound(study, path, format):
    """Make the file S1 as the first release did: copied, and measured as libsndfile gives it."""
    shutil.copy(path, study.folder / "stimuli" / "own")
    with soundfile.SoundFile(path) as file:
        blocks = [file.read(8192, always_2d=True) for _ in range(0, file.frames, 8192)]
    gain = REFERENCE_LUFS - loudness(np.concatenate(blocks), RATE, format)
    recipe = load_recipe(study.folder)
    sounds = (OwnFile(name="S1", file=f"own/{path.name}", format=format), *recipe.files.test[1:])
    recipe = recipe.model_copy(update={"files": OwnFiles(test=sounds)})
    gains = [round(gain, 2), *(each.clip.gain_db for each in load_stimuli(study.folder).test[1:])]
    test = [
        ManifestEntry(name=s.name, file=s.file, format=s.format, gain_db=g)
        for s, g in zip(sounds, gains, strict=True)
    ]
    stamps = input_stamps(study.folder, recipe)
    save_toml(recipe_path(study.folder), recipe)
    manifest = Manifest(format=1, test=test, training=(), recipe=recipe, input_stamps=stamps)
    save_manifest(study.folder, manifest)


def listen(study, record, stop_after=None):
    with start_listener(study, record) as session:
        reach_trials(session)
        answer_trials(session, stop_after=stop_after)
        if stop_after is None:
            answer_questionnaires(session)


def notes(study):
    return " ".join(study_dataset(study).notes)


@pytest.mark.parametrize(
    ("name", "write", "format", "fault"),
    [
        ("a.mp3", files.write_mp3, "mono", "with dropouts"),
        ("a.mp3", files.write_mp3_of_unstated_length, "mono", "of its 4.03 s"),
        ("a.ogg", files.write_vorbis_five_one, "speakers", "on the wrong speakers"),
        ("a.amb", files.write_amb, "ambix", "from the wrong directions"),
        ("a.amb", files.write_amb, "speakers", "the file's header contradicts"),
    ],
)
def test_each_fault_is_named_with_its_sound_and_listeners(
    study, tmp_path, name, write, format, fault
):
    give_early_sound(study, write(tmp_path / name), format)
    listen(study, EARLY)
    listen(study, EARLY)
    [note] = [note for note in study_dataset(study).notes if fault in note]
    assert note.startswith("L001 and L002 heard “S1” ")
    render_stimuli(study.folder)  # the study goes on as it was declared
    assert load_stimuli(study.folder).test[0].clip.path.name == name


def test_files_that_were_read_rightly_raise_no_note_and_keep_their_gains(study, tmp_path):
    soundfile.write(tmp_path / "a.ogg", tone(440, 1), RATE)
    give_early_sound(study, tmp_path / "a.ogg", "mono")
    listen(study, EARLY)
    assert (notes(study), needs_rendering(study.folder)) == ("", False)


def test_pooling_with_those_who_heard_rightly_is_said(study, tmp_path):
    give_early_sound(study, files.write_mp3(tmp_path / "a.mp3"), "mono")
    listen(study, EARLY)
    assert "pooled" not in notes(study)
    render_stimuli(study.folder)
    listen(study, MENDED)
    database = open_database(study)
    pool_sound_sets(database, [each.number for each in sound_sets(database)], "the same files")
    said = run_cli("describe", study.folder).err
    assert "L001 heard “S1” with dropouts" in said
    assert "pooled with those that L002 gave on hearing “S1” rightly" in said
    exclude_listener(database, "L001", "dropouts")
    assert notes(study) == ""


def test_a_wrong_gain_stays_for_whoever_began_with_it_and_is_mended_for_the_next(study, tmp_path):
    sound = np.zeros((RATE, 6))
    sound[:, 0], sound[:, 3] = tone(1000, 1, level=0.05), tone(70, 1, level=0.3)
    soundfile.write(tmp_path / "a.wav", sound, RATE, "FLOAT")
    error = loudness(sound, RATE, "speakers") - loudness(sound[:, 0], RATE, "mono")
    give_early_sound(study, tmp_path / "a.wav", "speakers")
    listen(study, EARLY, stop_after=0)

    assert needs_rendering(study.folder)
    render_stimuli(study.folder)
    assert not needs_rendering(study.folder)
    assert clip_loudness(load_stimuli(study.folder).test[0].clip) == pytest.approx(-23, abs=0.01)
    with resume_listener(study, "L001", MENDED) as session:
        answer_trials(session)
        answer_questionnaires(session)
    assert f"L001 heard “S1” {error:.1f} dB too quiet" in notes(study)
    listen(study, MENDED)
    with pytest.raises(PoolingUndecided):
        study_dataset(study)


def test_a_mirrored_head_is_named(study):
    (study.folder / "heads").mkdir()
    path = write_sofa(study.folder / "heads" / "ours.sofa")
    with h5py.File(path, "r+") as file:
        file["Data.IR"][:] = file["Data.IR"][:][:, ::-1]
    listen(study, EARLY | {"sofa": {"file": path.name, "sha256": file_sha256(path)}})
    assert "L001 heard “S1”, “S2” and “S3” with left and right exchanged" in notes(study)


def test_a_file_that_is_gone_is_not_taken_for_sound(study, tmp_path):
    give_early_sound(study, files.write_mp3(tmp_path / "a.mp3"), "mono")
    listen(study, EARLY | {"sounds": [{"file": "a.mp3"}]})
    (study.folder / "stimuli" / "own" / "a.mp3").unlink()
    assert "L001 heard “S1” in a way that cannot be checked" in notes(study)
