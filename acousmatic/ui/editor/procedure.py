"""The page for the protocol's settings, and for the screen that the listener gets."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox

from acousmatic.study.protocol import Protocol
from acousmatic.ui import preferences
from acousmatic.ui.editor.block_list import BlockList
from acousmatic.ui.editor.edited_file import EditedFile
from acousmatic.ui.editor.form_page import FormPage, bound, description
from acousmatic.ui.editor.prospects import Prospects
from acousmatic.ui.editor.running_order import RunningOrder
from acousmatic.ui.fields import choose_value
from acousmatic.ui.widgets import Notice
from acousmatic.wording import counted


class ProcedurePage(FormPage):
    def __init__(self, file: EditedFile, prospects: Prospects) -> None:
        super().__init__(file, "Procedure", "What every listener goes through.")
        self._prospects = prospects
        self._obstacle = Notice()
        self._blocks = BlockList(file, prospects)
        self.column.addWidget(self._obstacle)
        self.column.addWidget(self._blocks)

        self.section("Listening")
        designs = {"random": "Random", "balanced": "Balanced"}
        self.choice(("design",), "Choice of pairs", _advice("design"), designs)
        self.count(("replays",), "Replays", Protocol)
        longest = bound(Protocol, "gap_seconds", "le")
        self.seconds(("gap_seconds",), "Gap", _advice("gap_seconds"), longest)
        self.count(("break_every",), "Break after", Protocol)

        self.section("Before and after the pairs")
        self.switch(("level_check",), "Level check", _advice("level_check"))
        self.switch(("training",), "Training", _advice("training"))
        order = RunningOrder(file, prospects.study)
        advice = "The ticked ones are asked, in this order."
        self.add_row("Questionnaires", order, advice, order.buttons, order.objection)
        self.on_refresh(order.refresh)

        self.section("On this computer")
        advice = "With two screens, you follow the listener's progress on the other one."
        self.add_row("Listener's screen", ScreenChooser(), advice)

    def refresh(self) -> None:
        super().refresh()
        self._blocks.refresh()
        self._obstacle.say(self._prospects.obstacle(self.file.content), "error")
        if length := self._prospects.length(self.file.content):
            self.introduction.setText(
                f"What every listener goes through: {counted(length.trials, 'trial')}, "
                f"which with everything else will take {length.duration}."
            )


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
    return description(Protocol, key)
