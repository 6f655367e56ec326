"""A button that plays one sound through the study's rig."""

import time
from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QPushButton

from acousmatic.audio.booth import load_booth
from acousmatic.audio.clip import Clip, clip_info
from acousmatic.errors import UserError
from acousmatic.ui.widgets import disable_because
from acousmatic.ui.workspace import LISTENER_SEATED, Workspace


class AuditionButton(QPushButton):
    reached = Signal(object)  # seconds into the sound, or None once it has stopped
    trouble = Signal(str)  # empty when a new play begins

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._clip: Clip | None = None
        self._why_not = ""
        self._began = 0.0
        self._was_playing = False
        self._ticker = QTimer(self, interval=33)
        self._ticker.timeout.connect(self._tick)
        self.setMinimumWidth(84)
        self.clicked.connect(self.toggle_play)
        playback = workspace.playback
        playback.started.connect(self._started)
        playback.fault.connect(self._faulted)
        playback.finished.connect(self._refresh)
        playback.stopped.connect(self._refresh)
        workspace.session_running_changed.connect(self._refresh)
        self._refresh()

    @property
    def playing(self) -> bool:
        playback = self._workspace.playback
        return playback.playing and playback.owner is self

    def offer(self, clip: Clip | None, why_not: str = "") -> None:
        self.stop()
        self._clip, self._why_not = clip, why_not
        self._refresh()

    def warm_up(self, clips: Sequence[Clip]) -> None:
        """Open the device and measure the sounds now, so that Play starts at once."""
        if clips and not self._workspace.session_running:
            with suppress(UserError):  # Play reports it
                booth = load_booth(self._workspace.folder)
                self._workspace.playback.open(booth, clip_info(clips[0]).rate)
                self._workspace.playback.prepare(clips)

    def toggle_play(self) -> None:
        if self.playing:
            self.stop()
        elif self._clip is not None and not self._workspace.session_running:
            self.trouble.emit("")
            try:
                self._workspace.playback.open(load_booth(self._workspace.folder))
                self._workspace.playback.play([self._clip], owner=self)
            except UserError as error:
                self.trouble.emit(str(error))
            self._refresh()

    def stop(self) -> None:
        if self.playing:
            self._workspace.playback.stop()

    def _started(self) -> None:
        if self.playing:
            self._began = time.monotonic()
            self._ticker.start()

    def _tick(self) -> None:
        self.reached.emit(time.monotonic() - self._began)

    def _faulted(self, _kind: str, message: str) -> None:
        if self._was_playing:
            self.trouble.emit(message)
        self._refresh()

    def _refresh(self) -> None:
        self._was_playing = self.playing
        self.setText("Stop" if self.playing else "Play")
        self.setAccessibleName(self.text())
        why_not = self._why_not if self._clip is None else None
        disable_because(self, LISTENER_SEATED if self._workspace.session_running else why_not)
        if self._ticker.isActive() and not self.playing:
            self._ticker.stop()
            self.reached.emit(None)
