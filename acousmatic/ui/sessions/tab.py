"""Starts, resumes and rehearses listening sessions, above the table of listeners."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGroupBox, QLineEdit, QWidget

from acousmatic.errors import Cause
from acousmatic.store.identity import LONGEST_CODE
from acousmatic.store.running import resume_listener, start_listener
from acousmatic.store.safety.backups import back_up, study_database
from acousmatic.study.events import Page
from acousmatic.study.rehearsal import rehearse
from acousmatic.study.session import ListeningSession
from acousmatic.ui.dialogs import confirm
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.listener.window import LEAVE_KEYS, key_names
from acousmatic.ui.preferences import listener_screen
from acousmatic.ui.sessions.checks import Readiness, check_readiness, find_device
from acousmatic.ui.sessions.live import LivePanel
from acousmatic.ui.sessions.overview import describe_next_session
from acousmatic.ui.sessions.roster import Roster
from acousmatic.ui.sessions.run import SessionRun
from acousmatic.ui.widgets import Notice, Tone, button, column, container, label, row, scrolling
from acousmatic.ui.workspace import Tab, Workspace

_MOST_SENTENCES = 8
# Of several causes, the first here is offered.
_FIX_IN_TAB = {Cause.BOOTH: Tab.AUDIO, Cause.SOUNDS: Tab.STIMULI, Cause.PROTOCOL: Tab.STUDY}
_UNSAVED = "A change in the Study tab is not saved, so the listener will not get it. See {pages}."


class SessionsTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.run: SessionRun | None = None
        self._workspace = workspace
        self._live: LivePanel | None = None
        self._looking: Job | None = None
        self._fix_in_tab: Tab | None = None
        self._plan = label()
        self._code = QLineEdit(maxLength=LONGEST_CODE, placeholderText="Code (optional; no names)")
        self._code.setAccessibleName("Listener code")
        self._code.setToolTip("Left empty, the codes are L001, L002 and so on.")
        self._code.setMaximumWidth(240)
        self._code.returnPressed.connect(self._start_listener)
        self._start = button("Start a listener", self._start_listener, primary=True)
        self._mend = button("Mend it", lambda: workspace.tab_requested.emit(self._fix_in_tab))
        self._problems = Notice("", "error", self._mend)
        self._outcome = Notice()
        self._backup = Notice("", "error", button("Back up now", self._back_up))
        self._next = self._next_listener_card()
        self.roster = Roster(workspace)
        self.roster.resume_requested.connect(self._resume_listener)
        self.roster.reported.connect(self._outcome.say)
        notices = (self._problems, self._backup, self._outcome)
        self._column = column(self._next, *notices, (self.roster, 1), spacing=12, margins=16)
        self.setLayout(column(scrolling(container(self._column)), margins=0))
        for changed in (workspace.protocol_changed, workspace.stimuli_changed):
            changed.connect(self._describe)
        self._describe()

    def shutdown(self) -> None:
        if self.run:
            self.run.shutdown()
        if self._looking:
            self._looking.cancel()
        self.roster.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        """She may be back from the tab in which she mended something."""
        if not event.spontaneous() and not self.run:
            self._describe()
            self._problems.clear()
            self._look_for_device()

    def _next_listener_card(self) -> QGroupBox:
        rehearsals = (
            button("Rehearse", lambda: self._rehearse(audible=True)),
            button("Rehearse without sound", lambda: self._rehearse(audible=False)),
        )
        controls = row(self._start, self._code, None, *rehearsals)
        way_out = (
            f"The listener's window fills the screen, and only {key_names(LEAVE_KEYS)} closes it. "
            "Every answer is saved at once. A rehearsal records nothing."
        )
        card = QGroupBox("Next listener")
        card.setLayout(column(self._plan, controls, label(way_out, "muted"), spacing=10))
        return card

    def _describe(self) -> None:
        self._plan.setText(describe_next_session(self._workspace.study))

    def _look_for_device(self) -> None:
        if self._looking:
            self._looking.cancel()
        # A device that the app itself has open may be hidden from the search.
        if not self._workspace.playback.holds_device:
            self._looking = Job(find_device, self._workspace.study)
            self._looking.failed.connect(
                lambda why: self._show_problems({why: Cause.BOOTH}, "warning")
            )
            self._looking.start()

    def _show_problems(self, problems: Mapping[str, Cause | None], tone: Tone) -> None:
        tabs = (tab for cause, tab in _FIX_IN_TAB.items() if cause in problems.values())
        self._fix_in_tab = next(tabs, None)
        self._mend.setText(f"Open the {self._fix_in_tab} tab")
        self._mend.setAccessibleName(self._mend.text())
        self._mend.setVisible(self._fix_in_tab is not None)
        self._problems.say(_listed(list(problems)), tone)

    def _start_listener(self) -> None:
        study, code = self._workspace.study, self._code.text()
        if ready := self._check():
            self._open(lambda: start_listener(study, ready.record, code=code), ready)

    def _resume_listener(self, code: str) -> None:
        if ready := self._check(resuming=code):
            self._open(lambda: resume_listener(self._workspace.study, code, ready.record), ready)

    def _rehearse(self, *, audible: bool) -> None:
        if ready := self._check(rehearsal=True, audible=audible):
            self._open(lambda: rehearse(self._workspace.study), ready)

    def _check(
        self, resuming: str | None = None, *, rehearsal: bool = False, audible: bool = True
    ) -> Readiness | None:
        workspace = self._workspace
        workspace.playback.release()
        self._outcome.clear()
        if audible:
            self._problems.clear()
            if self._looking:
                self._looking.cancel()
        job = Job(check_readiness, workspace.study, resuming, rehearsal=rehearsal, audible=audible)
        # A check that ran to its end although she pressed Cancel must not start anyone.
        results: list[Readiness] = []
        job.succeeded.connect(results.append)
        run_with_progress(self, "Checking the sounds and the device", job)
        self._describe()
        if not results:
            return None
        ready = results[0]
        if ready.problems:
            self._show_problems(ready.problems, "error")
            return None
        if ready.warnings:
            self._show_problems(dict.fromkeys(ready.warnings), "warning")
        if workspace.unsaved_pages and not resuming:
            pages = ", ".join(sorted(workspace.unsaved_pages))
            ready.notices.insert(0, _UNSAVED.format(pages=pages))
        verb = "Resume" if resuming else "Start"
        if ready.notices and not confirm(
            self, "Before you begin", _listed(ready.notices, "\n\n"), verb
        ):
            return None
        return ready

    def _open(self, begin: Callable[[], ListeningSession], ready: Readiness) -> None:
        job = Job(lambda progress: begin())
        if not run_with_progress(self, "Opening the session", job):
            return
        session: ListeningSession = job.result
        try:
            self.run = run = SessionRun(
                self._workspace, session, ready, listener_screen(self.screen())
            )
        except BaseException:
            session.close()
            raise
        self._workspace.session_running = True
        self._live = LivePanel(run)
        self._column.insertWidget(0, self._live)
        self._live.setFocus()
        self._next.hide()
        run.backup_failed.connect(lambda why: self._backup.say(why, "error"))
        run.ended.connect(self._ended)
        if not session.is_rehearsal:
            self._code.clear()
            self.roster.reload(select=session.code)
            run.changed.connect(lambda: self.roster.follow(session))
        run.window.present()

    def _ended(self) -> None:
        assert self.run and self._live
        session, fault, self.run = self.run.session, self.run.open_fault, None
        self._live.hide()
        self._live.deleteLater()
        self._live = None
        self._next.show()
        self._start.setFocus()
        self._describe()
        self._workspace.session_running = False
        self._outcome.say(*_outcome(session))
        if fault:
            self._show_problems({f"The session was paused by a fault. {fault}": None}, "warning")
        if not session.is_rehearsal:
            self._workspace.data_changed.emit()
        self.activateWindow()

    def _back_up(self) -> None:
        database = study_database(self._workspace.study)
        if run_with_progress(self, "Backing up", Job(lambda progress: back_up(database, "manual"))):
            self._backup.clear()


def _listed(sentences: Sequence[str], between: str = "\n") -> str:
    if (more := len(sentences) - _MOST_SENTENCES) > 0:
        sentences = [*sentences[:_MOST_SENTENCES], f"And {more} more."]
    return between.join(sentences)


def _outcome(session: ListeningSession) -> tuple[str, Tone]:
    if session.is_rehearsal:
        return "The rehearsal is over. Nothing was recorded.", "info"
    if session.page is Page.THANKS:
        return f"{session.code} has finished, and every answer is saved.", "good"
    if session.page is Page.DECLINED:
        return f"{session.code} did not consent, so there are no answers.", "info"
    stopped = (
        f"{session.code} stopped with {session.answered} of {len(session.plan)} pairs saved, "
        "and can resume from there."
    )
    if session.save_error:
        return f"{stopped} The last step was not saved. {session.save_error}", "error"
    return stopped, "info"
