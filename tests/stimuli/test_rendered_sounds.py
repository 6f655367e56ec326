"""The paper's table of sounds, checked on the files that `acousmatic new` writes."""

import hashlib
from functools import cache

import numpy as np
import pyloudnorm
import pytest
import soundfile

from acousmatic.audio.spatial.ambisonics import harmonics
from acousmatic.stimuli.stimulus_set import load_stimuli, needs_rendering, render_stimuli
from tests.support import hearing
from tests.support.cli import run_cli

pytestmark = pytest.mark.slow

TEST = [f"S{n}" for n in range(1, 13)]
ALL = [*TEST, "T1", "T2", "T3"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rendered") / "my study"
    assert run_cli("new", folder).code == 0
    return folder


@pytest.fixture(scope="module")
def sound(study):
    """Reads a sound's pressure and first-order channels."""

    @cache
    def read(name):
        samples, _ = soundfile.read(study / "stimuli" / f"{name}.wav", always_2d=True)
        return samples[:, :4].copy()

    return read


def test_a_new_study_has_twelve_test_and_three_training_masters(study):
    stimuli = load_stimuli(study)
    assert [each.name for each in stimuli.test + stimuli.training] == ALL
    assert len(stimuli.training) == 3
    assert not needs_rendering(study)
    for each in stimuli.test + stimuli.training:
        info = soundfile.info(study / "stimuli" / f"{each.name}.wav")
        expected = (1, "mono") if each.name == "S3" else (16, "ambix")
        assert (info.channels, each.clip.format) == expected
        assert (info.samplerate, info.subtype) == (48_000, "PCM_24")
    assert len({each.sha256() for each in stimuli.test + stimuli.training}) == 15


def test_the_same_seed_gives_the_same_bytes(study, tmp_path):
    render_stimuli(tmp_path)
    for each in load_stimuli(study).test + load_stimuli(study).training:
        again = (tmp_path / "stimuli" / f"{each.name}.wav").read_bytes()
        assert hashlib.sha256(again).hexdigest() == each.sha256()
        assert b"PEAK" not in again[:200]  # that chunk holds the time of day


@pytest.mark.parametrize("name", TEST)
def test_volume_varies_unless_the_table_removes_it(sound, name):
    spread = hearing.spread(hearing.volume_db(sound(name)))
    assert spread < 1.5 if name in ("S6", "S8", "S9", "S10") else spread > 10


@pytest.mark.parametrize("name", TEST)
def test_pitch_varies_unless_the_table_removes_it(sound, name):
    spread = hearing.spread(hearing.pitch_semitones(sound(name)))
    assert spread <= 0.5 if name in ("S7", "S8", "S9", "S10") else spread > 10


def test_removing_one_variation_leaves_the_other_and_the_path_as_in_s1(sound):
    louder = hearing.volume_db(sound("S7")) - hearing.volume_db(sound("S1"))
    assert hearing.spread(louder) < 1.5
    higher = hearing.pitch_semitones(sound("S6")) - hearing.pitch_semitones(sound("S1"))
    assert hearing.spread(higher) <= 0.5
    for name in ("S6", "S7", "S8"):
        cosines = (hearing.directions(sound(name)) * hearing.directions(sound("S1"))).sum(axis=1)
        assert np.degrees(np.arccos(cosines.min())) < 5


def test_s1_goes_round_the_listener_and_s2_stays_in_front(sound):
    around, front = hearing.directions(sound("S1")), hearing.directions(sound("S2"))
    assert (around[:, :2].min(axis=0) < -0.8).all()
    assert (around[:, :2].max(axis=0) > 0.8).all()
    assert np.ptp(around[:, 2]) > 0.5
    assert np.degrees(np.arccos(front[:, 0].min())) < 45
    assert hearing.degrees_travelled(sound("S2")) > 90


@pytest.mark.parametrize("name", ["S2", "S3"])
def test_s2_and_s3_differ_from_s1_in_direction_alone(sound, name):
    np.testing.assert_allclose(sound(name)[:, 0], sound("S1")[:, 0], atol=1e-6)


@pytest.mark.parametrize("names", [("S1", "S4", "S5"), ("S8", "S9", "S10")])
def test_flattening_makes_the_path_progressively_straighter(sound, names):
    full, partly, wholly = (hearing.crookedness(sound(name)) for name in names)
    assert partly < 0.75 * full
    assert wholly < 1 < partly
    full, partly, wholly = (hearing.degrees_travelled(sound(name)) for name in names)
    assert full > partly > wholly > 180


@pytest.mark.parametrize(("name", "speed"), [("S11", 0.7), ("S12", 0.5)])
def test_slowed_sounds_take_the_same_path_with_the_same_pitch_range(sound, name, speed):
    slow, full = sound(name), sound("S1")
    assert len(full) / hearing.RATE == pytest.approx(5, abs=0.1)
    assert len(full) / len(slow) == pytest.approx(speed, abs=0.001)
    # Frames begin two frames into the sound, and are measured at their middles.
    path = hearing.directions(full)
    same_moments = np.round((np.arange(len(path)) + 2.5) / speed - 2.5).astype(int)
    cosines = (hearing.directions(slow)[same_moments] * path).sum(axis=1)
    assert np.degrees(np.arccos(cosines.min())) < 5
    pitches = hearing.pitch_semitones(slow)[same_moments], hearing.pitch_semitones(full)
    assert np.polyfit(*pitches, 1)[0] == pytest.approx(1, abs=0.05)


def test_all_sixteen_channels_point_the_same_way(study):
    samples, _ = soundfile.read(study / "stimuli" / "S8.wav")
    frames = hearing.frames(samples)
    gains = (frames * frames[..., :1]).sum(axis=1) / (frames[..., :1] ** 2).sum(axis=1)
    assert np.median(np.abs(gains - harmonics(3, gains[:, [3, 1, 2]])).max(axis=1)) < 0.03


def test_loudness_agrees_within_half_a_unit(sound):
    meter = pyloudnorm.Meter(hearing.RATE)
    assert np.ptp([meter.integrated_loudness(sound(name)[:, 0]) for name in ALL]) < 0.5


@pytest.mark.parametrize("name", ALL)
def test_nothing_clips_or_clicks(study, name):
    samples, _ = soundfile.read(study / "stimuli" / f"{name}.wav", dtype="float32", always_2d=True)
    assert np.abs(samples).max() < 0.9
    assert np.abs(samples[[*range(48), *range(-48, 0)]]).max() < 0.001
    assert hearing.click_db(samples) < -65


def test_the_click_measure_hears_a_cut(sound):
    whole = sound("S1")
    for cut in (30_011, 110_000, 170_500):
        assert hearing.click_db(np.delete(whole, slice(cut, cut + 333), axis=0)) > -65


def test_new_never_touches_an_existing_study(study):
    before = {path: path.stat().st_mtime_ns for path in study.rglob("*")}
    outcome = run_cli("new", study)
    assert outcome.code == 2
    assert "is a study already" in outcome.err
    assert {path: path.stat().st_mtime_ns for path in study.rglob("*")} == before


def test_new_leaves_a_folder_of_someones_stimuli_alone(tmp_path):
    (tmp_path / "stimuli").mkdir()
    (tmp_path / "stimuli" / "S1.wav").write_text("hers")
    outcome = run_cli("new", tmp_path)
    assert outcome.code == 2
    assert "already holds files" in outcome.err
    assert [path.name for path in tmp_path.rglob("*")] == ["stimuli", "S1.wav"]


def test_new_on_a_file_is_a_plain_error(tmp_path):
    (tmp_path / "notes").write_text("")
    outcome = run_cli("new", tmp_path / "notes")
    assert outcome.code == 2
    assert "cannot be made" in outcome.err
