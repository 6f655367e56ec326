"""Message boxes, file choosers, and the one way to run a dialog."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QMessageBox, QPushButton, QWidget

from acousmatic.ui.widgets import button, column, disable_because, label, literal, row

_MOST_LINES = 20


def run_dialog(dialog: QDialog) -> bool:
    """Whether it was accepted. It can still be read until control is back in the event loop."""
    if dialog.parent() is not None:
        # A plain exec() blocks every window, that of a listener on the other screen too.
        dialog.setWindowModality(Qt.WindowModality.WindowModal)
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return accepted


def finish_dialog(dialog: QDialog, title: str, width: int, height: int) -> None:
    """Title it, keep it within the screen, and leave Enter to the field being typed in."""
    dialog.setWindowTitle(title)
    dialog.resize(QSize(width, height).boundedTo(dialog.screen().availableSize() * 0.92))
    for each in dialog.findChildren(QPushButton):
        each.setAutoDefault(False)


def message_box(
    parent: QWidget | None, icon: QMessageBox.Icon, title: str, text: str
) -> QMessageBox:
    box = QMessageBox(parent)
    box.setIcon(icon)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    lines = text.splitlines()
    if len(lines) > _MOST_LINES:  # a box taller than the screen hides its buttons
        box.setDetailedText(text)
        text = "\n".join([*lines[:_MOST_LINES], "…"])
    box.setText(text)
    if parent is not None:
        # Blocks the console only, so that a listener on the other screen can carry on.
        box.setWindowModality(Qt.WindowModality.WindowModal)
    box.finished.connect(box.deleteLater)
    return box


def show_message(parent: QWidget | None, title: str, text: str) -> None:
    message_box(parent, QMessageBox.Icon.Information, title, text).exec()


def show_error(parent: QWidget | None, title: str, text: str) -> None:
    message_box(parent, QMessageBox.Icon.Warning, title, text).exec()


def choose(parent: QWidget | None, title: str, text: str, choices: Sequence[str]) -> str | None:
    """Ask for one of several actions. Cancel, which Enter and Escape both press, gives None."""
    box = message_box(parent, QMessageBox.Icon.Question, title, text)
    chosen: list[str] = []
    for choice in choices:
        offer = box.addButton(literal(choice), QMessageBox.ButtonRole.AcceptRole)
        offer.setProperty("choice", choice)
    box.buttonClicked.connect(lambda pressed: chosen.append(pressed.property("choice")))
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    return chosen[0] if chosen else None


def confirm(parent: QWidget | None, title: str, text: str, action: str) -> bool:
    """Ask before doing something. `action` is the verb on the button, such as "Erase"."""
    return choose(parent, title, text, [action]) is not None


def open_file(parent: QWidget | None, path: Path) -> None:
    """Open a file or folder with the program that the desktop has for it."""
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
        show_message(
            parent, "Open", f"No program here offered to open it. You will find it at {path}"
        )


def file_filter(kind: str, suffixes: Iterable[str]) -> str:
    return f"{kind} ({' '.join(f'*{suffix}' for suffix in suffixes)});;All files (*)"


def ask_for_file(parent: QWidget | None, title: str, kinds: str) -> Path | None:
    dialog = QFileDialog(parent, title, "", kinds)
    return next(iter(_chosen_paths(dialog, QFileDialog.FileMode.ExistingFile)), None)


def ask_for_files(parent: QWidget | None, title: str, kinds: str) -> list[Path]:
    return _chosen_paths(QFileDialog(parent, title, "", kinds), QFileDialog.FileMode.ExistingFiles)


def ask_for_folder(parent: QWidget | None, title: str, start: Path) -> Path | None:
    dialog = QFileDialog(parent, title, str(start))
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    return next(iter(_chosen_paths(dialog, QFileDialog.FileMode.Directory)), None)


def ask_where_to_save(
    parent: QWidget | None, title: str, suggestion: Path, kinds: Mapping[str, str]
) -> Path | None:
    """`kinds` describes each suffix on offer. The path has one of them, and may be replaced."""
    suffixes = {f"{kind} (*{suffix})": suffix for suffix, kind in kinds.items()}
    dialog = QFileDialog(parent, title, str(suggestion.parent), ";;".join(suffixes))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile(suggestion.name)
    path = next(iter(_chosen_paths(dialog, QFileDialog.FileMode.AnyFile)), None)
    if path is None or path.suffix.lower() in kinds:
        return path
    path = path.with_name(path.name + suffixes[dialog.selectedNameFilter()])
    if path.exists() and not confirm(parent, title, f"{path} exists already.", "Replace"):
        return None
    return path


def _chosen_paths(dialog: QFileDialog, mode: QFileDialog.FileMode) -> list[Path]:
    dialog.setFileMode(mode)
    return [Path(name) for name in dialog.selectedFiles()] if run_dialog(dialog) else []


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
