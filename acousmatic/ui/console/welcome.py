"""What the console shows while no study is open."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from acousmatic.ui import preferences
from acousmatic.ui.widgets import TextTable, button, column, container, label, row


class Welcome(QWidget):
    def __init__(
        self,
        new_study: Callable[[], None],
        choose_study: Callable[[], None],
        open_study: Callable[[Path], None],
    ) -> None:
        super().__init__()
        icon = QLabel()
        icon.setPixmap(QApplication.windowIcon().pixmap(QSize(96, 96), self.devicePixelRatio()))
        lines = (
            icon,
            label("Acousmatic", "title"),
            label("Ask listeners which of two sounds they choose, and find the groups among them."),
            label(
                "A study is a folder that holds its sounds, its wording and its answers. A new "
                "one is ready to run, and you can then bring your own sounds or tables into it.",
                "muted",
            ),
        )
        for line in lines:
            line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        new = button("New study…", new_study, primary=True)
        buttons = row(None, new, button("Open study…", choose_study), None)
        layout = column((None, 2), *lines, buttons, spacing=12)
        if folders := preferences.recent_studies():
            layout.addSpacing(12)
            layout.addWidget(_recent_table(folders, open_study))
        layout.addStretch(3)
        panel = container(layout)
        panel.setMaximumWidth(620)
        self.setLayout(row(panel))


def _recent_table(folders: list[Path], open_study: Callable[[Path], None]) -> TextTable:
    table = TextTable("Recent studies", ["Recent study", "In"])
    table.set_rows((folder.name, folder.parent) for folder in folders)
    table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    rows = len(folders) * table.verticalHeader().defaultSectionSize()
    table.setMaximumHeight(rows + table.horizontalHeader().sizeHint().height() + 8)
    table.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
    for chosen in (table.clicked, table.activated):
        chosen.connect(lambda index: open_study(folders[index.row()]))
    return table
