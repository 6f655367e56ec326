"""The dialog in which the researcher picks a backup to go back to."""

from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from acousmatic.errors import UserError
from acousmatic.store.database import Database
from acousmatic.store.records import read_listeners
from acousmatic.store.safety.backups import Backup
from acousmatic.ui.dialogs import run_dialog
from acousmatic.ui.widgets import TextTable, button, disable_because, label, row

_EXPLANATION = (
    "The study goes back to the answers in the backup that you choose. The present database is "
    "kept beside the backups, and listeners who were erased stay erased."
)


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
        layout = QVBoxLayout(self)
        layout.setSpacing(10)
        for widget in (label(_EXPLANATION), self._table, self._contents):
            layout.addWidget(widget)
        layout.addLayout(row(None, self._restore, button("Cancel", self.reject)))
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
                listeners = read_listeners(Database(backup.path))
                answers = sum(listener.answered for listener in listeners)
                contents = f"In this backup: listeners {len(listeners)}, answers {answers}."
            except UserError:
                objection = "This backup cannot be read. Choose an earlier one."
        self._contents.setText(objection or contents)
        disable_because(self._restore, objection)


def ask_backup(parent: QWidget, backups: list[Backup]) -> Backup | None:
    dialog = BackupDialog(parent, backups)
    return dialog.chosen() if run_dialog(dialog) else None
