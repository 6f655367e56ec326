from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import fftconvolve

from acousmatic.audio import streams
from acousmatic.audio.booth import Booth
from acousmatic.audio.clip import Clip, clip_info, decibels
from acousmatic.audio.export import export_binaural, export_speaker_feeds
from acousmatic.audio.loudness import REFERENCE_LUFS, clip_loudness, loudness
from acousmatic.audio.noise import Noise
from acousmatic.audio.render import render, require_headroom
from acousmatic.audio.spatial.layout import RIG_NAMES, Speaker
from acousmatic.errors import UserError
from tests.support.audio import RATE, encoded, noise, strongest_hz, write_clip
from tests.support.sounds import tone

RIGS = [rig for rig in RIG_NAMES if rig != "own"]


def heard(sound, booth):
    return loudness(render(sound, booth, RATE), RATE, "speakers")


@pytest.mark.parametrize("rig", RIGS)
@pytest.mark.slow
def test_every_format_keeps_its_loudness_on_every_rig(tmp_path, rig):
    mono, booth = noise(), Booth(rig=rig, level_db=-10)
    sounds = [
        ("mono", mono),
        ("stereo", noise(channels=2)),
        ("binaural", noise(channels=2)),
        ("ambix", encoded(mono, 180, 0, 1)),
        ("ambix", encoded(mono, 90, -50, 3)),
        ("ambix", encoded(mono, -20, 60, 7)),
        ("fuma", mono * [0.5**0.5, 0, 1, 0]),
        *([("speakers", noise(channels=len(booth.layout)))] if booth.layout else []),
    ]
    for number, (format, samples) in enumerate(sounds):
        clip = write_clip(tmp_path / f"{number}.wav", samples, format)
        assert heard(clip, booth) == pytest.approx(clip_loudness(clip) - 10, abs=0.1), format
    assert heard(Noise(2), booth) == pytest.approx(REFERENCE_LUFS - 10, abs=0.2)


def test_with_matching_off_a_source_behind_the_head_stays_quieter(tmp_path):
    side, back = (
        write_clip(tmp_path / f"{a}.wav", encoded(noise(), a), "ambix", match_loudness=False)
        for a in (90, 180)
    )
    assert heard(side, Booth()) - heard(back, Booth()) > 3


def test_speaker_feeds_are_refused_on_a_rig_they_were_not_made_for(tmp_path):
    clip = write_clip(tmp_path / "six.wav", noise(channels=6), "speakers")
    with pytest.raises(UserError, match="cannot be played on headphones"):
        render(clip, Booth(), RATE)
    with pytest.raises(UserError, match=r"6 channels.*8 speakers"):
        render(clip, Booth(rig="ring"), RATE)


def test_fuma_and_ambix_of_one_source_sound_the_same(tmp_path):
    fuma = write_clip(tmp_path / "f.wav", noise() * [0.5**0.5, 0, 1, 0], "fuma")
    ambix = write_clip(tmp_path / "a.wav", encoded(noise(), 90, 0, 1), "ambix")
    booth = Booth(rig="dome")
    np.testing.assert_allclose(render(fuma, booth, RATE), render(ambix, booth, RATE), atol=1e-7)


def test_nearer_speakers_are_delayed_and_turned_down_so_that_all_arrive_alike(tmp_path):
    speakers = [
        Speaker(azimuth=30, distance=3.43, channel=3),
        Speaker(azimuth=-30, distance=1.715, channel=1, trim_db=-3),
    ]
    samples = noise(0.4, 2)
    clip = write_clip(tmp_path / "a.wav", samples, "stereo")
    out = render(clip, Booth(rig="own", speakers=speakers, level_db=0), RATE)
    five_ms = np.zeros(240)
    np.testing.assert_allclose(out[:, 2], [*samples[:, 0], *five_ms], atol=1e-7)
    np.testing.assert_allclose(out[:, 0], [*five_ms, *samples[:, 1] / 2 * 10**-0.15], atol=1e-7)
    assert not out[:, 1].any()


def test_headphones_may_be_on_other_outputs(tmp_path):
    clip = write_clip(tmp_path / "a.wav", noise(channels=2), "binaural")
    out = render(clip, Booth(headphone_channel=3, level_db=0), RATE)
    np.testing.assert_array_equal(out, np.pad(soundfile.read(clip.path)[0], ((0, 0), (2, 0))))


@pytest.mark.parametrize("rig", ["headphones", "stereo"])
def test_mono_is_not_in_the_left_ear_only(tmp_path, rig):
    left, right = render(write_clip(tmp_path / "a.wav", noise(), "mono"), Booth(rig=rig), RATE).T
    assert left.any()
    np.testing.assert_allclose(left, right, atol=1e-7)


@pytest.mark.parametrize("frames", [9600, 8192, 8192 + 7])
def test_a_file_that_starts_and_ends_abruptly_does_not_click(tmp_path, frames):
    wave = 0.5 * np.cos(2 * np.pi * 100 * np.arange(frames) / RATE)
    clip = write_clip(tmp_path / "a.wav", wave, "mono")
    out = render(clip, Booth(rig="ring", level_db=0), RATE)[:, 0]
    steepest = np.abs(np.diff(out, prepend=0, append=0)).max()
    assert steepest < 1.5 * np.abs(np.diff(wave)).max()
    np.testing.assert_allclose(out[240:-240], wave[240:-240], atol=1e-7)


@pytest.mark.parametrize(
    ("suffix", "channels", "rig"), [("wav", 16, "dome"), ("caf", 16, "dome"), ("flac", 8, "ring")]
)
def test_24_bit_multichannel_files_are_not_distorted(tmp_path, suffix, channels, rig):
    samples = noise(channels=channels)
    clip = write_clip(tmp_path / f"a.{suffix}", samples, "speakers", subtype="PCM_24")
    np.testing.assert_allclose(render(clip, Booth(rig=rig, level_db=0), RATE), samples, atol=2**-23)


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_any_rate_keeps_its_pitch_length_and_loudness(tmp_path, rate):
    clip = write_clip(tmp_path / "a.wav", tone(1000, 0.5, rate), "mono", rate)
    out = render(clip, Booth(rig="ring", level_db=0), RATE)[:, 0]
    assert len(out) == RATE // 2
    assert strongest_hz(out, RATE) == pytest.approx(1000, abs=0.5)
    assert np.abs(out).max() == pytest.approx(0.1, rel=0.01)


def test_the_level_and_a_clips_gain_both_take_effect(tmp_path):
    clip = write_clip(tmp_path / "a.wav", encoded(noise(), 40), "ambix")
    before = heard(clip, Booth(level_db=-20))
    assert heard(clip, Booth(level_db=-13)) == pytest.approx(before + 7, abs=0.01)
    assert heard(replace(clip, gain_db=-4), Booth(level_db=-20)) == pytest.approx(before - 4, 0.001)


def test_a_gain_that_would_clip_is_refused_and_the_advice_is_enough(tmp_path):
    speakers = [Speaker(azimuth=0, channel=1, trim_db=6)]
    clip = write_clip(tmp_path / "a.wav", tone(500, level=0.5), "mono", gain_db=3)
    booth = Booth(rig="own", speakers=speakers, level_db=0)
    with pytest.raises(UserError, match=r"a\.wav would clip.*at least 3\.0 dB"):
        require_headroom(clip, booth, RATE)
    lowered = booth.changed(level_db=-3)
    peak = np.abs(render(clip, lowered, RATE)).max()
    assert require_headroom(clip, lowered, RATE) == pytest.approx(-decibels(peak), abs=1e-4)


def test_a_replaced_file_is_measured_again(tmp_path):
    clip = write_clip(tmp_path / "a.wav", tone(500, level=0.1), "mono")
    before = require_headroom(clip, Booth(), RATE)
    write_clip(clip.path, tone(500, 0.2, level=0.01), "mono")
    assert require_headroom(clip, Booth(), RATE) == pytest.approx(before + 20, abs=0.2)


@given(st.lists(st.integers(1, 3000), min_size=1, max_size=5), st.integers(1, 200))
def test_streams_do_not_depend_on_how_the_blocks_fall(lengths, taps):
    rng = np.random.default_rng(0)
    blocks = [rng.normal(size=(length, 3)) for length in lengths]
    whole, filters = np.concatenate(blocks), rng.normal(size=(taps, 3, 2))
    expected = fftconvolve(whole[:, :, None], filters, axes=0).sum(axis=1)
    np.testing.assert_allclose(np.vstack([*streams.filtered(blocks, filters)]), expected, atol=1e-9)

    delays = np.array([0, taps, 1])
    expected = [np.pad(c, (d, taps - d)) for c, d in zip(whole.T, delays, strict=True)]
    np.testing.assert_array_equal(np.vstack([*streams.delayed(blocks, delays)]).T, expected)

    converted = np.vstack([*streams.resampled(blocks, 3, 44100, 96000)])
    np.testing.assert_allclose(converted, soxr.resample(whole, 44100, 96000, "VHQ"), atol=1e-9)


@pytest.mark.parametrize(
    ("export", "rig"), [(export_binaural, "headphones"), (export_speaker_feeds, "dome")]
)
def test_an_export_is_the_render_at_full_level(tmp_path, export, rig):
    clip = write_clip(tmp_path / "a.wav", encoded(noise(), 60), "ambix")
    assert export(clip, Booth(rig="dome", headphone_channel=5), tmp_path / "out.wav") == 0
    expected = render(clip, Booth(rig=rig, level_db=0), RATE)
    np.testing.assert_allclose(soundfile.read(tmp_path / "out.wav")[0], expected, atol=2**-22)


def test_an_export_that_would_clip_is_turned_down(tmp_path):
    clip = write_clip(tmp_path / "a.wav", tone(500, level=0.5), "mono", gain_db=12)
    gain_db = export_speaker_feeds(clip, Booth(rig="ring"), tmp_path / "out.wav")
    written = soundfile.read(tmp_path / "out.wav")[0][:, 0]
    np.testing.assert_allclose(
        written, tone(500, level=0.5 * 10 ** (0.6 + gain_db / 20)), atol=1e-6
    )


def test_an_export_that_cannot_be_made_leaves_everything_as_it_was(tmp_path):
    clip = write_clip(tmp_path / "a.wav", noise(), "mono")
    with pytest.raises(UserError, match="the stimulus itself"):
        export_binaural(clip, Booth(), clip.path)
    with pytest.raises(UserError, match="could not be written"):
        export_binaural(clip, Booth(), tmp_path / "nowhere" / "b.wav")
    with pytest.raises(UserError, match="loudspeaker rig"):
        export_speaker_feeds(clip, Booth(), tmp_path / "b.wav")
    assert list(tmp_path.iterdir()) == [clip.path]
    assert clip_info(Clip(clip.path, "mono")).frames == len(noise())
