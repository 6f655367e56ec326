"""What the researcher sees while a listener is on the other screen. It names no stimulus."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QGroupBox, QProgressBar

from acousmatic.study.events import Page
from acousmatic.study.session import ListeningSession
from acousmatic.ui.dialogs import confirm
from acousmatic.ui.sessions.run import SessionRun
from acousmatic.ui.widgets import Notice, button, column, disable_because, label, literal, row

_PAGES = {
    Page.CONSENT: "Reading the consent page",
    Page.INSTRUCTIONS: "Reading the instructions",
    Page.LEVEL_CHECK: "Checking the level",
    Page.TRAINING: "Hearing the training sounds",
    Page.BLOCK: "Reading the instructions of a block",
    Page.PRACTICE_OVER: "Has finished the practice",
    Page.BREAK: "Taking a break",
    Page.THANKS: "Finished",
    Page.DECLINED: "Did not consent",
}


class LivePanel(QGroupBox):
    def __init__(self, run: SessionRun) -> None:
        session = run.session
        seated = literal(f"Listener {session.code}")
        super().__init__("Rehearsal: nothing is recorded" if session.is_rehearsal else seated)
        self._run = run
        self._place = label(role="title")
        self._bar = QProgressBar(maximum=len(session.plan), format="%v of %m pairs answered")
        self._bar.setAccessibleName("Pairs answered")
        self._bar.setMinimumHeight(22)
        self._level = label(role="muted", wrap=False)
        self._steps = {
            -1: button("Quieter", lambda: self._change_level(-1)),
            1: button("Louder", lambda: self._change_level(1)),
        }
        self._retry = button("Try saving again", self._retry_saving)
        self._trouble = Notice("", "error", self._retry)
        self._keyboard = Notice("", "info", button("Give the keyboard back", run.window.present))
        self._end = button("End the session", self._end_session)
        controls = row(*self._steps.values(), self._level, None, self._end)
        parts = (self._place, self._bar, self._trouble, self._keyboard, controls)
        self.setLayout(column(*parts, spacing=10))
        for control in (*self._steps.values(), self._end):
            # After a click here, the listener's next space bar must not press it again.
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        run.changed.connect(self._refresh)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        run, session = self._run, self._run.session
        self._place.setText(_place(session, run.controller.sounding))
        self._bar.setValue(session.answered)
        self._level.setText(f"Level {run.level.booth.level_db:g} dB" if run.level else "No sound")
        for direction, step in self._steps.items():
            disable_because(step, run.level_obstacle(direction))
        self._retry.setVisible(session.save_error is not None)
        if session.save_error:
            self._trouble.say(f"The listener is waiting: {session.save_error}", "error")
        elif session.fault:
            self._trouble.say(
                f"{session.fault}\nThe listener can listen again. To use another device, end the "
                "session, choose it in the Audio tab, and resume.",
                "warning",
            )
        else:
            self._trouble.clear()
        taken = self.isActiveWindow() and not session.is_over
        self._keyboard.say("The listener's keys now come to this window." if taken else "")

    def _change_level(self, direction: int) -> None:
        self._run.change_level(direction)
        self._run.window.present()

    def _retry_saving(self) -> None:
        self._run.controller.retry()
        if not self._run.session.save_error:
            self._run.window.present()

    def _end_session(self) -> None:
        session = self._run.session
        sure = session.is_over or session.is_rehearsal or session.save_error
        text = f"{session.code} has not finished. Their answers are saved, and they can resume."
        if sure or confirm(self, "End the session", text, "End the session"):
            self._run.leave(self)


def _place(session: ListeningSession, sounding: int | None) -> str:
    if form := session.form:
        total = len(form.questionnaire.questions)
        return f"{form.questionnaire.title}: question {form.number} of {total}"
    if session.page is not Page.TRIAL:
        return _PAGES[session.page]
    if session.fault or session.save_error:
        doing = "paused"
    elif session.is_playing:
        parts = ["reference", "first sound", "second sound"][-len(session.clips) :]
        doing = "listening" if sounding is None else parts[sounding]
    else:
        doing = "choosing" if session.was_heard else "about to listen"
    practice = " (practice)" if session.is_practising else ""
    return f"Pair {session.trial_number} of {len(session.plan)}{practice}: {doing}"
