"""Which device is opened and how, on descriptions of the computers that labs have."""

import json
import os
from types import SimpleNamespace

import pytest

from acousmatic.audio.booth import Booth, DeviceName, load_booth, save_booth
from acousmatic.audio.playback import portaudio, preflight
from acousmatic.audio.playback.choice import WASAPI, Mixer
from acousmatic.audio.spatial.layout import PRESETS
from acousmatic.errors import UserError
from tests.support.audio import noise, write_clip

LONG_NAME = "Loudspeakers (Studio Interface 8 Mk II)"
# By host API: name, channels and rate. The first of each is its default.
WINDOWS = {
    "MME": [("Sound Mapper", 2, 44100), (LONG_NAME[:31], 32, 44100), ("Phones", 8, 44100)],
    "Windows DirectSound": [("Primary Sound Driver", 2, 44100)],
    "ASIO": [("Studio", 18, 44100)],
    WASAPI: [(LONG_NAME, 8, 96000), ("Phones", 2, 48000), ("Bar", 5, 48000)],
}
LINUX = {"ALSA": [("default", 32, 44100), ("Card (hw:1,0)", 8, 44100), ("both", 128, 44100)]}
MAC = {"Core Audio": [("Built-in", 2, 48000)]}


class DescribedSystem:
    """Stands in for sounddevice. Its interfaces take three rates."""

    PortAudioError = OSError
    default = SimpleNamespace(device=(-1, 0))

    def __init__(self, system):
        self._system = system
        self._rows = [(api, *row) for api, rows in enumerate(system.values()) for row in rows]
        self.opened = None

    def query_hostapis(self):
        apis = [row[0] for row in self._rows]
        return [
            {"name": name, "default_output_device": apis.index(api)}
            for api, name in enumerate(self._system)
        ]

    def query_devices(self):
        keys = ("index", "hostapi", "name", "max_output_channels", "default_samplerate")
        return [dict(zip(keys, (n, *row), strict=True)) for n, row in enumerate(self._rows)]

    def check_output_settings(self, device, channels, dtype, samplerate):
        if samplerate not in (44100, 48000, 96000):
            raise OSError("Invalid sample rate")

    def _StreamBase(self, kind, device, samplerate, **_):
        self.opened = device
        return SimpleNamespace(samplerate=samplerate, latency=89478.0, close=lambda: None)


@pytest.fixture
def computer(monkeypatch):
    def describe(system, sink=None):
        described = DescribedSystem(system)
        monkeypatch.setattr(portaudio, "_sounddevice", lambda: described)
        monkeypatch.setattr(portaudio, "default_sink", lambda: sink)
        monkeypatch.setattr(preflight, "probe_output", portaudio.open_and_close)
        return described

    return describe


def opened(name=None, host_api=WASAPI, sounds_rate=44100, **booth):
    device = name and DeviceName(name=name, host_api=host_api)
    return portaudio.open_and_close(Booth(device=device, **booth), sounds_rate)


def test_headphones_on_windows_get_wasapi_with_the_mixers_own_count_and_rate(computer):
    computer(WINDOWS)
    output = opened()
    assert (str(output.device), output.warnings) == (f"{LONG_NAME} ({WASAPI})", ())
    assert (output.channels, output.rate, output.device_rate) == (8, 96000, 96000)
    assert (output.sample_format, output.latency) == ("float32", None)


@pytest.mark.parametrize("system", [WINDOWS, MAC])
def test_a_rate_that_the_mixer_does_not_run_at_gives_way_with_a_warning(computer, system):
    computer(system)
    output = opened(rate=44100)
    assert output.rate == output.device_rate != 44100
    assert "in place of 44100 Hz" in output.warnings[0]


@pytest.mark.parametrize(
    "device", [("Phones", "MME"), ("Primary Sound Driver", "Windows DirectSound")]
)
def test_mme_and_directsound_still_play_but_are_warned_of_and_recorded(computer, device):
    computer(WINDOWS)
    check = preflight.preflight(Booth(device=DeviceName(name=device[0], host_api=device[1])), [])
    assert not check.problems
    assert f"{device[1]} plays only 16 bits" in check.warnings[0]
    assert json.loads(json.dumps(check.record))["output"]["sample_format"] == "int16"


def test_mme_is_not_believed_about_channels_or_rate_even_under_a_cut_name(computer):
    computer(WINDOWS)
    with pytest.raises(UserError, match=r"needs 8 output channels, but Phones \(MME\) has 2"):
        opened("Phones", "MME", rig="ring")
    output = opened(LONG_NAME[:31], "MME", rig="ring")
    assert (output.device_channels, output.rate) == (8, 96000)


def test_a_speaker_is_not_left_on_the_output_that_windows_takes_for_a_subwoofers(computer):
    computer(WINDOWS)
    three = opened(rig="own", speakers=PRESETS["ring"][:3])
    assert (three.channels, three.warnings) == (8, ())
    assert "output 5 of Bar" in opened("Bar", rig="own", speakers=PRESETS["ring"][:5]).warnings[0]


def test_devices_of_one_name_are_told_apart_while_all_are_there(computer, tmp_path):
    twins = computer({WASAPI: [("Speakers", 2, 48000), ("USB", 2, 48000), ("USB", 2, 48000)]})
    save_booth(tmp_path, Booth(device=portaudio.query_devices()[2].name))
    check = preflight.preflight(booth := load_booth(tmp_path), [])
    assert (twins.opened, check.record["device"], check.warnings) == (2, "USB, 2 of 2", [])
    assert "2 devices are called USB, and the first is used" in opened("USB").warnings[0]
    assert twins.opened == 1

    computer({WASAPI: [("Speakers", 2, 48000), ("USB", 2, 48000)]})
    with pytest.raises(UserError, match="now has 1 of that name"):
        portaudio.choose_output(booth)


def test_a_ring_is_refused_on_a_default_that_is_stereo_or_will_not_say(computer):
    computer(LINUX, Mixer(2, 48000))
    assert (opened().rate, opened().device_channels) == (48000, 2)
    with pytest.raises(UserError, match=r"needs 8 output channels, but default \(ALSA\) has 2"):
        opened(rig="ring")
    computer(LINUX, Mixer(8, 48000))
    assert "may reorder" in opened(rig="ring").warnings[0]
    computer(LINUX)
    with pytest.raises(UserError, match="does not say how many"):
        opened(rig="ring")
    assert (opened().device_channels, opened().device_rate, opened().warnings) == (None, None, ())
    assert "may mix the rig into fewer" in opened("both", "ALSA", rig="ring").warnings[0]
    assert opened("Card (hw:1,0)", "ALSA", rig="ring").warnings == ()


@pytest.mark.parametrize(
    ("files", "chosen", "used"),
    [
        ([48000], None, 48000),
        ([96000, 44100, 44100], None, 44100),
        ([96000], None, 96000),
        ([22050], None, 48000),
        ([48000], 96000, 96000),
    ],
)
def test_an_interface_runs_at_the_sounds_own_rate_if_it_can(
    computer, tmp_path, files, chosen, used
):
    computer(WINDOWS)
    clips = [
        write_clip(tmp_path / f"{n}.wav", noise(0.5, 2, rate=rate), "stereo", rate)
        for n, rate in enumerate(files)
    ]
    booth = Booth(device=DeviceName(name="Studio", host_api="ASIO"), rate=chosen)
    record = preflight.preflight(booth, clips).record
    assert record["rate"] == record["output"]["device_rate"] == used
    assert (record["resampling"] is None) == (set(files) == {used})


@pytest.mark.skipif(os.name == "nt", reason="stands a shell script in for pactl")
def test_the_sound_server_is_asked_about_its_default_sink(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("PULSE_SINK", raising=False)
    assert portaudio.default_sink() is None
    sinks = r"0\tusb.big\tm.c\ts32le 18ch 96000Hz\tIDLE\n1\tusb\tm.c\ts16le 2ch 48000Hz\tIDLE\n"
    script = f"#!/bin/sh\n[ $1 = info ] && echo 'Default Sink: usb' || printf '{sinks}'\n"
    (tmp_path / "pactl").write_text(script)
    (tmp_path / "pactl").chmod(0o700)
    assert portaudio.default_sink() == Mixer(2, 48000)
