"""The researcher's say on whether unlike answers are analysed together."""

from collections.abc import Iterator

from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QLineEdit, QWidget

from acousmatic.errors import UserError
from acousmatic.store.database import Database
from acousmatic.store.inclusion import SoundSet, needs_reason, pool_sound_sets, sound_sets
from acousmatic.ui.dialogs import run_dialog, show_error
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.widgets import (
    Notice,
    button,
    column,
    container,
    disable_because,
    label,
    row,
    scrolling,
)
from acousmatic.wording import capitalised


class PoolingDialog(QDialog):
    def __init__(self, parent: QWidget | None, database: Database, sets: list[SoundSet]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Which answers to analyse")
        self.resize(640, 380)
        self.warnings: list[str] = []
        self._database, self._sets = database, sets
        self._boxes: dict[str, QCheckBox] = {}
        choices = QGridLayout()
        choices.setColumnStretch(1, 1)
        choices.setHorizontalSpacing(16)
        offered = list(_choices(sets))
        # Half a decision, ticked in advance, would leave the rest out at one press of Enter.
        settled = all(pooled is not None for *_, pooled in offered)
        for place, (name, description, pooled) in enumerate(offered):
            box = self._boxes[name] = QCheckBox(f"Set {name}")
            box.setChecked(settled and bool(pooled))
            box.toggled.connect(self._refresh)
            box.setAccessibleName(box.text())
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
            "The listeners of this study did not all have the same sounds, questions, scoring or "
            "rig. Do they belong together? Tick the sets that do, or one set to analyse it alone. "
            "Sounds with the same name are then treated as the same sound. No answer is deleted, "
            "and you can change your mind."
        )
        buttons = row(None, self._save, button("Cancel", self.reject))
        offers = scrolling(container(column(choices, None, margins=0)))
        self.setLayout(
            column(advice, (offers, 1), self._reason, self._problem, buttons, spacing=12)
        )
        self._refresh()

    def _ticked(self) -> list[str]:
        return [name for name, box in self._boxes.items() if box.isChecked()]

    def _refresh(self) -> None:
        several = needs_reason(self._sets, self._ticked())
        disable_because(self._reason, None if several else "One set alone needs no reason.")
        if not self._ticked():
            disable_because(self._save, "Tick at least one set.")
        elif several and not self._reason.text().strip():
            disable_because(self._save, "Give a reason for pooling unlike answers.")
        else:
            disable_because(self._save, None)

    def _store(self) -> None:
        reason = self._reason.text() if self._reason.isEnabled() else ""
        try:
            self.warnings = pool_sound_sets(self._database, self._ticked(), reason)
        except UserError as error:
            self._problem.say(str(error), "error")
        else:
            self.accept()


def ask_pooling(parent: QWidget | None, database: Database) -> bool:
    """Whether a decision was stored."""
    reading = Job(lambda progress: sound_sets(database))
    if not run_with_progress(parent, "Reading the listeners", reading):
        return False
    dialog = PoolingDialog(parent, database, reading.result)
    stored = run_dialog(dialog)
    if dialog.warnings:
        show_error(parent, "Your choice is stored", "\n\n".join(dialog.warnings))
    return stored


def _choices(sets: list[SoundSet]) -> Iterator[tuple[str, str, bool | None]]:
    for each in sets:
        if not each.subsets:
            text = f"{each.description} (listeners: {each.listeners})"
            yield str(each.number), text, each.pooled
        for part in each.subsets:
            sounds = f"{each.description}; " if len(sets) > 1 else ""
            text = capitalised(f"{sounds}{part.description} (listeners: {len(part.codes)})")
            yield part.label, text, part.pooled
