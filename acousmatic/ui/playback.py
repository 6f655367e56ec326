"""A player's events as Qt signals."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, QTimer, Signal

from acousmatic.audio.booth import Booth
from acousmatic.audio.playback.events import Ended, Fault, Finished, Levels, Started
from acousmatic.audio.playback.player import Player, SilentPlayer
from acousmatic.audio.render import Playable

_PLAYING_POLL_MS = 10
_IDLE_POLL_MS = 100


class Playback(QObject):
    """Every play ends in exactly one of `finished`, `fault` and `stopped`.

    Several screens share one Playback. Each passes itself as the `owner` of its plays, and
    compares that with `owner` to tell whether a signal is meant for it.
    """

    started = Signal(int)  # the sound's place in the play, from 0
    ended = Signal(int)
    finished = Signal()  # everything was heard to the end
    stopped = Signal()  # cut short by a call, such as another play
    fault = Signal(str, str)  # a FaultKind and a message; also when `open` fails
    levels = Signal(object)  # the peak amplitude of each output channel

    def __init__(self, player: SilentPlayer | None = None) -> None:
        super().__init__()
        self.owner: object = None
        self.playing = False
        self._player = player or Player()
        self._plays = 0
        self._timer = QTimer(self, interval=_IDLE_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def holds_device(self) -> bool:
        return self._player.holds_device

    def open(self, booth: Booth, sounds_rate: int | None = None) -> None:
        """Call before playing. It costs nothing if the device is already open."""
        was_playing = self._player.playing
        self._player.open(booth, sounds_rate)
        self._timer.start()
        if was_playing and not self._player.playing:
            self.stop()

    def prepare(self, sounds: Sequence[Playable]) -> None:
        self._player.prepare(sounds)

    def play(
        self, sounds: Sequence[Playable], gap_seconds: float = 0.0, owner: object = None
    ) -> None:
        self.stop()
        self._player.play(sounds, gap_seconds)
        self.owner, self.playing = owner, True
        self._timer.start(_PLAYING_POLL_MS)

    def stop(self) -> None:
        self._player.stop()
        self._plays += 1
        if self.playing:
            self._idle()
            self.stopped.emit()

    def release(self) -> None:
        """Let go of the device without waiting, as is needed before a rescan or a preflight."""
        self.stop()
        self._timer.stop()
        self._player.close()

    def close(self) -> None:
        """Release the device and see the player's process end."""
        self.release()
        self._player.close(wait=True)

    def _idle(self) -> None:
        self.playing = False
        self._timer.setInterval(_IDLE_POLL_MS)

    def _poll(self) -> None:
        plays = self._plays
        for event in self._player.poll():
            if self._plays != plays:
                return  # a slot began or stopped a play, and the rest belongs to the old one
            match event:
                case Started(index):
                    self.started.emit(index)
                case Ended(index):
                    self.ended.emit(index)
                case Levels(peaks):
                    self.levels.emit(peaks)
                case Finished():
                    self._idle()
                    self.finished.emit()
                case Fault(kind, message):
                    self._idle()
                    self.fault.emit(kind, message)
