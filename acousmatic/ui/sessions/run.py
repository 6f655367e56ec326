"""A listener or a rehearsal, from the opening of the window to the backup."""

from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import QWidget

from acousmatic.audio.booth import LEVEL_RANGE, Booth, save_booth
from acousmatic.audio.playback.player import SilentPlayer
from acousmatic.study.events import Page
from acousmatic.study.session import ListeningSession
from acousmatic.ui.dialogs import choose
from acousmatic.ui.jobs import Job
from acousmatic.ui.listener.controller import SessionController
from acousmatic.ui.listener.window import ListenerWindow
from acousmatic.ui.playback import Playback
from acousmatic.ui.sessions.checks import Readiness
from acousmatic.ui.sessions.keep_awake import KeepAwake
from acousmatic.ui.workspace import Workspace

_STEP_DB = 2.0
_RETRY = "Try saving again"
_ABANDON = "Leave without it"


class Level:
    """The booth and the audio record that is stored with the listener, kept in step."""

    def __init__(self, workspace: Workspace, booth: Booth, record: dict[str, Any]) -> None:
        self.booth = booth
        self.record = record
        self._workspace = workspace

    def obstacle(self, direction: int) -> str | None:
        """Why the level cannot go one step up (1) or down (-1), if it cannot."""
        change = direction * _STEP_DB
        if any(sound["headroom_db"] <= change for sound in self.record["sounds"]):
            return "Any louder, a sound would clip. Turn the amplifier up."
        if not LEVEL_RANGE[0] <= self.booth.level_db + change <= LEVEL_RANGE[1]:
            return "The level is at the end of its range. Use the amplifier."
        return None

    def step(self, direction: int) -> None:
        change = direction * _STEP_DB
        booth = self.booth.at_level(self.booth.level_db + change)
        save_booth(self._workspace.folder, booth)
        sounds = [
            sound | {"headroom_db": round(sound["headroom_db"] - change, 2)}
            for sound in self.record["sounds"]
        ]
        self.booth = booth
        self.record = self.record | {
            "level_db": booth.level_db,
            "measured_spl": booth.measured_spl,
            "sounds": sounds,
        }
        self._workspace.playback.open(booth)
        self._workspace.booth_changed.emit()


class SessionRun(QObject):
    changed = Signal()
    backup_failed = Signal(str)
    ended = Signal()

    def __init__(
        self, workspace: Workspace, session: ListeningSession, ready: Readiness, screen: QScreen
    ) -> None:
        super().__init__()
        self.session = session
        self.level = Level(workspace, ready.booth, ready.record) if ready.record else None
        """None in a rehearsal without sound."""
        self.open_fault: str | None = None
        """What had paused the session when its window was closed."""
        self._stored_record = ready.record
        self._playback = workspace.playback if self.level else Playback(SilentPlayer())
        self._leaving = False
        self._closing = Job(lambda progress: session.close())
        self._closing.failed.connect(self.backup_failed)
        self._closing.finished.connect(self._closed)
        self._close_begun = False

        self._playback.open(ready.booth, ready.record.get("rate"))
        self._playback.prepare(session.coming_clips)
        self.controller = SessionController(session, self._playback)
        self.window = ListenerWindow(self.controller, screen)
        self.controller.changed.connect(self._follow)
        self.controller.accepting_level.connect(self._store_level)
        self.window.leave_requested.connect(lambda: self.leave(self.window))
        self.window.level_requested.connect(self.change_level)
        if self.level:
            self.window.show_level(ready.booth.level_db)
        self._awake = KeepAwake()

    def level_obstacle(self, direction: int) -> str | None:
        if self.level is None:
            return "This rehearsal has no sound."
        if self.session.page is not Page.LEVEL_CHECK or self.session.save_error:
            return "The level can be changed only during the level check."
        return self.level.obstacle(direction)

    def change_level(self, direction: int) -> None:
        if self.level and not self.level_obstacle(direction):
            self.level.step(direction)
            self.window.show_level(self.level.booth.level_db)
            self.changed.emit()

    def leave(self, asking: QWidget) -> None:
        """Close the window, unless that would lose an answer and the researcher would not."""
        while self.session.save_error and not self._leaving:
            text = (
                f"The listener's last step has not been saved. {self.session.save_error}\n\n"
                "You can switch to another program to mend this. Everything earlier is safe. If "
                "you leave now, that one step is asked again when the listener resumes."
            )
            answer = choose(asking, "Not saved", text, [_RETRY, _ABANDON])
            if answer == _ABANDON:
                break
            if answer == _RETRY:
                self.controller.retry()
            if answer is None or not self.session.save_error:
                return
        self._dismiss()

    def shutdown(self) -> None:
        """End at once, and return when the backup has been made."""
        self._dismiss()
        self._closing.wait()

    def _dismiss(self) -> None:
        if self._leaving:
            return
        self._leaving = True
        self.open_fault = self.session.fault
        self.controller.close()
        self.window.dismiss()
        self._awake.release()
        self._playback.release()
        self._close_session()
        self._closed()

    def _follow(self) -> None:
        if self.session.is_over:
            # The backup must not wait for someone to close the last page.
            self._close_session()
        self.changed.emit()

    def _store_level(self) -> None:
        if self.level and self.level.record != self._stored_record:
            self._stored_record = self.level.record
            self.session.change_audio(self.level.record)

    def _close_session(self) -> None:
        if not self._close_begun:
            self._close_begun = True
            self._closing.start()

    def _closed(self) -> None:
        if self._leaving and not self._closing.running:
            self.ended.emit()
