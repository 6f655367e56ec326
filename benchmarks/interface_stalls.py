"""The longest that the interface stops answering during a fit, from Analyse to drawn results.

The real console opens a study of imported, simulated answers (12 stimuli, 30 pairs each, the
example's three groups). A 5 ms timer ticks on the interface thread, and the figure is the longest
gap between ticks: while the child process fits, and while the results arrive, are saved and are
drawn. Reopening the saved fit and visiting every view are measured the same way, and so is a full
garbage collection, which can fall at any moment. A pause of 300 ms made on purpose must be noticed.
Beside each wall-clock gap stands the most CPU time that the interface thread used within one gap,
which a busy machine does not inflate. Without a display, Qt's offscreen platform is used;
`xvfb-run` gives a real window.
"""

import gc
import multiprocessing
import os
import sys
import tempfile
import time
import traceback
from functools import partial
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
TARGET_MS = 200
# Listeners, and the number of groups, where 0 lets the app choose.
CASES = [(46, 0), (460, 3)]


def longest_stall(act, is_done):
    """In milliseconds: by the wall clock, and in CPU time of the interface thread."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    loop, ticks = QEventLoop(), [(time.perf_counter(), time.thread_time())]
    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    calm = 0

    def tick():
        nonlocal calm
        ticks.append((time.perf_counter(), time.thread_time()))
        calm = calm + 1 if is_done() else 0
        if calm > 20:  # so that the last painting is counted
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    QTimer.singleShot(0, act)
    loop.exec()
    timer.stop()
    return (1000 * np.diff(ticks, axis=0).max(axis=0)).tolist()


def simulated_study(folder, listeners):
    from acousmatic.results.mallows.example import simulate_paper_groups
    from acousmatic.store.exchange.imports import store_answers
    from acousmatic.store.opening import open_database
    from analysis.answers import Answer
    from tests.support.studies import make_study

    # In a child, because the app's own process never loads numba.
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        data = pool.apply(simulate_paper_groups, [listeners]).data
    study = make_study(folder, count=12)
    answers = [
        Answer(data.listeners[who], data.items[a], data.items[b], "first", False)
        for who, a, b in zip(data.listener, data.winner, data.loser, strict=True)
    ]
    store_answers(open_database(study), answers, "simulated", prefix="simulated-")
    return study


def measure(window, study, groups):
    from PySide6.QtWidgets import QSpinBox

    from acousmatic.ui.analysis.work import Source
    from acousmatic.ui.jobs import running_jobs
    from tests.support.ui import find

    window.show_study(study)
    window.view.show_tab("Analysis")
    longest_stall(lambda: None, lambda: window.view.tabs["Analysis"].content is not None)
    tab = window.view.tabs["Analysis"].content
    views = tab.views

    def settled():
        return not running_jobs() and not views.pages[views.view.key].busy

    longest_stall(lambda: None, settled)
    find(tab, "Number of groups", QSpinBox).setValue(groups)
    stalls = {"Analyse, to drawn results": longest_stall(find(tab, "Analyse").click, settled)}
    if views.results.fit is None:
        raise RuntimeError("The fit failed.")
    stalls["Reopening the saved fit"] = longest_stall(lambda: tab.state.use(Source()), settled)
    visits = [longest_stall(partial(views.show_view, view), settled) for view in views.pages]
    stalls["Visiting every view"] = np.max(visits, axis=0).tolist()
    stalls["A full garbage collection"] = longest_stall(gc.collect, settled)
    window.close_study()
    return stalls


def measure_all(scratch):
    """Returns what is wrong, if anything."""
    from PySide6.QtWidgets import QApplication, QMainWindow

    [window] = [each for each in QApplication.topLevelWidgets() if isinstance(each, QMainWindow)]
    if longest_stall(lambda: time.sleep(0.3), lambda: True)[0] < 300:
        return "A deliberate pause went unnoticed."
    worst = 0
    for listeners, groups in CASES:
        study = simulated_study(scratch / str(listeners), listeners)
        print(f"{listeners} listeners, {groups or 'automatic'} groups (target {TARGET_MS} ms)")
        for name, (wall, cpu) in measure(window, study, groups).items():
            print(f"  {name}: longest stall {wall:.0f} ms (CPU {cpu:.0f} ms)", flush=True)
            worst = max(worst, wall)
    return "The target was missed." if worst > TARGET_MS else None


def main():
    from PySide6.QtCore import QTimer

    from acousmatic.ui.application import create_application, run

    def measure_and_exit():
        try:
            problem = measure_all(Path(scratch))
        except Exception:  # the app would show it in a dialog, and wait
            problem = traceback.format_exc()
        if problem:
            print(problem, file=sys.stderr)
        application.exit(int(bool(problem)))

    sys.path.insert(0, str(ROOT))
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CONFIG_HOME"] = scratch
        application = create_application()
        QTimer.singleShot(0, measure_and_exit)
        sys.exit(run(None))


if __name__ == "__main__":
    main()
