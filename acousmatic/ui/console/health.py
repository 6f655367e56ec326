"""Checks a study when it opens and while it is open, and says what needs mending."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from acousmatic.errors import UserError
from acousmatic.log import explain
from acousmatic.progress import Progress
from acousmatic.stimuli.manifest import load_manifest
from acousmatic.stimuli.stimulus_set import needs_rendering, render_stimuli
from acousmatic.store.database import DamagedDatabase
from acousmatic.store.opening import open_database
from acousmatic.store.safety.warnings import missing_records, second_copy_warning
from acousmatic.study.folder import Study
from acousmatic.ui.console.data_actions import back_up_now
from acousmatic.ui.jobs import Job
from acousmatic.ui.stimuli.changing import change_sounds
from acousmatic.ui.widgets import Notice, button, column, disable_because
from acousmatic.ui.workspace import LISTENER_SEATED, Tab, Workspace

_LOOK_FOR_HAND_EDITS = 1000  # milliseconds


class Health(QWidget):
    """Takes no room while all is well."""

    def __init__(
        self, workspace: Workspace, restore: Callable[[], None], bring_together: Callable[[], None]
    ) -> None:
        super().__init__()
        self._workspace = workspace
        self._editor_visible = False
        self._restore = button("Restore a backup…", restore)
        self._database = Notice("", "error", self._restore, button("Check again", self._recheck))
        self._gather = button("Bring them together", bring_together)
        self._records = Notice("", "warning", self._gather)
        self._back_up = button("Back up now", partial(back_up_now, workspace, self))
        self._second_copy = Notice("", "warning", self._back_up)
        self._checking: Job | None = None
        self._mend = button("Mend it", partial(workspace.tab_requested.emit, Tab.STUDY))
        self._protocol = Notice("", "error", self._mend)
        self._make = button("Make the sounds", self._make_sounds)
        self._sounds = Notice("", "warning", self._make)
        self._notices = (
            self._database,
            self._records,
            self._second_copy,
            self._protocol,
            self._sounds,
        )
        self.setLayout(column(*self._notices, margins=(16, 4, 16, 12)))
        self.hide()

        self._stamps = _file_stamps(workspace.study)
        # Polled, because a file watcher loses a file that an editor saves by replacing it.
        self._timer = QTimer(self, interval=_LOOK_FOR_HAND_EDITS)
        self._timer.timeout.connect(self._look_for_hand_edits)
        self._timer.start()
        workspace.protocol_changed.connect(self._note_file_stamps)
        workspace.protocol_changed.connect(self._check_protocol)
        workspace.data_changed.connect(self._check_copies)
        workspace.session_running_changed.connect(self._guard_buttons)
        workspace.stimuli_changed.connect(partial(self._report, self._sounds, ""))

    def check_on_opening(self) -> None:
        if self._timer.isActive():
            self._check_protocol()
            self._check_database()
            self._check_copies()
            self._check_sounds()

    def stop(self) -> None:
        self._timer.stop()
        if self._checking:
            self._checking.cancel()

    def set_editor_visible(self, visible: bool) -> None:
        """The editor names a mistake in study.toml itself, and needs no second notice."""
        self._editor_visible = visible
        self._check_protocol()

    def _report(self, notice: Notice, problem: str) -> None:
        notice.say(problem, "error" if notice in (self._database, self._protocol) else "warning")
        self.setVisible(any(each.text() for each in self._notices))

    def _note_file_stamps(self) -> None:
        self._stamps = _file_stamps(self._workspace.study)

    def _look_for_hand_edits(self) -> None:
        if _file_stamps(self._workspace.study) != self._stamps:
            self._workspace.protocol_changed.emit()

    def _check_protocol(self) -> None:
        study, protocol, problem = self._workspace.study, None, ""
        try:
            protocol = study.load_protocol()
            for name in protocol.all_questionnaires:
                study.load_questionnaire(name)
        except UserError as error:
            problem = f"No new listener can start until this is mended. {error}"
        self._report(self._protocol, "" if self._editor_visible and not protocol else problem)
        self._mend.setVisible(not self._editor_visible)

    def _check_database(self) -> Job:
        job = Job(lambda progress: open_database(self._workspace.study))
        job.succeeded.connect(lambda _: self._report(self._database, ""))
        job.failed.connect(lambda why: self._report_database(why, job.exception))
        job.start()
        return job

    def _check_copies(self) -> None:
        """If it fails, the database is at fault, and has a notice of its own."""
        if self._checking:
            self._checking.cancel()
        if self._timer.isActive():
            self._checking = Job(_copy_warnings, self._workspace.study)
            self._checking.succeeded.connect(self._report_copies)
            self._checking.start()

    def _report_copies(self, warnings: tuple[str, str]) -> None:
        self._report(self._records, warnings[0])
        self._report(self._second_copy, warnings[1])

    def _recheck(self) -> None:
        job = self._check_database()
        job.succeeded.connect(self._workspace.data_changed)
        job.failed.connect(self._workspace.data_changed)

    def _report_database(self, problem: str, error: Exception | None) -> None:
        self._restore.setVisible(isinstance(error, DamagedDatabase))
        self._report(self._database, problem)

    def _check_sounds(self) -> None:
        """A new study's sounds are made unasked. Sounds that exist are never replaced unasked."""
        folder = self._workspace.folder
        try:
            outdated, never_made = needs_rendering(folder), load_manifest(folder) is None
        except (UserError, OSError) as error:
            self._report(self._sounds, explain(error))
            return
        if outdated and never_made and not any(self._workspace.study.stimuli_folder.rglob("*.wav")):
            self._make_sounds()
        elif outdated:
            self._report(self._sounds, "A sound is missing, or its recipe or gain is out of date.")

    def _make_sounds(self) -> None:
        if not change_sounds(self.window(), self._workspace, render_stimuli):
            self._report(self._sounds, "The study's sounds were not made.")

    def _guard_buttons(self, seated: bool) -> None:
        for control in (self._make, self._restore, self._gather, self._back_up):
            disable_because(control, LISTENER_SEATED if seated else None)


def _copy_warnings(study: Study, progress: Progress) -> tuple[str, str]:
    database = open_database(study)
    return missing_records(database) or "", second_copy_warning(database) or ""


def _file_stamps(study: Study) -> dict[str, tuple[int, int]]:
    stamps = {}
    for path in (study.protocol_path, *map(study.questionnaire_path, study.questionnaire_names())):
        with suppress(OSError):
            status = path.stat()
            stamps[str(path)] = (status.st_mtime_ns, status.st_size)
    return stamps
