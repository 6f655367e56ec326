"""Speaker feeds are played and exported in one order."""

import numpy as np
import pytest
import soundfile

from acousmatic.audio.booth import Booth, load_booth
from acousmatic.audio.clip import Clip
from acousmatic.audio.export import export_speaker_feeds
from acousmatic.audio.limits import rig_warnings
from acousmatic.audio.render import render_blocks
from acousmatic.audio.spatial.layout import Speaker

RATE = 48_000


def rig(*outputs, **settings):
    speakers = [Speaker(azimuth=100 * n, channel=output) for n, output in enumerate(outputs)]
    return Booth(rig="own", speakers=speakers, level_db=0, **settings)


def tones(path, hertz):
    times = np.arange(RATE // 2) / RATE
    soundfile.write(path, 0.1 * np.sin(2 * np.pi * np.outer(times, hertz)), RATE, "FLOAT")
    return Clip(path, "speakers")


def pitches(samples):
    """In Hz for each channel, and 0 for a silent one."""
    return (np.abs(np.fft.rfft(samples, RATE, axis=0)).argmax(axis=0)).tolist()


def played(clip, booth):
    return pitches(np.concatenate(list(render_blocks(clip, booth, RATE))))


@pytest.mark.parametrize(
    ("booth", "heard", "exported"),
    [
        (rig(3, 1, 2), [300, 500, 700], [300, 500, 700]),
        (rig(5, 1, 2), [300, 500, 0, 0, 700], [300, 500, 0, 0, 700]),
        (rig(5, 1, 2, feed_order="rows"), [500, 700, 0, 0, 300], [300, 500, 700]),
    ],
)
def test_an_export_plays_as_the_feeds_that_it_was_made_from(tmp_path, booth, heard, exported):
    clip, export = tones(tmp_path / "feeds.wav", [300, 500, 700]), tmp_path / "export.wav"
    assert played(clip, booth) == heard
    export_speaker_feeds(clip, booth, export)
    assert pitches(soundfile.read(export)[0]) == exported
    assert played(Clip(export, "speakers"), booth) == heard


def test_a_booth_that_played_by_rows_is_told_how_to_go_on_doing_so(tmp_path):
    speakers = "".join(f"[[speakers]]\nazimuth = {30 * n}\nchannel = {n}\n" for n in (2, 1))
    text = f'format = 1\nrig = "own"\n{speakers}'
    (tmp_path / "booth.toml").write_text(text)
    (warning,) = rig_warnings(load_booth(tmp_path), ["speakers"])
    assert 'feed_order = "rows"' in warning
    (tmp_path / "booth.toml").write_text(f'feed_order = "rows"\n{text}')
    assert rig_warnings(load_booth(tmp_path), ["speakers"]) == []
    assert played(tones(tmp_path / "a.wav", [300, 500]), load_booth(tmp_path)) == [500, 300]


def test_channels_that_no_speaker_would_play_are_named():
    assert rig_warnings(rig(1, 2, 3), ["speakers"]) == []
    assert rig_warnings(rig(1, 2, 5), ["speakers"])[0].endswith("not heard: 3 and 4.")
