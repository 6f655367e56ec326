"""Moves a play's samples into the ring, and reports each event when it has been heard."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from queue import Queue
from typing import TYPE_CHECKING

import numpy as np

from acousmatic.audio.playback.dropouts import DropoutDetector
from acousmatic.audio.playback.events import Fault, Finished, PlayerEvent
from acousmatic.audio.render import Samples

if TYPE_CHECKING:
    from acousmatic.audio.playback.ring import Ring

UNDERFLOW = Fault(
    "underflow",
    "The sound was interrupted because the computer did not keep up. If this happens often, "
    "close other programs.",
)
_BLOCKS_AHEAD = 16
_HEAD_START_SECONDS = 0.5
# Every play opens with this, so that no event is due before the device has begun on it.
_LEAD_IN: Samples = np.zeros((1, 1), np.float32)


@dataclass(eq=False)
class Programme:
    """One play: blocks of samples, with each event at the place where it happens."""

    number: int
    items: "Queue[Samples | PlayerEvent]" = field(default_factory=lambda: Queue(_BLOCKS_AHEAD))
    # Tells the thread that fills `items` that nothing more is wanted.
    over: bool = False


class Playhead:
    """For one thread, which calls `advance` every few milliseconds."""

    def __init__(
        self, ring: "Ring", rate: int, latency: float, report: Callable[[int, PlayerEvent], None]
    ) -> None:
        self.playing: Programme | None = None
        self._ring = ring
        self._report = report
        self._head_start = _HEAD_START_SECONDS * rate
        self._latency = round(latency * rate)
        self._dropouts = DropoutDetector(rate, latency)
        self._unwritten = _LEAD_IN
        self._complete = False
        # Events by their place in the play, and then by the device's clock.
        self._unplayed: deque[tuple[int, PlayerEvent]] = deque()
        self._unheard: deque[tuple[int, PlayerEvent]] = deque()

    def play(self, programme: Programme | None) -> None:
        """Fade out what is playing, and report nothing more of it."""
        if self.playing:
            self.playing.over = True
        self._ring.restart()
        self.playing, self._unwritten, self._complete = programme, _LEAD_IN, False
        self._unplayed.clear()
        self._unheard.clear()

    def advance(self) -> None:
        for callback in self._ring.take_callbacks():
            self._dropouts.note(callback)
        if not (programme := self.playing):
            return
        self._top_up(programme)
        heard = self._newly_heard()
        # Asked last, so that no play is finished on older news than this.
        dropped_out = self._ring.played > 0 and self._dropouts.last_dropout > self._ring.began
        for event in [UNDERFLOW] if self._ring.broken or dropped_out else heard:
            self._report(programme.number, event)
            if isinstance(event, Finished | Fault):
                self.play(None)

    def _top_up(self, programme: Programme) -> None:
        ring = self._ring
        while not self._complete:
            if len(self._unwritten):
                if not (taken := ring.write(self._unwritten)):
                    break
                self._unwritten = self._unwritten[taken:]
            elif programme.items.empty():
                break
            elif isinstance(item := programme.items.get(), np.ndarray):
                self._unwritten = item
            else:
                self._unplayed.append((ring.written, item))
                self._complete = isinstance(item, Finished | Fault)
        if self._complete or ring.written > self._head_start:
            ring.publish(self._complete)

    def _newly_heard(self) -> list[PlayerEvent]:
        # In this order, a callback in between can only make an event later.
        played, clock, block = self._ring.played, self._ring.clock, self._ring.block
        # The clock has already counted the newest block, which is only now on its way.
        delay = block + max(self._latency, block)
        while self._unplayed and self._unplayed[0][0] <= played:
            place, event = self._unplayed.popleft()
            self._unheard.append((clock - (played - place) + delay, event))
        heard = []
        while self._unheard:
            due, event = self._unheard[0]
            if due > (self._dropouts.judged if isinstance(event, Finished) else clock):
                break
            heard.append(self._unheard.popleft()[1])
        return heard
