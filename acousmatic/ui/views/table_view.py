"""A table of results on screen. Its cells wrap, and a click on a stimulus plays it."""

from collections.abc import Collection

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from acousmatic.results.views.parts import Cell, ResultTable
from acousmatic.ui.figures.table_layout import TableLayout
from acousmatic.ui.figures.text import Face
from acousmatic.ui.widgets import tooltip
from acousmatic.wording import natural_key

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_FACE = Face(13)
_ROW_SPACING = 5
_TALLEST_APPENDIX = 340
_SCROLL_BAR = 16
_STYLE_MARGIN = 4  # which Qt adds inside a cell


class _Model(QAbstractTableModel):
    def __init__(self, view: QTableView, layout: TableLayout, playable: Collection[str]) -> None:
        super().__init__(view)
        self.layout = layout
        self.order = list(range(len(layout.texts)))
        self.playable = playable

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.layout.widths)

    def stimulus(self, index: _Index) -> str | None:
        if index.column() not in self.layout.table.stimulus_columns:
            return None
        name = self.layout.texts[self.order[index.row()]][index.column()]
        return name if name in self.playable else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> object:
        if role == _Role.DisplayRole:
            return "\n".join(self.layout.cell(self.order[index.row()], index.column()))
        if role == _Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == _Role.ToolTipRole and (name := self.stimulus(index)):
            return tooltip(f"Click to play {name}")
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> object:
        if role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return "\n".join(self.layout.heading(section))
        if role == _Role.TextAlignmentRole and orientation == Qt.Orientation.Horizontal:
            return self._alignment(section)
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(cell: Cell) -> tuple[bool, object]:
            return cell is not None, natural_key(cell) if isinstance(cell, str) else cell or 0

        rows = self.layout.table.rows
        self.beginResetModel()
        descending = order == Qt.SortOrder.DescendingOrder
        self.order.sort(key=lambda row: key(rows[row][column]), reverse=descending)
        self.endResetModel()

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = _Align.AlignRight if self.layout.is_numeric(column) else _Align.AlignLeft
        return side | _Align.AlignVCenter


class TableView(QTableView):
    """Tables that grow with the study scroll, and sort by a click on a heading."""

    stimulus_clicked = Signal(str)

    def __init__(self, table: ResultTable, width: int, playable: Collection[str]) -> None:
        super().__init__()
        layout = TableLayout(table, width - _SCROLL_BAR, _FACE)
        self._model = _Model(self, layout, playable)
        self.setModel(self._model)
        self.setAccessibleName(table.title)
        self.setFont(_FACE.font())
        inset = layout.padding - _STYLE_MARGIN
        self.setStyleSheet(
            f"QTableView::item {{ padding: 0 {inset}px; }}"
            f"QHeaderView::section {{ padding: 5px {inset}px 5px {inset + 2}px; }}"
        )
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        if not table.stimulus_columns:
            self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(int(_FACE.line) + 5 + _ROW_SPACING)
        headings = self.horizontalHeader()
        headings.setFont(layout.heading_face.font())
        headings.setHighlightSections(False)
        headings.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        headings.setSectionsClickable(table.appendix)
        headings.sortIndicatorChanged.connect(self._sort)
        for column, column_width in enumerate(layout.widths):
            self.setColumnWidth(column, column_width)
        self._fit_rows()
        height = headings.sizeHint().height() + self.verticalHeader().length() + 2
        scrolls = table.appendix and height > _TALLEST_APPENDIX
        if not scrolls:
            self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedSize(
            headings.length() + 2 + 12 * scrolls, _TALLEST_APPENDIX if scrolls else height
        )
        self.clicked.connect(self._play)

    def selected_name(self) -> str | None:
        """The first cell of the selected row."""
        selected = self.selectedIndexes()
        return (
            self._model.layout.texts[self._model.order[selected[0].row()]][0] if selected else None
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return):
            self._play(self.currentIndex())
        super().keyPressEvent(event)

    def _play(self, index: QModelIndex) -> None:
        if name := self._model.stimulus(index):
            self.stimulus_clicked.emit(name)

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        self.clearSelection()
        self._model.sort(column, order)
        self._fit_rows()

    def _fit_rows(self) -> None:
        layout = self._model.layout
        if layout.wraps:
            for place, row in enumerate(self._model.order):
                self.setRowHeight(place, int(layout.row_height(row)) + _ROW_SPACING)
