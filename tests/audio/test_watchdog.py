"""How soon the player gives up a device, on a simulated clock that no busy machine can delay."""

from queue import Empty
from types import SimpleNamespace

import numpy as np
import pytest

from acousmatic.audio.booth import Booth, DeviceName
from acousmatic.audio.playback import engine
from acousmatic.audio.playback.events import Fault, Output
from tests.support.audio import RATE, call_back

OUTPUT = Output(DeviceName(name="simulated", host_api="none"), RATE, 2)


class SimulatedDevice:
    """Stands in for the stream and the inbox. Time passes only while the engine waits."""

    def __init__(self, is_silent):
        self.now = 0.0
        self._is_silent = is_silent
        self._source = None

    def open_stream(self, choice, source):
        self._source = source
        return self, OUTPUT

    def start(self):
        pass

    def close(self):
        pass

    def sleep(self, seconds):
        self.now += seconds
        if not self._is_silent(self.now):
            call_back(*self._source, np.empty((round(seconds * RATE), 2), np.float32))

    def get(self, timeout=None):
        if not self._source:
            return Booth()
        if self.now > 20:
            return None
        self.sleep(timeout)
        raise Empty


@pytest.fixture
def faults(monkeypatch):
    """A function from when the device is silent to the time and kind of each fault."""

    def serve(is_silent):
        device, sent = SimulatedDevice(is_silent), []
        clock = SimpleNamespace(monotonic=lambda: device.now, sleep=device.sleep)
        monkeypatch.setattr(engine, "time", clock)
        monkeypatch.setattr(engine, "choose_output", lambda *_: OUTPUT)
        monkeypatch.setattr(engine, "open_stream", device.open_stream)
        monkeypatch.setattr(engine, "release", lambda: None)
        engine.serve(device, lambda message: sent.append((device.now, message[1])))
        return [(when, event.kind) for when, event in sent if isinstance(event, Fault)]

    return serve


def test_a_device_that_stops_is_reported_in_time_to_pause_the_trial_within_2_s(faults):
    [(when, kind)] = faults(lambda now: now > 3)
    assert kind == "device_lost"
    assert 0 < when - 3 < 1.5  # the rest is for the way to the window


def test_a_device_that_only_stumbles_is_kept(faults):
    assert faults(lambda now: 3 < now < 4) == []
