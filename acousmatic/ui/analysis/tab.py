"""The Analysis tab: one row of controls above the views."""

import functools
import gc
from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from acousmatic.results.model import Model
from acousmatic.results.registry import DEFAULT_MODEL
from acousmatic.results.views.comparison import COMPARISON
from acousmatic.results.views.results import Results
from acousmatic.ui.analysis.menus import BUSY, DataButton, SavedFitsButton
from acousmatic.ui.analysis.model_choice import ModelChoice
from acousmatic.ui.analysis.planner import PlannerDialog
from acousmatic.ui.analysis.preview import SoundPreview
from acousmatic.ui.analysis.scope import ScopeRow
from acousmatic.ui.analysis.state import AnalysisState
from acousmatic.ui.analysis.whole_report import BY_MATERIAL, SHOWN, ask_extent, save_whole_report
from acousmatic.ui.analysis.work import Contents
from acousmatic.ui.dialogs import run_dialog
from acousmatic.ui.jobs import Job, JobProgress
from acousmatic.ui.views.result_views import ResultViews
from acousmatic.ui.widgets import EmptyState, Notice, button, column, disable_because, row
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
        self._drawn: object = None
        self._materials: tuple[str, ...] = ()  # of the sound that the preview may hold
        self.state = AnalysisState(workspace, self)

        self._data = DataButton(workspace, self.state)
        self._scope = ScopeRow(self.state)
        self._model = ModelChoice(model)
        self._analyse = button("Analyse", self._start, primary=True)
        self._compare = button("Compare", self._start_comparing)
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
        self._arrange()
        self._connect()
        self._show_contents()

    def showEvent(self, event: QShowEvent) -> None:
        # Each time, because a command or another tab may have changed the study meanwhile.
        self.state.reload()
        super().showEvent(event)

    def shutdown(self) -> None:
        self.state.shutdown()
        self._preview.shutdown()

    def _arrange(self) -> None:
        choosing = (self._data, self._model, self._analyse, self._compare)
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
        state.compared.connect(lambda: self.views.show_view(COMPARISON.key))
        self._model.changed.connect(self._change_model)
        self.views.leave_out_requested.connect(state.leave_out)
        self.views.take_back_requested.connect(state.take_back)
        self.views.stimulus_clicked.connect(self._play)
        self._preview.trouble.connect(lambda trouble: self._notice.say(trouble, "warning"))
        workspace.data_changed.connect(self._reload_if_shown)
        workspace.stimuli_changed.connect(self._reload_if_shown)
        workspace.session_running_changed.connect(self._refresh_controls)

    def _change_model(self, model: Model) -> None:
        self.views.expect(model)
        self._refresh_controls()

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
        comparison = self.state.comparisons.get(dataset.fingerprint)
        beside = (dataset.covariates, dataset.features, contents.grouping, comparison)
        drawn = (*facts, *beside, dataset.pooling_reason, result, contents.problems)
        if drawn == self._drawn:
            return  # drawing again would lose the researcher's place
        self._drawn = drawn
        if (materials := dataset.comparisons.materials) != self._materials:
            self._materials = materials
            self._preview.put_away()
        results = Results(dataset, grouping=contents.grouping, comparison=comparison)
        if result:
            results = replace(results, analysis=result.analysis, version=result.version)
        self.views.show_results(results)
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
            (self._model, busy),
            (self._compare, busy or no_data or counts or seated),
            (self._analyse, busy or no_data or counts or seated),
            (self._report, busy or no_data or no_report or seated),
            (self._plan, busy or seated),
            (self._empty, busy),
        ):
            disable_because(control, reason)
        self._data.model = self._model.request.model
        self._data.refresh()
        self._scope.refresh()
        self._saved.refresh()
        self._progress.setVisible(bool(busy))

    def _follow(self, job: Job, sentence: str) -> None:
        self._progress.follow(job, sentence)
        self._progress.show()
        if self._analyse.hasFocus() or self._compare.hasFocus():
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
            study, request = self._workspace.study, self._model.request
            save_whole_report(self, study, self.state, request, by_material=extent == BY_MATERIAL)
            self.state.reload()

    def _start(self) -> None:
        self.state.analyse(self._model.request)

    def _start_comparing(self) -> None:
        self.state.compare_models(self._model.request.settings.seed)

    def _play(self, name: str) -> None:
        contents = self.state.contents
        if contents and contents.dataset and name in contents.playable:
            self._preview.play(contents.dataset, name)

    def _open_planner(self) -> None:
        result = self.state.contents.result if self.state.contents else None
        dialog = PlannerDialog(self, self._workspace.study, result.analysis if result else None)
        run_dialog(dialog)
