"""The list of views, under the questions that they answer."""

from collections.abc import Sequence
from itertools import groupby

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from acousmatic.results.views.results import View

_MARGINS = 44


class ViewList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.views: list[View] = []
        self._by_row: dict[int, View] = {}
        self.setAccessibleName("Views")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setStyleSheet(
            "QListWidget::item { padding: 3px 4px 3px 14px; }"
            "QListWidget::item:disabled { padding: 7px 4px 2px 4px; }"
        )

    @property
    def view(self) -> View:
        return self._by_row[self.currentRow()]

    def show_views(self, views: Sequence[View]) -> None:
        """Stays on the same view if it is still there. Sends no signal."""
        key, bold = self.view.key if self.views else "", self.font()
        bold.setBold(True)
        self.views, self._by_row = list(views), {}
        with QSignalBlocker(self):
            self.clear()
            for question, answering in groupby(views, lambda view: view.question.value):
                if question:
                    heading = QListWidgetItem(question, self)
                    heading.setFlags(Qt.ItemFlag.NoItemFlags)
                    heading.setFont(bold)
                for view in answering:
                    self._by_row[self.count()] = view
                    self.addItem(view.title)
            self.choose(key)
        texts = (self.item(row).text() for row in range(self.count()))
        self.setFixedWidth(max(map(QFontMetrics(bold).horizontalAdvance, texts)) + _MARGINS)

    def choose(self, key: str) -> None:
        """Or the first, if there is no such view."""
        rows = (row for row, view in self._by_row.items() if view.key == key)
        self.setCurrentRow(next(rows, min(self._by_row)))
