"""The player's child process. It keeps one stream open and feeds it silence between sounds."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, Full, SimpleQueue
from threading import Thread
from typing import Any

import numpy as np

from acousmatic.audio.booth import Booth
from acousmatic.audio.clip import BLOCK_FRAMES, amplitude
from acousmatic.audio.noise import Noise
from acousmatic.audio.playback.choice import USUAL_RATE
from acousmatic.audio.playback.events import (
    Ended,
    Fault,
    Finished,
    Levels,
    Opened,
    PlayerEvent,
    Prepared,
    Started,
)
from acousmatic.audio.playback.playhead import Playhead, Programme
from acousmatic.audio.playback.portaudio import choose_output, open_stream, release
from acousmatic.audio.render import Playable, Samples, measure, render_blocks, require_headroom
from acousmatic.child_process import Send
from acousmatic.errors import UserError
from acousmatic.log import explain, is_mendable, log_fault

DEVICE_LOST = Fault("device_lost", "The audio device has stopped. Check its cable and its power.")
# A lost device raises nothing: its callbacks just stop.
_SILENCE_SECONDS = 1.2
_FIRST_CALLBACK_SECONDS = 10.0
_POLL_SECONDS = 0.005
_REPORT_SECONDS = 0.05
_DRAIN_SECONDS = 0.2
# A device may stumble as it starts, so no sound begins until it has run for this long.
_SETTLING_SECONDS = 0.25
# A stream that cannot be closed may wake up, so its ring stays for as long as the process does.
_RINGS: list[object] = []


@dataclass(frozen=True)
class Prepare:
    sounds: tuple[Playable, ...]


@dataclass(frozen=True)
class Play:
    """With no sounds, it only stops what is playing."""

    number: int
    sounds: tuple[Playable, ...] = ()
    gap_seconds: float = 0.0


def serve(inbox: SimpleQueue[Any], send: Send, sounds_rate: int | None = None) -> None:
    """Takes a Booth, then any of Booth, Prepare and Play. Sends (play number or None, event)."""
    try:
        if booth := inbox.get():
            _Engine(booth, sounds_rate, send).run(inbox)
    except UserError as error:
        send((None, Fault("no_device", str(error))))
        release()
    except Exception as error:
        send((None, Fault("no_device", f"The audio device could not be used. {explain(error)}")))


class _Engine:
    def __init__(self, booth: Booth, sounds_rate: int | None, send: Send) -> None:
        # Loading numba and SciPy takes seconds. The parent is spared it, and it comes before the
        # device is touched, so that a child which is dismissed meanwhile holds nothing.
        from acousmatic.audio.playback.ring import Ring

        measure(Noise(0.1), Booth(rig="stereo"), booth.rate or USUAL_RATE)
        self._booth = booth
        self._send = send
        self._to_prepare: SimpleQueue[tuple[Prepare, Booth]] = SimpleQueue()
        choice = choose_output(booth, sounds_rate)
        self._ring = Ring(choice.rate, choice.channels)
        _RINGS.append(self._ring)
        self._ring.set_level(amplitude(booth.level_db))
        self._stream, self._output = open_stream(choice, (self._ring.callback, self._ring.address))
        self._rate = self._output.rate
        latency = self._output.latency or 0.0
        self._settled = (latency + _SETTLING_SECONDS) * self._rate
        self._playhead = Playhead(self._ring, self._rate, latency, self._report)

    def run(self, inbox: SimpleQueue[Any]) -> None:
        self._stream.start()
        Thread(target=self._keep_preparing, daemon=True).start()
        frames, deadline, reported = 0, time.monotonic() + _FIRST_CALLBACK_SECONDS, 0.0
        self._report(None, Opened(self._output))
        while True:
            with suppress(Empty):
                if (command := inbox.get(timeout=_POLL_SECONDS)) is None:
                    break
                self._obey(command)
            if self._ring.clock > self._settled:
                self._playhead.advance()
            now = time.monotonic()
            if self._ring.clock != frames:
                frames, deadline = self._ring.clock, now + _SILENCE_SECONDS
            elif now > deadline:
                self._report(None, DEVICE_LOST)
                return  # without closing the stream, which would hang
            if now - reported > _REPORT_SECONDS:
                # These also tell the parent that we are alive.
                self._report(None, Levels(self._ring.take_peaks()))
                reported = now
        self._fall_silent()
        self._stream.close()
        release()

    def _fall_silent(self) -> None:
        """Let the fade, which a stop just before may have begun, leave the device."""
        self._playhead.play(None)
        deadline = time.monotonic() + _SILENCE_SECONDS
        while self._ring.played < 0 and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        time.sleep(_DRAIN_SECONDS)

    def _report(self, number: int | None, event: PlayerEvent) -> None:
        self._send((number, event))

    def _obey(self, command: Booth | Prepare | Play) -> None:
        if isinstance(command, Booth):
            self._booth = command
            self._ring.set_level(amplitude(command.level_db))
        elif isinstance(command, Prepare):
            self._to_prepare.put((command, self._booth))
        else:
            programme = Programme(command.number) if command.sounds else None
            self._playhead.play(programme)
            if programme:
                arguments = (programme, command, self._booth)
                Thread(target=self._feed, args=arguments, daemon=True).start()

    def _keep_preparing(self) -> None:
        while True:
            command, booth = self._to_prepare.get()
            for sound in command.sounds:
                if not self._to_prepare.empty():
                    break  # a newer request takes its place
                try:
                    measure(sound, booth, self._rate)
                except Exception as error:  # the play that needs this sound will report it
                    if not is_mendable(error):
                        log_fault(error)
            else:
                self._report(None, Prepared())

    def _feed(self, programme: Programme, play: Play, booth: Booth) -> None:
        for item in self._items(play, booth):
            while not programme.over:
                with suppress(Full):
                    programme.items.put(item, timeout=0.1)
                    break
            else:
                return

    def _items(self, play: Play, booth: Booth) -> Iterator[Samples | PlayerEvent]:
        gap = round(play.gap_seconds * self._rate)
        try:
            for sound in play.sounds:
                require_headroom(sound, booth, self._rate)
            for index, sound in enumerate(play.sounds):
                for start in range(0, gap if index else 0, BLOCK_FRAMES):
                    yield np.zeros((min(BLOCK_FRAMES, gap - start), 1), np.float32)
                yield Started(index)
                yield from render_blocks(sound, booth, self._rate)
                yield Ended(index)
            yield Finished()
        except Exception as error:
            yield Fault("bad_sound", explain(error))
