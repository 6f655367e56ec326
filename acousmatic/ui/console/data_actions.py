"""What the File menu does with a study's answers."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QWidget

from acousmatic.errors import UserError
from acousmatic.progress import Progress
from acousmatic.store.database import DamagedDatabase, Database
from acousmatic.store.opening import open_database
from acousmatic.store.records import listeners_in
from acousmatic.store.safety.absorbing import Absorbed
from acousmatic.store.safety.backups import Backup, back_up, list_backups, study_database
from acousmatic.store.safety.copies import backups_folder
from acousmatic.store.safety.merging import DifferentSounds, merge_studies
from acousmatic.store.safety.restoring import restore_backup
from acousmatic.store.schema import upgraded_copy
from acousmatic.study.folder import Study
from acousmatic.ui.dialogs import ask_for_folder, confirm, run_dialog, show_error, show_message
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.widgets import TextTable, button, column, disable_because, label, row
from acousmatic.ui.workspace import Workspace

_EXPLANATION = (
    "The study goes back to the answers in the backup that you choose. The present database is "
    "kept beside the backups, and listeners who were erased stay erased."
)


def import_table(workspace: Workspace, parent: QWidget) -> None:
    from acousmatic.ui.exchange.dialogs import import_into

    import_into(workspace, parent)


def undo_import(workspace: Workspace, parent: QWidget) -> None:
    from acousmatic.ui.exchange.dialogs import undo_import_in

    undo_import_in(workspace, parent)


def export_tables(workspace: Workspace, parent: QWidget) -> None:
    from acousmatic.ui.exchange.dialogs import export_from

    export_from(workspace, parent)


def back_up_now(workspace: Workspace, parent: QWidget) -> None:
    job = Job(lambda progress: back_up(open_database(workspace.study), "manual"))
    if run_with_progress(parent, "Backing up", job):
        advice = "Against the loss of this disk, also copy the study's folder to another one."
        show_message(parent, "Backed up", f"The answers were copied to {job.result}\n\n{advice}")


class BackupDialog(QDialog):
    def __init__(self, parent: QWidget, backups: list[Backup]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Restore a backup")
        self.resize(560, 420)
        self._backups = backups
        self._table = TextTable("Backups", ["Made", "Occasion"])
        self._table.set_rows(
            (f"{each.made_at.astimezone():%Y-%m-%d %H:%M:%S}", each.occasion.replace("-", " "))
            for each in backups
        )
        self._contents = label()
        self._restore = button("Restore", self.accept, primary=True)
        buttons = row(None, self._restore, button("Cancel", self.reject))
        parts = (label(_EXPLANATION), self._table, self._contents, buttons)
        self.setLayout(column(*parts, spacing=10))
        self._table.selection_changed.connect(self._describe)
        self._table.selectRow(0)

    def chosen(self) -> Backup | None:
        index = self._table.selected_row()
        return None if index is None else self._backups[index]

    def _describe(self) -> None:
        objection, contents = None, ""
        if (backup := self.chosen()) is None:
            objection = "Choose a backup."
        else:
            try:
                with upgraded_copy(Database(backup.path)) as connection:
                    listeners = listeners_in(connection)
                answers = sum(listener.answered for listener in listeners)
                contents = f"In this backup: listeners {len(listeners)}, answers {answers}."
            except UserError:
                objection = "This backup cannot be read. Choose an earlier one."
        self._contents.setText(objection or contents)
        disable_because(self._restore, objection)


def restore(workspace: Workspace, parent: QWidget) -> bool:
    """Returns whether the database was replaced."""
    study = workspace.study
    backups = list_backups(study)
    backup = None
    if backups:
        dialog = BackupDialog(parent, backups)
        if not run_dialog(dialog) or (backup := dialog.chosen()) is None:
            return False
    elif not _is_damaged(study):  # a damaged one's listeners can be rescued without a backup
        folder = backups_folder(study_database(study))
        text = (
            f"There is no backup in {folder}. One is made after each listening session. If you "
            "keep a copy of this study elsewhere, open that copy."
        )
        show_error(parent, "Restore a backup", text)
        return False
    job = Job(lambda progress: restore_backup(study, backup.path if backup else None))
    if not run_with_progress(parent, "Restoring the backup", job):
        return False
    outcome = "The backup was restored." if backup else "There was no backup to start from."
    show_message(parent, "Restored", "\n\n".join([outcome, *job.result.describe()]))
    return True


def _is_damaged(study: Study) -> bool:
    try:
        open_database(study)
    except DamagedDatabase:
        return True
    return False


def merge(workspace: Workspace, parent: QWidget) -> None:
    title, start = "Choose the other booth's study folder", workspace.folder.parent
    if folder := ask_for_folder(parent, title, start):
        _merge_booth(workspace, parent, folder, allow_different_sounds=False)


def _merge_booth(
    workspace: Workspace, parent: QWidget, folder: Path, *, allow_different_sounds: bool
) -> None:
    def attempt(progress: Progress) -> Absorbed | DifferentSounds:
        booths = [folder]
        try:
            return merge_studies(
                workspace.study, booths, allow_different_sounds=allow_different_sounds
            )[0]
        except DifferentSounds as refusal:
            return refusal

    job = Job(attempt)
    if not run_with_progress(parent, "Merging", job):
        return
    if isinstance(job.result, Absorbed):
        workspace.data_changed.emit()
        show_message(parent, "Merged", "\n".join(job.result.describe()))
        return
    offer = "They can be added as a set of their own, which is not pooled until you say so."
    if confirm(parent, "Different sounds", f"{job.result}\n\n{offer}", "Add as a separate set"):
        _merge_booth(workspace, parent, folder, allow_different_sounds=True)
