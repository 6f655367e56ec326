"""The Analysis tab: one row of controls above the views."""

import functools
import gc
from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QSpinBox, QStackedWidget, QWidget

from acousmatic.results.model import Model, Request, options_of
from acousmatic.results.registry import DEFAULT_MODEL
from acousmatic.results.views.results import Results
from acousmatic.ui.analysis.advanced import AdvancedDialog
from acousmatic.ui.analysis.menus import BUSY, DataButton, SavedFitsButton
from acousmatic.ui.analysis.planner import PlannerDialog
from acousmatic.ui.analysis.preview import SoundPreview
from acousmatic.ui.analysis.scope import ScopeRow
from acousmatic.ui.analysis.state import AnalysisState
from acousmatic.ui.analysis.whole_report import BY_MATERIAL, SHOWN, ask_extent, save_whole_report
from acousmatic.ui.analysis.work import Contents
from acousmatic.ui.dialogs import run_dialog
from acousmatic.ui.fields import show_lowest_as
from acousmatic.ui.jobs import Job, JobProgress
from acousmatic.ui.views.result_views import ResultViews
from acousmatic.ui.widgets import EmptyState, Notice, button, column, disable_because, label, row
from acousmatic.ui.workspace import LISTENER_SEATED, Tab, Workspace

_NO_LISTENERS = "These are counts, with no listeners to fit a model to. The scale needs no fit."


@functools.cache
def _exempt_libraries_from_collection() -> None:
    """Once. A full garbage collection would otherwise walk them all, with the window frozen."""
    gc.freeze()


class AnalysisTab(QWidget):
    def __init__(self, workspace: Workspace, model: Model = DEFAULT_MODEL) -> None:
        super().__init__()
        _exempt_libraries_from_collection()
        self._workspace = workspace
        self._request = Request.usual(model)
        self._drawn: object = None
        self._materials: tuple[str, ...] = ()  # of the sound that the preview may hold
        self.state = AnalysisState(workspace, self)

        self._data = DataButton(workspace, self.state)
        self._scope = ScopeRow(self.state)
        size = options_of(model.settings_type)[model.size_option]
        self._size = QSpinBox(minimum=size.limits[0], maximum=size.limits[1], value=size.default)
        if model.size_limit:
            self._size.setMinimum(size.limits[0] - 1)
            self._size.setValue(self._size.minimum())
            show_lowest_as(self._size, "Automatic")
        self._size.setAccessibleName(f"Number of {size.label.lower()}")
        self._advanced = button("Advanced…", self._ask_advanced)
        self._analyse = button("Analyse", self._start, primary=True)
        self._preview = SoundPreview(workspace)
        self._saved = SavedFitsButton(workspace, self.state)
        self.views = ResultViews(model)
        self._report = button("Report…", self._save_report)
        self._plan = button("Planner…", self._open_planner)
        self._progress = JobProgress()
        self._notice = Notice("", "info", button("Dismiss", lambda: self._notice.say("", "info")))
        self._choose_sounds = button("Choose which answers to analyse…", self._data.choose_sounds)
        self._empty = EmptyState(
            "",
            "",
            self._choose_sounds,
            button("Go to Sessions", lambda: workspace.tab_requested.emit(Tab.SESSIONS)),
            button("Open a table…", self._data.open_table),
            button("Try the simulated example", self.state.use_example),
        )
        self._reading = EmptyState("", "Reading the data…")
        self._pages = QStackedWidget()
        self._arrange(label(size.label, wrap=False))
        self._connect()
        self._show_contents()

    def showEvent(self, event: QShowEvent) -> None:
        # Each time, because a command or another tab may have changed the study meanwhile.
        self.state.reload()
        super().showEvent(event)

    def shutdown(self) -> None:
        self.state.shutdown()
        self._preview.shutdown()

    def _arrange(self, size_label: QLabel) -> None:
        size_label.setBuddy(self._size)
        size_label.setContentsMargins(8, 0, 0, 0)
        choosing = (self._data, size_label, self._size, self._advanced, self._analyse)
        for page in (self._reading, self._empty, self.views):
            self._pages.addWidget(page)
        controls = row(*choosing, None, self._saved, self._report, self._plan)
        # The preview is below, so that its appearing moves no figure.
        below = (self._scope, self._progress, self._notice, (self._pages, 1), self._preview)
        self.setLayout(column(controls, *below, spacing=8, margins=(16, 12, 16, 12)))

    def _connect(self) -> None:
        state, workspace = self.state, self._workspace
        state.changed.connect(self._show_contents)
        state.busy_changed.connect(self._refresh_controls)
        state.job_started.connect(self._follow)
        state.said.connect(self._notice.say)
        state.analysed.connect(self.views.show_main_view)
        self.views.leave_out_requested.connect(state.leave_out)
        self.views.take_back_requested.connect(state.take_back)
        self.views.stimulus_clicked.connect(self._play)
        self._preview.trouble.connect(lambda trouble: self._notice.say(trouble, "warning"))
        workspace.data_changed.connect(self._reload_if_shown)
        workspace.stimuli_changed.connect(self._reload_if_shown)
        workspace.session_running_changed.connect(self._refresh_controls)

    def _reload_if_shown(self) -> None:
        if self.isVisible():
            self.state.reload()

    def _show_contents(self) -> None:
        contents = self.state.contents
        if contents is None:
            self._preview.put_away()
            self._pages.setCurrentWidget(self._reading)
        elif contents.dataset is None:
            self._empty.heading.setText("Nothing to analyse yet")
            self._empty.advice.setText("\n".join(contents.problems))
            self._choose_sounds.setVisible(contents.several_sound_sets)
            self._pages.setCurrentWidget(self._empty)
        else:
            self._show_results(contents)
            self._pages.setCurrentWidget(self.views)
        self._refresh_controls()

    def _show_results(self, contents: Contents) -> None:
        dataset, result = contents.dataset, contents.result
        assert dataset is not None
        self.views.set_playable(contents.playable)
        facts = (dataset.arguments, dataset.fingerprint, dataset.left_out, dataset.unfinished)
        drawn = (*facts, dataset.covariates, dataset.pooling_reason, result, contents.problems)
        if drawn == self._drawn:
            return  # drawing again would lose the researcher's place
        self._drawn = drawn
        if (materials := dataset.comparisons.materials) != self._materials:
            self._materials = materials
            self._preview.put_away()
        self.views.show_results(
            Results(dataset, result.analysis, result.version) if result else Results(dataset)
        )
        if contents.problems:
            lines = dict.fromkeys([*self._notice.text().splitlines(), *contents.problems[:3]])
            self._notice.say("\n".join(lines), "warning")

    def _refresh_controls(self) -> None:
        busy = BUSY if self.state.job else None
        seated = LISTENER_SEATED if self._workspace.session_running else None
        no_data = None if self.state.dataset else "There are no data to analyse."
        no_report = None if self._has_parts() else self._why_no_report()
        counts = None if self._has_listeners() else _NO_LISTENERS
        for control, reason in (
            (self._size, busy),
            (self._advanced, busy),
            (self._analyse, busy or no_data or counts or seated),
            (self._report, busy or no_data or no_report or seated),
            (self._plan, busy or seated),
            (self._empty, busy),
        ):
            disable_because(control, reason)
        self._data.refresh()
        self._scope.refresh()
        self._saved.refresh()
        self._progress.setVisible(bool(busy))

    def _follow(self, job: Job, sentence: str) -> None:
        self._progress.follow(job, sentence)
        self._progress.show()
        if self._analyse.hasFocus():
            self._progress.setFocus()  # not Cancel itself, which a second key press would hit

    def _has_listeners(self) -> bool:
        return self.state.dataset is None or self.state.dataset.comparisons.has_listeners

    def _has_parts(self) -> bool:
        contents = self.state.contents
        return bool(contents and (contents.attributes or contents.materials))

    def _why_no_report(self) -> str | None:
        contents = self.state.contents
        if not self._has_listeners():
            return None
        if not (contents and contents.result):
            return "Press Analyse first."
        if contents.stale:
            return "The data have changed since this fit. Press Analyse again first."
        return None

    def _save_report(self) -> None:
        whole = self.state.contents.whole if self.state.contents else None
        assert whole
        extent: str | None = SHOWN
        if self._has_parts():
            extent = ask_extent(self, whole, shown_is_ready=not self._why_no_report())
        if extent == SHOWN:
            self.views.save_report()
        elif extent:
            study, request = self._workspace.study, self._present_request()
            save_whole_report(self, study, whole, request, by_material=extent == BY_MATERIAL)
            self.state.reload()

    def _start(self) -> None:
        self.state.analyse(self._present_request())

    def _present_request(self) -> Request:
        request, size = self._request, self._size.value()
        if request.largest_size and size == self._size.minimum():
            return replace(request, choose_size=True)
        settings = replace(request.settings, **{request.model.size_option: size})
        return Request(request.model, settings)

    def _play(self, name: str) -> None:
        contents = self.state.contents
        if contents and contents.dataset and name in contents.playable:
            self._preview.play(contents.dataset, name)

    def _ask_advanced(self) -> None:
        dialog = AdvancedDialog(self, self._request)
        run_dialog(dialog)
        self._request = dialog.request
        usual = self._request == Request.usual(self._request.model)
        self._advanced.setText("Advanced…" if usual else "Customised…")

    def _open_planner(self) -> None:
        result = self.state.contents.result if self.state.contents else None
        dialog = PlannerDialog(self, self._workspace.study, result.analysis if result else None)
        run_dialog(dialog)
