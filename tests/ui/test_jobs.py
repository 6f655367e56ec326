import subprocess
import sys
import threading
from pathlib import Path

import pytest
from filelock import FileLock
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from acousmatic.child_process import running_children
from acousmatic.errors import Cause, UserError
from acousmatic.files.ambiguity import Ambiguity, suggest
from acousmatic.log import log_path
from acousmatic.store.database import DamagedDatabase
from acousmatic.ui.jobs import Job, run_with_progress
from tests.support import work
from tests.support.ui import PATIENCE, visible_text

pytestmark = pytest.mark.usefixtures("ui")
in_thread_and_process = pytest.mark.parametrize("process", [False, True])


def record(job):
    heard = []
    job.succeeded.connect(lambda result: heard.append(("succeeded", result)))
    job.failed.connect(lambda message: heard.append(("failed", message)))
    job.cancelled.connect(lambda: heard.append(("cancelled", None)))
    return heard


def run(qtbot, job):
    heard = record(job)
    with qtbot.waitSignal(job.finished, timeout=PATIENCE):
        job.start()
    [outcome] = heard
    return outcome


@in_thread_and_process
def test_the_result_arrives_on_the_interface_thread(qtbot, process):
    job = Job(work.add, 2, process=process, second=3)
    threads = []
    job.succeeded.connect(lambda _: threads.append(threading.current_thread()))
    assert run(qtbot, job) == ("succeeded", 5)
    assert threads == [threading.main_thread()]
    assert not job.running


@in_thread_and_process
def test_a_mendable_error_is_shown_as_it_is_and_not_logged(qtbot, process):
    assert run(qtbot, Job(work.refuse, process=process)) == ("failed", "Row 7 has no listener.")
    assert not log_path().exists()


@in_thread_and_process
@pytest.mark.parametrize(
    "error",
    [
        UserError("The device is gone.", Cause.BOOTH),
        DamagedDatabase(Path("answers.sqlite"), "a page is missing"),
        Ambiguity("Which sheet?", [suggest("The first", "sheet", "1")]),
    ],
    ids=lambda error: type(error).__name__,
)
@pytest.mark.slow
def test_an_error_keeps_its_class_and_its_cause(qtbot, process, error):
    job = Job(work.fail, error, process=process)
    assert run(qtbot, job) == ("failed", str(error))
    assert (type(job.exception), vars(job.exception)) == (type(error), vars(error))


@in_thread_and_process
def test_a_fault_is_logged_with_its_traceback(qtbot, process):
    kind, message = run(qtbot, Job(work.add, 1, "x", process=process))
    assert kind == "failed"
    assert "TypeError" in message and str(log_path()) in message
    assert "return first + second" in log_path().read_text(encoding="utf-8")


def test_a_child_that_dies_is_a_failure_and_not_a_hang(qtbot):
    kind, message = run(qtbot, Job(work.die, process=True))
    assert kind == "failed" and "exit code 9" in message


@pytest.mark.parametrize(
    ("function", "process"), [(work.report_for_ever, False), (work.hang, True)]
)
def test_cancel_stops_the_work(qtbot, function, process):
    job = Job(function, process=process)
    heard = record(job)
    with qtbot.waitSignal(job.progress, timeout=PATIENCE) as progress:
        job.start()
    assert progress.args == [0.5, "Halfway"]
    with qtbot.waitSignal(job.finished, timeout=PATIENCE):
        job.cancel()
    assert heard == [("cancelled", None)]
    assert not running_children()


def test_a_child_dies_with_a_parent_that_is_killed(qtbot, tmp_path, pytestconfig):
    lock = tmp_path / "held"
    script = (
        "import sys; from PySide6.QtCore import QCoreApplication;"
        "from acousmatic.ui.jobs import Job; from tests.support.work import hang;"
        "app = QCoreApplication(); job = Job(hang, sys.argv[1], process=True);"
        "job.progress.connect(lambda *_: print(flush=True)); job.start(); app.exec()"
    )
    command = [sys.executable, "-c", script, lock]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=pytestconfig.rootpath) as parent:
        try:
            assert parent.stdout.readline()
            with pytest.raises(TimeoutError):
                FileLock(lock).acquire(timeout=0)
        finally:
            parent.kill()
    with FileLock(lock, timeout=PATIENCE / 1000) as freed:
        assert freed.is_locked


def test_the_progress_dialog_shows_the_sentence_and_escape_cancels(qtbot):
    job, seen = Job(work.report_for_ever), []

    def press_escape():
        dialog = QApplication.activeModalWidget()
        seen.append(visible_text(dialog))
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)

    job.progress.connect(lambda *_: QTimer.singleShot(0, press_escape))
    assert not run_with_progress(None, "Working", job)
    assert "Halfway" in seen[0]


def test_the_progress_dialog_reports_a_failure(message_boxes):
    assert not run_with_progress(None, "Working", Job(work.refuse))
    assert message_boxes.texts == ["Row 7 has no listener."]


def test_work_that_outran_its_cancel_counts_as_done():
    job = Job(lambda progress: job.cancel() or "merged")
    assert run_with_progress(None, "Merging", job)
    assert job.result == "merged"
