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
from acousmatic.store.safety.second_copy import choose_second_copy, second_copy
from acousmatic.store.safety.warnings import second_copy_warning
from acousmatic.store.schema import upgraded_copy
from acousmatic.study.folder import Study
from acousmatic.ui.dialogs import (
    ask_for_file,
    ask_for_folder,
    choose,
    confirm,
    file_filter,
    run_dialog,
    show_error,
    show_message,
)
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.widgets import TextTable, button, column, disable_because, label, row
from acousmatic.ui.workspace import Workspace

_EXPLANATION = (
    "What this backup and the study's other copies hold is added to the database. Nothing goes "
    "back in time: newer listeners and decisions stay, and so do erasures. The present database "
    "is kept beside the backups."
)
_CHOOSE_FOLDER, _STOP_COPYING = "Choose a folder…", "Stop the second copy"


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
    def make(progress: Progress) -> str:
        database = open_database(workspace.study)
        path = back_up(database, "manual")
        if not (remark := second_copy_warning(database)):
            folder = second_copy(workspace.study)
            advice = "Against the loss of this disk, choose a second copy in the File menu."
            remark = f"The second copy is in {folder}" if folder else advice
        return f"The answers were copied to {path}\n\n{remark}"

    job = Job(make)
    if run_with_progress(parent, "Backing up", job):
        workspace.data_changed.emit()
        show_message(parent, "Backed up", job.result)


def set_second_copy(workspace: Workspace, parent: QWidget) -> None:
    study, title = workspace.study, "Second copy of the backups"
    try:
        folder = second_copy(study)
    except UserError as error:
        show_error(parent, title, str(error))
        return
    text = (
        f"Each backup is also written to {folder}\n\nIf you stop, the copies there stay."
        if folder
        else "Each backup can also be written to a folder on another disk, against the loss of "
        "this one. It holds the answers and the protocol, but not the sounds."
    )
    answer = choose(parent, title, text, [_CHOOSE_FOLDER, *([_STOP_COPYING] if folder else [])])
    place = ask_for_folder(parent, title, Path.home()) if answer == _CHOOSE_FOLDER else None
    if place is None and answer != _STOP_COPYING:
        return
    if run_with_progress(parent, title, Job(lambda progress: choose_second_copy(study, place))):
        workspace.data_changed.emit()
        if place:
            back_up_now(workspace, parent)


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
    outcome = (
        "The backup was restored, and everything newer was kept."
        if backup
        else "There was no backup to start from."
    )
    show_message(parent, "Restored", "\n\n".join([outcome, *job.result.describe()]))
    return True


def bring_together(workspace: Workspace, parent: QWidget) -> bool:
    """A restore from every copy, with no backup to choose."""
    job = Job(lambda progress: restore_backup(workspace.study))
    if done := run_with_progress(parent, "Bringing the copies together", job):
        show_message(parent, "Brought together", "\n\n".join(job.result.describe()))
    return done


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


def merge_file(workspace: Workspace, parent: QWidget) -> None:
    kinds = file_filter("Databases", [".sqlite"])
    if file := ask_for_file(parent, "Choose a study's database, or a backup of it", kinds):
        _merge_booth(workspace, parent, file, allow_different_sounds=False)


def _merge_booth(
    workspace: Workspace, parent: QWidget, booth: Path, *, allow_different_sounds: bool
) -> None:
    def attempt(progress: Progress) -> Absorbed | DifferentSounds:
        try:
            return merge_studies(
                workspace.study, [booth], allow_different_sounds=allow_different_sounds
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
        _merge_booth(workspace, parent, booth, allow_different_sounds=True)
