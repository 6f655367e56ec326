"""Signals, clips and a driver for the tests of decoding and playback."""

import ctypes

import numpy as np
import soundfile

from acousmatic.audio.clip import Clip
from acousmatic.audio.playback.engine import Prepare
from acousmatic.audio.playback.events import Fault, Levels
from acousmatic.audio.spatial.ambisonics import harmonics, unit_vectors
from tests.support.jack import wait_until
from tests.support.underflows import attempts

RATE = 48000
_POINTER, _ULONG = ctypes.c_void_p, ctypes.c_ulong
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, _POINTER, _POINTER, _ULONG, _POINTER, _ULONG, _POINTER)


def noise(seconds=0.25, channels=1, seed=0, rate=RATE):
    """White noise of shape (frames, channels) that starts and ends at rest."""
    frames = round(seconds * rate)
    fade = np.minimum(np.arange(frames), np.arange(frames)[::-1]).clip(max=100) / 100
    return np.random.default_rng(seed).normal(0, 0.05, (frames, channels)) * fade[:, None]


def encoded(signal, azimuth, elevation=0, order=3):
    return signal * harmonics(order, unit_vectors(azimuth, elevation))


def write_clip(path, samples, format, rate=RATE, subtype="FLOAT", **settings):
    soundfile.write(path, samples, rate, subtype)
    return Clip(path, format, **settings)


def strongest_hz(signal, rate):
    signal = np.trim_zeros(signal)
    return np.abs(np.fft.rfft(signal * np.hanning(len(signal)), 4 * rate)).argmax() / 4


def call_back(callback, address, out, underflowed=False):
    """Have a compiled callback fill `out`, as PortAudio would."""
    flags = 4 if underflowed else 0
    assert not _CALLBACK(callback)(None, out.ctypes.data, len(out), None, flags, address)


def events_until(player, done):
    """Poll until `done(events)`. Meter readings are left out."""
    events = []

    def polled():
        events.extend(event for event in player.poll() if not isinstance(event, Levels))
        return done(events)

    wait_until(polled, "the player")
    return events


def underflowed(events):
    return any(isinstance(event, Fault) and event.kind == "underflow" for event in events)


def play_through(player, recorder, sounds, gap_seconds=0.0):
    """The events and the recording of one play that did not underflow."""
    for _ in attempts():
        recorder.clear()
        player.play(sounds, gap_seconds)
        events = events_until(player, lambda _: not player.playing)
        if not underflowed(events):
            break
    return events, recorder.recording()


class InterpreterHog:
    """Sent to the player's process, it keeps every Python thread there waiting for a second."""

    def __reduce__(self):
        return _hold_interpreter, ()


def _hold_interpreter():
    ctypes.PyDLL(None).sleep(1)
    return Prepare(())


def wait_for_frames(recorder, frames):
    target = recorder.frames + frames
    wait_until(lambda: recorder.frames >= target, "the recorder")
