"""Joins a listening session to the player, and tells whoever shows it when to redraw."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from acousmatic.log import explain
from acousmatic.study.block import Verdict
from acousmatic.study.events import Page
from acousmatic.study.questionnaire import Response
from acousmatic.study.session import ListeningSession

if TYPE_CHECKING:
    from acousmatic.ui.playback import Playback


class SessionController(QObject):
    """Pages act on the session through this. The session decides what is allowed."""

    changed = Signal()
    accepting_level = Signal()  # just before the level check is left

    def __init__(self, session: ListeningSession, playback: "Playback") -> None:
        super().__init__()
        self.session = session
        self.sounding: int | None = None
        """The place on this page of the sound that is being heard; None in a gap."""
        self._playback = playback
        self._connections = [
            playback.started.connect(self._started),
            playback.ended.connect(self._ended),
            playback.finished.connect(self._finished),
            playback.fault.connect(self._failed),
            playback.stopped.connect(self._stopped),
        ]

    def consent(self, agreed: bool) -> None:
        self.session.consent(agreed)
        self.changed.emit()

    def proceed(self) -> None:
        if self.session.page is Page.LEVEL_CHECK and self.session.can_proceed:
            self.accepting_level.emit()
        self.session.proceed()
        self.changed.emit()

    def play(self) -> None:
        if self.session.play():
            try:
                self._playback.play(self.session.clips, self.session.protocol.gap_seconds, self)
            except OSError as error:
                self.session.playback_failed("no_device", explain(error))
        self.changed.emit()

    def choose(self, verdict: Verdict) -> None:
        self.session.choose(verdict)
        self.changed.emit()

    def respond(self, response: Response) -> str | None:
        objection = self.session.respond(response)
        self.changed.emit()
        return objection

    def mark(self, code: str, response: Response) -> None:
        self.session.mark(code, response)
        self.changed.emit()

    def leave_grid(self) -> None:
        self.session.leave_grid()
        self.changed.emit()

    def go_back(self) -> None:
        self.session.go_back()
        self.changed.emit()

    def retry(self) -> None:
        self.session.retry()
        self.changed.emit()

    @property
    def can_skip(self) -> bool:
        return self.session.is_rehearsal and bool(self.session.clips)

    def skip_sounds(self) -> None:
        """In a rehearsal only: go on to the next part without hearing the rest of this one."""
        session, page = self.session, self.session.page
        self._interrupt()
        while self.can_skip and session.page is page:
            if not session.play() and not session.can_choose:
                break
            session.playback_finished()
            if page is Page.TRIAL:
                session.choose(session.block.verdicts[0])
            else:
                session.proceed()
        self.changed.emit()

    def close(self) -> None:
        """Fall silent, and leave the player to its other users."""
        self._interrupt()
        while self._connections:
            QObject.disconnect(self._connections.pop())

    @property
    def _has_player(self) -> bool:
        return self._playback.owner is self and self.session.is_playing

    def _interrupt(self) -> None:
        if self._has_player:
            self._playback.stop()

    def _started(self, index: int) -> None:
        if self._has_player:
            self._now_sounding(index)

    def _ended(self) -> None:
        if self._has_player:
            self._now_sounding(None)

    def _finished(self) -> None:
        if self._has_player:
            self.session.playback_finished()
            self._now_sounding(None)

    def _failed(self, kind: str, message: str) -> None:
        if self._has_player:
            self.session.playback_failed(kind, message)
            self._now_sounding(None)

    def _stopped(self) -> None:
        self._failed("stopped", "The sound was stopped before its end.")

    def _now_sounding(self, index: int | None) -> None:
        self.sounding = index
        self.changed.emit()
