"""What a file says of itself is used: its length, channel order, LFE and Ambisonic convention."""

import re

import numpy as np
import pytest
import soundfile

from acousmatic.audio.booth import Booth
from acousmatic.audio.checks import ClipCheck, check_clip
from acousmatic.audio.clip import Clip, clip_info, contradiction, read_blocks, stated_format
from acousmatic.audio.decoded_copy import write_decoded_copy
from acousmatic.audio.loudness import clip_loudness, loudness
from acousmatic.audio.render import render
from acousmatic.audio.sound_file import open_sound_file
from acousmatic.audio.spatial.layout import PRESETS
from acousmatic.errors import UserError
from tests.support import sound_files as files
from tests.support.audio import RATE, noise, strongest_hz, write_clip
from tests.support.sounds import tone

IN_WAV_ORDER = list(files.FIVE_ONE_HZ.values())
AMBIX_LEFT = np.outer(tone(600, 0.5), [1, 1, 0, 0])


def samples_of(path, format="speakers"):
    return np.concatenate(list(read_blocks(Clip(path, format))))


def tones_on(booth, path):
    played = render(Clip(path, "speakers"), booth, RATE)
    return pytest.approx([strongest_hz(channel, RATE) for channel in played.T], abs=2)


def test_an_mp3_has_the_samples_of_one_unbroken_reading(tmp_path):
    path = files.write_mp3(tmp_path / "a.mp3")
    np.testing.assert_allclose(samples_of(path)[:, 0], soundfile.read(path)[0], atol=1e-5)


def test_an_mp3_that_states_no_length_plays_to_its_end(tmp_path):
    clip = Clip(files.write_mp3_of_unstated_length(tmp_path / "a.mp3"), "mono")
    assert soundfile.info(clip.path).duration < 2
    assert 4 <= clip_info(clip).seconds < 4.06
    assert len(samples_of(clip.path)) == clip_info(clip).frames
    assert check_clip(clip) == ClipCheck()


def test_a_flac_file_may_leave_its_length_open(tmp_path):
    clip = write_clip(tmp_path / "a.flac", noise(0.7, 2), "stereo", subtype="PCM_24")
    whole, data = soundfile.read(clip.path)[0], bytearray(clip.path.read_bytes())
    data[22:26] = bytes(4)
    clip.path.write_bytes(data)
    assert (check_clip(clip), clip_info(clip).seconds) == (ClipCheck(), 0.7)
    np.testing.assert_array_equal(samples_of(clip.path), whole)


def test_a_tag_after_the_samples_is_no_damage(tmp_path):
    clip = write_clip(tmp_path / "a.flac", noise(), "mono", subtype="PCM_16")
    clip.path.write_bytes(clip.path.read_bytes() + b"TAG".ljust(128))
    assert check_clip(clip) == ClipCheck()


def test_an_mp3_with_a_large_tag_after_it_is_not_truncated(tmp_path):
    clip = Clip(files.write_mp3(tmp_path / "a.mp3"), "mono")
    clip.path.write_bytes(clip.path.read_bytes() + b"APETAGEX".ljust(20_000, b"\0"))
    assert check_clip(clip) == ClipCheck()
    assert clip_info(clip).seconds == pytest.approx(2, abs=0.05)


def test_chained_ogg_streams_are_all_played(tmp_path):
    links = [tmp_path / "a.ogg", tmp_path / "b.ogg"]
    for link in links:
        soundfile.write(link, tone(500, 0.5), RATE)
    (tmp_path / "both.ogg").write_bytes(b"".join(link.read_bytes() for link in links))
    assert clip_info(Clip(tmp_path / "both.ogg", "mono")).seconds == pytest.approx(1, abs=0.05)


COMPRESSED = [("m4a", "alac"), ("caf", "alac"), ("ogg", "flac"), ("wv", "wavpack"), ("m4a", "aac")]


@pytest.mark.parametrize(("suffix", "codec"), COMPRESSED)
def test_other_codecs_are_read_until_they_are_truncated(tmp_path, suffix, codec):
    sound = np.column_stack([tone(400, 1), tone(900, 1)])
    clip = Clip(files.encode(tmp_path / f"é.{suffix}", sound, codec, "stereo"), "stereo")
    assert check_clip(clip) == ClipCheck()
    error = samples_of(clip.path) - sound
    assert np.abs(error).max() <= 2**-16 or (codec == "aac" and error.std() < sound.std() / 20)
    clip.path.write_bytes(clip.path.read_bytes()[: clip.path.stat().st_size * 2 // 3])
    [problem] = check_clip(clip).problems
    assert "truncated" in problem or "damaged" in problem


def test_an_unknown_format_is_not_called_damaged_and_a_playlist_is_not_followed(tmp_path):
    write_clip(tmp_path / "real.wav", noise(), "mono")
    (tmp_path / "list.m4a").write_text("ffconcat version 1.0\nfile real.wav\n")
    [problem] = check_clip(Clip(tmp_path / "list.m4a", "mono")).problems
    assert "not in a format that we read" in problem
    assert "Convert it to WAV" in problem


FIVE_ONE_FILES = {
    "vorbis.ogg": files.write_vorbis_five_one,
    "opus.opus": lambda path: files.encode(path, files.five_one(), "libopus", "5.1"),
    "aac.m4a": lambda path: files.encode(path, files.five_one(), "aac", "5.1"),
    "alac.caf": lambda path: files.encode(path, files.five_one(), "alac", "5.1"),
    "flac.flac": lambda path: files.encode(path, files.five_one(), "flac", "5.1"),
    "mask.wav": lambda path: files.write_wavex(path, files.five_one(), 0x60F),
    "film.caf": lambda path: files.write_caf(path, files.five_one("L C R Ls Rs LFE"), None, 123),
}


@pytest.mark.parametrize("name", FIVE_ONE_FILES)
def test_each_channel_of_surround_sound_reaches_its_speaker(tmp_path, name):
    path = FIVE_ONE_FILES[name](tmp_path / name)
    write_decoded_copy(open_sound_file(path), tmp_path / "copy.wav")
    rows = (PRESETS["5.1"][row] for row in (2, 0, 1, 4, 5, 3))
    rewired = [speaker.model_copy(update={"channel": n}) for n, speaker in enumerate(rows, 1)]
    for each in (path, tmp_path / "copy.wav"):
        assert tones_on(Booth(rig="5.1"), each) == IN_WAV_ORDER
        assert tones_on(Booth(rig="own", speakers=rewired), each) == [740, 330, 520, 950, 1200, 50]
        assert stated_format(open_sound_file(each)) == "speakers"
        assert "for the speakers FL FR FC LFE" in contradiction(open_sound_file(each), "fuma")


def test_feeds_for_speakers_that_the_rig_lacks_are_refused(tmp_path):
    path = files.write_wavex(tmp_path / "six.wav", noise(channels=6), 0x137)
    with pytest.raises(UserError, match="FL FR FC BL BR BC, which this rig does not have"):
        render(Clip(path, "speakers"), Booth(rig="5.1"), RATE)


@pytest.mark.parametrize(
    ("channels", "mask", "fourth_hz", "counts"),
    [
        (6, 0, 70, False),
        (6, 0, 900, True),  # a ring of six
        (6, 0x3F, 900, False),
        (6, 0x137, 70, True),  # 6.0
        (8, 0x63F, 70, False),
        (8, 0x63F, 900, True),  # a ring of eight, labelled by default
        (4, 0, 70, True),
    ],
)
def test_loudness_leaves_out_the_lfe(tmp_path, channels, mask, fourth_hz, counts):
    mains = np.zeros((RATE, channels))
    mains[:, 0] = tone(1000, 1, level=0.04)
    whole = mains.copy()
    whole[:, 3] = tone(fourth_hz, 1, level=0.6)
    clip = Clip(files.write_wavex(tmp_path / "a.wav", whole, mask), "speakers")
    expected = loudness(whole if counts else mains, RATE, "speakers")
    assert clip_loudness(clip) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("stored", "header"),
    [
        (files.FUMA_LEFT, {"adaptor": files.FUMA_TO_AMBIX}),
        (AMBIX_LEFT[:, :1], {"adaptor": [[1], [1], [0], [0]]}),
        (AMBIX_LEFT * [1, 3**0.5, 1, 1], {"layout_tag": 191}),
        (AMBIX_LEFT, {"layout_tag": 190}),
    ],
)
def test_a_caf_file_is_brought_to_ambix_as_its_header_says(tmp_path, stored, header):
    path = files.write_caf(tmp_path / "a.caf", stored, **header)
    np.testing.assert_allclose(samples_of(path, "ambix"), AMBIX_LEFT, atol=1e-6)
    assert clip_info(Clip(path, "ambix")).channels == 4
    assert stated_format(open_sound_file(path)) == "ambix"
    assert "it is AmbiX" in contradiction(open_sound_file(path), "speakers")


def test_fuma_is_known_by_its_header_whatever_the_file_is_called(tmp_path):
    caf = files.write_caf(tmp_path / "a.caf", files.FUMA_LEFT, layout_tag=107)
    for path in (files.write_amb(tmp_path / "a.wav"), caf):
        assert stated_format(open_sound_file(path)) == "fuma"
        assert "it is FuMa, but is declared as AmbiX" in contradiction(
            open_sound_file(path), "ambix"
        )
        # A study that already declares it so still has the source on the left.
        np.testing.assert_allclose(samples_of(path, "ambix"), AMBIX_LEFT, atol=1e-6)


def test_four_channels_labelled_as_quad_may_be_ambisonics(tmp_path):
    file = open_sound_file(files.write_wavex(tmp_path / "a.wav", AMBIX_LEFT, 0x33))
    assert (stated_format(file), contradiction(file, "ambix")) == (None, None)


def test_a_flac_that_changes_its_depth_is_not_called_damaged(tmp_path):
    noise, path = np.random.default_rng(0).uniform(-0.5, 0.5, 81_920), tmp_path / "a.flac"
    halves = []
    for subtype in ("PCM_16", "PCM_24"):
        soundfile.write(path, noise, 48_000, subtype)
        content = path.read_bytes()
        starts = [each.start() for each in re.finditer(b"\xff\xf8\xca", content)]
        halves.append((content[: starts[10]], content[starts[10] :]))
    (start, rest), (_, deeper) = halves
    start = start[:22] + bytes(4) + start[26:]  # as a stream, which states no length
    spoilt = rest[:9000] + bytes(9000) + rest[18_000:]
    for ending, cause in ((deeper, "changes its bit depth"), (spoilt, "damaged")):
        path.write_bytes(start + ending)
        assert cause in check_clip(Clip(path, "mono")).problems[0]
