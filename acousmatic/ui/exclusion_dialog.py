"""Asks why a listener is left out of the analysis."""

from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from acousmatic.ui.dialogs import run_dialog
from acousmatic.ui.widgets import button, column, disable_because, label, row


def ask_reason(parent: QWidget, code: str) -> str | None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("Leave out a listener")
    dialog.setMinimumWidth(460)
    reason = QLineEdit()
    reason.setAccessibleName("Reason")
    accept = button("Leave out", dialog.accept, primary=True)
    accept.setDefault(True)

    def enable() -> None:
        disable_because(accept, None if reason.text().strip() else "Give a reason first.")

    reason.textChanged.connect(enable)
    enable()
    question = label(
        f"Why is {code} left out of the analysis? The reason goes into the report. The "
        "answers are kept, and you can take the listener back in."
    )
    dialog.setLayout(column(question, reason, row(None, accept, button("Cancel", dialog.reject))))
    return reason.text() if run_dialog(dialog) else None
