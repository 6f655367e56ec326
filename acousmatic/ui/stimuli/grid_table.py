"""A table with a column for each condition and a row for each material."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtWidgets import QTableView, QWidget

from acousmatic.ui.widgets import ROOT_INDEX, ModelIndex, StripedTable, tooltip

Describe = Callable[[str, str], str]  # from a column's and a row's heading to the cell's text

_WIDEST = 200


class _Cells(QAbstractTableModel):
    """Only the cells on view are described, since that may open their files."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.columns: Sequence[str] = ()
        self.rows: Sequence[str] = ()
        self.describe: Describe = lambda _column, _row: ""

    def rowCount(self, parent: ModelIndex = ROOT_INDEX) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: ModelIndex = ROOT_INDEX) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: ModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = self.describe(self.columns[index.column()], self.rows[index.row()])
        return text if role == Qt.ItemDataRole.DisplayRole else tooltip(text)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> str | None:
        names = self.columns if orientation == Qt.Orientation.Horizontal else self.rows
        if section >= len(names):
            return None
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(names[section])
        return names[section] if role == Qt.ItemDataRole.DisplayRole else None


class GridTable(StripedTable):
    selection_changed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._cells = _Cells(self)
        self.setModel(self._cells)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
            header.setTextElideMode(Qt.TextElideMode.ElideMiddle)
            header.setHighlightSections(False)
            header.setSectionsClickable(False)
        self.horizontalHeader().setStretchLastSection(True)
        self.verticalHeader().setMaximumWidth(_WIDEST)
        self.selectionModel().selectionChanged.connect(self.selection_changed)

    def show_grid(self, columns: Sequence[str], rows: Sequence[str], describe: Describe) -> None:
        self.clearSelection()
        self._cells.beginResetModel()
        self._cells.columns, self._cells.rows, self._cells.describe = columns, rows, describe
        self._cells.endResetModel()
        for index, heading in enumerate(columns):
            texts = [heading, *(describe(heading, name) for name in rows[:2])]
            width = max(map(self.fontMetrics().horizontalAdvance, texts))
            self.setColumnWidth(index, min(width + 32, _WIDEST))

    def selected_cell(self) -> tuple[str, str] | None:
        """The headings of its column and its row."""
        if selected := self.selectedIndexes():
            return self._cells.columns[selected[0].column()], self._cells.rows[selected[0].row()]
        return None

    def select_cell(self, column: str, row: str) -> None:
        cells = self._cells
        self.setCurrentIndex(cells.index(cells.rows.index(row), cells.columns.index(column)))
