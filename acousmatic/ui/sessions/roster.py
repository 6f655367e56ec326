"""The table of listeners, and what can be done with one of them."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QInputDialog, QStackedWidget, QWidget

from acousmatic.store.inclusion import exclude_listener, include_listener, offers_choice
from acousmatic.store.records import Listener, Status
from acousmatic.store.running import rename_listener
from acousmatic.store.safety.erasing import Erasure, erase_listener
from acousmatic.study.session import ListeningSession
from acousmatic.ui.dialogs import ask_reason, confirm, run_dialog, show_error
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.sessions.details import list_versions, read_listener_record, show_listings
from acousmatic.ui.sessions.overview import Overview, read_overview
from acousmatic.ui.sessions.pooling import ask_pooling
from acousmatic.ui.widgets import (
    EmptyState,
    Notice,
    TextTable,
    button,
    column,
    disable_because,
    label,
    row,
)
from acousmatic.ui.workspace import LISTENER_SEATED, Workspace


class Roster(QWidget):
    resume_requested = Signal(str)
    reported = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._overview: Overview | None = None
        self._reading: Job | None = None
        self._wanted: str | None = None
        self._summary = label(role="muted", wrap=False)
        self._versions = button("Versions…", self._show_versions)
        self._pool = button("Choose which to analyse…", self._choose_sounds)
        self._pooling = Notice("", "warning", self._pool)
        self._table = TextTable("Listeners")
        self._empty = EmptyState("Reading the study…", "")
        self._pages = QStackedWidget()
        self._pages.setMinimumHeight(140)
        self._pages.addWidget(self._empty)
        self._pages.addWidget(self._table)
        self._resume = button("Resume", lambda: self.resume_requested.emit(self._chosen().code))
        self._details = button("Details…", self._show_details)
        self._rename = button("Rename…", self._rename_chosen)
        self._exclude = button("Leave out…", self._leave_out)
        self._include = button("Take back in", self._take_back)
        self._erase = button("Erase…", self._erase_chosen)
        self._notes = label(role="muted")

        heading = row(label("Listeners", "heading"), self._summary, None, self._versions)
        actions = row(
            self._resume,
            self._details,
            self._rename,
            self._exclude,
            self._include,
            None,
            self._erase,
        )
        parts = (heading, self._pooling, (self._pages, 1), actions, self._notes)
        self.setLayout(column(*parts, margins=0))
        self._table.selection_changed.connect(self._enable)
        self._table.activated.connect(self._details.click)
        workspace.data_changed.connect(self.reload)
        workspace.session_running_changed.connect(self._enable)
        self.reload()

    @property
    def is_current(self) -> bool:
        return not (self._reading and self._reading.running)

    def reload(self, select: str | None = None) -> None:
        self.shutdown()
        self._wanted = select or self._wanted
        self._reading = Job(read_overview, self._workspace.study)
        self._reading.succeeded.connect(self._show)
        self._reading.failed.connect(self._show_failure)
        self._reading.start()
        self._enable()

    def follow(self, session: ListeningSession) -> None:
        """Keep the seated listener's row current without reading the database under their hands."""
        if session.is_over:
            self.reload()
        elif self._overview and self.is_current:
            listeners = [
                replace(each, answered=session.answered) if each.code == session.code else each
                for each in self._overview.listeners
            ]
            if listeners != self._overview.listeners:
                self._fill_table(replace(self._overview, listeners=listeners))

    def shutdown(self) -> None:
        if self._reading:
            self._reading.cancel()

    def _selected(self) -> Listener | None:
        place = self._table.selected_row()
        return None if place is None or not self._overview else self._overview.listeners[place]

    def _chosen(self) -> Listener:
        listener = self._selected()
        assert listener, "the buttons are disabled without one"
        return listener

    def _show(self, overview: Overview) -> None:
        self._fill_table(overview)
        self._summary.setText(overview.summary())
        self._notes.setText("\n".join(overview.score_notes()))
        self._empty.heading.setText("No listeners yet")
        self._empty.advice.setText(
            "Check the sound in the Audio tab, rehearse once, and then start the first listener."
        )
        self._pages.setCurrentWidget(self._table if overview.listeners else self._empty)
        sets = overview.sound_sets
        subsets = [part for each in sets for part in each.subsets]
        if not offers_choice(sets):
            self._pooling.clear()
        elif len(sets) > 1 and sets[0].pooled is None:
            self._pooling.say(
                "These listeners did not all hear the same sounds. Their answers are not "
                "analysed together unless you say so.",
                "warning",
            )
        elif any(part.pooled is None for part in subsets):
            self._pooling.say(
                "These listeners did not all have the same questions, scoring or rig. Say whether "
                "they belong together.",
                "warning",
            )
        else:
            used = [str(each.number) for each in sets if each.pooled and not each.subsets]
            used += [part.label for part in subsets if part.pooled]
            self._pooling.say(
                f"Listeners fall into unlike sets. Analysed: {', '.join(sorted(used))}."
            )

    def _show_failure(self, message: str) -> None:
        self._overview = None
        self._summary.clear()
        self._pooling.clear()
        self._empty.heading.setText("The listeners cannot be read")
        self._empty.advice.setText(message)
        self._pages.setCurrentWidget(self._empty)
        self._enable()

    def _fill_table(self, overview: Overview) -> None:
        selected = self._selected()
        wanted, self._wanted = self._wanted or (selected.code if selected else None), None
        header, rows = overview.table()
        self._table.set_rows(rows, header)
        self._overview = overview
        codes = [listener.code for listener in overview.listeners]
        if wanted in codes:
            self._table.selectRow(codes.index(wanted))
        elif not wanted and codes and overview.listeners[0].status is Status.UNFINISHED:
            self._table.selectRow(0)  # after a crash, Resume is then one press away
        self._enable()

    def _enable(self) -> None:
        listener = self._selected()
        busy = LISTENER_SEATED if self._workspace.session_running else None
        unavailable = busy or (None if listener else "Select a listener in the table.")
        over = listener and listener.status is not Status.UNFINISHED
        disable_because(
            self._resume, unavailable or ("This listener has nothing left to do." if over else None)
        )
        for control in (self._details, self._rename, self._exclude, self._include, self._erase):
            disable_because(control, unavailable)
        left_out = bool(listener and listener.exclusion_reason)
        self._exclude.setVisible(not left_out)
        self._include.setVisible(left_out)
        disable_because(self._pool, busy)
        unused = not (self._overview and self._overview.versions)
        disable_because(self._versions, "The first listener makes version 1." if unused else None)

    def _show_details(self) -> None:
        listener = self._chosen()
        job = Job(read_listener_record, self._overview, listener)
        if run_with_progress(self, "Reading the answers", job):
            facts = [f"{listener.status.capitalize()}, with {listener.answered} pairs answered."]
            if listener.seed is not None:
                facts.append(f"The pairs were drawn with the seed {listener.seed}.")
            show_listings(self, f"Listener {listener.code}", " ".join(facts), job.result)

    def _show_versions(self) -> None:
        assert self._overview
        note = (
            "A change to the protocol, a questionnaire or a sound makes a new version when the "
            "next listener starts. A listener who resumes gets the version that they began."
        )
        show_listings(self, "Versions of this study", note, [list_versions(self._overview)])

    def _choose_sounds(self) -> None:
        if self._overview and ask_pooling(self, self._overview.database):
            self._workspace.data_changed.emit()

    def _rename_chosen(self) -> None:
        old, study = self._chosen().code, self._workspace.study
        dialog = QInputDialog(self)
        dialog.setWindowTitle("Rename a listener")
        dialog.setLabelText("The listener's new code. The old one is never given to anyone else.")
        dialog.setOkButtonText("Rename")
        dialog.setTextValue(old)
        if run_dialog(dialog) and (new := dialog.textValue().strip()) != old:
            self._store("Renaming", lambda: rename_listener(study, old, new), select=new)

    def _leave_out(self) -> None:
        code, overview = self._chosen().code, self._overview
        if overview and (reason := ask_reason(self, code)):
            self._store("Leaving out", lambda: exclude_listener(overview.database, code, reason))

    def _take_back(self) -> None:
        code, overview = self._chosen().code, self._overview
        assert overview
        self._store("Taking back in", lambda: include_listener(overview.database, code))

    def _store(
        self, title: str, change: Callable[[], list[str]], select: str | None = None
    ) -> None:
        job = Job(lambda progress: change())
        if run_with_progress(self, title, job):
            self._wanted = select
            self._workspace.data_changed.emit()
            if job.result:
                show_error(self, "The change is stored", "\n\n".join(job.result))

    def _erase_chosen(self) -> None:
        code, study = self._chosen().code, self._workspace.study
        text = (
            f"Erase {code} for good? This is for a listener who withdraws, and cannot be undone. "
            "Their answers go from the database and every backup, and saved fits that include "
            "them are deleted.\n\nTo keep the answers but not analyse them, use Leave out."
        )
        if not confirm(self, "Erase a listener", text, "Erase"):
            return
        job = Job(lambda progress: erase_listener(study, code))
        if run_with_progress(self, f"Erasing {code}", job):
            self.reported.emit(_describe_erasure(code, job.result))
            if job.result.not_reached:
                # The listener has left the table, so there is no row on which to press Erase.
                again = f"To erase again, run: acousmatic erase STUDY {code}"
                text = "\n\n".join([*job.result.not_reached, again])
                show_error(self, "The erasure did not reach every copy", text)
        self._workspace.data_changed.emit()


def _describe_erasure(code: str, erasure: Erasure) -> str:
    count = len(erasure.unreadable_deleted)
    damaged = f"Damaged files deleted, as they could not be searched: {count}. " if count else ""
    return (
        f"{code} has been erased. Backups cleaned: {erasure.backups_cleaned}. "
        f"Saved fits deleted: {len(erasure.fits_deleted)}. {damaged}"
        "Exports, reports and copies of the study made earlier are yours to delete."
    )
