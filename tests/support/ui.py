"""Fixtures for tests of the interface. `tests/conftest.py` loads them once Qt is imported."""

import threading
import time

import pytest
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QScrollBar,
    QWidget,
)

from acousmatic.child_process import running_children
from acousmatic.ui.jobs import running_jobs, stop_all_jobs
from acousmatic.ui.theme import apply_theme
from acousmatic.ui.workspace import Workspace

PATIENCE = 60_000  # milliseconds to wait for a condition, however busy the machine


@pytest.fixture
def ui(qapp):
    """The themed application. Fails a test that leaves a job, thread or child process running."""
    if not qapp.styleSheet():
        apply_theme("light")
    before = {*threading.enumerate(), *running_children()}
    yield qapp
    abandoned = [job for job in running_jobs() if not job._cancel.is_set()]
    stop_all_jobs()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    deadline = time.monotonic() + PATIENCE / 1000
    while leaked := {*threading.enumerate(), *running_children()} - before:
        assert time.monotonic() < deadline, f"still running after the test: {leaked}"
        time.sleep(0.02)
    assert not abandoned, "a job was left running"


@pytest.fixture
def open_workspace(ui):
    """A function from a Study to its Workspace, which is closed after the test."""
    opened = []

    def open_(study):
        opened.append(Workspace(study))
        return opened[-1]

    yield open_
    for each in opened:
        each.close()


@pytest.fixture
def workspace(open_workspace, tmp_path):
    """The workspace of a new study with short sounds and no listeners."""
    from tests.support.studies import make_study

    return open_workspace(make_study(tmp_path / "study"))


class MessageBoxes:
    """Reads and answers real message boxes as they appear.

    `texts` collects what they said. Each presses the next button named in `press`, if it has
    that button, and is otherwise dismissed as with Escape.
    """

    def __init__(self):
        self.texts = []
        self.press = []

    def answer(self):
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            self.texts.append(box.text())
            buttons = {button.text(): button for button in box.buttons()}
            if self.press and self.press[0] in buttons:
                buttons[self.press.pop(0)].click()
            else:
                box.reject()


@pytest.fixture
def message_boxes(ui):
    boxes = MessageBoxes()
    timer = QTimer(interval=10)
    timer.timeout.connect(boxes.answer)
    timer.start()
    yield boxes
    timer.stop()


def when_dialog_opens(act, named=None):
    """Call `act(dialog)` inside the next modal dialog, which is dismissed if `act` fails.

    With `named`, wait for one that has a control of that name, and so pass over a progress bar.
    """

    def look():
        dialog = QApplication.activeModalWidget()
        controls = dialog.findChildren(QWidget) if dialog else []
        if dialog is None or (named and all(each.accessibleName() != named for each in controls)):
            QTimer.singleShot(10, look)
            return
        try:
            act(dialog)
        except BaseException:
            dialog.reject()
            raise

    QTimer.singleShot(0, look)


def pick_files(monkeypatch, *paths):
    """Answer the file dialogs that follow with these paths."""
    monkeypatch.setattr(QFileDialog, "exec", lambda _: QDialog.DialogCode.Accepted)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _: [str(path) for path in paths])


def find(parent, name, kind=QWidget):
    """The one control with this accessible name; of several, the one that is showing."""
    named = [each for each in parent.findChildren(kind) if each.accessibleName() == name]
    [control] = named if len(named) == 1 else [each for each in named if each.isVisibleTo(parent)]
    return control


def visible_text(parent):
    """Everything that the labels and buttons of a screen say."""
    parts = [*parent.findChildren(QLabel), *parent.findChildren(QAbstractButton)]
    return "\n".join(part.text() for part in parts if part.isVisibleTo(parent))


def unnamed_controls(parent):
    """Controls that a screen reader could not announce."""
    entries = (QAbstractItemView, QAbstractSlider, QAbstractSpinBox, QComboBox, QLineEdit)
    controls = (*entries, QPlainTextEdit, QAbstractButton)

    def is_part_of_another(widget):
        owner = widget.parentWidget()
        return owner is not None and (isinstance(owner, controls) or is_part_of_another(owner))

    return [
        widget
        for widget in parent.findChildren(QWidget)
        if isinstance(widget, controls)
        and not isinstance(widget, (QScrollBar, QHeaderView))
        and not is_part_of_another(widget)
        and not widget.objectName().startswith("qt_")
        and not widget.accessibleName()
        and not (isinstance(widget, QAbstractButton) and widget.text())
    ]
