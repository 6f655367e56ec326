"""Starting and ending the application, and catching the errors that nothing else does."""

import gc
import os
import signal
import sys
import threading
from importlib import resources
from types import TracebackType

from PySide6.QtCore import (
    QMessageLogContext,
    QObject,
    Qt,
    QTimer,
    QtMsgType,
    Signal,
    qInstallMessageHandler,
)
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from acousmatic import __version__
from acousmatic.errors import UserError
from acousmatic.log import explain
from acousmatic.study.folder import Study
from acousmatic.ui import preferences
from acousmatic.ui.console.window import ConsoleWindow
from acousmatic.ui.dialogs import message_box
from acousmatic.ui.theme import apply_theme

_NO_WINDOW = (
    "The window cannot open: {cause}\n"
    "Start Acousmatic from a desktop, or use one of the commands that need no screen, such as "
    "'acousmatic fit' or 'acousmatic report' (see 'acousmatic --help')."
)


def run(study: Study | None) -> int:
    """Show the console until it is closed, and return the exit code."""
    application = create_application()
    window = ConsoleWindow()
    ErrorReporter(window).install()
    _collect_garbage_on_this_thread(application)
    signal.signal(signal.SIGINT, lambda *_: application.exit(130))
    if study is not None:
        window.show_study(study)
    window.show()
    code = application.exec()
    window.close_study()
    return code


def create_application() -> QApplication:
    """The one application, with its name, icon and look."""
    application = QApplication.instance() or _connect_to_display()
    assert isinstance(application, QApplication)
    application.setApplicationName("Acousmatic")
    application.setApplicationVersion(__version__)
    application.setWindowIcon(QIcon(str(resources.files("acousmatic.ui") / "icon.svg")))
    apply_theme(preferences.appearance())
    application.styleHints().colorSchemeChanged.connect(
        lambda _: apply_theme(preferences.appearance())
    )
    return application


def _connect_to_display() -> QApplication:
    has_desktop = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
    if sys.platform not in ("win32", "darwin") and not has_desktop:
        raise UserError(_NO_WINDOW.format(cause="there is no display (DISPLAY is not set)."))
    qInstallMessageHandler(_explain_failed_start)
    application = QApplication(["acousmatic"])
    qInstallMessageHandler(None)
    return application


def _explain_failed_start(kind: QtMsgType, _context: QMessageLogContext, message: str) -> None:
    """Qt aborts the process when it cannot reach a display, with no exception to catch."""
    if kind != QtMsgType.QtFatalMsg:
        print(message, file=sys.stderr)
        return
    cause = "the display cannot be reached, or a system library that Qt names above is missing."
    print(f"Error: {_NO_WINDOW.format(cause=cause)}", file=sys.stderr, flush=True)
    os._exit(2)


def _collect_garbage_on_this_thread(application: QApplication) -> None:
    """Python collects on whichever thread is running, but Qt objects must die on their own.

    The timer also lets Python see Ctrl-C while Qt is idle.
    """

    def collect() -> None:
        generations = enumerate(zip(gc.get_count(), gc.get_threshold(), strict=True))
        due = [generation for generation, (count, limit) in generations if count > limit > 0]
        if due:
            gc.collect(max(due))

    gc.disable()
    timer = QTimer(application, interval=250)
    timer.timeout.connect(collect)
    timer.start()


class ErrorReporter(QObject):
    """Sends an uncaught error, from any thread, to the log and to a dialog."""

    _caught = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._box: QMessageBox | None = None
        self._last: object = None
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._report
        threading.excepthook = lambda hook: self._report(hook.exc_type, hook.exc_value, None)

    def _report(
        self, kind: type[BaseException], error: BaseException | None, _: TracebackType | None
    ) -> None:
        # An error in a timer or a paint event comes again and again. Once is enough.
        if (kind, str(error)) != self._last:
            self._last = (kind, str(error))
            text = explain(error or kind())
            print(f"Error: {text}", file=sys.stderr)
            self._caught.emit(text)

    def _show(self, text: str) -> None:
        if self._box is None:
            self._box = message_box(self._window, QMessageBox.Icon.Warning, "Acousmatic", text)
            self._box.setWindowModality(Qt.WindowModality.NonModal)
            self._box.finished.connect(self._dismissed)
            self._box.show()

    def _dismissed(self) -> None:
        self._box, self._last = None, None
