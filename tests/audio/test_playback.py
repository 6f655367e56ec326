"""What reaches a 16-channel device, through real PortAudio."""

import json

import numpy as np
import pytest

from acousmatic.audio.booth import Booth, DeviceName
from acousmatic.audio.clip import Clip
from acousmatic.audio.loudness import clip_loudness, loudness
from acousmatic.audio.noise import Noise
from acousmatic.audio.playback.events import Ended, Finished, Opened, Prepared, Started
from acousmatic.audio.playback.player import Player
from acousmatic.audio.playback.preflight import preflight
from acousmatic.audio.render import render
from acousmatic.audio.spatial.layout import PRESETS
from acousmatic.stimuli.stimulus_set import load_stimuli, render_stimuli, write_default_recipe
from tests.support import underflows
from tests.support.audio import (
    RATE,
    InterpreterHog,
    encoded,
    events_until,
    noise,
    play_through,
    underflowed,
    wait_for_frames,
    write_clip,
)
from tests.support.cli import run_cli
from tests.support.jack import HOST_API, find_sound, private_server, wait_until
from tests.support.underflows import attempts

pytestmark = pytest.mark.real_audio

PATCH = [16, 3, 9, 1, 12, 7, 5, 14]
SCRAMBLED_RING = [
    speaker.model_copy(update={"channel": channel, "distance": 2 + channel / 10})
    for speaker, channel in zip(PRESETS["ring"], PATCH, strict=True)
]


@pytest.fixture(scope="module")
def recorder(tmp_path_factory):
    with private_server(tmp_path_factory.mktemp("jack")) as server:
        yield server.add_recorder(16)


@pytest.fixture(scope="module")
def dome(recorder):
    return Booth(device=recorder.device, rig="dome")


@pytest.fixture(scope="module")
def open_player(dome):
    player = Player()
    player.open(dome)
    events_until(player, lambda events: events)
    yield player
    player.close(wait=True)


@pytest.fixture
def player(open_player, dome):
    open_player.open(dome)
    return open_player


@pytest.fixture
def pair(tmp_path):
    return [
        write_clip(tmp_path / f"{n}.wav", encoded(noise(seed=n), az, 30), "ambix", subtype="PCM_24")
        for n, az in enumerate((70, -120))
    ]


def test_each_speaker_is_on_its_mapped_output_with_silence_elsewhere(player, recorder, dome):
    player.open(dome.changed(rig="own", speakers=SCRAMBLED_RING))
    _, recording = play_through(player, recorder, [Noise(0.05, n) for n in range(8)], 0.02)
    sounding = recording != 0
    assert sounding.sum(axis=1).max() == 1
    outputs = sounding.argmax(axis=1)[sounding.any(axis=1)] + 1
    assert outputs[np.diff(outputs, prepend=0) != 0].tolist() == PATCH


def test_s3_comes_from_one_channel_as_loud_as_the_others(player, recorder, dome, tmp_path):
    write_default_recipe(tmp_path)
    render_stimuli(tmp_path)
    s1, s3 = (load_stimuli(tmp_path).named(name).clip for name in ("S1", "S3"))
    _, recording = play_through(player, recorder, [s3])
    assert np.flatnonzero(recording.any(axis=0)).tolist() == [0]
    heard = loudness(recording, RATE, "speakers")
    assert heard == pytest.approx(loudness(render(s1, dome, RATE), RATE, "speakers"), abs=0.5)
    assert heard == pytest.approx(clip_loudness(s3) + dome.level_db, abs=0.5)


@pytest.mark.parametrize(
    "rig",
    [
        {},
        {"rig": "own", "speakers": SCRAMBLED_RING},
        {"rig": "headphones", "headphone_channel": 15},
    ],
    ids=["dome", "delays", "headphones"],
)
def test_playback_is_the_offline_render_and_nothing_else(player, recorder, dome, pair, rig):
    booth = dome.changed(**rig)
    player.open(booth)
    events, at_finish = play_through(player, recorder, pair, 0.3)
    assert events == [Started(0), Ended(0), Started(1), Ended(1), Finished()]
    first, second = (render(clip, booth, RATE) for clip in pair)
    expected = np.concatenate([first, np.zeros((round(0.3 * RATE), 16)), second])
    # With the gap exact and the tail out by the time the end is reported.
    start = find_sound(at_finish, expected)
    assert start is not None
    wait_for_frames(recorder, RATE // 4)
    recording = recorder.recording()
    assert not recording[:start].any()
    assert not recording[start + len(expected) :].any()


def test_a_sound_longer_than_the_buffer_arrives_whole(player, recorder, dome, tmp_path):
    # At 192 kHz the file's blocks are short, so their queue is refilled as well as the ring.
    clip = write_clip(tmp_path / "long.wav", noise(4, rate=192000), "mono", 192000)
    _, recording = play_through(player, recorder, [clip])
    assert find_sound(recording, render(clip, dome, RATE)) is not None


def test_sound_goes_on_while_the_interpreter_is_held(player, recorder, dome):
    for _ in attempts():
        recorder.clear()
        player.play([Noise(2)])
        events_until(player, lambda events: events or not player.playing)
        player._child.send(InterpreterHog())
        events = events_until(player, lambda events: Prepared() in events and not player.playing)
        if not underflowed(events):
            break
    assert Finished() in events
    assert find_sound(recorder.recording(), render(Noise(2), dome, RATE)) is not None


def test_only_the_last_of_many_preparations_is_carried_out(player):
    for request in range(20):
        player.prepare([Noise(5 + request / 100, speaker) for speaker in range(3)])
    assert events_until(player, bool) == [Prepared()]
    player.play([Noise(0.1)])
    assert Prepared() not in events_until(player, lambda _: not player.playing)


def test_a_new_level_is_heard_at_once(player, recorder, dome, pair):
    peaks = []
    for level_db in (-30, -10):
        player.open(dome.changed(level_db=level_db))
        events, recording = play_through(player, recorder, pair[:1])
        assert not any(isinstance(event, Opened) for event in events)
        peaks.append(np.abs(recording).max())
    assert peaks[1] == pytest.approx(10 * peaks[0])


def test_nothing_of_an_earlier_play_is_reported_in_a_later_one(player, recorder, pair):
    player.play(pair)
    wait_for_frames(recorder, RATE)  # its events are all waiting, unread
    events, _ = play_through(player, recorder, pair[:1])
    assert events == [Started(0), Ended(0), Finished()]


def test_stop_falls_silent_and_never_finishes(player, recorder):
    player.play([Noise(60)])
    events_until(player, lambda events: events)
    player.stop()
    wait_for_frames(recorder, RATE // 2)
    recorder.clear()
    wait_for_frames(recorder, RATE // 4)
    assert not recorder.recording().any()
    assert player.poll() == []


def test_a_real_underflow_is_a_fault_and_the_pair_can_be_heard_again(player, recorder, pair):
    player.play([Noise(60)])
    events_until(player, lambda events: events)
    recorder.stall()
    assert events_until(player, lambda events: events or not player.playing)[-1].kind == "underflow"
    wait_for_frames(recorder, RATE // 4)
    assert play_through(player, recorder, pair)[0][-1] == Finished()


def test_retries_do_not_hide_a_device_that_always_underflows(player, recorder, monkeypatch):
    def play_and_stall(*arguments):
        Player.play(player, *arguments)
        wait_until(lambda: recorder.recording().any(), "the sound")
        recorder.stall()

    monkeypatch.setattr(player, "play", play_and_stall)
    monkeypatch.setattr(underflows, "_retries", 0)  # these stay out of the run's total
    with pytest.raises(pytest.fail.Exception, match="still underflowed"):
        play_through(player, recorder, [Noise(30)])
    wait_for_frames(recorder, RATE // 2)


def test_a_pair_that_cannot_be_played_whole_is_not_begun(player, recorder, pair, tmp_path):
    loud = write_clip(tmp_path / "loud.wav", noise(), "mono", gain_db=60)
    for bad, cause in [(loud, "would clip"), (Clip(tmp_path / "gone.wav", "mono"), "missing")]:
        [fault], recording = play_through(player, recorder, [pair[0], bad])
        assert (fault.kind, cause in fault.message) == ("bad_sound", True)
        assert not recording.any()


def test_preflight_passes_and_records_what_will_be_heard(dome, pair):
    result = preflight(dome.changed(measured_spl=68.5), pair)
    assert (result.problems, result.warnings) == ({}, [])
    record = json.loads(json.dumps(result.record, allow_nan=False))
    expected = {"device": "recorder", "host_api": HOST_API, "rate": RATE, "channels": 16}
    expected |= {"rig": "dome", "level_db": -20, "measured_spl": 68.5, "resampling": None}
    assert {key: record[key] for key in expected} == expected
    peak = np.abs(render(pair[0], dome, RATE)).max()
    assert record["sounds"][0]["headroom_db"] == pytest.approx(-20 * np.log10(peak), abs=0.01)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"device": DeviceName(name="system", host_api=HOST_API)}, "needs 16 output channels"),
        ({"device": DeviceName(name="recorder", host_api="ALSA")}, "was not found"),
        ({"rate": 44100}, "at 44100 Hz"),
    ],
    ids=["channels", "device", "rate"],
)
def test_preflight_names_every_problem_at_once(dome, pair, tmp_path, change, cause):
    silent = write_clip(tmp_path / "silent.wav", 0 * noise(), "mono")
    loud = write_clip(tmp_path / "loud.wav", noise(), "mono", gain_db=60)
    device, file, headroom = preflight(dome.changed(**change), [*pair, silent, loud]).problems
    assert cause in device
    assert file == "silent.wav is silent."
    assert headroom.startswith("loud.wav would clip")


def test_the_devices_command_lists_the_device(recorder):
    listed = json.loads(run_cli("devices", "--json").out)["devices"]
    [entry] = [entry for entry in listed if entry["name"] == "recorder"]
    assert (entry["host_api"], entry["channels"], entry["rate"]) == (HOST_API, 16, RATE)
    assert f"recorder ({HOST_API}): 16 channels, 48000 Hz" in run_cli("devices").out
