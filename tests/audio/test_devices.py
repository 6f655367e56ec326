"""Devices that differ, vanish or were never there."""

import os
import select
import signal
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from acousmatic import child_process
from acousmatic.audio.booth import Booth, DeviceName
from acousmatic.audio.clip import Clip
from acousmatic.audio.noise import Noise
from acousmatic.audio.playback import player as player_module
from acousmatic.audio.playback.choice import Device, choose_device
from acousmatic.audio.playback.devices import list_devices
from acousmatic.audio.playback.events import Ended, Finished, Started
from acousmatic.audio.playback.player import Player, SilentPlayer
from acousmatic.audio.playback.preflight import preflight
from acousmatic.audio.render import render
from acousmatic.errors import UserError
from tests.support.audio import (
    RATE,
    events_until,
    play_through,
    strongest_hz,
    underflowed,
    wait_for_frames,
    write_clip,
)
from tests.support.jack import HOST_API, PATIENCE_SECONDS, find_sound
from tests.support.sounds import tone
from tests.support.underflows import attempts, count_retry

freezes_a_child = pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGSTOP")


@pytest.fixture
def player():
    player = Player()
    yield player
    player.close(wait=True)


def start_long_sound(player):
    for _ in attempts():
        player.play([Noise(600)])
        events = events_until(player, lambda events: Started(0) in events or not player.playing)
        if not underflowed(events):
            break
    assert player.playing, events


@pytest.mark.real_audio
def test_a_44100_hz_file_keeps_its_pitch_on_a_96_khz_device(jack_server, player, tmp_path):
    jack_server.start(rate=96000, block=8192)
    recorder = jack_server.add_recorder(16)
    booth = Booth(device=recorder.device, rig="dome")
    clip = write_clip(tmp_path / "a.wav", tone(1000, 0.5, 44100), "mono", 44100)
    check = preflight(booth, [clip])
    assert "44100 Hz are converted with soxr to the device's 96000 Hz" in check.warnings[0]
    assert (check.record["resampling"]["from"], check.record["rate"]) == ([44100], 96000)
    player.open(booth)
    _, recording = play_through(player, recorder, [clip])
    assert strongest_hz(recording[:, 0], 96000) == pytest.approx(1000, abs=0.5)
    assert find_sound(recording, render(clip, booth, 96000)) is not None


@pytest.mark.real_audio
def test_losing_the_server_is_a_fault_and_a_new_device_works(jack_server, player, monkeypatch):
    # The child must notice, as soon as test_watchdog.py demands. The parent's fallback is slower.
    monkeypatch.setattr(player_module, "_FROZEN_SECONDS", float("inf"))
    player.open(Booth(device=jack_server.add_recorder(16).device, rig="dome"))
    start_long_sound(player)
    lost_child = player._child._process
    jack_server.stop()
    events = events_until(player, lambda _: not player.playing)
    if underflowed(events):  # the server's last cycles came late
        count_retry()
        player.play([Noise(600)])
        events = events_until(player, lambda _: not player.playing)
    assert [event.kind for event in events] == ["device_lost"]

    player.play([Noise(0.1)])
    assert [event.kind for event in events_until(player, bool)] == ["no_device"]
    assert lost_child.poll() is not None

    jack_server.start()
    recorder = jack_server.add_recorder(16, "spare")
    booth = Booth(device=recorder.device, rig="dome")
    player.open(booth)
    events, recording = play_through(player, recorder, [Noise(0.1)])
    assert events[-1] == Finished()
    assert find_sound(recording, render(Noise(0.1), booth, RATE)) is not None


@pytest.mark.real_audio
def test_a_device_that_comes_back_between_sounds_is_used_without_a_fault(jack_server, player):
    player.open(Booth(device=jack_server.add_recorder().device))
    events_until(player, bool)
    jack_server.start()
    recorder = jack_server.add_recorder()
    assert events_until(player, lambda _: player.output is None) == []
    events, recording = play_through(player, recorder, [Noise(0.1)])
    assert events[-1] == Finished()
    assert recording.any()


@pytest.mark.slow
@freezes_a_child
def test_a_frozen_child_is_given_up_and_killed(player, monkeypatch):
    monkeypatch.setattr(player_module, "_OPENING_SECONDS", 0.2)
    player.play([Noise(1)])
    child = player._child._process
    child.send_signal(signal.SIGSTOP)
    [fault] = events_until(player, lambda _: not player.playing)
    assert "does not answer" in fault.message
    player.close(wait=True)
    assert child.poll() == -signal.SIGKILL


@pytest.mark.slow
@freezes_a_child
def test_devices_are_not_searched_until_a_closed_player_has_let_go(player):
    player.open(Booth())
    child = player._child._process
    child.send_signal(signal.SIGSTOP)
    player.close()
    list_devices()
    assert child.poll() is not None


@pytest.mark.real_audio
def test_letting_go_of_the_device_in_a_sound_does_not_click(jack_server, player, tmp_path):
    recorder = jack_server.add_recorder()
    player.open(Booth(device=recorder.device, rig="stereo"))
    player.play([write_clip(tmp_path / "a.wav", tone(50, 20), "mono")])
    events_until(player, lambda events: Started(0) in events or not player.playing)
    player.stop()
    player.close(wait=True)
    wait_for_frames(recorder, RATE // 4)
    left = recorder.recording()[:, 0]
    assert np.abs(np.diff(left)).max() < 0.02 * np.abs(left).max()


def test_a_player_closed_while_loading_never_touches_the_device(player, tmp_path, monkeypatch):
    (tmp_path / "sounddevice.py").write_text(f"open({str(tmp_path / 'touched')!r}, 'w')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(child_process, "_GRACE_SECONDS", PATIENCE_SECONDS)
    player.open(Booth())
    assert player.holds_device
    child = player._child._process
    player.close(wait=True)
    assert (child.returncode, player.holds_device) == (0, False)
    assert not (tmp_path / "touched").exists()


@pytest.mark.real_audio
def test_a_damaged_compile_cache_does_not_stop_sound(jack_server, player, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    subprocess.run([sys.executable, "-c", "import acousmatic.audio.playback.ring"], check=True)
    indexes = list(tmp_path.rglob("*.nbi"))
    assert indexes
    for index in indexes:
        index.write_bytes(b"")
    recorder = jack_server.add_recorder()
    player.open(Booth(device=recorder.device))
    assert play_through(player, recorder, [Noise(0.1)])[0][-1] == Finished()


APP = """
import sys, time
from acousmatic.audio.booth import Booth, DeviceName
from acousmatic.audio.noise import Noise
from acousmatic.audio.playback.player import Player

player = Player()
player.open(Booth(device=DeviceName(name="system", host_api=sys.argv[1])))
player.play([Noise(600)])
while not player.output:
    player.poll()
    time.sleep(0.01)
print(player._child._process.pid, flush=True)
sys.stdin.readline()
"""


@pytest.mark.real_audio
def test_an_app_that_exits_with_its_device_lost_leaves_nothing_behind(jack_server):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", APP, HOST_API], **pipes) as app:
        child = os.pidfd_open(int(app.stdout.readline()))
        jack_server.stop()
        assert app.communicate(b"\n", PATIENCE_SECONDS) == (b"", b"")
    assert app.returncode == 0
    assert select.select([child], [], [], PATIENCE_SECONDS)[0] == [child]
    os.close(child)


@pytest.mark.slow
def test_without_portaudio_the_reason_is_given(player, tmp_path, monkeypatch):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    player.open(Booth())
    [fault] = events_until(player, bool)
    assert fault.kind == "no_device"
    assert "libportaudio2" in fault.message
    assert list(preflight(Booth(), []).problems) == [fault.message]


def test_a_device_is_found_by_name_and_host_api_and_never_replaced_by_another():
    def name(text, host_api="ALSA"):
        return DeviceName(name=text, host_api=host_api)

    laptop = Device(name("HDA (hw:0,0)"), 2, 48000, True)
    interface = Device(name("UFX (hw:2,0)"), 30, 48000, False)
    assert choose_device([interface, laptop], None) is laptop
    assert choose_device([laptop, interface], name("UFX (hw:1,0)")) is interface
    for wanted in (name("UFX (hw:2,0)", "OSS"), name("UFX (hw:2,1)")):
        with pytest.raises(UserError, match="was not found"):
            choose_device([laptop, interface], wanted)
    with pytest.raises(UserError, match="No audio output device"):
        choose_device([], None)


def test_the_silent_player_takes_the_real_time(tmp_path, monkeypatch):
    clip = write_clip(tmp_path / "a.wav", tone(500, 2), "mono")
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr(player_module, "time", clock)
    player, now = SilentPlayer(), 0
    player.play([clip, clip], 1)
    timetable = {1.9: [Started(0)], 2.9: [Ended(0)], 4.9: [Started(1)], 5: [Ended(1), Finished()]}
    for now, expected in timetable.items():
        assert player.poll() == expected, now
    player.play([clip, Clip(tmp_path / "gone.wav", "mono")])
    assert [event.kind for event in player.poll()] == ["bad_sound"]


def test_the_player_opens_again_only_for_sounds_of_another_rate(monkeypatch):
    asked = []

    def child(serve, uses_device):
        asked.append(serve.keywords["sounds_rate"])
        return SimpleNamespace(send=lambda _: None, close=lambda: None)

    monkeypatch.setattr(player_module, "Child", child)
    player = Player()
    for sounds_rate in (44100, None, 44100, 96000):
        player.open(Booth(), sounds_rate)
    player.close()
    player.open(Booth())
    assert asked == [44100, 96000, 96000]
