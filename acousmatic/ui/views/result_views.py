"""The eight views of an analysis, with the list that switches between them."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QStackedWidget, QVBoxLayout, QWidget

from acousmatic import __version__
from acousmatic.results.dataset import Dataset
from acousmatic.results.views.catalogue import VIEWS, build_view
from acousmatic.results.views.results import Results, ViewOptions
from acousmatic.ui.dialogs import choose, open_file
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.report.writing import REPORT_FORMATS, write_report
from acousmatic.ui.views.cards import ViewContext
from acousmatic.ui.views.controls import Controls
from acousmatic.ui.views.page import ViewPage
from acousmatic.ui.widgets import Notice, Tone, label
from analysis import Fit, Selection


class ResultViews(QWidget):
    stimulus_clicked = Signal(str)
    leave_out_requested = Signal(str, str)  # the listener's code, and the reason
    take_back_requested = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.results: Results | None = None
        self.choices = ViewOptions()
        self._context = ViewContext(self)
        self._context.stimulus_clicked.connect(self.stimulus_clicked)
        self._context.leave_out_requested.connect(self.leave_out_requested)
        self._context.take_back_requested.connect(self.take_back_requested)

        self._list = QListWidget()
        self._list.setAccessibleName("Views")
        self._list.addItems(VIEWS)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.setFixedWidth(self.fontMetrics().horizontalAdvance(max(VIEWS, key=len)) + 36)
        self._hint = label("Click a stimulus in a figure or a table to hear it.", "muted")
        self._hint.setFixedWidth(self._list.maximumWidth())
        self._marks = Notice()
        self._controls: Controls | None = None
        self._stack = QStackedWidget()
        self.pages = {view: ViewPage(f"{view} view", self._context) for view in VIEWS}
        for page in self.pages.values():
            self._stack.addWidget(page)

        side, self._main = QVBoxLayout(), QVBoxLayout()
        side.addWidget(self._list, 1)
        side.addWidget(self._hint)
        self._main.addWidget(self._marks)
        self._main.addWidget(self._stack, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(10)
        layout.addLayout(side)
        layout.addLayout(self._main, 1)
        self._hint.hide()
        self._list.setCurrentRow(0)
        self._list.currentRowChanged.connect(self._switch)

    @property
    def view(self) -> str:
        return VIEWS[self._list.currentRow()]

    def show_results(
        self,
        dataset: Dataset,
        fit: Fit | None = None,
        selection: Selection | None = None,
        *,
        version: str = __version__,
    ) -> None:
        """A fit of other data than these is marked as stale. `version` is the one that made it."""
        self.results = Results(dataset, fit, selection, version)
        marks = self.results.marks
        tone: Tone = "warning" if len(marks) > dataset.simulated else "info"
        self._marks.say("  ".join(map(str, marks)), tone)
        self._rebuild(VIEWS)
        self._switch()

    def show_view(self, view: str) -> None:
        self._list.setCurrentRow(VIEWS.index(view))

    def set_playable(self, names: Iterable[str]) -> None:
        self._context.playable.clear()
        self._context.playable.update(names)
        self._hint.setVisible(bool(self._context.playable))

    def save_report(self) -> None:
        """Ask where, and write the report of what is shown, with the choices made in the views."""
        results, choices = self.results, self.choices
        assert results
        path = self._context.destination.ask(self, f"{results.dataset.name} report", REPORT_FORMATS)
        if path is None:
            return
        job = Job(write_report, path, results, choices, process=True)
        written = run_with_progress(self, "Writing the report", job)
        if written and choose(self, "Report", f"The report is saved as {path}", ["Open it"]):
            open_file(self, path)

    def _rebuild(self, views: Iterable[str]) -> None:
        assert self.results
        for view in views:
            self.pages[view].show_parts(partial(build_view, view, self.results, self.choices))

    def _switch(self) -> None:
        self._stack.setCurrentWidget(self.pages[self.view])
        if self._controls:
            self._controls.hide()
            self._controls.deleteLater()
        if self.results:
            self._controls = Controls(self.view, self.results, self.choices)
            self._controls.changed.connect(self._choose)
            self._main.insertWidget(1, self._controls)
            self._controls.setVisible(not self._controls.empty)
            self._order_tabs(self._controls)

    def _order_tabs(self, controls: Controls) -> None:
        previous: QWidget = self._list
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        for control in controls.findChildren(QWidget, options=direct):
            if control.focusPolicy() != Qt.FocusPolicy.NoFocus:
                self.setTabOrder(previous, control)
                previous = control

    def _choose(self, choices: ViewOptions) -> None:
        shared = ["Top k", "Questionnaires"] if choices.k != self.choices.k else []
        self.choices = choices
        self._rebuild({self.view, *shared})
