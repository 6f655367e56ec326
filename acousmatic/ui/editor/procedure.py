"""The page for the protocol's settings, and for the screen that the listener gets."""

from typing import Any, Literal

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QListWidget, QListWidgetItem

from acousmatic.errors import UserError
from acousmatic.stimuli.stimulus_set import load_stimuli
from acousmatic.study.block import MOST_PAIRS, PAPERS_BLOCK, Block, materials_of
from acousmatic.study.folder import Study
from acousmatic.study.protocol import Protocol
from acousmatic.ui import preferences
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.editor.form_page import FormPage
from acousmatic.ui.fields import choose_value
from acousmatic.ui.widgets import button, container, disable_because, label, row

_ASKED = ("questionnaires",)


class ProcedurePage(FormPage):
    def __init__(self, file: EditedFile, study: Study) -> None:
        super().__init__(file, "Procedure", "What every listener goes through.")
        self._study = study

        self.section("Pairs")
        self.text(("blocks", 0, "question"), "Question", PAPERS_BLOCK.question)
        advice = str(Block.model_fields["pairs_per_listener"].description)
        pairs = ("blocks", 0, "pairs_per_listener")
        self.whole_number(pairs, "Pairs per listener", advice, 1, MOST_PAIRS)
        self._coverage = label()
        self.add_row("", self._coverage)
        designs = {"random": "Random", "balanced": "Balanced"}
        self.choice(("design",), "Choice of pairs", _advice("design"), designs)
        self._count("replays", "Replays")
        gap = ("gap_seconds",)
        self.seconds(gap, "Gap", _advice(*gap), _bound(*gap, "le"))
        self._count("break_every", "Break after")

        self.section("Before the pairs")
        self.switch(("level_check",), "Level check", _advice("level_check"))
        self.switch(("training",), "Training", _advice("training"))

        self.section("After the pairs")
        self._questionnaires = QListWidget()
        self._questionnaires.setFixedSize(300, 104)
        self._questionnaires.itemChanged.connect(self._save_questionnaires)
        self._questionnaires.currentRowChanged.connect(self._update_move_button)
        self._move_up = button("Ask earlier", self._ask_earlier)
        below = container(row(self._move_up, None, margins=(0, 4, 0, 0)))
        advice = "The ticked ones are asked, in this order."
        self.add_row("Questionnaires", self._questionnaires, advice, below)

        self.section("On this computer")
        advice = "With two screens, you follow the listener's progress on the other one."
        self.add_row("Listener's screen", ScreenChooser(), advice)
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        self._coverage.setText(self._describe_coverage())
        asked = list(self.file.value(_ASKED))
        available = self._study.questionnaire_names()
        shown = [item.text() for item in self._items()]
        # Unticking one must not move it from under the pointer.
        if asked != self._ticked() or set(shown) != {*asked, *available}:
            with QSignalBlocker(self._questionnaires):
                self._questionnaires.clear()
                for name in dict.fromkeys([*asked, *available]):
                    item = QListWidgetItem(name, self._questionnaires)
                    ticked = name in asked
                    item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self._update_move_button()

    def _count(self, key: str, name: str) -> None:
        self.whole_number((key,), name, _advice(key), _bound(key, "ge"), _bound(key, "le"))

    def _describe_coverage(self) -> str:
        try:
            sounds = load_stimuli(self._study.folder).test
        except UserError:
            return "The study has no sounds yet. They are made or chosen in the Stimuli tab."
        block, materials, count = self.file.content.blocks[0], materials_of(sounds), len(sounds)
        heard, possible = block.pair_count(materials), block.possible_pairs(materials)
        share = "all" if heard == possible else f"{heard} of them"
        return f"The {count} sounds make {possible} pairs, and each listener hears {share}."

    def _items(self) -> list[QListWidgetItem]:
        return [self._questionnaires.item(index) for index in range(self._questionnaires.count())]

    def _ticked(self) -> list[str]:
        return [item.text() for item in self._items() if item.checkState() == Qt.CheckState.Checked]

    def _save_questionnaires(self) -> None:
        self.file.edit(_ASKED, self._ticked())

    def _ask_earlier(self) -> None:
        index = self._questionnaires.currentRow()
        self._questionnaires.insertItem(index - 1, self._questionnaires.takeItem(index))
        self._questionnaires.setCurrentRow(index - 1)
        self._save_questionnaires()

    def _update_move_button(self) -> None:
        movable = self._questionnaires.currentRow() > 0
        reason = "Select a questionnaire below the first one."
        disable_because(self._move_up, None if movable else reason)


class ScreenChooser(QComboBox):
    """Lists the screens as they are plugged in and out."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(300)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.screenAdded.connect(self._list_screens)
        application.screenRemoved.connect(self._list_screens)
        self._list_screens()
        self.currentIndexChanged.connect(self._remember)

    def _list_screens(self) -> None:
        chosen = preferences.listener_screen_name()
        with QSignalBlocker(self):
            self.clear()
            self.addItem("The other screen, if there are two", "")
            for number, screen in enumerate(QGuiApplication.screens(), 1):
                size = screen.size() * screen.devicePixelRatio()
                text = f"{number}: {screen.name()}, {size.width()} × {size.height()}"
                self.addItem(text, screen.name())
            if self.findData(chosen) < 0:
                self.addItem(f"{chosen} (not connected)", chosen)
            choose_value(self, chosen)

    def _remember(self) -> None:
        preferences.set_listener_screen_name(self.currentData())


def _advice(key: str) -> str:
    return str(Protocol.model_fields[key].description)


def _bound(key: str, side: Literal["ge", "le"]) -> Any:
    """The least or greatest value that the protocol allows."""
    constraints = Protocol.model_fields[key].metadata
    return next(getattr(each, side) for each in constraints if hasattr(each, side))
