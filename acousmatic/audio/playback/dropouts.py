"""Finds dropouts by holding the frames that a device has taken against the computer's clock.

PortAudio never flags an underflow on WASAPI, and seldom on ASIO. But a device that ran dry has lost
time for good, whereas one whose callback was merely late makes it up. So a dropout is a callback
late enough to have emptied the buffer, after which the stream does not catch up. The system's mixer
can also stall while our buffer is full, so a larger loss of time counts however it began.
"""

from math import inf
from typing import NamedTuple

# Seconds per second. Quartz clocks differ by a fiftieth of this.
_DRIFT = 0.005
_JITTER_SECONDS = 0.003
# A host that polls a mixer wanders by the mixer's period, which on Windows is 10 ms.
_WANDER_SECONDS = 0.013
# A reported latency may include delays that are no reserve, such as a wireless link's.
_LONGEST_RESERVE_SECONDS = 0.06
_CATCH_UP_SECONDS = 0.3
_CATCH_UP_CALLBACKS = 8


class Callback(NamedTuple):
    """When the device asked for its frames from `first` up to `end`."""

    seconds: float
    first: int
    end: int


class DropoutDetector:
    """Is told of every callback in turn. Frames are counted by the device's clock."""

    def __init__(self, rate: int, latency: float) -> None:
        self.judged = 0
        """Whether the stream broke is known up to this frame."""
        self.last_dropout = -1
        """The frame at which the stream was last running again after a dropout."""
        self._rate, self._latency = rate, latency
        # Some hosts call when a block is used up, and others ask for whatever fills their buffer.
        # So when blocks vary, either their starts or their ends keep time. Both are followed.
        self._punctual = (inf, inf)
        self._previous = Callback(0.0, 0, 0)
        self._doubtful: list[Callback] = []
        self._ran_dry = False

    def note(self, callback: Callback) -> None:
        previous = self._previous
        block = min(callback.end - callback.first, previous.end - previous.first) / self._rate
        jitter = max(_JITTER_SECONDS, block / 4)
        reserve = max(min(self._latency - 2 * block, _LONGEST_RESERVE_SECONDS), 0.75 * block)
        lateness = self._lateness(callback)
        self._ran_dry = max(lateness) > reserve or (self._ran_dry and bool(self._doubtful))
        if min(lateness) > (jitter if self._ran_dry else max(_WANDER_SECONDS, block)):
            self._doubtful.append(callback)
            if self._had_time_to_catch_up():
                self._accept_dropout(jitter)
            return
        drift = _DRIFT * (callback.end - previous.end) / self._rate
        start, end = self._lags(callback)
        self._punctual = min(start, self._punctual[0] + drift), min(end, self._punctual[1] + drift)
        self._previous, self._doubtful, self.judged = callback, [], callback.end

    def _lags(self, callback: Callback) -> tuple[float, float]:
        seconds, first, end = callback
        return seconds - first / self._rate, seconds - end / self._rate

    def _lateness(self, callback: Callback) -> tuple[float, float]:
        start, end = self._lags(callback)
        drift = _DRIFT * (callback.end - self._previous.end) / self._rate
        return start - self._punctual[0] - drift, end - self._punctual[1] - drift

    def _had_time_to_catch_up(self) -> bool:
        first, last = self._doubtful[0], self._doubtful[-1]
        passed = min(last.seconds - first.seconds, (last.end - first.end) / self._rate)
        enough = max(_CATCH_UP_SECONDS, 2 * self._latency)
        return passed > enough and len(self._doubtful) >= _CATCH_UP_CALLBACKS

    def _accept_dropout(self, jitter: float) -> None:
        """Keep time from where the stream ran again. What followed may hold another dropout."""
        doubtful, self._doubtful = self._doubtful, []
        lost = [min(self._lateness(each)) for each in doubtful]
        resumed = next(n for n, seconds in enumerate(lost) if seconds <= min(lost) + jitter)
        self.last_dropout, self._previous = doubtful[resumed].first, doubtful[resumed]
        self._punctual = (inf, inf)
        for callback in doubtful[resumed:]:
            self.note(callback)
