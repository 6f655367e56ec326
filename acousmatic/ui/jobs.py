"""Slow work away from the interface thread, with progress and Cancel."""

import atexit
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from acousmatic.child_process import call_in_child
from acousmatic.log import explain
from acousmatic.ui.dialogs import run_dialog, show_error
from acousmatic.ui.widgets import button, column, disable_because, label, row

_POLL_MILLISECONDS = 20
_running: set["Job"] = set()


class _Cancelled(BaseException):
    """Raised from the progress callback. Not an Exception, so that no handler swallows it."""


class Job(QObject):
    """Calls `function(*args, progress=..., **kwargs)` once, in a thread or a child process.

    A thread stops at its next call of `progress`. A process is killed on cancel and dies with
    its parent; its function, arguments and result must be picklable. Every signal arrives on the
    interface thread: one of `succeeded`, `failed` and `cancelled`, and then `finished`.
    """

    progress = Signal(object, str)  # a fraction or None, and a sentence
    succeeded = Signal(object)
    failed = Signal(str)  # ready to show
    cancelled = Signal()
    finished = Signal()

    def __init__(
        self, function: Callable[..., Any], /, *args: Any, process: bool = False, **kwargs: Any
    ) -> None:
        super().__init__()
        self.result: Any = None
        self.error: str | None = None
        self.exception: Exception | None = None  # a UserError keeps its class and its cause
        self.completed = False  # true also when a cancel came too late to stop the work
        self._cancel = threading.Event()
        self._latest: tuple[float | None, str] | None = None
        self._announced: tuple[float | None, str] | None = None
        call = partial(function, *args, **kwargs)
        work = partial(call_in_child, call, self._stop_if_cancelled) if process else call
        self._thread = threading.Thread(target=self._run, args=(work,), name="job", daemon=True)
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(self._poll)

    @property
    def running(self) -> bool:
        return self in _running

    def start(self) -> None:
        _running.add(self)
        self._thread.start()
        self._timer.start()

    def cancel(self) -> None:
        """Ask the work to stop. From now on only `cancelled` and `finished` are emitted."""
        self._cancel.set()

    def wait(self) -> None:
        """Block until the work has ended and its signals are out. For use after `cancel`."""
        if self.running:
            self._thread.join()
            self._poll()

    def _poll(self) -> None:
        if self._thread.is_alive():
            latest = self._latest
            if latest and latest != self._announced and not self._cancel.is_set():
                self._announced = latest
                self.progress.emit(*latest)
            return
        self._timer.stop()
        _running.discard(self)
        if self._cancel.is_set():
            self.cancelled.emit()
        elif self.completed:
            self.succeeded.emit(self.result)
        else:
            self.failed.emit(self.error)
        self.finished.emit()

    def _stop_if_cancelled(self) -> None:
        if self._cancel.is_set():
            raise _Cancelled

    def _report(self, fraction: float | None, sentence: str) -> None:
        self._stop_if_cancelled()
        self._latest = (fraction, sentence)

    def _run(self, work: Callable[..., Any]) -> None:
        try:
            self.result = work(progress=self._report)
            self.completed = True
        except _Cancelled:
            pass
        except Exception as error:
            self.error, self.exception = explain(error), error


def running_jobs() -> list[Job]:
    return list(_running)


@atexit.register
def stop_all_jobs() -> None:
    """Cancel every job and wait for it, so that nothing outlives the window."""
    for job in running_jobs():
        job.cancel()
    for job in running_jobs():
        job.wait()


class JobProgress(QWidget):
    """A sentence, a bar and a Cancel button that follow a job."""

    def __init__(self) -> None:
        super().__init__()
        self._job: Job | None = None
        self.sentence = label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedHeight(8)
        self.cancel_button = button("Cancel", self.cancel)
        self.setLayout(column(self.sentence, row(self.bar, self.cancel_button), margins=0))

    def follow(self, job: Job, sentence: str) -> None:
        self._job = job
        disable_because(self.cancel_button, None)
        self._show(None, sentence)
        job.progress.connect(self._show)

    def cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()
            self._show(None, "Stopping…")
            disable_because(self.cancel_button, "The work is already stopping.")

    def _show(self, fraction: float | None, sentence: str) -> None:
        self.sentence.setText(sentence)
        self.bar.setRange(0, 0 if fraction is None else 1000)
        self.bar.setValue(round(1000 * (fraction or 0)))


class _ProgressDialog(QDialog):
    def __init__(self, parent: QWidget | None, title: str, job: Job) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(460)
        self._progress = JobProgress()
        self._progress.follow(job, f"{title}…")
        self._progress.cancel_button.setAutoDefault(False)
        self.setLayout(column(self._progress))
        job.finished.connect(self.accept)

    def reject(self) -> None:
        """Escape and the close button cancel. The dialog stays until the work has stopped."""
        self._progress.cancel()


def run_with_progress(parent: QWidget | None, title: str, job: Job) -> bool:
    """Start a job behind a modal progress bar and show its error, if any.

    Returns whether it ran to its end; what it returned is then in `job.result`.
    """
    dialog = _ProgressDialog(parent, title, job)
    job.start()
    run_dialog(dialog)
    if job.running:  # the whole application is ending
        job.cancel()
        job.wait()
    if job.error is not None:
        show_error(parent, title, job.error)
    return job.completed


class NewestJob(QObject):
    """Runs one job at a time. A new request cancels the running one and any that was waiting."""

    succeeded = Signal(object)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: Job | None = None
        self._waiting: Job | None = None

    def run(self, function: Callable[..., Any], *args: Any) -> None:
        self.cancel()
        self._waiting = Job(function, *args)
        if self._running is None:
            self._start_waiting()

    def cancel(self) -> None:
        self._waiting = None
        if self._running is not None:
            self._running.cancel()

    def shutdown(self) -> None:
        self.cancel()
        if self._running is not None:
            self._running.wait()

    def _start_waiting(self) -> None:
        self._running, self._waiting = self._waiting, None
        if self._running is not None:
            self._running.succeeded.connect(self.succeeded)
            self._running.failed.connect(self.failed)
            self._running.finished.connect(self._start_waiting)
            self._running.start()
