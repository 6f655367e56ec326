"""The two buttons that choose what the Analysis tab shows: the data, and the saved fit."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from acousmatic.results.dataset import Dataset
from acousmatic.results.model import Model
from acousmatic.results.registry import DEFAULT_MODEL
from acousmatic.results.saved import SavedFit
from acousmatic.results.source import table_dataset, with_covariates
from acousmatic.store.opening import open_database
from acousmatic.tables.options import ReadOptions
from acousmatic.ui.analysis.feature_menu import FeatureMenu
from acousmatic.ui.analysis.state import AnalysisState
from acousmatic.ui.analysis.work import Source
from acousmatic.ui.dialogs import ask_for_file, open_file, run_dialog
from acousmatic.ui.exchange.dialogs import import_into
from acousmatic.ui.exchange.filter_menu import fill_filter_menu
from acousmatic.ui.exchange.settings import ANSWER_KINDS, COVARIATES, TableKind
from acousmatic.ui.exchange.table_dialog import TABLE_FILES, TableDialog
from acousmatic.ui.sessions.pooling import ask_pooling
from acousmatic.ui.widgets import disable_because, literal
from acousmatic.ui.workspace import Workspace

BUSY = "Wait for the work in progress, or cancel it."
_STUDY = "This study"


class _MenuButton(QPushButton):
    def __init__(self, name: str, workspace: Workspace, state: AnalysisState) -> None:
        super().__init__(name)
        self._workspace, self._state = workspace, state
        self._menu = QMenu(self)
        self.setMenu(self._menu)
        self.setAccessibleName(name)
        self.setStyleSheet(
            "QPushButton { padding-right: 24px; }"
            "QPushButton::menu-indicator { subcontrol-position: right center; right: 8px; }"
        )

    def _offer(self, text: str, act: Callable[[], object], ticked: bool | None = None) -> None:
        action = self._menu.addAction(literal(text))
        action.setCheckable(ticked is not None)
        action.setChecked(bool(ticked))
        # Queued, because acting refills the menu, which deletes the action.
        action.triggered.connect(lambda: QTimer.singleShot(0, self, act))


class DataButton(_MenuButton):
    def __init__(self, workspace: Workspace, state: AnalysisState) -> None:
        super().__init__("Data", workspace, state)
        self._table: Source | None = None  # the last one opened, to come back to
        self._filters = QMenu("Only some listeners", self)
        self._features = FeatureMenu(self, state)
        self.model: Model = DEFAULT_MODEL  # that Analyse would run

    def refresh(self) -> None:
        state, source = self._state, self._state.source
        origin = source.dataset.origin if source.dataset else "study"
        if origin == "table":
            self._table = source
        table_name = self._table.dataset.name if self._table and self._table.dataset else ""
        name = {"study": _STUDY, "example": "Example", "table": table_name}[origin]
        elided = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 105)
        self.setText(literal(f"Data: {elided}"))
        disable_because(self, BUSY if state.job else None)

        self._menu.clear()
        self._offer(_STUDY, partial(state.use, Source()), origin == "study")
        self._offer("Simulated example", state.use_example, origin == "example")
        if self._table:
            self._offer(table_name, partial(state.use, self._table), origin == "table")
        self._offer("Open a table…", self.open_table)
        self._menu.addSeparator()
        if origin == "table":
            self._offer("Add listener covariates…", self._add_covariates)
        elif origin == "study":
            toggle = partial(state.adjust, include_unfinished=not source.include_unfinished)
            self._offer("Include unfinished listeners", toggle, source.include_unfinished)
            self._offer(
                "Import answers or covariates…", partial(import_into, self._workspace, self)
            )
            if state.contents and state.contents.several_sound_sets:
                self._offer("Choose which answers to analyse…", self.choose_sounds)
        if state.contents and state.dataset and self._has_use_for_features():
            self._features.refresh(state.dataset, state.contents.has_recipe)
            self._menu.addMenu(self._features)
        offered = state.contents.filterable if state.contents else {}
        if offered or source.filters:
            fill_filter_menu(
                self._filters, offered, source.filters, lambda to: state.adjust(filters=to)
            )
            self._menu.addMenu(self._filters)

    def open_table(self) -> None:
        def finish(path: Path, table: Any, options: ReadOptions) -> Dataset:
            return table_dataset(table, path, options)

        if dataset := _ask(self, "Open a table of answers", ANSWER_KINDS, finish):
            self._state.use(Source(dataset))

    def choose_sounds(self) -> None:
        if ask_pooling(self, open_database(self._workspace.study)):
            self._workspace.data_changed.emit()

    def _has_use_for_features(self) -> bool:
        result = self._state.contents.result if self._state.contents else None
        return self.model.uses_features or bool(result and result.analysis.uses_features)

    def _add_covariates(self) -> None:
        dataset = self._state.source.dataset
        assert dataset is not None

        def finish(path: Path, table: Any, _: ReadOptions) -> Dataset:
            return with_covariates(
                dataset, table.for_listeners(dataset.comparisons.listeners), path
            )

        if extended := _ask(self, "Open a table of listener covariates", [COVARIATES], finish):
            self._state.adjust(dataset=extended)


class SavedFitsButton(_MenuButton):
    def __init__(self, workspace: Workspace, state: AnalysisState) -> None:
        super().__init__("Saved fits", workspace, state)

    def refresh(self) -> None:
        contents = self._state.contents
        self._menu.clear()
        if not (contents and contents.dataset and contents.saved):
            disable_because(self, "Each analysis of these data will be saved here.")
            return
        disable_because(self, BUSY if self._state.job else None)
        shown = contents.result.path if contents.result else None
        for saved in contents.saved:
            reopen = partial(self._state.open_saved, saved)
            self._offer(_describe(saved, contents.dataset), reopen, saved.path == shown)
        self._menu.addSeparator()
        self._offer(
            "Show their folder", partial(open_file, self, self._workspace.study.fits_folder)
        )


def _describe(saved: SavedFit, dataset: Dataset) -> str:
    header, words = saved.header, [saved.description]
    if not header.convergence.converged:
        words.append("not converged")
    if saved.is_stale(dataset) or saved.is_outdated_by(dataset):
        words.append("stale")
    return f"{header.saved_at.astimezone():%Y-%m-%d %H:%M}   {', '.join(words)}"


def _ask(
    parent: QWidget,
    title: str,
    layouts: Sequence[TableKind],
    finish: Callable[[Path, Any, ReadOptions], Dataset],
) -> Dataset | None:
    path = ask_for_file(parent, title, TABLE_FILES)
    if path is None:
        return None
    dialog = TableDialog[Dataset](parent, path, layouts, partial(finish, path))
    return dialog.outcome if run_dialog(dialog) else None
