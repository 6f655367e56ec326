"""Making, remaking and replacing a study's synthesised sounds."""

import shutil

import numpy as np
import pytest
import soundfile
from filelock import FileLock

from acousmatic.audio.loudness import clip_loudness
from acousmatic.errors import UserError
from acousmatic.sonify.capture.excerpt import write_motion
from acousmatic.sonify.motion import Motion
from acousmatic.stimuli.recipe import default_recipe, load_recipe, recipe_path
from acousmatic.stimuli.stimulus_set import (
    find_by_hash,
    load_stimuli,
    needs_rendering,
    render_stimuli,
    use_synthesis,
    write_default_recipe,
)
from acousmatic.stimuli.synthesis import Inputs
from tests.support import hearing
from tests.support.motion_files import hand
from tests.support.sounds import edit_synthesis, tone, write_quick_recipe, write_short_stimuli


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quick")
    write_quick_recipe(folder)
    render_stimuli(folder)
    return folder


@pytest.fixture
def study(template, tmp_path):
    return shutil.copytree(template, tmp_path / "study", copy_function=shutil.copyfile)


def hashes(study):
    return [each.sha256() for each in load_stimuli(study).test]


def contents(study):
    return {path: path.read_bytes() for path in study.rglob("[!.]*") if path.is_file()}


def test_sounds_that_were_never_made_are_asked_for(tmp_path):
    assert needs_rendering(tmp_path)
    with pytest.raises(UserError, match="have not been made"):
        load_stimuli(tmp_path)


def test_only_a_real_change_to_the_recipe_calls_for_rendering(study):
    path = recipe_path(study)
    path.write_text(f"# my note\n{path.read_text()}")
    assert not needs_rendering(study)
    edit_synthesis(study, seed=7)
    assert needs_rendering(study)


def test_another_seed_gives_other_sounds_and_the_old_ones_can_be_found(study):
    old, old_bytes = hashes(study), (study / "stimuli" / "S1.wav").read_bytes()
    edit_synthesis(study, seed=7)
    render_stimuli(study)
    assert not set(old) & set(hashes(study))
    assert find_by_hash(study, old[0]).read_bytes() == old_bytes
    assert find_by_hash(study, hashes(study)[0]) == study / "stimuli" / "S1.wav"
    assert find_by_hash(study, "0" * 64) is None


def test_only_unheard_sounds_of_our_own_making_are_thrown_away(study):
    (study / "stimuli" / "S3.wav").write_bytes(b"put here by hand")
    heard, unheard, hers = hashes(study)
    edit_synthesis(study, seed=7)
    render_stimuli(study, heard={heard})
    assert find_by_hash(study, heard)
    assert find_by_hash(study, hers)
    assert not find_by_hash(study, unheard)


def test_a_missing_sound_is_named_and_made_again_as_it_was(study):
    before = hashes(study)
    (study / "stimuli" / "S2.wav").unlink()
    with pytest.raises(UserError, match=r"S2\.wav is missing"):
        hashes(study)
    assert needs_rendering(study)
    render_stimuli(study)
    assert hashes(study) == before
    assert not (study / "stimuli" / "previous").exists()


@pytest.mark.parametrize("when", ["Copying", "Making S3", "Saving"])
def test_cancelling_changes_nothing(study, tmp_path, when):
    def cancel(fraction, sentence):
        if sentence.startswith(when):
            raise KeyboardInterrupt

    soundfile.write(tmp_path / "hum.wav", tone(300, 1), 48_000)
    before, inputs = contents(study), Inputs(grain_source=tmp_path / "hum.wav")
    with pytest.raises(KeyboardInterrupt):
        use_synthesis(study, load_recipe(study).synthesis, inputs, cancel)
    assert contents(study) == before


def test_a_failure_while_swapping_files_never_leaves_a_mixed_set_in_use(study):
    edit_synthesis(study, seed=7)
    (study / "stimuli" / "previous").write_text("a file where the folder should go")
    with pytest.raises(UserError, match="cannot be saved"):
        render_stimuli(study)
    with pytest.raises(UserError, match="have not been made"):
        load_stimuli(study)
    (study / "stimuli" / "previous").unlink()
    render_stimuli(study)
    assert len(hashes(study)) == 3


def test_two_copies_of_the_app_do_not_render_at_once(study):
    with FileLock(study / "stimuli" / ".lock"), pytest.raises(UserError, match="Another copy"):
        render_stimuli(study)


def test_switching_to_own_files_and_back_restores_the_same_sounds(study):
    before = hashes(study)
    own = write_short_stimuli(study).test[0].sha256()
    assert not list((study / "stimuli").glob("*.wav"))
    use_synthesis(study, load_recipe(study).synthesis, Inputs())
    assert hashes(study) == before
    assert find_by_hash(study, own)
    assert "# one seed for every sound" in recipe_path(study).read_text()


@pytest.mark.slow
def test_the_labs_motion_gives_the_same_twelve_variants(tmp_path):
    times = np.arange(401) / 200
    write_motion(tmp_path / "hand.csv", Motion(hand(times), 200))
    study, table = tmp_path / "study", default_recipe().synthesis
    write_quick_recipe(study)
    use_synthesis(study, table.model_copy(update={"training": ()}), Inputs(tmp_path / "hand.csv"))
    sound = {
        s.name: soundfile.read(s.clip.path, always_2d=True)[0] for s in load_stimuli(study).test
    }

    assert [len(sound[name]) for name in ("S1", "S12")] == [96_000, 192_000]
    leftward = hearing.directions(sound["S1"])[:, 1]
    assert leftward[13] > 0.8  # the hand is furthest left at 0.79 s, and right at the end
    assert leftward[-1] < -0.6
    assert hearing.directions(sound["S2"])[:, 0].min() > 0.7
    assert hearing.crookedness(sound["S5"]) < 0.5 * hearing.crookedness(sound["S1"])
    assert hearing.spread(hearing.volume_db(sound["S8"])) < 1.5
    assert hearing.spread(hearing.volume_db(sound["S1"])) > 6

    (tmp_path / "hand.csv").unlink()
    assert not needs_rendering(study)
    write_motion(study / "stimuli" / "own" / "hand.csv", Motion(hand(times + 1), 200))
    assert needs_rendering(study)


def test_the_labs_grain_source_is_heard_at_the_mapped_pitch(study, tmp_path):
    # The tone lies between pauses, on the second of two channels, at another rate.
    source = np.pad(tone(1000, 0.6, rate=44_100), 44_100)
    soundfile.write(tmp_path / "whistle.flac", np.outer(source, [0, 1]), 44_100)
    synthesis = load_recipe(study).synthesis
    octave_up = synthesis.mapping.model_copy(
        update={"pitch_at_rest": 12, "pitch_at_full_speed": 12}
    )
    synthesis = synthesis.model_copy(update={"mapping": octave_up})
    use_synthesis(study, synthesis, Inputs(grain_source=tmp_path / "whistle.flac"))
    samples, rate = soundfile.read(study / "stimuli" / "S3.wav")
    power = np.abs(np.fft.rfft(samples)) ** 2
    hertz = np.fft.rfftfreq(len(samples), 1 / rate)
    assert np.average(hertz, weights=power) == pytest.approx(2000, abs=10)


def test_a_spiky_grain_source_lowers_the_whole_set_and_never_clips(study, tmp_path):
    ticks = np.zeros(48_000)
    ticks[::12_000] = 0.5
    soundfile.write(tmp_path / "ticks.wav", ticks, 48_000)
    synthesis = load_recipe(study).synthesis
    short = synthesis.mapping.model_copy(update={"shortest_grain_ms": 10, "longest_grain_ms": 10})
    synthesis = synthesis.model_copy(update={"mapping": short})
    use_synthesis(study, synthesis, Inputs(grain_source=tmp_path / "ticks.wav"))
    clips = [each.clip for each in load_stimuli(study).test]
    levels = [clip_loudness(clip) for clip in clips]
    assert max(levels) < -24
    assert np.ptp(levels) < 0.05
    assert max(np.abs(soundfile.read(clip.path)[0]).max() for clip in clips) < 0.9


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.zeros(48_000), "silent"),
        (tone(440, 0.01), "too short"),
        (np.full(48_000, np.nan), "not finite"),
        (tone(21_000, 1), "too high"),
    ],
)
def test_an_unusable_grain_source_is_refused(study, tmp_path, samples, cause):
    soundfile.write(tmp_path / "source.wav", samples, 48_000, "FLOAT")
    before = contents(study)
    with pytest.raises(UserError, match=cause):
        use_synthesis(study, load_recipe(study).synthesis, Inputs(None, tmp_path / "source.wav"))
    assert contents(study) == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 3", "newer version"),
        ("flatten = 0.5 }", "flatten = 5 }", r"line \d+, synthesis.test\[4\].flatten"),
        ('"S2"', '"s1"', "two sounds are called"),
        ('"S2"', '"../S2"', r"test\[2\].name"),
        ('motion = ""', 'motion = "../../secret.csv"', "inside the stimuli folder"),
        ('motion = ""', 'motion = "gone.csv"', "no file"),
        ('grain_source = ""', 'grain_source = "S1.wav"', "both an input"),
        ('use = "synthesis"', 'use = "files"', r"needs a \[files\] table"),
        ("shortest_grain_ms = 25.0", "shortest_grain_ms = 150", "longer than the longest"),
        ("reach_m", "raech_m", "Did you mean “reach_m”"),
    ],
)
def test_a_mistake_in_the_recipe_is_named(tmp_path, old, new, message):
    write_default_recipe(tmp_path)
    path = recipe_path(tmp_path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(UserError, match=message):
        render_stimuli(tmp_path)
    assert not list(tmp_path.rglob("*.wav"))


def test_a_manifest_from_a_newer_version_is_refused_untouched(study):
    path = study / "stimuli" / "manifest.toml"
    path.write_text(path.read_text().replace("format = 1", "format = 3", 1))
    before = contents(study)
    with pytest.raises(UserError, match="newer version"):
        render_stimuli(study)
    assert contents(study) == before
