"""The researcher's say on whether answers about different sounds are analysed together."""

from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QLineEdit, QWidget

from acousmatic.errors import UserError
from acousmatic.store.database import Database
from acousmatic.store.inclusion import pool_sound_sets, sound_sets
from acousmatic.ui.dialogs import run_dialog
from acousmatic.ui.widgets import Notice, button, column, disable_because, label, row


class PoolingDialog(QDialog):
    def __init__(self, parent: QWidget | None, database: Database) -> None:
        super().__init__(parent)
        self.setWindowTitle("Which sounds to analyse")
        self.setMinimumWidth(560)
        self._database = database
        self._boxes: dict[int, QCheckBox] = {}
        choices = QGridLayout()
        choices.setColumnStretch(1, 1)
        choices.setHorizontalSpacing(16)
        for place, sounds in enumerate(sound_sets(database)):
            box = self._boxes[sounds.number] = QCheckBox(f"Set {sounds.number}")
            box.setChecked(bool(sounds.pooled))
            box.toggled.connect(self._refresh)
            description = f"{sounds.description} (listeners: {sounds.listeners})"
            box.setAccessibleDescription(description)
            choices.addWidget(box, place, 0)
            choices.addWidget(label(description), place, 1)
        self._reason = QLineEdit(placeholderText="Why they can be pooled; it goes into the report")
        self._reason.setAccessibleName("Reason for pooling")
        self._reason.textChanged.connect(self._refresh)
        self._problem = Notice()
        self._save = button("Analyse these", self._store, primary=True)
        self._save.setDefault(True)
        advice = label(
            "The listeners of this study did not all hear the same sounds. Tick one set to "
            "analyse it alone. If you tick several, sounds with the same name are treated as "
            "the same sound. No answer is deleted, and you can change your mind."
        )
        buttons = row(None, self._save, button("Cancel", self.reject))
        self.setLayout(column(advice, choices, self._reason, self._problem, buttons, spacing=12))
        self._refresh()

    def _ticked(self) -> list[int]:
        return [number for number, box in self._boxes.items() if box.isChecked()]

    def _refresh(self) -> None:
        several = len(self._ticked()) > 1
        disable_because(self._reason, None if several else "One set alone needs no reason.")
        if not self._ticked():
            disable_because(self._save, "Tick at least one set.")
        elif several and not self._reason.text().strip():
            disable_because(self._save, "Give a reason for pooling different sounds.")
        else:
            disable_because(self._save, None)

    def _store(self) -> None:
        reason = self._reason.text() if self._reason.isEnabled() else ""
        try:
            pool_sound_sets(self._database, self._ticked(), reason)
        except UserError as error:
            self._problem.say(str(error), "error")
        else:
            self.accept()


def ask_pooling(parent: QWidget | None, database: Database) -> bool:
    """Whether a decision was stored."""
    return run_dialog(PoolingDialog(parent, database))
