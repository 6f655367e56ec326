"""The views of an analysis, with the list that switches between them."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from acousmatic.results.model import Model
from acousmatic.results.views.arrangement import views_of
from acousmatic.results.views.results import Results, View, ViewOptions
from acousmatic.ui.dialogs import choose, open_file
from acousmatic.ui.jobs import Job, run_with_progress
from acousmatic.ui.report.writing import REPORT_FORMATS, write_report
from acousmatic.ui.views.cards import ViewContext
from acousmatic.ui.views.controls import Controls
from acousmatic.ui.views.page import ViewPage
from acousmatic.ui.views.view_list import ViewList
from acousmatic.ui.widgets import Notice, Tone, column, label, row


class ResultViews(QWidget):
    stimulus_clicked = Signal(str)
    leave_out_requested = Signal(str, str)  # the listener's code, and the reason
    take_back_requested = Signal(str)

    def __init__(self, model: Model) -> None:
        """`model` gives the views while there is no fit. A fit brings those of its own model."""
        super().__init__()
        self._usual = self._model = model
        self.results: Results | None = None
        self.choices = ViewOptions()
        self._context = ViewContext(self)
        self._context.stimulus_clicked.connect(self.stimulus_clicked)
        self._context.leave_out_requested.connect(self.leave_out_requested)
        self._context.take_back_requested.connect(self.take_back_requested)

        self._list = ViewList()
        self._hint = label("Click a stimulus in a figure or a table to hear it.", "muted")
        self._marks = Notice()
        self._controls: Controls | None = None
        self._stack = QStackedWidget()
        self.pages: dict[str, ViewPage] = {}  # by the view's key

        self._main = column(self._marks, (self._stack, 1))
        side = column((self._list, 1), self._hint)
        self.setLayout(row(side, (self._main, 1), spacing=10, margins=0))
        self._hint.hide()
        self._list_views(views_of(model))
        self._list.currentRowChanged.connect(self._switch)

    @property
    def view(self) -> View:
        return self._list.view

    def show_results(self, results: Results) -> None:
        self.results, marks = results, results.marks
        self._model = type(results.analysis) if results.analysis else self._usual
        if (views := views_of(self._model, results.dataset)) != self._list.views:
            self._list_views(views)
        tone: Tone = "warning" if len(marks) > results.dataset.simulated else "info"
        self._marks.say("  ".join(map(str, marks)), tone)
        self._rebuild(views)
        self._switch()

    def expect(self, model: Model) -> None:
        """List this model's views for as long as there is no fit."""
        self._usual = model
        if self.results and not self.results.analysis:
            self.show_results(self.results)

    def show_view(self, key: str) -> None:
        self._list.choose(key)

    def show_main_view(self) -> None:
        self.show_view(self._model.main_view.key)

    def set_playable(self, names: Iterable[str]) -> None:
        self._context.playable.clear()
        self._context.playable.update(names)
        self._hint.setVisible(bool(self._context.playable))

    def save_report(self) -> None:
        """Ask where, and write the report of what is shown, with the choices made in the views."""
        results, choices = self.results, self.choices
        assert results
        path = self._context.ask_where(self, f"{results.dataset.name} report", REPORT_FORMATS)
        if path is None:
            return
        job = Job(write_report, path, results, choices, process=True)
        written = run_with_progress(self, "Writing the report", job)
        if written and choose(self, "Report", f"The report is saved as {path}", ["Open it"]):
            open_file(self, path)

    def _list_views(self, views: list[View]) -> None:
        for page in self.pages.values():
            page.stop()
            page.deleteLater()
        self.pages = {view.key: ViewPage(f"{view.title} view", self._context) for view in views}
        for page in self.pages.values():
            self._stack.addWidget(page)
        self._list.show_views(views)
        self._hint.setFixedWidth(self._list.width())

    def _rebuild(self, views: Iterable[View]) -> None:
        assert self.results
        for view in views:
            self.pages[view.key].show_parts(partial(view.build, self.results, self.choices))

    def _switch(self) -> None:
        self._stack.setCurrentWidget(self.pages[self.view.key])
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
        changed = {
            name for name, value in vars(choices).items() if value != getattr(self.choices, name)
        }
        self.choices = choices
        self._rebuild(
            view for view in self._list.views if any(c.field in changed for c in view.controls)
        )
