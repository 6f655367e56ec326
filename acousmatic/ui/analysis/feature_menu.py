"""The part of the Data menu that says where the features of the sounds come from."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMenu, QWidget

from acousmatic.results.dataset import Dataset
from acousmatic.results.feature_choice import MEASURES, FeatureChoice
from acousmatic.ui.analysis.state import AnalysisState
from acousmatic.ui.dialogs import ask_for_file
from acousmatic.ui.exchange.table_dialog import TABLE_FILES
from acousmatic.ui.widgets import literal

_NONE = FeatureChoice(no_features=True)


class FeatureMenu(QMenu):
    def __init__(self, parent: QWidget, state: AnalysisState) -> None:
        super().__init__("Features of the sounds", parent)
        self._choose, self._owner = state.choose_features, parent

    def refresh(self, dataset: Dataset, has_recipe: bool) -> None:
        self.clear()
        choice = dataset.features.choice
        self._offer("None", not dataset.features.values, partial(self._choose, _NONE))
        if has_recipe:
            usual = FeatureChoice()
            self._offer("From the recipe", choice == usual, partial(self._choose, usual))
        table = f" ({Path(choice.features).name})" if choice.features else ""
        self._offer(f"From a table{table}…", bool(table), self._ask_for_table)
        if dataset.origin == "study":
            self.addSeparator()
            for name in MEASURES:
                ticked = tuple(m for m in MEASURES if (m in choice.measure) != (m == name))
                then = partial(self._choose, FeatureChoice(measure=ticked) if ticked else _NONE)
                self._offer(f"Measure {name}", name in choice.measure, then)

    def _offer(self, text: str, ticked: bool, act: Callable[[], None]) -> None:
        action = self.addAction(literal(text))
        action.setCheckable(True)
        action.setChecked(ticked)
        # The tick follows what was really read. Queued, because acting refills the menu.
        action.triggered.connect(lambda: action.setChecked(ticked))
        action.triggered.connect(lambda: QTimer.singleShot(0, self, act))

    def _ask_for_table(self) -> None:
        title = "Open a table with a row for each sound"
        if path := ask_for_file(self._owner, title, TABLE_FILES):
            self._choose(FeatureChoice(str(path)))
