"""Plays sounds without ever making its caller wait. What happens is learnt from `poll`."""

import time
from collections import deque
from collections.abc import Sequence
from functools import partial

from acousmatic.audio.booth import Booth
from acousmatic.audio.clip import Clip, clip_info
from acousmatic.audio.playback.devices import NO_ANSWER
from acousmatic.audio.playback.engine import DEVICE_LOST, Play, Prepare, serve
from acousmatic.audio.playback.events import (
    Ended,
    Fault,
    Finished,
    Levels,
    Opened,
    Output,
    PlayerEvent,
    Started,
)
from acousmatic.audio.render import Playable
from acousmatic.child_process import Child
from acousmatic.errors import UserError

# The child watches the device. These catch a child that has itself frozen.
_OPENING_SECONDS = 60.0
_FROZEN_SECONDS = 5.0


class Player:
    """A play ends in one Finished or one Fault, unless `stop`, `close` or another play ends it.

    Nothing more is then reported of it. After a fault, the next play opens the same device again.
    """

    def __init__(self) -> None:
        self.output: Output | None = None
        self.playing = False
        self._booth = Booth()
        self._sounds_rate: int | None = None
        # Set once a default device has been opened: if the headphones are pulled out, the next
        # trial must not come from the laptop's own speakers.
        self._opened: Output | None = None
        self._child: Child | None = None
        self._retired: Child | None = None
        self._deadline = 0.0
        self._number = 0
        self._prepared: tuple[Playable, ...] = ()

    @property
    def holds_device(self) -> bool:
        """Also while the device is still being opened."""
        return self._child is not None

    def open(self, booth: Booth, sounds_rate: int | None = None) -> None:
        """Use this booth from now on. A change of level alone does not interrupt the sound.

        The last `sounds_rate` given is used if the booth and the device leave the rate open.
        """
        old, self._booth = self._booth, booth
        new_rate = sounds_rate not in (None, self._sounds_rate, self.output and self.output.rate)
        self._sounds_rate = sounds_rate or self._sounds_rate
        stream, old_stream = ((each.device, each.rate, each.channels) for each in (booth, old))
        if new_rate or stream != old_stream:
            self.close()
        elif booth.changed(level_db=old.level_db, measured_spl=old.measured_spl) != old:
            self.stop()
        self._running().send(booth)

    def prepare(self, sounds: Sequence[Playable]) -> None:
        """Measure these ahead of time, in place of any still waiting. Only numbers are kept."""
        child = self._running()
        self._prepared = tuple(sounds)
        child.send(Prepare(self._prepared))

    def play(self, sounds: Sequence[Playable], gap_seconds: float = 0.0) -> None:
        """Play the sounds in turn, in place of whatever is playing."""
        if not sounds:
            raise ValueError("there is nothing to play")
        self.stop()
        self._running().send(Play(self._number, tuple(sounds), gap_seconds))
        self.playing = True

    def stop(self) -> None:
        self._number += 1
        if self.playing and self._child:
            self._child.send(Play(self._number))
        self.playing = False

    def close(self, wait: bool = False) -> None:
        """Let go of the device; with `wait`, return only when the child process has gone."""
        self._retire()
        self._opened, self._prepared = None, ()
        if wait and self._retired:
            self._retired.wait()

    def poll(self) -> list[PlayerEvent]:
        events: list[PlayerEvent] = []
        while self._child and not self._child.inbox.empty():
            self._deadline = time.monotonic() + _FROZEN_SECONDS
            number, event = self._child.inbox.get() or (None, self._child_failure())
            if number is None and isinstance(event, Fault):
                events += self._lose_child(event)
            elif isinstance(event, Levels):
                events += [event] if self.playing else []
            elif number is None or (number == self._number and self.playing):
                events.append(event)
                if isinstance(event, Opened):
                    self.output = self._opened = event.output
                elif isinstance(event, Finished | Fault):
                    self.playing = False
        if self._child and time.monotonic() > self._deadline:
            events += self._lose_child(self._child_failure())
        return events

    def _running(self) -> Child:
        if not self._child:
            self._child = Child(partial(serve, sounds_rate=self._sounds_rate), uses_device=True)
            self._deadline = time.monotonic() + _OPENING_SECONDS
            same = (
                {"device": self._opened.device, "rate": self._opened.rate} if self._opened else {}
            )
            self._child.send(self._booth.changed(**same))
            if self._prepared:
                self._child.send(Prepare(self._prepared))
        return self._child

    def _child_failure(self) -> Fault:
        return DEVICE_LOST if self.output else Fault("no_device", NO_ANSWER)

    def _lose_child(self, fault: Fault) -> list[PlayerEvent]:
        # A device that goes between sounds has spoilt nothing, and may be back for the next.
        matters = self.playing or not self.output
        self._retire()
        return [fault] if matters else []

    def _retire(self) -> None:
        if self._child:
            self._child.close()
            self._child, self._retired = None, self._child
        self.output, self.playing = None, False


class SilentPlayer:
    """For a rehearsal with no device: the same events at the same times, and no sound."""

    holds_device = False

    def __init__(self) -> None:
        self.playing = False
        self._timetable: deque[tuple[float, PlayerEvent]] = deque()

    def open(self, booth: Booth, sounds_rate: int | None = None) -> None:
        """There is no device to open."""

    def prepare(self, sounds: Sequence[Playable]) -> None:
        """There is nothing to decode."""

    def play(self, sounds: Sequence[Playable], gap_seconds: float = 0.0) -> None:
        self.stop()
        self.playing = True
        start = end = time.monotonic()
        try:
            lengths = [(clip_info(s) if isinstance(s, Clip) else s).seconds for s in sounds]
        except UserError as error:
            self._timetable.append((start, Fault("bad_sound", str(error))))
            return
        for index, seconds in enumerate(lengths):
            end = start + seconds
            self._timetable += [(start, Started(index)), (end, Ended(index))]
            start = end + gap_seconds
        self._timetable.append((end, Finished()))

    def stop(self) -> None:
        self._timetable.clear()
        self.playing = False

    def close(self, wait: bool = False) -> None:
        self.stop()

    def poll(self) -> list[PlayerEvent]:
        events = []
        while self._timetable and self._timetable[0][0] <= time.monotonic():
            events.append(self._timetable.popleft()[1])
        self.playing = bool(self._timetable)
        return events
