"""The lab's own files as a study's sounds."""

import os
import shutil

import numpy as np
import pytest
import soundfile

from acousmatic.audio.clip import amplitude
from acousmatic.audio.loudness import clip_loudness
from acousmatic.errors import UserError
from acousmatic.stimuli.preview import LOWEST_HZ, preview_stimulus
from acousmatic.stimuli.stimulus_set import (
    ChosenFile,
    find_by_hash,
    load_stimuli,
    needs_rendering,
    render_stimuli,
    use_own_files,
)
from tests.support.sound_files import write_amb, write_vorbis_five_one
from tests.support.sounds import tone, write_short_stimuli


@pytest.fixture
def study(tmp_path):
    return tmp_path / "study"


@pytest.fixture
def write(tmp_path):
    def write_(file, samples=None, format="mono", rate=48_000, subtype=None, name=None):
        path = tmp_path / "originals" / file
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, tone(440, 0.5) if samples is None else samples, rate, subtype)
        return ChosenFile(name or path.stem, path, format)

    return write_


@pytest.fixture
def mixed(write):
    def chord(channels, level, rate):
        return np.outer(tone(700, 0.6, rate, level), np.linspace(1, 0.5, channels))

    return [
        write("a.wav", chord(64, 0.02, 48_000), "ambix", subtype="FLOAT"),
        write("b.flac", chord(4, 0.5, 96_000), "fuma", 96_000, "PCM_24"),
        write("c.aiff", chord(2, 0.9, 44_100), "binaural", 44_100),
        write("d.caf", chord(6, 0.01, 22_050), "speakers", 22_050),
        write("é & ß.ogg", chord(2, 0.3, 32_000), "stereo", 32_000),
        write("f.mp3", chord(1, 0.2, 44_100), "mono", 44_100),
    ]


def test_any_mix_of_files_is_matched_in_loudness_and_the_originals_are_untouched(study, mixed):
    before = [(each.path.read_bytes(), each.path.stat().st_mtime_ns) for each in mixed]
    use_own_files(study, mixed[:4], mixed[4:])
    stimuli = load_stimuli(study)
    assert [len(stimuli.test), len(stimuli.training)] == [4, 2]
    for stimulus, original in zip(stimuli.test + stimuli.training, mixed, strict=True):
        assert (stimulus.name, stimulus.clip.format) == (original.name, original.format)
        assert clip_loudness(stimulus.clip) == pytest.approx(-23, abs=0.02)
        if original.path.suffix in (".ogg", ".mp3"):
            assert stimulus.clip.path.name == f"{original.path.name}.wav"
            whole = soundfile.read(original.path)[0]
            np.testing.assert_allclose(soundfile.read(stimulus.clip.path)[0], whole, atol=1e-5)
        else:
            assert stimulus.clip.path.read_bytes() == original.path.read_bytes()
    assert [(each.path.read_bytes(), each.path.stat().st_mtime_ns) for each in mixed] == before
    assert not needs_rendering(study)


def test_the_spectrogram_of_every_kind_of_file_shows_its_tone(study, mixed):
    use_own_files(study, mixed)
    for each in load_stimuli(study).test:
        preview = preview_stimulus(study, each.name, each.clip, lambda *_: None)
        bands = np.geomspace(LOWEST_HZ, preview.highest_hz, preview.spectrogram.shape[1])
        assert bands[preview.spectrogram.mean(axis=0).argmax()] == pytest.approx(700, rel=0.03)


def test_matching_can_be_switched_off(study, mixed):
    use_own_files(study, mixed, match_loudness=False)
    clips = [each.clip for each in load_stimuli(study).test]
    assert {(clip.gain_db, clip.match_loudness) for clip in clips} == {(0.0, False)}


def test_matching_lowers_the_set_rather_than_clip_one_sound(study, write):
    spike = tone(440, 1, level=0.005)
    spike[9000] = 0.9
    use_own_files(study, [write("a.wav"), write("b.wav"), write("spike.wav", spike)])
    clips = [each.clip for each in load_stimuli(study).test]
    assert np.ptp([clip_loudness(clip) for clip in clips]) < 0.02
    peak = np.abs(soundfile.read(clips[2].path)[0]).max() * amplitude(clips[2].gain_db)
    assert 0.85 < peak < 0.9


def test_the_study_can_move_and_outlive_the_originals(study, mixed, tmp_path):
    use_own_files(study, mixed)
    before = [(each.sha256(), each.clip.gain_db) for each in load_stimuli(study).test]
    moved = shutil.copytree(study, tmp_path / "moved", copy_function=shutil.copyfile)
    shutil.rmtree(study)
    shutil.rmtree(tmp_path / "originals")
    render_stimuli(moved)
    assert [(each.sha256(), each.clip.gain_db) for each in load_stimuli(moved).test] == before


def test_every_bad_file_is_named_and_nothing_is_taken(study, write):
    cut = write("cut.wav")
    cut.path.write_bytes(cut.path.read_bytes()[:20_000])
    text = write("text.wav")
    text.path.write_text("not a sound")
    bad = [
        cut,
        text,
        write("silent.wav", np.zeros(9000)),
        write("faint.wav", tone(440, 1, level=0.0002), subtype="FLOAT"),
        write("nan.wav", np.full(9000, np.nan), subtype="FLOAT"),
        write("five.wav", np.outer(tone(440), np.ones(5)), "ambix"),
    ]
    with pytest.raises(UserError) as refusal:
        use_own_files(study, [write("good.wav"), *bad])
    causes = ["truncated", "cannot be read", "silent", "too quiet", "not finite", "5 channels"]
    for line, file, cause in zip(str(refusal.value).splitlines(), bad, causes, strict=True):
        assert file.path.name in line
        assert cause in line
    assert not list(study.rglob("*.wav"))


@pytest.mark.parametrize("count", [1, 2, 100, 101])
def test_a_set_has_two_to_a_hundred_sounds(study, write, count):
    path = write("one.wav", tone(440)).path
    sounds = [ChosenFile(f"take {n}", path, "mono") for n in range(count)]
    if count in (1, 101):
        with pytest.raises(UserError, match=f"2 to 100 test sounds, not {count}"):
            use_own_files(study, sounds)
    else:
        use_own_files(study, sounds, match_loudness=False)
        assert len(load_stimuli(study).test) == count


def test_names_that_differ_only_in_case_are_refused(study, write):
    with pytest.raises(UserError, match="Two sounds are called “Oboe”"):
        use_own_files(study, [write("Oboe.wav"), write("oboe.flac"), write("horn.wav")])


def test_a_new_file_with_an_old_name_does_not_replace_what_was_heard(study, write):
    others = [write("b.wav"), write("c.wav")]
    use_own_files(study, [write("a.wav", tone(220, 0.5)), *others])
    first = load_stimuli(study).test[0].sha256()
    use_own_files(study, [write("a.wav", tone(880, 0.5)), *others])
    assert load_stimuli(study).test[0].sha256() != first
    assert find_by_hash(study, first).name == "a.wav"
    assert len(list(study.rglob("*.wav"))) == 4


def test_a_copy_replaced_by_hand_gets_a_new_gain(study, write):
    use_own_files(study, [write("a.wav"), write("b.wav"), write("c.wav")])
    soundfile.write(load_stimuli(study).test[0].clip.path, tone(440, 0.7, level=0.6), 48_000)
    assert needs_rendering(study)
    render_stimuli(study)
    assert clip_loudness(load_stimuli(study).test[0].clip) == pytest.approx(-23, abs=0.02)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot hold originals with these names")
def test_the_copies_have_names_that_windows_and_macos_accept(study, write):
    files = ["one/a.wav", "two/A.wav", "aux.wav", "what?.wav"]
    sounds = [write(file, tone(300 + 100 * n, 0.5), name=f"S{n}") for n, file in enumerate(files)]
    use_own_files(study, sounds)
    copies = [each.clip.path.name for each in load_stimuli(study).test]
    assert copies == ["a.wav", "A (2).wav", "_aux.wav", "what_.wav"]


def test_a_plain_copy_of_the_study_is_ready_to_play(study, mixed, tmp_path):
    use_own_files(study, mixed[:3])
    copy = shutil.copytree(study, tmp_path / "copy", copy_function=shutil.copyfile)
    assert not needs_rendering(copy)


def test_a_condition_has_a_file_for_each_material(tmp_path):
    stimuli = write_short_stimuli(tmp_path, count=2, materials=("jazz", "speech"))
    assert [(each.name, each.material) for each in stimuli.test] == [
        (name, material) for material in ("jazz", "speech") for name in ("S1", "S2")
    ]
    assert len({each.sha256() for each in stimuli.test}) == 4


def test_a_compressed_file_is_decoded_to_the_same_copy_each_time(study, mixed):
    use_own_files(study, mixed)
    before = [each.clip for each in load_stimuli(study).test]
    use_own_files(study, mixed)
    assert [each.clip for each in load_stimuli(study).test] == before
    assert len(list((study / "stimuli" / "own").iterdir())) == len(mixed)


def test_what_a_header_says_is_not_lost_by_copying(study, write, tmp_path):
    cut = write("cut.mp3", tone(440, 2))
    cut.path.write_bytes(cut.path.read_bytes()[:3000])
    amb = ChosenFile("amb", write_amb(tmp_path / "a.amb"), "ambix")
    ogg = ChosenFile("ogg", write_vorbis_five_one(tmp_path / "b.ogg"), "fuma")
    with pytest.raises(UserError, match=r"(?s)cut.mp3 is truncated.*it is FuMa.*FL FR FC LFE"):
        use_own_files(study, [cut, amb, ogg])
