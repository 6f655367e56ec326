"""How long the views of the results hold up the interface. Target: never more than 200 ms.

Two simulated data sets, one with 460 listeners and one with 25 long stimulus names, are fitted
briefly and shown at 1920 x 1080. Each view is opened for the first time and scrolled to its end,
and then the window is resized. A 1 ms timer notes the longest gap between its ticks, by the clock
and in CPU time of the interface thread; on a busy machine only the second means anything. Last,
the report is written in both formats. Without a display, Qt's off-screen platform is used.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from acousmatic.results.dataset import Covariate, Dataset
from acousmatic.results.mallows import MallowsAnalysis
from acousmatic.results.views.arrangement import views_of
from acousmatic.results.views.results import Results, ViewOptions
from acousmatic.ui.report.writing import REPORT_FORMATS, write_report
from acousmatic.ui.theme import apply_theme
from acousmatic.ui.views.result_views import ResultViews
from analysis import fit, select, simulate
from analysis.answers import Answer
from analysis.comparisons import comparisons_of

TARGET_MS = 200
LONG_NAMES = [f"Bowed cello harmonics circling overhead, close microphone {k}" for k in range(25)]
CASES = {"460 listeners": (12, 460, 30), "25 long names": (LONG_NAMES, 46, 70)}


def simulated(items: int | list[str], listeners: int, pairs: int) -> Results:
    data = simulate(items=items, listeners=listeners, pairs=pairs, groups=3, alpha=5, seed=1).data
    rows = zip(data.listener, data.winner, data.loser, strict=True)
    comparisons = comparisons_of(
        Answer(data.listeners[who], data.items[won], data.items[lost], "first", True, 1.0 + won, 0)
        for who, won, lost in rows
    )
    dataset = Dataset(
        name="Benchmark",
        origin="example",
        comparisons=comparisons,
        arguments=("example",),
        covariates={"Age": Covariate({code: 20.0 + int(code) % 50 for code in data.listeners})},
    )
    fitted = fit(comparisons, groups=3, seed=1, max_iterations=2000)
    # Logistic mistakes skip the leave-one-out scores, which are slow to compute but not to draw.
    quick = replace(fitted.settings, mistakes="logistic", max_iterations=40)
    return Results(dataset, MallowsAnalysis(fitted, select(comparisons, quick)))


def longest_stall(views: ResultViews, action: Callable[[], object]) -> tuple[float, float]:
    """In milliseconds by the clock and of CPU, until the view is drawn and scrolled through."""
    loop, timer = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    ticks = [(time.perf_counter(), time.thread_time())]

    def tick() -> None:
        ticks.append((time.perf_counter(), time.thread_time()))
        page = views.pages[views.view.key]
        bar = page.verticalScrollBar()
        if page.busy or len(ticks) < 20:
            return
        if bar.value() == bar.maximum():
            loop.quit()
        bar.setValue(bar.value() + bar.pageStep())

    timer.timeout.connect(tick)
    timer.start()
    action()
    loop.exec()
    timer.stop()
    wall, cpu = (max(b[k] - a[k] for a, b in pairwise(ticks)) for k in range(2))
    return 1000 * wall, 1000 * cpu


def main() -> None:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    QApplication([])
    apply_theme("light")
    for case, size in CASES.items():
        results, views = simulated(*size), ResultViews(MallowsAnalysis)
        views.resize(1888, 960)
        views.show()
        first, *others = views_of(MallowsAnalysis, results.dataset)
        actions = {first.title: partial(views.show_results, results)}
        actions |= {view.title: partial(views.show_view, view.key) for view in others}
        actions["Resizing"] = partial(views.resize, 1248, 600)
        print(f"{case}: longest stall (target {TARGET_MS} ms)")
        for name, action in actions.items():
            wall, cpu = longest_stall(views, action)
            print(f"  {name:<18}{wall:5.0f} ms by the clock {cpu:5.0f} ms of CPU")
        views.close()
        with tempfile.TemporaryDirectory() as folder:
            for path in (Path(folder, f"report{suffix}") for suffix in REPORT_FORMATS):
                start = time.process_time()
                write_report(path, results, ViewOptions(), progress=lambda *_: None)
                seconds, megabytes = time.process_time() - start, path.stat().st_size / 1e6
                print(f"  {path.name:<18}{seconds:5.1f} s of CPU, {megabytes:.1f} MB")


if __name__ == "__main__":
    main()
