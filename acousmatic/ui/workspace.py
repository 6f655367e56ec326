"""The open study, and what the console's tabs share and tell each other about it."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

if TYPE_CHECKING:
    from acousmatic.study.folder import Study
    from acousmatic.ui.playback import Playback


LISTENER_SEATED = "A listener is seated. Wait until the listening session has ended."


class Tab(StrEnum):
    """The console's tabs in their order. The values are their titles."""

    SESSIONS = "Sessions"
    STUDY = "Study"
    STIMULI = "Stimuli"
    AUDIO = "Audio"
    ANALYSIS = "Analysis"


class Workspace(QObject):
    """Whoever changes something on disk emits its signal, and whoever shows it listens."""

    data_changed = Signal()
    stimuli_changed = Signal()
    booth_changed = Signal()
    protocol_changed = Signal()
    session_running_changed = Signal(bool)
    tab_requested = Signal(object)  # a Tab, to send the researcher where a problem is mended

    def __init__(self, study: "Study") -> None:
        super().__init__()
        self.study = study
        self.unsaved_pages: set[str] = set()
        """The Study tab's pages that show a change which listeners would not get."""
        self._playback: Playback | None = None
        self._session_running = False

    @property
    def folder(self) -> Path:
        return self.study.folder

    @property
    def playback(self) -> "Playback":
        """The one player that the tabs and the listener window share."""
        if self._playback is None:
            from acousmatic.ui.playback import Playback

            self._playback = Playback()
        return self._playback

    @property
    def session_running(self) -> bool:
        """While a listener is seated, nothing else may play or change what they hear."""
        return self._session_running

    @session_running.setter
    def session_running(self, running: bool) -> None:
        if running != self._session_running:
            self._session_running = running
            self.session_running_changed.emit(running)

    def close(self) -> None:
        if self._playback is not None:
            self._playback.close()
